//! What was learned of the influences, as a graph that fits a page. A heat map has those that do not fit.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::paragraphs;
use crate::analysis::{Holds, InfluenceRole};
use crate::base::Result;
use crate::model::{ComponentId, Influence, Network, Sign};
use crate::present::counted;
use crate::present::drawing::{Drawing, Edge, Head, Look, Node};
use crate::present::heat_map::{Cell, HeatMap};

const LONGEST_LABEL: usize = 15;
/// So many influences are tried in turn, until their graph fits a page. More than the first are a bundle of wires.
const EDGES_TRIED: [usize; 6] = [56, 44, 34, 26, 18, 10];
/// The genes that the user names are drawn, up to so many, whether or not any of their influences is.
const MOST_NAMED: usize = 16;
const MOST_IN_HEAT_MAP: usize = 60;
/// Influences that lie further upstream of the named genes rank by their shares alone.
const NEAR: usize = 3;

/// An influence, with what the solutions make of it if its target's rule is unknown.
struct Finding<'a> {
    influence: &'a Influence,
    role: Option<&'a InfluenceRole>,
}

impl Finding<'_> {
    fn needed(&self) -> Option<Holds> {
        self.role.map(|role| role.needed)
    }

    fn share(&self) -> Option<f64> {
        match self.needed() {
            None | Some(Holds::All) => Some(1.0),
            Some(Holds::None) => Some(0.0),
            Some(Holds::Some | Holds::Undecided) => self.role?.proportion.map(|it| it.share),
        }
    }

    /// What the model declares is no finding.
    fn is_learned(&self) -> bool {
        self.needed() == Some(Holds::All) && !self.influence.observable
    }

    fn is_unlikely(&self) -> bool {
        self.share().is_some_and(|share| share < 0.5)
    }

    fn title(&self, network: &Network) -> String {
        let verb = match self.influence.sign {
            Some(Sign::Positive) => "activates",
            Some(Sign::Negative) => "represses",
            None => "acts on",
        };
        let share = self.role.map_or("as given".into(), |role| match role.needed {
            Holds::All => "in every solution".into(),
            Holds::None => "in no solution".into(),
            _ => role.proportion.map_or("in some solutions, perhaps".into(), |it| format!("in {}", it.brief())),
        });
        format!("{} {verb} {}: {share}", network.shown(self.influence.from), network.shown(self.influence.to))
    }

    fn edge(&self, network: &Network, ends: [usize; 2]) -> Edge {
        let Influence { from, to, sign, ref thresholds, .. } = *self.influence;
        let head = match sign {
            Some(Sign::Positive) => Head::Arrow,
            Some(Sign::Negative) => Head::Bar,
            None if network[to].family.dual.contains(&from) => Head::Diamond,
            None => Head::Dot,
        };
        let look = Look {
            bold: self.needed() == Some(Holds::All),
            dashed: self.needed() == Some(Holds::None),
            shaded: matches!(self.needed(), Some(Holds::Some | Holds::Undecided)),
        };
        Edge {
            ends,
            head,
            label: thresholds.iter().flatten().filter(|_| network[from].max > 1).join(","),
            look,
            share: self.role.and(self.share()),
            tooltip: self.title(network),
        }
    }
}

/// `named` are the genes that the user asks about, and `narrowed` those of whose rules something was learned.
pub(super) fn figure(
    network: &Network,
    named: &[ComponentId],
    narrowed: &[ComponentId],
    roles: &[InfluenceRole],
) -> Result<String> {
    let named = &named[..named.len().min(MOST_NAMED)];
    let influences = network.influence_graph()?;
    let roles: FxHashMap<_, _> = roles.iter().map(|role| ((&role.from, &role.to), role)).collect();
    let distances = distances_upstream(network, &[named, narrowed].concat());
    let rank = |it: &Finding<'_>| (!it.is_learned(), it.is_unlikely(), distances[it.influence.to]);
    let findings = influences
        .iter()
        .map(|influence| {
            let role = roles.get(&(&network[influence.from].name, &network[influence.to].name)).copied();
            Finding { influence, role }
        })
        .sorted_by(|one, other| {
            rank(one).cmp(&rank(other)).then(other.share().unwrap_or(0.5).total_cmp(&one.share().unwrap_or(0.5)))
        })
        .collect_vec();

    let likely = findings.iter().filter(|it| !it.is_unlikely()).count();
    let amounts = EDGES_TRIED.map(|most| if findings.len() <= most { findings.len() } else { most.min(likely) });
    let drawing = Drawing::first_to_fit(amounts.into_iter().dedup().map(|it| graph(network, named, &findings[..it])));
    if drawing.edges.len() == findings.len() {
        return Ok(drawing.figure());
    }
    let left_out = findings[drawing.edges.len()..].iter().filter(|it| it.is_learned()).count();
    let mut choice = format!(
        "Drawn are {} of the {}: those that the data need, then the likeliest{}.",
        drawing.edges.len(),
        counted(findings.len(), "influence"),
        if named.is_empty() { "" } else { " near the genes that you name" }
    );
    if left_out > 0 {
        choice += &format!(" That leaves out {left_out} of the needed ones, which are all listed above.");
    }
    let has_findings = findings.iter().any(|it| it.role.is_some() && !it.influence.observable);
    let map = if has_findings { heat_map(network, named, &findings) } else { String::new() };
    Ok(paragraphs([choice]) + &drawing.figure() + &map)
}

