//! New sets from old ones.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Solutions;
use crate::base::{Budget, Result};
use crate::logic::{Bdd, Diagram, Formula, Manager};
use crate::model::ComponentId;
use crate::rules::{Bound, ParameterBox};

/// The union of fewer boxes takes too few steps for a projection to pay.
const WORTH_PROJECTING: usize = 25;

impl Solutions {
    /// The same set, with `components` involved as well.
    pub(crate) fn involving(&self, components: impl IntoIterator<Item = ComponentId>, budget: &Budget) -> Result<Self> {
        let mut set = self.clone();
        for id in components {
            set.involved[id] = self.space.network().table(id).is_some();
        }
        if set.involved != self.involved {
            let added = self.admissible_tables(|id| set.involved[id] && !self.involved[id], budget)?;
            set.diagram = Arc::new(self.diagram.and(&added, budget)?);
        }
        Ok(set)
    }

    /// The diagram that says that each `chosen` component has an admissible table.
    fn admissible_tables(&self, chosen: impl Fn(ComponentId) -> bool, budget: &Budget) -> Result<Diagram> {
        let tables = self.space.tables().rev().filter(|table| chosen(table.component));
        let parts: Vec<_> = tables
            .map(|table| Ok((self.space.vars(table).start, self.space.table_diagram(table, budget)?)))
            .collect::<Result<_>>()?;
        Ok(Diagram::stacked(parts.iter().map(|(first, tables)| (*first, &tables.diagram))))
    }

    pub(crate) fn and(&self, other: &Self, budget: &Budget) -> Result<Self> {
        let involved = self.involved.iter().zip(&other.involved).map(|(ours, theirs)| ours | theirs).collect();
        Ok(Self { involved, ..self.narrowed_to(self.diagram.and(&other.diagram, budget)?) })
    }

    pub(crate) fn minus(&self, other: &Self, budget: &Budget) -> Result<Self> {
        let ours = self.involving(other.involved_components(), budget)?;
        Ok(ours.narrowed_to(ours.diagram.minus(&other.diagram, budget)?))
    }

    pub(crate) fn or(&self, other: &Self, budget: &Budget) -> Result<Self> {
        let ours = self.involving(other.involved_components(), budget)?;
        let theirs = other.involving(self.involved_components(), budget)?;
        Ok(Self { diagram: Arc::new(ours.diagram.or(&theirs.diagram, budget)?), ..ours })
    }

    /// The part of the set that is in one of `boxes`.
    pub(crate) fn in_boxes(&self, boxes: &[ParameterBox], threads: usize, budget: &Budget) -> Result<Self> {
        let mut involved = vec![false; self.involved.len()];
        let mut is_named = vec![false; self.space.var_count() as usize];
        for &bound in boxes.iter().flat_map(|cube| cube.iter()) {
            involved[self.space.owner(bound)] = true;
            is_named[self.space.var(bound) as usize] = true;
        }
        let literals =
            |cube: &ParameterBox| cube.iter().map(|&bound| (self.space.var(bound), bound.at_least)).collect();
        let cubes = boxes.iter().map(literals).collect();
        let admissible = self.admissible_tables(|id| involved[id], budget)?;
        let diagram = if boxes.len() < WORTH_PROJECTING {
            admissible.in_any(cubes, threads, budget)?
        } else {
            // The parameters that no box names would be carried through every step of the union, so they come last.
            let manager = Manager::new(budget);
            let unnamed = manager.var_set((0..).zip(is_named).filter(|(_, is_named)| !is_named).map(|(var, _)| var));
            let projected = manager.load(&admissible)?.and_exists(&manager.constant(true), &unnamed)?.freeze();
            projected.in_any(cubes, threads, budget)?.and(&admissible, budget)?
        };
        self.and(&Self { space: self.space.clone(), diagram: Arc::new(diagram), involved }, budget)
    }

    pub(crate) fn inside(&self, cube: &ParameterBox, budget: &Budget) -> Result<Self> {
        self.in_boxes(std::slice::from_ref(cube), 1, budget)
    }

    /// The least cost of a member, and all members within `slack` of it. A member's cost is the total weight of the
    /// sets in `wanted` that it is not in.
    pub(crate) fn cheapest(&self, wanted: &[(&Self, u64)], slack: u64, budget: &Budget) -> Result<(Option<u64>, Self)> {
        // A greedy choice gives a cost that the best cannot exceed, so dearer members are dropped early.
        let mut greedy = self.clone();
        let mut ceiling = slack;
        for (set, weight) in wanted {
            match greedy.and(set, budget)? {
                both if both.is_empty() => ceiling += weight,
                both => greedy = both,
            }
        }
        let mut by_cost = BTreeMap::from([(0, self.clone())]);
        for (set, weight) in wanted {
            for (cost, so_far) in std::mem::take(&mut by_cost) {
                for (cost, part) in [(cost, so_far.and(set, budget)?), (cost + weight, so_far.minus(set, budget)?)] {
                    if cost <= ceiling && !part.is_empty() {
                        let joined = by_cost.get(&cost).map_or(Ok(part.clone()), |other| part.or(other, budget))?;
                        by_cost.insert(cost, joined);
                    }
                }
            }
        }
        let Some((least, best)) = by_cost.pop_first().filter(|(_, set)| !set.is_empty()) else {
            return Ok((None, self.clone()));
        };
        Ok((Some(least), by_cost.range(..=least + slack).try_fold(best, |best, (_, dearer)| best.or(dearer, budget))?))
    }

    /// The members whose rules depend on the fewest influences.
    pub(crate) fn with_fewest_influences(&self, budget: &Budget) -> Result<Self> {
        let everything = Self {
            diagram: Arc::new(Diagram::constant(true)),
            involved: vec![false; self.involved.len()],
            ..self.clone()
        };
        let mut ignoring = Vec::new();
        for table in self.space.tables() {
            for regulator in table.regulators.iter().filter(|regulator| !regulator.observable) {
                let reaches = |context, level| Formula::Atom(Bound::new(table.parameter(context), level, true));
                let same = |((low, high), level)| reaches(low, level).xor(reaches(high, level)).negated();
                let pairs = itertools::iproduct!(table.neighbours(regulator), 1..=table.max);
                ignoring.push(everything.such_that(&Formula::all(pairs.map(same)), budget)?);
            }
        }
        Ok(self.cheapest(&ignoring.iter().map(|set| (set, 1)).collect::<Vec<_>>(), 0, budget)?.1)
    }

    /// The part of the set in which `formula` holds.
    pub(crate) fn such_that(&self, formula: &Formula<Bound>, budget: &Budget) -> Result<Self> {
        let mut named = Vec::new();
        formula.for_each_atom(&mut |bound| named.push(self.space.owner(*bound)));
        let set = self.involving(named, budget)?;
        let manager = Manager::new(budget);
        Ok(set.narrowed_to(self.satisfying(manager.load(&set.diagram)?, formula, &manager)?.freeze()))
    }

    /// The members of `set` in which `formula` holds. A conjunction is applied one operand at a time, which keeps the
    /// intermediate diagrams small.
    fn satisfying(&self, set: Bdd, formula: &Formula<Bound>, manager: &Manager) -> Result<Bdd> {
        let literal = |&bound: &Bound| manager.literal(self.space.var(bound), bound.at_least);
        match formula {
            Formula::And(parts) => parts.iter().try_fold(set, |set, part| self.satisfying(set, part, manager)),
            _ => Ok(set.and(&formula.to_bdd(manager, &literal)?)?),
        }
    }
}
