//! Draws solutions. Admissible parametrisations are tried first, since those that are solutions are exact and
//! independent draws. If too few are, each of them starts a Markov chain, and if hardly any are, the solver's do.

use itertools::Itertools;

use super::SampledSpace;
use super::rounds::in_rounds;
use crate::base::{Budget, Error, Result, Stop};
use crate::engine::sampling::{Chain, Draw, Judge, Outcome, Prior, Purpose, in_parallel, random_stream};
use crate::engine::schedule::trial;
use crate::engine::{Options, Setting, Weights};
use crate::question::{Question, Weight};
use crate::reduction::CoverSets;
use crate::space::{Checker, Solution, cost_mismatch};

/// Fewer chains than this say too little of how far they can be trusted.
const FEWEST_CHAINS: usize = 8;
const MOST_CHAINS: usize = 64;
/// A chain gives this many draws if it can, since it takes two to see whether it moves.
const DRAWS_OF_CHAIN: usize = 2;
/// The sweeps between two draws of a chain, and before the first if its start is no draw.
const SWEEPS: usize = 20;
const FIRST_SWEEPS: usize = 60;
/// With equal weights a rule is a table, which has to be written out for each draw.
const MOST_CONTEXTS: usize = 1024;

/// The solver, as far as drawing needs it.
pub(crate) trait Starts {
    /// `None` if nothing meets what must hold.
    fn least_cost(&mut self, budget: &Budget) -> Result<Option<Weight>>;

    /// A solution, if there is any. All but number 0 are varied by chance.
    fn start(&mut self, seed: u64, number: usize, budget: &Budget) -> Result<Option<Solution>>;
}

/// What is to be drawn.
#[derive(Clone, Copy)]
pub(crate) struct Batch {
    pub draws: usize,
    pub seed: u64,
    /// With `None` they are equal where that is in reach.
    pub weights: Option<Weights>,
    /// Whether the draws are to be listed, so that it matters more that they differ than that they can be judged.
    pub is_listed: bool,
}

struct Drawing<'a> {
    question: &'a Question,
    setting: Setting<'a>,
    batch: Batch,
    prior: &'a Prior<'a>,
    judge: &'a Judge<'a>,
}

impl<'a> SampledSpace<'a> {
    /// `None` if there is no solution. After a stop it has the draws so far, if there are any.
    pub fn draw(
        question: &'a Question,
        batch: Batch,
        solver: &mut dyn Starts,
        options: &'a Options,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let _span = tracing::info_span!("drawing solutions").entered();
        budget.report("drawing solutions".into());
        let least_cost = question.slack.map(|_| solver.least_cost(budget)).transpose()?;
        if least_cost == Some(None) {
            return Ok(None);
        }
        let allowance = least_cost.flatten().zip(question.slack).map_or(0, |(cost, slack)| cost.0 + slack.0);
        let judge = Judge::new(question, allowance);
        // The checker need not spell out tables that nobody will see.
        let own_options = &Options { no_count: true, seed: batch.seed, ..options.clone() };
        let setting = Setting { network: &question.model, options: own_options, covers: &CoverSets::default(), budget };
        let prior = match prior(setting, batch) {
            Err(Error::OutOfReach(_)) if solver.start(batch.seed, 0, budget)?.is_none() => return Ok(None),
            prior => prior?,
        };
        let drawing = Drawing { question, setting, batch, prior: &prior, judge: &judge };

        let mut tries = Vec::new();
        let mut stopped = match Stop::caught(drawing.try_admissible(&mut tries)) {
            // Some component has hardly any admissible rule, or none.
            Err(Error::OutOfReach(_)) => None,
            ended => ended?.err(),
        };
        let undecided = tries.iter().filter(|outcome| outcome.verdict().is_none()).count();
        let mut starts = tries.into_iter().filter_map(Outcome::holding).map(|draw| *draw).collect_vec();
        let is_exact = starts.len() >= batch.draws.min(FEWEST_CHAINS) && undecided <= starts.len() || stopped.is_some();
        let doubt = if is_exact { undecided as f64 / (undecided + starts.len()).max(1) as f64 } else { 0.0 };
        if !is_exact {
            starts = drawing.starts_of_solver(solver)?;
            if starts.is_empty() {
                return Ok(None);
            }
        }
        starts.truncate(batch.draws);
        let wanted = if stopped.is_some() { starts.len() } else { batch.draws };
        let graced = &budget.with_grace(options.tuning.grace / 2);
        let setting = if stopped.is_some() { Setting { budget: graced, ..setting } } else { setting };
        let mut runs = Vec::new();
        let ended = in_parallel(setting.threads(), 0..starts.len(), &mut runs, |number| {
            setting.budget.report(format!("chain {} of {}", number + 1, starts.len()));
            drawing.run(
                starts[number].clone(),
                is_exact,
                (number, starts.len()),
                (wanted - number).div_ceil(starts.len()),
                setting,
            )
        });
        stopped = stopped.or(Stop::caught(ended)?.err());
        let longest = runs.first().map(Vec::len).ok_or(stopped.unwrap_or(Stop::Interrupt))?;
        let draws = (0..longest).flat_map(|at| runs.iter().filter_map(move |run| run.get(at).cloned())).collect();
        let origin = if is_exact { "admissible draws that are solutions" } else { "the solver's solutions" };
        tracing::info!("{} chains began at {origin}", runs.len());
        Ok(Some(Self {
            question,
            options,
            budget: budget.clone(),
            draws,
            chains: runs.len(),
            are_independent: is_exact && longest == 1,
            weights: prior.weights,
            doubt,
            least_cost: least_cost.flatten(),
            stopped,
            disputes: (0, 0),
            judge,
        }))
    }

