//! A complete finite prefix of the parametric unfolding (Kolčák, Šafránek, Haar and Paulevé, 2018), with the reduction
//! redone after each event (Chatain and Paulevé, 2017). `docs/internals/reduction.md` has the argument.
//!
//! Two components are *neighbours* if they are the same or one regulates the other, and only the steps of neighbours
//! are ordered. An *event* is a step with its *past*, the steps that must come before it. So it is given by the last
//! step of each of its neighbours. A *node* stands for the level that an event leaves its component at, or for a start
//! level, and nodes are *concurrent* if they can all be the last of their components at once.
//!
//! Unlike the published nets, this one does not order two steps that merely read the same regulator.

mod configurations;
mod cutoffs;
mod extensions;
mod table_bounds;

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

pub(crate) use self::configurations::Arrival;
use self::table_bounds::{BoundsId, TableBounds};
use super::Setting;
use crate::base::Result;
use crate::model::{ComponentId, Level};
use crate::question::Search;
use crate::reduction::{Change, Reducing, Stages, Subject};
use crate::rules::{Bound, Bounds};
use crate::semantics::State;
use crate::sets::Solutions;

/// What an event costs on a metered clock, in nanoseconds: in itself, and for each node before it.
const EVENT_COST: usize = 50_000;
const NODE_COST: usize = 20;

/// An event's position in the adequate order, from 1. The start is 0.
pub(crate) type EventNumber = usize;
/// The first nodes are the start levels. A node comes after all those in its past.
type NodeId = u32;

/// The number of some steps, and the total of how much each narrows the bounds. Of two pasts with as many steps, the
/// one that needs less comes first, since it is the likelier to cut the other off.
type Size = (usize, usize);

#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub change: Change,
    /// What it needs of its rule, unless its past has settled that.
    pub needs: Option<Bound>,
    /// The events that come directly before it.
    pub after: Vec<EventNumber>,
    /// Of a cut-off, the earlier events from which its future can be read: from one of them under each candidate.
    pub companions: Vec<EventNumber>,
}

struct Node {
    event: EventNumber,
    component: ComponentId,
    level: Level,
    /// What the steps of the component so far need of its table.
    bounds: BoundsId,
    /// The size of those steps.
    size: Size,
    /// The most events on one chain of causes that ends here.
    depth: u32,
    /// The node of the same component before it.
    previous: NodeId,
    /// For each component its last node, after this event and its past.
    last: Box<[NodeId]>,
    /// The changes that may come after it, sorted.
    kept: Rc<[Change]>,
    /// Sorted.
    concurrent: Vec<NodeId>,
}

/// An event that is not yet in the prefix.
struct Extension {
    change: Change,
    needs: Option<Bound>,
    bounds: BoundsId,
    /// Of the steps of its component, with itself.
    size: Size,
    /// The last node of each neighbour.
    reads: Box<[NodeId]>,
}

pub(crate) struct Prefix<'a> {
    setting: Setting<'a>,
    search: &'a Search,
    candidates: &'a Solutions,
    reducing: Reducing,
    tables: TableBounds<'a>,
    /// The components that the reduction at the start leaves a step.
    moving: Vec<ComponentId>,
    /// For each of those, its neighbours among them: itself, then its regulators, then the others.
    neighbours: Vec<Vec<ComponentId>>,
    nodes: Vec<Node>,
    /// The nodes after whose past the network is in each state. Node 0 stands for the start.
    by_state: FxHashMap<State, Vec<NodeId>>,
    /// By the size of their past.
    pending: BTreeMap<Size, Vec<Extension>>,
    pub events: Vec<Event>,
}

