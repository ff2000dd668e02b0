//! Constraints in JSON.

use super::value::{Json, Object};
use super::{level, start_levels};
use crate::base::{Diagnostic, Place, Result, refuse};
use crate::logic::Formula;
use crate::model::{Levels, Network, StateTest};
use crate::question::{
    AttractorCount, Constraint, CtlFrom, Cycle, Distinct, Fate, InAttractor, Kind, Measured, Moment, Reach, Require,
    Soft, Start, Steady, Trap, TrapSpace, Weight, Window,
};

/// A synchronous run is worked out step by step up to its last one.
pub(in crate::format) const LAST_STEP: u64 = 100_000;

/// Each kind, with the keys that it takes beside `name` and `weight`.
const KINDS: [(&str, &[&str]); 16] = [
    ("reach", &["from", "fix", "avoid", "bound", "steps", "soft", "soft_from", "rows"]),
    ("never", &["from", "fix", "avoid", "bound", "steps"]),
    ("steady", &["fix", "soft", "rows"]),
    ("no_steady", &["fix"]),
    ("trap", &["fix"]),
    ("require", &[]),
    ("ctl", &["from", "fix", "start"]),
    ("attractor", &["fix", "rows"]),
    ("no_attractor", &["fix"]),
    ("attractors", &["fix"]),
    ("cycle", &["from", "fix"]),
    ("no_cycle", &["from", "fix"]),
    ("trap_space", &["fix"]),
    ("distinct", &[]),
    ("fate", &["from", "fix", "pulse"]),
    ("state", &["soft"]),
];
const OPTIONS: [&str; 10] = ["from", "fix", "avoid", "bound", "steps", "start", "soft", "soft_from", "pulse", "rows"];

pub(super) fn read(network: &Network, entries: Vec<Json<'_>>) -> Result<Vec<Constraint>> {
    entries.into_iter().map(|entry| constraint(network, entry)).collect()
}

fn constraint(network: &Network, entry: Json<'_>) -> Result<Constraint> {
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
        "reach" => Kind::Reach(reach(network, &object, value)?),
        "never" => Kind::Never(reach(network, &object, value)?),
        "steady" => Kind::Steady(Steady(formula(network, value)?)),
        "no_steady" => Kind::NoSteady(Steady(formula(network, value)?)),
        "trap" => Kind::Trap(Trap(levels(network, value)?)),
        "require" => Kind::Require(Require(network.parse_parameter_formula(value.text()?, &value.place())?)),
        "attractor" => Kind::Attractor(InAttractor(formula(network, value)?)),
        "no_attractor" => Kind::NoAttractor(InAttractor(formula(network, value)?)),
        "attractors" => Kind::Attractors(attractor_count(value)?),
        "cycle" => Kind::Cycle(Cycle { formulas: series(network, value)?, from: start(network, &object)? }),
        "no_cycle" => Kind::NoCycle(Cycle { formulas: series(network, value)?, from: start(network, &object)? }),
        "trap_space" => Kind::TrapSpace(TrapSpace(levels(network, value)?)),
        "distinct" => Kind::Distinct(distinct(network, value)?),
        "state" => Kind::Measured(Measured(named(network, value)?)),
        "fate" => Kind::Fate(Fate {
            formula: formula(network, value)?,
            from: start(network, &object)?,
            pulse: object.get("pulse").map_or(Ok(Vec::new()), |pulse| levels(network, pulse))?,
        }),
        _ => Kind::Ctl(CtlFrom {
            in_some_start: match object.get("start") {
                Some(start) if !["some", "every"].contains(&start.text()?) => {
                    refuse!(&start.place(), "`start` is \"some\" or \"every\"; start levels go under `from`")
                }
                start => start.map(Json::text).transpose()? == Some("some"),
            },
            formula: network.parse_ctl(value.text()?, &value.place())?,
            from: start(network, &object)?,
        }),
    };
    let mut constraint = Constraint::new(kind, &entry.place());
    constraint.fix = object.get("fix").map_or(Ok(Vec::new()), |fix| levels(network, fix))?;
    constraint.name = object.get("name").map(|name| name.text().map(str::to_owned)).transpose()?;
    constraint.weight = object.get("weight").map_or(Ok(Weight::ONE), weight)?;
    constraint.soft = soft(network, &object, &constraint)?.into();
    constraint.moments = object.get("rows").map_or(Ok(Vec::new()), |rows| moments(rows, &constraint))?.into();
    Ok(constraint)
}

/// Reads what the data call each formula, and before those the start if it has a name. `@` marks a named state.
fn moments(rows: Json<'_>, constraint: &Constraint) -> Result<Vec<Moment>> {
    let labels = rows.list()?;
    let waypoints = if let Kind::Reach(reach) = &constraint.kind { reach.waypoints.len() } else { 1 };
    let Some(starts @ (0 | 1)) = labels.len().checked_sub(waypoints) else {
        refuse!(&rows.place(), "`rows` needs a name for each formula of the constraint, which has {waypoints}")
    };
    let moment = |(at, label): (usize, Json<'_>)| {
        let text = label.text()?;
        let state = text.strip_prefix('@');
        Ok(Moment {
            waypoint: at.checked_sub(starts),
            label: state.unwrap_or(text).to_owned(),
            is_state: state.is_some(),
        })
    };
    labels.into_iter().enumerate().map(moment).collect()
}

fn weight(value: Json<'_>) -> Result<Weight> {
    let Some(weight) = Some(value.decimal()?).filter(|number| *number > 0.0).and_then(Weight::positive) else {
        refuse!(&value.place(), "a weight is a number above 0, and at most {}", Weight::MAX)
    };
    Ok(weight)
}

