//! `synth reduce`.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::heading::scoped;
use super::{Findings, Text, heading};
use crate::analysis::Reduction;
use crate::reduction::Limits;
use crate::{Budget, Level, Model, Options, Result, Study};

impl Study {
    /// The reduction for the goal, and what it removed.
    pub fn reduce(&self, options: &Options, budget: &Budget) -> Result<Findings> {
        let (reduction, mut out) = (self.run(options, budget, Reduction::for_goal)?, heading(self));
        write_text(self.question.model(), &reduction, &mut out);
        Ok(Findings::new(out, &scoped(self, object(self.question.model(), &reduction))))
    }
}

fn object(model: &Model, reduction: &Reduction) -> Value {
    let change = |id, from: Level, to: Level| json!([model[id].name, from, to]);
    let limits = |limits: &Limits| json!({"activation": limits.activation, "inhibition": limits.inhibition});
    let names = model.tables().map(|table| model[table.component].name.clone());
    json!({
        "objectives": reduction.objectives.iter().map(|&(id, from, to)| change(id, from, to)).collect_vec(),
        "limits": names.zip(reduction.limits.iter().map(limits)).collect::<Map<_, _>>(),
        "kept": reduction.kept.iter().map(|each| change(each.component, each.from, each.to)).collect_vec(),
        "changes": reduction.changes,
        "transitions": reduction.transitions,
    })
}

fn write_text(model: &Model, reduction: &Reduction, out: &mut Text) {
    writeln!(out, "{:42}{:>10}{:>14}{:>13}", "", "unreduced", "paper's stage", "both stages");
    for (what, tally) in
        [("changes of level", reduction.changes), ("local transitions of unknown components", reduction.transitions)]
    {
        writeln!(out, "{what:42}{:>10}{:>14}{:>13}", tally.all, tally.paper, tally.both);
        writeln!(out, "{:52}{:>14}{:>13}", "  removed", tally.all - tally.paper, tally.all - tally.both);
    }
    let kept = reduction.kept.iter().map(|each| (each.component, each.from, each.to)).collect();
    for (title, changes) in [("Objectives", &reduction.objectives), ("Changes that both stages keep", &kept)] {
        writeln!(out, "\n{title}{}", if changes.is_empty() { ": none" } else { "" });
        for (id, changes) in &changes.iter().chunk_by(|(id, _, _)| *id) {
            writeln!(
                out,
                "  {}: {}",
                model.spelled(id),
                changes.map(|(_, from, to)| format!("{from}→{to}")).join(", ")
            );
        }
    }
    writeln!(out, "\nLimits of the paper's stage; a context that is not listed keeps no step");
    for (table, limits) in model.tables().zip(&reduction.limits) {
        for (context, (up, down)) in limits.activation.iter().zip(&limits.inhibition).enumerate() {
            let (up, down) = (up.map(|level| format!("up to {level}")), down.map(|level| format!("down to {level}")));
            let moves = up.into_iter().chain(down).join(", ");
            if !moves.is_empty() {
                writeln!(out, "  {}  {moves}", model.parameter_name(table, context));
            }
        }
    }
}
