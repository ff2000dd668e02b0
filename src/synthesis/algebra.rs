//! Set operations on answers. A result keeps the constraints that all of its members meet, so that
//! each is still checked when it is listed.

use itertools::Itertools;

use super::{Answer, Origin, Row, Scope, Study};
use crate::budget::Budget;
use crate::engine::Effort;
use crate::error::{Result, refuse};
use crate::model::Question;
use crate::place::Place;
use crate::solutions::Solutions;
use crate::stack;

impl Answer {
    /// The parametrisations that are solutions of both. Like the other operations, it needs two
    /// complete answers about one model.
    pub fn intersection(&self, other: &Self, budget: &Budget) -> Result<Self> {
        let set = self.combined(other, budget, Solutions::and)?;
        let mut theirs = other.study.question.clone();
        if self.study.question.goal.is_some() && !self.shares_goal(other) {
            theirs.constraints.extend(theirs.goal.take());
        }
        Ok(self.derived(self.study.and(&theirs)?.question, set, "an intersection of two sets"))
    }

    /// The parametrisations that are solutions of either.
    pub fn union(&self, other: &Self, budget: &Budget) -> Result<Self> {
        let (set, study) = (self.combined(other, budget, Solutions::or)?, &self.study);
        let theirs = other.study.question.parts().map(|part| study.identity(part)).collect_vec();
        let shared = study.question.parts().positions(|part| theirs.contains(&study.identity(part))).collect_vec();
        Ok(self.derived(study.question.only(&shared), set, "a union of two sets"))
    }

    /// The solutions that are not also those of `other`.
    pub fn difference(&self, other: &Self, budget: &Budget) -> Result<Self> {
        let set = self.combined(other, budget, Solutions::minus)?;
        Ok(self.derived(self.study.question.clone(), set, "a difference of two sets"))
    }

    fn shares_goal(&self, other: &Self) -> bool {
        let goal = |answer: &Self| answer.study.question.goal.as_ref().map(|goal| self.study.identity(goal));
        goal(self) == goal(other)
    }

    fn combined(
        &self,
        other: &Self,
        budget: &Budget,
        join: fn(&Solutions, &Solutions, &Budget) -> Result<Solutions>,
    ) -> Result<Solutions> {
        self.study.require_model_of(&other.study.question)?;
        if let Some(stop) = self.stopped.or(other.stopped) {
            refuse!(&Place::named("set operation"), "one of the sets is partial, as it was stopped by {stop}");
        }
        stack::deep(|| join(self.solutions(), other.solutions(), budget))
    }

    fn derived(&self, question: Question, set: Solutions, name: &str) -> Self {
        Self::new(Study::derived(question, self.study.admissible.clone(), set, name), None)
    }
}

impl Study {
    /// A finished study of `set` alone, all of which is known to meet `question`.
    pub(crate) fn derived(question: Question, admissible: Solutions, set: Solutions, name: &str) -> Self {
        let scope = Some(Scope { origin: Origin::Derived(name.into()), set: set.clone() });
        let study = Self::fresh(question, admissible, scope);
        let row = |&position| Row { position, left: set.clone(), effort: Effort::saved() };
        Self { rows: study.order.iter().map(row).collect(), ..study }.settled()
    }
}
