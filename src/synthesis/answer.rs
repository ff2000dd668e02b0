//! The answer to a question, and its solutions one by one.

use std::sync::Arc;

use super::Checker;
use crate::budget::Budget;
use crate::engine::{Effort, Witness};
use crate::error::{Result, Stop};
use crate::model::{Level, Model, Question};
use crate::semantics::Parametrisation;
use crate::solutions::{Listing, Sampler, Solutions};

/// The solutions of a question, or those that were found before the work was stopped.
pub struct Answer {
    pub(crate) question: Question,
    pub(crate) admissible: Solutions,
    pub(crate) solutions: Solutions,
    /// The parts that were finished, in the order in which they were.
    pub(crate) rows: Vec<Row>,
    pub(crate) stopped: Option<Stop>,
    pub(crate) verified: bool,
    /// As [`Checker::meeting`].
    pub(crate) meeting: Vec<Solutions>,
    /// For listing.
    pub(crate) budget: Budget,
}

/// What one part of the question left of the row before it.
pub(crate) struct Row {
    pub position: usize,
    pub left: Solutions,
    pub effort: Effort,
}

impl Answer {
    pub(crate) fn new(question: &Question, admissible: Solutions, budget: &Budget) -> Self {
        let (question, solutions, budget) = (question.clone(), admissible.clone(), budget.clone());
        Self {
            question,
            admissible,
            solutions,
            rows: Vec::new(),
            stopped: None,
            verified: false,
            meeting: Vec::new(),
            budget,
        }
    }

    /// All solutions; or, if [`Self::stopped`], some of them.
    pub fn solutions(&self) -> &Solutions {
        &self.solutions
    }

    /// What ended the work early, if anything did.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }

    /// Each solution once, checked, in constant memory.
    pub fn list(&self) -> Result<SolutionIter> {
        Ok(self.checked(Source::Listing(Listing::new(&self.solutions, &self.budget)?)))
    }

    /// An endless stream of solutions, checked, each drawn uniformly from all of them. It depends on
    /// the set and the seed alone.
    pub fn sample(&self, seed: u64) -> Result<SolutionIter> {
        Ok(self.checked(Source::Sampler(Box::new(Sampler::new(&self.solutions, seed, &self.budget)?))))
    }

    /// Each row with the set that it narrowed.
    pub(crate) fn rows_with_candidates(&self) -> impl Iterator<Item = (&Row, &Solutions)> {
        self.rows.iter().zip([&self.admissible].into_iter().chain(self.rows.iter().map(|row| &row.left)))
    }

    fn checked(&self, source: Source) -> SolutionIter {
        let mut checker = Checker::new(&self.question);
        checker.meeting = self.meeting.clone();
        SolutionIter { source, checker, budget: self.budget.clone() }
    }
}

enum Source {
    Listing(Listing),
    Sampler(Box<Sampler>),
}

/// Solutions, each checked under the plain semantics as it is produced.
pub struct SolutionIter {
    source: Source,
    pub(crate) checker: Checker,
    budget: Budget,
}

impl Iterator for SolutionIter {
    type Item = Result<Solution>;

    fn next(&mut self) -> Option<Self::Item> {
        let parameters = match &mut self.source {
            Source::Listing(listing) => listing.advance()?.to_vec(),
            Source::Sampler(sampler) => sampler.draw()?,
        };
        Some(self.checker.check(parameters, &self.budget))
    }
}

/// One parametrisation, with the evidence that it is a solution.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) model: Arc<Model>,
    pub(crate) parameters: Parametrisation,
    /// For each constraint, its trace or steady state if it has one.
    pub(crate) witnesses: Vec<Option<Arc<Witness>>>,
    pub(crate) to_goal: Option<Arc<Witness>>,
    /// In a fit, the constraints that it breaks.
    pub(crate) broken: Vec<usize>,
}

impl Solution {
    /// Each unknown component with its targets. Contexts are in lexicographic order, the regulators in
    /// the model's order, the first one changing slowest.
    pub fn tables(&self) -> impl Iterator<Item = (&str, &[Level])> {
        self.model
            .tables()
            .map(|table| (self.model[table.component].name.as_str(), &self.parameters[table.parameters.clone()]))
    }

    /// The model with this solution's tables as rules.
    pub fn model(&self) -> Model {
        self.model.completed(&self.parameters)
    }

    /// The steps to the goal, if there is one: each a component and the level that it goes to.
    pub fn trace(&self) -> Option<Vec<(&str, Level)>> {
        let steps = &self.to_goal.as_ref()?.trace.steps;
        Some(steps.iter().map(|step| (self.model[step.component].name.as_str(), step.to)).collect())
    }
}
