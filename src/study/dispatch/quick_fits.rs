//! Good fits within a fixed amount of work, for an analysis that needs a hundred of them.

use super::PlannedSpace;
use crate::base::{Budget, Result};
use crate::engine::Weights;
use crate::engine::schedule::trial;
use crate::question::Weight;
use crate::space::{Batch, Objective, Order, SampledSpace, Solution, SolutionSpace, Starts};

/// The cheapest fit that was found, which stands in for the best.
struct Cheapest(Solution);

impl Starts for Cheapest {
    fn least_cost(&mut self, _: &Budget) -> Result<Option<Weight>> {
        Ok(Some(self.0.cost()))
    }

    fn start(&mut self, _: u64, _: usize, _: &Budget) -> Result<Option<Solution>> {
        Ok(Some(self.0.clone()))
    }
}

impl PlannedSpace<'_> {
    /// So many `draws` of the best fits; or if the least cost is not soon proved, of those that cost no more than the
    /// cheapest that was found. Says which.
    pub fn quick_fits(&mut self, draws: usize) -> Result<(Vec<Solution>, bool)> {
        let budget = self.budget;
        let (mut cheapest, mut is_proved) = (None, true);
        let mut time = self.options.tuning.trial_of_quick_fit;
        while cheapest.is_none() {
            if trial(budget, time, |slice| self.solver.under(slice)?.minimise(Objective::Cost))?.is_some() {
                break;
            }
            let optimum = self.solver.under(budget)?.optimum_so_far()?;
            is_proved = optimum.is_proved();
            cheapest = optimum.best.map(Cheapest);
            time *= 2;
        }
        let starts: &mut dyn Starts = if let Some(cheapest) = &mut cheapest { cheapest } else { &mut self.solver };
        let weights = self.options.weights.or(Some(Weights::Plausible));
        let batch = Batch { draws, seed: self.options.seed, weights, is_listed: true };
        let Some(mut drawn) = SampledSpace::draw(&self.study.question, batch, starts, self.options, budget)? else {
            return Ok((Vec::new(), true));
        };
        budget.check()?;
        Ok((drawn.take(Order::Any, draws)?, is_proved))
    }
}
