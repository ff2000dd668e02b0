//! Why a query comes out as it does in one network: the levels and the targets on which that relies.
//!
//! The outcome stays under any further clamp that keeps to those levels, and under any rules that have those targets. So
//! one search answers for many interventions and many solutions. A reason is found by *slicing*: working back from the
//! formula, each step and each wall of a trap space keeps only the regulators that it cannot do without.

use itertools::Itertools;

use super::rule::Drawn;
use super::state_search::may_have_levels;
use crate::logic::Formula;
use crate::model::{ComponentId, Level, LevelRange, Network, StateTest};
use crate::question::Scenario;
use crate::semantics::point;

/// The range of a component that is relied on to move, so that no clamp keeps to it.
pub(crate) const NO_LEVEL: LevelRange = (1, 0);

/// The levels that each component is needed to have at some moment.
pub(super) type Needs = Vec<LevelRange>;

#[derive(Clone)]
pub(crate) struct Reason {
    /// For each component, the levels at which it may be held.
    pub tolerated: Vec<LevelRange>,
    pub looks: Vec<Look>,
}

/// What an unknown rule is relied on to do wherever its regulators are within some ranges.
#[derive(Clone)]
pub(crate) struct Look {
    pub component: ComponentId,
    /// For each regulator.
    pub ranges: Vec<LevelRange>,
    /// Its target is this level or above, or, with `false`, below. With `None` it is just what it is.
    pub side: Option<(Level, bool)>,
}

/// One step of a whole subspace: each state that has `component` at one end of its range leaves that level.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    pub component: ComponentId,
    pub before: LevelRange,
    pub rises: bool,
}

impl Shift {
    /// The side of a level to which the component is drawn.
    pub fn side(self) -> (Level, bool) {
        if self.rises { (self.before.0 + 1, true) } else { (self.before.1, false) }
    }

    pub fn after(self) -> LevelRange {
        let (lowest, highest) = self.before;
        if self.rises { (lowest + 1, highest.max(lowest + 1)) } else { (lowest.min(highest - 1), highest - 1) }
    }
}

pub(crate) fn all_levels(network: &Network) -> Vec<LevelRange> {
    network.components.iter().map(|component| (0, component.max)).collect()
}

/// Narrows each of `ranges` to what it shares with one of `others`.
pub(crate) fn intersect(ranges: &mut [LevelRange], others: &[LevelRange]) {
    for (range, other) in ranges.iter_mut().zip(others) {
        *range = shared(*range, *other);
    }
}

pub(super) fn is_open(range: LevelRange) -> bool {
    range.0 < range.1
}

fn shared(one: LevelRange, other: LevelRange) -> LevelRange {
    (one.0.max(other.0), one.1.min(other.1))
}

impl Reason {
    pub fn none(network: &Network) -> Self {
        Self { tolerated: all_levels(network), looks: Vec::new() }
    }

    /// The reason that relies on all that the components of `cone` do.
    pub fn all_of(network: &Network, scenario: &Scenario, cone: &[ComponentId]) -> Self {
        let mut reason = Self::none(network);
        let anywhere = all_levels(network);
        for &id in cone {
            reason.tolerated[id] = NO_LEVEL;
            if !scenario.fixed[id] {
                reason.look(network, id, &anywhere, None);
            }
        }
        reason
    }

    /// The number of clamps that it does not tolerate.
    pub fn size(&self, network: &Network) -> usize {
        let refused = |(id, &(lowest, highest)): (ComponentId, &LevelRange)| {
            network[id].max + 1 - (highest + 1).saturating_sub(lowest)
        };
        network.ids().zip(&self.tolerated).map(refused).map(usize::from).sum()
    }

    pub fn add(&mut self, other: Self) {
        intersect(&mut self.tolerated, &other.tolerated);
        self.looks.extend(other.looks);
    }

    fn look(&mut self, network: &Network, component: ComponentId, ranges: &[LevelRange], side: Option<(Level, bool)>) {
        if network.unknown(component).is_some() {
            self.looks.push(Look {
                component,
                ranges: network.regulators(component).map(|id| ranges[id]).collect(),
                side,
            });
        }
    }
}

/// Gathers one reason.
pub(super) struct Slicer<'a> {
    pub drawn: Drawn<'a>,
    pub scenario: &'a Scenario,
    pub reason: Reason,
}

