//! What does not go with an update.

use super::{Constraint, ConstraintId, Kind, Model, Question};
use crate::base::{Argument, Diagnostic, Result, message, refuse};

impl Question {
    pub(super) fn check_update(&self) -> Result<()> {
        self.model.check_levels_suit_update()?;
        let update = self.model.update;
        for (id, part) in self.parts() {
            if let Some(key) = speaks_of_steps(part).filter(|_| !update.has_single_steps()) {
                let what = if id == ConstraintId::Goal { message![Argument::Bound] } else { format!("`{key}`").into() };
                let cause = message![what, " speaks of single steps, which the most permissive update does not have"];
                let help = message!["leave it out, or set ", Argument::Update, " to asynchronous"];
                return Err(Diagnostic::new(&part.place, cause).help(help).into());
            }
            if matches!(&part.kind, Kind::Reach(it) | Kind::Never(it) if !it.steps.is_empty())
                && !update.is_deterministic()
            {
                refuse!(
                    &part.place,
                    [
                        "`steps` needs synchronous update; set ",
                        Argument::Update,
                        " to synchronous, or give a `bound` instead"
                    ]
                );
            }
        }
        Ok(())
    }
}

impl Model {
    /// The most permissive update is defined for two levels.
    pub(crate) fn check_levels_suit_update(&self) -> Result<()> {
        if let Some(id) = self.ids().find(|&id| self[id].max > 1).filter(|_| !self.update.has_single_steps()) {
            let (name, max) = (self.shown(id), self[id].max);
            let cause =
                format!("the most permissive update is for Boolean networks, and `{name}` has the levels 0 to {max}");
            let help = message!["set ", Argument::Update, " to asynchronous"];
            return Err(Diagnostic::new(&self[id].place, cause).help(help).into());
        }
        Ok(())
    }
}

/// The key by which a constraint speaks of single steps, if it does.
fn speaks_of_steps(part: &Constraint) -> Option<&'static str> {
    match &part.kind {
        Kind::Reach(reach) | Kind::Never(reach) if !reach.steps.is_empty() => Some("steps"),
        Kind::Reach(reach) | Kind::Never(reach) if reach.bound.is_some() => Some("bound"),
        Kind::Reach(reach) | Kind::Never(reach) if reach.avoid.is_some() => Some("avoid"),
        Kind::Ctl(_) | Kind::Cycle(_) | Kind::NoCycle(_) => Some(part.keyword()),
        _ => None,
    }
}
