//! The nodes of a manager: the unique table, the cache of results, and garbage collection.

use rustc_hash::FxHashMap;

use super::Outcome;
use super::{FALSE, Node, NodeId, TRUE, Var};
use crate::base::{Budget, Stop};

const FIRST_TABLE: usize = 1 << 9;
const LARGEST_CACHE: usize = 1 << 22;
const FIRST_COLLECTION: usize = 1 << 18;
const STEPS_BETWEEN_CHECKS: u64 = 1 << 12;
/// What one step of an operation costs on a metered clock.
pub(super) const NANOSECONDS_PER_STEP: usize = 60;

/// The operands and the operation of a cached result.
pub(super) type Key = [u32; 3];

pub(super) struct Store {
    nodes: Vec<Node>,
    /// The unique table: open addressing over `nodes`, at most half full. `FALSE` marks an empty slot.
    table: Vec<NodeId>,
    cache: Vec<(Key, NodeId)>,
    free: Vec<NodeId>,
    /// For each node that is the root of a `Bdd`, how many of them hold it.
    held: FxHashMap<NodeId, u32>,
    /// A bit for each node, set if the last garbage collection found it in use.
    marks: Vec<u64>,
    /// The number of nodes in use at which garbage is next collected.
    collect_at: usize,
    pub budget: Budget,
    pub cap: usize,
    pub work: u64,
    pub var_sets: u32,
}

/// An empty slot of the cache. No operation looks up its key, since two false operands are a terminal case of each.
const NO_RESULT: (Key, NodeId) = ([0; 3], FALSE);

fn slot([a, b, c]: Key, slots: usize) -> usize {
    let mixed = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 32).wrapping_add(u64::from(c)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    (mixed >> 32) as usize & (slots - 1)
}

impl Store {
    pub fn new(budget: Budget) -> Self {
        Self {
            nodes: Node::TERMINALS.to_vec(),
            table: vec![FALSE; FIRST_TABLE],
            cache: vec![NO_RESULT; FIRST_TABLE / 2],
            free: Vec::new(),
            held: FxHashMap::default(),
            marks: Vec::new(),
            collect_at: FIRST_COLLECTION,
            budget,
            cap: NodeId::MAX as usize / 2,
            work: 0,
            var_sets: 0,
        }
    }

    pub fn get(&self, id: NodeId) -> Node {
        self.nodes[id as usize]
    }

    /// The one node with this variable and these children.
    pub fn node(&mut self, var: Var, low: NodeId, high: NodeId) -> Outcome<NodeId> {
        if low == high {
            return Ok(low);
        }
        let node = Node { var, low, high };
        let mut at = slot([low, high, var], self.table.len());
        while self.table[at] != FALSE {
            if self.get(self.table[at]) == node {
                return Ok(self.table[at]);
            }
            at = (at + 1) & (self.table.len() - 1);
        }
        if let Some(id) = self.free.pop() {
            self.nodes[id as usize] = node;
            self.table[at] = id;
            return Ok(id);
        }
        if self.nodes.len() >= self.cap {
            return Err(Stop::Memory);
        }
        let id = self.nodes.len() as NodeId;
        self.nodes.push(node);
        self.table[at] = id;
        if self.nodes.len() * 2 > self.table.len() {
            self.grow()?;
        }
        Ok(id)
    }

    /// Looks up a result. Every recursive step comes through here, so this also counts the work and checks the budget.
    pub fn cached(&mut self, key: Key) -> Outcome<Option<NodeId>> {
        self.work += 1;
        if self.work.is_multiple_of(STEPS_BETWEEN_CHECKS) {
            self.budget.spend(STEPS_BETWEEN_CHECKS as usize * NANOSECONDS_PER_STEP)?;
        }
        let (stored, result) = self.cache[slot(key, self.cache.len())];
        Ok((stored == key).then_some(result))
    }

    pub fn remember(&mut self, key: Key, result: NodeId) -> NodeId {
        let at = slot(key, self.cache.len());
        self.cache[at] = (key, result);
        result
    }

    pub fn hold(&mut self, id: NodeId) {
        *self.held.entry(id).or_default() += 1;
    }

    pub fn release(&mut self, id: NodeId) {
        match self.held.get_mut(&id) {
            Some(holders) if *holders > 1 => *holders -= 1,
            _ => drop(self.held.remove(&id)),
        }
    }

    pub fn collect_if_crowded(&mut self) {
        if self.nodes.len() - self.free.len() < self.collect_at {
            return;
        }
        let live = self.mark(self.held.keys().copied().collect());
        self.collect_at = (live * 2).max(self.nodes.len() / 4 * 3).max(FIRST_COLLECTION);
        self.table.fill(FALSE);
        self.cache.fill(NO_RESULT);
        self.free.clear();
        for id in (2..self.nodes.len()).rev() {
            match self.marks[id / 64] >> (id % 64) & 1 {
                0 => self.free.push(id as NodeId),
                _ => self.insert_in_table(id as NodeId),
            }
        }
    }

    /// Marks the inner nodes below `pending`, and counts them.
    fn mark(&mut self, mut pending: Vec<NodeId>) -> usize {
        self.marks.clear();
        self.marks.resize(self.nodes.len().div_ceil(64), 0);
        let mut count = 0;
        while let Some(id) = pending.pop() {
            let word = id as usize / 64;
            let bit = 1 << (id % 64);
            if id > TRUE && self.marks[word] & bit == 0 {
                self.marks[word] |= bit;
                count += 1;
                pending.extend([self.get(id).low, self.get(id).high]);
            }
        }
        count
    }

    /// Doubles the unique table. It is called only when no node is free, so every node goes into the new one.
    fn grow(&mut self) -> Outcome<()> {
        let slots = self.table.len() * 2;
        self.budget.reserve(slots * size_of::<NodeId>() * 2)?;
        self.table = vec![FALSE; slots];
        for id in 2..self.nodes.len() {
            self.insert_in_table(id as NodeId);
        }
        if self.cache.len() < LARGEST_CACHE {
            let larger = vec![NO_RESULT; self.cache.len() * 2];
            for (key, result) in std::mem::replace(&mut self.cache, larger) {
                self.remember(key, result);
            }
        }
        Ok(())
    }

    fn insert_in_table(&mut self, id: NodeId) {
        let node = self.get(id);
        let mut at = slot([node.low, node.high, node.var], self.table.len());
        while self.table[at] != FALSE {
            at = (at + 1) & (self.table.len() - 1);
        }
        self.table[at] = id;
    }
}
