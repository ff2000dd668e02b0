//! The JSON of BioModelAnalyzer. A variable has a range of levels, and a formula that calculates its target from the
//! levels of others, each scaled to that range. All variables move at once.

mod formula;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::arithmetic::{Number, Values};
use super::edges::{Edge, Edges};
use super::writing::unused;
use crate::base::{Place, Result, refuse};
use crate::format::json::value::{Json, parse};
use crate::model::{Builder, ComponentId, Level, Network, Sign, Update};

struct Variable<'a> {
    /// Its `Id` in the file.
    number: u64,
    name: &'a str,
    range: (f64, f64),
    formula: Option<(&'a str, Place)>,
    regulators: Vec<(ComponentId, Sign)>,
}

pub(super) fn could_be(file: &Place) -> bool {
    let has = |json: Json<'_>, key: &str| json.field(key).ok().flatten().is_some();
    ["\"Model\"", "\"model\"", "\"Variables\"", "\"variables\""].iter().any(|key| file.text().contains(key))
        && parse(file).is_ok_and(|tree| {
            let top = Json::new(&tree, file);
            (has(top, "model") || has(top, "variables")) && !has(top, "components")
        })
}

fn list<'a>(object: Option<Json<'a>>, key: &str) -> Result<Vec<Json<'a>>> {
    object.map_or(Ok(None), |object| object.field(key))?.map_or(Ok(Vec::new()), Json::list)
}

fn text<'a>(object: Json<'a>, key: &str) -> Result<Option<(&'a str, Place)>> {
    let Some(value) = object.field(key)? else { return Ok(None) };
    Ok(Some((value.text()?, value.place())).filter(|(text, _)| !text.trim().is_empty()))
}

/// The number at the first of `keys` that is there. It may stand in quotes.
fn number(object: Json<'_>, keys: &[&str]) -> Result<u64> {
    let Some(value) = keys.iter().filter_map(|key| object.field(key).transpose()).next().transpose()? else {
        refuse!(&object.place().part(0..1), "this needs `{}`", keys[0])
    };
    value.text().ok().and_then(|text| text.trim().parse().ok()).map_or_else(|| value.number(), Ok)
}

