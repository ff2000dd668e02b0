//! How much more than the best a fit must cost to contradict what all best fits say.

use super::optimise::pose_fit;
use super::{Fact, Role};
use crate::base::Result;
use crate::engine::Setting;
use crate::engine::cegar::{CegarSolver, Task};
use crate::logic::{Oracle, minimise};
use crate::question::{Question, Weight};
use crate::rules::Action;

/// The least cost of a fit in which `fact` comes out as `holds` says, if there is such a fit and the solver can be
/// asked for it.
pub(crate) fn least_cost_with(
    question: &Question,
    fact: &Fact<'_>,
    holds: bool,
    setting: Setting<'_>,
) -> Result<Option<Weight>> {
    let task = Task::new(setting, None, true);
    let mut solver = CegarSolver::new(&task, matches!(fact, Fact::Role { .. }))?;
    let soft = pose_fit(question, question.queries(), &mut solver)?;
    let clause = match *fact {
        Fact::Holds([constraint], _) => match constraint.query(setting.network) {
            query if holds => vec![solver.selector(None, query)?],
            // The solver has one choice of the named states, and so cannot say that none will do.
            query if query.names_states() => return Ok(None),
            query => vec![solver.selector(None, query.opposite())?],
        },
        Fact::Role { target, regulator, role: Role::Idle } if holds => vec![solver.ignores(target, regulator)],
        Fact::Role { target, regulator, role: Role::Idle } => {
            [true, false].map(|raises| solver.shows(Action { target, regulator, raises })).to_vec()
        }
        Fact::Role { .. } | Fact::Holds(..) | Fact::Target { .. } | Fact::Keeps { .. } => return Ok(None),
    };
    solver.cnf().add(&clause);
    Ok(minimise(&mut solver, soft.into_values().flatten().collect())?.map(|(cost, _)| Weight(cost)))
}
