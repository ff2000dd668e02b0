//! Calling a gene on or off in each cell, by the shape of its distribution.
//!
//! The three shapes are those of scBoolSeq (Magaña-López and others, 2024). That leaves each zero uncalled, cell by cell.
//! Here it is groups that are called, so a zero counts as off, unless the gene is seen in only a minority of every group.

use itertools::Itertools;
use serde::Serialize;

use super::groups::Groups;
use super::histogram::Histogram;
use super::settings::GeneSetting;
use crate::model::Level;
use crate::question::Weight;

const BARS: usize = 30;
/// With this part of the cells at the lowest value, a gene has many zeros.
const MANY_ZEROS: f64 = 0.1;
/// A gene that is seen in few cells of every group is still taken as off in a group where they are fewer than this.
const SURELY_OFF: f64 = 0.1;
/// In standard deviations: how far a group's cells must lean to one end of a single mode for that to mean anything.
const LEAST_LEANING: f64 = 3.0;

/// How a gene was called, or why it was not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Shape {
    /// It has two modes, and the threshold is where they are equally likely.
    TwoModes,
    /// Many cells have none of it, and the threshold parts those and the lowest from the others.
    ManyZeros,
    /// As the last, but it is on in only a minority of every group. It is called only where it is hardly seen.
    Sparse,
    /// It has one mode. Its lowest quarter of cells is off, its highest is on, and the others are partly on.
    OneMode,
    /// It has more than two levels, which are its clusters of values.
    Levels,
    /// The user gave its thresholds.
    Given,
    /// It has one mode, from which no group stands out. It is not called.
    Flat,
    /// It has one value throughout, and is not called.
    Constant,
    /// It is not among the genes that were asked for.
    NotAskedFor,
    /// The data lack it.
    NotInData,
}

/// What the data say of one gene.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GeneCall {
    /// Its name in the network.
    pub name: String,
    /// How it was called.
    pub shape: Shape,
    /// A cell has a level for each of these that its value is above. Of one mode, they enclose what is partly on.
    pub thresholds: Vec<f64>,
    /// For each group, the share of its cells in which the gene is on. Those that are partly on count so.
    #[serde(skip)]
    pub shares: Vec<Option<f64>>,
    /// The lowest and the highest value, and the cells in each bar between them.
    #[serde(skip)]
    pub(crate) histogram: Option<([f64; 2], Vec<usize>)>,
}

/// The cells of one group at each level of one gene.
#[derive(Clone)]
pub(super) struct Tally {
    by_level: Vec<usize>,
    /// The cells between the quartiles of one mode, and how far they are on in all: each from 0 at the lower to 1 at the upper.
    between: usize,
    partly_on: f64,
}

pub(super) struct Call {
    pub gene: GeneCall,
    /// For each group in which it is called.
    pub tallies: Vec<Option<Tally>>,
}

impl Tally {
    fn called(&self) -> usize {
        self.by_level.iter().sum()
    }

    fn cells(&self) -> usize {
        self.called() + self.between
    }

    fn share_on(&self) -> f64 {
        ((self.called() - self.by_level[0]) as f64 + self.partly_on) / self.cells() as f64
    }

    /// The commonest level, with its lead over the next as a share of the cells. For a share v of two levels that is
    /// |2v - 1|, the weight under which a fit has the least squared error.
    pub fn verdict(&self) -> Option<(Level, Weight)> {
        let mut amounts = self.by_level.iter().map(|&cells| cells as f64).collect_vec();
        amounts[0] += self.between as f64 - self.partly_on;
        amounts[1] += self.partly_on;
        let ranked = amounts.into_iter().enumerate().k_largest_by(2, |one, other| one.1.total_cmp(&other.1));
        let ((level, most), (_, next)) = ranked.collect_tuple()?;
        let weight = Weight::new((most - next) / self.cells() as f64)?;
        (weight.value() > 0.0).then_some((level as Level, weight))
    }
}

