//! Whether a witness shows what it is meant to, step by step.

use super::{Dynamics, Explored, Path, State, Step, Trace, Witness, point};
use crate::model::{Level, Update};
use crate::question::{Property, Series};

/// What is wrong with a witness, as a clause of a message.
pub(crate) type Fault = &'static str;

impl Dynamics<'_> {
    /// Checks that `witness` shows `property`, which speaks of no named state, as far as `limit` states can tell.
    pub fn replay(&self, witness: &Witness, property: &Property, limit: usize) -> Explored<Result<(), Fault>> {
        match (witness, property) {
            (Witness::Path(path), Property::Reach(series)) => {
                Explored::Done(self.follow(&path.start, path.steps.iter().map(Vec::as_slice), series))
            }
            (Witness::Lasso(states, back_to), Property::Cycle(formulas)) => {
                let around = &states[*back_to..];
                if !formulas.iter().all(|formula| around.iter().any(|state| self.holds(formula, state))) {
                    return Explored::Done(Err("its loop misses a formula"));
                }
                let run = Path::through(&[states, &around[..1]].concat());
                Explored::Done(self.follow(
                    &run.start,
                    run.steps.iter().map(Vec::as_slice),
                    &Series::through(Vec::new()),
                ))
            }
            (Witness::State(state), Property::Ctl(_) | Property::Attractor(_)) => {
                let from_there = self.scenario.starting_at(state);
                let found = Dynamics { scenario: &from_there, ..*self }.witness(property, limit);
                found.map(|found| self.check_start(state).and(found.map(drop).ok_or("its state lacks the property")))
            }
            (Witness::Subspace(ranges), Property::TrapSpace(levels)) => {
                let held = self.network.ids().filter_map(|id| Some((id, self.scenario.start[id]?)));
                if !held.chain(levels.iter().copied()).all(|(id, level)| ranges[id] == (level, level)) {
                    return Explored::Done(Err("it has other levels"));
                }
                let is_closed = self.trap_space_around(ranges.clone()) == *ranges;
                Explored::Done(if is_closed { Ok(()) } else { Err("a step leaves it") })
            }
            (Witness::Path(_) | Witness::Lasso(..) | Witness::State(_) | Witness::Subspace(_), _)
            | (Witness::Ending(_) | Witness::Bare, _) => Explored::Done(Err("its witness is of another kind")),
        }
    }

    /// As [`Self::replay`], for a trace.
    pub fn replay_trace(&self, trace: &Trace, series: &Series) -> Result<(), Fault> {
        self.follow(&trace.start, trace.steps.chunks(1), series)
    }

    fn check_start(&self, state: &[Level]) -> Result<(), Fault> {
        let may_start = |id| {
            let (lowest, highest) = self.scenario.start_range(self.network, id);
            (lowest..=highest).contains(&state[id])
        };
        if self.network.ids().all(may_start) { Ok(()) } else { Err("it does not begin in a start state") }
    }

    /// Whether one step from `state` can make just these changes.
    fn is_step(&self, changes: &[Step], state: &[Level]) -> bool {
        match (self.scenario.update, changes) {
            (Update::Asynchronous, [change]) => self.step(change.component, state) == Some(*change),
            (Update::Asynchronous, _) => changes.is_empty() && self.steps(state).next().is_none(),
            (Update::Synchronous, _) => self.steps(state).eq(changes.iter().copied()),
            (Update::MostPermissive, _) => {
                let mut goal = point(state);
                for change in changes {
                    goal[change.component] = (change.to, change.to);
                }
                self.leap(state, &goal).is_some()
            }
        }
    }

    fn follow<'a>(
        &self,
        start: &State,
        steps: impl ExactSizeIterator<Item = &'a [Step]>,
        series: &Series,
    ) -> Result<(), Fault> {
        self.check_start(start)?;
        if series.bound.is_some_and(|bound| steps.len() > bound) {
            return Err("it is longer than the bound");
        }
        let mut state = start.clone();
        let mut met = 0;
        for (moment, changes) in steps.map(Some).chain([None]).enumerate() {
            if self.holds(&series.avoid, &state) {
                return Err("it meets a state that it must avoid");
            }
            met = self.waypoints_met(series, met, moment, &state);
            let Some(changes) = changes else { break };
            if !self.is_step(changes, &state) {
                return Err("one of its steps is not enabled");
            }
            for change in changes {
                state[change.component] = change.to;
            }
        }
        let ends_there = series.waypoints.last().is_none_or(|last| self.holds(last, &state));
        if met == series.waypoints.len() && ends_there { Ok(()) } else { Err("it does not arrive") }
    }
}
