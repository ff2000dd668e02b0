//! `reach` and `never`: some trace, or none, meets a series of formulas.

use itertools::Itertools;

use super::Statement;
use crate::logic::Formula;
use crate::model::{Levels, Network, StateTest};
use crate::question::vacuity::Inspection;
use crate::question::{Property, Query, Series, Start, Window};

#[derive(Clone, Debug, Default)]
pub(crate) struct Reach {
    /// One trace meets these in order.
    pub waypoints: Vec<Formula<StateTest>>,
    pub from: Start,
    pub avoid: Option<Formula<StateTest>>,
    pub bound: Option<usize>,
    /// Under synchronous update, none or one for each waypoint.
    pub steps: Vec<Window>,
}

impl Statement for Reach {
    fn query(&self, network: &Network, fix: &Levels) -> Query {
        let series = Series {
            avoid: self.avoid.clone().unwrap_or(Formula::Constant(false)),
            bound: self.bound,
            windows: self.steps.clone(),
            ..Series::through(self.waypoints.clone())
        };
        Query::wanting(Property::Reach(series), self.from.scenario(network, fix))
    }

    fn describe(&self, network: &Network) -> String {
        let when = |at: usize| match self.steps.get(at) {
            None => String::new(),
            Some((first, last)) if first == last => format!(" at step {first}"),
            Some((first, last)) => format!(" at steps {first} to {last}"),
        };
        let waypoints =
            self.waypoints.iter().enumerate().map(|(at, waypoint)| network.print(waypoint) + &when(at)).join(", then ");
        let avoid = self.avoid.iter().map(|avoid| format!(", avoiding {}", network.print(avoid))).join("");
        format!("{waypoints}{}{avoid}", self.from.describe(network))
    }

    fn inspect(&self, inspection: &mut Inspection<'_>) {
        if self.avoid.iter().any(|avoid| inspection.is_impossible(&avoid.clone().negated())) {
            inspection.messages.push("every state is to be avoided".into());
        } else if let Some(avoid) = &self.avoid {
            inspection.check_avoid(avoid, &self.from, &self.waypoints);
        }
        if self.steps.iter().array_combinations().any(|[earlier, later]| later.1 < earlier.0) {
            inspection.messages.push("the formulas are met in order, so their `steps` cannot fall".into());
        }
        for formula in self.waypoints.iter().chain(&self.avoid) {
            inspection.check_formula(formula);
        }
    }
}
