//! Estimates in a planned space: where they are asked for, and where they stand in for a count.

use itertools::Itertools;

use super::PlannedSpace;
use crate::base::{Argument, Budget, Error, Result, Topic};
use crate::engine::schedule::{trial, within};
use crate::engine::{Setting, Weights};
use crate::model::{Rule, Table, Unknown};
use crate::question::Weight;
use crate::sets::TableProfile;
use crate::space::{
    Batch, Estimate, Fact, Objective, Order, Proportion, SampledSpace, Share, Size, SolutionSpace, Starts,
    least_cost_with, matters, share_of_solutions,
};
use crate::study::Study;
use crate::study::plan::{Estimating, Extent, Need, wide_components};

const MOST_PREVIEWED: usize = 20;

type RulesWithShares = Vec<(Rule, Proportion)>;

/// What has been estimated so far. Each is tried once.
#[derive(Default)]
pub(super) struct Estimates<'a> {
    /// The share of the admissible parametrisations that are solutions.
    share: Option<Option<(Proportion, Estimate)>>,
    draws: Option<Option<SampledSpace<'a>>>,
    /// Whether the answer has anything from the draws.
    are_used: bool,
}

impl<'a> PlannedSpace<'a> {
    /// Draws know neither the fewest influences nor a part of the space.
    pub(super) fn can_draw(&self) -> bool {
        !self.study.question.wants_fewest_influences && self.study.scope().is_none()
    }

    /// Whether an estimate is all that is wanted, so that no proof is sought.
    pub fn only_estimates(&self) -> bool {
        self.plan.estimating == Estimating::AsAsked
    }

    /// Only the rules that matter are drawn, and one of the others may have no admissible table.
    pub fn may_have_no_admissible(&self) -> bool {
        let network = &self.study.question.model;
        network.ids().any(|id| network.is_narrowed(id))
    }

    pub(super) fn estimates(&self) -> bool {
        self.plan.estimating != Estimating::Never && self.can_draw()
    }

