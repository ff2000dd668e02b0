//! The constraint that one group of observations stands for.

use std::hash::Hash;

use itertools::Itertools;

use super::cells::{RowKind, is_number};
use super::midas::is_treatment;
use super::names::folded;
use super::observation::{Observation, name_part};
use super::remarks::Remarks;
use super::table::{Layout, Table};
use super::time::Time;
use super::titles::{Role, Title};
use crate::base::{Diagnostic, Place, Result, refuse};
use crate::format::sheet::Cell;
use crate::logic::Formula;
use crate::model::{Comparison, LevelTest, StateTest};
use crate::question::{Constraint, Cycle, Fate, InAttractor, Kind, Moment, Reach, Soft, Start, Steady, Weight};

/// Puts the rows of a series in the order of their times.
fn ordered<'a>(mut rows: Vec<Observation<'a>>, table: &Table<'_>, noisy: bool) -> Result<Vec<Observation<'a>>> {
    let times = rows.iter().filter_map(|row| row.time.clone()).collect_vec();
    if let Some(untimed) = rows.iter().find(|row| row.time.is_none() && !times.is_empty()) {
        refuse!(&untimed.place, "{} has no time, and others of its series have", untimed.line);
    }
    if let Some(((_, one), (_, other))) = times
        .iter()
        .filter(|(time, _)| time.value > 0.0 || !matches!(&*time.unit, "" | "s"))
        .tuple_windows()
        .find(|(one, next)| one.0.unit != next.0.unit)
    {
        let why = format!("which cannot be compared with `{}` in cell {}", one.text, one.name());
        return Err(table
            .sheet
            .fault(other, &why)
            .help("give all times of a series in the same unit, or each with a usual one")
            .into());
    }
    // A clock that passes midnight, or noon, seems to go back.
    let is_late = |time: &Time| (7.0..24.0).contains(&(time.value / 3600.0));
    let is_clock = |cell: &Cell| cell.text.contains(':') && !cell.text.contains(char::is_alphabetic);
    let goes_back = |[(one, earlier), (next, later)]: &[&(Time, &Cell); 2]| {
        is_clock(earlier) && is_clock(later) && is_late(one) && next.value < one.value
    };
    if let Some([(_, earlier), (_, later)]) =
        times.iter().tuple_windows().map(|(one, next)| [one, next]).find(goes_back)
    {
        let unclear =
            table.sheet.fault(later, &format!("which follows `{}`, and may be of the next day", earlier.text));
        return Err(unclear
            .help("give the time since the start, such as `24:30` or `90 min`, and sort the rows by it")
            .into());
    }
    let order = |value: fn(&Time) -> f64| {
        (0..times.len()).sorted_by(|&one, &other| value(&times[one].0).total_cmp(&value(&times[other].0))).collect_vec()
    };
    if let Some((_, cell)) = times.iter().find(|(time, _)| time.if_grouped.is_some())
        && (cell.text.contains(',')
            || !times.iter().any(|(time, cell)| time.if_grouped.is_none() && cell.text.contains('.')))
        && order(|time| time.value) != order(|time| time.if_grouped.unwrap_or(time.value))
    {
        let unclear =
            table.sheet.fault(cell, "which may have decimals or thousands, and the order of the series depends on it");
        return Err(unclear
            .help("write thousands with no separator, and decimals with another number of digits than three")
            .into());
    }
    let time = |row: &Observation<'_>| row.time.as_ref().map(|(time, _)| time.value);
    rows.sort_by(|one, other| time(one).unwrap_or(0.0).total_cmp(&time(other).unwrap_or(0.0)));
    let mut merged = Vec::<Observation<'a>>::new();
    for row in rows {
        match merged.last_mut().filter(|last| row.time.is_some() && time(last) == time(&row)) {
            None => merged.push(row),
            // MIDAS may give each read-out a row of its own.
            Some(last) if table.layout == Layout::Midas => {
                last.levels.extend(row.levels);
                last.sort_levels(table, noisy)?;
            }
            Some(last) => {
                let same = Diagnostic::new(&row.place, format!("{} of the same series has the same time", last.line));
                return Err(same.help("tell the series apart in a column `experiment` or `replicate`").into());
            }
        }
    }
    Ok(merged)
}

