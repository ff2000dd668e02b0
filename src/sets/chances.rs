//! A diagram read as chances: a member that is drawn uniformly takes each branch with the share of the members below it.

use rustc_hash::FxHashMap;

use crate::base::{Budget, Result};
use crate::logic::{Diagram, FALSE_NODE, NodeId, Var};

/// A rule counts as common if at least this share of the solutions has it.
pub(crate) const LEAST_COMMON: f64 = 0.05;
/// The most common rules that are given for one component.
pub(crate) const MOST_COMMON: usize = 3;

/// The nodes at which a drawn member can be just before some variable, each with its chance.
pub(super) type Frontier = FxHashMap<NodeId, f64>;

pub(super) struct Chances<'a> {
    diagram: &'a Diagram,
    /// For each node, the chance of its high branch.
    high: Vec<f64>,
}

impl<'a> Chances<'a> {
    /// `diagram` must not be false.
    pub fn new(diagram: &'a Diagram) -> Self {
        // These are the logarithms of the part of all assignments that is true, which can be too small for a float.
        let mut densities = vec![f64::NEG_INFINITY, 0.0];
        let mut high = vec![0.5; 2];
        for node in &diagram.nodes()[2..] {
            let [below, above] = [node.low, node.high].map(|child| densities[child as usize]);
            densities.push(below.max(above) + (-(below - above).abs()).exp().ln_1p() - std::f64::consts::LN_2);
            high.push(1.0 / (1.0 + (below - above).exp()));
        }
        Self { diagram, high }
    }

    pub fn start(&self) -> Frontier {
        Frontier::from_iter([(self.diagram.root(), 1.0)])
    }

    /// Where `node` leads if `var` has `value`, and the chance of that.
    fn follow(&self, node: NodeId, var: Var, value: bool) -> Option<(NodeId, f64)> {
        let high = if self.diagram.node(node).var == var { self.high[node as usize] } else { 0.5 };
        Some((self.diagram.follow(node, var, value), if value { high } else { 1.0 - high }))
            .filter(|(next, _)| *next != FALSE_NODE)
    }

    /// The frontier after `var`, of the members that have one of `values` there.
    pub fn past(&self, frontier: &Frontier, var: Var, values: &[bool]) -> Frontier {
        let mut next = Frontier::default();
        for (&node, chance) in frontier {
            for (child, branch) in values.iter().filter_map(|&value| self.follow(node, var, value)) {
                *next.entry(child).or_default() += chance * branch;
            }
        }
        next
    }

    /// The commonest values of `vars`, which come just after `frontier`, each with its chance.
    pub fn commonest(
        &self,
        frontier: &Frontier,
        vars: std::ops::Range<Var>,
        budget: &Budget,
    ) -> Result<Vec<(Vec<bool>, f64)>> {
        let mut common = vec![(Vec::new(), frontier.clone(), 1.0)];
        for var in vars {
            budget.check()?;
            for (values, frontier, _) in std::mem::take(&mut common) {
                for value in [false, true] {
                    let next = self.past(&frontier, var, &[value]);
                    let chance = rounded(next.values().sum());
                    if chance >= LEAST_COMMON {
                        common.push(([&values[..], &[value]].concat(), next, chance));
                    }
                }
            }
        }
        common.sort_by(|one, other| other.2.total_cmp(&one.2));
        Ok(common.into_iter().take(MOST_COMMON).map(|(values, _, chance)| (values, chance)).collect())
    }

    /// The chance that the values of `vars`, which come just after `frontier`, are a member of `subset`. That counts
    /// its variables from the first of them.
    pub fn within(
        &self,
        frontier: &Frontier,
        vars: std::ops::Range<Var>,
        subset: &Diagram,
        budget: &Budget,
    ) -> Result<f64> {
        let mut pairs: FxHashMap<_, _> =
            frontier.iter().map(|(&node, &chance)| ((node, subset.root()), chance)).collect();
        for (own, var) in (0..).zip(vars) {
            budget.check()?;
            for ((node, inside), chance) in std::mem::take(&mut pairs) {
                for value in [false, true] {
                    let inside = subset.follow(inside, own, value);
                    if let Some((child, branch)) = self.follow(node, var, value).filter(|_| inside != FALSE_NODE) {
                        *pairs.entry((child, inside)).or_default() += chance * branch;
                    }
                }
            }
        }
        Ok(rounded(pairs.values().sum()))
    }
}

/// To the digits that the sums have right, so that equal chances are equal whatever the order of the nodes.
fn rounded(chance: f64) -> f64 {
    (chance * 1e10).round() / 1e10
}
