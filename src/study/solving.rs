//! The plainest things to ask of a study: all solutions, or some.

use std::borrow::Cow;

use super::dispatch::note_no_counts;
use super::plan::{Extent, Need, wide_components};
use super::{Answer, Selection, Study};
use crate::base::{Argument, Budget, Result, Stop};
use crate::engine::Options;
use crate::question::Question;
use crate::space::{Order, Solution, SolutionSpace};

impl Question {
    /// Finds all solutions; short for [`Study::new`] and [`Study::solve`].
    pub fn solve(&self, options: &Options, budget: &Budget) -> Result<Answer> {
        Study::of(self.clone()).solve(options, budget)
    }
}

impl Study {
    /// Finds all solutions. If `budget` ends first, the answer is marked as partial, and its study can be solved on.
    pub fn solve(&self, options: &Options, budget: &Budget) -> Result<Answer> {
        self.with_space(Need::Whole(Extent::Set, Argument::Solve), options, budget, |space| {
            let answer = space.answer()?;
            answer.ok_or_else(|| space.stopped().unwrap_or(Stop::Interrupt).into())
        })
    }

    /// Finds up to `limit` solutions without counting them all, which can be far quicker.
    pub fn first_solutions(&self, limit: usize, options: &Options, budget: &Budget) -> Result<Vec<Solution>> {
        self.select(Selection::first(limit), options, budget)
    }

    /// Finds the solutions of `selection` without counting them all. No network is too large for this.
    pub fn select(&self, selection: Selection, options: &Options, budget: &Budget) -> Result<Vec<Solution>> {
        let need = if selection.diverse.is_some() { Need::Diverse } else { Need::Examples };
        let options = &Options { verify: false, ..options.clone() };
        self.selecting(selection).with_space(need, options, budget, |space| {
            let taken = space.take(selection.order(), selection.limit)?;
            // A short list would be taken for all that there is.
            space.stopped().filter(|_| taken.len() < selection.limit).map_or(Ok(taken), |stop| Err(stop.into()))
        })
    }

    /// So many draws with [`Options::seed`], of which one may repeat another. They are uniform where the set
    /// is in reach and no estimate is asked for. Otherwise [`Budget::notes`] says how they were drawn.
    pub fn sample(&self, amount: usize, options: &Options, budget: &Budget) -> Result<Vec<Solution>> {
        self.with_space(Need::Whole(Extent::Members, Argument::Sample), options, budget, |space| {
            let taken = space.take(Order::Uniform(options.seed), amount)?;
            space.stopped().map_or(Ok(taken), |stop| Err(stop.into()))
        })
    }

    /// The study whose solutions are those that `selection` chooses from.
    pub(crate) fn selecting(&self, selection: Selection) -> Cow<'_, Self> {
        if selection.fewest_influences { Cow::Owned(self.of_fewest_influences()) } else { Cow::Borrowed(self) }
    }

    /// Tells the user if no command could count the solutions, for one that does not try.
    pub(crate) fn note_if_uncountable(&self, options: &Options, budget: &Budget) {
        if let Err(obstacle) = wide_components(&self.question.model, Extent::Count, options)
            && !options.asks_for_estimate()
        {
            note_no_counts(obstacle.message(), budget);
        }
    }
}

impl Answer {
    /// Those solutions whose rules depend on as few influences as any solution's. A partial answer cannot tell, and nor
    /// can a shard.
    pub fn with_fewest_influences(&self, budget: &Budget) -> Result<Self> {
        self.stopped.map_or(Ok(()), Err)?;
        let fewest = self.study.of_fewest_influences().solve(&Options::default(), budget)?;
        Ok(Self { verifications: self.verifications.clone(), ..fewest })
    }
}