    /// The space of some `solutions` that were found as rules. Its shares estimate nothing.
    pub fn of(question: &'a Question, solutions: &[Solution], options: &'a Options, budget: &Budget) -> Result<Self> {
        let judge = Judge::new(question, 0);
        let setting = Setting { network: &question.model, options, covers: &CoverSets::default(), budget };
        let draws: Vec<_> =
            solutions.iter().map(|each| judge.adopt(&each.candidate(), &each.broken, setting)).try_collect()?;
        Ok(Self {
            question,
            options,
            budget: budget.clone(),
            chains: draws.len(),
            draws,
            are_independent: false,
            weights: Weights::Equal,
            doubt: 0.0,
            least_cost: None,
            stopped: None,
            disputes: (0, 0),
            judge,
        })
    }
}

fn prior(setting: Setting<'_>, batch: Batch) -> Result<Prior<'_>> {
    // Each draw may take many tries.
    let tries = batch.draws.max(2000);
    if batch.weights != Some(Weights::Plausible) {
        let equal = match setting.network.unknowns().find(|unknown| !unknown.is_narrow(MOST_CONTEXTS)) {
            Some(wide) => {
                Err(setting.network.out_of_reach(wide.component, "its solutions cannot be drawn with equal weights"))
            }
            None => Prior::new(setting, Weights::Equal, tries),
        };
        if batch.weights.is_some() || !matches!(equal, Err(Error::OutOfReach(_))) {
            return equal;
        }
    }
    Prior::new(setting, Weights::Plausible, tries)
}

impl Drawing<'_> {
    /// Tries admissible parametrisations until enough are solutions, or it is plain that too few will be.
    fn try_admissible(&self, tries: &mut Vec<Outcome<Box<Draw>>>) -> Result<()> {
        let tuning = self.setting.tuning();
        let try_one = |number, setting: Setting<'_>| {
            let rules = self.prior.draw(&mut random_stream(self.batch.seed, Purpose::Draw, number), setting.budget)?;
            Ok(self.judge.judge(rules, setting)?.map(Box::new))
        };
        let time =
            tuning.time_for_chains.mul_f64(self.batch.draws.max(100) as f64 / 100.0).min(tuning.time_to_estimate);
        let mut counted = 0;
        let mut hits = 0;
        in_rounds(self.setting, usize::MAX, tries, try_one, |done, spent| {
            hits += done[counted..].iter().filter(|outcome| outcome.verdict() == Some(true)).count();
            counted = done.len();
            // The solutions of a small network can lie so far apart that only this weighs them rightly.
            let is_promising =
                self.judge.has_few_states() && !self.batch.is_listed || spent < tuning.time_to_hit * (hits as u32 + 1);
            hits < self.batch.draws && spent < time && is_promising
        })
    }

    /// A start for each chain, or none if there is no solution.
    fn starts_of_solver(&self, solver: &mut dyn Starts) -> Result<Vec<Draw>> {
        let Batch { draws, seed, is_listed, .. } = self.batch;
        let adopt = |solution: Solution| self.judge.adopt(&solution.candidate(), &solution.broken, self.setting);
        let Some(first) = solver.start(seed, 0, self.setting.budget)? else { return Ok(Vec::new()) };
        let mut starts = vec![adopt(first)?];
        let mut chains =
            if is_listed { draws } else { (draws / DRAWS_OF_CHAIN).max(FEWEST_CHAINS).min(draws) }.min(MOST_CHAINS);
        if !self.chain(&starts[0], 0).forgets_its_start() {
            trial(self.setting.budget, self.setting.tuning().time_for_starts, |budget| {
                for number in 1..chains {
                    starts.extend(solver.start(seed, number, budget)?.map(adopt).transpose()?);
                }
                Ok(())
            })?;
            chains = chains.min(starts.len().max(FEWEST_CHAINS));
        }
        Ok(starts.into_iter().cycle().take(chains).collect())
    }

    fn chain(&self, start: &Draw, number: usize) -> Chain<'_> {
        Chain::new(self.prior, self.judge, start.clone(), random_stream(self.batch.seed, Purpose::Chain, number))
    }

    /// So many checked `draws` of one of the chains. If its start `is_draw`, that is the first.
    fn run(
        &self,
        start: Draw,
        is_draw: bool,
        (number, chains): (usize, usize),
        draws: usize,
        setting: Setting<'_>,
    ) -> Result<Vec<Draw>> {
        let tuning = setting.tuning();
        let time =
            tuning.time_for_chains.mul_f64((self.batch.draws as f64 / 100.0).max(1.0) / (chains * (draws + 1)) as f64);
        let mut checker = Checker::new(self.question, None);
        // The draws are too many to wait for a solver where plain search gives up.
        let ended = &setting.budget.child(None);
        ended.interrupt();
        let mut chain = self.chain(&start, number);
        let mut taken = Vec::new();
        for at in 0..draws {
            if at > 0 {
                chain.advance(SWEEPS, time, setting)?;
            } else if !is_draw {
                chain.warm_up(tuning.time_to_warm_up, setting)?;
                chain.advance(FIRST_SWEEPS, 2 * time, setting)?;
            }
            let cost = checker.check_candidate(self.judge.candidate(&chain.draw), setting, ended)?.cost();
            if cost.0 > self.judge.allowance {
                return Err(cost_mismatch(cost, Weight(self.judge.allowance)));
            }
            taken.push(chain.draw.clone());
        }

        Ok(taken)
    }
}
