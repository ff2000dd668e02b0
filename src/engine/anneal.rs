//! Local search for steady states that fit noisy measurements well, by simulated annealing. It proves nothing: what it
//! finds are hints, which the solver completes to rules and the checker checks.
//!
//! The states begin as they were measured. A move changes one level, and sometimes goes on to mend the laws that this
//! breaks. Broken laws are allowed at a price, which rises for a component for as long as its law stays broken.

mod cover;
mod genes;
mod landscape;

use std::time::Duration;

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use self::genes::Gene;
use self::landscape::{Change, Landscape};
use crate::base::{Budget, Result};
use crate::logic::Formula;
use crate::model::{Level, Network, StateTest};
use crate::question::{ConstraintId, Search};

/// The work of a move grows with the square of the states.
const MOST_STATES: usize = 128;
/// The passes of the first run, which the later ones double up to the second number.
const PASSES: (usize, usize) = (25, 400);
/// The passes after the last in which broken laws may still be mended.
const PASSES_TO_MEND: usize = 30;
const MOST_MENDS: usize = 16;
/// In nanoseconds, on a metered clock. A move in one state is compared with every other state.
const COMPARISON_COST: usize = 300;

pub(crate) struct Annealer<'a> {
    landscape: Landscape<'a>,
    /// For each state, the constraint that asks for it.
    searches: Vec<(ConstraintId, &'a Search)>,
    searched: Vec<usize>,
    /// The mean weight of a measurement, which is the unit of temperatures and prices.
    unit: f64,
    rng: ChaCha8Rng,
    run: Run,
    /// The cheapest states that broke no law, and whether they are yet to be handed over.
    best: Option<(i64, Vec<Vec<Level>>, bool)>,
}

/// One cooling from start to end.
#[derive(Default)]
struct Run {
    number: usize,
    passes: usize,
    /// How many components have been visited, over all passes.
    visits: usize,
    /// The first temperature, in units.
    heat: f64,
    /// For each component, its [`Landscape::faults`] and the price of one.
    faults: Vec<u64>,
    prices: Vec<f64>,
    broken: i64,
    cost: i64,
}

