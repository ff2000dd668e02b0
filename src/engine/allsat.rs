//! AllSAT with cube generalisation: finds the solutions of a search one box at a time.
//!
//! A solver finds a trace under a candidate that no box covers yet. The bounds that this trace needs are a box of
//! solutions, which joins the result and is forbidden to the solver. The search ends when the solver finds nothing
//! more, or when the exact engine settles the candidates that are left (see `handover`).

mod covered;
mod handover;
mod portfolio;
mod segments;

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use self::covered::Covered;
pub(super) use self::covered::without_subsumed;
use self::handover::Handover;
use self::portfolio::Portfolio;
use super::finder::{BoxEngine, Finder, Finding, Problem, tables_read};
use super::schedule::Sharing;
use super::{Effort, Found, Method, PartialSearch, Setting, TraceCube};
use crate::base::{Error, Result, stack};
use crate::question::Search;
use crate::rules::{Bounds, ParameterBox};
use crate::sets::Solutions;

/// The members of `within` that have a trace, and a number of steps within which each of the new ones has it.
pub(super) fn find_all(
    solver: &dyn BoxEngine,
    setting: Setting<'_>,
    search: &Search,
    within: &Solutions,
    partial_search: &mut PartialSearch,
) -> Result<(Found, usize)> {
    let bounds = within.bounds(setting.budget)?;
    let searches = [setting.reduce(search, &bounds)];
    let tables = tables_read(setting.network, &searches, &[]);
    // The first worker to finish interrupts this budget, which stops the others.
    let race = setting.budget.child(None);
    let problem =
        Problem { network: setting.network, bounds: &bounds, tables: &tables, searches: &searches, budget: &race };
    let threads = setting.threads();
    let covered = Covered::new(setting, within, partial_search)?;
    let workers = threads.min(solver.most_workers());
    let resumed_boxes = partial_search.boxes.len();
    let job = Job { solver, setting, search, within, problem, workers, covered, resumed_boxes, longest: 0.into() };

    let finished = job.run().and_then(|(from_exact, effort)| {
        let found = job.covered.all(setting.budget)?;
        let Some(from_exact) = from_exact else { return Ok((found, effort)) };

        // The exact engine gives no traces, so those of its solutions may be as long as any.
        if !from_exact.is_empty() {
            job.longest.fetch_max(searches[0].longest_without_loops(), Relaxed);
        }
        Ok((found.or(&from_exact, setting.budget)?, effort.with(Method::Exact)))
    });
    let (set, stopped, effort) = match finished {
        Ok((set, effort)) => (set, None, effort),
        Err(Error::Stopped(stop)) => {
            *partial_search = job.covered.partial_search();
            (job.covered.so_far(), Some(stop), Effort::by(solver.method()))
        }
        Err(error) => return Err(error),
    };
    let effort = Effort { boxes: job.covered.box_count() - job.resumed_boxes, ..effort };
    Ok((Found { set, stopped, effort }, job.longest.into_inner()))
}

/// One search, shared by workers that each have a solver of their own and pool their boxes.
struct Job<'a> {
    solver: &'a dyn BoxEngine,
    setting: Setting<'a>,
    search: &'a Search,
    within: &'a Solutions,
    problem: Problem<'a>,
    workers: usize,
    covered: Covered<'a>,
    /// How many boxes, counted from the first, came from earlier runs that were stopped.
    resumed_boxes: usize,
    /// The most steps of any trace that was found.
    longest: AtomicUsize,
}

/// How a worker ended. `None` means that the boxes cover every solution, and `Some` holds the further solutions that
/// the exact engine found.
type Ending = Result<(Option<Solutions>, Effort)>;

