//! A model with a goal and constraints: everything that decides which parametrisations are solutions.

use std::sync::Arc;

use super::{ComponentId, Constraint, Kind, Level, Model, Reach, Start};
use crate::error::{Diagnostic, Result, refuse};
use crate::place::Place;

/// What a parametrisation must do to be a solution.
#[derive(Clone, Debug)]
pub struct Question {
    pub(crate) model: Arc<Model>,
    /// Always a [`Kind::Reach`] with one stop.
    pub(crate) goal: Option<Constraint>,
    pub(crate) constraints: Vec<Constraint>,
    /// From reading the files of constraints.
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Question {
    /// Asks for the admissible parametrisations that meet the model's own constraints.
    pub fn new(model: Model) -> Self {
        Self { constraints: model.constraints.clone(), model: Arc::new(model), goal: None, warnings: Vec::new() }
    }

    /// As [`Self::new`], but leaves out the model's own constraints.
    pub fn about(model: Model) -> Self {
        Self { constraints: Vec::new(), ..Self::new(model) }
    }

    /// The model that the question is about.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Asks that a state with the formula `goal` is reached, in at most `bound` steps if one is given.
    pub fn goal(mut self, goal: &str, bound: Option<usize>) -> Result<Self> {
        let place = Place::new("--goal", goal);
        let stops = vec![self.model.parse_state_formula(goal, &place)?];
        self.goal = Some(Constraint::new(Kind::Reach(Reach { stops, bound, ..Reach::default() }), &place));
        Ok(self)
    }

    /// Changes where the trace to the goal starts: `a=1,b=*`, or `*` for every state.
    pub fn start_from(mut self, levels: &str) -> Result<Self> {
        let place = Place::new("--from", levels);
        let Some(Constraint { kind: Kind::Reach(Reach { from, .. }), .. }) = &mut self.goal else {
            refuse!(&place, "a start state needs a goal");
        };
        if levels.trim() == "*" {
            let Start::Except(given) = from else { return Ok(self) };
            let free: Vec<_> = self.model.ids().filter(|id| given.iter().all(|(other, _)| other != id)).collect();
            match given.is_empty() {
                true => *from = Start::Anywhere,
                false => given.extend(free.into_iter().map(|id| (id, None))),
            }
            return Ok(self);
        }
        let Start::Except(given) = from else { refuse!(&place, "give single levels before `*`, not after it") };
        for (id, level, place) in self.model.parse_levels(levels, &place)? {
            add_once(&self.model, given, id, level, &place)?;
        }
        Ok(self)
    }

    /// Holds components at a level on the way to the goal: `a=0,b=1`.
    pub fn fix(mut self, levels: &str) -> Result<Self> {
        let place = Place::new("--fix", levels);
        let Some(goal) = &mut self.goal else { refuse!(&place, "fixed levels need a goal") };
        for (id, level, place) in self.model.parse_levels(levels, &place)? {
            let Some(level) = level else { refuse!(&place, "a component is fixed at one level, not at `*`") };
            add_once::<Level>(&self.model, &mut goal.fix, id, level, &place)?;
        }
        Ok(self)
    }

    /// Asks that a parameter formula holds, such as `K[a | b=1] >= 1`.
    pub fn require(mut self, formula: &str) -> Result<Self> {
        let place = Place::new("--require", formula);
        let formula = self.model.parse_parameter_formula(formula, &place)?;
        self.constraints.push(Constraint::new(Kind::Require(formula), &place));
        Ok(self)
    }

    /// The constraints in their order, then the goal. Results about constraints are in this order.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Constraint> {
        self.constraints.iter().chain(&self.goal)
    }

    /// The question with only the parts at `positions`, which must be in order.
    pub(crate) fn only(&self, positions: &[usize]) -> Self {
        let constraints = positions.iter().filter_map(|&position| self.constraints.get(position).cloned()).collect();
        let goal = self.goal.clone().filter(|_| positions.contains(&self.constraints.len()));
        Self { model: self.model.clone(), goal, constraints, warnings: Vec::new() }
    }

    /// The question with another bound on each `reach` at `positions`.
    pub(crate) fn with_bound(&self, positions: &[usize], new: impl Fn(usize) -> Option<usize>) -> Self {
        let mut question = self.clone();
        for (position, part) in question.constraints.iter_mut().chain(&mut question.goal).enumerate() {
            if let (Kind::Reach(reach), true) = (&mut part.kind, positions.contains(&position)) {
                reach.bound = reach.bound.and_then(&new);
            }
        }
        question
    }

    /// What messages call the part at `position`.
    pub(crate) fn label(&self, position: usize) -> String {
        match self.constraints.get(position) {
            Some(constraint) => constraint.name.clone().unwrap_or_else(|| format!("constraint {position}")),
            None => "goal".to_owned(),
        }
    }
}

fn add_once<T: PartialEq>(
    model: &Model,
    levels: &mut Vec<(ComponentId, T)>,
    id: ComponentId,
    level: T,
    place: &Place,
) -> Result<(), Diagnostic> {
    match levels.iter().find(|(given, _)| *given == id) {
        Some((_, given)) if *given != level => refuse!(place, "`{}` is given two different levels", model[id].name),
        Some(_) => {}
        None => levels.push((id, level)),
    }
    Ok(())
}
