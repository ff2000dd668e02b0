//! The kinds of constraint, each with what it means.

mod ctl;
mod distinct;
mod fate;
mod long_run;
mod measured;
mod reach;
mod require;
mod steady;
mod trap;

pub(crate) use self::ctl::CtlFrom;
pub(crate) use self::distinct::Distinct;
pub(crate) use self::fate::Fate;
pub(crate) use self::long_run::{AttractorCount, Cycle, InAttractor, TrapSpace};
pub(crate) use self::measured::Measured;
pub(crate) use self::reach::Reach;
pub(crate) use self::require::Require;
pub(crate) use self::steady::Steady;
pub(crate) use self::trap::Trap;
use super::Query;
use super::vacuity::Inspection;
use crate::model::{Levels, Network};

/// What each kind of constraint must be able to tell of itself.
pub(super) trait Statement {
    /// What it asks of a parametrisation while the levels `fix` are held.
    fn query(&self, network: &Network, fix: &Levels) -> Query;

    /// Its content in one line.
    fn describe(&self, network: &Network) -> String;

    /// Reports the ways in which it can say nothing.
    fn inspect(&self, _inspection: &mut Inspection<'_>) {}
}
