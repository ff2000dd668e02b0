//! One solution, with the evidence that it is one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::Result;
use crate::engine::cegar::Candidate;
use crate::model::{Level, Rule};
use crate::question::{ConstraintId, Model, Question, Start, Weight};
use crate::rules::{Bounds, ParameterBox};
use crate::semantics::{Dynamics, Parametrisation, State, TableValues, Witness};

/// One parametrisation, with the evidence that it is a solution.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) question: Arc<Question>,
    /// Its tables, unless it was found without them and they are too large, or not wanted.
    pub(crate) parameters: Option<TableValues>,
    /// For each unknown component its rule, if the solution was found as rules.
    pub(crate) rules: Option<Vec<Option<Rule>>>,
    /// What shows each part that has a witness, in the order of the parts.
    pub(crate) witnesses: Vec<(ConstraintId, Arc<Witness>)>,
    /// The levels of each named state that a part speaks of, by its position.
    pub(crate) named: Vec<(usize, State)>,
    /// In a fit, the constraints that it breaks.
    pub(crate) broken: Vec<ConstraintId>,
    /// In a fit, the soft formulas that its witnesses overrule: the constraint, the formula's position in it, and the
    /// level that stands in place of a measured one.
    pub(crate) overruled: Vec<(ConstraintId, usize, Option<Level>)>,
    /// The parts that were too large to check.
    pub(crate) unchecked: Vec<ConstraintId>,
    /// Whether the unknown functions were too many to check.
    pub(crate) has_unchecked_functions: bool,
}

impl Solution {
    /// Each unknown component with its targets. Contexts are in lexicographic order, the regulators in
    /// the model's order, the first one changing slowest. There are none under
    /// [`Options::no_count`](crate::Options::no_count), or if the tables would be too large; [`Self::model`] always has
    /// the rules.
    pub fn tables(&self) -> impl Iterator<Item = (&str, &[Level])> {
        let model = self.question.model();
        self.parameters.iter().flat_map(move |parameters| {
            model.tables().map(|table| (model[table.component].name.as_str(), &parameters[table.parameters.clone()]))
        })
    }

    /// In a fit, the weight of the constraints that it breaks and of the soft formulas that its witnesses overrule.
    pub fn cost(&self) -> Weight {
        let broken = self.broken.iter().filter_map(|&id| self.question.price(id));
        let overruled = self.overruled.iter().filter_map(|&(id, at, _)| Some(self.question.part(id)?.soft[at].weight));
        Weight(broken.chain(overruled).map(|weight| weight.0).sum())
    }

