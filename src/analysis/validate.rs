//! Whether the data support the graph: cross-validation, with a permutation test over shuffled graphs.
//!
//! A fit's own cost cannot tell, since a dense graph fits any data. So each measured level is hidden once and predicted
//! by the fits to the rest, and the same is done on graphs in which the genes have changed places.

use std::sync::Arc;

use itertools::Itertools;
use rand::seq::SliceRandom;
use serde::Serialize;

use super::Analysis;
use crate::base::{Argument, Place, Result, Stop, refuse, stack};
use crate::engine::Options;
use crate::engine::sampling::{Purpose, in_parallel, random_stream};
use crate::model::{ComponentId, Level, Network};
use crate::question::{ConstraintId, Kind, Question, Weight};
use crate::space::Solution;
use crate::study::{Need, Study};

/// The graph is supported if a shuffled one does as well with no more than this chance.
const SIGNIFICANCE: f64 = 0.05;
/// The fewest that can show a chance below that.
const USUAL_SHUFFLES: usize = 20;
const MOST_SHUFFLES: usize = 10_000;
/// Unless a number is asked for, the shuffling ends once so many have done as well (Besag and Clifford, 1991).
const ENOUGH_AS_GOOD: usize = 3;
const DRAWS_OF_FIT: usize = 8;

/// How to validate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Validate {
    /// The parts into which the measured levels are cut, of which one is hidden at a time.
    pub folds: usize,
    /// The shuffled graphs. By default they are 20, or fewer once the answer is plainly no.
    pub shuffles: Option<usize>,
}

impl Default for Validate {
    fn default() -> Self {
        Self { folds: 5, shuffles: None }
    }
}

/// Whether the data support the graph.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Validation {
    /// How well the hidden levels were predicted.
    pub held_out: HeldOut,
    /// The same on shuffled graphs.
    pub shuffled: Shuffled,
    /// Whether the graph does better than the baseline, and than shuffled graphs do with a chance of 5%.
    pub supported: bool,
    /// The fits whose cost was not proved to be the least, of all that were made.
    pub unproved_fits: usize,
    /// All fits that were made.
    pub fits: usize,
    /// If set, not all shuffled graphs were tried.
    #[serde(rename = "partial", serialize_with = "super::values::is_some")]
    pub stopped: Option<Stop>,
}

/// The errors of the predictions. Each level counts by its weight.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct HeldOut {
    /// The Brier score: the mean squared distance of a predicted share from the measurement. A coin has 0.25.
    pub brier: f64,
    /// That of predicting each gene's commonest level.
    pub baseline: f64,
    /// The levels that were hidden and predicted.
    pub levels: usize,
    /// In so many parts.
    pub folds: usize,
}

/// What shuffled graphs achieve.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Shuffled {
    /// The chance that one does as well.
    pub p: f64,
    /// The Brier score of each.
    pub brier: Vec<f64>,
}

impl Validation {
    /// The shuffled graphs that did at least as well.
    pub(crate) fn as_good(&self) -> usize {
        self.shuffled.brier.iter().filter(|&&brier| brier <= self.held_out.brier).count()
    }

    /// Whether more shuffled graphs might have shown support.
    pub(crate) fn has_too_few_shuffles(&self) -> bool {
        !self.supported && self.as_good() == 0 && self.held_out.brier < self.held_out.baseline
    }
}

/// One measured level.
struct Measurement {
    constraint: usize,
    /// Among the constraint's soft formulas.
    position: usize,
    waypoint: usize,
    component: ComponentId,
    level: Level,
    weight: f64,
}

/// A question whose measurements are soft, and those in each fold.
struct Folds {
    question: Question,
    folds: Vec<Vec<Measurement>>,
}

