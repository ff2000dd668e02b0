//! The levels of all components in some steady states, with what they cost and where no rule could keep them steady.
//!
//! An ordered pair of states is a bit. A side of a threshold *parts* the pairs whose first state alone is on it. An
//! unknown rule fits the states exactly if each pair in which its component is higher is parted by one of its sides.

use super::cover::Cover;
use super::genes::{Gene, Law, Side};
use crate::model::Level;

/// A component, a state, and a level for it there.
pub(super) type Change = (usize, usize, Level);

pub(super) struct Landscape<'a> {
    pub genes: Vec<Gene<'a>>,
    pub states: Vec<Vec<Level>>,
    /// The words that a set of pairs takes.
    words: usize,
    /// For each component, where its sides begin in `parted`.
    first_side: Vec<usize>,
    parted: Vec<u64>,
    /// For each component, the pairs to which its law applies.
    bound: Vec<u64>,
    /// The pairs that break the unknown law that was last looked at.
    unparted: Vec<u64>,
    cover: Cover,
}

fn pairs(set: &[u64], states: usize) -> impl Iterator<Item = (usize, usize)> {
    let ones = |(word, &bits): (usize, &u64)| {
        let rest = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
        rest.take_while(|&bits| bits != 0).map(move |bits| 64 * word + bits.trailing_zeros() as usize)
    };
    set.iter().enumerate().flat_map(ones).map(move |pair| (pair / states, pair % states))
}

impl<'a> Landscape<'a> {
    /// All levels are 0 at first.
    pub fn new(genes: Vec<Gene<'a>>, count: usize) -> Self {
        let words = (count * count).div_ceil(64);
        let mut first_side = Vec::new();
        let mut sides = 0;
        let mut bound = vec![0; genes.len() * words];
        for (at, gene) in genes.iter().enumerate() {
            first_side.push(sides);
            sides += 2 * usize::from(gene.max);
            for pair in (0..count * count).filter(|pair| !gene.is_exempt[pair / count] && !gene.is_exempt[pair % count])
            {
                bound[at * words + pair / 64] |= 1 << (pair % 64);
            }
        }
        let parted = vec![0; sides * words];
        let unparted = vec![0; words];
        let states = vec![vec![0; genes.len()]; count];
        Self { genes, states, words, first_side, parted, bound, unparted, cover: Cover::default() }
    }

    fn start_of(&self, (gene, threshold, high): Side) -> usize {
        (self.first_side[gene] + 2 * usize::from(threshold - 1) + usize::from(high)) * self.words
    }

    /// What a change would add to the weight of the overruled measurements of its component.
    pub fn price(&self, (gene, state, level): Change) -> i64 {
        let costs = &self.genes[gene].costs[state];
        costs[usize::from(level)] as i64 - costs[usize::from(self.states[state][gene])] as i64
    }

    /// Makes a change, and gives the one that undoes it.
    pub fn set(&mut self, (gene, state, level): Change) -> Change {
        let count = self.states.len();
        let before = std::mem::replace(&mut self.states[state][gene], level);
        for threshold in level.min(before) + 1..=level.max(before) {
            let [low, high] = [false, true].map(|high| self.start_of((gene, threshold, high)));
            for other in 0..count {
                let own = level >= threshold;
                let theirs = self.states[other][gene] >= threshold;
                let forth = state * count + other;
                let back = other * count + state;
                let above = own && !theirs;
                let below = theirs && !own;
                for (side, pair, is_parted) in
                    [(high, forth, above), (high, back, below), (low, forth, below), (low, back, above)]
                {
                    let word = &mut self.parted[side + pair / 64];
                    *word = *word & !(1 << (pair % 64)) | u64::from(is_parted) << (pair % 64);
                }
            }
        }
        (gene, state, before)
    }

    /// For a leaf what it costs. For another component, in how many states or pairs of them its law is broken.
    pub fn faults(&mut self, gene: usize) -> u64 {
        let Gene { law, max, as_leaf, .. } = &self.genes[gene];
        let Law::Unknown(sides) = law else { return self.steps(gene).count() as u64 };
        let mut faults = 0;
        for word in 0..self.words {
            let higher = (1..=*max).fold(0, |all, level| all | self.parted[self.start_of((gene, level, true)) + word]);
            let mut left = higher & self.bound[gene * self.words + word];
            for &side in sides {
                if left == 0 {
                    break;
                }
                left &= !self.parted[self.start_of(side) + word];
            }
            self.unparted[word] = left;
            faults += u64::from(left.count_ones());
        }
        let Some(weights) = as_leaf.as_ref().filter(|_| faults > 0) else { return faults };
        self.cover.weight(pairs(&self.unparted, self.states.len()), weights)
    }

    /// The changes that a known rule asks for.
    fn steps(&self, gene: usize) -> impl Iterator<Item = Change> {
        let rule = if let Law::Known(rule) = self.genes[gene].law { Some(rule) } else { None };
        let states = self.states.iter().enumerate().filter(move |(at, _)| !self.genes[gene].is_exempt[*at]);
        states.filter_map(move |(at, state)| {
            Some((gene, at, rule?.target(state))).filter(|&(.., target)| target != state[gene])
        })
    }

    /// Fills `mends` with the changes that would each mend the `nth` of the faults that were just found: those of the
    /// component itself, or if `upstream`, those of its regulators.
    pub fn mends(&self, gene: usize, nth: usize, upstream: bool, mends: &mut Vec<Change>) {
        mends.clear();
        let Law::Unknown(sides) = &self.genes[gene].law else { return mends.extend(self.steps(gene).nth(nth)) };
        let Some((higher, lower)) = pairs(&self.unparted, self.states.len()).nth(nth) else { return };
        if !upstream {
            return mends.extend([(gene, higher, self.states[lower][gene]), (gene, lower, self.states[higher][gene])]);
        }
        for &(regulator, threshold, high) in sides.iter().filter(|(regulator, ..)| *regulator != gene) {
            let (on, off) = if high { (threshold, threshold - 1) } else { (threshold - 1, threshold) };
            match [higher, lower].map(|state| (self.states[state][regulator] >= threshold) == high) {
                [true, true] => mends.push((regulator, lower, off)),
                [false, false] => mends.push((regulator, higher, on)),
                _ => {}
            }
        }
    }

    /// The states in which a leaf's measurement is overruled.
    pub fn overruled(&mut self, leaf: usize) -> Vec<usize> {
        if self.faults(leaf) == 0 { Vec::new() } else { self.cover.vertices().collect() }
    }
}
