//! `fate`: wherever the network ends up, a formula holds.

use super::Statement;
use crate::logic::Formula;
use crate::model::{Levels, Network, StateTest};
use crate::question::vacuity::Inspection;
use crate::question::{Property, Query, Start};

/// The formula holds in every state of every attractor that a start state reaches.
#[derive(Clone, Debug)]
pub(crate) struct Fate {
    pub formula: Formula<StateTest>,
    pub from: Start,
    /// These levels are held until the network is in an attractor, and are then let go.
    pub pulse: Levels,
}

impl Fate {
    /// Whether it speaks of all attractors, so that the way to them does not matter.
    pub fn is_about_all_attractors(&self) -> bool {
        matches!(self.from, Start::Anywhere) && self.pulse.is_empty()
    }
}

impl Statement for Fate {
    fn query(&self, network: &Network, fix: &Levels) -> Query {
        let formula = self.formula.clone().negated();
        let breach = if self.is_about_all_attractors() {
            Property::Attractor(formula)
        } else {
            Property::Ending { formula, pulse: self.pulse.clone() }
        };
        Query::wanting(breach, self.from.scenario(network, fix)).opposite()
    }

    fn describe(&self, network: &Network) -> String {
        let mut text = network.print(&self.formula) + &self.from.describe(network);
        if !self.pulse.is_empty() {
            text += &format!(", after a pulse of {}", network.print_levels(&self.pulse));
        }
        text
    }

    fn inspect(&self, inspection: &mut Inspection<'_>) {
        inspection.check_formula(&self.formula);
    }
}
