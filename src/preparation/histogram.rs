//! The distribution of one gene. Working on its histogram makes the time independent of the number of cells.

use itertools::Itertools;

const BINS: usize = 240;
const ROUNDS_OF_FITTING: usize = 60;

pub(super) struct Histogram {
    pub lowest: f64,
    pub highest: f64,
    /// For each bin, the number of its values and their sum.
    bins: Vec<(f64, f64)>,
    /// The number of values that equal the lowest.
    pub at_floor: usize,
}

/// Two normal distributions of one width, which together are most like a histogram.
pub(super) struct Mixture {
    means: [f64; 2],
    /// That of the upper one.
    share: f64,
    variance: f64,
    /// By how much the logarithm of its likelihood exceeds that of one normal distribution.
    gain: f64,
}

impl Histogram {
    /// Takes each value with the number of cells that have it. There must be two different ones.
    pub fn new(values: impl Iterator<Item = (f64, usize)> + Clone) -> Option<Self> {
        let (lowest, highest) = values.clone().map(|(value, _)| value).minmax().into_option()?;
        if lowest == highest {
            return None;
        }
        let mut this = Self { lowest, highest, bins: vec![(0.0, 0.0); BINS], at_floor: 0 };
        for (value, cells) in values {
            let bin = &mut this.bins[(((value - lowest) / (highest - lowest) * BINS as f64) as usize).min(BINS - 1)];
            bin.0 += cells as f64;
            bin.1 += cells as f64 * value;
            this.at_floor += if value == lowest { cells } else { 0 };
        }
        Some(this)
    }

    pub fn cells(&self) -> f64 {
        self.bins.iter().map(|(cells, _)| cells).sum()
    }

    /// The cells in each of so many bars.
    pub fn bars(&self, bars: usize) -> Vec<usize> {
        self.bins.chunks(BINS / bars).map(|bins| bins.iter().map(|(cells, _)| *cells as usize).sum()).collect()
    }

    /// For each bin that has any, the mean of its values and their number.
    fn points(&self) -> Vec<(f64, f64)> {
        self.bins.iter().filter(|(cells, _)| *cells > 0.0).map(|(cells, sum)| (sum / cells, *cells)).collect()
    }

    /// The value below which about that part of the cells lies.
    pub fn quantile(&self, part: f64) -> f64 {
        let mut left = part * self.cells();
        let has_enough = |(_, cells): &(f64, f64)| {
            left -= cells;
            left < 0.0
        };
        self.points().into_iter().find(has_enough).map_or(self.highest, |(value, _)| value)
    }

    /// The means of the best clustering into so many `classes`, or into fewer if there are fewer values. This is k-means,
    /// which dynamic programming solves exactly in one dimension.
    pub fn class_means(&self, classes: usize) -> Vec<f64> {
        let points = self.points();
        let mut before = vec![(0.0, 0.0)];
        for (at, (value, cells)) in points.iter().enumerate() {
            before.push((before[at].0 + cells, before[at].1 + cells * value));
        }
        let mean = |from: usize, to: usize| (before[to].1 - before[from].1) / (before[to].0 - before[from].0);
        let explained = |from: usize, to: usize| mean(from, to) * (before[to].1 - before[from].1);
        // For each number of points: the most variance that the classes so far explain of them, and where those end.
        let mut best = (0..=points.len()).map(|to| (explained(0, to), vec![0, to])).collect_vec();
        for class in 1..classes.min(points.len()) {
            for to in (class + 1..=points.len()).rev() {
                let options = (class..to).map(|from| (best[from].0 + explained(from, to), from));
                let (score, from) =
                    options.max_by(|one, other| one.0.total_cmp(&other.0)).expect("a class has a point");
                best[to] = (score, [&best[from].1[..], &[to]].concat());
            }
        }
        best[points.len()].1.iter().tuple_windows().map(|(&from, &to)| mean(from, to)).collect()
    }

    /// Fits a mixture by expectation and maximisation, starting from two classes.
    pub fn mixture(&self) -> Mixture {
        let points = self.points();
        let cells = self.cells();
        let average =
            |of: &dyn Fn(f64) -> f64| points.iter().map(|&(value, weight)| weight * of(value)).sum::<f64>() / cells;
        let least_variance = ((self.highest - self.lowest) / BINS as f64).powi(2);
        let means = self.class_means(2);
        let middle = (means[0] + means[1]) / 2.0;
        let refit = |upper: &dyn Fn(f64) -> f64| {
            let share = average(upper).clamp(1e-9, 1.0 - 1e-9);
            let low = average(&|value| (1.0 - upper(value)) * value) / (1.0 - share);
            let high = average(&|value| upper(value) * value) / share;
            let squared =
                |value: f64| (1.0 - upper(value)) * (value - low).powi(2) + upper(value) * (value - high).powi(2);
            Mixture { means: [low, high], share, variance: average(&squared).max(least_variance), gain: 0.0 }
        };
        let mut mixture = refit(&|value| f64::from(value > middle));
        for _ in 0..ROUNDS_OF_FITTING {
            mixture =
                refit(&|value| 1.0 / (1.0 + (mixture.log_density(0, value) - mixture.log_density(1, value)).exp()));
        }
        let mean = average(&|value| value);
        let variance = average(&|value| (value - mean).powi(2)).max(least_variance);
        let log_density = |value| {
            let [low, high] = [0, 1].map(|mode| mixture.log_density(mode, value));
            low.max(high) + (-(low - high).abs()).exp().ln_1p()
        };
        Mixture { gain: cells * (average(&log_density) + (variance.ln() + 1.0) / 2.0), ..mixture }
    }
}

impl Mixture {
    /// Of one mode with its share, and without the constant that all normal densities have.
    fn log_density(&self, mode: usize, value: f64) -> f64 {
        let share = [1.0 - self.share, self.share][mode];
        share.ln() - ((value - self.means[mode]).powi(2) / self.variance + self.variance.ln()) / 2.0
    }

    /// Whether two modes are worth their two further parameters, by the Bayesian information criterion, and stand apart:
    /// by the bimodality index of Wang and others (2009), or where one is small, by a plain gap.
    pub fn has_two_modes(&self, cells: f64) -> bool {
        let distance = (self.means[1] - self.means[0]) / self.variance.sqrt();
        let index = distance * (self.share * (1.0 - self.share)).sqrt();
        let smaller = self.share.min(1.0 - self.share) * cells;
        self.gain > cells.ln() && smaller > 1.5 && (index > 1.1 || distance > 4.0)
    }

    /// The value at which both modes are equally likely.
    pub fn threshold(&self) -> f64 {
        let [low, high] = self.means;
        ((low + high) / 2.0 + self.variance * ((1.0 - self.share) / self.share).ln() / (high - low)).clamp(low, high)
    }
}
