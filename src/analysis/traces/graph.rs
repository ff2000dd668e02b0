//! The minimal traces to the goal, by the paper's refinement joined with its reduction.
//!
//! A *node* is a state with the bounds that the steps to it need. Nodes are explored breadth first. At each, the
//! paper's reduction is redone from that state and those bounds, which is sound because the rest of a minimal trace is
//! itself minimal. The sign-aware stage is never used, since it removes minimal traces. The traces of each length are
//! then read off this graph.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::MinimalTrace;
use crate::base::{Error, Result};
use crate::model::{Behaviour, Level};
use crate::question::Search;
use crate::reduction::{Change, Objectives, Reducing, Subject};
use crate::rules::{Bound, Bounds, ParameterBox};
use crate::semantics::{Dynamics, Parametrisation, State, Step, Trace, start_states};
use crate::sets::Solutions;
use crate::space::Synthesis;

const MAX_START_STATES: usize = 100_000;
/// The distance of a node from which no path to the goal is known.
const UNREACHED: usize = usize::MAX;

struct Node {
    state: State,
    bounds: Bounds,
    edges: Vec<(Step, usize)>,
    /// The fewest steps to the goal in the graph so far.
    distance: usize,
}

pub(super) struct TraceGraph<'a> {
    synthesis: &'a Synthesis<'a>,
    search: &'a Search,
    solutions: &'a Solutions,
    /// The bounds that hold in every admissible parametrisation, which a trace's box leaves out.
    admissible: Bounds,
    /// The changes that may be tried, if they are the same at every node.
    changes: Option<Vec<Change>>,
    nodes: Vec<Node>,
    numbers: FxHashMap<(State, Bounds), usize>,
    /// The start states are the first nodes, and this is their number.
    start_count: usize,
    /// How many nodes, counted from the first, have been given their edges.
    expanded: usize,
}

impl<'a> TraceGraph<'a> {
    pub fn new(
        synthesis: &'a Synthesis<'a>,
        search: &'a Search,
        solutions: &'a Solutions,
        reducing: Reducing,
    ) -> Result<Self> {
        let network = synthesis.network();
        let admissible = synthesis.progress.admissible.bounds(synthesis.budget)?;
        let (nodes, numbers) = Default::default();
        let mut this = Self {
            synthesis,
            search,
            solutions,
            admissible,
            changes: None,
            nodes,
            numbers,
            start_count: 0,
            expanded: 0,
        };
        if solutions.is_empty() {
            return Ok(this);
        }
        let bounds = &solutions.bounds(synthesis.budget)?;
        this.changes = match reducing {
            Reducing::Never => Some(Subject { network, search, rules: bounds }.changes().collect()),
            Reducing::AtStart => {
                Some(Objectives::new(Subject { network, search, rules: bounds }, &synthesis.covers).changes())
            }
            Reducing::OnTheWay => None,
        };
        let too_many = || {
            Error::OutOfReach(format!(
                "there are over {MAX_START_STATES} start states, each with traces of its own; give more start levels"
            ))
        };
        for state in start_states(network, &search.scenario, MAX_START_STATES).ok_or_else(too_many)? {
            this.node(state, bounds.clone());
        }
        this.start_count = this.nodes.len();
        Ok(this)
    }

    /// The number of nodes so far.
    pub fn explored(&self) -> usize {
        self.nodes.len()
    }

    /// Gives `sink` the traces, shortest first, for as long as it wants more. Returns whether all were listed.
    pub fn list(&mut self, sink: &mut dyn FnMut(MinimalTrace) -> bool) -> Result<bool> {
        for length in 0..=self.search.series.bound.unwrap_or(usize::MAX) {
            if length > 0 {
                (self.expanded..self.nodes.len()).try_for_each(|number| self.expand(number))?;
            }
            self.measure_distances();
            let mut walk = Walk { graph: self, sink, start: 0, steps: Vec::new(), has_longer: false };
            for start in 0..self.start_count {
                walk.start = start;
                if !walk.extend(start, length, &FxHashSet::default())? {
                    return Ok(false);
                }
            }
            if !walk.has_longer && self.expanded == self.nodes.len() {
                break;
            }
        }
        Ok(true)
    }

    fn is_goal(&self, state: &[Level]) -> bool {
        self.search.series.waypoints[0].holds_of_levels(state)
    }

    fn node(&mut self, state: State, bounds: Bounds) -> usize {
        *self.numbers.entry((state, bounds)).or_insert_with_key(|(state, bounds)| {
            self.nodes.push(Node {
                state: state.clone(),
                bounds: bounds.clone(),
                edges: Vec::new(),
                distance: UNREACHED,
            });
            self.nodes.len() - 1
        })
    }

