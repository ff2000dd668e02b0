//! The order of the components in decision diagrams. Diagrams stay small when a component is near its regulators.

use std::cmp::Reverse;

use crate::model::{ComponentId, Network};

const ROUNDS: usize = 30;
/// The admissible tables of a component with more variables than this take thousands of nodes.
const WIDE_TABLE: usize = 32;

/// Starts from a depth-first walk against the influences, then pulls each component towards the
/// centres of the rules that it takes part in (FORCE, by Aloul, Markov and Sakallah). Wide tables go first.
/// It depends on the model alone, so that all sets of one model can be combined.
pub(super) fn component_order(network: &Network) -> Vec<ComponentId> {
    let groups: Vec<Vec<_>> = network.ids().map(|id| network.regulators(id).chain([id]).collect()).collect();
    let mut order = regulators_first(network);
    let mut best = order.clone();
    let mut least_span = usize::MAX;
    let mut position = vec![0; order.len()];
    for _ in 0..ROUNDS {
        for (at, &id) in order.iter().enumerate() {
            position[id] = at;
        }
        let mut pull = vec![(0.0, 0.0); order.len()];
        let mut span = 0;
        for group in &groups {
            let places = group.iter().map(|&id| position[id]);
            span += places.clone().max().unwrap_or(0) - places.clone().min().unwrap_or(0);
            let centre = places.sum::<usize>() as f64 / group.len() as f64;
            for &id in group {
                pull[id] = (pull[id].0 + centre, pull[id].1 + 1.0);
            }
        }
        if span >= least_span {
            break;
        }
        best = order.clone();
        least_span = span;
        order.sort_by(|&a, &b| f64::total_cmp(&(pull[a].0 / pull[a].1), &(pull[b].0 / pull[b].1)));
    }
    // A diagram repeats a table's nodes for each case that the components before it tell apart.
    let variables = |id| network.table(id).map_or(0, |table| table.context_count() * usize::from(table.max));
    best.sort_by_key(|&id| Reverse(variables(id).max(WIDE_TABLE)));
    best
}

/// A depth-first order that puts each component after its regulators, as far as cycles allow.
fn regulators_first(network: &Network) -> Vec<ComponentId> {
    let mut readers = vec![0; network.components.len()];
    for id in network.ids().flat_map(|id| network.regulators(id)) {
        readers[id] += 1;
    }
    let mut pending: Vec<_> = network.ids().rev().map(|id| (id, false)).collect();
    pending.sort_by_key(|&(id, _)| Reverse(readers[id]));
    let mut order = Vec::new();
    let mut entered = vec![false; readers.len()];
    while let Some((id, leaving)) = pending.pop() {
        if leaving {
            order.push(id);
        } else if !std::mem::replace(&mut entered[id], true) {
            pending.push((id, true));
            pending.extend(network.regulators(id).map(|regulator| (regulator, false)));
        }
    }
    order
}
