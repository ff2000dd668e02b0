//! What a network does under one parametrisation, written to be plainly right. Every printed answer
//! is checked against this module, so it shares nothing with the reduction or the engines.

mod explore;
mod functions;
mod graph;
mod leap;
mod overruled;
mod probe;
mod replay;
mod subspace;
#[cfg(test)]
mod tests;
mod trace;
mod witness;

use itertools::Itertools;

pub(crate) use self::explore::holds_by_search;
pub(crate) use self::functions::fits_sketches;
pub(crate) use self::probe::Probe;
pub(crate) use self::replay::Fault;
pub(crate) use self::trace::{Look, Step, Trace};
pub(crate) use self::witness::{Path, Witness};
use crate::base::Budget;
use crate::logic::Formula;
use crate::model::{
    Behaviour, ComponentId, Level, LevelRange, Network, ParameterTest, Rule, Sign, StateTest, Table, Update,
};
use crate::question::{Scenario, Series};

/// A parametrisation as tables: a level for each parameter, in the layout of [`Table`].
pub(crate) type TableValues = Vec<Level>;
/// A level for each component.
pub(crate) type State = Vec<Level>;

/// The end of a search that may visit only so many states.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Explored<T> {
    Done(T),
    TooManyStates,
}

impl<T> Explored<T> {
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Explored<U> {
        match self {
            Self::Done(found) => Explored::Done(change(found)),
            Self::TooManyStates => Explored::TooManyStates,
        }
    }
}

/// The start states of a scenario, unless they are more than `limit`.
pub(crate) fn start_states(network: &Network, scenario: &Scenario, limit: usize) -> Option<Vec<State>> {
    states_within(&scenario.start_ranges(network), limit)
}

/// The states of a subspace, unless they are more than `limit`.
fn states_within(ranges: &[LevelRange], limit: usize) -> Option<Vec<State>> {
    let ranges = ranges.iter().map(|&(lowest, highest)| lowest..=highest);
    let count = ranges.clone().try_fold(1usize, |count, range| count.checked_mul(range.len()))?;
    (count <= limit).then(|| ranges.multi_cartesian_product().collect())
}

/// The subspace that holds `state` alone.
pub(crate) fn point(state: &[Level]) -> Vec<LevelRange> {
    state.iter().map(|&level| (level, level)).collect()
}

/// Unknown rules that can be asked for a target without being written out.
pub(crate) trait Targets {
    fn target(&self, id: ComponentId, state: &[Level]) -> Level;

    /// As [`Dynamics::extreme`].
    fn extreme(&self, id: ComponentId, ranges: &[LevelRange], highest: bool) -> Level;

    fn rule(&self, id: ComponentId) -> &Rule;
}

/// The targets of the unknown components, in any of their forms.
#[derive(Clone, Copy)]
pub(crate) enum Parametrisation<'a> {
    Tables(&'a [Level]),
    /// For each component its rule, if it is unknown.
    Rules(&'a [Option<Rule>]),
    Drawn(&'a dyn Targets),
}

impl<'a> Parametrisation<'a> {
    /// The rule of the unknown component `id`, unless there are only tables.
    fn rule(self, id: ComponentId) -> Option<&'a Rule> {
        match self {
            Self::Tables(_) => None,
            Self::Rules(rules) => rules[id].as_ref(),
            Self::Drawn(targets) => Some(targets.rule(id)),
        }
    }

    /// The target of the unknown component `id` in `state`.
    pub fn target(self, network: &Network, id: ComponentId, state: &[Level]) -> Level {
        let target = match self {
            Self::Tables(parameters) => network.table(id).map(|table| parameters[table.parameter_in(state)]),
            Self::Rules(rules) => rules[id].as_ref().map(|rule| rule.target(state)),
            Self::Drawn(targets) => Some(targets.target(id, state)),
        };
        target.unwrap_or(0)
    }

    /// Its tables, which the network must be small enough for.
    pub fn tables(self, network: &Network) -> TableValues {
        let mut values = Vec::new();
        let mut state = vec![0; network.components.len()];
        for table in network.tables() {
            for context in 0..table.context_count() {
                for (id, level) in table.levels_in(context) {
                    state[id] = level;
                }
                values.push(self.target(network, table.component, &state));
            }
        }
        values
    }

    /// The rule of each unknown component, in the network's order.
    pub fn rules(self, network: &Network) -> Vec<Rule> {
        match self {
            Self::Tables(parameters) => network.tables().map(|table| table.rule(parameters)).collect(),
            Self::Rules(_) | Self::Drawn(_) => {
                network.unknowns().filter_map(|it| self.rule(it.component)).cloned().collect()
            }
        }
    }
}

/// A network under one parametrisation, in one scenario.
#[derive(Clone, Copy)]
pub(crate) struct Dynamics<'a> {
    pub network: &'a Network,
    pub parameters: Parametrisation<'a>,
    pub scenario: &'a Scenario,
}

impl<'a> Dynamics<'a> {
    pub fn new(network: &'a Network, parameters: Parametrisation<'a>, scenario: &'a Scenario) -> Self {
        Self { network, parameters, scenario }
    }