impl<'a> Prefix<'a> {
    /// The prefix with no event. `search` has one start state, one stop that reads levels alone, and no bound.
    pub fn new(
        setting: Setting<'a>,
        search: &'a Search,
        candidates: &'a Solutions,
        reducing: Reducing,
    ) -> Result<Self> {
        let network = setting.network;
        let tables = TableBounds::new(network, candidates.bounds(setting.budget)?);
        let (moving, neighbours, nodes, by_state, pending, events) = Default::default();
        let mut this = Self {
            setting,
            search,
            candidates,
            reducing,
            tables,
            moving,
            neighbours,
            nodes,
            by_state,
            pending,
            events,
        };
        let start = network.ids().map(|id| search.start_range(network, id).0).collect_vec();
        let kept: Rc<[Change]> = match reducing {
            _ if candidates.is_empty() => [].into(),
            Reducing::Never => Subject { network, search, rules: this.tables.at_start() }.changes().sorted().collect(),
            _ => this.kept_from(&start, this.tables.at_start()).into(),
        };
        this.moving = kept.iter().map(|change| change.component).dedup().collect();
        this.neighbours = network.ids().map(|id| vec![id]).collect();
        let influences = this.moving.iter().flat_map(|&to| network.regulators(to).map(move |from| (to, from)));
        let influences = influences.filter(|(_, from)| this.moving.binary_search(from).is_ok()).collect_vec();
        for (one, other) in influences.iter().copied().chain(influences.iter().map(|&(to, from)| (from, to))) {
            if !this.neighbours[one].contains(&other) {
                this.neighbours[one].push(other);
            }
        }
        let start_node = |id: ComponentId| id.index() as NodeId;
        for component in network.ids() {
            let moves = this.moving.binary_search(&component).is_ok();
            let others = this.moving.iter().copied().filter(|&other| moves && other != component);
            let concurrent = others.map(start_node).collect();
            let last = network.ids().map(start_node).collect();
            let level = start[component];
            let bounds = this.tables.first(component);
            let previous = start_node(component);
            let kept = kept.clone();
            this.nodes.push(Node {
                event: 0,
                component,
                level,
                bounds,
                size: (0, 0),
                depth: 0,
                previous,
                last,
                kept,
                concurrent,
            });
        }
        for component in this.moving.clone() {
            this.offer_steps(component, &this.neighbours[component].iter().copied().map(start_node).collect_vec())?;
        }
        this.by_state.insert(start, vec![0]);
        Ok(this)
    }

    /// Adds events until the prefix is complete. If it is stopped, those so far stay.
    pub fn complete(&mut self) -> Result<()> {
        self.complete_within(usize::MAX).map(drop)
    }

