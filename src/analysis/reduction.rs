//! The reduction for one search, laid open.

use super::goal_search;
use crate::budget::Budget;
use crate::error::Result;
use crate::model::{ComponentId, Level, Search};
use crate::reduction::{Change, Limits, Objectives, Stages, Subject, Tally};
use crate::semantics::Bounds;
use crate::solutions::Solutions;
use crate::synthesis::Synthesis;

pub(crate) struct Reduction {
    /// The paper's: a component, and the levels from and to which it goes.
    pub objectives: Vec<(ComponentId, Level, Level)>,
    /// The paper's, for each table of the model.
    pub limits: Vec<Limits>,
    /// What both stages leave.
    pub kept: Vec<Change>,
    pub changes: Tally,
    pub transitions: Tally,
}

impl Reduction {
    /// The reduction for the goal, from the bounds that the requirements leave.
    pub fn for_goal(synthesis: &Synthesis<'_>) -> Result<Self> {
        Self::new(synthesis, goal_search(synthesis, "reduce")?, &synthesis.required()?, synthesis.budget)
    }

    pub fn new(synthesis: &Synthesis<'_>, search: &Search, within: &Solutions, budget: &Budget) -> Result<Self> {
        let model = synthesis.model();
        let bounds = &if within.is_empty() { Bounds::empty(model) } else { within.bounds(budget)? };
        let subject = Subject { model, search, bounds };
        let objectives = Objectives::new(subject, &synthesis.covers);
        let reduced = subject.transitions(Stages::Both, &synthesis.covers);
        Ok(Self {
            objectives: objectives.list().collect(),
            limits: model.tables().map(|table| Limits::new(subject, &objectives, table)).collect(),
            kept: reduced.moves.iter().map(|each| each.change).collect(),
            changes: Tally::of_changes(subject, &objectives, &reduced),
            transitions: Tally::of_transitions(subject, &objectives, &reduced),
        })
    }
}
