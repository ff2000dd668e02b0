//! The members of a set one by one, each checked.

use std::sync::Arc;

use super::{Checker, Fitted, Order, Sink, Solution};
use crate::base::{Budget, Result};
use crate::question::Question;
use crate::sets::{Listing, Sampler, Solutions};

pub(crate) struct Members {
    source: Source,
    checker: Checker,
    budget: Budget,
}

enum Source {
    Listing(Listing),
    Sampler(Box<Sampler>),
}

impl Members {
    /// All members of `set` must be solutions of `question`, or best fits as `fitted` has them. Only a solver can
    /// choose diverse ones.
    pub fn new(
        set: &Solutions,
        order: Order,
        question: &Question,
        fitted: Option<Arc<Fitted>>,
        budget: &Budget,
    ) -> Result<Self> {
        let source = match order {
            Order::Any => Source::Listing(Listing::new(set, budget)?),
            Order::Uniform(seed) => Source::Sampler(Box::new(Sampler::new(set, seed, budget)?)),
            Order::Diverse(_) => unreachable!("the plan leaves diverse solutions to the solver"),
        };
        Ok(Self { source, checker: Checker::new(question, fitted), budget: budget.clone() })
    }

    pub fn feed(self, sink: Sink<'_>) -> Result<()> {
        for solution in self {
            if sink(solution?).is_break() {
                break;
            }
        }
        Ok(())
    }
}

impl Iterator for Members {
    type Item = Result<Solution>;

    fn next(&mut self) -> Option<Self::Item> {
        let parameters = match &mut self.source {
            Source::Listing(listing) => listing.advance()?.to_vec(),
            Source::Sampler(sampler) => sampler.draw()?,
        };
        Some(self.checker.check_member(parameters, &self.budget))
    }
}
