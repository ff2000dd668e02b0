//! Where the observations of a sheet are: in its rows, in its columns, or in long form with a row for each level.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::cells::{is_number, is_value, number};
use super::header::Header;
use super::names::Names;
use super::remarks::Remarks;
use super::table::{Layout, Record, Table};
use super::titles::{Role, Title, component, is_summary, role};
use super::{TableOptions, long, midas};
use crate::base::{Diagnostic, Result, refuse};
use crate::format::sheet::{Cell, Line, Sheet, TITLE_LINES, bare};

/// How many different components a line names, and how many other titles it has.
fn recognised(line: &Line<'_>, names: &Names<'_>) -> (usize, usize) {
    let texts = line.cells.iter().map(|(_, cell)| cell.text.as_str());
    let (components, others): (Vec<_>, Vec<_>) =
        texts.map(|text| component(text, names).ok_or(text)).partition_result();
    let titles = others
        .into_iter()
        .filter(|text| !is_number(text))
        .map(|text| role(text, names))
        .filter(|role| *role != Role::Other);
    (components.into_iter().unique().count(), titles.unique().count())
}

/// How much a sheet looks like a table: the titles of its best row, then its numbers.
pub(super) fn score(sheet: &Sheet, names: &Names<'_>) -> (usize, usize) {
    let titles =
        sheet.rows().iter().take(TITLE_LINES).map(|row| recognised(row, names)).map(|(one, other)| one + other).max();
    let numbers = sheet.cells.iter().filter(|cell| is_number(&cell.text)).count();
    // A comment can name any number of components, so titles count only with some levels.
    (if numbers > 0 { titles.unwrap_or(0) } else { titles.unwrap_or(0).min(1) }, numbers)
}

/// Whether the sheet is not called a note, and mostly levels stand below or beside the name of some component.
pub(super) fn has_levels(sheet: &Sheet, names: &Names<'_>) -> bool {
    let title = bare(sheet.place.name().rsplit(", sheet ").next().unwrap_or_default());
    let is_mostly_levels = |line: &Line<'_>| {
        let mut from_name = line.cells.iter().skip_while(|(_, cell)| component(&cell.text, names).is_none());
        let _ = from_name.next();
        let cells = from_name.map(|(_, cell)| cell).collect_vec();
        let levels = cells.iter().filter(|cell| is_value(&cell.text) || cell.is_uncomputed).count();
        levels > 0 && 2 * levels >= cells.len()
    };
    !["readme", "note", "notes", "legend", "about", "info", "metadata"].contains(&&*title)
        && sheet.rows().iter().chain(&sheet.columns()).any(is_mostly_levels)
}

impl<'a> Table<'a> {
    pub fn new(sheet: &'a Sheet, names: &Names<'_>, options: &TableOptions, remarks: &mut Remarks) -> Result<Self> {
        let mut rows = sheet.rows();
        let mut this = Self { sheet, layout: Layout::Long, records: Vec::new(), stimuli: Vec::new() };
        let first_named = rows.iter().position(|row| recognised(row, names).0 > 0);
        let mut above_names = 0..first_named.unwrap_or(0).min(TITLE_LINES);
        if let Some((header, values)) = above_names.find_map(|at| Some((at, long::values_at(&rows[at..], names)?))) {
            this.note_above(&rows[..header], remarks);
            this.records = long::records(sheet, &rows[header..], values, names, options, remarks)?;
            this.drop_summaries(remarks);
            return Ok(this);
        }
        let columns = sheet.columns();
        let best_row = first_header(&rows, names);
        let Some(names_at) = first_named.and(most_components(&columns, names)).or(best_row.map(|_| 0)) else {
            return Err(no_component(sheet, &rows, &columns, names).into());
        };
        match best_row {
            Some(header) if !this.has_components_in_rows(&rows[header], &columns[names_at], names, remarks)? => {
                this.layout = Layout::ComponentsInColumns;
                let adopted = usize::from(adopt_titles(&mut rows[..=header], names));
                this.note_above(&rows[..header - adopted], remarks);
                this.read_blocks(&rows[header..], names, options, remarks)?;
            }
            _ => {
                this.layout = Layout::ComponentsInRows;
                let names_at = columns[names_at].first().column;
                for rows in stacked_tables(&rows, names_at, names) {
                    let (before, mut lines): (Vec<_>, Vec<_>) =
                        Line::transposed(rows).into_iter().partition(|line| line.first().column < names_at);
                    // What stands before the names are other ids, unless nothing stands after them.
                    lines.extend(before.into_iter().take(if lines.len() == 1 { usize::MAX } else { 0 }));
                    this.read_blocks(&lines, names, options, remarks)?;
                }
            }
        }
        this.drop_summaries(remarks);
        match this.records.last().map(|last| last.block + 1) {
            None => refuse!(&sheet.place, "the table has no observations below its header"),
            Some(blocks @ 2..) => {
                remarks.warn(&sheet.place, format!("there are {blocks} tables here, each read by its own header"))
            }
            Some(_) => {}
        }
        if this.records.iter().flat_map(|record| &record.fields).any(|(title, _)| midas::is_title(title.text)) {
            this.layout = Layout::Midas;
            this.records = this.records.iter().flat_map(midas::by_time).collect();
        }
        Ok(this)
    }

