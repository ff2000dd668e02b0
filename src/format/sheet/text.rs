//! Tables as text, with any of the usual separators.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Cell, Sheet, TITLE_LINES, cleaned, count_cells};
use crate::base::{Diagnostic, Place, Result, refuse};

/// Where two serve equally well, the later one is taken.
const SEPARATORS: [u8; 5] = [b' ', b'|', b'\t', b';', b','];

impl Sheet {
    /// Reads a table with the separator under which its first rows get the highest `score`.
    pub fn from_text<S: Ord>(file: &Place, score: impl Fn(&Self) -> S) -> Result<Self> {
        let tried = |&separator: &u8| {
            let start = Self::separated(file, separator, TITLE_LINES).ok()?;
            // Spaces also stand inside cells, so more cells are no evidence for them.
            Some((score(&start), if separator == b' ' { 0 } else { start.cells.len() }))
        };
        Self::separated(file, SEPARATORS.into_iter().max_by_key(tried).unwrap_or(b','), usize::MAX)
    }

    /// Reads up to `most` rows.
    fn separated(file: &Place, separator: u8, most: usize) -> Result<Self> {
        let place = Place::named(file.name());
        let text = file.text();
        let mut options = csv::ReaderBuilder::new();
        let mut reader = options.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
        let mut rows = Vec::new();
        let mut sources = FxHashMap::default();
        let mut total = 0;
        let mut record = csv::StringRecord::new();
        while rows.len() < most {
            match reader.read_record(&mut record) {
                Ok(true) => count_cells(&mut total, record.len(), &place)?,
                Ok(false) => break,
                Err(error) => refuse!(&place, "this is not a table: {error}"),
            }
            let Some(position) = record.position() else { continue };
            let source = text.get(position.byte() as usize..reader.position().byte() as usize).unwrap_or_default();
            let line = source.trim_start_matches('\n');
            let row = position.line() as usize + source.len() - line.len();
            // Under a separator that is only tried, a quote can seem to be open.
            if most == usize::MAX
                && let Some(quote) = open_quote(line, separator)
            {
                let open = Diagnostic::new(
                    &file.around(quote),
                    "this quote is not closed, and would swallow the rows after it",
                );
                return Err(open.help("close it at the end of its cell, or remove it").into());
            }
            // A run of spaces is one separator, and the `#` that numpy puts before a header is no cell.
            let is_padding =
                |(at, field): &(usize, &str)| separator == b' ' && (field.is_empty() || (*at, *field) == (0, "#"));
            let fields =
                record.iter().enumerate().filter(|field| !is_padding(field)).map(|(_, field)| field).collect_vec();
            let cell = |(column, field): (usize, &&str)| {
                Some(Cell { row, column, text: cleaned(field)?, is_uncomputed: false })
            };
            let cells = fields.iter().enumerate().filter_map(cell).collect_vec();
            if !cells.is_empty() {
                sources.insert(row, file.around(line.trim_end()));
                rows.push((fields.len(), cells));
            }
        }
        split_numpy_header(&mut rows);
        let is_quoted = |(_, cells): &(_, Vec<Cell>)| sources[&cells[0].row].text().starts_with('"');
        if has_untitled_row_names(&rows, rows.iter().all(is_quoted)) {
            for title in &mut rows[0].1 {
                title.column += 1;
            }
        }
        let cells = rows.into_iter().flat_map(|(_, cells)| cells).collect();
        Ok(Self { place, cells, groups_by_points: separator != b',', sources })
    }
}

/// A quote that begins a cell of the record `source`, and does not end where a cell does.
fn open_quote(source: &str, separator: u8) -> Option<&str> {
    let separator = char::from(separator);
    let mut rest = source;
    loop {
        if let Some(inside) = rest.strip_prefix('"') {
            // Inside a cell, a quote is doubled.
            let mut quotes = inside.match_indices('"').map(|(at, _)| at);
            let end = loop {
                let Some(at) = quotes.next() else { return Some(&rest[..1]) };
                if !inside[at + 1..].starts_with('"') {
                    break at;
                }
                quotes.next();
            };
            let after = inside[end + 1..].split([separator, '\n']).next().unwrap_or_default();
            if inside[..end].contains('\n') && !after.trim().is_empty() {
                return Some(&rest[..1]);
            }
            rest = &inside[end + 1..];
        }
        rest = rest.split_once(separator)?.1;
    }
}

/// numpy writes its header as one comment, whatever separates the numbers below it.
fn split_numpy_header(rows: &mut [(usize, Vec<Cell>)]) {
    let Some(first) = rows.iter().position(|(_, cells)| !cells[0].text.starts_with('#')).filter(|&at| at > 0) else {
        return;
    };
    let (width, numbers) = &rows[first];
    let ([comment], true) = (&rows[first - 1].1[..], numbers.iter().all(|cell| cell.text.parse::<f64>().is_ok()))
    else {
        return;
    };
    let titles = comment.text[1..].split([' ', ',', ';', '\t']).filter(|title| !title.is_empty()).enumerate();
    let titles = titles.map(|(column, text)| Cell { column, text: text.into(), ..comment.clone() }).collect_vec();
    if titles.len() == *width {
        rows[first - 1] = (titles.len(), titles);
    }
}

/// R's `write.table` puts a name before each row, and nothing before the header. Each row comes with its width.
fn has_untitled_row_names(rows: &[(usize, Vec<Cell>)], are_quoted: bool) -> bool {
    let [(titles, _), body @ ..] = rows else { return false };
    let names = body.iter().map(|(_, cells)| &cells[0].text);
    let numbers: Option<Vec<u64>> = names.clone().map(|name| name.parse().ok()).collect();
    body.iter().all(|(width, cells)| *width == titles + 1 && cells[0].column == 0)
        && body.iter().any(|(_, cells)| cells.last().is_some_and(|cell| cell.column == *titles))
        && names.clone().all_unique()
        && numbers.is_none_or(|numbers| are_quoted || numbers.len() > 1 && numbers[0] > 0 && numbers.is_sorted())
        // A title above the header of a table with two columns has the same shape.
        && (*titles > 1 || body.iter().all(|(_, cells)| cells[cells.len() - 1].text.parse::<f64>().is_ok()))
}
