//! Demands on the graph of states as a whole: its long run, its synchronous runs, and its named states.
//!
//! The reduction and the event encoding assume one asynchronous trace, so neither is used for these.

use itertools::Itertools;

use super::start::any_state_with;
use super::{Search, Soft, Start};
use crate::logic::Formula;
use crate::model::{Ctl, Level, Levels, Network, StateTest};

/// The first and the last step at which a formula of a series may be met.
pub(crate) type Window = (usize, usize);

/// Something that can be found from the start states of a search, with its components held.
#[derive(Clone, Debug)]
pub(crate) enum Property {
    /// A start state has the formula.
    Ctl(Ctl),
    /// A run meets the waypoints in order, each within its window if there are any.
    Run(Vec<Window>),
    /// An endless run meets each waypoint endlessly often.
    Cycle,
    /// A start state meets the one waypoint, and is in an attractor.
    Attractor,
    /// The attractors are at least so many, and at most so many.
    Attractors(usize, Option<usize>),
    /// These levels, with a range for each other component, are a set that no step leaves.
    TrapSpace(Levels),
    /// These named states all differ.
    Distinct(Vec<usize>),
}

/// The property is found, or, if not `wanted`, is not.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub property: Property,
    pub search: Search,
    pub wanted: bool,
}

impl Claim {
    /// The positions of the named states that it speaks of, sorted.
    pub fn names(&self) -> Vec<usize> {
        let mut names = self.search.from.into_iter().collect_vec();
        let mut visit = |test: &StateTest| names.extend(if let StateTest::Named(at) = *test { Some(at) } else { None });
        let soft = self.search.soft.iter().map(|soft| &soft.formula);
        self.search
            .waypoints
            .iter()
            .chain([&self.search.avoid])
            .chain(soft)
            .for_each(|formula| formula.for_each_atom(&mut visit));
        match &self.property {
            Property::Ctl(formula) => formula.for_each_test(&mut visit),
            Property::Distinct(states) => names.extend(states),
            _ => {}
        }
        names.into_iter().sorted().dedup().collect()
    }

    /// Whether there is something to show for it.
    pub fn has_witness(&self) -> bool {
        self.wanted && !matches!(self.property, Property::Attractors(..) | Property::Distinct(_))
    }

    /// For each named state that `claims` speak of, the claim that it has its formula.
    pub fn definitions<'a>(claims: impl IntoIterator<Item = &'a Self>, network: &Network) -> Vec<Self> {
        let definition = |at: usize| {
            let search = any_state_with(network.states[at].formula.clone(), network, &Vec::new());
            Self { property: Property::Run(Vec::new()), search: Search { from: Some(at), ..search }, wanted: true }
        };
        claims.into_iter().flat_map(Self::names).sorted().dedup().map(definition).collect()
    }

    /// The claim with a `choice` of levels put for each named state.
    pub fn given(&self, choice: &[Vec<Level>], network: &Network) -> Self {
        if self.names().is_empty() {
            return self.clone();
        }
        let replace =
            |test| if let StateTest::Named(at) = test { Formula::exactly(&choice[at]) } else { Formula::Atom(test) };
        let put = |formula: &Formula<StateTest>| formula.substituted(&|&test| replace(test));
        let (waypoints, avoid) = (self.search.waypoints.iter().map(put).collect(), put(&self.search.avoid));
        let search = self.search.from.map_or(self.search.clone(), |at| self.search.starting_at(&choice[at]));
        let (property, search) = match &self.property {
            Property::Ctl(formula) => (Property::Ctl(formula.with_tests(&replace)), search),
            Property::Distinct(states) => {
                let waypoints = vec![Formula::Constant(states.iter().map(|&at| &choice[at]).all_unique())];
                let anywhere = Start::Anywhere.search(network, &Vec::new());
                (
                    Property::Run(Vec::new()),
                    Search { waypoints, bound: Some(0), ..anywhere.starting_at(&choice[states[0]]) },
                )
            }
            other => {
                let soft =
                    search.soft.iter().map(|soft| Soft { formula: put(&soft.formula), ..soft.clone() }).collect();
                (other.clone(), Search { waypoints, avoid, soft, ..search })
            }
        };
        Self { property, search, wanted: self.wanted }
    }

    /// The claim about `state` as the only start.
    pub fn starting_at(&self, state: &[Level]) -> Self {
        Self { search: self.search.starting_at(state), ..self.clone() }
    }

    /// Of a run, the last step that can matter.
    pub fn horizon(&self) -> Option<usize> {
        let last =
            if let Property::Run(windows) = &self.property { windows.last().map(|window| window.1) } else { None };
        self.search.bound.into_iter().chain(last).min()
    }

    /// Of a run, whether `waypoint` may be met at `step`.
    pub fn is_due(&self, waypoint: usize, step: usize) -> bool {
        !matches!(&self.property, Property::Run(windows) if windows.get(waypoint).is_some_and(|it| step < it.0 || it.1 < step))
    }
}
