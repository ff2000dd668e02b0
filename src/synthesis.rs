//! Answering a whole question: each constraint goes to an engine with what the earlier ones left.

mod answer;
mod check;
mod encode;
mod first;
#[cfg(test)]
mod tests;

pub(crate) use self::answer::Row;
pub use self::answer::{Answer, Solution, SolutionIter};
pub(crate) use self::check::{Checker, STATE_LIMIT};
pub(crate) use self::encode::Encoding;
use crate::budget::Budget;
use crate::engine::asp::Asp;
use crate::engine::exact::{self, Exact};
use crate::engine::sat::Sat;
use crate::engine::{Effort, Engine, Found, Setting};
use crate::error::{Error, Result};
use crate::model::{Demand, Model, Question};
use crate::options::{self, Options};
use crate::reduction::CoverSets;
use crate::semantics::Bound;
use crate::solutions::Solutions;
use crate::stack;

impl Question {
    /// Finds all solutions. If `budget` ends first, the answer is marked as partial.
    pub fn solve(&self, options: &Options, budget: &Budget) -> Result<Answer> {
        stack::deep(|| Synthesis::new(self, options, budget)?.solve())
    }

    /// Finds up to `limit` solutions without counting them all, which can be far quicker.
    pub fn first_solutions(&self, limit: usize, options: &Options, budget: &Budget) -> Result<Vec<Solution>> {
        stack::deep(|| {
            let (synthesis, mut found) = (Synthesis::new(self, options, budget)?, Vec::new());
            synthesis.first_solutions(limit, &mut Checker::new(self), &mut |solution| {
                found.push(solution);
                true
            })?;
            Ok(found)
        })
    }
}

/// A question that is being answered.
pub(crate) struct Synthesis<'a> {
    pub question: &'a Question,
    pub options: &'a Options,
    pub budget: &'a Budget,
    /// One for each of the question's parts.
    pub demands: Vec<Demand>,
    pub covers: CoverSets,
    admissible: Solutions,
}

impl<'a> Synthesis<'a> {
    pub fn new(question: &'a Question, options: &'a Options, budget: &'a Budget) -> Result<Self> {
        if options.engine == options::Engine::Asp {
            Asp::available()?;
        }
        let demands = question.parts().map(|part| part.demand(&question.model)).collect();
        Ok(Self {
            question,
            options,
            budget,
            demands,
            covers: CoverSets::default(),
            admissible: Solutions::admissible(&question.model, budget)?,
        })
    }

