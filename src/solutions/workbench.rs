//! A set of parametrisations loaded into a manager, to compute with.

use std::sync::Arc;

use itertools::Itertools;

use super::{Solutions, Space, ties};
use crate::bdd::{Bdd, Manager};
use crate::budget::Budget;
use crate::error::Result;
use crate::model::{ComponentId, Formula, Sketch, Table};
use crate::semantics::Bound;

pub(super) struct Workbench {
    space: Arc<Space>,
    budget: Budget,
    manager: Manager,
    pub set: Bdd,
    involved: Vec<bool>,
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

    /// Brings the admissibility of `components` into [`Self::set`].
    pub fn involve(&mut self, components: impl IntoIterator<Item = ComponentId>) -> Result<()> {
        let mut involved = self.involved.clone();
        components.into_iter().for_each(|id| involved[id] = self.space.model().table(id).is_some());
        self.set = self.set.and(&self.admissible(|id| involved[id] && !self.involved[id])?)?;
        self.involved = involved;
        Ok(())
    }

    /// Keeps the parametrisations in which the sketches of `group` agree on the functions that they share.
    pub fn tie(&mut self, group: &[(&Table, &Sketch)]) -> Result<()> {
        self.set = self.set.and(&self.manager.load(&ties::diagram(&self.space, group, &self.manager)?)?)?;
        Ok(())
    }

    /// Loads another set, which involves nothing that this one does not.
    pub fn load(&self, other: &Solutions) -> Result<Bdd> {
        let missing = self.admissible(|id| self.involved[id] && !other.involved[id])?;
        Ok(self.manager.load(&other.diagram)?.and(&missing)?)
    }

    fn admissible(&self, chosen: impl Fn(ComponentId) -> bool) -> Result<Bdd> {
        let mut tail = self.manager.constant(true);
        for table in self.space.tables().rev().filter(|table| chosen(table.component)) {
            let (first, tables) = (self.space.vars(table).start, self.space.table_diagram(table, &self.budget)?);
            tail = self.manager.import(&tables.diagram, |var| var + first, &tail)?;
        }
        Ok(tail)
    }

    /// The part of [`Self::set`] that is in one of `boxes`, whose components this involves.
    pub fn in_boxes(&mut self, boxes: &[Vec<Bound>]) -> Result<Bdd> {
        // A union of many boxes is far smaller among admissible tables, and one of a few is smaller without.
        const FEW: usize = 12;
        let mut named = vec![false; self.involved.len()];
        boxes.iter().flatten().for_each(|&bound| named[self.space.owner(bound)] = true);
        self.involve(self.space.model().ids().filter(|&id| named[id]))?;
        let admissible = if boxes.len() > FEW { self.admissible(|id| named[id])? } else { self.set.clone() };
        let cube = |bounds: &Vec<Bound>| {
            self.manager.cube(bounds.iter().map(|&bound| (self.space.var(bound), bound.at_least)).collect())
        };
        let union = |few: &[Vec<Bound>]| self.manager.any(few.iter().map(cube).try_collect()?)?.and(&admissible);
        Ok(self.manager.any(boxes.chunks(FEW).map(union).try_collect()?)?.and(&self.set)?)
    }

    /// The part of `set` in which `formula` holds. Working inside the set keeps the steps between small.
    pub fn satisfying(&self, set: &Bdd, formula: &Formula<Bound>) -> Result<Bdd> {
        match formula {
            Formula::And(parts) => parts.iter().try_fold(set.clone(), |set, part| self.satisfying(&set, part)),
            _ => {
                Ok(set
                    .and(&formula.to_bdd(&self.manager, &|&bound| {
                        self.manager.literal(self.space.var(bound), bound.at_least)
                    })?)?)
            }
        }
    }

    /// `subset`, which must lie in [`Self::set`], as a finished set.
    pub fn finish(&self, subset: &Bdd) -> Solutions {
        Solutions { space: self.space.clone(), diagram: Arc::new(subset.freeze()), involved: self.involved.clone() }
    }
}
