//! The states that one network reaches, with its steps between them, and what can be read off that graph.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Dynamics, State, point, start_states, states_within};
use crate::logic::Formula;
use crate::model::{Ctl, Temporal};

/// Under the most permissive update, a graph may have so many edges for each state that it may have.
const LEAPS_FOR_STATE: usize = 16;

/// The reachable states, the start states first. A steady state is its own successor.
///
/// Under the most permissive update a state leads to all of the least trap space around it. It does not reach all of
/// that, but it reaches each minimal trap space inside, and those are the attractors.
pub(super) struct Graph<'a> {
    dynamics: Dynamics<'a>,
    pub states: Vec<State>,
    pub successors: Vec<Vec<usize>>,
    pub start_count: usize,
}

impl<'a> Graph<'a> {
    pub fn new(dynamics: Dynamics<'a>, limit: usize) -> Option<Self> {
        Self::from(start_states(dynamics.network, dynamics.scenario, limit)?, dynamics, limit)
    }

    /// The graph of what `states`, which all differ, reach.
    pub fn from(mut states: Vec<State>, dynamics: Dynamics<'a>, limit: usize) -> Option<Self> {
        let mut positions: FxHashMap<State, usize> = states.iter().cloned().zip(0..).collect();
        let start_count = states.len();
        let mut successors = Vec::new();
        let mut leaps_left = limit.saturating_mul(LEAPS_FOR_STATE);
        while let Some(state) = states.get(successors.len()) {
            let next = if dynamics.scenario.update.has_single_steps() {
                dynamics.successors(state)
            } else {
                let around = states_within(&dynamics.trap_space_around(point(state)), leaps_left.min(limit))?;
                leaps_left -= around.len();
                around
            };
            let position = |state| {
                *positions.entry(state).or_insert_with_key(|new| {
                    states.push(new.clone());
                    states.len() - 1
                })
            };
            successors.push(next.into_iter().map(position).collect());
            if states.len() > limit {
                return None;
            }
        }
        Some(Self { dynamics, states, successors, start_count })
    }

    /// The first start state whose position passes `test`.
    pub fn start_with(&self, test: impl Fn(usize) -> bool) -> Option<State> {
        (0..self.start_count).find(|&at| test(at)).map(|at| self.states[at].clone())
    }

    /// For each state, one state that stands for all those that it reaches and that reach it (Kosaraju's algorithm).
    pub fn leaders(&self) -> Vec<usize> {
        let count = self.states.len();
        let mut finished = Vec::new();
        let mut is_seen = vec![false; count];
        let mut predecessors = vec![Vec::new(); count];
        let mut pending: Vec<_> = (0..count).map(|state| (state, false)).collect();
        while let Some((state, is_done)) = pending.pop() {
            if is_done {
                finished.push(state);
            } else if !std::mem::replace(&mut is_seen[state], true) {
                pending.push((state, true));
                pending.extend(self.successors[state].iter().map(|&next| (next, false)));
                for &next in &self.successors[state] {
                    predecessors[next].push(state);
                }
            }
        }
        let mut leaders = vec![None; count];
        let mut pending = finished.into_iter().map(|it| (it, it)).collect::<Vec<_>>();
        while let Some((state, leader)) = pending.pop() {
            if leaders[state].is_none() {
                leaders[state] = Some(leader);
                pending.extend(predecessors[state].iter().map(|&before| (before, leader)));
            }
        }
        leaders.into_iter().flatten().collect()
    }

    /// For each state, whether it is the leader of an attractor.
    pub fn leads_attractor(&self, leaders: &[usize]) -> Vec<bool> {
        let mut leads: Vec<_> = leaders.iter().enumerate().map(|(state, &leader)| state == leader).collect();
        for (successors, &leader) in self.successors.iter().zip(leaders) {
            leads[leader] &= successors.iter().all(|&next| leaders[next] == leader);
        }
        leads
    }

    /// The positions of the states that are in an attractor.
    pub fn in_attractors(&self) -> Vec<usize> {
        let leaders = self.leaders();
        let leads_attractor = self.leads_attractor(&leaders);
        (0..self.states.len()).filter(|&at| leads_attractor[leaders[at]]).collect()
    }

    /// A shortest path from one of `sources` to `target`, with both ends. It is empty if there is none.
    pub fn path(&self, sources: impl Iterator<Item = usize>, target: usize) -> Vec<usize> {
        let mut parents = FxHashMap::default();
        let mut pending = sources.map(|it| (it, None)).collect::<VecDeque<_>>();
        while let Some((state, parent)) = pending.pop_front().filter(|_| !parents.contains_key(&target)) {
            parents.entry(state).or_insert_with(|| {
                pending.extend(self.successors[state].iter().map(|&next| (next, Some(state))));
                parent
            });
        }
        let end = parents.contains_key(&target).then_some(target);
        let mut path: Vec<_> = std::iter::successors(end, |state| parents[state]).collect();
        path.reverse();
        path
    }

    /// For each state, whether `formula` holds there.
    pub fn satisfying(&self, formula: &Ctl) -> Vec<bool> {
        let everywhere = |value| vec![value; self.states.len()];
        let negated = |set: Vec<bool>| set.into_iter().map(|holds| !holds).collect::<Vec<_>>();
        let join = |parts: &[Ctl], neutral: bool| {
            parts.iter().map(|part| self.satisfying(part)).fold(everywhere(neutral), |joined, part| {
                joined.into_iter().zip(part).map(|(a, b)| if neutral { a && b } else { a || b }).collect()
            })
        };
        match formula {
            Formula::Constant(value) => everywhere(*value),
            Formula::Not(inner) => negated(self.satisfying(inner)),
            Formula::And(parts) => join(parts, true),
            Formula::Or(parts) => join(parts, false),
            Formula::Atom(Temporal::Now(test)) => {
                self.states.iter().map(|state| self.dynamics.passes(test, state)).collect()
            }
            Formula::Atom(Temporal::Next { every, inner }) => {
                let inner = self.satisfying(inner);
                (0..self.states.len()).map(|state| self.leads_into(*every, state, &inner)).collect()
            }
            Formula::Atom(Temporal::Finally { every, inner }) => {
                self.until(*every, &everywhere(true), self.satisfying(inner))
            }
            Formula::Atom(Temporal::Globally { every, inner }) => {
                negated(self.until(!every, &everywhere(true), negated(self.satisfying(inner))))
            }
            Formula::Atom(Temporal::Until { every, before, then }) => {
                self.until(*every, &self.satisfying(before), self.satisfying(then))
            }
        }
    }

    fn leads_into(&self, every: bool, state: usize, set: &[bool]) -> bool {
        let mut inside = self.successors[state].iter().map(|&next| set[next]);
        if every { inside.all(|holds| holds) } else { inside.any(|holds| holds) }
    }

    fn until(&self, every: bool, before: &[bool], mut reached: Vec<bool>) -> Vec<bool> {
        loop {
            let mut grew = false;
            for state in (0..self.states.len()).rev() {
                if !reached[state] && before[state] && self.leads_into(every, state, &reached) {
                    reached[state] = true;
                    grew = true;
                }
            }
            if !grew {
                return reached;
            }
        }
    }
}
