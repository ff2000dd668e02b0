//! Finds the solutions of a search with no bound in a way that can be checked: a replayed trace for each box of them,
//! and an invariant for all other candidates.

use super::Ic3;
use crate::base::Result;
use crate::check::{Fact, Invariant};
use crate::engine::finder::{Finder, Finding, Problem, tables_read};
use crate::engine::{Setting, TraceCube};
use crate::question::Search;
use crate::reduction::Subject;
use crate::rules::{Bound, Literal};
use crate::sets::Solutions;

/// The members of `within` that have a trace, and the number of clauses of the checked invariants for the others.
pub(crate) fn certified(setting: Setting<'_>, search: &Search, within: &Solutions) -> Result<(Solutions, usize)> {
    let mut left = within.clone();
    let mut clauses = 0;
    for segment in search.segments(setting.network) {
        if !left.is_empty() {
            let (found, invariant) = prove(setting, &segment, &left)?;
            invariant.check(&segment, &left.minus(&found, setting.budget)?, setting.options.solver, setting.budget)?;
            left = found;
            clauses += invariant.0.len();
        }
    }
    Ok((left, clauses))
}

/// The members of `within` that have a trace, and an invariant for the others, which is not yet checked.
///
/// The invariant must hold for every step of the model, so of the reduction it can use only the levels that are out of
/// reach. Those and the bounds on the candidates are its first clauses.
pub(crate) fn prove(setting: Setting<'_>, search: &Search, within: &Solutions) -> Result<(Solutions, Invariant)> {
    let Setting { network, budget, options, .. } = setting;
    let bounds = &within.bounds(budget)?;
    let searches = &[Subject { network, search, rules: bounds }.possible_transitions()];
    let tables = &tables_read(network, searches, &[]);
    let mut ic3 = Ic3::new(Problem { network, bounds, tables, searches, budget }, &searches[0], options);
    let mut boxes = Vec::new();
    let mut excluded = Vec::new();
    loop {
        let (list, cube) = match ic3.find()? {
            Finding::Some(parameters, mut traces) => match within.refute(&parameters, tables) {
                Some(outside) => (&mut excluded, outside),
                None => (&mut boxes, TraceCube::new(network, &parameters, search, traces.remove(0), bounds)?.needs),
            },
            Finding::NoneYet => continue,
            Finding::None => break,
        };
        ic3.block(&cube)?;
        list.push(cube);
    }
    let of_bound = |&bound: &Bound| Fact::Holds(Literal::Rule(bound));
    let mut unreached: Vec<_> = boxes.iter().chain(&excluded).map(|cube| cube.iter().map(of_bound).collect()).collect();
    for component in search.cone(network) {
        let (lowest, highest) = searches[0].ranges[component];
        let beyond = [(lowest, false), (highest + 1, true)]
            .into_iter()
            .filter(|it| (1..=network[component].max).contains(&it.0));
        unreached
            .extend(beyond.map(|(level, at_least)| vec![Fact::Holds(Literal::Level { component, level, at_least })]));
        let known = network.table(component).into_iter().flat_map(|table| bounds.on(table));
        unreached.extend(known.map(|bound| vec![of_bound(&bound.negated())]));
    }
    unreached.extend(ic3.unreached());
    Ok((within.in_boxes(&boxes, 1, budget)?, Invariant(unreached)))
}
