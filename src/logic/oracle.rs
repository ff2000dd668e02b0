//! A solver that answers under assumptions, and the search for all literals that can hold.

use std::collections::VecDeque;

use super::{Cnf, Lit, Patience};
use crate::base::Result;

/// More assumptions than this make each call slow, and most calls end at the first that fails.
const MOST_ASSUMED: usize = 400;

/// The result of a call under assumptions.
pub(crate) enum Verdict<M> {
    Model(M),
    /// Some of the assumptions, which cannot all hold. If there are none, the clauses have no model.
    Core(Vec<Lit>),
}

/// The result of a short call on the clauses as they stand.
pub(crate) enum Attempt {
    /// The clauses have a model, which may yet turn out to be wrong.
    Satisfied,
    Core(Vec<Lit>),
    Undecided,
}

/// A SAT solver, which may refine its clauses until it has a model that is right.
pub(crate) trait Oracle {
    type Model;

    fn cnf(&mut self) -> &mut Cnf;

    fn solve(&mut self, assumptions: &[Lit]) -> Result<Verdict<Self::Model>>;

    fn attempt(&mut self, assumptions: &[Lit], patience: Patience) -> Result<Attempt>;

    /// Has the search for further models begin near `model`.
    fn imitate(&mut self, model: &Self::Model);

    /// The value of a literal in the model that was just found.
    fn holds(&mut self, lit: Lit) -> bool;

    /// Whether `lit` is known to hold in no model. It is quick, and may miss that.
    fn has_refuted(&mut self, lit: Lit) -> bool;
}

/// Sets each of `possible` to whether its literal holds in some model, of which there must be one. If the work is
/// stopped, what is set stands. With `patience`, a literal that would take longer is left as it is.
///
/// Many literals are assumed at once, so that one model settles them all. A literal that fails alone is impossible;
/// of several that fail together, one waits for a later model.
pub(crate) fn each_possible(
    oracle: &mut impl Oracle,
    literals: &[Lit],
    patience: Option<Patience>,
    possible: &mut [Option<bool>],
) -> Result<()> {
    let mut waiting: VecDeque<_> = (0..literals.len()).filter(|&at| possible[at].is_none()).collect();
    let mut most = MOST_ASSUMED;
    while !waiting.is_empty() {
        let mut assumed: Vec<_> = waiting.drain(..waiting.len().min(most)).collect();
        loop {
            for at in assumed.extract_if(.., |at| oracle.has_refuted(literals[*at])) {
                possible[at] = Some(false);
            }
            if assumed.is_empty() {
                break;
            }
            let lits: Vec<_> = assumed.iter().map(|&at| literals[at]).collect();
            let verdict = match patience.map(|patience| oracle.attempt(&lits, patience)).transpose()? {
                Some(Attempt::Core(core)) => Verdict::Core(core),
                Some(Attempt::Undecided) if assumed.len() == 1 => break,
                Some(Attempt::Undecided) => {
                    waiting.extend(assumed.split_off(1));
                    most = 1;
                    continue;
                }
                _ => oracle.solve(&lits)?,
            };
            let Verdict::Core(core) = verdict else {
                waiting.extend(assumed);
                for &at in waiting.iter().filter(|&&at| oracle.holds(literals[at])) {
                    possible[at] = Some(true);
                }
                waiting.retain(|&at| possible[at].is_none());
                break;
            };
            let last = assumed.iter().rposition(|&at| core.contains(&literals[at])).unwrap_or(0);
            let at = assumed.remove(last);
            if core.iter().all(|&lit| lit == literals[at]) { possible[at] = Some(false) } else { waiting.push_back(at) }
        }
    }
    Ok(())
}
