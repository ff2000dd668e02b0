//! The folders that 10x's tools write: a sparse matrix in the Matrix Market format, with its genes and its barcodes.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::matrix::Expression;
use super::rows::{open, unreadable};
use crate::base::{Budget, Diagnostic, Place, Result, listed, refuse};
use crate::format::measurements::Names;
use crate::question::Model;

const ENTRIES_BETWEEN_CHECKS: usize = 1 << 16;

/// `path` is the folder, or its matrix.
pub(super) fn read(path: &Path, model: &Model, budget: &Budget) -> Result<Expression> {
    let matrix = if path.is_dir() { only_file(path, "", &[".mtx"])? } else { path.to_owned() };
    let folder = matrix.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Archives put several samples into one folder, each with a prefix of its own.
    let name = matrix.file_name().unwrap_or_default().to_string_lossy();
    let prefix = name.split_once("matrix.mtx").map_or("", |(prefix, _)| prefix);
    let (_, barcodes) = lines(&only_file(folder, prefix, &["barcodes.tsv"])?)?;
    let (features_place, features) = lines(&only_file(folder, prefix, &["features.tsv", "genes.tsv"])?)?;
    let (place, source) = open(&matrix)?;
    let cells = barcodes.into_iter().map(|mut fields| fields.swap_remove(0)).collect();
    let mut data = Expression::empty(place.clone(), cells, model);
    let genes = add_genes(&features, &features_place, &mut data)?;

    let mut entries = Entries { source: BufReader::with_capacity(1 << 18, source), place, line: Vec::new(), number: 0 };
    let [rows, columns, amount] = entries.sizes()?;
    let is_transposed = (rows, columns) != (genes.len(), data.cells.len());
    if is_transposed && (columns, rows) != (genes.len(), data.cells.len()) {
        let listed = format!("{} genes and {} barcodes", genes.len(), data.cells.len());
        refuse!(&entries.place, "the matrix is {rows} by {columns}, but the files beside it have {listed}");
    }
    let mut read = 0;
    while entries.advance()? {
        let within = |&(row, column, _): &_| (1..=rows).contains(&row) && (1..=columns).contains(&column);
        let Some((row, column, value)) = entry(&entries.line).filter(within) else {
            return Err(entries.fault("is no row, column and value of this matrix").into());
        };
        let (gene, cell) = if is_transposed { (column, row) } else { (row, column) };
        if let Some(gene) = genes[gene - 1] {
            data.set(cell - 1, gene, value)?;
        }
        read += 1;
        if read % ENTRIES_BETWEEN_CHECKS == 0 {
            budget.check()?;
            budget.report(format!("read {}% of the matrix", 100 * read / amount.max(read)));
        }
    }
    if read != amount {
        refuse!(&entries.place, "the matrix should have {amount} entries, and has {read}; the file may be cut short");
    }
    Ok(data)
}

/// The file whose name has the `prefix` and one of the `endings`, with `.gz` after that or not.
fn only_file(folder: &Path, prefix: &str, endings: &[&str]) -> Result<PathBuf> {
    let place = Place::named(folder.display().to_string());
    let names = folder.read_dir().map_err(|error| unreadable(&place, error))?.flatten();
    let fits = |name: &String| {
        let name = name.trim_end_matches(".gz");
        name.starts_with(prefix) && !name.starts_with('.') && endings.iter().any(|ending| name.ends_with(ending))
    };
    let names = names.map(|entry| entry.file_name().to_string_lossy().into_owned()).filter(fits).sorted();
    match &names.unique_by(|name| name.trim_end_matches(".gz").to_owned()).collect_vec()[..] {
        [name] => Ok(folder.join(name)),
        [] => refuse!(&place, "this folder has no file whose name ends in {}", endings.join(" or ")),
        several => refuse!(&place, "this folder has several samples; name one matrix: {}", listed(several.to_vec())),
    }
}

