//! The search for a run of one network through a series: best first, guided by the relaxation. If it runs out of
//! states, there is no such run.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::relaxation::{Aim, Relaxation};
use super::rule::Drawn;
use super::state_search::LOOK_COST;
use crate::base::{Budget, Result};
use crate::logic::Formula;
use crate::model::{ComponentId, Level, Network, StateTest, Update};
use crate::question::Search;
use crate::semantics::{Dynamics, Explored, Path, State, Step, Targets};

/// Of more start states than this only some are tried, and so nothing is refuted by search.
const MOST_STARTS: usize = 256;
/// How many steps that are taken weigh as much as one that is thought to be left, where there is a bound.
const GREED: usize = 3;

pub(super) struct TraceSearch {
    search: Search,
    relaxation: Relaxation,
    /// For each waypoint.
    aims: Vec<Vec<Aim>>,
}

#[derive(Clone)]
struct Node {
    state: State,
    met: usize,
    cost: u64,
    depth: usize,
    parent: Option<usize>,
}

/// What is yet to be visited: a node, or with a step, the one that follows from it.
type Queue = BinaryHeap<Reverse<(Reverse<usize>, usize, Reverse<usize>, Option<Step>)>>;

impl TraceSearch {
    pub fn new(network: &Network, search: Search) -> Self {
        let aims = (0..search.series.waypoints.len()).map(|at| Aim::of_waypoint(network, &search, at)).collect();
        Self { relaxation: Relaxation::new(network, &search), aims, search }
    }

    /// For each component, the start levels that are worth a try. The first is `like` a given state.
    fn start_levels(&self, drawn: Drawn<'_>, like: Option<&[Level]>) -> Vec<Vec<Level>> {
        let network = drawn.network;
        let levels = |id| {
            let (lowest, highest) = self.search.start_range(network, id);
            match self.relaxation.helps[id] {
                _ if network[id].is_constant && lowest < highest => vec![drawn.target(id, &[])],
                [true, true] => {
                    (lowest..=highest).sorted_by_key(|&level| like.is_none_or(|like| like[id] != level)).collect()
                }
                [false, true] => vec![highest],
                [_, false] => vec![lowest],
            }
        };
        network.ids().map(levels).collect()
    }

    /// The weight of the soft formulas of a `waypoint`, or else of the start, that `state` overrules.
    fn cost(&self, dynamics: Dynamics<'_>, waypoint: Option<usize>, state: &[Level]) -> u64 {
        let soft = self.search.series.soft.iter().filter(|soft| soft.waypoint == waypoint);
        soft.filter(|soft| !dynamics.holds(&soft.formula, state)).map(|soft| soft.weight.0).sum()
    }

    /// The start states, and whether those are all that matter.
    fn starts(&self, drawn: Drawn<'_>, like: Option<&[Level]>) -> (Vec<State>, bool) {
        let Search { scenario, .. } = &self.search;
        if let Some(only) = scenario.start.iter().copied().collect::<Option<State>>() {
            return (vec![only], true);
        }
        let levels = self.start_levels(drawn, like);
        if levels.iter().map(Vec::len).fold(1, usize::saturating_mul) <= MOST_STARTS {
            return (levels.into_iter().multi_cartesian_product().collect(), true);
        }
        (
            vec![
                levels.iter().map(|levels| levels[0]).collect(),
                levels.iter().map(|levels| levels[levels.len() - 1]).collect(),
            ],
            false,
        )
    }

    /// A run that overrules soft formulas for no more than the `allowance`, as far as `most_states` can tell.
    pub fn find(
        &self,
        drawn: Drawn<'_>,
        like: Option<&[Level]>,
        allowance: u64,
        most_states: usize,
        budget: &Budget,
    ) -> Result<Explored<Option<Path>>> {
        let network = drawn.network;
        let Search { scenario, series } = &self.search;
        let dynamics = drawn.dynamics(scenario);
        let (starts, has_all_starts) = self.starts(drawn, like);
        if starts.len() > 1 || self.aims.len() > 1 {
            let ranges = network.ids().map(|id| scenario.start_range(network, id)).collect();
            if !self.relaxation.may_meet(drawn, ranges, &self.aims) {
                return Ok(Explored::Done(None));
            }
        }
        let start =
            |state: State| Node { cost: self.cost(dynamics, None, &state), state, met: 0, depth: 0, parent: None };
        let mut nodes = starts.into_iter().map(start).filter(|node| node.cost <= allowance).collect_vec();
        let mut queue: Queue =
            (0..nodes.len()).rev().map(|at| Reverse((Reverse(0), at.min(1), Reverse(at), None))).collect();
        let mut depths = FxHashMap::default();
        let mut visits = 0;
        while let Some(Reverse((_, _, Reverse(from), step))) = queue.pop() {
            let mut node = nodes[from].clone();
            if let Some(step) = step {
                node.state[step.component] = step.to;
                node.depth += 1;
                node.parent = Some(from);
            }
            // Where waypoints have their moments, a state that is met again later may do more than before.
            let moment = if series.windows.is_empty() { 0 } else { node.depth };
            let best = depths.entry((node.state.clone(), node.met, node.cost, moment)).or_insert(usize::MAX);
            let depth = if series.bound.is_some() { node.depth } else { 0 };
            if *best <= depth || dynamics.holds(&series.avoid, &node.state) {
                continue;
            }
            *best = depth;
            visits += 1;
            if visits > most_states {
                return Ok(Explored::TooManyStates);
            }
            let at = nodes.len();
            nodes.push(node);
            if nodes[at].met == series.waypoints.len() {
                return Ok(Explored::Done(Some(path_to(&nodes, at))));
            }
            if self.meet(dynamics, at, allowance, &mut nodes, &mut queue) {
                visits -= 1;
            } else if series.horizon().is_none_or(|last| nodes[at].depth < last) {
                budget.spend(LOOK_COST * self.expand(drawn, at, &mut nodes, &mut queue))?;
            }
        }
        Ok(if has_all_starts { Explored::Done(None) } else { Explored::TooManyStates })
    }

