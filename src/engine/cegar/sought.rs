//! A trace that the solver seeks in the event encoding.

use super::monotonicity::Monotonicity;
use crate::engine::Tuning;
use crate::engine::encode::Events;
use crate::logic::{Cnf, Lit};
use crate::question::{ConstraintId, Query, Search};
use crate::reduction::Transitions;
use crate::rules::Reading;

/// A search that must find a trace if `wanted` is true.
pub(super) struct Sought<'a> {
    /// The part of the question that it is for, if it is for any.
    pub part: Option<ConstraintId>,
    pub query: &'a Query,
    pub search: &'a Search,
    pub reduced: &'a Transitions<Reading>,
    pub wanted: Lit,
    pub events: Events<'a, Reading>,
    /// For each soft formula, a literal that can be true only if the trace meets it.
    pub soft: Vec<Lit>,
    pub growths: usize,
    /// How often plain search is to stand in before the chains grow again.
    pub plain_tries: usize,
}

impl Sought<'_> {
    pub fn is_stalled(&self) -> bool {
        self.plain_tries > 0
    }

    pub fn grow(&mut self, chains: &[u32], tuning: &Tuning, monotonicity: &mut Monotonicity<'_>, cnf: &mut Cnf) {
        self.events.grow(chains, monotonicity, cnf);
        self.growths += 1;
        self.plain_tries = self.plain_share(tuning);
    }

    /// Plain search gets ever more tries between two growths, and ever more states, since it always comes to an end.
    pub fn plain_share(&self, tuning: &Tuning) -> usize {
        self.growths.saturating_sub(tuning.growths_before_plain_search).pow(2)
    }
}