impl Folds {
    fn new(question: &Question, folds: usize, seed: u64) -> Result<Self> {
        let question = question.softened().best_fit(Weight::default());
        let mut all = Vec::new();
        for (&constraint, part) in &question.constraints {
            for (position, soft) in part.soft.iter().enumerate() {
                // The start of a series is what the others are predicted from.
                if let Some((waypoint, (component, level))) = soft.waypoint.zip(soft.measurement(&question.model))
                    && part.fix.iter().all(|(held, _)| *held != component)
                {
                    all.push(Measurement {
                        constraint,
                        position,
                        waypoint,
                        component,
                        level,
                        weight: soft.weight.value(),
                    });
                }
            }
        }
        if all.is_empty() {
            refuse!(
                &Place::of(Argument::Validate),
                "this needs measured levels, of steady states, series or named states"
            );
        }
        if !(2..=all.len()).contains(&folds) {
            refuse!(&Place::of(Argument::Folds), "expected at least 2, and at most the {} measured levels", all.len());
        }
        // Each gene's levels are spread over the folds, and so are the replicates of one level kept together.
        let mut groups = all
            .into_iter()
            .into_group_map_by(|it| (it.component, it.constraint, it.waypoint))
            .into_iter()
            .collect_vec();
        groups.sort_by_key(|(key, _)| *key);
        groups.shuffle(&mut random_stream(seed, Purpose::Shuffle, 0));
        groups.sort_by_key(|((component, ..), _)| *component);
        let mut this = Self { question, folds: (0..folds).map(|_| Vec::new()).collect() };
        for (at, (_, measurements)) in groups.into_iter().enumerate() {
            this.folds[at % folds].extend(measurements);
        }
        Ok(this)
    }

    fn weight(&self) -> f64 {
        self.folds.iter().flatten().map(|it| it.weight).sum()
    }

    /// For each component, the weight of each level outside one fold.
    fn known_levels(&self, hidden: usize) -> Vec<Vec<f64>> {
        let mut weights =
            self.question.model.components.iter().map(|it| vec![0.0; usize::from(it.max) + 1]).collect_vec();
        for each in self.folds.iter().enumerate().filter(|(at, _)| *at != hidden).flat_map(|(_, fold)| fold) {
            weights[each.component][usize::from(each.level)] += each.weight;
        }
        weights
    }

    /// The weighted error on one fold of predicting each gene's commonest level. Equally common ones share it.
    fn baseline(&self, fold: usize) -> f64 {
        let known = self.known_levels(fold);
        let error = |each: &Measurement| {
            let weights = &known[each.component];
            each.error(weights.iter().positions(|weight| weights.iter().all(|other| other <= weight)))
        };
        self.folds[fold].iter().map(error).sum()
    }

    /// The study of `network` without the measurements of one fold.
    fn without(&self, fold: usize, network: Network) -> Study {
        let mut question = self.question.with_network(network);
        for (number, hidden) in self.folds[fold].iter().into_group_map_by(|it| it.constraint) {
            let Some(part) = question.constraints.get_mut(&number) else { continue };
            let kept = part.soft.iter().enumerate().filter(|(at, _)| hidden.iter().all(|it| it.position != *at));
            part.soft = kept.map(|(_, soft)| soft.clone()).collect();
        }
        Study::of(question)
    }

    /// The weighted error on one fold of the `fits` to the others. Where they have no say, any level is as likely.
    fn error(&self, fold: usize, fits: &[Solution]) -> f64 {
        let by_constraint = self.folds[fold].iter().into_group_map_by(|it| it.constraint);
        let mut total = 0.0;
        for (number, hidden) in by_constraint.into_iter().sorted_by_key(|(number, _)| *number) {
            let observed = fits.iter().filter_map(|fit| fit.observed(ConstraintId::Number(number))).collect_vec();
            for each in hidden {
                let predicted = observed.iter().map(|states| usize::from(states[each.waypoint][each.component]));
                let any = 0..=usize::from(self.question.model[each.component].max);
                total += if observed.is_empty() { each.error(any) } else { each.error(predicted) };
            }
        }
        total
    }
}

impl Measurement {
    /// The weighted Brier score of predicting each of some levels with the same chance.
    fn error(&self, predicted: impl Iterator<Item = usize>) -> f64 {
        let predicted = predicted.collect_vec();
        let measured = usize::from(self.level);
        let squared = |level: usize| {
            let share = predicted.iter().filter(|&&own| own == level).count() as f64 / predicted.len() as f64;
            (share - f64::from(level == measured)).powi(2)
        };
        self.weight * predicted.iter().copied().chain([measured]).unique().map(squared).sum::<f64>() / 2.0
    }
}

