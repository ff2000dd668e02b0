//! The project's own model file.

mod constraints;
mod states;
pub(super) mod value;
mod write;

use std::sync::Arc;

pub(super) use self::constraints::LAST_STEP;
use self::value::Json;
pub(super) use self::write::write;
pub(crate) use self::write::{constraint as constraint_json, rule as rule_json};
use crate::base::{Diagnostic, Place, Result, refuse};
use crate::model::Update;
use crate::model::{Builder, ComponentId, Family, Influence, Level, Network, Sign, Sketch};
use crate::question::{Constraint, Model};

const FORMAT: u64 = 1;

pub(super) fn read_model(file: &Place) -> Result<Model> {
    let tree = value::parse(file)?;
    let keys = [
        "format",
        "name",
        "description",
        "components",
        "influences",
        "initial",
        "update",
        "states",
        "constraints",
        "$schema",
    ];
    let top = Json::new(&tree, file).object("a model", &keys)?;
    check_format(top.get("format"))?;
    let mut builder = Builder::new(file);

    let mut rules = Vec::new();
    for entry in top.require("components")?.list()? {
        let component = entry.object(
            "a component",
            &["name", "label", "max", "input", "constant", "rule", "min_regulators", "max_regulators", "max_terms"],
        )?;
        let name = component.require("name")?;
        let max = component.get("max").map_or(Ok(1), |max| max.number())?;
        let id = builder.add_component(name.text()?, max, &name.place())?;
        builder.set_label(id, component.get("label").map_or(Ok(""), Json::text)?);
        let cap = |key| component.get(key).map(|most| most.number().map(|most| most as usize)).transpose();
        *builder.family(id) = Family {
            min_regulators: cap("min_regulators")?,
            max_regulators: cap("max_regulators")?,
            max_terms: cap("max_terms")?,
            dual: Vec::new(),
        };
        if component.flag("constant")? {
            builder.set_constant(id);
        }
        match (component.flag("input")?, component.get("rule")) {
            (true, Some(rule)) => refuse!(&rule.place(), "an input keeps its level, so it cannot have a rule"),
            (true, None) => builder.set_input(id),
            (false, rule) => rules.extend(rule.map(|rule| (id, rule))),
        }
    }
    for (id, rule) in rules {
        let levels = read_rule(&builder, id, rule)?;
        builder.set_rule(id, levels, &rule.place())?;
    }
    for entry in top.list("influences")? {
        let (influence, is_dual) = read_influence(&builder, entry)?;
        builder.family(influence.to).dual.extend(is_dual.then_some(influence.from));
        builder.add_influence(influence)?;
    }
    for (id, level) in top.get("initial").map_or(Ok(Vec::new()), |initial| start_levels(&builder, initial))? {
        builder.set_initial(id, level);
    }

    let mut network = builder.build()?;
    let text = |key| top.get(key).map(|value| value.text().map(str::to_owned)).transpose();
    network.name = text("name")?;
    network.description = text("description")?;
    if let Some(given) = top.get("update") {
        let name = given.text()?;
        let Some(update) = Update::ALL.into_iter().find(|update| update.name() == name) else {
            refuse!(&given.place(), "the update is \"asynchronous\", \"synchronous\" or \"most-permissive\"")
        };
        network.update = update;
    }
    let constraints = states::read_with(&mut network, top.get("states"), top.list("constraints")?)?;
    Ok(Model::new(network, constraints))
}

/// The named states of the file join those of `model`.
pub(super) fn read_constraints(model: &mut Arc<Model>, file: &Place) -> Result<Vec<Constraint>> {
    let tree = value::parse(file)?;
    let keys = ["format", "name", "description", "states", "constraints", "$schema"];
    let top = Json::new(&tree, file).object("a constraints file", &keys)?;
    check_format(top.get("format"))?;
    let entries = top.require("constraints")?.list()?;
    match top.get("states") {
        None => constraints::read(model, entries),
        states => states::read_with(Arc::make_mut(&mut Arc::make_mut(model).network), states, entries),
    }
}

fn check_format(format: Option<Json<'_>>) -> Result<()> {
    match format {
        Some(format) if format.number()? != FORMAT => {
            let unknown =
                Diagnostic::new(&format.place(), format!("this version of synth reads format {FORMAT} alone"));
            Err(unknown.help("a later version may read this file").into())
        }
        _ => Ok(()),
    }
}

fn read_rule(network: &Network, id: ComponentId, rule: Json<'_>) -> Result<Sketch> {
    let formula = |value: Json<'_>| network.parse_rule(value.text()?, &value.place());
    if !rule.is_object() {
        return Ok(vec![(1, formula(rule)?)]);
    }
    let mut levels = Sketch::new();
    for (key, place, value) in rule.entries()? {
        let Ok(number) = key.parse() else { refuse!(&place, "the keys of a rule are levels, such as \"1\"") };
        let level = network.level_of(id, number, &place)?;
        if levels.iter().any(|(given, _)| *given == level) {
            refuse!(&place, "level {level} is given twice");
        }
        levels.push((level, formula(value)?));
    }
    Ok(levels)
}

/// The influence, and whether it is dual.
fn read_influence(network: &Network, entry: Json<'_>) -> Result<(Influence, bool)> {
    let influence = entry.object("an influence", &["from", "to", "sign", "observable", "thresholds", "confidence"])?;
    let component = |key| influence.require(key).and_then(|name| network.find(name.text()?, &name.place()));
    let from = component("from")?;
    let to = component("to")?;
    let is_dual = matches!(influence.get("sign").map(Json::text).transpose()?, Some("dual" | "±"));
    let sign = match influence.get("sign").filter(|_| !is_dual) {
        None => None,
        Some(sign) if sign.text()? == "+" => Some(Sign::Positive),
        Some(sign) if sign.text()? == "-" => Some(Sign::Negative),
        Some(sign) => {
            refuse!(&sign.place(), "a sign is \"+\" or \"-\", or \"dual\" for both; leave it out if it is not known")
        }
    };
    let levels = |list: Json<'_>| list.list()?.into_iter().map(|each| level(network, from, each)).collect();
    let thresholds: Option<Vec<_>> = influence.get("thresholds").map(levels).transpose()?;
    let thresholds = thresholds.filter(|levels| !levels.is_empty());
    let observable = influence.flag("observable")?;
    let confidence = influence.get("confidence").map(Json::decimal).transpose()?;
    if confidence.is_some_and(|confidence| !(0.0..=1.0).contains(&confidence)) {
        refuse!(&influence.require("confidence")?.place(), "a confidence is a number from 0 to 1");
    }
    Ok((Influence { from, to, sign, observable, thresholds, confidence, place: entry.place() }, is_dual))
}

fn level(network: &Network, id: ComponentId, value: Json<'_>) -> Result<Level> {
    network.level_of(id, value.number()?, &value.place())
}

/// Reads levels such as `{"a": 1, "b": "*"}`, with `None` for `*`.
fn start_levels(network: &Network, levels: Json<'_>) -> Result<Vec<(ComponentId, Option<Level>)>> {
    let read = |(name, place, value): (&str, Place, Json<'_>)| {
        let id = network.find(name, &place)?;
        Ok((id, if value.is_star() { None } else { Some(level(network, id, value)?) }))
    };
    levels.entries()?.into_iter().map(read).collect()
}

pub(super) fn could_be(file: &Place) -> bool {
    let start = file.text().trim_start();
    ["{", "//", "/*"].iter().any(|opening| start.starts_with(opening))
        || start.starts_with('[') && file.name().to_lowercase().ends_with(".json")
}
