//! The solutions of a question, behind one interface. Above it the analyses know [`SolutionSpace`] and no engine.
//!
//! `symbolic` holds them all as a set, and so can count. `cegar` holds them as the models of a solver, and so needs no
//! table. `sampled` holds some random draws of them, and so can estimate. Every solution that any of these hands out has
//! been through `checker`.

mod best_fits;
mod cegar;
mod checker;
mod correction;
mod effects;
mod fitted;
mod margin;
mod members;
mod optimise;
mod progress;
mod proportion;
mod sampled;
mod shard;
mod solution;
mod symbolic;
mod synthesis;

use std::ops::ControlFlow;

use num_bigint::BigUint;

pub(crate) use self::cegar::{CegarSpace, Enumeration, cost_mismatch};
pub(crate) use self::checker::Checker;
pub(crate) use self::effects::{Defeat, Detail, Effect, Subset, Treatments};
pub(crate) use self::fitted::Fitted;
pub(crate) use self::margin::least_cost_with;
pub(crate) use self::members::Members;
pub(crate) use self::progress::{Origin, Progress, Row, Scope};
pub use self::proportion::{Estimate, Proportion};
pub(crate) use self::sampled::{Batch, SampledSpace, Starts, matters, share_of_solutions};
pub(crate) use self::shard::Cut;
pub use self::shard::Shard;
pub use self::solution::Solution;
pub(crate) use self::symbolic::SymbolicSpace;
pub(crate) use self::synthesis::Synthesis;
pub use self::synthesis::Verification;
use crate::base::Result;
use crate::model::{ComponentId, Level, Levels};
use crate::question::{Constraint, ConstraintId, Weight};
use crate::sets::Solutions;

/// The solutions of one question. Where that asks for best fits or for the fewest influences, they are those.
pub(crate) trait SolutionSpace {
    fn size(&mut self) -> Result<Size>;

    /// Fills in those `shares` of `facts` that are open. A hard fact does not hold up the others, and what is decided
    /// before a stop stands.
    fn shares(&mut self, facts: &[Fact<'_>], shares: &mut [Share]) -> Result<()>;

    /// Gives `sink` one solution after another, each checked, until it breaks off or there is none left.
    fn solutions(&mut self, order: Order, sink: Sink<'_>) -> Result<()>;

    /// Narrows the space to the least by `objective`, unless that is done. The cost comes before the influences.
    fn minimise(&mut self, objective: Objective) -> Result<Optimum>;

    /// All solutions, if they are held as a set.
    fn as_set(&self) -> Option<&Solutions>;

    /// The shares of `facts`, none of which is known yet.
    fn shares_of(&mut self, facts: &[Fact<'_>]) -> Result<Vec<Share>> {
        let mut shares = vec![Share::default(); facts.len()];
        self.shares(facts, &mut shares).map(|()| shares)
    }

    /// Up to `limit` solutions.
    fn take(&mut self, order: Order, limit: usize) -> Result<Vec<Solution>> {
        let mut taken = Vec::new();
        if limit > 0 {
            self.solutions(order, &mut |solution| {
                taken.push(solution);
                if taken.len() < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
        }
        Ok(taken)
    }
}

pub(crate) type Sink<'a> = &'a mut dyn FnMut(Solution) -> ControlFlow<()>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Size {
    Exact(BigUint),
    /// There is at least one solution, and no count.
    Unknown,
}

impl Size {
    pub const NONE: Self = Self::Exact(BigUint::ZERO);

    pub fn has_solutions(&self) -> bool {
        *self != Self::NONE
    }

    pub fn count(&self) -> Option<&BigUint> {
        if let Self::Exact(count) = self { Some(count) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    /// Each solution once, in whatever order is quickest.
    Any,
    /// Each once, and chosen by chance with this seed to differ from those before. That is no uniform sample.
    Diverse(u64),
    /// Endless draws with this seed. Those from a set are uniform.
    Uniform(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Objective {
    /// The weight of the broken constraints and the overruled soft formulas, up to the question's slack.
    Cost,
    /// The number of influences on which the rules depend.
    Influences,
}

/// How far the search for the least cost has got.
#[derive(Clone, Default)]
pub(crate) struct Optimum {
    /// The least that was found; `None` if nothing meets what must hold, or if no cost was asked for.
    pub cost: Option<Weight>,
    /// Nothing costs less.
    pub at_least: Weight,
    /// A parametrisation of that cost, if one was found on the way.
    pub best: Option<Solution>,
}

impl Optimum {
    pub fn is_proved(&self) -> bool {
        self.cost.is_none_or(|cost| cost == self.at_least)
    }
}

/// Something that is so in some solutions, and perhaps not in others.
pub(crate) enum Fact<'a> {
    /// Some further constraints all hold. Messages call them by this name.
    Holds(&'a [Constraint], &'a str),
    /// The regulator at this position has `role` in the rule of `target`.
    Role { target: ComponentId, regulator: usize, role: Role },
    /// In `context`, the target of `component` is `level` or above, or, if not `at_least`, below.
    Target { component: ComponentId, context: Levels, level: Level, at_least: bool },
    /// A best fit keeps the soft formula at this position. If `is_hurried`, a long proof is not waited for.
    Keeps { constraint: ConstraintId, position: usize, is_hurried: bool },
}

/// What raising a regulator does under one rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Idle,
    Activates,
    Represses,
    BothWays,
}

impl Role {
    /// Whether raising the regulator raises the target somewhere, and whether it lowers it somewhere.
    fn effects(self) -> [bool; 2] {
        [matches!(self, Self::Activates | Self::BothWays), matches!(self, Self::Represses | Self::BothWays)]
    }
}

/// What is known of the solutions in which a fact is so.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Share {
    pub count: Option<BigUint>,
    /// Whether there is one.
    pub can_hold: Option<bool>,
    /// Whether there is another solution. Without a count this is sought only for [`Fact::Holds`].
    pub can_fail: Option<bool>,
    pub proportion: Option<Proportion>,
    /// If that is an estimate, the draws in which the fact is so.
    pub draws: Option<usize>,
}

impl Share {
    pub fn counted(count: BigUint, total: &BigUint) -> Self {
        Self {
            can_hold: Some(count != BigUint::ZERO),
            can_fail: Some(count != *total),
            proportion: Proportion::counted(&count, total),
            count: Some(count),
            draws: None,
        }
    }

    /// Adds what the draws say, where nothing better is known.
    pub fn add(&mut self, drawn: Self) {
        self.can_hold = self.can_hold.or(drawn.can_hold);
        self.can_fail = self.can_fail.or(drawn.can_fail);
        if self.proportion.is_none() {
            self.proportion = drawn.proportion;
            self.draws = drawn.draws;
        }
    }

    pub fn is_open(&self, fact: &Fact<'_>) -> bool {
        match fact {
            Fact::Holds(..) => self.can_hold.is_none() || self.can_fail.is_none(),
            Fact::Role { .. } | Fact::Target { .. } | Fact::Keeps { .. } => self.can_hold.is_none(),
        }
    }
}
