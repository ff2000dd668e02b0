//! What shows that a claim's property is there: finding it by plain search, and replaying it.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::graph::Graph;
use super::{Dynamics, Explored, Parametrisation, State, Step, Trace, start_states};
use crate::logic::Formula;
use crate::model::{Behaviour, ComponentId, LevelRange, LevelTest, Levels};
use crate::question::{Claim, Property};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Sighting {
    /// A start state with a CTL formula, or a state of an attractor.
    State(State),
    /// Each state is a successor of the one before.
    Run(Vec<State>),
    /// A run whose last state leads back to the one at this position.
    Lasso(Vec<State>, usize),
    /// For each component, its levels in a trap space.
    Ranges(Vec<LevelRange>),
    /// A number of attractors has nothing to show.
    Bare,
}

impl Trace {
    /// The states that it visits, its start included.
    pub fn states(&self) -> Vec<State> {
        let later = self.steps.iter().scan(self.start.clone(), |state, step| {
            *state = step.applied_to(state);
            Some(state.clone())
        });
        [self.start.clone()].into_iter().chain(later).collect()
    }
}

impl Step {
    /// All changes of a run, in order. Those that are taken at once follow each other.
    pub fn along(states: &[State]) -> Vec<Self> {
        states.windows(2).flat_map(|pair| Self::between(&pair[0], &pair[1])).collect()
    }

    /// The changes between two states that follow each other.
    pub fn between<'a>(from: &'a State, to: &'a State) -> impl Iterator<Item = Self> + 'a {
        let changed = (0..from.len()).filter(|&at| from[at] != to[at]);
        changed.map(|at| Self { component: ComponentId::new(at), to: to[at] })
    }
}

