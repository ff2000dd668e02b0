//! The experiments that the data of a question have already.

use itertools::Itertools;

use crate::model::{ComponentId, Network};
use crate::question::{Kind, Question, Scenario, single_level};

pub(super) struct Data(Vec<Row>);

/// The conditions of one constraint, and what was measured under them.
struct Row {
    scenario: Scenario,
    measured: Vec<ComponentId>,
    /// A steady state with no treatment says nothing of what happens on the way from a start.
    is_cell_type: bool,
}

impl Data {
    pub fn of(question: &Question) -> Self {
        let network = &question.model;
        let mut rows = Vec::new();
        for constraint in question.constraints.values() {
            if !matches!(constraint.kind, Kind::Reach(_) | Kind::Steady(_) | Kind::Fate(_)) {
                continue;
            }
            let query = constraint.query(network);
            let mut scenario = query.scenario.clone();
            // A steady state has its stimuli in its formula.
            if let Some(series) = query.series().filter(|_| matches!(constraint.kind, Kind::Steady(_))) {
                let levels = series.waypoints[0].conjuncts().iter().filter_map(|part| single_level(part, network));
                for (id, level) in levels.filter(|&(id, _)| network.keeps_its_level(id)) {
                    scenario.start[id] = Some(level);
                }
            }
            let is_untreated = scenario.start.iter().all(Option::is_none);
            let is_cell_type = is_untreated && matches!(constraint.kind, Kind::Steady(_));
            rows.push(Row {
                is_cell_type,
                scenario,
                measured: query.components_tested().into_iter().sorted().collect(),
            });
        }
        Self(rows)
    }

    /// Whether all components of a read-out were measured under conditions that agree with `scenario` on its `cone`.
    pub fn have(
        &self,
        network: &Network,
        scenario: &Scenario,
        (read_out, is_final): (&[ComponentId], bool),
        cone: &[ComponentId],
    ) -> bool {
        let agrees = |theirs: &Scenario, id: ComponentId| {
            let is_held_alike = theirs.can_move(network, id) == scenario.can_move(network, id);
            let is_unsaid = theirs.start[id].is_none() && !scenario.fixed[id];
            is_held_alike && (is_unsaid || theirs.start[id] == scenario.start[id])
        };
        let has_it = |Row { scenario: theirs, measured, is_cell_type }: &Row| {
            (is_final || !is_cell_type)
                && theirs.from == scenario.from
                && read_out.iter().all(|id| measured.binary_search(id).is_ok())
                && cone.iter().all(|&id| agrees(theirs, id))
        };
        !read_out.is_empty() && self.0.iter().any(has_it)
    }
}
