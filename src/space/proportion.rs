//! A share of the parametrisations, exact or estimated, with its interval.

use std::fmt;

use num_bigint::BigUint;
use num_traits::ToPrimitive;
use serde::Serialize;

use crate::engine::Weights;

/// The normal quantile of a 95% interval.
const QUANTILE: f64 = 1.959_964;
/// Chains disagree on a fact if which chain a draw is from explains more than this part of its variance.
const MOST_EXPLAINED: f64 = 0.5;

/// A part of some parametrisations. It displays in per cent, and an estimate with a `~` and its interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Proportion {
    /// From 0 to 1.
    pub share: f64,
    /// Its 95% interval. Both ends of an exact share are that share.
    pub interval: [f64; 2],
}

/// How the shares of an answer were estimated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The parametrisations that were drawn.
    pub draws: usize,
    /// How likely each one was to be drawn.
    pub weights: Weights,
    /// With the question, it decides the draws.
    pub seed: u64,
    /// The Markov chains that they come from; `None` if they are independent draws.
    pub chains: Option<usize>,
}

impl Proportion {
    pub(crate) fn exact(share: f64) -> Self {
        Self { share, interval: [share; 2] }
    }

    /// `None` if the `whole` is nothing.
    pub(crate) fn counted(part: &BigUint, whole: &BigUint) -> Option<Self> {
        // Both may be far beyond a float, so the quotient is worked out to 64 bits and then scaled.
        let scale = whole.bits().saturating_sub(part.bits()) + 64;
        let quotient = (*whole != BigUint::ZERO).then(|| (part << scale) / whole)?.to_f64()?;
        Some(Self::exact(quotient * (-64f64).exp2() * (64.0 - scale as f64).exp2()))
    }

    /// Whether it was counted or proved, and not estimated.
    pub fn is_exact(&self) -> bool {
        self.interval[0] == self.interval[1]
    }

    /// The share of the others.
    pub(crate) fn complement(self) -> Self {
        Self { share: 1.0 - self.share, interval: [1.0 - self.interval[1], 1.0 - self.interval[0]] }
    }

    /// The same, if a further part of all draws, the `doubt`, might have gone either way.
    pub(super) fn widened(self, doubt: f64) -> Self {
        Self {
            interval: [self.interval[0] * (1.0 - doubt), self.interval[1] + (1.0 - self.interval[1]) * doubt],
            ..self
        }
    }

    /// The share alone, never rounded to all or to none. An estimate has a `~`.
    pub(crate) fn brief(&self) -> String {
        if self.is_exact() {
            per_cent(self.share, 1)
        } else {
            format!("~{}", per_cent(self.share, 0).trim_start_matches(['<', '>']))
        }
    }

    /// The interval in words, rounded outwards.
    pub(crate) fn range(&self) -> String {
        let [low, high] = self.interval.map(|end| end * 1000.0);
        format!("{:.1}% to {:.1}%", low.floor() / 10.0, high.ceil() / 10.0)
    }
}

fn per_cent(share: f64, decimals: usize) -> String {
    let unit = 0.1f64.powi(decimals as i32);
    match 100.0 * share {
        all_or_none @ (0.0 | 100.0) => format!("{all_or_none}%"),
        small if small < unit / 2.0 => format!("<{unit:.decimals$}%"),
        large if large >= 100.0 - unit / 2.0 => format!(">{:.decimals$}%", 100.0 - unit),
        other => format!("{other:.decimals$}%"),
    }
}

impl fmt::Display for Proportion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.brief())?;
        if self.is_exact() { Ok(()) } else { write!(f, " ({})", self.range()) }
    }
}

/// How the draws came out on one fact, chain by chain. Independent draws are each a chain of their own.
pub(super) struct Votes {
    /// For each chain: its draws, those in which the fact holds, and those that were not decided.
    chains: Vec<[f64; 3]>,
}

