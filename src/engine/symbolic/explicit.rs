//! Decides a query for every candidate by visiting every state, many candidates at a time. Where both are few this
//! beats diagrams, and its time can be foreseen.

use std::time::Duration;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use num_traits::ToPrimitive;

use super::bit_parallel::{BitParallelGraph, ByState, Edge, LANES, Lanes};
use super::coloured::ColouredGraph;
use super::properties::Properties;
use super::unreduced::relevant;
use crate::base::{Budget, Result};
use crate::engine::Tuning;
use crate::logic::Members;
use crate::model::{Behaviour, ComponentId, LevelRange, Update};
use crate::question::{Property, Query};
use crate::rules::Bound;
use crate::semantics::State;
use crate::sets::Solutions;

const MOST_STATES: usize = 1 << 16;
const MOST_SECONDS: f64 = 60.0;
/// What one component of one state takes, in seconds: to be laid out, and in one fixed point over all lanes.
const SECONDS_TO_LAY_OUT: f64 = 1e-7;
const SECONDS_TO_SEARCH: f64 = 2e-8;

pub(crate) struct Explicit {
    query: Query,
    within: Solutions,
    /// The components that matter.
    components: Vec<ComponentId>,
    /// The levels of each component; those that do not matter have one.
    ranges: Vec<LevelRange>,
    /// About how long it will take.
    time: Duration,
}

impl Explicit {
    /// `None` if the states or the candidates are too many, or the query is not about asynchronous steps alone.
    pub fn new(query: Query, within: &Solutions, budget: &Budget) -> Option<Self> {
        let network = within.space().network();
        let scenario = &query.scenario;
        let (components, fixed_points) = match (&query.property, scenario.update) {
            _ if query.names_states() => return None,
            (_, Update::Synchronous | Update::MostPermissive) => return None,
            (Property::Ending { pulse, .. }, _) if !pulse.is_empty() => return None,
            (Property::TrapSpace(_) | Property::Distinct(_) | Property::Parameters(_), _) => return None,
            (Property::Reach(series), Update::Asynchronous) => {
                (relevant(network, scenario, series), series.waypoints.len())
            }
            (
                Property::Cycle(_)
                | Property::Ctl(_)
                | Property::Attractor(_)
                | Property::Ending { .. }
                | Property::Attractors(..),
                Update::Asynchronous,
            ) => (network.ids().collect(), 3),
        };
        let mut ranges = network.ids().map(|id| scenario.start_range(network, id).0).map(|it| (it, it)).collect_vec();
        for &id in &components {
            ranges[id] =
                if scenario.can_move(network, id) { (0, network[id].max) } else { scenario.start_range(network, id) };
        }
        let states =
            ranges.iter().map(|(lowest, highest)| usize::from(highest - lowest) + 1).fold(1, usize::saturating_mul);
        let moving = components.iter().copied().filter(|&id| scenario.can_move(network, id));
        let candidates = (states <= MOST_STATES).then(|| within.count_involving(moving, budget))??;
        let rounds = (candidates.to_f64()? / LANES as f64).ceil() * fixed_points as f64;
        let seconds = (states * components.len().max(1)) as f64 * (SECONDS_TO_LAY_OUT + rounds * SECONDS_TO_SEARCH);
        let time = (seconds <= MOST_SECONDS).then(|| Duration::from_secs_f64(seconds))?;
        Some(Self { query, within: within.clone(), components, ranges, time })
    }

    /// For how long other methods should be tried first, in the hope that they are far quicker.
    pub fn worth_trying_others(&self, tuning: &Tuning) -> Duration {
        self.time.mul_f64(tuning.before_bit_parallel)
    }

    /// The candidates under which the query holds.
    pub fn satisfying(&self, budget: &Budget) -> Result<Solutions> {
        let space = self.within.space();
        let scenario = &self.query.scenario;
        let network = space.network();
        let moving = self.components.iter().copied().filter(|&id| scenario.can_move(network, id)).collect_vec();
        let within = self.within.involving(moving.iter().copied(), budget)?;
        let states =
            self.ranges.iter().map(|&(lowest, highest)| lowest..=highest).multi_cartesian_product().collect_vec();
        let edges = self.edges(&states, &moving);
        let is_start =
            |state: &State| self.components.iter().all(|&id| scenario.start[id].is_none_or(|it| it == state[id]));
        let starts = states.iter().map(is_start).collect_vec();

        let vars = space.tables().filter(|table| within.involves(table.component)).flat_map(|table| space.vars(table));
        let members = Members::new(within.diagram(), vars.collect());
        let mut kept = FixedBitSet::with_capacity(members.count());
        for first in (0..members.count()).step_by(LANES) {
            budget.spend(self.time.as_nanos() as usize / members.count().div_ceil(LANES))?;
            budget.report(format!("{first} of {} candidates tried", members.count()));
            let size = LANES.min(members.count() - first);
            let mut used = Lanes::default();
            used.insert(0..size);
            // Each variable has two conditions, for being false and being true. The last condition always holds.
            let mut conditions = vec![Lanes::default(); 2 * space.var_count() as usize];
            members.where_true(first..first + size, &mut |var, stretch| {
                conditions[2 * var as usize + 1].insert(stretch.start - first..stretch.end - first)
            });
            for pair in conditions.chunks_mut(2) {
                pair[0] = Lanes::ALL.minus(pair[1]);
            }
            conditions.push(Lanes::ALL);
            let all = ByState(vec![used; states.len()]);
            let mut graph = BitParallelGraph { states: &states, edges: &edges, conditions: &conditions, all, budget };
            let start =
                ByState(starts.iter().map(|&is_start| if is_start { used } else { Lanes::default() }).collect());
            // The fixed points skip the states that no lane has.
            graph.all = graph.ahead(&start)?;
            let found = graph.showing_states(&self.query.property, &start)?.lanes();
            kept.extend((0..size).filter(|&lane| found.has(lane) == self.query.is_wanted()).map(|lane| first + lane));
        }
        Ok(within.narrowed_to(members.subset(&kept)))
    }

    /// The steps from each of `states`, which are in lexicographic order.
    fn edges(&self, states: &[State], moving: &[ComponentId]) -> Vec<Vec<Edge>> {
        let space = self.within.space();
        let sizes = self.ranges.iter().map(|range| u32::from(range.1 - range.0) + 1);
        let network = space.network();
        let strides = moving.iter().map(|id| sizes.clone().skip(id.index() + 1).product::<u32>()).collect_vec();
        let of_state = |(state, at): (&State, u32)| {
            let mut edges = Vec::new();
            for (&id, &stride) in moving.iter().zip(&strides) {
                let from = state[id];
                let max = network[id].max;
                for to in from.checked_sub(1).into_iter().chain((from < max).then_some(from + 1)) {
                    let condition = match (&network[id].behaviour, network.table(id)) {
                        (Behaviour::Known(rule), _) if rule.target(state).cmp(&from) == to.cmp(&from) => {
                            2 * space.var_count()
                        }
                        (_, Some(table)) => {
                            let bound = Bound::for_step(table.parameter_in(state), from, to);
                            2 * space.var(bound) + u32::from(bound.at_least)
                        }
                        _ => continue,
                    };
                    edges.push(Edge { to: if to > from { at + stride } else { at - stride }, condition });
                }
            }
            edges
        };
        states.iter().zip(0..).map(of_state).collect()
    }
}
