//! Weights, and the measurements that a fit may overrule at the cost of theirs.

use std::fmt;

use itertools::Itertools;
use serde::{Serialize, Serializer};

use crate::base::Place;
use crate::logic::Formula;
use crate::model::{Comparison, ComponentId, Level, LevelTest, Network, StateTest};

/// A weight or a cost, which counts in hundredths. A whole one is an integer in JSON.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Weight(pub(crate) u64);

impl Weight {
    pub(crate) const ONE: Self = Self(100);
    /// Small enough that no sum of weights overflows.
    pub(crate) const MAX: f64 = 1e9;

    /// The nearest weight to `number`, if that is from 0 to a billion.
    pub fn new(number: f64) -> Option<Self> {
        (0.0..=Self::MAX).contains(&number).then(|| Self((100.0 * number).round_ties_even() as u64))
    }

    /// As [`Self::new`], but at least 0.01, so that nothing can be overruled for free.
    pub(crate) fn positive(number: f64) -> Option<Self> {
        Self::new(number).map(|weight| weight.max(Self(1)))
    }

    /// The weight as a number.
    pub fn value(self) -> f64 {
        self.0 as f64 / 100.0
    }
}

impl fmt::Display for Weight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(f)
    }
}

impl Serialize for Weight {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_multiple_of(100) {
            serializer.serialize_u64(self.0 / 100)
        } else {
            serializer.serialize_f64(self.value())
        }
    }
}

/// A formula that is required, except in a fit.
#[derive(Clone, Debug)]
pub(crate) struct Soft {
    /// The waypoint at which it is to hold. `None` is the start, and then the formula is one level of the `from`.
    pub waypoint: Option<usize>,
    pub formula: Formula<StateTest>,
    pub weight: Weight,
    /// How much nearer the measured value is to this level than to the other: 1 for the level itself.
    pub certainty: f64,
    pub place: Place,
}

impl Soft {
    pub fn new(waypoint: Option<usize>, formula: Formula<StateTest>, weight: Weight, place: Place) -> Self {
        Self { waypoint, formula, weight, certainty: 1.0, place }
    }

    pub fn level(waypoint: Option<usize>, (id, level): (ComponentId, Level), weight: Weight, place: Place) -> Self {
        let test = LevelTest::new(id, Comparison::Equal, level);
        Self::new(waypoint, Formula::Atom(StateTest::Level(test)), weight, place)
    }

    /// The component and its level, if the formula says just that.
    pub fn measurement(&self, network: &Network) -> Option<(ComponentId, Level)> {
        single_level(&self.formula, network)
    }

    pub(super) fn describe(&self, network: &Network, waypoints: usize) -> String {
        let moment = match self.waypoint {
            None => " at the start".into(),
            Some(waypoint) if waypoints > 1 => format!(" at stop {}", waypoint + 1),
            Some(_) => String::new(),
        };
        let weight = Some(self.weight.to_string()).filter(|weight| weight != "1").map(|weight| format!(" ({weight})"));
        format!("{}{moment}{}", network.print(&self.formula), weight.unwrap_or_default())
    }
}

/// The component and its level, if `formula` says just that.
pub(crate) fn single_level(formula: &Formula<StateTest>, network: &Network) -> Option<(ComponentId, Level)> {
    let (test, value) = match formula {
        Formula::Atom(StateTest::Level(test)) => (test, true),
        Formula::Not(inner) if let Formula::Atom(StateTest::Level(test)) = &**inner => (test, false),
        _ => return None,
    };
    let levels = (0..=network[test.component].max).filter(|&level| test.may_be(value, (level, level)));
    Some((test.component, levels.exactly_one().ok()?))
}
