//! Decides when the exact engine gets a time slice, in which to settle the candidates that no box covers yet.
//!
//! With several workers and no bound, it may run past its slice until a new box is found. Until then a fresh try would
//! have the same candidates, and would only repeat the work.

use std::cell::OnceCell;
use std::time::Duration;

use super::covered::Covered;
use crate::base::{Error, Result, Stop};
use crate::engine::schedule::{Scheduler, Sharing, under};
use crate::engine::symbolic::Explicit;
use crate::engine::{Engine, Found, Setting, symbolic};
use crate::question::Search;
use crate::reduction::Transitions;
use crate::rules::Bound;
use crate::sets::Solutions;

pub(super) struct Handover {
    scheduler: Scheduler,
    /// Whether the exact engine may run past its slice, because other workers keep looking for boxes meanwhile.
    may_overrun: bool,
    /// The plan to try every candidate, once it has been looked into.
    explicit: OnceCell<Option<Explicit>>,
}

impl Handover {
    pub fn new(setting: Setting<'_>, search: &Transitions, worker: usize, workers: usize) -> Self {
        let tuning = setting.tuning();
        // A bound that no shortest trace can reach counts as none.
        let bound = search.longest().filter(|&longest| longest < search.longest_without_loops());
        let mut sharing = match (bound, setting.options.engine) {
            // One worker runs the exact engine: worker 1 if there are several.
            _ if worker != usize::from(workers > 1) => Sharing::NONE,
            (None, _) => tuning.exact_without_bound,
            (Some(0), Engine::Auto) => tuning.exact_for_states,
            (Some(_), Engine::Auto) => tuning.exact_within_bound,
            // An engine that was asked for by name answers a bounded search alone.
            (Some(_), _) => Sharing::NONE,
        };
        let may_overrun = workers > 1 && bound.is_none();
        if may_overrun {
            sharing.barren *= tuning.exact_worker_factor;
        }
        Self { scheduler: Scheduler::new(sharing, setting.budget), may_overrun, explicit: OnceCell::new() }
    }

    /// The members of `within` that have a trace, once the search is so old that trying them all is the better bet.
    pub fn try_all_candidates(
        &self,
        setting: Setting<'_>,
        search: &Search,
        within: &Solutions,
        age: Duration,
    ) -> Result<Option<Solutions>> {
        if !self.scheduler.sharing.has_rival() || age < setting.tuning().bit_parallel_after {
            return Ok(None);
        }
        let explicit = self.explicit.get_or_init(|| Explicit::new(search.clone().into(), within, setting.budget));
        let due = explicit.as_ref().filter(|it| it.worth_trying_others(setting.tuning()) <= age);
        due.map(|it| it.satisfying(setting.budget)).transpose()
    }

    /// Starts the clock for a call of the solver.
    pub fn resume(&mut self) {
        self.scheduler.lap();
    }

    /// Credits the exact engine for the solver's time since [`Self::resume`], and says whether it is due.
    pub fn is_due(&mut self, found_box: bool) -> bool {
        self.scheduler.lead_ran(found_box);
        self.scheduler.is_rival_due()
    }

    /// The members of `left` that have a trace of `reduced`, or `None` if the slice was too short to tell. `left` holds
    /// the candidates outside the first `known` boxes of `covered`.
    pub fn run_exact(
        &mut self,
        setting: Setting<'_>,
        reduced: &Transitions,
        left: &Solutions,
        covered: &Covered<'_>,
        known: usize,
    ) -> Result<Option<Solutions>> {
        let time = self.scheduler.take_slice();
        let slice = &if self.may_overrun { setting.budget.frugal() } else { setting.budget.child(Some(time)) };
        if self.may_overrun {
            covered.end_once_outdated(slice, slice.now().saturating_add(time), known);
        }
        let found = under(setting.budget, slice, |budget| {
            with_trace_in_any_table(Setting { budget, ..setting }, reduced, left)?.finished()
        });
        // Once the engine has run short of memory, it keeps to its slices.
        self.may_overrun &= slice.check() != Err(Stop::Memory);
        match found {
            // Even a table that is too large for a diagram may be one that no box names.
            Err(Error::OutOfReach(_)) => Ok(None),
            found => Ok(found?.map(|found| found.set)),
        }
    }
}

/// As [`symbolic::with_reduced_trace`], but it also settles some searches whose tables are too large for a diagram.
fn with_trace_in_any_table(setting: Setting<'_>, reduced: &Transitions, left: &Solutions) -> Result<Found> {
    setting.budget.check()?;
    match symbolic::with_reduced_trace(setting, reduced, left) {
        // Letting such tables allow every step only adds traces, so if there is still none, the search is settled.
        Err(Error::OutOfReach(reason)) => {
            let space = left.space();
            let is_large =
                |&bound: &Bound| setting.network.table(space.owner(bound)).is_some_and(|table| !space.is_small(table));
            let loose = symbolic::with_reduced_trace(setting, &reduced.clone().loosened(is_large), left)?;
            if loose.set.is_empty() { Ok(loose) } else { Err(Error::OutOfReach(reason)) }
        }
        found => found,
    }
}
