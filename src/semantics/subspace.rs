//! What one network does throughout a *subspace*, which gives each component a range of levels. None of this visits the
//! states, so it serves networks of any size.

use std::collections::VecDeque;

use itertools::Itertools;

use super::{Dynamics, Parametrisation, point, start_states};
use crate::logic::Formula;
use crate::model::{Behaviour, ComponentId, Level, LevelRange, Levels, StateTest};
use crate::question::Property;

impl Dynamics<'_> {
    /// The `highest` or else the lowest target of `id` within `ranges`, or a level beyond that. Once each regulator has
    /// one level, it is the target.
    pub fn extreme(&self, id: ComponentId, ranges: &[LevelRange], highest: bool) -> Level {
        let of_table = |parameters: &[Level]| {
            let table = self.network.table(id).expect("an unknown component has a table");
            let contexts = table.contexts_within(|id| ranges[id]).into_iter();
            let targets = contexts.map(|context| parameters[table.parameter(context)]);
            if highest { targets.max() } else { targets.min() }.expect("a subspace has a context")
        };
        match (&self.network[id].behaviour, self.parameters) {
            (Behaviour::Known(rule), _) if !self.scenario.fixed[id] => rule.extreme(|id| ranges[id], highest),
            (Behaviour::Unknown(_), parameters) if !self.scenario.fixed[id] => match parameters {
                Parametrisation::Tables(parameters) => of_table(parameters),
                Parametrisation::Rules(rules) => {
                    rules[id].as_ref().expect("an unknown component has a rule").extreme(|id| ranges[id], highest)
                }
                Parametrisation::Drawn(targets) => targets.extreme(id, ranges, highest),
            },
            _ if highest => ranges[id].1,
            _ => ranges[id].0,
        }
    }

    /// Levels within `ranges` for some regulators of `id` at which its target is `level` or above, or, if not
    /// `at_least`, below, whatever the others are. Levels are tried in the order of their distance from `near`. The
    /// ranges are left as they were.
    pub(super) fn reading(
        &self,
        id: ComponentId,
        (level, at_least): (Level, bool),
        ranges: &mut [LevelRange],
        near: &[Level],
    ) -> Option<Levels> {
        let passes =
            |ranges: &[LevelRange], is_hopeful| (self.extreme(id, ranges, at_least == is_hopeful) >= level) == at_least;
        if !passes(ranges, true) {
            return None;
        }
        if passes(ranges, false) {
            return Some(Vec::new());
        }
        let open = self.network.regulators(id).chain([id]).find(|&each| ranges[each].0 < ranges[each].1);
        let open = open.expect("one context has one target");
        let whole = ranges[open];
        let found = (whole.0..=whole.1).sorted_by_key(|tried| tried.abs_diff(near[open])).find_map(|tried| {
            ranges[open] = (tried, tried);
            let mut levels = self.reading(id, (level, at_least), ranges, near)?;
            levels.push((open, tried));
            Some(levels)
        });
        ranges[open] = whole;
        found
    }

    /// As [`Self::reading`], for a step of `id` out of its range: upwards if it `rises`.
    pub(super) fn way_out(
        &self,
        id: ComponentId,
        rises: bool,
        ranges: &mut [LevelRange],
        near: &[Level],
    ) -> Option<Levels> {
        let whole = ranges[id];
        let (edge, level) = if rises { (whole.1, whole.1 + 1) } else { (whole.0, whole.0) };
        if !(1..=self.network[id].max).contains(&level) {
            return None;
        }
        ranges[id] = (edge, edge);
        let found = self.reading(id, (level, rises), ranges, near);
        ranges[id] = whole;
        found
    }

    /// Applies `change` to each component that can move, and again whenever it has changed one of its regulators or
    /// the component itself.
    pub(super) fn until_settled(&self, mut change: impl FnMut(ComponentId) -> bool) {
        let network = self.network;
        let mut pending: VecDeque<_> = network.ids().filter(|&id| self.scenario.can_move(network, id)).collect();
        let mut readers = vec![Vec::new(); network.components.len()];
        for &id in &pending {
            for regulator in network.regulators(id).chain([id]) {
                readers[regulator].push(id);
            }
        }
        let mut is_pending = vec![true; readers.len()];
        while let Some(id) = pending.pop_front() {
            is_pending[id] = false;
            if change(id) {
                pending.extend(readers[id].iter().filter(|&&reader| !std::mem::replace(&mut is_pending[reader], true)));
            }
        }
    }

    /// The least *trap space* that holds `ranges`: no step leaves it, under any update.
    pub fn trap_space_around(&self, mut ranges: Vec<LevelRange>) -> Vec<LevelRange> {
        let near = lowest_corner(&ranges);
        self.until_settled(|id| {
            let [falls, rises] = [false, true].map(|rises| self.way_out(id, rises, &mut ranges, &near).is_some());
            ranges[id] = (ranges[id].0 - Level::from(falls), ranges[id].1 + Level::from(rises));
            falls || rises
        });
        ranges
    }

    /// The trap space `ranges` without each level from which a component is always drawn away. All its attractors stay
    /// inside, under any update.
    pub fn percolated(&self, mut ranges: Vec<LevelRange>) -> Vec<LevelRange> {
        let near = lowest_corner(&ranges);
        self.until_settled(|id| {
            let (lowest, highest) = ranges[id];
            if lowest < highest && self.reading(id, (lowest + 1, false), &mut ranges, &near).is_none() {
                ranges[id].0 += 1;
            } else if lowest < highest && self.reading(id, (highest, true), &mut ranges, &near).is_none() {
                ranges[id].1 -= 1;
            }
            ranges[id] != (lowest, highest)
        });
        ranges
    }

    /// A trap space that holds every attractor that a start state reaches, after the `pulse` if there is one.
    pub fn around_endings(&self, pulse: &Levels) -> Vec<LevelRange> {
        let mut ranges = self.scenario.start_ranges(self.network);
        for scenario in &self.scenario.phases(pulse) {
            let phase = Dynamics { scenario, ..*self };
            ranges = phase.percolated(phase.trap_space_around(scenario.with_held(ranges)));
        }
        ranges
    }

    /// Whether `formula` may hold somewhere within `ranges`. A `false` is certain; a `true` is not.
    pub fn may_hold(&self, formula: &Formula<StateTest>, ranges: &[LevelRange]) -> bool {
        let may_rest = |id: ComponentId, value: bool| {
            if !self.scenario.can_move(self.network, id) {
                return value;
            }
            let (lowest, highest) = ranges[id];
            let [low, high] = [false, true].map(|highest| self.extreme(id, ranges, highest));
            if value { low <= highest && lowest <= high } else { low < highest || lowest < high }
        };
        formula.may_be(true, &|test, value| match *test {
            StateTest::Level(test) => test.may_be(value, ranges[test.component]),
            StateTest::Resting(id) => may_rest(id, value),
            StateTest::Steady if value => self.network.ids().all(|id| may_rest(id, true)),
            StateTest::Steady => self.network.ids().any(|id| may_rest(id, false)),
            StateTest::Named(_) => true,
        })
    }

    /// Whether a trap space shows that `property` is not there. A `false` says nothing.
    pub fn rules_out(&self, property: &Property) -> bool {
        let misses_one = |formulas: &[Formula<StateTest>]| {
            let ranges = self.trap_space_around(self.scenario.start_ranges(self.network));
            formulas.iter().any(|formula| !self.may_hold(formula, &ranges))
        };
        match property {
            Property::Reach(series) => series.bound != Some(0) && misses_one(&series.waypoints),
            Property::Cycle(formulas) => misses_one(formulas),
            Property::Attractor(formula) => !self.may_hold(formula, &self.around_endings(&Vec::new())),
            Property::Ending { formula, pulse } => !self.may_hold(formula, &self.around_endings(pulse)),
            Property::TrapSpace(levels) => {
                !self.may_hold(&Formula::at_levels(levels), &self.around_endings(&Vec::new()))
            }
            Property::Ctl(_) | Property::Attractors(..) | Property::Distinct(_) | Property::Parameters(_) => false,
        }
    }

    /// Widens each state that has `levels` to the least trap space around it, until one of those still has them.
    /// There is `None` if those states are more than `limit`.
    pub(super) fn trap_space(&self, levels: &Levels, limit: usize) -> Option<Option<Vec<LevelRange>>> {
        let mut scenario = self.scenario.clone();
        for &(id, level) in levels {
            scenario.start[id].get_or_insert(level);
        }
        let mut spaces =
            start_states(self.network, &scenario, limit)?.into_iter().map(|it| self.trap_space_around(point(&it)));
        Some(spaces.find(|ranges| levels.iter().all(|&(id, level)| ranges[id] == (level, level))))
    }
}

fn lowest_corner(ranges: &[LevelRange]) -> Vec<Level> {
    ranges.iter().map(|range| range.0).collect()
}
