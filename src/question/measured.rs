//! The measurements of a question, gene by gene, so that some genes can be left out.
//!
//! A *measurement* is a conjunct about one component: in a named state, a `steady` or a `reach`, or a level that a
//! `reach` starts from. Dropping one only makes a question easier. The goal and all other constraints have none.

use itertools::Itertools;

use super::{Constraint, Kind, Query, Question, Soft, Start, Weight};
use crate::base::Place;
use crate::logic::Formula;
use crate::model::{ComponentId, StateTest};

/// The component that `formula` is about, if it tests the levels of just one.
pub(crate) fn measured_component(formula: &Formula<StateTest>) -> Option<ComponentId> {
    let mut components = Vec::new();
    formula.for_each_atom(&mut |test| {
        components.push(if let StateTest::Level(test) = test { Some(test.component) } else { None })
    });
    components.into_iter().all_equal_value().ok()?
}

/// Takes the measurements of some components out of a question.
struct Remover<'a> {
    is_removed: &'a dyn Fn(ComponentId) -> bool,
    place: Place,
    removed: Vec<Soft>,
}

impl Remover<'_> {
    fn remove_from(&mut self, formula: &mut Formula<StateTest>, waypoint: usize) {
        let parts = formula.conjuncts().iter().cloned();
        let (removed, kept): (Vec<_>, Vec<_>) =
            parts.partition(|part| measured_component(part).is_some_and(self.is_removed));
        let soft = |formula| Soft::new(Some(waypoint), formula, Weight::ONE, self.place.clone());
        self.removed.extend(removed.into_iter().map(soft));
        *formula = Formula::all(kept);
    }

    fn remove_from_constraint(&mut self, constraint: &mut Constraint) {
        let is_removed = self.is_removed;
        let (removed, kept): (Vec<_>, Vec<_>) =
            constraint.soft.iter().cloned().partition(|soft| measured_component(&soft.formula).is_some_and(is_removed));
        self.removed.extend(removed);
        constraint.soft = kept.into();
        match &mut constraint.kind {
            Kind::Steady(steady) => self.remove_from(&mut steady.0, 0),
            Kind::Reach(reach) => {
                for (at, waypoint) in reach.waypoints.iter_mut().enumerate() {
                    self.remove_from(waypoint, at);
                }
                let Start::Except(given) = &mut reach.from else { return };
                let is_held = |id| constraint.fix.iter().any(|(held, _)| *held == id);
                for (id, level) in given.iter_mut().filter(|(id, _)| is_removed(*id) && !is_held(*id)) {
                    self.removed.extend(
                        level.take().map(|level| Soft::level(None, (*id, level), Weight::ONE, self.place.clone())),
                    );
                }
            }
            _ => {}
        }
    }
}

impl Question {
    /// The genes whose measurements [`Study::leave_out_genes`](crate::Study::leave_out_genes) has left out.
    pub fn genes_left_out(&self) -> Option<Vec<&str>> {
        Some(self.left_out.as_ref()?.iter().map(|&id| self.model[id].name.as_str()).collect())
    }

    /// The question without the measurements of `genes`.
    pub(crate) fn without_genes(&self, genes: Vec<ComponentId>) -> Self {
        let (question, _) = self.without_measurements(&|id| genes.contains(&id));
        Self { left_out: Some(genes), ..question }
    }

    /// The question without the measurements of some components, and queries that have those as soft formulas: one in
    /// place of each part, and one for each named state.
    pub(crate) fn without_measurements(&self, is_removed: &dyn Fn(ComponentId) -> bool) -> (Self, Vec<Query>) {
        let (question, softened) = self.parted(is_removed);
        let queries = softened.iter().map(|constraint| constraint.query_in_fit(&question.model));
        let queries = queries.chain(question.goal.as_ref().map(|goal| goal.query(&question.model))).collect();
        (question, queries)
    }

    /// The question with each measurement soft, unless it has soft formulas already.
    pub(crate) fn softened(&self) -> Self {
        if self.has_soft() {
            return self.clone();
        }
        let (question, mut softened) = self.parted(&|_| true);
        softened.retain(|each| !matches!(each.kind, Kind::Measured(_)) || !each.soft.is_empty());
        Self { constraints: softened.into_iter().enumerate().collect(), ..question }
    }

    /// The question without some measurements; and with those as soft formulas, a constraint for each named state and
    /// then its own.
    fn parted(&self, is_removed: &dyn Fn(ComponentId) -> bool) -> (Self, Vec<Constraint>) {
        let mut remover = Remover { is_removed, place: self.model.place.clone(), removed: Vec::new() };
        let mut network = (*self.model.network).clone();
        let mut softened = Vec::new();
        for at in self.states_spoken_of() {
            remover.remove_from(&mut network.states[at].formula, 0);
            softened.push(Constraint::of_state(&network, at, remover.removed.drain(..).collect(), &remover.place));
        }
        let mut question = self.with_network(network);
        for constraint in question.constraints.values_mut() {
            remover.remove_from_constraint(constraint);
            let soft = constraint.soft.iter().cloned().chain(remover.removed.drain(..)).collect();
            softened.push(Constraint { soft, ..constraint.clone() });
        }
        (question, softened)
    }
}