pub(super) fn read(file: &Place) -> Result<Network> {
    let tree = parse(file)?;
    // Some tools save the model alone, with no layout around it.
    let model = Json::new(&tree, file).field("Model")?.or(Some(Json::new(&tree, file)));
    let layout = Json::new(&tree, file).field("Layout")?;
    let drawn = list(layout, "Variables")?.into_iter().map(|each| Ok((number(each, &["Id"])?, text(each, "Name")?)));
    let drawn = drawn.collect::<Result<FxHashMap<_, _>>>()?;
    let entries = list(model, "Variables")?;
    let mut variables = Vec::new();
    for &entry in &entries {
        let own = number(entry, &["Id"])?;
        let name =
            text(entry, "Name")?.or_else(|| drawn.get(&own).cloned().flatten()).map_or("", |(name, _)| name.trim());
        let range = (number(entry, &["RangeFrom"])? as f64, number(entry, &["RangeTo"])? as f64);
        if range.0 > range.1 {
            refuse!(&entry.place(), "the range of this variable is empty");
        }
        let formula = text(entry, "Formula")?
            .filter(|(text, _)| !text.replace(' ', "").eq_ignore_ascii_case("avg(pos)-avg(neg)"));
        variables.push(Variable { number: own, name, range, formula, regulators: Vec::new() });
    }
    let mut builder = Builder::new(file);
    let mut edges = Edges::default();
    let mut ids = FxHashMap::default();
    let repeats = variables.iter().counts_by(|each| each.name);
    let mut taken = variables.iter().map(|each| each.name.to_owned()).collect();
    for (variable, entry) in variables.iter().zip(&entries) {
        // The same protein in two cells has one name.
        let is_own = repeats[variable.name] == 1 && !variable.name.is_empty();
        let name = if is_own {
            variable.name.to_owned()
        } else {
            unused(format!("{}_{}", variable.name, variable.number), &mut taken)
        };
        let id = builder.add_component(&name, (variable.range.1 as u64).max(1), &entry.place())?;
        builder.set_label(id, variable.name);
        builder.set_initial(id, Some(variable.range.0 as Level));
        if ids.insert(variable.number, id).is_some() {
            refuse!(&entry.place(), "another variable has the `Id` {} too", variable.number);
        }
    }
    for entry in list(model, "Relationships")? {
        let end = |keys: [&str; 2]| match ids.get(&number(entry, &keys)?) {
            Some(&id) => Result::<_>::Ok(id),
            None => refuse!(&entry.place(), "no variable has the `Id` in `{}`", keys[0]),
        };
        let from = end(["FromVariable", "FromVariableId"])?;
        let to = end(["ToVariable", "ToVariableId"])?;
        let kind = entry.field("Type")?.map(|kind| kind.place().text().to_lowercase());
        let sign = match kind.as_deref() {
            Some("activator" | "0") => Sign::Positive,
            Some("inhibitor" | "1") => Sign::Negative,
            _ => refuse!(&entry.place(), "the `Type` of a relationship is Activator or Inhibitor"),
        };
        variables[to].regulators.push((from, sign));
        edges.add(from, to, Edge::new(Some(sign), &entry.place()));
    }
    for id in builder.ids() {
        let variable = &variables[id];
        let place = builder[id].place.clone();
        let target = match &variable.formula {
            Some((text, place)) => formula::parse(text, place, &variables, id)?,
            None => default_target(&variables, id),
        };
        let values = Values::new(&builder, &target, &place)?;
        let (lowest, highest) = variable.range;
        let reaches =
            |level: Level| values.such_that(|value| (value + 0.5).floor().clamp(lowest, highest) >= level.into());
        let levels = (1..=builder[id].max).map(|level| Ok((level, reaches(level)?))).collect::<Result<Vec<_>>>()?;
        builder.set_rule(id, levels, &place)?;
    }
    warn_of_surprises(&mut builder, &variables);
    let mut network = edges.build(builder)?;
    network.update = Update::Synchronous;
    network.name = model.map_or(Ok(None), |model| text(model, "Name"))?.map(|(name, _)| name.to_owned());
    Ok(network)
}

/// The level of `regulator` as the formula of `target` sees it.
fn scaled(variables: &[Variable<'_>], regulator: ComponentId, target: ComponentId) -> Number {
    let (from, to) = variables[regulator].range;
    let (lowest, highest) = variables[target].range;
    if from == to {
        return Number::Constant(from);
    }
    let constants = [from, to, (highest - lowest) / (to - from), lowest].map(Number::Constant);
    let scale = |it: &[f64]| (it[0].clamp(it[1], it[2]) - it[1]) * it[3] + it[4];
    Number::Apply(scale, [Number::Level(regulator)].into_iter().chain(constants).collect())
}

/// With no formula, the target is the mean of the activators less that of the inhibitors.
fn default_target(variables: &[Variable<'_>], target: ComponentId) -> Number {
    let mean = |sign| {
        let chosen = variables[target].regulators.iter().filter(|(_, own)| *own == sign);
        Number::Apply(formula::mean, chosen.map(|&(regulator, _)| scaled(variables, regulator, target)).collect())
    };
    Number::Apply(|it| it[0] - it[1], vec![mean(Sign::Positive), mean(Sign::Negative)])
}

fn warn_of_surprises(builder: &mut Builder, variables: &[Variable<'_>]) {
    builder.warn_of("with inhibitors alone and no formula, these stay at their lowest level, as in BMA", |_, id| {
        let Variable { formula, regulators, .. } = &variables[id];
        formula.is_none() && !regulators.is_empty() && regulators.iter().all(|(_, sign)| *sign == Sign::Negative)
    });
    let is_widened = |_: &Network, id: ComponentId| variables[id].range.0 > 0.0 || variables[id].range.1 == 0.0;
    builder.warn_of("these get levels outside their range, which only a start state can have", is_widened);
}
