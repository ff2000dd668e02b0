//! The sheets of an `.xlsx` workbook, as a person sees them.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{Data, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Cell, Sheet, cleaned, count_cells};
use crate::base::{Diagnostic, Place, Result};
use crate::format::archive::Archive;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

impl Sheet {
    /// The sheets that are neither empty nor hidden.
    pub fn from_workbook(archive: &mut Archive<'_>, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Self>> {
        let mut workbook = Xlsx::new(Cursor::new(archive.bytes)).map_err(|error| damaged(&archive.place, &error))?;
        // A program that cannot compute formulas asks for that to be done when the file is opened.
        let awaits_computing = archive.has("xl/workbook.xml", |xml| xml.contains(r#"fullCalcOnLoad="1""#));
        let is_hidden = |tag: &str| {
            let tag = tag.split('>').next().unwrap_or(tag);
            (tag.starts_with("row ") || tag.starts_with("col "))
                && (tag.contains(r#"hidden="1""#) || tag.contains(r#"hidden="true""#))
        };
        if archive.has("xl/worksheets/", |xml| xml.split('<').any(is_hidden)) {
            warnings
                .push(Diagnostic::new(&archive.place, "some rows or columns are hidden, and are read like the others"));
        }
        let mut sheets = Vec::new();
        let mut total = 0;
        let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        for sheet in worksheets.cloned().collect_vec() {
            let place = Place::named(format!("{}, sheet {}", archive.place.name(), sheet.name));
            if sheet.visible != SheetVisible::Visible {
                warnings.push(Diagnostic::new(&place, "this sheet is hidden, and is left out"));
                continue;
            }
            let cells = cells(&mut workbook, &sheet.name, awaits_computing, &mut total, &place)?;
            if !cells.is_empty() {
                sheets.push(Self { place, cells, groups_by_points: false, sources: FxHashMap::default() });
            }
        }
        Ok(sheets)
    }
}

fn damaged(place: &Place, error: &XlsxError) -> Diagnostic {
    Diagnostic::new(place, format!("this is not a readable .xlsx workbook: {error}"))
}

/// A sheet is read cell by cell, since one far cell would make a whole grid huge.
fn cells(
    workbook: &mut Workbook<'_>,
    sheet: &str,
    awaits_computing: bool,
    total: &mut usize,
    place: &Place,
) -> Result<Vec<Cell>> {
    let mut cells = BTreeMap::new();
    let mut formulas = Vec::new();
    let damaged = |error| damaged(place, &error);
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    while let Some(cell) = reader.next_cell_with_formula().map_err(damaged)? {
        let value = Data::from(cell.value);
        let text = if let Data::DateTime(moment) = &value { moment_text(moment) } else { value.to_string() };
        // A workbook can share one long text between many cells, so its length counts towards the limit in each.
        count_cells(total, 1 + (text.len() + cell.formula.as_ref().map_or(0, String::len)) / 64, place)?;
        cells.extend(cleaned(&text).map(|text| (cell.pos, (text, false))));
        formulas.extend(cell.formula.map(|formula| (cell.pos, formula, value)));
    }
    drop(reader);
    // Such a program stores no value for a formula, or else 0 for each.
    let are_placeholders = awaits_computing && formulas.iter().all(|(.., value)| *value == Data::Float(0.0));
    let uncomputed = formulas.into_iter().filter(|(.., value)| are_placeholders || *value == Data::Empty);
    cells.extend(uncomputed.map(|(position, formula, _)| (position, (format!("={formula}"), true))));
    for merged in workbook.merge_cells_by_sheet_name(sheet).map_err(damaged)? {
        let Some(content) = cells.get(&merged.start).cloned() else { continue };
        for position in (merged.start.0..=merged.end.0).cartesian_product(merged.start.1..=merged.end.1) {
            count_cells(total, 1 + content.0.len() / 64, place)?;
            cells.insert(position, content.clone());
        }
    }
    let cell = |((row, column), (text, is_uncomputed))| Cell {
        row: row as usize + 1,
        column: column as usize,
        text,
        is_uncomputed,
    };
    Ok(cells.into_iter().map(cell).collect())
}

/// A duration or a time of day as `1:30:00`, and a date as `2024-09-02`.
fn moment_text(moment: &ExcelDateTime) -> String {
    const LAST_DAY: f64 = 2_958_465.0;
    if moment.is_duration() || !(1.0..=LAST_DAY).contains(&moment.as_f64()) {
        let seconds = (moment.as_f64() * 86_400.0).round() as i64;
        return format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    let (year, month, day, ..) = moment.to_ymd_hms_milli();
    format!("{year}-{month:02}-{day:02}")
}
