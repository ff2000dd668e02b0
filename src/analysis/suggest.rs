//! Predictions, and experiments ranked by the information that their outcome is expected to give.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::design::Experiment;
use crate::error::{Error, Result, Stop};
use crate::model::{ComponentId, Constraint, Level};
use crate::solutions::Solutions;
use crate::synthesis::Synthesis;

impl Synthesis<'_> {
    /// How many of `solutions` meet a further constraint.
    pub fn predict(&self, solutions: &Solutions, constraint: &Constraint) -> Result<BigUint> {
        self.meeting(solutions, &constraint.demand(self.model()))?.count(self.budget)
    }
}

/// An experiment whose outcome is open.
pub(crate) struct Suggestion {
    pub perturbation: Option<(ComponentId, Level)>,
    pub read_out: ComponentId,
    /// If it can, and if it cannot: the constraint to add, and the solutions that would be left.
    pub outcomes: [(Constraint, BigUint); 2],
    /// The entropy of the outcome.
    pub bits: f64,
}

pub(crate) struct Suggestions {
    /// The experiments whose outcome is open, the best first.
    pub ranked: Vec<Suggestion>,
    pub total: BigUint,
    pub tried: usize,
    /// If set, not all experiments were tried.
    pub stopped: Option<Stop>,
}

impl Suggestions {
    pub fn new(synthesis: &Synthesis<'_>, solutions: &Solutions, experiments: &[Experiment]) -> Result<Self> {
        let (total, mut counts, mut stopped) = (solutions.count(synthesis.budget)?, Vec::new(), None);
        for Experiment { outcomes: [can, _], .. } in experiments {
            synthesis.budget.report(format!("experiment {} of {}", counts.len() + 1, experiments.len()));
            match synthesis.predict(solutions, can) {
                Err(Error::Stopped(stop)) => {
                    stopped = Some(stop);
                    break;
                }
                count => counts.push(count?),
            }
        }
        Ok(Self { stopped, ..Self::ranking(experiments, &counts, total) })
    }

    /// `counts` has, for the first experiments, how many of the `total` solutions say yes.
    pub fn ranking(experiments: &[Experiment], counts: &[BigUint], total: BigUint) -> Self {
        let suggestion = |(experiment, count): (&Experiment, &BigUint)| {
            let (&Experiment { perturbation, read_out, .. }, [can, cannot]) = (experiment, experiment.outcomes.clone());
            let outcomes = [(can, count.clone()), (cannot, &total - count)];
            Suggestion { perturbation, read_out, outcomes, bits: entropy(count, &total) }
        };
        let open = experiments.iter().zip(counts).filter(|(_, count)| **count != BigUint::ZERO && **count != total);
        let mut ranked: Vec<_> = open.map(suggestion).collect();
        // The entropy grows with the smaller outcome, which can be compared exactly.
        ranked.sort_by_cached_key(|each| std::cmp::Reverse(each.outcomes[0].1.clone().min(each.outcomes[1].1.clone())));
        Self { ranked, total, tried: counts.len(), stopped: None }
    }
}

fn entropy(part: &BigUint, whole: &BigUint) -> f64 {
    const PRECISION: u32 = 60;
    let share = ((part << PRECISION) / whole).to_f64().unwrap_or(0.0) / f64::from(PRECISION).exp2();
    [share, 1.0 - share].into_iter().filter(|&share| share > 0.0).map(|share| -share * share.log2()).sum::<f64>().abs()
}
