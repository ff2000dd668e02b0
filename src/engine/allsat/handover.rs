//! Decides when the exact engine gets a *turn*: a limited time in which to settle the candidates that no box covers
//! yet.
//!
//! There is no telling beforehand whether the solver or the exact engine will finish sooner. So the exact engine earns
//! time while the solver works, and takes a turn whenever it has earned twice the length of its last one.
//!
//! With several workers and no bound, a turn may run past its time until a new box is found. Until then a fresh turn
//! would have the same candidates, and would only repeat the work.

use std::cell::OnceCell;
use std::time::{Duration, Instant};

use super::covered::Covered;
use crate::base::{Error, Result, Stop};
use crate::engine::symbolic::Explicit;
use crate::engine::{Engine, Found, Setting, symbolic};
use crate::question::Search;
use crate::reduction::Transitions;
use crate::rules::Bound;
use crate::sets::Solutions;

/// The solver ends most searches within this time, so trying all candidates is not even weighed before.
const SOLVER_ALONE: Duration = Duration::from_millis(3);
const FIRST_TURN: Duration = Duration::from_millis(8);

pub(super) struct Handover {
    /// The seconds that the exact engine earns for each second of a solver call that finds a box, and of one that does
    /// not.
    rates: (f64, f64),
    /// Whether a turn may run past its time, because other workers keep looking for boxes meanwhile.
    may_overrun: bool,
    earned: Duration,
    /// The time that must be earned before the next turn.
    next_turn: Duration,
    solver_resumed_at: Instant,
    /// The plan to try every candidate, once it has been looked into.
    explicit: OnceCell<Option<Explicit>>,
}

impl Handover {
    pub fn new(engine: Engine, search: &Transitions, worker: usize, workers: usize) -> Self {
        // A bound that no shortest trace can reach counts as none.
        let bound = search.longest().filter(|&longest| longest < search.longest_without_loops());
        let rates = match (bound, engine) {
            (None, _) => (0.05, 0.4),
            // A solver needs a box for each steady state, whereas a diagram finds them all at once.
            (Some(0), Engine::Auto) => (1.0, 1.0),
            (Some(_), Engine::Auto) => (0.05, 0.3),
            // An engine that was asked for by name answers a bounded search alone.
            (Some(_), _) => (0.0, 0.0),
        };
        // One worker takes all turns: worker 1 if there are several. With no bound it then does little else.
        let may_overrun = workers > 1 && bound.is_none();
        let rates = match worker == usize::from(workers > 1) {
            true => (rates.0, rates.1 * if may_overrun { 40.0 } else { 1.0 }),
            false => (0.0, 0.0),
        };
        let (solver_resumed_at, explicit) = (Instant::now(), OnceCell::new());
        Self { rates, may_overrun, earned: Duration::ZERO, next_turn: FIRST_TURN, solver_resumed_at, explicit }
    }

    /// The members of `within` that have a trace, once the search is so old that trying them all is the better bet.
    pub fn try_all_candidates(
        &self,
        setting: Setting<'_>,
        search: &Search,
        within: &Solutions,
        age: Duration,
    ) -> Result<Option<Solutions>> {
        if self.rates.1 == 0.0 || age < SOLVER_ALONE {
            return Ok(None);
        }
        let explicit = self.explicit.get_or_init(|| Explicit::of_search(search, within, setting.budget)).as_ref();
        explicit.filter(|it| it.worth_trying_others() <= age).map(|it| it.satisfying(setting.budget)).transpose()
    }

    /// Starts the clock for a call of the solver.
    pub fn resume(&mut self) {
        self.solver_resumed_at = Instant::now();
    }

    /// Credits the exact engine for the solver's time since [`Self::resume`], and says whether a turn is due.
    pub fn is_due(&mut self, found_box: bool) -> bool {
        self.earned += self.solver_resumed_at.elapsed().mul_f64(if found_box { self.rates.0 } else { self.rates.1 });
        self.resume();
        self.earned >= self.next_turn
    }

    /// The members of `left` that have a trace of `reduced`, or `None` if the turn was too short to tell. `left` holds the
    /// candidates outside the first `known` boxes of `covered`.
    pub fn take_turn(
        &mut self,
        setting: Setting<'_>,
        reduced: &Transitions,
        left: &Solutions,
        covered: &Covered<'_>,
        known: usize,
    ) -> Result<Option<Solutions>> {
        // Working out `left` took time too. The next turn waits for twice as much, so that this cannot starve the
        // solver.
        let preparation = self.solver_resumed_at.elapsed();
        let turn = &if self.may_overrun { setting.budget.frugal() } else { setting.budget.child(Some(self.earned)) };
        if self.may_overrun {
            covered.end_once_outdated(turn, Instant::now() + self.earned, known);
        }
        let found = with_trace_in_any_table(Setting { budget: turn, ..setting }, reduced, left);
        // Once a turn has run short of memory, later ones keep to their time.
        self.may_overrun &= turn.check() != Err(Stop::Memory);
        (self.next_turn, self.earned) = (self.earned.max(preparation) * 2, Duration::ZERO);
        match found {
            Ok(found) if found.stopped.is_none() => Ok(Some(found.set)),
            // A failed turn is no error. Even a table that is too large for a diagram may be one that no box names.
            Ok(_) | Err(Error::Stopped(_) | Error::OutOfReach(_)) => Ok(setting.budget.check().map(|()| None)?),
            Err(error) => Err(error),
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
