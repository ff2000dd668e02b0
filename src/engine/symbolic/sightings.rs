//! Where each kind of claim on the steps of the graph is seen to hold.

use super::coloured::{ColouredGraph, Set};
use super::ctl::CtlSets;
use super::long_run::LongRuns;
use crate::base::Result;
use crate::question::{Claim, Property, Search};

impl<P: ColouredGraph> Sightings for P {}

pub(super) trait Sightings: ColouredGraph + Sized {
    /// The candidates that have the property of `claim`, each with some of the states that show it.
    fn sightings(&self, claim: &Claim, start: &Self::Set) -> Result<Self::Set> {
        let waypoints = &claim.search.waypoints;
        Ok(match &claim.property {
            Property::Ctl(formula) => self.satisfying(formula)?.and(start)?,
            Property::Run(windows) => self.running(claim, !windows.is_empty(), start)?.and(start)?,
            Property::Cycle => self.cycling(self.all().clone(), waypoints)?.and(start)?,
            Property::Attractor => self.in_attractor(self.having(start, &waypoints[0])?)?,
            Property::Attractors(min, max) => self.with_attractors(*min, *max)?,
            Property::TrapSpace(_) | Property::Distinct(_) => unreachable!("these need copies of the state"),
        })
    }

    /// The coloured states from which a run meets the waypoints of `claim`. This works back from the last step that can matter.
    fn running(&self, claim: &Claim, is_timed: bool, start: &Self::Set) -> Result<Self::Set> {
        let Search { waypoints, avoid, .. } = &claim.search;
        let allowed =
            self.having(if claim.horizon() == Some(0) { start } else { self.all() }, &avoid.clone().negated())?;
        let Some(horizon) = claim.horizon() else {
            return waypoints
                .iter()
                .rev()
                .try_fold(allowed.clone(), |rest, waypoint| self.some_until(&allowed, self.having(&rest, waypoint)?));
        };
        // For each waypoint, the coloured states from which it and those after it can still be met.
        let mut able = vec![self.none(); waypoints.len()];
        for step in (0..=horizon).rev() {
            let (before, mut rest) = (able.clone(), allowed.clone());
            for (at, waypoint) in waypoints.iter().enumerate().rev() {
                let now = if claim.is_due(at, step) { self.having(&rest, waypoint)? } else { self.none() };
                rest = self.some_next(&able[at])?.and(&allowed)?.or(&now)?;
                able[at] = rest.clone();
            }
            if !is_timed && able == before {
                break;
            }
        }
        Ok(able.remove(0))
    }
}