fn soft(network: &Network, object: &Object<'_>, constraint: &Constraint) -> Result<Vec<Soft>> {
    let mut all = Vec::new();
    let reach = if let Kind::Reach(reach) = &constraint.kind { Some(reach) } else { None };
    for (name, place, value) in object.get("soft_from").map_or(Ok(Vec::new()), Json::entries)? {
        let id = network.find(name, &place)?;
        let given = if let Some(Reach { from: Start::Except(given), .. }) = reach { &given[..] } else { &[] };
        let level = given.iter().find(|(own, _)| *own == id).and_then(|(_, level)| *level);
        let Some(level) = level.filter(|_| constraint.fix.iter().all(|(fixed, _)| *fixed != id)) else {
            refuse!(&place, "`{name}` needs a level in `from`, and none in `fix`")
        };
        all.push(with_certainty(Soft::level(None, (id, level), weight(value)?, place)));
    }
    let Some(given) = object.get("soft") else { return Ok(all) };
    let lists = if given.is_list() { given.list()? } else { vec![given] };
    let waypoints = reach.map_or(1, |reach| reach.waypoints.len());
    if lists.len() != waypoints {
        refuse!(&given.place(), "`soft` needs one object for each formula of the constraint, which has {waypoints}");
    }
    for (waypoint, list) in lists.into_iter().enumerate() {
        all.extend(soft_formulas(network, list, waypoint)?);
    }
    Ok(all)
}

/// Reads an object of formulas and their weights.
pub(super) fn soft_formulas(network: &Network, list: Json<'_>, waypoint: usize) -> Result<Vec<Soft>> {
    let read = |(text, place, value): (&str, Place, Json<'_>)| {
        let formula = network.parse_state_formula(text, &place.clone().indivisible())?;
        Ok(with_certainty(Soft::new(Some(waypoint), formula, weight(value)?, place)))
    };
    list.entries()?.into_iter().map(read).collect()
}

/// A weight below 1 is what a table makes of a value between two levels, and so stands for that value.
fn with_certainty(soft: Soft) -> Soft {
    Soft { certainty: soft.weight.value().min(1.0), ..soft }
}

fn attractor_count(value: Json<'_>) -> Result<AttractorCount> {
    let ends = value.object("a number of attractors", &["min", "max"])?;
    let end = |key| ends.get(key).map(|end| end.number().map(|end| end as usize)).transpose();
    Ok(AttractorCount { min: end("min")?, max: end("max")? })
}

fn distinct(network: &Network, value: Json<'_>) -> Result<Distinct> {
    let states = value.list()?.into_iter().map(|name| named(network, name)).collect::<Result<Vec<_>>>()?;
    if states.is_empty() {
        refuse!(&value.place(), "`distinct` needs the names of some states");
    }
    Ok(Distinct(states))
}

/// Reads the name of a state, with its `@` or without.
fn named(network: &Network, name: Json<'_>) -> Result<usize> {
    let text = name.text()?;
    let is_whole = network.states.iter().any(|state| state.name == text);
    network.find_state(text.strip_prefix('@').filter(|_| !is_whole).unwrap_or(text), &name.place())
}

fn series(network: &Network, waypoints: Json<'_>) -> Result<Vec<Formula<StateTest>>> {
    let series = if waypoints.is_list() { waypoints.list()? } else { vec![waypoints] };
    if series.is_empty() {
        refuse!(&waypoints.place(), "a series needs at least one formula");
    }
    series.into_iter().map(|waypoint| formula(network, waypoint)).collect()
}

fn steps(steps: Json<'_>, waypoints: usize) -> Result<Vec<Window>> {
    let window = |entry: Json<'_>| {
        let ends = if entry.is_list() { entry.list()? } else { vec![entry; 2] };
        match ends.into_iter().map(|end| end.number()).collect::<Result<Vec<_>>>()?[..] {
            [first, last] if first <= last && last <= LAST_STEP => Ok((first as usize, last as usize)),
            _ => refuse!(&entry.place(), "a step is a number up to {LAST_STEP}, or a range such as [19, 25]"),
        }
    };
    let windows = steps.list()?.into_iter().map(window).collect::<Result<Vec<_>>>()?;
    if windows.len() != waypoints {
        refuse!(
            &steps.place(),
            "`steps` needs a step or a range for each formula of the constraint, which has {waypoints}"
        );
    }
    Ok(windows)
}

fn reach(network: &Network, object: &Object<'_>, waypoints: Json<'_>) -> Result<Reach> {
    let waypoints = series(network, waypoints)?;
    Ok(Reach {
        steps: object.get("steps").map_or(Ok(Vec::new()), |given| steps(given, waypoints.len()))?,
        waypoints,
        from: start(network, object)?,
        avoid: object.get("avoid").map(|avoid| formula(network, avoid)).transpose()?,
        bound: object.get("bound").map(|bound| bound.number()).transpose()?.map(|bound| bound as usize),
    })
}

fn formula(network: &Network, value: Json<'_>) -> Result<Formula<StateTest>> {
    network.parse_state_formula(value.text()?, &value.place())
}

fn start(network: &Network, object: &Object<'_>) -> Result<Start> {
    match object.get("from") {
        None => Ok(Start::default()),
        Some(from) if from.is_star() => Ok(Start::Anywhere),
        Some(from) if from.text().is_ok_and(|text| text.starts_with('@')) => named(network, from).map(Start::Named),
        Some(from) => start_levels(network, from).map(Start::Except),
    }
}

fn levels(network: &Network, levels: Json<'_>) -> Result<Levels> {
    let mut read = Vec::new();
    for (name, place, value) in levels.entries()? {
        let id = network.find(name, &place)?;
        read.push((id, level(network, id, value)?));
    }
    Ok(read)
}
