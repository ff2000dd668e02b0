//! Weighted MaxSAT by cores: the least total weight of false literals in any model.
//!
//! All literals are assumed. Each core of them costs at least its lightest member, and is replaced by a count of its
//! false members, of which one is then free (Morgado, Dodaro and Marques-Silva, *Core-Guided MaxSAT with Soft
//! Cardinality Constraints*, 2014). So every model costs the bound so far plus the weights of the literals that are
//! left and false. Heavy literals are assumed first, and cores are replaced only once the rest has a model.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::sums::{Tally, limit_weight};
use super::{Attempt, FALSE, Lit, Oracle, Patience, TRUE, Verdict};
use crate::base::{Error, Result};

/// One step is so short that the caller can do other work between two.
const STEP: Patience = Patience { conflicts: 3000, decisions: None };

/// For showing that a core can do without one member.
const SHRINKING: Patience = Patience { conflicts: 100, decisions: Some(100) };
/// A core is left as it is once so many members in a row could not be dropped.
const FAILURES_TO_GIVE_UP: usize = 10;
/// Each round assumes the literals that weigh at least this fraction of the heaviest one left. Finer rounds give more
/// cores that share members, and were many times slower on published networks.
const ROUND_RATIO: u64 = 10;

pub(crate) struct Minimiser<M> {
    /// The cheapest model so far, with its cost.
    pub best: Option<(u64, M)>,
    /// No model costs less.
    pub at_least: u64,
    wanted: Vec<(Lit, u64)>,
    /// The models within this much of the least cost are all kept.
    slack: u64,
    weights: BTreeMap<Lit, u64>,
    /// The cores that were replaced, each with its weight.
    tallies: Vec<(Tally, u64)>,
    /// For the last literal of each tally: that tally, and how many false members the literal allows.
    frontier: FxHashMap<Lit, (usize, usize)>,
    /// The cores that are yet to be replaced, each with its weight.
    cores: Vec<(Vec<Lit>, u64)>,
    lightest_assumed: u64,
    /// Whether to make sure of good models on the way, which takes time that a quick search would not win back.
    pub wants_early_models: bool,
}

/// Finds the least cost, and leaves the oracle with only the models of that cost.
pub(crate) fn minimise<O: Oracle>(oracle: &mut O, wanted: Vec<(Lit, u64)>) -> Result<Option<(u64, O::Model)>> {
    let mut minimiser = Minimiser::new(wanted, 0);
    while !minimiser.step(oracle)? {}
    minimiser.keep_best(oracle);
    Ok(minimiser.best)
}

impl<M> Minimiser<M> {
    pub fn new(wanted: Vec<(Lit, u64)>, slack: u64) -> Self {
        let mut at_least = 0;
        let mut weights = BTreeMap::<Lit, u64>::new();
        for &(lit, weight) in wanted.iter().filter(|(lit, _)| *lit != TRUE) {
            *if lit == FALSE { &mut at_least } else { weights.entry(lit).or_default() } += weight;
        }
        let (tallies, frontier, cores) = Default::default();
        Self {
            best: None,
            at_least,
            wanted,
            slack,
            weights,
            tallies,
            frontier,
            cores,
            lightest_assumed: u64::MAX,
            wants_early_models: false,
        }
    }

    /// Takes a model that was found in any way.
    pub fn offer(&mut self, cost: u64, model: M, oracle: &mut impl Oracle<Model = M>) {
        if self.best.as_ref().is_none_or(|(best, _)| cost < *best) {
            oracle.imitate(&model);
            self.best = Some((cost, model));
        }
    }

    fn cost(&self, oracle: &mut impl Oracle) -> u64 {
        self.wanted.iter().filter(|(lit, _)| !oracle.holds(*lit)).map(|(_, weight)| weight).sum()
    }

