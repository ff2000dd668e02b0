//! What shows that a property is there.

use super::{State, Step, Trace};
use crate::model::{ComponentId, LevelRange};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Witness {
    /// A run through a series. That of a steady state has no step.
    Path(Path),
    /// A run whose last state leads back to the one at this position.
    Lasso(Vec<State>, usize),
    /// A start state with a CTL formula, or a state of an attractor.
    State(State),
    /// For each component, its levels in a trap space.
    Subspace(Vec<LevelRange>),
    /// A start state, and for each phase of an ending a state of an attractor that the one before reaches.
    Ending(Vec<State>),
    /// A number of attractors, or a formula over the parameters, has nothing to show.
    Bare,
}

impl Witness {
    pub fn path(&self) -> Option<&Path> {
        if let Self::Path(path) = self { Some(path) } else { None }
    }
}

/// A run under any update.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Path {
    pub start: State,
    /// For each step, the changes that it makes. A steady state that repeats makes none. Under the most permissive
    /// update each is a leap.
    pub steps: Vec<Vec<Step>>,
}

impl Path {
    /// The run through `states`, of which there is at least one.
    pub fn through(states: &[State]) -> Self {
        let changes = |pair: &[State]| {
            let changed = (0..pair[0].len()).filter(|&at| pair[0][at] != pair[1][at]);
            changed.map(|at| Step { component: ComponentId::new(at), to: pair[1][at] }).collect()
        };
        Self { start: states[0].clone(), steps: states.windows(2).map(changes).collect() }
    }

    /// The states that it visits, its start included.
    pub fn states(&self) -> Vec<State> {
        let mut states = vec![self.start.clone()];
        for changes in &self.steps {
            let mut state = states[states.len() - 1].clone();
            for change in changes {
                state[change.component] = change.to;
            }
            states.push(state);
        }
        states
    }

    /// All its changes in order. Those that are made at once follow each other.
    pub fn flattened(&self) -> Trace {
        Trace { start: self.start.clone(), steps: self.steps.concat() }
    }
}

impl From<Trace> for Path {
    fn from(trace: Trace) -> Self {
        Self { start: trace.start, steps: trace.steps.into_iter().map(|step| vec![step]).collect() }
    }
}

impl From<Trace> for Witness {
    fn from(trace: Trace) -> Self {
        Self::Path(trace.into())
    }
}
