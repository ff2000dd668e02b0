//! `synth info`.

use std::io::Write;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde_json::json;

use super::Outcome;
use super::answer::write_heading;
use super::args::PlainFormat;
use crate::BigUint;
use crate::analysis::Sizes;
use crate::model::{Behaviour, Component};
use crate::synthesis::Synthesis;
use crate::wording::readable;

const LARGEST_NAMED: usize = 5;

fn kind(component: &Component) -> &'static str {
    match component.behaviour {
        Behaviour::Input => "input",
        Behaviour::Known(_) => "rule",
        Behaviour::Unknown(_) if component.sketch.is_some() => "partial",
        Behaviour::Unknown(_) => "unknown",
    }
}

pub(super) fn run(format: PlainFormat, synthesis: &Synthesis<'_>, out: &mut dyn Write) -> Outcome {
    let (model, sizes) = (synthesis.model(), Sizes::new(synthesis)?);
    let counts: FxHashMap<_, _> = sizes.tables.iter().map(|(id, count)| (*id, count)).collect();
    let parameters = |id| model.table(id).map_or(0, |table| table.context_count());
    if format == PlainFormat::Json {
        let digits = |count: &Option<BigUint>| count.as_ref().map(BigUint::to_string);
        let components = model.ids().map(|id| {
            let regulators = model.regulators(id).map(|id| &model[id].name).collect_vec();
            let admissible = counts.get(&id).map_or(Some("1".into()), |count| digits(count));
            json!({"name": model[id].name, "max": model[id].max, "kind": kind(&model[id]), "regulators": regulators, "parameters": parameters(id), "admissible": admissible})
        });
        let object = json!({"admissible": digits(&sizes.admissible), "parameters": model.parameter_count(), "components": components.collect_vec()});
        writeln!(out, "{object}")?;
        return Ok(None);
    }

    write_heading(synthesis.question, out)?;
    let figure = |count: &Option<BigUint>| count.as_ref().map_or("too many to count".into(), readable);
    let width = model.ids().map(|id| model.spelled(id).chars().count()).max().unwrap_or(0).max("component".len());
    writeln!(out, "{:width$}  levels  kind     regulators  parameters  admissible tables", "component")?;
    for id in model.ids() {
        let (name, levels, regulators) =
            (model.spelled(id), format!("0-{}", model[id].max), model.regulators(id).count());
        let table =
            counts.get(&id).map_or(String::new(), |count| format!("  {:>10}  {:>17}", parameters(id), figure(count)));
        writeln!(out, "{name:width$}  {levels:6}  {:7}  {regulators:>10}{table}", kind(&model[id]))?;
    }
    writeln!(out, "\nAdmissible parametrisations: {}", figure(&sizes.admissible))?;
    if sizes.tables.len() > 1 {
        let largest = sizes.tables.iter().take(LARGEST_NAMED.min(sizes.tables.len() / 2));
        writeln!(
            out,
            "Largest: {}.",
            largest.map(|(id, count)| format!("{} ({})", model.spelled(*id), figure(count))).join(", ")
        )?;
        writeln!(out, "Signs, thresholds, or a rule for one of these would shrink the space most.")?;
    }
    Ok(None)
}
