//! What was checked of an answer and of the solutions that were listed from it, and what was not.

use std::collections::BTreeMap;

use crate::question::ConstraintId;
use crate::space::{Progress, Solution, Verification};

#[derive(Clone, Debug, Default)]
pub(crate) struct Checks {
    pub listed: u64,
    /// The traces behind the count that were replayed.
    pub replayed: usize,
    pub verifications: Vec<Verification>,
    /// For a constraint, its name and the listed solutions for which it was too large to check.
    pub unchecked: BTreeMap<ConstraintId, (String, u64)>,
    /// The listed solutions for which the unknown functions were too many to check.
    pub unchecked_sketches: u64,
}

impl Checks {
    /// The checks behind a count, before anything is listed.
    pub fn of(progress: Option<&Progress>, verifications: &[Verification]) -> Self {
        let replayed = progress.into_iter().flat_map(|progress| &progress.rows).map(|row| row.effort.boxes).sum();
        Self { replayed, verifications: verifications.to_vec(), ..Self::default() }
    }

    pub fn add(&mut self, solution: &Solution) {
        self.listed += 1;
        self.unchecked_sketches += u64::from(solution.has_unchecked_functions);
        for &id in &solution.unchecked {
            let name = solution.question.label(id);
            if !self.verifications.iter().any(|each| each.name == name && each.is_of_whole_set()) {
                self.unchecked.entry(id).or_insert((name, 0)).1 += 1;
            }
        }
    }
}
