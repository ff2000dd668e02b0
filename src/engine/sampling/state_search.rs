//! The search for one state of one network, such as a steady one: backtracking, with the ranges of levels narrowed by
//! the rules after each choice.

use std::cmp::Reverse;

use itertools::Itertools;

use super::rule::Drawn;
use crate::base::{Budget, Result};
use crate::logic::Formula;
use crate::model::{ComponentId, Level, LevelRange, Network, StateTest};
use crate::question::Search;
use crate::semantics::{Explored, State};

/// On a metered clock, in nanoseconds for one look at a rule.
pub(super) const LOOK_COST: usize = 40;

pub(super) struct StateSearch {
    search: Search,
    /// `None` if the formula leaves some component no level.
    pub ranges: Option<Vec<LevelRange>>,
    /// For each component, whether it must be at its target.
    pub rests: Vec<bool>,
    /// What else must hold.
    rest: Formula<StateTest>,
    /// The components that matter, in the order in which their levels are chosen.
    order: Vec<ComponentId>,
    /// For each component, those that rest and read it.
    pub readers: Vec<Vec<ComponentId>>,
}

/// One run of a search.
struct Run<'a> {
    search: &'a StateSearch,
    drawn: Drawn<'a>,
    like: Option<&'a [Level]>,
    allowance: u64,
    choices_left: usize,
    looks: usize,
}

impl StateSearch {
    /// `search` must have no steps.
    pub fn new(network: &Network, search: Search) -> Self {
        let series = &search.series;
        let formula = Formula::all(series.waypoints.iter().cloned().chain([series.avoid.clone().negated()]));
        let mut ranges = network.ids().map(|id| search.start_range(network, id)).collect_vec();
        let is_possible = formula.narrow(&mut ranges);
        let mut rests = vec![false; ranges.len()];
        let mut rest = Vec::new();
        for part in formula.conjuncts() {
            match part {
                Formula::Atom(StateTest::Steady) => rests.fill(true),
                Formula::Atom(StateTest::Resting(id)) => rests[*id] = true,
                _ if part.may_be(false, &|test, value| may_have_levels(test, value, &ranges)) => {
                    rest.push(part.clone())
                }
                _ => {}
            }
        }
        let mut readers = vec![Vec::new(); ranges.len()];
        for id in network.ids() {
            rests[id] &= search.can_move(network, id);
            for regulator in network.regulators(id).filter(|_| rests[id]) {
                readers[regulator].push(id);
            }
        }
        // What the formulas name comes first, so that a failure there is not met again for each choice elsewhere.
        let mut named = Vec::new();
        for formula in series.formulas() {
            formula.for_each_atom(&mut |test| named.extend(test.component()));
        }
        let read = series.formulas().flat_map(|formula| formula.reads(network));
        let mut order = Vec::new();
        let mut is_seen = vec![false; ranges.len()];
        for id in named.into_iter().chain(read) {
            let first = order.len();
            add_upstream(id, &|id| network.regulators(id).filter(|_| rests[id]).collect(), &mut is_seen, &mut order);
            // A level that no rule gives must be chosen anyway, and after those, that of a hub settles the most.
            order[first..].sort_by_key(|&id| (rests[id], Reverse(readers[id].len())));
        }
        Self { search, ranges: is_possible.then_some(ranges), rests, rest: Formula::all(rest), order, readers }
    }

    /// Whether it asks only for levels, and that some components rest.
    pub fn is_plain(&self) -> bool {
        let mut is_plain = self.rest == Formula::Constant(true);
        for soft in self.search.series.soft.iter() {
            soft.formula.for_each_atom(&mut |test| is_plain &= matches!(test, StateTest::Level(_)));
        }
        is_plain
    }

