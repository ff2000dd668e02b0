//! The SAT solvers, behind one trait.

use cadical_sys::{CaDiCal, Status, Terminator};
use varisat::ExtendFormula;
use varisat::checker::{CheckedProofStep, CheckerData, ProofProcessor};

use super::cnf::{Cnf, FALSE, Lit, TRUE};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::options::Solver;

pub(super) fn new(solver: Solver, budget: &Budget) -> Box<dyn Backend> {
    match solver {
        Solver::Cadical => Box::new(Cadical::new(budget)),
        Solver::Varisat => Box::new(Varisat::new(budget)),
    }
}

/// An incremental solver. The first four methods never see the constants.
pub(super) trait Backend {
    fn add(&mut self, clause: &[Lit]);

    /// Whether the clauses and `assumptions` can all hold. Fails when the budget ends.
    fn satisfy(&mut self, assumptions: &[Lit]) -> Result<bool>;

    /// After success, the value of a literal.
    fn value(&mut self, lit: Lit) -> bool;

    /// After failure, whether the proof used an assumption.
    fn used(&mut self, assumption: Lit) -> bool;

    fn solve(&mut self, cnf: &mut Cnf, assumptions: &[Lit]) -> Result<bool> {
        cnf.drain(|clause| self.add(clause));
        self.satisfy(&assumptions.iter().copied().filter(|&lit| lit != TRUE).collect::<Vec<_>>())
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
        self.0.check().is_err()
    }
}

/// varisat has no interrupt, but an error from a proof processor ends its search.
impl ProofProcessor for Watch {
    fn process_step(&mut self, _: &CheckedProofStep, _: CheckerData) -> anyhow::Result<()> {
        Ok(self.0.check()?)
    }
}

struct Cadical {
    solver: CaDiCal,
    budget: Budget,
}

impl Cadical {
    fn new(budget: &Budget) -> Self {
        let mut solver = CaDiCal::new();
        // The calls are many and most are easy, so what the solver does before each is not worth it.
        for (option, value) in [("lucky", 0), ("phase", 0), ("factor", 0)] {
            solver.set(option, value);
        }
        solver.connect_terminator(Watch(budget.clone()));
        Self { solver, budget: budget.clone() }
    }
}

impl Backend for Cadical {
    fn add(&mut self, clause: &[Lit]) {
        clause.iter().chain(&[0]).for_each(|&lit| self.solver.add(lit));
    }

    fn satisfy(&mut self, assumptions: &[Lit]) -> Result<bool> {
        self.budget.check()?;
        assumptions.iter().for_each(|&lit| self.solver.assume(lit));
        match self.solver.solve() {
            Status::SATISFIABLE => Ok(true),
            Status::UNSATISFIABLE => Ok(false),
            Status::UNKNOWN => {
                Err(self.budget.check().map_or_else(Error::from, |()| Error::Solver("CaDiCaL gave up".into())))
            }
        }
    }

    fn value(&mut self, lit: Lit) -> bool {
        (self.solver.val(lit.abs()) > 0) == (lit > 0)
    }

    fn used(&mut self, assumption: Lit) -> bool {
        self.solver.failed(assumption)
    }
}

self_cell::self_cell!(
    /// A solver, with the proof processor that it borrows.
    struct Watched {
        owner: self_cell::MutBorrow<Watch>,
        #[not_covariant]
        dependent: VarisatSolver,
    }
);
type VarisatSolver<'a> = varisat::Solver<'a>;

struct Varisat {
    solver: Watched,
    budget: Budget,
    /// The model by variable, or the failed assumptions.
    outcome: Vec<varisat::Lit>,
}

impl Varisat {
    fn new(budget: &Budget) -> Self {
        let solver = Watched::new(self_cell::MutBorrow::new(Watch(budget.clone())), |watch| {
            let mut solver = varisat::Solver::new();
            solver.add_proof_processor(watch.borrow_mut());
            solver
        });
        Self { solver, budget: budget.clone(), outcome: Vec::new() }
    }
}

fn varisat_literals(literals: &[Lit]) -> Vec<varisat::Lit> {
    literals.iter().map(|&lit| varisat::Lit::from_dimacs(lit as isize)).collect()
}

impl Backend for Varisat {
    fn add(&mut self, clause: &[Lit]) {
        self.solver.with_dependent_mut(|_, solver| solver.add_clause(&varisat_literals(clause)));
    }

    fn satisfy(&mut self, assumptions: &[Lit]) -> Result<bool> {
        self.solver.with_dependent_mut(|_, solver| {
            solver.assume(&varisat_literals(assumptions));
            let solved = solver.solve();
            self.budget.check()?;
            let satisfiable = solved.map_err(|error| Error::Solver(format!("varisat: {error}")))?;
            let outcome = if satisfiable { solver.model() } else { solver.failed_core().map(<[_]>::to_vec) };
            self.outcome = outcome.unwrap_or_default();
            self.outcome.sort_unstable();
            Ok(satisfiable)
        })
    }

    fn value(&mut self, lit: Lit) -> bool {
        self.used(lit.abs()) == (lit > 0)
    }

    fn used(&mut self, assumption: Lit) -> bool {
        self.outcome.binary_search(&varisat::Lit::from_dimacs(assumption as isize)).is_ok()
    }
}
