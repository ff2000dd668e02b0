//! Shares among a few solutions, each of which is tried as a complete model.

use itertools::Itertools;

use super::{Share, Solution};
use crate::base::Result;
use crate::engine::schedule::batch;
use crate::engine::{Complete, Setting};
use crate::question::Constraint;

/// Counts for each of `constraints` the `solutions` under which it holds. What is decided before a stop stands.
pub(crate) fn shares_among(
    setting: Setting<'_>,
    solutions: &[Solution],
    constraints: &[&Constraint],
    shares: &mut [Share],
) -> Result<()> {
    let models = solutions.iter().map(|each| Complete::new(setting, each.parametrisation())).collect_vec();
    let items = (0..constraints.len()).map(|at| vec![(at, Vec::new())]);
    batch(setting.budget, setting.tuning().batch_slice, items, |item, slice| {
        let (at, outcomes) = &mut item[0];
        slice.report(format!("experiment {} of {}", *at + 1, constraints.len()));
        let query = [constraints[*at].query(setting.network)];
        for model in &models[outcomes.len()..] {
            outcomes.push(model.under(slice).holds(&query)?);
        }
        shares[*at] = Share::counted(outcomes.iter().filter(|&&holds| holds).count().into(), &solutions.len().into());
        Ok(())
    })
}
