//! clingo with readings in place of tables, for searches that have a bound and must find a trace.
//!
//! That an influence is observable, or that a rule differs from an earlier one, is a condition on some state. Each such
//! condition becomes a further search, of no steps.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use rustc_hash::{FxHashMap, FxHashSet};

use super::control::{TraceAtoms, atoms_of, first_model, ground, next_depth};
use super::program::write_readings;
use super::symbol_lock::SymbolLock;
use crate::base::Result;
use crate::engine::cegar::{Candidate, Task};
use crate::logic::Formula;
use crate::model::Network;
use crate::reduction::Transitions;
use crate::rules::{Action, Completion, Condition, Reading, Region, Style};
use crate::semantics::Trace;

/// Gives `take` one solution after another, for as long as it returns `true`.
pub(crate) fn list_rules(task: &Task<'_>, take: &mut dyn FnMut(Candidate) -> Result<bool>) -> Result<()> {
    let (network, open) = (task.setting.network, &task.open);
    let mut searches = (0..task.demands.len()).filter_map(|position| task.reduced(position).cloned()).collect_vec();
    let (mut depths, mut in_program) = (Vec::new(), FxHashSet::default());
    loop {
        depths.extend(searches[depths.len()..].iter().map(|search| next_depth(search, None)));
        let Some((traces, mut regions)) = solve(task, &searches, &depths)? else {
            let deeper = searches.iter().zip(&depths).map(|(search, &depth)| next_depth(search, Some(depth))).collect();
            if std::mem::replace(&mut depths, deeper) == depths {
                return Ok(());
            }
            continue;
        };
        let (mut rules, mut shown) = (vec![None; network.components.len()], Vec::new());
        for unknown in network.unknowns() {
            let (target, rule) = (unknown.component, &open.rules[unknown.component]);
            let mut completion = Completion::of_all_sides(rule, regions.remove(&target.index()).unwrap_or_default());
            for (regulator, each) in unknown.regulators.iter().enumerate().filter(|(_, each)| each.observable) {
                let actions = || each.directions().map(|raises| Action { target, regulator, raises });
                match actions().find_map(|action| Some((action, completion.show(action)?))) {
                    Some(found) => shown.push(found),
                    None if in_program.insert((target, regulator)) => searches
                        .push(somewhere(network, Formula::any(actions().map(|action| open.shows(unknown, action))))),
                    None => {}
                }
            }
            rules[target] = Some(completion.rule(Style::default(), None));
        }
        if searches.len() > depths.len() {
            continue;
        }
        let differences =
            network.unknowns().zip(rules.iter().flatten()).map(|(unknown, rule)| open.differs(unknown, rule));
        searches.push(somewhere(network, Formula::any(differences)));
        if !take(Candidate {
            rules,
            shown,
            traces: traces.into_iter().take(task.demands.len()).enumerate().collect(),
            ..Candidate::default()
        })? {
            return Ok(());
        }
    }
}

/// The search for a state in which `condition` holds.
fn somewhere(network: &Network, condition: Condition<Reading>) -> Transitions<Reading> {
    let mut ranges = vec![(0, 0); network.components.len()];
    condition.for_each_threshold(&mut |id, _, _| ranges[id] = (0, network[id].max));
    let (start, at_start) = (ranges.clone(), Formula::Constant(true));
    Transitions { start, ranges, moves: Vec::new(), at_start, waypoints: vec![condition], bound: Some(0) }
}

/// A trace for each search, and for each rule the readings that those make.
type Model = (Vec<Trace>, FxHashMap<usize, Vec<Region>>);

fn solve(task: &Task<'_>, searches: &[Transitions<Reading>], depths: &[usize]) -> Result<Option<Model>> {
    let ((program, readings), lock) = (write_readings(searches, depths), SymbolLock::wait(task.setting.budget)?);
    let control = ground(&program, &lock)?;
    let (traces, made, sides) =
        (TraceAtoms::new(&control)?, atoms_of(&control, "made", 3)?, atoms_of(&control, "has", 2)?);
    let read = |model: &clingo::Model| {
        let mut regions = Vec::new();
        let mut positions = FxHashMap::default();
        for (place, literal) in &made {
            if model.is_true(*literal)? {
                let &Reading { rule, level, at_least, ref context } = &readings[&place[0]];
                positions.insert(&place[..], regions.len());
                regions.push((rule, Region { level, at_least, sides: FixedBitSet::with_capacity(context.len()) }));
            }
        }
        for (numbers, literal) in &sides {
            if let Some(&at) = positions.get(&numbers[..3]) {
                regions[at].1.sides.set(numbers[3], model.is_true(*literal)?);
            }
        }
        Ok((traces.read(searches, model)?, regions.into_iter().into_group_map().into_iter().collect()))
    };
    Ok(first_model(control, lock, task.setting.budget, read)?.1)
}