    pub fn model(&self) -> &'a Model {
        &self.question.model
    }

    pub fn setting(&self) -> Setting<'_> {
        Setting { model: self.model(), options: self.options, covers: &self.covers, budget: self.budget }
    }

    pub fn admissible(&self) -> Solutions {
        self.admissible.clone()
    }

    /// The positions of the parts whose demand passes `test`.
    pub fn positions(&self, test: impl Fn(&Demand) -> bool) -> Vec<usize> {
        (0..self.demands.len()).filter(|&position| test(&self.demands[position])).collect()
    }

    /// The admissible parametrisations that meet every `require`, from which the reduction starts.
    pub fn required(&self) -> Result<Solutions> {
        self.meeting_all(&self.admissible(), &self.positions(is_requirement))
    }

    /// The answer, with a row for each part: the requirements, the other constraints, then the goal.
    pub fn solve(&self) -> Result<Answer> {
        let mut answer = self.solve_with(self.engine().as_ref())?;
        if answer.stopped.is_some() && answer.solutions.is_empty() {
            answer.solutions = self.last_minute_solutions()?.unwrap_or(answer.solutions);
        }
        Ok(answer)
    }

    /// The whole set of solutions, for work that a part of it would mislead.
    pub fn solutions(&self) -> Result<Solutions> {
        let answer = self.solve_with(self.engine().as_ref())?;
        answer.stopped.map_or(Ok(answer.solutions), |stop| Err(stop.into()))
    }

    fn solve_with(&self, engine: &dyn Engine) -> Result<Answer> {
        let order = [self.positions(is_requirement), self.positions(|demand| !is_requirement(demand))].concat();
        let mut answer = self.funnel(engine, &order)?;
        if self.options.verify && answer.stopped.is_none() {
            match self.verify(&answer.solutions, &order) {
                Ok(()) => answer.verified = true,
                Err(Error::Stopped(stop)) => answer.stopped = Some(stop),
                Err(error) => return Err(error),
            }
        }
        Ok(answer)
    }

    fn engine(&self) -> Box<dyn Engine> {
        match self.options.engine {
            options::Engine::Auto | options::Engine::Sat => Box::new(Sat(self.options.solver)),
            options::Engine::Asp => Box::new(Asp),
            options::Engine::Exact => Box::new(Exact),
        }
    }

    fn funnel(&self, engine: &dyn Engine, order: &[usize]) -> Result<Answer> {
        let mut answer = Answer::new(self.question, self.admissible(), self.budget);
        for (done, &position) in order.iter().enumerate() {
            let Found { set, stopped, effort } =
                self.narrow_with(engine, &answer.solutions, &self.demands[position])?;
            if stopped.is_some() {
                // What was found so far may yet fail a later part, and is then no answer at all.
                answer.solutions = if done + 1 == order.len() { set } else { set.emptied() };
                answer.stopped = stopped;
                break;
            }
            answer.rows.push(Row { position, left: set.clone(), effort });
            answer.solutions = set;
        }
        Ok(answer)
    }

    /// The parametrisations of `within` that meet all the parts at `positions`.
    pub fn meeting_all(&self, within: &Solutions, positions: &[usize]) -> Result<Solutions> {
        positions.iter().try_fold(within.clone(), |set, &position| self.meeting(&set, &self.demands[position]))
    }

    /// The parametrisations of `within` that meet `demand`.
    pub fn meeting(&self, within: &Solutions, demand: &Demand) -> Result<Solutions> {
        let whole = |engine: &dyn Engine| {
            let found = self.narrow_with(engine, within, demand)?;
            found.stopped.map_or(Ok(found.set), |stop| Err(Error::from(stop)))
        };
        let set = whole(self.engine().as_ref())?;
        if self.options.verify {
            self.compare(&set, &whole(&Exact)?)?;
        }
        Ok(set)
    }

    /// As [`Self::meeting`]; if stopped, with those that were shown to meet `demand`.
    fn narrow_with(&self, engine: &dyn Engine, within: &Solutions, demand: &Demand) -> Result<Found> {
        let complete = |set, effort| Found { set, stopped: None, effort };
        let found = match demand {
            _ if within.is_empty() => Ok(complete(within.clone(), Effort::default())),
            Demand::Parameters(formula) => within
                .such_that(&Bound::formula(self.model(), formula), self.budget)
                .map(|set| complete(set, Effort::default())),
            Demand::Ctl(formula, search) => exact::satisfying_ctl(self.setting(), formula, search, within)
                .map(|set| complete(set, Effort::by("exact"))),
            Demand::Trace { search, wanted: true } => engine.with_trace(self.setting(), search, within),
            // Only the complement of a finished set says anything.
            Demand::Trace { search, wanted: false } => {
                engine.with_trace(self.setting(), search, within).and_then(|found| {
                    found.stopped.map_or(Ok(()), Err)?;
                    Ok(complete(within.minus(&found.set, self.budget)?, found.effort))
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

    /// Compares `found` with the exact engine's answer to the unreduced question.
    fn verify(&self, found: &Solutions, order: &[usize]) -> Result<()> {
        let exact = self.funnel(&Exact, order)?;
        exact.stopped.map_or(Ok(()), Err)?;
        self.compare(found, &exact.solutions)
    }

    fn compare(&self, found: &Solutions, exact: &Solutions) -> Result<()> {
        for (one, other, verdict) in [
            (found, exact, "was found, but the exact engine rejects it"),
            (exact, found, "was missed, but the exact engine accepts it"),
        ] {
            if let Some(parameters) = one.minus(other, self.budget)?.example(self.budget)? {
                return Err(Error::Mismatch(format!(
                    "this parametrisation {verdict}: {}",
                    self.model().print_tables(&parameters)
                )));
            }
        }
        Ok(())
    }
}

fn is_requirement(demand: &Demand) -> bool {
    matches!(demand, Demand::Parameters(_))
}
