//! What can be said about a question beside its set of solutions.

mod design;
mod explain;
mod fit;
mod reduction;
mod sizes;
mod suggest;
#[cfg(test)]
mod tests;
mod traces;

pub use self::design::Design;
pub(crate) use self::explain::{Explanation, Remedy};
pub(crate) use self::fit::Fit;
pub(crate) use self::reduction::Reduction;
pub(crate) use self::sizes::Sizes;
pub(crate) use self::suggest::{Suggestion, Suggestions};
pub(crate) use self::traces::{MinimalTrace, MinimalTraces, Reducing};
use crate::error::{Result, refuse};
use crate::model::{Demand, Search};
use crate::place::Place;
use crate::synthesis::Synthesis;

/// The search for the goal, which `command` cannot do without.
fn goal_search<'a>(synthesis: &'a Synthesis<'_>, command: &str) -> Result<&'a Search> {
    match synthesis.question.goal.as_ref().and(synthesis.demands.last()) {
        Some(Demand::Trace { search, .. }) => Ok(search),
        _ => refuse!(&Place::named(format!("synth {command}")), "this needs a goal, such as `--goal a=1`"),
    }
}
