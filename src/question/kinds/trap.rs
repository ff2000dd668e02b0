//! `trap`: no step from a state with some levels changes one of them.

use super::Statement;
use crate::logic::Formula;
use crate::model::{Levels, Network, StateTest};
use crate::question::Query;
use crate::question::vacuity::Inspection;

#[derive(Clone, Debug)]
pub(crate) struct Trap(pub Levels);

impl Statement for Trap {
    /// There must be no state in the trap in which one of its components has a step.
    fn query(&self, network: &Network, fix: &Levels) -> Query {
        let leaves = self.0.iter().map(|&(id, _)| Formula::Atom(StateTest::Resting(id)).negated());
        let way_out = Formula::all([Formula::at_levels(&self.0), Formula::any(leaves)]);
        Query::any_state_with(way_out, network, fix).opposite()
    }

    fn describe(&self, network: &Network) -> String {
        network.print_levels(&self.0)
    }

    fn inspect(&self, inspection: &mut Inspection<'_>) {
        for &(id, level) in &self.0 {
            inspection.check_level(id, Some(level), "so no state is in the trap");
        }
        if self.0.is_empty() {
            inspection.messages.push("a trap with no levels always holds".to_owned());
        }
    }
}
