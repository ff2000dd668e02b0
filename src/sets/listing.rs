//! The members of a set, one after another or drawn at random. Both follow the lexicographic order of the variables, so
//! the result depends on the set alone, and not on which components happen to be involved.

use std::sync::Arc;

use num_bigint::{BigRng010, BigUint};
use num_integer::Integer;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::Solutions;
use super::shape::TableDiagram;
use crate::base::{Budget, Result};
use crate::logic::{Diagram, FALSE_NODE, NodeId, Var};
use crate::model::{Level, ParameterId};
use crate::semantics::TableValues;

/// The variables of one table. If the table is free, `free` is the diagram of its admissible values.
struct Block {
    vars: std::ops::Range<Var>,
    free: Option<Arc<TableDiagram>>,
}

fn blocks(set: &Solutions, budget: &Budget) -> Result<Vec<Block>> {
    let block = |table| {
        let vars = set.space.vars(table);
        let free = (!set.involved[table.component] && !set.is_empty()).then(|| set.space.table_diagram(table, budget));
        Ok(Block { vars, free: free.transpose()? })
    };
    set.space.tables().map(block).collect()
}

/// The nodes that the values so far lead to: in the set's diagram, and in that of the current free table.
#[derive(Clone, Copy, Default)]
struct Position {
    in_set: NodeId,
    in_table: NodeId,
}

/// Gives every member once, in constant memory, by backtracking over the variables.
pub(crate) struct Listing {
    set: Solutions,
    blocks: Vec<Block>,
    /// For each variable, the position of its block.
    block_of: Vec<u32>,
    /// For each variable that has a value, that value and the position before it.
    path: Vec<(bool, Position)>,
    parameters: TableValues,
    started: bool,
}

impl Listing {
    pub fn new(set: &Solutions, budget: &Budget) -> Result<Self> {
        let blocks = blocks(set, budget)?;
        let block_of = (0..).zip(&blocks).flat_map(|(index, block)| block.vars.clone().map(move |_| index)).collect();
        let parameters = vec![0; set.space.network().parameter_count()];
        Ok(Self { set: set.clone(), blocks, block_of, path: Vec::new(), parameters, started: set.is_empty() })
    }

    /// The next member.
    pub fn advance(&mut self) -> Option<&[Level]> {
        let mut position = Position { in_set: self.set.diagram.root(), in_table: FALSE_NODE };
        if std::mem::replace(&mut self.started, true) {
            position = loop {
                let (value, before) = self.path.pop()?;
                if value {
                    let parameter = self.next_parameter();
                    self.parameters[parameter] -= 1;
                } else if let Some(after) = self.assign(before, true) {
                    break after;
                }
            };
        }
        while self.path.len() < self.block_of.len() {
            position = self.assign(position, false).or_else(|| self.assign(position, true))?;
        }
        Some(&self.parameters)
    }

    fn next_parameter(&self) -> ParameterId {
        self.set.space.bound(self.path.len() as Var, true).parameter
    }

    /// Gives the next variable `value`, unless no member has that together with the values so far.
    fn assign(&mut self, before: Position, value: bool) -> Option<Position> {
        let var = self.path.len() as Var;
        let Block { vars, free } = &self.blocks[self.block_of[var as usize] as usize];
        let alive = |node: NodeId| (node != FALSE_NODE).then_some(node);
        let mut after = before;
        match free {
            None => after.in_set = alive(self.set.diagram.follow(before.in_set, var, value))?,
            Some(table) => {
                let node = if var == vars.start { table.diagram.root() } else { before.in_table };
                after.in_table = alive(table.diagram.follow(node, var - vars.start, value))?;
            }
        }
        let parameter = self.next_parameter();
        self.parameters[parameter] += Level::from(value);
        self.path.push((value, before));
        Some(after)
    }
}

/// Members drawn uniformly and independently, so the same one may come twice.
pub(crate) struct Sampler {
    set: Solutions,
    /// Each block, with the number of ways to fill the free tables after it.
    blocks: Vec<(Block, BigUint)>,
    /// The [`Diagram::counts`] of the set's diagram.
    counts: Vec<BigUint>,
    total: BigUint,
    rng: ChaCha8Rng,
}

impl Sampler {
    pub fn new(set: &Solutions, seed: u64, budget: &Budget) -> Result<Self> {
        let mut later = BigUint::from(1u8);
        let mut weighted = Vec::new();
        for (block, table) in blocks(set, budget)?.into_iter().rev().zip(set.space.tables().rev()) {
            let ways = if block.free.is_some() { set.space.table_count(table, budget)? } else { 1u8.into() };
            weighted.push((block, later.clone()));
            later *= ways;
        }
        weighted.reverse();
        let counts = set.diagram.counts(set.ranks());
        let total = set.count(budget)?;
        Ok(Self { set: set.clone(), blocks: weighted, counts, total, rng: ChaCha8Rng::seed_from_u64(seed) })
    }

    pub fn draw(&mut self) -> Option<TableValues> {
        let mut rng = self.rng.clone();
        let member = self.draw_with(&mut rng);
        self.rng = rng;
        member
    }

    /// Picks a random position in the order of the members, and works out the member there from the counts.
    pub fn draw_with(&self, rng: &mut ChaCha8Rng) -> Option<TableValues> {
        if self.set.is_empty() {
            return None;
        }
        let mut index = rng.random_biguint_below(&self.total);
        let space = &self.set.space;
        let diagram = &*self.set.diagram;
        let rank = self.set.ranks();
        let mut parameters = vec![0; space.network().parameter_count()];
        let mut raise = |var| parameters[space.bound(var, true).parameter] += 1;
        let mut node = diagram.root();
        for (Block { vars, free }, later) in &self.blocks {
            let completions = |node: NodeId, next: Var| {
                (&self.counts[node as usize] << (rank(diagram.node(node).var) - rank(next))) * later
            };
            let Some(table) = free else {
                node = descend(diagram, node, vars.clone(), &mut index, completions, &mut raise);
                continue;
            };
            let (mut table_index, rest) = index.div_rem(&completions(node, vars.end));
            index = rest;
            let size = vars.len() as Var;
            let completions =
                |node: NodeId, next| &table.counts[node as usize] << (table.diagram.node(node).var.min(size) - next);
            descend(&table.diagram, table.diagram.root(), 0..size, &mut table_index, completions, |var| {
                raise(var + vars.start)
            });
        }
        Some(parameters)
    }
}

/// Finds the values of `vars` in the member at position `index` among those below `node`, and returns the node that
/// they lead to. `index` becomes that member's position among those that share these values.
fn descend(
    diagram: &Diagram,
    mut node: NodeId,
    vars: std::ops::Range<Var>,
    index: &mut BigUint,
    completions: impl Fn(NodeId, Var) -> BigUint,
    mut set_true: impl FnMut(Var),
) -> NodeId {
    for var in vars {
        let with_false = completions(diagram.follow(node, var, false), var + 1);
        let value = *index >= with_false;
        if value {
            *index -= with_false;
            set_true(var);
        }
        node = diagram.follow(node, var, value);
    }
    node
}
