//! The SAT engine: traces and parameters as clauses, for an incremental solver.

mod backend;
mod cnf;
mod counter;
mod dimacs;
mod events;
mod layers;
mod order;
mod parameters;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use self::backend::Backend;
use self::cnf::{Cnf, Lit, signed};
pub(crate) use self::dimacs::write_dimacs;
use self::events::{Events, Reading};
use self::parameters::Parameters;
use super::finder::{Finder, Finding, Problem, Solver};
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
        let traces = problem.searches.iter().map(|search| Events::new(search, &parameters, &mut cnf)).collect();
        let backend = backend::new(self.0, problem.budget);
        Ok(Box::new(SatFinder { backend, cnf, parameters, traces }))
    }
}

struct SatFinder<'a> {
    backend: Box<dyn Backend>,
    cnf: Cnf,
    parameters: Parameters<'a>,
    traces: Vec<Events<'a>>,
}

impl Finder for SatFinder<'_> {
    fn require(&mut self, formula: &Formula<Bound>) -> Result<()> {
        self.cnf.add_formula(&[], formula, &mut |_, &bound| self.parameters.literal(bound));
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
            let readings: Vec<_> =
                self.traces.iter_mut().map(|events| events.read(&self.parameters, &mut holds, &mut self.cnf)).collect();
            if readings.iter().any(|reading| matches!(reading, Reading::Cyclic)) {
                continue;
            }
            let mut traces = Vec::new();
            for (events, reading) in self.traces.iter_mut().zip(readings) {
                match reading {
                    Reading::Trace(trace) => traces.push(trace),
                    Reading::Open(chains) => events.grow(&chains, &self.parameters, &mut self.cnf),
                    Reading::Cyclic => {}
                }
            }
            return Ok(match traces.len() == self.traces.len() {
                true => Finding::Some(self.parameters.values(&mut holds), traces),
                false => Finding::NoneYet,
            });
        }
    }

    fn vary(&mut self, number: usize) {
        if number > 0 {
            let mut rng = ChaCha8Rng::seed_from_u64(number as u64);
            self.cnf.drain(|clause| self.backend.add(clause));
            self.parameters.variables().for_each(|lit| self.backend.prefer(signed(lit, rng.random())));
        }
    }

    fn size(&self) -> (usize, usize) {
        self.cnf.size()
    }
}
