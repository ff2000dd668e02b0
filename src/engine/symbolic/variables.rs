//! The variables of states and parameters in one diagram: each component's level, then its table.
//! Levels are in the order encoding, so a step flips one variable. Each variable of the present state is followed by
//! its copies, which hold other states: two for the work at hand, and one for each named state.

use std::ops::Range;

use itertools::Itertools;

use crate::base::{Budget, Result};
use crate::logic::{Bdd, Manager, Var, VarSet};
use crate::model::{ComponentId, Level, Network};
use crate::rules::Bound;
use crate::semantics::State;
use crate::sets::Solutions;

pub(super) const PRESENT: usize = 0;
/// The next state of a synchronous step, the components that are on their way in a leap, or the lowest corner of a
/// trap space.
pub(super) const OTHER: usize = 1;
/// The highest corner of a trap space.
pub(super) const UPPER: usize = 2;
pub(super) const FIRST_NAMED: usize = 3;

pub(super) struct Variables {
    pub manager: Manager,
    pub budget: Budget,
    /// The parametrisations in question.
    pub candidates: Bdd,
    /// The variables of the present state.
    pub of_states: VarSet,
    pub copies: usize,
    within: Solutions,
    /// For each component, the variable of its level 1.
    levels: Vec<Var>,
    /// For each variable of a set of solutions, its number here.
    from_set_var: Vec<Var>,
    /// For each variable here, its number in a set of solutions; `Var::MAX` if it stands for a level.
    to_set_var: Vec<Var>,
}

impl Variables {
    /// Lays out the variables for a search whose steps read the tables of `components`, and no others.
    pub fn new(within: &Solutions, components: impl Iterator<Item = ComponentId>, budget: &Budget) -> Result<Self> {
        Self::with_copies(1, within, components, budget)
    }

    pub fn with_copies(
        copies: usize,
        within: &Solutions,
        components: impl Iterator<Item = ComponentId>,
        budget: &Budget,
    ) -> Result<Self> {
        let within = within.involving(components, budget)?;
        let space = within.space();
        let manager = Manager::new(budget);
        let mut levels = vec![0; space.order().len()];
        let mut from_set_var = Vec::new();
        let mut to_set_var = Vec::new();
        for &id in space.order() {
            levels[id] = to_set_var.len() as Var;
            to_set_var.extend((0..usize::from(space.network()[id].max) * copies).map(|_| Var::MAX));
            for var in space.network().table(id).into_iter().flat_map(|table| space.vars(table)) {
                from_set_var.push(to_set_var.len() as Var);
                to_set_var.push(var);
            }
        }
        let of_states = manager.var_set(
            (0..).zip(&to_set_var).filter(|(_, outer)| **outer == Var::MAX).map(|(var, _)| var).step_by(copies),
        );
        let candidates = manager.import(within.diagram(), |var| from_set_var[var as usize], &manager.constant(true))?;
        Ok(Self {
            manager,
            budget: budget.clone(),
            candidates,
            of_states,
            copies,
            within,
            levels,
            from_set_var,
            to_set_var,
        })
    }

    pub fn network(&self) -> &Network {
        self.within.space().network()
    }

    pub fn order(&self) -> &[ComponentId] {
        self.within.space().order()
    }

    /// A subset of the candidates, as solutions.
    pub fn solutions(&self, parametrisations: &Bdd) -> Solutions {
        self.within.narrowed_to(parametrisations.export(|var| self.to_set_var[var as usize]))
    }

    /// The variable that says that `id` is at `level` or above.
    pub fn threshold(&self, id: ComponentId, level: Level) -> Var {
        self.levels[id] + (Var::from(level) - 1) * self.copies as Var
    }

    /// The variables of `components` in one copy.
    pub fn vars(&self, copy: usize, components: impl Iterator<Item = ComponentId>) -> impl Iterator<Item = Var> {
        components
            .flat_map(move |id| (1..=self.network()[id].max).map(move |level| self.threshold(id, level) + copy as Var))
    }

    /// `set` with these copies free to be any state.
    pub fn without(&self, copies: Range<usize>, set: &Bdd) -> Result<Bdd> {
        let vars = self.manager.var_set(copies.flat_map(|copy| self.vars(copy, self.network().ids())));
        Ok(set.and_exists(&self.manager.constant(true), &vars)?)
    }

