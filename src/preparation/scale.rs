//! Bringing values onto a logarithmic scale, on which a gene's modes are about equally wide.

use itertools::Itertools;
use serde::Serialize;

use crate::base::{Argument, Place, Result, refuse};
use crate::format::Expression;

/// With fewer genes, a cell's total says more of their expression than of how deeply it was read.
const FEWEST_GENES_FOR_TOTALS: usize = 200;
/// Whole numbers up to this may be levels, and any number up to the next may be a logarithm.
const HIGHEST_LEVEL: f32 = 4.0;
const HIGHEST_LOGARITHM: f32 = 50.0;

/// What expression values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Scale {
    /// Raw counts. Each cell is scaled to the median total, and then taken as log(1 + x).
    Counts,
    /// Amounts that are normalised already, such as TPM. They are taken as log(1 + x).
    Linear,
    /// Logarithms, or anything else that is to be taken as it is.
    Log,
}

pub(super) struct Scaling {
    pub scale: Scale,
    /// For each cell.
    factors: Vec<f32>,
}

impl Scaling {
    pub fn new(data: &Expression, given: Option<Scale>) -> Result<Self> {
        let mut lowest = 0f32;
        let mut highest = 0f32;
        let mut are_whole = true;
        for &(_, value) in data.values.iter().flatten().flatten().filter(|(_, value)| !value.is_nan()) {
            lowest = lowest.min(value);
            highest = highest.max(value);
            are_whole &= value == (value as i64) as f32;
        }
        let has_totals = data.genes.len() >= FEWEST_GENES_FOR_TOTALS;
        let scale = given.unwrap_or(match highest {
            _ if lowest < 0.0 => Scale::Log,
            _ if are_whole && has_totals && highest > 1.0 => Scale::Counts,
            _ if are_whole && highest > HIGHEST_LEVEL || highest > HIGHEST_LOGARITHM => Scale::Linear,
            _ => Scale::Log,
        });
        if scale != Scale::Log && lowest < 0.0 {
            refuse!(&Place::of(Argument::Scale), "{} has values below 0, which have no logarithm", data.place.name());
        }
        let totals = data.totals.iter().copied().filter(|&total| total > 0.0).sorted_by(f64::total_cmp).collect_vec();
        let factor = |&total: &f64| {
            if scale == Scale::Counts && total > 0.0 { (totals[totals.len() / 2] / total) as f32 } else { 1.0 }
        };
        Ok(Self { scale, factors: data.totals.iter().map(factor).collect() })
    }

    /// One gene's values on the new scale, with those of one cell added up.
    pub fn apply(&self, values: &[(u32, f32)]) -> Vec<(u32, f32)> {
        let add = |one: (u32, f32), next: (u32, f32)| {
            if one.0 == next.0 { Ok((one.0, one.1 + next.1)) } else { Err((one, next)) }
        };
        let scaled = |(cell, value): (u32, f32)| match self.scale {
            Scale::Counts | Scale::Linear => (cell, (value * self.factors[cell as usize]).ln_1p()),
            Scale::Log => (cell, value),
        };
        values.iter().copied().sorted_by_key(|(cell, _)| *cell).coalesce(add).map(scaled).collect()
    }
}
