//! The user's own clauses over the parameter variables, in DIMACS.

use crate::base::{Diagnostic, Place, Result, refuse};
use crate::logic::Formula;
use crate::model::{Comparison, Network, ParameterTest};
use crate::question::{Constraint, Kind, Require};

/// The number of clauses that the `p` line announces, with its place. Another kind of problem than `cnf` is refused.
fn announced(file: &Place) -> Result<Option<(usize, Place)>> {
    let mut lines = file.text().lines().map(str::trim).filter(|line| line.starts_with('p'));
    let Some(line) = lines.next() else { return Ok(None) };
    if let Some(second) = lines.next() {
        refuse!(&file.around(second), "this is a second `p` line");
    }
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["p", "cnf", variables, clauses]
            if variables.parse::<usize>().is_ok()
                && let Ok(clauses) = clauses.parse() =>
        {
            Ok(Some((clauses, file.around(line))))
        }
        ["p", kind, ..] if kind != "cnf" => {
            refuse!(&file.around(kind), "only plain clauses, `p cnf`, can be read, and these are `{kind}`")
        }
        _ => refuse!(&file.around(line), "expected `p cnf`, and then the numbers of variables and of clauses"),
    }
}

/// The clauses as a constraint, with a warning if some may be missing.
pub(super) fn read_clauses(network: &Network, file: &Place) -> Result<(Constraint, Option<Diagnostic>)> {
    let announced = announced(file)?;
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
    let warning = announced.filter(|(count, _)| *count != clauses.len()).map(|(count, place)| {
        Diagnostic::new(&place, format!("this line announces {count} clauses, and the file has {}", clauses.len()))
    });
    let constraint = Constraint::new(Kind::Require(Require(Formula::all(clauses))), &Place::named(file.name()));
    Ok((Constraint { name: Some(file.name().to_owned()), ..constraint }, warning))
}
