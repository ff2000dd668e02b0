//! What an intervention is to achieve.

use itertools::Itertools;

use super::{Constraint, Fate, Kind, Query, Question, Start, measured_component};
use crate::base::{Place, Result};
use crate::logic::Formula;
use crate::model::{ComponentId, Level, Network, StateTest};

/// Constraints that must all hold once some components are held.
#[derive(Clone, Debug)]
pub(crate) struct Aim {
    pub constraints: Vec<Constraint>,
    /// Whether the intervention is the pulse of its fates, and not held for good.
    pub is_transient: bool,
    /// Whether a named state in a fate stands for the levels that were measured in it.
    reads_measured: bool,
}

impl Aim {
    pub fn new(constraints: Vec<Constraint>) -> Self {
        Self { constraints, is_transient: false, reads_measured: false }
    }

    /// The aim that the network ends up with `formula`, in which `@S` stands for the levels that were measured in `S`,
    /// apart from those of the components that the intervention holds.
    pub fn phenotype(formula: Formula<StateTest>, from: Start, place: &Place) -> Self {
        let fate = Constraint::new(Kind::Fate(Fate { formula, from, pulse: Vec::new() }), place);
        Self { reads_measured: true, ..Self::new(vec![fate]) }
    }

    /// Refuses constraints that do not go with the settings of `question`.
    pub fn check(&self, question: &Question) -> Result<()> {
        let mut asked = question.only(&[]);
        for constraint in self.constraints.iter().cloned() {
            asked.add(constraint);
        }
        asked.check()
    }

    /// The components whose being held can matter to it, in their order.
    pub fn cone(&self, network: &Network) -> Vec<ComponentId> {
        let cones = self.queries(network, &[]).into_iter().flat_map(|query| query.cone(network));
        cones.chain(self.measured(network)).sorted().dedup().collect()
    }

    /// Its constraints under an intervention that holds `levels`.
    pub fn under(&self, network: &Network, levels: &[(ComponentId, Level)]) -> Vec<Constraint> {
        let is_held = |id: ComponentId| levels.iter().any(|(held, _)| *held == id);
        let measured = |&test: &StateTest| {
            let StateTest::Named(at) = test else { return Formula::Atom(test) };
            let parts = network.states[at].measurements();
            Formula::all(parts.filter(|part| !measured_component(part).is_some_and(is_held)).cloned())
        };
        let mut constraints = self.constraints.clone();
        for Constraint { kind, fix, .. } in &mut constraints {
            let held = match kind {
                Kind::Fate(Fate { formula, pulse, .. }) => {
                    if self.reads_measured {
                        *formula = formula.substituted(&measured);
                    }
                    if self.is_transient { pulse } else { fix }
                }
                _ => fix,
            };
            held.retain(|(id, _)| !is_held(*id));
            held.extend(levels);
        }
        constraints
    }

    pub fn queries(&self, network: &Network, levels: &[(ComponentId, Level)]) -> Vec<Query> {
        self.under(network, levels).iter().map(|constraint| constraint.query(network)).collect()
    }

    /// The positions of the named states that it speaks of as whole states.
    pub fn named_states(&self, network: &Network) -> Vec<usize> {
        self.queries(network, &[]).iter().flat_map(Query::named_states).collect()
    }

    /// The components that change what it asks by being held.
    pub fn measured(&self, network: &Network) -> Vec<ComponentId> {
        let mut states = Vec::new();
        for constraint in self.constraints.iter().filter(|_| self.reads_measured) {
            if let Kind::Fate(fate) = &constraint.kind {
                fate.formula.for_each_atom(&mut |test| {
                    if let StateTest::Named(at) = *test {
                        states.push(at)
                    }
                });
            }
        }
        states
            .into_iter()
            .flat_map(|at| network.states[at].measurements())
            .filter_map(measured_component)
            .unique()
            .collect()
    }

    /// The components that its formulas name outright.
    pub fn named(&self, network: &Network) -> Vec<ComponentId> {
        self.constraints.iter().flat_map(|constraint| constraint.query(network).components_tested()).unique().collect()
    }
}
