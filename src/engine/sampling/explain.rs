//! A trial that also gives the reason for its outcome.

use itertools::Itertools;

use super::reason::{Reason, Shift, Slicer};
use super::rule::Drawn;
use super::trial::Trial;
use crate::base::Result;
use crate::engine::{Complete, Setting};
use crate::logic::Formula;
use crate::model::{StateTest, Update};
use crate::semantics::{Explored, Parametrisation, Witness};

/// A quick search for a state takes at most so many tries where the outcome must be decided.
const MOST_TRIES: usize = 1000;

impl Trial {
    /// Whether the query holds, with a reason if there is a better one than all that it reads. Unless it `must_decide`,
    /// the outcome may stay open.
    pub fn explain(
        &self,
        drawn: Drawn<'_>,
        must_decide: bool,
        setting: Setting<'_>,
    ) -> Result<Option<(bool, Option<Reason>)>> {
        let query = &self.query;
        let slicer = || Slicer::new(drawn, &query.scenario);
        let exactly = || Complete::new(setting, Parametrisation::Drawn(&drawn)).witness(query);
        if let Some(search) = &self.fates {
            return Ok(match search.find(drawn, must_decide, setting)? {
                Some((is_breached, reason)) => Some((!is_breached, reason)),
                None if must_decide => Some((exactly()?.is_none(), None)),
                None => None,
            });
        }
        let goal = self.forbidden_goal();
        if let Some((goal, false)) = &goal {
            let dynamics = drawn.dynamics(&query.scenario);
            let region = dynamics.trap_space_around(query.scenario.start_ranges(drawn.network));
            if !dynamics.may_hold(goal, &region) {
                return Ok(Some((true, Some(slicer().of_missing(goal, region)))));
            }
        }
        let found = match self.search(
            drawn,
            (None, None),
            0,
            if must_decide { MOST_TRIES } else { setting.tuning().states_of_draw },
            setting,
        )? {
            Explored::Done(found) => found,
            Explored::TooManyStates if must_decide => exactly()?,
            Explored::TooManyStates => match self.ask_engines(drawn, 0, setting)? {
                Explored::Done(found) => found,
                Explored::TooManyStates => return Ok(None),
            },
        };
        let reason = match (found.as_ref().and_then(Witness::path), &goal) {
            (Some(path), Some((formula, true))) => Some(slicer().of_steady_state(formula, &path.start)),
            (Some(path), Some((goal, false))) if query.scenario.update == Update::Asynchronous => {
                let mut state = path.start.clone();
                let shifts = path.steps.iter().flatten().map(|step| {
                    let from = std::mem::replace(&mut state[step.component], step.to);
                    Shift { component: step.component, before: (from, from), rises: step.to > from }
                });
                Some(slicer().of_trace(goal, &shifts.collect_vec(), &state))
            }
            _ => None,
        };
        Ok(Some((found.is_some() == query.is_wanted(), reason)))
    }

    /// If the query forbids to reach some levels, or to have them in a steady state: those, and whether it is the latter.
    fn forbidden_goal(&self) -> Option<(Formula<StateTest>, bool)> {
        let scenario = &self.query.scenario;
        let series =
            self.query.series().filter(|series| !self.query.is_wanted() && series.avoid == Formula::Constant(false))?;
        let ([goal], []) = (&series.waypoints[..], &series.windows[..]) else { return None };
        let steady = Formula::Atom(StateTest::Steady);
        let is_any_steady = series.bound == Some(0)
            && goal.conjuncts().contains(&steady)
            && scenario.start == scenario.starting_anywhere().start;
        let goal = Formula::all(goal.conjuncts().iter().filter(|&part| !is_any_steady || *part != steady).cloned());
        goal.tests_only_levels().then_some((goal, is_any_steady))
    }
}
