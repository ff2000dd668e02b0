//! The readings that all solutions share, such as "x is on whenever a is on and b is off".
//!
//! The candidates are the targets of one solution: in every context of a narrow component, and in the contexts of a
//! wide one that its witnesses visit. A candidate is shared if no solution has the opposite.

use itertools::Itertools;
use serde::Serialize;

use crate::base::Result;
use crate::model::{ComponentId, Level, Levels, Network, Unknown};
use crate::rules::{Completion, OpenRule};
use crate::semantics::{Dynamics, Look};
use crate::space::{Fact, Solution, SolutionSpace};

/// The most contexts of a component that are all tried.
pub(crate) const MOST_CONTEXTS_TRIED: usize = 32;

/// Something that the rule of one component does in every solution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SharedReading {
    /// The component.
    pub component: String,
    /// The lowest target that it can have there.
    pub at_least: Level,
    /// The highest.
    pub at_most: Level,
    /// The states in which that is so, as a formula.
    pub whenever: String,
}

/// In one context, the target is `level` or above, or, if not `at_least`, below.
struct Reading<'a> {
    unknown: &'a Unknown,
    context: Levels,
    level: Level,
    at_least: bool,
}

impl SharedReading {
    /// What all solutions of `space` share with the `first`.
    pub(super) fn find(space: &mut dyn SolutionSpace, first: &Solution) -> Result<Vec<Self>> {
        let readings = readings_of(first);
        let opposite = |each: &Reading<'_>| Fact::Target {
            component: each.unknown.component,
            context: each.context.clone(),
            level: each.level,
            at_least: !each.at_least,
        };
        let shares = space.shares_of(&readings.iter().map(opposite).collect_vec())?;
        let decided = readings.iter().zip(shares.into_iter().map(|share| share.can_hold)).collect_vec();
        let by_component = decided.chunk_by(|(one, _), (other, _)| one.unknown.component == other.unknown.component);
        Ok(by_component.flat_map(|own| Self::of_component(&first.question.model, own)).collect())
    }

    /// The fewest and shortest statements that say as much as the readings that cannot fail.
    fn of_component(network: &Network, readings: &[(&Reading<'_>, Option<bool>)]) -> Vec<Self> {
        let unknown = readings[0].0.unknown;
        let mut found = Vec::new();
        let rule = OpenRule::of_component(unknown);
        let is_whole =
            unknown.is_narrow(MOST_CONTEXTS_TRIED) && readings.iter().all(|(_, can_fail)| can_fail.is_some());
        for at_least in [true, false] {
            let mut completion = Completion::of_all_sides(&rule, Vec::new());
            for &(reading, can_fail) in readings {
                // Where all contexts are decided, a term may grow until it meets one in which it is not shared.
                let is_shared = reading.at_least == at_least && can_fail == Some(false);
                let context = reading.context.iter().map(|&(_, level)| level).collect_vec();
                let region = completion.point(&context, reading.level, at_least == is_shared);
                if is_shared || is_whole {
                    completion.regions.push(region);
                }
            }
            found.extend(completion.terms(at_least, is_whole, None).iter().map(|term| Self {
                component: network[unknown.component].name.clone(),
                at_least: if at_least { term.level } else { 0 },
                at_most: if at_least { unknown.max } else { term.level - 1 },
                whenever: network.print(&completion.inside(term)),
            }));
        }
        found
    }
}

/// All that the `first` solution says in the contexts that are tried, component by component.
fn readings_of(first: &Solution) -> Vec<Reading<'_>> {
    let network = &*first.question.model.network;
    let rules = first.parametrisation();
    let context = |Look { unknown, state, .. }: Look<'_>| -> Option<(ComponentId, Levels)> {
        let lowest = unknown
            .regulators
            .iter()
            .map(|each| (each.component, each.levels_of(each.value_of(state[each.component])).0));
        (!unknown.is_narrow(MOST_CONTEXTS_TRIED)).then(|| (unknown.component, lowest.collect()))
    };
    let queries = first.question.queries();
    let traces = first.witnesses.iter().filter_map(|(id, witness)| Some((queries[id].search()?, witness.path()?)));
    let visited = traces.flat_map(|(search, path)| {
        path.flattened().needs(Dynamics::new(network, rules, &search.scenario), &search.series, &context)
    });
    let mut visited = visited.unique().into_group_map();
    let mut state = vec![0; network.components.len()];
    let mut readings = Vec::new();
    for unknown in network.unknowns() {
        let all = unknown.is_narrow(MOST_CONTEXTS_TRIED).then(|| unknown.contexts_with(&[]).collect());
        for context in all.or_else(|| visited.remove(&unknown.component)).unwrap_or_default() {
            for &(id, level) in &context {
                state[id] = level;
            }
            let target = rules.target(network, unknown.component, &state);
            readings.extend((1..=unknown.max).map(|level| Reading {
                unknown,
                context: context.clone(),
                level,
                at_least: target >= level,
            }));
        }
    }
    readings
}
