//! What a network does under one parametrisation, written to be plainly right. Every printed answer
//! is checked against this module, so it shares nothing with the reduction or the engines.

mod explore;
mod functions;
mod graph;
mod overruled;
mod probe;
mod sighting;
#[cfg(test)]
mod tests;
mod trace;

pub(crate) use self::explore::{Explored, holds_by_search, start_states};
pub(crate) use self::functions::fits_sketches;
pub(crate) use self::probe::Probe;
pub(crate) use self::sighting::Sighting;
pub(crate) use self::trace::{Look, Step, Trace};
use crate::base::Budget;
use crate::logic::Formula;
use crate::model::{Behaviour, ComponentId, Level, Network, ParameterTest, Rule, Sign, StateTest, Table};
use crate::question::Search;

/// A parametrisation as tables: a level for each parameter, in the layout of [`Table`].
pub(crate) type TableValues = Vec<Level>;
/// A level for each component.
pub(crate) type State = Vec<Level>;

/// The targets of the unknown components, in either of two forms.
#[derive(Clone, Copy)]
pub(crate) enum Parametrisation<'a> {
    Tables(&'a [Level]),
    /// For each component its rule, if it is unknown.
    Rules(&'a [Option<Rule>]),
}

impl Parametrisation<'_> {
    /// The target of the unknown component `id` in `state`.
    pub fn target(self, network: &Network, id: ComponentId, state: &[Level]) -> Level {
        let target = match self {
            Self::Tables(parameters) => network.table(id).map(|table| parameters[table.parameter_in(state)]),
            Self::Rules(rules) => rules[id].as_ref().map(|rule| rule.target(state)),
        };
        target.unwrap_or(0)
    }

    /// Its tables, which the network must be small enough for.
    pub fn tables(self, network: &Network) -> TableValues {
        let (mut values, mut state) = (Vec::new(), vec![0; network.components.len()]);
        for table in network.tables() {
            for context in 0..table.context_count() {
                table.levels_in(context).for_each(|(id, level)| state[id] = level);
                values.push(self.target(network, table.component, &state));
            }
        }
        values
    }

    /// The rule of each unknown component, in the network's order.
    pub fn rules(self, network: &Network) -> Vec<Rule> {
        match self {
            Self::Tables(parameters) => network.tables().map(|table| table.rule(parameters)).collect(),
            Self::Rules(rules) => rules.iter().flatten().cloned().collect(),
        }
    }
}

/// A network under one parametrisation, with some components held.
#[derive(Clone, Copy)]
pub(crate) struct Dynamics<'a> {
    pub network: &'a Network,
    pub parameters: Parametrisation<'a>,
    pub fixed: &'a [bool],
}

impl<'a> Dynamics<'a> {
    pub fn new(network: &'a Network, parameters: Parametrisation<'a>, search: &'a Search) -> Self {
        Self { network, parameters, fixed: &search.fixed }
    }

    /// The level towards which `id` moves in `state`.
    pub fn target(&self, id: ComponentId, state: &[Level]) -> Level {
        match &self.network[id].behaviour {
            Behaviour::Known(rule) if !self.fixed[id] => rule.target(state),
            Behaviour::Unknown(_) if !self.fixed[id] => self.parameters.target(self.network, id, state),
            _ => state[id],
        }
    }

    /// The one step that `component` can take in `state`, if any.
    pub fn step(&self, component: ComponentId, state: &[Level]) -> Option<Step> {
        let (level, target) = (state[component], self.target(component, state));
        (target != level).then(|| Step { component, to: if target > level { level + 1 } else { level - 1 } })
    }

    pub fn steps(&self, state: &[Level]) -> impl Iterator<Item = Step> {
        self.network.ids().filter_map(|id| self.step(id, state))
    }

    /// The states that follow `state` under the network's update. A steady state follows itself.
    pub fn successors(&self, state: &[Level]) -> Vec<State> {
        let steps: Vec<_> = self.steps(state).collect();
        if steps.is_empty() || self.network.is_synchronous {
            let mut next = state.to_vec();
            steps.iter().for_each(|step| next[step.component] = step.to);
            return vec![next];
        }
        steps.into_iter().map(|step| step.applied_to(state)).collect()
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

    /// How many of `waypoints` are met once `state` is visited, when `met` were before.
    pub fn waypoints_met(&self, waypoints: &[Formula<StateTest>], met: usize, state: &[Level]) -> usize {
        met + waypoints[met..].iter().take_while(|waypoint| self.holds(waypoint, state)).count()
    }
}

/// Whether the table's levels in `parameters` respect every influence on its component.
pub(crate) fn is_admissible(table: &Table, parameters: &[Level]) -> bool {
    let targets = &parameters[table.parameters.clone()];
    let (family, mut depended_on) = (&table.family, 0);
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
            depended_on += usize::from(raises || lowers);
            respects_sign
                && (raises || lowers || !regulator.observable)
                && (raises && lowers || !family.dual.contains(&regulator.component))
        })
        && family.max_regulators.is_none_or(|most| depended_on <= most)
        && family.max_terms.is_none_or(|most| {
            is_covered(targets, &(0..targets.len()).filter(|&at| targets[at] == 1).collect::<Vec<_>>(), most)
        })
}

/// Whether so many ANDs, none of which holds where a Boolean table is 0, cover the contexts `left`. Each regulator is one
/// bit of a context's position, so an AND is a mask of the bits that it tests.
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

/// Whether a parameter formula holds.
fn meets(network: &Network, formula: &Formula<ParameterTest>, parameters: Parametrisation<'_>) -> Explored<bool> {
    let passes = |test: &ParameterTest| match parameters {
        Parametrisation::Tables(targets) => {
            Some(test.parameters(network).iter().all(|&at| test.comparison.holds(targets[at], test.level)))
        }
        Parametrisation::Rules(rules) => {
            let (unknown, rule) = (network.unknown(test.component)?, rules[test.component].as_ref()?);
            Some(Probe { network, unknown, rule, budget: &Budget::unlimited() }.breach(test).ok()?.is_none())
        }
    };
    formula.try_map(&passes).map_or(Explored::TooManyStates, |decided| Explored::Done(decided.holds(&|&holds| holds)))
}