impl Votes {
    /// Draw `i` is from chain `i % chains`.
    pub fn new(verdicts: impl Iterator<Item = Option<bool>>, chains: usize) -> Self {
        let mut counts = vec![[0.0; 3]; chains];
        for (at, verdict) in verdicts.enumerate() {
            let [draws, holding, undecided] = &mut counts[at % chains];
            *draws += 1.0;
            *holding += f64::from(verdict == Some(true));
            *undecided += f64::from(verdict.is_none());
        }
        counts.retain(|[draws, ..]| *draws > 0.0);
        Self { chains: counts }
    }

    fn totals(&self) -> [f64; 3] {
        [0, 1, 2].map(|at| self.chains.iter().map(|chain| chain[at]).sum())
    }

    /// The number of independent draws that would tell as much, by the variance between the chains. Where all draws
    /// agree, nothing shows that a chain ever moves, so each counts once.
    fn effective_draws(&self) -> f64 {
        let chains = self.chains.len() as f64;
        let [draws, holding, _] = self.totals();
        let share = holding / draws;
        if draws == chains || chains < 2.0 || holding == 0.0 || holding == draws {
            return chains;
        }
        let spread: f64 = self.chains.iter().map(|[draws, holding, _]| (holding - share * draws).powi(2)).sum();
        let variance = spread / draws.powi(2) * chains / (chains - 1.0);
        // The variance is itself estimated, which Student's quantile allows for.
        let student = 1.0 + 1.25 / (chains - 1.0) + 1.5 / (chains - 1.0).powi(2);
        (share * (1.0 - share) / variance / student.powi(2)).clamp(chains, draws)
    }

    /// Wilson's interval, with each undecided draw against the fact at its lower end, and for it at its upper end.
    pub fn proportion(&self) -> Proportion {
        let [draws, holding, undecided] = self.totals();
        let pull = QUANTILE.powi(2) / self.effective_draws();
        let end = |share: f64, side: f64| {
            (share + pull / 2.0 + side * (pull * (share * (1.0 - share) + pull / 4.0)).sqrt()) / (1.0 + pull)
        };
        let low = if holding == 0.0 { 0.0 } else { end(holding / draws, -1.0) };
        let high = if holding + undecided == draws { 1.0 } else { end((holding + undecided) / draws, 1.0) };
        Proportion { share: (holding + undecided / 2.0) / draws, interval: [low, high] }
    }

    /// Whether the chains keep to different outcomes, each of which several of them have.
    pub fn is_disputed(&self) -> bool {
        let [draws, holding, _] = self.totals();
        let each = draws / self.chains.len() as f64;
        let within: f64 = self.chains.iter().map(|[draws, holding, _]| holding * (1.0 - holding / draws)).sum();
        let explained = 1.0 - within / (holding * (1.0 - holding / draws)) * each / (each - 1.0);
        each >= 2.0 && holding.min(draws - holding) >= 2.0 * each && explained > MOST_EXPLAINED
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn votes(pattern: &str, repeats: usize, chains: usize) -> Votes {
        Votes::new(pattern.repeat(repeats).chars().map(|mark| (mark != '?').then_some(mark == '1')), chains)
    }

    #[test]
    fn independent_draws_have_wilsons_interval_and_undecided_ones_widen_it() {
        assert_eq!(votes("10000", 20, 100).proportion().to_string(), "~20% (13.3% to 28.9%)");
        assert_eq!(votes("0", 2000, 2000).proportion().to_string(), "~0% (0.0% to 0.2%)");
        assert_eq!(votes("1000?", 20, 100).proportion().to_string(), "~30% (13.3% to 49.8%)");
    }

    #[test]
    fn chains_that_never_move_count_once_each_and_are_said_to_disagree() {
        let stuck = votes("10", 100, 10);
        assert_eq!(stuck.proportion(), votes("10", 5, 10).proportion());
        assert!(stuck.is_disputed());
        assert!(!votes("100", 100, 10).is_disputed());
    }

    #[test]
    fn an_exact_share_keeps_its_digits_however_small() {
        let whole = BigUint::from(10u8).pow(500);
        let share = Proportion::counted(&BigUint::from(10u8).pow(300), &whole).unwrap();
        assert!((share.share / 1e-200 - 1.0).abs() < 1e-12);
        assert_eq!(share.to_string(), "<0.1%");
        assert_eq!(Proportion::counted(&whole, &whole), Some(Proportion::exact(1.0)));
    }
}
