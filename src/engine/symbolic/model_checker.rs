//! Symbolic model checking of any query, over all candidates at once.
//! The named states stay in the diagram until the last query about them.

use itertools::Itertools;
use num_bigint::BigUint;

use super::coloured::ColouredGraph;
use super::distinct::{independent_but_distinct, with_distinct_states};
use super::long_run::LongRuns;
use super::properties::Properties;
use super::system::System;
use super::variables::{FIRST_NAMED, OTHER, PRESENT, UPPER, Variables};
use crate::base::Result;
use crate::engine::Setting;
use crate::logic::{Bdd, Formula, Var};
use crate::model::{ComponentId, Level, LevelRange, Levels, StateTest, Update};
use crate::question::{Property, Query, Scenario};
use crate::semantics::{State, Witness};
use crate::sets::Solutions;

pub(crate) struct ModelChecker {
    variables: Variables,
    components: Vec<ComponentId>,
    prunes: bool,
}

/// An attractor of a complete model.
pub(crate) struct FoundAttractor {
    pub size: BigUint,
    pub ranges: Vec<LevelRange>,
    pub state: State,
}

impl FoundAttractor {
    /// The attractor that has all states within `ranges`.
    pub fn of_subspace(ranges: Vec<LevelRange>) -> Self {
        let size = ranges.iter().map(|(lowest, highest)| BigUint::from(highest - lowest + 1)).product();
        Self { size, state: ranges.iter().map(|range| range.0).collect(), ranges }
    }
}

impl ModelChecker {
    /// For work on `queries` about `within`, which is not empty.
    pub fn new(setting: Setting<'_>, within: &Solutions, queries: &[Query]) -> Result<Self> {
        let network = within.space().network();
        let moving = network.ids().filter(|&id| queries.iter().any(|query| !query.scenario.fixed[id]));
        let named = queries.iter().flat_map(Query::named_states).max().map_or(0, |last| last + 1);
        let variables = Variables::with_copies(FIRST_NAMED + named, within, moving, setting.budget)?;
        Ok(Self {
            variables,
            components: network.ids().collect(),
            prunes: network.components.len() > setting.tuning().most_without_pruning,
        })
    }

    pub fn without_pruning(self) -> Self {
        Self { prunes: false, ..self }
    }

    fn system<'a>(&'a self, scenario: &'a Scenario, candidates: &Bdd) -> Result<System<'a>> {
        System::new(&self.variables, scenario, &self.components, candidates)
    }

    /// Those of `within`, each with the choices of named states under which `query` holds too.
    fn meeting(&self, within: &Bdd, query: &Query) -> Result<Bdd> {
        let found = if let Property::Ending { formula, pulse } = &query.property
            && !pulse.is_empty()
        {
            let ending = self.ending_after_pulse(within, &query.scenario, formula, pulse)?;
            self.variables.without(PRESENT..FIRST_NAMED, &ending)?
        } else {
            let system = self.system(&query.scenario, within)?;
            let shortcut = self.prunes.then(|| system.colours_by_pruning(query, &system.start()?));
            match shortcut.transpose()?.flatten() {
                Some(colours) => colours,
                None => self.variables.without(PRESENT..FIRST_NAMED, &system.showing(query)?)?,
            }
        };
        Ok(if query.is_wanted() { within.and(&found) } else { within.minus(&found) }?)
    }

