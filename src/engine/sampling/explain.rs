//! A trial that also gives the reason for its outcome.

use itertools::Itertools;

use super::reason::{Reason, Shift, Slicer};
use super::rule::Drawn;
use super::steady_search::SteadySearch;
use super::trial::Trial;
use crate::base::Result;
use crate::engine::{Complete, Setting};
use crate::logic::Formula;
use crate::model::{Network, StateTest, Update};
use crate::question::{Property, Query};
use crate::semantics::{Explored, Parametrisation, Witness};

/// A quick search visits at most so many states where the outcome must be decided.
const MOST_STATES: usize = 300;
/// In states times components: the plain search for a fate that steering has left open. It takes about a millisecond.
const MOST_LEVELS: usize = 12_000;

/// One query, prepared for many networks.
pub(crate) struct Explainer {
    pub query: Query,
    method: Method,
}

enum Method {
    Steady(SteadySearch),
    /// With the levels that it forbids to reach, if that is all it says.
    Trial(Box<Trial>, Option<Formula<StateTest>>),
}

impl Explainer {
    pub fn new(network: &Network, query: Query) -> Self {
        let series =
            query.series().filter(|series| series.avoid == Formula::Constant(false) && series.windows.is_empty());
        let goal = series.and_then(|series| series.waypoints.iter().exactly_one().ok());
        let steady = &Formula::Atom(StateTest::Steady);
        let is_any_state = series.is_some_and(|series| series.bound == Some(0))
            && query.scenario.start == query.scenario.starting_anywhere().start;
        let at_rest = goal.filter(|goal| is_any_state && goal.conjuncts().contains(steady));
        let levels = at_rest.map(|goal| Formula::all(goal.conjuncts().iter().filter(|&part| part != steady).cloned()));
        let method = match levels.filter(Formula::tests_only_levels) {
            Some(levels) => Method::Steady(SteadySearch::new(network, levels)),
            None => {
                let forbidden = goal.filter(|goal| !query.is_wanted() && goal.tests_only_levels()).cloned();
                Method::Trial(Box::new(Trial::new(network, query.clone())), forbidden)
            }
        };
        Self { query, method }
    }

    /// Whether it has a reason for either outcome, at little cost.
    pub fn is_quick(&self) -> bool {
        matches!(self.method, Method::Steady(_))
    }

    /// Whether the query holds, with a reason if there is a better one than all that it reads. Unless it `must_decide`,
    /// the outcome may stay open.
    pub fn explain(
        &self,
        drawn: Drawn<'_>,
        must_decide: bool,
        setting: Setting<'_>,
    ) -> Result<Option<(bool, Option<Reason>)>> {
        let query = &self.query;
        let found = match &self.method {
            Method::Steady(search) => {
                search.find(drawn, &query.scenario, setting.budget)?.map(|(found, reason)| (found, Some(reason)))
            }
            Method::Trial(trial, _) if let Some(search) = &trial.fates => search.find(drawn, must_decide, setting)?,
            Method::Trial(trial, forbidden) => self.by_trial(trial, forbidden.as_ref(), drawn, must_decide, setting)?,
        };
        let found = match found {
            None if must_decide => Some((self.exactly(drawn, setting)?.is_some(), None)),
            None => self.fate_by_plain_search(drawn, setting)?.map(|is_there| (is_there, None)),
            found => found,
        };
        Ok(found.map(|(is_there, reason)| (is_there == query.is_wanted(), reason)))
    }

    fn exactly(&self, drawn: Drawn<'_>, setting: Setting<'_>) -> Result<Option<Witness>> {
        Complete::new(setting, Parametrisation::Drawn(&drawn)).witness(&self.query)
    }

    /// Whether an ending is there, if the start leads to few states. Random runs miss an ending that few of them have.
    fn fate_by_plain_search(&self, drawn: Drawn<'_>, setting: Setting<'_>) -> Result<Option<bool>> {
        if !matches!(self.query.property, Property::Ending { .. }) {
            return Ok(None);
        }
        let query = self.query.holding_the_rest(setting.network);
        let limit = MOST_LEVELS / setting.network.components.len();
        Complete::new(setting, Parametrisation::Drawn(&drawn)).spend_on_states(limit)?;
        Ok(match drawn.dynamics(&query.scenario).witness(&query.property, limit) {
            Explored::Done(found) => Some(found.is_some()),
            Explored::TooManyStates => None,
        })
    }

    /// Whether the property is there.
    fn by_trial(
        &self,
        trial: &Trial,
        forbidden: Option<&Formula<StateTest>>,
        drawn: Drawn<'_>,
        must_decide: bool,
        setting: Setting<'_>,
    ) -> Result<Option<(bool, Option<Reason>)>> {
        let scenario = &self.query.scenario;
        if let Some(goal) = forbidden {
            let dynamics = drawn.dynamics(scenario);
            let region = dynamics.trap_space_around(scenario.start_ranges(drawn.network));
            if !dynamics.may_hold(goal, &region) {
                return Ok(Some((false, Some(Slicer::new(drawn, scenario).of_missing(goal, region)))));
            }
        }
        let limit = if must_decide { MOST_STATES } else { setting.tuning().states_of_draw };
        let found = match trial.search(drawn, (None, None), 0, limit, setting)? {
            Explored::Done(found) => found,
            Explored::TooManyStates if must_decide => self.exactly(drawn, setting)?,
            Explored::TooManyStates => match trial.ask_engines(drawn, 0, setting)? {
                Explored::Done(found) => found,
                Explored::TooManyStates => return Ok(None),
            },
        };
        let run =
            found.as_ref().and_then(Witness::path).zip(forbidden).filter(|_| scenario.update == Update::Asynchronous);
        let reason = run.map(|(path, goal)| {
            let mut state = path.start.clone();
            let shifts = path.steps.iter().flatten().map(|step| {
                let from = std::mem::replace(&mut state[step.component], step.to);
                Shift { component: step.component, before: (from, from), rises: step.to > from }
            });
            Slicer::new(drawn, scenario).of_trace(goal, &shifts.collect_vec(), &state)
        });
        Ok(Some((found.is_some(), reason)))
    }
}