impl<'a> Slicer<'a> {
    pub fn new(drawn: Drawn<'a>, scenario: &'a Scenario) -> Self {
        Self { drawn, scenario, reason: Reason::none(drawn.network) }
    }

    pub fn can_move(&self, id: ComponentId) -> bool {
        self.scenario.can_move(self.drawn.network, id)
    }

    /// Whether the target of `id` is on one `side` of a level throughout `ranges`.
    pub fn is_drawn(&self, id: ComponentId, (level, at_least): (Level, bool), ranges: &[LevelRange]) -> bool {
        (self.drawn.extreme(id, ranges, !at_least) >= level) == at_least
    }

    /// The step of `id` that all of `ranges` can take, if there is one. The ranges end as they were.
    pub fn shift(&self, id: ComponentId, ranges: &mut [LevelRange]) -> Option<Shift> {
        let before @ (lowest, highest) = ranges[id];
        let mut is_drawn = |own, side| {
            ranges[id] = (own, own);
            self.is_drawn(id, side, ranges)
        };
        let rises = lowest < self.drawn.network[id].max && is_drawn(lowest, (lowest + 1, true));
        let moves = rises || highest > 0 && is_drawn(highest, (highest, false));
        ranges[id] = before;
        moves.then_some(Shift { component: id, before, rises })
    }

    fn need(&mut self, needs: &mut Needs, id: ComponentId, range: LevelRange) {
        needs[id] = shared(needs[id], range);
        self.tolerate(id, range);
    }

    /// Relies on `id` being within `range` at some moment.
    pub fn tolerate(&mut self, id: ComponentId, range: LevelRange) {
        self.reason.tolerated[id] = shared(self.reason.tolerated[id], range);
    }

    /// Adds to `needs` as few of the `ranges` of the components `read` as keep something sure. It leaves those ranges
    /// as wide as they may be, and gives what they were.
    fn keep_sure(
        &mut self,
        read: impl Iterator<Item = ComponentId>,
        ranges: &mut [LevelRange],
        needs: &mut Needs,
        is_sure: impl Fn(&Self, &[LevelRange]) -> bool,
    ) -> Vec<(ComponentId, LevelRange)> {
        // A held component goes first, since a reason that does without it serves more interventions.
        let read = read.map(|id| (id, ranges[id])).sorted_by_key(|(id, _)| !self.scenario.fixed[*id]).collect_vec();
        for &(id, own) in &read {
            if ranges[id] == own && own != needs[id] {
                ranges[id] = needs[id];
                if !is_sure(self, ranges) {
                    ranges[id] = own;
                    self.need(needs, id, own);
                }
            }
        }
        read
    }

    /// What makes a formula of levels have `value` throughout `ranges`.
    pub fn of_formula(&mut self, formula: &Formula<StateTest>, value: bool, ranges: &[LevelRange]) -> Needs {
        let network = self.drawn.network;
        let mut needs = all_levels(network);
        let is_sure = |_: &Self, ranges: &[LevelRange]| {
            !formula.may_be(!value, &|test, value| may_have_levels(test, value, ranges))
        };
        self.keep_sure(formula.reads(network).into_iter(), &mut ranges.to_vec(), &mut needs, is_sure);
        needs
    }

    /// Adds what draws `id` to one `side` while it is at the level `own`.
    pub fn add_target(
        &mut self,
        id: ComponentId,
        own: Level,
        side: (Level, bool),
        ranges: &mut [LevelRange],
        needs: &mut Needs,
    ) {
        let network = self.drawn.network;
        let whole = std::mem::replace(&mut ranges[id], (own, own));
        let others = network.regulators(id).filter(|&regulator| regulator != id);
        let before = self.keep_sure(others, ranges, needs, |this, ranges| this.is_drawn(id, side, ranges));
        self.reason.look(network, id, ranges, Some(side));
        for (id, range) in before.into_iter().chain([(id, whole)]) {
            ranges[id] = range;
        }
    }

