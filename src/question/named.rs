//! The named states of a question, and the constraints that measure them.
//!
//! A named row of a table is a named state, but solving with named states is slower. So its constraint is *tied* to the
//! state only once something else speaks of that. Tying changes no solution.

use std::sync::Arc;

use itertools::Itertools;

use super::{Constraint, ConstraintId, Kind, Measured, Model, Moment, Query, Question, Soft, Start};
use crate::base::{Argument, Diagnostic, Place, Result, message, refuse};
use crate::logic::Formula;
use crate::model::{Level, NamedState, Network, StateTest};

impl Constraint {
    /// The constraint that has the `soft` formulas of the named state at position `at`.
    pub fn of_state(network: &Network, at: usize, soft: Arc<[Soft]>, place: &Place) -> Self {
        Self { name: Some(network.states[at].name.clone()), soft, ..Self::new(Kind::Measured(Measured(at)), place) }
    }

    /// The waypoint that the state at position `at` stands for, if that is one of this constraint's.
    fn waypoint_of(&self, at: usize, states: &[NamedState]) -> Option<usize> {
        if let Kind::Measured(measured) = &self.kind {
            return (measured.0 == at).then_some(0);
        }
        let is_it = |moment: &&Moment| moment.is_state && states[at].is_row && moment.label == states[at].name;
        self.moments.iter().find(is_it)?.waypoint
    }

    /// The formulas that it has for a `waypoint`, soft or not, and the levels that it holds.
    fn formulas_at(&self, waypoint: usize) -> Vec<Formula<StateTest>> {
        let required = match &self.kind {
            Kind::Reach(reach) => reach.waypoints[waypoint].conjuncts(),
            Kind::Steady(steady) => steady.0.conjuncts(),
            Kind::Attractor(attractor) => attractor.0.conjuncts(),
            _ => &[],
        };
        let soft = self.soft.iter().filter(|soft| soft.waypoint == Some(waypoint)).map(|soft| &soft.formula);
        required.iter().chain(soft).cloned().collect()
    }

    pub fn label_of(&self, waypoint: Option<usize>) -> Option<&str> {
        self.moments.iter().find(|moment| moment.waypoint == waypoint).map(|moment| moment.label.as_str())
    }
}

impl Question {
    /// Whether some part speaks of a named state.
    pub(crate) fn names_states(&self) -> bool {
        !self.states_spoken_of().is_empty()
    }

    /// The positions of the named states that some part speaks of, sorted.
    pub(crate) fn states_spoken_of(&self) -> Vec<usize> {
        if self.model.states.is_empty() {
            return Vec::new();
        }
        self.queries().values().flat_map(Query::named_states).sorted().dedup().collect()
    }

    /// The constraint and its waypoint that have the measurements of the state at position `at`.
    pub(crate) fn measurement_of(&self, at: usize) -> Option<(ConstraintId, usize)> {
        self.parts().find_map(|(id, part)| Some((id, part.waypoint_of(at, &self.model.states)?)))
    }

    /// The question as it is solved once all is stated. The soft formulas of named states come last, so that the
    /// constraints have the numbers under which they were stated.
    pub(crate) fn stated(mut self) -> Self {
        let is_measurement = |part: &Constraint| matches!(part.kind, Kind::Measured(_));
        if self.constraints.values().any(is_measurement) {
            let numbers = self.constraints.keys().copied().collect_vec();
            let constraints = self.constraints.into_values().sorted_by_key(is_measurement);
            self.constraints = numbers.into_iter().zip(constraints).collect();
        }
        self.tied(&[])
    }

    /// The question in which the rows are tied that it speaks of, and those among the `further` states.
    pub(crate) fn tied(mut self, further: &[usize]) -> Self {
        if self.model.states.is_empty() {
            return self;
        }
        for at in self.states_spoken_of().into_iter().chain(further.iter().copied()) {
            if let Some((ConstraintId::Number(number), waypoint)) = self.measurement_of(at)
                && let Some(constraint) = self.constraints.get_mut(&number)
                && self.model.states[at].is_row
                && !constraint.ties.contains(&(waypoint, at))
            {
                constraint.ties.push((waypoint, at));
            }
        }
        let states = &self.model.states;
        let measured = |at: usize| {
            let mut parts = self.constraints.values().chain(&self.model.constraints);
            parts.find_map(|part| Some(part.formulas_at(part.waypoint_of(at, states)?))).unwrap_or_default()
        };
        let measured = (0..states.len()).map(measured).collect_vec();
        for (state, measured) in
            Arc::make_mut(&mut Arc::make_mut(&mut self.model).network).states.iter_mut().zip(measured)
        {
            state.measured = measured;
        }
        self
    }

