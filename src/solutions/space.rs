//! The variables of a model's parameters, in the order that its diagrams have them.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard};

use num_bigint::BigUint;

use super::order::component_order;
use super::shape::{Shape, Shapes, TableDiagram};
use crate::bdd::Var;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::model::{ComponentId, Model, Table};
use crate::semantics::Bound;

/// Up to this many variables, a table's diagram takes about a millisecond whatever its signs.
const SMALL_TABLE: usize = 16;

/// Levels are in the order encoding (see `semantics::bounds`). A table's variables stand together.
pub(crate) struct Space {
    model: Arc<Model>,
    order: Vec<ComponentId>,
    /// For each component, its first variable and the shape of its table.
    layouts: Vec<(Var, Shape)>,
    /// For each parameter, the variable of its level 1, and its component.
    parameters: Vec<(Var, ComponentId)>,
    /// For each variable, what it says when true.
    bounds: Vec<Bound>,
    shapes: Mutex<Shapes>,
}

impl Space {
    pub fn new(model: &Arc<Model>) -> Arc<Self> {
        Self::in_order(model, component_order(model))
    }

    pub fn in_order(model: &Arc<Model>, order: Vec<ComponentId>) -> Arc<Self> {
        let mut layouts = vec![(0, Shape::default()); order.len()];
        let (mut parameters, mut bounds) = (vec![(0, ComponentId::default()); model.parameter_count()], Vec::new());
        for &id in &order {
            layouts[id].0 = bounds.len() as Var;
            let Some(table) = model.table(id) else { continue };
            let (shape, contexts) = Shape::of(table);
            layouts[id].1 = shape;
            for parameter in contexts.into_iter().map(|context| table.parameters.start + context) {
                parameters[parameter] = (bounds.len() as Var, id);
                bounds.extend((1..=table.max).map(|level| Bound::new(parameter, level, true)));
            }
        }
        Arc::new(Self { model: model.clone(), order, layouts, parameters, bounds, shapes: Mutex::default() })
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    /// All components, known ones too, in the order of the variables.
    pub fn order(&self) -> &[ComponentId] {
        &self.order
    }

    /// The tables in the order of their variables.
    pub fn tables(&self) -> impl DoubleEndedIterator<Item = &Table> {
        self.order.iter().filter_map(|&id| self.model.table(id))
    }

    pub fn var_count(&self) -> Var {
        self.bounds.len() as Var
    }

    pub fn vars(&self, table: &Table) -> Range<Var> {
        let first = self.layouts[table.component].0;
        first..first + (table.context_count() * usize::from(table.max)) as Var
    }

    /// The variable of which `bound` is a literal.
    pub fn var(&self, bound: Bound) -> Var {
        self.parameters[bound.parameter as usize].0 + Var::from(bound.level) - 1
    }

    pub fn bound(&self, var: Var, value: bool) -> Bound {
        Bound { at_least: value, ..self.bounds[var as usize] }
    }

    /// The component whose parameter `bound` is about.
    pub fn owner(&self, bound: Bound) -> ComponentId {
        self.parameters[bound.parameter as usize].1
    }

    pub fn is_small(&self, table: &Table) -> bool {
        self.vars(table).len() <= SMALL_TABLE * usize::from(table.max.min(3))
    }

    /// The number of admissible tables of one component.
    pub fn table_count(&self, table: &Table, budget: &Budget) -> Result<BigUint> {
        let count = self.shapes().count(&self.layouts[table.component].1, budget)?;
        count.ok_or_else(|| self.too_large(table, "count"))
    }

    /// The admissible tables of one component, over variables counted from its first.
    pub fn table_diagram(&self, table: &Table, budget: &Budget) -> Result<Arc<TableDiagram>> {
        let diagram = self.shapes().diagram(&self.layouts[table.component].1, budget)?;
        diagram.ok_or_else(|| self.too_large(table, "hold as a set"))
    }

    fn shapes(&self) -> MutexGuard<'_, Shapes> {
        self.shapes.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    fn too_large(&self, table: &Table, purpose: &str) -> Error {
        let (name, regulators) = (&self.model[table.component].name, table.regulators.len());
        Error::OutOfReach(format!(
            "`{name}` has {regulators} regulators, and its admissible tables are too many to {purpose}. \
             Give it a rule, fewer regulators or thresholds; or list solutions with --limit N, which needs no count"
        ))
    }
}
