//! Symbolic model checking of any query, over all candidates at once.
//! The named states stay in the diagram until the last query about them.

use itertools::Itertools;
use num_bigint::BigUint;

use super::coloured::ColouredGraph;
use super::long_run::LongRuns;
use super::properties::Properties;
use super::system::System;
use super::variables::{FIRST_NAMED, OTHER, PRESENT, UPPER, Variables};
use crate::base::Result;
use crate::engine::Setting;
use crate::logic::{Bdd, Var};
use crate::model::{ComponentId, Level, LevelRange, Levels, Update};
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

    fn system<'a>(&'a self, scenario: &'a Scenario, candidates: &Bdd) -> Result<System<'a>> {
        System::new(&self.variables, scenario, &self.components, candidates)
    }

    /// The candidates, each with the choices of named states under which all `queries` hold.
    fn holding(&self, queries: &[Query]) -> Result<Bdd> {
        queries.iter().try_fold(self.variables.candidates.clone(), |left, query| {
            let system = self.system(&query.scenario, &left)?;
            let shortcut = self.prunes.then(|| system.colours_by_pruning(query, &system.start()?));
            let found = match shortcut.transpose()?.flatten() {
                Some(colours) => colours,
                None => self.variables.without(PRESENT..FIRST_NAMED, &system.showing(query)?)?,
            };
            Ok(if query.is_wanted() { left.and(&found) } else { left.minus(&found) }?)
        })
    }

    /// The candidates under which `queries` all hold, with one choice of the named states.
    pub fn satisfying(&self, queries: &[Query]) -> Result<Solutions> {
        Ok(self
            .variables
            .solutions(&self.variables.without(FIRST_NAMED..self.variables.copies, &self.holding(queries)?)?))
    }

    /// In a complete model, such a choice.
    pub fn choice(&self, queries: &[Query]) -> Result<Option<Vec<State>>> {
        let Some(mut choices) = Some(self.holding(queries)?).filter(|set| !set.is_false()) else { return Ok(None) };
        (FIRST_NAMED..self.variables.copies)
            .map(|copy| self.variables.settle(copy, &mut choices))
            .try_collect()
            .map(Some)
    }

    /// In a complete model, what shows the property of `query`. Of a run this is only its start, and of an asynchronous
    /// cycle a state of its loop.
    pub fn witness(&self, query: &Query) -> Result<Option<Witness>> {
        let variables = &self.variables;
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
            (Property::Cycle(_), Update::Synchronous)
            | (Property::Reach(_) | Property::Ctl(_) | Property::Attractor(_), _) => {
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
