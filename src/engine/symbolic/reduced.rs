//! A reduced search as sets, for the turns that a solver hands over to the exact engine.

use itertools::Itertools;

use super::graph::{Flip, Task, in_order};
use super::variables::Variables;
use crate::base::Result;
use crate::logic::{Bdd, Formula};
use crate::model::LevelRange;
use crate::reduction::Transitions;
use crate::rules::{Condition, Literal};

pub(super) fn task(variables: &Variables, search: &Transitions) -> Result<Task> {
    let manager = &variables.manager;
    let mut matters = vec![false; search.ranges.len()];
    for each in &search.moves {
        matters[each.change.component] = true;
    }
    for id in search.conditions().flat_map(Condition::components) {
        matters[id] = true;
    }
    let within = |ranges: &[LevelRange]| {
        variables.states(variables.network().ids().filter(|&id| matters[id]).map(|id| (id, ranges[id])))
    };

    let mut flips = Vec::new();
    for ((id, threshold), moves) in
        &search.moves.iter().chunk_by(|each| (each.change.component, each.change.threshold()))
    {
        let admissible = variables.admissible(id)?;
        let mut enabled = manager.constant(false);
        for each in moves {
            let source = variables.between(id, each.change.from, each.change.from)?.and(&admissible)?;
            let guard = conjuncts(variables, &each.guard)?;
            enabled = enabled.or(&guard.iter().try_fold(source, |set, part| set.and(part))?)?;
        }
        flips.push(Flip::new(variables, id, threshold, enabled)?);
    }
    Ok(Task {
        flips: in_order(flips),
        start: within(&search.start)?.and(&manager.all(conjuncts(variables, &search.at_start)?)?)?,
        states: within(&search.ranges)?,
        waypoints: search.waypoints.iter().map(|waypoint| conjuncts(variables, waypoint)).collect::<Result<_>>()?,
        bound: search.bound,
    })
}

/// Sets whose intersection is where `condition` holds.
fn conjuncts(variables: &Variables, condition: &Condition) -> Result<Vec<Bdd>> {
    let literal = |literal: &Literal| match *literal {
        Literal::Level { component, level, at_least } => {
            Ok(variables.manager.literal(variables.threshold(component, level), at_least)?)
        }
        Literal::Rule(bound) => variables.bound(bound),
    };
    let parts = if let Formula::And(parts) = condition { parts } else { std::slice::from_ref(condition) };
    parts.iter().map(|part| part.to_bdd(&variables.manager, &literal)).collect()
}
