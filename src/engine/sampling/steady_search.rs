//! A steady state with some levels in one network, or the reason why there is none; and the same for a trap space.
//!
//! This is backtracking with *backjumping*: a refutation says which ranges it needs, and a choice that it does not need is
//! not tried another way. Choices go to the regulators of a component whose level is not yet justified, as in the
//! D-algorithm for circuits, which keeps refutations small. In a trap space a component has one more choice: to stay open.

use itertools::Itertools;

use super::reason::{Needs, Reason, Shift, Slicer, all_levels, intersect, is_open};
use super::rule::Drawn;
use super::state_search::{LOOK_COST, may_have_levels};
use crate::base::{Budget, Result};
use crate::logic::Formula;
use crate::model::{ComponentId, Level, LevelRange, Network, StateTest};
use crate::question::Scenario;
use crate::semantics::State;

const MOST_CHOICES: usize = 4000;
const MOST_CHOICES_OF_SUBSPACE: usize = 400;

pub(super) struct SteadySearch {
    goal: Formula<StateTest>,
    named: Vec<ComponentId>,
    /// The components whose rules count, and for each component, those of them that read it.
    moving: Vec<ComponentId>,
    readers: Vec<Vec<ComponentId>>,
}

/// There is no such state within `needs`, by the rules that were `used`, each for one side of a level.
struct Refutation {
    needs: Needs,
    used: Vec<(ComponentId, (Level, bool))>,
    /// The components that it needs to stay open.
    open: Vec<ComponentId>,
}

impl Refutation {
    fn within(needs: Needs) -> Self {
        Self { needs, used: Vec::new(), open: Vec::new() }
    }

    /// Narrows `tolerated` to the clamps that do all that the rules were used for.
    fn restrict(&self, tolerated: &mut [LevelRange]) {
        for &(id, (level, at_least)) in &self.used {
            let (lowest, highest) = tolerated[id];
            tolerated[id] = if at_least { (lowest.max(level), highest) } else { (lowest, highest.min(level - 1)) };
        }
    }
}

enum Next {
    Choose(ComponentId),
    Refuted(Refutation),
    Done,
}

enum End {
    Found(State),
    Refuted(Refutation),
    Open,
}

struct Run<'a> {
    search: &'a SteadySearch,
    slicer: Slicer<'a>,
    /// The components whose levels were chosen, the latest last.
    chosen: Vec<ComponentId>,
    /// Set where a trap space is sought: the components that were chosen to stay open.
    left_open: Option<Vec<ComponentId>>,
    choices_left: usize,
    looks: usize,
}

impl SteadySearch {
    /// `goal` must test only levels.
    pub fn new(network: &Network, goal: Formula<StateTest>) -> Self {
        Self::among(network, goal, network.ids().filter(|&id| !network.keeps_its_level(id)).collect())
    }

    /// The search in a part of the network. All that can move and leads to `goal` must be among the `moving`.
    pub fn among(network: &Network, goal: Formula<StateTest>, moving: Vec<ComponentId>) -> Self {
        let mut readers = vec![Vec::new(); network.components.len()];
        for &id in &moving {
            for regulator in network.regulators(id) {
                readers[regulator].push(id);
            }
        }
        Self { named: goal.reads(network).into_iter().unique().collect(), goal, moving, readers }
    }

    /// Whether there is such a state, and why, unless that takes too many choices.
    pub fn find(&self, drawn: Drawn<'_>, scenario: &Scenario, budget: &Budget) -> Result<Option<(bool, Reason)>> {
        let network = drawn.network;
        let mut run = Run::new(self, Slicer::new(drawn, scenario), None);
        let end = run.complete(scenario.start_ranges(network), network.ids().rev().collect());
        budget.spend(run.looks * LOOK_COST)?;
        Ok(match end {
            End::Found(state) => Some((true, Slicer::new(drawn, scenario).of_steady_state(&self.goal, &state))),
            End::Refuted(refutation) => {
                let mut tolerated = refutation.needs.clone();
                refutation.restrict(&mut tolerated);
                Some((false, Reason { tolerated, looks: run.slicer.reason.looks }))
            }
            End::Open => None,
        })
    }

