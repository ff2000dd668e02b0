//! The three kinds of demand that all constraints come down to. Engines know these, and no kind of constraint.

use std::sync::Arc;

use super::{Claim, Property, Soft};
use crate::logic::Formula;
use crate::model::{Behaviour, ComponentId, Level, Network, ParameterTest, StateTest};

/// A search for a trace. Steady states and traps are searches too: of no steps, from every state.
#[derive(Clone, Debug)]
pub(crate) struct Search {
    /// For each component its start level, or `None` for any.
    pub start: Vec<Option<Level>>,
    /// The named state that gives the start levels of all that are not held. Only a [`Claim`] has one.
    pub from: Option<usize>,
    /// For each component, whether it is held at its start level.
    pub fixed: Vec<bool>,
    pub waypoints: Vec<Formula<StateTest>>,
    pub avoid: Formula<StateTest>,
    pub bound: Option<usize>,
    /// What a trace should meet too, and pays for if it does not. Only the searches of a fit have any.
    pub soft: Arc<[Soft]>,
}

impl Search {
    /// The lowest and the highest level at which `id` may start.
    pub fn start_range(&self, network: &Network, id: ComponentId) -> (Level, Level) {
        self.start[id].map_or((0, network[id].max), |level| (level, level))
    }

    /// The search from `state` alone, with the held components at their own levels.
    pub fn starting_at(&self, state: &[Level]) -> Self {
        let level = |(&own, &is_fixed, &level)| if is_fixed { own } else { Some(level) };
        Self {
            start: itertools::izip!(&self.start, &self.fixed, state).map(level).collect(),
            from: None,
            ..self.clone()
        }
    }

    pub fn can_move(&self, network: &Network, id: ComponentId) -> bool {
        !self.fixed[id] && !matches!(network[id].behaviour, Behaviour::Input)
    }

    /// The components from which a chain of influences leads to something that the search reads.
    pub fn cone(&self, network: &Network) -> Vec<ComponentId> {
        self.upstream(
            network,
            self.waypoints.iter().chain([&self.avoid]).flat_map(|each| each.reads(network)).collect(),
        )
    }

    /// The `pending` components, and those from which a chain of influences leads to one of them.
    pub fn upstream(&self, network: &Network, mut pending: Vec<ComponentId>) -> Vec<ComponentId> {
        let mut inside = vec![false; network.components.len()];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut inside[id], true) && self.can_move(network, id) {
                pending.extend(network.regulators(id));
            }
        }
        network.ids().filter(|&id| inside[id]).collect()
    }

    /// Searches that all have a trace exactly if this one has. With no bound, a waypoint that gives every level that matters
    /// cuts a series in two: how that state is reached has no bearing on what can follow it.
    pub fn segments(&self, network: &Network) -> Vec<Self> {
        let (cone, segment) = (self.cone(network), Self { waypoints: Vec::new(), ..self.clone() });
        let range = |id| if self.can_move(network, id) { (0, network[id].max) } else { self.start_range(network, id) };
        let mut segments = vec![segment.clone()];
        for (at, waypoint) in self.waypoints.iter().enumerate() {
            segments.last_mut().into_iter().for_each(|segment| segment.waypoints.push(waypoint.clone()));
            let mut ranges: Vec<_> = network.ids().map(range).collect();
            let is_cut = self.bound.is_none() && at + 1 < self.waypoints.len() && waypoint.narrow(&mut ranges);
            if is_cut && cone.iter().all(|&id| ranges[id].0 == ranges[id].1) {
                let mut next = segment.clone();
                cone.iter().for_each(|&id| next.start[id] = Some(ranges[id].0));
                segments.push(next);
            }
        }
        segments
    }

    /// Whether every trace of this search begins with one of `other`. A `true` is certain; a `false` is not.
    pub fn entails(&self, other: &Self, network: &Network) -> bool {
        let implies = |waypoint: &Formula<StateTest>, implied: &Formula<StateTest>| {
            let mut ranges: Vec<_> = network.components.iter().map(|component| (0, component.max)).collect();
            waypoint.narrow(&mut ranges);
            let may = |test: &StateTest, value| match test {
                StateTest::Level(test) => test.may_be(value, ranges[test.component]),
                _ => true,
            };
            implied.conjuncts().iter().all(|part| !part.may_be(false, &may) || waypoint.conjuncts().contains(part))
        };
        let mut waypoints = self.waypoints.iter().peekable();
        let is_met = |wanted| {
            while waypoints.next_if(|waypoint| !implies(waypoint, wanted)).is_some() {}
            waypoints.peek().is_some()
        };
        self.starts_within(other)
            && other.bound.is_none_or(|limit| self.bound.is_some_and(|bound| bound <= limit))
            && (other.avoid == Formula::Constant(false) || other.avoid == self.avoid)
            && other.waypoints.iter().all(is_met)
    }

    /// Where this search is for one state: what else that state must have to be a trace of `other` as well.
    pub fn left_for_state(&self, other: &Self) -> Option<Formula<StateTest>> {
        let ([own], Some(0), true) = (&self.waypoints[..], self.bound, self.starts_within(other)) else { return None };
        let lacking =
            other.waypoints.iter().flat_map(Formula::conjuncts).filter(|part| !own.conjuncts().contains(part));
        Some(Formula::all(lacking.cloned().chain([other.avoid.clone().negated()])))
    }

    /// Whether both hold the same components, and each start state of this search is one of `other`.
    fn starts_within(&self, other: &Self) -> bool {
        self.fixed == other.fixed && self.start.iter().zip(&other.start).all(|(own, any)| any.is_none() || own == any)
    }
}

