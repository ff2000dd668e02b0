//! The JSON of Biodivine Sketchbook: a Boolean network with partial rules, datasets, and properties of its dynamics.

use itertools::Itertools;

use super::edges::{Edge, Edges};
use super::expression;
use crate::base::{Diagnostic, Place, Result, refuse};
use crate::format::json::value::{Json, parse};
use crate::logic::Formula;
use crate::model::{Builder, Comparison, LevelTest, Levels, Network, Sign, StateTest, Term};
use crate::question::{AttractorCount, Constraint, InAttractor, Kind, Model, Reach, Start, Steady, Trap};

pub(super) fn could_be(file: &Place) -> bool {
    let has_regulations = |top: Json<'_>| top.field("model").ok()??.field("regulations").ok()?.map(drop);
    file.text().contains("\"regulations\"")
        && parse(file).is_ok_and(|tree| has_regulations(Json::new(&tree, file)).is_some())
}

fn required<'a>(object: Json<'a>, key: &str) -> Result<Json<'a>> {
    let Some(value) = object.field(key)? else { refuse!(&object.place().part(0..1), "this needs `{key}`") };
    Ok(value)
}

fn list<'a>(object: Json<'a>, key: &str) -> Result<Vec<Json<'a>>> {
    object.field(key)?.map_or(Ok(Vec::new()), Json::list)
}

/// The text at `key`, which is empty if there is none.
fn text<'a>(object: Json<'a>, key: &str) -> Result<&'a str> {
    object.field(key)?.map_or(Ok(""), |value| value.text().map(str::trim))
}

/// The one of `entries` whose `id` is the text of `reference`.
fn with_id<'a>(entries: Vec<Json<'a>>, reference: Json<'_>) -> Result<Json<'a>> {
    for entry in entries {
        if text(entry, "id")? == reference.text()? {
            return Ok(entry);
        }
    }
    refuse!(&reference.place(), "nothing in this file has this `id`")
}

fn left_out(entry: Json<'_>, why: &str) -> Result<Diagnostic> {
    let message =
        format!("`{}` is left out, since {why}; there may be more solutions than in Sketchbook", text(entry, "id")?);
    Ok(Diagnostic::new(&entry.field("id")?.unwrap_or(entry).place(), message))
}

pub(super) fn read(file: &Place) -> Result<Model> {
    let tree = parse(file)?;
    let top = Json::new(&tree, file);
    let model = required(top, "model")?;
    let mut network = network(model, file)?;
    for function in list(model, "uninterpreted_fns")? {
        if !text(function, "expression")?.is_empty() {
            network.warnings.push(left_out(function, "a function's own expression is not read, and it stays unknown")?);
        }
    }
    let regulations = list(model, "regulations")?;
    for property in list(top, "stat_properties")? {
        if !repeats_regulation(property, &regulations)? {
            network.warnings.push(left_out(property, "synth has no such constraint on rules")?);
        }
    }
    let mut constraints = Vec::new();
    for property in list(top, "dyn_properties")? {
        let Some(kinds) = kinds(&network, top, property)? else {
            network.warnings.push(left_out(property, "synth has no such constraint on the dynamics")?);
            continue;
        };
        let fix = perturbation(&network, top, property)?;
        let id = required(property, "id")?;
        for (observation, kind) in kinds {
            let name = [id.text()?, observation].into_iter().filter(|part| !part.is_empty()).join(", ");
            constraints.push(Constraint { name: Some(name), fix: fix.clone(), ..Constraint::new(kind, &id.place()) });
        }
    }
    Ok(Model::new(network, constraints))
}

fn network(model: Json<'_>, file: &Place) -> Result<Network> {
    let mut builder = Builder::new(file);
    let variables = list(model, "variables")?;
    for &variable in &variables {
        let name = required(variable, "id")?;
        let id = builder.add_component(name.text()?, 1, &name.place())?;
        builder.set_label(id, text(variable, "name")?);
    }
    for (id, variable) in builder.ids().zip(variables) {
        if text(variable, "update_fn")?.is_empty() {
            continue;
        }
        let rule = required(variable, "update_fn")?;
        let formula = expression::parse(rule.text()?, &rule.place(), &mut |word, arguments, _| {
            Ok(match (builder.id_of(word), expression::constant(word), arguments) {
                (Some(regulator), _, None) => expression::active(&builder, regulator),
                (_, Some(constant), None) => constant,
                (_, _, arguments) => Formula::Atom(Term::Call(
                    word.into(),
                    arguments.into_iter().flatten().map(|(_, each)| each).collect(),
                )),
            })
        })?;
        builder.set_rule(id, vec![(1, formula)], &rule.place())?;
    }
    let mut edges = Edges::default();
    for regulation in list(model, "regulations")? {
        let end = |key| required(regulation, key).and_then(|name| builder.find(name.text()?, &name.place()));
        let from = end("regulator")?;
        let to = end("target")?;
        let place = regulation.place();
        let (sign, is_dual) = match text(regulation, "sign")? {
            "Activation" => (Some(Sign::Positive), false),
            "Inhibition" => (Some(Sign::Negative), false),
            "Dual" => (None, true),
            "Unknown" | "" => (None, false),
            _ => refuse!(&place, "the `sign` of a regulation is Activation, Inhibition, Dual or Unknown"),
        };
        let observable = match text(regulation, "essential")? {
            "True" => true,
            "Unknown" | "" => false,
            // A regulator that must have no effect is as good as none.
            "False" if builder.written_rule(to).is_none() => continue,
            "False" => {
                builder.warn(&place, "that this regulator has no effect is left out, since its target has a rule");
                false
            }
            _ => refuse!(&place, "`essential` is True, False or Unknown"),
        };
        edges.add(from, to, Edge { observable, is_dual, ..Edge::new(sign, &place) });
    }
    edges.build(builder)
}

