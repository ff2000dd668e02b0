//! What a network does under one parametrisation, written to be plainly right. Every printed answer
//! is checked against this module, so it shares nothing with the reduction or the engines.

mod bounds;
mod explore;
mod functions;
mod trace;

pub(crate) use self::bounds::{Bound, Bounds};
pub(crate) use self::explore::{Explored, holds_by_search, start_states};
pub(crate) use self::functions::fits_sketches;
pub(crate) use self::trace::{Step, Trace};
use crate::model::{Behaviour, ComponentId, Formula, Level, Model, ParameterTest, Search, Sign, StateTest, Table};

/// A level for each parameter; [`Table`] has the layout.
pub(crate) type Parametrisation = Vec<Level>;
/// A level for each component.
pub(crate) type State = Vec<Level>;

/// A model with all its parameters given, and some components held.
#[derive(Clone, Copy)]
pub(crate) struct Network<'a> {
    pub model: &'a Model,
    pub parameters: &'a [Level],
    pub fixed: &'a [bool],
}

impl<'a> Network<'a> {
    pub fn new(model: &'a Model, parameters: &'a [Level], search: &'a Search) -> Self {
        Self { model, parameters, fixed: &search.fixed }
    }

    /// The level towards which `id` moves in `state`.
    pub fn target(&self, id: ComponentId, state: &[Level]) -> Level {
        match &self.model[id].behaviour {
            Behaviour::Known(rule) if !self.fixed[id] => rule.target(state),
            Behaviour::Unknown(table) if !self.fixed[id] => self.parameters[table.parameter_in(state)],
            _ => state[id],
        }
    }

    /// The one step that `component` can take in `state`, if any.
    pub fn step(&self, component: ComponentId, state: &[Level]) -> Option<Step> {
        let (level, target) = (state[component], self.target(component, state));
        (target != level).then(|| Step { component, to: if target > level { level + 1 } else { level - 1 } })
    }

    pub fn steps(&self, state: &[Level]) -> impl Iterator<Item = Step> {
        self.model.ids().filter_map(|id| self.step(id, state))
    }

    pub fn passes(&self, test: &StateTest, state: &[Level]) -> bool {
        match test {
            StateTest::Level(test) => test.holds(state),
            StateTest::Steady => self.steps(state).next().is_none(),
            StateTest::Resting(id) => self.step(*id, state).is_none(),
        }
    }

    pub fn holds(&self, formula: &Formula<StateTest>, state: &[Level]) -> bool {
        formula.holds(&|test| self.passes(test, state))
    }

    /// How many of `stops` are met once `state` is visited, when `met` were before.
    pub fn stops_met(&self, stops: &[Formula<StateTest>], met: usize, state: &[Level]) -> usize {
        met + stops[met..].iter().take_while(|stop| self.holds(stop, state)).count()
    }
}

/// Whether the table's levels in `parameters` respect every influence on its component.
pub(crate) fn is_admissible(table: &Table, parameters: &[Level]) -> bool {
    let targets = &parameters[table.parameters.clone()];
    targets.iter().all(|&target| target <= table.max)
        && table.regulators.iter().all(|regulator| {
            let (mut raises, mut lowers) = (false, false);
            table.neighbours(regulator).for_each(|(low, high)| {
                raises |= targets[high] > targets[low];
                lowers |= targets[high] < targets[low];
            });
            let respects_sign = match regulator.sign {
                Some(Sign::Positive) => !lowers,
                Some(Sign::Negative) => !raises,
                None => true,
            };
            respects_sign && (raises || lowers || !regulator.observable)
        })
}

pub(crate) fn meets(model: &Model, formula: &Formula<ParameterTest>, parameters: &[Level]) -> bool {
    formula.holds(&|test| test.parameters(model).iter().all(|&at| test.comparison.holds(parameters[at], test.level)))
}
