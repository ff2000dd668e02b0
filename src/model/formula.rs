//! Formulas over states, over parameters, and over time.

use super::{ComponentId, Level, Model};
use crate::bdd::{Bdd, Manager};
use crate::error::Stop;

/// A Boolean combination of atoms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formula<A> {
    Constant(bool),
    Atom(A),
    Not(Box<Self>),
    And(Vec<Self>),
    Or(Vec<Self>),
}

impl<A> Formula<A> {
    /// The conjunction of `parts`, flattened and with constants folded away.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(true, parts)
    }

    /// The disjunction of `parts`, flattened and with constants folded away.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(false, parts)
    }

    pub fn join(conjunction: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Self::Constant(value) if value == conjunction => {}
                Self::Constant(value) => return Self::Constant(value),
                Self::And(inner) if conjunction => kept.extend(inner),
                Self::Or(inner) if !conjunction => kept.extend(inner),
                other => kept.push(other),
            }
        }
        match kept.len() {
            0 => Self::Constant(conjunction),
            1 => kept.remove(0),
            _ if conjunction => Self::And(kept),
            _ => Self::Or(kept),
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(!value),
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }

    pub fn xor(self, other: Self) -> Self
    where
        A: Clone,
    {
        Self::any([Self::all([self.clone(), other.clone().negated()]), Self::all([self.negated(), other])])
    }

    /// The formula with each atom replaced, unless `replace` gives `None` for one.
    pub fn try_map<B>(&self, replace: &impl Fn(&A) -> Option<B>) -> Option<Formula<B>> {
        let each = |parts: &[Self]| parts.iter().map(|part| part.try_map(replace)).collect::<Option<_>>();
        Some(match self {
            Self::Constant(value) => Formula::Constant(*value),
            Self::Atom(atom) => Formula::Atom(replace(atom)?),
            Self::Not(inner) => Formula::Not(Box::new(inner.try_map(replace)?)),
            Self::And(parts) => Formula::And(each(parts)?),
            Self::Or(parts) => Formula::Or(each(parts)?),
        })
    }

    pub fn holds(&self, atom_holds: &impl Fn(&A) -> bool) -> bool {
        match self {
            Self::Constant(value) => *value,
            Self::Atom(atom) => atom_holds(atom),
            Self::Not(inner) => !inner.holds(atom_holds),
            Self::And(parts) => parts.iter().all(|part| part.holds(atom_holds)),
            Self::Or(parts) => parts.iter().any(|part| part.holds(atom_holds)),
        }
    }

    /// Whether the formula could have `value` if each occurrence of an atom were free to take any
    /// value that `atom_may` allows it. A `false` is certain; a `true` is not.
    pub fn may_be(&self, value: bool, atom_may: &impl Fn(&A, bool) -> bool) -> bool {
        let may = |part: &Self| part.may_be(value, atom_may);
        match (self, value) {
            (Self::Constant(constant), _) => *constant == value,
            (Self::Atom(atom), _) => atom_may(atom, value),
            (Self::Not(inner), _) => inner.may_be(!value, atom_may),
            (Self::And(parts), true) | (Self::Or(parts), false) => parts.iter().all(may),
            (Self::And(parts) | Self::Or(parts), _) => parts.iter().any(may),
        }
    }

    pub fn for_each_atom<'a>(&'a self, visit: &mut impl FnMut(&'a A)) {
        match self {
            Self::Constant(_) => {}
            Self::Atom(atom) => visit(atom),
            Self::Not(inner) => inner.for_each_atom(visit),
            Self::And(parts) | Self::Or(parts) => parts.iter().for_each(|part| part.for_each_atom(visit)),
        }
    }

    /// The formula that says this one has `value`, with negations pushed into the atoms:
    /// `expand` says that an atom has a value.
    pub fn expanded<B>(&self, value: bool, expand: &impl Fn(&A, bool) -> Formula<B>) -> Formula<B> {
        match self {
            Self::Constant(constant) => Formula::Constant(*constant == value),
            Self::Atom(atom) => expand(atom, value),
            Self::Not(inner) => inner.expanded(!value, expand),
            Self::And(parts) => Formula::join(value, parts.iter().map(|part| part.expanded(value, expand))),
            Self::Or(parts) => Formula::join(!value, parts.iter().map(|part| part.expanded(value, expand))),
        }
    }

    /// The formula as a decision diagram, given those of its atoms.
    pub fn to_bdd<E: From<Stop>>(&self, manager: &Manager, atom: &impl Fn(&A) -> Result<Bdd, E>) -> Result<Bdd, E> {
        let each = |parts: &[Self]| parts.iter().map(|part| part.to_bdd(manager, atom)).collect::<Result<_, E>>();
        Ok(match self {
            Self::Constant(value) => manager.constant(*value),
            Self::Atom(inner) => atom(inner)?,
            Self::Not(inner) => inner.to_bdd(manager, atom)?.not()?,
            Self::And(parts) => manager.all(each(parts)?)?,
            Self::Or(parts) => manager.any(each(parts)?)?,
        })
    }
}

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
}

impl StateTest {
    /// The one component that it is about, if there is one.
    pub fn component(&self) -> Option<ComponentId> {
        match *self {
            Self::Level(LevelTest { component, .. }) | Self::Resting(component) => Some(component),
            Self::Steady => None,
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
    pub fn parameters(&self, model: &Model) -> Vec<usize> {
        let Some(table) = model.table(self.component) else { return Vec::new() };
        let contexts = table.contexts_within(|id| {
            let given = self.regulators.iter().find(|(regulator, _)| *regulator == id);
            given.map_or((0, model[id].max), |&(_, level)| (level, level))
        });
        contexts.into_iter().map(|context| table.parameters.start + context).collect()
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
