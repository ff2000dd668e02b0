//! The influence graph. Of a large network, the part nearest to what the question names is drawn.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::analysis::{Holds, InfluenceRole};
use crate::base::Result;
use crate::format::escaped;
use crate::model::{ComponentId, Influence, Network, Sign};
use crate::present::drawing::{Drawing, Edge, Head, Look, Node};
use crate::present::layout::FEW_BOXES;

const LONGEST_LABEL: usize = 15;
/// Of a larger network only this many are drawn: those that move, and if they are few, their regulators.
const MOST_DRAWN: usize = 48;
/// Components are left out, the furthest first, until there are no more edges than this.
const MOST_EDGES: usize = 140;

/// `moving` says which components the reduction left a step, `read` which the question names, and `roles` what the
/// solutions make of the influences.
pub(super) fn figure(
    network: &Network,
    moving: &[bool],
    read: &[ComponentId],
    roles: &[InfluenceRole],
) -> Result<String> {
    let small = network.components.len() <= MOST_DRAWN;
    let mut wanted = network.ids().map(|id| small || moving[id] || read.contains(&id)).collect_vec();
    if moving.iter().filter(|&&moves| moves).count() <= MOST_DRAWN / 3 {
        for id in network.ids().filter(|&id| moving[id]).flat_map(|id| network.regulators(id)) {
            wanted[id] = true;
        }
    }
    let nearest = nearest_first(network, read, |id| wanted[id]);
    let mut places: FxHashMap<_, _> = nearest.iter().copied().zip(0..MOST_DRAWN).collect();
    let influences = network.influence_graph()?;
    let needed_for = influences.iter().filter_map(|each| Some(*places.get(&each.from)?.max(places.get(&each.to)?)));
    let drawn = needed_for.sorted().nth(MOST_EDGES).unwrap_or(places.len());
    places.retain(|_, at| *at < drawn);

    let needed: FxHashMap<_, _> = roles.iter().map(|role| ((&role.from, &role.to), role.needed)).collect();
    let edge = |&Influence { from, to, sign, ref thresholds, .. }: &Influence| {
        let head = match sign {
            Some(Sign::Positive) => Head::Arrow,
            Some(Sign::Negative) => Head::Bar,
            None => {
                if network[to].family.dual.contains(&from) {
                    Head::Diamond
                } else {
                    Head::Dot
                }
            }
        };
        let needed = needed.get(&(&network[from].name, &network[to].name));
        let look = Look { bold: needed == Some(&Holds::All), dashed: needed == Some(&Holds::None), shaded: false };
        let label = thresholds.iter().flatten().filter(|_| network[from].max > 1).join(",");
        Some(Edge { ends: [*places.get(&from)?, *places.get(&to)?], head, label, look })
    };
    let node = |&id: &ComponentId| {
        let name = network.shown(id);
        let cut = name.chars().nth(LONGEST_LABEL).map(|_| name.chars().take(LONGEST_LABEL - 1).chain(['…']).collect());
        let look = Look { bold: read.contains(&id), dashed: !moving[id], shaded: network.unknown(id).is_some() };
        Node { lines: vec![cut.unwrap_or(name.to_owned())], tooltip: name.to_owned(), look }
    };
    let nodes = nearest[..drawn].iter().map(node).collect_vec();
    let edges = influences.iter().filter_map(edge).collect_vec();
    let legend = [
        (true, "Arrows activate, and bars repress."),
        (edges.iter().any(|edge| edge.head == Head::Dot), "Dots have no one sign."),
        (edges.iter().any(|edge| edge.head == Head::Diamond), "Diamonds act both ways."),
        (edges.iter().any(|edge| !edge.label.is_empty()), "Numbers are thresholds."),
        (edges.iter().any(|edge| edge.look.bold), "Every solution needs the thick influences."),
        (edges.iter().any(|edge| edge.look.dashed), "No solution uses the dashed ones."),
        (nodes.iter().any(|node| node.look.shaded), "Shaded components are unknown."),
        (nodes.iter().any(|node| node.look.bold), "The question names those in bold."),
        (nodes.iter().any(|node| node.look.dashed), "The reduction left those with a dashed frame no step."),
    ];
    let legend = legend.iter().filter(|(applies, _)| *applies).map(|(_, sentence)| sentence.to_string()).collect();
    let mut html =
        Drawing { title: "influence graph".into(), is_sideways: drawn <= FEW_BOXES, nodes, edges, legend }.figure();
    for (title, kept) in
        [("Kept, but too far from the question to be drawn", true), ("With no step left, and not drawn", false)]
    {
        let names = network
            .ids()
            .filter(|&id| moving[id] == kept && !places.contains_key(&id))
            .map(|id| escaped(network.shown(id)))
            .collect_vec();
        if !names.is_empty() {
            html += &format!(
                r#"<details class="small"><summary>{title}: {}</summary>{}</details>"#,
                names.len(),
                names.join(", ")
            );
        }
    }
    Ok(html)
}

/// The `wanted` components, nearest first, by a walk against the influences from `read` and then from any that are
/// left.
fn nearest_first(network: &Network, read: &[ComponentId], wanted: impl Fn(ComponentId) -> bool) -> Vec<ComponentId> {
    let mut found = Vec::new();
    let mut seen = vec![false; network.components.len()];
    let mut queue = VecDeque::from(read.to_vec());
    let mut others = network.ids();
    while let Some(id) = queue.pop_front().or_else(|| others.next()) {
        if wanted(id) && !std::mem::replace(&mut seen[id], true) {
            found.push(id);
            queue.extend(network.regulators(id));
        }
    }
    found
}