/// The named genes, then the ends of `findings` in their order.
fn genes(named: &[ComponentId], findings: &[Finding<'_>]) -> Vec<ComponentId> {
    let ends = findings.iter().flat_map(|it| [it.influence.from, it.influence.to]);
    named.iter().copied().chain(ends).unique().collect()
}

fn graph(network: &Network, named: &[ComponentId], findings: &[Finding<'_>]) -> Drawing {
    let mut drawn = genes(named, findings);
    if network.components.len() <= MOST_NAMED {
        drawn = network.ids().collect();
    }
    let places: FxHashMap<_, _> = drawn.iter().copied().zip(0..).collect();
    let node = |&id: &ComponentId| {
        let name = network.shown(id);
        let cut = name.chars().nth(LONGEST_LABEL).map(|_| name.chars().take(LONGEST_LABEL - 1).chain(['…']).collect());
        let look = Look { bold: named.contains(&id), dashed: false, shaded: network.unknown(id).is_some() };
        Node { lines: vec![cut.unwrap_or(name.to_owned())], tooltip: name.to_owned(), look }
    };
    let nodes = drawn.iter().map(node).collect_vec();
    let edges = findings
        .iter()
        .map(|it| it.edge(network, [places[&it.influence.from], places[&it.influence.to]]))
        .collect_vec();
    let legend = [
        (true, "Arrows activate, and bars repress."),
        (edges.iter().any(|edge| edge.head == Head::Dot), "Dots have no one sign."),
        (edges.iter().any(|edge| edge.head == Head::Diamond), "Diamonds act both ways."),
        (edges.iter().any(|edge| !edge.label.is_empty()), "Numbers are thresholds."),
        (edges.iter().any(|edge| edge.look.bold), "Every solution needs the thick dark influences."),
        (
            edges.iter().any(|edge| edge.look.shaded && edge.share.is_some()),
            "A grey one is the wider, the more solutions use it.",
        ),
        (edges.iter().any(|edge| edge.look.dashed), "No solution uses the dashed ones."),
        (nodes.iter().any(|node| node.look.shaded), "The rules of shaded genes were unknown."),
        (!named.is_empty(), "You named those in bold."),
    ];
    let legend = legend.iter().filter(|(applies, _)| *applies).map(|(_, sentence)| sentence.to_string()).collect();
    Drawing { title: "influence graph".into(), is_sideways: true, nodes, edges, legend }
}

/// The adjacency matrix of the genes that rank first.
fn heat_map(network: &Network, named: &[ComponentId], findings: &[Finding<'_>]) -> String {
    let all = genes(named, findings);
    let chosen = &all[..all.len().min(MOST_IN_HEAT_MAP)];
    let inside = findings.iter().filter(|it| chosen.contains(&it.influence.from) && chosen.contains(&it.influence.to));
    let by_ends: FxHashMap<_, _> = inside.map(|it| ((it.influence.from, it.influence.to), it)).collect();
    let regulators = by_ends.keys().map(|&(from, _)| from).sorted().dedup().collect_vec();
    let targets = by_ends.keys().map(|&(_, to)| to).sorted().dedup();
    let cell = |from, to| match by_ends.get(&(from, to)) {
        None => Cell::BLANK,
        Some(finding) => {
            let is_certain = finding.needed().is_none_or(|needed| needed == Holds::All);
            Cell { parts: finding.share().map(|share| [f64::from(is_certain), share]), title: finding.title(network) }
        }
    };
    let row = |to| (network.shown(to).to_owned(), regulators.iter().map(|&from| cell(from, to)).collect());
    let map = HeatMap {
        columns: regulators.iter().map(|&id| network.shown(id).to_owned()).collect(),
        rows: targets.map(row).collect(),
        legend: vec!["needed or given", "share that use it", "share that do not"],
    };
    let extent = if chosen.len() < all.len() {
        format!("The influences among the {} genes that rank first, of {}", chosen.len(), all.len())
    } else {
        "Every influence".into()
    };
    map.figure(&format!("{extent}: a column for each regulator, and a row for each target."))
}

/// For each component, the fewest influences by which it leads to one of `named`, or [`NEAR`] if that is less.
fn distances_upstream(network: &Network, named: &[ComponentId]) -> Vec<usize> {
    let mut distances = vec![NEAR; network.components.len()];
    let mut queue: VecDeque<_> = named.iter().map(|&id| (id, 0)).collect();
    while let Some((id, distance)) = queue.pop_front() {
        if distance < distances[id] {
            distances[id] = distance;
            queue.extend(network.regulators(id).map(|regulator| (regulator, distance + 1)));
        }
    }
    distances
}
