//! The variables that stand for a network's parameters, in the order that its diagrams have them.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard};

use itertools::Itertools;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::family::FamilyTables;
use super::order::component_order;
use super::shape::{MAX_NODES, Shape, Shapes, TableDiagram};
use super::ties::Ties;
use crate::base::{Budget, Result, Stop};
use crate::logic::{Diagram, Manager, Var};
use crate::model::{ComponentId, Level, Network, Sketch, Table, widest_call};
use crate::rules::Bound;

/// Up to this many variables, a table's diagram takes about a millisecond whatever its signs.
const SMALL_TABLE: usize = 16;

/// The most arguments of an unknown function whose entries are spelled out.
const MAX_ARGUMENTS: usize = 16;

pub(crate) const TOO_MANY_TO_COUNT: &str = "its possible rules are too many to count";
pub(crate) const TOO_MANY_TO_HOLD: &str = "its possible rules are too many to hold as a set";

/// Maps parameters to the variables of diagrams, and back. Levels are in the order encoding (see `rules::bounds`), and
/// the variables of one table are next to each other.
pub(crate) struct Space {
    network: Arc<Network>,
    order: Vec<ComponentId>,
    /// For each component, its first variable and the shape of its table.
    layouts: Vec<(Var, Shape)>,
    /// For each parameter, the variable of its level 1, and its component.
    parameters: Vec<(Var, ComponentId)>,
    /// For each variable, what it says when true.
    bounds: Vec<Bound>,
    /// For a component with a sketch or a family, the tables that those allow on its own.
    narrowed: FxHashMap<ComponentId, Arc<TableDiagram>>,
    shapes: Mutex<Shapes>,
}

impl Space {
    pub fn new(network: &Arc<Network>, budget: &Budget) -> Result<Arc<Self>> {
        network.require_tables()?;
        if let Some(id) = network.ids().find(|&id| network[id].sketch.iter().any(|it| widest_call(it) > MAX_ARGUMENTS))
        {
            return Err(network.out_of_reach(id, TOO_MANY_TO_HOLD));
        }
        let order = component_order(network);
        let mut layouts = vec![(0, Shape::default()); order.len()];
        let mut parameters = vec![(0, ComponentId::default()); network.parameter_count()];
        let mut bounds = Vec::new();
        for &id in &order {
            layouts[id].0 = bounds.len() as Var;
            let Some(table) = network.table(id) else { continue };
            let (shape, contexts) = Shape::of(table);
            layouts[id].1 = shape;
            for parameter in contexts.into_iter().map(|context| table.parameter(context)) {
                parameters[parameter] = (bounds.len() as Var, id);
                bounds.extend((1..=table.max).map(|level| Bound::new(parameter, level, true)));
            }
        }
        let mut space = Self { order, layouts, parameters, bounds, ..Self::without_variables(network) };
        for table in network.tables().filter(|table| network.is_narrowed(table.component)) {
            let (first, shape) = &space.layouts[table.component];
            let manager = &Manager::new(budget).capped(MAX_NODES);
            let family = FamilyTables { var_of: &|bound| space.var(bound) - first, table, manager };
            let tables = family.within_caps().and_then(|mut tables| {
                if let Some(sketch) = &network[table.component].sketch {
                    let tied = space.tied_tables(&[(table, sketch)], manager)?;
                    tables = tables.and(&manager.import(&tied, |var| var - first, &manager.constant(true))?)?;
                }
                family.with_duals(family.with_enough_regulators(shape.narrow(tables, manager)?)?)
            });
            budget.check()?;
            let tables =
                TableDiagram::new(&tables.map_err(|_| network.out_of_reach(table.component, TOO_MANY_TO_HOLD))?, shape);
            space.narrowed.insert(table.component, tables);
        }
        Ok(Arc::new(space))
    }

    pub fn without_variables(network: &Arc<Network>) -> Self {
        let (order, layouts, parameters, bounds, narrowed, shapes) = Default::default();
        Self { network: network.clone(), order, layouts, parameters, bounds, narrowed, shapes }
    }

    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    /// All components, known ones too, in the order of the variables.
    pub fn order(&self) -> &[ComponentId] {
        &self.order
    }

