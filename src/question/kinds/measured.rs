//! The soft formulas of a named state. They are a constraint of their own, so that they cost once however many others
//! name the state.

use super::Statement;
use crate::logic::Formula;
use crate::model::{Levels, Network, StateTest};
use crate::question::{Property, Query, Series, Start};

/// The position of the state.
#[derive(Clone, Debug)]
pub(crate) struct Measured(pub usize);

impl Statement for Measured {
    fn query(&self, network: &Network, fix: &Levels) -> Query {
        let series = Series::at_start(Formula::Constant(true));
        Query::wanting(Property::Reach(series), Start::Named(self.0).scenario(network, fix))
    }

    fn describe(&self, network: &Network) -> String {
        network.print(&Formula::Atom(StateTest::Named(self.0)))
    }
}
