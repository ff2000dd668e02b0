//! `synth reduce`.

use itertools::Itertools;

use super::{Text, heading};
use crate::analysis::Reduction;
use crate::model::spelled;
use crate::study::Study;

pub(crate) fn reduction(study: &Study, reduction: &Reduction) -> Text {
    let model = &study.question.model;
    let mut out = heading(study);
    writeln!(out, "{:42}{:>10}{:>14}{:>13}", "", "unreduced", "paper's stage", "both stages");
    let transitions = reduction.transitions.map(|tally| ("local transitions of unknown components", tally));
    for (what, tally) in [("changes of level", reduction.changes)].into_iter().chain(transitions) {
        writeln!(out, "{what:42}{:>10}{:>14}{:>13}", tally.all, tally.paper, tally.both);
        writeln!(out, "{:52}{:>14}{:>13}", "  removed", tally.all - tally.paper, tally.all - tally.both);
    }
    for (title, changes) in [("Objectives", &reduction.objectives), ("Changes that both stages keep", &reduction.kept)]
    {
        writeln!(out, "\n{title}{}", if changes.is_empty() { ": none" } else { "" });
        for (name, changes) in &changes.iter().chunk_by(|(name, _, _)| name) {
            writeln!(out, "  {}: {}", spelled(name), changes.map(|(_, from, to)| format!("{from}→{to}")).join(", "));
        }
    }
    let Some(limits) = &reduction.limits else { return out };
    writeln!(out, "\nLimits of the paper's stage; a context that is not listed keeps no step");
    for (table, limits) in model.tables().zip(limits.values()) {
        for (context, (up, down)) in limits.activation.iter().zip(&limits.inhibition).enumerate() {
            let up = up.map(|level| format!("up to {level}"));
            let down = down.map(|level| format!("down to {level}"));
            let moves = up.into_iter().chain(down).join(", ");
            if !moves.is_empty() {
                writeln!(out, "  {}  {moves}", model.parameter_name(table, context));
            }
        }
    }
    out
}
