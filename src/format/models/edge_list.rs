//! A table with a row for each influence and a header that names its columns, such as OmniPath and Cytoscape export.

use itertools::Itertools;

use super::interactions::{Interactions, is_passive, sign};
use crate::base::{Argument, Diagnostic, Place, Result, listed, message, refuse};
use crate::format::archive::Archive;
use crate::format::sheet::{Line, Sheet, TITLE_LINES, bare};
use crate::model::Network;

/// The titles of each column, the best first. Beside `from` or `TF`, a `source` is where the edge was published.
const SOURCE: &str = "sourcegenesymbol from regulator tf source src sourcenode sourcegene node1 entitya gene1 upstream";
const TARGET: &str =
    "targetgenesymbol target to targetnode targetgene dst node2 entityb gene2 downstream regulated tg gene";
const SIGN: &str =
    "sign effect mor interaction interactiontype relation relationship regulation mode edgetype type weight";
/// A column with one of these titles has signs whatever stands in it; one of the others only if some sign does.
const SURELY_SIGN: [&str; 2] = ["sign", "effect"];

fn is_among(titles: &str, title: &str) -> bool {
    titles.split(' ').contains(&&*bare(title))
}

pub(super) fn is_title_of_sign(title: &str) -> bool {
    is_among(SIGN, title)
}

pub(super) fn are_titles(source: &str, relation: &str, target: &str) -> bool {
    is_among(SIGN, relation) && sign(relation).is_none()
        || is_among(SOURCE, source) && is_among(TARGET, target) && sign(relation).is_none()
}

/// The positions of the columns with one of `titles`, the best first.
fn titled(header: &Line<'_>, titles: &str) -> Vec<usize> {
    let found = header.cells.iter().map(|(at, cell)| (bare(&cell.text), *at)).collect_vec();
    titles.split(' ').filter_map(|title| found.iter().find(|(own, _)| own == title).map(|(_, at)| *at)).collect()
}

/// The position of the header, and those of its sources and its targets.
fn header(rows: &[Line<'_>]) -> Option<(usize, usize, usize)> {
    let ends = |(at, row): (usize, &Line<'_>)| {
        // Genes can be called `TF` and `gene1` too, but a header has no sign.
        row.cells.iter().all(|(_, cell)| sign(&cell.text).is_none()).then_some(())?;
        Some((at, *titled(row, SOURCE).first()?, *titled(row, TARGET).first()?))
    };
    rows.iter().take(TITLE_LINES).enumerate().find_map(ends)
}

fn sheet(file: &Place) -> Result<Sheet> {
    Sheet::from_text(file, |start| header(&start.rows()).map(|(at, ..)| std::cmp::Reverse(at)))
}

/// If the text has a header of titles alone, with nothing above it that is an edge or a rule: whether that comes first.
pub(super) fn header_comes_first(file: &Place) -> Option<bool> {
    let is_table = [".csv", ".tsv"].iter().any(|ending| file.name().to_lowercase().ends_with(ending));
    let lines = file.text().split_inclusive('\n').take(TITLE_LINES).take_while(|line| {
        is_table || line.starts_with('#') || !["->", "-|", "-?", "&", "*"].iter().any(|mark| line.contains(mark))
    });
    let start = file.part(0..lines.map(str::len).sum());
    sheet(&start).ok().and_then(|sheet| {
        let rows = sheet.rows();
        // A comment is a header only if it has a word for each column.
        let is_prose = |at: usize| {
            sheet.place_of(rows[at].first()).text().starts_with('#')
                && rows[at..].iter().any(|row| row.cells.len() != rows[at].cells.len())
        };
        let has_sign = |row: &Line<'_>| row.cells.iter().any(|(_, cell)| sign(&cell.text).is_some());
        let (at, ..) = header(&rows).filter(|&(at, ..)| !is_prose(at) && !rows[..at].iter().any(has_sign))?;
        Some(rows[..at].iter().all(is_comment))
    })
}

fn is_comment(row: &Line<'_>) -> bool {
    row.first().text.starts_with('#') || row.first().text.starts_with("sep=")
}

/// The rows of edges below the header at `at`. Warns of whatever else is left out.
fn body<'a, 'b>(
    sheet: &Sheet,
    rows: &'b [Line<'a>],
    at: usize,
    graph: &mut Interactions<'_>,
) -> Result<Vec<&'b Line<'a>>> {
    let above = rows[..at].iter().filter(|row| !is_comment(row)).collect_vec();
    if let Some(first) = above.first() {
        let lines = listed(above.iter().map(|row| format!("row {}", row.first().row)));
        graph
            .builder
            .warn(&sheet.place_of(first.first()), format!("left out, as they stand above the header: {lines}"));
    }
    let titles = |row: &Line<'_>| row.cells.iter().map(|(_, cell)| cell.text.to_lowercase()).collect_vec();
    let own = titles(&rows[at]);
    let mut body = Vec::new();
    for row in rows[at + 1..].iter().filter(|row| !is_comment(row)) {
        let place = || sheet.place_of(row.first());
        // Genes such as SRC and DST are spelled like titles, but in capitals.
        let is_in_words = row.cells.iter().take(2).all(|(_, cell)| cell.text.starts_with(char::is_lowercase));
        let ends = header(std::slice::from_ref(row));
        if ends.is_none() {
            body.push(row);
        } else if titles(row) == own || is_in_words && ends == header(&rows[at..=at]) {
            graph.builder.warn(&place(), "this row repeats the header, and is left out");
        } else if is_in_words || titles(row).iter().all(|title| own.contains(title)) {
            refuse!(&place(), "this second header has its columns in another order; make the two lists one");
        } else {
            graph.builder.warn(&place(), "this row resembles a header, and is read as an edge");
            body.push(row);
        }
    }
    let is_also_gene = |title: &str| body.iter().flat_map(|row| &row.cells).any(|(_, cell)| cell.text == title);
    let cells = || rows[at].cells.iter().map(|(_, cell)| cell.text.as_str());
    if cells().all(|text| !text.contains(char::is_lowercase)) && cells().any(is_also_gene) {
        let unclear = Diagnostic::new(&sheet.place_of(rows[at].first()), "this row could be a header or an edge");
        return Err(unclear.help("begin with a header such as `source,target`").into());
    }
    Ok(body)
}

