//! Answering a whole question: each constraint goes to an engine with what the earlier ones left.

mod algebra;
mod answer;
mod check;
mod encode;
mod first;
mod shard;
mod split;
mod study;
#[cfg(test)]
mod tests;

pub use self::answer::{Answer, Solution, SolutionIter};
pub(crate) use self::check::{Checker, STATE_LIMIT};
pub use self::encode::Encoding;
pub use self::shard::Shard;
pub use self::study::Study;
pub(crate) use self::study::{Origin, Row, Scope};
use crate::budget::Budget;
use crate::engine::asp::Asp;
use crate::engine::exact::{self, Exact};
use crate::engine::sat::Sat;
use crate::engine::{Effort, Engine, Found, Lead, Setting};
use crate::error::{Error, Result};
use crate::model::{Demand, Model, Question};
use crate::options::{self, Options};
use crate::reduction::CoverSets;
use crate::semantics::Bound;
use crate::solutions::Solutions;
use crate::stack;

/// What a stopped run may still spend on having some solutions to show.
const LAST_MINUTE: std::time::Duration = std::time::Duration::from_millis(250);

impl Question {
    /// Finds all solutions; short for [`Study::new`] and [`Study::solve`].
    pub fn solve(&self, options: &Options, budget: &Budget) -> Result<Answer> {
        Study::new(self.clone(), budget)?.solve(options, budget)
    }
}

impl Study {
    /// Finds all solutions. If `budget` ends first, the answer is marked as partial, and its study can be solved on.
    pub fn solve(&self, options: &Options, budget: &Budget) -> Result<Answer> {
        self.run(options, budget, |synthesis| synthesis.solve())
    }

    /// Finds up to `limit` solutions without counting them all, which can be far quicker.
    pub fn first_solutions(&self, limit: usize, options: &Options, budget: &Budget) -> Result<Vec<Solution>> {
        self.run(options, budget, |synthesis| {
            let mut found = Vec::new();
            synthesis.first_solutions(limit, &mut Checker::new(&self.question), &mut |solution| {
                found.push(solution);
                true
            })?;
            Ok(found)
        })
    }

    pub(crate) fn run<T: Send>(
        &self,
        options: &Options,
        budget: &Budget,
        work: impl FnOnce(&Synthesis<'_>) -> Result<T> + Send,
    ) -> Result<T> {
        stack::deep(|| work(&Synthesis::resuming(self, options, budget)?))
    }
}

/// A question that is being answered.
pub(crate) struct Synthesis<'a> {
    pub question: &'a Question,
    /// Of that question.
    pub study: Study,
    pub options: &'a Options,
    pub budget: &'a Budget,
    /// One for each of the question's parts.
    pub demands: Vec<Demand>,
    pub covers: CoverSets,
}

impl<'a> Synthesis<'a> {
    pub fn new(question: &'a Question, options: &'a Options, budget: &'a Budget) -> Result<Self> {
        let study = Study::fresh(question.clone(), Solutions::admissible(&question.model, budget)?, None);
        Self::of(question, study, options, budget)
    }

    pub fn resuming(study: &'a Study, options: &'a Options, budget: &'a Budget) -> Result<Self> {
        Self::of(&study.question, study.clone(), options, budget)
    }

    fn of(question: &'a Question, study: Study, options: &'a Options, budget: &'a Budget) -> Result<Self> {
        if options.engine == options::Engine::Asp {
            Asp::available()?;
        }
        let demands = question.parts().map(|part| part.demand(&question.model)).collect();
        Ok(Self { question, study, options, budget, demands, covers: CoverSets::default() })
    }

