//! What is odd about a question, though it can be answered.

use super::vacuity::{Inspection, some_state};
use super::{Constraint, ConstraintId, Question};
use crate::base::Diagnostic;

impl Question {
    /// The model's warnings, and one for each way in which a constraint can say nothing.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let of_part = |(id, part): (ConstraintId, &Constraint)| {
            let mut inspection = Inspection::new(&self.model, &part.fix);
            part.statement().inspect(&mut inspection);
            let warn = |message| Diagnostic::new(&part.place, format!("{}: {message}", self.label(id)));
            inspection.messages.into_iter().map(warn).collect::<Vec<_>>()
        };
        let read = self.model.warnings.iter().chain(&self.warnings).cloned();
        read.chain(self.warning_of_free_inputs()).chain(self.parts().flat_map(of_part)).collect()
    }

    /// Whether the goal holds in a start state, whatever the parameters.
    pub(crate) fn goal_holds_at_start(&self) -> bool {
        let Some(search) = self.goal.as_ref().and_then(|goal| goal.query(&self.model).search()) else { return false };
        let ranges: Vec<_> = self.model.ids().map(|id| search.start_range(&self.model, id)).collect();
        some_state(&search.series.waypoints[0], &ranges, false) == Some(true)
    }
}
