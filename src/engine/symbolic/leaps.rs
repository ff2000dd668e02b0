//! The most permissive update as diagrams, straight from its definition. Within a leap a component has two variables: the
//! level that it is at or heads for, and whether it is on its way there.

use super::graph::Direction;
use super::unreduced::Reader;
use super::variables::{OTHER, Variables};
use crate::base::Result;
use crate::logic::{Bdd, Var, VarSet};

pub(super) struct Leaps {
    /// Those nearest the leaves of a diagram come first.
    movers: Vec<Mover>,
    /// Says that no component is on its way.
    arrived: Bdd,
    of_ways: VarSet,
    anything: Bdd,
}

struct Mover {
    level: Var,
    on_way: Bdd,
    of_way: VarSet,
    /// Some reading gives it the other level as its target.
    may_turn: Bdd,
}

impl Leaps {
    pub fn new(variables: &Variables, reader: &Reader<'_>) -> Result<Self> {
        let manager = &variables.manager;
        let network = variables.network();
        let anything = manager.constant(true);
        let way = |id| variables.threshold(id, 1) + OTHER as Var;
        let moving: Vec<_> = variables.order().iter().rev().copied().filter(|&id| !reader.is_held(id)).collect();
        let mut movers = Vec::new();
        for &id in &moving {
            let high = reader.target_at_least(id, 1)?;
            let mut may_turn = manager.constant(false);
            for (is_high, mut somehow) in [(false, variables.admissible(id)?.minus(&high)?), (true, high)] {
                for regulator in network.regulators(id).filter(|&regulator| !reader.is_held(regulator)) {
                    let on_way = manager.literal(way(regulator), true)?;
                    somehow = somehow.or(&somehow.flip_and(variables.threshold(regulator, 1), &on_way)?)?;
                }
                may_turn = may_turn.or(&somehow.and(&manager.literal(variables.threshold(id, 1), !is_high)?)?)?;
            }
            let on_way = manager.literal(way(id), true)?;
            movers.push(Mover {
                level: variables.threshold(id, 1),
                on_way,
                of_way: manager.var_set([way(id)]),
                may_turn,
            });
        }
        Ok(Self {
            movers,
            arrived: manager.cube(moving.iter().map(|&id| (way(id), false)).collect())?,
            of_ways: manager.var_set(moving.iter().map(|&id| way(id))),
            anything,
        })
    }

    /// The coloured states that those of `set` reach, or that reach those.
    pub fn closure(&self, set: &Bdd, direction: Direction) -> Result<Bdd> {
        // To arrive early gains nothing, so all components arrive at the end of a leap, and none before.
        let mut set = if direction == Direction::Forward { set.and(&self.arrived)? } else { set.clone() };
        let mut next = 0;
        while let Some(Mover { level, on_way, of_way, may_turn }) = self.movers.get(next) {
            let image = match direction {
                Direction::Forward => set.and_exists(may_turn, of_way)?.flip_and(*level, on_way)?,
                Direction::Backward => set.and_exists(on_way, of_way)?.flip_and(*level, may_turn)?,
            };
            let grown = set.or(&image)?;
            next = if grown == set { next + 1 } else { 0 };
            set = grown;
        }
        Ok(set
            .and_exists(if direction == Direction::Forward { &self.anything } else { &self.arrived }, &self.of_ways)?)
    }
}
