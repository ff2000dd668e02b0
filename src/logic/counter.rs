//! A cap on the number of true literals: a totaliser whose inputs can grow.
//!
//! The inputs come in chains, in which a literal is true only if those before it are.

use super::cnf::{Cnf, FALSE, Lit, TRUE};

/// A binary tree in which each node counts, in unary, the true literals of the chains below it.
pub(crate) struct Counter {
    cap: usize,
    /// Node `n` has the children `2n` and `2n + 1`; the leaves are the second half.
    counts: Vec<Vec<Lit>>,
    /// For each inner node, how long its children's counts were when its clauses were last added.
    summed: Vec<(usize, usize)>,
}

impl Counter {
    pub fn new(chains: usize, cap: usize) -> Self {
        Self { cap, counts: vec![Vec::new(); 2 * chains], summed: vec![(0, 0); chains] }
    }

    /// Adds a literal to the end of a chain.
    pub fn push(&mut self, chain: usize, taken: Lit) {
        self.counts[self.summed.len() + chain].push(taken);
    }

    /// Adds the clauses for the literals pushed since the last call.
    pub fn update(&mut self, cnf: &mut Cnf) {
        for node in (1..self.summed.len()).rev() {
            let lengths = (self.counts[2 * node].len(), self.counts[2 * node + 1].len());
            let summed = std::mem::replace(&mut self.summed[node], lengths);
            // Nothing reads the root's count, so it needs only the clauses that forbid too many.
            let length = if node == 1 { 0 } else { self.cap.min(lengths.0 + lengths.1) };
            self.counts[node].resize_with(length, || cnf.fresh());
            let at_least = |node: usize, count: usize| match count {
                0 => TRUE,
                _ if count > self.cap => FALSE,
                _ => self.counts[node].get(count - 1).copied().unwrap_or(TRUE),
            };
            for left in 0..=lengths.0 {
                let new = (0..=lengths.1.min(self.cap + 1 - left)).filter(|&right| left > summed.0 || right > summed.1);
                for right in new {
                    cnf.add(&[-at_least(2 * node, left), -at_least(2 * node + 1, right), at_least(node, left + right)]);
                }
            }
        }
    }
}
