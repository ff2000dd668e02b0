//! `synth info`.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::heading::scoped;
use super::{Findings, Text, heading};
use crate::analysis::Sizes;
use crate::model::{Behaviour, Component, ComponentId};
use crate::wording::readable;
use crate::{BigUint, Budget, Model, Options, Result, Study};

const LARGEST_NAMED: usize = 5;

impl Study {
    /// The components, their parameters, and which of them make the space large.
    pub fn info(&self, budget: &Budget) -> Result<Findings> {
        let (model, sizes, mut out) =
            (self.question.model(), self.run(&Options::default(), budget, Sizes::new)?, heading(self));
        write_text(model, &sizes, &mut out);
        Ok(Findings::new(out, &scoped(self, object(model, &sizes))))
    }
}

fn kind(component: &Component) -> &'static str {
    match component.behaviour {
        Behaviour::Input => "input",
        Behaviour::Known(_) => "rule",
        Behaviour::Unknown(_) if component.sketch.is_some() => "partial",
        Behaviour::Unknown(_) => "unknown",
    }
}

fn parameters(model: &Model, id: ComponentId) -> usize {
    model.table(id).map_or(0, |table| table.context_count())
}

fn object(model: &Model, sizes: &Sizes) -> Value {
    let counts: FxHashMap<_, _> = sizes.tables.iter().cloned().collect();
    let digits = |count: &Option<BigUint>| count.as_ref().map(BigUint::to_string);
    let context_values = |id| {
        let regulators = model.table(id).into_iter().flat_map(|table| &table.regulators);
        regulators.map(|regulator| [&[0], &regulator.thresholds[..]].concat()).collect_vec()
    };
    let components = model.ids().map(|id| {
        json!({
            "name": model[id].name,
            "max": model[id].max,
            "kind": kind(&model[id]),
            "regulators": model.regulators(id).map(|id| &model[id].name).collect_vec(),
            "values": context_values(id),
            "parameters": parameters(model, id),
            "admissible": counts.get(&id).map_or(Some("1".into()), digits),
        })
    });
    let components = components.collect_vec();
    json!({"admissible": digits(&sizes.admissible), "parameters": model.parameter_count(), "components": components})
}

fn write_text(model: &Model, sizes: &Sizes, out: &mut Text) {
    let counts: FxHashMap<_, _> = sizes.tables.iter().cloned().collect();
    let figure = |count: &Option<BigUint>| count.as_ref().map_or("too many to count".into(), readable);
    let width = model.ids().map(|id| model.spelled(id).chars().count()).max().unwrap_or(0).max("component".len());
    writeln!(out, "{:width$}  levels  kind     regulators  parameters  admissible tables", "component");
    for id in model.ids() {
        let (name, levels, regulators) =
            (model.spelled(id), format!("0-{}", model[id].max), model.regulators(id).count());
        let table = |count| format!("  {:>10}  {:>17}", parameters(model, id), figure(count));
        let table = counts.get(&id).map_or(String::new(), table);
        writeln!(out, "{name:width$}  {levels:6}  {:7}  {regulators:>10}{table}", kind(&model[id]));
    }
    writeln!(out, "\nAdmissible parametrisations: {}", figure(&sizes.admissible));
    if sizes.tables.len() > 1 {
        let largest = sizes.tables.iter().take(LARGEST_NAMED.min(sizes.tables.len() / 2));
        let largest = largest.map(|(id, count)| format!("{} ({})", model.spelled(*id), figure(count))).join(", ");
        writeln!(
            out,
            "Largest: {largest}.\nSigns, thresholds, or a rule for one of these would shrink the space most."
        );
    }
}
