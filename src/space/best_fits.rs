//! The best fits as a set, to count and to analyse.
//!
//! Each correction set is solved as a set of parametrisations. Where the solver has listed those that occur in any best
//! fit, they are few, and a group with only one narrows the candidates at once.

use std::sync::Arc;

use itertools::Itertools;

use super::correction::{Correction, Corrections};
use super::fitted::{Corrected, Fitted};
use super::{Progress, Synthesis};
use crate::base::Result;
use crate::question::{ConstraintId, Question, Weight};
use crate::sets::Solutions;

/// The best fits as the finished work on another question, which has the constraints that all of them meet.
pub(super) struct BestFits {
    pub cost: Option<Weight>,
    pub question: Question,
    pub progress: Progress,
}

impl Synthesis<'_> {
    /// The best fits among those that some of `corrections` are enough for. `solved` keeps the set of each correction,
    /// so that a stopped call can be repeated with less work.
    pub(super) fn best_fits(&self, corrections: &Corrections, solved: &mut Vec<Solutions>) -> Result<BestFits> {
        let question = self.question;
        let budget = self.budget;
        let mut candidates = self.progress.admissible.clone();
        let mut certain_cost = 0;
        let mut wanted = Vec::new();
        let mut groups = Vec::new();
        let mut position = 0;
        let is_goal = |group: &[Correction]| group.iter().flat_map(|it| &it.0).any(|(id, _)| *id == ConstraintId::Goal);
        for corrections in corrections.iter().sorted_by_key(|group| (group.len() > 1, !is_goal(group))) {
            let mut group = Vec::new();
            // For each correction, its cost and the candidates for which that much is enough.
            let mut affordable = Vec::<(u64, Solutions)>::new();
            for correction in corrections.iter().sorted_by_cached_key(|each| (each.cost(question), *each)) {
                let queries = correction.remaining(question, &self.queries);
                if position == solved.len() {
                    let label = queries.iter().map(|(id, _)| question.label(*id)).join(", ");
                    let conjunction = queries.iter().map(|(_, query)| query.clone()).collect_vec();
                    solved.push(self.meeting(&candidates, &conjunction, &label)?);
                }
                let enough_for = solved[position].clone();
                position += 1;
                let cost = correction.cost(question);
                let so_far =
                    affordable.last().map_or(Ok(enough_for.clone()), |(_, set)| set.or(&enough_for, budget))?;
                affordable.push((cost, so_far));
                group.push(Corrected { correction: correction.clone(), cost, queries, enough_for });
            }
            // A member pays the cheapest correction, and then the step to the next for each that is not enough.
            certain_cost += affordable.first().map_or(0, |(cost, _)| *cost);
            let steps = affordable.iter().tuple_windows().map(|((cost, set), (next, _))| (set.clone(), next - cost));
            wanted.extend(steps.filter(|(_, step)| *step > 0));
            candidates = affordable.pop().map_or_else(|| candidates.emptied(), |(_, set)| set);
            groups.push(group);
        }
        let wanted = wanted.iter().map(|(set, step)| (set, *step)).collect_vec();
        let slack = question.slack.unwrap_or_default();
        let (cost, best) = candidates.cheapest(&wanted, slack.0, budget)?;

        let mut given_up = Vec::new();
        for group in &groups {
            let mut rest = best.clone();
            for each in group {
                if each.cost > 0 && !rest.and(&each.enough_for, budget)?.is_empty() {
                    given_up
                        .extend(each.correction.0.iter().filter(|(_, kept)| kept.contains(&false)).map(|(id, _)| *id));
                }
                if group.len() > 1 {
                    rest = rest.minus(&each.enough_for, budget)?;
                }
            }
        }
        let kept = question.only(&question.ids().filter(|id| !given_up.contains(id)).collect_vec());
        let name = if slack.0 > 0 { format!("the fits within {slack} of the best") } else { "the best fit".into() };
        let progress = Progress {
            fitted: Some(Arc::new(Fitted { question: question.clone(), groups })),
            ..Progress::derived(&kept, self.progress.admissible.clone(), best, &name)
        };
        Ok(BestFits { cost: cost.map(|cost| Weight(certain_cost + cost)), question: kept, progress })
    }
}
