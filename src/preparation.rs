//! From continuous expression data to a study: a named state for each group of cells, and constraints between them.

mod calling;
mod groups;
mod histogram;
mod scale;
mod settings;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use itertools::Itertools;
use serde::Serialize;

use self::calling::{Call, Tally};
pub use self::calling::{GeneCall, Shape};
use self::groups::Groups;
pub use self::scale::Scale;
use self::scale::Scaling;
pub use self::settings::Prepare;
use crate::base::{Argument, Budget, Diagnostic, Place, Result, listed, refuse};
use crate::format::Expression;
use crate::logic::Formula;
use crate::model::{ComponentId, NamedState, Network, StateTest};
use crate::question::{Constraint, Kind, Model, Reach, Soft, Start, Steady, Weight};

/// A study that was made from expression data, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prepared {
    /// The network, with a named state for each group and the constraints between those.
    pub model: Model,
    /// How the values were taken.
    pub scale: Scale,
    /// In their order of time, or else of the paths and the data.
    pub groups: Vec<Group>,
    /// For each component of the model.
    pub genes: Vec<GeneCall>,
    /// The number of genes of the data that the network lacks.
    pub other_genes: usize,
    /// What was odd about the data.
    pub warnings: Vec<Diagnostic>,
    /// Some of the other genes, in words.
    pub(crate) other_names: String,
    /// The components and the influences before any cut.
    pub(crate) uncut: (usize, usize),
    pub(crate) source: String,
}

/// The cells of one cluster, type or time.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// Its name, which is that of its state.
    pub name: String,
    /// The number of its cells.
    pub cells: usize,
    /// If it is a bin of a pseudotime, the first and the last value in it.
    pub range: Option<[f64; 2]>,
}

impl Expression {
    /// Calls each gene on or off in each group, and states the study that `how` describes.
    pub fn prepare(&self, how: &Prepare, budget: &Budget) -> Result<Prepared> {
        self.require_shared_gene()?;
        let mut warnings = self.warnings.clone();
        let groups = Groups::new(self, how, &mut warnings)?;
        let settings = how.for_genes(&self.model)?;
        let scaling = Scaling::new(self, how.scale)?;
        let mut calls = Vec::new();
        for (id, setting) in self.model.ids().zip(&settings) {
            budget.check()?;
            budget.report(format!("gene {} of {}", id.index() + 1, settings.len()));
            let name = self.model[id].name.clone();
            calls.push(match &self.values[id] {
                None => Call::none(name, Shape::NotInData, &groups),
                Some(_) if !setting.is_wanted => Call::none(name, Shape::NotAskedFor, &groups),
                Some(values) => Call::new(name, &scaling.apply(values), setting, &groups),
            });
        }
        let raised = self.model.with_highest_levels(&settings.iter().map(|it| it.max).collect_vec())?;
        let network = match how.cut {
            Some(links) => self.cut(&raised, &calls, links, !how.genes.is_empty())?,
            None => raised,
        };
        calls.retain(|call| network.id_of(&call.gene.name).is_some());
        let model = self.study(network, &calls, &groups)?;
        warnings.extend(changing_inputs(&model, &calls, &groups));
        Ok(Prepared {
            model,
            scale: scaling.scale,
            groups: groups.all,
            genes: calls.into_iter().map(|call| call.gene).collect(),
            other_genes: self.genes.iter().filter(|(_, id)| id.is_none()).count(),
            warnings,
            other_names: self.other_genes(),
            uncut: (self.model.components.len(), self.model.influences.len()),
            source: self.place.name().to_owned(),
        })
    }

    /// The called regulators, or all called genes if they `are_chosen`, with what links them.
    fn cut(&self, network: &Network, calls: &[Call], links: usize, are_chosen: bool) -> Result<Network> {
        let place = &Place::of(Argument::Cut);
        let has_rule = network.ids().any(|id| network.written_rule(id).is_some());
        if has_rule || !self.model.constraints.is_empty() || !network.states.is_empty() {
            refuse!(place, "only a graph can be cut, and {} has rules or constraints", network.place.name());
        }
        let mut is_core = vec![are_chosen; calls.len()];
        for influence in network.influences.iter().filter(|each| each.from != each.to) {
            is_core[influence.from] = true;
        }
        for (is_core, call) in is_core.iter_mut().zip(calls) {
            *is_core &= call.tallies.iter().any(Option::is_some);
        }
        let kept = network.with_links(&is_core, links);
        if !kept.contains(&true) {
            refuse!(place, "no two of the genes that could be called are linked; allow longer links");
        }
        network.restricted(&kept)
    }

    fn study(&self, mut network: Network, calls: &[Call], groups: &Groups) -> Result<Model> {
        let place = &self.place;
        let first = network.states.len();
        let mut measurements = Vec::new();
        for (at, Group { name, .. }) in groups.all.iter().enumerate() {
            if network.states.iter().any(|state| state.name == *name) {
                refuse!(place, "the group `{name}` has the name of a state of {}", network.place.name());
            }
            network.states.push(NamedState::new(name, Formula::Constant(true)));
            let soft = |(id, call): (ComponentId, &Call)| {
                let (level, weight) = call.tallies[at].as_ref()?.verdict()?;
                Some(Soft { certainty: weight.value(), ..Soft::level(Some(0), (id, level), weight, place.clone()) })
            };
            let soft: Arc<[_]> = network.ids().zip(calls).filter_map(soft).collect();
            measurements.extend((!soft.is_empty()).then(|| Constraint::of_state(&network, first + at, soft, place)));
        }
        let state = |group: usize| Formula::Atom(StateTest::Named(first + group));
        let name = |group: usize| &groups.all[group].name;
        // A fit is to overrule measurements, and never to give up what the user has said of the groups.
        let all_soft: f64 = measurements.iter().flat_map(|each| each.soft.iter()).map(|soft| soft.weight.value()).sum();
        let weight = Weight::new(all_soft.floor() + 1.0).unwrap_or(Weight::ONE);
        let mut constraints = self.model.constraints.clone();
        for (from, to) in groups.steps() {
            let reach = Reach { waypoints: vec![state(to)], from: Start::Named(first + from), ..Reach::default() };
            let name = Some(format!("{} to {}", name(from), name(to)));
            constraints.push(Constraint { name, weight, ..Constraint::new(Kind::Reach(reach), place) });
        }
        for &group in &groups.stable {
            let name = Some(format!("{} is stable", name(group)));
            constraints.push(Constraint { name, weight, ..Constraint::new(Kind::Steady(Steady(state(group))), place) });
        }
        constraints.extend(measurements);
        Ok(Model::new(network, constraints))
    }
}

/// An input keeps its level, so no rule can explain that it changes along a path.
fn changing_inputs(network: &Network, calls: &[Call], groups: &Groups) -> Option<Diagnostic> {
    let changes = |&id: &ComponentId| {
        let level = |group: usize| calls[id].tallies[group].as_ref().and_then(Tally::verdict).map(|(level, _)| level);
        let differs = |(from, to)| level(from).zip(level(to)).is_some_and(|(before, after)| before != after);
        network.keeps_its_level(id) && groups.steps().any(differs)
    };
    let names = listed(network.ids().filter(changes).map(|id| format!("`{}`", network.shown(id))));
    let cause = format!("these genes change along a path, but have no regulator, so a fit must overrule that: {names}");
    (!names.is_empty()).then(|| Diagnostic::new(&Place::named(network.place.name()), cause))
}
