//! Set operations on answers. A result keeps the constraints that all of its members meet, so that its solutions can
//! still be checked when they are listed.

use itertools::Itertools;

use super::Answer;
use crate::base::{Budget, Place, Result, refuse, stack};
use crate::question::Question;
use crate::sets::Solutions;
use crate::space::Progress;

impl Answer {
    /// The parametrisations that are solutions of both. Like the other operations, it needs two
    /// complete answers about one model.
    pub fn intersection(&self, other: &Self, budget: &Budget) -> Result<Self> {
        let set = self.combined(other, budget, Solutions::and)?;
        // A member may need one choice of the named states for our constraints, and another for theirs.
        let question = &other.study.question;
        let unnamed = question.queries().into_iter().filter(|(_, query)| !query.names_states()).map(|(id, _)| id);
        let mut theirs = question.only(&unnamed.collect_vec());
        // A question has only one goal, so a second one becomes a constraint.
        if self.study.question.goal.is_some() && !self.shares_goal(other) {
            for goal in theirs.goal.take().into_iter() {
                theirs.add(goal);
            }
        }
        self.derived(self.study.and(&theirs)?.question, set, "an intersection of two sets", budget)
    }

    /// The parametrisations that are solutions of either.
    pub fn union(&self, other: &Self, budget: &Budget) -> Result<Self> {
        let set = self.combined(other, budget, Solutions::or)?;
        let ours = &self.study.question;
        let theirs =
            other.study.question.parts().map(|(_, part)| part.identity(&other.study.question.model)).collect_vec();
        let shared = ours.parts().filter(|(_, part)| theirs.contains(&part.identity(&ours.model))).map(|(id, _)| id);
        self.derived(ours.only(&shared.collect_vec()), set, "a union of two sets", budget)
    }

    /// The solutions that are not also those of `other`.
    pub fn difference(&self, other: &Self, budget: &Budget) -> Result<Self> {
        let set = self.combined(other, budget, Solutions::minus)?;
        self.derived(self.study.question.clone(), set, "a difference of two sets", budget)
    }

    fn shares_goal(&self, other: &Self) -> bool {
        let goal =
            |answer: &Self| answer.study.question.goal.as_ref().map(|goal| goal.identity(&answer.study.question.model));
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

    /// The finished answer that is confined to `set`, all of which meets `question`. Messages call the set `name`.
    fn derived(&self, question: Question, set: Solutions, name: &str, budget: &Budget) -> Result<Self> {
        let progress = Progress::derived(&question, self.study.progress(budget)?.admissible.clone(), set, name);
        Ok(Self::new(question, progress, None))
    }
}
