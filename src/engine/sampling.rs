//! Random parametrisations, and what holds under each.
//!
//! A [`Prior`] draws admissible rules, with equal or with plausible weights. A [`Judge`] tells whether a draw is a
//! solution, mostly by quick searches of that one network. Where solutions are too rare to come by chance, a [`Chain`]
//! walks from one to the next.

mod chain;
mod draws;
mod explain;
mod fate_search;
mod gates;
mod judge;
mod lattice;
mod plausible;
mod prior;
mod reason;
mod relaxation;
mod rule;
mod state_search;
mod steady_search;
mod table;
#[cfg(test)]
mod tests;
mod trace_search;
mod trial;
mod warm_up;

pub(crate) use self::chain::Chain;
pub(crate) use self::draws::{Purpose, in_parallel, random_stream};
pub(crate) use self::explain::Explainer;
pub(crate) use self::judge::{Draw, Judge};
pub(crate) use self::prior::Prior;
pub(crate) use self::reason::{Look, NO_LEVEL, Reason, all_levels, intersect};
pub(crate) use self::rule::{Drawn, DrawnRule, DrawnRules};
pub(crate) use self::trial::{Outcome, Trial};
