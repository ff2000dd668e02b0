//! Goal-oriented reduction: which steps an engine may use for one search.
//!
//! The first stage is the paper's, and keeps every minimal trace (`cover`, `validity`, `objective`).
//! The second uses signs, and keeps one shortest trace for each parametrisation (`direction`).
//! `docs/internals/reduction.md` has the arguments.

mod condition;
mod cover;
mod direction;
mod limits;
mod objective;
#[cfg(test)]
mod tests;
mod validity;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use self::condition::Compiler;
pub(crate) use self::cover::CoverSets;
pub use self::limits::{Limits, Tally};
pub(crate) use self::objective::Objectives;
use self::validity::Reachable;
use crate::logic::Formula;
use crate::model::{ComponentId, Level, LevelRange, Network, StateTest};
use crate::question::Search;
use crate::rules::{Atom, Bound, Bounds, Condition, Literal, Rules, Target};

/// How much of the reduction is applied. The answer is the same with each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stages {
    /// Every step is kept.
    None,
    /// The paper's reduction, which keeps every minimal trace.
    Paper,
    /// The paper's reduction, then the one that uses signs.
    #[default]
    Both,
}

/// When the reduction is applied: not at all, once for the start states, or again after every step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reducing {
    Never,
    AtStart,
    OnTheWay,
}

/// The paper's value change: one component moves by one level, in whatever context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Change {
    pub component: ComponentId,
    pub from: Level,
    pub to: Level,
}

impl Change {
    pub fn rises(self) -> bool {
        self.to > self.from
    }

    /// The higher of the two levels: the variable of the order encoding that the change flips.
    pub fn threshold(self) -> Level {
        self.from.max(self.to)
    }

    /// The changes that take `component` straight from one level to another.
    fn between(component: ComponentId, from: Level, to: Level) -> impl Iterator<Item = Self> {
        let pairs = (from..to).map(|level| (level, level + 1)).chain((to..from).rev().map(|level| (level + 1, level)));
        pairs.map(move |(from, to)| Self { component, from, to })
    }
}

/// A change that an engine may use.
#[derive(Clone, Debug)]
pub(crate) struct Move<A = Bound> {
    pub change: Change,
    /// When it is enabled and leads to no state that must be avoided, given that its component is at
    /// `change.from`. It never reads that component.
    pub guard: Condition<A>,
    /// No trace takes it before this many other steps.
    pub earliest: usize,
}

/// A search as an engine gets it. It is right for the admissible parametrisations that agree with what was known
/// of the rules when it was made.
#[derive(Clone, Debug)]
pub(crate) struct Transitions<A = Bound> {
    pub start: Vec<LevelRange>,
    /// The levels that each component can have on the way.
    pub ranges: Vec<LevelRange>,
    /// Sorted by change.
    pub moves: Vec<Move<A>>,
    /// Holds in the start states that need not be avoided.
    pub at_start: Condition<A>,
    pub waypoints: Vec<Condition<A>>,
    pub bound: Option<usize>,
}

/// What a reduction is about.
pub(crate) struct Subject<'a, R = Bounds> {
    pub network: &'a Network,
    pub search: &'a Search,
    /// What is known of the unknown rules.
    pub rules: &'a R,
}

impl<R> Clone for Subject<'_, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for Subject<'_, R> {}

impl<'a, R: Rules> Subject<'a, R> {
    pub fn transitions(self, stages: Stages, covers: &CoverSets) -> Transitions<R::Atom> {
        if stages == Stages::None {
            let range = |id| if self.can_move(id) { (0, self.network[id].max) } else { self.start(id) };
            let ranges: Vec<_> = self.network.ids().map(range).collect();
            return self.compile(self.starts(), ranges, self.changes().map(|change| (change, 0)));
        }
        if self.search.series.bound == Some(0) {
            return self.without_steps();
        }
        let reachable = self.reduced(stages == Stages::Both, covers);
        self.compile(self.starts(), reachable.ranges, reachable.earliest.into_iter())
    }

    fn reduced(self, with_signs: bool, covers: &CoverSets) -> Reachable {
        let kept = Objectives::new(self, covers).changes();
        if with_signs { direction::prune(self, kept) } else { Reachable::new(self, &kept, None) }
    }

    /// The changes that the paper's stage keeps, and `with_signs` the second stage too, sorted.
    pub fn kept_changes(self, with_signs: bool, covers: &CoverSets) -> Vec<Change> {
        self.reduced(with_signs, covers).earliest.into_keys().sorted_unstable().collect()
    }

    /// Every step that can happen and that can matter. Unlike a reduction, this leaves out no trace.
    pub fn possible_transitions(self) -> Transitions<R::Atom> {
        let reachable = Reachable::in_cone(self);
        self.compile(self.starts(), reachable.ranges, reachable.earliest.into_iter())
    }

    /// A trace of no steps meets all waypoints at its start, so the levels that they name are known there.
    fn without_steps(self) -> Transitions<R::Atom> {
        let mut start = self.starts();
        // Where the waypoints leave a component no level, it keeps some, at which one of them compiles to false.
        for waypoint in &self.search.series.waypoints {
            waypoint.narrow(&mut start);
        }
        self.compile(start.clone(), start, std::iter::empty())
    }

    fn starts(self) -> Vec<LevelRange> {
        self.network.ids().map(|id| self.start(id)).collect()
    }

