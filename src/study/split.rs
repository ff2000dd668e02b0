//! Where to cut the parameter space into shards, so that each has about the same work.
//!
//! A short *pilot* run on each search gives a [`Forecast`] of the work in any region. Each cut is on the parameter that
//! leaves the least work to the slowest shard, and the two sides get shards in proportion to their work. The pilot is
//! limited in steps and not in time, and takes no options, so every machine finds the same cuts.

mod forecast;

use itertools::Itertools;

use self::forecast::Forecast;
use crate::base::{Budget, Result};
use crate::model::Table;
use crate::question::Question;
use crate::rules::Bound;
use crate::sets::Solutions;

/// The bounds of shard `index`, counted from 0, when `whole` is cut into `shards` shards; `None` if that one is empty.
pub(super) fn region(
    question: &Question,
    whole: &Solutions,
    mut index: u32,
    mut shards: u32,
    budget: &Budget,
) -> Result<Option<Vec<Bound>>> {
    let network = &question.model().network;
    let mut cube = Vec::new();
    if shards == 1 {
        return Ok(Some(cube));
    }
    let queries = question.queries().into_values().collect_vec();
    let mut requirements = queries.iter().filter_map(|query| query.requirement());
    let mut set = requirements
        .try_fold(whole.clone(), |set, formula| set.such_that(&Bound::formula(network, formula), budget))?;
    if set.is_empty() {
        return Ok((index == 0).then_some(cube));
    }
    budget.report("choosing the shards".into());
    let forecasts = Forecast::of_all(&queries, &set, budget)?;
    while shards > 1 {
        let Some((cut, first)) = best_cut(&set, &forecasts, shards, budget)? else {
            return Ok((index == 0).then_some(cube));
        };
        let side;
        (side, index, shards) =
            if index < first { (cut, index, first) } else { (cut.negated(), index - first, shards - first) };
        cube.push(side);
        set = set.inside(&[side].into_iter().collect(), budget)?;
    }
    Ok(Some(cube))
}

/// The best bound at which to cut `set`, and how many of the `shards` go to the side on which it holds. The result is
/// `None` if no small table has a parameter left to cut on.
fn best_cut(set: &Solutions, forecasts: &[Forecast], shards: u32, budget: &Budget) -> Result<Option<(Bound, u32)>> {
    let space = set.space();
    let bounds = set.bounds(budget)?;
    let cuts =
        |table: &Table| space.vars(table).map(|var| space.bound(var, true)).filter(|&cut| bounds.leaves_open(cut));
    // A cut on a large table would bring its diagram into every set.
    let (read, unread): (Vec<_>, Vec<_>) = (space.tables().filter(|table| space.is_small(table)))
        .partition(|table| forecasts.iter().any(|forecast| forecast.depends_on(table.component)));
    let mut scored = Vec::new();
    for table in read {
        budget.check()?;
        let work = |side: Bound| {
            let mut narrowed = bounds.clone();
            narrowed.narrow(side);
            narrowed.close(table);
            1.0 + forecasts.iter().map(|forecast| forecast.work(&narrowed)).sum::<f64>()
        };
        scored.extend(cuts(table).map(|cut| (cut, divide_shards(shards, work(cut), work(cut.negated())))));
    }
    let best = scored.into_iter().min_by(|(_, (_, one)), (_, (_, other))| one.total_cmp(other));
    Ok(best
        .map(|(cut, (first, _))| (cut, first))
        .or_else(|| Some((unread.into_iter().flat_map(cuts).next()?, shards / 2))))
}

/// Given the work on the two sides of a cut, how many of the `shards` the first side gets, and the cost of the cut. The
/// cost is the work of the slowest shard times the number of shards. The work of the larger side is added, since later
/// cuts never divide it quite evenly.
fn divide_shards(shards: u32, first: f64, second: f64) -> (u32, f64) {
    let share = ((f64::from(shards) * first / (first + second)).round() as u32).clamp(1, shards - 1);
    let slowest = f64::max(first / f64::from(share), second / f64::from(shards - share));
    (share, slowest * f64::from(shards) + first.max(second))
}
