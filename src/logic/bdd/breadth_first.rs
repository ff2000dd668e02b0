//! Set operations on finished diagrams, one variable at a time, after Ochi, Yasuoka and Yajima.
//!
//! A sweep down collects the pairs of nodes that meet under each variable, and a sweep up makes a node of each.
//! Only one variable's pairs are hashed at a time. That table stays in the processor's cache, where those of a
//! [`Manager`](super::Manager) do not.

use std::hint::select_unpredictable;

use super::Outcome;
use super::apply::{AND, DIFFERENCE, OR};
use super::store::NANOSECONDS_PER_STEP;
use super::{Diagram, FALSE, Node, NodeId, TRUE, Var};
use crate::base::{Budget, Stop};

const BETWEEN_CHECKS: usize = 1 << 14;
const MOST_PAIRS: usize = 1 << 30;

impl Diagram {
    pub fn and(&self, other: &Self, budget: &Budget) -> Outcome<Self> {
        combine::<AND>(self, other, budget)
    }

    pub fn or(&self, other: &Self, budget: &Budget) -> Outcome<Self> {
        combine::<OR>(self, other, budget)
    }

    pub fn minus(&self, other: &Self, budget: &Budget) -> Outcome<Self> {
        combine::<DIFFERENCE>(self, other, budget)
    }
}

fn combine<const OPERATION: u32>(a: &Diagram, b: &Diagram, budget: &Budget) -> Outcome<Diagram> {
    let mut pairs = Pairs { children: vec![[FALSE; 2], [TRUE; 2]], runs: Vec::new() };
    let root = pairs.expand::<OPERATION>(a, b, budget)?;
    pairs.reduce(root, budget)
}

/// The pairs of nodes, one of each operand, that the same assignment leads to. They are numbered from the top, and the
/// numbers 0 and 1 stand for the constants.
struct Pairs {
    /// For each pair, the numbers of its low and its high child.
    children: Vec<[u32; 2]>,
    /// Each variable that has pairs, with the number of its first pair.
    runs: Vec<(Var, usize)>,
}

/// A pair that has no number yet.
#[derive(Clone, Copy)]
struct Request {
    nodes: [NodeId; 2],
    /// Where in `Pairs::children` its number goes: twice the parent's number, plus 1 for the high child.
    slot: u32,
}

impl Pairs {
    /// Returns the number of the roots' pair.
    fn expand<const OPERATION: u32>(&mut self, a: &Diagram, b: &Diagram, budget: &Budget) -> Outcome<u32> {
        let roots = [a.root(), b.root()];
        if let Some(constant) = settled::<OPERATION>(roots) {
            return Ok(constant);
        }
        let top = |nodes: [NodeId; 2]| a.node(nodes[0]).var.min(b.node(nodes[1]).var);
        let first = top(roots);
        // Requests wait under their variable, counted from `first`. The roots' pair has no parent, so its number goes
        // into the unused slot of the constant false.
        let mut waiting = vec![vec![Request { nodes: roots, slot: 0 }]];
        let mut numbers = Numbers::default();
        for var in first.. {
            let Some(requests) = waiting.get_mut((var - first) as usize).map(std::mem::take) else { break };
            if requests.is_empty() {
                continue;
            }
            if self.children.len() + requests.len() > MOST_PAIRS {
                return Err(Stop::Memory);
            }
            self.runs.push((var, self.children.len()));
            numbers.reset(requests.len(), budget)?;
            for some in requests.chunks(BETWEEN_CHECKS) {
                budget.spend(some.len() * NANOSECONDS_PER_STEP)?;
                for &Request { nodes, slot } in some {
                    let fresh = self.children.len() as u32;
                    let number = numbers.of(nodes, fresh);
                    self.children[slot as usize / 2][slot as usize % 2] = number;
                    if number != fresh {
                        continue;
                    }
                    let of_a = branches(a, nodes[0], var);
                    let of_b = branches(b, nodes[1], var);
                    let mut children = [FALSE; 2];
                    for branch in 0..2 {
                        let below = [of_a[branch], of_b[branch]];
                        if let Some(constant) = settled::<OPERATION>(below) {
                            children[branch] = constant;
                            continue;
                        }
                        let at = (top(below) - first) as usize;
                        if at >= waiting.len() {
                            waiting.resize_with(at + 1, Vec::new);
                        }
                        waiting[at].push(Request { nodes: below, slot: 2 * fresh + branch as u32 });
                    }
                    self.children.push(children);
                }
            }
        }
        Ok(self.children[0][0])
    }

    fn reduce(self, root: u32, budget: &Budget) -> Outcome<Diagram> {
        let mut nodes = Node::TERMINALS.to_vec();
        let mut numbers = Numbers::default();
        let mut results = vec![FALSE; self.children.len()];
        results[TRUE as usize] = TRUE;
        let mut end = self.children.len();
        for &(var, start) in self.runs.iter().rev() {
            numbers.reset(end - start, budget)?;
            for pair in start..end {
                if pair.is_multiple_of(BETWEEN_CHECKS) {
                    budget.check()?;
                }
                let [low, high] = self.children[pair].map(|child| results[child as usize]);
                let fresh = nodes.len() as NodeId;
                results[pair] = if low == high { low } else { numbers.of([low, high], fresh) };
                if results[pair] == fresh {
                    nodes.push(Node { var, low, high });
                }
            }
            end = start;
        }
        Ok(Diagram::new(nodes, results[root as usize]))
    }
}

/// Where a node leads when `var` is false, and when it is true. `var` must not come after the node's own variable.
fn branches(diagram: &Diagram, id: NodeId, var: Var) -> [NodeId; 2] {
    let node = diagram.node(id);
    select_unpredictable(node.var == var, [node.low, node.high], [id; 2])
}

/// The constant that a pair comes to, if its terminals already tell.
fn settled<const OPERATION: u32>(nodes: [NodeId; 2]) -> Option<NodeId> {
    match (OPERATION, nodes) {
        (AND, [FALSE, _] | [_, FALSE]) | (OR, [FALSE, FALSE]) | (DIFFERENCE, [FALSE, _] | [_, TRUE]) => Some(FALSE),
        (AND, [TRUE, TRUE]) | (OR, [TRUE, _] | [_, TRUE]) | (DIFFERENCE, [TRUE, FALSE]) => Some(TRUE),
        _ => None,
    }
}

/// A hash table, by open addressing, that numbers the keys of one variable. The number 0 marks an empty slot.
#[derive(Default)]
struct Numbers(Vec<([u32; 2], u32)>);

impl Numbers {
    fn reset(&mut self, keys: usize, budget: &Budget) -> Outcome<()> {
        let slots = (2 * keys).next_power_of_two();
        if slots > self.0.capacity() {
            budget.reserve(slots * size_of::<[u32; 3]>())?;
        }
        self.0.clear();
        self.0.resize(slots, ([0; 2], 0));
        Ok(())
    }

    /// The number of `key`. A new key gets the number `fresh`.
    fn of(&mut self, key: [u32; 2], fresh: u32) -> u32 {
        let mixed = (u64::from(key[0]) << 32 | u64::from(key[1])).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut at = (mixed >> (64 - self.0.len().ilog2())) as usize;
        loop {
            match self.0[at] {
                (_, 0) => break self.0[at] = (key, fresh),
                (stored, number) if stored == key => return number,
                _ => at = (at + 1) & (self.0.len() - 1),
            }
        }
        fresh
    }
}
