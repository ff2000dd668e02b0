//! Writing the model file, with a line for each component, influence and constraint.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::FORMAT;
use crate::logic::Formula;
use crate::model::{Behaviour, ComponentId, Influence, Level, NamedState, Network, Sign, Sketch, StateTest};
use crate::question::{Constraint, CtlFrom, Kind, Model, Moment, Require, Soft, Start, Steady, Trap, Weight};

pub(in crate::format) fn write(Model { network, constraints }: &Model) -> String {
    let list = |items: Vec<Value>| {
        (!items.is_empty()).then(|| format!("[\n    {}\n  ]", items.iter().map(spaced).join(",\n    ")))
    };
    // The soft formulas of a state stand with that state.
    let (measured, constraints): (Vec<_>, Vec<_>) =
        constraints.iter().partition(|it| matches!(it.kind, Kind::Measured(_)));
    let not_at_zero =
        network.ids().map(|id| (id, network[id].initial)).filter(|(_, level)| *level != Some(0)).collect_vec();
    let fields = [
        ("format", Some(FORMAT.to_string())),
        ("name", network.name.as_ref().map(|name| json!(name).to_string())),
        ("description", network.description.as_ref().map(|description| json!(description).to_string())),
        ("components", list(network.ids().map(|id| component(network, id)).collect())),
        ("influences", list(network.influences.iter().map(|each| influence(network, each)).collect())),
        ("initial", (!not_at_zero.is_empty()).then(|| spaced(&levels(network, not_at_zero)))),
        ("update", network.update.stated().map(|name| json!(name).to_string())),
        ("states", states(network, &measured)),
        ("constraints", list(constraints.iter().map(|each| constraint(network, each)).collect())),
    ];
    format!(
        "{{\n{}\n}}\n",
        fields.into_iter().filter_map(|(key, value)| Some(format!("  \"{key}\": {}", value?))).join(",\n")
    )
}

/// The named states, each with the soft formulas that some of the `measurements` have for it.
fn states(network: &Network, measurements: &[&Constraint]) -> Option<String> {
    let entry = |(at, state): (usize, &NamedState)| {
        let own = measurements.iter().filter(|each| matches!(&each.kind, Kind::Measured(it) if it.0 == at));
        let soft = own.flat_map(|each| each.soft.iter().cloned()).collect_vec();
        let formula = json!(network.print(&state.formula));
        let value = match soft_lists(network, &soft, 1) {
            None if !state.is_row => formula,
            soft => object([("formula", Some(formula)), ("soft", soft), ("row", state.is_row.then_some(json!(true)))]),
        };
        format!("{}: {}", json!(state.name), spaced(&value))
    };
    let is_shown =
        |&(at, state): &(usize, &NamedState)| network.states[at + 1..].iter().all(|it| it.name != state.name);
    let entries = network.states.iter().enumerate().filter(is_shown).map(entry).join(",\n    ");
    (!entries.is_empty()).then(|| format!("{{\n    {entries}\n  }}"))
}

/// A value on one line, with a space after each comma and colon, as a person would type it.
fn spaced(value: &Value) -> String {
    match value {
        Value::Array(items) => format!("[{}]", items.iter().map(spaced).join(", ")),
        Value::Object(fields) => {
            format!("{{{}}}", fields.iter().map(|(key, value)| format!("{}: {}", json!(key), spaced(value))).join(", "))
        }
        other => other.to_string(),
    }
}

/// An object of the fields that have a value.
fn object<const N: usize>(fields: [(&str, Option<Value>); N]) -> Value {
    fields.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
}

pub(crate) fn rule(network: &Network, rule: &Sketch) -> Value {
    match &rule[..] {
        [] => json!("false"),
        [(1, formula)] => json!(network.print(formula)),
        levels => levels.iter().map(|(level, formula)| (level.to_string(), network.print(formula))).collect(),
    }
}

fn component(network: &Network, id: ComponentId) -> Value {
    object([
        ("name", Some(json!(network[id].name))),
        ("label", network[id].label.as_ref().map(|label| json!(label))),
        ("max", (network[id].max > 1).then(|| json!(network[id].max))),
        ("input", matches!(network[id].behaviour, Behaviour::Input).then_some(json!(true))),
        ("constant", network[id].is_constant.then_some(json!(true))),
        ("rule", network.written_rule(id).map(|written| rule(network, &written))),
        ("min_regulators", network[id].family.min_regulators.map(Value::from)),
        ("max_regulators", network[id].family.max_regulators.map(Value::from)),
        ("max_terms", network[id].family.max_terms.map(Value::from)),
    ])
}

fn influence(network: &Network, influence: &Influence) -> Value {
    let dual = network.is_dual(influence).then(|| json!("dual"));
    object([
        ("from", Some(json!(network[influence.from].name))),
        ("to", Some(json!(network[influence.to].name))),
        ("sign", influence.sign.map(|sign| json!(if sign == Sign::Positive { "+" } else { "-" })).or(dual)),
        ("observable", influence.observable.then_some(json!(true))),
        ("thresholds", influence.thresholds.as_ref().map(|levels| json!(levels))),
        ("confidence", influence.confidence.map(Value::from)),
    ])
}

