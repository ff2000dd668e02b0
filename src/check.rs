//! What every printed answer is held against. With the plain semantics, this is all that must be trusted: it uses
//! nothing of the reduction or the engines, and looks for nothing that they could hand it.

mod admissibility;
mod invariant;

pub(crate) use self::admissibility::{Shown, check_rules, check_tables};
pub(crate) use self::invariant::{Fact, Invariant};
use crate::question::Query;
use crate::semantics::{Dynamics, Explored, Fault, Witness};

/// The most states that plain search visits to check one constraint of one solution.
pub(crate) const STATE_LIMIT: usize = 10_000;

/// Checks that `query`, which speaks of no named state, comes out as `holds` says. With a `witness` that is a replay,
/// and otherwise a trap space or a plain search.
pub(crate) fn judge(
    dynamics: Dynamics<'_>,
    query: &Query,
    holds: bool,
    witness: Option<&Witness>,
) -> Explored<Result<(), Fault>> {
    if let Some(witness) = witness {
        debug_assert!(holds && query.is_wanted());
        return dynamics.replay(witness, &query.property, STATE_LIMIT);
    }
    let is_ruled_out = holds != query.is_wanted() && dynamics.rules_out(&query.property);
    let found = if is_ruled_out { Explored::Done(None) } else { dynamics.witness(&query.property, STATE_LIMIT) };
    found.map(|found| match (holds, found.is_some() == query.is_wanted()) {
        (true, false) => Err("it does not hold"),
        (false, true) => Err("it holds where it was to be broken"),
        (true, true) | (false, false) => Ok(()),
    })
}