impl<'a> Annealer<'a> {
    /// A search over the steady states with soft formulas among `searches`, if they are neither none nor too many.
    pub fn new(network: &'a Network, searches: impl Iterator<Item = (ConstraintId, &'a Search)>) -> Option<Self> {
        let is_steady = |search: &Search| {
            search.series.bound == Some(0)
                && search.series.waypoints[0].conjuncts().contains(&Formula::Atom(StateTest::Steady))
        };

        let searches = searches.filter(|(_, search)| !search.series.soft.is_empty() && is_steady(search)).collect_vec();
        (1..=MOST_STATES).contains(&searches.len()).then_some(())?;
        let genes = Gene::all(network, &searches.iter().map(|(_, search)| *search).collect_vec());
        let searched = genes.iter().positions(|gene| gene.is_searched).collect_vec();
        let weights = searches
            .iter()
            .flat_map(|(_, search)| search.series.soft.iter())
            .map(|soft| soft.weight.0 as f64)
            .collect_vec();
        let landscape = Landscape::new(genes, searches.len());
        let unit = weights.iter().sum::<f64>() / weights.len() as f64;
        let mut this = Self {
            landscape,
            searches,
            searched,
            unit,
            rng: ChaCha8Rng::seed_from_u64(0),
            run: Run::default(),
            best: None,
        };
        this.begin(0);
        (!this.searched.is_empty()).then_some(this)
    }

    /// The number of runs that have ended.
    pub fn runs(&self) -> usize {
        self.run.number
    }

    /// Searches for `time`, or until a run ends with better states than any before. Those come as the searches
    /// that start in them, each with its constraint.
    pub fn search(&mut self, time: Duration, budget: &Budget) -> Result<Option<Vec<(ConstraintId, Search)>>> {
        let mut scratch = Scratch::default();
        let pause = budget.now().saturating_add(time);
        while budget.now() <= pause {
            budget.spend(COMPARISON_COST * self.searches.len().pow(2))?;
            let pass = self.run.visits / self.searched.len();
            let gene = self.searched[self.run.visits % self.searched.len()];
            if pass >= self.run.passes + if self.run.broken > 0 { PASSES_TO_MEND } else { 0 } {
                let found = self.take_best();
                self.begin(self.run.number + 1);
                return Ok(found);
            }
            let progress = pass as f64 / self.run.passes as f64;
            self.reprice(gene, progress);
            let temperature = self.unit * self.run.heat * (0.025 / self.run.heat).powf(progress.min(1.0));
            for state in 0..self.searches.len() {
                self.try_move(gene, state, temperature, &mut scratch);
            }
            self.run.visits += 1;
        }
        Ok(None)
    }

    /// Every other run goes on from the best states, at a heat that keeps most of them.
    fn begin(&mut self, number: usize) {
        let landscape = &mut self.landscape;
        let best = self.best.as_ref().filter(|_| number % 2 == 1 && number > 4);
        let cells = (0..landscape.genes.len()).cartesian_product(0..self.searches.len());
        let mut cost = 0;
        for (gene, state) in cells {
            let level =
                best.map_or_else(|| landscape.genes[gene].measured(state), |(_, states, _)| states[state][gene]);
            landscape.set((gene, state, level));
            cost += landscape.genes[gene].costs[state][usize::from(level)] as i64;
        }
        let counts = |gene: &Gene<'_>| gene.is_searched || gene.as_leaf.is_some();
        let faults = (0..landscape.genes.len())
            .map(|at| if counts(&landscape.genes[at]) { landscape.faults(at) } else { 0 })
            .collect_vec();
        let broken = self.searched.iter().map(|&gene| faults[gene] as i64).sum();
        cost += faults.iter().sum::<u64>() as i64 - broken;
        let (heat, price) = if best.is_some() { (0.25, 1.0) } else { (1.0, 0.06) };
        let passes = (PASSES.0 << number.min(8)).min(PASSES.1);
        let prices = vec![price * self.unit; faults.len()];
        self.run = Run { number, passes, visits: 0, heat, faults, prices, broken, cost };
    }

    /// Towards the end of a run prices only rise, so that it ends with no broken law.
    fn reprice(&mut self, gene: usize, progress: f64) {
        let per_run: f64 = match (self.run.faults[gene] > 0, progress) {
            (true, 1.0..) => self.run.passes as f64,
            (true, 0.8..) => 60.0,
            (true, _) => 20.0,
            (false, 0.8..) => 0.0,
            (false, _) => -5.0,
        };
        self.run.prices[gene] =
            (self.run.prices[gene] * (per_run / self.run.passes as f64).exp()).max(0.01 * self.unit);
    }

    fn try_move(&mut self, gene: usize, state: usize, temperature: f64, scratch: &mut Scratch) {
        let (lowest, highest) = self.landscape.genes[gene].ranges[state];
        if lowest == highest {
            return;
        }
        let other = self.rng.random_range(lowest..highest);
        let mut added =
            self.change((gene, state, other + Level::from(other >= self.landscape.states[state][gene])), scratch);
        let mut broken = 0;
        let mut penalty = 0.0;
        let Scratch { undo, faults, .. } = scratch;
        for is_leaf in [false, true] {
            for &(changed, ..) in undo.iter() {
                let count = |gene: &Gene<'_>| if is_leaf { gene.leaves.len() } else { gene.readers.len() };
                for at in 0..count(&self.landscape.genes[changed]) {
                    let Gene { leaves, readers, .. } = &self.landscape.genes[changed];
                    let reader = if is_leaf { leaves[at] } else { readers[at] };
                    let now = self.landscape.faults(reader);
                    let before = std::mem::replace(&mut self.run.faults[reader], now);
                    if now != before {
                        faults.push((reader, before));
                        let more = now as i64 - before as i64;
                        *if is_leaf { &mut added } else { &mut broken } += more;
                        penalty += if is_leaf { 0.0 } else { more as f64 * self.run.prices[reader] };
                    }
                }
            }
        }
        if added as f64 + penalty > -temperature * self.rng.random::<f64>().ln() {
            for &change in undo.iter().rev() {
                self.landscape.set(change);
            }
            for &(reader, before) in faults.iter() {
                self.run.faults[reader] = before;
            }
        } else {
            self.run.cost += added;
            self.run.broken += broken;
        }
        undo.clear();
        faults.clear();
        if self.run.broken == 0 && self.best.as_ref().is_none_or(|(best, ..)| self.run.cost < *best) {
            self.best = Some((self.run.cost, self.landscape.states.clone(), true));
        }
    }

    /// Makes the `first` change, and perhaps some that mend what it breaks. Gives what they add to the cost of their
    /// cells.
    fn change(&mut self, first: Change, Scratch { undo, unchecked, mends, .. }: &mut Scratch) -> i64 {
        let landscape = &mut self.landscape;
        let rng = &mut self.rng;
        let mut added = 0;
        let most = if rng.random_bool(0.3) { rng.random_range(1..=MOST_MENDS) } else { 0 };
        let mut next = Some(first);
        unchecked.clear();
        while let Some(change) = next.take() {
            added += landscape.price(change);
            undo.push(landscape.set(change));
            if undo.len() > most {
                break;
            }
            unchecked.extend(landscape.genes[change.0].readers.iter().rev());
            while next.is_none()
                && let Some(gene) = unchecked.pop()
            {
                let faults = landscape.faults(gene);
                if faults == 0 || faults <= self.run.faults[gene] && gene != first.0 {
                    continue;
                }
                let nth = rng.random_range(0..faults) as usize;
                let is_open = |&(gene, state, level): &Change| {
                    let (lowest, highest) = landscape.genes[gene].ranges[state];
                    (lowest..=highest).contains(&level) && undo.iter().all(|done| (done.0, done.1) != (gene, state))
                };
                let upstream_first = rng.random_bool(0.3);
                for upstream in [upstream_first, !upstream_first] {
                    landscape.mends(gene, nth, upstream, mends);
                    mends.retain(is_open);
                    if !mends.is_empty() {
                        let turn = rng.random_range(0..mends.len());
                        mends.rotate_left(turn);
                        next = mends
                            .iter()
                            .copied()
                            .take(if rng.random_bool(0.9) { usize::MAX } else { 1 })
                            .min_by_key(|&it| landscape.price(it));
                        unchecked.push(gene);
                        break;
                    }
                }
            }
        }
        added
    }

    fn take_best(&mut self) -> Option<Vec<(ConstraintId, Search)>> {
        let (_, states, is_new) = self.best.as_mut()?;
        std::mem::take(is_new).then_some(())?;
        let landscape = &mut self.landscape;
        let mut searches = self.searches.iter().map(|&(id, search)| (id, search.clone())).collect_vec();
        for (&gene, state) in self.searched.iter().cartesian_product(0..states.len()) {
            landscape.set((gene, state, states[state][gene]));
            searches[state].1.scenario.start[gene] = Some(states[state][gene]);
        }
        for leaf in landscape.genes.iter().positions(|gene| gene.as_leaf.is_some()).collect_vec() {
            let overruled = landscape.overruled(leaf);
            for state in landscape.genes[leaf].is_exempt.iter().positions(|is_exempt| !is_exempt) {
                searches[state].1.scenario.start[leaf] =
                    Some(states[state][leaf] ^ Level::from(overruled.contains(&state)));
            }
        }
        Some(searches)
    }
}

/// The buffers of a move.
#[derive(Default)]
struct Scratch {
    undo: Vec<Change>,
    /// The components whose faults it has changed, with what those were.
    faults: Vec<(usize, u64)>,
    /// The components whose laws it may have broken.
    unchecked: Vec<usize>,
    mends: Vec<Change>,
}