fn levels(network: &Network, levels: impl IntoIterator<Item = (ComponentId, impl Into<Option<Level>>)>) -> Value {
    let entry =
        |(id, level): (ComponentId, Option<Level>)| (network[id].name.clone(), level.map_or(json!("*"), Value::from));
    levels.into_iter().map(|(id, level)| entry((id, level.into()))).collect::<Map<_, _>>().into()
}

pub(crate) fn constraint(network: &Network, constraint: &Constraint) -> Value {
    let mut from = None;
    let mut avoid = None;
    let mut bound = None;
    let mut steps = &[][..];
    let mut start = None;
    let mut pulse = &[][..];
    let series = |waypoints: &[Formula<StateTest>]| match waypoints {
        [waypoint] => json!(network.print(waypoint)),
        waypoints => waypoints.iter().map(|waypoint| network.print(waypoint)).collect(),
    };
    let value = match &constraint.kind {
        Kind::Reach(reach) | Kind::Never(reach) => {
            from = Some(&reach.from);
            avoid = reach.avoid.as_ref();
            bound = reach.bound;
            steps = &reach.steps;
            series(&reach.waypoints)
        }
        Kind::Cycle(cycle) | Kind::NoCycle(cycle) => {
            from = Some(&cycle.from);
            series(&cycle.formulas)
        }
        Kind::Attractor(state) | Kind::NoAttractor(state) => json!(network.print(&state.0)),
        Kind::Fate(fate) => {
            from = Some(&fate.from);
            pulse = &fate.pulse;
            json!(network.print(&fate.formula))
        }
        Kind::Attractors(count) => object([("min", count.min.map(Value::from)), ("max", count.max.map(Value::from))]),
        Kind::TrapSpace(space) => levels(network, space.0.iter().copied()),
        Kind::Distinct(states) => states.0.iter().map(|&at| network.states[at].name.clone()).collect(),
        Kind::Measured(state) => json!(network.states[state.0].name),
        Kind::Steady(Steady(formula)) | Kind::NoSteady(Steady(formula)) => json!(network.print(formula)),
        Kind::Trap(Trap(inside)) => levels(network, inside.iter().copied()),
        Kind::Require(Require(formula)) => json!(network.print(formula)),
        Kind::Ctl(CtlFrom { formula, from: given, in_some_start }) => {
            from = Some(given);
            start = in_some_start.then(|| json!("some"));
            json!(network.print(formula))
        }
    };
    let from = from.and_then(|from| match from {
        Start::Anywhere => Some(json!("*")),
        Start::Named(at) => Some(json!(format!("@{}", network.states[*at].name))),
        Start::Except(given) => (!given.is_empty()).then(|| levels(network, given.iter().copied())),
    });
    let at_start = constraint.soft.iter().filter(|soft| soft.waypoint.is_none());
    let at_start =
        at_start.filter_map(|soft| Some((network[soft.measurement(network)?.0].name.clone(), json!(soft.weight))));
    let waypoints = if let Kind::Reach(reach) = &constraint.kind { reach.waypoints.len() } else { 1 };
    let label = |moment: &Moment| format!("{}{}", if moment.is_state { "@" } else { "" }, moment.label);
    object([
        ("name", constraint.name.as_ref().map(|name| json!(name))),
        (constraint.keyword(), Some(value)),
        ("from", from),
        ("fix", (!constraint.fix.is_empty()).then(|| levels(network, constraint.fix.iter().copied()))),
        ("pulse", (!pulse.is_empty()).then(|| levels(network, pulse.iter().copied()))),
        ("avoid", avoid.map(|avoid| json!(network.print(avoid)))),
        ("bound", bound.map(Value::from)),
        (
            "steps",
            (!steps.is_empty()).then(|| {
                steps
                    .iter()
                    .map(|&(first, last)| if first == last { json!(first) } else { json!([first, last]) })
                    .collect()
            }),
        ),
        ("start", start),
        ("weight", (constraint.weight != Weight::ONE).then(|| json!(constraint.weight))),
        ("soft", soft_lists(network, &constraint.soft, waypoints)),
        ("soft_from", Some(Map::from_iter(at_start)).filter(|all| !all.is_empty()).map(Value::from)),
        ("rows", (!constraint.moments.is_empty()).then(|| constraint.moments.iter().map(label).collect())),
    ])
}

fn soft_lists(network: &Network, soft: &[Soft], waypoints: usize) -> Option<Value> {
    let mut lists = vec![Map::new(); waypoints];
    for (waypoint, soft) in soft.iter().filter_map(|soft| Some((soft.waypoint?, soft))) {
        // Two formulas may be printed alike, and the keys must differ.
        let mut key = network.print(&soft.formula);
        while lists[waypoint].contains_key(&key) {
            key.push(' ');
        }
        lists[waypoint].insert(key, json!(soft.weight));
    }
    let is_any = lists.iter().any(|list| !list.is_empty());
    is_any.then(|| if waypoints == 1 { lists.remove(0).into() } else { lists.into_iter().collect() })
}