impl Job<'_> {
    /// Runs worker 0 on this thread. It starts the others once the search has proved to be a long one.
    fn run(&self) -> Ending {
        let mut endings = thread::scope(|scope| {
            let mut helpers = Vec::new();
            let own = self.work(0, &mut || {
                while helpers.len() + 1 < self.workers && self.covered.age() > self.setting.tuning().helpers_after {
                    let number = helpers.len() + 1;
                    helpers.push(stack::spawn(scope, move || self.work(number, &mut || Ok(())))?);
                }
                Ok(())
            });
            helpers.into_iter().map(stack::join).chain([own]).collect::<Vec<_>>()
        });
        // A fault outranks an answer. An answer outranks a stop, since the worker that finishes stops the rest.
        endings.sort_by_key(|ending| match ending {
            Err(Error::Stopped(_)) => 2,
            Ok(_) => 1,
            Err(_) => 0,
        });
        endings.swap_remove(0)
    }

    /// Runs one worker, then stops the others. If the caller's budget has ended, that is given as the reason for a
    /// stop.
    fn work(&self, number: usize, between_calls: &mut dyn FnMut() -> Result<()>) -> Ending {
        let ending = self.find_boxes(number, between_calls);
        self.problem.budget.interrupt();
        ending.map_err(|error| match (error, self.setting.budget.check()) {
            (Error::Stopped(_), Err(stop)) => stop.into(),
            (error, _) => error,
        })
    }

    /// The loop of one worker, which runs `between_calls` after each call of its solver.
    fn find_boxes(&self, number: usize, between_calls: &mut dyn FnMut() -> Result<()>) -> Ending {
        let Self { within, search, covered, problem, .. } = self;
        let setting = Setting { budget: problem.budget, ..self.setting };
        let mut finder = self.solver.finder(*problem)?;
        finder.vary(number);
        let has_ic3 = problem.searches[0].is_unbounded() && number == 0;
        let sharing = if has_ic3 { setting.tuning().ic3 } else { Sharing::NONE };
        let mut finder = Portfolio::new(*problem, finder, setting.options, sharing);
        let mut handover = Handover::new(setting, &problem.searches[0], number, self.workers);
        let mut blocked = 0;
        let mut excluded = 0;
        let mut is_read = vec![false; problem.network.parameter_count()];
        for table in problem.tables {
            is_read[table.parameters.clone()].fill(true);
        }
        let from_exact = loop {
            for cube in covered.since(blocked) {
                // A box from an earlier run on more candidates may name a table that this solver lacks. Skipping it is
                // safe: at worst its members are found again.
                if blocked >= self.resumed_boxes || cube.iter().all(|bound| is_read[bound.parameter]) {
                    finder.block(&cube)?;
                }
                blocked += 1;
            }
            for cube in covered.excluded_since(excluded) {
                finder.block(&cube)?;
                excluded += 1;
            }
            handover.resume();
            let found_box = match finder.find()? {
                Finding::Some(parameters, mut traces) => {
                    // The solver knows only the bounds around the candidates, so it may propose a non-candidate.
                    match within.refute(&parameters, problem.tables) {
                        Some(outside) => covered.exclude(outside),
                        None => {
                            let witness =
                                TraceCube::new(problem.network, &parameters, search, traces.remove(0), problem.bounds)?;
                            self.longest.fetch_max(witness.trace.steps.len(), Relaxed);
                            covered.add(witness.needs)
                        }
                    }
                    setting.budget.report(format!("{blocked} boxes of solutions found"));
                    true
                }
                Finding::NoneYet => false,
                Finding::None => break None,
            };
            if let Some(found) = handover.try_all_candidates(setting, search, within, covered.age())? {
                break Some(found);
            }

            if handover.is_due(found_box) {
                let known = covered.box_count();
                // The union is needed whoever finishes first, so it runs on the caller's budget.
                let left = within.minus(&covered.all(self.setting.budget)?, setting.budget)?;
                if left.is_empty() {
                    break None;
                }
                let bounds = left.bounds(setting.budget)?;
                let reduced = setting.reduce(search, &bounds);
                finder.narrow(&bounds, &reduced)?;
                if let Some(from_exact) = handover.run_exact(setting, &reduced, &left, covered, known)? {
                    break Some(from_exact);
                }
            }
            covered.catch_up_if_due(self.setting.budget)?;
            between_calls()?;
        };
        let (variables, clauses) = finder.size();
        let effort = Effort { variables, clauses, ..Effort::by(self.solver.method()) };
        Ok((from_exact, if finder.has_used_ic3() { effort.with(Method::Ic3) } else { effort }))
    }
}

/// Boxes that cover the admissible parametrisations within `bounds` that have a trace. The search must
/// have a bound.
pub(crate) fn all_boxes(
    solver: &dyn BoxEngine,
    setting: Setting<'_>,
    search: &Search,
    bounds: &Bounds,
) -> Result<Vec<ParameterBox>> {
    let Setting { network, budget, .. } = setting;
    let searches = [setting.reduce(search, bounds)];
    let tables = tables_read(network, &searches, &[]);
    let mut finder = solver.finder(Problem { network, bounds, tables: &tables, searches: &searches, budget })?;
    let mut boxes = Vec::new();
    loop {
        match finder.find()? {
            Finding::Some(parameters, mut traces) => {
                let TraceCube { needs, .. } = TraceCube::new(network, &parameters, search, traces.remove(0), bounds)?;
                finder.block(&needs)?;
                boxes.push(needs);
            }
            Finding::NoneYet => {}
            Finding::None => return Ok(boxes),
        }
    }
}
