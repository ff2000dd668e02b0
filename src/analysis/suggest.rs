//! Experiments, ranked by the information that their outcome is expected to give.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use itertools::Itertools;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use serde::{Serialize, Serializer};
use serde_json::Value;

use super::design::Experiment;
use super::{Analysis, ByName, Count, Design};
use crate::base::{Argument, Place, Result, Stop, refuse, stack};
use crate::engine::Setting;
use crate::format::constraint_json;
use crate::model::{Level, Network};

use crate::reduction::CoverSets;
use crate::space::{Fact, Order, Share, SolutionSpace, shares_among};
use crate::study::{Extent, Need, PlannedSpace, Study};

/// Where there is no count, the experiments are ranked by so many solutions.
const DIVERSE_SOLUTIONS: usize = 24;

/// The experiments whose outcome is open.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Suggestions {
    /// The solutions.
    pub count: Option<Count>,
    /// Where there is no count, the number of diverse solutions by which the experiments were ranked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diverse: Option<usize>,
    /// The best experiments, the best first.
    pub suggestions: Vec<Suggestion>,
    /// The experiments whose outcome is open, with those that are not listed.
    pub open: usize,
    /// The experiments that were tried.
    pub tried: usize,
    /// If set, not all experiments were tried.
    #[serde(rename = "partial", serialize_with = "super::values::is_some")]
    pub stopped: Option<Stop>,
}

/// An experiment: under a perturbation, can a component leave its start level?
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Suggestion {
    /// The perturbation, which is empty for the unperturbed network.
    pub fix: ByName<Level>,
    /// The component to measure.
    pub measure: String,
    /// The entropy of the outcome.
    pub bits: f64,
    /// The outcome if it can, and if it cannot.
    pub outcomes: [Outcome; 2],
    /// The bound of the read-out, in words.
    #[serde(skip)]
    pub(crate) horizon: String,
}

/// One outcome of an experiment.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The constraint to add if it is seen, as JSON text.
    #[serde(serialize_with = "as_object")]
    pub constraint: String,
    /// The solutions that would be left.
    pub count: Option<Count>,
    /// Where there is no count, the diverse solutions that would be left.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diverse: Option<usize>,
}

impl Suggestions {
    /// The solutions that `outcome` would leave and all that were looked at, whether counted or diverse.
    pub(crate) fn share_of(&self, outcome: &Outcome) -> Option<(BigUint, BigUint)> {
        let diverse = outcome.diverse.zip(self.diverse).map(|(part, whole)| (part.into(), whole.into()));
        diverse.or(outcome.count.as_deref().cloned().zip(self.count.as_deref().cloned()))
    }
}

fn as_object<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
    serde_json::from_str::<Value>(text).map_err(serde::ser::Error::custom)?.serialize(serializer)
}

impl Study {
    /// The experiments that [`Self::suggest`] tries, each as a constraint in JSON, so that several machines
    /// can [`predict`](Self::predict) them.
    pub fn experiments(&self, design: &Design) -> Result<Vec<String>> {
        let network = &self.question.model;
        Ok(design
            .experiments(network)?
            .iter()
            .map(|each| constraint_json(network, &each.outcomes[0]).to_string())
            .collect())
    }
}

