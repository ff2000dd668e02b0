//! `ctl`: a temporal formula holds in every start state, or in some.

use super::Statement;
use crate::model::{Ctl, Levels, Network};

use crate::question::{Property, Query, Start};

#[derive(Clone, Debug)]
pub(crate) struct CtlFrom {
    pub formula: Ctl,
    pub from: Start,
    pub in_some_start: bool,
}

impl Statement for CtlFrom {
    fn query(&self, network: &Network, fix: &Levels) -> Query {
        let sought = |formula| Query::wanting(Property::Ctl(formula), self.from.scenario(network, fix));
        if self.in_some_start {
            sought(self.formula.clone())
        } else {
            sought(self.formula.clone().negated()).opposite()
        }
    }

    fn describe(&self, network: &Network) -> String {
        network.print(&self.formula)
            + &self.from.describe(network)
            + if self.in_some_start { ", in some start state" } else { "" }
    }
}