    /// The candidates, each with the choices of named states under which all `queries` hold.
    fn holding<'a>(&self, queries: impl IntoIterator<Item = &'a Query>) -> Result<Bdd> {
        queries.into_iter().try_fold(self.variables.candidates.clone(), |left, query| self.meeting(&left, query))
    }

    /// The states under the pulse that lead to an ending with `formula` once it is over, whatever they do until then.
    fn ending_after_pulse(
        &self,
        within: &Bdd,
        scenario: &Scenario,
        formula: &Formula<StateTest>,
        pulse: &Levels,
    ) -> Result<Bdd> {
        let pulsed = scenario.holding(pulse);
        let system = self.system(&pulsed, within)?;
        let ahead = system.ahead(&system.start()?)?;
        system.bound_for(&ahead, &ahead.and(&self.leading_to(within, scenario, formula)?)?)
    }

    /// The states that reach an attractor with a state of `formula`, once the levels of `scenario` are held.
    fn leading_to(&self, within: &Bdd, scenario: &Scenario, formula: &Formula<StateTest>) -> Result<Bdd> {
        let anywhere = scenario.starting_anywhere();
        let system = self.system(&anywhere, within)?;
        let doomed = system.bound_for(&system.all, &system.having(&system.all, formula)?)?;
        let held = self.variables.vars(PRESENT, self.components.iter().copied().filter(|&id| scenario.fixed[id]));
        Ok(system.some_until(&system.all, doomed)?.and_exists(&system.all, &self.variables.manager.var_set(held))?)
    }

    /// The candidates under which `queries` all hold, with one choice of the named states.
    pub fn satisfying(&self, queries: &[Query]) -> Result<Solutions> {
        let variables = &self.variables;
        let named = FIRST_NAMED..variables.copies;
        let Some((linking, states)) = independent_but_distinct(queries) else {
            return Ok(variables.solutions(&variables.without(named, &self.holding(queries)?)?));
        };
        let others = || queries.iter().enumerate().filter(|(at, _)| *at != linking).map(|(_, query)| query);
        let apart = others().filter(|query| query.named_states().iter().all(|state| !states.contains(state)));
        let rest = variables.without(named.clone(), &self.holding(apart)?)?;
        let choices = |&state: &usize| {
            let own = self.holding(others().filter(|query| query.named_states() == [state]))?;
            variables.without(
                named.clone(),
                &own.and(&variables.same(PRESENT, FIRST_NAMED + state, variables.network().ids())?)?,
            )
        };
        let choices: Vec<_> = states.iter().map(choices).try_collect()?;
        Ok(variables.solutions(&with_distinct_states(variables, &choices)?.and(&rest)?))
    }

    /// In a complete model, such a choice.
    pub fn choice(&self, queries: &[Query]) -> Result<Option<Vec<State>>> {
        let Some(mut choices) = Some(self.holding(queries)?).filter(|set| !set.is_false()) else { return Ok(None) };
        (FIRST_NAMED..self.variables.copies)
            .map(|copy| self.variables.settle(copy, &mut choices))
            .try_collect()
            .map(Some)
    }

    /// In a complete model, the states of a [`Witness::Ending`].
    fn ending(&self, scenario: &Scenario, formula: &Formula<StateTest>, pulse: &Levels) -> Result<Option<Vec<State>>> {
        let variables = &self.variables;
        let only = &variables.candidates;
        let pulsed = scenario.holding(pulse);
        let system = self.system(&pulsed, only)?;
        let ahead = system.ahead(&system.start()?)?;
        let goal = if pulse.is_empty() {
            system.having(&ahead, formula)?
        } else {
            ahead.and(&self.leading_to(only, scenario, formula)?)?
        };
        let mut end = system.in_attractor(system.bound_for(&ahead, &goal)?.and(&goal)?)?;
        if end.is_false() {
            return Ok(None);
        }
        let mut start = system.some_until(&ahead, end.clone())?.and(&system.start()?)?;
        let mut states = vec![variables.settle(PRESENT, &mut start)?, variables.settle(PRESENT, &mut end)?];
        if !pulse.is_empty() {
            let rest = self.ending(&scenario.starting_at(&states[1]), formula, &Vec::new())?;
            states.extend(rest.and_then(|mut rest| rest.pop()));
        }
        Ok(Some(states))
    }

    /// In a complete model, what shows the property of `query`. Of a run this is only its start, and of an asynchronous
    /// cycle a state of its loop.
    pub fn witness(&self, query: &Query) -> Result<Option<Witness>> {
        let variables = &self.variables;
        if let Property::Ending { formula, pulse } = &query.property {
            return Ok(self.ending(&query.scenario, formula, pulse)?.map(Witness::Ending));
        }
        let system = self.system(&query.scenario, &self.variables.candidates)?;
        let Some(mut found) = Some(system.showing(query)?).filter(|set| !set.is_false()) else { return Ok(None) };
        Ok(Some(match (&query.property, query.scenario.update) {
            (Property::Attractors(..) | Property::Distinct(_) | Property::Parameters(_), _) => Witness::Bare,
            (Property::TrapSpace(_), _) => {
                let lowest = variables.settle(OTHER, &mut found)?;
                Witness::Subspace(lowest.into_iter().zip(variables.settle(UPPER, &mut found)?).collect())
            }
            (Property::Cycle(formulas), Update::Asynchronous) => {
                Witness::State(variables.settle(PRESENT, &mut system.on_cycle(&found, formulas)?)?)
            }
            (Property::Attractor(formula), _) => {
                Witness::State(variables.settle(PRESENT, &mut system.in_attractor(system.having(&found, formula)?)?)?)
            }
            (Property::Cycle(_), Update::Synchronous | Update::MostPermissive)
            | (Property::Reach(_) | Property::Ctl(_) | Property::Ending { .. }, _) => {
                Witness::State(variables.settle(PRESENT, &mut found)?)
            }
        }))
    }

    /// In a complete model, gives `take` each attractor, the steady states first, for as long as it wants another.
    pub fn attractors(&self, scenario: &Scenario, take: &mut dyn FnMut(FoundAttractor) -> bool) -> Result<()> {
        let variables = &self.variables;
        let system = self.system(scenario, &self.variables.candidates)?;
        let bits = variables.vars(PRESENT, self.components.iter().copied()).count() as Var;
        system.each_attractor(system.all.clone(), &mut |state, states| {
            let diagram = states.freeze();
            let possible = diagram.possible_values(bits * variables.copies as Var);
            let range = |&id: &ComponentId| {
                let count = |test: fn([bool; 2]) -> bool| {
                    variables.vars(PRESENT, [id].into_iter()).filter(|&var| test(possible[var as usize])).count()
                        as Level
                };
                (count(|[can_fail, _]| !can_fail), count(|[_, can_hold]| can_hold))
            };
            let size = diagram.count(|var| (var / variables.copies as Var).min(bits));
            let ranges = self.components.iter().map(range).collect();
            let state = variables.settle(PRESENT, &mut state.clone())?;
            Ok(variables.manager.constant(!take(FoundAttractor { size, ranges, state })))
        })
    }
}

