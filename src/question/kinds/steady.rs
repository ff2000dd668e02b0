//! `steady` and `no_steady`: some steady state, or none, has a formula.

use super::Statement;
use crate::logic::Formula;
use crate::model::{Levels, Network, StateTest};
use crate::question::Query;
use crate::question::vacuity::Inspection;

#[derive(Clone, Debug)]
pub(crate) struct Steady(pub Formula<StateTest>);

impl Statement for Steady {
    fn query(&self, network: &Network, fix: &Levels) -> Query {
        let formula = Formula::all([self.0.clone(), Formula::Atom(StateTest::Steady)]);
        Query::any_state_with(formula, network, fix)
    }

    fn describe(&self, network: &Network) -> String {
        network.print(&self.0)
    }

    fn inspect(&self, inspection: &mut Inspection<'_>) {
        inspection.check_formula(&self.0);
    }
}
