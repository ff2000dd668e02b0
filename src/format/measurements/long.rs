//! Long tables, which have a row for each measured level. Rows that agree in all else are one observation.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::TableOptions;
use super::cells::is_value;
use super::header::{Header, is_commented_out, title_role};
use super::names::Names;
use super::remarks::Remarks;
use super::table::{Layout, Record};
use super::titles::{Role, Title, component, role};
use crate::base::Result;
use crate::format::sheet::{Cell, Line, Sheet, bare};

/// If the first of `lines` is the header of a long table, the position of its values.
pub(super) fn values_at(lines: &[Line<'_>], names: &Names<'_>) -> Option<usize> {
    let [header, first, ..] = lines else { return None };
    let roles = header.cells.iter().map(|(at, cell)| (*at, role(&cell.text, names))).collect_vec();
    if roles.iter().any(|(_, role)| matches!(role, Role::Level(_))) {
        return None;
    }
    if let Ok((at, _)) = roles.iter().filter(|(_, role)| *role == Role::Value).exactly_one() {
        return (roles.len() > 1).then_some(*at);
    }
    // The `stack` of pandas titles the values `0`, after two or more columns that tell what they are of.
    let (last, title) = *header.cells.last()?;
    let is_sample = |&(at, role): &(usize, Role)| {
        let is_level_of_index = header.get(at).is_some_and(|cell| is_numbered_index(&cell.text));
        at < last && role == Role::Other && !is_level_of_index && first.get(at).is_some_and(|cell| is_value(&cell.text))
    };
    (title.text == "0" && last >= 2 && !roles.iter().any(is_sample)).then_some(last)
}

/// The title of a further column of levels, if the table has each component once and so could be a wide one too.
pub(super) fn other_sample<'a>(lines: &[Line<'a>], values: usize, names: &Names<'_>) -> Option<&'a Cell> {
    let (header, body) = lines.split_first()?;
    let mut named = body.iter().filter_map(|line| line.cells.iter().find_map(|(_, cell)| component(&cell.text, names)));
    let is_sample = |&&(at, title): &&(usize, &Cell)| {
        let is_level = |line: &Line<'_>| line.get(at).is_some_and(|cell| matches!(&*cell.text, "0" | "1"));
        at != values
            && role(&title.text, names) == Role::Other
            && !is_numbered_index(&title.text)
            && body.iter().all(is_level)
    };
    header.cells.iter().find(is_sample).filter(|_| named.all_unique()).map(|(_, title)| *title)
}

/// Whether pandas or R gave this title to a level of an index, as they give `level_0` and `Var1`.
fn is_numbered_index(title: &str) -> bool {
    ["level_", "Var"].iter().any(|start| title.strip_prefix(start).is_some_and(|number| number.parse::<u8>().is_ok()))
}

/// `lines` begin with the header, which has the title of the values at `values`.
pub(super) fn records<'a>(
    sheet: &Sheet,
    lines: &[Line<'a>],
    values: usize,
    names: &Names<'_>,
    options: &TableOptions,
    remarks: &mut Remarks,
) -> Result<Vec<Record<'a>>> {
    let mut header = header(sheet, lines, values, names, remarks)?;
    let below = lines[1..].iter().flat_map(|line| line.cells.iter().copied()).into_group_map().into_iter().collect();
    header.settle_samples(sheet, Layout::Long, &below, options, remarks);
    let mut records = Vec::<Record<'a>>::new();
    let mut positions = FxHashMap::default();
    let names_at = header.0.values().find(|title| title.role == Role::Component).map_or(0, |title| title.position);
    let exact = lines.iter().filter_map(|line| names.network.called(&line.get(names_at)?.text)).collect();
    let mut above = BTreeMap::<usize, (Title<'a>, &'a Cell)>::new();
    for line in lines[1..].iter().filter(|line| !line.first().text.starts_with('#') || line.cells.len() > 1) {
        let fields = header.fields(sheet, line)?;
        let with_role = |role| fields.iter().find(|(title, _)| title.role == role).copied();
        let is_name =
            |title: &Title<'_>| matches!(title.role, Role::Experiment | Role::Group | Role::Sample | Role::Time);
        // An empty cell continues the one above it. A perturbation or a kind does so within one observation alone.
        let changes = |(title, cell): &(Title<'_>, &Cell)| {
            is_name(title) && above.get(&title.position).is_none_or(|(_, old)| old.text != cell.text)
        };
        if fields.iter().any(changes) || !above.values().any(|(title, _)| is_name(title)) {
            above.retain(|_, (title, _)| is_name(title));
        }
        let is_shared = |(title, _): &&(Title<'_>, _)| !matches!(title.role, Role::Component | Role::Value);
        above.extend(fields.iter().filter(is_shared).map(|&field| (field.0.position, field)));
        let Some((title, value)) = with_role(Role::Value) else { continue };
        let Some((_, name)) = with_role(Role::Component) else {
            return Err(sheet.fault(value, "but its row names no component").into());
        };
        let key = above.values().map(|(title, cell)| (title.position, cell.text.as_str())).collect_vec();
        let at = *positions.entry(key).or_insert_with(|| {
            records.push(Record { anchor: line.first(), block: 0, fields: above.values().copied().collect() });
            records.len() - 1
        });
        match title_role(sheet, name, &exact, names, remarks)? {
            _ if is_commented_out(name, names) => {
                remarks.gather("left out, as comments", &sheet.place_of(name), format!("`{}`", name.text))
            }
            role @ Role::Level(_) => records[at].fields.push((Title { role, ..title }, value)),
            _ => remarks.strangers.push(name.text.clone()),
        }
    }
    Ok(records)
}

