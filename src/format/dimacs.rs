//! The user's own clauses over the parameter variables, in DIMACS.

use crate::base::{Diagnostic, Place, Result, refuse};
use crate::logic::Formula;
use crate::model::{Comparison, Network, ParameterTest};
use crate::question::{Constraint, Kind, Require};

pub(super) fn read_clauses(network: &Network, file: &Place) -> Result<Constraint> {
    network.require_tables()?;
    let variables: Vec<_> = network.parameter_variables().collect();
    let mut clauses = Vec::new();
    let mut clause = Vec::new();
    let mut unfinished = None;
    let lines = file.text().lines().map(str::trim).filter(|line| !line.starts_with(['c', 'p']));
    for word in lines.flat_map(str::split_whitespace) {
        let place = file.around(word);
        let Ok(number) = word.parse::<i64>() else {
            refuse!(&place, "expected a literal, such as 3 or -3, or the 0 that ends a clause");
        };
        if number == 0 {
            clauses.push(Formula::any(std::mem::take(&mut clause)));
            unfinished = None;
            continue;
        }
        let Some(&(table, context, level)) = variables.get(number.unsigned_abs() as usize - 1) else {
            let message = format!("the model has only {} parameter variables", variables.len());
            return Err(Diagnostic::new(&place, message).help("`synth encode` names them in its comments").into());
        };
        let comparison = if number > 0 { Comparison::AtLeast } else { Comparison::Less };
        let regulators = table.levels_in(context).collect();
        clause.push(Formula::Atom(ParameterTest { component: table.component, regulators, comparison, level }));
        unfinished = Some(place);
    }
    if let Some(place) = unfinished {
        refuse!(&place, "the last clause does not end in 0");
    }
    let constraint = Constraint::new(Kind::Require(Require(Formula::all(clauses))), &Place::named(file.name()));
    Ok(Constraint { name: Some(file.name().to_owned()), ..constraint })
}
