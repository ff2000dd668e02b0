//! The exact engine: reachability over states and parameters together, in diagrams or, where both are few, bit by bit.
//!
//! On its own it reads the network directly (`unreduced`). It then shares nothing with the reduction or the solvers'
//! encodings, and so can catch the faults of both. Only in a time slice that a solver hands over does it use the
//! reduction's moves (`reduced`).

mod bit_parallel;
mod coloured;
mod ctl;
mod distinct;
mod explicit;
mod graph;
mod leaps;
mod long_run;
mod model_checker;
mod properties;
mod pruning;
mod reach;
mod reduced;
mod system;
mod unreduced;
mod variables;

pub(crate) use self::explicit::Explicit;
use self::graph::Task;
pub(crate) use self::model_checker::{FoundAttractor, ModelChecker};
use self::variables::Variables;
use super::schedule::{Sharing, race, within};
use super::{Effort, Found, Method, Setting, TraceEngine};
use crate::base::{Budget, Error, Result};
use crate::model::Network;
use crate::question::{Property, Query, Search};
use crate::reduction::Transitions;
use crate::sets::Solutions;

pub(crate) struct Exact;

impl TraceEngine for Exact {
    fn with_trace(&self, setting: Setting<'_>, search: &Search, within: &Solutions) -> Result<Found> {
        let by_diagrams = |budget: &Budget| {
            let relevant = unreduced::relevant(setting.network, &search.scenario, &search.series);
            let variables = Variables::new(within, relevant.iter().copied(), budget)?;
            arrivals(
                &variables,
                &unreduced::Reader::new(&variables, &search.scenario, &relevant)?.task(&search.series)?,
            )
        };
        either_way(by_diagrams, Explicit::new(search.clone().into(), within, setting.budget), setting)
    }
}

/// The members of `within`, which is not empty, under which `queries` all hold with one choice of the named states.
pub(crate) fn meeting_queries(setting: Setting<'_>, queries: &[Query], within: &Solutions) -> Result<Found> {
    let queries = queries.iter().map(|query| query.holding_the_rest(setting.network)).collect::<Vec<_>>();
    let explicit = if let [query] = &queries[..] { Explicit::new(query.clone(), within, setting.budget) } else { None };
    let queries = &Query::with_definitions(&queries, setting.network);
    let by_diagrams = |budget: &Budget| {
        let checker = |budget: &Budget| ModelChecker::new(Setting { budget, ..setting }, within, queries);
        let pruned = |budget: &Budget| checker(budget)?.satisfying(queries);
        let plain = |budget: &Budget| checker(budget)?.without_pruning().satisfying(queries);
        let may_prune = setting.network.components.len() > setting.tuning().most_without_pruning
            && queries.iter().any(|query| asks_of_few_states(query, setting.network));
        let sharing = if may_prune { setting.tuning().fixed_point_beside_pruning } else { Sharing::NONE };
        if may_prune && setting.network.components.len() <= setting.tuning().most_with_fixed_point_first {
            return Ok(finished(race(budget, sharing, plain, pruned)?.into_inner()));
        }
        Ok(finished(race(budget, sharing, pruned, plain)?.into_inner()))
    };
    either_way(by_diagrams, explicit, setting)
}

/// Whether `query` asks for an attractor with one of a few states. With more, pruning leaves all to the fixed point, so a
/// race would only do the same work twice.
fn asks_of_few_states(query: &Query, network: &Network) -> bool {
    let Property::Attractor(formula) = &query.property else { return false };
    let mut ranges = query.scenario.start_ranges(network);
    formula.narrow(&mut ranges);
    let levels = ranges.iter().map(|&(lowest, highest)| usize::from(highest.saturating_sub(lowest)) + 1);
    levels.fold(1, usize::saturating_mul) <= pruning::MOST_TRIED_STATES
}

fn finished(set: Solutions) -> Found {
    Found { set, stopped: None, effort: Effort::by(Method::Exact) }
}

/// The time that diagrams take cannot be foreseen, so they get a part of that which `explicit` would take.
fn either_way(
    by_diagrams: impl Fn(&Budget) -> Result<Found>,
    explicit: Option<Explicit>,
    setting: Setting<'_>,
) -> Result<Found> {
    let budget = setting.budget;
    let Some(explicit) = explicit else { return by_diagrams(budget) };
    let time = explicit.worth_trying_others(setting.tuning()).max(setting.tuning().least_for_diagrams);
    match within(budget, time, |slice| by_diagrams(slice)?.finished())? {
        Some(found) => Ok(found),
        None => explicit.satisfying(budget).map(finished),
    }
}

/// As [`TraceEngine::with_trace`], for a search that was reduced under bounds which all of `within` meets.
pub(crate) fn with_reduced_trace(setting: Setting<'_>, search: &Transitions, within: &Solutions) -> Result<Found> {
    let tables = super::finder::tables_read(setting.network, std::slice::from_ref(search), &[]);
    let variables = Variables::new(within, tables.iter().map(|table| table.component), setting.budget)?;
    arrivals(&variables, &reduced::task(&variables, search)?)
}

/// The candidates that have a trace. If the work is stopped, these are the ones found until then.
fn arrivals(variables: &Variables, task: &Task) -> Result<Found> {
    let mut arrived = variables.manager.constant(false);
    let stopped = match reach::find_arrivals(variables, task, &mut arrived) {
        Ok(()) => None,
        Err(Error::Stopped(stop)) => Some(stop),
        Err(error) => return Err(error),
    };
    Ok(Found { set: variables.solutions(&arrived), stopped, effort: Effort::by(Method::Exact) })
}