impl Analysis<'_> {
    /// The `limit` experiments of `design` that would split the solutions best.
    pub fn suggest(&self, design: &Design, limit: usize) -> Result<Suggestions> {
        let experiments = &design.experiments(&self.study.question.model)?;
        stack::deep(|| self.with_space(self.study, Need::Shares, |space| self.suggest_in(space, experiments, limit)))
    }

    /// Ranks the experiments by how they split the solutions, or where those are not counted, a diverse set of them.
    pub(super) fn suggest_in(
        &self,
        space: &mut PlannedSpace<'_>,
        experiments: &[Experiment],
        limit: usize,
    ) -> Result<Suggestions> {
        let network = &self.study.question.model;
        let size = space.size()?;
        let saying_yes = experiments.iter().map(|each| &each.outcomes[0]).collect_vec();
        if let Some(total) = size.count().filter(|_| space.as_set().is_some()) {
            let shares = space.shares_of(&saying_yes.iter().map(|&each| Fact::Counted(each)).collect_vec())?;
            if space.stopped().is_some() || shares.iter().all(|share| share.count.is_some()) {
                let counts = shares.into_iter().map(|share| share.count);
                return Ok(Suggestions {
                    stopped: space.stopped(),
                    ..rank(network, experiments, counts, total.clone(), limit)
                });
            }
        }
        let mut solutions = Vec::new();
        let listed = space.solutions(Order::Diverse(0), &mut |solution| {
            solutions.push(solution);
            if solutions.len() < DIVERSE_SOLUTIONS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        space.caught(listed)?;
        let mut shares = vec![Share::default(); experiments.len()];
        if !solutions.is_empty() || !size.has_solutions() {
            let setting =
                Setting { network, options: self.options, covers: &CoverSets::default(), budget: &space.budget() };
            space.caught(shares_among(setting, &solutions, &saying_yes, &mut shares))?;
        }
        let mut found =
            rank(network, experiments, shares.into_iter().map(|share| share.count), solutions.len().into(), limit);
        for outcome in found.suggestions.iter_mut().flat_map(|each| &mut each.outcomes) {
            outcome.diverse = outcome.count.take().and_then(|count| count.to_usize());
        }
        let count = Count::of(&size).filter(|_| !size.has_solutions());
        Ok(Suggestions { count, diverse: Some(solutions.len()), stopped: space.stopped(), ..found })
    }

    /// As [`Self::suggest`], from the predicted count of each of [`Study::experiments`].
    pub fn suggest_from(&self, design: &Design, counts: &[BigUint], limit: usize) -> Result<Suggestions> {
        let network = &self.study.question.model;
        let experiments = design.experiments(network)?;
        let total = self.study.with_space(
            Need::Whole(Extent::Count, Argument::Suggest),
            self.options,
            self.budget,
            |space| {
                let total = space.size()?.count().cloned();
                Ok(total.filter(|_| space.stopped().is_none()).ok_or(space.stopped().unwrap_or(Stop::Interrupt))?)
            },
        )?;
        if counts.len() != experiments.len() || counts.iter().any(|count| *count > total) {
            refuse!(&Place::of(Argument::Suggest), "these are not the counts of the design's experiments");
        }
        Ok(rank(network, &experiments, counts.iter().cloned().map(Some), total, limit))
    }
}

/// `counts` has for each experiment how many of the `total` solutions say yes, unless it was not tried.
fn rank(
    network: &Network,
    experiments: &[Experiment],
    counts: impl Iterator<Item = Option<BigUint>>,
    total: BigUint,
    limit: usize,
) -> Suggestions {
    let tried = experiments.iter().zip(counts).filter_map(|(each, count)| Some((each, count?))).collect_vec();
    let suggestion = |(experiment, count): (&Experiment, &BigUint)| {
        let outcome = |at: usize, left| Outcome {
            constraint: constraint_json(network, &experiment.outcomes[at]).to_string(),
            count: Some(Count(left)),
            diverse: None,
        };
        Suggestion {
            fix: ByName::new(network, experiment.perturbation),
            measure: network[experiment.read_out].name.clone(),
            bits: entropy(count, &total),
            outcomes: [outcome(0, count.clone()), outcome(1, &total - count)],
            horizon: experiment.outcomes[0].horizon().unwrap_or_default(),
        }
    };
    let mut open = tried
        .iter()
        .map(|(each, count)| (*each, count))
        .filter(|(_, count)| **count != BigUint::ZERO && **count != total)
        .collect_vec();
    // The entropy grows with the smaller outcome, which can be compared exactly.
    open.sort_by_cached_key(|&(_, count)| Reverse(count.clone().min(&total - count)));
    let suggestions = open.iter().copied().take(limit).map(suggestion).collect();
    Suggestions {
        count: Some(Count(total)),
        diverse: None,
        suggestions,
        open: open.len(),
        tried: tried.len(),
        stopped: None,
    }
}

fn entropy(part: &BigUint, whole: &BigUint) -> f64 {
    const PRECISION: u32 = 60;
    let share = ((part << PRECISION) / whole).to_f64().unwrap_or(0.0) / f64::from(PRECISION).exp2();
    [share, 1.0 - share].into_iter().filter(|&share| share > 0.0).map(|share| -share * share.log2()).sum::<f64>().abs()
}
