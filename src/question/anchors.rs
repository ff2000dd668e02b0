//! A run from and through named states as a search, so that the event encoding can take it.

use itertools::Itertools;

use super::{Query, Search, Series};
use crate::logic::Formula;
use crate::model::{Comparison, ComponentId, LevelRange, LevelTest, Network, StateTest, Update};

/// A run is in the named `state` at a `waypoint`, or else at its start.
#[derive(Clone, Copy)]
pub(crate) struct Anchor {
    pub waypoint: Option<usize>,
    pub state: usize,
}

impl Network {
    /// The levels that the formula of a named state leaves to each component, as far as a glance can tell.
    pub(crate) fn ranges_of_state(&self, at: usize) -> Vec<LevelRange> {
        let mut ranges = self.components.iter().map(|component| (0, component.max)).collect_vec();
        self.states[at].formula.narrow(&mut ranges);
        ranges
    }
}

impl Query {
    /// If it is about an asynchronous trace that is in named states, and says nothing else of them: those places, and a
    /// search that has there the levels that are known. It reads the others both ways, for an engine to tie them.
    pub fn anchored_search(&self, network: &Network) -> Option<(Search, Vec<Anchor>)> {
        let series =
            self.series().filter(|series| series.bound != Some(0) && self.scenario.update == Update::Asynchronous)?;
        let mut scenario = self.scenario.clone();
        let mut anchors = Vec::new();
        let mut waypoints = Vec::new();
        for (waypoint, formula) in series.waypoints.iter().enumerate() {
            let mut parts = Vec::new();
            for part in formula.conjuncts() {
                if let Formula::Atom(StateTest::Named(state)) = *part {
                    anchors.push(Anchor { waypoint: Some(waypoint), state });
                    parts.extend(network.ids().zip(network.ranges_of_state(state)).map(read_within));
                } else {
                    parts.push(part.clone());
                }
            }
            waypoints.push(parts);
        }
        if let Some(state) = scenario.from.take() {
            anchors.push(Anchor { waypoint: None, state });
            for (id, (lowest, highest)) in network.ids().zip(network.ranges_of_state(state)) {
                if lowest == highest {
                    scenario.start[id].get_or_insert(lowest);
                } else if anchors.len() == 1 {
                    waypoints[0].push(read_within((id, (0, network[id].max))));
                }
            }
        }
        let series = Series { waypoints: waypoints.into_iter().map(Formula::all).collect(), ..series.clone() };
        Self::from(Search { scenario, series }).search().filter(|_| !anchors.is_empty()).zip(Some(anchors))
    }
}

/// Says that a component is at one of the levels of a range.
fn read_within((id, (lowest, highest)): (ComponentId, LevelRange)) -> Formula<StateTest> {
    let at = |level| Formula::Atom(StateTest::Level(LevelTest::new(id, Comparison::Equal, level)));
    Formula::any((lowest..=highest).map(at))
}