    /// Does a little more. Returns whether the best model is now proved to be so, or there is none.
    pub fn step(&mut self, oracle: &mut impl Oracle<Model = M>) -> Result<bool> {
        let Some(best) = self.best.as_ref().map(|(cost, _)| *cost) else {
            // The first call assumes nothing, so that even a run that is stopped early has a model.
            for &lit in self.weights.keys() {
                oracle.cnf().prefer(lit);
            }
            let Verdict::Model(model) = oracle.solve(&[])? else { return Ok(true) };
            self.best = Some((self.cost(oracle), model));
            return Ok(false);
        };
        if best <= self.at_least {
            return Ok(true);
        }
        // A literal that is dearer than the gap holds in every model that is kept.
        let gap = best + self.slack - self.at_least;
        for (lit, _) in self.weights.extract_if(.., |_, weight| *weight > gap) {
            oracle.cnf().add(&[lit]);
        }
        let heavy = self.weights.iter().filter(|(_, weight)| **weight >= self.lightest_assumed);
        let assumed = heavy.map(|(&lit, _)| lit).sorted_by_key(|lit| lit.abs()).collect_vec();
        let is_last = self.cores.is_empty() && assumed.len() == self.weights.len();
        let verdict = match oracle.attempt(&assumed, STEP)? {
            Attempt::Undecided => return Ok(false),
            Attempt::Core(core) => Some(Verdict::Core(core)),
            Attempt::Satisfied => {
                let is_promising = self.wants_early_models && self.cost(oracle) + gap / 8 < best;
                (is_last || is_promising).then(|| oracle.solve(&assumed)).transpose()?
            }
        };
        match verdict {
            Some(Verdict::Core(core)) => return self.pay_for(core, oracle).map(|()| false),
            Some(Verdict::Model(model)) => self.offer(self.cost(oracle), model, oracle),
            None => {}
        }
        if self.cores.is_empty() {
            let next = self.weights.values().filter(|&&weight| weight < self.lightest_assumed).max();
            self.lightest_assumed = next.map_or(1, |next| next.div_ceil(ROUND_RATIO));
        }
        self.replace_cores(oracle);
        Ok(false)
    }

    /// Raises the bound by the lightest member of a core, once that has lost the members that it can quickly do
    /// without.
    fn pay_for(&mut self, mut core: Vec<Lit>, oracle: &mut impl Oracle) -> Result<()> {
        core.sort_by_key(|lit| Reverse(self.weights[lit]));
        let mut untried = core.clone();
        let mut failures = 0;
        while let Some(spare) = untried.pop().filter(|_| core.len() > 2 && failures < FAILURES_TO_GIVE_UP) {
            let rest = core.iter().copied().filter(|&lit| lit != spare).collect_vec();
            if rest.len() < core.len() {
                match oracle.attempt(&rest, SHRINKING)? {
                    Attempt::Core(smaller) => (core, failures) = (smaller, 0),
                    _ => failures += 1,
                }
            }
        }
        let Some(weight) = core.iter().map(|lit| self.weights[lit]).min() else {
            return Err(Error::Mismatch("the solver has lost the best model that it found".into()));
        };
        for &lit in &core {
            *self.weights.entry(lit).or_default() -= weight;
        }
        self.weights.retain(|_, weight| *weight > 0);
        self.at_least += weight;
        self.cores.push((core, weight));
        Ok(())
    }

    fn replace_cores(&mut self, oracle: &mut impl Oracle) {
        for (core, weight) in std::mem::take(&mut self.cores) {
            // A tally's next literal matters only once the one before it may be false.
            for (tally, allowed) in core.iter().filter_map(|lit| self.frontier.remove(lit)).collect_vec() {
                self.extend(tally, allowed + 1, oracle);
            }
            oracle.cnf().add(&core.iter().map(|lit| -lit).collect_vec());
            if core.len() > 1 {
                self.tallies.push((Tally::of_false(&core), weight));
                self.extend(self.tallies.len() - 1, 1, oracle);
            }
        }
    }

    /// Adds the literal that says that at most `allowed` members of a tally are false, if it has more than that.
    fn extend(&mut self, at: usize, allowed: usize, oracle: &mut impl Oracle) {
        let (tally, weight) = &mut self.tallies[at];
        if let Some(lit) = tally.at_most(allowed, oracle.cnf()) {
            *self.weights.entry(lit).or_default() += *weight;
            self.frontier.insert(lit, (at, allowed));
        }
    }

    /// Once the best model is proved to be so, leaves the oracle with those within the slack of it.
    pub fn keep_best(&mut self, oracle: &mut impl Oracle) {
        self.replace_cores(oracle);
        for _ in 0..self.slack {
            let affordable = self
                .frontier
                .extract_if(|_, (at, _)| self.tallies[*at].1 <= self.slack)
                .map(|(_, end)| end)
                .sorted()
                .collect_vec();
            if affordable.is_empty() {
                break;
            }
            for (at, allowed) in affordable {
                self.extend(at, allowed + 1, oracle);
            }
        }
        limit_weight(self.weights.iter().map(|(&lit, &weight)| (-lit, weight)), self.slack, oracle.cnf());
    }
}

#[cfg(test)]
mod tests;
