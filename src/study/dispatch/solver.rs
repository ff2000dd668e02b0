//! The solver of a planned space, which is set up when it is first asked.

use crate::base::{Budget, Result};
use crate::engine::cegar::Task;
use crate::question::Weight;
use crate::space::{CegarSpace, Objective, Solution, SolutionSpace, Starts};
use crate::study::Study;

/// A quick count never has to set it up.
pub(super) struct LazySolver<'a> {
    pub study: &'a Study,
    /// An error if the solver cannot take the model.
    pub task: Result<&'a Task<'a>>,
    pub has_roles: bool,
    pub budget: &'a Budget,
    pub space: Option<CegarSpace<'a>>,
}

impl<'a> LazySolver<'a> {
    pub fn under(&mut self, slice: &Budget) -> Result<&mut CegarSpace<'a>> {
        let space = match self.space.take() {
            Some(space) => space,
            None => CegarSpace::new(
                &self.study.question,
                self.task.clone()?,
                self.study.narrowed(),
                self.has_roles,
                self.budget,
            )?,
        };
        Ok(self.space.insert(space).limit_to(slice))
    }
}

/// The solver is metered here, so that the draws are the same whatever the threads.
impl Starts for LazySolver<'_> {
    fn least_cost(&mut self, budget: &Budget) -> Result<Option<Weight>> {
        Ok(self.under(&budget.metered())?.minimise(Objective::Cost)?.cost)
    }

    fn start(&mut self, seed: u64, number: usize, budget: &Budget) -> Result<Option<Solution>> {
        let solver = self.under(&budget.metered())?;
        if number == 0 { Ok(solver.example()?.cloned()) } else { solver.varied(seed, number as u64) }
    }
}
