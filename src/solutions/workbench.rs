//! A set of parametrisations loaded into a manager, to compute with.

use std::sync::Arc;

use super::{Solutions, Space};
use crate::bdd::{Bdd, Manager};
use crate::budget::Budget;
use crate::error::Result;
use crate::model::{ComponentId, Formula};
use crate::semantics::Bound;

pub(crate) struct Workbench {
    space: Arc<Space>,
    budget: Budget,
    pub manager: Manager,
    pub set: Bdd,
    pub(super) involved: Vec<bool>,
}

impl Workbench {
    pub fn new(solutions: &Solutions, budget: &Budget) -> Result<Self> {
        let manager = Manager::new(budget);
        let set = manager.load(&solutions.diagram)?;
        Ok(Self {
            space: solutions.space.clone(),
            budget: budget.clone(),
            manager,
            set,
            involved: solutions.involved.clone(),
        })
    }

    /// Brings the admissibility of `components` into [`Self::set`] and into `subsets` of it.
    pub fn involve(
        &mut self,
        components: impl IntoIterator<Item = ComponentId>,
        subsets: &mut [&mut Bdd],
    ) -> Result<()> {
        let mut involved = self.involved.clone();
        components.into_iter().for_each(|id| involved[id] = self.space.model().table(id).is_some());
        let added = self.admissible(|id| involved[id] && !self.involved[id])?;
        // Nothing changes before all has succeeded, so that a stopped run still holds true sets.
        let narrowed: Vec<_> = subsets.iter().map(|subset| subset.and(&added)).collect::<Result<_, _>>()?;
        (self.set, self.involved) = (self.set.and(&added)?, involved);
        subsets.iter_mut().zip(narrowed).for_each(|(subset, narrowed)| **subset = narrowed);
        Ok(())
    }

    pub(super) fn admissible(&self, chosen: impl Fn(ComponentId) -> bool) -> Result<Bdd> {
        let mut tail = self.manager.constant(true);
        for table in self.space.tables().rev().filter(|table| chosen(table.component)) {
            let (first, tables) = (self.space.vars(table).start, self.space.table_diagram(table, &self.budget)?);
            tail = self.manager.import(&tables.diagram, |var| var + first, &tail)?;
        }
        Ok(tail)
    }

    pub fn cube(&self, bounds: &[Bound]) -> Result<Bdd> {
        Ok(self.manager.cube(bounds.iter().map(|&bound| (self.space.var(bound), bound.at_least)).collect())?)
    }

    /// The part of `set` in which `formula` holds. Working inside the set keeps the steps between small.
    pub(super) fn satisfying(&self, set: &Bdd, formula: &Formula<Bound>) -> Result<Bdd> {
        match formula {
            Formula::And(parts) => parts.iter().try_fold(set.clone(), |set, part| self.satisfying(&set, part)),
            _ => Ok(set.and(&formula.to_bdd(&self.manager, &|&bound| self.cube(&[bound]))?)?),
        }
    }

    /// `subset`, which must lie in [`Self::set`], as a finished set.
    pub fn finish(&self, subset: &Bdd) -> Solutions {
        Solutions { space: self.space.clone(), diagram: Arc::new(subset.freeze()), involved: self.involved.clone() }
    }
}
