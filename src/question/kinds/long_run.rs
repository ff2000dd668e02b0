//! `attractor`, `attractors`, `cycle` and `trap_space`: where the network ends up.

use itertools::Itertools;

use super::Statement;
use crate::logic::Formula;
use crate::model::{Levels, Network, StateTest};
use crate::question::vacuity::Inspection;
use crate::question::{Property, Query, Start};

/// A state of some attractor has the formula.
#[derive(Clone, Debug)]
pub(crate) struct InAttractor(pub Formula<StateTest>);

impl Statement for InAttractor {
    fn query(&self, network: &Network, fix: &Levels) -> Query {
        Query::wanting(Property::Attractor(self.0.clone()), Start::Anywhere.scenario(network, fix))
    }

    fn describe(&self, network: &Network) -> String {
        network.print(&self.0)
    }

    fn inspect(&self, inspection: &mut Inspection<'_>) {
        inspection.check_formula(&self.0);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct AttractorCount {
    pub min: Option<usize>,
    pub max: Option<usize>,
}

impl Statement for AttractorCount {
    fn query(&self, network: &Network, fix: &Levels) -> Query {
        Query::wanting(Property::Attractors(self.min.unwrap_or(0), self.max), Start::Anywhere.scenario(network, fix))
    }

    fn describe(&self, _: &Network) -> String {
        match (self.min.unwrap_or(0), self.max) {
            (min, Some(max)) if min == max => format!("exactly {min}"),
            (min, Some(max)) => format!("from {min} to {max}"),
            (min, None) => format!("at least {min}"),
        }
    }

    fn inspect(&self, inspection: &mut Inspection<'_>) {
        if self.max.is_some_and(|max| max < self.min.unwrap_or(0).max(1)) {
            inspection.messages.push("no network has such a number of attractors".into());
        }
    }
}

/// An endless run meets each formula endlessly often.
#[derive(Clone, Debug)]
pub(crate) struct Cycle {
    pub formulas: Vec<Formula<StateTest>>,
    pub from: Start,
}

impl Statement for Cycle {
    fn query(&self, network: &Network, fix: &Levels) -> Query {
        Query::wanting(Property::Cycle(self.formulas.clone()), self.from.scenario(network, fix))
    }

    fn describe(&self, network: &Network) -> String {
        self.formulas.iter().map(|formula| network.print(formula)).join(", and again ") + &self.from.describe(network)
    }

    fn inspect(&self, inspection: &mut Inspection<'_>) {
        for formula in &self.formulas {
            inspection.check_formula(formula);
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct TrapSpace(pub Levels);

impl Statement for TrapSpace {
    fn query(&self, network: &Network, fix: &Levels) -> Query {
        Query::wanting(Property::TrapSpace(self.0.clone()), Start::Anywhere.scenario(network, fix))
    }

    fn describe(&self, network: &Network) -> String {
        network.print_levels(&self.0)
    }

    fn inspect(&self, inspection: &mut Inspection<'_>) {
        for &(id, level) in &self.0 {
            inspection.check_level(id, Some(level), "so there is no such trap space");
        }
    }
}
