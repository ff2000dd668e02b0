//! The first solutions, without waiting for the count.
//!
//! One solver holds the traces of all constraints over the same parameters. Each parametrisation that
//! it finds gives a box in which all of them hold, and that box is listed before the next is sought.

use std::time::{Duration, Instant};

use super::{Checker, LAST_MINUTE, Solution, Synthesis};
use crate::budget::Budget;
use crate::engine::asp::Asp;
use crate::engine::finder::{Finding, Problem, Solver, outside, tables_read};
use crate::engine::sat::Sat;
use crate::engine::{Witness, all_boxes};
use crate::error::{Error, Result};
use crate::model::{Demand, Formula};
use crate::options::{Engine, Options};
use crate::semantics::{Bound, Bounds, Parametrisation};
use crate::solutions::{Listing, Solutions};

/// Longer traces may bring nothing for this long before the whole set is worked out instead.
const PATIENCE: Duration = Duration::from_millis(400);

/// Takes a solution, and says whether it wants another.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(Solution) -> bool;

/// Where the solutions go.
struct Outlet<'a> {
    synthesis: &'a Synthesis<'a>,
    checker: &'a mut Checker,
    sink: Sink<'a>,
    wanted: usize,
    /// The boxes that have been listed in full.
    listed: Vec<Vec<Bound>>,
}

impl Synthesis<'_> {
    /// The engine from which the first solutions come.
    pub fn listing_engine(&self) -> Engine {
        if self.options.engine == Engine::Auto { Engine::Sat } else { self.options.engine }
    }

    /// Gives `sink` up to `limit` different solutions, each checked.
    pub fn first_solutions(&self, limit: usize, checker: &mut Checker, sink: Sink<'_>) -> Result<()> {
        let mut outlet = Outlet {
            synthesis: self,
            checker,
            sink: &mut |solution| sink(solution),
            wanted: limit,
            listed: Vec::new(),
        };
        let finished = match self.listing_engine() {
            _ if limit == 0 => true,
            Engine::Exact => false,
            Engine::Asp => self.list_from_solver(&Asp, &mut outlet)?,
            _ => self.list_from_solver(&Sat(self.options.solver), &mut outlet)?,
        };
        if finished {
            return Ok(());
        }
        let answer = self.solve()?;
        answer.stopped.map_or(Ok(()), Err)?;
        outlet.list(answer.solutions())
    }

    /// A run that is stopped before its last constraint has shown nothing to be a solution. This takes
    /// a moment longer to find one box in which all constraints hold, if traces are all that they ask for.
    pub(super) fn last_minute_solutions(&self) -> Result<Option<Solutions>> {
        let has_no_witness = |demand: &Demand| matches!(demand, Demand::Ctl(..) | Demand::Trace { wanted: false, .. });
        if !self.pending(&self.study, has_no_witness).is_empty() {
            return Ok(None);
        }
        let (budget, options) = (&Budget::new(Some(LAST_MINUTE), None), &Options::default());
        let hurried = Synthesis::resuming(&self.study, options, budget)?;
        let mut cube = None;
        let listed = hurried.first_solutions(1, &mut Checker::new(self.question), &mut |solution| {
            let witnesses = solution.witnesses.iter().chain([&solution.to_goal]).flatten();
            cube = Some(witnesses.flat_map(|witness| witness.needs.clone()).collect::<Vec<_>>());
            false
        });
        match listed.and_then(|()| cube.map(|cube| hurried.candidates()?.inside(&cube, budget)).transpose()) {
            Err(Error::Stopped(_) | Error::OutOfReach(_)) => Ok(None),
            other => other,
        }
    }

    /// Returns `false` if it cannot tell whether there are more solutions.
    fn list_from_solver(&self, solver: &dyn Solver, outlet: &mut Outlet<'_>) -> Result<bool> {
        let (model, budget) = (self.model(), self.budget);
        // A box is listed through the diagrams of all tables. If some are large, the solver gives the
        // solutions one by one instead.
        let by_boxes = model.tables().all(|table| self.study.admissible.space().is_small(table));
        let (mut requirements, mut sought, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for position in self.pending(&self.study, |_| true) {
            match &self.demands[position] {
                Demand::Parameters(formula) => requirements.push(Bound::formula(model, formula)),
                Demand::Trace { search, wanted: true } => sought.push((position, search)),
                Demand::Trace { search, wanted: false } if !by_boxes && search.bound.is_some() => {
                    let forbidden = all_boxes(solver, self.setting(), search, &Bounds::widest(model))?;
                    requirements.extend(forbidden.iter().map(|cube| outside(cube)));
                }
                _ => others.push(position),
            }
        }
        let within = if by_boxes { self.candidates()? } else { self.study.left().clone() };
        let within = self.meeting_all(&within, &others)?;
        if within.is_empty() {
            return Ok(true);
        }
        let bounds = within.bounds(budget)?;
        let searches: Vec<_> = sought.iter().map(|(_, search)| self.setting().reduce(search, &bounds)).collect();
        let requirement = Formula::all(requirements);
        let tables = if by_boxes { tables_read(model, &searches, &[&requirement]) } else { model.tables().collect() };
        let mut finder =
            solver.finder(Problem { model, bounds: &bounds, tables: &tables, searches: &searches, budget })?;
        finder.require(&requirement)?;

        let endless = searches.iter().any(|search| search.longest().is_none());
        let mut last_found = Instant::now();
        while outlet.wanted > 0 {
            let (parameters, traces) = match finder.find()? {
                Finding::Some(parameters, traces) => (parameters, traces),
                Finding::None => break,
                Finding::NoneYet if (endless || by_boxes) && last_found.elapsed() > PATIENCE => return Ok(false),
                Finding::NoneYet => continue,
            };
            if let Some(outside) = within.refute(&parameters, &tables) {
                finder.block(&outside)?;
                continue;
            }
            let mut cube = Vec::new();
            for (&(position, search), trace) in sought.iter().zip(traces) {
                let witness = Witness::new(model, &parameters, search, trace, &bounds)?;
                cube.extend(&witness.needs);
                outlet.checker.offer(position, witness);
            }
            if by_boxes {
                outlet.list(&within.inside(&cube, budget)?)?;
            } else {
                let exactly = Bounds::exactly(&parameters);
                cube = model.tables().flat_map(|table| exactly.on(table)).collect();
                outlet.emit(parameters)?;
            }
            finder.block(&cube)?;
            outlet.listed.push(cube);
            last_found = Instant::now();
        }
        Ok(true)
    }
}

impl Outlet<'_> {
    /// Lists those members of `set` that are new.
    fn list(&mut self, set: &Solutions) -> Result<()> {
        let budget = self.synthesis.budget;
        let new = set.such_that(&Formula::all(self.listed.iter().map(|cube| outside(cube))), budget)?;
        let mut listing = Listing::new(&new, budget)?;
        while let Some(parameters) = listing.advance().filter(|_| self.wanted > 0) {
            self.emit(parameters.to_vec())?;
        }
        Ok(())
    }

    fn emit(&mut self, parameters: Parametrisation) -> Result<()> {
        let solution = self.checker.check(parameters, self.synthesis.budget)?;
        self.wanted = if (self.sink)(solution) { self.wanted - 1 } else { 0 };
        Ok(())
    }
}
