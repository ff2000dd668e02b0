//! Asynchronous traces, and what any run needs of the unknown rules.

use super::{Dynamics, State, point};
use crate::logic::Formula;
use crate::model::{ComponentId, Level, StateTest, Unknown, Update};
use crate::question::Series;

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
    /// As [`Dynamics::needs`].
    pub fn needs<T>(&self, dynamics: Dynamics<'_>, series: &Series, need: &dyn Fn(Look<'_>) -> Option<T>) -> Vec<T> {
        dynamics.needs(&self.start, self.steps.chunks(1), series, need)
    }
}

impl Dynamics<'_> {
    /// What a run needs of the unknown rules: its replay succeeds, as it does here, under any parametrisation in which
    /// these looks come out the same. `need` turns a look into the caller's terms, or into `None` if it comes out so
    /// anyway.
    pub fn needs<'a, T>(
        &self,
        start: &[Level],
        steps: impl Iterator<Item = &'a [Step]>,
        series: &Series,
        need: &dyn Fn(Look<'_>) -> Option<T>,
    ) -> Vec<T> {
        let mut reasons = Reasons { dynamics: *self, need, state: start.to_vec() };
        let mut needs = Vec::new();
        let mut met = 0;
        let (last, earlier) =
            series.waypoints.split_last().map_or((None, &[][..]), |(last, earlier)| (Some(last), earlier));
        for (moment, changes) in steps.map(Some).chain([None]).enumerate() {
            needs.extend(reasons.of_formula(&series.avoid, false));
            while met < earlier.len() && series.is_due(met, moment) && self.holds(&earlier[met], &reasons.state) {
                needs.extend(reasons.of_formula(&earlier[met], true));
                met += 1;
            }
            if let Some(changes) = changes {
                reasons.take(changes, &mut needs);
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
        let unknown = self.dynamics.network.unknown(id).filter(|_| !self.dynamics.scenario.fixed[id])?;
        (1..=unknown.max)
            .contains(&level)
            .then(|| (self.need)(Look { unknown, state: &self.state, level, at_least }))?
    }

    fn of_step(&self, Step { component, to }: Step) -> Option<T> {
        self.of_target(component, to.max(self.state[component]), to > self.state[component])
    }

    /// Makes the `changes` of one step or leap, and adds what they need.
    fn take(&mut self, changes: &[Step], needs: &mut Vec<T>) {
        let dynamics = self.dynamics;
        let after = |state: &State| changes.iter().fold(state.clone(), |state, change| change.applied_to(&state));
        match dynamics.scenario.update {
            Update::Asynchronous if let [change] = changes => needs.extend(self.of_step(*change)),
            Update::Asynchronous | Update::Synchronous => {
                for id in dynamics.network.ids() {
                    match dynamics.step(id, &self.state) {
                        Some(step) => needs.extend(self.of_step(step)),
                        None => needs.extend(self.of_rest(id)),
                    }
                }
            }
            Update::MostPermissive => {
                let leap = dynamics.leap(&self.state, &point(&after(&self.state))).expect("the run has been replayed");
                for (id, state) in leap.readings {
                    let is_high = dynamics.target(id, &state) == 1;
                    needs.extend(Reasons { state, ..*self }.of_target(id, 1, is_high));
                }
            }
        }
        for change in changes {
            self.state[change.component] = change.to;
        }
    }

    fn of_rest(&self, id: ComponentId) -> Vec<T> {
        self.of_target(id, self.state[id], true)
            .into_iter()
            .chain(self.of_target(id, self.state[id] + 1, false))
            .collect()
    }

    /// Why `formula` has `value`, which it must have.
    fn of_formula(&self, formula: &Formula<StateTest>, value: bool) -> Vec<T> {
        let dynamics = &self.dynamics;
        let state = &self.state;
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
