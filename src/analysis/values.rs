//! The small values that several analyses share, and their form in JSON.

use std::cell::RefCell;
use std::ops::Deref;

use num_bigint::BigUint;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;
use serde::{Serialize, Serializer};

use crate::base::{Error, Result, Stop};
use crate::model::{ComponentId, Level, Network};
use crate::question::Scenario;
use crate::semantics::Trace;
use crate::space::{Proportion, Share, Size};

/// The most entries of one table that JSON spells out.
pub(crate) const MOST_CONTEXTS_IN_JSON: usize = 1 << 14;

/// A number of parametrisations. In JSON it is a string of digits, since it can have thousands.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Count(pub BigUint);

impl Count {
    pub(super) fn of(size: &Size) -> Option<Self> {
        size.count().cloned().map(Self)
    }

    /// `None` for a count that is out of reach.
    pub(super) fn in_reach(count: Result<BigUint>) -> Result<Option<Self>> {
        match count {
            Err(Error::OutOfReach(_)) => Ok(None),
            count => count.map(Self).map(Some),
        }
    }
}

impl Deref for Count {
    type Target = BigUint;

    fn deref(&self) -> &BigUint {
        &self.0
    }
}

impl Serialize for Count {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // The rules that no constraint touches repeat a few counts, whose digits take long to work out if they are
        // many.
        const BITS_WORTH_KEEPING: u64 = 2048;
        const MOST_KEPT: usize = 64;
        thread_local!(static DIGITS: RefCell<FxHashMap<BigUint, String>> = RefCell::default());
        if self.bits() < BITS_WORTH_KEEPING {
            return serializer.collect_str(&self.0);
        }
        DIGITS.with_borrow_mut(|digits| {
            if digits.len() > MOST_KEPT {
                digits.clear();
            }
            serializer.serialize_str(digits.entry(self.0.clone()).or_insert_with(|| self.0.to_string()))
        })
    }
}

/// Some of the solutions. What is not known of them is `None`.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Portion {
    /// Their number.
    pub count: Option<Count>,
    /// Their share of the solutions.
    #[serde(flatten, serialize_with = "or_nulls")]
    pub proportion: Option<Proportion>,
}

impl Portion {
    pub(super) fn of(share: &Share) -> Self {
        let proportion = Holds::if_known(share.can_hold, share.can_fail).proportion(share.proportion);
        Self { count: share.count.clone().map(Count), proportion }
    }

    /// The others of `total` solutions.
    pub(super) fn complement(self, total: Option<&BigUint>) -> Self {
        match self.count.zip(total) {
            Some((count, total)) => Self::of(&Share::counted(total - count.0, total)),
            None => Self { count: None, proportion: self.proportion.map(Proportion::complement) },
        }
    }

    /// Their share, from 0 to 1.
    pub fn share(&self) -> Option<f64> {
        self.proportion.map(|it| it.share)
    }
}

/// A value for each of some components, in the model's order. In JSON it is an object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ByName<T>(pub Vec<(String, T)>);

impl<T> ByName<T> {
    pub(crate) fn new(network: &Network, values: impl IntoIterator<Item = (ComponentId, T)>) -> Self {
        Self(values.into_iter().map(|(id, value)| (network[id].name.clone(), value)).collect())
    }

    /// The value of the component called `name`.
    pub fn get(&self, name: &str) -> Option<&T> {
        self.0.iter().find(|(own, _)| own == name).map(|(_, value)| value)
    }

    /// The values without their names.
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.0.iter().map(|(_, value)| value)
    }
}

impl<T: Serialize> Serialize for ByName<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl ByName<Level> {
    pub(crate) fn state(network: &Network, state: &[Level]) -> Self {
        Self::new(network, network.ids().zip(state.iter().copied()))
    }

    /// The state `start`, if `scenario` left any of it open.
    pub(crate) fn open_start(network: &Network, scenario: &Scenario, start: &[Level]) -> Option<Self> {
        scenario.start.contains(&None).then(|| Self::state(network, start))
    }
}

/// In how many of the solutions something holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Holds {
    /// In every solution, of which there is at least one.
    All,
    /// In some, and not in others.
    Some,
    /// In no solution.
    None,
    /// Nothing is proved: the work was stopped first, or only an estimate was asked for.
    Undecided,
}

impl Holds {
    /// Whether it holds, if all solutions agree on that.
    pub(super) fn unanimous(self) -> Option<bool> {
        match self {
            Self::All => Some(true),
            Self::None => Some(false),
            Self::Some | Self::Undecided => None,
        }
    }

    /// The `estimated` share, unless a proof has made it exact.
    pub(super) fn proportion(self, estimated: Option<Proportion>) -> Option<Proportion> {
        self.unanimous().map(|holds| Proportion::exact(holds.into())).or(estimated)
    }

    /// From whether some solution has it and whether some lacks it, where `None` is not known.
    pub(super) fn if_known(can_hold: Option<bool>, can_fail: Option<bool>) -> Self {
        match (can_hold, can_fail) {
            (Some(false), _) => Self::None,
            // This is asked only where there are solutions, so what cannot fail holds.
            (_, Some(false)) => Self::All,
            (Some(true), Some(true)) => Self::Some,
            _ => Self::Undecided,
        }
    }
}

/// One step of a trace.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct NamedStep {
    /// The component that moves.
    pub component: String,
    /// The level that it goes to.
    pub to: Level,
}

impl NamedStep {
    pub(crate) fn of(network: &Network, trace: &Trace) -> Vec<Self> {
        trace.steps.iter().map(|step| Self { component: network[step.component].name.clone(), to: step.to }).collect()
    }
}

/// JSON says whether the work was stopped, and not by what.
pub(super) fn is_some<S: Serializer>(stopped: &Option<Stop>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bool(stopped.is_some())
}

/// JSON has `null` in place of tables of which one is too long to be of use there.
pub(super) fn unless_huge<T: Serialize, S: Serializer>(
    tables: &Option<ByName<T>>,
    contexts: impl Fn(&T) -> usize,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    tables
        .as_ref()
        .filter(|all| all.values().all(|table| contexts(table) <= MOST_CONTEXTS_IN_JSON))
        .serialize(serializer)
}

/// A number in JSON, which is rounded if it has more than 19 digits.
pub(super) fn as_number<S: Serializer>(number: &BigUint, serializer: S) -> Result<S::Ok, S::Error> {
    match number.to_u64() {
        Some(exact) => serializer.serialize_u64(exact),
        None => serializer.serialize_f64(number.to_f64().unwrap_or(f64::MAX).min(f64::MAX)),
    }
}

/// The fields of a proportion, which are `null` if there is none.
pub(super) fn or_nulls<S: Serializer>(proportion: &Option<Proportion>, serializer: S) -> Result<S::Ok, S::Error> {
    serde_json::json!({"share": proportion.map(|it| it.share), "interval": proportion.map(|it| it.interval)})
        .serialize(serializer)
}

/// A JSON value that is kept as text, so that the API needs no type of serde's.
pub(super) fn as_json<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
    serde_json::from_str::<serde_json::Value>(text).map_err(serde::ser::Error::custom)?.serialize(serializer)
}
