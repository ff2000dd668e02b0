//! A steady state with some levels in one network, or the reason why there is none.
//!
//! This is backtracking with *backjumping*: a refutation says which ranges it needs, and a choice that it does not need is
//! not tried another way. Choices go to the regulators of a component whose level is not yet justified, as in the
//! D-algorithm for circuits, which keeps refutations small.

use itertools::Itertools;

use super::reason::{Needs, Reason, Shift, Slicer, all_levels, intersect};
use super::rule::Drawn;
use super::state_search::{LOOK_COST, may_have_levels};
use crate::base::{Budget, Result};
use crate::logic::Formula;
use crate::model::{ComponentId, Level, LevelRange, Network, StateTest};
use crate::question::Scenario;
use crate::semantics::State;

const MOST_CHOICES: usize = 4000;

pub(super) struct SteadySearch {
    goal: Formula<StateTest>,
    named: Vec<ComponentId>,
    /// For each component, those that can move and read it.
    readers: Vec<Vec<ComponentId>>,
}

/// There is no such state within `needs`, by the rules that were `used`, each for one side of a level.
struct Refutation {
    needs: Needs,
    used: Vec<(ComponentId, (Level, bool))>,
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
    choices_left: usize,
    looks: usize,
}

impl SteadySearch {
    /// `goal` must test only levels.
    pub fn new(network: &Network, goal: Formula<StateTest>) -> Self {
        let mut readers = vec![Vec::new(); network.components.len()];
        for id in network.ids().filter(|&id| !network.keeps_its_level(id)) {
            for regulator in network.regulators(id) {
                readers[regulator].push(id);
            }
        }
        Self { named: goal.reads(network).into_iter().unique().collect(), goal, readers }
    }

    /// Whether there is such a state, and why, unless that takes too many choices.
    pub fn find(&self, drawn: Drawn<'_>, scenario: &Scenario, budget: &Budget) -> Result<Option<(bool, Reason)>> {
        let network = drawn.network;
        let mut run = Run { search: self, slicer: Slicer::new(drawn, scenario), chosen: Vec::new(), choices_left: MOST_CHOICES, looks: 0 };
        let end = run.complete(scenario.start_ranges(network), network.ids().rev().collect());
        budget.spend(run.looks * LOOK_COST)?;
        Ok(match end {
            End::Found(state) => Some((true, Slicer::new(drawn, scenario).of_steady_state(&self.goal, &state))),
            End::Refuted(Refutation { needs: mut tolerated, used }) => {
                // A clamp on the same side does all that the rule was used for.
                for (id, (level, at_least)) in used {
                    let (lowest, highest) = tolerated[id];
                    tolerated[id] = if at_least { (lowest.max(level), highest) } else { (lowest, highest.min(level - 1)) };
                }
                Some((false, Reason { tolerated, looks: run.slicer.reason.looks }))
            }
            End::Open => None,
        })
    }
}

impl Run<'_> {
    /// Drops each end of a range from which the component is drawn away. Gives the step that leaves none, if one does.
    fn narrow(&mut self, ranges: &mut [LevelRange], mut pending: Vec<ComponentId>, shifts: &mut Vec<Shift>) -> Option<Shift> {
        while let Some(id) = pending.pop() {
            self.looks += 1;
            let Some(shift) = self.slicer.can_move(id).then(|| self.slicer.shift(id, ranges)).flatten() else { continue };
            if shift.before.0 == shift.before.1 {
                return Some(shift);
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
            Refutation { needs, used: vec![(component, conflict.side())] }
        } else if !goal.may_be(true, &|test, value| may_have_levels(test, value, &ranges)) {
            Refutation { needs: self.slicer.of_formula(goal, false, &ranges), used: Vec::new() }
        } else {
            match self.split(&mut ranges) {
                End::Refuted(refutation) => refutation,
                other => return other,
            }
        };
        for shift in shifts.iter().rev() {
            if self.slicer.undo_one(*shift, &mut ranges, &mut refutation.needs) {
                refutation.used.push((shift.component, shift.side()));
            }
        }
        End::Refuted(refutation)
    }

    /// The open component to choose a level for, if any is left.
    fn pivot(&mut self, ranges: &[LevelRange]) -> Option<ComponentId> {
        let drawn = self.slicer.drawn;
        let is_open = |id: &ComponentId| ranges[*id].0 < ranges[*id].1;
        let most_read = |ids: &mut dyn Iterator<Item = ComponentId>| ids.filter(is_open).max_by_key(|&id| self.search.readers[id].len());
        if self.search.goal.may_be(false, &|test, value| may_have_levels(test, value, ranges)) {
            return most_read(&mut self.search.named.iter().copied());
        }
        self.looks += self.chosen.len();
        let is_unjustified = |&&id: &&ComponentId| self.slicer.can_move(id) && drawn.extreme(id, ranges, false) != drawn.extreme(id, ranges, true);
        let mut unjustified = self.chosen.iter().rev().filter(is_unjustified);
        let regulator = unjustified.find_map(|&id| most_read(&mut drawn.network.regulators(id)));
        regulator.or_else(|| most_read(&mut drawn.network.ids()))
    }

    fn split(&mut self, ranges: &mut [LevelRange]) -> End {
        let Some(id) = self.pivot(ranges) else { return End::Found(ranges.iter().map(|range| range.0).collect()) };
        let mut all = Refutation { needs: all_levels(self.slicer.drawn.network), used: Vec::new() };
        let (lowest, highest) = ranges[id];
        for level in lowest..=highest {
            let Some(left) = self.choices_left.checked_sub(1) else { return End::Open };
            self.choices_left = left;
            let mut part = ranges.to_vec();
            part[id] = (level, level);
            self.chosen.push(id);
            let end = self.complete(part, self.search.readers[id].iter().copied().chain([id]).collect());
            self.chosen.pop();
            match end {
                End::Refuted(own) if own.needs[id].0 > lowest || own.needs[id].1 < highest => {
                    intersect(&mut all.needs, &own.needs);
                    all.used.extend(own.used);
                }
                other => return other,
            }
        }
        all.needs[id] = (lowest, highest);
        all.used.sort_unstable();
        all.used.dedup();
        End::Refuted(all)
    }
}
