//! Where traces start.

use itertools::Itertools;

use super::Scenario;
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
    /// The scenario that starts in these states, with the levels `fix` held.
    pub fn scenario(&self, network: &Network, fix: &Levels) -> Scenario {
        let mut start: Vec<_> = network.components.iter().map(|component| component.initial).collect();
        match self {
            Self::Except(levels) => levels.iter().for_each(|&(id, level)| start[id] = level),
            Self::Anywhere | Self::Named(_) => start.fill(None),
        }
        let from = if let Self::Named(at) = *self { Some(at) } else { None };
        Scenario { fixed: vec![false; start.len()], start, from, update: network.update }.holding(fix)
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
