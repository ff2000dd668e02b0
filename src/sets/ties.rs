//! What sketches say about tables. A *tie* is a formula that makes one parameter agree with its component's sketch.
//!
//! Ties name the *entries* of the unknown functions: an entry is the value of one function for one list of arguments.
//! It is treated as a further Boolean parameter, numbered after the network's own.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::logic::Formula;
use crate::model::{Level, Network, ParameterId, Sketch, Table, Term};
use crate::rules::Bound;

pub(crate) struct Ties<'a> {
    network: &'a Network,
    /// For a function's name and the values of its arguments, the parameter that stands for that entry.
    entries: FxHashMap<(&'a str, Vec<bool>), usize>,
}

impl<'a> Ties<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self { network, entries: FxHashMap::default() }
    }

    /// A formula with no negation which says that every sketch of the network holds.
    pub fn all(network: &'a Network) -> Formula<Bound> {
        let mut ties = Self::new(network);
        let mut parts = Vec::new();
        for (table, sketch) in network.sketch_groups().into_iter().flatten() {
            for (parameter, level) in table.parameter_ids().cartesian_product(1..=table.max) {
                parts.push(ties.tie(table, sketch, Bound::new(parameter, level, true)));
            }
        }
        Formula::all(parts).expanded(true, &|&bound, value| Formula::Atom(if value { bound } else { bound.negated() }))
    }

    /// Says that `bound` holds exactly if the sketch gives at least that level in the parameter's context.
    pub(super) fn tie(&mut self, table: &Table, sketch: &'a Sketch, bound: Bound) -> Formula<Bound> {
        let state = self.network.state_in(table, bound.parameter.index() - table.parameters.start);
        let high_enough = sketch.iter().filter(|(level, _)| *level >= bound.level);
        let reached = Formula::any(high_enough.map(|(_, formula)| self.in_state(formula, &state)).collect_vec());
        Formula::Atom(bound).xor(reached).negated()
    }

    /// What is left of `formula` once the levels of `state` are put in: a formula over entries.
    fn in_state(&mut self, formula: &'a Formula<Term>, state: &[Level]) -> Formula<Bound> {
        let mut each = |parts: &'a [Formula<Term>]| parts.iter().map(|part| self.in_state(part, state)).collect_vec();
        match formula {
            Formula::Constant(value) => Formula::Constant(*value),
            Formula::Not(inner) => self.in_state(inner, state).negated(),
            Formula::And(parts) => Formula::all(each(parts)),
            Formula::Or(parts) => Formula::any(each(parts)),
            Formula::Atom(Term::Level(test)) => Formula::Constant(test.holds(state)),
            Formula::Atom(Term::Call(name, arguments)) => {
                let arguments = each(arguments);
                let values = |argument: &Formula<_>| {
                    if let Formula::Constant(value) = argument { vec![*value] } else { vec![false, true] }
                };
                let row = |row: Vec<bool>| {
                    let matches = arguments
                        .iter()
                        .cloned()
                        .zip(row.clone())
                        .map(|(argument, value)| if value { argument } else { argument.negated() });
                    let next = self.network.parameter_count() + self.entries.len();
                    let entry = *self.entries.entry((name, row)).or_insert(next);
                    Formula::all(matches.chain([Formula::Atom(Bound::new(ParameterId::new(entry), 1, true))]))
                };
                Formula::any(arguments.iter().map(values).multi_cartesian_product().map(row))
            }
        }
    }
}
