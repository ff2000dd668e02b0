//! Pawn's `.prn`: nodes `a:0/2`, then edges `a>2;b:o+`, then bounds on parameters `b|a:2=1`.

use super::edges::{Edge, Edges};
use super::text::{content_lines, whole_number};
use crate::error::{Result, refuse};
use crate::model::{Builder, Comparison, ComponentId, Constraint, Formula, Kind, Level, Model, ParameterTest, Sign};
use crate::place::Place;

pub(super) fn could_be(line: &str) -> bool {
    !line.starts_with('$') && !line.contains(',') && line.contains([':', ';'])
}

pub(super) fn read(file: &Place) -> Result<Model> {
    let (mut builder, mut edges, mut bounds) = (Builder::new(file), Edges::default(), Vec::new());
    for line in content_lines(file) {
        let (ends, flags) = line.rsplit_once(':').unwrap_or((line, ""));
        if let Some(bound) = line.split_once('|') {
            bounds.push((line, bound));
        } else if let Some((source, target)) = ends.split_once(';') {
            let (source, threshold) =
                source.split_once('>').map_or((source, None), |(source, level)| (source, Some(level)));
            let (from, to) = (find(&builder, source, file)?, find(&builder, target, file)?);
            let mut edge = edge(flags, file)?;
            edge.place = file.around(line);
            if let Some(text) = threshold {
                let level @ 1.. = level(&builder, from, text, file)? else {
                    refuse!(&file.around(text), "a threshold is 1 or more")
                };
                edge.thresholds.push(level.into());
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
    builder.ids().filter(|&id| !edges.reach(id)).for_each(|id| builder.set_input(id));
    let mut model = edges.build(builder)?;
    for (line, (target, rest)) in bounds {
        let test = parameter_test(&model, target, rest, file)?;
        model.constraints.push(Constraint::new(Kind::Require(Formula::Atom(test)), &file.around(line)));
    }
    Ok(model)
}

fn find(model: &Model, name: &str, file: &Place) -> Result<ComponentId> {
    model.find(name.trim(), &file.around(name))
}

fn level(model: &Model, id: ComponentId, text: &str, file: &Place) -> Result<Level> {
    let Some(number) = whole_number(text) else { refuse!(&file.around(text), "expected a level here") };
    model.level_of(id, number, &file.around(text))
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

/// A listed regulator is just active unless a level follows; the others are at 0. `<` and `>` include the level.
fn parameter_test(model: &Model, target: &str, rest: &str, file: &Place) -> Result<ParameterTest> {
    let component = find(model, target, file)?;
    let Some(table) = model.table(component) else {
        refuse!(&file.around(target), "`{target}` has no regulators, and so no parameters")
    };
    let Some(at) = rest.find(['=', '<', '>']) else {
        refuse!(&file.around(rest), "expected `=`, `<` or `>`, and a level")
    };
    let mut regulators: Vec<_> = table.levels_in(0).collect();
    for listed in rest[..at].split(';').filter(|listed| !listed.trim().is_empty()) {
        let (name, given) = listed.split_once(':').map_or((listed, None), |(name, level)| (name, Some(level)));
        let id = find(model, name, file)?;
        let Some(position) = regulators.iter().position(|&(each, _)| each == id) else {
            refuse!(&file.around(name), "`{name}` does not regulate `{target}`");
        };
        regulators[position].1 =
            given.map_or(Ok(table.regulators[position].thresholds[0]), |text| level(model, id, text, file))?;
    }
    let comparison = match &rest[at..=at] {
        "=" => Comparison::Equal,
        "<" => Comparison::AtMost,
        _ => Comparison::AtLeast,
    };
    Ok(ParameterTest { component, regulators, comparison, level: level(model, component, &rest[at + 1..], file)? })
}
