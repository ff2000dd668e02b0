//! What was cross-checked, and what was not.

use itertools::Itertools;

use crate::synthesis::{Checker, STATE_LIMIT};
use crate::wording::{counted, without_controls};
use crate::{Answer, SolutionIter};

impl SolutionIter {
    /// A line for each constraint that plain search could not check for some of the solutions so far.
    pub fn unchecked(&self) -> Vec<String> {
        unchecked(&self.checker)
    }
}

/// A line on what was checked, if anything was.
pub(crate) fn checked(answer: Option<&Answer>, checker: &Checker) -> Option<String> {
    let boxes: usize = answer.iter().flat_map(|answer| &answer.study.rows).map(|row| row.effort.boxes).sum();
    let checks = [
        (checker.checked > 0)
            .then(|| format!("{} listed, under the plain semantics", counted(checker.checked, "solution"))),
        (boxes > 0).then(|| format!("{} behind the count, replayed", counted(boxes, "trace"))),
        answer.is_some_and(|answer| answer.verified).then(|| "the whole set, against the exact engine".to_owned()),
    ];
    let checks = checks.into_iter().flatten().join("; ");
    (!checks.is_empty()).then(|| format!("Checked: {checks}."))
}

pub(crate) fn unchecked(checker: &Checker) -> Vec<String> {
    let line = |(position, &count): (usize, &u64)| {
        let (label, solutions) = (without_controls(&checker.question.label(position)), counted(count, "solution"));
        format!(
            "Not checked: `{label}` for {solutions}, as it takes over {STATE_LIMIT} states; --verify would check it."
        )
    };
    let sketches = (checker.unchecked_sketches > 0).then(|| {
        let solutions = counted(checker.unchecked_sketches, "solution");
        format!("Not checked: the unknown functions for {solutions}, as that takes over {STATE_LIMIT} guesses.")
    });
    checker.unchecked.iter().enumerate().filter(|(_, count)| **count > 0).map(line).chain(sketches).collect()
}