    /// Refuses a state whose measurements this question lacks, as a set of best fits does where it has overruled some.
    pub(crate) fn require_measurements_of(&self, states: &[usize]) -> Result<()> {
        for (at, state) in states.iter().filter_map(|&at| Some((at, self.model.states.get(at)?))) {
            let has_some = !state.measured.is_empty() || state.is_row && state.formula == Formula::Constant(true);
            if has_some && !self.measurement_of(at).is_some_and(|_| self.states_spoken_of().contains(&at)) {
                let cause = format!("these solutions do not keep the measurements of `{}`", state.name);
                let help = message!["ask this of the model and its data, if need be with ", Argument::BestFit];
                return Err(Diagnostic::new(&Place::named(self.model.place.name()), cause).help(help).into());
            }
        }
        Ok(())
    }

    /// Refuses a name that stands for a row in one constraint, and for a state of a later file in another.
    pub(super) fn check_state_names(&self) -> Result<()> {
        for at in self.states_spoken_of() {
            let name = &self.model.states[at].name;
            if self.model.find_state(name, &self.model.place)? != at {
                refuse!(
                    &self.model.place,
                    "`@{name}` is a row of a table, and is named again under `states`; rename one"
                );
            }
        }
        Ok(())
    }

    /// The question with the named states of `other` as well, so that the constraints of both can be joined.
    pub(crate) fn with_states_of(&self, other: &Self) -> Result<Self> {
        if other.model.states.is_empty() {
            return Ok(self.clone());
        }
        // Nothing refers to the position of a row that is not spoken of, so those at the end can make room.
        let settled = |question: &'_ Self| {
            let states = &question.model.states;
            let spoken_of = question.states_spoken_of();
            states.iter().enumerate().rposition(|(at, it)| !it.is_row || spoken_of.contains(&at)).map_or(0, |at| at + 1)
        };
        let (ours, our_rows) = self.model.states.split_at(settled(self));
        let (theirs, their_rows) = other.model.states.split_at(settled(other));
        let mut states = match theirs.starts_with(ours) {
            _ if ours.starts_with(theirs) => ours.to_vec(),
            true => [ours, &theirs[ours.len()..]].concat(),
            false if !other.names_states() => return Ok(self.clone()),
            false => {
                refuse!(
                    &other.model.place,
                    "the two questions have different named states; give all under one `states`"
                )
            }
        };
        for row in our_rows.iter().chain(their_rows) {
            if states.iter().all(|state| state.name != row.name) {
                states.push(row.clone());
            }
        }
        let model = Model::clone(&self.model).changed(|network| network.states = states);
        Ok(Self { model: Arc::new(model), ..self.clone() })
    }

    /// The parts that are to be predicted, if this is a list of further constraints.
    pub(crate) fn asked_parts(&self) -> impl Iterator<Item = (ConstraintId, &Constraint)> {
        self.parts().filter(|(_, part)| !matches!(part.kind, Kind::Measured(_)))
    }

    /// The question with the named states that the further constraints `asked` bring, whose soft formulas are required.
    pub(crate) fn with_states_to_ask(&self, asked: &Question) -> Result<Self> {
        let mut question = self.with_states_of(asked)?;
        for (_, part) in asked.parts() {
            if let Kind::Measured(measured) = &part.kind
                && !self.model.states.contains(&asked.model.states[measured.0])
            {
                let state = &mut Arc::make_mut(&mut Arc::make_mut(&mut question.model).network).states[measured.0];
                state.formula = Formula::all(part.formulas_at(0).into_iter().chain([state.formula.clone()]));
            }
        }
        Ok(question)
    }
}

impl Model {
    /// The model with another initial state: levels such as `a=1,b=*`, or `@S` for what was measured in a named state.
    pub fn starting_from(self, start: &str) -> Result<Self> {
        let question = Question::new(self).tied(&[]);
        let levels = Start::parse(&question.model, &[start.to_owned()], Start::default())?.levels(&question.model);
        Ok(Arc::unwrap_or_clone(question.model).with_initial(levels))
    }

    pub(crate) fn with_initial(mut self, levels: impl IntoIterator<Item = Option<Level>>) -> Self {
        let before = self.components.iter().map(|component| component.initial).collect_vec();
        self = self.changed(|network| {
            for (component, level) in network.components.iter_mut().zip(levels).filter(|(it, _)| !it.is_constant) {
                component.initial = level;
            }
        });
        // The model's constraints must still start where they did.
        let changed = self.ids().filter(|&id| self[id].initial != before[id]).collect_vec();
        for constraint in &mut self.constraints {
            if let Some(Start::Except(given)) = constraint.start_mut() {
                let unsaid = changed.iter().filter(|id| given.iter().all(|(own, _)| own != *id)).collect_vec();
                given.extend(unsaid.into_iter().map(|&id| (id, before[id])));
            }
        }
        self
    }
}
