//! Correction sets: what a fit gives up.
//!
//! The parts of a question fall into groups, each of which a fit can settle on its own. Those that speak of named
//! states share one choice of them, and so are one group. Every other part is a group alone.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::question::{ConstraintId, Query, Question};

/// For each part of one group, what is kept: each of its soft formulas, or the whole of it if it may be broken.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Correction(pub Vec<(ConstraintId, Vec<bool>)>);

/// For each group, the corrections that occur in any best fit.
pub(crate) type Corrections = Vec<Vec<Correction>>;

pub(super) fn groups(queries: &BTreeMap<ConstraintId, Query>) -> Vec<Vec<ConstraintId>> {
    let (naming, others): (Vec<_>, Vec<_>) = queries.keys().partition(|id| queries[id].names_states());
    others.into_iter().map(|id| vec![id]).chain([naming]).filter(|group| !group.is_empty()).collect()
}

impl Correction {
    /// All corrections of a question that has neither soft formulas nor named states.
    pub(super) fn all(question: &Question) -> Corrections {
        let of_part = |id| {
            let choices = if question.price(id).is_some() { vec![vec![true], vec![false]] } else { vec![Vec::new()] };
            choices.into_iter().map(|kept| Self(vec![(id, kept)])).collect()
        };
        question.ids().map(of_part).collect()
    }

    /// The parts that it gives up whole.
    pub fn broken(&self, question: &Question) -> Vec<ConstraintId> {
        self.0
            .iter()
            .filter(|(id, kept)| question.price(*id).is_some() && kept == &[false])
            .map(|(id, _)| *id)
            .collect()
    }

    /// In hundredths.
    pub(super) fn cost(&self, question: &Question) -> u64 {
        let of_part = |(id, kept): &(ConstraintId, Vec<bool>)| {
            let soft = question.part(*id).into_iter().flat_map(|part| part.soft.iter().map(|soft| soft.weight));
            let weights = question.price(*id).into_iter().chain(soft);
            weights.zip(kept).filter(|(_, is_kept)| !**is_kept).map(|(weight, _)| weight.0).sum::<u64>()
        };
        self.0.iter().map(of_part).sum()
    }

    /// What must then hold, of the question's `queries`.
    pub(super) fn remaining(
        &self,
        question: &Question,
        queries: &BTreeMap<ConstraintId, Query>,
    ) -> Vec<(ConstraintId, Query)> {
        let broken = self.broken(question);
        let unbroken = self.0.iter().filter(|(id, _)| !broken.contains(id));
        unbroken.map(|(id, kept)| (*id, queries[id].clone().requiring(&question.model, |at| kept[at]))).collect_vec()
    }
}
