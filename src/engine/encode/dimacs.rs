//! A problem as DIMACS text. Its first variables are those of `Network::parameter_variables`.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::layers::Layers;
use super::parameters::Parameters;
use crate::base::Result;
use crate::engine::finder::Problem;
use crate::logic::{Cnf, Formula, signed};
use crate::rules::Bound;

/// Writes the problem together with `requirements`. The problem must have every table, and a bound on every search. A
/// parameter of a requirement beyond the network's own is an entry of an unknown function, and gets a new variable.
pub(crate) fn write_dimacs(problem: Problem<'_>, requirements: &[Formula<Bound>]) -> Result<String> {
    let mut cnf = Cnf::default();
    let parameters = Parameters::new(problem, &mut cnf);
    for search in problem.searches {
        let mut layers = Layers::new(search, &parameters, &mut cnf);
        layers.extend(search.longest().unwrap_or(0), &parameters, &mut cnf, problem.budget)?;
        cnf.add(&[layers.arrival()]);
    }
    let mut function_entries = FxHashMap::default();
    for formula in requirements {
        cnf.add_formula(&[], formula, &mut |cnf, &bound| match (bound.parameter.index())
            < problem.network.parameter_count()
        {
            true => parameters.of(bound),
            false => signed(*function_entries.entry(bound.parameter).or_insert_with(|| cnf.fresh()), bound.at_least),
        });
    }

    let (variables, clauses) = cnf.size();
    let mut text =
        String::from("c The solutions are the models of this formula, projected on the variables named here.\n");
    let mut shown = String::new();
    for (number, (table, context, level)) in (1..).zip(problem.network.parameter_variables()) {
        let name = problem.network.parameter_name(table, context);
        let _ = writeln!(text, "c {number} {name} >= {level}");
        let _ = write!(shown, "{number} ");
    }
    let _ = writeln!(text, "p cnf {variables} {clauses}\nc t pmc\nc p show {shown}0");
    cnf.drain(|clause| {
        text.extend(clause.iter().map(|lit| format!("{lit} ")));
        text.push_str("0\n");
    });
    Ok(text)
}
