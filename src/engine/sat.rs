//! The SAT engine: traces and parameters as clauses, for an incremental solver.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Method;
use super::encode::{Decoded, Events, Parameters};
use super::finder::{BoxEngine, Finder, Finding, Problem};
use crate::base::Result;
use crate::logic::{Backend, Cnf, Formula, Lit, Solver, TRUE, signed};
use crate::rules::Bound;

#[derive(Default)]
pub(crate) struct Sat(pub Solver);

impl BoxEngine for Sat {
    fn method(&self) -> Method {
        Method::Sat
    }

    fn finder<'a>(&self, problem: Problem<'a>) -> Result<Box<dyn Finder + 'a>> {
        let mut cnf = Cnf::default();
        let mut parameters = Parameters::new(problem, &mut cnf);
        let traces =
            problem.searches.iter().map(|search| Events::new(search, TRUE, &mut parameters, &mut cnf)).collect();
        let backend = self.0.backend(problem.budget);
        Ok(Box::new(SatFinder { backend, cnf, parameters, traces }))
    }
}

struct SatFinder<'a> {
    backend: Box<dyn Backend>,
    cnf: Cnf,
    parameters: Parameters<'a>,
    traces: Vec<Events<'a, Bound>>,
}

impl Finder for SatFinder<'_> {
    fn require(&mut self, formula: &Formula<Bound>) -> Result<()> {
        self.cnf.add_formula(&[], formula, &mut |_, &bound| self.parameters.of(bound));
        Ok(())
    }

    /// Looks for a model with no open step. If there is none, allows the open steps that the proof
    /// of that used, until there is a model, whose chains then grow, or a proof that uses none.
    fn find(&mut self) -> Result<Finding> {
        let mut closed: Vec<Lit> = self.traces.iter().flat_map(Events::closed).collect();
        loop {
            if !self.backend.solve(&mut self.cnf, &closed)? {
                let before = closed.len();
                closed.retain(|&lit| !self.backend.failed(lit));
                if closed.len() == before {
                    return Ok(Finding::None);
                }
                continue;
            }
            let mut holds = |lit| self.backend.holds(lit);
            let decoded: Vec<_> =
                self.traces.iter_mut().map(|events| events.read(&self.parameters, &mut holds, &mut self.cnf)).collect();
            if decoded.iter().any(|each| matches!(each, Decoded::Cyclic)) {
                continue;
            }
            let mut traces = Vec::new();
            for (events, each) in self.traces.iter_mut().zip(decoded) {
                match each {
                    Decoded::Trace(trace) => traces.push(trace),
                    Decoded::Open(chains) => events.grow(&chains, &mut self.parameters, &mut self.cnf),
                    Decoded::Cyclic => {}
                }
            }
            return Ok(if traces.len() == self.traces.len() {
                Finding::Some(self.parameters.values(&mut holds), traces)
            } else {
                Finding::NoneYet
            });
        }
    }

    fn vary(&mut self, number: usize) {
        if number > 0 {
            let mut rng = ChaCha8Rng::seed_from_u64(number as u64);
            for lit in self.parameters.variables() {
                self.cnf.prefer(signed(lit, rng.random()));
            }
        }
    }

    fn size(&self) -> (usize, usize) {
        self.cnf.size()
    }
}
