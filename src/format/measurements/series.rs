//! From observations to constraints. Those of one series, or of one `never` with times, form a group, and any other is
//! a group of its own.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::TableOptions;
use super::cells::RowKind;
use super::constraint::constraint;
use super::names::folded;
use super::observation::Observation;
use super::remarks::Remarks;
use super::table::{Layout, Table};
use super::titles::Role;
use crate::base::{Argument, Diagnostic, Result, message, refuse};
use crate::format::sheet::Cell;
use crate::question::Constraint;

/// Marks in `measured` each component that the constraints have a level of.
pub(super) fn constraints(
    mut rows: Vec<Observation<'_>>,
    table: &Table<'_>,
    options: &TableOptions,
    measured: &mut [bool],
    remarks: &mut Remarks,
) -> Result<Vec<Constraint>> {
    let shared = shared_names(&rows);
    if table.layout != Layout::Midas {
        continue_names(&mut rows, &shared);
    }
    if options.steady_states || options.named_rows_are_steady && rows.iter().all(stands_alone) {
        make_steady(&mut rows, table, remarks)?;
    }
    continue_kinds_and_perturbations(&mut rows, &shared, remarks)?;
    let mut groups = Vec::<Vec<Observation<'_>>>::new();
    let mut positions = FxHashMap::default();
    for mut row in rows {
        // A half is as near to one level as to the other.
        row.halves = row.levels.extract_if(.., |each| each.certainty == 0.0).count();
        row.sort_levels(table, options.noisy && RowKind::may_be_soft(row.kind))?;
        for each in &row.levels {
            measured[each.component] = true;
        }
        if row.levels.is_empty() {
            remarks.gather("left out, as they measure nothing", &row.place, row.line);
            continue;
        }
        if stands_alone(&row) {
            let unclear = Diagnostic::new(
                &row.place,
                format!("{} has a name and no time, so it is no part of a series", row.line),
            );
            return Err(unclear
                .help(message![
                    "for cell types or other steady states use ",
                    Argument::SteadyStates,
                    "; for a series give each a `time`"
                ])
                .into());
        }
        let kind = row.kind.unwrap_or(RowKind::Series);
        let joins = kind.joins(row.time.is_some());
        let unless_named = (!is_named(&row, &shared)).then(|| (row.block, row.fix.clone().unwrap_or_default()));
        let key = (series_key(&row, &shared), kind, unless_named);
        let at = if joins { *positions.entry(key).or_insert(groups.len()) } else { groups.len() };
        groups.resize_with(groups.len().max(at + 1), Vec::new);
        groups[at].push(row);
    }
    if table.layout == Layout::Midas && !options.steady_states {
        share_baselines(&mut groups, remarks);
    }
    if groups.is_empty() {
        refuse!(&table.sheet.place, "the table has no observations below its header");
    }
    groups
        .into_iter()
        .map(|rows| constraint(rows, table, |title| shared.contains(title), options.noisy, remarks))
        .collect()
}

/// MIDAS often has a row at time 0 for only some treatments. As in CellNOptR, a series with none starts from the row
/// of its cell line that agrees with it in all cues that any row at time 0 has.
fn share_baselines(groups: &mut Vec<Vec<Observation<'_>>>, remarks: &mut Remarks) {
    let is_at_start = |row: &Observation<'_>| row.time.as_ref().is_some_and(|(time, _)| time.value == 0.0);
    let baselines = groups.iter().flatten().filter(|row| is_at_start(row)).cloned().collect_vec();
    let varied: FxHashSet<_> = baselines.iter().flat_map(|row| row.cues.clone()).collect();
    let key = |row: &Observation<'_>| {
        let cues = row.cues.iter().copied().filter(|cue| varied.contains(cue)).collect_vec();
        (cues, row.names.iter().map(|(at, (_, cell))| (*at, folded(&cell.text))).collect_vec())
    };
    let baselines = baselines.into_iter().into_group_map_by(key);
    let alone = groups.extract_if(.., |rows| rows.iter().all(is_at_start)).flatten().collect_vec();
    let mut shared = FxHashSet::default();
    for rows in groups.iter_mut().filter(|rows| !rows.iter().any(is_at_start)) {
        let own = key(&rows[0]);
        let fix = rows[0].fix.clone();
        rows.extend(
            baselines.get(&own).into_iter().flatten().map(|row| Observation { fix: fix.clone(), ..row.clone() }),
        );
        shared.insert(own);
    }
    for row in alone.into_iter().filter(|row| !shared.contains(&key(row))) {
        remarks.gather("left out, as no later row has their treatment", &row.place, row.line);
    }
}

/// Whether `row` has a name of its own, as a cell type does, and nothing that would make it part of a series.
fn stands_alone(row: &Observation<'_>) -> bool {
    row.kind.is_none() && row.time.is_none() && row.name_of(Role::Experiment).is_none() && !row.names.is_empty()
}

/// The titles of the columns whose names are shared by the rows of a series, in folded form.
type Shared = FxHashSet<String>;

