//! `require`: a formula over the parameters holds.

use super::Statement;
use crate::logic::Formula;
use crate::model::{Levels, Network, ParameterTest};
use crate::question::{Property, Query, Start};

#[derive(Clone, Debug)]
pub(crate) struct Require(pub Formula<ParameterTest>);

impl Statement for Require {
    fn query(&self, network: &Network, _: &Levels) -> Query {
        Query::wanting(Property::Parameters(self.0.clone()), Start::Anywhere.scenario(network, &Vec::new()))
    }

    fn describe(&self, network: &Network) -> String {
        network.print(&self.0)
    }
}
