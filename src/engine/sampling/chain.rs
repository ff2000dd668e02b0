//! A Markov chain over the solutions (Metropolis and others, 1953).
//!
//! A move draws a part of one rule again from the prior, and is taken if the result is still a solution. So in the long
//! run each solution is visited as often as its weight says. Most moves leave every witness standing. For the others a
//! new witness is sought, and a move for which that takes too long is not taken.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::judge::{Draw, Judge};
use super::prior::{Change, Prior};
use super::rule::{Drawn, DrawnRules};
use super::state_search::LOOK_COST;
use super::trial::{Outcome, Trial};
use super::warm_up::WarmUp;
use crate::base::Result;
use crate::engine::schedule::trial;
use crate::engine::{Setting, Weights};
use crate::semantics::{Path, State, Witness};

/// On a metered clock, in nanoseconds for making one move's rule.
const PROPOSAL_COST: usize = 500;
/// How often the warm-up is tried with the unmeasured levels free, before they are held.
const FREE_WARM_UPS: usize = 2;

pub(crate) struct Chain<'a> {
    prior: &'a Prior<'a>,
    judge: &'a Judge<'a>,
    /// Under the draw's choice of the named states.
    trials: Vec<Arc<Trial>>,
    pub draw: Draw,
    rng: ChaCha8Rng,
    /// The position of each unit, as often as a sweep visits it.
    schedule: Vec<usize>,
}

impl<'a> Chain<'a> {
    pub fn new(prior: &'a Prior<'a>, judge: &'a Judge<'a>, draw: Draw, rng: ChaCha8Rng) -> Self {
        let schedule =
            prior.units.iter().enumerate().flat_map(|(at, unit)| std::iter::repeat_n(at, prior.moves(unit))).collect();
        Self { prior, judge, trials: judge.trials(&draw.choice), draw, rng, schedule }
    }

    /// Whether the warm-up forgets all of a solver's solution, so that chains from the same one are independent.
    pub fn forgets_its_start(&self) -> bool {
        let is_steady_state = |trial: &Arc<Trial>| trial.query.is_wanted() && trial.state_search().is_some();
        self.prior.weights == Weights::Plausible
            && !self.judge.has_shared_choices()
            && self.trials.iter().all(is_steady_state)
    }

    /// Goes from a solver's rules, which are far from plausible, to some that fit the same witnesses and are so.
    pub fn warm_up(&mut self, time: Duration, setting: Setting<'_>) -> Result<()> {
        if self.prior.weights == Weights::Equal {
            return Ok(());
        }
        for _ in 0..FREE_WARM_UPS {
            let warm_up = WarmUp::new(self.prior.network, &self.trials, &self.draw, true, &mut self.rng);
            let (change, states) = warm_up.run(time, &mut self.rng, setting.budget)?;
            if self.prior.admits(&change, setting.budget)? && self.take_all(change, states, setting)? {
                return Ok(());
            }
        }
        let warm_up = WarmUp::new(self.prior.network, &self.trials, &self.draw, false, &mut self.rng);
        let (change, _) = warm_up.run(time, &mut self.rng, setting.budget)?;
        let one_by_one = trial(setting.budget, 4 * time, |budget| {
            for single in change.into_iter().map(|each| vec![each]) {
                if self.prior.admits(&single, budget)? {
                    self.try_change(single, Setting { budget, ..setting })?;
                }
            }
            Ok(())
        });
        one_by_one.map(drop)
    }

    /// Takes the result of a warm-up, if it meets the parts too that the warm-up knows nothing of.
    fn take_all(&mut self, change: Change, states: Vec<(usize, State)>, setting: Setting<'_>) -> Result<bool> {
        let mut next = self.draw.clone();
        for (id, rule) in change {
            next.rules[id] = Some(rule);
        }
        let drawn = Drawn { network: self.prior.network, rules: &next.rules };
        for (at, start) in states {
            next.evidence[at] =
                Some(Arc::new(self.trials[at].evidence(drawn, Witness::Path(Path { start, steps: Vec::new() }))));
        }
        for (trial, evidence) in self.trials.iter().zip(&mut next.evidence) {
            if evidence.as_ref().is_some_and(|evidence| evidence.run.is_none()) {
                let Outcome::Holds(found) = trial.decide(drawn, 0, setting)? else { return Ok(false) };
                *evidence = Some(Arc::new(found));
            }
        }
        self.draw = next;
        Ok(true)
    }

