//! The whole graph of states under all candidates at once, as diagrams and with any update.

use itertools::Itertools;

use super::coloured::ColouredGraph;
use super::graph::{Direction, Flip, meeting};
use super::leaps::Leaps;
use super::reach::saturate;
use super::unreduced::Reader;
use super::variables::{OTHER, PRESENT, Variables};
use crate::base::{Budget, Result};
use crate::logic::{Bdd, Formula, Var, VarSet};
use crate::model::{ComponentId, StateTest, Update};
use crate::question::Scenario;

/// Its sets are of *coloured states*: a state, and a candidate together with a choice of the named states.
pub(super) struct System<'a> {
    pub variables: &'a Variables,
    pub reader: Reader<'a>,
    /// Every coloured state. Complements are taken within this set.
    pub all: Bdd,
    steps: Steps,
}

enum Steps {
    Asynchronous(Vec<Flip>),
    Synchronous {
        /// For each variable of the next state, how it follows from the present one.
        relations: Vec<(Bdd, VarSet)>,
        /// Says that the next state is the present one, which serves to rename the one into the other.
        same: Bdd,
        next: VarSet,
    },
    MostPermissive(Leaps),
}

impl<'a> System<'a> {
    pub fn new(
        variables: &'a Variables,
        scenario: &'a Scenario,
        components: &'a [ComponentId],
        candidates: &Bdd,
    ) -> Result<Self> {
        let reader = Reader::new(variables, scenario, components)?;
        let manager = &variables.manager;
        let ids = components.iter().copied();
        let steps = match scenario.update {
            Update::Synchronous => {
                let mut relations = Vec::new();
                for &id in variables.order().iter().rev() {
                    for (at, var) in variables.vars(PRESENT, [id].into_iter()).enumerate() {
                        let flipped = |high| manager.cube(vec![(var, high), (var + OTHER as Var, !high)]);
                        let differs = flipped(true)?.or(&flipped(false)?)?;
                        let never = manager.constant(false);
                        let enabled = reader.enabled[id].get(at).unwrap_or(&never);
                        let relation = differs.and(enabled)?.or(&differs.or(enabled)?.not()?)?;
                        relations.push((relation, manager.var_set([var + OTHER as Var])));
                    }
                }
                let same = variables.same(PRESENT, OTHER, ids.clone())?;
                let next = manager.var_set(variables.vars(OTHER, ids));
                Steps::Synchronous { relations, same, next }
            }
            Update::MostPermissive => Steps::MostPermissive(Leaps::new(variables, &reader)?),
            Update::Asynchronous => Steps::Asynchronous(reader.flips(&manager.constant(false))?),
        };
        Ok(Self { variables, all: reader.states()?.and(candidates)?, reader, steps })
    }

    /// The steps, if the update is asynchronous.
    pub fn flips(&self) -> Option<&[Flip]> {
        if let Steps::Asynchronous(flips) = &self.steps { Some(flips) } else { None }
    }
}

impl ColouredGraph for System<'_> {
    type Set = Bdd;

    fn budget(&self) -> &Budget {
        &self.variables.budget
    }

    fn all(&self) -> &Bdd {
        &self.all
    }

    fn none(&self) -> Bdd {
        self.variables.manager.constant(false)
    }

    fn having(&self, set: &Bdd, formula: &Formula<StateTest>) -> Result<Bdd> {
        meeting(set, &self.reader.conjuncts(formula)?)
    }

    fn colours(&self, set: &Bdd) -> Result<Bdd> {
        Ok(set.and_exists(&self.variables.manager.constant(true), &self.variables.of_states)?)
    }

    fn one_each(&self, set: &Bdd) -> Result<Bdd> {
        let variables = self.variables;
        let mut set = set.clone();
        for var in variables.vars(PRESENT, variables.order().iter().copied()).collect_vec() {
            let high = variables.manager.literal(var, true)?;
            set = set.minus(&self.colours(&set.minus(&high)?)?.and(&high)?)?;
        }
        Ok(set)
    }

    fn some_next(&self, set: &Bdd) -> Result<Bdd> {
        match &self.steps {
            Steps::Asynchronous(flips) => flips
                .iter()
                .try_fold(self.steady(set)?, |found, flip| Ok(found.or(&flip.image(set, Direction::Backward)?)?)),
            Steps::Synchronous { relations, same, .. } => {
                let next = set.and_exists(same, &self.variables.of_states)?;
                Ok(relations
                    .iter()
                    .try_fold(next, |set, (relation, var)| set.and_exists(relation, var))?
                    .and(&self.all)?)
            }
            Steps::MostPermissive(leaps) => leaps.closure(set, Direction::Backward),
        }
    }

    fn some_until(&self, before: &Bdd, mut reached: Bdd) -> Result<Bdd> {
        let flips = match &self.steps {
            Steps::Asynchronous(flips) => flips,
            Steps::Synchronous { .. } => return grown(reached, |new| Ok(self.some_next(new)?.and(before)?)),
            // Two leaps in a row are one.
            Steps::MostPermissive(_) => return Ok(self.some_next(&reached)?.and(before)?.or(&reached)?),
        };
        let mut next = 0;
        while let Some(flip) = flips.get(next) {
            let grown = reached.or(&flip.image(&reached, Direction::Backward)?.and(before)?)?;
            next = if grown == reached { next + 1 } else { 0 };
            reached = grown;
        }
        Ok(reached)
    }

    fn ahead(&self, set: &Bdd) -> Result<Bdd> {
        match &self.steps {
            Steps::Asynchronous(flips) => saturate(set, flips, Direction::Forward, || false),
            Steps::MostPermissive(leaps) => leaps.closure(set, Direction::Forward),
            Steps::Synchronous { relations, same, next } => grown(set.clone(), |new| {
                let steps = relations.iter().try_fold(new.clone(), |set, (relation, _)| set.and(relation))?;
                Ok(self.colours(&steps)?.and_exists(same, next)?)
            }),
        }
    }
}

/// `set` with all that `image` leads to from it, again and again.
fn grown(mut set: Bdd, image: impl Fn(&Bdd) -> Result<Bdd>) -> Result<Bdd> {
    let mut new = set.clone();
    while !new.is_false() {
        new = image(&new)?.minus(&set)?;
        set = set.or(&new)?;
    }
    Ok(set)
}