/// Sketchbook makes a static property of each regulation's sign, and of whether it is essential.
fn repeats_regulation(property: Json<'_>, regulations: &[Json<'_>]) -> Result<bool> {
    let key = match text(property, "variant")? {
        "RegulationEssential" => "essential",
        "RegulationMonotonic" => "sign",
        _ => return Ok(false),
    };
    let said = [text(property, "input")?, text(property, "target")?, text(property, "value")?];
    for &regulation in regulations {
        if said == [text(regulation, "regulator")?, text(regulation, "target")?, text(regulation, key)?] {
            return Ok(true);
        }
    }
    Ok(false)
}

/// What a dynamic property comes to, each with the id of its observation; `None` if it cannot be stated.
fn kinds<'a>(network: &Network, top: Json<'a>, property: Json<'a>) -> Result<Option<Vec<(&'a str, Kind)>>> {
    let formula = |levels: &Levels| {
        let test = |&(id, level)| Formula::Atom(StateTest::Level(LevelTest::new(id, Comparison::Equal, level)));
        Formula::all(levels.iter().map(test))
    };
    let each = |kind: &dyn Fn(&Levels) -> Kind| {
        let observed = observations(network, top, property)?;
        Result::<_>::Ok(observed.iter().map(|(name, levels)| (*name, kind(levels))).collect_vec())
    };
    let is_set = |key| property.field(key).map(|value| value.is_some_and(Json::is_true));
    Ok(Some(match text(property, "variant")? {
        "ExistsFixedPoint" => each(&|levels| Kind::Steady(Steady(formula(levels))))?,
        "HasAttractor" => each(&|levels| Kind::Attractor(InAttractor(formula(levels))))?,
        "ExistsTrapSpace" if !is_set("minimal")? && !is_set("nonpercolable")? => {
            each(&|levels| Kind::Trap(Trap(levels.clone())))?
        }
        "ExistsTrajectory" => {
            let waypoints = observations(network, top, property)?.iter().map(|(_, levels)| formula(levels)).collect();
            vec![("", Kind::Reach(Reach { waypoints, from: Start::Anywhere, ..Reach::default() }))]
        }
        "AttractorCount" => {
            let limit = |key| required(property, key)?.number().map(|limit| Some(limit as usize));
            vec![("", Kind::Attractors(AttractorCount { min: limit("minimal")?, max: limit("maximal")? }))]
        }
        _ => return Ok(None),
    }))
}

/// The one observation that `property` names, or else all of its dataset.
fn observations<'a>(network: &Network, top: Json<'a>, property: Json<'a>) -> Result<Vec<(&'a str, Levels)>> {
    let dataset = with_id(list(top, "datasets")?, required(property, "dataset")?)?;
    let variables = list(dataset, "variables")?;
    let mut chosen = list(dataset, "observations")?;
    if let Some(one) = property.field("observation")? {
        chosen = vec![with_id(chosen, one)?];
    }
    if chosen.is_empty() {
        refuse!(&required(dataset, "id")?.place(), "this dataset has no observation");
    }
    let read = |observation: Json<'a>| {
        let values = required(observation, "values")?;
        let marks = values.text()?;
        if marks.len() != variables.len() || marks.contains(|mark| !"01*".contains(mark)) {
            refuse!(&values.place(), "expected 0, 1 or * for each of the dataset's {} variables", variables.len());
        }
        let mut levels = Levels::new();
        for (name, mark) in variables.iter().zip(marks.chars()).filter(|(_, mark)| *mark != '*') {
            levels.push((network.find(name.text()?, &name.place())?, (mark == '1').into()));
        }
        levels.sort_unstable();
        Ok((text(observation, "id")?, levels))
    };
    chosen.into_iter().map(read).collect()
}

fn perturbation(network: &Network, top: Json<'_>, property: Json<'_>) -> Result<Levels> {
    let Some(applied) = property.field("applied_perturbation")? else { return Ok(Levels::new()) };
    let held = |pair: Json<'_>| match pair.list()?[..] {
        [name, value] => Ok((network.find(name.text()?, &name.place())?, value.is_true().into())),
        _ => refuse!(&pair.place(), "expected a variable and its value"),
    };
    list(with_id(list(top, "perturbations")?, applied)?, "perturbed_vars")?.into_iter().map(held).collect()
}
