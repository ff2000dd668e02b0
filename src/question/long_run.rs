//! `attractor`, `attractors`, `cycle` and `trap_space`: where the network ends up.

use itertools::Itertools;

use super::constraint::Statement;
use super::start::any_state_with;
use super::vacuity::Inspection;
use super::{Demand, Property, Search, Start};
use crate::logic::Formula;
use crate::model::{Levels, Network, StateTest};

/// A state of some attractor has the formula.
#[derive(Clone, Debug)]
pub(crate) struct InAttractor(pub Formula<StateTest>);

impl Statement for InAttractor {
    fn demand(&self, network: &Network, fix: &Levels) -> Demand {
        Demand::of(Property::Attractor, Search { bound: None, ..any_state_with(self.0.clone(), network, fix) })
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
    fn demand(&self, network: &Network, fix: &Levels) -> Demand {
        Demand::of(Property::Attractors(self.min.unwrap_or(0), self.max), Start::Anywhere.search(network, fix))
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
    fn demand(&self, network: &Network, fix: &Levels) -> Demand {
        Demand::of(Property::Cycle, Search { waypoints: self.formulas.clone(), ..self.from.search(network, fix) })
    }

    fn describe(&self, network: &Network) -> String {
        self.formulas.iter().map(|formula| network.print(formula)).join(", and again ") + &self.from.describe(network)
    }

    fn inspect(&self, inspection: &mut Inspection<'_>) {
        inspection.check_start(&self.from);
        self.formulas.iter().for_each(|formula| inspection.check_formula(formula));
    }
}

#[derive(Clone, Debug)]
pub(crate) struct TrapSpace(pub Levels);

impl Statement for TrapSpace {
    fn demand(&self, network: &Network, fix: &Levels) -> Demand {
        Demand::of(Property::TrapSpace(self.0.clone()), Start::Anywhere.search(network, fix))
    }

    fn describe(&self, network: &Network) -> String {
        network.print_levels(&self.0)
    }

    fn inspect(&self, inspection: &mut Inspection<'_>) {
        self.0
            .iter()
            .for_each(|&(id, level)| inspection.check_level(id, Some(level), "so there is no such trap space"));
    }
}
