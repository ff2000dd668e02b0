//! How the members of a set of best fits meet the constraints.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::correction::Correction;
use crate::base::{Budget, Result};
use crate::question::{ConstraintId, Query, Question};
use crate::sets::Solutions;

pub(crate) struct Fitted {
    pub question: Question,
    /// For each group of parts its corrections, the cheapest first. A member has the first that is enough for it.
    pub groups: Vec<Vec<Corrected>>,
}

/// One correction of one group, worked out as a set.
pub(crate) struct Corrected {
    pub correction: Correction,
    /// In hundredths.
    pub cost: u64,
    /// What must hold after it.
    pub queries: Vec<(ConstraintId, Query)>,
    /// Of the best fits, this holds just those for which it is enough. It may hold other parametrisations too.
    pub enough_for: Solutions,
}

impl Corrected {
    pub(super) fn conjunction(&self) -> Vec<Query> {
        self.queries.iter().map(|(_, query)| query.clone()).collect()
    }
}

impl Fitted {
    /// The corrections of the group that speaks of named states, if there is one.
    pub(super) fn naming_group(&self) -> Option<&[Corrected]> {
        let queries = self.question.queries();
        let is_naming = |each: &Corrected| each.correction.0.iter().any(|(id, _)| queries[id].names_states());
        self.groups.iter().find(|group| group.iter().any(is_naming)).map(Vec::as_slice)
    }

    /// The groups in clusters, such that what a best fit gives up of one cluster has no bearing on the others.
    pub fn independent_clusters(&self) -> Vec<Vec<&[Corrected]>> {
        let network = &self.question.model;
        // Slack is shared by all constraints, and so ties them together.
        if self.question.slack.is_some_and(|slack| slack.0 > 0) {
            return vec![self.groups.iter().map(Vec::as_slice).collect()];
        }
        let queries = self.question.queries();
        let of_group = |group: &'_ Vec<Corrected>| {
            let parts = group.first().into_iter().flat_map(|each| &each.correction.0);
            parts.flat_map(|(id, _)| queries[id].cone(network)).filter(|&id| network.unknown(id).is_some()).collect()
        };
        let shared_functions =
            network.sketch_groups_by_id().into_iter().map(|ids| (FxHashSet::from_iter(ids), Vec::new()));
        let mut clusters: Vec<(FxHashSet<_>, Vec<&[Corrected]>)> = Vec::new();
        for (mut rules, mut groups) in
            shared_functions.chain(self.groups.iter().map(|it| (of_group(it), vec![it.as_slice()])))
        {
            for (other_rules, other_groups) in
                clusters.extract_if(.., |(other, _)| !other.is_disjoint(&rules)).collect_vec()
            {
                rules.extend(other_rules);
                groups = [other_groups, groups].concat();
            }
            clusters.push((rules, groups));
        }
        clusters.into_iter().map(|(_, groups)| groups).collect()
    }

    /// Splits `best` by the constraints of `group` that each member breaks. The choice of named states can let a member
    /// break one set or another at the same cost, and it is then in both cells.
    pub fn by_broken(
        &self,
        group: &[Corrected],
        best: &Solutions,
        budget: &Budget,
    ) -> Result<Vec<(Vec<ConstraintId>, Solutions)>> {
        let broken = group.iter().map(|each| each.correction.broken(&self.question)).collect_vec();
        if let Ok(only) = broken.iter().all_equal_value() {
            return Ok(vec![(only.clone(), best.clone())]);
        }
        let mut cells: Vec<(_, Solutions)> = Vec::new();
        let mut rest = best.clone();
        let mut not_cheaper = (0, best.clone());
        for (each, broken) in group.iter().zip(broken) {
            if each.cost > not_cheaper.0 {
                not_cheaper = (each.cost, rest.clone());
            }
            let cell = not_cheaper.1.and(&each.enough_for, budget)?;
            rest = rest.minus(&each.enough_for, budget)?;
            match cells.iter_mut().find(|(known, _)| *known == broken) {
                Some((_, known)) => *known = known.or(&cell, budget)?,
                None => cells.push((broken, cell)),
            }
        }
        cells.retain(|(_, cell)| !cell.is_empty());
        Ok(cells)
    }
}
