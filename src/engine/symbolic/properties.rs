//! Where each property of the graph's steps holds.

use super::coloured::{ColouredGraph, Set};
use super::ctl::CtlSets;
use super::long_run::LongRuns;
use crate::base::Result;
use crate::question::{Property, Series};

impl<P: ColouredGraph> Properties for P {}

pub(super) trait Properties: ColouredGraph + Sized {
    /// The candidates that have `property`, each with some of the states that show it, or that lead to those. An ending
    /// must have no pulse.
    fn showing_states(&self, property: &Property, start: &Self::Set) -> Result<Self::Set> {
        Ok(match property {
            Property::Ctl(formula) => self.satisfying(formula)?.and(start)?,
            Property::Reach(series) => self.running(series, start)?.and(start)?,
            Property::Cycle(formulas) => self.cycling(self.all().clone(), formulas)?.and(start)?,
            Property::Attractor(formula) => {
                let goal = self.having(start, formula)?;
                let steady = self.steady(&goal)?;
                let region = self.all().minus(&self.colours(&steady)?)?;
                self.bound_for(&region, &goal.and(&region)?)?.or(&steady)?
            }
            Property::Ending { formula, .. } => {
                let ahead = self.ahead(start)?;
                self.bound_for(&ahead, &self.having(&ahead, formula)?)?
            }
            Property::Attractors(min, max) => self.with_attractors(*min, *max)?,
            Property::TrapSpace(_) | Property::Distinct(_) => unreachable!("these need copies of the state"),
            Property::Parameters(_) => unreachable!("a formula over the parameters needs no states"),
        })
    }

    /// The coloured states from which a run meets the waypoints of `series`. This works back from the last step that
    /// can matter.
    fn running(&self, series: &Series, start: &Self::Set) -> Result<Self::Set> {
        let Series { waypoints, avoid, windows, .. } = series;
        let allowed =
            self.having(if series.horizon() == Some(0) { start } else { self.all() }, &avoid.clone().negated())?;
        let Some(horizon) = series.horizon() else {
            return waypoints
                .iter()
                .rev()
                .try_fold(allowed.clone(), |rest, waypoint| self.some_until(&allowed, self.having(&rest, waypoint)?));
        };
        // For each waypoint, the coloured states from which it and those after it can still be met.
        let mut able = vec![self.none(); waypoints.len()];
        for step in (0..=horizon).rev() {
            let before = able.clone();
            let mut rest = allowed.clone();
            for (at, waypoint) in waypoints.iter().enumerate().rev() {
                let now = if series.is_due(at, step) { self.having(&rest, waypoint)? } else { self.none() };
                rest = self.some_next(&able[at])?.and(&allowed)?.or(&now)?;
                able[at] = rest.clone();
            }
            if windows.is_empty() && able == before {
                break;
            }
        }
        Ok(able.remove(0))
    }
}
