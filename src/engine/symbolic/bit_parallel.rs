//! The graph of states spelled out, with one bit, or *lane*, for each of some hundreds of candidates.

use std::ops::Range;

use itertools::Itertools;

use super::coloured::{ColouredGraph, Set};
use crate::base::{Budget, Result, Stop};
use crate::logic::Formula;
use crate::model::StateTest;
use crate::semantics::State;

pub(super) const LANES: usize = 64 * WORDS;
const WORDS: usize = 8;

/// A bit for each lane.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Lanes([u64; WORDS]);

impl Lanes {
    pub const ALL: Self = Self([u64::MAX; WORDS]);

    #[inline(always)]
    fn with(mut self, other: Self, join: impl Fn(u64, u64) -> u64) -> Self {
        // A build that optimises for size would call a function for each round of a `for` loop.
        let mut at = 0;
        while at < WORDS {
            self.0[at] = join(self.0[at], other.0[at]);
            at += 1;
        }
        self
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        self.with(other, |ours, theirs| ours & theirs)
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        self.with(other, |ours, theirs| ours | theirs)
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        self.with(other, |ours, theirs| ours & !theirs)
    }

    #[inline(always)]
    fn is_empty(self) -> bool {
        let [a, b, c, d, e, f, g, h] = self.0;
        a | b | c | d | e | f | g | h == 0
    }

    pub fn has(self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    /// Sets the lanes of `range`, which is not empty.
    pub fn insert(&mut self, Range { start, end }: Range<usize>) {
        for at in start / 64..end.div_ceil(64) {
            let from = start.max(at * 64) - at * 64;
            let to = (end - at * 64).min(64);
            self.0[at] |= u64::MAX >> (64 - (to - from)) << from;
        }
    }
}

/// For each state, the lanes that have it.
#[derive(Clone, PartialEq)]
pub(super) struct ByState(pub Vec<Lanes>);

impl ByState {
    fn with(&self, other: &Self, join: impl Fn(Lanes, Lanes) -> Lanes) -> Result<Self, Stop> {
        Ok(Self(self.0.iter().zip(&other.0).map(|(&ours, &theirs)| join(ours, theirs)).collect()))
    }

    pub fn lanes(&self) -> Lanes {
        self.0.iter().fold(Lanes::default(), |any, &lanes| any.or(lanes))
    }
}

impl Set for ByState {
    fn and(&self, other: &Self) -> Result<Self, Stop> {
        self.with(other, Lanes::and)
    }

    fn or(&self, other: &Self) -> Result<Self, Stop> {
        self.with(other, Lanes::or)
    }

    fn minus(&self, other: &Self) -> Result<Self, Stop> {
        self.with(other, Lanes::minus)
    }

    fn is_false(&self) -> bool {
        self.lanes().is_empty()
    }
}

/// A step that some candidates may take.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub to: u32,
    /// The position of the lanes that have it.
    pub condition: u32,
}

pub(super) struct BitParallelGraph<'a> {
    pub states: &'a [State],
    /// For each state, the steps from it.
    pub edges: &'a [Vec<Edge>],
    pub conditions: &'a [Lanes],
    pub all: ByState,
    pub budget: &'a Budget,
}

