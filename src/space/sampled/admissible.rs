//! The share of the admissible parametrisations that are solutions, from independent draws.

use itertools::Itertools;

use super::rounds::in_rounds;
use crate::base::{Budget, Error, Result, Stop};
use crate::engine::sampling::{Judge, Prior, Purpose, random_stream};
use crate::engine::{Options, Setting, Weights};
use crate::question::{Query, Question, Search};
use crate::reduction::CoverSets;
use crate::space::proportion::Votes;
use crate::space::{Estimate, Proportion};

/// They give a 95% interval of at most 4.4 points.
const USUAL_DRAWS: usize = 2000;

/// The question in which only those rules are unknown on which it can depend. The share of its solutions is the same.
pub(crate) fn matters(question: &Question) -> Question {
    let network = &question.model;
    let cone = |query: Query| match query.series() {
        Some(series) if !query.names_states() => {
            Search { scenario: query.scenario.clone(), series: series.clone() }.cone(network)
        }
        _ => query.cone(network),
    };
    let mut kept = question.queries().into_values().flat_map(cone).sorted().dedup().collect_vec();
    let tied =
        network.sketch_groups_by_id().into_iter().filter(|group| group.iter().any(|id| kept.binary_search(id).is_ok()));
    kept.extend(tied.flatten().collect_vec());
    kept.sort_unstable();
    question.with_network(network.with_unknowns(&kept))
}

/// In a fit, a solution may cost the `allowance`. After a stop, the estimate is from the draws so far.
pub(crate) fn share_of_solutions(
    question: &Question,
    allowance: u64,
    options: &Options,
    budget: &Budget,
) -> Result<(Proportion, Estimate, Option<Stop>)> {
    let _span = tracing::info_span!("drawing admissible parametrisations").entered();
    let question = &matters(question);
    let setting = Setting { network: &question.model, options, covers: &CoverSets::default(), budget };
    let asked = options.estimate.filter(|&draws| draws > 0);
    let draws = asked.unwrap_or(USUAL_DRAWS);
    let prior = match Prior::new(setting, options.weights.unwrap_or(Weights::Equal), draws) {
        Err(Error::OutOfReach(_)) if options.weights.is_none() => Prior::new(setting, Weights::Plausible, draws)?,
        prior => prior?,
    };
    let judge = Judge::new(question, allowance);
    let mut verdicts = Vec::new();
    let try_one = |number, setting: Setting<'_>| {
        let rules = prior.draw(&mut random_stream(options.seed, Purpose::Draw, number), setting.budget)?;
        Ok(judge.judge(rules, setting)?.verdict())
    };
    let ended = in_rounds(setting, draws, &mut verdicts, try_one, |done, spent| {
        budget.report(format!("draw {} of {draws}", done.len() + 1));
        asked.is_some() || spent < options.tuning.time_to_estimate
    });
    let stopped = Stop::caught(ended)?.err();
    if let Some(stop) = stopped.filter(|_| verdicts.is_empty()) {
        return Err(stop.into());
    }
    let estimate = Estimate { draws: verdicts.len(), weights: prior.weights, seed: options.seed, chains: None };
    Ok((Votes::new(verdicts.into_iter(), estimate.draws).proportion(), estimate, stopped))
}