    pub(crate) fn parametrisation(&self) -> Parametrisation<'_> {
        match (&self.rules, &self.parameters) {
            (Some(rules), _) => Parametrisation::Rules(rules),
            (None, parameters) => Parametrisation::Tables(parameters.as_deref().unwrap_or_default()),
        }
    }

    pub(crate) fn witness(&self, id: ConstraintId) -> Option<&Arc<Witness>> {
        self.witnesses.binary_search_by_key(&id, |(id, _)| *id).ok().map(|at| &self.witnesses[at].1)
    }

    /// The levels of each named state; 0 in one that no part speaks of.
    fn choice(&self) -> Vec<State> {
        let network = &self.question.model;
        let mut choice = vec![vec![0; network.components.len()]; network.states.len()];
        for (at, state) in &self.named {
            choice[*at].clone_from(state);
        }
        choice
    }

    /// The solution as a solver would hand it over. It must have been found as rules.
    pub(super) fn candidate(&self) -> Candidate {
        let choice = self.choice();
        let witnesses = self.witnesses.iter().map(|(id, witness)| (*id, Witness::clone(witness))).collect();
        Candidate { rules: self.rules.clone().unwrap_or_default(), witnesses, shown: Vec::new(), choice }
    }

    /// The states of the witness of a part, and the position among them at which each of its waypoints is met.
    pub(crate) fn meetings(&self, id: ConstraintId) -> Option<(Vec<State>, Vec<usize>)> {
        let network = &self.question.model;
        let path = match &**self.witness(id)? {
            Witness::State(state) => return Some((vec![state.clone()], vec![0])),
            witness => witness.path()?,
        };
        let query = self.question.part(id)?.query_in_fit(network);
        let query = query.given(&self.choice());
        let states = path.states();
        let dynamics = Dynamics::new(network, self.parametrisation(), &query.scenario);
        let times = dynamics.meeting_times(&states, query.series()?)?;
        Some((states, times))
    }

    /// The state that it has at each waypoint of a part.
    pub(crate) fn observed(&self, id: ConstraintId) -> Option<Vec<State>> {
        let (states, times) = self.meetings(id)?;
        Some(times.into_iter().map(|time| states[time].clone()).collect())
    }

    /// In a fit, the mean squared distance of its witnesses from the measured levels, each as a part of its gene's range.
    pub(crate) fn mean_squared_error(&self) -> Option<f64> {
        let network = &self.question.model;
        let fitted: FxHashMap<_, _> = self.overruled.iter().map(|&(id, at, level)| ((id, at), level)).collect();
        let mut errors = Vec::new();
        for (id, part) in self.question.parts() {
            errors.extend(std::iter::repeat_n(0.5, part.halves));
            for (at, soft) in part.soft.iter().enumerate() {
                let Some((component, measured)) = soft.measurement(network) else { continue };
                let level = fitted.get(&(id, at)).copied().flatten().unwrap_or(measured);
                let distance = f64::from(level.abs_diff(measured)) / f64::from(network[component].max);
                errors.push(if network[component].max > 1 {
                    distance
                } else {
                    distance - (1.0 - soft.certainty) / 2.0
                });
            }
        }
        (!errors.is_empty()).then(|| errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64)
    }

    /// The most steps of any witness.
    pub(crate) fn longest_trace(&self) -> usize {
        self.witnesses.iter().filter_map(|(_, witness)| witness.path()).map(|path| path.steps.len()).max().unwrap_or(0)
    }

    /// The solution with its rules spelled out, as if it had been found without tables.
    pub(crate) fn with_rules(self) -> Self {
        let network = &self.question.model;
        let mut rules = vec![None; network.components.len()];
        for (unknown, rule) in network.unknowns().zip(self.parametrisation().rules(network)) {
            rules[unknown.component] = Some(rule);
        }
        Self { rules: Some(rules), ..self }
    }

    /// A box around it in which every part but a `require` holds for the same reasons. The network must have tables.
    pub(crate) fn reasons(&self) -> ParameterBox {
        let network = &self.question.model;
        let widest = Bounds::widest(network);
        let exactly = Bounds::exactly(&self.parametrisation().tables(network));
        let mut needs = Vec::new();
        for (id, query) in self.question.queries().into_iter().filter(|(_, query)| query.requirement().is_none()) {
            if let Some((search, path)) = query.search().zip(self.witness(id).and_then(|it| it.path())) {
                let dynamics = Dynamics::new(network, self.parametrisation(), &search.scenario);
                needs.extend(&*ParameterBox::of_trace(&path.flattened(), dynamics, &search.series, &widest));
            } else {
                let tables = query.cone(network).into_iter().filter_map(|id| network.table(id));
                needs.extend(tables.flat_map(|table| exactly.on(table)));
            }
        }
        needs.into_iter().collect()
    }

    /// Each named state that the question speaks of, with a level for each component in the model's order.
    pub fn named_states(&self) -> impl Iterator<Item = (&str, &[Level])> {
        self.named.iter().map(|(at, state)| (self.question.model.states[*at].name.as_str(), &state[..]))
    }

    /// The model with this solution's rules.
    pub fn model(&self) -> Model {
        self.question.model.completed(self.parametrisation().rules(&self.question.model))
    }

    /// As [`Self::model`], with another initial state: levels such as `a=1,b=*`, or `@S` for a named state as this
    /// solution has it.
    pub fn model_from(&self, start: &str) -> Result<Model> {
        let network = &self.question.model;
        let start = Start::parse(network, &[start.to_owned()], Start::default())?;
        let mut levels = start.levels(network);
        if let Start::Named(at) = start {
            let chosen = self.named.iter().find(|(own, _)| *own == at).map(|(_, state)| state.clone());
            let observed = || {
                let (id, waypoint) = self.question.measurement_of(at)?;
                Some(self.observed(id)?.swap_remove(waypoint))
            };
            match chosen.or_else(observed) {
                Some(state) => levels = state.into_iter().map(Some).collect(),
                None => self.question.require_measurements_of(&[at])?,
            }
        }
        Ok(self.model().with_initial(levels))
    }

    /// The steps to the goal, if there is one: each a component and the level that it goes to. Under synchronous
    /// update, those that are taken at once follow each other.
    pub fn trace(&self) -> Option<Vec<(&str, Level)>> {
        let steps = &self.witness(ConstraintId::Goal)?.path()?.steps;
        Some(steps.iter().flatten().map(|step| (self.question.model[step.component].name.as_str(), step.to)).collect())
    }
}