/// Whether a table has levels or times in it, and not names.
fn is_measured(rows: &[Line<'_>]) -> bool {
    let cells = rows.iter().skip(1).flat_map(|row| &row.cells);
    let numbers = cells.clone().filter(|(_, cell)| cell.text.parse::<f64>().is_ok()).count();
    numbers > 0 && 2 * numbers >= cells.count()
}

pub(super) fn has_measurements(file: &Place) -> bool {
    Sheet::from_text(file, |start| is_measured(&start.rows())).is_ok_and(|sheet| is_measured(&sheet.rows()))
}

pub(super) fn read(file: &Place) -> Result<Network> {
    read_sheet(&sheet(file)?, file, has_measurements(file))
}

pub(super) fn read_workbook(mut archive: Archive<'_>) -> Result<Network> {
    let mut warnings = Vec::new();
    let sheets = Sheet::from_workbook(&mut archive, &mut warnings)?;
    let (lists, others): (Vec<_>, Vec<_>) = sheets.iter().partition(|sheet| header(&sheet.rows()).is_some());
    if let [_, second, ..] = lists[..] {
        refuse!(&second.place, "this is a second list of edges; put them all on one sheet, or hide the others");
    }
    let Some(list) = lists.first().or(others.first()) else { refuse!(&archive.place, "the workbook is empty") };
    let mut network = read_sheet(list, &archive.place, is_measured(&list.rows()))?;
    warnings.extend(
        others.iter().map(|sheet| Diagnostic::new(&sheet.place, "this sheet is no list of edges, and is left out")),
    );
    network.warnings.extend(warnings);
    Ok(network)
}

fn confidence(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok().filter(|number| (0.0..=1.0).contains(number))
}

/// The column `confidence`, if it has numbers from 0 to 1. Some databases have grades or counts of papers there.
fn column_of_confidence(
    sheet: &Sheet,
    header: &Line<'_>,
    body: &[&Line<'_>],
    graph: &mut Interactions<'_>,
) -> Option<usize> {
    let column = *titled(header, "confidence").first()?;
    let mut given =
        body.iter().filter_map(|row| row.get(column)).filter(|cell| !["na", "nan"].contains(&&*bare(&cell.text)));
    let Some(other) = given.find(|cell| confidence(&cell.text).is_none()) else { return Some(column) };
    let why = format!(
        "a confidence is a number from 0 to 1, and cell {} holds `{}`, so no edge has one",
        other.name(),
        other.text
    );
    graph.builder.warn(&sheet.place_of(other), why);
    None
}

fn read_sheet(sheet: &Sheet, file: &Place, is_measured: bool) -> Result<Network> {
    let rows = sheet.rows();
    let mut graph = Interactions::new(file);
    let Some((at, source, target)) = header(&rows) else {
        let (message, help) = if is_measured {
            (
                "this is a table of measurements, and no model",
                message!["give it as ", Argument::Constraints, " or ", Argument::SteadyStates],
            )
        } else {
            (
                "this table has no header that says which way its arrows go",
                "add one, such as `source,target,sign`".into(),
            )
        };
        return Err(Diagnostic::new(&sheet.place, message).help(help).into());
    };
    let body = body(sheet, &rows, at, &mut graph)?;
    let header = &rows[at];
    let flags = titled(header, "isstimulation isinhibition");
    let has_signs = |&column: &usize| {
        let title = header.get(column).map(|cell| bare(&cell.text)).unwrap_or_default();
        let mut signs = body.iter().filter_map(|row| row.get(column)).map(|cell| sign(&cell.text).flatten());
        SURELY_SIGN.contains(&&*title)
            || body.iter().filter_map(|row| row.get(column)).any(|cell| is_passive(&cell.text))
            || if title == "weight" {
                signs.clone().all(|it| it.is_some()) && !signs.all_equal()
            } else {
                signs.any(|it| it.is_some())
            }
    };
    let signs =
        if flags.len() == 2 { flags } else { titled(header, SIGN).into_iter().filter(has_signs).take(1).collect() };
    let confidences = column_of_confidence(sheet, header, &body, &mut graph);
    for row in body {
        let place = sheet.place_of(row.first());
        let text = |column| row.get(column).map(|cell| sheet.text(cell)).transpose();
        if let Some((_, stray)) = row.cells.iter().find(|(at, _)| *at > header.cells[0].0 && header.get(*at).is_none())
        {
            return Err(sheet.fault(stray, "but its column has no title").into());
        }
        let flag = |column| match text(column)?.map(str::to_lowercase).as_deref() {
            Some("1" | "1.0" | "true") => Ok(true),
            Some("0" | "0.0" | "false" | "na") | None => Ok(false),
            Some(other) => refuse!(
                &place,
                "`{other}` stands where an edge is marked as stimulating or inhibiting; expected 0 or 1"
            ),
        };
        let relation = match signs[..] {
            [raises, lowers] => match [raises, lowers].map(|column| -> Result<_> { flag(column) }) {
                [Ok(true), Ok(false)] => "+",
                [Ok(false), Ok(true)] => "-",
                [raises, lowers] => raises.and(lowers).map(|_| "?")?,
            },
            [column] => text(column)?.unwrap_or("?"),
            _ => "?",
        };
        match (text(source)?, text(target)?) {
            (Some(source), Some(target)) => {
                let confidence = confidences.and_then(|column| confidence(&row.get(column)?.text));
                graph.add(source, relation, target, confidence, &place)?
            }
            (Some(node), None) if row.cells.len() == 1 => graph.add_node(node, &place)?,
            _ => refuse!(&place, "this edge lacks its source or its target"),
        }
    }
    let unread = header
        .cells
        .iter()
        .filter(|(at, _)| ![source, target].contains(at) && !signs.contains(at) && confidences != Some(*at))
        .collect_vec();
    if !unread.is_empty() {
        let titles = listed(unread.iter().map(|(_, cell)| format!("`{}`", cell.text)));
        let unsigned = if signs.is_empty() { ", so no edge has a sign" } else { "" };
        graph.builder.warn(&sheet.place_of(header.first()), format!("these columns are left out{unsigned}: {titles}"));
    }
    graph.build()
}