    /// If no trap space within `region` of a Boolean network has the goal throughout, what that needs of the region. The
    /// rest of the reason is added to `slicer`.
    pub fn rule_out_trap_spaces(
        &self,
        slicer: &mut Slicer<'_>,
        region: &[LevelRange],
        looks: &mut usize,
    ) -> Option<Needs> {
        let mut run = Run::new(self, Slicer::new(slicer.drawn, slicer.scenario), Some(Vec::new()));
        let end =
            run.complete(region.to_vec(), self.moving.iter().copied().filter(|&id| is_open(region[id])).collect());
        *looks += run.looks;
        let End::Refuted(refutation) = end else { return None };
        let mut tolerated = refutation.needs.clone();
        refutation.restrict(&mut tolerated);
        slicer.reason.add(Reason { tolerated, looks: run.slicer.reason.looks });
        Some(refutation.needs)
    }
}

/// Narrows the `read` ones of `ranges` to single levels at which something is not sure. Says whether there are such.
fn find_exception(read: &[ComponentId], ranges: &mut [LevelRange], is_sure: &impl Fn(&[LevelRange]) -> bool) -> bool {
    if is_sure(ranges) {
        return false;
    }
    let Some(&id) = read.iter().find(|&&id| is_open(ranges[id])) else { return true };
    let whole = ranges[id];
    for level in whole.0..=whole.1 {
        ranges[id] = (level, level);
        if find_exception(read, ranges, is_sure) {
            return true;
        }
    }
    ranges[id] = whole;
    false
}

impl<'a> Run<'a> {
    fn new(search: &'a SteadySearch, slicer: Slicer<'a>, left_open: Option<Vec<ComponentId>>) -> Self {
        let choices_left = if left_open.is_some() { MOST_CHOICES_OF_SUBSPACE } else { MOST_CHOICES };
        Self { search, slicer, chosen: Vec::new(), left_open, choices_left, looks: 0 }
    }

    /// Drops each end of a range from which the component is drawn away. Gives the step that leaves none, if one does.
    fn narrow(
        &mut self,
        ranges: &mut [LevelRange],
        mut pending: Vec<ComponentId>,
        shifts: &mut Vec<Shift>,
    ) -> Option<Shift> {
        while let Some(id) = pending.pop() {
            self.looks += 1;
            let Some(shift) = self.slicer.can_move(id).then(|| self.slicer.shift(id, ranges)).flatten() else {
                continue;
            };
            if shift.before.0 == shift.before.1 {
                return Some(shift);
            }
            // A component that is drawn away from each level in turn stays open in a trap space.
            if self.left_open.is_some() && !self.slicer.is_drawn(id, shift.side(), ranges) {
                continue;
            }
            ranges[id] = shift.after();
            shifts.push(shift);
            pending.extend(self.search.readers[id].iter().chain([&id]));
        }
        None
    }

    fn complete(&mut self, mut ranges: Vec<LevelRange>, pending: Vec<ComponentId>) -> End {
        let goal = &self.search.goal;
        let mut shifts = Vec::new();
        let mut refutation = if let Some(conflict) = self.narrow(&mut ranges, pending, &mut shifts) {
            let mut needs = all_levels(self.slicer.drawn.network);
            let Shift { component, before: (level, _), .. } = conflict;
            needs[component] = conflict.before;
            self.slicer.add_target(component, level, conflict.side(), &mut ranges, &mut needs);
            Refutation { used: vec![(component, conflict.side())], ..Refutation::within(needs) }
        } else if !goal.may_be(true, &|test, value| may_have_levels(test, value, &ranges)) {
            Refutation::within(self.slicer.of_formula(goal, false, &ranges))
        } else {
            match self.split(&ranges) {
                End::Refuted(refutation) => refutation,
                other => return other,
            }
        };
        for shift in shifts.iter().rev() {
            if !self.slicer.undo_one(*shift, &mut ranges, &mut refutation.needs) {
                continue;
            }
            refutation.used.push((shift.component, shift.side()));
            if self.left_open.is_some() {
                self.slicer.add_target(
                    shift.component,
                    shift.after().0,
                    shift.side(),
                    &mut ranges,
                    &mut refutation.needs,
                );
            }
        }
        End::Refuted(refutation)
    }

    fn most_read(&self, ids: impl Iterator<Item = ComponentId>, ranges: &[LevelRange]) -> Option<ComponentId> {
        let is_undecided =
            |id: &ComponentId| is_open(ranges[*id]) && self.left_open.as_ref().is_none_or(|open| !open.contains(id));
        ids.filter(is_undecided).max_by_key(|&id| self.search.readers[id].len())
    }