fn header<'a>(
    sheet: &Sheet,
    lines: &[Line<'a>],
    values: usize,
    names: &Names<'_>,
    remarks: &mut Remarks,
) -> Result<Header<'a>> {
    let below = |at: usize| lines[1..].iter().filter_map(move |line| line.get(at));
    let named = |at: usize| below(at).filter(|cell| component(&cell.text, names).is_some()).count();
    let title = |position| match lines[0].get(position) {
        Some(cell) if position == values => (Title { role: Role::Value, text: &cell.text, position }, cell),
        Some(cell) => (Title { role: role(&cell.text, names), text: &cell.text, position }, cell),
        None => (Title { role: Role::Other, text: "", position }, lines[0].first()),
    };
    let titles = (0..=lines[0].cells[lines[0].cells.len() - 1].0).map(title).collect_vec();
    let may_name = |title: &&Title<'_>| matches!(title.role, Role::Component | Role::Sample | Role::Other);
    let of_names = titles.iter().map(|(title, _)| title).filter(may_name).map(|title| (named(title.position), title));
    let of_names =
        of_names.filter(|(count, _)| *count > 0).max_by_key(|(count, title)| (title.role == Role::Component, *count));
    let Some((_, &Title { position: names_at, .. })) = of_names else {
        return Err(sheet
            .fault(lines[0].first(), "and no column of this long table names the components")
            .help("title that one `gene`")
            .into());
    };
    let varies = |at: usize| {
        let pairs = lines[1..].iter().filter_map(|line| Some((&line.get(names_at)?.text, &line.get(at)?.text)));
        !pairs.unique().map(|(name, _)| name).all_unique()
    };
    let mut header = BTreeMap::<_, Title<'a>>::new();
    for (mut title, cell) in titles {
        title.role = match title.role {
            _ if title.position == names_at => Role::Component,
            // A data frame's row numbers stand before the first title, and so does its index.
            Role::Other
                if title.text.is_empty()
                    && below(title.position).map(|cell| &cell.text).all_unique()
                    && below(title.position).count() + 1 == lines.len() =>
            {
                Role::Ignored
            }
            Role::Other if title.text.is_empty() || is_numbered_index(title.text) => Role::Sample,
            Role::Value if !below(title.position).any(|cell| is_value(&cell.text) || cell.is_uncomputed) => {
                Role::Sample
            }
            // Words about a gene are the same in all of its rows. Others tell observations apart, as `melt` leaves
            // them.
            Role::Component | Role::Other
                if below(title.position).all(|cell| !is_value(&cell.text)) && varies(title.position) =>
            {
                Role::Sample
            }
            Role::Component if bare(title.text) == "variable" => Role::Sample,
            Role::Component | Role::Other => {
                remarks.gather("columns that are left out", &sheet.place_of(cell), format!("`{}`", title.text));
                Role::Ignored
            }
            role => role,
        };
        if !matches!(title.role, Role::Ignored | Role::Group | Role::Sample)
            && header.values().any(|other| other.role == title.role)
        {
            return Err(sheet.fault(cell, "and another column has the same meaning").into());
        }
        header.insert(title.position, title);
    }
    Ok(Header(header))
}
