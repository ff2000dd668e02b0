//! Turns rules and state formulas into conditions, and folds away all that the reachable levels settle.

use super::{Change, Subject};
use crate::logic::Formula;
use crate::model::{Behaviour, ComponentId, Level, LevelRange, LevelTest, StateTest};
use crate::rules::{Condition, Rules, Target};

pub(super) struct Compiler<'a, R> {
    subject: Subject<'a, R>,
    ranges: &'a [LevelRange],
    /// One component whose level is known.
    pinned: Option<(ComponentId, Level)>,
}

impl<'a, R: Rules> Compiler<'a, R> {
    pub fn new(subject: Subject<'a, R>, ranges: &'a [LevelRange]) -> Self {
        Self { subject, ranges, pinned: None }
    }

    fn with(&self, id: ComponentId, level: Level) -> Self {
        Self { pinned: Some((id, level)), ..*self }
    }

    fn range(&self, id: ComponentId) -> LevelRange {
        self.pinned.filter(|&(pinned, _)| pinned == id).map_or(self.ranges[id], |(_, level)| (level, level))
    }

    pub fn guard(&self, change: Change) -> Condition<R::Atom> {
        let Change { component, from, to } = change;
        let enabled = self.with(component, from).target(component, change.threshold(), change.rises());
        let avoid = &self.subject.search.series.avoid;
        let matters = avoid.reads(self.subject.network).contains(&component);
        if matters { Formula::all([enabled, self.with(component, to).formula(avoid, false)]) } else { enabled }
    }

    /// Says that `formula` has `value`.
    pub fn formula(&self, formula: &Formula<StateTest>, value: bool) -> Condition<R::Atom> {
        formula.expanded(value, &|test, value| match *test {
            StateTest::Level(test) => self.test(&test, value),
            StateTest::Resting(id) => self.resting(id, value),
            StateTest::Named(_) => unreachable!("a search that is reduced speaks of no named state"),
            StateTest::Steady => Formula::join(value, self.subject.network.ids().map(|id| self.resting(id, value))),
        })
    }

    fn test(&self, test: &LevelTest, value: bool) -> Condition<R::Atom> {
        Condition::test(test, value, self.range(test.component))
    }

    fn level(&self, component: ComponentId, level: Level, at_least: bool) -> Condition<R::Atom> {
        Condition::level(component, self.range(component), level, at_least)
    }

    /// A component rests when its level and its target are on the same side of every threshold.
    fn resting(&self, id: ComponentId, value: bool) -> Condition<R::Atom> {
        let sides = self.subject.changes_of(id).map(|change| {
            let threshold = change.threshold();
            let rises = change.rises();
            let parts = [self.level(id, threshold, rises == value), self.target(id, threshold, rises != value)];
            Formula::join(!value, parts)
        });
        Formula::join(value, sides)
    }

    /// Says that the target of `id` is `level` or above, or, if not `at_least`, below.
    fn target(&self, id: ComponentId, level: Level, at_least: bool) -> Condition<R::Atom> {
        match &self.subject.network[id].behaviour {
            Behaviour::Input => self.level(id, level, at_least),
            Behaviour::Known(rule) => Condition::of_rule(rule, level, at_least, &|id| self.range(id)),
            Behaviour::Unknown(unknown) => {
                let target = Target { network: self.subject.network, unknown, level, at_least };
                self.subject.rules.condition(target, &|id| self.range(id))
            }
        }
    }
}
