//! A problem as DIMACS text. Its first variables are those of `Network::parameter_variables`.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::parameters::Parameters;
use super::unroll::{Route, StateLiterals, Steps, Test, Unroller};
use crate::base::Result;
use crate::engine::finder::Problem;
use crate::logic::{Cnf, Formula, TRUE, signed};
use crate::reduction::Transitions;
use crate::rules::{Bound, Condition};

/// Writes the problem together with `requirements`. The problem must have every table, and a bound on every search. A
/// parameter of a requirement beyond the network's own is an entry of an unknown function, and gets a new variable.
pub(crate) fn write_dimacs(problem: Problem<'_>, requirements: &[Formula<Bound>]) -> Result<String> {
    let mut cnf = Cnf::default();
    let mut parameters = Parameters::new(problem, &mut cnf);
    for search in problem.searches {
        add_trace(problem, search, &mut parameters, &mut cnf)?;
    }
    let mut function_entries = FxHashMap::default();
    for formula in requirements {
        cnf.add_formula(&[], formula, &mut |cnf, &bound| {
            if (bound.parameter.index()) < problem.network.parameter_count() {
                parameters.of(bound)
            } else {
                signed(*function_entries.entry(bound.parameter).or_insert_with(|| cnf.fresh()), bound.at_least)
            }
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

fn add_trace(problem: Problem<'_>, search: &Transitions, parameters: &mut Parameters<'_>, cnf: &mut Cnf) -> Result<()> {
    let test = |condition: &Condition| Formula::Atom(Test::Holds(condition.clone()));
    let start = StateLiterals::new(problem.network, |id| search.start[id], cnf);
    let mut unroller = Unroller { rules: parameters, named: &[], active: TRUE, cnf, budget: problem.budget };
    let may_start = unroller.name(&start, &test(&search.at_start));
    unroller.require(&[may_start]);
    let layers = unroller.layers(start, &Steps::Asynchronous(&search.moves), search.longest().unwrap_or(0))?;
    // The guards of the moves keep out of what is to be avoided.
    let allowed = Formula::Constant(true);
    let waypoints = search.waypoints.iter().map(test).collect();
    unroller.follow(&layers, &Route { waypoints, allowed, is_due: &|_, _| true, soft: Vec::new() });

    // A trace stands still only at its end, and two moves in a row that can change places come in the order of the
    // list. The other solver then has only one of those orders to refute.
    let entangled = search.entangled();
    let any = search.moves.len();
    for pair in layers[1..].windows(2) {
        cnf.add(&[pair[0].taken_earlier[any], -pair[1].taken_earlier[any]]);
        for (position, others) in entangled.iter().enumerate() {
            let mut clause = vec![-pair[0].taken[position], -pair[1].taken_earlier[position]];
            clause.extend(others.iter().map(|&other| pair[1].taken[other]));
            cnf.add(&clause);
        }
    }
    Ok(())
}