    /// Narrows `needs`, which hold the trap space `ranges`, until they are one too.
    pub fn close(&mut self, ranges: &mut [LevelRange], needs: &mut Needs) {
        let network = self.drawn.network;
        let mut is_closed = vec![false; needs.len()];
        let mut pending = network.ids().collect_vec();
        while let Some(id) = pending.pop() {
            if needs[id] == (0, network[id].max) || std::mem::replace(&mut is_closed[id], true) || !self.can_move(id) {
                continue;
            }
            let (lowest, highest) = ranges[id];
            self.need(needs, id, (lowest, highest));
            if lowest > 0 {
                self.add_target(id, lowest, (lowest, true), ranges, needs);
            }
            if highest < network[id].max {
                self.add_target(id, highest, (highest + 1, false), ranges, needs);
            }
            pending.extend(network.regulators(id));
        }
    }

    /// Takes `ranges` and their `needs` back to before the `shifts`.
    pub fn undo(&mut self, shifts: &[Shift], ranges: &mut [LevelRange], needs: &mut Needs) {
        for &shift in shifts.iter().rev() {
            self.undo_one(shift, ranges, needs);
        }
    }

    /// Says whether the shift was needed.
    pub fn undo_one(&mut self, shift: Shift, ranges: &mut [LevelRange], needs: &mut Needs) -> bool {
        let Shift { component, before: (lowest, highest), rises } = shift;
        ranges[component] = shift.before;
        let (least, most) = needs[component];
        let is_needed = if rises { least > lowest } else { most < highest };
        if is_needed {
            needs[component] = if rises { (lowest, most) } else { (least, highest) };
            self.add_target(component, if rises { lowest } else { highest }, shift.side(), ranges, needs);
        }
        is_needed
    }

    /// Relies on all that the `moving` components do within `ranges`, and adds what they read to `needs`.
    pub fn add_all_of(&mut self, moving: &[ComponentId], ranges: &[LevelRange], needs: &mut Needs) {
        let network = self.drawn.network;
        for &id in moving {
            for read in network.regulators(id).chain([id]) {
                self.need(needs, read, ranges[read]);
            }
            self.reason.tolerated[id] = NO_LEVEL;
            self.reason.look(network, id, ranges, None);
        }
    }

    /// Why an asynchronous run by `shifts` ends in a state with `goal`.
    pub fn of_trace(mut self, goal: &Formula<StateTest>, shifts: &[Shift], end: &[Level]) -> Reason {
        let mut ranges = point(end);
        let mut needs = self.of_formula(goal, true, &ranges);
        self.undo(shifts, &mut ranges, &mut needs);
        self.reason
    }

    /// Why the trap space `ranges` has no state with `goal`.
    pub fn of_missing(mut self, goal: &Formula<StateTest>, mut ranges: Vec<LevelRange>) -> Reason {
        let mut needs = self.of_formula(goal, false, &ranges);
        self.close(&mut ranges, &mut needs);
        self.reason
    }

    /// Why some steady state has `formula`, as `state` does. Components with no circle among them come to rest wherever
    /// the others do, so only one of each circle is needed.
    pub fn of_steady_state(mut self, formula: &Formula<StateTest>, state: &[Level]) -> Reason {
        let network = self.drawn.network;
        let mut ranges = point(state);
        let mut needs = self.of_formula(formula, true, &ranges);
        loop {
            self.close(&mut ranges, &mut needs);
            let is_free = |id: ComponentId| needs[id] != ranges[id] && !network.keeps_its_level(id);
            let Some(id) = on_circle(network, is_free) else { return self.reason };
            self.need(&mut needs, id, ranges[id]);
        }
    }
}

/// A component on a circle of influences among those that are free, if there is one.
fn on_circle(network: &Network, is_free: impl Fn(ComponentId) -> bool) -> Option<ComponentId> {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        OnPath,
        Done,
    }
    let mut marks = vec![Mark::New; network.components.len()];
    let mut pending = network.ids().filter(|&id| is_free(id)).map(|id| (id, Mark::OnPath)).collect_vec();
    while let Some((id, mark)) = pending.pop() {
        match (marks[id], mark) {
            (Mark::OnPath, Mark::OnPath) => return Some(id),
            (Mark::New, _) => {
                pending.push((id, Mark::Done));
                pending.extend(network.regulators(id).filter(|&id| is_free(id)).map(|id| (id, Mark::OnPath)));
                marks[id] = Mark::OnPath;
            }
            _ => marks[id] = Mark::Done,
        }
    }
    None
}
