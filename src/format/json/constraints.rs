//! Constraints in JSON.

use super::value::{Json, Object};
use super::{level, start_levels};
use crate::error::{Diagnostic, Result, refuse};
use crate::model::{Constraint, Formula, Kind, Levels, MAX_WEIGHT, Model, Reach, Start, StateTest};

/// Each kind, with the keys that it takes beside `name` and `weight`.
const KINDS: [(&str, &[&str]); 7] = [
    ("reach", &["from", "fix", "avoid", "bound"]),
    ("never", &["from", "fix", "avoid", "bound"]),
    ("steady", &["fix"]),
    ("no_steady", &["fix"]),
    ("trap", &["fix"]),
    ("require", &[]),
    ("ctl", &["from", "fix"]),
];
const OPTIONS: [&str; 4] = ["from", "fix", "avoid", "bound"];

pub(super) fn read(model: &Model, entries: Vec<Json<'_>>) -> Result<Vec<Constraint>> {
    entries.into_iter().map(|entry| constraint(model, entry)).collect()
}

fn constraint(model: &Model, entry: Json<'_>) -> Result<Constraint> {
    let kinds = KINDS.map(|(kind, _)| kind);
    let object = entry.object("a constraint", &[&kinds[..], &OPTIONS, &["name", "weight"]].concat())?;
    let mut present = KINDS.iter().filter_map(|&(kind, takes)| Some((kind, takes, object.get(kind)?)));
    let Some((keyword, takes, value)) = present.next() else {
        let vague = Diagnostic::new(&entry.place(), "this constraint does not say what must hold");
        return Err(vague.help(format!("give one of: {}", kinds.join(", "))).into());
    };
    if let Some((other, _, value)) = present.next() {
        refuse!(&value.place(), "`{keyword}` and `{other}` must be two constraints");
    }
    if let Some((key, value)) =
        OPTIONS.iter().filter(|key| !takes.contains(key)).find_map(|key| Some((key, object.get(key)?)))
    {
        refuse!(&value.place(), "`{keyword}` takes no `{key}`");
    }

    let kind = match keyword {
        "reach" => Kind::Reach(reach(model, &object, value)?),
        "never" => Kind::Never(reach(model, &object, value)?),
        "steady" => Kind::Steady(formula(model, value)?),
        "no_steady" => Kind::NoSteady(formula(model, value)?),
        "trap" => Kind::Trap(levels(model, value)?),
        "require" => Kind::Require(model.parse_parameter_formula(value.text()?, &value.place())?),
        _ => Kind::Ctl(model.parse_ctl(value.text()?, &value.place())?, start(model, &object)?),
    };
    let mut constraint = Constraint::new(kind, &entry.place());
    constraint.fix = object.get("fix").map_or(Ok(Vec::new()), |fix| levels(model, fix))?;
    constraint.name = object.get("name").map(|name| name.text().map(str::to_owned)).transpose()?;
    if let Some(weight) = object.get("weight") {
        constraint.weight = weight.number()?;
        if !(1..=MAX_WEIGHT).contains(&constraint.weight) {
            refuse!(&weight.place(), "a weight is a whole number from 1 to {MAX_WEIGHT}");
        }
    }
    Ok(constraint)
}

fn reach(model: &Model, object: &Object<'_>, stops: Json<'_>) -> Result<Reach> {
    let series = if stops.is_list() { stops.list()? } else { vec![stops] };
    if series.is_empty() {
        refuse!(&stops.place(), "a series needs at least one formula");
    }
    Ok(Reach {
        stops: series.into_iter().map(|stop| formula(model, stop)).collect::<Result<_>>()?,
        from: start(model, object)?,
        avoid: object.get("avoid").map(|avoid| formula(model, avoid)).transpose()?,
        bound: object.get("bound").map(|bound| bound.number()).transpose()?.map(|bound| bound as usize),
    })
}

fn formula(model: &Model, value: Json<'_>) -> Result<Formula<StateTest>> {
    model.parse_state_formula(value.text()?, &value.place())
}

fn start(model: &Model, object: &Object<'_>) -> Result<Start> {
    match object.get("from") {
        None => Ok(Start::default()),
        Some(from) if from.is_star() => Ok(Start::Anywhere),
        Some(from) => start_levels(model, from).map(Start::Except),
    }
}

fn levels(model: &Model, levels: Json<'_>) -> Result<Levels> {
    let mut read = Vec::new();
    for (name, place, value) in levels.entries()? {
        let id = model.find(name, &place)?;
        read.push((id, level(model, id, value)?));
    }
    Ok(read)
}