    fn note_above(&self, rows: &[Line<'_>], remarks: &mut Remarks) {
        for first in
            rows.iter().map(Line::first).filter(|cell| !cell.text.starts_with('#') && !cell.text.starts_with("sep="))
        {
            remarks.gather(
                "left out, as they stand above the header",
                &self.sheet.place_of(first),
                format!("row {}", first.row),
            );
        }
    }

    /// Leaves out the observations that are called `Total`, `Mean` or the like, unless all are.
    fn drop_summaries(&mut self, remarks: &mut Remarks) {
        let summary = |record: &Record<'a>| {
            let is_name =
                |role| matches!(role, Role::Sample | Role::Group | Role::Experiment | Role::Other | Role::Time);
            record
                .fields
                .iter()
                .find(|(title, cell)| is_name(title.role) && is_summary(&cell.text))
                .map(|(_, cell)| *cell)
        };
        if self.records.iter().all(|record| summary(record).is_some()) {
            return;
        }
        for cell in self.records.iter().filter_map(summary) {
            remarks.gather(
                "left out, as they sum up the others",
                &self.sheet.place_of(cell),
                format!("`{}`", cell.text),
            );
        }
        self.records.retain(|record| summary(record).is_none());
    }

    /// Decides between the row and the column that name the most components. Where both name some, the title in their
    /// corner decides, or else that just one of them explains the whole table.
    fn has_components_in_rows(
        &self,
        row: &Line<'_>,
        column: &Line<'_>,
        names: &Names<'_>,
        remarks: &mut Remarks,
    ) -> Result<bool> {
        let corner = row.get(column.first().column);
        let is_component = |cell: &Cell| component(&cell.text, names).is_some();
        if corner.is_some_and(is_component) {
            // The row is then either a header, or the first component with its levels.
            let has_levels = row.cells.iter().any(|(_, cell)| is_value(&cell.text) || cell.is_uncomputed);
            return Ok(recognised(row, names).0 < 2 && (has_levels || recognised(column, names).0 > 2));
        }
        match corner.map(|corner| (role(&corner.text, names), bare(&corner.text))) {
            Some((Role::Component, _)) => return Ok(true),
            Some((Role::Sample, title)) if title.starts_with("sample") || title.starts_with("cell") => {
                return Ok(false);
            }
            Some((Role::Sample | Role::Other, _)) | None => {}
            Some(_) => return Ok(false),
        }
        let below = column.cells.iter().filter(|(at, _)| *at > row.first().row).map(|(_, cell)| *cell).collect_vec();
        if !below.iter().any(|cell| is_component(cell)) {
            return Ok(false);
        }
        let is_known = |cell: &Cell| is_component(cell) || role(&cell.text, names) != Role::Other;
        let rows_explain = below.iter().all(|cell| is_known(cell));
        let columns_explain = row.cells.iter().all(|(at, cell)| *at == column.first().column || is_known(cell));
        let place = self.sheet.place_of(row.first());
        let both = "both the rows and the columns are named after components";
        if rows_explain == columns_explain {
            let help = "title the first column `gene` if the rows are what was measured, or else `sample`";
            return Err(Diagnostic::new(&place, both).help(help).into());
        }
        remarks.warn(
            &place,
            format!("{both}; the {} are taken as what was measured", if rows_explain { "rows" } else { "columns" }),
        );
        Ok(rows_explain)
    }

