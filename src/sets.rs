//! Sets of admissible parametrisations, as decision diagrams.
//!
//! A set's diagram speaks only of its *involved* components. The table of any other component is *free*: each of its
//! admissible values goes with every member. Free tables are counted and listed apart. That keeps the diagram small,
//! and allows a count even where a component has too many tables for any diagram.

mod chances;
mod family;
mod listing;
mod operations;
mod order;
mod packed;
mod profile;
mod shape;
mod space;
#[cfg(test)]
mod tests;
mod ties;

use std::sync::Arc;

use num_bigint::BigUint;

pub(crate) use self::chances::{LEAST_COMMON, MOST_COMMON};
pub(crate) use self::family::MOST_CONTEXTS_IN_FAMILY;
pub(crate) use self::listing::{Listing, Sampler};
pub(crate) use self::packed::Packed;
#[cfg(test)]
pub(crate) use self::profile::Role;
pub(crate) use self::profile::TableProfile;
pub(crate) use self::shape::Shapes;
pub(crate) use self::space::{Space, TOO_MANY_TO_COUNT, TOO_MANY_TO_HOLD};
pub(crate) use self::ties::Ties;
use crate::base::{Budget, Result};
use crate::logic::{Diagram, Manager, Var};
use crate::model::{ComponentId, Level, Network, Table};
use crate::rules::{Bounds, ParameterBox};
use crate::semantics::TableValues;

/// A set of admissible parametrisations of one model.
#[derive(Clone)]
pub struct Solutions {
    space: Arc<Space>,
    /// It names only variables of the involved components, and is true only where their tables are admissible.
    diagram: Arc<Diagram>,
    /// For each component, whether it is involved.
    involved: Vec<bool>,
}

impl Solutions {
    /// Whether the set has no parametrisation.
    pub fn is_empty(&self) -> bool {
        // Signs and observability alone always leave a component some table.
        self.diagram.is_false()
    }

    /// The exact number of parametrisations.
    ///
    /// Fails with [`Error::OutOfReach`](crate::Error::OutOfReach) if a component has too many tables to count.
    pub fn count(&self, budget: &Budget) -> Result<BigUint> {
        if self.is_empty() {
            return Ok(BigUint::ZERO);
        }
        let mut count = self.diagram.count(self.ranks());
        for table in self.free_tables() {
            count *= self.space.table_count(table, budget)?;
        }
        Ok(count)
    }

    /// The number of members, as far as the involved tables and those of `components` tell them apart. `None` if one of
    /// the latter is large.
    pub(crate) fn count_involving(
        &self,
        components: impl Iterator<Item = ComponentId>,
        budget: &Budget,
    ) -> Option<BigUint> {
        let mut added = components.filter(|&id| !self.involved[id]).filter_map(|id| self.space.network().table(id));
        added.try_fold(self.diagram.count(self.ranks()), |count, table| {
            Some(count * self.space.is_small(table).then(|| self.space.table_count(table, budget))?.ok()?)
        })
    }

    /// All admissible parametrisations. Components with a sketch or a family are involved from the start, since the
    /// solvers are given neither, and learn of them only by proposing something outside the set.
    pub(crate) fn admissible(network: &Arc<Network>, budget: &Budget) -> Result<Self> {
        let space = Space::new(network, budget)?;
        let involved = vec![false; network.components.len()];
        let all = Self { space, diagram: Arc::new(Diagram::constant(true)), involved };
        let mut set = all.involving(network.ids().filter(|&id| network.is_narrowed(id)), budget)?;
        for group in network.sketch_groups().iter().filter(|group| group.len() > 1) {
            set = set.narrowed_to(set.diagram.and(&set.space.tied_tables(group, &Manager::new(budget))?, budget)?);
        }
        Ok(set)
    }

    /// The empty set, made without laying out the network's variables. It cannot be combined with other sets.
    pub(crate) fn none(network: &Arc<Network>) -> Self {
        Self {
            space: Arc::new(Space::without_variables(network)),
            diagram: Arc::new(Diagram::constant(false)),
            involved: Vec::new(),
        }
    }

