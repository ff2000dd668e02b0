//! What can be perturbed and measured in the laboratory, and the experiments that follow from that.

use itertools::Itertools;

use crate::base::{Argument, Place, Result, refuse};
use crate::logic::Formula;
use crate::model::{Comparison, ComponentId, Level, LevelTest, Network, StateTest};
use crate::question::{Constraint, Kind, Reach};

const MOST_EXPERIMENTS: usize = 250_000;

/// What can be perturbed and measured. The unperturbed network is always tried too.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Design {
    /// The perturbations to try. A name stands for that component's knock-out and its forced expression, `name=level`
    /// for one level, and `none` for no perturbation. An empty list stands for every component.
    pub perturb: Vec<String>,
    /// The names of the components to measure. An empty list stands for every component that has one start level.
    pub measure: Vec<String>,
    /// The most steps to a read-out.
    pub bound: Option<usize>,
}

/// An experiment asks whether, under a perturbation, the component `read_out` can leave its start level.
pub(super) struct Experiment {
    pub perturbation: Option<(ComponentId, Level)>,
    pub read_out: ComponentId,
    /// The constraint to add if it can, and the one to add if it cannot.
    pub outcomes: [Constraint; 2],
}

impl Design {
    pub(super) fn experiments(&self, network: &Network) -> Result<Vec<Experiment>> {
        let perturbations = self.perturbations(network)?;
        let mut experiments = Vec::new();
        for read_out in self.read_outs(network)? {
            let moved = LevelTest::new(read_out, Comparison::NotEqual, network[read_out].initial.unwrap_or(0));
            let leaves = Reach {
                waypoints: vec![Formula::Atom(StateTest::Level(moved))],
                bound: self.bound,
                ..Reach::default()
            };
            let under = |perturbation: Option<_>| {
                let outcomes = [Kind::Reach, Kind::Never].map(|kind| Constraint {
                    fix: perturbation.into_iter().collect(),
                    ..Constraint::new(kind(leaves.clone()), &Place::named("suggestion"))
                });
                Experiment { perturbation, read_out, outcomes }
            };
            let scenario = leaves.from.scenario(network, &Vec::new());
            // A perturbation outside the read-out's cone cannot affect it, and would repeat the unperturbed experiment.
            let cone = scenario.upstream(network, vec![read_out]);
            let upstream = perturbations.iter().filter(|(id, _)| *id != read_out && cone.binary_search(id).is_ok());
            experiments.extend([None].into_iter().chain(upstream.copied().map(Some)).map(under));
            if experiments.len() > MOST_EXPERIMENTS {
                refuse!(
                    &Place::of(Argument::Suggest),
                    [
                        format!("there are over {MOST_EXPERIMENTS} experiments; narrow them with "),
                        Argument::Perturb,
                        " and ",
                        Argument::Measure
                    ]
                );
            }
        }
        Ok(experiments)
    }

    fn perturbations(&self, network: &Network) -> Result<Vec<(ComponentId, Level)>> {
        let ends = |id: ComponentId| [(id, 0), (id, network[id].max)];
        let mut perturbations = network.ids().filter(|_| self.perturb.is_empty()).flat_map(ends).collect_vec();
        for text in self.perturb.iter().filter(|text| *text != "none" || network.id_of(text).is_some()) {
            let place = &Place::given(Argument::Perturb, text);
            if !text.contains('=') || network.id_of(text).is_some() {
                perturbations.extend(ends(network.find(text.trim(), place)?));
                continue;
            }
            for (id, level, _) in network.parse_levels(text, place)? {
                perturbations.extend(level.map_or(ends(id), |level| [(id, level); 2]));
            }
        }
        Ok(perturbations.into_iter().unique().collect())
    }

    fn read_outs(&self, network: &Network) -> Result<Vec<ComponentId>> {
        let by_default = |&id: &ComponentId| self.measure.is_empty() && network[id].initial.is_some();
        let mut read_outs = network.ids().filter(by_default).collect_vec();
        for name in &self.measure {
            let place = &Place::given(Argument::Measure, name);
            let id = network.find(name.trim(), place)?;
            if network[id].initial.is_none() {
                refuse!(place, "`{name}` starts at any level, so it has no start level to leave");
            }
            read_outs.push(id);
        }
        Ok(read_outs.into_iter().unique().collect())
    }
}
