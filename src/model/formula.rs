//! The atoms of formulas over states, over parameters, and over time.

use super::{ComponentId, Level, LevelRange, Network, ParameterId};
use crate::logic::Formula;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub const SYMBOLS: [(&str, Self); 6] = [
        ("!=", Self::NotEqual),
        ("<=", Self::AtMost),
        (">=", Self::AtLeast),
        ("=", Self::Equal),
        ("<", Self::Less),
        (">", Self::Greater),
    ];

    pub fn holds(self, left: Level, right: Level) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::AtMost => left <= right,
            Self::Greater => left > right,
            Self::AtLeast => left >= right,
        }
    }

    /// Says that the comparison with `level` has `value`, in thresholds alone: `at_least(k, true)`
    /// says that the left side is `k` or more, and `at_least(k, false)` that it is less.
    pub fn in_thresholds<A>(
        self,
        level: Level,
        value: bool,
        at_least: impl Fn(Level, bool) -> Formula<A>,
    ) -> Formula<A> {
        match self {
            Self::AtLeast => at_least(level, value),
            Self::Less => at_least(level, !value),
            Self::Greater => at_least(level + 1, value),
            Self::AtMost => at_least(level + 1, !value),
            Self::Equal | Self::NotEqual => {
                let equal = value == (self == Self::Equal);
                Formula::join(equal, [at_least(level, equal), at_least(level + 1, !equal)])
            }
        }
    }
}

/// `a >= 1` and its like.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LevelTest {
    pub component: ComponentId,
    pub comparison: Comparison,
    pub level: Level,
}

impl LevelTest {
    pub fn new(component: ComponentId, comparison: Comparison, level: Level) -> Self {
        Self { component, comparison, level }
    }

    /// The shortest way to say that a component with the levels 0 to `max` is in a range of them.
    pub fn between(component: ComponentId, (lowest, highest): (Level, Level), max: Level) -> Formula<Self> {
        let test = |comparison, level| Formula::Atom(Self::new(component, comparison, level));
        match (lowest, highest) {
            (0, 0) if max == 1 => test(Comparison::AtLeast, 1).negated(),
            _ if lowest == highest && max > 1 => test(Comparison::Equal, lowest),
            _ => {
                let above = (lowest > 0).then(|| test(Comparison::AtLeast, lowest));
                Formula::all(above.into_iter().chain((highest < max).then(|| test(Comparison::AtMost, highest))))
            }
        }
    }

    pub fn holds(&self, state: &[Level]) -> bool {
        self.comparison.holds(state[self.component], self.level)
    }

    /// Whether the test has `value` at some level from `lowest` to `highest`.
    pub fn may_be(&self, value: bool, (lowest, highest): (Level, Level)) -> bool {
        (lowest..=highest).any(|level| self.comparison.holds(level, self.level) == value)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StateTest {
    Level(LevelTest),
    /// No component has a step.
    Steady,
    /// This component has no step. Users do not write it; a `trap` is stated with it.
    Resting(ComponentId),
    /// The state is the named one at this position. A query that has one is no search, so no reduction meets it.
    Named(usize),
}

impl StateTest {
    /// The one component that it is about, if there is one.
    pub fn component(&self) -> Option<ComponentId> {
        match *self {
            Self::Level(LevelTest { component, .. }) | Self::Resting(component) => Some(component),
            Self::Steady | Self::Named(_) => None,
        }
    }
}

/// `K[a | b=1] >= 1`: the comparison holds in every context that has the given regulator levels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ParameterTest {
    pub component: ComponentId,
    pub regulators: Vec<(ComponentId, Level)>,
    pub comparison: Comparison,
    pub level: Level,
}

impl ParameterTest {
    /// The parameters that the test is about.
    pub fn parameters(&self, network: &Network) -> Vec<ParameterId> {
        let Some(table) = network.table(self.component) else { return Vec::new() };
        let contexts = table.contexts_within(|id| {
            let given = self.regulators.iter().find(|(regulator, _)| *regulator == id);
            given.map_or((0, network[id].max), |&(_, level)| (level, level))
        });
        contexts.into_iter().map(|context| table.parameter(context)).collect()
    }
}

pub(crate) type Ctl = Formula<Temporal>;

/// An atom of a CTL formula. `every` tells `A` from `E`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Temporal {
    Now(StateTest),
    Next { every: bool, inner: Box<Ctl> },
    Finally { every: bool, inner: Box<Ctl> },
    Globally { every: bool, inner: Box<Ctl> },
    Until { every: bool, before: Box<Ctl>, then: Box<Ctl> },
}

