//! Which soft formulas a run overrules.

use super::{Dynamics, State};
use crate::model::Level;
use crate::question::Series;

impl Dynamics<'_> {
    /// The soft formulas of `series` that are false on `states` if its waypoints are met where that costs least, each
    /// by its position and with the level that it has in place of a measured one. There is `None` if the run does not
    /// meet the waypoints.
    pub fn overruled(&self, states: &[State], series: &Series) -> Option<Vec<(usize, Option<Level>)>> {
        let times = self.meeting_times(states, series)?;
        let mut overruled = Vec::new();
        for (at, soft) in series.soft.iter().enumerate() {
            let state = &states[soft.waypoint.map_or(0, |waypoint| times[waypoint])];
            if !self.holds(&soft.formula, state) {
                overruled.push((at, soft.measurement(self.network).map(|(id, _)| state[id])));
            }
        }
        Some(overruled)
    }

    /// For each waypoint of `series`, the position among `states` at which it is met if that is to cost least.
    pub fn meeting_times(&self, states: &[State], series: &Series) -> Option<Vec<usize>> {
        let mut by_waypoint = vec![Vec::new(); series.waypoints.len()];
        for soft in series.soft.iter() {
            if let Some(waypoint) = soft.waypoint {
                by_waypoint[waypoint].push(soft);
            }
        }
        // For each waypoint and time: the least cost of meeting the waypoints up to it by then, and when it is then
        // met.
        let mut best = vec![vec![Some((0, 0)); states.len()]];
        for (at, (waypoint, soft)) in series.waypoints.iter().zip(by_waypoint).enumerate() {
            let mut row = Vec::<Option<(u64, usize)>>::new();
            for (time, (state, before)) in states.iter().zip(&best[best.len() - 1]).enumerate() {
                let cost = || {
                    soft.iter().filter(|soft| !self.holds(&soft.formula, state)).map(|soft| soft.weight.0).sum::<u64>()
                };
                let here = before
                    .filter(|_| series.is_due(at, time) && self.holds(waypoint, state))
                    .map(|(before, _)| (before + cost(), time));
                row.push(here.into_iter().chain(row.last().copied().flatten()).min());
            }
            best.push(row);
        }
        let mut times = vec![states.len() - 1; series.waypoints.len() + 1];
        for waypoint in (0..series.waypoints.len()).rev() {
            times[waypoint] = best[waypoint + 1][times[waypoint + 1]]?.1;
        }
        times.pop();
        Some(times)
    }
}