    fn next(&mut self, ranges: &[LevelRange]) -> Next {
        let drawn = self.slicer.drawn;
        let SteadySearch { goal, named, .. } = self.search;
        let is_met = |ranges: &[LevelRange]| !goal.may_be(false, &|test, value| may_have_levels(test, value, ranges));
        if !is_met(ranges) {
            if let Some(id) = self.most_read(named.iter().copied(), ranges) {
                return Next::Choose(id);
            }
            let mut exception = ranges.to_vec();
            if find_exception(named, &mut exception, &is_met) {
                let needs = self.slicer.of_formula(goal, false, &exception);
                return Next::Refuted(with_open(Refutation::within(needs), ranges, drawn.network));
            }
        }
        self.looks += self.chosen.len();
        for id in self.chosen.clone().into_iter().rev() {
            let level = ranges[id].0;
            let is_justified = |ranges: &[LevelRange]| {
                drawn.extreme(id, ranges, false) == level && drawn.extreme(id, ranges, true) == level
            };
            if !self.slicer.can_move(id) || is_justified(ranges) {
                continue;
            }
            if let Some(regulator) = self.most_read(drawn.network.regulators(id), ranges) {
                return Next::Choose(regulator);
            }
            let mut exception = ranges.to_vec();
            if find_exception(&drawn.network.regulators(id).collect_vec(), &mut exception, &is_justified) {
                let side = if drawn.extreme(id, &exception, true) > level { (level + 1, true) } else { (level, false) };
                let mut needs = all_levels(drawn.network);
                needs[id] = ranges[id];
                self.slicer.add_target(id, level, side, &mut exception, &mut needs);
                return Next::Refuted(with_open(
                    Refutation { used: vec![(id, side)], ..Refutation::within(needs) },
                    ranges,
                    drawn.network,
                ));
            }
        }
        let any = self.most_read(drawn.network.ids(), ranges).filter(|_| self.left_open.is_none());
        any.map_or(Next::Done, Next::Choose)
    }

    fn split(&mut self, ranges: &[LevelRange]) -> End {
        let id = match self.next(ranges) {
            Next::Choose(id) => id,
            Next::Refuted(refutation) => return End::Refuted(refutation),
            Next::Done => return End::Found(ranges.iter().map(|range| range.0).collect()),
        };
        let mut all = Refutation::within(all_levels(self.slicer.drawn.network));
        let (lowest, highest) = ranges[id];
        let may_stay_open = self.left_open.is_some() && self.slicer.can_move(id);
        for level in (lowest..=highest).map(Some).chain(may_stay_open.then_some(None)) {
            let Some(left) = self.choices_left.checked_sub(1) else { return End::Open };
            self.choices_left = left;
            match self.choose(id, level, ranges) {
                End::Refuted(own)
                    if own.needs[id].0 > lowest || own.needs[id].1 < highest || own.open.contains(&id) =>
                {
                    intersect(&mut all.needs, &own.needs);
                    all.used.extend(own.used);
                    all.open.extend(own.open.into_iter().filter(|&other| other != id));
                }
                other => return other,
            }
        }
        all.needs[id] = (lowest, highest);
        all.used = all.used.into_iter().sorted_unstable().dedup().collect();
        all.open = all.open.into_iter().sorted_unstable().dedup().collect();
        End::Refuted(all)
    }

    /// Goes on with `id` at `level`, or with none, staying open.
    fn choose(&mut self, id: ComponentId, level: Option<Level>, ranges: &[LevelRange]) -> End {
        let Some(level) = level else {
            let before = self.left_open.clone();
            self.left_open.get_or_insert_default().push(id);
            let end = self.split(ranges);
            self.left_open = before;
            return end;
        };
        let mut part = ranges.to_vec();
        part[id] = (level, level);
        self.chosen.push(id);
        let end = self.complete(part, self.search.readers[id].iter().copied().chain([id]).collect());
        self.chosen.pop();
        end
    }
}

/// A level that `refutation` needs of a component that is open in `ranges` is there as long as it stays open.
fn with_open(mut refutation: Refutation, ranges: &[LevelRange], network: &Network) -> Refutation {
    for id in network.ids().filter(|&id| is_open(ranges[id])) {
        if std::mem::replace(&mut refutation.needs[id], (0, network[id].max)) != (0, network[id].max) {
            refutation.open.push(id);
        }
    }
    refutation
}
