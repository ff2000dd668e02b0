//! What can be done in the laboratory, and the experiments that this makes.

use itertools::Itertools;

use crate::error::{Result, refuse};
use crate::model::{
    Comparison, ComponentId, Constraint, Demand, Formula, Kind, Level, LevelTest, Model, Reach, StateTest,
};
use crate::place::Place;
use crate::reduction::Subject;
use crate::semantics::Bounds;

/// What can be perturbed and measured. The unperturbed network is always tried too.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Design {
    /// Names, each for its knock-out and its forced expression, or `name=level`, or `none`. If empty, every component.
    pub perturb: Vec<String>,
    /// Names. If empty, every component that has one start level.
    pub measure: Vec<String>,
    /// The most steps to a read-out.
    pub bound: Option<usize>,
}

/// Under a perturbation, can a component leave its start level?
pub(crate) struct Experiment {
    pub perturbation: Option<(ComponentId, Level)>,
    pub read_out: ComponentId,
    /// The constraint to add if it can, and if it cannot.
    pub outcomes: [Constraint; 2],
}

impl Design {
    pub(crate) fn experiments(&self, model: &Model) -> Result<Vec<Experiment>> {
        let (perturbations, bounds, mut experiments) = (self.perturbations(model)?, &Bounds::widest(model), Vec::new());
        for read_out in self.read_outs(model)? {
            let moved = LevelTest::new(read_out, Comparison::NotEqual, model[read_out].initial.unwrap_or(0));
            let leaves =
                Reach { stops: vec![Formula::Atom(StateTest::Level(moved))], bound: self.bound, ..Reach::default() };
            let under = |perturbation: Option<_>| {
                let outcomes = [Kind::Reach, Kind::Never].map(|kind| Constraint {
                    fix: perturbation.into_iter().collect(),
                    ..Constraint::new(kind(leaves.clone()), &Place::named("suggestion"))
                });
                Experiment { perturbation, read_out, outcomes }
            };
            let Demand::Trace { search, .. } = &under(None).outcomes[0].demand(model) else { continue };
            // A perturbation from which no influence leads to the read-out is the unperturbed experiment again.
            let cone = Subject { model, search, bounds }.cone();
            let upstream = perturbations.iter().filter(|(id, _)| *id != read_out && cone.binary_search(id).is_ok());
            experiments.extend([None].into_iter().chain(upstream.copied().map(Some)).map(under));
        }
        Ok(experiments)
    }

    fn perturbations(&self, model: &Model) -> Result<Vec<(ComponentId, Level)>> {
        let ends = |id: ComponentId| [(id, 0), (id, model[id].max)];
        let mut perturbations = model.ids().filter(|_| self.perturb.is_empty()).flat_map(ends).collect_vec();
        for text in self.perturb.iter().filter(|text| *text != "none" || model.id_of(text).is_some()) {
            let place = &Place::new("--perturb", text);
            if !text.contains('=') || model.id_of(text).is_some() {
                perturbations.extend(ends(model.find(text.trim(), place)?));
                continue;
            }
            for (id, level, _) in model.parse_levels(text, place)? {
                perturbations.extend(level.map_or(ends(id), |level| [(id, level); 2]));
            }
        }
        Ok(perturbations.into_iter().unique().collect())
    }

    fn read_outs(&self, model: &Model) -> Result<Vec<ComponentId>> {
        let by_default = |&id: &ComponentId| self.measure.is_empty() && model[id].initial.is_some();
        let mut read_outs = model.ids().filter(by_default).collect_vec();
        for name in &self.measure {
            let place = &Place::new("--measure", name);
            let id = model.find(name.trim(), place)?;
            if model[id].initial.is_none() {
                refuse!(place, "`{name}` starts at any level, so it has no start level to leave");
            }
            read_outs.push(id);
        }
        Ok(read_outs.into_iter().unique().collect())
    }
}
