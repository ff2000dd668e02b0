//! Questions about one parametrisation. Plain search answers those with few states, and the engines the rest.

use std::cell::OnceCell;
use std::sync::Arc;
use std::time::Instant;

use super::finder::{BoxEngine, Finding, Problem};
use super::sat::Sat;
use super::shorten::shorten;
use super::symbolic::Claims;
use super::{Setting, symbolic};
use crate::base::{Error, Result};
use crate::logic::Formula;
use crate::model::{Level, Network, StateTest};
use crate::question::{Claim, Demand, Property, Search};
use crate::reduction::Transitions;
use crate::rules::Bounds;
use crate::semantics::{Dynamics, Explored, Parametrisation, Sighting, State, Trace, holds_by_search};
use crate::sets::Solutions;

/// Beyond this many states, a solver finds a trace sooner than plain search.
const FEW_STATES: usize = 300;
/// Beyond this many states, the exact engine decides a claim sooner than plain search.
const FEW_STATES_FOR_CLAIMS: usize = 5000;
const LONGEST_RUN: usize = 1_000_000;
/// The exact engine is first asked once the solver's traces have been lengthened this often.
const ROUNDS_BEFORE_EXACT: usize = 8;

/// A network under one parametrisation.
pub(crate) struct Complete<'a> {
    setting: Setting<'a>,
    parameters: Parametrisation<'a>,
    /// The network with the parametrisation as its rules. Made on first use.
    network: OnceCell<Arc<Network>>,
}

impl<'a> Complete<'a> {
    pub fn new(setting: Setting<'a>, parameters: Parametrisation<'a>) -> Self {
        Self { setting, parameters, network: OnceCell::new() }
    }

    pub fn dynamics(&self, search: &'a Search) -> Dynamics<'a> {
        Dynamics::new(self.setting.network, self.parameters, search)
    }

    fn network(&self) -> &Arc<Network> {
        let unknown = self.setting.network;
        self.network.get_or_init(|| Arc::new(unknown.completed(self.parameters.rules(unknown))))
    }

    fn completed(&self) -> Setting<'_> {
        Setting { network: self.network(), ..self.setting }
    }

    /// The set whose one member is the parametrisation of [`Self::network`], which has no parameters.
    fn as_set(&self) -> Result<Solutions> {
        Solutions::admissible(self.network(), self.setting.budget)
    }

    pub fn holds(&self, demand: &Demand) -> Result<bool> {
        self.setting.budget.check()?;
        let Setting { network, .. } = self.setting;
        match demand {
            Demand::Trace { search, wanted } => Ok(self.find_trace(search)?.is_some() == *wanted),
            Demand::Graph { .. } if demand.names_states() => Ok(self.choice(&demand.joint_claims(network))?.is_some()),
            Demand::Graph { claim, .. } => Ok(self.sighting(claim)?.is_some() == claim.wanted),
            Demand::Parameters(_) => match holds_by_search(network, self.parameters, demand, 0) {
                Explored::Done(holds) => Ok(holds),
                Explored::TooManyStates => Err(Error::Solver("a requirement could not be decided".into())),
            },
        }
    }

    fn exact(&self, claims: &[Claim]) -> Result<Claims> {
        Claims::new(&self.as_set()?, claims, self.setting.budget)
    }

    /// Levels for each named state under which all `claims` hold, if there are any.
    pub fn choice(&self, claims: &[Claim]) -> Result<Option<Vec<State>>> {
        self.exact(claims)?.choice(claims)
    }