    /// Runs `work`, which goes on from where it was stopped. If it is slow, it is paused for the `estimate`, which a
    /// terminal can then show, and which a stopped run has at hand.
    pub(super) fn with_pause<T>(
        &mut self,
        mut work: impl FnMut(&mut Self, &Budget) -> Result<T>,
        estimate: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<T> {
        let budget = &self.budget();
        if self.estimates() && self.stopped.is_none() {
            if let Some(done) = within(budget, self.options.tuning.estimate_after, |slice| work(self, slice))? {
                return Ok(done);
            }
            estimate(self)?;
        }
        work(self, budget)
    }

    /// Makes what the need has a use for, in case the count does not finish.
    pub(super) fn estimate_ahead(&mut self) -> Result<()> {
        if self.plan.need != Need::Funnel {
            return self.draws().map(drop);
        }
        if let Some((share, estimate)) = self.estimated_share()? {
            let draws = estimate.draws;
            self.budget.preview(format!(
                "An estimate from {draws} draws: {share} are solutions. Counting goes on; Ctrl-C ends with this."
            ));
        }
        Ok(())
    }

    /// An estimate that nobody asked for may be out of reach, or be stopped, and the rest of the answer still stand.
    fn optional<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            result if self.only_estimates() => result.map(Some),
            Err(Error::OutOfReach(reason)) => {
                self.budget.note(Topic::NoEstimate, format!("no estimate is given, since {reason}"));
                Ok(None)
            }
            result => self.caught(result),
        }
    }

    fn estimated_share(&mut self) -> Result<Option<(Proportion, Estimate)>> {
        if let Some(known) = self.estimates.share {
            return Ok(known);
        }
        let question = &self.study.question;
        let budget = &self.budget();
        let allowance = match question.slack {
            Some(slack) => self.solver.least_cost(budget).map(|cost| cost.unwrap_or_default().0 + slack.0),
            None => Ok(0),
        };
        let found = allowance.and_then(|allowance| share_of_solutions(question, allowance, self.options, budget));
        let found = self.optional(found)?;
        self.stopped = self.stopped.or(found.and_then(|(.., stopped)| stopped));
        Ok(*self.estimates.share.insert(found.map(|(share, estimate, _)| (share, estimate))))
    }

    /// The share of the admissible parametrisations that are solutions, for where they have no count. It is still exact
    /// if the rules that matter can be counted.
    pub fn share_of_admissible(&mut self) -> Result<Option<(Proportion, Option<Estimate>)>> {
        if !self.estimates() {
            return Ok(None);
        }
        if !self.only_estimates() && self.stopped.is_none() {
            let exact = self.exact_share();
            if let Some(exact) = self.caught(exact)?.flatten() {
                return Ok(Some((exact, None)));
            }
        }
        Ok(self.estimated_share()?.map(|(share, estimate)| (share, Some(estimate))))
    }

    fn exact_share(&mut self) -> Result<Option<Proportion>> {
        let question = &self.study.question;
        let study = Study::of(matters(question));
        let is_smaller = study.question.model.unknowns().count() < question.model.unknowns().count();
        if !is_smaller
            || question.is_optimisation()
            || wide_components(&study.question.model, Extent::Count, self.options).is_err()
        {
            return Ok(None);
        }
        let counted = trial(self.budget, self.options.tuning.trial_of_exact_share, |budget| {
            study.with_space_here(Need::Whole(Extent::Count, Argument::Count), self.options, budget, |space| {
                let solutions = space.sets.solve()?.count(budget)?;
                Ok(Proportion::counted(&solutions, &space.sets.progress()?.admissible.count(budget)?))
            })
        });
        match counted {
            Err(Error::OutOfReach(_)) => Ok(None),
            counted => Ok(counted?.flatten()),
        }
    }

    /// The draws, which are made on first use. There are none if there is no solution.
    pub(super) fn draws(&mut self) -> Result<Option<&mut SampledSpace<'a>>> {
        if self.estimates.draws.is_none() {
            let usual =
                if self.study.question.model.unknowns().next().is_some() { self.options.tuning.usual_draws } else { 1 };
            let draws = self.options.estimate.filter(|&draws| draws > 0).unwrap_or(usual);
            let batch = Batch {
                draws,
                seed: self.options.seed,
                weights: self.options.weights.or(Some(Weights::Plausible)),
                is_listed: false,
            };
            let budget = &self.budget();
            let drawn = SampledSpace::draw(&self.study.question, batch, &mut self.solver, self.options, budget);
            let drawn = self.optional(drawn)?.flatten();
            self.stopped = self.stopped.or(drawn.as_ref().and_then(|drawn| drawn.stopped));
            self.estimates.draws = Some(drawn);
        }
        let budget = &self.budget();
        Ok(self.estimates.draws.as_mut().and_then(Option::as_mut).map(|draws| draws.limit_to(budget)))
    }

    /// What the draws say of `facts`, unless there are none, or none are to be made.
    pub(super) fn drawn_shares(&mut self, facts: &[Fact<'_>]) -> Result<Option<Vec<Share>>> {
        if !self.estimates() || !facts.iter().any(|fact| matches!(fact, Fact::Holds(..) | Fact::Role { .. })) {
            return Ok(None);
        }
        let Some(draws) = self.draws()? else { return Ok(None) };
        let mut shares = vec![Share::default(); facts.len()];
        let ended = draws.shares(facts, &mut shares);
        self.caught(ended)?;
        let line = |(fact, share): (&Fact<'_>, &Share)| {
            if let Fact::Holds(_, name) = fact { Some(format!("  {}  {name}", share.proportion?)) } else { None }
        };
        let lines = facts.iter().zip(&shares).filter_map(line).take(MOST_PREVIEWED).join("\n");
        if !self.only_estimates() {
            let heading = "An estimate is ready, and the proofs go on; Ctrl-C ends with what there is.";
            self.budget.preview(format!("{heading}\n{lines}"));
        }
        Ok(Some(shares))
    }

    /// The draws for a ranking, which needs some even where no estimate is to be made. Where nothing can be drawn, the
    /// solver's diverse solutions stand in.
    pub(super) fn draws_to_rank(&mut self) -> Result<Option<&mut SampledSpace<'a>>> {
        const SOLUTIONS: usize = 24;
        if (!self.can_draw() || self.draws()?.is_none()) && !matches!(self.estimates.draws, Some(Some(_))) {
            let solutions = self.take(Order::Diverse(self.options.seed), SOLUTIONS);
            let solutions = self.caught(solutions)?.filter(|solutions| !solutions.is_empty());
            let draws = solutions.map(|it| SampledSpace::of(&self.study.question, &it, self.options, &self.budget()));
            self.estimates.draws = Some(draws.transpose()?);
        }
        self.estimates.are_used = true;
        self.draws()
    }

    /// Adds what the draws say to those `shares` that have no count.
    pub(super) fn add_drawn(&mut self, shares: &mut [Share], drawn: Vec<Share>) {
        for (share, drawn) in shares.iter_mut().zip(drawn) {
            self.estimates.are_used |= share.proportion.is_none() && drawn.proportion.is_some();
            share.add(drawn);
        }
        self.note_disagreement();
    }

    pub(super) fn note_disagreement(&self) {
        if let Some(disagreement) = self.used_draws().filter(|_| self.estimates()).and_then(SampledSpace::disagreement)
        {
            self.budget.note(Topic::ChainsDisagree, disagreement);
        }
    }

    fn used_draws(&self) -> Option<&SampledSpace<'a>> {
        self.estimates.draws.as_ref()?.as_ref().filter(|_| self.estimates.are_used)
    }

    /// How the shares so far were estimated, if any was.
    pub fn estimate(&self) -> Option<Estimate> {
        self.used_draws().filter(|_| self.estimates()).map(SampledSpace::estimate)
    }

    /// How the solutions that were listed were drawn, if that was not from their set.
    pub fn sample(&self) -> Option<Estimate> {
        self.sample
    }

    /// For each unknown component its commonest rules, if there are shares.
    pub fn commonest_rules(&mut self) -> Result<Option<Vec<RulesWithShares>>> {
        let network = &self.study.question.model;
        if self.estimate().is_some() {
            let draws = self.draws()?;
            return draws
                .map(|draws| network.unknowns().map(|unknown| draws.commonest_rules(unknown)).collect())
                .transpose();
        }
        let counted = |(unknown, profile): (&Unknown, &TableProfile)| {
            profile
                .commonest
                .iter()
                .map(|(targets, share)| (Table::new(unknown, 0).rule(targets), Proportion::exact(*share)))
                .collect()
        };
        Ok(self.profiles()?.map(|profiles| network.unknowns().zip(profiles).map(counted).collect()))
    }

    /// For each fact that has a verdict, how much more than the best a fit must cost for it to come out otherwise.
    pub fn margins(&mut self, verdicts: &[(&Fact<'_>, Option<bool>)]) -> Result<Vec<Option<Weight>>> {
        let question = &self.study.question;
        let mut margins = vec![None; verdicts.len()];
        let Ok(task) = self.solver.task.clone() else { return Ok(margins) };
        if question.slack.is_none()
            || question.wants_fewest_influences
            || self.only_estimates()
            || self.stopped.is_some()
            || verdicts.iter().all(|(_, it)| it.is_none())
        {
            return Ok(margins);
        }
        let _span = tracing::info_span!("margins").entered();
        let Some(best) = self.minimise(Objective::Cost)?.cost else { return Ok(margins) };
        let tuning = &self.options.tuning;
        let ended = trial(self.budget, tuning.trial_of_margins, |budget| {
            for (at, (fact, holds)) in
                verdicts.iter().enumerate().filter_map(|(at, (fact, holds))| Some((at, (fact, (*holds)?))))
            {
                budget.report(format!("margin {} of {}", at + 1, verdicts.len()));
                let cost = trial(budget, tuning.trial_of_margin, |budget| {
                    least_cost_with(question, fact, !holds, Setting { budget, ..task.setting })
                });
                margins[at] = match cost {
                    Err(Error::OutOfReach(_)) => None,
                    cost => cost?.flatten().map(|cost| Weight(cost.0.saturating_sub(best.0))),
                };
            }
            Ok(())
        });
        self.caught(ended).map(|_| margins)
    }

    /// The size, where only an estimate is asked for. One draw shows that there is a solution.
    pub(super) fn drawn_size(&mut self) -> Result<Size> {
        Ok(if self.draws()?.is_some() { Size::Unknown } else { Size::NONE })
    }
}
