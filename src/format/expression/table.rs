//! A table of expression values, with the genes as its columns or as its rows.

use std::path::Path;

use itertools::Itertools;

use super::matrix::Expression;
use super::rows::{Row, Rows};
use crate::base::{Budget, Diagnostic, Place, Result, listed, refuse};
use crate::format::measurements::{Names, folded, is_unmeasured, number};
use crate::format::sheet::Sheet;
use crate::question::Model;

/// Reads the cells of one table as numbers.
struct Numbers {
    place: Place,
    /// Whether some number shows that a comma or a point is the decimal mark.
    has_decimal_comma: bool,
    has_decimal_point: bool,
    /// The complaint about the first number whose comma may as well part thousands.
    doubt: Option<Diagnostic>,
}

impl Numbers {
    /// NaN for a missing value, and `None` for text.
    fn get(&mut self, row: &Row, column: usize) -> Option<f32> {
        let bytes = row.bytes(column);
        if bytes == b"0" {
            return Some(0.0);
        }
        if let Some(value) = str::from_utf8(bytes).ok().and_then(|text| text.parse().ok()) {
            self.has_decimal_point |= bytes.contains(&b'.');
            return Some(value);
        }
        let text = row.text(column);
        if text.is_empty() || is_unmeasured(&text) {
            return Some(f32::NAN);
        }
        let value = number(&text)?;
        match text.trim_start_matches(['-', '−']).split_once(',') {
            Some((whole, rest)) if rest.len() == 3 && (1..=3).contains(&whole.len()) && whole != "0" => {
                let cause =
                    format!("cell {} holds `{text}`, which may have decimals or thousands", row.cell_name(column));
                self.doubt.get_or_insert_with(|| Diagnostic::new(&row.place(&self.place), cause));
            }
            Some(_) => self.has_decimal_comma = true,
            None => {}
        }
        Some(value as f32)
    }

    /// Sets one value. Text is an error only where the gene is the network's.
    fn set(&mut self, row: &Row, column: usize, (cell, gene): (usize, usize), data: &mut Expression) -> Result<()> {
        match (self.get(row, column), &data.genes[gene]) {
            (Some(value), _) => data.set(cell, gene, value),
            (None, (_, None)) => Ok(()),
            (None, (name, Some(_))) => {
                let cause = format!(
                    "cell {} holds `{}`, which is no value of `{name}`",
                    row.cell_name(column),
                    row.text(column)
                );
                Err(Diagnostic::new(&row.place(&self.place), cause)
                    .help("give a number, or NA for a missing one")
                    .into())
            }
        }
    }

    fn finish(self) -> Result<()> {
        match self.doubt.filter(|_| self.has_decimal_point || !self.has_decimal_comma) {
            Some(doubt) => Err(doubt.help("write numbers with a decimal point, and no mark for thousands").into()),
            None => Ok(()),
        }
    }
}

/// A table whose header has been found.
struct Table<'a> {
    names: Names<'a>,
    /// The title of the groups, folded.
    groups: String,
    /// For each column, also for one of names that the header leaves out.
    titles: Vec<String>,
    header: Place,
    numbers: Numbers,
}