    /// Goes on for so many `sweeps`, or for `time` on a metered clock if that is less.
    pub fn advance(&mut self, sweeps: usize, time: Duration, setting: Setting<'_>) -> Result<()> {
        // The time is looked at between moves, so that a slow move is not always the one that is cut short.
        let budget = &setting.budget.metered();
        let end = budget.now() + time;
        for _ in 0..sweeps * self.schedule.len() {
            if budget.now() >= end {
                break;
            }
            budget.spend(PROPOSAL_COST)?;
            // In a small network two solutions may be linked only by a change of several rules at once.
            let units = if self.judge.has_few_states() { [1, 1, 2, 3][self.rng.random_range(0..4)] } else { 1 };
            let units = (0..units).filter_map(|_| self.schedule.choose(&mut self.rng).copied()).unique().collect_vec();
            let changes = units
                .into_iter()
                .map(|at| self.prior.vary(&self.prior.units[at], &self.draw.rules, &mut self.rng, budget));

            if let Some(changes) = changes.collect::<Result<Option<Vec<_>>>>()? {
                self.try_change(changes.concat(), Setting { budget, ..setting })?;
            }
        }
        Ok(())
    }

    /// Takes `change` if the result is a solution.
    fn try_change(&mut self, change: Change, setting: Setting<'_>) -> Result<()> {
        let mut rules = self.draw.rules.clone();
        for (id, rule) in &change {
            rules[*id] = Some(rule.clone());
        }
        let old = self.draw.under(self.prior.network);
        let new = Drawn { rules: &rules, ..old };
        let price = |at: usize| self.judge.parts.get(at).and_then(|part| part.price);
        let mut costs = 0;
        let mut doubtful = Vec::new();
        for (at, (trial, evidence)) in self.trials.iter().zip(&self.draw.evidence).enumerate() {
            let survives = |id| evidence.as_ref().is_some_and(|evidence| trial.survives(evidence, id, old, new));
            // The formula of a named state that only broken parts speak of need not hold.
            let is_idle = evidence.is_none() && at >= self.judge.parts.len();
            let cost = evidence.as_ref().map_or(price(at).unwrap_or(0), |evidence| evidence.cost);
            costs += cost;
            if let Some((id, _)) = change.iter().find(|(id, _)| trial.cone[*id] && !is_idle && !survives(*id)) {
                doubtful.push((at, *id, cost));
            }
        }
        setting.budget.spend(LOOK_COST * self.trials.len() + 4 * rules.len())?;
        // What was broken may now hold, and so pay for something else.
        doubtful.sort_by_key(|(at, ..)| self.draw.evidence[*at].is_some());
        let mut mended = Vec::new();
        for (at, id, before) in doubtful {
            let evidence = self.draw.evidence[at].as_deref();
            if evidence.is_none() && !self.draw.choice.is_empty() {
                continue;
            }
            let allowance = self.judge.allowance.saturating_sub(costs - before);
            let (found, cost) = match (self.trials[at].decide_again(new, id, evidence, allowance, setting)?, price(at))
            {
                (Outcome::Holds(found), _) => {
                    let cost = found.cost;
                    (Some(Arc::new(found)), cost)
                }
                (Outcome::Fails | Outcome::Undecided, Some(price)) if price <= allowance => (None, price),
                (Outcome::Fails | Outcome::Undecided, _) => return self.try_afresh(rules, setting),
            };
            costs = costs - before + cost;
            mended.push((at, found));
        }
        self.draw.rules = rules;
        for (at, found) in mended {
            self.draw.evidence[at] = found;
        }
        Ok(())
    }

    /// In a small network, takes `rules` if they are a solution in some quite different way.
    fn try_afresh(&mut self, rules: DrawnRules, setting: Setting<'_>) -> Result<()> {
        if self.judge.has_few_states()
            && self.judge.has_shared_choices()
            && let Outcome::Holds(draw) = self.judge.judge(rules, setting)?
        {
            if draw.choice != self.draw.choice {
                self.trials = self.judge.trials(&draw.choice);
            }
            self.draw = draw;
        }
        Ok(())
    }
}