    pub(crate) fn emptied(&self) -> Self {
        Self { diagram: Arc::new(Diagram::constant(false)), ..self.clone() }
    }

    pub(crate) fn space(&self) -> &Arc<Space> {
        &self.space
    }

    pub(crate) fn diagram(&self) -> &Diagram {
        &self.diagram
    }

    pub(crate) fn involves(&self, id: ComponentId) -> bool {
        self.involved[id]
    }

    fn free_tables(&self) -> impl Iterator<Item = &Table> {
        self.space.tables().filter(|table| !self.involved[table.component])
    }

    /// Gives the number of involved variables before a variable, or their total for `Var::MAX`, as counting needs it.
    fn ranks(&self) -> impl Fn(Var) -> u32 + use<> {
        let mut ranks = vec![0];
        for table in self.space.tables() {
            let step = u32::from(self.involved[table.component]);
            for _ in self.space.vars(table) {
                ranks.push(ranks[ranks.len() - 1] + step);
            }
        }
        move |var| ranks[(var as usize).min(ranks.len() - 1)]
    }

    /// The set with `diagram` in place of its own, of which it must be a subset.
    pub(crate) fn narrowed_to(&self, diagram: Diagram) -> Self {
        Self { diagram: Arc::new(diagram), ..self.clone() }
    }

    /// Whether `parameters`, which must be admissible, are a member.
    pub(crate) fn contains(&self, parameters: &[Level]) -> bool {
        self.may_meet(&Bounds::exactly(parameters))
    }

    fn involved_components(&self) -> impl Iterator<Item = ComponentId> {
        self.space.network().ids().filter(|&id| self.involved[id])
    }

    /// `None` if some member agrees with `parameters` on `tables`. Otherwise a large box that holds `parameters` and no
    /// member, for a solver to avoid.
    pub(crate) fn refute(&self, parameters: &[Level], tables: &[&Table]) -> Option<ParameterBox> {
        let mut given = vec![None; self.space.var_count() as usize];
        for var in tables.iter().filter(|table| self.involved[table.component]).flat_map(|table| self.space.vars(table))
        {
            given[var as usize] = Some(self.space.bound(var, true).holds(parameters));
        }
        let literals = self.diagram.refute(|var| given[var as usize])?;
        Some(literals.into_iter().map(|(var, value)| self.space.bound(var, value)).collect())
    }

    /// Whether some member may lie within `bounds`. Free tables are not looked at, so only a `false` is certain.
    pub(crate) fn may_meet(&self, bounds: &Bounds) -> bool {
        self.diagram
            .is_satisfiable(|var| [false, true].into_iter().find(|&value| bounds.implies(self.space.bound(var, value))))
    }

    /// A lower and an upper bound on each parameter over the set, which must not be empty. They are the tightest
    /// bounds, except on a large free table, where they may be wider.
    pub(crate) fn bounds(&self, budget: &Budget) -> Result<Bounds> {
        let mut bounds = Bounds::widest(self.space.network());
        let mut narrow = |first: Var, possible: &[[bool; 2]]| {
            for (var, &[can_fail, can_hold]) in (first..).zip(possible) {
                if can_fail != can_hold {
                    bounds.narrow(self.space.bound(var, can_hold));
                }
            }
        };
        narrow(0, &self.diagram.possible_values(self.space.var_count()));
        let (small, large): (Vec<_>, Vec<_>) = self.free_tables().partition(|table| self.space.is_small(table));
        for table in small {
            narrow(self.space.vars(table).start, &self.space.table_diagram(table, budget)?.possible_values);
        }
        for table in large {
            bounds.close(table);
        }
        Ok(bounds)
    }

    /// One member, if there is any. A large free table is left at 0, so it may not be admissible.
    pub(crate) fn example(&self, budget: &Budget) -> Result<Option<TableValues>> {
        let mut set = self.clone();
        for table in self.free_tables().filter(|table| !self.space.is_small(table)) {
            set.involved[table.component] = true;
        }
        Ok(Listing::new(&set, budget)?.advance().map(<[Level]>::to_vec))
    }
}