    /// The level towards which `id` moves in `state`.
    pub fn target(&self, id: ComponentId, state: &[Level]) -> Level {
        match &self.network[id].behaviour {
            Behaviour::Known(rule) if !self.scenario.fixed[id] => rule.target(state),
            Behaviour::Unknown(_) if !self.scenario.fixed[id] => self.parameters.target(self.network, id, state),
            _ => state[id],
        }
    }

    /// The one step that `component` can take in `state`, if any.
    pub fn step(&self, component: ComponentId, state: &[Level]) -> Option<Step> {
        let level = state[component];
        let target = self.target(component, state);
        (target != level).then(|| Step { component, to: if target > level { level + 1 } else { level - 1 } })
    }

    pub fn steps(&self, state: &[Level]) -> impl Iterator<Item = Step> {
        self.network.ids().filter_map(|id| self.step(id, state))
    }

    /// The states that follow `state` under the scenario's update. A steady state follows itself.
    pub fn successors(&self, state: &[Level]) -> Vec<State> {
        let steps: Vec<_> = self.steps(state).collect();
        match self.scenario.update {
            Update::MostPermissive => unreachable!("this update has no single steps"),
            Update::Asynchronous if !steps.is_empty() => steps.into_iter().map(|step| step.applied_to(state)).collect(),
            Update::Asynchronous | Update::Synchronous => {
                let mut next = state.to_vec();
                for step in steps {
                    next[step.component] = step.to;
                }
                vec![next]
            }
        }
    }

    pub fn passes(&self, test: &StateTest, state: &[Level]) -> bool {
        match test {
            StateTest::Level(test) => test.holds(state),
            StateTest::Steady => self.steps(state).next().is_none(),
            StateTest::Resting(id) => self.step(*id, state).is_none(),
            StateTest::Named(_) => unreachable!("named states are given their levels first"),
        }
    }

    pub fn holds(&self, formula: &Formula<StateTest>, state: &[Level]) -> bool {
        formula.holds(&|test| self.passes(test, state))
    }

    /// How many waypoints of `series` are met once `state` is visited at `step`, when `met` were before.
    pub fn waypoints_met(&self, series: &Series, met: usize, step: usize, state: &[Level]) -> usize {
        let is_met = |&at: &usize| series.is_due(at, step) && self.holds(&series.waypoints[at], state);
        met + (met..series.waypoints.len()).take_while(is_met).count()
    }
}

/// Whether the table's levels in `parameters` respect every influence on its component.
pub(crate) fn is_admissible(table: &Table, parameters: &[Level]) -> bool {
    let targets = &parameters[table.parameters.clone()];
    let family = &table.family;
    let mut depended_on = 0;
    targets.iter().all(|&target| target <= table.max)
        && table.regulators.iter().all(|regulator| {
            let mut raises = false;
            let mut lowers = false;
            for (low, high) in table.neighbours(regulator) {
                raises |= targets[high] > targets[low];
                lowers |= targets[high] < targets[low];
            }
            let respects_sign = match regulator.sign {
                Some(Sign::Positive) => !lowers,
                Some(Sign::Negative) => !raises,
                None => true,
            };
            depended_on += usize::from(raises || lowers);
            respects_sign
                && (raises || lowers || !regulator.observable)
                && (raises && lowers || !family.dual.contains(&regulator.component))
        })
        && family.min_regulators.is_none_or(|fewest| depended_on >= fewest)
        && family.max_regulators.is_none_or(|most| depended_on <= most)
        && family.max_terms.is_none_or(|most| has_terms(targets, most))
}

/// Whether a Boolean table is an OR of at most so many ANDs.
fn has_terms(targets: &[Level], most: usize) -> bool {
    is_covered(targets, &targets.iter().positions(|&target| target == 1).collect_vec(), most)
}

/// Whether so many ANDs, none of which holds where a Boolean table is 0, cover the contexts `left`. Each regulator is
/// one bit of a context's position, so an AND is a mask of the bits that it tests.
fn is_covered(targets: &[Level], left: &[usize], terms: usize) -> bool {
    let Some(&first) = left.first().filter(|_| terms > 0) else { return left.is_empty() };
    let holds = |mask: usize, context: usize| (context ^ first) & mask == 0;
    let masks: Vec<_> =
        (0..targets.len()).filter(|&mask| (0..targets.len()).all(|at| targets[at] == 1 || !holds(mask, at))).collect();
    let mut shortest = masks.iter().filter(|&&mask| masks.iter().all(|&other| other == mask || other & !mask != 0));
    shortest.any(|&mask| {
        is_covered(targets, &left.iter().copied().filter(|&at| !holds(mask, at)).collect::<Vec<_>>(), terms - 1)
    })
}

/// Whether a parameter formula holds, unless the solver that probes a rule fails.
fn meets(network: &Network, formula: &Formula<ParameterTest>, parameters: Parametrisation<'_>) -> Option<bool> {
    let passes = |test: &ParameterTest| match parameters {
        Parametrisation::Tables(targets) => {
            Some(test.parameters(network).iter().all(|&at| test.comparison.holds(targets[at], test.level)))
        }
        Parametrisation::Rules(_) | Parametrisation::Drawn(_) => {
            let unknown = network.unknown(test.component)?;
            let rule = parameters.rule(test.component)?;
            Some(Probe { network, unknown, rule, budget: &Budget::unlimited() }.breach(test).ok()?.is_none())
        }
    };
    formula.try_map(&passes).map(|decided| decided.holds(&|&holds| holds))
}
