//! Work on draws, in rounds that all threads share. Between two rounds it may be enough.

use std::time::Duration;

use crate::base::Result;
use crate::engine::Setting;
use crate::engine::sampling::in_parallel;

const FIRST_ROUND: usize = 24;
const LARGEST_ROUND: usize = 8192;

/// Adds the result of `work` on the numbers below `total` to `results`, for as long as `goes_on` says so. That is given
/// the results so far and their time on a metered clock, so where the work ends does not depend on the threads.
pub(super) fn in_rounds<T: Send>(
    setting: Setting<'_>,
    total: usize,
    results: &mut Vec<T>,
    work: impl Fn(usize, Setting<'_>) -> Result<T> + Sync,
    mut goes_on: impl FnMut(&[T], Duration) -> bool,
) -> Result<()> {
    let mut spent = Duration::ZERO;
    while results.len() < total && goes_on(results, spent) {
        let first = results.len();
        let end = total.min(first + (first / 2).clamp(FIRST_ROUND, LARGEST_ROUND));
        let mut timed = Vec::new();
        let ended = in_parallel(setting.threads(), first..end, &mut timed, |number| {
            let budget = &setting.budget.metered();
            let began = budget.now();
            // Even the least work costs something, so that a limit on the time is one on the draws.
            budget.spend(1000)?;
            Ok((work(number, Setting { budget, ..setting })?, budget.now() - began))
        });
        spent += timed.iter().map(|(_, time)| *time).sum::<Duration>();
        results.extend(timed.into_iter().map(|(result, _)| result));
        ended?;
    }
    Ok(())
}
