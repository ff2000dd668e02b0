//! Experiments, ranked by the information that their outcome is expected to give.

mod data;
mod together;

use std::cmp::Reverse;

use itertools::Itertools;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use serde::Serialize;

use self::data::Data;
use self::together::{choose_together, entropy};
use super::design::{Grid, ReadOut, require_few_experiments, within};
use super::{Analysis, ByName, Count, Design};
use crate::base::{Argument, Place, Result, Stop, Topic, message, refuse, stack};
use crate::format::constraint_json;
use crate::model::{Level, Levels, Network};
use crate::question::{Aim, Start};
use crate::space::{Estimate, Proportion, Share, SolutionSpace, Subset};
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
    /// The experiments that were not tried, because the data have them already.
    pub measured: usize,
    /// If set, not all experiments were tried.
    #[serde(rename = "partial", serialize_with = "super::values::is_some")]
    pub stopped: Option<Stop>,
}

/// An experiment: under a perturbation, can a component leave its start level, or how does the network end?
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Suggestion {
    /// The perturbation, which is empty for the unperturbed network.
    pub fix: ByName<Level>,
    /// The component, or the formula, to measure.
    pub measure: String,
    /// The entropy of the outcome.
    pub bits: f64,
    /// In a plan, the entropy of its outcome together with those before it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bits_together: Option<f64>,
    /// The outcome yes, and the outcome no. A solution that can end both ways has neither.
    pub outcomes: [Outcome; 2],
    /// Unless it reads the final state, the level that is to be left, and the bound in words.
    #[serde(skip)]
    pub(crate) departure: Option<(Level, String)>,
    /// The words on where it starts.
    #[serde(skip)]
    pub(crate) start: String,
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

/// One treatment and one read-out.
struct Experiment<'a> {
    treatment: &'a Levels,
    read_out: &'a ReadOut,
}

/// An experiment with what the solutions, or the draws, say of it.
struct Tried<'a> {
    experiment: Experiment<'a>,
    /// Those that say yes, those that say no, and the others.
    sizes: [BigUint; 3],
    proportions: [Option<Proportion>; 2],
    subsets: Vec<Subset>,
}

/// The experiments of a grid that are worth trying.
pub(super) struct Experiments {
    pub grid: Grid,
    /// For each read-out, its treatments.
    treatments: Vec<Vec<Levels>>,
    /// The experiments that were left out because the question has their outcome.
    measured: usize,
    plan: Option<usize>,
}

impl Experiments {
    pub fn new(design: &Design, study: &Study) -> Result<Self> {
        let network = &study.question.model;
        let grid = design.experiments(study)?;
        let data = Data::of(&study.question);
        let mut treatments = Vec::new();
        let mut measured = 0;
        for read_out in &grid.read_outs {
            let cone = read_out.aims[0].cone(network);
            let named = read_out.aims[0].named(network);
            let is_useful =
                |&(id, _): &(_, _)| named != [id] && (cone.binary_search(&id).is_ok() || grid.stimuli.contains(&id));
            let useful = grid.treatments.iter().filter(|treatment| treatment.iter().all(is_useful));
            // What is outside the read-out's cone cannot affect it, and would only repeat another experiment.
            let mut useful = useful.unique_by(|treatment| within(treatment, &cone)).cloned().collect_vec();
            measured += useful.len();
            useful.retain(|treatment| {
                !data.have(network, &grid.from.scenario(network, treatment), (&named, read_out.is_final), &cone)
            });
            measured -= useful.len();
            treatments.push(useful);
            require_few_experiments(treatments.iter().map(Vec::len).sum(), Argument::Suggest)?;
        }
        Ok(Self { grid, treatments, measured, plan: design.plan })
    }

    fn iter(&self) -> impl Iterator<Item = Experiment<'_>> {
        let columns = self.grid.read_outs.iter().zip(&self.treatments);
        columns.flat_map(|(read_out, all)| all.iter().map(move |treatment| Experiment { treatment, read_out }))
    }
}

impl Experiment<'_> {
    /// The constraint, in JSON, that `aim` holds in it.
    fn constraint(&self, aim: &Aim, network: &Network) -> String {
        constraint_json(network, &aim.under(network, self.treatment)[0]).to_string()
    }
}

