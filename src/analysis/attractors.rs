//! The steady states and the other attractors of a complete model.

use serde::Serialize;

use super::{Analysis, ByName, Count};
use crate::base::{Argument, Diagnostic, Place, Result, Stop, listed, message, refuse, stack};
use crate::engine::symbolic::{FoundAttractor, ModelChecker};
use crate::engine::{MinimalTrapSpaces, Setting};
use crate::model::Level;
use crate::question::{Property, Query, Start};
use crate::sets::Solutions;

/// The attractors among all states, at all levels of the inputs.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Attractors {
    /// The steady states come first.
    pub attractors: Vec<Attractor>,
    /// Whether there is no other.
    pub all_listed: bool,
    /// If set, there may be others.
    #[serde(rename = "partial", serialize_with = "super::values::is_some")]
    pub stopped: Option<Stop>,
}

/// States that all reach each other, and that no step leaves. Under the most permissive update they are all the states
/// within the ranges.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Attractor {
    /// How many they are, which is 1 for a steady state.
    pub states: Count,
    /// The lowest and the highest level of each component in them.
    pub ranges: ByName<(Level, Level)>,
    /// One of them.
    pub state: ByName<Level>,
}

impl Analysis<'_> {
    /// Up to `limit` attractors of a model with no unknown rule, while the levels `fix`, such as `a=0`, are held.
    pub fn attractors(&self, fix: &[String], limit: usize) -> Result<Attractors> {
        let model = &self.study.question.model;
        let mut held = Vec::new();
        model.check_levels_suit_update()?;
        if model.unknowns().next().is_some() {
            let unknown = listed(model.unknowns().map(|unknown| format!("`{}`", model[unknown.component].name)));
            let incomplete =
                Diagnostic::new(&Place::named(model.place.name()), format!("some rules are unknown: {unknown}"));
            return Err(incomplete.help(message![Argument::Export, " writes solutions as complete models"]).into());
        }
        for text in fix {
            for (id, level, place) in model.parse_levels(text, &Place::given(Argument::Fix, text))? {
                match level.filter(|&level| held.iter().all(|&(other, at)| other != id || at == level)) {
                    Some(level) => held.push((id, level)),
                    None => refuse!(&place, "a component is fixed at one level"),
                }
            }
        }
        let query = Query::wanting(Property::Attractors(0, None), Start::Anywhere.scenario(model, &held));
        let mut attractors = Vec::new();
        let take = &mut |FoundAttractor { size, ranges, state }| {
            let ranges = ByName::new(model, model.ids().zip(ranges));
            let state = ByName::state(model, &state);
            attractors.push(Attractor { states: Count(size), ranges, state });
            attractors.len() <= limit
        };
        let searched = stack::deep(|| {
            let setting =
                Setting { network: model, options: self.options, covers: &Default::default(), budget: self.budget };
            if !model.update.has_single_steps()
                && let Some(mut spaces) = MinimalTrapSpaces::new(setting, &query.scenario)?
            {
                while spaces.another()?.is_some_and(|ranges| take(FoundAttractor::of_subspace(ranges))) {}
                return Ok(());
            }
            let only = Solutions::admissible(&model.network, self.budget)?;
            ModelChecker::new(setting, &only, std::slice::from_ref(&query))?.attractors(&query.scenario, take)
        });
        let stopped = Stop::caught(searched)?.err();
        let all_listed = stopped.is_none() && attractors.len() <= limit;
        attractors.truncate(limit);
        Ok(Attractors { attractors, all_listed, stopped })
    }
}
