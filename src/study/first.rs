//! The first solutions, without waiting for the count.
//!
//! Where all tables are small, one solver holds the traces of all constraints over the same parameters. Each
//! parametrisation that it finds gives a box in which all of them hold, and that box is listed before the next is
//! sought. Otherwise the solutions come one by one from the engine that needs no tables.

use std::time::{Duration, Instant};

use super::{Checker, Need, Selection, Solution, Study, Synthesis};
use crate::base::{Budget, Error, Result, stack};
use crate::engine::asp::Asp;
use crate::engine::finder::{BoxEngine, Finding, Problem, tables_read};
use crate::engine::sat::Sat;
use crate::engine::{Engine, Options, TraceCube};
use crate::logic::Formula;
use crate::question::Demand;
use crate::rules::{Bound, Bounds, ParameterBox};
use crate::semantics::{Dynamics, TableValues};
use crate::sets::{Listing, Solutions};

/// If longer traces bring no solution for this long, the whole set is worked out instead.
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
    listed: Vec<ParameterBox>,
}

impl Study {
    /// Finds up to `limit` solutions without counting them all, which can be far quicker.
    pub fn first_solutions(&self, limit: usize, options: &Options, budget: &Budget) -> Result<Vec<Solution>> {
        self.select(Selection::first(limit), options, budget)
    }

    /// Finds the solutions of `selection` without counting them all. No network is too large for this.
    pub fn select(&self, selection: Selection, options: &Options, budget: &Budget) -> Result<Vec<Solution>> {
        let (mut found, checker) = (Vec::new(), &mut Checker::new(&self.question));
        let keep = &mut |solution| {
            found.push(solution);
            true
        };
        stack::deep(|| self.list_uncounted(selection, options, budget, checker, keep)).map(|()| found)
    }

    /// Gives `sink` the solutions of `selection`, each checked.
    pub(super) fn list_uncounted(
        &self,
        selection: Selection,
        options: &Options,
        budget: &Budget,
        checker: &mut Checker,
        sink: Sink<'_>,
    ) -> Result<()> {
        if selection.limit == 0 {
            return options.check();
        }
        let has_sets = selection.is_plain()
            && self.question.slack.is_none()
            && self.foresee(Need::Members, options, budget).is_ok();
        let synthesis = match has_sets.then(|| Synthesis::new(self, options, budget)) {
            None | Some(Err(Error::OutOfReach(_))) => {
                return self.list_by_readings(selection, (options, budget), checker, sink);
            }
            Some(synthesis) => synthesis?,
        };
        // A box is listed through the diagrams of all tables, so with large ones it pays only if the whole set is
        // needed anyway, which is the quicker way for claims.
        let is_small = synthesis.network().tables().all(|table| synthesis.work.admissible.space().is_small(table));
        let has_claims = synthesis.demands.values().any(|demand| demand.claim().is_some());
        match is_small || has_claims || options.engine == Engine::Exact {
            true => synthesis.first_solutions(selection.limit, checker, sink),
            false => self.list_by_readings(selection, (options, budget), checker, sink),
        }
    }
}

