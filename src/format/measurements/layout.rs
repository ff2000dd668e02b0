//! Where the observations of a sheet are. There are three candidates, and each is held against the whole table. The one
//! that explains it best is taken, and where two explain it equally well, the user is asked.

use std::cmp::Reverse;

use itertools::Itertools;

use super::cells::is_value;
use super::long;
use super::names::Names;
use super::remarks::Remarks;
use super::titles::{Role, component, recognised, role};
use crate::base::{Diagnostic, Result};
use crate::format::sheet::{Cell, Line, Sheet, TITLE_LINES, bare};

/// A way to read a sheet. A `header` is a position among its rows.
#[derive(Clone, Copy)]
pub(super) enum Candidate {
    /// A row for each level, which stands in the column `values`.
    Long {
        header: usize,
        values: usize,
    },
    ComponentsInColumns {
        header: usize,
    },
    /// The components are named in the column `names_at`.
    ComponentsInRows {
        names_at: usize,
    },
}

/// How well a candidate explains a table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Explains {
    /// What it takes for titles are levels, or names no component.
    Nothing,
    /// It would leave out a title that it does not know.
    Part,
    Whole,
    /// The title in the corner says that it is the one.
    AsTitled,
}

pub(super) fn choose(sheet: &Sheet, rows: &[Line<'_>], names: &Names<'_>, remarks: &mut Remarks) -> Result<Candidate> {
    let first_named = rows.iter().position(|row| recognised(row, names).0 > 0);
    let mut above_names = 0..first_named.unwrap_or(0).min(TITLE_LINES);
    if let Some((header, values)) = above_names.find_map(|at| Some((at, long::values_at(&rows[at..], names)?))) {
        return match long::other_sample(&rows[header..], values, names) {
            None => Ok(Candidate::Long { header, values }),
            Some(title) => Err(sheet
                .fault(title, "which could be a sample, or a note on the one column of values")
                .help("remove it if it is a note, or else give the column of values the name of its sample")
                .into()),
        };
    }
    let columns = sheet.columns();
    let header = first_header(rows, names);
    let Some(column) = first_named.and(most_components(&columns, names)).or(header.map(|_| 0)) else {
        return Err(no_component(sheet, rows, &columns, names).into());
    };
    let column = &columns[column];
    let in_rows = Candidate::ComponentsInRows { names_at: column.first().column };
    let Some(header) = header else { return Ok(in_rows) };
    let in_columns = Candidate::ComponentsInColumns { header };
    let row = &rows[header];

    let corner = row.get(column.first().column);
    let beside = row.cells.iter().filter(|(at, _)| *at != column.first().column).map(|(_, cell)| *cell).collect_vec();
    let below = column.cells.iter().filter(|(at, _)| *at > row.first().row).map(|(_, cell)| *cell).collect_vec();
    let mut by_columns = explains(corner, &beside, names);
    let mut by_rows = explains(corner, &below, names);
    match corner.map(|corner| (role(&corner.text, names), bare(&corner.text))) {
        Some((Role::Component, _)) => by_rows = Explains::AsTitled,
        Some((Role::Sample, title)) if title.starts_with("sample") || title.starts_with("cell") => {
            by_columns = Explains::AsTitled
        }
        Some((Role::Level(_) | Role::Sample | Role::Other, _)) | None => {}
        Some(_) => by_columns = Explains::AsTitled,
    }

    let place = sheet.place_of(row.first());
    let both = "both the rows and the columns are named after components";
    match (by_rows.min(by_columns), by_rows.max(by_columns)) {
        // Reading it as the usual layout tells which cell is wrong.
        (_, Explains::Nothing) if !beside.iter().any(|cell| is_value(&cell.text)) => return Ok(in_columns),
        (_, Explains::Nothing) => return Ok(in_rows),
        (Explains::Nothing, _) | (_, Explains::AsTitled) => {}
        (Explains::Part, Explains::Whole) => {
            let taken = if by_rows > by_columns { "rows" } else { "columns" };
            remarks.warn(&place, format!("{both}; the {taken} are taken as what was measured"));
        }
        _ => {
            let help = "title the first column `gene` if the rows are what was measured, or else `sample`";
            return Err(Diagnostic::new(&place, both).help(help).into());
        }
    }
    Ok(if by_rows > by_columns { in_rows } else { in_columns })
}

/// How well it explains a table that the cell in its `corner` and the `others` of one line are the titles.
fn explains(corner: Option<&Cell>, others: &[&Cell], names: &Names<'_>) -> Explains {
    let is_component = |cell: &Cell| component(&cell.text, names).is_some();
    let has_levels = others.iter().any(|cell| is_value(&cell.text) || cell.is_uncomputed);
    let has_components = others.iter().any(|cell| is_component(cell));
    // A component in the corner begins both lines: one of them has its levels, and the other the titles.
    if !has_components && (has_levels || !corner.is_some_and(is_component)) {
        Explains::Nothing
    } else if !others.is_empty()
        && others.iter().all(|cell| is_component(cell) || role(&cell.text, names) != Role::Other)
    {
        Explains::Whole
    } else {
        Explains::Part
    }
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