/// `is_shared` tells the folded titles of the names that all rows of a series have.
pub(super) fn constraint(
    rows: Vec<Observation<'_>>,
    table: &Table<'_>,
    is_shared: impl Fn(&str) -> bool,
    noisy: bool,
    remarks: &mut Remarks,
) -> Result<Constraint> {
    let first = rows[0].clone();
    let fix = |row: &Observation<'_>| row.fix.clone().unwrap_or_default();
    if let Some(row) = rows.iter().find(|row| fix(row) != fix(&first)) {
        refuse!(&row.place, "the perturbation differs from that in {} of the same series", first.line);
    }
    check_unknown_columns(&rows, table, remarks)?;
    let is_part =
        |(title, _): &&(Title<'_>, _)| !is_treatment(title.text) && (rows.len() == 1 || is_shared(&folded(title.text)));
    let own_name = Some(first.names.values().filter(is_part).map(name_part).join(", ")).filter(|it| !it.is_empty());
    let unnamed = || format!("{}{}", if rows.len() > 1 { Constraint::UNNAMED_SERIES } else { "" }, first.line);
    let name = own_name.clone().unwrap_or_else(unnamed);
    let may_be_state = RowKind::may_be_soft(first.kind) || first.kind == Some(RowKind::Attractor);
    let alone = own_name.filter(|_| rows.len() == 1 && may_be_state);
    let mut moments = Vec::from_iter(alone.map(|label| Moment { waypoint: Some(0), label, is_state: true }));
    let halves = rows.iter().map(|row| row.halves).sum();
    let bound = agreed(&rows, "bound", |row| row.bound)?;
    let weight = agreed(&rows, "weight", |row| row.weight)?;
    let pulse = agreed(&rows, "pulse", |row| row.pulse.clone())?;
    let noisy = noisy && RowKind::may_be_soft(first.kind);
    let mut soft = Vec::new();
    let mut add_soft = |waypoint: Option<usize>, row: &Observation<'_>| {
        let is_free = |id| waypoint.is_some() || first.fix.iter().flatten().all(|(fixed, _)| *fixed != id);
        for each in row.levels.iter().filter(|each| noisy && is_free(each.component)) {
            let weight = (each.certainty * each.confidence * weight.unwrap_or(Weight::ONE).value()).min(Weight::MAX);
            let place = Place::named(format!("{}, cell {}", table.sheet.place.name(), each.cell.name()));
            let level = |weight| Soft::level(waypoint, (each.component, each.level), weight, place);
            soft.extend(Weight::positive(weight).map(|weight| Soft { certainty: each.certainty, ..level(weight) }));
        }
    };
    let formula = |row: &Observation<'_>| {
        let tests = row.levels.iter().map(|each| LevelTest::new(each.component, Comparison::Equal, each.level));
        Formula::all(tests.filter(|_| !noisy).map(|test| Formula::Atom(StateTest::Level(test))))
    };
    let kind = if first.kind == Some(RowKind::Steady) {
        add_soft(Some(0), &first);
        Kind::Steady(Steady(formula(&first)))
    } else if first.kind == Some(RowKind::Attractor) {
        Kind::Attractor(InAttractor(formula(&first)))
    } else {
        let rows = ordered(rows, table, noisy)?;
        let (start, waypoints) =
            rows.split_at(usize::from(rows[0].time.as_ref().is_some_and(|(time, _)| time.value == 0.0)));
        if waypoints.is_empty() {
            let alone = Diagnostic::new(
                &first.place,
                "a row at time 0 gives the start of a series, and no later row follows this one",
            );
            return Err(alone.help("the rows of a series need the same names, `kind` and `perturbation`").into());
        }
        // A start has one level for each component, also where replicates disagree.
        let mut start = start.to_vec();
        start.iter_mut().try_for_each(|row| row.sort_levels(table, false))?;
        for row in &start {
            add_soft(None, row);
        }
        for (waypoint, row) in waypoints.iter().enumerate() {
            add_soft(Some(waypoint), row);
        }
        if rows.len() > 1 && RowKind::may_be_soft(first.kind) {
            let positions = start.iter().map(|_| None).chain((0..).map(Some));
            moments = rows.iter().zip(positions).map(|(row, at)| moment(row, at, &is_shared)).collect();
        }
        let from = Start::Except(
            start.iter().flat_map(|row| &row.levels).map(|each| (each.component, Some(each.level))).collect(),
        );
        let steps = waypoints.iter().filter_map(|row| row.step).map(|step| (step, step)).collect_vec();
        if !steps.is_empty() && (steps.len() < waypoints.len() || !steps.is_sorted())
            || start.iter().any(|row| row.step > Some(0))
        {
            refuse!(
                &first.place,
                "the steps of this series must be given in all of its rows, and rise with its times from 0"
            );
        }
        let reach = Reach {
            steps,
            waypoints: waypoints.iter().map(formula).collect(),
            from,
            avoid: None,
            bound: bound.map(|bound| bound as usize),
        };
        match first.kind {
            Some(RowKind::Cycle) if bound.is_some() || !reach.steps.is_empty() => {
                refuse!(&first.place, "a cycle is endless, and so takes no `bound` and no `step`")
            }
            Some(RowKind::Cycle) => Kind::Cycle(Cycle { formulas: reach.waypoints, from: reach.from }),
            Some(RowKind::Fate) => match &reach.waypoints[..] {
                [formula] if bound.is_none() && reach.steps.is_empty() => {
                    Kind::Fate(Fate { formula: formula.clone(), from: reach.from, pulse: pulse.unwrap_or_default() })
                }
                _ => refuse!(
                    &first.place,
                    "a fate is one row, after its start at time 0 if it has one, and takes no `bound` and no `step`"
                ),
            },
            Some(RowKind::Never) => Kind::Never(reach),
            _ => Kind::Reach(reach),
        }
    };
    let weight = weight.filter(|_| !noisy).unwrap_or(Weight::ONE);
    Ok(Constraint {
        fix: fix(&first),
        name: Some(name),
        weight,
        soft: soft.into(),
        halves,
        moments: moments.into(),
        ..Constraint::new(kind, &first.place)
    })
}

