//! A run through waypoints, which is what a goal or a time series asks for.

use std::sync::Arc;

use itertools::Itertools;

use super::Soft;
use crate::logic::Formula;
use crate::model::StateTest;

/// The first and the last step at which a waypoint may be met.
pub(crate) type Window = (usize, usize);

#[derive(Clone, Debug)]
pub(crate) struct Series {
    /// The formulas that the run meets in order.
    pub waypoints: Vec<Formula<StateTest>>,
    /// Holds in no state of the run.
    pub avoid: Formula<StateTest>,
    /// The most steps.
    pub bound: Option<usize>,
    /// None, or one for each waypoint.
    pub windows: Vec<Window>,
    /// What the run should meet too, and pays for if it does not. Only the series of a fit have any.
    pub soft: Arc<[Soft]>,
}

impl Series {
    /// A run of any length through `waypoints`.
    pub fn through(waypoints: Vec<Formula<StateTest>>) -> Self {
        Self { waypoints, avoid: Formula::Constant(false), bound: None, windows: Vec::new(), soft: [].into() }
    }

    /// A run of no steps: a start state has `formula`.
    pub fn at_start(formula: Formula<StateTest>) -> Self {
        Self { bound: Some(0), ..Self::through(vec![formula]) }
    }

    /// The last step that can matter.
    pub fn horizon(&self) -> Option<usize> {
        self.bound.into_iter().chain(self.windows.last().map(|window| window.1)).min()
    }

    /// Whether `waypoint` may be met at `step`.
    pub fn is_due(&self, waypoint: usize, step: usize) -> bool {
        self.windows.get(waypoint).is_none_or(|&(first, last)| (first..=last).contains(&step))
    }

    /// The waypoints, then what is avoided, then the soft formulas.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula<StateTest>> {
        self.waypoints.iter().chain([&self.avoid]).chain(self.soft.iter().map(|soft| &soft.formula))
    }

    /// The series with no soft formulas, in which each of `added` must hold at the waypoint whose position it has.
    pub(super) fn hardened(&self, added: impl Iterator<Item = (usize, Formula<StateTest>)>) -> Self {
        let mut added = added.into_group_map();
        let waypoint = |(at, waypoint): (usize, &Formula<_>)| match added.remove(&at) {
            Some(more) => Formula::all(more.into_iter().chain([waypoint.clone()])),
            None => waypoint.clone(),
        };
        Self { waypoints: self.waypoints.iter().enumerate().map(waypoint).collect(), soft: [].into(), ..self.clone() }
    }
}
