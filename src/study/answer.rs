//! The answer to a question, and its solutions one by one.

use rustc_hash::FxHashMap;

use super::{Checks, Study};
use crate::base::{Budget, Result, Stop, stack};
use crate::model::Level;
use crate::question::Question;
use crate::semantics::is_admissible;
use crate::sets::Solutions;
use crate::space::{Members, Order, Progress, Solution, Verification};

/// The solutions of a question, or those that were found before the work was stopped.
#[derive(Clone)]
pub struct Answer {
    pub(crate) study: Study,
    pub(super) solutions: Solutions,
    pub(crate) stopped: Option<Stop>,
    pub(crate) verifications: Vec<Verification>,
}

impl Study {
    /// The work so far as an answer, to save it or to send it elsewhere. Unless all is done, it counts as interrupted.
    pub fn paused(&self) -> Answer {
        // With no constraint, the admissible set is all the work that there is.
        let is_trivial = self.question.parts().next().is_none();
        let progress =
            if is_trivial { stack::deep(|| self.progress(&Budget::unlimited())).ok() } else { self.progress.get() };
        // The work on the exact solutions says nothing of the best fits.
        match progress.filter(|_| self.question.slack.is_none()) {
            Some(progress) if self.question.wants_fewest_influences => {
                Answer::new(self.question.clone(), progress.clone(), Some(Stop::Interrupt))
            }
            Some(progress) => Answer::new(
                self.question.clone(),
                progress.clone(),
                progress.pending().first().map(|_| Stop::Interrupt),
            ),
            None => Answer::unbegun(self.question.clone(), Stop::Interrupt),
        }
    }
}

impl Answer {
    pub(crate) fn new(question: Question, progress: Progress, stopped: Option<Stop>) -> Self {
        // No solution is known to have the fewest influences until the set is narrowed to those.
        let solutions =
            if question.wants_fewest_influences { progress.solutions.emptied() } else { progress.solutions.clone() };
        Self { study: Study::with(question, progress), solutions, stopped, verifications: Vec::new() }
    }

    /// The partial answer of a study on which no work was done.
    pub(super) fn unbegun(question: Question, stop: Stop) -> Self {
        let solutions = Solutions::none(&question.model.network);
        Self { study: Study::of(question), solutions, stopped: Some(stop), verifications: Vec::new() }
    }

    /// What [`Options::verify`](crate::Options::verify) checked; nothing if that was not set.
    pub fn verifications(&self) -> &[Verification] {
        &self.verifications
    }

    /// All solutions; or, if [`Self::stopped`], some of them.
    pub fn solutions(&self) -> &Solutions {
        &self.solutions
    }

    /// What ended the work early, if anything did.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }

    /// The question with the work so far, to finish it, to add to it, or to ask more of it.
    pub fn study(&self) -> &Study {
        &self.study
    }

    /// Whether the parametrisation with these tables, as [`Solution::tables`] gives them, is among the solutions.
    pub fn contains<'a>(&self, tables: impl IntoIterator<Item = (&'a str, &'a [Level])>) -> bool {
        let model = self.study.question.model();
        let mut given = tables.into_iter().collect::<FxHashMap<_, _>>();
        let mut parameters = Vec::new();
        for table in model.tables() {
            let targets = given.remove(model[table.component].name.as_str()).unwrap_or_default();
            parameters.extend(targets);
            let fits = targets.len() == table.context_count() && targets.iter().all(|&level| level <= table.max);
            if !fits || !is_admissible(table, &parameters) {
                return false;
            }
        }
        given.is_empty() && self.solutions().contains(&parameters)
    }

    /// Each solution once, checked, in constant memory.
    pub fn list(&self, budget: &Budget) -> Result<SolutionIter> {
        self.members(Order::Any, budget)
    }

    /// An endless stream of solutions, checked, each drawn uniformly from all of them. It depends on
    /// the set and the seed alone.
    pub fn sample(&self, seed: u64, budget: &Budget) -> Result<SolutionIter> {
        self.members(Order::Uniform(seed), budget)
    }

    fn members(&self, order: Order, budget: &Budget) -> Result<SolutionIter> {
        let fitted = self.study.progress.get().and_then(|progress| progress.fitted.clone());
        let members = stack::deep(|| Members::new(self.solutions(), order, &self.study.question, fitted, budget))?;
        Ok(SolutionIter { members, checks: Checks::default() })
    }
}

/// Solutions, each checked under the plain semantics as it is produced.
pub struct SolutionIter {
    members: Members,
    pub(crate) checks: Checks,
}

impl Iterator for SolutionIter {
    type Item = Result<Solution>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.members.next()?.inspect(|solution| self.checks.add(solution)))
    }
}
