//! A drawn table. It is a member of a pool seen through one of the grid's symmetries, so a draw copies no cell.

use std::sync::Arc;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::lattice::{Grid, Pool, mask};
use crate::model::{ComponentId, Level, LevelRange, Sign, Table, Unknown};

/// Over a range of levels, regulators with no sign are tried in at most so many contexts.
const MOST_CONTEXTS_TRIED: usize = 64;
/// Steps of this prime visit every cell once, and soon come to the middle of a grid, where a table changes.
const SCATTER: usize = 1_000_003;

pub(super) struct DrawnTable {
    words: Arc<[u64]>,
    first_cell: usize,
    /// For each regulator, the distance between the cells of two of its values, and whether those run backwards.
    axes: Vec<(usize, bool)>,
    /// Whether the target is the number of cells that are not set.
    is_complemented: bool,
}

/// The tables of one component that keep to its signs.
pub(super) struct SignedTables {
    /// The positions of the regulators in the order of the grid's sides, in groups that may change places.
    groups: Vec<Vec<usize>>,
    pub grid: Grid,
}

impl SignedTables {
    pub fn new(unknown: &Unknown) -> Self {
        let kind = |&at: &usize| (unknown.regulators[at].sign.is_none(), unknown.regulators[at].value_count());
        let sorted = (0..unknown.regulators.len()).sorted_by_key(kind).collect_vec();
        let sides = |is_free| sorted.iter().map(kind).filter(move |kind| kind.0 == is_free).map(|kind| kind.1);
        let grid = Grid {
            ordered: [unknown.max.into()].into_iter().chain(sides(false)).collect(),
            free: sides(true).collect(),
        };
        Self { groups: sorted.chunk_by(|one, next| kind(one) == kind(next)).map(<[usize]>::to_vec).collect(), grid }
    }

    pub fn draw(&self, unknown: &Unknown, pool: &Pool, rng: &mut ChaCha8Rng) -> DrawnTable {
        let is_complemented = rng.random();
        let mut axes = vec![(0, false); unknown.regulators.len()];
        let mut stride = usize::from(unknown.max);
        for group in &self.groups {
            let mut group = group.clone();
            group.shuffle(rng);
            for at in group {
                let regulator = &unknown.regulators[at];
                axes[at] = (
                    stride,
                    regulator.sign.map_or_else(|| rng.random(), |sign| (sign == Sign::Negative) != is_complemented),
                );
                stride *= regulator.value_count();
            }
        }
        let member = rng.random_range(0..pool.words.len() / pool.words_each);
        DrawnTable { words: pool.words.clone(), first_cell: 64 * member * pool.words_each, axes, is_complemented }
    }
}

impl DrawnTable {
    /// `targets` has a level for each context of `table`.
    pub fn of(table: &Table, targets: &[Level]) -> Self {
        let max = usize::from(table.max);
        let words = mask(targets.len() * max, |cell| cell % max < usize::from(targets[cell / max])).into();
        let axes = table.regulators.iter().map(|regulator| (regulator.stride * max, false)).collect();
        Self { words, first_cell: 0, axes, is_complemented: false }
    }

    fn is_set(&self, cell: usize) -> bool {
        let cell = self.first_cell + cell;
        (self.words[cell / 64] >> (cell % 64) & 1 == 1) != self.is_complemented
    }

    fn level_at(&self, unknown: &Unknown, first: usize) -> Level {
        (first..first + usize::from(unknown.max)).filter(|&cell| self.is_set(cell)).count() as Level
    }

    /// The `highest` or else the lowest target while each regulator is in its `range`, or a level beyond that.
    pub fn extreme(&self, unknown: &Unknown, range: impl Fn(ComponentId) -> LevelRange, highest: bool) -> Level {
        let mut first = 0;
        let mut open = Vec::new();
        for (regulator, &(stride, is_backwards)) in unknown.regulators.iter().zip(&self.axes) {
            let (low, high) = regulator.values_of(range(regulator.component));
            let value = match regulator.sign {
                Some(sign) if (sign == Sign::Positive) == highest => high,
                Some(_) => low,
                None => {
                    if low < high {
                        open.push((stride, high - low + 1));
                    }
                    if is_backwards { high } else { low }
                }
            };
            first += stride * if is_backwards { regulator.thresholds.len() - value } else { value };
        }
        let utmost = if highest { unknown.max } else { 0 };
        let mut extreme = self.level_at(unknown, first);
        for context in 1..open.iter().fold(1, |contexts: usize, (_, values)| contexts.saturating_mul(*values)) {
            if extreme == utmost || context > MOST_CONTEXTS_TRIED {
                return utmost;
            }
            let (cell, _) = open.iter().fold((first, context), |(cell, rest), (stride, values)| {
                (cell + rest % values * stride, rest / values)
            });
            let level = self.level_at(unknown, cell);
            extreme = if highest { extreme.max(level) } else { extreme.min(level) };
        }
        extreme
    }

    /// Whether raising the regulator at position `at` somewhere `raises` the target, or else lowers it.
    pub fn acts(&self, unknown: &Unknown, at: usize, raises: bool) -> bool {
        let regulator = &unknown.regulators[at];
        let (stride, is_backwards) = self.axes[at];
        let cells =
            unknown.regulators.iter().map(|each| each.value_count()).product::<usize>() * usize::from(unknown.max);
        let rises = raises != is_backwards;
        let shows = |cell: usize| {
            cell / stride % regulator.value_count() < regulator.thresholds.len()
                && self.is_set(cell) != rises
                && self.is_set(cell + stride) == rises
        };
        regulator.directions().contains(&raises) && (0..cells).any(|step| shows(step * SCATTER % cells))
    }
}
