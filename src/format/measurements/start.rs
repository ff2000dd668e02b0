//! The components that a series leaves unmeasured at time 0.

use itertools::Itertools;

use crate::base::{Argument, Diagnostic, Place, listed, message};
use crate::model::{ComponentId, Network};
use crate::question::{Constraint, Cycle, Fate, Kind, Reach, Start};

/// Lets those that the model gives no level start at any level, if `opens`. Otherwise they start at 0, and this warns
/// of those that are `measured` at other times or that regulate another.
pub(super) fn settle(
    constraints: &mut [Constraint],
    network: &Network,
    measured: &[bool],
    opens: bool,
    file: &Place,
) -> Option<Diagnostic> {
    let mut matters = measured.to_vec();
    for regulator in network.ids().flat_map(|id| network.regulators(id)) {
        matters[regulator] = true;
    }
    let mut at_zero = vec![false; matters.len()];
    for Constraint { kind, fix, .. } in constraints {
        let (Kind::Reach(Reach { from, .. })
        | Kind::Never(Reach { from, .. })
        | Kind::Cycle(Cycle { from, .. })
        | Kind::Fate(Fate { from, .. })) = kind
        else {
            continue;
        };
        let Start::Except(given) = from else { continue };
        let is_unmeasured = |&id: &ComponentId| {
            network[id].initial == Some(0)
                && given.binary_search_by_key(&id, |(id, _)| *id).is_err()
                && fix.iter().all(|(held, _)| *held != id)
        };
        let unmeasured = network.ids().filter(is_unmeasured).collect_vec();
        if opens {
            given.extend(unmeasured.into_iter().map(|id| (id, None)));
            given.sort_unstable();
        } else if !given.is_empty() {
            for id in unmeasured {
                at_zero[id] = matters[id];
            }
        }
    }
    let names = listed(network.ids().filter(|&id| at_zero[id]).map(|id| format!("`{}`", network.shown(id))));
    (!names.is_empty()).then(|| {
        Diagnostic::new(file, format!("not measured at time 0, and so taken to start at 0: {names}"))
            .help(message![Argument::OpenStart, " lets them start at any level"])
    })
}
