//! Drops the steps that a trace can do without. Fewer steps need fewer parameters, and so give a larger box.

use crate::question::Series;
use crate::semantics::{Dynamics, Step, Trace};

/// A trace made of some of the steps of `trace`, found by trying to drop each in turn, from the last to the first. If
/// `trace` never meets its last waypoint, it is returned as it is, for the replay to reject.
pub(crate) fn shorten(trace: Trace, dynamics: Dynamics<'_>, series: &Series) -> Trace {
    // Takes those of the steps that are enabled when their turn comes, until the last waypoint is met.
    let follow = |steps: &mut dyn Iterator<Item = Step>| {
        let mut state = trace.start.clone();
        let mut taken = Vec::new();
        let mut met = dynamics.waypoints_met(series, 0, 0, &state);
        while met < series.waypoints.len() {
            let step = loop {
                let step = steps.next()?;
                if dynamics.step(step.component, &state) == Some(step) {
                    break step;
                }
            };
            state[step.component] = step.to;
            if dynamics.holds(&series.avoid, &state) {
                return None;
            }
            taken.push(step);
            met = dynamics.waypoints_met(series, met, taken.len(), &state);
        }
        Some(taken)
    };
    let Some(mut steps) = follow(&mut trace.steps.iter().copied()) else { return trace };
    for dropped in (0..steps.len()).rev() {
        if dropped < steps.len() {
            let shorter = follow(&mut steps[..dropped].iter().chain(&steps[dropped + 1..]).copied());
            steps = shorter.unwrap_or(steps);
        }
    }
    Trace { start: trace.start, steps }
}
