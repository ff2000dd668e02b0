//! Where traces start.

use itertools::Itertools;

use super::Search;
use crate::logic::Formula;
use crate::model::{ComponentId, Level, Levels, Network, StateTest};

/// A `from`: how the start states differ from the network's initial state.
#[derive(Clone, Debug)]
pub(crate) enum Start {
    /// `None` is `*`.
    Except(Vec<(ComponentId, Option<Level>)>),
    Anywhere,
    /// The position of a named state.
    Named(usize),
}

impl Default for Start {
    fn default() -> Self {
        Self::Except(Vec::new())
    }
}

impl Start {
    /// A search from these states, with the levels `fix` held. It has no waypoints yet.
    pub fn search(&self, network: &Network, fix: &Levels) -> Search {
        let mut start: Vec<_> = network.components.iter().map(|component| component.initial).collect();
        match self {
            Self::Except(levels) => levels.iter().for_each(|&(id, level)| start[id] = level),
            Self::Anywhere | Self::Named(_) => start.fill(None),
        }
        let mut fixed = vec![false; start.len()];
        for &(id, level) in fix {
            (start[id], fixed[id]) = (Some(level), true);
        }
        let from = if let Self::Named(at) = *self { Some(at) } else { None };
        Search {
            start,
            from,
            fixed,
            waypoints: Vec::new(),
            avoid: Formula::Constant(false),
            bound: None,
            soft: [].into(),
        }
    }

    /// The words that follow a constraint's formula.
    pub(super) fn describe(&self, network: &Network) -> String {
        let level = |&(id, level): &(_, Option<Level>)| {
            format!("{}={}", network.spelled(id), level.map_or("*".to_owned(), |level| level.to_string()))
        };
        match self {
            Self::Anywhere => ", from any state".to_owned(),
            Self::Named(at) => format!(", from {}", network.print(&Formula::Atom(StateTest::Named(*at)))),
            Self::Except(levels) if levels.is_empty() => String::new(),
            Self::Except(levels) => format!(", from {}", levels.iter().map(level).join(", ")),
        }
    }
}

/// The search for a state in which `formula` holds, reachable or not: a trace of no steps from any state.
pub(super) fn any_state_with(formula: Formula<StateTest>, network: &Network, fix: &Levels) -> Search {
    Search { waypoints: vec![formula], bound: Some(0), ..Start::Anywhere.search(network, fix) }
}
