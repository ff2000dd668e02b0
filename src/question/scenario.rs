//! The conditions of an experiment: where it starts, what is held, and how the network moves.

use crate::model::{Behaviour, ComponentId, Level, LevelRange, Network, Update};

#[derive(Clone, Debug)]
pub(crate) struct Scenario {
    /// For each component its start level, or `None` for any.
    pub start: Vec<Option<Level>>,
    /// The named state that gives the start levels of all components that are not held.
    pub from: Option<usize>,
    /// For each component, whether it is held at its start level.
    pub fixed: Vec<bool>,
    pub update: Update,
}

impl Scenario {
    /// The lowest and the highest level at which `id` may start.
    pub fn start_range(&self, network: &Network, id: ComponentId) -> LevelRange {
        self.start[id].map_or((0, network[id].max), |level| (level, level))
    }

    /// The scenario from `state` alone, with the held components at their own levels.
    pub fn starting_at(&self, state: &[Level]) -> Self {
        let level = |(&own, &is_fixed, &level)| if is_fixed { own } else { Some(level) };
        let start = itertools::izip!(&self.start, &self.fixed, state).map(level).collect();
        Self { start, from: None, ..self.clone() }
    }

    /// The scenario in which these `levels` are held too.
    pub fn holding(&self, levels: &[(ComponentId, Level)]) -> Self {
        let mut scenario = self.clone();
        for &(id, level) in levels {
            scenario.start[id] = Some(level);
            scenario.fixed[id] = true;
        }
        scenario
    }

    /// The scenario from every state that has the held levels.
    pub fn starting_anywhere(&self) -> Self {
        let start = self.start.iter().zip(&self.fixed).map(|(level, &is_fixed)| level.filter(|_| is_fixed)).collect();
        Self { start, from: None, ..self.clone() }
    }

    /// What the network goes through on its way to an ending: the time of the `pulse`, if there is one, and the rest.
    pub fn phases(&self, pulse: &[(ComponentId, Level)]) -> Vec<Self> {
        if pulse.is_empty() { vec![self.clone()] } else { vec![self.holding(pulse), self.clone()] }
    }

    /// The subspace `ranges` with the held components at their own levels.
    pub fn with_held(&self, mut ranges: Vec<LevelRange>) -> Vec<LevelRange> {
        for (range, level) in ranges.iter_mut().zip(self.starting_anywhere().start) {
            *range = level.map_or(*range, |level| (level, level));
        }
        ranges
    }

    /// The levels at which each component may start.
    pub fn start_ranges(&self, network: &Network) -> Vec<LevelRange> {
        network.ids().map(|id| self.start_range(network, id)).collect()
    }

    pub fn can_move(&self, network: &Network, id: ComponentId) -> bool {
        !self.fixed[id] && !matches!(network[id].behaviour, Behaviour::Input)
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

    /// Whether both hold the same components, and each start state of this scenario is one of `other`.
    pub fn is_within(&self, other: &Self) -> bool {
        self.fixed == other.fixed && self.start.iter().zip(&other.start).all(|(own, any)| any.is_none() || own == any)
    }
}
