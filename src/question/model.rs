//! What a model file holds: a network, and the constraints that the file states.

use std::ops::Deref;
use std::sync::Arc;

use itertools::Itertools;

use super::{Constraint, Kind};
use crate::base::{Argument, Diagnostic, Place, Result, refuse};
use crate::model::{Behaviour, ComponentId, Edge, Network, Rule, Update};

/// A parametric regulatory network, with the constraints that its file states.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) network: Arc<Network>,
    pub(crate) constraints: Vec<Constraint>,
}

#[doc(hidden)]
impl Deref for Model {
    type Target = Network;

    fn deref(&self) -> &Network {
        &self.network
    }
}

impl Model {
    pub(crate) fn new(network: Network, constraints: Vec<Constraint>) -> Self {
        Self { network: Arc::new(network), constraints }
    }

    /// What was odd about the input, but did not prevent reading it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The names of the components, in the model's order.
    pub fn component_names(&self) -> impl Iterator<Item = &str> {
        self.network.component_names()
    }

    /// The parameters as formulas spell them, such as `K[a | b=1]`, in the order of the tables.
    pub fn parameter_names(&self) -> impl Iterator<Item = String> {
        self.unknowns().flat_map(move |unknown| {
            unknown.contexts_with(&[]).map(move |levels| self.print_parameter(unknown.component, levels.into_iter()))
        })
    }

    /// The influence graph: the declared influences, and those that the rules imply. Where they differ, the rule wins.
    pub fn edges(&self) -> Result<Vec<Edge>> {
        self.network.edges()
    }

    /// The model with the rules of the named components forgotten, which makes them unknown.
    ///
    /// Their declared influences stay as they are. For a rule's other regulators, the thresholds,
    /// sign and observability are worked out from the rule.
    pub fn forget<'a>(self, names: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let mut ids = Vec::new();
        for name in names {
            let place = Place::given(Argument::Forget, name);
            let id = self.find(name, &place)?;
            match self[id].behaviour {
                Behaviour::Input => refuse!(&place, "`{name}` is an input, and has no rule to forget"),
                _ => ids.push(id),
            }
        }
        self.without_rules(&ids.into_iter().unique().collect_vec())
    }

    /// The model with every rule forgotten; see [`Self::forget`].
    pub fn forget_all(self) -> Result<Self> {
        let ids = self.ids().filter(|&id| !matches!(self[id].behaviour, Behaviour::Input)).collect_vec();
        self.without_rules(&ids)
    }

    /// The model under synchronous update, in which a step moves every component at once, or under asynchronous update.
    pub fn synchronous(self, is_synchronous: bool) -> Self {
        self.under(if is_synchronous { Update::Synchronous } else { Update::Asynchronous })
    }

    /// The model under the most permissive update, in which a component that is rising or falling may be read at either
    /// level. It is for Boolean networks.
    pub fn most_permissive(self) -> Self {
        self.under(Update::MostPermissive)
    }

    pub(crate) fn under(self, update: Update) -> Self {
        self.changed(|network| network.update = update)
    }

    /// The model with a cap on the regulators that a rule depends on, and one on the ANDs that it is an OR of. Each is
    /// set on every unknown component that has none, and can take it.
    pub fn capped(self, max_regulators: Option<usize>, max_terms: Option<usize>) -> Self {
        Self::new(Arc::unwrap_or_clone(self.network).capped(max_regulators, max_terms), self.constraints)
    }

    /// The model in which each unknown rule depends on at least `fewest` regulators, unless its component has a floor of
    /// its own, or may not have so many. At 1 this forbids constant rules.
    pub fn min_regulators(self, fewest: usize) -> Self {
        Self::new(Arc::unwrap_or_clone(self.network).with_min_regulators(fewest), self.constraints)
    }

    pub(crate) fn changed(mut self, change: impl FnOnce(&mut Network)) -> Self {
        change(Arc::make_mut(&mut self.network));
        self
    }

    fn without_rules(self, ids: &[ComponentId]) -> Result<Self> {
        Ok(Self::new(Arc::unwrap_or_clone(self.network).without_rules(ids)?, self.constraints))
    }

    /// The model with `rules` for its unknown components. It has no parameters, and so no `require`.
    pub(crate) fn completed(&self, rules: impl IntoIterator<Item = Rule>) -> Self {
        let constraints = self.constraints.iter().filter(|each| !matches!(each.kind, Kind::Require(_)));
        let mut network = self.network.completed(rules);
        // The rows belong to the question's tables, and stand after all states that the model speaks of.
        network.states.retain(|state| !state.is_row);
        Self::new(network, constraints.cloned().collect())
    }
}
