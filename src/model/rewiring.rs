//! Networks that are made from another: with more levels, with fewer components, or with the components shuffled.

use std::collections::VecDeque;

use itertools::Itertools;
use rand::Rng;
use rand::seq::SliceRandom;

use super::{Behaviour, Builder, ComponentId, Influence, Level, Network};
use crate::base::{Result, refuse};

impl Network {
    /// The network in which each component has this highest level.
    pub(crate) fn with_highest_levels(&self, levels: &[Level]) -> Result<Self> {
        let mut network = self.clone();
        for id in self.ids().filter(|&id| levels[id] != self[id].max) {
            let why = match levels[id] {
                _ if self.written_rule(id).is_some() => "has a rule",
                level if level < self[id].max => "has more in the network",
                level => {
                    network.components[id].max = level;
                    continue;
                }
            };
            refuse!(&self[id].place, "`{}` {why}, and so cannot have {} levels", self[id].name, levels[id] + 1);
        }
        network.gather_regulators();
        network.check_families().map(|()| network)
    }

    /// For each component, whether it is on a path from one of the `core` to one of the `core`, through at most `links`
    /// others. A component that regulates only itself is on none.
    pub(crate) fn with_links(&self, core: &[bool], links: usize) -> Vec<bool> {
        let edges = || self.influences.iter().map(|each| (each.from, each.to)).filter(|(from, to)| from != to);
        let from_core = self.distances(core, edges());
        let to_core = self.distances(core, edges().map(|(from, to)| (to, from)));
        let mut is_kept = vec![false; core.len()];
        for (from, to) in edges().filter(|&(from, to)| from_core[from].saturating_add(to_core[to]) <= links) {
            is_kept[from] = true;
            is_kept[to] = true;
        }
        is_kept
    }

    /// For each component, the fewest `edges` that lead to it from one of the `sources`.
    fn distances(&self, sources: &[bool], edges: impl Iterator<Item = (ComponentId, ComponentId)>) -> Vec<usize> {
        let next = edges.into_group_map();
        let mut distances = sources.iter().map(|&is_source| if is_source { 0 } else { usize::MAX }).collect_vec();
        let mut pending: VecDeque<_> = self.ids().filter(|&id| sources[id]).collect();
        while let Some(id) = pending.pop_front() {
            for &target in next.get(&id).into_iter().flatten() {
                if distances[target] == usize::MAX {
                    distances[target] = distances[id] + 1;
                    pending.push_back(target);
                }
            }
        }
        distances
    }

    /// The graph among the `kept` components, which must have no rules. One that has lost all its regulators is an input.
    pub(crate) fn restricted(&self, kept: &[bool]) -> Result<Self> {
        let mut builder = Builder::new(&self.place);
        let influences = self.influences.iter().filter(|each| kept[each.from] && kept[each.to]).collect_vec();
        let regulators = influences.iter().counts_by(|each| each.to);
        let mut new_ids = vec![None; kept.len()];
        for id in self.ids().filter(|&id| kept[id]) {
            new_ids[id] = Some(builder.add_component(&self[id].name, self[id].max.into(), &self[id].place)?);
        }
        for (id, new) in self.ids().filter_map(|id| Some((id, new_ids[id]?))) {
            builder.set_label(new, self[id].label.as_deref().unwrap_or_default());
            builder.set_initial(new, self[id].initial);
            if regulators.contains_key(&id) && self.unknown(id).is_some() {
                *builder.family(new) = self[id].family.clone();
                builder.family(new).dual = self[id].family.dual.iter().filter_map(|&it| new_ids[it]).collect();
            } else {
                builder.set_input(new);
            }
        }
        for influence in influences {
            let (from, to) = new_ids[influence.from].zip(new_ids[influence.to]).expect("both ends are kept");
            builder.add_influence(Influence { from, to, ..influence.clone() })?;
        }
        let names = (self.name.clone(), self.description.clone());
        builder.build().map(|network| Self { name: names.0, description: names.1, update: self.update, ..network })
    }

    /// The components that have a place in the graph and nothing else: no rule, not even a partial one.
    pub(crate) fn interchangeable(&self) -> impl Iterator<Item = ComponentId> {
        let is_free = |id: ComponentId| self[id].sketch.is_none() && !self[id].is_constant;
        self.ids().filter(move |&id| matches!(self[id].behaviour, Behaviour::Unknown(_)) && is_free(id))
    }

    /// The network in which the [`Self::interchangeable`] components with as many levels have changed places by chance.
    pub(crate) fn shuffled(&self, rng: &mut impl Rng) -> Self {
        let mut successors = self.ids().collect_vec();
        let mut moves = vec![false; successors.len()];
        let classes = self.interchangeable().into_group_map_by(|&id| self[id].max).into_iter().sorted();
        for (_, ids) in classes {
            let mut others = ids.clone();
            others.shuffle(rng);
            for (id, other) in ids.into_iter().zip(others) {
                successors[id] = other;
                moves[id] = true;
            }
        }
        let mut network = self.clone();
        for influence in network.influences.iter_mut().filter(|each| moves[each.to]) {
            influence.from = successors[influence.from];
            influence.to = successors[influence.to];
        }
        for id in self.interchangeable() {
            let family = &mut network.components[successors[id]].family;
            family.clone_from(&self[id].family);
            family.dual = family.dual.iter().map(|&regulator| successors[regulator]).collect();
        }
        network.gather_regulators();
        network
    }
}