pub(super) fn read(path: &Path, model: &Model, groups: &str, budget: &Budget) -> Result<Expression> {
    let names = Names::new(model);
    let mut warnings = Vec::new();
    let genes_of = |sheet: &Sheet| sheet.cells.iter().filter(|cell| names.plain(&cell.text).is_some()).count();
    let mut rows = Rows::open(path, genes_of, &mut warnings)?;
    let place = rows.place.clone();
    let mut first = rows.take_first()?;
    let Some(at) = header_position(&first) else { refuse!(&place, "this is no table with a header and rows below it") };
    let mut skipped =
        first.drain(..at).filter(|row| !row.bytes(0).starts_with(b"#")).map(|row| row.number).collect_vec();
    let header = first.remove(0);
    let mut titles = (0..header.width()).map(|column| header.text(column)).collect_vec();
    // R puts a name before each row, and nothing before the header.
    if first[0].width() == titles.len() + 1 && header.cells.len() < first[0].cells.len() {
        titles.insert(0, String::new());
    }
    let mut numbers = Numbers { place: place.clone(), has_decimal_comma: false, has_decimal_point: false, doubt: None };
    let labels =
        (0..titles.len()).take_while(|&at| first[0].bytes(at).is_empty() || numbers.get(&first[0], at).is_none());
    let labels = labels.count().max(1);
    let in_header = titles.iter().filter(|title| names.plain(title).is_some()).count();
    let in_rows = first.iter().filter(|row| (0..labels).any(|at| names.plain(&row.text(at)).is_some())).count();
    let width = titles.len();
    let mut table = Table { names, groups: folded(groups), titles, header: header.place(&place), numbers };

    let is_note = |row: &Row| row.filled() == 1 && width > 2;
    let body = first.into_iter().map(Ok).chain(rows.rest).filter_ok(|row| {
        skipped.extend(is_note(row).then_some(row.number));
        !is_note(row)
    });
    let mut body = body.map(|row| {
        let row = row?;
        budget.check()?;
        budget.report(format!("reading row {}", row.number));
        if row.width() > width || row.cells.len() < width {
            refuse!(&row.place(&place), "this row has {} cells, and the header has {width}", row.width());
        }
        Ok(row)
    });
    let mut data = Expression::empty(place.clone(), Vec::new(), model);
    if in_header > 0 && in_header >= in_rows {
        table.read_cells(&mut body, &mut data)?;
    } else {
        table.read_genes(&mut body, labels, &mut data)?;
    }
    table.numbers.finish()?;
    if !skipped.is_empty() {
        let rows = listed(skipped.iter().map(|number| format!("row {number}")));
        warnings.push(Diagnostic::new(&place, format!("left out, as they are no part of the table: {rows}")));
    }
    data.warnings = warnings;
    Ok(data)
}

/// The first row that has a title for each column of the next, but perhaps for the first.
fn header_position(rows: &[Row]) -> Option<usize> {
    let fits = |(row, next): (&Row, &Row)| row.width() + 1 >= next.width() && (row.filled() > 1 || next.width() == 2);
    rows.iter().tuple_windows().position(fits)
}

impl Table<'_> {
    /// Reads a row for each cell.
    fn read_cells(&mut self, body: &mut dyn Iterator<Item = Result<Row>>, data: &mut Expression) -> Result<()> {
        let groups_at = self.titles.iter().position(|title| folded(title) == self.groups);
        let has_names = self.names.plain(&self.titles[0]).is_none() && groups_at != Some(0);
        let mut genes = Vec::new();
        for (column, title) in self.titles.iter().enumerate().skip(usize::from(has_names)) {
            if Some(column) != groups_at && !title.is_empty() {
                genes.push((column, data.add_gene(title, self.names.plain(title), &self.header)?));
            }
        }
        let mut groups = Vec::new();
        for row in body {
            let row = row?;
            let cell = data.add_cell(if has_names { row.text(0) } else { format!("row {}", row.number) });
            groups.extend(groups_at.map(|column| row.text(column)));
            for &(column, gene) in &genes {
                self.numbers.set(&row, column, (cell, gene), data)?;
            }
        }
        data.groups = groups_at.map(|_| groups);
        Ok(())
    }

    /// Reads a row for each gene, whose first `labels` cells are names for it.
    fn read_genes(
        &mut self,
        body: &mut dyn Iterator<Item = Result<Row>>,
        labels: usize,
        data: &mut Expression,
    ) -> Result<()> {
        // A row of groups has text throughout, which is no sign of further names.
        let labels = if labels == self.titles.len() { 1 } else { labels };
        let columns = labels..self.titles.len();
        for title in &self.titles[columns.clone()] {
            data.add_cell(title.clone());
        }
        if self.titles[..labels].iter().any(|title| folded(title) == self.groups) {
            data.groups = Some(data.cells.clone());
        }
        for row in body {
            let row = row?;
            let names = (0..labels).map(|column| row.text(column)).collect_vec();
            if names.iter().any(|name| folded(name) == self.groups) {
                data.groups = Some(columns.clone().map(|column| row.text(column)).collect());
                continue;
            }
            let name = names.iter().find(|name| self.names.plain(name).is_some()).unwrap_or(&names[labels - 1]);
            let gene = data.add_gene(name, self.names.plain(name), &row.place(&self.numbers.place))?;
            for (cell, column) in columns.clone().enumerate() {
                self.numbers.set(&row, column, (cell, gene), data)?;
            }
        }
        Ok(())
    }
}