impl BitParallelGraph<'_> {
    /// The lanes in which one of `edges` is there and leads to `wanted`.
    #[inline(always)]
    fn leading(&self, edges: &[Edge], wanted: impl Fn(usize) -> Lanes) -> Lanes {
        let mut found = Lanes::default();
        for edge in edges {
            found = found.or(self.conditions[edge.condition as usize].and(wanted(edge.to as usize)));
        }
        found
    }

    /// Those of `lanes` in which the state at position `at` has `formula`.
    fn passing(&self, formula: &Formula<StateTest>, at: usize, lanes: Lanes) -> Lanes {
        let state = &self.states[at];
        let only_if = |holds| if holds { lanes } else { Lanes::default() };
        match formula {
            _ if lanes.is_empty() => lanes,
            Formula::Constant(holds) => only_if(*holds),
            Formula::Atom(StateTest::Level(test)) => only_if(test.holds(state)),
            Formula::Atom(StateTest::Steady) => lanes.minus(self.leading(&self.edges[at], |_| lanes)),
            &Formula::Atom(StateTest::Resting(id)) => {
                lanes.minus(self.leading(&self.edges[at], |to| only_if(self.states[to][id] != state[id])))
            }
            Formula::Atom(StateTest::Named(_)) => unreachable!("queries on named states are left to diagrams"),
            Formula::Not(inner) => lanes.minus(self.passing(inner, at, lanes)),
            Formula::And(parts) => {
                let narrow = |left, part| Some(self.passing(part, at, left)).filter(|left| !left.is_empty());
                parts.iter().try_fold(lanes, narrow).unwrap_or_default()
            }
            Formula::Or(parts) => {
                parts.iter().fold(Lanes::default(), |any, part| any.or(self.passing(part, at, lanes)))
            }
        }
    }

    /// Visits the states up and down in turn, for as long as `visit` says of one that it has changed something.
    fn until_stable(&self, mut visit: impl FnMut(usize) -> bool) -> Result<()> {
        for upwards in [true, false].into_iter().cycle() {
            self.budget.check()?;
            let last = self.states.len() - 1;
            if (0..=last).filter(|&at| visit(if upwards { at } else { last - at })).count() == 0 {
                break;
            }
        }
        Ok(())
    }
}

impl ColouredGraph for BitParallelGraph<'_> {
    type Set = ByState;

    fn budget(&self) -> &Budget {
        self.budget
    }

    fn all(&self) -> &ByState {
        &self.all
    }

    fn none(&self) -> ByState {
        ByState(vec![Lanes::default(); self.states.len()])
    }

    fn having(&self, set: &ByState, formula: &Formula<StateTest>) -> Result<ByState> {
        Ok(ByState(set.0.iter().enumerate().map(|(at, &lanes)| self.passing(formula, at, lanes)).collect()))
    }

    fn colours(&self, set: &ByState) -> Result<ByState> {
        Ok(ByState(vec![set.lanes(); self.states.len()]))
    }

    fn one_each(&self, set: &ByState) -> Result<ByState> {
        let first = |seen: &mut Lanes, &lanes: &Lanes| Some(lanes.minus(std::mem::replace(seen, seen.or(lanes))));
        Ok(ByState(set.0.iter().scan(Lanes::default(), first).collect()))
    }

    fn some_next(&self, set: &ByState) -> Result<ByState> {
        self.budget.check()?;
        let moving = ByState(self.edges.iter().map(|edges| self.leading(edges, |to| set.0[to])).collect_vec());
        Ok(moving.or(&self.steady(set)?)?.and(&self.all)?)
    }

    fn some_until(&self, before: &ByState, mut reached: ByState) -> Result<ByState> {
        self.until_stable(|at| {
            let open = before.0[at].minus(reached.0[at]);
            let new = if open.is_empty() { open } else { open.and(self.leading(&self.edges[at], |to| reached.0[to])) };
            reached.0[at] = reached.0[at].or(new);
            !new.is_empty()
        })?;
        Ok(reached)
    }

    fn ahead(&self, set: &ByState) -> Result<ByState> {
        let mut reached = set.clone();
        let mut followed = self.none();
        self.until_stable(|at| {
            let new = reached.0[at].minus(std::mem::replace(&mut followed.0[at], reached.0[at]));
            for &Edge { to, condition } in if new.is_empty() { &[] } else { &self.edges[at][..] } {
                reached.0[to as usize] = reached.0[to as usize].or(new.and(self.conditions[condition as usize]));
            }
            !new.is_empty()
        })?;
        Ok(reached)
    }
}