impl Call {
    pub fn none(name: String, shape: Shape, groups: &Groups) -> Self {
        let shares = vec![None; groups.all.len()];
        let gene = GeneCall { name, shape, thresholds: Vec::new(), shares, histogram: None };
        Self { gene, tallies: vec![None; groups.all.len()] }
    }

    /// `values` has the cells that are not at 0.
    pub fn new(name: String, values: &[(u32, f32)], setting: &GeneSetting, groups: &Groups) -> Self {
        let mut zeros = groups.all.iter().map(|group| group.cells).collect_vec();
        let mut measured = Vec::new();
        for &(cell, value) in values {
            let Some(group) = groups.of_cell[cell as usize] else { continue };
            zeros[group] -= 1;
            measured.extend((!value.is_nan()).then_some((group, f64::from(value), 1)));
        }
        measured.extend(
            zeros.into_iter().enumerate().filter(|(_, cells)| *cells > 0).map(|(group, cells)| (group, 0.0, cells)),
        );
        let histogram = Histogram::new(measured.iter().map(|&(_, value, cells)| (value, cells)));
        let (mut shape, mut thresholds) = match (&setting.thresholds, &histogram) {
            (Some(given), _) => (Shape::Given, given.clone()),
            (None, Some(histogram)) => thresholds(histogram, setting.max),
            (None, None) => return Self::none(name, Shape::Constant, groups),
        };

        let mut tallies = vec![
            Tally { by_level: vec![0; usize::from(setting.max) + 1], between: 0, partly_on: 0.0 };
            groups.all.len()
        ];
        for (group, value, cells) in measured {
            let tally = &mut tallies[group];
            match (shape, thresholds.iter().filter(|&&threshold| value > threshold).count()) {
                (Shape::OneMode, 1) => {
                    tally.between += cells;
                    tally.partly_on += cells as f64 * (value - thresholds[0]) / (thresholds[1] - thresholds[0]);
                }
                (Shape::OneMode, passed) => tally.by_level[passed / 2] += cells,
                (_, level) => tally.by_level[level] += cells,
            }
        }
        let mut tallies = tallies.into_iter().map(|tally| Some(tally).filter(|it| it.cells() > 0)).collect_vec();
        let leans = |tally: &Tally| {
            tally.by_level[1].abs_diff(tally.by_level[0]) as f64 > LEAST_LEANING * (tally.called() as f64).sqrt()
        };
        if shape == Shape::OneMode && !tallies.iter().flatten().any(leans) {
            shape = Shape::Flat;
            thresholds.clear();
            tallies.fill(None);
        }
        let highest_share = tallies.iter().flatten().map(Tally::share_on).fold(0.0, f64::max);
        let shares = tallies.iter().map(|tally| tally.as_ref().map(Tally::share_on)).collect();
        if shape == Shape::ManyZeros && (SURELY_OFF..0.5).contains(&highest_share) {
            shape = Shape::Sparse;
            for tally in &mut tallies {
                tally.take_if(|tally| tally.share_on() >= SURELY_OFF);
            }
        }
        let histogram = histogram.map(|it| ([it.lowest, it.highest], it.bars(BARS)));
        Self { gene: GeneCall { name, shape, thresholds, shares, histogram }, tallies }
    }
}

fn thresholds(histogram: &Histogram, max: Level) -> (Shape, Vec<f64>) {
    let between_classes = || {
        let means = histogram.class_means(usize::from(max) + 1);
        means.iter().tuple_windows().map(|(low, high)| (low + high) / 2.0).collect()
    };
    if max > 1 {
        return (Shape::Levels, between_classes());
    }
    if histogram.at_floor > 1 && histogram.at_floor as f64 >= MANY_ZEROS * histogram.cells() {
        return (Shape::ManyZeros, between_classes());
    }
    let mixture = histogram.mixture();
    if mixture.has_two_modes(histogram.cells()) {
        return (Shape::TwoModes, vec![mixture.threshold()]);
    }
    (Shape::OneMode, vec![histogram.quantile(0.25), histogram.quantile(0.75)])
}