impl Synthesis<'_> {
    fn first_solutions(&self, limit: usize, checker: &mut Checker, sink: Sink<'_>) -> Result<()> {
        let mut outlet = Outlet {
            synthesis: self,
            checker,
            sink: &mut |solution| sink(solution),
            wanted: limit,
            listed: Vec::new(),
        };
        let finished = match self.options.engine {
            Engine::Exact => false,
            Engine::Asp => self.list_from_solver(&Asp, &mut outlet)?,
            _ => self.list_from_solver(&Sat(self.options.solver), &mut outlet)?,
        };
        if finished {
            return Ok(());
        }
        outlet.list(&self.finished()?.solutions)
    }

    /// A run that is stopped before its last constraint has shown nothing to be a solution. This takes a moment longer
    /// to find one solution, and gives the box around it in which all constraints hold for the same reasons.
    pub(super) fn solutions_after_stop(&self) -> Result<Option<Solutions>> {
        let (network, budget, options) = (self.network(), &Budget::after_stop(), &Options::default());
        let (study, mut found) = (Study::with(self.question.clone(), self.work.clone()), None);
        let keep = &mut |solution| found.replace(solution).is_some();
        let listed =
            study.list_by_readings(Selection::first(1), (options, budget), &mut Checker::new(self.question), keep);
        let around = |solution: Solution| {
            let (mut needs, widest) = (Vec::new(), Bounds::widest(network));
            let exactly = Bounds::exactly(&solution.parametrisation().tables(network));
            for id in self.work.pending() {
                let depends_on = match (&self.demands[id], solution.witness(*id)) {
                    (Demand::Trace { search, .. }, Some(trace)) => {
                        let dynamics = Dynamics::new(network, solution.parametrisation(), search);
                        needs.extend(&*ParameterBox::of_trace(trace, dynamics, search, &widest));
                        continue;
                    }
                    (Demand::Trace { search, .. }, None) => search.cone(network),
                    (Demand::Graph { .. }, _) => network.ids().collect(),
                    (Demand::Parameters(_), _) => continue,
                };
                needs.extend(
                    depends_on.into_iter().filter_map(|id| network.table(id)).flat_map(|table| exactly.on(table)),
                );
            }
            Synthesis::new(&study, options, budget)?.candidates()?.inside(&needs.into_iter().collect(), budget)
        };
        match listed.and_then(|()| found.map(around).transpose()) {
            Err(Error::Stopped(_) | Error::OutOfReach(_)) => Ok(None),
            other => other,
        }
    }

    /// Returns `false` if it cannot tell whether there are more solutions.
    fn list_from_solver(&self, solver: &dyn BoxEngine, outlet: &mut Outlet<'_>) -> Result<bool> {
        let (network, budget) = (self.network(), self.budget);
        let (mut requirements, mut sought, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for &id in self.work.pending() {
            match &self.demands[&id] {
                Demand::Parameters(formula) => requirements.push(Bound::formula(network, formula)),
                Demand::Trace { search, wanted: true } => sought.push((id, search)),
                _ => others.push(id),
            }
        }
        let within = self.meeting_all(&self.candidates()?, &others)?;
        if within.is_empty() {
            return Ok(true);
        }
        let bounds = within.bounds(budget)?;
        let searches: Vec<_> = sought.iter().map(|(_, search)| self.setting().reduce(search, &bounds)).collect();
        let requirement = Formula::all(requirements);
        let tables = tables_read(network, &searches, &[&requirement]);
        let mut finder =
            solver.finder(Problem { network, bounds: &bounds, tables: &tables, searches: &searches, budget })?;
        finder.require(&requirement)?;

        let mut last_found = Instant::now();
        while outlet.wanted > 0 {
            let (parameters, traces) = match finder.find()? {
                Finding::Some(parameters, traces) => (parameters, traces),
                Finding::None => break,
                Finding::NoneYet if last_found.elapsed() > PATIENCE => return Ok(false),
                Finding::NoneYet => continue,
            };
            if let Some(outside) = within.refute(&parameters, &tables) {
                finder.block(&outside)?;
                continue;
            }
            let mut needs = Vec::new();
            for (&(id, search), trace) in sought.iter().zip(traces) {
                let witness = TraceCube::new(network, &parameters, search, trace, &bounds)?;
                needs.extend(&*witness.needs);
                outlet.checker.offer(id, witness);
            }
            let cube: ParameterBox = needs.into_iter().collect();
            outlet.list(&within.inside(&cube, budget)?)?;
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
        let new = set.such_that(&Formula::all(self.listed.iter().map(ParameterBox::outside)), budget)?;
        let mut listing = Listing::new(&new, budget)?;
        while let Some(parameters) = listing.advance().filter(|_| self.wanted > 0) {
            self.emit(parameters.to_vec())?;
        }
        Ok(())
    }

    fn emit(&mut self, parameters: TableValues) -> Result<()> {
        let solution = self.checker.check(parameters, self.synthesis.budget)?;
        self.wanted = if (self.sink)(solution) { self.wanted - 1 } else { 0 };
        Ok(())
    }
}
