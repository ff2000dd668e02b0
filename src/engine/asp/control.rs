//! Grounding a program, waiting for its first model, and reading traces from that.

use std::time::Duration;

use clingo::{ClingoError, Control, Part, Signature, SolveMode, SolverLiteral};

use super::symbol_lock::SymbolLock;
use crate::base::{Budget, Error, Result};
use crate::model::Level;
use crate::reduction::Transitions;
use crate::semantics::{Step, Trace};

const POLL: Duration = Duration::from_millis(20);

impl From<ClingoError> for Error {
    fn from(error: ClingoError) -> Self {
        Self::Solver(format!("clingo: {error}"))
    }
}

pub(super) fn ground(program: &str, _: &SymbolLock) -> Result<Control> {
    let mut control = clingo::control(vec!["--warn=none".into(), "--models=1".into()])?;
    control.add("base", &[], program)?;
    control.ground(&[Part::new("base", Vec::new())?])?;
    Ok(control)
}

/// What `read` makes of a model, if there is one. clingo takes the control while it solves, and gives it back.
pub(super) fn first_model<T>(
    control: Control,
    lock: SymbolLock,
    budget: &Budget,
    read: impl FnOnce(&clingo::Model) -> Result<T>,
) -> Result<(Control, Option<T>)> {
    let mut search = control.solve(SolveMode::ASYNC | SolveMode::YIELD, &[])?;
    drop(lock);
    while !search.wait(POLL) {
        if let Err(stop) = budget.check() {
            search.cancel()?;
            search.close()?;
            return Err(stop.into());
        }
    }
    let found = search.model()?.map(read).transpose()?;
    Ok((search.close()?, found))
}

/// The atoms that say which traces a model has.
pub(super) struct TraceAtoms {
    /// The atoms `above(V,L,Q,0)`, with their arguments: search Q starts with component V at level L or above.
    start: Vec<(Vec<usize>, SolverLiteral)>,
    /// The atoms `take(M,Q,T)`, with their arguments, sorted by time: search Q takes move M at time T.
    taken: Vec<(Vec<usize>, SolverLiteral)>,
}

impl TraceAtoms {
    pub fn new(control: &Control) -> Result<Self> {
        let mut start = atoms_of(control, "above", 4)?;
        let mut taken = atoms_of(control, "take", 3)?;
        start.retain(|(numbers, _)| numbers[3] == 0);
        taken.sort_by_key(|(numbers, _)| numbers[2]);
        Ok(Self { start, taken })
    }

    pub fn read(&self, searches: &[Transitions], model: &clingo::Model) -> Result<Vec<Trace>> {
        let lowest = |search: &Transitions| search.start.iter().map(|range| range.0).collect();
        let mut traces: Vec<_> =
            searches.iter().map(|search| Trace { start: lowest(search), steps: Vec::new() }).collect();
        for (numbers, literal) in &self.start {
            let level = &mut traces[numbers[2]].start[numbers[0]];
            *level = if model.is_true(*literal)? { (numbers[1] as Level).max(*level) } else { *level };
        }
        for (numbers, literal) in &self.taken {
            let change = searches[numbers[1]].moves[numbers[0]].change;
            let step = Step { component: change.component, to: change.to };
            if model.is_true(*literal)? {
                traces[numbers[1]].steps.push(step);
            }
        }
        Ok(traces)
    }
}

/// The number of steps to try after `depth`, or first if that is `None`. Short traces come first
/// because they need fewer parameters, and so give larger boxes.
pub(super) fn next_depth(search: &Transitions, depth: Option<usize>) -> usize {
    let wanted = depth.map_or(4, |depth| depth + (depth / 2).max(2));
    let longest = search.longest().unwrap_or(usize::MAX).min(search.longest_without_loops());
    if wanted + wanted / 4 >= longest { longest } else { wanted }
}

/// The atoms of one predicate, each as the numbers in it from left to right.
pub(super) fn atoms_of(control: &Control, name: &str, arity: u32) -> Result<Vec<(Vec<usize>, SolverLiteral)>> {
    let mut atoms = Vec::new();
    for atom in control.symbolic_atoms()?.iter_with_signature(Signature::new(name, arity, true)?)? {
        let mut numbers = Vec::new();
        let mut pending = vec![atom.symbol()?];
        while let Some(symbol) = pending.pop() {
            match symbol.symbol_type()? {
                clingo::SymbolType::Number => numbers.push(symbol.number()? as usize),
                _ => pending.extend(symbol.arguments()?.into_iter().rev()),
            }
        }
        atoms.push((numbers, atom.literal()?));
    }
    Ok(atoms)
}
