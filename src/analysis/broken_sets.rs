//! The sets of constraints that the best fits break, the commonest first.
//!
//! There can be exponentially many. Constraints that depend on no rule in common are broken independently, so each
//! cluster of them is ranked on its own, by best-first search, and the rankings are multiplied.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use num_bigint::BigUint;
use serde::Serialize;

use super::Count;
use crate::base::{Budget, Result, Topic};
use crate::question::ConstraintId;
use crate::sets::Solutions;
use crate::space::Fitted;

pub(super) const MOST_BROKEN_SETS: usize = 20;
/// After so many splits of one cluster, the search follows the largest parts and no longer proves its order.
const MOST_SPLITS: usize = 20_000;

/// Constraints that some of the best parametrisations break, with no other.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BrokenSet {
    /// The constraints.
    pub constraints: Vec<ConstraintId>,
    /// Those parametrisations.
    pub count: Option<Count>,
}

/// The best fits, split by what they break of one group of constraints.
type Split = Vec<(Vec<ConstraintId>, Solutions)>;

/// The commonest sets that the members of `best` break: one more than are listed, if there are so many.
pub(super) fn commonest(best: &Solutions, fitted: &Fitted, budget: &Budget) -> Result<Vec<BrokenSet>> {
    if best.is_empty() {
        return Ok(Vec::new());
    }
    let total = best.count(budget)?;
    let mut ranked = vec![(total.clone(), Vec::new())];
    for cluster in fitted.independent_clusters() {
        let splits: Vec<_> = cluster.into_iter().map(|group| fitted.by_broken(group, best, budget)).try_collect()?;
        let own = rank_cluster(best, &splits, budget)?;
        let both = itertools::iproduct!(&ranked, &own).map(|((count, broken), (own_count, own_broken))| {
            (count * own_count / &total, broken.iter().chain(own_broken).copied().sorted().collect_vec())
        });
        // The goal is never broken, so here it stands for the end of a list.
        let key = |(count, broken): &(BigUint, Vec<_>)| {
            (Reverse(count.clone()), [broken, &[ConstraintId::Goal][..]].concat())
        };
        ranked = both.sorted_by_cached_key(key).take(MOST_BROKEN_SETS + 1).collect();
    }
    Ok(ranked.into_iter().map(|(count, constraints)| BrokenSet { constraints, count: Some(Count(count)) }).collect())
}

/// A part of a set is no larger than the set, so the largest part that is split by all of `splits` comes out first.
fn rank_cluster(best: &Solutions, splits: &[Split], budget: &Budget) -> Result<Vec<(BigUint, Vec<ConstraintId>)>> {
    let mut parts = vec![Some((best.clone(), Vec::new()))];
    // Each entry has a rank that outweighs the count, the count, the splits that are done, and a position in `parts`.
    let mut queue = BinaryHeap::from([(0, best.count(budget)?, 0, Reverse(0))]);
    let mut ranked = Vec::new();
    while let Some((_, count, depth, Reverse(at))) = queue.pop().filter(|_| ranked.len() <= MOST_BROKEN_SETS) {
        let (set, broken) = parts[at].take().expect("each part is queued once");
        let Some(split) = splits.get(depth) else {
            ranked.push((count, broken));
            continue;
        };
        let is_hurried = parts.len() > MOST_SPLITS;
        if is_hurried {
            budget.note(
                Topic::NotRanked,
                "the sets of broken constraints are too many to rank, and a commoner one may be missing",
            );
        }
        for (more, cell) in split {
            let part = if split.len() == 1 { set.clone() } else { set.and(cell, budget)? };
            if !part.is_empty() {
                let count = if split.len() == 1 { count.clone() } else { part.count(budget)? };
                queue.push((if is_hurried { depth + 1 } else { 0 }, count, depth + 1, Reverse(parts.len())));
                parts.push(Some((part, [&broken[..], more].concat())));
            }
        }
    }
    Ok(ranked)
}
