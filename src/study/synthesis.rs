//! Finds the whole set of solutions. Each part of the question goes to an engine with the candidates that the earlier
//! parts have left.

use std::collections::BTreeMap;
use std::sync::Mutex;

use itertools::Itertools;

use super::{Answer, Row, Study, Verification, Work};
use crate::base::{Budget, Error, Result, Stop, Topic};
use crate::engine::asp::Asp;
use crate::engine::sat::Sat;
use crate::engine::symbolic::{Exact, meeting_claims};
use crate::engine::{Effort, Engine, Found, Options, PartialSearch, Setting, TraceEngine};
use crate::model::Network;
use crate::question::{ConstraintId, Demand, Property, Question};
use crate::reduction::CoverSets;
use crate::rules::Bound;
use crate::sets::Solutions;

/// What is needed to compute a study's sets of parametrisations, with one choice of options and one budget.
pub(crate) struct Synthesis<'a> {
    pub question: &'a Question,
    /// The work as it stood at the start.
    pub work: &'a Work,
    pub options: &'a Options,
    pub budget: &'a Budget,
    pub demands: BTreeMap<ConstraintId, Demand>,
    pub covers: CoverSets,
    /// What [`Options::verify`] has checked so far.
    pub(super) verifications: Mutex<Vec<Verification>>,
}

impl<'a> Synthesis<'a> {
    pub fn new(study: &'a Study, options: &'a Options, budget: &'a Budget) -> Result<Self> {
        options.check().and(study.question.check())?;
        let (question, work, (covers, verifications)) = (&study.question, study.work(budget)?, Default::default());
        Ok(Self {
            question,
            work,
            options,
            budget,
            demands: question.demands_in(work.order.iter().copied()),
            covers,
            verifications,
        })
    }

