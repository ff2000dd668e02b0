//! clingo as a finder. The program is ground once for each *depth*, the most steps that a trace may have. Between calls
//! of the solver, boxes are forbidden by integrity constraints that are added to the ground program.

use clingo::{Backend, Control, SolverLiteral};
use rustc_hash::FxHashMap;

use super::control::{TraceAtoms, atoms_of, first_model, ground, next_depth};
use super::symbol_lock::SymbolLock;
use super::write_program;
use crate::base::Result;
use crate::engine::finder::{Finder, Finding, Problem};
use crate::logic::Formula;
use crate::model::{ComponentId, Level, ParameterId};
use crate::rules::Bound;

pub(super) struct MultiShot<'a> {
    problem: Problem<'a>,
    /// For each search, the depth that is being tried.
    depths: Vec<usize>,
    requirements: Vec<Formula<Bound>>,
    ground: Option<Ground>,
    size: (usize, usize),
}

/// A ground program, and the atoms that say what it found.
struct Ground {
    control: Control,
    atoms: Atoms,
    /// How many of the requirements, counted from the first, are already in the program.
    requirements_added: usize,
}

struct Atoms {
    parameters: FxHashMap<Bound, SolverLiteral>,
    traces: TraceAtoms,
}

impl<'a> MultiShot<'a> {
    pub fn new(problem: Problem<'a>) -> Self {
        let depths = problem.searches.iter().map(|search| next_depth(search, None)).collect();
        Self { problem, depths, requirements: Vec::new(), ground: None, size: (0, 0) }
    }

    fn ground(&mut self, lock: &SymbolLock) -> Result<Ground> {
        let control = ground(&write_program(self.problem, &self.depths, &[]), lock)?;
        self.size = (control.symbolic_atoms()?.size()?, 0);

        let mut parameters = FxHashMap::default();
        for (numbers, literal) in atoms_of(&control, "at_least", 2)? {
            let first =
                self.problem.network.table(ComponentId::new(numbers[0])).map_or(0, |table| table.parameters.start);
            parameters.insert(Bound::new(ParameterId::new(first + numbers[1]), numbers[2] as Level, true), literal);
        }
        Ok(Ground { atoms: Atoms { parameters, traces: TraceAtoms::new(&control)? }, control, requirements_added: 0 })
    }

    fn read(&self, atoms: &Atoms, model: &clingo::Model) -> Result<Finding> {
        let mut parameters = self.problem.bounds.lower.clone();
        for (bound, &literal) in &atoms.parameters {
            let value = &mut parameters[bound.parameter];
            *value = if model.is_true(literal)? { bound.level.max(*value) } else { *value };
        }
        Ok(Finding::Some(parameters, atoms.traces.read(self.problem.searches, model)?))
    }
}

impl Finder for MultiShot<'_> {
    fn require(&mut self, formula: &Formula<Bound>) -> Result<()> {
        self.requirements.push(formula.clone());
        Ok(())
    }

    fn find(&mut self) -> Result<Finding> {
        let lock = SymbolLock::wait(self.problem.budget)?;
        let Ground { mut control, atoms, requirements_added } =
            self.ground.take().map_or_else(|| self.ground(&lock), Ok)?;
        if requirements_added < self.requirements.len() && !control.is_conflicting() {
            let mut rules =
                RuleWriter { backend: control.backend()?, atoms: &atoms, lower: &self.problem.bounds.lower };
            self.requirements[requirements_added..].iter().try_for_each(|formula| rules.require(formula))?;
        }
        let (control, found) = first_model(control, lock, self.problem.budget, |model| self.read(&atoms, model))?;
        if let Some(finding) = found {
            self.ground = Some(Ground { control, atoms, requirements_added: self.requirements.len() });
            return Ok(finding);
        }
        let deeper =
            self.problem.searches.iter().zip(&self.depths).map(|(search, &depth)| next_depth(search, Some(depth)));
        let deeper: Vec<_> = deeper.collect();
        if std::mem::replace(&mut self.depths, deeper) == self.depths {
            return Ok(Finding::None);
        }
        // Longer traces are of no use once every parametrisation is ruled out, which a program with no search can tell.
        let mut traceless = Self::new(Problem { searches: &[], ..self.problem });
        traceless.requirements = self.requirements.clone();
        Ok(if matches!(traceless.find()?, Finding::None) { Finding::None } else { Finding::NoneYet })
    }

    fn size(&self) -> (usize, usize) {
        self.size
    }
}

/// Adds requirements to a ground program.
struct RuleWriter<'a> {
    backend: Backend<'a>,
    atoms: &'a Atoms,
    lower: &'a [Level],
}

impl RuleWriter<'_> {
    fn require(&mut self, formula: &Formula<Bound>) -> Result<()> {
        let alternatives = if let Formula::Or(parts) = formula { parts } else { std::slice::from_ref(formula) };
        let none: Vec<_> = alternatives.iter().map(|part| Ok(self.literal(part)?.negate())).collect::<Result<_>>()?;
        Ok(self.backend.rule(false, &[], &none)?)
    }

    /// A literal that holds exactly if `formula` does.
    fn literal(&mut self, formula: &Formula<Bound>) -> Result<SolverLiteral> {
        let (conjunction, parts) = match formula {
            Formula::Atom(bound) => match self.atoms.parameters.get(&Bound { at_least: true, ..*bound }) {
                Some(&literal) => return Ok(if bound.at_least { literal } else { literal.negate() }),
                None => (bound.holds(self.lower), &[][..]),
            },
            Formula::Not(inner) => return Ok(self.literal(inner)?.negate()),
            Formula::Constant(value) => (*value, &[][..]),
            Formula::And(parts) => (true, &parts[..]),
            Formula::Or(parts) => (false, &parts[..]),
        };
        let parts: Vec<_> = parts.iter().map(|part| self.literal(part)).collect::<Result<_>>()?;
        let head = self.backend.add_atom(None)?;
        if conjunction {
            self.backend.rule(false, &[head], &parts)?
        } else {
            parts.iter().try_for_each(|&part| self.backend.rule(false, &[head], &[part]))?
        }
        Ok(head.into())
    }
}
