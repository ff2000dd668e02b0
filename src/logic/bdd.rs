//! Reduced ordered binary decision diagrams.
//!
//! A [`Manager`] computes, on one thread; a [`Diagram`] is a finished result that can be kept and
//! shared, and has the set operations that are quickest on large ones. The package is our own because
//! every operation must stop when its [`Budget`] does, and because its tables must start tiny and
//! grow: most questions take a few milliseconds in all.

mod apply;
mod breadth_first;
mod diagram;
mod members;
mod store;
#[cfg(test)]
mod tests;
mod union;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::apply::{AND, DIFFERENCE, OR};
pub(crate) use self::diagram::Diagram;
pub(crate) use self::members::Members;
use self::store::Store;
use crate::base::{Budget, Stop};

/// A variable; smaller ones are nearer the root.
pub(crate) type Var = u32;
pub(crate) type NodeId = u32;
pub(crate) const FALSE: NodeId = 0;
pub(crate) const TRUE: NodeId = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    /// The variable that the node tests; `Var::MAX` in the two terminals.
    pub var: Var,
    pub low: NodeId,
    pub high: NodeId,
}

impl Node {
    const TERMINALS: [Self; 2] =
        [Self { var: Var::MAX, low: FALSE, high: FALSE }, Self { var: Var::MAX, low: TRUE, high: TRUE }];

    pub fn child(self, value: bool) -> NodeId {
        if value { self.high } else { self.low }
    }
}

type Outcome<T = Bdd> = Result<T, Stop>;

/// Owns the nodes of the functions that are computed with it. Clones share those nodes.
#[derive(Clone)]
pub(crate) struct Manager(Rc<RefCell<Store>>);

/// A Boolean function. Its nodes live as long as it does.
pub(crate) struct Bdd {
    manager: Manager,
    root: NodeId,
}

/// Variables to quantify.
pub(crate) struct VarSet {
    id: u32,
    members: Vec<bool>,
}

impl Manager {
    pub fn new(budget: &Budget) -> Self {
        Self(Rc::new(RefCell::new(Store::new(budget.clone()))))
    }

    /// Makes operations fail with [`Stop::Memory`] once they need more than `nodes` nodes.
    pub fn capped(self, nodes: usize) -> Self {
        self.0.borrow_mut().cap = nodes;
        self
    }

    /// How many steps all operations have taken so far. It measures effort without a clock.
    pub fn work(&self) -> u64 {
        self.0.borrow().work
    }

    pub fn constant(&self, value: bool) -> Bdd {
        self.hold(NodeId::from(value))
    }

    pub fn literal(&self, var: Var, value: bool) -> Outcome {
        self.cube(vec![(var, value)])
    }

    /// The conjunction of `literals`.
    pub fn cube(&self, mut literals: Vec<(Var, bool)>) -> Outcome {
        literals.sort_unstable();
        literals.dedup();
        if literals.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Ok(self.constant(false));
        }
        self.compute(|store| {
            literals.iter().rev().try_fold(TRUE, |rest, &(var, value)| {
                if value { store.node(var, FALSE, rest) } else { store.node(var, rest, FALSE) }
            })
        })
    }

    pub fn all(&self, parts: Vec<Bdd>) -> Outcome {
        self.balanced(parts, true, Bdd::and)
    }

    pub fn any(&self, parts: Vec<Bdd>) -> Outcome {
        self.balanced(parts, false, Bdd::or)
    }

    /// Joins neighbours first, which keeps the operands small for as long as possible.
    fn balanced(&self, mut parts: Vec<Bdd>, neutral: bool, join: fn(&Bdd, &Bdd) -> Outcome) -> Outcome {
        while parts.len() > 1 {
            let mut rest = parts.into_iter();
            parts = Vec::new();
            while let Some(first) = rest.next() {
                parts.push(rest.next().map_or(Ok(first.clone()), |second| join(&first, &second))?);
            }
        }
        Ok(parts.pop().unwrap_or_else(|| self.constant(neutral)))
    }

    pub fn var_set(&self, vars: impl IntoIterator<Item = Var>) -> VarSet {
        let mut members = Vec::new();
        for var in vars {
            members.resize(members.len().max(var as usize + 1), false);
            members[var as usize] = true;
        }
        let mut store = self.0.borrow_mut();
        store.var_sets += 1;
        VarSet { id: store.var_sets, members }
    }

    /// Copies `diagram` into the manager, with `tail` in place of its true terminal. `rename` must keep the order of
    /// the variables, and those of `tail` must come after all of them.
    pub fn import(&self, diagram: &Diagram, rename: impl Fn(Var) -> Var, tail: &Bdd) -> Outcome {
        self.compute(|store| {
            let mut ids = vec![FALSE, tail.root];
            for node in &diagram.nodes()[2..] {
                ids.push(store.node(rename(node.var), ids[node.low as usize], ids[node.high as usize])?);
            }
            Ok(ids[diagram.root() as usize])
        })
    }

    /// `diagram` with its variables renamed in any way, which is far slower than [`Self::import`].
    pub fn reorder(&self, diagram: &Diagram, rename: impl Fn(Var) -> Var) -> Outcome {
        let mut functions = vec![self.constant(false), self.constant(true)];
        for node in &diagram.nodes()[2..] {
            let branch = |value| self.literal(rename(node.var), value)?.and(&functions[node.child(value) as usize]);
            functions.push(branch(false)?.or(&branch(true)?)?);
        }
        Ok(functions.swap_remove(diagram.root() as usize))
    }

    pub fn load(&self, diagram: &Diagram) -> Outcome {
        self.import(diagram, |var| var, &self.constant(true))
    }

    /// Runs an operation. Garbage is collected only before it starts, when every node in use is held by a [`Bdd`].
    fn compute(&self, operation: impl FnOnce(&mut Store) -> Outcome<NodeId>) -> Outcome {
        let root = {
            let mut store = self.0.borrow_mut();
            store.budget.check()?;
            store.collect_if_crowded();
            operation(&mut store)?
        };
        Ok(self.hold(root))
    }

    fn hold(&self, root: NodeId) -> Bdd {
        self.0.borrow_mut().hold(root);
        Bdd { manager: self.clone(), root }
    }
}

