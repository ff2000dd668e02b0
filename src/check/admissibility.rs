//! Whether a parametrisation respects the influences, the families and the partial rules.

use rustc_hash::FxHashMap;

use super::STATE_LIMIT;
use crate::base::{Budget, Error, Result};
use crate::model::{Level, Network, Rule};
use crate::rules::Action;
use crate::semantics::{Explored, Probe, fits_sketches, is_admissible};

/// An action, with levels of its target's regulators from which lowering its own regulator changes the target.
pub(crate) type Shown = (Action, Vec<Level>);

/// Fails unless `parameters` are admissible, as far as the unknown functions can be tried.
pub(crate) fn check_tables(network: &Network, parameters: &[Level]) -> Result<Explored<()>> {
    let mismatch = |fault: &str| Error::Mismatch(format!("{fault}: {}", network.print_tables(parameters)));
    if let Some(table) = network.tables().find(|table| !is_admissible(table, parameters)) {
        return Err(mismatch(&format!("the table of `{}` is not admissible", network[table.component].name)));
    }
    if network.components.iter().all(|component| component.sketch.is_none()) {
        return Ok(Explored::Done(()));
    }
    match fits_sketches(network, parameters, STATE_LIMIT) {
        Explored::Done(false) => Err(mismatch("no choice of the unknown functions gives the tables")),
        outcome => Ok(outcome.map(drop)),
    }
}

/// Fails unless each of `rules` respects its influences. What is `shown` is tried first, and spares a search.
pub(crate) fn check_rules(network: &Network, rules: &[Option<Rule>], shown: &[Shown], budget: &Budget) -> Result<()> {
    let shown: FxHashMap<_, _> = shown.iter().map(|(it, levels)| ((it.target, it.regulator), levels)).collect();
    let mut state = vec![0; network.components.len()];
    for unknown in network.unknowns() {
        budget.check()?;
        let name = &network[unknown.component].name;
        let mismatch = || Error::Mismatch(format!("the rule that was found for `{name}` is not admissible"));
        let rule = rules[unknown.component].as_ref().ok_or_else(mismatch)?;
        let changes_at = |regulator: usize| {
            let Some(levels) = shown.get(&(unknown.component, regulator)) else { return false };
            for (each, &level) in unknown.regulators.iter().zip(*levels) {
                state[each.component] = level;
            }
            let before = rule.target(&state);
            state[unknown.regulators[regulator].component] -= 1;
            rule.target(&state) != before
        };
        if !(Probe { network, unknown, rule, budget }).is_admissible(changes_at)? {
            return Err(mismatch());
        }
    }
    Ok(())
}
