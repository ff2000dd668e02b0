//! What can be asked of a whole unknown rule. Each property is a condition that must hold in some state.

use super::{Action, OpenRules, Reading};
use crate::logic::Formula;
use crate::model::{Comparison, ComponentId, Level, LevelRange, Levels, Rule, Unknown};
use crate::rules::{Condition, Ranges, Rules, Target};

/// Up to this many contexts, two rules are told apart context by context. Such readings serve all later rules too.
const MOST_CONTEXTS_COMPARED: usize = 128;

impl OpenRules<'_> {
    /// The levels of each component where only the `given` ones are known.
    pub fn ranges<'a>(&'a self, given: &'a [(ComponentId, Level)]) -> impl Fn(ComponentId) -> LevelRange + 'a {
        |id| given.iter().find(|(each, _)| *each == id).map_or((0, self.network[id].max), |&(_, level)| (level, level))
    }

    /// Says that the target is `level` or above, or, if not `at_least`, below.
    pub fn reaches(&self, unknown: &Unknown, level: Level, at_least: bool, ranges: Ranges<'_>) -> Condition<Reading> {
        match level {
            0 => Formula::Constant(at_least),
            _ if level > unknown.max => Formula::Constant(!at_least),
            _ => self.condition(Target { network: self.network, unknown, level, at_least }, ranges),
        }
    }

    /// As [`Self::reaches`], in one known state.
    pub fn reaches_in(&self, unknown: &Unknown, level: Level, at_least: bool, state: &[Level]) -> Condition<Reading> {
        self.reaches(unknown, level, at_least, &|id| (state[id], state[id]))
    }

    /// Says that the rule of `unknown`, which is the target of `action`, shows it.
    pub fn shows(&self, unknown: &Unknown, Action { regulator, raises, .. }: Action) -> Condition<Reading> {
        let regulator = &unknown.regulators[regulator];
        let at =
            |at, level, at_least| self.reaches(unknown, level, at_least, &self.ranges(&[(regulator.component, at)]));
        let crosses =
            |threshold, level| Formula::all([at(threshold, level, raises), at(threshold - 1, level, !raises)]);
        Formula::any(
            itertools::iproduct!(&regulator.thresholds, 1..=unknown.max).map(|(&at, level)| crosses(at, level)),
        )
    }

    /// Says that the rule of `unknown` gives another target than `rule` does, in a state within `ranges`.
    pub fn differs(&self, unknown: &Unknown, rule: &Rule, ranges: Ranges<'_>) -> Condition<Reading> {
        if unknown.is_narrow(MOST_CONTEXTS_COMPARED) {
            let mut state = vec![0; self.network.components.len()];
            let is_within = |context: &Levels| {
                unknown.regulators.iter().zip(context).all(|(regulator, &(id, level))| {
                    let (lowest, highest) = regulator.values_of(ranges(id));
                    (lowest..=highest).contains(&regulator.value_of(level))
                })
            };
            return Formula::any(unknown.contexts_with(&[]).filter(is_within).map(|context| {
                for &(id, level) in &context {
                    state[id] = level;
                }
                let reaches = |level, at_least| self.reaches_in(unknown, level, at_least, &state);
                Comparison::NotEqual.in_thresholds(rule.target(&state), true, reaches)
            }));
        }
        Formula::any(itertools::iproduct!(1..=unknown.max, [true, false]).map(|(level, value)| {
            let known = Condition::of_rule(rule, level, value, ranges);
            Formula::all([known, self.reaches(unknown, level, !value, ranges)])
        }))
    }
}
