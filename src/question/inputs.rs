//! The inputs that a question leaves free.

use std::sync::Arc;

use itertools::Itertools;

use super::{Constraint, Kind, Model, Question, Start};
use crate::base::{Argument, Diagnostic, Place, Result, listed, message, refuse};
use crate::model::{Behaviour, ComponentId};

impl Question {
    /// Gives each input that no constraint sets or measures one unknown level, the same in all constraints. Otherwise
    /// each steady state may have it at another level. State the goal and the constraints first.
    pub fn constant_inputs(self) -> Self {
        let free = self.free_inputs();
        Self { model: Arc::new(Model::clone(&self.model).changed(|network| network.make_constant(&free))), ..self }
    }

    /// The inputs that no part sets or measures.
    fn free_inputs(&self) -> Vec<ComponentId> {
        let network = &self.model;
        let mut is_free = network.components.iter().map(|it| matches!(it.behaviour, Behaviour::Input)).collect_vec();
        if !is_free.contains(&true) {
            return Vec::new();
        }
        for (_, part) in self.parts() {
            let given = match part.start() {
                Some(Start::Except(levels)) => &levels[..],
                Some(Start::Anywhere | Start::Named(_)) | None => &[],
            };
            let set = given.iter().filter(|(_, level)| level.is_some()).map(|(id, _)| *id);
            for id in part.query(network).components_named(network).into_iter().chain(set) {
                is_free[id] = false;
            }
        }
        network.ids().filter(|&id| is_free[id]).collect()
    }

    /// An input that is free in each row of a table can explain any difference between them.
    pub(super) fn warning_of_free_inputs(&self) -> Option<Diagnostic> {
        let rows = self.parts().filter(|(_, part)| matches!(part.kind, Kind::Steady(_) | Kind::Attractor(_)));
        if self.tables_read.is_empty() || rows.count() < 2 {
            return None;
        }
        let network = &self.model;
        let regulators = network.ids().flat_map(|id| network.regulators(id)).counts();
        let free = self.free_inputs().into_iter().filter(|id| regulators.contains_key(id));
        let names = listed(free.map(|id| format!("`{}`", network.shown(id))));
        let trap = "no row sets or measures these inputs, so each row may have them at another level, and they can explain any data";
        (!names.is_empty()).then(|| {
            Diagnostic::new(&Place::named(network.place.name()), format!("{trap}: {names}"))
                .help(message![Argument::ConstantInputs, " gives each one unknown level in all rows"])
        })
    }

    /// Refuses the kinds in which a constant input could start away from its level.
    pub(super) fn check_constant_inputs(&self) -> Result<()> {
        if !self.model.has_constant_inputs() {
            return Ok(());
        }
        let has_free_start = |part: &&Constraint| match &part.kind {
            Kind::Fate(fate) => !fate.is_about_all_attractors(),
            kind => matches!(kind, Kind::Ctl(_) | Kind::Cycle(_) | Kind::NoCycle(_)),
        };
        if let Some(part) = self.parts().map(|(_, part)| part).find(has_free_start) {
            refuse!(&part.place, [format!("`{}` does not go with ", part.keyword()), Argument::ConstantInputs]);
        }
        Ok(())
    }
}
