//! Writing the model file, with a line for each component, influence and constraint.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::FORMAT;
use crate::model::{Behaviour, ComponentId, Constraint, Influence, Kind, Level, Model, Sign, Start};

pub(in crate::format) fn write(model: &Model) -> String {
    let list = |items: Vec<Value>| {
        (!items.is_empty()).then(|| format!("[\n    {}\n  ]", items.iter().map(spaced).join(",\n    ")))
    };
    let raised = model.ids().map(|id| (id, model[id].initial)).filter(|(_, level)| *level != Some(0)).collect_vec();
    let fields = [
        ("format", Some(FORMAT.to_string())),
        ("name", model.name.as_ref().map(|name| json!(name).to_string())),
        ("description", model.description.as_ref().map(|description| json!(description).to_string())),
        ("components", list(model.ids().map(|id| component(model, id)).collect())),
        ("influences", list(model.influences.iter().map(|each| influence(model, each)).collect())),
        ("initial", (!raised.is_empty()).then(|| spaced(&levels(model, raised)))),
        ("constraints", list(model.constraints.iter().map(|each| constraint(model, each)).collect())),
    ];
    format!(
        "{{\n{}\n}}\n",
        fields.into_iter().filter_map(|(key, value)| Some(format!("  \"{key}\": {}", value?))).join(",\n")
    )
}

/// On one line, as a person would type it.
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

fn component(model: &Model, id: ComponentId) -> Value {
    let rule = model.written_rule(id).map(|rule| match &rule[..] {
        [] => json!("false"),
        [(1, formula)] => json!(model.print(formula)),
        levels => levels.iter().map(|(level, formula)| (level.to_string(), model.print(formula))).collect(),
    });
    object([
        ("name", Some(json!(model[id].name))),
        ("max", (model[id].max > 1).then(|| json!(model[id].max))),
        ("input", matches!(model[id].behaviour, Behaviour::Input).then_some(json!(true))),
        ("rule", rule),
    ])
}

fn influence(model: &Model, influence: &Influence) -> Value {
    object([
        ("from", Some(json!(model[influence.from].name))),
        ("to", Some(json!(model[influence.to].name))),
        ("sign", influence.sign.map(|sign| json!(if sign == Sign::Positive { "+" } else { "-" }))),
        ("observable", influence.observable.then_some(json!(true))),
        ("thresholds", influence.thresholds.as_ref().map(|levels| json!(levels))),
    ])
}

fn levels(model: &Model, levels: impl IntoIterator<Item = (ComponentId, impl Into<Option<Level>>)>) -> Value {
    let entry =
        |(id, level): (ComponentId, Option<Level>)| (model[id].name.clone(), level.map_or(json!("*"), Value::from));
    levels.into_iter().map(|(id, level)| entry((id, level.into()))).collect::<Map<_, _>>().into()
}

pub(crate) fn constraint(model: &Model, constraint: &Constraint) -> Value {
    let (mut from, mut avoid, mut bound) = (None, None, None);
    let value = match &constraint.kind {
        Kind::Reach(reach) | Kind::Never(reach) => {
            (from, avoid, bound) = (Some(&reach.from), reach.avoid.as_ref(), reach.bound);
            match &reach.stops[..] {
                [stop] => json!(model.print(stop)),
                stops => stops.iter().map(|stop| model.print(stop)).collect(),
            }
        }
        Kind::Steady(formula) | Kind::NoSteady(formula) => json!(model.print(formula)),
        Kind::Trap(inside) => levels(model, inside.iter().copied()),
        Kind::Require(formula) => json!(model.print(formula)),
        Kind::Ctl(formula, start) => {
            from = Some(start);
            json!(model.print(formula))
        }
    };
    let from = from.and_then(|from| match from {
        Start::Anywhere => Some(json!("*")),
        Start::Except(given) => (!given.is_empty()).then(|| levels(model, given.iter().copied())),
    });
    object([
        ("name", constraint.name.as_ref().map(|name| json!(name))),
        (constraint.keyword(), Some(value)),
        ("from", from),
        ("fix", (!constraint.fix.is_empty()).then(|| levels(model, constraint.fix.iter().copied()))),
        ("avoid", avoid.map(|avoid| json!(model.print(avoid)))),
        ("bound", bound.map(Value::from)),
        ("weight", (constraint.weight != 1).then(|| json!(constraint.weight))),
    ])
}