    /// Reads the lines below the first, which is a header. Another header may begin another table.
    fn read_blocks(
        &mut self,
        lines: &[Line<'a>],
        names: &Names<'_>,
        options: &TableOptions,
        remarks: &mut Remarks,
    ) -> Result<()> {
        let mut rest = lines;
        let mut block = self.records.last().map_or(0, |last| last.block + 1);
        while let [header, below @ ..] = rest {
            let is_measured = |(at, cell): &(usize, &Cell)| {
                (component(&cell.text, names).is_some() || role(&cell.text, names) == Role::Time).then_some(*at)
            };
            let measured = header.cells.iter().filter_map(is_measured).collect_vec();
            let is_header = |line: &Line<'_>| {
                let is_title = |&at: &usize| {
                    line.get(at).filter(|cell| !is_number(&cell.text)).and_then(|cell| is_measured(&(at, cell)))
                };
                measured.iter().any(|at| is_title(at).is_some())
                    && !measured.iter().filter_map(|&at| line.get(at)).any(|cell| is_number(&cell.text))
            };
            let body;
            (body, rest) = below.split_at(below.iter().position(is_header).unwrap_or(below.len()));
            let body = self.without_remarks(header, body, names, remarks);
            if !body.is_empty() {
                let titles = Header::new(self, header, &body, names, options, remarks)?;
                let stimulus = |title: &Title<'_>| if let Role::Stimulus(id) = title.role { Some(id) } else { None };
                self.stimuli.extend(titles.0.values().filter_map(stimulus));
                for line in body {
                    self.records.push(Record { anchor: line.first(), block, fields: titles.fields(self.sheet, line)? });
                }
                block += 1;
            }
        }
        Ok(())
    }

    /// The lines of `body` that are no comments, footnotes or annotations of the components.
    fn without_remarks<'b>(
        &self,
        header: &Line<'a>,
        body: &'b [Line<'a>],
        names: &Names<'_>,
        remarks: &mut Remarks,
    ) -> Vec<&'b Line<'a>> {
        let roles: FxHashMap<_, _> = header.cells.iter().map(|(at, cell)| (*at, role(&cell.text, names))).collect();
        let has_level = |line: &Line<'_>| line.cells.iter().any(|(_, cell)| is_value(&cell.text) || cell.is_uncomputed);
        let is_one_text =
            |line: &Line<'_>| line.cells.iter().map(|(_, cell)| &cell.text).all_equal() && !has_level(line);
        let footnotes = body.iter().rev().take_while(|line| is_one_text(line) && header.cells.len() > 1).count();
        let highest = names.network.components.iter().map(|component| f64::from(component.max)).fold(0.0, f64::max);
        let has_levels_alone = |line: &Line<'_>| {
            let cells = || line.cells[1..].iter().map(|(_, cell)| cell.text.as_str());
            cells().any(is_number)
                && cells()
                    .all(|text| is_value(text) && number(text).is_none_or(|level| (0.0..=highest).contains(&level)))
        };
        let mut kept = Vec::new();
        for (at, line) in body.iter().enumerate() {
            let (position, first) = line.cells[0];
            let is_name = matches!(
                roles.get(&position),
                None | Some(Role::Experiment | Role::Group | Role::Sample | Role::Component | Role::Other)
            );
            let is_marked = first.text.starts_with('#') && !is_value(&first.text) && !first.text.ends_with(['!', '?']);
            let is_annotation = self.layout == Layout::ComponentsInRows
                && match role(&first.text, names) {
                    // A sample may be called `reference` or `start`, but a chromosome's number can look like a level
                    // too.
                    Role::Ignored => {
                        ["chr", "chromosome", "strand"].contains(&&*bare(&first.text)) || !has_levels_alone(line)
                    }
                    Role::Component | Role::Sample => !has_level(line),
                    _ => false,
                };
            if is_marked && !(is_name && has_level(line)) || is_annotation || at >= body.len() - footnotes {
                remarks.gather("left out, as comments", &self.sheet.place_of(first), self.line_name(first));
                continue;
            }
            if is_marked {
                remarks.gather(
                    "read as names and not as comments",
                    &self.sheet.place_of(first),
                    format!("`{}`", first.text),
                );
            }
            kept.push(line);
        }
        kept
    }
}

