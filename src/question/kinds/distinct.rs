//! `distinct`: some named states all differ.

use itertools::Itertools;

use super::Statement;
use crate::logic::Formula;
use crate::model::{Levels, Network, StateTest};
use crate::question::vacuity::Inspection;
use crate::question::{Property, Query, Start};

/// The positions of the states, of which there is at least one.
#[derive(Clone, Debug)]
pub(crate) struct Distinct(pub Vec<usize>);

impl Statement for Distinct {
    fn query(&self, network: &Network, fix: &Levels) -> Query {
        Query::wanting(Property::Distinct(self.0.clone()), Start::Anywhere.scenario(network, fix))
    }

    fn inspect(&self, inspection: &mut Inspection<'_>) {
        if !self.0.iter().all_unique() {
            inspection.messages.push("a state cannot differ from itself".to_owned());
        }
    }

    fn describe(&self, network: &Network) -> String {
        self.0.iter().map(|&at| network.print(&Formula::Atom(StateTest::Named(at)))).join(", ")
    }
}
