//! Box blocking. A solver finds a trace under a candidate that is not yet covered; the bounds that
//! the trace needs are a box of solutions; the box goes into the set, and its negation into the solver.

use std::time::{Duration, Instant};

use super::finder::{Finding, Problem, Solver, tables_read};
use super::shorten::shorten;
use super::{Effort, Engine, Found, Setting, exact};
use crate::bdd::Bdd;
use crate::error::{Error, Result};
use crate::model::{Level, Model, Search};
use crate::semantics::{Bound, Bounds, Network, Trace};
use crate::solutions::{Solutions, Workbench};

/// A trace that has been replayed, and the box of parametrisations that can take it.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    pub trace: Trace,
    pub needs: Vec<Bound>,
}

impl Witness {
    /// Shortens and replays a trace that a solver found. The box is right inside `known`.
    pub fn new(model: &Model, parameters: &[Level], search: &Search, trace: Trace, known: &Bounds) -> Result<Self> {
        let network = Network::new(model, parameters, search);
        let trace = shorten(trace, network, search);
        if let Err(fault) = trace.replay(network, search) {
            let tables = model.print_tables(parameters);
            return Err(Error::Mismatch(format!("the solver's trace is wrong, as {fault}, under {tables}")));
        }
        Ok(Self { needs: trace.needs(network, search, known), trace })
    }
}

impl<S: Solver> Engine for S {
    fn with_trace(&self, setting: Setting<'_>, search: &Search, within: &Solutions) -> Result<Found> {
        let mut covered = Covered::new(within, setting)?;
        let mut effort = Effort::by(self.name());
        let (complete, stopped) = match cover(self, setting, search, &mut covered, &mut effort) {
            Ok(complete) => (complete, None),
            Err(Error::Stopped(stop)) => (false, Some(stop)),
            Err(error) => return Err(error),
        };
        let set = covered.workbench.finish(&covered.set);
        if complete || stopped.is_some() {
            return Ok(Found { set, stopped, effort });
        }
        effort.engines.push("exact");
        match hand_over(setting, search, within, &set) {
            Err(Error::Stopped(stop)) => Ok(Found { set, stopped: Some(stop), effort }),
            result => result.map(|set| Found { set, stopped: None, effort }),
        }
    }
}

/// Returns whether all traces were found. That can fail only where there is no bound.
fn cover(
    solver: &dyn Solver,
    setting: Setting<'_>,
    search: &Search,
    covered: &mut Covered<'_>,
    effort: &mut Effort,
) -> Result<bool> {
    let (Setting { model, budget, .. }, within) = (setting, covered.within);
    let bounds = within.bounds(budget)?;
    let searches = [setting.reduce(search, &bounds)];
    let tables = tables_read(model, &searches, &[]);
    let mut finder = solver.finder(Problem { model, bounds: &bounds, tables: &tables, searches: &searches, budget })?;
    let mut barren_depths = 0;
    loop {
        let finding = finder.find();
        (effort.variables, effort.clauses) = finder.size();
        match finding? {
            Finding::Some(parameters, mut traces) => {
                if let Some(outside) = within.refute(&parameters, &tables) {
                    finder.block(&outside)?;
                    continue;
                }
                let Witness { needs, .. } = Witness::new(model, &parameters, search, traces.remove(0), &bounds)?;
                finder.block(&needs)?;
                (effort.boxes, barren_depths) = (effort.boxes + 1, 0);
                covered.add(needs)?;
            }
            Finding::NoneYet => {
                barren_depths += 1;
                if searches[0].longest().is_none() && barren_depths > 2 {
                    return covered.flush().map(|()| covered.set == covered.workbench.set);
                }
            }
            Finding::None => return covered.flush().map(|()| true),
        }
    }
}

/// No depth is a proof, so the exact engine decides the candidates that are left.
fn hand_over(setting: Setting<'_>, search: &Search, within: &Solutions, found: &Solutions) -> Result<Solutions> {
    let left = within.minus(found, setting.budget)?;
    let transitions = setting.reduce(search, &left.bounds(setting.budget)?);
    let late = exact::with_reduced_trace(setting, &transitions, &left)?;
    late.stopped.map_or_else(|| found.or(&late.set, setting.budget), |stop| Err(stop.into()))
}

/// The union of the boxes so far. They go into the diagram in batches, often enough that a run that is
/// stopped has most of them.
struct Covered<'a> {
    within: &'a Solutions,
    setting: Setting<'a>,
    workbench: Workbench,
    set: Bdd,
    batch: Vec<Vec<Bound>>,
    count: usize,
    flush_at: Instant,
}

impl<'a> Covered<'a> {
    fn new(within: &'a Solutions, setting: Setting<'a>) -> Result<Self> {
        let workbench = Workbench::new(within, setting.budget)?;
        let set = workbench.manager.constant(false);
        Ok(Self { within, setting, workbench, set, batch: Vec::new(), count: 0, flush_at: Instant::now() })
    }

    fn add(&mut self, needs: Vec<Bound>) -> Result<()> {
        self.batch.push(needs);
        self.count += 1;
        let began = Instant::now();
        if began >= self.flush_at {
            self.flush()?;
            self.flush_at = Instant::now() + (began.elapsed() * 8).max(Duration::from_millis(100));
            self.setting.budget.report(format!("{} boxes of solutions found", self.count));
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let owners = self.batch.iter().flatten().map(|&bound| self.within.space().owner(bound));
        self.workbench.involve(owners, &mut [&mut self.set])?;
        let boxes = self.batch.iter().map(|needs| Ok(self.workbench.cube(needs)?.and(&self.workbench.set)?));
        self.set = self.set.or(&self.workbench.manager.any(boxes.collect::<Result<_>>()?)?)?;
        self.batch.clear();
        Ok(())
    }
}

/// Boxes that cover the admissible parametrisations within `bounds` that have a trace. The search must
/// have a bound.
pub(crate) fn all_boxes(
    solver: &dyn Solver,
    setting: Setting<'_>,
    search: &Search,
    bounds: &Bounds,
) -> Result<Vec<Vec<Bound>>> {
    let Setting { model, budget, .. } = setting;
    let searches = [setting.reduce(search, bounds)];
    let tables = tables_read(model, &searches, &[]);
    let mut finder = solver.finder(Problem { model, bounds, tables: &tables, searches: &searches, budget })?;
    let mut boxes = Vec::new();
    loop {
        match finder.find()? {
            Finding::Some(parameters, mut traces) => {
                let Witness { needs, .. } = Witness::new(model, &parameters, search, traces.remove(0), bounds)?;
                finder.block(&needs)?;
                boxes.push(needs);
            }
            Finding::NoneYet => {}
            Finding::None => return Ok(boxes),
        }
    }
}