    /// Queues the meeting of the next waypoint at a node, if it can be met. Says whether that is free, and so best.
    fn meet(
        &self,
        dynamics: Dynamics<'_>,
        at: usize,
        allowance: u64,
        nodes: &mut Vec<Node>,
        queue: &mut Queue,
    ) -> bool {
        let series = &self.search.series;
        let node = &nodes[at];
        if !series.is_due(node.met, node.depth) || !dynamics.holds(&series.waypoints[node.met], &node.state) {
            return false;
        }
        let cost = self.cost(dynamics, Some(node.met), &node.state);
        if node.cost + cost <= allowance {
            queue.push(Reverse((Reverse(node.met + 1), 0, Reverse(nodes.len()), None)));
            nodes.push(Node { met: node.met + 1, cost: node.cost + cost, ..node.clone() });
        }
        cost == 0
    }

    /// Queues what follows a node. Gives the looks at rules that this took.
    fn expand(&self, drawn: Drawn<'_>, at: usize, nodes: &mut Vec<Node>, queue: &mut Queue) -> usize {
        let Search { scenario, series } = &self.search;
        let Node { ref state, met, cost, depth, .. } = nodes[at];
        match scenario.update {
            Update::MostPermissive => unreachable!("this update has no single steps"),
            Update::Synchronous => {
                let looks = state.len();
                for state in drawn.dynamics(scenario).successors(state) {
                    queue.push(Reverse((Reverse(met), depth, Reverse(nodes.len()), None)));
                    nodes.push(Node { state, met, cost, depth: depth + 1, parent: Some(at) });
                }
                looks
            }
            Update::Asynchronous => {
                let Some(outlook) = self.relaxation.outlook(drawn, state, &self.aims[met]) else { return state.len() };
                if series.bound.is_none_or(|bound| depth + outlook.fewest_steps <= bound) {
                    let wants_rest = series.waypoints[met].conjuncts().contains(&Formula::Atom(StateTest::Steady));
                    let left = outlook.distance + if wants_rest { outlook.steps.len() } else { 0 };
                    let taken = if series.bound.is_some() { depth } else { 0 };
                    for &(step, is_needed) in &outlook.steps {
                        let priority = taken + GREED * (left + if is_needed { 0 } else { 2 });
                        queue.push(Reverse((Reverse(met), priority, Reverse(at), Some(step))));
                    }
                }
                outlook.looks + state.len() / 8
            }
        }
    }
}

fn path_to(nodes: &[Node], end: usize) -> Path {
    let mut states = std::iter::successors(Some(&nodes[end]), |node| Some(&nodes[node.parent?]))
        .map(|node| node.state.clone())
        .collect_vec();
    states.reverse();
    Path::through(&states)
}

/// The asynchronous `path` with its steps in an order that `dynamics` allows, if a greedy choice finds one. No step
/// crosses one of the `cuts`, so the states there stay. The steps of the `eager` component are taken as soon as they
/// can be.
pub(super) fn reordered(
    dynamics: Dynamics<'_>,
    path: &Path,
    cuts: &[usize],
    eager: Option<ComponentId>,
) -> Option<Path> {
    let mut state = path.start.clone();
    let mut steps = Vec::new();
    for (from, to) in [0].into_iter().chain(cuts.iter().copied()).tuple_windows() {
        let mut pending = path.steps[from..to].concat();
        while !pending.is_empty() {
            let can_be_next = |&at: &usize| {
                let step = pending[at];
                dynamics.step(step.component, &state) == Some(step)
                    && pending[..at].iter().all(|earlier| earlier.component != step.component)
            };
            let early = pending.iter().position(|step| Some(step.component) == eager);
            let next = early.into_iter().chain(0..pending.len()).find(can_be_next)?;
            let step = pending.remove(next);
            state[step.component] = step.to;
            steps.push(vec![step]);
        }
    }
    Some(Path { start: path.start.clone(), steps })
}
