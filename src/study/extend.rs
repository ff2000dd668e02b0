//! Carrying the work on one question over to a larger one.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Study;
use crate::base::{Argument, Diagnostic, Error, Place, Result, message};
use crate::engine::PartialSearch;
use crate::question::Question;
use crate::space::{Origin, Progress, Row, Scope, Shard};

impl Study {
    /// The study with the goal and the constraints of `more` as well, which must be about the same model.
    /// What both have counts once, and the study's own constraints keep their numbers.
    pub fn and(&self, more: &Question) -> Result<Self> {
        self.require_model_of(more)?;
        let ours = &self.question.with_states_of(more)?;
        let mut question = ours.clone();
        let mut unmatched = ours.constraints.values().map(|each| each.identity(&ours.model)).counts();
        for added in more.constraints.values() {
            if let Some(left) = unmatched.get_mut(&added.identity(&ours.model)).filter(|left| **left > 0) {
                *left -= 1;
                continue;
            }
            if let Some(name) =
                added.name.as_ref().filter(|_| ours.constraints.values().any(|it| it.name == added.name))
            {
                let message = format!("these solutions have another constraint `{name}`, and both apply");
                let help = "to replace one, start again from the model";
                question.warnings.push(Diagnostic::new(&added.place, message).help(help));
            }
            question.add(added.clone());
        }
        question.slack = more.slack.or(ours.slack);
        question.wants_fewest_influences |= more.wants_fewest_influences;
        question.warnings.extend(more.warnings.iter().cloned());
        question.tables_read.extend(more.tables_read.iter().cloned());
        match (&ours.goal, &more.goal) {
            (Some(goal), Some(other)) if goal.identity(&ours.model) != other.identity(&ours.model) => {
                let horizon = goal.horizon().unwrap_or_default();
                let goal = goal.describe(&ours.model);
                let second = Diagnostic::new(&other.place, format!("these solutions have a goal: {goal}, {horizon}"));
                return Err(second.help("add another as a `reach` constraint, or start again from the model").into());
            }
            (None, goal) => question.goal = goal.clone(),
            _ => {}
        }
        let question = question.tied(&[]);
        let Some(progress) = self.progress.get() else { return Ok(Self::of(question)) };
        let progress = progress.clone().covering(&question);
        Ok(Self::with(question, progress))
    }

    /// The study of `whole`, or of one `shard` of it, that does not repeat the work of this one. Its answers and the
    /// numbers of its constraints are those of a fresh study. If that cannot be had, it is refused.
    pub fn towards(&self, whole: Question, shard: Option<&Shard>) -> Result<Self> {
        self.require_model_of(&whole)?;
        let whole = whole.stated();
        let Some(progress) = self.progress.get() else { return Ok(Self::of(whole)) };
        let refusal = |message: String, help| {
            Error::from(Diagnostic::new(&Place::named(self.question.model.place.name()), message).help(help))
        };
        // The two may have their named states in different orders.
        let identities =
            |question: &Question| question.parts().map(|(id, part)| (part.identity(&question.model), id)).collect_vec();
        let mut unmatched = identities(&whole).into_iter().into_group_map();
        let mut new_ids = FxHashMap::default();
        for (identity, id) in identities(&self.question) {
            let Some(candidates) = unmatched.get_mut(&identity) else {
                let label = self.question.label(id);
                let message =
                    format!("these solutions were narrowed by `{label}`, which this question lacks or has changed");
                return Err(refusal(message, message!["state it as it was, or leave out ", Argument::Resume]));
            };
            new_ids.insert(id, (!candidates.is_empty()).then(|| candidates.remove(0)));
        }
        // Where a shard is cut depends on the constraints and on their order.
        let is_same = identities(&self.question) == identities(&whole);
        match &progress.scope {
            None => {}
            Some(Scope { origin: Origin::Shard(own), .. }) if is_same && shard.is_some_and(|it| it.is_part_of(own)) => {
            }
            Some(scope) => {
                let message = format!("these solutions are of {} alone, which is not what is asked", scope.name());
                return Err(refusal(
                    message,
                    message!["leave out ", Argument::Resume, ", or give this file in place of the model"],
                ));
            }
        }
        // A constraint that was saved more often than it is stated now narrowed nothing the second time. But that
        // time may have come first in the order of the work, so only the rows before any repeat are kept.
        let order = progress.order.iter().map_while(|id| new_ids[id]).collect_vec();
        let rows = progress.rows.iter().zip(&order).map(|(row, &id)| Row { id, ..row.clone() }).collect_vec();
        let partial_search =
            if order.len() > progress.rows.len() { progress.partial_search.clone() } else { PartialSearch::default() };
        let progress = Progress { order, rows, partial_search, ..progress.clone() }.covering(&whole);
        Ok(Self::with(whole, progress))
    }
}
