//! How large the space of parametrisations is, and what makes it so.

use num_bigint::BigUint;
use serde::Serialize;

use super::{Analysis, Count};
use crate::base::{Error, Result, stack};
use crate::model::{Behaviour, Component, Level, Unknown};
use crate::sets::Shapes;
use crate::study::{Extent, wide_components};

/// Where the whole has no count anyway, a component with more contexts gets none, since it has thousands of digits.
const MOST_CONTEXTS_COUNTED: usize = 1 << 12;

/// The size of the parameter space.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Info {
    /// The admissible parametrisations, unless they are too many to count.
    pub admissible: Option<Count>,
    /// The parameters of all unknown components.
    #[serde(serialize_with = "super::values::as_number")]
    pub parameters: BigUint,
    /// One for each component, in the model's order.
    pub components: Vec<ComponentInfo>,
}

/// The size of one component.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ComponentInfo {
    /// Its name.
    pub name: String,
    /// Its other name, for people.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// Its highest level.
    pub max: Level,
    /// What decides its target.
    pub kind: ComponentKind,
    /// The components that its target is read from.
    pub regulators: Vec<String>,
    /// For each regulator of an unknown component, the lowest level of each context value.
    pub values: Vec<Vec<Level>>,
    /// Its parameters, one for each context.
    #[serde(serialize_with = "super::values::as_number")]
    pub parameters: BigUint,
    /// Its admissible tables, unless they are too many to count.
    pub admissible: Option<Count>,
}

/// What decides the target of a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ComponentKind {
    /// It keeps its level.
    Input,
    /// A known rule.
    Rule,
    /// A rule with unknown parts.
    Partial,
    /// Its parameters.
    Unknown,
}

impl Analysis<'_> {
    /// The components, their parameters, and which of them make the space large.
    pub fn info(&self) -> Result<Info> {
        stack::deep(|| {
            let network = &self.study.question.model;
            let mut shapes = Shapes::default();
            let has_tables = network.require_tables().is_ok();
            // Only what a sketch or a family allows takes tables to count.
            let is_narrowed = network.ids().any(|id| network.is_narrowed(id));
            let has_sets = is_narrowed && wide_components(network, Extent::Set, self.options).is_ok();
            let sets = has_sets.then(|| self.study.progress(self.budget));
            let sets = match sets {
                Some(Err(Error::OutOfReach(_))) => None,
                sets => sets.transpose()?.map(|progress| &progress.admissible),
            };
            let component = |id| {
                let unknown = network.unknown(id);
                let table = sets.and_then(|all| Some((all, network.table(id)?)));
                let admissible = match (unknown, table) {
                    (None, _) => Some(Count(1u8.into())),
                    (_, Some((all, table))) => Count::in_reach(all.space().table_count(table, self.budget))?,
                    _ if network.is_narrowed(id) => None,
                    (Some(unknown), None) if !has_tables && !unknown.is_narrow(MOST_CONTEXTS_COUNTED) => None,
                    (Some(unknown), None) => shapes.count_of(unknown, self.budget)?.map(Count),
                };
                let regulators = unknown.into_iter().flat_map(|unknown| &unknown.regulators);
                Ok(ComponentInfo {
                    name: network[id].name.clone(),
                    label: network[id].label.clone(),
                    max: network[id].max,
                    kind: kind(&network[id]),
                    regulators: network.regulators(id).map(|id| network[id].name.clone()).collect(),
                    values: regulators.map(|regulator| [&[0], &regulator.thresholds[..]].concat()).collect(),
                    parameters: unknown.map(Unknown::context_count).unwrap_or_default(),
                    admissible,
                })
            };
            let components: Vec<ComponentInfo> = network.ids().map(component).collect::<Result<_>>()?;
            let admissible = match sets {
                Some(all) => Count::in_reach(all.count(self.budget))?,
                None => components
                    .iter()
                    .map(|each| each.admissible.as_deref())
                    .collect::<Option<Vec<_>>>()
                    .map(|each| Count(each.into_iter().product())),
            };
            Ok(Info { admissible, parameters: components.iter().map(|each| &each.parameters).sum(), components })
        })
    }
}

fn kind(component: &Component) -> ComponentKind {
    match component.behaviour {
        Behaviour::Input => ComponentKind::Input,
        Behaviour::Known(_) => ComponentKind::Rule,
        Behaviour::Unknown(_) if component.sketch.is_some() => ComponentKind::Partial,
        Behaviour::Unknown(_) => ComponentKind::Unknown,
    }
}
