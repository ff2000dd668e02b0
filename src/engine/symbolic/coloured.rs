//! The graph of states under many candidates at once, however its sets are kept. They are sets of *coloured states* of
//! a state and a candidate. A steady state is its own successor.

use crate::base::{Budget, Result, Stop};
use crate::logic::{Bdd, Formula};
use crate::model::StateTest;

pub(super) trait Set: Clone + PartialEq {
    fn and(&self, other: &Self) -> Result<Self, Stop>;
    fn or(&self, other: &Self) -> Result<Self, Stop>;
    fn minus(&self, other: &Self) -> Result<Self, Stop>;
    fn is_false(&self) -> bool;
}

impl Set for Bdd {
    fn and(&self, other: &Self) -> Result<Self, Stop> {
        Self::and(self, other)
    }

    fn or(&self, other: &Self) -> Result<Self, Stop> {
        Self::or(self, other)
    }

    fn minus(&self, other: &Self) -> Result<Self, Stop> {
        Self::minus(self, other)
    }

    fn is_false(&self) -> bool {
        Self::is_false(self)
    }
}

pub(super) trait ColouredGraph {
    type Set: Set;

    fn budget(&self) -> &Budget;

    /// Every coloured state. Complements are taken within this set.
    fn all(&self) -> &Self::Set;

    fn none(&self) -> Self::Set;

    /// The coloured states of `set` whose state has `formula`.
    fn having(&self, set: &Self::Set, formula: &Formula<StateTest>) -> Result<Self::Set>;

    /// The candidates that `set` has a state for, each with every state.
    fn colours(&self, set: &Self::Set) -> Result<Self::Set>;

    /// One state of `set` for each of its colours.
    fn one_each(&self, set: &Self::Set) -> Result<Self::Set>;

    /// `EX set`: the coloured states that have a successor in `set`.
    fn some_next(&self, set: &Self::Set) -> Result<Self::Set>;

    /// `E[before U reached]`, as a least fixed point.
    fn some_until(&self, before: &Self::Set, reached: Self::Set) -> Result<Self::Set>;

    /// The coloured states that those of `set` reach.
    fn ahead(&self, set: &Self::Set) -> Result<Self::Set>;

    fn outside(&self, set: &Self::Set) -> Result<Self::Set> {
        Ok(self.all().minus(set)?)
    }

    fn steady(&self, set: &Self::Set) -> Result<Self::Set> {
        self.having(set, &Formula::Atom(StateTest::Steady))
    }
}
