//! Wide tables, which have a line for each observation, and a title for each component across those lines.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::TableOptions;
use super::cells::{is_number, is_value, number};
use super::header::Header;
use super::names::Names;
use super::remarks::Remarks;
use super::table::{Layout, Record, Table};
use super::titles::{Role, Title, component, role};
use crate::base::Result;
use crate::format::sheet::{Cell, Line, bare};

impl<'a> Table<'a> {
    /// Reads the lines below the first, which is a header. Another header may begin another table.
    pub fn read_blocks(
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
pub(super) fn adopt_titles(rows: &mut [Line<'_>], names: &Names<'_>) -> bool {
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
pub(super) fn stacked_tables<'a, 'b>(rows: &'b [Line<'a>], names_at: usize, names: &Names<'_>) -> Vec<&'b [Line<'a>]> {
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
