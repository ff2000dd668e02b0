//! The steps of all parametrisations at once, as operations on sets of coloured states.

use super::variables::Variables;
use crate::base::Result;
use crate::logic::{Bdd, Var};
use crate::model::{ComponentId, Level};

/// The steps across one threshold of one component, in either direction. Each flips the same variable of a diagram.
pub(super) struct Flip {
    pub var: Var,
    pub component: ComponentId,
    /// The coloured states in which such a step is enabled.
    pub enabled: Bdd,
    /// The coloured states to which such a step leads.
    entered: Bdd,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

impl Flip {
    pub fn new(variables: &Variables, component: ComponentId, level: Level, enabled: Bdd) -> Result<Self> {
        let var = variables.threshold(component, level);
        Ok(Self { var, component, entered: enabled.flip_and(var, &variables.manager.constant(true))?, enabled })
    }

    /// The successors or the predecessors of `set` by this flip.
    pub fn image(&self, set: &Bdd, direction: Direction) -> Result<Bdd> {
        Ok(set.flip_and(self.var, if direction == Direction::Forward { &self.entered } else { &self.enabled })?)
    }
}

/// The flips that can happen, in the order for saturation: those nearest the leaves of a diagram come first.
pub(super) fn in_order(mut flips: Vec<Flip>) -> Vec<Flip> {
    flips.retain(|flip| !flip.enabled.is_false());
    flips.sort_by_key(|flip| std::cmp::Reverse(flip.var));
    flips
}

/// A search as sets. No flip enters or leaves a state that must be avoided.
pub(super) struct Task {
    pub flips: Vec<Flip>,
    pub start: Bdd,
    /// The states that a trace may visit; flips stay inside them.
    pub states: Bdd,
    /// Each waypoint is a list of sets to intersect. As one diagram, `steady` can be far larger than its intersection
    /// with the states that were reached.
    pub waypoints: Vec<Vec<Bdd>>,
    pub bound: Option<usize>,
}

/// The members of `set` that meet `waypoint`, which is given as in [`Task::waypoints`].
pub(super) fn meeting(set: &Bdd, waypoint: &[Bdd]) -> Result<Bdd> {
    Ok(waypoint.iter().try_fold(set.clone(), |set, part| set.and(part))?)
}
