//! Uniform draws of the tables that keep to some signs.
//!
//! Such a table is an up-set of a grid of *cells*: the target in a context is the number of its cells that are set, and
//! a cell is set wherever the one before it is, along the levels and along each signed regulator. Where these sets are
//! few, they are all listed. Otherwise each is the end of a heat-bath chain of its own (Glauber dynamics), which
//! redraws every other cell at once, 64 to a word.
//!
//! With many regulators nearly all tables change near the middle of the grid (Korshunov, 1981). A chain would take
//! ages to get there from elsewhere, or from one of two middle layers to the other, so it begins at one of them.

use std::sync::Arc;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::base::{Budget, Result};

const MOST_LISTED: usize = 8192;
/// Times the square of the grid's longest side. The tests hold this against exact counts.
const SWEEPS: usize = 6;
/// In cells times the square of the longest side. It allows 21 Boolean regulators.
const MOST_WORK: usize = 1 << 23;
/// The cells that a pool has for each draw. A larger table has so many symmetries that few members will do.
const CELLS_FOR_EACH_DRAW: usize = 512;
const FEWEST_MEMBERS: usize = 8;

/// The sides of a grid. Along the first one the position of a cell changes fastest.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Grid {
    /// The highest level, and then the number of values of each signed regulator.
    pub ordered: Vec<usize>,
    /// The same for the regulators with no sign. Each choice of their values is a *slice*.
    pub free: Vec<usize>,
}

/// Up-sets of one grid, each of which begins at a word of its own.
pub(super) struct Pool {
    pub words: Arc<[u64]>,
    pub words_each: usize,
}

/// One ordered side, as masks over the cells.
struct Axis {
    stride: usize,
    has_previous: Vec<u64>,
    has_next: Vec<u64>,
}

impl Grid {
    pub fn cells(&self) -> usize {
        self.ordered.iter().chain(&self.free).fold(1, |cells, &side| cells.saturating_mul(side))
    }

    fn longest_side(&self) -> usize {
        self.ordered.iter().copied().max().unwrap_or(1)
    }

    pub fn is_in_reach(&self) -> bool {
        self.cells().saturating_mul(self.longest_side().max(2).pow(2)) <= MOST_WORK
    }

    /// A pool that is large enough for so many `draws`.
    pub fn pool(&self, draws: usize, rng: &mut ChaCha8Rng, budget: &Budget) -> Result<Pool> {
        let sampler = HeatBath::new(self);
        if let Some(all) = sampler.all_sets() {
            return Ok(Pool { words: all.into(), words_each: 1 });
        }
        let words_each = self.cells().div_ceil(64);
        let mut words = Vec::new();
        for _ in 0..(draws * CELLS_FOR_EACH_DRAW / (64 * words_each)).max(FEWEST_MEMBERS) {
            budget.check()?;
            words.extend(sampler.draw(rng));
        }
        Ok(Pool { words: words.into(), words_each })
    }
}

struct HeatBath<'a> {
    grid: &'a Grid,
    axes: Vec<Axis>,
    /// The cells whose ordered coordinates have an even sum, and the others. No two of one class are neighbours.
    classes: [Vec<u64>; 2],
    /// For the lower and for the upper middle layer: the cells above it, and those in it.
    middles: [[Vec<u64>; 2]; 2],
}

impl<'a> HeatBath<'a> {
    fn new(grid: &'a Grid) -> Self {
        let cells = grid.cells();
        let mut ranks = vec![0; cells];
        let mut axes = Vec::new();
        let mut stride = 1;
        for &side in grid.ordered.iter().filter(|&&side| side > 1) {
            let coordinates: Vec<_> =
                (0..side).flat_map(|at| std::iter::repeat_n(at as u8, stride)).cycle().take(cells).collect();
            for (rank, &at) in ranks.iter_mut().zip(&coordinates) {
                *rank += usize::from(at);
            }
            let has_previous = mask(cells, |cell| coordinates[cell] > 0);
            let has_next = mask(cells, |cell| usize::from(coordinates[cell]) + 1 < side);
            axes.push(Axis { stride, has_previous, has_next });
            stride *= side;
        }
        let top: usize = grid.ordered.iter().map(|side| side - 1).sum();
        let classes = [0, 1].map(|parity| mask(cells, |cell| ranks[cell] % 2 == parity));
        let middles = [top / 2, top.div_ceil(2)]
            .map(|middle| [mask(cells, |cell| ranks[cell] > middle), mask(cells, |cell| ranks[cell] == middle)]);
        Self { grid, axes, classes, middles }
    }

    fn all_sets(&self) -> Option<Vec<u64>> {
        let mut sets = vec![0u64];
        for cell in 0..Some(self.grid.cells()).filter(|&cells| cells <= 64)? {
            let with_previous = self.axes.iter().filter(|axis| axis.has_previous[0] >> cell & 1 == 1);
            let previous = with_previous.fold(0, |all, axis| all | 1u64 << (cell - axis.stride));
            let without: Vec<_> = sets.iter().copied().filter(|set| set & previous == 0).collect();
            sets = sets.into_iter().map(|set| set | 1 << cell).chain(without).collect();
            if sets.len() > MOST_LISTED {
                return None;
            }
        }
        Some(sets)
    }

    fn draw(&self, rng: &mut ChaCha8Rng) -> Vec<u64> {
        let cells = self.grid.cells();
        let slice: usize = self.grid.ordered.iter().product();
        let mut takes_upper = vec![0u64; cells.div_ceil(64)];
        for first in (0..cells).step_by(slice).filter(|_| slice > 1 && rng.random()) {
            for cell in first..first + slice {
                takes_upper[cell / 64] |= 1 << (cell % 64);
            }
        }
        let start = |(word, upper): (usize, &u64)| {
            let coins: u64 = rng.random();
            let [low, high] = self.middles.each_ref().map(|[above, within]| above[word] | within[word] & coins);
            low & !upper | high & upper
        };
        let mut set: Vec<_> = takes_upper.iter().enumerate().map(start).collect();
        let sweeps = if self.axes.is_empty() { 0 } else { SWEEPS * self.grid.longest_side().pow(2) };
        for class in self.classes.iter().cycle().take(2 * sweeps) {
            for word in 0..set.len() {
                let mut forced = 0;
                let mut allowed = u64::MAX;
                for axis in &self.axes {
                    forced |= shifted(&set, word, -(axis.stride as isize)) & axis.has_previous[word];
                    allowed &= shifted(&set, word, axis.stride as isize) | !axis.has_next[word];
                }
                set[word] = set[word] & !class[word] | class[word] & (forced | allowed & rng.random::<u64>());
            }
        }
        set
    }
}

pub(super) fn mask(cells: usize, is_set: impl Fn(usize) -> bool) -> Vec<u64> {
    let word = |first: usize| {
        (first..cells.min(first + 64)).fold(0, |word, cell| word | u64::from(is_set(cell)) << (cell - first))
    };
    (0..cells).step_by(64).map(word).collect()
}

/// For each cell of a `word`, the one that is `distance` further on. Outside the set that is 0.
fn shifted(set: &[u64], word: usize, distance: isize) -> u64 {
    let at = |word: isize| set.get(word as usize).copied().unwrap_or(0);
    let first = word as isize + distance.div_euclid(64);
    ((u128::from(at(first + 1)) << 64 | u128::from(at(first))) >> distance.rem_euclid(64)) as u64
}
