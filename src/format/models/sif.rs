//! The simple interaction format: lines `source relation target...`. Everything is Boolean.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::edge_list;
use super::interactions::{Interactions, sign};
use crate::base::{Diagnostic, Place, Result, listed, refuse};
use crate::model::Network;

pub(super) fn could_be(line: &str) -> bool {
    matches!(fields(line)[..], [_, relation, _, ..] if sign(relation).is_some())
}

/// A row of measurements can have a 1 or a 0 in second place too, but no name after it.
pub(super) fn is_telling(line: &str) -> bool {
    matches!(fields(line)[..], [_, relation, target, ..] if !is_number(relation) || !is_number(target) && sign(target).is_none())
}

/// Whether a line has marks that no edge has, as those of many other formats do.
pub(super) fn rules_out(line: &str) -> bool {
    let fields = fields(line);
    let mut names = fields.iter().enumerate().filter(|(at, _)| *at != 1);
    names.any(|(at, name)| name.contains(['{', '}', '<', '>', '|', '&']) || at <= 2 && name.contains('='))
}

pub(super) fn is_header(line: &str) -> bool {
    matches!(fields(line)[..], [source, relation, target] if edge_list::are_titles(source, relation, target))
}

fn is_number(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_alphabetic()) && text.replace(',', ".").parse::<f64>().is_ok()
}

/// The fields of a line. If tabs separate them, a name may contain spaces.
fn fields(line: &str) -> Vec<&str> {
    // A spreadsheet may have saved it with commas.
    let mut by_commas = [',', ';'].into_iter().map(|mark| {
        line.split(mark).map(|field| field.trim().trim_matches('"')).filter(|it| !it.is_empty()).collect_vec()
    });
    if let Some(fields) =
        by_commas.find(|fields| fields.len() >= 3 && sign(fields[1]).is_some() && !fields[0].contains('\t'))
    {
        return fields;
    }
    let by_tabs =
        line.split('\t').map(|field| field.trim().trim_matches('"')).filter(|field| !field.is_empty()).collect_vec();
    if by_tabs.len() >= 3 { by_tabs } else { line.split_whitespace().map(|field| field.trim_matches('"')).collect() }
}

/// The lines with their fields. A `#` or `//` begins a comment where a field could begin.
fn rows(file: &Place) -> Vec<(&str, Vec<&str>)> {
    let content = |line: &str| {
        let mark = line
            .match_indices('#')
            .merge(line.match_indices("//"))
            .find(|(at, _)| line[..*at].chars().next_back().is_none_or(char::is_whitespace));
        mark.map_or(line.len(), |(at, _)| at)
    };
    let lines =
        file.text().lines().map(|line| line[..content(line)].trim()).filter(|line| !line.is_empty()).collect_vec();
    let relations: FxHashSet<_> =
        lines.iter().filter(|line| line.contains('\t')).filter_map(|line| fields(line).get(1).copied()).collect();
    let row = |line| match fields(line) {
        // In a file with tabs, a line with none is one name, unless it plainly has a relation.
        words
            if !relations.is_empty()
                && !line.contains('\t')
                && words.len() > 1
                && !relations.contains(words[1])
                && sign(words[1]).is_none() =>
        {
            vec![line]
        }
        words => words,
    };
    lines.into_iter().map(|line| (line, row(line))).collect()
}

pub(super) fn read(file: &Place) -> Result<Network> {
    let mut graph = Interactions::new(file);
    let mut rows = rows(file);
    let is_signed = |fields: &[&str], at: usize| fields.get(at).is_some_and(|field| sign(field).is_some());
    if let [(line, titles), rest @ ..] = &rows[..] {
        // Only a header has no known relation where all other lines have one, and names that none of them has.
        let is_odd = match titles[..] {
            // A data frame's columns are numbered by default.
            ["0", "1", "2"] => rest.iter().any(|(_, fields)| !is_number(fields[0])),
            [source, relation, target, ..] if relation.len() > 2 && sign(relation).is_none() && !rest.is_empty() => {
                rest.iter()
                    .all(|(_, fields)| is_signed(fields, 1) && !fields.contains(&source) && !fields.contains(&target))
            }
            _ => false,
        };
        // Genes such as SRC and DST are spelled like titles.
        let is_doubtful = if is_header(line) { !edge_list::is_title_of_sign(titles[1]) } else { is_odd };
        if is_doubtful {
            graph.builder.warn(&file.around(line), "this line is taken as a header, and left out");
        }
        if is_odd || is_header(line) {
            rows.remove(0);
        }
    }
    if let Some((line, _)) = rows.first().filter(|_| {
        rows.iter().all(|(_, fields)| !is_signed(fields, 1))
            && 2 * rows.iter().filter(|(_, fields)| is_signed(fields, 2)).count() > rows.len()
    }) {
        let unclear = Diagnostic::new(&file.around(line), "the sign stands third here, and second in a .sif file");
        return Err(unclear.help("add the header `source target sign`").into());
    }
    let mut scores = Vec::new();
    let mut further = Vec::new();
    for (line, fields) in &rows {
        let place = file.around(line);
        match fields[..] {
            [node] => graph.add_node(node, &place)?,
            [source, relation, target, ref others @ ..] => {
                graph.add(source, relation, target, None, &place)?;
                for &other in others {
                    // Where the genes are numbers, so are further targets.
                    let is_source = other.contains([':', '=']) && !target.contains([':', '=']);
                    if is_source || is_number(other) && !(is_number(target) && other.parse::<u64>().is_ok()) {
                        scores.push(other);
                    } else {
                        further.push(other);
                        graph.add(source, relation, other, None, &place)?;
                    }
                }
            }
            _ => refuse!(&place, "expected `source relation target`"),
        }
    }
    if let Some(first) = scores.first() {
        let scores = listed(scores.iter().unique().map(|score| format!("`{score}`")));
        graph.builder.warn(
            &file.around(first),
            format!("after a target these are taken as sources or scores, and left out: {scores}"),
        );
    }
    let ends: FxHashSet<_> = rows.iter().flat_map(|(_, fields)| fields.iter().step_by(2).take(2)).collect();
    if let Some(first) = further
        .first()
        .filter(|_| rows.iter().all(|(_, fields)| fields.len() > 3) && further.iter().all(|name| !ends.contains(name)))
    {
        let names = listed(further.iter().unique().map(|name| format!("`{name}`")));
        let doubt = format!("what follows a target is a further target, unless a header names the columns: {names}");
        graph.builder.warn(&file.around(first), doubt);
    }
    graph.build()
}
