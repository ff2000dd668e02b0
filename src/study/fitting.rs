//! The search for the least cost. The solver raises a lower bound by cores, while local search lowers the cost.

use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::Inquiry;
use crate::base::{Budget, Result, Stop, stack};
use crate::engine::cegar::{Candidate, CegarSolver, Task};
use crate::engine::{Annealer, Options, Setting};
use crate::logic::{Lit, Minimiser, minimise};
use crate::model::Network;
use crate::question::{Constraint, ConstraintId, Demand, Question, Weight};
use crate::reduction::CoverSets;

/// Most fits are proved within this time, and so come out the same on every run.
const BEFORE_LOCAL_SEARCH: Duration = Duration::from_millis(500);
const TURN: Duration = Duration::from_millis(100);
/// The other constraints can make it as hard to complete some states as to fit them all.
const TIME_TO_COMPLETE: Duration = Duration::from_secs(10);
/// On one thread, local search gets half of the time, and half of that after each so many runs with no gain.
const RUNS_TO_HALVE: usize = 3;

/// How far the search for the least cost got.
pub(crate) struct Optimum {
    /// The cheapest candidate; `None` if there is none, or if the work was stopped first.
    pub best: Option<Candidate>,
    /// No parametrisation costs less.
    pub at_least: Weight,
    pub stopped: Option<Stop>,
}

/// What a fit may give up of one part: each of its soft formulas, or else the whole of it.
pub(crate) struct Stake {
    pub id: ConstraintId,
    /// Each can be true only if that is kept, and has its weight.
    pub literals: Vec<(Lit, u64)>,
}

impl Stake {
    /// Puts the parts of a fit to `solver`, whose first demands they are.
    pub(super) fn all(question: &Question, solver: &mut CegarSolver<'_>) -> Result<Vec<Self>> {
        let stake = |(position, (id, part)): (usize, (_, &Constraint))| {
            let literals = match question.price(id) {
                Some(price) => vec![(solver.selector(position, true)?, price.0)],
                None => solver.require(position)?.into_iter().zip(part.soft.iter().map(|soft| soft.weight.0)).collect(),
            };
            Ok(Self { id, literals })
        };
        question.parts().enumerate().map(stake).collect()
    }
}

fn wanted(stakes: &[Stake]) -> Vec<(Lit, u64)> {
    stakes.iter().flat_map(|stake| stake.literals.iter().copied()).collect()
}

impl Inquiry<'_> {
    /// Finds the least cost. Unless that is stopped, the solver is left with the best fits alone.
    pub fn optimise(&mut self) -> Result<Optimum> {
        let mut minimiser = Minimiser::new(wanted(&self.stakes), self.question.slack.unwrap_or_default().0);
        let (Setting { network, options, budget, .. }, found) = (self.task.setting, Mutex::new(None));
        let (question, demands, beside) = (self.question, &self.task.demands[..self.ids.len()], budget.frugal());
        let improver = |budget| Improver::new(question, network, demands, options, budget);
        let collect = |minimiser: &mut Minimiser<Candidate>, solver: &mut CegarSolver<'_>| {
            found
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .take()
                .into_iter()
                .for_each(|(cost, it)| minimiser.offer(cost, it, solver));
        };
        let searched = thread::scope(|scope| {
            let (mut due, mut inline, mut has_begun) = (Instant::now() + BEFORE_LOCAL_SEARCH, None, false);
            let mut search = || {
                while !minimiser.step(&mut self.solver)? {
                    collect(&mut minimiser, &mut self.solver);
                    let cost = minimiser.best.as_ref().map_or(0, |(cost, _)| *cost);
                    budget.report(format!("cost {}, and at least {}", Weight(cost), Weight(minimiser.at_least)));
                    if Instant::now() < due {
                        continue;
                    }
                    minimiser.wants_early_models = true;
                    if !std::mem::replace(&mut has_begun, true) && options.thread_count() > 1 {
                        stack::spawn(scope, || improver(&beside).map(|mut it| while it.turn(&found).is_ok() {}))?;
                    } else if options.thread_count() == 1
                        && let Some(improver) = inline.get_or_insert_with(|| improver(budget))
                    {
                        due = Instant::now();
                        improver.turn(&found)?;
                        due = Instant::now() + due.elapsed() * (1 << (improver.barren_runs() / RUNS_TO_HALVE).min(4));
                    }
                }
                Ok(())
            };
            let searched = search();
            beside.interrupt();
            searched
        });
        collect(&mut minimiser, &mut self.solver);
        let stopped = Stop::caught(searched)?.err();
        if stopped.is_none() {
            minimiser.keep_best(&mut self.solver);
        }
        Ok(Optimum { best: minimiser.best.map(|(_, best)| best), at_least: Weight(minimiser.at_least), stopped })
    }
}

/// Local search, whose states a solver of their own completes to candidates.
struct Improver<'a> {
    question: &'a Question,
    network: &'a Network,
    demands: &'a [Demand],
    options: &'a Options,
    budget: &'a Budget,
    annealer: Annealer<'a>,
    /// The least cost so far, and after how many runs that came.
    best: (u64, usize),
}

impl<'a> Improver<'a> {
    fn new(
        question: &'a Question,
        network: &'a Network,
        demands: &'a [Demand],
        options: &'a Options,
        budget: &'a Budget,
    ) -> Option<Self> {
        let annealer = Annealer::new(network, demands)?;
        Some(Self { question, network, demands, options, budget, annealer, best: (u64::MAX, 0) })
    }

    fn barren_runs(&self) -> usize {
        self.annealer.runs() - self.best.1
    }

    /// Searches for a while, and puts a better candidate than it has had into `found`, with its cost.
    fn turn(&mut self, found: &Mutex<Option<(u64, Candidate)>>) -> Result<()> {
        let Some(searches) = self.annealer.search(Instant::now() + TURN, self.budget)? else { return Ok(()) };
        let mut demands = self.demands.to_vec();
        searches.into_iter().for_each(|(position, search)| demands[position] = Demand::Trace { search, wanted: true });
        let budget = &self.budget.child(Some(TIME_TO_COMPLETE));
        let setting = Setting { network: self.network, options: self.options, covers: &CoverSets::default(), budget };
        let task = Task::new(setting, demands, None);
        let completed = CegarSolver::new(&task, false).and_then(|mut solver| {
            let stakes = Stake::all(self.question, &mut solver)?;
            minimise(&mut solver, wanted(&stakes))
        });
        if let Ok(Some((cost, candidate))) = Stop::caught(completed)?
            && cost < self.best.0
        {
            self.best = (cost, self.annealer.runs());
            *found.lock().unwrap_or_else(PoisonError::into_inner) = Some((cost, candidate));
        }
        Ok(self.budget.check()?)
    }
}
