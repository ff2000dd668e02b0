//! Lists solutions from whichever space has them.

use std::ops::ControlFlow;

use itertools::Either;
use rustc_hash::FxHashSet;

use super::{PlannedSpace, Source};
use crate::base::{Budget, Error, Result, Topic};
use crate::engine::Weights;
use crate::engine::schedule::race;
use crate::space::{Batch, Enumeration, Order, SampledSpace, Sink, SolutionSpace};
use crate::study::plan::Route;

/// Draws that are to be listed come in batches of these sizes, each twice the last.
const BATCHES: (usize, usize) = (16, 1024);
/// A diverse solution is chosen to be far from so many of the last ones.
const MOST_COMPARED: usize = 64;

impl<'a> PlannedSpace<'a> {
    /// Lists from the solver, and from the sets instead if they finish while it is slow.
    fn race_to_list(&mut self, sink: Sink<'_>) -> Result<()> {
        let budget = self.budget;
        let required = if self.plan.lists_boxes { Some(self.sets.with_synthesis(|it| it.required())?) } else { None };
        let mut listed = Enumeration::new(Order::Any, required, true);
        if self.source == Some(Source::Solver) {
            self.answering_solver()?;
            self.has_listed_from_solver = true;
            let lead = |slice: &Budget| self.solver.under(slice)?.enumerate(&mut listed, budget, sink);
            let rival = |slice: &Budget| self.sets.limit_to(slice).solve();
            if let Either::Left(()) = race(&budget.metered(), self.options.tuning.sets_beside_solver, lead, rival)? {
                return Ok(());
            }
            tracing::info!("the sets have finished, and list the rest");
            self.source = Some(Source::Sets);
        }
        let rest = listed.outside_boxes(&self.sets.limit_to(budget).solve()?, budget)?;
        let mut if_new = |member| listed.if_new(member).map_or(ControlFlow::Continue(()), &mut *sink);
        self.sets.members(&rest, Order::Any)?.feed(&mut if_new)
    }

    pub(super) fn list(&mut self, order: Order, sink: Sink<'_>) -> Result<()> {
        self.settle()?;
        if self.plan.route == Route::Race && order == Order::Any && !self.study.is_solved() {
            return self.race_to_list(sink);
        }
        let is_uniform = matches!(order, Order::Uniform(_));
        if !matches!(order, Order::Diverse(_))
            && let Some(answer) = self.answer()?
        {
            let budget = self.budget();
            match self.sets.limit_to(&budget).members(answer.solutions(), order) {
                Err(Error::OutOfReach(_)) => {}
                Ok(_) if answer.stopped().is_some() && answer.solutions().is_empty() && !is_uniform => {}
                members => return members?.feed(sink),
            }
        }
        self.has_listed_from_solver = true;
        match order {
            Order::Any => self.answering_solver()?.solutions(order, sink),
            Order::Diverse(seed) => self.list_diverse(seed, sink),
            Order::Uniform(seed) => self.list_draws(seed, sink),
        }
    }

    /// The batch with this `number`, unless there is no solution.
    fn batch(&mut self, seed: u64, number: u32, weights: Option<Weights>) -> Result<Option<SampledSpace<'a>>> {
        let draws = (BATCHES.0 << number.min(8)).min(BATCHES.1);
        let batch = Batch { draws, seed: seed ^ u64::from(number) << 40, weights, is_listed: true };
        SampledSpace::draw(&self.study.question, batch, &mut self.solver, self.options, self.budget)
    }

    /// Lists draws without end, where there is no set to draw from.
    fn list_draws(&mut self, seed: u64, sink: Sink<'_>) -> Result<()> {
        self.stopped.map_or(Ok(()), Err)?;
        if !self.can_draw() {
            return Err(Error::OutOfReach("only a set can be drawn from here".into()));
        }
        let mut wants_more = true;
        for number in 0.. {
            let Some(mut batch) = self.batch(seed, number, self.options.weights)? else { break };
            let estimate = batch.estimate();
            self.sample.get_or_insert(estimate);
            let weights = if estimate.weights == Weights::Equal { "equal" } else { "plausible" };
            let how = if estimate.chains.is_some() {
                "by Markov chains, which only come near to those"
            } else {
                "and independently"
            };
            self.budget.note(Topic::NotUniform, format!("these solutions were drawn with {weights} weights, {how}"));
            batch.solutions(Order::Any, &mut |solution| {
                let flow = sink(solution);
                wants_more = flow.is_continue();
                flow
            })?;
            if !wants_more {
                break;
            }
        }
        Ok(())
    }

    /// Lists those draws that are farthest from the ones before. Once the draws repeat, the solver finds the rest.
    fn list_diverse(&mut self, seed: u64, sink: Sink<'_>) -> Result<()> {
        self.budget.note(Topic::NotUniform, "these solutions were chosen to differ, and are no uniform sample");
        let mut listed = Vec::new();
        let mut prints = Vec::<Vec<Vec<_>>>::new();
        let mut seen = FxHashSet::default();
        'batches: for number in (0..).take(if self.can_draw() && self.stopped.is_none() { usize::MAX } else { 0 }) {
            let batch = match self.batch(seed, number, self.options.weights.or(Some(Weights::Plausible))) {
                Err(Error::OutOfReach(_)) => break,
                batch => batch?,
            };
            let Some(batch) = batch else { return Ok(()) };
            let candidates = batch.fingerprints();
            for _ in 0..candidates.len().div_ceil(2) {
                let distance = |&at: &usize| {
                    let differing =
                        |other: &Vec<_>| other.iter().zip(&candidates[at]).filter(|(one, other)| one != other).count();
                    prints.iter().rev().take(MOST_COMPARED).map(differing).min()
                };
                let new = (0..candidates.len()).rev().filter(|&at| !seen.contains(&candidates[at]));
                let Some(at) = new.take(MOST_COMPARED).max_by_key(distance) else { break 'batches };
                seen.insert(candidates[at].clone());
                prints.push(candidates[at].clone());
                listed.push(batch.solution(at)?);
                if listed.last().cloned().is_some_and(|solution| sink(solution).is_break()) {
                    return Ok(());
                }
            }
        }
        let budget = &self.budget();
        let solver = self.answering_solver()?;
        let mut rest = Enumeration::new(Order::Diverse(seed), None, false);
        for solution in &listed {
            solver.rule_out(&mut rest, solution)?;
        }
        solver.enumerate(&mut rest, budget, sink)
    }
}