    /// Says that each of `components` is no higher in the copy `low` than in the copy `high`.
    pub fn at_most(&self, low: usize, high: usize, components: impl Iterator<Item = ComponentId>) -> Result<Bdd> {
        let above = |var: Var| self.manager.cube(vec![(var + low as Var, true), (var + high as Var, false)]);
        Ok(self.manager.any(self.vars(PRESENT, components).sorted().map(above).try_collect()?)?.not()?)
    }

    /// Says that two copies agree on `components`.
    pub fn same(&self, one: usize, other: usize, components: impl Iterator<Item = ComponentId> + Clone) -> Result<Bdd> {
        Ok(self.at_most(one, other, components.clone())?.and(&self.at_most(other, one, components)?)?)
    }

    /// Narrows `set`, which is not empty, to its lowest state in one copy, and gives that state.
    pub fn settle(&self, copy: usize, set: &mut Bdd) -> Result<State> {
        let mut state = vec![0; self.levels.len()];
        for &id in self.order() {
            for var in self.vars(copy, [id].into_iter()) {
                let low = set.and(&self.manager.literal(var, false)?)?;
                if low.is_false() { state[id] += 1 } else { *set = low }
            }
        }
        Ok(state)
    }

    /// The lowest state that `set`, which is not empty, has under any candidate.
    pub fn lowest_state(&self, set: &Bdd) -> Result<Bdd> {
        let state = self.settle(PRESENT, &mut set.clone())?;
        self.states(self.network().ids().map(|id| (id, (state[id], state[id]))))
    }

    /// Each state that `set` has under some candidate, unless they are more than `limit`.
    pub fn each_state(&self, set: &Bdd, limit: usize) -> Result<Option<Vec<Bdd>>> {
        let mut left = set.clone();
        let mut states = Vec::new();
        while !left.is_false() && states.len() < limit {
            states.push(self.lowest_state(&left)?);
            left = left.minus(&states[states.len() - 1])?;
        }
        Ok(left.is_false().then_some(states))
    }

    /// The states in which `id` is from `lowest` to `highest`. Only the two ends are tested, so the result must be used
    /// within [`Self::states`], which rules out the assignments that stand for no level.
    pub fn between(&self, id: ComponentId, lowest: Level, highest: Level) -> Result<Bdd> {
        let above = (lowest > 0).then(|| (self.threshold(id, lowest), true));
        let below = (highest < self.network()[id].max).then(|| (self.threshold(id, highest + 1), false));
        Ok(self.manager.cube(above.into_iter().chain(below).collect())?)
    }

    /// The states that have each of the given components at a level in its range.
    pub fn states(&self, ranges: impl Iterator<Item = (ComponentId, (Level, Level))>) -> Result<Bdd> {
        self.states_of(PRESENT, ranges)
    }

    pub fn states_of(&self, copy: usize, ranges: impl Iterator<Item = (ComponentId, (Level, Level))>) -> Result<Bdd> {
        let mut settled = Vec::new();
        let mut parts = Vec::new();
        for (id, (lowest, highest)) in ranges {
            for level in 1..=self.network()[id].max {
                let var = self.threshold(id, level) + copy as Var;
                if level <= lowest || level > highest {
                    settled.push((var, level <= lowest));
                } else if level < highest {
                    parts.push(self.manager.cube(vec![(var, false), (var + self.copies as Var, true)])?.not()?);
                }
            }
        }
        Ok(self.manager.cube(settled)?.and(&self.manager.all(parts)?)?)
    }

    pub fn bound(&self, bound: Bound) -> Result<Bdd> {
        Ok(self.manager.literal(self.from_set_var[self.within.space().var(bound) as usize], bound.at_least)?)
    }

    /// The admissible tables of `id`, or everything if the candidates do not involve it. Intersecting a condition with
    /// these loses no candidate, and makes its diagram far smaller.
    pub fn admissible(&self, id: ComponentId) -> Result<Bdd> {
        let space = self.within.space();
        let everything = self.manager.constant(true);
        let Some(table) = self.network().table(id).filter(|_| self.within.involves(id)) else { return Ok(everything) };
        let first = self.from_set_var[space.vars(table).start as usize];
        Ok(self.manager.import(&space.table_diagram(table, &self.budget)?.diagram, |var| var + first, &everything)?)
    }
}
