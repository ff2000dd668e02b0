//! A finished decision diagram, and the questions that one pass over it answers.

use num_bigint::BigUint;

use super::{FALSE, Node, NodeId, TRUE, Var};

/// A reduced diagram. Children come before their parents, and every inner node can be reached from the root.
#[derive(Clone, Debug)]
pub(crate) struct Diagram {
    nodes: Vec<Node>,
    root: NodeId,
}

impl PartialEq for Diagram {
    fn eq(&self, other: &Self) -> bool {
        (self.is_false(), self.nodes.len()) == (other.is_false(), other.nodes.len())
            && self.canonical().nodes == other.canonical().nodes
    }
}

impl Diagram {
    pub fn new(nodes: Vec<Node>, root: NodeId) -> Self {
        Self { nodes, root }
    }

    pub fn constant(value: bool) -> Self {
        Self::new(Node::TERMINALS.to_vec(), NodeId::from(value))
    }

    /// The conjunction of diagrams over separate ranges of variables. Each comes with the number to add to its
    /// variables, and they must be given from the last range to the first.
    pub fn stacked<'a>(parts: impl IntoIterator<Item = (Var, &'a Self)>) -> Self {
        let mut all = Self::constant(true);
        for (first, part) in parts {
            if part.is_false() {
                return Self::constant(false);
            }
            let tail = all.root;
            let shift = all.nodes.len() as NodeId - 2;
            let moved = |id| {
                if id > TRUE {
                    id + shift
                } else if id == TRUE {
                    tail
                } else {
                    FALSE
                }
            };
            let node = |node: &Node| Node { var: node.var + first, low: moved(node.low), high: moved(node.high) };
            all.nodes.extend(part.nodes[2..].iter().map(node));
            all.root = moved(part.root);
        }
        all
    }

    /// The same diagram, with its nodes in an order that depends on the function alone.
    pub fn canonical(&self) -> Self {
        const UNPLACED: NodeId = NodeId::MAX;
        let mut nodes = Node::TERMINALS.to_vec();
        let mut ids = vec![FALSE, TRUE];
        nodes.reserve(self.nodes.len() - 2);
        ids.resize(self.nodes.len(), UNPLACED);
        let mut path = Vec::from_iter((self.root > TRUE).then_some(self.root));
        while let Some(&id) = path.last() {
            let node = self.node(id);
            match (ids[node.low as usize], ids[node.high as usize]) {
                (UNPLACED, _) => path.push(node.low),
                (_, UNPLACED) => path.push(node.high),
                (low, high) => {
                    path.pop();
                    ids[id as usize] = nodes.len() as NodeId;
                    nodes.push(Node { low, high, ..node });
                }
            }
        }
        Self::new(nodes, ids[self.root as usize])
    }

    pub fn root(&self) -> NodeId {
        self.root
    }

    /// Every node, the two terminals first.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id as usize]
    }

    pub fn is_false(&self) -> bool {
        self.root == FALSE
    }

    /// Where `id` leads when `var` has `value`. `var` must not come after the node's own variable.
    pub fn follow(&self, id: NodeId, var: Var, value: bool) -> NodeId {
        let node = self.node(id);
        if node.var == var { node.child(value) } else { id }
    }

    /// For each node, the number of satisfying assignments to its own variable and the later ones. Only some variables
    /// may be counted: `rank` gives how many of those come before a variable, or their total for `Var::MAX`.
    pub fn counts(&self, rank: impl Fn(Var) -> u32) -> Vec<BigUint> {
        let mut counts = vec![BigUint::ZERO, BigUint::from(1u8)];
        counts.reserve(self.nodes.len());
        for node in &self.nodes[2..] {
            let below = |child: NodeId| &counts[child as usize] << (rank(self.node(child).var) - rank(node.var) - 1);
            counts.push(below(node.low) + below(node.high));
        }
        counts
    }

    /// The number of satisfying assignments, with `rank` as in [`Self::counts`].
    pub fn count(&self, rank: impl Fn(Var) -> u32) -> BigUint {
        &self.counts(&rank)[self.root as usize] << rank(self.node(self.root).var)
    }

    /// For each counted variable, in the order of `rank`, the number of satisfying assignments in which it is true.
    pub fn true_counts(&self, rank: impl Fn(Var) -> u32) -> Vec<BigUint> {
        let counts = self.counts(&rank);
        let rank_of = |id: NodeId| rank(self.node(id).var) as usize;
        let mut trues = vec![BigUint::ZERO; rank(Var::MAX) as usize];
        // A variable that an edge skips is true in half of the assignments along that edge. That half is noted at the
        // two ends of the skipped range, and a running sum adds it to the variables between.
        let mut begins = vec![BigUint::ZERO; trues.len() + 1];
        let mut ends = vec![BigUint::ZERO; trues.len() + 1];
        let mut arrivals = vec![BigUint::ZERO; self.nodes.len()];
        let mut pass = |ways: &BigUint, from: usize, child: NodeId, arrivals: &mut [BigUint]| {
            let ways = ways << (rank_of(child) - from);
            let passing = &ways * &counts[child as usize];
            if rank_of(child) > from {
                begins[from] += &passing >> 1;
                ends[rank_of(child)] += &passing >> 1;
            }
            arrivals[child as usize] += ways;
            passing
        };
        pass(&BigUint::from(1u8), 0, self.root, &mut arrivals);
        for id in (2..self.nodes.len() as NodeId).rev() {
            let ways = std::mem::take(&mut arrivals[id as usize]);
            let at = rank_of(id);
            pass(&ways, at + 1, self.node(id).low, &mut arrivals);
            trues[at] += pass(&ways, at + 1, self.node(id).high, &mut arrivals);
        }
        let mut skipping = BigUint::ZERO;
        for (count, (begun, ended)) in trues.iter_mut().zip(begins.into_iter().zip(ends)) {
            skipping = skipping + begun - ended;
            *count += &skipping;
        }
        trues
    }

    /// For each of the variables `0..vars`, whether it is false, and whether it is true, in some
    /// satisfying assignment.
    pub fn possible_values(&self, vars: Var) -> Vec<[bool; 2]> {
        let mut possible = vec![[false; 2]; vars as usize];
        let var_of = |id| self.node(id).var.min(vars) as usize;
        // A variable that an edge skips can have either value. Some edge skips all from `v` to just before
        // `skipped_until[v]`.
        let mut skipped_until = vec![0; vars as usize + 1];
        skipped_until[0] = if self.is_false() { 0 } else { var_of(self.root) };
        for node in &self.nodes[2..] {
            for value in [false, true].into_iter().filter(|&value| node.child(value) != FALSE) {
                possible[node.var as usize][usize::from(value)] = true;
                let until = &mut skipped_until[node.var as usize + 1];
                *until = var_of(node.child(value)).max(*until);
            }
        }
        let mut until = 0;
        for (var, values) in possible.iter_mut().enumerate() {
            until = skipped_until[var].max(until);
            if var < until {
                *values = [true; 2];
            }
        }
        possible
    }

    /// Whether the partial assignment `value` can be completed to satisfy the diagram.
    pub fn is_satisfiable(&self, value: impl Fn(Var) -> Option<bool>) -> bool {
        Walk { diagram: self, value: &value, satisfiable: vec![UNSEEN; self.nodes.len()] }.satisfiable(self.root)
    }

    /// `None` if the partial assignment `value` can be completed to satisfy the diagram. Otherwise some of its literals
    /// that already rule this out, none of which can be dropped.
    pub fn refute(&self, value: impl Fn(Var) -> Option<bool>) -> Option<Vec<(Var, bool)>> {
        let mut walk = Walk { diagram: self, value: &value, satisfiable: vec![UNSEEN; self.nodes.len()] };
        if walk.satisfiable(self.root) {
            return None;
        }
        // These nodes can be reached under the literals kept so far, and the remaining literals make each of them
        // false. A literal is kept only if dropping it would open a way to true.
        let mut frontier = std::collections::BTreeMap::from([(self.node(self.root).var, vec![self.root])]);
        let mut reached = vec![false; self.nodes.len()];
        let mut kept = Vec::new();
        while let Some((var, ids)) = frontier.pop_first().filter(|&(var, _)| var != Var::MAX) {
            let needed =
                value(var).filter(|&given| ids.iter().any(|&id| walk.satisfiable(self.node(id).child(!given))));
            kept.extend(needed.map(|given| (var, given)));
            for branch in [false, true].into_iter().filter(|&branch| needed != Some(!branch)) {
                for child in ids.iter().map(|&id| self.node(id).child(branch)) {
                    if !std::mem::replace(&mut reached[child as usize], true) {
                        frontier.entry(self.node(child).var).or_default().push(child);
                    }
                }
            }
        }
        Some(kept)
    }
}

const UNSEEN: u8 = 0;

/// A search for a path to true that agrees with a partial assignment.
struct Walk<'a, F> {
    diagram: &'a Diagram,
    value: &'a F,
    /// For each node, `UNSEEN`, or 1 if it has no such path, or 2 if it has one.
    satisfiable: Vec<u8>,
}

impl<F: Fn(Var) -> Option<bool>> Walk<'_, F> {
    fn satisfiable(&mut self, id: NodeId) -> bool {
        if id <= TRUE {
            return id == TRUE;
        }
        if self.satisfiable[id as usize] == UNSEEN {
            let node = self.diagram.node(id);
            let answer = match (self.value)(node.var) {
                Some(value) => self.satisfiable(node.child(value)),
                None => self.satisfiable(node.low) || self.satisfiable(node.high),
            };
            self.satisfiable[id as usize] = 1 + u8::from(answer);
        }
        self.satisfiable[id as usize] == 2
    }
}
