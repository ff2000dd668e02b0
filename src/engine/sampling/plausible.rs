//! The plausible prior on one rule. `docs/how-to/estimates.md` states it in words.
//!
//! A rule is made from a [`Recipe`], whose entries are drawn independently. So drawing some of them again is a move
//! that leaves the prior as it is, and a chain may take it whenever the constraints still hold.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::gates::{Exception, Gate, Gates, Side};
use crate::model::{Level, Regulator, Sign, Unknown};

/// The weights are about those of 1,000 rules with several regulators in 33 published models.
const STYLES: [Style; 4] = [
    Style { weight: 0.30, or_of_activator: 1.0, or_of_repressor: 0.0, repressors_come_first: true },
    Style { weight: 0.33, or_of_activator: 0.0, or_of_repressor: 0.0, repressors_come_first: true },
    Style { weight: 0.14, or_of_activator: 0.55, or_of_repressor: 0.0, repressors_come_first: true },
    Style { weight: 0.23, or_of_activator: 0.6, or_of_repressor: 0.3, repressors_come_first: false },
];
/// The chance that an influence with no stated confidence is used.
const USUAL_CONFIDENCE: f64 = 0.8;
/// The chance that an influence with no sign activates.
const ACTIVATING: f64 = 0.7;
/// The chance that a rule stays constant when it happens to use no regulator.
const CONSTANT: f64 = 0.02;
/// The chance of an exception, and after each, that of another.
const EXCEPTION: f64 = 0.08;
const EXCEPTION_IF_DUAL: f64 = 0.75;

/// A way to combine regulators, with the chances that one of either sign joins by an OR.
#[derive(Clone, Copy)]
struct Style {
    weight: f64,
    or_of_activator: f64,
    or_of_repressor: f64,
    repressors_come_first: bool,
}

/// No stated confidence rules an influence in or out.
const LEAST_CHANCE: f64 = 0.01;
/// The chance that a rule which reads a regulator at one threshold does so at a given other one too.
const FURTHER_THRESHOLD: f64 = 0.5;

/// How often a move draws the style again, and how often the exceptions.
const REDRAWN: f64 = 0.3;

#[derive(Clone)]
pub(super) struct Recipe {
    style: Style,
    /// Its level if it uses no regulator; with `None` it then uses the likeliest one after all.
    constant: Option<Level>,
    /// One for each regulator.
    parts: Vec<Part>,
    pub exceptions: Vec<Exception>,
}

#[derive(Clone, Copy)]
struct Part {
    /// It is used if this is below 1.
    reluctance: f64,
    place: f64,
    /// It joins by an OR if this is below the style's chance.
    joining: f64,
    activates: bool,
    /// Decides its thresholds and their levels, where there is a choice.
    details: u64,
}

impl Style {
    fn draw(rng: &mut ChaCha8Rng) -> Self {
        *STYLES.choose_weighted(rng, |style| style.weight).expect("the styles have weights")
    }
}

impl Part {
    fn draw(regulator: &Regulator, rng: &mut ChaCha8Rng) -> Self {
        let chance = regulator.confidence.unwrap_or(USUAL_CONFIDENCE).clamp(LEAST_CHANCE, 1.0 - LEAST_CHANCE);
        Self {
            reluctance: if regulator.observable { 0.0 } else { rng.random::<f64>() / chance },
            place: rng.random(),
            joining: rng.random(),
            activates: regulator.sign.map_or_else(|| rng.random_bool(ACTIVATING), |sign| sign == Sign::Positive),
            details: rng.random(),
        }
    }
}

fn draw_constant(unknown: &Unknown, rng: &mut ChaCha8Rng) -> Option<Level> {
    // Where confidences are stated, they alone say how likely it is that none of the influences is real.
    let may_be_constant =
        unknown.regulators.iter().all(|regulator| regulator.confidence.is_some()) || rng.random_bool(CONSTANT);
    may_be_constant.then(|| rng.random_range(0..=unknown.max))
}

