//! `synth reduce`.

use std::io::Write;

use itertools::Itertools;
use serde_json::{Map, json};

use super::Outcome;
use super::answer::write_heading;
use super::args::PlainFormat;
use crate::Level;
use crate::analysis::Reduction;
use crate::synthesis::Synthesis;

pub(super) fn run(format: PlainFormat, synthesis: &Synthesis<'_>, out: &mut dyn Write) -> Outcome {
    let (model, reduction) = (synthesis.model(), Reduction::for_goal(synthesis)?);
    let limits = || model.tables().zip(&reduction.limits);
    if format == PlainFormat::Json {
        let change = |id, from: Level, to: Level| json!([model[id].name, from, to]);
        let limits: Map<_, _> = limits()
            .map(|(table, limits)| {
                (
                    model[table.component].name.clone(),
                    json!({"activation": limits.activation, "inhibition": limits.inhibition}),
                )
            })
            .collect();
        let object = json!({
            "objectives": reduction.objectives.iter().map(|&(id, from, to)| change(id, from, to)).collect_vec(),
            "limits": limits,
            "kept": reduction.kept.iter().map(|each| change(each.component, each.from, each.to)).collect_vec(),
            "changes": reduction.changes,
            "transitions": reduction.transitions,
        });
        writeln!(out, "{object}")?;
        return Ok(None);
    }

    write_heading(synthesis.question, out)?;
    writeln!(out, "{:42}{:>10}{:>14}{:>13}", "", "unreduced", "paper's stage", "both stages")?;
    for (what, tally) in
        [("changes of level", reduction.changes), ("local transitions of unknown components", reduction.transitions)]
    {
        writeln!(out, "{what:42}{:>10}{:>14}{:>13}", tally.all, tally.paper, tally.both)?;
        writeln!(out, "{:52}{:>14}{:>13}", "  removed", tally.all - tally.paper, tally.all - tally.both)?;
    }
    let mut by_component = |title: &str, changes: Vec<_>| {
        writeln!(out, "\n{title}{}", if changes.is_empty() { ": none" } else { "" })?;
        changes.iter().chunk_by(|(id, _, _)| *id).into_iter().try_for_each(|(id, changes)| {
            writeln!(out, "  {}: {}", model.spelled(id), changes.map(|(_, from, to)| format!("{from}→{to}")).join(", "))
        })
    };
    by_component("Objectives", reduction.objectives.clone())?;
    by_component(
        "Changes that both stages keep",
        reduction.kept.iter().map(|each| (each.component, each.from, each.to)).collect(),
    )?;

    writeln!(out, "\nLimits of the paper's stage; a context that is not listed keeps no step")?;
    for (table, limits) in limits() {
        for (context, (up, down)) in limits.activation.iter().zip(&limits.inhibition).enumerate() {
            let moves = up
                .map(|level| format!("up to {level}"))
                .into_iter()
                .chain(down.map(|level| format!("down to {level}")))
                .join(", ");
            if !moves.is_empty() {
                writeln!(out, "  {}  {moves}", model.parameter_name(table, context))?;
            }
        }
    }
    Ok(None)
}
