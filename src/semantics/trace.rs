//! Traces: whether one is what a search asks for, and what it needs of the unknown rules.

use super::{Dynamics, State};
use crate::logic::Formula;
use crate::model::{ComponentId, Level, StateTest, Unknown};
use crate::question::Search;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Step {
    pub component: ComponentId,
    pub to: Level,
}

impl Step {
    pub fn applied_to(self, state: &[Level]) -> State {
        let mut state = state.to_vec();
        state[self.component] = self.to;
        state
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Trace {
    pub start: State,
    pub steps: Vec<Step>,
}

impl Trace {
    /// Checks that `search` asks for this trace and that `network` can take it, or says what is wrong.
    pub fn replay(&self, dynamics: Dynamics<'_>, search: &Search) -> Result<(), &'static str> {
        let starts_well = |id| {
            let (lowest, highest) = search.start_range(dynamics.network, id);
            (lowest..=highest).contains(&self.start[id])
        };
        if !dynamics.network.ids().all(starts_well) {
            return Err("it does not begin in a start state");
        }
        if search.bound.is_some_and(|bound| self.steps.len() > bound) {
            return Err("it is longer than the bound");
        }
        let (mut state, mut met, mut steps) = (self.start.clone(), 0, self.steps.iter());
        loop {
            if dynamics.holds(&search.avoid, &state) {
                return Err("it meets a state that it must avoid");
            }
            met = dynamics.waypoints_met(&search.waypoints, met, &state);
            let Some(&step) = steps.next() else { break };
            if dynamics.step(step.component, &state) != Some(step) {
                return Err("one of its steps is not enabled");
            }
            state[step.component] = step.to;
        }
        let arrived =
            met == search.waypoints.len() && search.waypoints.last().is_none_or(|last| dynamics.holds(last, &state));
        if arrived { Ok(()) } else { Err("it does not arrive") }
    }

    /// What the trace needs of the unknown rules: [`Self::replay`] succeeds, as it does for `dynamics`, under any
    /// parametrisation in which these looks come out the same. `need` turns a look into the caller's terms, or into
    /// `None` if it comes out so anyway.
    pub fn needs<T>(&self, dynamics: Dynamics<'_>, search: &Search, need: &dyn Fn(Look<'_>) -> Option<T>) -> Vec<T> {
        let mut reasons = Reasons { dynamics, need, state: self.start.clone() };
        let (mut needs, mut met) = (Vec::new(), 0);
        let (last, earlier) =
            search.waypoints.split_last().map_or((None, &[][..]), |(last, earlier)| (Some(last), earlier));
        for step in self.steps.iter().map(Some).chain([None]) {
            needs.extend(reasons.of_formula(&search.avoid, false));
            let before = met;
            met = dynamics.waypoints_met(earlier, before, &reasons.state);
            needs.extend(earlier[before..met].iter().flat_map(|waypoint| reasons.of_formula(waypoint, true)));
            if let Some(step) = step {
                needs.extend(reasons.of_step(*step));
                reasons.state[step.component] = step.to;
            }
        }
        needs.extend(last.into_iter().flat_map(|last| reasons.of_formula(last, true)));
        needs
    }
}

/// One look at an unknown rule: in `state` its target is `level` or above, or, if not `at_least`, below.
#[derive(Clone, Copy)]
pub(crate) struct Look<'a> {
    pub unknown: &'a Unknown,
    pub state: &'a [Level],
    pub level: Level,
    pub at_least: bool,
}

/// Finds the looks that make something so in one state.
struct Reasons<'a, T> {
    dynamics: Dynamics<'a>,
    need: &'a dyn Fn(Look<'_>) -> Option<T>,
    state: State,
}

impl<T> Reasons<'_, T> {
    fn of_target(&self, id: ComponentId, level: Level, at_least: bool) -> Option<T> {
        let unknown = self.dynamics.network.unknown(id).filter(|_| !self.dynamics.fixed[id])?;
        (1..=unknown.max)
            .contains(&level)
            .then(|| (self.need)(Look { unknown, state: &self.state, level, at_least }))?
    }

    fn of_step(&self, Step { component, to }: Step) -> Option<T> {
        self.of_target(component, to.max(self.state[component]), to > self.state[component])
    }

    fn of_rest(&self, id: ComponentId) -> Vec<T> {
        self.of_target(id, self.state[id], true)
            .into_iter()
            .chain(self.of_target(id, self.state[id] + 1, false))
            .collect()
    }

    /// Why `formula` has `value`, which it must have.
    fn of_formula(&self, formula: &Formula<StateTest>, value: bool) -> Vec<T> {
        let (dynamics, state) = (&self.dynamics, &self.state);
        let fewest = |reasons: &mut dyn Iterator<Item = Vec<T>>| reasons.min_by_key(Vec::len).unwrap_or_default();
        match (formula, value) {
            (Formula::Constant(_) | Formula::Atom(StateTest::Level(_) | StateTest::Named(_)), _) => Vec::new(),
            (Formula::Atom(StateTest::Steady), true) => {
                dynamics.network.ids().flat_map(|id| self.of_rest(id)).collect()
            }
            (Formula::Atom(StateTest::Steady), false) => {
                fewest(&mut dynamics.steps(state).map(|step| self.of_step(step).into_iter().collect()))
            }
            (&Formula::Atom(StateTest::Resting(id)), true) => self.of_rest(id),
            (&Formula::Atom(StateTest::Resting(id)), false) => {
                dynamics.step(id, state).and_then(|step| self.of_step(step)).into_iter().collect()
            }
            (Formula::Not(inner), _) => self.of_formula(inner, !value),
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                parts.iter().flat_map(|part| self.of_formula(part, value)).collect()
            }
            (Formula::And(parts) | Formula::Or(parts), _) => {
                let deciding = parts.iter().filter(|part| dynamics.holds(part, state) == value);
                fewest(&mut deciding.map(|part| self.of_formula(part, value)))
            }
        }
    }
}
