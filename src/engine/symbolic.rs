//! The exact engine: reachability over states and parameters together, in diagrams or, where both are few, bit by bit.
//!
//! On its own it reads the network directly (`unreduced`). It then shares nothing with the reduction or the solvers'
//! encodings, and so can catch the faults of both. Only in a turn that a solver hands over does it use the reduction's
//! moves (`reduced`).

mod bit_parallel;
mod claims;
mod coloured;
mod ctl;
mod explicit;
mod graph;
mod long_run;
mod pruning;
mod reach;
mod reduced;
mod sightings;
mod system;
mod unreduced;
mod variables;

use std::time::Duration;

pub(crate) use self::claims::{Claims, FoundAttractor};
pub(crate) use self::explicit::Explicit;
use self::graph::Task;
use self::variables::Variables;
use super::{Effort, Found, Setting, TraceEngine};
use crate::base::{Budget, Error, Result};
use crate::question::{Claim, Search};
use crate::reduction::Transitions;
use crate::sets::Solutions;

pub(crate) struct Exact;

impl TraceEngine for Exact {
    fn with_trace(&self, setting: Setting<'_>, search: &Search, within: &Solutions) -> Result<Found> {
        let by_diagrams = |budget: &Budget| {
            let relevant = unreduced::relevant(setting.network, search);
            let variables = Variables::new(within, relevant.iter().copied(), budget)?;
            arrivals(&variables, &unreduced::Reader::new(&variables, search, &relevant)?.task()?)
        };
        either_way(by_diagrams, Explicit::of_search(search, within, setting.budget), setting.budget)
    }
}

/// The members of `within`, which is not empty, under which `claims` all hold with one choice of the named states.
pub(crate) fn meeting_claims(claims: &[Claim], within: &Solutions, budget: &Budget) -> Result<Found> {
    let explicit = if let [claim] = claims { Explicit::new(claim.clone(), within, budget) } else { None };
    either_way(|budget| Claims::new(within, claims, budget)?.satisfying(claims).map(finished), explicit, budget)
}

fn finished(set: Solutions) -> Found {
    Found { set, stopped: None, effort: Effort::by("exact") }
}

/// The time that diagrams take cannot be foreseen, so they get a part of that which `explicit` would take.
fn either_way(
    by_diagrams: impl Fn(&Budget) -> Result<Found>,
    explicit: Option<Explicit>,
    budget: &Budget,
) -> Result<Found> {
    let Some(explicit) = explicit else { return by_diagrams(budget) };
    match by_diagrams(&budget.child(Some(explicit.worth_trying_others().max(Duration::from_millis(2))))) {
        Ok(Found { stopped: Some(_), .. }) | Err(Error::Stopped(_)) if budget.check().is_ok() => {
            explicit.satisfying(budget).map(finished)
        }
        found => found,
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
    Ok(Found { set: variables.solutions(&arrived), stopped, effort: Effort::by("exact") })
}