/// Gives the last of `rows`, which is a header, the titles above its gaps. A header of two rows with merged cells is
/// saved as text in that way. Says whether there was any.
fn adopt_titles(rows: &mut [Line<'_>], names: &Names<'_>) -> bool {
    let [.., above, header] = rows else { return false };
    let is_adopted = |(at, cell): &&(usize, &Cell)| {
        header.get(*at).is_none() && !matches!(role(&cell.text, names), Role::Other | Role::Level(_))
    };
    let adopted = above.cells.iter().filter(is_adopted).copied().collect_vec();
    header.cells.extend(&adopted);
    header.cells.sort_by_key(|(at, _)| *at);
    !adopted.is_empty()
}

/// Splits rows of components, whose names are in the column `names_at`, where a second header begins.
fn stacked_tables<'a, 'b>(rows: &'b [Line<'a>], names_at: usize, names: &Names<'_>) -> Vec<&'b [Line<'a>]> {
    let mut starts = vec![0];
    let mut seen = Vec::new();
    let mut has_components = false;
    for (at, row) in rows.iter().enumerate() {
        let title = row.get(names_at).map(|cell| role(&cell.text, names));
        let is_header = match title {
            None => row.cells.iter().any(|(at, cell)| *at > names_at && !is_value(&cell.text)),
            Some(role @ (Role::Component | Role::Time | Role::Sample | Role::Experiment)) => {
                seen.contains(&role) || role == Role::Component
            }
            Some(_) => false,
        };
        if is_header && std::mem::take(&mut has_components) {
            starts.push(at);
            seen.clear();
        }
        has_components |= matches!(title, Some(Role::Level(_)));
        seen.extend(title.filter(|role| !matches!(role, Role::Level(_) | Role::Other)));
    }
    starts.into_iter().chain([rows.len()]).tuple_windows().map(|(from, to)| &rows[from..to]).collect()
}

/// The first row that names a component and looks no less like a header than a title above the table would.
fn first_header(rows: &[Line<'_>], names: &Names<'_>) -> Option<usize> {
    let scores = rows.iter().take(TITLE_LINES).map(|row| recognised(row, names)).collect_vec();
    let has_numbers = |row: &Line<'_>| row.cells.iter().any(|(_, cell)| is_value(&cell.text));
    let named = || (0..scores.len()).filter(|&at| scores[at].0 > 0);
    // A header has values below it, or is itself a component's row of values.
    let has_values = |&at: &usize| rows[at..].iter().take(2).any(has_numbers);
    named().find(has_values).or_else(|| named().min_by_key(|&at| Reverse(scores[at])))
}

/// The column that names the most components, if any names one.
fn most_components(columns: &[Line<'_>], names: &Names<'_>) -> Option<usize> {
    let counts = columns.iter().take(TITLE_LINES).map(|column| recognised(column, names).0).enumerate();
    counts.filter(|(_, count)| *count > 0).min_by_key(|&(_, count)| Reverse(count)).map(|(at, _)| at)
}

fn no_component(sheet: &Sheet, rows: &[Line<'_>], columns: &[Line<'_>], names: &Names<'_>) -> Diagnostic {
    let cells = rows.iter().take(3).chain(columns.first()).flat_map(|line| &line.cells).map(|(_, cell)| cell);
    let titles = cells.filter(|cell| !is_value(&cell.text) && role(&cell.text, names) == Role::Other).collect_vec();
    if let Some(formula) = titles.iter().find(|cell| cell.is_uncomputed) {
        return sheet.fault(formula, "");
    }
    let titles = titles.into_iter().map(|cell| cell.text.clone()).collect_vec();
    let none = Diagnostic::new(&sheet.place, "no row or column of the table is named after a component");
    if titles.is_empty() {
        none.help("add a header")
    } else {
        none.help(format!("it has {}", names.with_near_misses(&titles)))
    }
}