impl<'a> Tried<'a> {
    /// Takes the shares of [`ReadOut::aims_to_try`] among `total` solutions or draws.
    fn new(experiment: Experiment<'a>, shares: &[Share], total: &BigUint) -> Self {
        let size = |share: &Share| share.count.clone().unwrap_or_else(|| share.draws.unwrap_or(0).into());
        let yes = size(&shares[0]);
        // A named start may have one choice for each answer.
        let no = shares.get(1).map_or(total - &yes, size).min(total - &yes);
        let against = shares.get(1).map_or(shares[0].proportion.map(Proportion::complement), |share| share.proportion);
        let others = total - &yes - &no;
        Self { experiment, sizes: [yes, no, others], proportions: [shares[0].proportion, against], subsets: Vec::new() }
    }

    fn is_open(&self) -> bool {
        self.sizes.iter().filter(|size| **size != BigUint::ZERO).count() > 1
    }
}

impl Study {
    /// What [`Self::suggest`] tries, as constraints in JSON, so that several machines can
    /// [`predict`](Self::predict) them. An experiment on the final state has two.
    pub fn experiments(&self, design: &Design) -> Result<Vec<String>> {
        let network = &self.question.model;
        let constraints = |each: Experiment<'_>| {
            each.read_out.aims_to_try().iter().map(|aim| each.constraint(aim, network)).collect_vec()
        };
        Ok(Experiments::new(design, self)?.iter().flat_map(constraints).collect())
    }
}

impl Analysis<'_> {
    /// The `limit` experiments of `design` that would split the solutions best.
    pub fn suggest(&self, design: &Design, limit: usize) -> Result<Suggestions> {
        let experiments = &self.experiments(design)?;
        stack::deep(|| {
            self.with_space(&experiments.grid.study(self.study)?, Need::Shares, |space| {
                self.suggest_in(space, experiments, limit)
            })
        })
    }

    pub(super) fn experiments(&self, design: &Design) -> Result<Experiments> {
        let network = &self.study.question.model;
        let experiments = Experiments::new(design, self.study)?;
        if design.start.is_empty() && network.components.iter().all(|component| component.initial == Some(0)) {
            let note = message![
                "these experiments start with every component off, which is only the default; say where your cells start with ",
                Argument::Start
            ];
            self.budget.note(Topic::DefaultStart, note);
        }
        Ok(experiments)
    }

    /// Ranks the experiments by how they split the solutions, or where those are not counted, some draws of them.
    pub(super) fn suggest_in(
        &self,
        space: &mut PlannedSpace<'_>,
        experiments: &Experiments,
        limit: usize,
    ) -> Result<Suggestions> {
        let network = &self.study.question.model;
        let size = space.size()?;
        if !size.has_solutions() {
            let none = [Share::counted(BigUint::ZERO, &BigUint::ZERO)];
            let tried = experiments.iter().map(|each| Tried::new(each, &none, &BigUint::ZERO)).collect();
            return Ok(Suggestions {
                stopped: space.stopped(),
                ..ranked(network, experiments, tried, BigUint::ZERO).first(limit)
            });
        }
        let is_counted = experiments.grid.is_counted(space)?;
        let all = space.all_tried()?;
        let total = all.as_ref().map(|all| all.size(&space.budget())).transpose()?.unwrap_or_default();
        let mut tried = Vec::new();
        for (read_out, treatments) in experiments.grid.read_outs.iter().zip(&experiments.treatments) {
            for (treatment, effects) in treatments.iter().zip(read_out.effects(network, treatments, space)?) {
                let Some(effects) = effects else { continue };
                let (shares, subsets): (Vec<_>, Vec<_>) = effects.into_iter().map(|it| (it.share, it.working)).unzip();
                let subsets = subsets.into_iter().flatten().filter(|_| experiments.plan.is_some()).collect();
                tried.push(Tried { subsets, ..Tried::new(Experiment { treatment, read_out }, &shares, &total) });
            }
        }
        let ranking = ranked(network, experiments, tried, total.clone());
        let mut found = match experiments.plan.zip(all) {
            Some((length, all)) => {
                let mut chosen = Vec::new();
                let subsets = ranking.open.iter().map(|each| &each.subsets[..]).collect_vec();
                let ended = choose_together(&all, &subsets, length, &space.budget(), &mut chosen);
                space.caught(ended)?;
                ranking.planned(&chosen)
            }
            None => ranking.first(limit),
        };
        if !is_counted {
            found =
                Suggestions { count: Count::of(&size), diverse: total.to_usize(), estimate: space.estimate(), ..found };
            for outcome in found.suggestions.iter_mut().flat_map(|each| &mut each.outcomes) {
                outcome.diverse = outcome.count.take().and_then(|count| count.to_usize());
                outcome.proportion.take_if(|_| found.estimate.is_none());
            }
        }
        Ok(Suggestions { stopped: space.stopped(), ..found })
    }

    /// As [`Self::suggest`], from the predicted count of each of [`Study::experiments`].
    pub fn suggest_from(&self, design: &Design, counts: &[BigUint], limit: usize) -> Result<Suggestions> {
        if design.plan.is_some() {
            refuse!(&Place::of(Argument::Plan), "counts alone do not say which experiments go well together");
        }
        let experiments = &self.experiments(design)?;
        let need = Need::Whole(Extent::Count, Argument::Suggest);
        let total = self.study.with_space(need, self.options, self.budget, |space| {
            let total = space.size()?.count().cloned();
            Ok(total.filter(|_| space.stopped().is_none()).ok_or(space.stopped().unwrap_or(Stop::Interrupt))?)
        })?;
        let each = if design.final_state { 2 } else { 1 };
        if counts.len() != each * experiments.iter().count() || counts.iter().any(|count| *count > total) {
            refuse!(&Place::of(Argument::Suggest), "these are not the counts of the design's experiments");
        }
        let shares = counts.iter().map(|count| Share::counted(count.clone(), &total)).collect_vec();
        let tried = experiments
            .iter()
            .zip(shares.chunks(each))
            .map(|(each, shares)| Tried::new(each, shares, &total))
            .collect();
        Ok(ranked(&self.study.question.model, experiments, tried, total).first(limit))
    }
}

