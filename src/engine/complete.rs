//! Queries about one parametrisation. Plain search answers those with few states, and the engines the rest.

mod clauses;

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

pub(crate) use self::clauses::MinimalTrapSpaces;
use super::finder::{BoxEngine, Finding, Problem};
use super::sat::Sat;
use super::schedule::{Scheduler, Sharing, within};
use super::shorten::shorten;
use super::symbolic::ModelChecker;
use super::{Setting, symbolic};
use crate::base::{Budget, Error, Result};
use crate::logic::Formula;
use crate::model::{Level, LevelRange, Network, StateTest, Update};
use crate::question::{Property, Query, Scenario, Search, Series};
use crate::rules::Bounds;
use crate::semantics::{Dynamics, Explored, Parametrisation, Path, State, Trace, Witness};
use crate::sets::Solutions;

const LONGEST_RUN: usize = 1_000_000;
/// What plain search costs on a metered clock, in nanoseconds for each component of each state.
const LEVEL_COST: usize = 100;
/// The exact engine gets as long as the solver has had.
const EVEN: Sharing = Sharing { head_start: Duration::ZERO, fruitful: 1.0, barren: 1.0, first_slice: Duration::ZERO };

/// A network under one parametrisation.
pub(crate) struct Complete<'a> {
    setting: Setting<'a>,
    parameters: Parametrisation<'a>,
    /// The network with the parametrisation as its rules. Made on first use.
    network: Rc<OnceCell<Arc<Network>>>,
}

impl<'a> Complete<'a> {
    pub fn new(setting: Setting<'a>, parameters: Parametrisation<'a>) -> Self {
        Self { setting, parameters, network: Rc::default() }
    }

    /// The same model, whose work ends with `budget`.
    pub fn under<'b>(&'b self, budget: &'b Budget) -> Complete<'b> {
        Complete {
            setting: Setting { budget, ..self.setting },
            parameters: self.parameters,
            network: self.network.clone(),
        }
    }

    pub fn dynamics<'b>(&'b self, scenario: &'b Scenario) -> Dynamics<'b> {
        Dynamics::new(self.setting.network, self.parameters, scenario)
    }

    fn network(&self) -> &Arc<Network> {
        let unknown = self.setting.network;
        self.network.get_or_init(|| Arc::new(unknown.completed(self.parameters.rules(unknown))))
    }