fn shared_names(rows: &[Observation<'_>]) -> Shared {
    let names =
        rows.iter().flat_map(|row| row.names.values()).into_group_map_by(|(title, _)| (title.role, folded(title.text)));
    let is_shared = |((role, _), names): &(_, Vec<&(_, &Cell)>)| match role {
        Role::Sample => names.len() < rows.len() || !names.iter().map(|(_, cell)| folded(&cell.text)).all_unique(),
        role => *role != Role::Other,
    };
    names.into_iter().filter(is_shared).map(|((_, title), _)| title).collect()
}

fn series_key(row: &Observation<'_>, shared: &Shared) -> Vec<(String, String)> {
    let names = row.names.values().map(|(title, cell)| (folded(title.text), folded(&cell.text)));
    names.filter(|(title, _)| shared.contains(title)).sorted().collect()
}

/// Whether the row's series has a name of its own, and is not told by its perturbation.
fn is_named(row: &Observation<'_>, shared: &Shared) -> bool {
    row.names.values().any(|(title, _)| title.role != Role::Group && shared.contains(&folded(title.text)))
}

/// A row with no name continues the one above it, as the rows of a merged cell do once they are saved as text.
fn continue_names(rows: &mut [Observation<'_>], shared: &Shared) {
    for block in rows.chunk_by_mut(|one, next| one.block == next.block) {
        let mut above = BTreeMap::new();
        for row in block {
            above.extend(row.names.iter().filter(|(_, (title, _))| shared.contains(&folded(title.text))));
            row.names.extend(&above);
        }
    }
}

/// A kind or a perturbation that only the first row of an experiment gives holds for its other rows too.
fn continue_kinds_and_perturbations(
    rows: &mut [Observation<'_>],
    shared: &Shared,
    remarks: &mut Remarks,
) -> Result<()> {
    let mut last_of = FxHashMap::<_, usize>::default();
    for at in 0..rows.len() {
        let earlier = last_of.insert(series_key(&rows[at], shared), at).filter(|_| is_named(&rows[at], shared));
        let (before, [row, ..]) = rows.split_at_mut(at) else { continue };
        let is_alike =
            |other: &&Observation<'_>| other.time.is_some() == row.time.is_some() && other.block == row.block;
        let is_perturbed =
            |other: &Observation<'_>| row.fix.is_none() && other.fix.as_ref().is_some_and(|fix| !fix.is_empty());
        let Some(earlier) = earlier.map(|at| &before[at]).filter(is_alike) else {
            let Some(above) = before.last().filter(is_alike) else { continue };
            let goes_on =
                row.time.as_ref().zip(above.time.as_ref()).is_some_and(|(own, other)| own.0.value > other.0.value);
            let lacks_kind = row.kind.is_none() && above.kind.is_some_and(|kind| kind != RowKind::Series);
            let lacks_fix = is_perturbed(above);
            let experiment = row.name_of(Role::Experiment);
            if (lacks_kind || lacks_fix) && goes_on && series_key(row, shared) == series_key(above, shared) {
                remarks.gather(
                    "read with the kind and the perturbation of the row above, as their times go on",
                    &row.place,
                    row.line.clone(),
                );
                row.kind = row.kind.or(above.kind);
                row.fix = row.fix.take().or(above.fix.clone());
            } else if lacks_kind {
                remarks.gather("read as series, since they give no kind of their own", &row.place, row.line.clone());
            } else if lacks_fix && (goes_on || experiment.is_some() && experiment == above.name_of(Role::Experiment)) {
                remarks.gather(
                    "read as unperturbed, since they give no perturbation of their own",
                    &row.place,
                    row.line.clone(),
                );
            }
            continue;
        };
        let kind = row.kind.or(earlier.kind);
        let is_perturbed = is_perturbed(earlier);
        let is_one_trace = kind.is_none_or(|kind| kind.joins(row.time.is_some()));
        let has_own_name = row
            .names
            .values()
            .any(|(_, cell)| row.levels.iter().any(|it| it.cell.row == cell.row || it.cell.column == cell.column));
        if is_perturbed && is_one_trace && kind.unwrap_or(RowKind::Series) == earlier.kind.unwrap_or(RowKind::Series) {
            row.fix = earlier.fix.clone();
        } else if is_perturbed && !has_own_name {
            let unclear = Diagnostic::new(
                &row.place,
                format!("{} continues {}, and has no perturbation where that has one", row.line, earlier.line),
            );
            return Err(unclear.help("repeat the perturbation, or write WT").into());
        }
        row.kind = kind;
    }
    Ok(())
}

/// Makes every row a steady state. Of a MIDAS table, only the rows of the latest time are kept.
fn make_steady(rows: &mut Vec<Observation<'_>>, table: &Table<'_>, remarks: &mut Remarks) -> Result<()> {
    let time = |row: &Observation<'_>| row.time.as_ref().map_or(0.0, |(time, _)| time.value);
    if table.layout == Layout::Midas {
        let latest = rows.iter().map(time).fold(0.0, f64::max);
        let earlier = rows.extract_if(.., |row| time(row) < latest).collect_vec();
        let kept: FxHashSet<_> =
            rows.iter().flat_map(|row| row.levels.iter().map(|each| (&row.fix, each.component))).collect();
        for row in earlier
            .iter()
            .filter(|row| time(row) > 0.0 && row.levels.iter().any(|each| !kept.contains(&(&row.fix, each.component))))
        {
            remarks.gather("left out, with read-outs that the latest time lacks", &row.place, row.line.clone());
        }
    } else if let Some(timed) = rows.iter().find(|row| row.time.is_some()) {
        remarks.warn(&timed.place, "the times are not used, since each observation is a steady state");
    }
    for row in rows {
        if row.kind.replace(RowKind::Steady).is_some_and(|kind| kind != RowKind::Steady) {
            refuse!(
                &row.place,
                [
                    format!("{} is of another kind than a steady state; give this table as ", row.line),
                    Argument::Constraints
                ]
            );
        }
    }
    Ok(())
}
