//! The query that the reduction and the event encoding can take: is there an asynchronous trace through a series?

use super::{Scenario, Series, Soft};
use crate::logic::Formula;
use crate::model::{ComponentId, Level, LevelRange, Network, StateTest};

/// A search for a trace. Steady states and traps are searches too: of no steps, from every state.
#[derive(Clone, Debug)]
pub(crate) struct Search {
    pub scenario: Scenario,
    pub series: Series,
}

impl Search {
    /// The lowest and the highest level at which `id` may start.
    pub fn start_range(&self, network: &Network, id: ComponentId) -> LevelRange {
        self.scenario.start_range(network, id)
    }

    pub fn can_move(&self, network: &Network, id: ComponentId) -> bool {
        self.scenario.can_move(network, id)
    }

    /// The search from `state` alone, with the held components at their own levels.
    pub fn starting_at(&self, state: &[Level]) -> Self {
        Self { scenario: self.scenario.starting_at(state), series: self.series.clone() }
    }

    /// The components from which a chain of influences leads to something that the search reads.
    pub fn cone(&self, network: &Network) -> Vec<ComponentId> {
        self.scenario.upstream(network, self.series.formulas().flat_map(|each| each.reads(network)).collect())
    }

    /// The search with no soft formulas, in which those whose positions are `kept` must hold.
    pub fn requiring(&self, network: &Network, kept: impl Fn(usize) -> bool) -> Self {
        let mut scenario = self.scenario.clone();
        let mut added = Vec::new();
        for (_, soft) in self.series.soft.iter().enumerate().filter(|(at, _)| kept(*at)) {
            if let Some(waypoint) = soft.waypoint {
                added.push((waypoint, soft.formula.clone()));
            } else if let Some((id, level)) = soft.measurement(network) {
                scenario.start[id] = Some(level);
            }
        }
        Self { scenario, series: self.series.hardened(added.into_iter()) }
    }

    /// The search with no soft formulas, whose waypoints read them all both ways. A reduction of this keeps a trace for
    /// each choice of those that hold.
    pub fn reading_soft(&self) -> Self {
        let either_way = |soft: &Soft| Formula::any([soft.formula.clone(), soft.formula.clone().negated()]);
        let added = self.series.soft.iter().map(|soft| (soft.waypoint.unwrap_or(0), either_way(soft)));
        Self { scenario: self.scenario.clone(), series: self.series.hardened(added) }
    }

    /// Searches that all have a trace exactly if this one has. With no bound, a waypoint that gives every level that
    /// matters cuts a series in two: how that state is reached has no bearing on what can follow it.
    pub fn segments(&self, network: &Network) -> Vec<Self> {
        let cone = self.cone(network);
        let range = |id| if self.can_move(network, id) { (0, network[id].max) } else { self.start_range(network, id) };
        let mut segments = Vec::new();
        let mut segment = self.clone();
        segment.series.waypoints.clear();
        for (at, waypoint) in self.series.waypoints.iter().enumerate() {
            segment.series.waypoints.push(waypoint.clone());
            let mut ranges: Vec<_> = network.ids().map(range).collect();
            let may_cut = self.series.bound.is_none() && at + 1 < self.series.waypoints.len();
            if may_cut && waypoint.narrow(&mut ranges) && cone.iter().all(|&id| ranges[id].0 == ranges[id].1) {
                segments.push(segment.clone());
                segment.series.waypoints.clear();
                for &id in &cone {
                    segment.scenario.start[id] = Some(ranges[id].0);
                }
            }
        }
        segments.push(segment);
        segments
    }

    /// Whether every trace of this search begins with one of `other`. A `true` is certain; a `false` is not.
    pub fn entails(&self, other: &Self, network: &Network) -> bool {
        let implies = |waypoint: &Formula<StateTest>, implied: &Formula<StateTest>| {
            let mut ranges: Vec<_> = network.components.iter().map(|component| (0, component.max)).collect();
            waypoint.narrow(&mut ranges);
            let may = |test: &StateTest, value| match test {
                StateTest::Level(test) => test.may_be(value, ranges[test.component]),
                _ => true,
            };
            implied.conjuncts().iter().all(|part| !part.may_be(false, &may) || waypoint.conjuncts().contains(part))
        };
        let ours = &self.series;
        let theirs = &other.series;
        let mut waypoints = ours.waypoints.iter().peekable();
        let is_met = |wanted| {
            while waypoints.next_if(|waypoint| !implies(waypoint, wanted)).is_some() {}
            waypoints.peek().is_some()
        };
        self.scenario.is_within(&other.scenario)
            && theirs.bound.is_none_or(|limit| ours.bound.is_some_and(|bound| bound <= limit))
            && (theirs.avoid == Formula::Constant(false) || theirs.avoid == ours.avoid)
            && theirs.waypoints.iter().all(is_met)
    }

    /// Where this search is for one state: what else that state must have to be a trace of `other` as well.
    pub fn left_for_state(&self, other: &Self) -> Option<Formula<StateTest>> {
        let [own] = &self.series.waypoints[..] else { return None };
        if self.series.bound != Some(0) || !self.scenario.is_within(&other.scenario) {
            return None;
        }
        let wanted = other.series.waypoints.iter().flat_map(Formula::conjuncts);
        let lacking = wanted.filter(|part| !own.conjuncts().contains(part));
        Some(Formula::all(lacking.cloned().chain([other.series.avoid.clone().negated()])))
    }
}