    fn expand(&mut self, number: usize) -> Result<()> {
        let network = self.synthesis.network();
        let budget = self.synthesis.budget;
        budget.check()?;
        budget.report(format!("{} states explored", self.nodes.len()));
        self.expanded = number + 1;
        let state = self.nodes[number].state.clone();
        let bounds = self.nodes[number].bounds.clone();
        if self.is_goal(&state) {
            return Ok(());
        }
        let changes = self.changes.clone().unwrap_or_else(|| {
            let search = &self.search.starting_at(&state);
            Objectives::new(Subject { network, search, rules: &bounds }, &self.synthesis.covers).changes()
        });
        for change in changes.into_iter().filter(|change| state[change.component] == change.from) {
            let mut refined = bounds.clone();
            let possible = match &network[change.component].behaviour {
                Behaviour::Input => false,
                Behaviour::Known(rule) => (rule.target(&state) >= change.threshold()) == change.rises(),
                Behaviour::Unknown(_) => {
                    let Some(table) = network.table(change.component) else { continue };
                    let needed = Bound::for_step(table.parameter_in(&state), change.from, change.to);
                    refined.narrow(needed);
                    bounds.implies(needed)
                        || bounds.allows(needed) && refined.close(table) && self.solutions.may_meet(&refined)
                }
            };
            if possible {
                let step = Step { component: change.component, to: change.to };
                let next = self.node(step.applied_to(&state), refined);
                self.nodes[number].edges.push((step, next));
            }
        }
        Ok(())
    }

    fn measure_distances(&mut self) {
        let mut predecessors = vec![Vec::new(); self.nodes.len()];
        let mut queue = VecDeque::new();
        for number in 0..self.nodes.len() {
            for &(_, next) in &self.nodes[number].edges {
                predecessors[next].push(number);
            }
            self.nodes[number].distance = UNREACHED;
            if self.is_goal(&self.nodes[number].state) {
                queue.push_back((number, 0));
            }
        }
        while let Some((number, distance)) = queue.pop_front() {
            if self.nodes[number].distance == UNREACHED {
                self.nodes[number].distance = distance;
                queue.extend(predecessors[number].iter().map(|&earlier| (earlier, distance + 1)));
            }
        }
    }

    /// Whether `step` is the same transition in `state` as in `taken_in`: from the same level, in the same context.
    fn same_transition(&self, step: Step, taken_in: &[Level], state: &[Level]) -> bool {
        let network = self.synthesis.network();
        state[step.component] == taken_in[step.component]
            && match network.table(step.component) {
                Some(table) => table.parameter_in(state) == table.parameter_in(taken_in),
                None => network.regulators(step.component).all(|id| state[id] == taken_in[id]),
            }
    }

    /// Replays the trace, and adds its box and its count. The result is `None` if no solution allows it.
    fn finish(&self, trace: Trace) -> Result<Option<MinimalTrace>> {
        let network = self.synthesis.network();
        let budget = self.synthesis.budget;
        let needs = ParameterBox::of_trace(
            &trace,
            Dynamics::new(network, Parametrisation::Tables(&self.admissible.lower), &self.search.scenario),
            &self.search.series,
            &self.admissible,
        );
        let allowing = self.solutions.inside(&needs, budget)?;
        let Some(parameters) = allowing.example(budget)? else { return Ok(None) };
        if let Err(fault) = Dynamics::new(network, Parametrisation::Tables(&parameters), &self.search.scenario)
            .replay_trace(&trace, &self.search.series)
        {
            return Err(Error::Mismatch(format!(
                "a minimal trace is wrong, as {fault}, under {}",
                network.print_tables(&parameters)
            )));
        }
        Ok(Some(MinimalTrace::new(network, self.search, trace, &needs, allowing.count(budget)?)))
    }
}

/// A depth-first walk through the traces of one length.
struct Walk<'a> {
    graph: &'a TraceGraph<'a>,
    sink: &'a mut dyn FnMut(MinimalTrace) -> bool,
    start: usize,
    steps: Vec<Step>,
    /// Whether the walk left out a path only for being too long, so that a longer minimal trace may exist.
    has_longer: bool,
}

impl Walk<'_> {
    /// Extends the trace from node `number` by exactly `steps_left` steps. Returns whether the sink wants more.
    ///
    /// `shortcuts` are the states to which the proper subsequences of the steps so far lead. A step is skipped if it
    /// leads to one of them, or takes one of them to the goal, since the trace could then not be minimal.
    fn extend(&mut self, number: usize, steps_left: usize, shortcuts: &FxHashSet<State>) -> Result<bool> {
        let graph = self.graph;
        let node = &self.graph.nodes[number];
        graph.synthesis.budget.check()?;
        if node.distance > steps_left {
            self.has_longer |= node.distance != UNREACHED;
            return Ok(true);
        }
        if steps_left == 0 {
            let trace = Trace { start: graph.nodes[self.start].state.clone(), steps: self.steps.clone() };
            return Ok(graph.finish(trace)?.is_none_or(|trace| (self.sink)(trace)));
        }
        for &(step, next) in &node.edges {
            let following = shortcuts.iter().filter(|state| graph.same_transition(step, &node.state, state));
            let following: Vec<_> = following.map(|state| step.applied_to(state)).collect();
            if shortcuts.contains(&graph.nodes[next].state) || following.iter().any(|state| graph.is_goal(state)) {
                continue;
            }
            let shortcuts = shortcuts.iter().cloned().chain(following).chain([node.state.clone()]).collect();
            self.steps.push(step);
            if !self.extend(next, steps_left - 1, &shortcuts)? {
                return Ok(false);
            }
            self.steps.pop();
        }
        Ok(true)
    }
}