impl Temporal {
    pub(super) fn subformulas(&self) -> Vec<&Ctl> {
        match self {
            Self::Now(_) => Vec::new(),
            Self::Next { inner, .. } | Self::Finally { inner, .. } | Self::Globally { inner, .. } => vec![inner],
            Self::Until { before, then, .. } => vec![before, then],
        }
    }
}

impl Ctl {
    /// The formula with `replace` put for each test of a state.
    pub fn with_tests(&self, replace: &dyn Fn(StateTest) -> Formula<StateTest>) -> Self {
        let within = |inner: &Self| Box::new(inner.with_tests(replace));
        self.substituted(&|atom| match *atom {
            Temporal::Now(test) => replace(test).substituted(&|&test| Self::Atom(Temporal::Now(test))),
            Temporal::Next { every, ref inner } => Self::Atom(Temporal::Next { every, inner: within(inner) }),
            Temporal::Finally { every, ref inner } => Self::Atom(Temporal::Finally { every, inner: within(inner) }),
            Temporal::Globally { every, ref inner } => Self::Atom(Temporal::Globally { every, inner: within(inner) }),
            Temporal::Until { every, ref before, ref then } => {
                Self::Atom(Temporal::Until { every, before: within(before), then: within(then) })
            }
        })
    }

    /// The formula as one about a single state, if it has no temporal operator.
    pub fn of_one_state(&self) -> Option<Formula<StateTest>> {
        self.try_map(&|atom| if let Temporal::Now(test) = atom { Some(*test) } else { None })
    }

    pub fn for_each_test(&self, visit: &mut dyn FnMut(&StateTest)) {
        self.for_each_atom(&mut |atom| match atom {
            Temporal::Now(test) => visit(test),
            _ => atom.subformulas().into_iter().for_each(|inner| inner.for_each_test(visit)),
        });
    }
}

impl Formula<StateTest> {
    /// The formula that holds in `state` alone.
    pub fn exactly(state: &[Level]) -> Self {
        Self::at_levels(&(0..).map(ComponentId::new).zip(state.iter().copied()).collect::<Vec<_>>())
    }

    /// Says that the components have these levels.
    pub fn at_levels(levels: &[(ComponentId, Level)]) -> Self {
        let at = |&(id, level)| Self::Atom(StateTest::Level(LevelTest::new(id, Comparison::Equal, level)));
        Self::all(levels.iter().map(at))
    }

    /// The named state that it is sure to hold in alone, if one of its conjuncts says so.
    pub fn named_state(&self) -> Option<usize> {
        self.conjuncts()
            .iter()
            .find_map(|part| if let Self::Atom(StateTest::Named(at)) = part { Some(*at) } else { None })
    }

    /// The components whose levels can matter to it, perhaps with repeats.
    pub fn reads(&self, network: &Network) -> Vec<ComponentId> {
        let mut read = Vec::new();
        self.for_each_atom(&mut |test| match *test {
            StateTest::Level(test) => read.push(test.component),
            StateTest::Steady | StateTest::Named(_) => read.extend(network.ids()),
            StateTest::Resting(id) => read.extend(network.regulators(id).chain([id])),
        });
        read
    }

    pub fn tests_only_levels(&self) -> bool {
        let mut only_levels = true;
        self.for_each_atom(&mut |test| only_levels &= matches!(test, StateTest::Level(_)));
        only_levels
    }

    /// Whether it holds in `state`, if it tests levels alone.
    pub fn holds_of_levels(&self, state: &[Level]) -> bool {
        self.holds(&|test| matches!(test, StateTest::Level(test) if test.holds(state)))
    }

    /// Narrows `ranges` by the tests of levels that the formula cannot hold without, which is all that a row of
    /// measurements has. Returns `false` if they leave some component no level.
    pub fn narrow(&self, ranges: &mut [LevelRange]) -> bool {
        let (test, value) = match self {
            Self::And(parts) => return parts.iter().all(|part| part.narrow(ranges)),
            Self::Atom(StateTest::Level(test)) => (test, true),
            Self::Not(inner) if let Self::Atom(StateTest::Level(test)) = &**inner => (test, false),
            _ => return true,
        };
        let range = &mut ranges[test.component];
        let mut passing = (range.0..=range.1).filter(|&level| test.may_be(value, (level, level)));
        passing.next().map(|lowest| *range = (lowest, passing.next_back().unwrap_or(lowest))).is_some()
    }
}