/// A row of a series is called by its own name, or else by its time.
fn moment(row: &Observation<'_>, waypoint: Option<usize>, is_shared: &impl Fn(&str) -> bool) -> Moment {
    let own = row.names.values().find(|(title, _)| title.role == Role::Sample && !is_shared(&folded(title.text)));
    let time = |(_, cell): &(Time, &Cell)| {
        if is_number(&cell.text) { format!("time {}", cell.text) } else { cell.text.clone() }
    };
    let label = own.map(name_part).or_else(|| row.time.as_ref().map(time)).unwrap_or_else(|| row.line.clone());
    Moment { waypoint, label, is_state: own.is_some() }
}

/// Words in a column that is not known do no harm, unless they may be what tells two series apart.
fn check_unknown_columns(rows: &[Observation<'_>], table: &Table<'_>, remarks: &mut Remarks) -> Result<()> {
    let unknown = rows.iter().flat_map(|row| row.names.values()).filter(|(title, _)| title.role == Role::Other);
    for (_, cells) in unknown.into_group_map_by(|(title, _)| title.position).into_iter().sorted_by_key(|(at, _)| *at) {
        let (title, first) = cells[0];
        if let Some((_, other)) = cells.iter().find(|(_, cell)| folded(&cell.text) != folded(&first.text)) {
            let unclear = table
                .sheet
                .fault(other, &format!("so `{}`, which matches no component, differs within one series", title.text));
            return Err(unclear.help("title it `experiment` if it tells series apart, or else `note`").into());
        }
        remarks.gather(
            "read as words about the observations, as they match no component",
            &table.sheet.place,
            format!("`{}`", title.text),
        );
    }
    Ok(())
}

/// The value that the rows of a series give for `what`, if any gives one. Two different values are an error.
fn agreed<T: Clone + Eq + Hash>(
    rows: &[Observation<'_>],
    what: &str,
    value: impl Fn(&Observation<'_>) -> Option<T>,
) -> Result<Option<T>> {
    let mut given = rows.iter().filter_map(|row| Some((row, value(row)?))).unique_by(|(_, value)| value.clone());
    match (given.next(), given.next()) {
        (Some((first, _)), Some((other, _))) => {
            refuse!(&other.place, "the {what} differs from that in {} of the same series", first.line)
        }
        (first, _) => Ok(first.map(|(_, value)| value)),
    }
}