/// Any rule can be made of exceptions, so they leave each one some chance. Only they can make a regulator dual.
fn draw_exceptions(unknown: &Unknown, rng: &mut ChaCha8Rng) -> Vec<Exception> {
    let chance = if unknown.family.dual.is_empty() { EXCEPTION } else { EXCEPTION_IF_DUAL };
    let mut exceptions = Vec::new();
    while !unknown.regulators.is_empty() && rng.random_bool(chance) {
        let levels = unknown
            .regulators
            .iter()
            .map(|regulator| (regulator.component, rng.random_range(0..=regulator.max)))
            .collect_vec();
        let level_of = |id| levels[levels.partition_point(|(other, _)| *other < id)].1;
        exceptions.push(Exception::at(&unknown.regulators, level_of, rng.random(), rng.random_range(1..=unknown.max)));
    }
    exceptions
}

impl Recipe {
    pub fn draw(unknown: &Unknown, rng: &mut ChaCha8Rng) -> Self {
        Self {
            style: Style::draw(rng),
            constant: draw_constant(unknown, rng),
            parts: unknown.regulators.iter().map(|regulator| Part::draw(regulator, rng)).collect(),
            exceptions: draw_exceptions(unknown, rng),
        }
    }

    /// The recipe with a few of its entries drawn again.
    pub fn varied(&self, unknown: &Unknown, rng: &mut ChaCha8Rng) -> Self {
        let mut varied = self.clone();
        if self.parts.is_empty() || rng.random_bool(REDRAWN) {
            varied.style = Style::draw(rng);
            varied.constant = draw_constant(unknown, rng);
        }
        if rng.random_bool(REDRAWN) {
            varied.exceptions = draw_exceptions(unknown, rng);
        }
        for _ in 0..[0, 1, 1, 1, 2, 2, 3][rng.random_range(0..7)].min(self.parts.len()) {
            let at = rng.random_range(0..self.parts.len());
            varied.parts[at] = Part::draw(&unknown.regulators[at], rng);
        }
        varied
    }

    /// The positions of the regulators that it uses, as far as the family allows.
    fn used(&self, unknown: &Unknown) -> Vec<usize> {
        let mut likeliest = (0..self.parts.len()).collect_vec();
        likeliest.sort_unstable_by(|&one, &other| self.parts[one].reluctance.total_cmp(&self.parts[other].reluctance));
        let willing = self.parts.iter().filter(|part| part.reluctance < 1.0).count();
        let fewest = unknown.family.min_regulators.unwrap_or(0).max(self.constant.is_none().into());
        likeliest.truncate(willing.max(fewest).min(unknown.family.max_regulators.unwrap_or(usize::MAX)));
        likeliest
    }

    pub fn gates(&self, unknown: &Unknown) -> Gates {
        let mut used = self.used(unknown);
        let place = |&at: &usize| {
            self.parts[at].place - f64::from(self.style.repressors_come_first && !self.parts[at].activates)
        };
        used.sort_unstable_by(|one, other| place(one).total_cmp(&place(other)));
        // Each OR but the last gate is one more term.
        let mut ors_left = unknown.family.max_terms.map_or(usize::MAX, |most| most.saturating_sub(1));
        let mut gates = Vec::with_capacity(used.len());
        for at in used {
            let Part { joining, activates, details, .. } = self.parts[at];
            let is_or = ors_left > 0
                && joining < if activates { self.style.or_of_activator } else { self.style.or_of_repressor };
            ors_left -= usize::from(is_or);
            let Regulator { component, max, ref thresholds, .. } = unknown.regulators[at];
            let gate =
                |threshold, level| Gate { is_or, level, test: Side { component, threshold, is_high: activates, max } };
            if unknown.max == 1 && thresholds.len() == 1 {
                gates.push(gate(thresholds[0], 1));
                continue;
            }
            let rng = &mut ChaCha8Rng::seed_from_u64(details);
            let main = rng.random_range(0..thresholds.len());
            for (position, &threshold) in thresholds.iter().enumerate() {
                if position == main || rng.random_bool(FURTHER_THRESHOLD) {
                    // Half of the gates decide the target outright.
                    let outright = if is_or { unknown.max } else { 1 };
                    gates
                        .push(gate(threshold, if rng.random() { outright } else { rng.random_range(1..=unknown.max) }));
                }
            }
        }
        let otherwise =
            gates.last().map_or(self.constant.unwrap_or(0), |last| if last.is_or { 0 } else { unknown.max });
        let plain = Gates { exceptions: Vec::new(), gates, otherwise };
        Gates {
            exceptions: self
                .exceptions
                .iter()
                .filter(|each| !plain.has_no_use_for(unknown.max, each))
                .cloned()
                .collect(),
            ..plain
        }
    }
}
