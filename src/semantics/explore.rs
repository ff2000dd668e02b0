//! Plain search through the states of one network, with no pruning of any kind.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::graph::Graph;
use super::{Dynamics, Explored, Parametrisation, Path, State, Witness, meets, start_states};
use crate::logic::Formula;
use crate::model::{Levels, Network, StateTest};
use crate::question::{Property, Query, Series, Start};

/// Whether `queries` all hold under some choice of their named states, by visiting at most `limit` states.
pub(crate) fn holds_by_search(
    network: &Network,
    parameters: Parametrisation<'_>,
    queries: &[Query],
    limit: usize,
) -> Explored<bool> {
    let names = queries.iter().flat_map(Query::named_states).collect_vec();
    let anywhere = Start::Anywhere.scenario(network, &Vec::new());
    let mut candidates = Vec::new();
    for (at, named) in network.states.iter().enumerate() {
        let states = if names.contains(&at) { start_states(network, &anywhere, limit) } else { Some(vec![Vec::new()]) };
        let Some(mut states) = states else { return Explored::TooManyStates };
        let dynamics = Dynamics::new(network, parameters, &anywhere);
        states.retain(|state| state.is_empty() || dynamics.holds(&named.formula, state));
        candidates.push(states);
    }
    let choices = candidates.iter().map(Vec::len).fold(1, usize::saturating_mul);
    'choices: for choice in candidates.into_iter().multi_cartesian_product() {
        for query in queries.iter().map(|query| query.given(&choice)) {
            match Dynamics::new(network, parameters, &query.scenario).witness(&query.property, limit / choices) {
                Explored::Done(found) if found.is_some() == query.is_wanted() => {}
                Explored::Done(_) => continue 'choices,
                Explored::TooManyStates => return Explored::TooManyStates,
            }
        }
        return Explored::Done(true);
    }
    Explored::Done(false)
}

