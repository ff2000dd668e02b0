//! Plain search through the states of one network, with no pruning of any kind.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::graph::Graph;
use super::{Dynamics, Parametrisation, State, Step, Trace, meets};
use crate::model::Network;
use crate::question::{Claim, Demand, Search, Start};

/// The end of a search that may visit only so many states.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Explored<T> {
    Done(T),
    TooManyStates,
}

/// Whether a parametrisation meets a demand, by visiting at most `limit` states.
pub(crate) fn holds_by_search(
    network: &Network,
    parameters: Parametrisation<'_>,
    demand: &Demand,
    limit: usize,
) -> Explored<bool> {
    match demand {
        Demand::Parameters(formula) => meets(network, formula, parameters),
        Demand::Trace { search, wanted } => {
            match Dynamics::new(network, parameters, search).shortest_trace(search, limit) {
                Explored::Done(trace) => Explored::Done(trace.is_some() == *wanted),
                Explored::TooManyStates => Explored::TooManyStates,
            }
        }
        Demand::Graph { .. } => hold_together(network, parameters, &demand.joint_claims(network), limit),
    }
}

/// Whether `claims` all hold under some choice of their named states. At most `limit` choices are tried.
fn hold_together(network: &Network, parameters: Parametrisation<'_>, claims: &[Claim], limit: usize) -> Explored<bool> {
    let (names, anywhere) =
        (claims.iter().flat_map(Claim::names).collect_vec(), Start::Anywhere.search(network, &Vec::new()));
    let mut candidates = Vec::new();
    for (at, named) in network.states.iter().enumerate() {
        let states = if names.contains(&at) { start_states(network, &anywhere, limit) } else { Some(vec![Vec::new()]) };
        let Some(mut states) = states else { return Explored::TooManyStates };
        let dynamics = Dynamics::new(network, parameters, &anywhere);
        states.retain(|state| state.is_empty() || dynamics.holds(&named.formula, state));
        candidates.push(states);
    }
    let choices = candidates.iter().map(Vec::len).fold(1, usize::saturating_mul);
    'choices: for choice in candidates.into_iter().multi_cartesian_product() {
        for claim in claims.iter().map(|claim| claim.given(&choice, network)) {
            match Dynamics::new(network, parameters, &claim.search).sighting(&claim, limit / choices) {
                Explored::Done(found) if found.is_some() == claim.wanted => {}
                Explored::Done(_) => continue 'choices,
                Explored::TooManyStates => return Explored::TooManyStates,
            }
        }
        return Explored::Done(true);
    }
    Explored::Done(false)
}

/// The start states of a search, unless they are more than `limit`.
pub(crate) fn start_states(network: &Network, search: &Search, limit: usize) -> Option<Vec<State>> {
    let ranges = network.ids().map(|id| search.start_range(network, id)).map(|(lowest, highest)| lowest..=highest);
    let count = ranges.clone().try_fold(1usize, |count, range| count.checked_mul(range.len()))?;
    (count <= limit).then(|| ranges.multi_cartesian_product().collect())
}

impl Dynamics<'_> {
    /// The states that can be reached from the start of `search`, whatever it asks for, unless they are over `limit`.
    pub fn reachable(&self, search: &Search, limit: usize) -> Option<Vec<State>> {
        Graph::new(*self, search, limit).map(|graph| graph.states)
    }

    /// A shortest trace that `search` asks for, by breadth-first search.
    pub fn shortest_trace(&self, search: &Search, limit: usize) -> Explored<Option<Trace>> {
        struct Visit {
            state: State,
            met: usize,
            depth: usize,
            parent: Option<(usize, Step)>,
        }
        let Some(starts) = start_states(self.network, search, limit) else { return Explored::TooManyStates };
        let mut seen = FxHashSet::default();
        let mut visit = |state: State, met, depth, parent| {
            let met = self.waypoints_met(&search.waypoints, met, &state);
            let new = !self.holds(&search.avoid, &state) && seen.insert((state.clone(), met));
            new.then_some(Visit { state, met, depth, parent })
        };
        let mut visits: Vec<_> = starts.into_iter().filter_map(|state| visit(state, 0, 0, None)).collect();
        let mut next = 0;
        while let Some(Visit { state, met, depth, .. }) = visits.get(next) {
            if *met == search.waypoints.len() {
                let mut steps = Vec::new();
                while let Some((parent, step)) = visits[next].parent {
                    steps.push(step);
                    next = parent;
                }
                steps.reverse();
                return Explored::Done(Some(Trace { start: visits[next].state.clone(), steps }));
            }
            if search.bound.is_none_or(|bound| *depth < bound) {
                if visits.len() > limit {
                    return Explored::TooManyStates;
                }
                let follow = |step: Step| visit(step.applied_to(state), *met, depth + 1, Some((next, step)));
                let successors: Vec<_> = self.steps(state).filter_map(follow).collect();
                visits.extend(successors);
            }
            next += 1;
        }
        Explored::Done(None)
    }
}