/// What a constraint asks of a parametrisation.
#[derive(Clone, Debug)]
pub(crate) enum Demand {
    /// The search finds a trace, or, if not `wanted`, finds none.
    Trace {
        search: Search,
        wanted: bool,
    },
    Parameters(Formula<ParameterTest>),
    /// The claim holds. If it speaks of named states, it does so together with the `earlier` claims that speak of any,
    /// under one choice of them.
    Graph {
        claim: Claim,
        earlier: Vec<Claim>,
    },
}

impl Demand {
    pub(super) fn of(property: Property, search: Search) -> Self {
        Self::Graph { claim: Claim { property, search, wanted: true }, earlier: Vec::new() }
    }

    /// The demand that what this one seeks is not found.
    pub(super) fn opposite(mut self) -> Self {
        if let Self::Trace { wanted, .. } | Self::Graph { claim: Claim { wanted, .. }, .. } = &mut self {
            *wanted = !*wanted;
        }
        self
    }

    /// The demand with no soft formulas, in which those whose positions are `kept` must hold.
    pub fn requiring(mut self, network: &Network, kept: impl Fn(usize) -> bool) -> Self {
        if let Self::Trace { search, .. } | Self::Graph { claim: Claim { search, .. }, .. } = &mut self
            && !search.soft.is_empty()
        {
            *search = search.requiring(network, kept);
        }
        self
    }

    /// The demand as a claim, if it seeks a trace that is synchronous or speaks of named states.
    pub(super) fn in_form_for(self, network: &Network) -> Self {
        let Self::Trace { search, wanted } = self else { return self };
        let claim = Claim { property: Property::Run(Vec::new()), search, wanted };
        match network.is_synchronous && claim.search.bound != Some(0) || !claim.names().is_empty() {
            true => Self::Graph { claim, earlier: Vec::new() },
            false => Self::Trace { search: claim.search, wanted },
        }
    }

    /// The search, if the demand is about one asynchronous trace.
    pub fn search(&self) -> Option<&Search> {
        if let Self::Trace { search, .. } = self { Some(search) } else { None }
    }

    pub fn claim(&self) -> Option<&Claim> {
        if let Self::Graph { claim, .. } = self { Some(claim) } else { None }
    }

    pub fn names_states(&self) -> bool {
        self.claim().is_some_and(|claim| !claim.names().is_empty())
    }

    /// All claims that must hold under one choice of the named states, with the definitions of those first.
    pub fn joint_claims(&self, network: &Network) -> Vec<Claim> {
        let Self::Graph { claim, earlier } = self else { return Vec::new() };
        let stated = || earlier.iter().chain([claim]);
        Claim::definitions(stated(), network).into_iter().chain(stated().cloned()).collect()
    }
}
