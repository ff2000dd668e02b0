//! Experiments, ranked by the information that their outcome is expected to give.

use std::cmp::Reverse;

use itertools::Itertools;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use serde::Serialize;

use super::design::Experiment;
use super::{Analysis, ByName, Count, Design};
use crate::base::{Argument, Place, Result, Stop, refuse, stack};
use crate::format::constraint_json;
use crate::model::{Level, Network};
use crate::space::{Estimate, Fact, Proportion, Share, SolutionSpace};
use crate::study::{Extent, Need, PlannedSpace, Study};

/// The experiments whose outcome is open.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Suggestions {
    /// The solutions.
    pub count: Option<Count>,
    /// Where there is no count, the number of solutions by which the experiments were ranked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diverse: Option<usize>,
    /// How the shares were estimated, if they were.
    pub estimate: Option<Estimate>,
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
    #[serde(serialize_with = "super::values::as_json")]
    pub constraint: String,
    /// The solutions that would be left.
    pub count: Option<Count>,
    /// Their share of the solutions.
    #[serde(flatten, serialize_with = "super::values::or_nulls")]
    pub proportion: Option<Proportion>,
    /// Where there is no count, those of the solutions behind the ranking that would be left.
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

    /// Ranks the experiments by how they split the solutions, or where those are not counted, some draws of them.
    pub(super) fn suggest_in(
        &self,
        space: &mut PlannedSpace<'_>,
        experiments: &[Experiment],
        limit: usize,
    ) -> Result<Suggestions> {
        let network = &self.study.question.model;
        let size = space.size()?;
        let facts = experiments.iter().map(|each| Fact::Counted(&each.outcomes[0])).collect_vec();
        let shares = if size.has_solutions() {
            space.shares_of(&facts)?
        } else {
            vec![Share::counted(0u8.into(), &0u8.into()); facts.len()]
        };
        let found = match (size.count(), space.solutions_tried()) {
            (Some(total), None) => rank(network, experiments, shares, total.clone(), limit),
            (_, tried) => {
                let tried = tried.unwrap_or(0);
                // What was counted before a stop is ranked along with the rest.
                let among_tried = |share: Share| {
                    let draws = share.draws.or(share.proportion.map(|it| (it.share * tried as f64).round() as usize));
                    Share {
                        count: draws.map(BigUint::from),
                        proportion: share.proportion.filter(|_| space.estimate().is_some()),
                        ..share
                    }
                };
                let mut found =
                    rank(network, experiments, shares.into_iter().map(among_tried).collect(), tried.into(), limit);
                for outcome in found.suggestions.iter_mut().flat_map(|each| &mut each.outcomes) {
                    outcome.diverse = outcome.count.take().and_then(|count| count.to_usize());
                }
                Suggestions { count: None, diverse: Some(tried), estimate: space.estimate(), ..found }
            }
        };
        Ok(Suggestions { stopped: space.stopped(), ..found })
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
        let shares = counts.iter().map(|count| Share::counted(count.clone(), &total)).collect();
        Ok(rank(network, &experiments, shares, total, limit))
    }
}

/// `shares` counts for each experiment how many of the `total` solutions say yes, unless it was not tried.
fn rank(
    network: &Network,
    experiments: &[Experiment],
    shares: Vec<Share>,
    total: BigUint,
    limit: usize,
) -> Suggestions {
    let tried = experiments
        .iter()
        .zip(&shares)
        .filter_map(|(each, share)| Some((each, share.count.as_ref()?, share.proportion)))
        .collect_vec();
    let suggestion = |&(experiment, count, proportion): &(&Experiment, &BigUint, Option<Proportion>)| {
        let outcome = |at: usize, left, proportion| Outcome {
            proportion,
            constraint: constraint_json(network, &experiment.outcomes[at]).to_string(),
            count: Some(Count(left)),
            diverse: None,
        };
        Suggestion {
            fix: ByName::new(network, experiment.perturbation),
            measure: network[experiment.read_out].name.clone(),
            bits: entropy(count, &total),
            outcomes: [
                outcome(0, count.clone(), proportion),
                outcome(1, &total - count, proportion.map(Proportion::complement)),
            ],
            horizon: experiment.outcomes[0].horizon().unwrap_or_default(),
        }
    };
    let mut open =
        tried.iter().copied().filter(|(_, count, _)| **count != BigUint::ZERO && **count != total).collect_vec();
    // The entropy grows with the smaller outcome, which can be compared exactly.
    open.sort_by_cached_key(|&(_, count, _)| Reverse(count.clone().min(&total - count)));
    let suggestions = open.iter().take(limit).map(suggestion).collect();
    Suggestions {
        count: Some(Count(total)),
        diverse: None,
        estimate: None,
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
