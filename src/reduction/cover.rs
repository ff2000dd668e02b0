//! Regulation cover sets, by the paper's Algorithm 1.
//!
//! A cover set of a change is a set of partial regulator states that hold no state in which the change
//! is disabled, and that between them spell out every regulator's value in every state that enables it.
//! The algorithm takes the enabling state with the fewest ways left to be covered (its *weight*), covers
//! it with partial states that have as many wildcards as will do, and retires all that contain it.
//!
//! Where the pseudocode is loose: an extension set holds only partial states that contain the state
//! being covered, as the worked example shows; the loop ends when no enabling state is left; ties go
//! to the lexicographically first state; and the one, empty, state of a component with no regulators
//! must be covered too.

use std::sync::{Arc, Mutex};

use itertools::Itertools;
use rustc_hash::FxHashMap;

/// A context value for each regulator, or `None` for the wildcard.
pub(super) type PartialState = Vec<Option<u8>>;

/// Beyond this many partial states the enabling states are their own cover set, as the paper allows.
const MAX_PARTIAL_STATES: usize = 20_000;

/// For each regulator its number of context values, and for each context whether it enables the change.
type Request = (Vec<usize>, Vec<bool>);

/// Remembers cover sets, since most components have the shape of another.
#[derive(Default)]
pub(crate) struct CoverSets(Mutex<FxHashMap<Request, Arc<[PartialState]>>>);

impl CoverSets {
    pub(super) fn get(&self, value_counts: Vec<usize>, enabling: Vec<bool>) -> Arc<[PartialState]> {
        let mut known = self.0.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let entry = known.entry((value_counts, enabling));
        entry.or_insert_with_key(|(value_counts, enabling)| cover_set(value_counts, enabling).into()).clone()
    }
}

pub(super) fn cover_set(value_counts: &[usize], enabling: &[bool]) -> Vec<PartialState> {
    let states = value_counts.iter().map(|&count| 0..count).multi_cartesian_product();
    let enabling_states = states.zip(enabling).filter_map(|(state, &enables)| enables.then_some(state));
    let Some(lattice) = Lattice::new(value_counts) else {
        return enabling_states.map(|state| state.into_iter().map(|value| Some(value as u8)).collect()).collect();
    };
    let mut uncovered: Vec<_> = enabling_states.map(|state| lattice.widenings(&state)).collect();
    let enabled = lattice.enabled(uncovered.iter().map(|widenings| widenings[0]));
    let mut removed = vec![false; lattice.size];
    let mut chosen = vec![false; lattice.size];
    let regulators = value_counts.len();
    let every_regulator = (1 << regulators) - 1;

    // The paper's weight, times the number of regulators plus one to keep it whole.
    let weight = |widenings: &[usize], removed: &[bool]| -> usize {
        let edges = (0..regulators).map(|regulator| widenings[1 << regulator]).filter(|&partial| enabled[partial]);
        edges.map(|partial| if removed[partial] { 1 } else { regulators + 2 }).sum()
    };
    while let Some(lightest) = uncovered.iter().position_min_by_key(|widenings| weight(widenings, &removed)) {
        let widenings = uncovered.remove(lightest);
        let covers = |extension: &[usize]| {
            let earlier = (0..widenings.len()).filter(|&wild| chosen[widenings[wild]]);
            let spelled = earlier.chain(extension.iter().copied()).map(|wild| !wild & every_regulator);
            spelled.reduce(|a, b| a | b) == Some(every_regulator)
        };
        let with_wildcards = |count: usize| {
            let usable = |wild: usize| enabled[widenings[wild]] && !removed[widenings[wild]];
            (0..widenings.len()).filter(|&wild| wild.count_ones() as usize == count && usable(wild)).collect()
        };
        let mut candidates = [Vec::new()].into_iter().chain((0..regulators.max(1)).rev().map(with_wildcards));
        for wild in candidates.find(|extension| covers(extension)).unwrap_or_default() {
            chosen[widenings[wild]] = true;
        }
        for &partial in &widenings {
            removed[partial] = true;
        }
    }
    chosen.iter().positions(|&chosen| chosen).map(|partial| lattice.spell(partial)).collect()
}

/// Numbers the partial states. The wildcard is the digit after a regulator's last value.
struct Lattice<'a> {
    value_counts: &'a [usize],
    strides: Vec<usize>,
    size: usize,
}

impl<'a> Lattice<'a> {
    fn new(value_counts: &'a [usize]) -> Option<Self> {
        let mut strides = vec![0; value_counts.len()];
        let mut size = 1;
        for (stride, count) in strides.iter_mut().zip(value_counts).rev() {
            *stride = size;
            size = Some(size * (count + 1)).filter(|&size| size <= MAX_PARTIAL_STATES)?;
        }
        Some(Self { value_counts, strides, size })
    }

    fn axes(&self) -> impl Iterator<Item = (usize, usize)> {
        self.value_counts.iter().copied().zip(self.strides.iter().copied())
    }

    /// The partial states that contain `state`, indexed by the bit set of their wildcards.
    fn widenings(&self, state: &[usize]) -> Vec<usize> {
        let mut widenings: Vec<usize> =
            vec![state.iter().zip(&self.strides).map(|(value, stride)| value * stride).sum()];
        for ((count, stride), value) in self.axes().zip(state) {
            let wider: Vec<usize> = widenings.iter().map(|partial| partial + (count - value) * stride).collect();
            widenings.extend(wider);
        }
        widenings
    }

    /// For each partial state, whether all states in it are among `enabling`.
    fn enabled(&self, enabling: impl Iterator<Item = usize>) -> Vec<bool> {
        let mut enabled = vec![false; self.size];
        for state in enabling {
            enabled[state] = true;
        }
        for partial in 0..self.size {
            if let Some((count, stride)) = self.axes().find(|(count, stride)| partial / stride % (count + 1) == *count)
            {
                enabled[partial] = (1..=count).all(|back| enabled[partial - back * stride]);
            }
        }
        enabled
    }

    fn spell(&self, partial: usize) -> PartialState {
        let value =
            |(count, stride): (usize, usize)| Some(partial / stride % (count + 1)).filter(|&value| value < count);
        self.axes().map(|axis| value(axis).map(|value| value as u8)).collect()
    }
}
