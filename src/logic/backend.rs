//! The SAT solvers, behind one trait.

use std::io;

use cadical_sys::{CaDiCal, Status, Terminator};
use itertools::Itertools;
use varisat::{ExtendFormula, ProofFormat};

use super::cnf::{Cnf, FALSE, Lit, TRUE};
use crate::base::{Budget, Error, Result};

/// What a solver costs on a metered clock, in nanoseconds: for each time that it asks whether to go on, for each
/// variable in each model, and for each literal that it is given.
const POLL_COST: usize = 20_000;
const VARIABLE_COST: usize = 60;
const LITERAL_COST: usize = 100;

/// A SAT solver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// CaDiCaL
    #[default]
    Cadical,
    /// varisat, which is written in Rust and is slower
    Varisat,
}

impl Solver {
    pub(crate) fn backend(self, budget: &Budget) -> Box<dyn Backend> {
        self.backend_with(true, budget)
    }

    /// A solver that does not `simplify` its clauses is quicker where most variables are assumed in thousands of calls.
    pub(crate) fn backend_with(self, simplify: bool, budget: &Budget) -> Box<dyn Backend> {
        match self {
            Self::Cadical => Box::new(Cadical::new(simplify, budget)),
            Self::Varisat => Box::new(Varisat::new(budget)),
        }
    }
}

/// After how much work a call gives up.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    pub conflicts: u32,
    pub decisions: Option<u32>,
}

/// An incremental solver. Only the last four methods may be given a constant, and [`FALSE`] is never assumed.
pub(crate) trait Backend {
    fn add(&mut self, clause: &[Lit]);

    /// Whether the clauses and `assumptions` can all hold, unless `patience` runs out. Fails when the budget ends.
    fn satisfy(&mut self, assumptions: &[Lit], patience: Option<Patience>) -> Result<Option<bool>>;

    /// Has later calls end with `slice`, which is no longer than the solver's own budget. Unlike the end of that, this
    /// leaves the solver fit to go on.
    fn limit_to(&mut self, slice: &Budget);

    /// After success, the value of a literal.
    fn value(&mut self, lit: Lit) -> bool;

    /// After failure, whether the proof may have used an assumption.
    fn used(&mut self, assumption: Lit) -> bool;

    /// Asks the solver to try `lit` first, if it can be asked.
    fn prefer(&mut self, _lit: Lit) {}

    /// Whether the solver has already found that the clauses alone make `lit` false.
    fn has_refuted(&mut self, _lit: Lit) -> bool {
        false
    }

    fn solve(&mut self, cnf: &mut Cnf, assumptions: &[Lit]) -> Result<bool> {
        self.attempt(cnf, assumptions, None)?.ok_or_else(|| Error::Solver("it gave up".into()))
    }

    /// As [`Self::solve`], with `clause` for this call alone. It must hold no constant.
    fn solve_with(&mut self, cnf: &mut Cnf, clause: &[Lit], assumptions: &[Lit]) -> Result<bool> {
        let selector = cnf.fresh();
        cnf.add(&[clause, &[-selector]].concat());
        self.solve(cnf, &[assumptions, &[selector]].concat())
    }

    fn attempt(&mut self, cnf: &mut Cnf, assumptions: &[Lit], patience: Option<Patience>) -> Result<Option<bool>> {
        cnf.drain(|clause| self.add(clause));
        for lit in cnf.preferred.drain(..) {
            self.prefer(lit);
        }
        self.satisfy(&assumptions.iter().copied().filter(|&lit| lit != TRUE).collect::<Vec<_>>(), patience)
    }

    fn holds(&mut self, lit: Lit) -> bool {
        lit == TRUE || lit != FALSE && self.value(lit)
    }

    fn failed(&mut self, assumption: Lit) -> bool {
        assumption != TRUE && self.used(assumption)
    }
}

/// Ends a solver's search when the budget ends.
struct Watch(Budget);

impl Terminator for Watch {
    fn terminated(&mut self) -> bool {
        self.0.spend(POLL_COST).is_err()
    }
}

