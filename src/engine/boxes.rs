//! Box blocking. A solver finds a trace under a candidate that is not yet covered; the bounds that
//! the trace needs are a box of solutions; the box goes into the set, and its negation into the solver.

use super::covered::Covered;
use super::finder::{Finding, Problem, Solver, tables_read};
use super::handover::Handover;
use super::shorten::shorten;
use super::{Effort, Engine, Found, Setting};
use crate::error::{Error, Result};
use crate::model::{Level, Model, Search};
use crate::semantics::{Bound, Bounds, Network, Trace};
use crate::solutions::Solutions;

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
        let mut covered = Covered::new(within, setting.budget)?;
        let mut effort = Effort::by(self.name());
        match cover(self, setting, search, within, &mut covered, &mut effort) {
            Ok(set) => Ok(Found { set, stopped: None, effort }),
            Err(Error::Stopped(stop)) => Ok(Found { set: covered.found(), stopped: Some(stop), effort }),
            Err(error) => Err(error),
        }
    }
}

fn cover(
    solver: &dyn Solver,
    setting: Setting<'_>,
    search: &Search,
    within: &Solutions,
    covered: &mut Covered,
    effort: &mut Effort,
) -> Result<Solutions> {
    let Setting { model, budget, .. } = setting;
    let bounds = within.bounds(budget)?;
    let searches = [setting.reduce(search, &bounds)];
    let tables = tables_read(model, &searches, &[]);
    let mut finder = solver.finder(Problem { model, bounds: &bounds, tables: &tables, searches: &searches, budget })?;
    let mut handover = Handover::new(setting.options.engine, &searches[0]);
    loop {
        let finding = finder.find();
        (effort.variables, effort.clauses) = finder.size();
        let found_box = match finding? {
            Finding::Some(parameters, mut traces) => {
                if let Some(outside) = within.refute(&parameters, &tables) {
                    finder.block(&outside)?;
                } else {
                    let Witness { needs, .. } = Witness::new(model, &parameters, search, traces.remove(0), &bounds)?;
                    finder.block(&needs)?;
                    covered.add(needs);
                    effort.boxes += 1;
                    budget.report(format!("{} boxes of solutions found", effort.boxes));
                }
                true
            }
            Finding::NoneYet => false,
            Finding::None => return covered.flush().map(|()| covered.found()),
        };
        if handover.is_due(found_box) {
            let left = covered.left()?;
            if left.is_empty() {
                return Ok(covered.found());
            }
            if let Some(late) = handover.take_turn(setting, search, &left)? {
                effort.engines.push("exact");
                return covered.found().or(&late, budget);
            }
        }
        covered.flush_if_due()?;
        handover.resume();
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