    /// The setting whose network has the parametrisation as its rules.
    pub fn completed(&self) -> Setting<'_> {
        Setting { network: self.network(), ..self.setting }
    }

    /// The set whose one member is the parametrisation of [`Self::network`], which has no parameters.
    fn as_set(&self) -> Result<Solutions> {
        Solutions::admissible(self.network(), self.setting.budget)
    }

    /// Pays for a plain search of up to `limit` states.
    pub fn spend_on_states(&self, limit: usize) -> Result<()> {
        let Setting { network, budget, .. } = self.setting;
        Ok(budget.spend(network.state_count().min(limit) * network.components.len() * LEVEL_COST)?)
    }

    /// Whether `queries` all hold, under one choice of their named states.
    pub fn holds(&self, queries: &[Query]) -> Result<bool> {
        match queries {
            [query] if let Some(search) = query.search() => {
                Ok(self.find_trace(&search)?.is_some() == query.is_wanted())
            }
            [query] if !query.names_states() => Ok(self.witness(query)?.is_some() == query.is_wanted()),
            _ => Ok(queries.is_empty() || self.choice(queries)?.is_some()),
        }
    }

    /// Levels for each named state under which all `queries` hold, if there are any.
    pub fn choice(&self, queries: &[Query]) -> Result<Option<Vec<State>>> {
        let network = self.setting.network;
        let queries = &Query::with_definitions(queries, network);
        let mut choice = ModelChecker::new(self.setting, &self.as_set()?, queries)?.choice(queries)?;
        if let Some(states) = &mut choice {
            states.resize(network.states.len(), vec![0; network.components.len()]);
        }
        Ok(choice)
    }

    /// What shows the property of `query`, which speaks of no named state, if that is there.
    pub fn witness(&self, query: &Query) -> Result<Option<Witness>> {
        if let Some(search) = query.search() {
            return Ok(self.find_short_trace(&search)?.map(Witness::from));
        }
        let plainly = |scenario, limit| {
            Dynamics::new(self.setting.network, self.parameters, scenario).witness(&query.property, limit)
        };
        if Dynamics::new(self.setting.network, self.parameters, &query.scenario).rules_out(&query.property) {
            return Ok(None);
        }
        let limit = self.setting.tuning().plain_states_for_others;
        self.spend_on_states(if query.requirement().is_some() { 0 } else { limit })?;
        match plainly(&query.scenario, limit) {
            Explored::Done(found) => return Ok(found),
            Explored::TooManyStates if query.requirement().is_some() => {
                return Err(Error::Solver("a requirement could not be decided".into()));
            }
            Explored::TooManyStates => {}
        }
        if let Some(found) = self.by_clauses(query)? {
            return Ok(found);
        }
        let found = ModelChecker::new(self.setting, &self.as_set()?, std::slice::from_ref(query))?.witness(query)?;
        let Some(Witness::State(state)) = &found else { return Ok(found) };
        match (&query.property, query.scenario.update) {
            (Property::Cycle(formulas), Update::Asynchronous) => self.lasso(&query.scenario, formulas, state),
            (Property::Cycle(_), Update::Synchronous | Update::MostPermissive) | (Property::Reach(_), _) => {
                match plainly(&query.scenario.starting_at(state), LONGEST_RUN) {
                    Explored::Done(found) => Ok(found),
                    Explored::TooManyStates => {
                        Err(Error::OutOfReach(format!("a run to be shown has over {LONGEST_RUN} steps")))
                    }
                }
            }
            (Property::Ctl(_) | Property::Attractor(_) | Property::Ending { .. } | Property::Attractors(..), _) => {
                Ok(found)
            }
            (Property::TrapSpace(_) | Property::Distinct(_) | Property::Parameters(_), _) => Ok(found),
        }
    }

    /// As [`Self::witness`], if a SAT solver can tell.
    fn by_clauses(&self, query: &Query) -> Result<Option<Option<Witness>>> {
        let Query { scenario, property, .. } = query;
        let has_leaps = !scenario.update.has_single_steps();
        match property {
            Property::Reach(_) if has_leaps => clauses::leaps(self.completed(), scenario, property).map(Some),
            Property::Attractor(formula) => clauses::in_attractor(self.completed(), scenario, formula, None),
            Property::Ending { formula, pulse } => {
                clauses::in_attractor(self.completed(), scenario, formula, Some(pulse))
            }
            &Property::Attractors(min, max) => {
                let enough = max.map_or(min, |max| max.saturating_add(1));
                let found = self.minimal_trap_spaces(scenario, enough)?.map(|spaces| spaces.len());
                // Under the other updates there may be more attractors than those.
                let count = found.filter(|&count| has_leaps || count == enough);
                Ok(count.map(|count| (min..=max.unwrap_or(usize::MAX)).contains(&count).then_some(Witness::Bare)))
            }
            Property::Reach(_) | Property::Cycle(_) | Property::Ctl(_) | Property::TrapSpace(_) => Ok(None),
            Property::Distinct(_) | Property::Parameters(_) => Ok(None),
        }
    }

    /// All minimal trap spaces, or `most` of them, unless the rules are too tangled to tell.
    pub fn minimal_trap_spaces(&self, scenario: &Scenario, most: usize) -> Result<Option<Vec<Vec<LevelRange>>>> {
        let Some(mut spaces) = MinimalTrapSpaces::new(self.completed(), scenario)? else { return Ok(None) };
        std::iter::from_fn(|| spaces.another().transpose()).take(most).collect::<Result<_>>().map(Some)
    }

    /// A trace to the state `on_loop`, and one from there through `formulas` and back.
    fn lasso(
        &self,
        scenario: &Scenario,
        formulas: &[Formula<StateTest>],
        on_loop: &[Level],
    ) -> Result<Option<Witness>> {
        let there = Formula::exactly(on_loop);
        let moved = Formula::any([Formula::Atom(StateTest::Steady), there.clone().negated()]);
        let states = |scenario, waypoints| {
            let trace = self.find_short_trace(&Search { scenario, series: Series::through(waypoints) })?;
            Result::<_>::Ok(trace.map(|trace| Path::from(trace).states()))
        };
        let stem = states(scenario.clone(), vec![there.clone()])?;
        let around = states(scenario.starting_at(on_loop), [formulas, &[moved, there]].concat())?;
        Ok(stem.zip(around).map(|(stem, around)| {
            let back_to = stem.len() - 1;
            Witness::Lasso([&stem[..back_to], &around[..(around.len() - 1).max(1)]].concat(), back_to)
        }))
    }

    /// As [`Self::find_trace`], with no step that is spare.
    pub fn find_short_trace(&self, search: &Search) -> Result<Option<Trace>> {
        let dynamics = Dynamics::new(self.setting.network, self.parameters, &search.scenario);
        Ok(self.find_trace(search)?.map(|trace| shorten(trace, dynamics, &search.series)))
    }

    /// A trace that `search` asks for, if there is one. It may run on past its last waypoint.
    pub fn find_trace(&self, search: &Search) -> Result<Option<Trace>> {
        let tuning = self.setting.tuning();
        let dynamics = Dynamics::new(self.setting.network, self.parameters, &search.scenario);
        let plainly = |limit| {
            self.spend_on_states(limit)?;
            Result::<_>::Ok(dynamics.shortest_path(&search.series, limit).map(|path| path.map(|it| it.flattened())))
        };
        if let Explored::Done(trace) = plainly(tuning.plain_states_for_trace)? {
            return Ok(trace);
        }
        if dynamics.rules_out(&Property::Reach(search.series.clone())) {
            return Ok(None);
        }
        let (Setting { network, budget, .. }, bounds) = match self.parameters {
            Parametrisation::Tables(parameters) => (self.setting, &Bounds::exactly(parameters)),
            Parametrisation::Rules(_) | Parametrisation::Drawn(_) => (self.completed(), &Bounds::exactly(&[])),
        };
        let searches = [Setting { network, ..self.setting }.reduce(search, bounds)];
        let mut finder =
            Sat::default().finder(Problem { network, bounds, tables: &[], searches: &searches, budget })?;
        let mut scheduler = Scheduler::new(EVEN, budget);
        let mut has_trace = None;
        for growths in 1usize.. {
            match finder.find()? {
                Finding::Some(_, mut traces) => return Ok(traces.pop()),
                Finding::None => break,
                Finding::NoneYet if !growths.is_power_of_two() => continue,
                Finding::NoneYet => {}
            }
            // Plain search is quicker on a very long trace, and it and the exact engine end where there is none.
            if let Explored::Done(trace) = plainly(tuning.plain_states_for_trace * growths)? {
                return Ok(trace);
            }
            scheduler.lead_ran(false);
            if growths >= tuning.growths_before_exact && has_trace.is_none() && scheduler.is_rival_due() {
                has_trace = within(budget, scheduler.take_slice(), |budget| {
                    let setting = Setting { budget, ..self.completed() };
                    Ok(!symbolic::with_reduced_trace(setting, &searches[0], &self.as_set()?)?
                        .finished()?
                        .set
                        .is_empty())
                })?;
                scheduler.lap();
            }
            if has_trace == Some(false) {
                break;
            }
        }
        Ok(None)
    }
}