    pub fn model(&self) -> &'a Model {
        &self.question.model
    }

    pub fn setting(&self) -> Setting<'_> {
        Setting { model: self.model(), options: self.options, covers: &self.covers, budget: self.budget }
    }

    pub fn admissible(&self) -> Solutions {
        self.study.admissible.clone()
    }

    /// The positions of the parts whose demand passes `test`.
    pub fn positions(&self, test: impl Fn(&Demand) -> bool) -> Vec<usize> {
        (0..self.demands.len()).filter(|&position| test(&self.demands[position])).collect()
    }

    /// Those of [`Self::positions`] that `study` has not finished.
    fn pending(&self, study: &Study, test: impl Fn(&Demand) -> bool) -> Vec<usize> {
        self.positions(test).into_iter().filter(|&position| !study.has_row(position)).collect()
    }

    /// The parametrisations in scope that meet every `require`, from which the reduction starts.
    pub fn required(&self) -> Result<Solutions> {
        self.meeting_all(self.study.whole(), &self.positions(is_requirement))
    }

    /// Those of [`Self::required`] that the finished parts have left.
    fn candidates(&self) -> Result<Solutions> {
        self.meeting_all(self.study.left(), &self.pending(&self.study, is_requirement))
    }

    /// The answer, with a row for each part: as [`Study::order`] has them.
    pub fn solve(&self) -> Result<Answer> {
        let mut answer = self.solve_with(self.engine().as_ref())?;
        if answer.stopped.is_some() && answer.solutions().is_empty() {
            answer.study.solutions = self.last_minute_solutions()?.unwrap_or(answer.study.solutions);
        }
        Ok(answer)
    }

    /// The whole set of solutions, for work that a part of it would mislead.
    pub fn solutions(&self) -> Result<Solutions> {
        let answer = self.solve_with(self.engine().as_ref())?;
        answer.stopped.map_or(Ok(answer.study.solutions), |stop| Err(stop.into()))
    }

    fn solve_with(&self, engine: &dyn Engine) -> Result<Answer> {
        let mut answer = self.funnel(engine, self.study.clone())?;
        if self.options.verify && answer.stopped.is_none() {
            match self.verify(answer.solutions()) {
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

    fn funnel(&self, engine: &dyn Engine, mut study: Study) -> Result<Answer> {
        while let Some(&position) = study.order.get(study.rows.len()) {
            let (demand, mut lead) = (&self.demands[position], std::mem::take(&mut study.lead));
            let Found { set, stopped, effort } = self.narrow_with(engine, study.left(), demand, &mut lead)?;
            if stopped.is_none() {
                study.rows.push(Row { position, left: set, effort });
                continue;
            }
            // What was found so far may yet fail a later part, and is then no answer at all.
            if study.order.last() == Some(&position) && matches!(demand, Demand::Trace { wanted: true, .. }) {
                study.solutions = united_in_haste(study.solutions, &set);
            }
            return Ok(Answer::new(Study { lead, ..study }, stopped));
        }
        Ok(Answer::new(study.settled(), None))
    }

    /// The parametrisations of `within` that meet all the parts at `positions`.
    pub fn meeting_all(&self, within: &Solutions, positions: &[usize]) -> Result<Solutions> {
        positions.iter().try_fold(within.clone(), |set, &position| self.meeting(&set, &self.demands[position]))
    }

    /// The parametrisations of `within` that meet `demand`.
    pub fn meeting(&self, within: &Solutions, demand: &Demand) -> Result<Solutions> {
        let whole = |engine: &dyn Engine| {
            let found = self.narrow_with(engine, within, demand, &mut Lead::default())?;
            found.stopped.map_or(Ok(found.set), |stop| Err(Error::from(stop)))
        };
        let set = whole(self.engine().as_ref())?;
        if self.options.verify {
            self.compare(&set, &whole(&Exact)?)?;
        }
        Ok(set)
    }

    /// As [`Self::meeting`], going on from `lead`. If stopped, with some that have a trace, wanted or not.
    fn narrow_with(&self, engine: &dyn Engine, within: &Solutions, demand: &Demand, lead: &mut Lead) -> Result<Found> {
        let complete = |set, effort| Found { set, stopped: None, effort };
        let found = match demand {
            _ if within.is_empty() => Ok(complete(within.clone(), Effort::default())),
            Demand::Parameters(formula) => within
                .such_that(&Bound::formula(self.model(), formula), self.budget)
                .map(|set| complete(set, Effort::default())),
            Demand::Ctl(formula, search) => exact::satisfying_ctl(self.setting(), formula, search, within)
                .map(|set| complete(set, Effort::by("exact"))),
            Demand::Trace { search, wanted } => engine.resume(self.setting(), search, within, lead).and_then(|found| {
                // Only the complement of a finished set says anything.
                match *wanted || found.stopped.is_some() {
                    true => Ok(found),
                    false => Ok(complete(within.minus(&found.set, self.budget)?, found.effort)),
                }
            }),
        };
        match found {
            Err(Error::Stopped(stop)) => {
                Ok(Found { set: within.emptied(), stopped: Some(stop), effort: Effort::default() })
            }
            other => other,
        }
    }

    /// Compares `found` with the exact engine's answer to the unreduced question.
    fn verify(&self, found: &Solutions) -> Result<()> {
        let afresh = Study::fresh(self.question.clone(), self.admissible(), self.study.scope.clone());
        let exact = self.funnel(&Exact, afresh)?;
        exact.stopped.map_or(Ok(()), Err)?;
        self.compare(found, exact.solutions())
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

/// The solutions of a stopped run with those of earlier runs, or if that takes long, the earlier ones.
fn united_in_haste(earlier: Solutions, found: &Solutions) -> Solutions {
    if earlier.is_empty() {
        found.clone()
    } else {
        earlier.or(found, &Budget::new(Some(LAST_MINUTE), None)).unwrap_or(earlier)
    }
}

fn is_requirement(demand: &Demand) -> bool {
    matches!(demand, Demand::Parameters(_))
}