/// The claims here speak of no named state.
impl Dynamics<'_> {
    /// Seeks the property of `claim` among at most `limit` states.
    pub fn sighting(&self, claim: &Claim, limit: usize) -> Explored<Option<Sighting>> {
        let found = match &claim.property {
            Property::Run(_) | Property::Distinct(_) => self.shortest_run(claim, limit),
            Property::TrapSpace(levels) => self.trap_space(claim, levels, limit),
            _ => Graph::new(*self, &claim.search, limit).map(|graph| self.read_off(&graph, claim)),
        };
        found.map_or(Explored::TooManyStates, Explored::Done)
    }

    fn read_off(&self, graph: &Graph<'_>, claim: &Claim) -> Option<Sighting> {
        let (waypoints, states) = (&claim.search.waypoints, &graph.states);
        let start_with = |test: &dyn Fn(usize) -> bool| {
            (0..graph.start_count).find(|&at| test(at)).map(|at| Sighting::State(states[at].clone()))
        };
        if let Property::Ctl(formula) = &claim.property {
            let holds = graph.satisfying(formula);
            return start_with(&|at| holds[at]);
        }
        let leaders = graph.leaders();
        let leads_attractor = graph.leads_attractor(&leaders);
        match claim.property {
            Property::Attractor => {
                start_with(&|at| leads_attractor[leaders[at]] && self.holds(&waypoints[0], &states[at]))
            }
            Property::Attractors(min, max) => {
                let count = leads_attractor.iter().filter(|&&leads| leads).count();
                (min..=max.unwrap_or(usize::MAX)).contains(&count).then_some(Sighting::Bare)
            }
            _ => {
                let groups = (0..states.len()).into_group_map_by(|&at| leaders[at]).into_values().sorted();
                let visits = groups.filter(|group| group.len() > 1 || graph.successors[group[0]] == *group).find_map(
                    |group| {
                        let meeting = |waypoint| group.iter().copied().find(|&at| self.holds(waypoint, &states[at]));
                        waypoints.iter().map(meeting).collect::<Option<Vec<_>>>()
                    },
                )?;
                let mut run = graph.path(0..graph.start_count, visits[0]);
                let back_to = run.len() - 1;
                visits.windows(2).for_each(|pair| run.extend(&graph.path(pair[..1].iter().copied(), pair[1])[1..]));
                if run.len() == back_to + 1 || run.last() != visits.first() {
                    run.extend(graph.path(graph.successors[run[run.len() - 1]].iter().copied(), visits[0]));
                }
                run.pop();
                Some(Sighting::Lasso(run.into_iter().map(|at| states[at].clone()).collect(), back_to))
            }
        }
    }

    /// How many waypoints of a run are met once `state` is visited at `step`, when `met` were before.
    fn met_at(&self, claim: &Claim, met: usize, step: usize, state: &State) -> usize {
        let waypoints = &claim.search.waypoints;
        met + (met..waypoints.len())
            .take_while(|&at| claim.is_due(at, step) && self.holds(&waypoints[at], state))
            .count()
    }

    fn shortest_run(&self, claim: &Claim, limit: usize) -> Option<Option<Sighting>> {
        let is_timed = matches!(&claim.property, Property::Run(windows) if !windows.is_empty());
        let starts = start_states(self.network, &claim.search, limit)?;
        let (mut visits, mut seen) =
            (starts.into_iter().map(|state| (state, 0, 0, None)).collect_vec(), FxHashSet::default());
        for next in 0.. {
            let Some((state, met, step, _)) = visits.get(next).cloned() else { break };
            let met = self.met_at(claim, met, step, &state);
            if self.holds(&claim.search.avoid, &state) || !seen.insert((state.clone(), met, is_timed.then_some(step))) {
                continue;
            }
            if met == claim.search.waypoints.len() {
                let way_back = std::iter::successors(Some(next), |&at| visits[at].3).collect_vec();
                return Some(Some(Sighting::Run(way_back.into_iter().rev().map(|at| visits[at].0.clone()).collect())));
            }
            if claim.horizon().is_none_or(|last| step < last) {
                (seen.len() <= limit).then_some(())?;
                visits.extend(self.successors(&state).into_iter().map(|state| (state, met, step + 1, Some(next))));
            }
        }
        Some(None)
    }

    /// Widens each state that has `levels` to the least trap space around it, until one of those still has them.
    fn trap_space(&self, claim: &Claim, levels: &Levels, limit: usize) -> Option<Option<Sighting>> {
        let (mut search, mut left) = (claim.search.clone(), limit.saturating_mul(self.network.components.len()));
        levels.iter().for_each(|&(id, level)| search.start[id] = search.start[id].or(Some(level)));
        for state in start_states(self.network, &search, limit)? {
            let mut ranges = state.into_iter().map(|level| (level, level)).collect_vec();
            while levels.iter().all(|&(id, level)| ranges[id] == (level, level)) {
                let Some(Step { component, to }) = self.way_out(&ranges, &mut left)? else {
                    return Some(Some(Sighting::Ranges(ranges)));
                };
                ranges[component] = (ranges[component].0.min(to), ranges[component].1.max(to));
            }
        }
        Some(None)
    }

    /// Whether the formulas of a rule show at a glance that `id` keeps to `ranges`. A hub has too many contexts to try.
    fn surely_stays(&self, id: ComponentId, ranges: &[LevelRange]) -> bool {
        let (lowest, highest) = ranges[id];
        let levels = match (&self.network[id].behaviour, self.parameters) {
            _ if self.fixed[id] || ranges[id] == (0, self.network[id].max) => return true,
            (Behaviour::Known(rule), _) => rule.levels(),
            (_, Parametrisation::Rules(rules)) if let Some(rule) = &rules[id] => rule.levels(),
            _ => return false,
        };
        let may_be = |formula: &Formula<LevelTest>, value, edge| {
            formula.may_be(value, &|test, value| {
                test.may_be(value, if test.component == id { (edge, edge) } else { ranges[test.component] })
            })
        };
        levels.iter().all(|(level, formula)| *level <= highest || !may_be(formula, true, highest))
            && (lowest == 0
                || levels.iter().any(|(level, formula)| *level >= lowest && !may_be(formula, false, lowest)))
    }

    /// A step that leaves `ranges`, if there is one; `None` once `left` contexts have been tried.
    fn way_out(&self, ranges: &[LevelRange], left: &mut usize) -> Option<Option<Step>> {
        let mut state = ranges.iter().map(|range| range.0).collect_vec();
        for id in self.network.ids().filter(|&id| !self.surely_stays(id, ranges)) {
            let read = self.network.regulators(id).chain([id]).unique().collect_vec();
            for levels in read.iter().map(|&id| ranges[id].0..=ranges[id].1).multi_cartesian_product() {
                *left = left.checked_sub(1)?;
                read.iter().zip(levels).for_each(|(&id, level)| state[id] = level);
                if let Some(step) =
                    self.step(id, &state).filter(|step| step.to < ranges[id].0 || step.to > ranges[id].1)
                {
                    return Some(Some(step));
                }
            }
        }
        Some(None)
    }

    /// Whether `sighting` shows the property of `claim`, as far as `limit` states can tell.
    pub fn replay(&self, sighting: &Sighting, claim: &Claim, limit: usize) -> Explored<bool> {
        let (network, search) = (self.network, &claim.search);
        let may_start = |state: &State| network.ids().all(|id| search.start[id].is_none_or(|level| level == state[id]));
        let is_run = |states: &[State]| {
            may_start(&states[0]) && states.windows(2).all(|pair| self.successors(&pair[0]).contains(&pair[1]))
        };
        Explored::Done(match (sighting, &claim.property) {
            (Sighting::State(state), Property::Ctl(_) | Property::Attractor) => {
                match self.sighting(&claim.starting_at(state), limit) {
                    Explored::Done(found) => may_start(state) && found.is_some(),
                    Explored::TooManyStates => return Explored::TooManyStates,
                }
            }
            (Sighting::Run(states), Property::Run(_)) => {
                let met = states.iter().enumerate().fold(0, |met, (step, state)| self.met_at(claim, met, step, state));
                is_run(states)
                    && met == search.waypoints.len()
                    && search.bound.is_none_or(|bound| states.len() - 1 <= bound)
                    && !states.iter().any(|state| self.holds(&search.avoid, state))
            }
            (Sighting::Lasso(states, back_to), Property::Cycle) => {
                is_run(&[&states[..], &states[*back_to..=*back_to]].concat())
                    && search
                        .waypoints
                        .iter()
                        .all(|waypoint| states[*back_to..].iter().any(|state| self.holds(waypoint, state)))
            }
            (Sighting::Ranges(ranges), Property::TrapSpace(levels)) => {
                let Some(way_out) = self.way_out(ranges, &mut limit.saturating_mul(ranges.len())) else {
                    return Explored::TooManyStates;
                };
                let held = network.ids().filter_map(|id| Some((id, search.start[id]?)));
                way_out.is_none() && held.chain(levels.iter().copied()).all(|(id, level)| ranges[id] == (level, level))
            }
            _ => false,
        })
    }
}