    /// As [`Self::complete`], but gives up once there are over `most` events. Says whether it is complete.
    pub fn complete_within(&mut self, most: usize) -> Result<bool> {
        while let Some((_, mut layer)) = self.pending.pop_first() {
            self.setting.budget.report(format!("{} events", self.events.len()));
            // A stop must not wait for the sorting of a large layer.
            layer.sort_by_cached_key(|extension| self.setting.budget.check().ok().map(|()| self.rank(extension)));
            for extension in layer {
                self.add(extension)?;
                if self.events.len() > most {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    /// For each component its last node, after the pasts of all `concurrent` nodes.
    fn joined(&self, concurrent: &[NodeId]) -> Box<[NodeId]> {
        let mut last = self.node(concurrent.first().copied().unwrap_or(0)).last.clone();
        for &id in concurrent.iter().skip(1) {
            for (ours, &theirs) in last.iter_mut().zip(&self.node(id).last) {
                *ours = theirs.max(*ours);
            }
        }
        last
    }

    fn state(&self, last: &[NodeId]) -> State {
        last.iter().map(|&id| self.node(id).level).collect()
    }

    fn size(&self, last: &[NodeId]) -> Size {
        last.iter().map(|&id| self.node(id).size).fold((0, 0), |all, each| (all.0 + each.0, all.1 + each.1))
    }

    fn table_bounds(&self, last: &[NodeId]) -> Vec<BoundsId> {
        last.iter().map(|&id| self.node(id).bounds).collect()
    }

    fn is_goal(&self, state: &[Level]) -> bool {
        self.search.series.waypoints[0].holds_of_levels(state)
    }

    /// The changes that a minimal trace from `state` may take under `bounds`.
    fn kept_from(&self, state: &[Level], bounds: &Bounds) -> Vec<Change> {
        if self.is_goal(state) {
            return Vec::new();
        }
        let subject = Subject { network: self.setting.network, search: &self.search.starting_at(state), rules: bounds };
        subject.kept_changes(self.setting.options.stages == Stages::Both, self.setting.covers)
    }

    /// The events of the configuration that ends with the nodes `last`, each with its depth.
    fn events_before(&self, last: &[NodeId]) -> impl Iterator<Item = (u32, &Event)> {
        let chain = |&id| {
            std::iter::successors(Some(self.node(id)), |node| Some(self.node(node.previous)))
                .take_while(|node| node.event > 0)
        };
        last.iter().flat_map(chain).map(|node| (node.depth, &self.events[node.event - 1]))
    }

    fn depth(&self, extension: &Extension) -> u32 {
        extension.reads.iter().map(|&id| self.node(id).depth).max().unwrap_or(0) + 1
    }

    /// Orders pasts of one size as Esparza, Römer and Vogler (2002) do: by their changes, then by the depths of those.
    fn rank(&self, extension: &Extension) -> (Vec<Change>, Vec<(u32, Change)>) {
        let mut steps = vec![(self.depth(extension), extension.change)];
        steps.extend(self.events_before(&self.joined(&extension.reads)).map(|(depth, event)| (depth, event.change)));
        steps.sort_unstable();
        (steps.iter().map(|&(_, change)| change).sorted_unstable().collect(), steps)
    }

    fn add(&mut self, extension: Extension) -> Result<()> {
        self.setting.budget.spend(EVENT_COST + NODE_COST * self.nodes.len())?;
        let Extension { change, needs, bounds, size, ref reads } = extension;
        let component = change.component;
        let mut last = self.joined(reads);
        let mut state = self.state(&last);
        let mut tables = self.table_bounds(&last);
        state[component] = change.to;
        tables[component] = bounds;
        let mut kept = self.node(reads[0]).kept.clone();
        if self.reducing == Reducing::OnTheWay {
            let mut now = self.kept_from(&state, &self.tables.whole(&tables));
            now.retain(|&change| self.all_keep(reads, change));
            kept = if *kept == *now { kept } else { now.into() };
        }
        let companions = self.companions(&state, tables, &kept);
        let is_direct = |&&id: &&NodeId| {
            let node = self.node(id);
            node.event > 0 && reads.iter().all(|&other| other == id || self.node(other).last[node.component] != id)
        };
        let after = reads.iter().filter(is_direct).map(|&id| self.node(id).event).sorted().collect();
        let is_cutoff = !companions.is_empty();
        self.events.push(Event { change, needs, after, companions });
        if is_cutoff {
            return Ok(());
        }
        let id = self.nodes.len() as NodeId;
        let previous = std::mem::replace(&mut last[component], id);
        let fewest = reads.iter().map(|&read| &self.node(read).concurrent).min_by_key(|all| all.len());
        let elsewhere =
            fewest.into_iter().flatten().filter(|&&other| reads.iter().all(|&read| self.are_concurrent(read, other)));
        let concurrent =
            elsewhere.chain(reads.iter().filter(|&&read| read != previous)).copied().sorted_unstable().collect_vec();
        for &other in &concurrent {
            self.nodes[other as usize].concurrent.push(id);
        }
        let event = self.events.len();
        let level = change.to;
        let depth = self.depth(&extension);
        self.nodes.push(Node { event, component, level, bounds, size, depth, previous, last, kept, concurrent });
        self.by_state.entry(state).or_default().push(id);
        self.extend_from(id)
    }

    fn are_concurrent(&self, one: NodeId, other: NodeId) -> bool {
        self.node(one.max(other)).concurrent.binary_search(&one.min(other)).is_ok()
    }

    /// Whether some candidate lies within the bounds on each table, which `tables` gives. Those hold admissible tables,
    /// so they are looked at only if the candidates are narrower than that on a table that moves.
    fn is_allowed(&self, tables: impl FnOnce() -> Vec<BoundsId>) -> bool {
        let has_ties = self.moving.iter().any(|&id| self.candidates.involves(id));
        !has_ties || self.candidates.may_meet(&self.tables.whole(&tables()))
    }
}