impl Bdd {
    pub fn is_false(&self) -> bool {
        self.root == FALSE
    }

    pub fn and(&self, other: &Self) -> Outcome {
        self.manager.compute(|store| store.apply::<AND>(self.root, other.root))
    }

    pub fn or(&self, other: &Self) -> Outcome {
        self.manager.compute(|store| store.apply::<OR>(self.root, other.root))
    }

    pub fn minus(&self, other: &Self) -> Outcome {
        self.manager.compute(|store| store.apply::<DIFFERENCE>(self.root, other.root))
    }

    pub fn not(&self) -> Outcome {
        self.manager.constant(true).minus(self)
    }

    /// `∃ vars. self ∧ other`.
    pub fn and_exists(&self, other: &Self, vars: &VarSet) -> Outcome {
        self.manager.compute(|store| store.and_exists(self.root, other.root, vars))
    }

    /// Literals that make it true, whatever the other variables are. It must not be false.
    pub fn one_path(&self) -> Vec<(Var, bool)> {
        let store = self.manager.0.borrow();
        let mut literals = Vec::new();
        let mut id = self.root;
        while id > TRUE {
            let node = store.get(id);
            literals.push((node.var, node.low == FALSE));
            id = node.child(node.low == FALSE);
        }
        literals
    }

    /// Says of the other variables that at least `count` assignments of `vars` make it true. `count` is 1 or more.
    pub fn at_least(&self, count: usize, vars: &VarSet) -> Outcome {
        let manager = &self.manager;
        let diagram = self.freeze();
        let counted: Vec<_> =
            (0..).zip(&vars.members).filter(|(_, is_member)| **is_member).map(|(var, _)| var).collect();
        let position = |var: Var| counted.partition_point(|&each: &Var| each < var);
        // For each node and each number from 0 up to `count`: where it has at least so many.
        let constant = |most| (0..=count).map(|number| manager.constant(number <= most)).collect::<Vec<_>>();
        let mut sets = vec![constant(0), constant(1)];
        // Each variable that is skipped on the way to a node doubles its number.
        let of_node = |sets: &[Vec<Bdd>], node: NodeId, first: Var, number: usize| {
            let skipped = (position(diagram.node(node).var) - position(first)).min(usize::BITS as usize - 1);
            sets[node as usize][number.div_ceil(1 << skipped)].clone()
        };
        for node in &diagram.nodes()[2..] {
            let child = |value, number| of_node(&sets, node.child(value), node.var + 1, number);
            let with = |number| {
                if vars.members.get(node.var as usize) != Some(&true) {
                    let (low, high) = (child(false, number), child(true, number));
                    return manager.compute(|store| store.node(node.var, low.root, high.root));
                }
                manager.any(
                    (0..=number)
                        .map(|low| child(false, low).and(&child(true, number - low)))
                        .collect::<Outcome<_>>()?,
                )
            };
            sets.push((0..=count).map(with).collect::<Outcome<_>>()?);
        }
        Ok(of_node(&sets, diagram.root(), 0, count))
    }

    /// The conjunction of `other` and this function with `var` negated, which is how a step is applied to a set.
    pub fn flip_and(&self, var: Var, other: &Self) -> Outcome {
        self.manager.compute(|store| store.flip_and(self.root, other.root, var))
    }

    /// The finished diagram, with its variables renamed in a way that keeps their order.
    pub fn export(&self, rename: impl Fn(Var) -> Var) -> Diagram {
        let store = self.manager.0.borrow();
        let mut nodes = Node::TERMINALS.to_vec();
        let mut ids: FxHashMap<NodeId, NodeId> = [(FALSE, FALSE), (TRUE, TRUE)].into_iter().collect();
        let mut path = vec![self.root];
        while let Some(&id) = path.last() {
            let node = store.get(id);
            match (ids.get(&node.low).copied(), ids.get(&node.high).copied()) {
                (None, _) => path.push(node.low),
                (_, None) => path.push(node.high),
                (Some(low), Some(high)) => {
                    path.pop();
                    if id > TRUE {
                        ids.insert(id, nodes.len() as NodeId);
                        nodes.push(Node { var: rename(node.var), low, high });
                    }
                }
            }
        }
        Diagram::new(nodes, ids[&self.root])
    }

    pub fn freeze(&self) -> Diagram {
        self.export(|var| var)
    }
}

impl Clone for Bdd {
    fn clone(&self) -> Self {
        self.manager.hold(self.root)
    }
}

impl Drop for Bdd {
    fn drop(&mut self) {
        self.manager.0.borrow_mut().release(self.root);
    }
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        self.root == other.root
    }
}
