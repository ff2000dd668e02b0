//! The search for the least cost. MaxSAT raises a lower bound by cores, while simulated annealing lowers the cost.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};
use std::thread;

use itertools::Itertools;

use crate::base::{Budget, Result, stack};
use crate::engine::cegar::{Candidate, CegarSolver, Task};
use crate::engine::schedule::{Scheduler, within};
use crate::engine::{Annealer, Options, Setting};
use crate::logic::{Lit, Minimiser, minimise};
use crate::model::Network;
use crate::question::{ConstraintId, Query, Question, Search, Weight};
use crate::reduction::CoverSets;

/// On one thread, the annealer's share of the time is halved after each so many runs with no gain.
const RUNS_TO_HALVE: usize = 3;
const MOST_HALVINGS: usize = 4;

/// For each part, a literal and a weight for all that a fit may give up of it: each of its soft formulas, or else the
/// whole. A literal can be true only if that is kept.
pub(super) type SoftLiterals = BTreeMap<ConstraintId, Vec<(Lit, u64)>>;

/// Puts the `queries` of a fit to `solver`.
pub(super) fn pose_fit(
    question: &Question,
    queries: BTreeMap<ConstraintId, Query>,
    solver: &mut CegarSolver<'_>,
) -> Result<SoftLiterals> {
    let pose = |(id, query): (ConstraintId, Query)| {
        let weights = query.soft().iter().map(|soft| soft.weight.0).collect_vec();
        let literals = match question.price(id) {
            Some(price) => vec![(solver.selector(Some(id), query)?, price.0)],
            None => solver.require(Some(id), query)?.into_iter().zip(weights).collect(),
        };
        Ok((id, literals))
    };
    queries.into_iter().map(pose).collect()
}

/// Runs `minimiser` until its best model is proved to be so. After a stop it has the best so far, and can go on.
pub(super) fn find_least_cost(
    question: &Question,
    setting @ Setting { network, options, budget, .. }: Setting<'_>,
    minimiser: &mut Minimiser<Candidate>,
    solver: &mut CegarSolver<'_>,
) -> Result<()> {
    let has_thread = setting.threads() > 1;
    let found = Mutex::new(None);
    let beside = budget.frugal();
    let queries = question.queries();
    let soft = queries.iter().filter(|(_, query)| !query.soft().is_empty());
    let searches = soft.filter_map(|(&id, query)| Some((id, query.search()?))).collect_vec();
    let improver = |budget| Improver::new(question, &searches, network, options, budget);
    let collect = |minimiser: &mut Minimiser<Candidate>, solver: &mut CegarSolver<'_>| {
        if let Some((cost, candidate)) = found.lock().unwrap_or_else(PoisonError::into_inner).take() {
            minimiser.offer(cost, candidate, solver);
        }
    };
    let searched = thread::scope(|scope| {
        let mut scheduler = Scheduler::new(options.tuning.annealing, budget);
        let mut inline = None;
        let mut has_begun = false;
        let mut search = || {
            while !minimiser.step(solver)? {
                collect(minimiser, solver);
                let cost = minimiser.best.as_ref().map_or(0, |(cost, _)| *cost);
                budget.report(format!("cost {}, and at least {}", Weight(cost), Weight(minimiser.at_least)));
                scheduler.lead_ran(false);
                if !scheduler.is_rival_due() {
                    continue;
                }
                minimiser.wants_early_models = true;
                let is_first = !std::mem::replace(&mut has_begun, true);
                if has_thread && is_first {
                    stack::spawn(scope, || improver(&beside).map(|mut it| while it.improve(&found).is_ok() {}))?;
                } else if !has_thread && let Some(improver) = inline.get_or_insert_with(|| improver(budget)) {
                    improver.improve(&found)?;
                    scheduler.rival_ran(false);
                    let halvings = (improver.barren_runs() / RUNS_TO_HALVE).min(MOST_HALVINGS);
                    scheduler.sharing.barren = options.tuning.annealing.barren / f64::from(1 << halvings);
                }
            }
            Ok(())
        };
        let searched = search();
        beside.interrupt();
        searched
    });
    collect(minimiser, solver);
    searched
}

/// The annealer, whose states a solver of their own completes to candidates.
struct Improver<'a> {
    question: &'a Question,
    network: &'a Network,
    options: &'a Options,
    budget: &'a Budget,
    annealer: Annealer<'a>,
    /// The least cost so far, and after how many runs that came.
    best: (u64, usize),
}

impl<'a> Improver<'a> {
    fn new(
        question: &'a Question,
        searches: &'a [(ConstraintId, Search)],
        network: &'a Network,
        options: &'a Options,
        budget: &'a Budget,
    ) -> Option<Self> {
        let annealer = Annealer::new(network, searches.iter().map(|(id, search)| (*id, search)))?;
        Some(Self { question, network, options, budget, annealer, best: (u64::MAX, 0) })
    }

    fn barren_runs(&self) -> usize {
        self.annealer.runs() - self.best.1
    }

    /// Searches for a while, and puts a better candidate than it has had into `found`, with its cost.
    fn improve(&mut self, found: &Mutex<Option<(u64, Candidate)>>) -> Result<()> {
        let tuning = &self.options.tuning;
        let Some(searches) = self.annealer.search(tuning.annealing_slice, self.budget)? else { return Ok(()) };
        let mut queries = self.question.queries();
        queries.extend(searches.into_iter().map(|(id, search)| (id, search.into())));
        let completed = within(self.budget, tuning.time_to_complete, |budget| {
            let setting =
                Setting { network: self.network, options: self.options, covers: &CoverSets::default(), budget };
            let task = Task::new(setting, None, false);
            let mut solver = CegarSolver::new(&task, false)?;
            let soft = pose_fit(self.question, queries, &mut solver)?;
            minimise(&mut solver, soft.into_values().flatten().collect())
        })?;
        if let Some((cost, candidate)) = completed.flatten().filter(|(cost, _)| *cost < self.best.0) {
            tracing::info!("the annealer has found the cost {}", Weight(cost));
            self.best = (cost, self.annealer.runs());
            *found.lock().unwrap_or_else(PoisonError::into_inner) = Some((cost, candidate));
        }
        Ok(())
    }
}
