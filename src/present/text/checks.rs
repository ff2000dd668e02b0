//! What was cross-checked, and what was not.

use itertools::Itertools;

use crate::check::STATE_LIMIT;
use crate::present::{counted, without_controls};
use crate::space::Verification;
use crate::study::Checks;

pub(crate) fn unverified(verifications: &[Verification]) -> Vec<String> {
    verifications.iter().filter(|each| !each.checked_anything()).map(verification_line).unique().collect()
}

/// Lines on what was checked, if anything was.
pub(crate) fn checked(checks: &Checks) -> Vec<String> {
    let listed = (checks.listed > 0).then(|| format!("{} listed, step by step", counted(checks.listed, "solution")));
    let replayed =
        (checks.replayed > 0).then(|| format!("{} behind the count, replayed", counted(checks.replayed, "trace")));
    let both = Some(listed.into_iter().chain(replayed).join("; ")).filter(|both| !both.is_empty());
    both.map(|both| format!("Checked: {both}."))
        .into_iter()
        .chain(checks.verifications.iter().map(verification_line))
        .collect()
}

pub(crate) fn verification_line(verification: &Verification) -> String {
    let Verification { compared_with, invariant, meeting, breaking, .. } = verification;
    let name = without_controls(&verification.name);
    let compared = compared_with.map(|engine| format!("the whole set, against the {engine} engine"));
    let certified = invariant
        .map(|clauses| format!("the whole set, by replayed traces and an invariant of {}", counted(clauses, "clause")));
    let starts = if verification.sampled_starts { " from some start states" } else { "" };
    let drawn = (meeting + breaking > 0)
        .then(|| format!("a sample, state by state{starts}, of {meeting} that meet it and {breaking} that do not"));
    if verification.checked_anything() {
        format!("Verified `{name}`: {}.", compared.into_iter().chain(certified).chain(drawn).join("; "))
    } else {
        format!("NOT verified: `{name}`, since no other engine can solve it and its states are too many to visit.")
    }
}

pub(crate) fn unchecked(checks: &Checks) -> Vec<String> {
    let line = |(label, count): &(String, u64)| {
        let label = without_controls(label);
        let solutions = counted(*count, "solution");
        format!("Not checked: `{label}` for {solutions}, as it takes over {STATE_LIMIT} states; --verify goes further.")
    };
    let sketches = (checks.unchecked_sketches > 0).then(|| {
        let solutions = counted(checks.unchecked_sketches, "solution");
        format!("Not checked: the unknown functions for {solutions}, as that takes over {STATE_LIMIT} guesses.")
    });
    checks.unchecked.values().map(line).chain(sketches).collect()
}
