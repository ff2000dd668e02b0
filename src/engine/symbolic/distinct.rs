//! Named states that must differ, and are otherwise independent. Each then has a set of states to choose from, and by
//! Hall's theorem they can all differ exactly if any `k` of these sets have `k` states between them. That needs no
//! diagram over several states at once, whose size would grow with the power of their number.

use itertools::Itertools;

use super::variables::Variables;
use crate::base::Result;
use crate::logic::Bdd;
use crate::question::{Property, Query};

/// The unions of so many sets are few enough to try.
const MOST_STATES: usize = 10;

/// If one of `queries` says that some named states differ, and no other speaks of two: its position, and those states.
pub(super) fn independent_but_distinct(queries: &[Query]) -> Option<(usize, &[usize])> {
    let (at, linking) =
        queries.iter().enumerate().filter(|(_, query)| query.named_states().len() > 1).exactly_one().ok()?;
    match &linking.property {
        Property::Distinct(states)
            if linking.is_wanted() && states.len() <= MOST_STATES && states.iter().all_unique() =>
        {
            Some((at, states))
        }
        _ => None,
    }
}

/// The candidates under which each of `sets` can be given a state of its own.
pub(super) fn with_distinct_states(variables: &Variables, sets: &[Bdd]) -> Result<Bdd> {
    let mut needs = Vec::<(Bdd, usize)>::new();
    for group in sets.iter().powerset().skip(1) {
        let union = group.iter().try_fold(variables.manager.constant(false), |union, set| union.or(set))?;
        needs.retain(|(other, _)| *other != union);
        needs.push((union, group.len()));
    }
    let enough = needs.iter().map(|(union, count)| union.at_least(*count, &variables.of_states));
    Ok(variables.manager.all(enough.try_collect()?)?)
}
