//! The parameters of an unknown component: one for each context.
//!
//! A parametrisation is a flat list of levels, in which each table has a stretch of its own.

use std::ops::Range;

use super::{ComponentId, Level, Sign};

/// An influence, seen from the table of its target.
#[derive(Clone, Debug)]
pub(crate) struct Regulator {
    pub component: ComponentId,
    pub sign: Option<Sign>,
    pub observable: bool,
    /// The levels at which the context value goes up by one.
    pub thresholds: Vec<Level>,
    pub max: Level,
    /// The distance between two parameters whose contexts differ by one value of this regulator.
    pub stride: usize,
}

impl Regulator {
    pub fn value_count(&self) -> usize {
        self.thresholds.len() + 1
    }

    /// The context value in which `level` falls.
    pub fn value_of(&self, level: Level) -> usize {
        self.thresholds.iter().filter(|&&threshold| threshold <= level).count()
    }

    /// The context values in which the two ends of a range of levels fall.
    pub fn values_of(&self, (lowest, highest): (Level, Level)) -> (usize, usize) {
        (self.value_of(lowest), self.value_of(highest))
    }

    /// The lowest and the highest level of a context value.
    pub fn levels_of(&self, value: usize) -> (Level, Level) {
        let lowest = value.checked_sub(1).map_or(0, |below| self.thresholds[below]);
        (lowest, self.thresholds.get(value).map_or(self.max, |next| next - 1))
    }

    /// This regulator's value in the context at position `context` of the table.
    pub fn value_in(&self, context: usize) -> usize {
        context / self.stride % self.value_count()
    }
}

/// Contexts are in lexicographic order, the first regulator changing slowest.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub component: ComponentId,
    pub max: Level,
    /// In the order of the model's components.
    pub regulators: Vec<Regulator>,
    /// Where the table stands in a parametrisation.
    pub parameters: Range<usize>,
}

impl Table {
    pub fn context_count(&self) -> usize {
        self.parameters.len()
    }

    /// Each regulator with the lowest level that it has in `context`.
    pub fn levels_in(&self, context: usize) -> impl Iterator<Item = (ComponentId, Level)> {
        self.regulators.iter().map(move |each| (each.component, each.levels_of(each.value_in(context)).0))
    }

    /// The parameter that gives the target in `state`.
    pub fn parameter_in(&self, state: &[Level]) -> usize {
        let offset = |regulator: &Regulator| regulator.value_of(state[regulator.component]) * regulator.stride;
        self.parameters.start + self.regulators.iter().map(offset).sum::<usize>()
    }

    /// The pairs of contexts that differ by one value of `regulator`, the lower value first.
    pub fn neighbours(&self, regulator: &Regulator) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (stride, block) = (regulator.stride, regulator.stride * regulator.value_count());
        let blocks = (0..self.context_count()).step_by(block);
        blocks.flat_map(move |start| (start..start + block - stride).map(move |low| (low, low + stride)))
    }

    /// The pairs of neighbouring contexts whose first target the signs keep at or below the second.
    pub fn ordered_pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.regulators.iter().filter(|regulator| regulator.sign.is_some()).flat_map(|regulator| {
            let positive = regulator.sign == Some(Sign::Positive);
            self.neighbours(regulator).map(move |(low, high)| if positive { (low, high) } else { (high, low) })
        })
    }

    /// The contexts that can occur while each regulator is in the range of levels that `levels` gives it.
    pub fn contexts_within(&self, levels: impl Fn(ComponentId) -> (Level, Level)) -> Vec<usize> {
        self.contexts_spanning(self.regulators.iter().map(|regulator| regulator.values_of(levels(regulator.component))))
    }

    /// The contexts in which each regulator has a value from the first to the second of its span.
    pub fn contexts_spanning(&self, spans: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
        self.regulators.iter().zip(spans).fold(vec![0], |contexts, (regulator, (lowest, highest))| {
            let extend = |context| (lowest..=highest).map(move |value| context + value * regulator.stride);
            contexts.into_iter().flat_map(extend).collect()
        })
    }
}