struct Ranking<'a> {
    network: &'a Network,
    start: &'a Start,
    /// The best first.
    open: Vec<Tried<'a>>,
    blank: Suggestions,
}

fn ranked<'a>(
    network: &'a Network,
    experiments: &'a Experiments,
    mut tried: Vec<Tried<'a>>,
    total: BigUint,
) -> Ranking<'a> {
    let count = tried.len();
    tried.retain(Tried::is_open);
    // Where floats cannot tell two apart, the smaller of the largest outcomes can be compared exactly.
    tried.sort_by_cached_key(|each| {
        (Reverse(entropy(each.sizes.iter().sorted()).to_bits()), each.sizes.iter().max().cloned())
    });
    let blank = Suggestions {
        count: Some(Count(total)),
        diverse: None,
        estimate: None,
        suggestions: Vec::new(),
        open: tried.len(),
        tried: count,
        measured: experiments.measured,
        stopped: None,
    };
    Ranking { network, start: &experiments.grid.from, open: tried, blank }
}

impl Ranking<'_> {
    fn first(&self, limit: usize) -> Suggestions {
        Suggestions {
            suggestions: self.open.iter().take(limit).map(|each| self.suggestion(each)).collect(),
            ..self.blank.clone()
        }
    }

    /// Takes the position of each chosen experiment, with the entropy of the plan up to it.
    fn planned(&self, chosen: &[(usize, f64)]) -> Suggestions {
        let suggestion =
            |&(at, bits): &(usize, f64)| Suggestion { bits_together: Some(bits), ..self.suggestion(&self.open[at]) };
        Suggestions { suggestions: chosen.iter().map(suggestion).collect(), ..self.blank.clone() }
    }

    fn suggestion(&self, Tried { experiment, sizes, proportions, .. }: &Tried<'_>) -> Suggestion {
        let network = self.network;
        let read_out = experiment.read_out;
        let outcome = |at: usize| Outcome {
            proportion: proportions[at],
            constraint: experiment.constraint(&read_out.aims[at], network),
            count: Some(Count(sizes[at].clone())),
            diverse: None,
        };
        let start_level = network.id_of(&read_out.name).and_then(|id| self.start.levels(network)[id]);
        let horizon = read_out.aims[0].constraints[0].horizon().unwrap_or_default();
        Suggestion {
            fix: ByName::new(network, experiment.treatment.iter().copied()),
            measure: read_out.name.clone(),
            bits: entropy(sizes),
            bits_together: None,
            outcomes: [outcome(0), outcome(1)],
            departure: start_level.filter(|_| !read_out.is_final).map(|level| (level, horizon)),
            start: self.start.describe(&network.for_people()),
        }
    }
}
