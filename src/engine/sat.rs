//! The SAT engine: traces and parameters as clauses, for an incremental solver.

mod backend;
mod cnf;
mod dimacs;
mod layers;
mod parameters;

use self::backend::Backend;
use self::cnf::{Cnf, Lit};
pub(crate) use self::dimacs::write_dimacs;
use self::layers::Layers;
use self::parameters::Parameters;
use super::finder::{Finder, Finding, Problem, Solver, next_depth};
use crate::error::Result;
use crate::model::Formula;
use crate::options;
use crate::semantics::Bound;

#[derive(Default)]
pub(crate) struct Sat(pub options::Solver);

impl Solver for Sat {
    fn name(&self) -> &'static str {
        "sat"
    }

    fn finder<'a>(&self, problem: Problem<'a>) -> Result<Box<dyn Finder + 'a>> {
        let mut cnf = Cnf::default();
        let parameters = Parameters::new(problem, &mut cnf);
        let mut traces = Vec::new();
        for search in problem.searches {
            let mut layers = Layers::new(search, &parameters, &mut cnf);
            layers.extend(next_depth(search, None), &parameters, &mut cnf, problem.budget)?;
            traces.push(layers);
        }
        Ok(Box::new(SatFinder { problem, backend: backend::new(self.0, problem.budget), cnf, parameters, traces }))
    }
}

struct SatFinder<'a> {
    problem: Problem<'a>,
    backend: Box<dyn Backend>,
    cnf: Cnf,
    parameters: Parameters<'a>,
    traces: Vec<Layers<'a>>,
}

impl Finder for SatFinder<'_> {
    fn require(&mut self, formula: &Formula<Bound>) -> Result<()> {
        self.cnf.add_formula(&[], formula, &mut |_, &bound| self.parameters.literal(bound));
        Ok(())
    }

    fn find(&mut self) -> Result<Finding> {
        let arrivals: Vec<Lit> = self.traces.iter().map(Layers::arrival).collect();
        if self.backend.solve(&mut self.cnf, &arrivals)? {
            let mut holds = |lit| self.backend.holds(lit);
            let traces = self.traces.iter().map(|layers| layers.trace(&mut holds)).collect();
            return Ok(Finding::Some(self.parameters.values(&mut holds), traces));
        }
        let mut finding = Finding::None;
        for (layers, search) in self.traces.iter_mut().zip(self.problem.searches) {
            let depth = next_depth(search, Some(layers.depth()));
            if depth > layers.depth() && self.backend.failed(layers.arrival()) {
                layers.extend(depth, &self.parameters, &mut self.cnf, self.problem.budget)?;
                finding = Finding::NoneYet;
            }
        }
        Ok(finding)
    }

    fn size(&self) -> (usize, usize) {
        self.cnf.size()
    }
}
