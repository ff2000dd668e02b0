//! Rules, tables and state formulas as conditions: formulas with no negation, over thresholds on
//! levels and bounds on parameters, with all that the reachable levels and the bounds settle folded away.

use super::{Change, Range, Subject};
use crate::model::{Behaviour, ComponentId, Formula, Level, LevelTest, Sign, StateTest, Table};
use crate::semantics::Bound;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Literal {
    /// The component is at `level` or above, or, if not `at_least`, below.
    Level {
        component: ComponentId,
        level: Level,
        at_least: bool,
    },
    Parameter(Bound),
}

/// Never holds a [`Formula::Not`].
pub(crate) type Condition = Formula<Literal>;

impl Condition {
    /// The components whose levels it reads, sorted.
    pub fn components(&self) -> Vec<ComponentId> {
        let mut read = Vec::new();
        self.for_each_atom(&mut |literal| {
            if let Literal::Level { component, .. } = literal {
                read.push(*component);
            }
        });
        read.sort_unstable();
        read.dedup();
        read
    }
}

#[derive(Clone, Copy)]
pub(super) struct Compiler<'a> {
    subject: Subject<'a>,
    ranges: &'a [Range],
    /// One component whose level is known.
    pinned: Option<(ComponentId, Level)>,
}

impl<'a> Compiler<'a> {
    pub fn new(subject: Subject<'a>, ranges: &'a [Range]) -> Self {
        Self { subject, ranges, pinned: None }
    }

    fn with(self, id: ComponentId, level: Level) -> Self {
        Self { pinned: Some((id, level)), ..self }
    }

    fn range(&self, id: ComponentId) -> Range {
        self.pinned.filter(|&(pinned, _)| pinned == id).map_or(self.ranges[id], |(_, level)| (level, level))
    }

    pub fn guard(&self, change: Change) -> Condition {
        let Change { component, from, to } = change;
        let enabled = self.with(component, from).target(component, change.threshold(), change.rises());
        let (avoid, mut matters) = (&self.subject.search.avoid, false);
        self.subject.for_each_read(avoid, |id, _| matters |= id == component);
        if matters { Formula::all([enabled, self.with(component, to).formula(avoid, false)]) } else { enabled }
    }

    /// Says that `formula` has `value`.
    pub fn formula(&self, formula: &Formula<StateTest>, value: bool) -> Condition {
        formula.expanded(value, &|test, value| match *test {
            StateTest::Level(test) => self.test(&test, value),
            StateTest::Resting(id) => self.resting(id, value),
            StateTest::Steady => Formula::join(value, self.subject.model.ids().map(|id| self.resting(id, value))),
        })
    }

    fn test(&self, test: &LevelTest, value: bool) -> Condition {
        test.comparison.in_thresholds(test.level, value, |level, at_least| self.level(test.component, level, at_least))
    }

    fn level(&self, component: ComponentId, level: Level, at_least: bool) -> Condition {
        match self.range(component) {
            (lowest, _) if level <= lowest => Formula::Constant(at_least),
            (_, highest) if level > highest => Formula::Constant(!at_least),
            _ => Formula::Atom(Literal::Level { component, level, at_least }),
        }
    }

    /// A component rests when its level and its target are on the same side of every threshold.
    fn resting(&self, id: ComponentId, value: bool) -> Condition {
        let sides = self.subject.changes_of(id).map(|change| {
            let (threshold, rises) = (change.threshold(), change.rises());
            let parts = [self.level(id, threshold, rises == value), self.target(id, threshold, rises != value)];
            Formula::join(!value, parts)
        });
        Formula::join(value, sides)
    }

    /// Says that the target of `id` is `level` or above, or, if not `at_least`, below.
    fn target(&self, id: ComponentId, level: Level, at_least: bool) -> Condition {
        match &self.subject.model[id].behaviour {
            Behaviour::Input => self.level(id, level, at_least),
            Behaviour::Known(rule) => {
                let high_enough = rule.levels().iter().filter(|(each, _)| *each >= level);
                let expand = |test: &LevelTest, value| self.test(test, value);
                Formula::join(!at_least, high_enough.map(|(_, formula)| formula.expanded(at_least, &expand)))
            }
            Behaviour::Unknown(table) => self.table_target(table, level, at_least),
        }
    }

    /// One clause for each context: the parameter is as wanted, or the state is not in that context.
    /// Under a sign, a parameter that is as wanted is so in every more favourable context too, so the
    /// clause may say "or the state is more favourable", and reads that regulator in one direction only.
    fn table_target(&self, table: &Table, level: Level, at_least: bool) -> Condition {
        let bounds = self.subject.bounds;
        let spans: Vec<_> = table.regulators.iter().map(|each| each.values_of(self.range(each.component))).collect();
        let wanted = |context| Bound::new(table.parameters.start + context, level, at_least);
        let clause = |context| {
            let bound = wanted(context);
            let mut ways = Vec::new();
            for (regulator, &(lowest, highest)) in table.regulators.iter().zip(&spans) {
                let value = regulator.value_in(context);
                let favours_higher = regulator.sign.map(|sign| (sign == Sign::Positive) == at_least);
                for higher in [true, false].into_iter().filter(|&higher| favours_higher != Some(!higher)) {
                    if value == if higher { highest } else { lowest } {
                        continue;
                    }
                    let neighbour = if higher { context + regulator.stride } else { context - regulator.stride };
                    if favours_higher.is_some() && !bounds.allows(wanted(neighbour)) {
                        // The neighbour's clause says more than this one would.
                        return Formula::Constant(true);
                    }
                    let level = regulator.thresholds[if higher { value } else { value - 1 }];
                    ways.push(Literal::Level { component: regulator.component, level, at_least: higher });
                }
            }
            ways.extend(bounds.allows(bound).then_some(Literal::Parameter(bound)));
            Formula::any(ways.into_iter().map(Formula::Atom))
        };
        let open = table
            .contexts_spanning(spans.iter().copied())
            .into_iter()
            .filter(|&context| !bounds.implies(wanted(context)));
        Formula::all(open.map(clause))
    }
}
