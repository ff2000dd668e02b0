//! The name of a shard.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;

use crate::base::{Argument, Error, Place, Result, refuse};

/// One of several disjoint regions of the parameter space. `3/8` is the third of eight, and `3/8:1/2` the first half of
/// that.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shard(pub(crate) Vec<Cut>);

/// One `I/N` of a shard's name: piece `number`, counted from 1, out of `of` pieces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cut {
    pub of: u32,
    pub number: u32,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let cut = |cut: &str| {
            let (number, of) = cut.split_once('/')?;
            let number = number.trim().parse().ok()?;
            let of = of.trim().parse().ok()?;
            (1..=of).contains(&number).then_some(Cut { of, number })
        };
        match text.split(':').map(cut).collect() {
            Some(cuts) => Ok(Self(cuts)),
            None => refuse!(&Place::given(Argument::Shard, text), "expected I/N with I from 1 to N, such as 3/8"),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.iter().map(|Cut { of, number }| format!("{number}/{of}")).format(":"))
    }
}

impl Shard {
    /// Whether this is `other`, or was cut from it.
    pub(crate) fn is_part_of(&self, other: &Self) -> bool {
        self.0.starts_with(&other.0)
    }
}