impl Dynamics<'_> {
    /// The states that can be reached from the start, unless they are over `limit`. Under the most permissive update,
    /// those that can be read on the way are among them.
    pub fn reachable(&self, limit: usize) -> Option<Vec<State>> {
        Graph::new(*self, limit).map(|graph| graph.states)
    }

    /// Seeks `property`, which speaks of no named state, among at most `limit` states.
    pub fn witness(&self, property: &Property, limit: usize) -> Explored<Option<Witness>> {
        let graph = || Graph::new(*self, limit);
        let found = match property {
            Property::Reach(series) => return self.shortest_path(series, limit).map(|path| path.map(Witness::Path)),
            Property::Cycle(formulas) => graph().map(|graph| self.lasso(&graph, formulas)),
            Property::Ctl(formula) => graph().map(|graph| {
                let holds = graph.satisfying(formula);
                graph.start_with(|at| holds[at]).map(Witness::State)
            }),
            Property::Attractor(formula) => graph().map(|graph| {
                let mut states = graph.in_attractors().into_iter().take_while(|&at| at < graph.start_count);
                let found = states.find(|&at| self.holds(formula, &graph.states[at]));
                found.map(|at| Witness::State(graph.states[at].clone()))
            }),
            Property::Ending { formula, pulse } => self.ending(formula, pulse, limit),
            Property::Attractors(min, max) => graph().map(|graph| {
                let count = graph.leads_attractor(&graph.leaders()).into_iter().filter(|&leads| leads).count();
                (*min..=max.unwrap_or(usize::MAX)).contains(&count).then_some(Witness::Bare)
            }),
            Property::TrapSpace(levels) => self.trap_space(levels, limit).map(|ranges| ranges.map(Witness::Subspace)),
            Property::Parameters(formula) => {
                meets(self.network, formula, self.parameters).map(|holds| holds.then_some(Witness::Bare))
            }
            Property::Distinct(_) => unreachable!("named states are given their levels first"),
        };
        found.map_or(Explored::TooManyStates, Explored::Done)
    }

    /// The way to a state with `formula` in an attractor, unless a phase has over `limit` states.
    fn ending(&self, formula: &Formula<StateTest>, pulse: &Levels, limit: usize) -> Option<Option<Witness>> {
        let phases = self.scenario.phases(pulse);
        let mut graphs = vec![Graph::new(Dynamics { scenario: &phases[0], ..*self }, limit)?];
        let released = |state: &State| self.scenario.starting_at(state).start.into_iter().flatten().collect_vec();
        let rests =
            |graph: &Graph<'_>| graph.in_attractors().into_iter().map(|at| graph.states[at].clone()).collect_vec();
        if !pulse.is_empty() {
            graphs.push(Graph::from(rests(&graphs[0]).iter().map(released).unique().collect(), *self, limit)?);
        }
        let mut states = Vec::<State>::new();
        let mut start = None;
        for graph in graphs.iter().rev() {
            let is_end = |&at: &usize| match &start {
                Some(start) => released(&graph.states[at]) == *start,
                None => self.holds(formula, &graph.states[at]),
            };
            let Some(end) = graph.in_attractors().into_iter().find(is_end) else { return Some(None) };
            states.insert(0, graph.states[end].clone());
            start = Some(graph.states[graph.path(0..graph.start_count, end)[0]].clone());
        }
        Some(Some(Witness::Ending(start.into_iter().chain(states).collect())))
    }

    /// A shortest run through `series`, by breadth-first search. Leaps are not counted.
    pub fn shortest_path(&self, series: &Series, limit: usize) -> Explored<Option<Path>> {
        if !self.scenario.update.has_single_steps() && series.bound != Some(0) {
            return self.leaps_through(series, limit);
        }
        struct Visit {
            state: State,
            met: usize,
            depth: usize,
            parent: Option<usize>,
        }
        let Some(starts) = start_states(self.network, self.scenario, limit) else { return Explored::TooManyStates };
        let mut seen = FxHashSet::default();
        let mut visit = |state: State, met, depth, parent| {
            let met = self.waypoints_met(series, met, depth, &state);
            // Where waypoints have their moments, a state that is met again later may do more than before.
            let moment = if series.windows.is_empty() { 0 } else { depth };
            let is_new = !self.holds(&series.avoid, &state) && seen.insert((state.clone(), met, moment));
            is_new.then_some(Visit { state, met, depth, parent })
        };
        let mut visits = starts.into_iter().filter_map(|state| visit(state, 0, 0, None)).collect_vec();
        let mut next = 0;
        while let Some(&Visit { ref state, met, depth, .. }) = visits.get(next) {
            if met == series.waypoints.len() {
                let way_back = std::iter::successors(Some(next), |&at| visits[at].parent).collect_vec();
                let states = way_back.into_iter().rev().map(|at| visits[at].state.clone()).collect_vec();
                return Explored::Done(Some(Path::through(&states)));
            }
            if series.horizon().is_none_or(|last| depth < last) {
                if visits.len() > limit {
                    return Explored::TooManyStates;
                }
                let successors = self.successors(state).into_iter();
                visits.extend(successors.filter_map(|state| visit(state, met, depth + 1, Some(next))));
            }
            next += 1;
        }
        Explored::Done(None)
    }

    /// A run into a strongly connected component that meets all `formulas`, and round it.
    fn lasso(&self, graph: &Graph<'_>, formulas: &[Formula<StateTest>]) -> Option<Witness> {
        let states = &graph.states;
        let leaders = graph.leaders();
        let groups = (0..states.len()).into_group_map_by(|&at| leaders[at]).into_values().sorted();
        let mut with_loop = groups.filter(|group| group.len() > 1 || graph.successors[group[0]] == *group);
        let visits = with_loop.find_map(|group| {
            let meeting = |formula| group.iter().copied().find(|&at| self.holds(formula, &states[at]));
            formulas.iter().map(meeting).collect::<Option<Vec<_>>>()
        })?;
        let mut run = graph.path(0..graph.start_count, visits[0]);
        let back_to = run.len() - 1;
        for pair in visits.windows(2) {
            run.extend(&graph.path(pair[..1].iter().copied(), pair[1])[1..]);
        }
        if run.len() == back_to + 1 || run.last() != visits.first() {
            run.extend(graph.path(graph.successors[run[run.len() - 1]].iter().copied(), visits[0]));
        }
        run.pop();
        Some(Witness::Lasso(run.into_iter().map(|at| states[at].clone()).collect(), back_to))
    }
}