/// The fields of each line.
fn lines(path: &Path) -> Result<(Place, Vec<Vec<String>>)> {
    let (place, source) = open(path)?;
    let lines = BufReader::new(source).lines().filter_ok(|line| !line.trim().is_empty());
    let fields =
        |line: String| line.split('\t').map(|field| field.trim_matches([' ', '"', '\u{feff}']).to_owned()).collect();
    let lines = lines.map_ok(fields).try_collect().map_err(|error| unreadable(&place, error))?;
    Ok((place, lines))
}

/// For each feature its gene, unless it is something else. Features with one symbol are added up.
fn add_genes(features: &[Vec<String>], place: &Place, data: &mut Expression) -> Result<Vec<Option<usize>>> {
    let model = data.model.clone();
    let names = Names::new(&model);
    let mut genes = Vec::new();
    let mut repeated = Vec::new();
    for fields in features {
        if fields.get(2).is_some_and(|kind| kind != "Gene Expression") {
            genes.push(None);
            continue;
        }
        let symbol = &fields[fields.len().min(2) - 1];
        let component = names.plain(symbol).or_else(|| names.plain(&fields[0]));
        if component.is_some_and(|id| data.values[id].is_some()) {
            repeated.push(format!("`{symbol}`"));
            genes.push(data.genes.iter().position(|(_, own)| *own == component));
        } else {
            genes.push(Some(data.add_gene(symbol, component, place)?));
        }
    }
    if !repeated.is_empty() {
        let names = listed(repeated.into_iter().unique());
        data.warnings.push(Diagnostic::new(place, format!("these genes are given twice, and are added up: {names}")));
    }
    Ok(genes)
}

struct Entries<R> {
    source: R,
    place: Place,
    line: Vec<u8>,
    number: usize,
}

impl<R: BufRead> Entries<R> {
    /// Goes to the next line that is not empty. Says whether there is one.
    fn advance(&mut self) -> Result<bool> {
        loop {
            self.line.clear();
            self.number += 1;
            let length =
                self.source.read_until(b'\n', &mut self.line).map_err(|error| unreadable(&self.place, error))?;
            if length == 0 || !self.line.trim_ascii().is_empty() {
                return Ok(length > 0);
            }
        }
    }

    fn fault(&self, why: &str) -> Diagnostic {
        let line = String::from_utf8_lossy(&self.line).trim().chars().take(80).collect::<String>();
        Diagnostic::new(
            &Place::named(format!("{}, line {}", self.place.name(), self.number)),
            format!("`{line}` {why}"),
        )
    }

    /// The numbers of rows, columns and entries.
    fn sizes(&mut self) -> Result<[usize; 3]> {
        self.advance()?;
        let banner = String::from_utf8_lossy(&self.line).to_lowercase();
        if !["%%matrixmarket", "coordinate", "general"].iter().all(|word| banner.contains(word)) {
            return Err(self.fault("does not begin a sparse, general matrix in the Matrix Market format").into());
        }
        while self.advance()? && self.line.starts_with(b"%") {}
        let sizes = String::from_utf8_lossy(&self.line).split_whitespace().map(|size| size.parse().ok()).collect_vec();
        match sizes[..] {
            [Some(rows), Some(columns), Some(amount)] => Ok([rows, columns, amount]),
            _ => Err(self.fault("should give the numbers of rows, columns and entries").into()),
        }
    }
}

fn entry(line: &[u8]) -> Option<(usize, usize, f32)> {
    let whole = |digits: &[u8]| {
        let append =
            |number: usize, digit: &u8| digit.is_ascii_digit().then(|| number * 10 + usize::from(digit - b'0'));
        digits.iter().try_fold(0, append)
    };
    let short = |digits: &[u8]| if digits.len() < 10 { whole(digits) } else { None };
    let (row, column, value) = line.split(u8::is_ascii_whitespace).filter(|field| !field.is_empty()).collect_tuple()?;
    let value = short(value).map(|count| count as f32).or_else(|| str::from_utf8(value).ok()?.parse().ok())?;
    Some((short(row)?, short(column)?, value))
}