    /// A state that overrules soft formulas for no more than the `allowance`. Those `like` a given one are tried first,
    /// and so is the rule that is `suspect`.
    pub fn find(
        &self,
        drawn: Drawn<'_>,
        (like, suspect): (Option<&[Level]>, Option<ComponentId>),
        allowance: u64,
        most_choices: usize,
        budget: &Budget,
    ) -> Result<Explored<Option<State>>> {
        let Some(mut ranges) = self.ranges.clone() else { return Ok(Explored::Done(None)) };
        let mut run =
            Run { search: self, drawn, like, allowance, choices_left: most_choices + self.order.len(), looks: 1 };
        let found = if run.narrow(&mut ranges, suspect.into_iter().filter(|&id| self.rests[id]).collect()) {
            run.complete(ranges, self.order.iter().rev().copied().filter(|&id| self.rests[id]).collect(), 0)
        } else {
            Explored::Done(None)
        };
        budget.spend(run.looks * LOOK_COST)?;
        Ok(found)
    }
}

fn add_upstream(
    id: ComponentId,
    regulators: &dyn Fn(ComponentId) -> Vec<ComponentId>,
    is_seen: &mut [bool],
    order: &mut Vec<ComponentId>,
) {
    if !std::mem::replace(&mut is_seen[id], true) {
        for regulator in regulators(id) {
            add_upstream(regulator, regulators, is_seen, order);
        }
        order.push(id);
    }
}

/// Whether `test` may have `value` within `ranges`, as far as levels alone can tell.
pub(super) fn may_have_levels(test: &StateTest, value: bool, ranges: &[LevelRange]) -> bool {
    match test {
        StateTest::Level(test) => test.may_be(value, ranges[test.component]),
        StateTest::Steady | StateTest::Resting(_) | StateTest::Named(_) => true,
    }
}

impl Run<'_> {
    /// Narrows each of the `pending` components to its targets, and so on from there. Says whether all have a level left.
    fn narrow(&mut self, ranges: &mut [LevelRange], mut pending: Vec<ComponentId>) -> bool {
        while let Some(id) = pending.pop() {
            self.looks += 1;
            let (mut lowest, mut highest) = ranges[id];
            if lowest < self.drawn.network[id].max {
                lowest = lowest.max(self.drawn.extreme(id, ranges, false));
            }
            if highest > 0 {
                highest = highest.min(self.drawn.extreme(id, ranges, true));
            }
            if lowest > highest {
                return false;
            }
            if std::mem::replace(&mut ranges[id], (lowest, highest)) != (lowest, highest) {
                pending.extend(&self.search.readers[id]);
            }
        }
        true
    }

    fn may_hold(&self, formula: &Formula<StateTest>, ranges: &[LevelRange]) -> bool {
        self.drawn.dynamics(&self.search.search.scenario).may_hold(formula, ranges)
    }

    /// The weight of the soft formulas that cannot hold within `ranges`.
    fn cost(&mut self, ranges: &[LevelRange]) -> u64 {
        let soft = &self.search.search.series.soft;
        self.looks += soft.len() / 4;
        soft.iter().filter(|soft| !self.may_hold(&soft.formula, ranges)).map(|soft| soft.weight.0).sum()
    }

    /// The components before the position `settled` of the order have one level each.
    fn complete(
        &mut self,
        mut ranges: Vec<LevelRange>,
        pending: Vec<ComponentId>,
        settled: usize,
    ) -> Explored<Option<State>> {
        if !self.narrow(&mut ranges, pending)
            || !self.may_hold(&self.search.rest, &ranges)
            || self.cost(&ranges) > self.allowance
        {
            return Explored::Done(None);
        }
        let order = &self.search.order;
        let Some(at) = (settled..order.len()).find(|&at| ranges[order[at]].0 < ranges[order[at]].1) else {
            return Explored::Done(Some(ranges.into_iter().map(|(level, _)| level).collect()));
        };
        let id = order[at];
        let (lowest, highest) = ranges[id];
        let liked = self.like.map_or(lowest, |like| like[id].clamp(lowest, highest));
        for level in [liked].into_iter().chain((lowest..=highest).filter(|&level| level != liked)) {
            let Some(left) = self.choices_left.checked_sub(1) else { return Explored::TooManyStates };
            self.choices_left = left;
            ranges[id] = (level, level);
            let pending = self.search.readers[id].iter().copied().chain(Some(id).filter(|&id| self.search.rests[id]));
            match self.complete(ranges.clone(), pending.collect(), at + 1) {
                Explored::Done(None) => {}
                found => return found,
            }
        }
        Explored::Done(None)
    }
}
