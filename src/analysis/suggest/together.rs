//! Experiments that tell most solutions apart together. They are chosen greedily, by the entropy of their joint outcome.

use itertools::Itertools;
use num_bigint::BigUint;

use crate::base::{Budget, Result};
use crate::space::{Proportion, Subset};

/// A plan is chosen from so many of the best single experiments.
const MOST_CANDIDATES: usize = 500;
/// A gain of fewer bits is taken for a rounding error.
const LEAST_GAIN: f64 = 1e-9;

/// The entropy in bits of a draw from groups of these sizes. Its last digit depends on their order.
pub(super) fn entropy<'a>(sizes: impl IntoIterator<Item = &'a BigUint>) -> f64 {
    let sizes = sizes.into_iter().filter(|size| **size != BigUint::ZERO).collect_vec();
    let whole = sizes.iter().copied().sum();
    let Some((_, others)) = sizes.split_last() else { return 0.0 };
    let mut shares =
        others.iter().filter_map(|size| Proportion::counted(size, &whole)).map(|it| it.share).collect_vec();
    shares.push(1.0 - shares.iter().sum::<f64>());
    shares.into_iter().filter(|&share| share > 0.0).map(|share| -share * share.log2()).sum::<f64>().abs()
}

/// Adds up to `length` of the `experiments` to `chosen`, each by its position and with the entropy so far. An experiment
/// is given by the subsets of `all` that have each outcome. It ends early if no further one tells anything apart.
pub(super) fn choose_together(
    all: &Subset,
    experiments: &[&[Subset]],
    length: usize,
    budget: &Budget,
    chosen: &mut Vec<(usize, f64)>,
) -> Result<()> {
    let mut classes = vec![all.clone()];
    while chosen.len() < length {
        let mut best = None;
        let mut most = chosen.last().map_or(0.0, |(_, bits)| *bits);
        for (at, outcomes) in experiments.iter().enumerate().take(MOST_CANDIDATES) {
            budget.report(format!("planning experiment {} of {length}", chosen.len() + 1));
            budget.check()?;
            let finer =
                outcomes.iter().try_fold(classes.clone(), |classes, outcome| outcome.refine(&classes, budget))?;
            let sizes: Vec<_> = finer.iter().map(|class| class.size(budget)).try_collect()?;
            let bits = entropy(sizes.iter().sorted());
            if bits > most + LEAST_GAIN {
                most = bits;
                best = Some((at, finer));
            }
        }
        let Some((at, finer)) = best else { break };
        chosen.push((at, most));
        classes = finer;
    }
    Ok(())
}
