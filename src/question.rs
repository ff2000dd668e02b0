//! A model with a goal and constraints: everything that decides which parametrisations are solutions.

mod aim;
mod anchors;
mod constraint;
mod inputs;
mod kinds;
mod measured;
mod model;
mod named;
mod query;
mod scenario;
mod search;
mod series;
mod soft;
mod start;
mod update;
mod vacuity;
mod warnings;

use std::collections::BTreeMap;
use std::sync::Arc;

pub(crate) use self::aim::Aim;
pub(crate) use self::anchors::Anchor;
pub use self::constraint::ConstraintId;
pub(crate) use self::constraint::Moment;
pub(crate) use self::constraint::{Constraint, Kind};
pub(crate) use self::kinds::{
    AttractorCount, CtlFrom, Cycle, Distinct, Fate, InAttractor, Measured, Reach, Require, Steady, Trap, TrapSpace,
};
pub(crate) use self::measured::measured_component;
pub use self::model::Model;
pub(crate) use self::query::{Property, Query};
pub(crate) use self::scenario::Scenario;
pub(crate) use self::search::Search;
pub(crate) use self::series::{Series, Window};
pub use self::soft::Weight;
pub(crate) use self::soft::{Soft, single_level};
pub(crate) use self::start::Start;
use self::start::add_once;
use crate::base::{Argument, Diagnostic, Place, Result, refuse};
use crate::model::{ComponentId, Level, Network};

/// What a parametrisation must do to be a solution.
#[derive(Clone, Debug)]
pub struct Question {
    pub(crate) model: Arc<Model>,
    /// Always a [`Kind::Reach`] with one waypoint.
    pub(crate) goal: Option<Constraint>,
    /// By their numbers, which have gaps where constraints were left out.
    pub(crate) constraints: BTreeMap<usize, Constraint>,
    /// The warnings from reading the files of constraints.
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) tables_read: Vec<String>,
    /// If set, the constraints may be broken, and the solutions are those within this much of the least cost.
    pub(crate) slack: Option<Weight>,
    /// If set, only those solutions count whose rules depend on as few influences as any solution's.
    pub(crate) wants_fewest_influences: bool,
    /// If the fewest genes' measurements were taken out of the constraints, those genes.
    pub(crate) left_out: Option<Vec<ComponentId>>,
}

impl Question {
    /// Asks for the admissible parametrisations that meet the model's own constraints.
    pub fn new(model: Model) -> Self {
        let constraints = model.constraints.iter().cloned().enumerate().collect();
        Self {
            constraints,
            model: Arc::new(model),
            goal: None,
            warnings: Vec::new(),
            tables_read: Vec::new(),
            slack: None,
            wants_fewest_influences: false,
            left_out: None,
        }
    }

    /// As [`Self::new`], but leaves out the model's own constraints.
    pub fn about(model: Model) -> Self {
        Self { constraints: BTreeMap::new(), ..Self::new(model) }
    }

    /// The model that the question is about.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// For each table of measurements that was read, a line on how it was understood.
    pub fn tables_read(&self) -> &[String] {
        &self.tables_read
    }

    /// Asks that a state with the formula `goal` is reached, in at most `bound` steps if one is given.
    pub fn goal(mut self, goal: &str, bound: Option<usize>) -> Result<Self> {
        let place = Place::given(Argument::Goal, goal);
        let waypoints = vec![self.model.parse_state_formula(goal, &place)?];
        self.goal = Some(Constraint::new(Kind::Reach(Reach { waypoints, bound, ..Reach::default() }), &place));
        Ok(self)
    }

    /// Changes where the trace to the goal starts: `a=1,b=*`, `*` for every state, or `@S` for a named one.
    pub fn start_from(mut self, levels: &str) -> Result<Self> {
        let place = Place::given(Argument::From, levels);
        let Some(Constraint { kind: Kind::Reach(Reach { from, .. }), .. }) = &mut self.goal else {
            refuse!(&place, "a start state needs a goal");
        };
        from.add(&self.model, levels, &place)?;
        Ok(self)
    }

    /// Holds components at a level on the way to the goal: `a=0,b=1`.
    pub fn fix(mut self, levels: &str) -> Result<Self> {
        let place = Place::given(Argument::Fix, levels);
        let Some(goal) = &mut self.goal else { refuse!(&place, "fixed levels need a goal") };
        for (id, level) in self.model.parse_held_levels(levels, &place)? {
            add_once::<Level>(&self.model, &mut goal.fix, id, level, &place)?;
        }
        Ok(self)
    }

    /// Asks that a parameter formula holds, such as `K[a | b=1] >= 1`.
    pub fn require(mut self, formula: &str) -> Result<Self> {
        let place = Place::given(Argument::Require, formula);
        let formula = self.model.parse_parameter_formula(formula, &place)?;
        self.add(Constraint::new(Kind::Require(Require(formula)), &place));
        Ok(self)
    }