/// varisat has no interrupt, but a failure to write its proof ends its search.
impl io::Write for Watch {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.check().map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Cadical {
    solver: CaDiCal,
    budget: Budget,
    slice: Budget,
    /// The literals that were added since the last call.
    added: usize,
}

impl Cadical {
    fn new(simplify: bool, budget: &Budget) -> Self {
        let mut solver = CaDiCal::new();
        // The calls are many and most are easy, so what the solver does before each is not worth it.
        for (option, value) in [("lucky", 0), ("phase", 0), ("factor", 0), ("inprocessing", simplify.into())] {
            solver.set(option, value);
        }
        solver.connect_terminator(Watch(budget.clone()));
        Self { solver, budget: budget.clone(), slice: budget.clone(), added: 0 }
    }
}

impl Backend for Cadical {
    fn add(&mut self, clause: &[Lit]) {
        // Loading a large table takes seconds, and no call succeeds once the budget has ended.
        if self.budget.check().is_ok() {
            self.added += clause.len();
            for &lit in clause.iter().chain(&[0]) {
                self.solver.add(lit);
            }
        }
    }

    fn satisfy(&mut self, assumptions: &[Lit], patience: Option<Patience>) -> Result<Option<bool>> {
        let loading = std::mem::take(&mut self.added) * LITERAL_COST;
        self.slice.spend(POLL_COST + loading)?;
        self.budget.check()?;
        for &lit in assumptions {
            self.solver.assume(lit);
        }
        if let Some(Patience { conflicts, decisions }) = patience {
            self.solver.limit("conflicts", conflicts as i32);
            if let Some(most) = decisions {
                self.solver.limit("decisions", most as i32);
            }
        }
        match self.solver.solve() {
            Status::SATISFIABLE => {
                // A model that is found is kept, even if the slice ends with it.
                let _ = self.slice.spend(self.solver.vars() as usize * VARIABLE_COST);
                Ok(Some(true))
            }
            Status::UNSATISFIABLE => Ok(Some(false)),
            Status::UNKNOWN => Ok(self.slice.check().map(|()| None)?),
        }
    }

    fn limit_to(&mut self, slice: &Budget) {
        self.slice = slice.clone();
        self.solver.connect_terminator(Watch(slice.clone()));
    }

    fn solve_with(&mut self, cnf: &mut Cnf, clause: &[Lit], assumptions: &[Lit]) -> Result<bool> {
        cnf.drain(|clause| self.add(clause));
        for &lit in clause.iter().chain(&[0]) {
            self.solver.constrain(lit);
        }
        self.solve(cnf, assumptions)
    }

    fn value(&mut self, lit: Lit) -> bool {
        (self.solver.val(lit.abs()) > 0) == (lit > 0)
    }

    fn used(&mut self, assumption: Lit) -> bool {
        self.solver.failed(assumption)
    }

    fn prefer(&mut self, lit: Lit) {
        self.solver.phase(lit);
    }

    fn has_refuted(&mut self, lit: Lit) -> bool {
        self.solver.fixed(lit) < 0
    }
}

struct Varisat {
    solver: varisat::Solver<'static>,
    budget: Budget,
    /// An interrupted varisat cannot go on, so this is looked at only between calls.
    slice: Budget,
    /// The true literals of the last model, sorted.
    model: Vec<varisat::Lit>,
}

impl Varisat {
    fn new(budget: &Budget) -> Self {
        let mut solver = varisat::Solver::new();
        solver.write_proof(Watch(budget.clone()), ProofFormat::Varisat);
        Self { solver, budget: budget.clone(), slice: budget.clone(), model: Vec::new() }
    }
}

fn varisat_literal(lit: &Lit) -> varisat::Lit {
    varisat::Lit::from_dimacs(*lit as isize)
}

impl Backend for Varisat {
    fn add(&mut self, clause: &[Lit]) {
        self.solver.add_clause(&clause.iter().map(varisat_literal).collect_vec());
    }

    fn satisfy(&mut self, assumptions: &[Lit], _: Option<Patience>) -> Result<Option<bool>> {
        self.slice.spend(POLL_COST + self.model.len() * VARIABLE_COST)?;
        self.solver.assume(&assumptions.iter().map(varisat_literal).collect_vec());
        let solved = self.solver.solve();
        self.budget.check()?;
        self.model = self.solver.model().unwrap_or_default();
        self.model.sort_unstable();
        solved.map(Some).map_err(|error| Error::Solver(format!("varisat: {error}")))
    }

    fn limit_to(&mut self, slice: &Budget) {
        self.slice = slice.clone();
    }

    fn value(&mut self, lit: Lit) -> bool {
        self.model.binary_search(&varisat_literal(&lit.abs())).is_ok() == (lit > 0)
    }

    /// varisat's own checker rejects some of its proofs under assumptions, so none is relied on: saying
    /// that all were used leaves the last word to a call that has none.
    fn used(&mut self, _: Lit) -> bool {
        true
    }
}
