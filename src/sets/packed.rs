//! A set as plain numbers that mean the same whatever order a later version gives the variables.

use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::Solutions;
use crate::base::{Budget, Result};
use crate::logic::{Diagram, Manager, Node, NodeId, Var};
use crate::model::ComponentId;
use crate::rules::Bound;

/// A set as it is saved. These fields are part of the file format, and must not change.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Packed {
    /// The positions of the involved components.
    pub involved: Vec<u32>,
    /// Each node as its variable, its low child and its high child. A child of 0 or 1 is that constant, and a child of
    /// `1 + k` is the node `k` places earlier.
    pub nodes: Vec<[u32; 3]>,
    /// The root, written as if it were a child of one more node after the last.
    pub root: u32,
}

/// Turns a child's number into the form of [`Packed::nodes`], which is mostly small. Applied again, it turns it back.
fn relative(child: NodeId, parent: usize) -> Option<NodeId> {
    if child < 2 { Some(child) } else { (parent as NodeId + 1).checked_sub(child).filter(|&other| other >= 2) }
}

impl Solutions {
    /// For each variable of the diagrams, its position in `Network::parameter_variables`.
    pub(crate) fn variables(&self) -> Vec<u32> {
        (0..).zip(self.numbered_variables()).sorted_by_key(|&(_, var)| var).map(|(number, _)| number).collect()
    }

    fn numbered_variables(&self) -> impl Iterator<Item = Var> {
        let variables = self.space.network().parameter_variables();
        variables.map(|(table, at, level)| self.space.var(Bound::new(table.parameter(at), level, true)))
    }

    /// Whether the two would be packed alike.
    pub(crate) fn is_stored_as(&self, other: &Self) -> bool {
        self.involved == other.involved && self.diagram == other.diagram
    }

    pub(crate) fn packed(&self) -> Packed {
        let diagram = self.diagram.canonical();
        let nodes = diagram.nodes();
        let back = |child, parent| relative(child, parent).unwrap_or_default();
        Packed {
            involved: self.involved_components().map(|id| id.index() as u32).collect(),
            nodes: (2..)
                .zip(&nodes[2..])
                .map(|(at, node)| [node.var, back(node.low, at), back(node.high, at)])
                .collect(),
            root: back(diagram.root(), nodes.len()),
        }
    }

    /// Unpacks a set that was packed when [`Self::variables`] gave `variables`. The result is `None` if the numbers
    /// describe no set of this network.
    pub(crate) fn unpacked(&self, variables: &[u32], packed: &Packed, budget: &Budget) -> Result<Option<Self>> {
        let Some((current_vars, involved, diagram)) = self.validated(variables, packed) else { return Ok(None) };
        let manager = Manager::new(budget);
        let set = if current_vars.is_sorted() {
            manager.load(&diagram)?
        } else {
            manager.reorder(&diagram, |var| current_vars[var as usize])?
        };
        Ok(Some(Self { space: self.space.clone(), diagram: Arc::new(set.freeze()), involved }))
    }

    /// If the numbers are sound, gives today's variable for each saved one, the involved components, and the diagram.
    fn validated(&self, variables: &[u32], packed: &Packed) -> Option<(Vec<Var>, Vec<bool>, Diagram)> {
        let ours = self.numbered_variables().collect_vec();
        let current_vars: Vec<_> =
            variables.iter().map(|&number| ours.get(number as usize).copied()).collect::<Option<_>>()?;
        let mut involved = self.involved.clone();
        for &position in &packed.involved {
            *involved.get_mut(position as usize)? = true;
            self.space.network().table(ComponentId::new(position as usize))?;
        }
        let mut nodes = Diagram::constant(false).nodes().to_vec();
        for &[var, low, high] in &packed.nodes {
            let node = Node { var, low: relative(low, nodes.len())?, high: relative(high, nodes.len())? };
            let owner = self.space.owner(self.space.bound(*current_vars.get(var as usize)?, true));
            let ordered = [node.low, node.high].iter().all(|&child| var < nodes[child as usize].var);
            nodes.push((involved[owner] && ordered).then_some(node)?);
        }
        let root = relative(packed.root, nodes.len())?;
        (current_vars.len() == ours.len() && current_vars.iter().all_unique())
            .then(|| (current_vars, involved, Diagram::new(nodes, root)))
    }
}