impl System<'_> {
    fn start(&self) -> Result<Bdd> {
        Ok(self.reader.start()?.and(&self.all)?)
    }

    /// The candidates that have the property of `query`, each with some of the states or corners that show it.
    fn showing(&self, query: &Query) -> Result<Bdd> {
        let variables = self.variables;
        match &query.property {
            Property::TrapSpace(levels) => self.trap_spaces(levels, &query.scenario),
            Property::Distinct(states) => {
                let same = |[one, other]: [&usize; 2]| {
                    variables.same(FIRST_NAMED + one, FIRST_NAMED + other, variables.network().ids())
                };
                Ok(variables.manager.any(states.iter().array_combinations().map(same).try_collect()?)?.not()?)
            }
            Property::Reach(_)
            | Property::Cycle(_)
            | Property::Ctl(_)
            | Property::Attractor(_)
            | Property::Ending { .. }
            | Property::Attractors(..)
            | Property::Parameters(_) => self.showing_states(&query.property, &self.start()?),
        }
    }

    /// The candidates, each with the two corners of its trap spaces that have `levels`.
    pub fn trap_spaces(&self, levels: &Levels, scenario: &Scenario) -> Result<Bdd> {
        let variables = self.variables;
        let network = self.variables.network();
        let manager = &self.variables.manager;
        let ranges = network.ids().map(|id| (id, scenario.start_range(network, id)));
        let ranges = ranges.chain(levels.iter().map(|&(id, level)| (id, (level, level))));
        let corners = variables.states_of(OTHER, ranges.clone())?.and(&variables.states_of(UPPER, ranges)?)?;
        let mut spaces =
            corners.and(&variables.at_most(OTHER, UPPER, network.ids())?)?.and(&self.colours(&self.all)?)?;
        for &id in variables.order().iter().rev() {
            let read: Vec<_> = network.regulators(id).chain([id]).collect();
            let states = variables.states(read.iter().map(|&id| (id, (0, network[id].max))))?;
            let inside = states
                .and(&variables.at_most(OTHER, PRESENT, read.iter().copied())?)?
                .and(&variables.at_most(PRESENT, UPPER, read.into_iter())?)?;
            for (var, enabled) in variables.vars(PRESENT, [id].into_iter()).zip(&self.reader.enabled[id]) {
                let edges =
                    manager.literal(var + OTHER as Var, true)?.or(&manager.literal(var + UPPER as Var, false)?)?;
                spaces = spaces.minus(&inside.and(&edges)?.and_exists(enabled, &variables.of_states)?)?;
            }
        }
        Ok(spaces)
    }
}
