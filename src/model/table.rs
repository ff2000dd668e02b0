//! An unknown component seen as a table, with one parameter for each context.
//!
//! A parametrisation is a flat list of levels, in which each table has a stretch of its own.

use std::ops::{Deref, Range};

use super::{ComponentId, Family, Level, Network, Regulator, Sign, Unknown};
use crate::base::{Error, Result};

/// The most variables that all tables together may have, at one for each parameter and level above 0.
pub(crate) const MAX_PARAMETER_VARIABLES: usize = 1 << 20;

/// The position of a parameter in a parametrisation. It has a meaning only for the network whose table gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ParameterId(u32);

impl ParameterId {
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A regulator as a dimension of a table.
#[derive(Clone, Debug)]
pub(crate) struct Dimension {
    regulator: Regulator,
    /// The distance between two parameters whose contexts differ by one value of this regulator.
    pub stride: usize,
}

impl Deref for Dimension {
    type Target = Regulator;

    fn deref(&self) -> &Regulator {
        &self.regulator
    }
}

impl Dimension {
    /// This regulator's value in the context at position `context` of the table.
    pub fn value_in(&self, context: usize) -> usize {
        context / self.stride % self.value_count()
    }
}

/// The tables of all unknown components, or none if they have too many parameters.
#[derive(Clone, Debug, Default)]
pub(super) struct Tables {
    by_component: Vec<Option<Table>>,
    parameter_count: usize,
    too_large: bool,
}

impl Tables {
    fn new(network: &Network) -> Self {
        let mut tables = Self { by_component: vec![None; network.components.len()], ..Self::default() };
        let mut variables = 0usize;
        for unknown in network.unknowns() {
            let table = Table::new(unknown, tables.parameter_count);
            variables = variables.saturating_add(table.context_count().saturating_mul(unknown.max.into()));
            if variables > MAX_PARAMETER_VARIABLES {
                return Self { too_large: true, ..Self::default() };
            }
            tables.parameter_count += table.context_count();
            tables.by_component[unknown.component] = Some(table);
        }
        tables
    }
}

impl Network {
    fn layout(&self) -> &Tables {
        self.tables.get_or_init(|| Tables::new(self))
    }

    /// Fails if the parameters are too many for tables. The network then has none, so work on tables starts here.
    pub(crate) fn require_tables(&self) -> Result<()> {
        let widest = self.unknowns().filter(|_| self.layout().too_large).max_by_key(|each| each.context_count());
        widest.map_or(Ok(()), |widest| {
            Err(self.out_of_reach(widest.component, "its parameters are too many for a table"))
        })
    }

    /// The error for a component that is too large for something, of which `what` says more.
    pub(crate) fn out_of_reach(&self, id: ComponentId, what: &str) -> Error {
        let regulators = self.regulators(id).count();
        let name = &self[id].name;
        let plural = if regulators == 1 { "" } else { "s" };
        Error::OutOfReach(format!("`{name}` has {regulators} regulator{plural}, and {what}"))
    }

    /// The table of `id`, if it is unknown; see [`Self::require_tables`].
    pub(crate) fn table(&self, id: ComponentId) -> Option<&Table> {
        self.layout().by_component.get(id.index())?.as_ref()
    }

    /// The tables of the unknown components, in the network's order.
    pub(crate) fn tables(&self) -> impl Iterator<Item = &Table> {
        self.layout().by_component.iter().flatten()
    }

    /// The parameters of all tables together.
    pub(crate) fn parameter_count(&self) -> usize {
        self.layout().parameter_count
    }

    /// What the variables 1, 2 and so on of a DIMACS file say: that in this table and context, the
    /// parameter has at least this level.
    pub(crate) fn parameter_variables(&self) -> impl Iterator<Item = (&Table, usize, Level)> {
        self.tables().flat_map(|table| {
            (0..table.context_count())
                .flat_map(move |context| (1..=table.max).map(move |level| (table, context, level)))
        })
    }
}

/// Contexts are in lexicographic order, the first regulator changing slowest.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub component: ComponentId,
    pub max: Level,
    /// In the order of the model's components.
    pub regulators: Vec<Dimension>,
    pub family: Family,
    /// Where the table stands in a parametrisation.
    pub parameters: Range<usize>,
}

impl Table {
    /// The table of `unknown`, whose parameters are numbered from `first`.
    pub fn new(unknown: &Unknown, first: usize) -> Self {
        let mut regulators = Vec::new();
        let mut contexts = 1usize;
        for regulator in unknown.regulators.iter().rev() {
            regulators.push(Dimension { regulator: regulator.clone(), stride: contexts });
            contexts = contexts.saturating_mul(regulator.value_count());
        }
        regulators.reverse();
        let parameters = first..first.saturating_add(contexts);
        Self { component: unknown.component, max: unknown.max, regulators, family: unknown.family.clone(), parameters }
    }

    pub fn context_count(&self) -> usize {
        self.parameters.len()
    }

    /// The parameter of the context at position `context`.
    pub fn parameter(&self, context: usize) -> ParameterId {
        ParameterId::new(self.parameters.start + context)
    }

    /// The parameter of each context.
    pub fn parameter_ids(&self) -> impl Iterator<Item = ParameterId> + Clone + use<> {
        self.parameters.clone().map(ParameterId::new)
    }

    /// The position of the context whose parameter is `parameter`, if that is one of this table's.
    pub fn context_of(&self, parameter: ParameterId) -> Option<usize> {
        self.parameters.contains(&parameter.index()).then(|| parameter.index() - self.parameters.start)
    }

    /// Each regulator with the lowest level that it has in `context`.
    pub fn levels_in(&self, context: usize) -> impl Iterator<Item = (ComponentId, Level)> {
        self.regulators.iter().map(move |each| (each.component, each.levels_of(each.value_in(context)).0))
    }

    /// The parameter that gives the target in `state`.
    pub fn parameter_in(&self, state: &[Level]) -> ParameterId {
        let offset = |regulator: &Dimension| regulator.value_of(state[regulator.component]) * regulator.stride;
        self.parameter(self.regulators.iter().map(offset).sum())
    }

    /// The pairs of contexts that differ by one value of `regulator`, the lower value first.
    pub fn neighbours(&self, regulator: &Dimension) -> impl Iterator<Item = (usize, usize)> + use<> {
        let stride = regulator.stride;
        let block = regulator.stride * regulator.value_count();
        let blocks = (0..self.context_count()).step_by(block);
        blocks.flat_map(move |start| (start..start + block - stride).map(move |low| (low, low + stride)))
    }

    /// The pairs of neighbouring contexts whose first target the signs keep at or below the second.
    pub fn ordered_pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.regulators.iter().filter(|regulator| regulator.sign.is_some()).flat_map(|regulator| {
            let positive = regulator.sign == Some(Sign::Positive);
            self.neighbours(regulator).map(move |(low, high)| if positive { (low, high) } else { (high, low) })
        })
    }

    /// The contexts that can occur while each regulator is in the range of levels that `levels` gives it.
    pub fn contexts_within(&self, levels: impl Fn(ComponentId) -> (Level, Level)) -> Vec<usize> {
        self.contexts_spanning(self.regulators.iter().map(|regulator| regulator.values_of(levels(regulator.component))))
    }

    /// The contexts in which each regulator has a value from the first to the second of its span.
    pub fn contexts_spanning(&self, spans: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
        self.regulators.iter().zip(spans).fold(vec![0], |contexts, (regulator, (lowest, highest))| {
            let extend = |context| (lowest..=highest).map(move |value| context + value * regulator.stride);
            contexts.into_iter().flat_map(extend).collect()
        })
    }
}
