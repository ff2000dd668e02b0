//! Traces: whether one is what a search asks for, and which bounds on parameters it needs.

use super::{Bound, Bounds, Network, State};
use crate::model::{ComponentId, Formula, Level, Search, StateTest};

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
    pub fn replay(&self, network: Network<'_>, search: &Search) -> Result<(), &'static str> {
        let starts_well = |id| {
            let (lowest, highest) = search.start_range(network.model, id);
            (lowest..=highest).contains(&self.start[id])
        };
        if !network.model.ids().all(starts_well) {
            return Err("it does not begin in a start state");
        }
        if search.bound.is_some_and(|bound| self.steps.len() > bound) {
            return Err("it is longer than the bound");
        }
        let (mut state, mut met, mut steps) = (self.start.clone(), 0, self.steps.iter());
        loop {
            if network.holds(&search.avoid, &state) {
                return Err("it meets a state that it must avoid");
            }
            met = network.stops_met(&search.stops, met, &state);
            let Some(&step) = steps.next() else { break };
            if network.step(step.component, &state) != Some(step) {
                return Err("one of its steps is not enabled");
            }
            state[step.component] = step.to;
        }
        let arrived = met == search.stops.len() && search.stops.last().is_none_or(|last| network.holds(last, &state));
        if arrived { Ok(()) } else { Err("it does not arrive") }
    }

    /// The box of this trace: bounds under which [`Self::replay`] succeeds as it does for `network`.
    /// Those that `known` implies are left out, so the box is right only inside `known`.
    pub fn needs(&self, network: Network<'_>, search: &Search, known: &Bounds) -> Vec<Bound> {
        let mut reasons = Reasons { network, known, state: self.start.clone() };
        let (mut needs, mut met) = (Vec::new(), 0);
        let (last, earlier) =
            search.stops.split_last().map_or((None, &[][..]), |(last, earlier)| (Some(last), earlier));
        for step in self.steps.iter().map(Some).chain([None]) {
            needs.extend(reasons.of_formula(&search.avoid, false));
            let before = met;
            met = network.stops_met(earlier, before, &reasons.state);
            needs.extend(earlier[before..met].iter().flat_map(|stop| reasons.of_formula(stop, true)));
            if let Some(step) = step {
                needs.extend(reasons.of_step(*step));
                reasons.state[step.component] = step.to;
            }
        }
        needs.extend(last.into_iter().flat_map(|last| reasons.of_formula(last, true)));
        needs.sort_unstable();
        needs.dedup();
        needs
    }
}

/// Finds the bounds that make something so in one state.
struct Reasons<'a> {
    network: Network<'a>,
    known: &'a Bounds,
    state: State,
}

impl Reasons<'_> {
    fn of_step(&self, step: Step) -> Option<Bound> {
        let table = self.network.model.table(step.component)?;
        let bound = Bound::for_step(table.parameter_in(&self.state), self.state[step.component], step.to);
        (!self.known.implies(bound)).then_some(bound)
    }

    fn of_rest(&self, id: ComponentId) -> Vec<Bound> {
        let Some(table) = self.network.model.table(id).filter(|_| !self.network.fixed[id]) else { return Vec::new() };
        let (parameter, level) = (table.parameter_in(&self.state), self.state[id]);
        let both = [Bound::new(parameter, level, true), Bound::new(parameter, level + 1, false)];
        both.into_iter().filter(|&bound| !self.known.implies(bound)).collect()
    }

    /// Why `formula` has `value`, which it must have.
    fn of_formula(&self, formula: &Formula<StateTest>, value: bool) -> Vec<Bound> {
        let (network, state) = (&self.network, &self.state);
        let fewest = |reasons: &mut dyn Iterator<Item = Vec<Bound>>| reasons.min_by_key(Vec::len).unwrap_or_default();
        match (formula, value) {
            (Formula::Constant(_) | Formula::Atom(StateTest::Level(_)), _) => Vec::new(),
            (Formula::Atom(StateTest::Steady), true) => network.model.ids().flat_map(|id| self.of_rest(id)).collect(),
            (Formula::Atom(StateTest::Steady), false) => {
                fewest(&mut network.steps(state).map(|step| self.of_step(step).into_iter().collect()))
            }
            (&Formula::Atom(StateTest::Resting(id)), true) => self.of_rest(id),
            (&Formula::Atom(StateTest::Resting(id)), false) => {
                network.step(id, state).and_then(|step| self.of_step(step)).into_iter().collect()
            }
            (Formula::Not(inner), _) => self.of_formula(inner, !value),
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                parts.iter().flat_map(|part| self.of_formula(part, value)).collect()
            }
            (Formula::And(parts) | Formula::Or(parts), _) => {
                let deciding = parts.iter().filter(|part| network.holds(part, state) == value);
                fewest(&mut deciding.map(|part| self.of_formula(part, value)))
            }
        }
    }
}
