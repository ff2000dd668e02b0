//! The named rows of a table, as named states.

use itertools::Itertools;

use crate::logic::Formula;
use crate::model::{NamedState, Network};
use crate::question::{Constraint, Kind, Moment};

/// More rows than this are single cells, and no cell types. Each named state costs some time in every solution.
const MOST_STATES: usize = 500;

/// The states for the moments of `constraints` whose names are their own. The others are no longer marked as states.
pub(super) fn of_rows(constraints: &mut [Constraint], network: &Network) -> Vec<NamedState> {
    let moments = constraints.iter().flat_map(|each| each.moments.iter()).filter(|moment| moment.is_state);
    let uses = moments.counts_by(|moment| moment.label.clone());
    let is_free = |name: &String| {
        uses.len() <= MOST_STATES
            && uses[name] == 1
            && NamedState::may_be_called(name)
            && network.states.iter().all(|state| state.name != *name)
    };
    let mut states = Vec::new();
    for constraint in constraints.iter_mut().filter(|each| each.moments.iter().any(|moment| moment.is_state)) {
        let checked =
            |moment: &Moment| Moment { is_state: moment.is_state && is_free(&moment.label), ..moment.clone() };
        constraint.moments = constraint.moments.iter().map(checked).collect();
        for moment in constraint.moments.iter().filter(|moment| moment.is_state) {
            // A later row is whatever state the series has there. A start is as it was measured.
            let formula = match (&constraint.kind, moment.waypoint) {
                (Kind::Reach(reach), None) => {
                    let start = reach.from.scenario(network, &constraint.fix).start;
                    Formula::at_levels(&network.ids().filter_map(|id| Some((id, start[id]?))).collect_vec())
                }
                _ => Formula::Constant(true),
            };
            states.push(NamedState { is_row: true, ..NamedState::new(&moment.label, formula) });
        }
    }
    states
}