    pub fn network(&self) -> &'a Network {
        &self.question.model
    }

    pub fn setting(&self) -> Setting<'_> {
        Setting { network: self.network(), options: self.options, covers: &self.covers, budget: self.budget }
    }

    /// The parametrisations in scope that meet every `require`, from which the reduction starts.
    pub fn required(&self) -> Result<Solutions> {
        self.meeting_all(self.work.whole(), &self.requirements(&self.work.order))
    }

    /// The parametrisations of [`Self::required`] that the finished parts have left.
    pub(super) fn candidates(&self) -> Result<Solutions> {
        self.meeting_all(self.work.left(), &self.requirements(self.work.pending()))
    }

    /// The parametrisations in scope that meet every constraint, whether or not they reach the goal.
    pub fn meeting_constraints(&self) -> Result<Solutions> {
        let done = self.work.rows.iter().take_while(|row| row.id != ConstraintId::Goal).collect_vec();
        let rest = self.work.order[done.len()..].iter().copied().filter(|&id| id != ConstraintId::Goal).collect_vec();
        self.meeting_all(done.last().map_or(self.work.whole(), |row| &row.left), &rest)
    }

    fn requirements(&self, among: &[ConstraintId]) -> Vec<ConstraintId> {
        among.iter().copied().filter(|id| matches!(self.demands[id], Demand::Parameters(_))).collect()
    }

    /// The answer, which is partial if the budget ends first.
    pub fn solve(&self) -> Result<Answer> {
        let (mut work, stopped) = self.solve_with(self.engine().as_ref())?;
        if stopped.is_some() && work.solutions.is_empty() {
            work.solutions = self.solutions_after_stop()?.unwrap_or(work.solutions);
        }
        Ok(Answer { verifications: self.verifications(), ..Answer::new(self.question.clone(), work, stopped) })
    }

    /// The finished work. A stop is an error here, for callers whose result would mislead if solutions were missing.
    pub fn finished(&self) -> Result<Work> {
        let (work, stopped) = self.solve_with(self.engine().as_ref())?;
        stopped.map_or(Ok(work), |stop| Err(stop.into()))
    }

    /// Solves the unfinished parts in order, then verifies if asked to. Returns the work, and what stopped it if
    /// anything did.
    pub(super) fn solve_with(&self, engine: &dyn TraceEngine) -> Result<(Work, Option<Stop>)> {
        let mut work = self.work.clone();
        while let Some(&id) = work.pending().first() {
            let (demand, mut partial_search) = (&self.demands[&id], std::mem::take(&mut work.partial_search));
            let Found { set, stopped, effort } = self.narrow_with(engine, work.left(), demand, &mut partial_search)?;
            if stopped.is_none() {
                work.rows.push(Row { id, left: set, effort });
                continue;
            }
            // What a stopped search has found are solutions only if it is the last part and asks for a trace.
            if work.pending().len() == 1 && matches!(demand, Demand::Trace { wanted: true, .. }) {
                work.solutions = united_if_quick(work.solutions, &set);
            }
            return Ok((Work { partial_search, ..work }, stopped));
        }
        match self.verify_all(&work) {
            Err(Error::Stopped(stop)) => Ok((work.settled(), Some(stop))),
            verified => verified.map(|()| (work.settled(), None)),
        }
    }

    pub(super) fn engine(&self) -> Box<dyn TraceEngine> {
        match self.options.engine {
            Engine::Auto | Engine::Sat => Box::new(Sat(self.options.solver)),
            Engine::Asp => Box::new(Asp),
            Engine::Exact => Box::new(Exact),
        }
    }

    /// The parametrisations of `within` that meet all the parts `ids`.
    pub fn meeting_all(&self, within: &Solutions, ids: &[ConstraintId]) -> Result<Solutions> {
        ids.iter().try_fold(within.clone(), |set, &id| self.meeting(&set, &self.demands[&id], &self.question.label(id)))
    }

    /// The parametrisations of `within` that meet `demand`, which messages call `label`.
    pub fn meeting(&self, within: &Solutions, demand: &Demand, label: &str) -> Result<Solutions> {
        let found = self.narrow_with(self.engine().as_ref(), within, demand, &mut PartialSearch::default())?;
        found.stopped.map_or(Ok(()), Err)?;
        self.verify(label, demand, within, &found.set, &found.effort).map(|()| found.set)
    }

    /// The members of `within` that meet `demand`, going on from `partial_search` and with no verification. If the work
    /// is stopped, the set holds some candidates that have a trace, even where the demand is to have none.
    pub(super) fn narrow_with(
        &self,
        engine: &dyn TraceEngine,
        within: &Solutions,
        demand: &Demand,
        partial_search: &mut PartialSearch,
    ) -> Result<Found> {
        let complete = |set, effort| Found { set, stopped: None, effort };
        let found = match demand {
            _ if within.is_empty() => Ok(complete(within.clone(), Effort::default())),
            Demand::Parameters(formula) => within
                .such_that(&Bound::formula(self.network(), formula), self.budget)
                .map(|set| complete(set, Effort::default())),
            Demand::Graph { claim, .. } => {
                // In Python a note is a warning, which programs that have always given `ctl` to any engine do not expect.
                if matches!(self.options.engine, Engine::Sat | Engine::Asp)
                    && !matches!(claim.property, Property::Ctl(_))
                {
                    let name = self.options.engine.name();
                    self.budget.note(
                        Topic::OtherEngine,
                        format!("the {name} engine counts asynchronous traces alone, so exact does the rest"),
                    );
                }
                meeting_claims(&demand.joint_claims(self.network()), within, self.budget)
            }
            Demand::Trace { search, wanted } => {
                engine.resume(self.setting(), search, within, partial_search).and_then(|found| {
                    // The candidates with no trace are known only once the search is finished.
                    match *wanted || found.stopped.is_some() {
                        true => Ok(found),
                        false => Ok(complete(within.minus(&found.set, self.budget)?, found.effort)),
                    }
                })
            }
        };
        match found {
            Err(Error::Stopped(stop)) => {
                Ok(Found { set: within.emptied(), stopped: Some(stop), effort: Effort::default() })
            }
            other => other,
        }
    }
}

/// The union of what a stopped run `found` and the solutions of `earlier` runs, or the latter alone if that takes long.
fn united_if_quick(earlier: Solutions, found: &Solutions) -> Solutions {
    if earlier.is_empty() { found.clone() } else { earlier.or(found, &Budget::after_stop()).unwrap_or(earlier) }
}
