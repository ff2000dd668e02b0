//! What the configurations of a prefix reach. A *configuration* is the joined pasts of some concurrent nodes, so it has
//! no cut-off. There can be far more of them than of events, so they are never all listed.

use itertools::Itertools;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{EventNumber, NodeId, Prefix};
use crate::base::{Budget, Result};
use crate::engine::allsat::without_subsumed;
use crate::logic::{Bdd, Manager, Var};
use crate::model::{ComponentId, StateTest};
use crate::rules::ParameterBox;
use crate::sets::Solutions;

/// A configuration whose state has the goal.
pub(crate) struct Arrival {
    /// It is these events and their pasts.
    pub ends: Vec<EventNumber>,
    needs: ParameterBox,
    /// The number of its events.
    size: usize,
}

/// The search for the states of all configurations.
struct States<'a> {
    prefix: &'a Prefix<'a>,
    manager: Manager,
    /// The components in the order in which they get a node, each with its first variable. It has one for each level.
    order: Vec<(ComponentId, Var)>,
    /// The levels of the remaining components, by the nodes that are open to them.
    known: FxHashMap<Vec<NodeId>, Bdd>,
}

impl Prefix<'_> {
    /// The nodes of `components`.
    fn nodes_of(&self, components: &[ComponentId]) -> Vec<NodeId> {
        (0..self.nodes.len() as NodeId).filter(|&id| components.contains(&self.node(id).component)).collect()
    }

    /// Those of the sorted `nodes` that are concurrent with `id`.
    fn beside(&self, id: NodeId, nodes: &[NodeId]) -> Vec<NodeId> {
        let own = &self.node(id).concurrent[..];
        let (few, many) = if own.len() < nodes.len() { (own, nodes) } else { (nodes, own) };
        few.iter().copied().filter(|other| many.binary_search(other).is_ok()).collect()
    }

    /// The number of states in which some candidate can take a configuration to its end.
    pub fn state_count(&self, budget: &Budget) -> Result<BigUint> {
        let mut order = Vec::new();
        let mut variables = 0;
        // Whether a candidate allows a configuration is known once the tied components have their nodes.
        for &id in self
            .moving
            .iter()
            .sorted_by_key(|&&id| (!self.candidates.involves(id), std::cmp::Reverse(self.neighbours[id].len())))
        {
            order.push((id, variables));
            variables += Var::from(self.setting.network[id].max) + 1;
        }
        let mut search = States { prefix: self, manager: Manager::new(budget), order, known: FxHashMap::default() };
        let states = search.of_remaining(&mut Vec::new(), self.nodes_of(&self.moving), budget)?;
        Ok(if self.candidates.is_empty() { BigUint::ZERO } else { states.freeze().count(|var| var.min(variables)) })
    }

    /// Configurations whose state has the goal, the smallest first. Every other such configuration contains one.
    pub fn ways_to_goal(&self, budget: &Budget) -> Result<Vec<Arrival>> {
        let read = self.search.series.waypoints[0].reads(self.setting.network);
        let read = self.moving.iter().copied().filter(|id| read.contains(id)).collect_vec();
        let mut ways = Vec::new();
        self.find_ways(&read, &mut Vec::new(), &self.nodes_of(&read), &mut ways, budget)?;
        Ok(ways.into_iter().sorted_by_key(|way| way.size).collect())
    }

    /// The candidates that allow one of `ways`.
    pub fn allowing(&self, ways: &[Arrival], budget: &Budget) -> Result<Solutions> {
        let boxes = without_subsumed(
            ways.iter().rev().map(|way| way.needs.clone()).collect(),
            self.candidates.space(),
            budget,
        )?;
        self.candidates.in_boxes(&boxes, self.setting.threads(), budget)
    }

    /// Gives the next of the components `read` each of its nodes in `open`, until the goal holds or cannot.
    fn find_ways(
        &self,
        read: &[ComponentId],
        chosen: &mut Vec<NodeId>,
        open: &[NodeId],
        ways: &mut Vec<Arrival>,
        budget: &Budget,
    ) -> Result<()> {
        budget.check()?;
        let network = self.setting.network;
        let last = self.joined(chosen);
        let state = self.state(&last);
        let undecided = &read[chosen.len()..];
        let range = |id| if undecided.contains(&id) { (0, network[id].max) } else { (state[id], state[id]) };
        let test_may =
            |test: &StateTest, value| matches!(test, StateTest::Level(it) if it.may_be(value, range(it.component)));
        if !self.search.series.waypoints[0].may_be(true, &test_may) || !self.is_allowed(|| self.table_bounds(&last)) {
            return Ok(());
        }
        if self.is_goal(&state) {
            let needs = self.events_before(&last).filter_map(|(_, event)| event.needs).collect();
            let ends = chosen.iter().map(|&id| self.node(id).event).filter(|&event| event > 0).collect();
            ways.push(Arrival { ends, needs, size: self.size(&last).0 });
            return Ok(());
        }
        for &id in open.iter().filter(|&&id| undecided.first() == Some(&self.node(id).component)) {
            chosen.push(id);
            self.find_ways(read, chosen, &self.beside(id, open), ways, budget)?;
            chosen.pop();
        }
        Ok(())
    }
}

impl States<'_> {
    /// The levels that the components with no `chosen` node can have together, with their nodes from `open`.
    fn of_remaining(&mut self, chosen: &mut Vec<NodeId>, open: Vec<NodeId>, budget: &Budget) -> Result<Bdd> {
        let prefix = self.prefix;
        let Some(&(component, first)) = self.order.get(chosen.len()) else { return Ok(self.manager.constant(true)) };
        if let Some(known) = self.known.get(&open) {
            return Ok(known.clone());
        }
        budget.check()?;
        let is_tied = prefix.candidates.involves(component);
        let mut by_level = vec![self.manager.constant(false); usize::from(prefix.setting.network[component].max) + 1];
        for &id in open.iter().filter(|&&id| prefix.node(id).component == component) {
            chosen.push(id);
            if !is_tied || prefix.is_allowed(|| prefix.table_bounds(&prefix.joined(chosen))) {
                let states = &mut by_level[usize::from(prefix.node(id).level)];
                *states = states.or(&self.of_remaining(chosen, prefix.beside(id, &open), budget)?)?;
            }
            chosen.pop();
        }
        let vars = first..first + by_level.len() as Var;
        let mut states = self.manager.constant(false);
        for (own, rest) in vars.clone().zip(by_level) {
            states =
                states.or(&self.manager.cube(vars.clone().map(|var| (var, var == own)).collect())?.and(&rest)?)?;
        }
        if !is_tied {
            self.known.insert(open, states.clone());
        }
        Ok(states)
    }
}