    /// Asks for the best fits in place of the exact solutions: the parametrisations that reach the goal, and cost at
    /// most `slack` more than the least that any does.
    pub fn best_fit(self, slack: Weight) -> Self {
        Self { slack: Some(slack), ..self }
    }

    /// Asks only for those solutions, or best fits, whose rules depend on as few influences as any of them do.
    pub fn fewest_influences(self) -> Self {
        Self { wants_fewest_influences: true, ..self }
    }

    /// Whether its solutions are the least of others by some measure, and so cannot be found part by part.
    pub(crate) fn is_optimisation(&self) -> bool {
        self.slack.is_some() || self.wants_fewest_influences
    }

    /// Adds a constraint with the next number.
    pub(crate) fn add(&mut self, constraint: Constraint) {
        // A state that two files name alike costs once.
        let is_same = |own: &Constraint| {
            matches!(own.kind, Kind::Measured(_)) && own.identity(&self.model) == constraint.identity(&self.model)
        };
        if matches!(constraint.kind, Kind::Measured(_)) && self.constraints.values().any(is_same) {
            return;
        }
        self.constraints.insert(self.constraints.last_key_value().map_or(0, |(last, _)| last + 1), constraint);
    }

    /// The *parts* of the question: the constraints by their numbers, then the goal.
    pub(crate) fn parts(&self) -> impl Iterator<Item = (ConstraintId, &Constraint)> {
        let numbered = self.constraints.iter().map(|(&number, constraint)| (ConstraintId::Number(number), constraint));
        numbered.chain(self.goal.iter().map(|goal| (ConstraintId::Goal, goal)))
    }

    /// The ids of the parts, in their order.
    pub(crate) fn ids(&self) -> impl Iterator<Item = ConstraintId> {
        self.parts().map(|(id, _)| id)
    }

    pub(crate) fn part(&self, id: ConstraintId) -> Option<&Constraint> {
        match id {
            ConstraintId::Number(number) => self.constraints.get(&number),
            ConstraintId::Goal => self.goal.as_ref(),
        }
    }

    /// What each part asks of a parametrisation. Only where best fits are asked for do its series have soft formulas.
    pub(crate) fn queries(&self) -> BTreeMap<ConstraintId, Query> {
        let query = if self.slack.is_some() { Constraint::query_in_fit } else { Constraint::query };
        self.parts().map(|(id, part)| (id, query(part, &self.model))).collect()
    }

    /// Refuses parts that do not go with the model's update, which may be set after they are read.
    pub(crate) fn check(&self) -> Result<()> {
        self.check_constant_inputs().and(self.check_update()).and(self.check_state_names())
    }

    /// Whether some named state has measurements that a fit may overrule.
    pub(crate) fn has_noisy_states(&self) -> bool {
        self.parts().any(|(_, part)| matches!(part.kind, Kind::Measured(_)))
    }

    pub(crate) fn has_soft(&self) -> bool {
        self.parts().any(|(_, part)| !part.soft.is_empty())
    }

    /// What it costs to break a part, if that is allowed.
    pub(crate) fn price(&self, id: ConstraintId) -> Option<Weight> {
        let part =
            self.part(id).filter(|part| self.slack.is_some() && id != ConstraintId::Goal && part.soft.is_empty());
        part.map(|part| part.weight)
    }

    /// The question with only the parts `ids`.
    pub(crate) fn only(&self, ids: &[ConstraintId]) -> Self {
        let mut question = Self {
            warnings: Vec::new(),
            tables_read: Vec::new(),
            slack: None,
            wants_fewest_influences: false,
            ..self.clone()
        };
        question.constraints.retain(|&number, _| ids.contains(&ConstraintId::Number(number)));
        question.goal.take_if(|_| !ids.contains(&ConstraintId::Goal));
        question
    }

    /// The question with another bound on each `reach` among `ids`.
    pub(crate) fn with_bound(&self, ids: &[ConstraintId], new: impl Fn(usize) -> Option<usize>) -> Self {
        let mut question = self.clone();
        for (id, part) in self.ids().zip(question.constraints.values_mut().chain(&mut question.goal)) {
            if let (Kind::Reach(reach), true) = (&mut part.kind, ids.contains(&id)) {
                reach.bound = reach.bound.and_then(&new);
            }
        }
        question
    }

    /// The same question about another network, which has the same components.
    pub(crate) fn with_network(&self, network: Network) -> Self {
        Self { model: Arc::new(Model::new(network, Vec::new())), ..self.clone() }
    }

    /// What messages call a part.
    pub(crate) fn label(&self, id: ConstraintId) -> String {
        match (id, self.part(id).and_then(|part| part.title(&self.model))) {
            (ConstraintId::Goal, _) => "goal".to_owned(),
            (ConstraintId::Number(number), name) => name.unwrap_or_else(|| format!("constraint {number}")),
        }
    }
}
