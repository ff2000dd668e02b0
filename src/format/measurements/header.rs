//! The role of each column of a table, from its title, or else from what stands below that.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{is_number, is_unmeasured, is_value, number, perturbation};
use super::names::Names;
use super::remarks::Remarks;
use super::table::{Layout, Table};
use super::time::Time;
use super::titles::{Role, Title, is_own, role};
use super::{TableOptions, midas};
use crate::base::Result;
use crate::format::sheet::{Cell, Line, Sheet};
use crate::model::ComponentId;

/// The titles by their positions.
pub(super) struct Header<'a>(pub BTreeMap<usize, Title<'a>>);

impl<'a> Header<'a> {
    pub fn new(
        table: &Table<'a>,
        header: &Line<'a>,
        body: &[&Line<'a>],
        names: &Names<'_>,
        options: &TableOptions,
        remarks: &mut Remarks,
    ) -> Result<Self> {
        let sheet = table.sheet;
        let mut below = FxHashMap::<_, Vec<_>>::default();
        for &(at, cell) in body.iter().flat_map(|line| &line.cells) {
            below.entry(at).or_default().push(cell);
        }
        let mut titles = BTreeMap::new();
        let mut seen = FxHashMap::default();
        let has_own_time =
            header.cells.iter().any(|(_, cell)| is_own(&cell.text) && role(&cell.text, names) == Role::Time);
        let mut first_level = None;
        let exact = header.cells.iter().filter_map(|(_, cell)| names.network.called(&cell.text)).collect();
        for &(position, cell) in &header.cells {
            let cells = below.get(&position).map_or(&[][..], Vec::as_slice);
            let is_among_genes = table.layout == Layout::ComponentsInRows && first_level.is_some();
            let role = match title_role(sheet, cell, &exact, names, remarks)? {
                _ if position > header.cells[0].0 && is_commented_out(cell, names) => {
                    remarks.gather("left out, as comments", &sheet.place_of(cell), format!("`{}`", cell.text));
                    Role::Ignored
                }
                // A genome has genes such as `Hrs` and `Rep`.
                role @ (Role::Time
                | Role::Group
                | Role::Sample
                | Role::Experiment
                | Role::Perturbation
                | Role::Held(_))
                    if !is_own(&cell.text) && (is_among_genes || role == Role::Time && has_own_time) =>
                {
                    unknown_role(sheet, cell, cells, false, remarks)?
                }
                Role::Group
                    if cells
                        .iter()
                        .any(|cell| perturbation(names, &cell.text, None).is_ok_and(|fix| !fix.is_empty())) =>
                {
                    Role::Perturbation
                }
                Role::Component if table.layout == Layout::ComponentsInRows => Role::Sample,
                Role::Other | Role::Component | Role::Value => {
                    unknown_role(sheet, cell, cells, position == header.cells[0].0, remarks)?
                }
                known => known,
            };
            first_level = first_level.or(matches!(role, Role::Level(_)).then_some(position));
            let may_repeat = matches!(role, Role::Level(_) | Role::Ignored | Role::Other | Role::Group | Role::Sample);
            if let Some(first) = seen.insert(role, cell).filter(|_| !may_repeat) {
                let twice = sheet.fault(cell, &format!("which is there twice: cell {} has it too", first.name()));
                return Err(twice
                    .help("give each table a sheet of its own, and each replicate a row or column of its own")
                    .into());
            }
            titles.insert(position, Title { role, text: &cell.text, position });
        }
        // Data frames put the names of their rows before the first title, and the samples' names above the genes.
        for position in below.keys().copied().filter(|at| !titles.contains_key(at)).sorted().collect_vec() {
            let in_rows = table.layout == Layout::ComponentsInRows;
            let cell = below[&position][0];
            if position < if in_rows { first_level.unwrap_or(0) } else { header.cells[0].0 } {
                titles.insert(position, Title { role: Role::Sample, text: "", position });
            } else if in_rows {
                remarks.gather("left out, as they name no gene", &sheet.place_of(cell), format!("row {}", cell.row));
                titles.insert(position, Title { role: Role::Ignored, text: "", position });
            }
        }
        let mut this = Self(titles);
        this.settle_samples(sheet, table.layout, &below, options, remarks);
        this.note_perturbations_in_names(sheet, &below, names, remarks);
        Ok(this)
    }

    /// A column of names may turn out to hold only the numbers of the rows, or times.
    pub fn settle_samples(
        &mut self,
        sheet: &Sheet,
        layout: Layout,
        below: &FxHashMap<usize, Vec<&Cell>>,
        options: &TableOptions,
        remarks: &mut Remarks,
    ) {
        let mut needs_times =
            !options.steady_states && self.0.values().all(|title| !matches!(title.role, Role::Time | Role::Kind));
        for title in self.0.values_mut().filter(|title| title.role == Role::Sample) {
            let Some(cells) = below.get(&title.position) else { continue };
            let place = sheet.place_of(cells[0]);
            let numbers = cells.iter().map(|cell| number(&cell.text)).collect::<Option<Vec<_>>>();
            let counts_rows = numbers
                .as_ref()
                .is_some_and(|all| all[0] <= 1.0 && all.iter().tuple_windows().all(|(one, next)| one + 1.0 == *next));
            let is_time =
                |cell: &&Cell| Time::parse(&cell.text, None, false).is_some_and(|time| matches!(&*time.unit, "s" | ""));
            let is_index = numbers.is_some() && layout == Layout::ComponentsInColumns;
            // Numbers that count from 0 or 1 are a data frame's own where they stand before its rows.
            let may_be_times = !is_index || title.text.is_empty() && !counts_rows;
            if needs_times && may_be_times && cells.len() > 1 && cells.iter().all(is_time) {
                title.role = Role::Time;
                title.text = "";
                needs_times = false;
                remarks.warn(&place, format!("`{}`, `{}` and so on are taken as times", cells[0].text, cells[1].text));
            } else if is_index && title.text.is_empty() {
                title.role = Role::Ignored;
                if needs_times {
                    remarks.warn(
                        &place,
                        "the first column has no title, and is left out; title it `time` if it has the times",
                    );
                } else if !counts_rows {
                    remarks.warn(&place, "the first column has no title, and is left out");
                }
            }
        }
    }

    /// A condition such as `TP53 KO` holds nothing fixed, which its author may not expect.
    fn note_perturbations_in_names(
        &self,
        sheet: &Sheet,
        below: &FxHashMap<usize, Vec<&Cell>>,
        names: &Names<'_>,
        remarks: &mut Remarks,
    ) {
        if self.0.values().any(|title| {
            matches!(title.role, Role::Perturbation | Role::Held(_) | Role::Stimulus(_) | Role::Inhibitor(_))
        }) {
            return;
        }
        let naming =
            self.0.values().filter(|title| matches!(title.role, Role::Group | Role::Sample | Role::Experiment));
        let cells = naming.filter_map(|title| Some(below.get(&title.position)?.iter().map(|cell| (title.role, cell))));
        for (role, cell) in cells.flatten().unique_by(|(_, cell)| &cell.text) {
            let words = cell
                .text
                .split(|c: char| !c.is_alphanumeric())
                .filter(|word| word.len() > 1 && !is_number(word))
                .collect_vec();
            let is_marked =
                words.iter().any(|word| ["ko", "kd", "oe", "knockout", "mutant"].contains(&&*word.to_lowercase()));
            let may_be_meant = role == Role::Group || is_marked || cell.text.contains('=') || cell.text.contains("-/-");
            if may_be_meant && words.iter().any(|word| names.plain(word).is_some()) {
                let remark = "read as names alone, since only a column `perturbation` holds components fixed";
                remarks.gather(remark, &sheet.place_of(cell), format!("`{}`", cell.text));
            }
        }
    }

    /// The cells of `line` that are read, each with its title.
    pub fn fields(&self, sheet: &Sheet, line: &Line<'a>) -> Result<Vec<(Title<'a>, &'a Cell)>> {
        let field = |&(at, cell): &(usize, &'a Cell)| match self.0.get(&at) {
            Some(title) => Ok((*title, cell)),
            None => Err(sheet.fault(cell, "but its column has no title").into()),
        };
        line.cells.iter().map(field).filter_ok(|(title, _)| title.role != Role::Ignored).collect()
    }
}

pub(super) fn is_commented_out(title: &Cell, names: &Names<'_>) -> bool {
    title.text.starts_with('#') && names.network.called(&title.text).is_none()
}

/// The role of a title, which may be a component's name as R or a spreadsheet has changed it. The components
/// in `exact` are named exactly elsewhere, so a title that only resembles one is of another gene.
pub(super) fn title_role(
    sheet: &Sheet,
    cell: &Cell,
    exact: &FxHashSet<ComponentId>,
    names: &Names<'_>,
    remarks: &mut Remarks,
) -> Result<Role> {
    let role = role(sheet.text(cell)?, names);
    match (role, &names.guesses(&cell.text).into_iter().filter(|id| !exact.contains(id)).collect_vec()[..]) {
        (Role::Level(id), _) if exact.contains(&id) && names.network.called(&cell.text).is_none() => Ok(Role::Other),
        // In a table that spells its genes exactly, a short title in another case may be a count such as `n`.
        (Role::Level(id), _)
            if names.network.called(&cell.text).is_none()
                && cell.text.chars().count() <= 2
                && (!exact.is_empty() || cell.text == "n") =>
        {
            let remark = "read as components, though they differ in letter case";
            remarks.gather(remark, &sheet.place_of(cell), format!("`{}` is `{}`", cell.text, names.network.shown(id)));
            Ok(role)
        }
        (Role::Other, &[id]) => {
            let remark = "read as names that a spreadsheet made into dates, or R into its own";
            remarks.gather(remark, &sheet.place_of(cell), format!("`{}` is `{}`", cell.text, names.network.shown(id)));
            Ok(Role::Level(id))
        }
        (Role::Other, &[one, other, ..]) => {
            let [one, other] = [one, other].map(|id| names.network.shown(id));
            Err(sheet
                .fault(cell, &format!("which could be `{one}` or `{other}`, as a date or otherwise changed"))
                .into())
        }
        _ => Ok(role),
    }
}

/// The role of a column whose title is not known: a gene that the model lacks, or else words about the observations.
fn unknown_role(sheet: &Sheet, title: &Cell, cells: &[&Cell], is_first: bool, remarks: &mut Remarks) -> Result<Role> {
    if midas::is_treatment(&title.text) && cells.iter().any(|cell| number(&cell.text) != Some(0.0)) {
        let unknown = sheet.fault(title, "a treatment that matches no component");
        return Err(unknown.help("add it to the model, or remove the rows that have it").into());
    }
    let given = cells.iter().filter(|cell| !is_unmeasured(&cell.text)).collect_vec();
    // R titles the numbers of the rows `X` once it has read them back.
    if is_first && title.text == "X" {
        return Ok(Role::Sample);
    }
    if 2 * given.iter().filter(|cell| is_value(&cell.text) || cell.is_uncomputed).count() < given.len() {
        return Ok(Role::Other);
    }
    if !cells.is_empty() && !midas::is_time(&title.text) {
        remarks.strangers.push(title.text.clone());
    }
    Ok(Role::Ignored)
}
