//! The limit on how deep a formula is, which keeps every later recursion within the stack.

use super::{MAX_DEPTH, ParameterTest, StateTest, Temporal, Term};
use crate::base::{Place, Result, refuse};
use crate::logic::Formula;

/// An atom that may hold formulas of its own.
pub(super) trait Nesting: Sized {
    fn operands(&self) -> Vec<&Formula<Self>> {
        Vec::new()
    }
}

impl Nesting for StateTest {}

impl Nesting for ParameterTest {}

impl Nesting for Term {
    fn operands(&self) -> Vec<&Formula<Self>> {
        if let Self::Call(_, arguments) = self { arguments.iter().collect() } else { Vec::new() }
    }
}

impl Nesting for Temporal {
    fn operands(&self) -> Vec<&Formula<Self>> {
        self.subformulas()
    }
}

pub(super) fn check_depth<A: Nesting>(formula: &Formula<A>, place: &Place) -> Result<()> {
    if depth(formula) > MAX_DEPTH {
        refuse!(place, "the formula is nested more than {MAX_DEPTH} operators deep");
    }
    Ok(())
}

fn depth<A: Nesting>(formula: &Formula<A>) -> usize {
    let deepest = match formula {
        Formula::Constant(_) => None,
        Formula::Atom(atom) => atom.operands().into_iter().map(depth).max(),
        Formula::Not(inner) => Some(depth(inner)),
        Formula::And(parts) | Formula::Or(parts) => parts.iter().map(depth).max(),
    };
    deepest.map_or(0, |depth| depth + 1)
}
