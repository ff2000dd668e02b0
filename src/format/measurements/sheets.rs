//! Finds the tables in a file: the separator of a text, and the sheets of a workbook that hold measurements.

use itertools::Itertools;

use super::cells::{is_number, is_value};
use super::names::Names;
use super::remarks::Remarks;
use super::titles::{component, recognised};
use crate::base::{Result, refuse};
use crate::format::archive::Archive;
use crate::format::sheet::{Line, Sheet, TITLE_LINES, bare};
use crate::format::text;

/// The table of a text, or those sheets of a workbook that hold measurements.
pub(super) fn read(names: &Names<'_>, name: &str, bytes: &[u8], remarks: &mut Remarks) -> Result<Vec<Sheet>> {
    let Some(mut archive) = Archive::open(name, bytes)? else {
        return Ok(vec![Sheet::from_text(&text::decode(name, bytes)?, |start| score(start, names))?]);
    };
    let sheets = Sheet::from_workbook(&mut archive, &mut remarks.warnings)?;
    let (tables, mut others): (Vec<_>, Vec<_>) = sheets.into_iter().partition(|sheet| has_levels(sheet, names));
    if tables.is_empty() {
        // Reading the likeliest sheet tells what is wrong with it.
        let Some(likeliest) = others.iter().position_max_by_key(|sheet| score(sheet, names)) else {
            refuse!(&archive.place, "the workbook is empty")
        };
        return Ok(vec![others.swap_remove(likeliest)]);
    }
    for sheet in &others {
        remarks.warn(&sheet.place, "this sheet has no measurements, and is left out");
    }
    Ok(tables)
}

/// How much a sheet looks like a table: the titles of its best row, then its numbers.
fn score(sheet: &Sheet, names: &Names<'_>) -> (usize, usize) {
    let titles =
        sheet.rows().iter().take(TITLE_LINES).map(|row| recognised(row, names)).map(|(one, other)| one + other).max();
    let numbers = sheet.cells.iter().filter(|cell| is_number(&cell.text)).count();
    // A comment can name any number of components, so titles count only with some levels.
    (if numbers > 0 { titles.unwrap_or(0) } else { titles.unwrap_or(0).min(1) }, numbers)
}

/// Whether the sheet is not called a note, and mostly levels stand below or beside the name of some component.
fn has_levels(sheet: &Sheet, names: &Names<'_>) -> bool {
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
