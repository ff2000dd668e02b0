//! The rows of a large table, one at a time.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use csv::ByteRecord;
use encoding_rs::WINDOWS_1252;
use flate2::bufread::MultiGzDecoder;
use itertools::Itertools;

use crate::base::{Diagnostic, Error, Place, Result, refuse};
use crate::format::archive::{Archive, GZIP};
use crate::format::sheet::{Cell, Sheet, TITLE_LINES};
use crate::format::text::{decode, read_capped};

/// The separator is chosen by this much of the file.
const HEAD_BYTES: u64 = 8 << 20;
/// Where two serve equally well, the later one is taken.
const SEPARATORS: [u8; 5] = [b' ', b'|', b',', b';', b'\t'];

pub(super) struct Row {
    /// Counted from 1.
    pub number: usize,
    pub cells: ByteRecord,
}

pub(super) struct Rows {
    pub place: Place,
    /// None is empty.
    pub rest: Box<dyn Iterator<Item = Result<Row>>>,
}

impl Row {
    pub fn bytes(&self, column: usize) -> &[u8] {
        let cell = self.cells.get(column).unwrap_or_default().trim_ascii();
        cell.strip_prefix(b"\"").and_then(|inside| inside.strip_suffix(b"\"")).unwrap_or(cell)
    }

    pub fn text(&self, column: usize) -> String {
        let bytes = self.bytes(column);
        let text = str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode(bytes).0, Cow::Borrowed);
        text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')).to_owned()
    }

    /// The cells that are not empty.
    pub fn filled(&self) -> usize {
        (0..self.cells.len()).filter(|&column| !self.bytes(column).is_empty()).count()
    }

    /// The cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&column| !self.bytes(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// The name of a cell, such as `C4`.
    pub fn cell_name(&self, column: usize) -> String {
        Cell { row: self.number, column, text: String::new(), is_uncomputed: false }.name()
    }

    pub fn place(&self, file: &Place) -> Place {
        Place::named(format!("{}, row {}", file.name(), self.number))
    }
}

pub(super) fn unreadable(place: &Place, error: impl std::fmt::Display) -> Error {
    Diagnostic::new(place, format!("cannot read the file: {error}")).into()
}

/// The content of a file, unpacked if it is gzipped. The path `-` is standard input.
pub(super) fn open(path: &Path) -> Result<(Place, Box<dyn Read + Send>)> {
    let (place, source): (_, Box<dyn Read + Send>) = if path == Path::new("-") {
        (Place::named("standard input"), Box::new(io::stdin()))
    } else {
        let place = Place::named(path.display().to_string());
        let file = File::open(path).map_err(|error| unreadable(&place, error))?;
        (place, Box::new(file))
    };
    let mut source = BufReader::with_capacity(1 << 18, source);
    let is_packed = source.fill_buf().map_err(|error| unreadable(&place, error))?.starts_with(GZIP);
    Ok((place, if is_packed { Box::new(MultiGzDecoder::new(source)) } else { Box::new(source) }))
}

impl Rows {
    /// The rows of a text table; or of the sheet of a workbook that gets the highest `score`.
    pub fn open(path: &Path, score: impl Fn(&Sheet) -> usize, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let (place, mut source) = open(path)?;
        let mut head = Vec::new();
        source.by_ref().take(HEAD_BYTES).read_to_end(&mut head).map_err(|error| unreadable(&place, error))?;
        let is_whole = (head.len() as u64) < HEAD_BYTES;
        if !is_whole && !head.contains(&0) {
            return Ok(Self::of_text(place, head, source));
        }
        let bytes = read_capped(Ok(head.as_slice().chain(source)), &place)?;
        let Some(mut archive) = Archive::open(place.name(), &bytes)? else {
            let text = decode(place.name(), &bytes)?.text().as_bytes().to_vec();
            return Ok(Self::of_text(place, text, Box::new(io::empty())));
        };
        let sheets = Sheet::from_workbook(&mut archive, warnings)?;
        let has_others = sheets.len() > 1;
        let Some(sheet) = sheets.into_iter().rev().max_by_key(score) else { refuse!(&place, "the workbook is empty") };
        if has_others {
            warnings.push(Diagnostic::new(&sheet.place, "this sheet alone is read"));
        }
        Self::of_sheet(&sheet)
    }

    fn of_text(place: Place, head: Vec<u8>, rest: Box<dyn Read + Send>) -> Self {
        let separator = separator(&head);
        let reader = reader(separator).from_reader(Cursor::new(head).chain(rest));
        let own_place = place.clone();
        let row = move |record: csv::Result<ByteRecord>| {
            let cells = record.map_err(|error| unreadable(&own_place, error))?;
            let number = cells.position().map_or(0, |position| position.line() as usize);
            let row = Row { number, cells: unpadded(cells, separator) };
            if row.cells.as_slice().contains(&b'\n') {
                refuse!(&row.place(&own_place), "a quote is not closed, and would swallow the rows after it");
            }
            Ok(row)
        };
        let rest = Box::new(reader.into_byte_records().map(row).filter_ok(|row| row.width() > 0));
        Self { place, rest }
    }

    fn of_sheet(sheet: &Sheet) -> Result<Self> {
        let width = sheet.cells.iter().map(|cell| cell.column + 1).max().unwrap_or(0);
        let mut rows = Vec::new();
        for line in sheet.rows() {
            let texts = (0..width).map(|column| line.get(column).map_or(Ok(""), |cell| sheet.text(cell)));
            rows.push(Row { number: line.first().row, cells: texts.try_collect()? });
        }
        Ok(Self { place: sheet.place.clone(), rest: Box::new(rows.into_iter().map(Ok)) })
    }

    /// The first rows, which are then no longer among the rest.
    pub fn take_first(&mut self) -> Result<Vec<Row>> {
        self.rest.by_ref().take(TITLE_LINES).collect()
    }
}

fn reader(separator: u8) -> csv::ReaderBuilder {
    let mut options = csv::ReaderBuilder::new();
    options.delimiter(separator).has_headers(false).flexible(true);
    options
}

/// A run of spaces is one separator.
fn unpadded(cells: ByteRecord, separator: u8) -> ByteRecord {
    if separator == b' ' { cells.iter().filter(|cell| !cell.is_empty()).collect() } else { cells }
}

/// The one that cuts most of the first lines into as many cells as each other. A header may have one fewer.
fn separator(head: &[u8]) -> u8 {
    let score = |&separator: &u8| {
        let records = reader(separator).from_reader(head).into_byte_records().take(TITLE_LINES).flatten();
        let widths = records.map(|cells| unpadded(cells, separator).len()).filter(|&width| width > 1).counts();
        widths.iter().map(|(width, lines)| lines + widths.get(&(width - 1)).map_or(0, |_| 1)).max()
    };
    SEPARATORS.into_iter().max_by_key(score).unwrap_or(b',')
}
