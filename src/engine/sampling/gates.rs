//! Rules as lists of gates. With no exception such a rule is nested canalising (Kauffman and others, 2003): the first
//! regulator decides alone at one of its levels, or else the second does, and so on.

use crate::logic::Formula;
use crate::model::{ComponentId, Level, LevelRange, LevelTest, Regulator, Rule};

/// The levels of a regulator on one side of a threshold, which favour the target.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Side {
    pub component: ComponentId,
    pub threshold: Level,
    pub is_high: bool,
    pub max: Level,
}

/// An OR makes the target at least `level` where its test is met. An AND keeps it below `level` where it is not.
#[derive(Clone)]
pub(super) struct Gate<T> {
    pub is_or: bool,
    pub level: Level,
    pub test: T,
}

/// The test of an OR is that the state is on all these sides, and that of an AND that it is on any.
pub(super) type Exception = Gate<Vec<Side>>;

/// An earlier gate overrides a later one, and the exceptions come first.
#[derive(Clone, Default)]
pub(super) struct Gates {
    pub exceptions: Vec<Exception>,
    pub gates: Vec<Gate<Side>>,
    /// The target where no gate has a say.
    pub otherwise: Level,
}

impl Side {
    pub fn all(regulator: &Regulator) -> impl Iterator<Item = Self> {
        let &Regulator { component, max, .. } = regulator;
        let sides =
            move |&threshold| regulator.directions().map(move |is_high| Self { component, threshold, is_high, max });
        regulator.thresholds.iter().flat_map(sides)
    }

    pub fn has(&self, level: Level) -> bool {
        (level >= self.threshold) == self.is_high
    }

    fn formula(&self) -> Formula<LevelTest> {
        let levels = if self.is_high { (self.threshold, self.max) } else { (0, self.threshold - 1) };
        LevelTest::between(self.component, levels, self.max)
    }
}

impl Exception {
    /// The exception that makes the target at least `level` in a context, or if not `is_or`, keeps it below that.
    /// Beyond that context it changes only what the signs make it change.
    pub fn at(regulators: &[Regulator], level_of: impl Fn(ComponentId) -> Level, is_or: bool, level: Level) -> Self {
        let sides = regulators.iter().flat_map(Side::all);
        Self { is_or, level, test: sides.filter(|side| side.has(level_of(side.component)) == is_or).collect() }
    }
}

impl Gates {
    /// The `highest` or else the lowest target while each regulator is in its `range`, or a level beyond that.
    pub fn extreme(&self, max: Level, range: impl Fn(ComponentId) -> LevelRange, highest: bool) -> Level {
        let is_on = |side: &Side| {
            let (low, high) = range(side.component);
            side.has(if side.is_high == highest { high } else { low })
        };
        self.target(max, &is_on)
    }

    /// Whether `exception` would change nothing, as the rule already does so in its context.
    pub fn has_no_use_for(&self, max: Level, exception: &Exception) -> bool {
        (self.target(max, &|side| exception.test.contains(side) == exception.is_or) >= exception.level)
            == exception.is_or
    }

    fn target(&self, max: Level, is_on: &impl Fn(&Side) -> bool) -> Level {
        // Most rules are of this kind, and a screen spends a third of its time here.
        if max == 1 && self.exceptions.is_empty() {
            let deciding = self.gates.iter().find(|gate| is_on(&gate.test) == gate.is_or);
            return deciding.map_or(self.otherwise, |gate| gate.is_or.into());
        }
        let mut floor = 0;
        let mut ceiling = max;
        let mut is_decided_by = |is_or: bool, level: Level, is_met: bool| {
            if is_or && is_met {
                floor = level.clamp(floor, ceiling);
            } else if !is_or && !is_met {
                ceiling = (level - 1).clamp(floor, ceiling);
            }
            floor == ceiling
        };
        let is_met =
            |each: &Exception| if each.is_or { each.test.iter().all(is_on) } else { each.test.iter().any(is_on) };
        let _ = self.exceptions.iter().any(|each| is_decided_by(each.is_or, each.level, is_met(each)))
            || self.gates.iter().any(|gate| is_decided_by(gate.is_or, gate.level, is_on(&gate.test)));
        self.otherwise.clamp(floor, ceiling)
    }

    /// Whether it depends on each regulator that it names, and in one direction.
    pub fn is_read_once(&self, max: Level) -> bool {
        max == 1 && self.exceptions.is_empty() && self.gates.iter().all(|gate| gate.test.max == 1)
    }

    pub fn rule(&self, max: Level) -> Rule {
        let at_least = |level: Level| {
            let exceptions = self
                .exceptions
                .iter()
                .map(|each| (each.is_or, each.level, Formula::join(each.is_or, each.test.iter().map(Side::formula))));
            let gates = self.gates.iter().map(|gate| (gate.is_or, gate.level, gate.test.formula()));
            let mut formula = Formula::Constant(self.otherwise >= level);
            for (is_or, own, test) in exceptions.chain(gates).rev() {
                if if is_or { own >= level } else { own <= level } {
                    formula = Formula::join(!is_or, [test, formula]);
                }
            }
            in_order(formula)
        };
        let mut levels: Vec<_> = (1..=max).rev().map(|level| (level, at_least(level))).collect();
        levels.dedup_by(|lower, higher| lower.1 == higher.1);
        levels.retain(|(_, formula)| *formula != Formula::Constant(false));
        Rule::new(levels)
    }
}

/// The formula with its activators before its repressors, each in the model's order, so that equal rules read alike.
fn in_order(formula: Formula<LevelTest>) -> Formula<LevelTest> {
    let sorted = |parts: Vec<Formula<LevelTest>>| {
        let mut parts: Vec<_> = parts.into_iter().map(in_order).collect();
        parts.sort_by_key(|part| match part {
            Formula::Atom(test) => (0, Some(test.component)),
            Formula::Not(inner) if let Formula::Atom(test) = &**inner => (2, Some(test.component)),
            _ => (1, None),
        });
        parts
    };
    match formula {
        Formula::And(parts) => Formula::And(sorted(parts)),
        Formula::Or(parts) => Formula::Or(sorted(parts)),
        other => other,
    }
}