impl Analysis<'_> {
    /// Predicts hidden measurements from the rest, on the graph and on shuffled ones.
    pub fn validate(&self, how: &Validate) -> Result<Validation> {
        self.require_graph_to_validate(how)?;
        let folds = &Folds::new(&self.study.question, how.folds, self.options.seed)?;
        let tuning = Arc::new(self.options.tuning.for_quick_fits());
        let options = &Options { threads: 1, estimate: Some(DRAWS_OF_FIT), tuning, ..self.options.clone() };
        let graphs = 1 + how.shuffles.unwrap_or(USUAL_SHUFFLES);
        let fit = |job: usize| {
            let (graph, fold) = (job / how.folds, job % how.folds);
            let network = &*folds.question.model.network;
            let rng = &mut random_stream(options.seed, Purpose::Shuffle, graph);
            let study = folds.without(fold, if graph == 0 { network.clone() } else { network.shuffled(rng) });
            let budget = &self.budget.quiet();
            self.budget.report(format!("graph {} of {graphs}, fold {} of {}", graph + 1, fold + 1, how.folds));
            let (fits, is_proved) =
                study.with_space_here(Need::Shares, options, budget, |it| it.quick_fits(DRAWS_OF_FIT))?;
            Ok((folds.error(fold, &fits), is_proved))
        };
        let scores = |done: &[(f64, bool)]| {
            let score = |graph: &[(f64, bool)]| graph.iter().map(|(error, _)| error).sum::<f64>() / folds.weight();
            done.chunks_exact(how.folds).map(score).collect_vec()
        };
        // The position of the shuffled graph with which enough have done as well.
        let enough_at = |scores: &[f64]| {
            let mut as_good = (1..scores.len()).filter(|&at| scores[at] <= scores[0]);
            as_good.nth(ENOUGH_AS_GOOD - 1).filter(|_| how.shuffles.is_none())
        };

        let threads = self.options.thread_count();
        let mut done = Vec::new();
        let ended = stack::deep(|| {
            while done.len() < graphs * how.folds && enough_at(&scores(&done)).is_none() {
                let next = (done.len() + 2 * threads * how.folds).min(graphs * how.folds);
                in_parallel(threads, done.len()..next, &mut done, fit)?;
            }
            Ok(())
        });
        let mut scores = scores(&done);
        let stopped = Stop::caught(ended)?.err();
        if let Some(stop) = stopped.filter(|_| scores.is_empty()) {
            return Err(stop.into());
        }
        let early_end = enough_at(&scores);
        scores.truncate(early_end.map_or(graphs, |at| at + 1));
        done.truncate(scores.len() * how.folds);
        let brier = scores.remove(0);
        let as_good = scores.iter().filter(|&&own| own <= brier).count();
        let itself = usize::from(early_end.is_none());
        let p = (as_good + itself) as f64 / (scores.len() + itself) as f64;
        let baseline = (0..how.folds).map(|fold| folds.baseline(fold)).sum::<f64>() / folds.weight();
        Ok(Validation {
            held_out: HeldOut { brier, baseline, levels: folds.folds.iter().map(Vec::len).sum(), folds: how.folds },
            supported: brier < baseline && p <= SIGNIFICANCE,
            shuffled: Shuffled { p, brier: scores },
            unproved_fits: done.iter().filter(|(_, is_proved)| !is_proved).count(),
            fits: done.len(),
            stopped: stopped.filter(|_| early_end.is_none()),
        })
    }

    pub(super) fn require_graph_to_validate(&self, how: &Validate) -> Result<()> {
        let question = &self.study.question;
        let place = &Place::of(Argument::Validate);
        self.study.require_whole_space(Argument::Validate)?;
        if question.model.interchangeable().count() < 2 {
            refuse!(place, ["this shuffles the genes with no rule, and needs two or more; see ", Argument::Forget]);
        }
        if let Some((_, part)) = question.parts().find(|(_, part)| matches!(part.kind, Kind::Require(_))) {
            refuse!(&part.place, [Argument::Validate, " shuffles the graph, and so takes no `require`"]);
        }
        let others = [
            (question.wants_fewest_influences, Argument::FewestInfluences),
            (self.options.verify, Argument::Verify),
            (self.options.estimate.is_some(), Argument::Estimate),
        ];
        if let Some((_, other)) = others.into_iter().find(|(is_set, _)| *is_set) {
            refuse!(place, ["this draws a few fits each time, and so does not go with ", other]);
        }
        if how.shuffles.is_some_and(|shuffles| shuffles > MOST_SHUFFLES) {
            refuse!(&Place::of(Argument::Shuffles), "the limit is {MOST_SHUFFLES}");
        }
        Ok(())
    }
}
