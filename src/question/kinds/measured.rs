//! The soft formulas of a named state. They are a constraint of their own, so that they cost once however many others
//! name the state.

use std::sync::Arc;

use super::Statement;
use crate::base::Place;
use crate::logic::Formula;
use crate::model::{Levels, Network, StateTest};
use crate::question::{Constraint, Kind, Property, Query, Series, Soft, Start};

/// The position of the state.
#[derive(Clone, Debug)]
pub(crate) struct Measured(pub usize);

impl Measured {
    pub fn constraint(network: &Network, at: usize, soft: Arc<[Soft]>, place: &Place) -> Constraint {
        Constraint {
            name: Some(network.states[at].name.clone()),
            soft,
            ..Constraint::new(Kind::Measured(Self(at)), place)
        }
    }
}

impl Statement for Measured {
    fn query(&self, network: &Network, fix: &Levels) -> Query {
        let series = Series::at_start(Formula::Constant(true));
        Query::wanting(Property::Reach(series), Start::Named(self.0).scenario(network, fix))
    }

    fn describe(&self, network: &Network) -> String {
        network.print(&Formula::Atom(StateTest::Named(self.0)))
    }
}
