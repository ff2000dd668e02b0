//! Pawn's `.prn`: nodes `a:0/2`, then edges `a>2;b:o+`, then bounds on parameters `b|a:2=1`.

use super::edges::{Edge, Edges};
use crate::base::{Diagnostic, Place, Result, refuse};
use crate::format::text::{content_lines, whole_number};
use crate::logic::Formula;
use crate::model::{Builder, Comparison, ComponentId, Level, Network, ParameterTest, Sign};
use crate::question::{Constraint, Kind, Model, Require};

pub(super) fn could_be(line: &str) -> bool {
    let is_bound = line.split_once('|').is_some_and(|(name, rest)| is_name(name) && rest.contains(['=', '<', '>']));
    is_node(line) || is_bound || is_edge(line)
}

fn is_name(text: &str) -> bool {
    !text.trim().is_empty() && !text.trim().contains([',', ';', ':', '$', '\t', ' '])
}

/// A row of a table can look like an edge, but not like a node.
pub(super) fn is_node(line: &str) -> bool {
    line.rsplit_once(':')
        .is_some_and(|(name, levels)| is_name(name) && levels.split('/').all(|level| whole_number(level).is_some()))
}

fn is_edge(line: &str) -> bool {
    let (ends, flags) = line.rsplit_once(':').unwrap_or((line, ""));
    ends.split_once(';').is_some_and(|(source, target)| is_name(source) && is_name(target))
        && flags.chars().all(|c| "+-oO ".contains(c))
}

pub(super) fn read(file: &Place) -> Result<Model> {
    let mut builder = Builder::new(file);
    let mut edges = Edges::default();
    let mut bounds = Vec::new();
    for line in content_lines(file) {
        let (ends, flags) = line.rsplit_once(':').unwrap_or((line, ""));
        if let Some(bound) = line.split_once('|') {
            bounds.push((line, bound));
        } else if let Some((source, target)) = ends.split_once(';') {
            let (source, threshold) =
                source.split_once('>').map_or((source, None), |(source, level)| (source, Some(level)));
            let from = find(&builder, source, file)?;
            let to = find(&builder, target, file)?;
            let mut edge = edge(flags, file)?;
            edge.place = file.around(line);
            if let Some(text) = threshold {
                edge.thresholds.push(level(&builder, from, text, file)?.into());
            }
            edges.add(from, to, edge);
        } else {
            let (initial, max) = flags.split_once('/').unwrap_or((flags, "1"));
            let Some(max) = whole_number(max).filter(|_| !flags.is_empty()) else {
                refuse!(&file.around(line), "expected a node, `name:initial/max`")
            };
            let id = builder.add_component(ends.trim(), max, &file.around(ends))?;
            builder.set_initial(id, Some(level(&builder, id, initial, file)?));
        }
    }
    for id in builder.ids().filter(|&id| !edges.reach(id)) {
        builder.set_input(id);
    }
    let mut network = edges.build(builder)?;
    let mut constraints = Vec::new();
    for (line, (target, rest)) in bounds {
        let test = parameter_test(&network, target, rest, file)?;
        let below_top = |&(id, level): &(ComponentId, Level)| {
            let mut regulators = network.unknown(test.component).into_iter().flat_map(|each| &each.regulators);
            regulators.any(|each| {
                each.component == id && each.thresholds.len() < each.max.into() && (1..each.max).contains(&level)
            })
        };
        if test.regulators.iter().any(below_top) {
            let doubt = "this bound is applied at the levels that it gives; across a threshold, Pawn knows only 0 and the highest level";
            network.warnings.push(Diagnostic::new(&file.around(line), doubt));
        }
        constraints.push(Constraint::new(Kind::Require(Require(Formula::Atom(test))), &file.around(line)));
    }
    Ok(Model::new(network, constraints))
}

/// Finds a node by its name, or else by its position, counted from 0.
fn find(network: &Network, name: &str, file: &Place) -> Result<ComponentId> {
    let by_number = whole_number(name).and_then(|number| network.ids().nth(number as usize));
    network.find(name.trim(), &file.around(name)).or_else(|error| by_number.ok_or(error))
}

fn level(network: &Network, id: ComponentId, text: &str, file: &Place) -> Result<Level> {
    let Some(number) = whole_number(text) else { refuse!(&file.around(text), "expected a level here") };
    network.level_of(id, number, &file.around(text))
}

fn edge(flags: &str, file: &Place) -> Result<Edge> {
    let place = file.around(flags);
    let sign = match (flags.contains('+'), flags.contains('-')) {
        _ if flags.contains(|c| !"+-oO ".contains(c)) => refuse!(&place, "the flags of an edge are `+`, `-` and `o`"),
        (true, true) => refuse!(&place, "an edge cannot be both `+` and `-`"),
        (true, false) => Some(Sign::Positive),
        (false, minus) => minus.then_some(Sign::Negative),
    };
    Ok(Edge { observable: flags.contains(['o', 'O']), ..Edge::new(sign, &place) })
}

/// Reads a bound on a parameter. A listed regulator is at 1 unless a level follows it, and the others are at 0. In this
/// format `<` means at most, and `>` at least.
fn parameter_test(network: &Network, target: &str, rest: &str, file: &Place) -> Result<ParameterTest> {
    let component = find(network, target, file)?;
    let Some(unknown) = network.unknown(component) else {
        refuse!(&file.around(target), "`{target}` has no regulators, and so no parameters")
    };
    let Some(at) = rest.find(['=', '<', '>']) else {
        refuse!(&file.around(rest), "expected `=`, `<` or `>`, and a level")
    };
    let mut regulators: Vec<_> = unknown.regulators.iter().map(|each| (each.component, 0)).collect();
    for listed in rest[..at].split(';').filter(|listed| !listed.trim().is_empty()) {
        let (name, given) = listed.split_once(':').map_or((listed, None), |(name, level)| (name, Some(level)));
        let id = find(network, name, file)?;
        let Some(position) = regulators.iter().position(|&(each, _)| each == id) else {
            refuse!(&file.around(name), "`{name}` does not regulate `{target}`");
        };
        regulators[position].1 = given.map_or(Ok(1), |text| level(network, id, text, file))?;
    }
    let comparison = match &rest[at..=at] {
        "=" => Comparison::Equal,
        "<" => Comparison::AtMost,
        _ => Comparison::AtLeast,
    };
    Ok(ParameterTest { component, regulators, comparison, level: level(network, component, &rest[at + 1..], file)? })
}
