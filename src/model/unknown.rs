//! A component whose rule is not known: its regulators, with their thresholds and signs, and its family.

use std::sync::OnceLock;

use itertools::Itertools;
use num_bigint::BigUint;

use super::{Behaviour, ComponentId, Influence, Level, Levels, Network, Sign};

/// An influence, seen from its target.
#[derive(Clone, Debug)]
pub(crate) struct Regulator {
    pub component: ComponentId,
    pub sign: Option<Sign>,
    pub observable: bool,
    /// The levels at which the context value goes up by one.
    pub thresholds: Vec<Level>,
    pub max: Level,
    pub confidence: Option<f64>,
}

impl Regulator {
    pub fn value_count(&self) -> usize {
        self.thresholds.len() + 1
    }

    /// What its sign lets it do: `true` for raising its target, and `false` for lowering it.
    pub fn directions(&self) -> impl Iterator<Item = bool> + use<> {
        let sign = self.sign;
        [true, false].into_iter().filter(move |&raises| sign != Some(Sign::of(!raises)))
    }

    /// The context value in which `level` falls.
    pub fn value_of(&self, level: Level) -> usize {
        self.thresholds.iter().filter(|&&threshold| threshold <= level).count()
    }

    /// The context values in which the two ends of a range of levels fall.
    pub fn values_of(&self, (lowest, highest): (Level, Level)) -> (usize, usize) {
        (self.value_of(lowest), self.value_of(highest))
    }

    /// The lowest and the highest level of a context value.
    pub fn levels_of(&self, value: usize) -> (Level, Level) {
        let lowest = value.checked_sub(1).map_or(0, |below| self.thresholds[below]);
        (lowest, self.thresholds.get(value).map_or(self.max, |next| next - 1))
    }
}

/// The rules that a component may have, beyond what its influences say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Family {
    /// The fewest regulators on which the rule depends.
    pub min_regulators: Option<usize>,
    /// The most regulators on which the rule depends.
    pub max_regulators: Option<usize>,
    /// The rule is an OR of at most so many ANDs.
    pub max_terms: Option<usize>,
    /// The regulators that must raise the target somewhere, and lower it somewhere.
    pub dual: Vec<ComponentId>,
}

impl Family {
    pub fn has_every_rule(&self) -> bool {
        *self == Self::default()
    }

    /// Whether it says how many regulators or terms a rule may have.
    pub fn has_caps(&self) -> bool {
        self.min_regulators.or(self.max_regulators).or(self.max_terms).is_some()
    }

    /// The family without the caps that no rule can pass if it has so many regulators, and must use so many.
    fn binding(&self, regulators: usize, observable: usize) -> Self {
        let most_terms = 1 << regulators.saturating_sub(1).min(30);
        Self {
            min_regulators: self.min_regulators.filter(|&fewest| fewest > observable),
            max_regulators: self.max_regulators.filter(|&most| most < regulators),
            max_terms: self.max_terms.filter(|&most| most < most_terms),
            dual: itertools::sorted(self.dual.clone()).collect(),
        }
    }
}

/// All that is known of an unknown rule. It takes no more room than its influences do.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unknown {
    pub component: ComponentId,
    pub max: Level,
    /// In the order of the network's components.
    pub regulators: Vec<Regulator>,
    /// Only the caps that bind.
    pub family: Family,
}

impl Unknown {
    /// The number of contexts, which is that of the parameters.
    pub fn context_count(&self) -> BigUint {
        self.regulators.iter().map(Regulator::value_count).product()
    }

    /// Whether it has at most `limit` contexts.
    pub fn is_narrow(&self, limit: usize) -> bool {
        let within = |count: usize, each: &Regulator| Some(count * each.value_count()).filter(|&count| count <= limit);
        self.regulators.iter().try_fold(1, within).is_some()
    }

    /// Each context in which the `given` regulators have their levels, in the order of a table. The other
    /// regulators are at the lowest level of their context value.
    pub fn contexts_with(&self, given: &[(ComponentId, Level)]) -> impl Iterator<Item = Levels> + use<> {
        let levels = |each: &Regulator| match given.iter().find(|(id, _)| *id == each.component) {
            Some(&level) => vec![level],
            None => [0].iter().chain(&each.thresholds).map(|&level| (each.component, level)).collect(),
        };
        self.regulators.iter().map(levels).multi_cartesian_product()
    }
}

impl Network {
    /// Gives each unknown component its regulators, from the influences as they are now.
    pub(super) fn gather_regulators(&mut self) {
        let mut incoming = self.influences.iter().into_group_map_by(|influence| influence.to);
        for id in self.ids() {
            if self.unknown(id).is_none() {
                continue;
            }
            let regulator = |&Influence { from, sign, observable, ref thresholds, confidence, .. }| {
                let max = self[from].max;
                let thresholds = thresholds.clone().unwrap_or_else(|| (1..=max).collect());
                Regulator { component: from, sign, observable, thresholds, max, confidence }
            };
            let influences = incoming.remove(&id).unwrap_or_default().into_iter().sorted_by_key(|each| each.from);
            let observable = influences.as_slice().iter().filter(|each| each.observable).count();
            let family = self[id].family.binding(influences.len(), observable);
            let unknown =
                Unknown { component: id, max: self[id].max, regulators: influences.map(regulator).collect(), family };
            self.components[id].behaviour = Behaviour::Unknown(unknown);
        }
        self.tables = OnceLock::new();
    }
}