    /// What shows the property of `claim`, which speaks of no named state, if that is there.
    pub fn sighting(&self, claim: &Claim) -> Result<Option<Sighting>> {
        let (network, search) = (self.setting.network, &claim.search);
        if matches!(&claim.property, Property::Run(windows) if windows.is_empty())
            && (!network.is_synchronous || search.bound == Some(0))
        {
            return Ok(self.find_short_trace(search)?.map(|trace| Sighting::Run(trace.states())));
        }
        let dynamics = Dynamics::new(network, self.parameters, search);
        if let Explored::Done(found) = dynamics.sighting(claim, FEW_STATES_FOR_CLAIMS) {
            return Ok(found);
        }
        match (self.exact(std::slice::from_ref(claim))?.sighting(claim)?, &claim.property) {
            (Some(Sighting::State(on_loop)), Property::Cycle) if !network.is_synchronous => {
                self.lasso(search, &on_loop)
            }
            (Some(Sighting::State(start)), Property::Cycle | Property::Run(_)) => {
                match dynamics.sighting(&claim.starting_at(&start), LONGEST_RUN) {
                    Explored::Done(found) => Ok(found),
                    Explored::TooManyStates => {
                        Err(Error::OutOfReach(format!("a run to be shown has over {LONGEST_RUN} steps")))
                    }
                }
            }
            (found, _) => Ok(found),
        }
    }

    /// A trace to the state `on_loop`, and one from there through the waypoints of `search` and back.
    fn lasso(&self, search: &Search, on_loop: &[Level]) -> Result<Option<Sighting>> {
        let there = Formula::exactly(on_loop);
        let moved = Formula::any([Formula::Atom(StateTest::Steady), there.clone().negated()]);
        let around = Search {
            waypoints: [&search.waypoints[..], &[moved, there.clone()]].concat(),
            ..search.starting_at(on_loop)
        };
        let traces = self
            .find_short_trace(&Search { waypoints: vec![there], ..search.clone() })?
            .zip(self.find_short_trace(&around)?);
        Ok(traces.map(|(before, around)| {
            let (back_to, length) = (before.steps.len(), around.steps.len().max(1));
            Sighting::Lasso([&before.states()[..back_to], &around.states()[..length]].concat(), back_to)
        }))
    }

    /// As [`Self::find_trace`], with no step that is spare.
    pub fn find_short_trace(&self, search: &Search) -> Result<Option<Trace>> {
        let dynamics = Dynamics::new(self.setting.network, self.parameters, search);
        Ok(self.find_trace(search)?.map(|trace| shorten(trace, dynamics, search)))
    }

    /// A trace that `search` asks for, if there is one. It may run on past its last waypoint.
    pub fn find_trace(&self, search: &Search) -> Result<Option<Trace>> {
        let by_search =
            |limit| Dynamics::new(self.setting.network, self.parameters, search).shortest_trace(search, limit);
        if let Explored::Done(trace) = by_search(FEW_STATES) {
            return Ok(trace);
        }
        let (Setting { network, budget, .. }, bounds) = match self.parameters {
            Parametrisation::Tables(parameters) => (self.setting, &Bounds::exactly(parameters)),
            Parametrisation::Rules(_) => (self.completed(), &Bounds::exactly(&[])),
        };
        let searches = [Setting { network, ..self.setting }.reduce(search, bounds)];
        let problem = Problem { network, bounds, tables: &[], searches: &searches, budget };
        let (mut finder, began, mut has_trace) = (Sat::default().finder(problem)?, Instant::now(), None);
        for round in 1usize.. {
            match finder.find()? {
                Finding::Some(_, mut traces) => return Ok(traces.pop()),
                Finding::None => break,
                Finding::NoneYet if !round.is_power_of_two() => continue,
                Finding::NoneYet => {}
            }
            // Plain search is quicker on a very long trace, and it and the exact engine end where there is none.
            if let Explored::Done(trace) = by_search(FEW_STATES * round) {
                return Ok(trace);
            }
            if round >= ROUNDS_BEFORE_EXACT && has_trace.is_none() {
                has_trace = self.has_trace(&searches[0], began)?;
            }
            if has_trace == Some(false) {
                break;
            }
        }
        Ok(None)
    }

    /// What the exact engine says in as much time as has passed since `began`.
    fn has_trace(&self, search: &Transitions, began: Instant) -> Result<Option<bool>> {
        let turn = Setting { budget: &self.setting.budget.child(Some(began.elapsed())), ..self.completed() };
        match symbolic::with_reduced_trace(turn, search, &self.as_set()?) {
            Ok(found) if found.stopped.is_none() => Ok(Some(!found.set.is_empty())),
            Ok(_) | Err(Error::Stopped(_)) => Ok(self.setting.budget.check().map(|()| None)?),
            Err(error) => Err(error),
        }
    }
}