    /// Says that `formula` has `value` in a state within `ranges`.
    pub fn condition(self, formula: &Formula<StateTest>, value: bool, ranges: &[LevelRange]) -> Condition<R::Atom> {
        Compiler::new(self, ranges).formula(formula, value)
    }

    fn compile(
        self,
        start: Vec<LevelRange>,
        ranges: Vec<LevelRange>,
        changes: impl Iterator<Item = (Change, usize)>,
    ) -> Transitions<R::Atom> {
        let compiler = Compiler::new(self, &ranges);
        let moves = changes.map(|(change, earliest)| Move { change, guard: compiler.guard(change), earliest });
        let mut moves: Vec<_> = moves.filter(|each| each.guard != Formula::Constant(false)).collect();
        moves.sort_unstable_by_key(|each| each.change);
        let waypoints = self.search.series.waypoints.iter().map(|waypoint| compiler.formula(waypoint, true)).collect();
        let at_start = self.condition(&self.search.series.avoid, false, &start);
        Transitions { start, ranges, moves, at_start, waypoints, bound: self.search.series.bound }
    }

    fn start(self, id: ComponentId) -> LevelRange {
        self.search.start_range(self.network, id)
    }

    /// What `change` needs of the rule of its component, if that is unknown.
    fn target(self, change: Change) -> Option<Target<'a>> {
        let unknown = self.network.unknown(change.component)?;
        Some(Target { network: self.network, unknown, level: change.threshold(), at_least: change.rises() })
    }

    /// Whether some parametrisation may enable `change` while each other component is somewhere in its `range`.
    pub fn may_happen(self, change: Change, range: impl Fn(ComponentId) -> LevelRange) -> bool {
        validity::may_happen(self, change, range)
    }

    fn can_move(self, id: ComponentId) -> bool {
        self.search.can_move(self.network, id)
    }

    pub fn changes_of(self, id: ComponentId) -> impl Iterator<Item = Change> + use<R> {
        let max = if self.can_move(id) { self.network[id].max } else { 0 };
        Change::between(id, 0, max).chain(Change::between(id, max, 0))
    }

    /// Every change of the unreduced search.
    pub fn changes(self) -> impl Iterator<Item = Change> {
        self.network.ids().flat_map(move |id| self.changes_of(id))
    }
}

impl<A: Atom> Transitions<A> {
    /// The moves of one component.
    pub fn moves_of(&self, id: ComponentId) -> &[Move<A>] {
        let before = |limit: usize| self.moves.partition_point(|each| each.change.component.index() < limit);
        &self.moves[before(id.index())..before(id.index() + 1)]
    }

    /// The most steps that a trace can have, if there is a limit: the bound, or the number of moves
    /// if no component can turn back.
    pub fn longest(&self) -> Option<usize> {
        let turns = |(one, next): (&Move<A>, &Move<A>)| {
            one.change.component == next.change.component && one.change.rises() != next.change.rises()
        };
        let one_way = !self.moves.iter().tuple_windows().any(turns);
        self.bound.into_iter().chain(one_way.then_some(self.moves.len())).min()
    }

    /// Whether it has no bound, or one that no shortest trace can reach.
    pub fn is_unbounded(&self) -> bool {
        self.bound.is_none_or(|bound| bound >= self.longest_without_loops())
    }

    /// No shortest trace is longer, since it is in no state twice between two waypoints.
    pub fn longest_without_loops(&self) -> usize {
        self.ranges
            .iter()
            .map(|(lowest, highest)| usize::from(highest - lowest) + 1)
            .fold(self.waypoints.len(), usize::saturating_mul)
    }

    /// With every bound that `is_free` picks taken to hold, which can only add traces.
    pub fn loosened(mut self, is_free: impl Fn(&A) -> bool) -> Self {
        let loosen = |literal: &Literal<A>, _| match literal {
            Literal::Rule(bound) if is_free(bound) => Formula::Constant(true),
            other => Formula::Atom(other.clone()),
        };
        let conditions =
            self.moves.iter_mut().map(|each| &mut each.guard).chain(&mut self.waypoints).chain([&mut self.at_start]);
        for condition in conditions {
            *condition = condition.expanded(true, &loosen);
        }
        self
    }

    /// For each move, the earlier ones in the list that cannot change places with it in a trace: they
    /// are of one component, or one reads the other's, or the order of the waypoints may depend on theirs.
    pub fn entangled(&self) -> Vec<Vec<usize>> {
        let by_stops: FxHashSet<_> =
            self.waypoints.iter().filter(|_| self.waypoints.len() > 1).flat_map(Condition::components).collect();
        let moves: Vec<_> = self.moves.iter().map(|each| (each.change.component, each.guard.components())).collect();
        let tied = |(one, reads): &(_, Vec<_>), (other, other_reads): &(_, Vec<_>)| {
            one == other
                || reads.contains(other)
                || other_reads.contains(one)
                || by_stops.contains(one) && by_stops.contains(other)
        };
        (0..moves.len())
            .map(|later| (0..later).filter(|&earlier| tied(&moves[later], &moves[earlier])).collect())
            .collect()
    }

    pub fn conditions(&self) -> impl Iterator<Item = &Condition<A>> {
        self.moves.iter().map(|each| &each.guard).chain(&self.waypoints).chain([&self.at_start])
    }
}