    /// The tables in the order of their variables.
    pub fn tables(&self) -> impl DoubleEndedIterator<Item = &Table> {
        self.order.iter().filter_map(|&id| self.network.table(id))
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
        self.parameters[bound.parameter].0 + Var::from(bound.level) - 1
    }

    pub fn bound(&self, var: Var, value: bool) -> Bound {
        Bound { at_least: value, ..self.bounds[var as usize] }
    }

    /// The component whose parameter `bound` is about.
    pub fn owner(&self, bound: Bound) -> ComponentId {
        self.parameters[bound.parameter].1
    }

    /// The tables in which the variables of `literals` that are true are so, and no other is.
    pub fn tables_along(&self, literals: &[(Var, bool)]) -> Vec<Level> {
        let mut tables = vec![0; self.network().parameter_count()];
        for &(var, _) in literals.iter().filter(|(_, value)| *value) {
            let bound = self.bound(var, true);
            tables[bound.parameter] = bound.level.max(tables[bound.parameter]);
        }
        tables
    }

    /// Whether the diagram of the component's admissible tables is already built, or is very cheap to build.
    pub fn is_small(&self, table: &Table) -> bool {
        Self::is_small_in(&self.network, table)
    }

    /// As [`Self::is_small`], before there is a space.
    pub fn is_small_in(network: &Network, table: &Table) -> bool {
        network.is_narrowed(table.component)
            || table.context_count() * usize::from(table.max) <= SMALL_TABLE * usize::from(table.max.min(3))
    }

    /// The number of admissible tables of one component.
    pub fn table_count(&self, table: &Table, budget: &Budget) -> Result<BigUint> {
        if let Some(tables) = self.narrowed.get(&table.component) {
            return Ok(tables.count());
        }
        let count = self.shapes().count(&self.layouts[table.component].1, budget)?;
        count.ok_or_else(|| self.network.out_of_reach(table.component, TOO_MANY_TO_COUNT))
    }

    /// The admissible tables of one component, over variables counted from its first.
    pub fn table_diagram(&self, table: &Table, budget: &Budget) -> Result<Arc<TableDiagram>> {
        if let Some(tables) = self.narrowed.get(&table.component) {
            return Ok(tables.clone());
        }
        let diagram = self.shapes().diagram(&self.layouts[table.component].1, budget)?;
        diagram.ok_or_else(|| self.network.out_of_reach(table.component, TOO_MANY_TO_HOLD))
    }

    /// The tables of `group` that some choice of the functions gives. To keep the diagram small on the way, each
    /// entry's variable stands just before the first parameter that reads it.
    pub(super) fn tied_tables(&self, group: &[(&Table, &Sketch)], manager: &Manager) -> Result<Diagram, Stop> {
        let mut ties = Ties::new(self.network());
        let mut parts = Vec::new();
        let mut inward = FxHashMap::<Bound, Var>::default();
        let mut outward = Vec::new();
        for &(table, sketch) in group.iter().sorted_by_key(|(table, _)| self.vars(table).start) {
            for var in self.vars(table) {
                let bound = self.bound(var, true);
                let tie = ties.tie(table, sketch, bound);
                let mut place = |bound, outer| {
                    inward.entry(bound).or_insert_with(|| {
                        outward.push(outer);
                        outward.len() as Var - 1
                    });
                };
                tie.for_each_atom(&mut |&atom| {
                    if atom != bound {
                        place(atom, None)
                    }
                });
                place(bound, Some(var));
                parts.push(tie.to_bdd(manager, &|atom| manager.literal(inward[atom], true))?);
            }
        }
        let entries = manager.var_set((0..).zip(&outward).filter(|(_, outer)| outer.is_none()).map(|(var, _)| var));
        let tables = manager.all(parts)?.and_exists(&manager.constant(true), &entries)?;
        Ok(tables.export(|var| outward[var as usize].unwrap_or(Var::MAX)))
    }

    fn shapes(&self) -> MutexGuard<'_, Shapes> {
        self.shapes.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }
}
