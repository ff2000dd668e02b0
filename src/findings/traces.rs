//! `synth traces`.

use itertools::Itertools;
use serde_json::json;

use super::Findings;
use super::heading::scoped;
use super::solution::{start_json, steps_json, trace_text};
use crate::analysis::{MinimalTrace, MinimalTraces, Reducing};
use crate::model::Search;
use crate::semantics::Bound;
use crate::synthesis::Synthesis;
use crate::wording::{counted, readable};
use crate::{Budget, Error, Model, Options, Result, Stages, Stop, Study};

impl Study {
    /// The `limit` shortest minimal traces to the goal, each with the bounds it needs and the solutions that allow it.
    pub fn traces(&self, limit: usize, options: &Options, budget: &Budget) -> Result<Findings> {
        let (mut text, mut json) = (String::new(), String::new());
        let stopped = self.run(options, budget, |synthesis| {
            list_traces(synthesis, limit, Reducing::OnTheWay, &mut |more_text, more_json| {
                text += more_text;
                json += more_json;
                true
            })
        })?;
        Ok(Findings { text, json, stopped })
    }
}

/// Gives `sink` the text and the JSON piece by piece, for as long as it wants more.
pub(crate) fn list_traces(
    synthesis: &Synthesis<'_>,
    limit: usize,
    reducing: Reducing,
    sink: &mut dyn FnMut(&str, &str) -> bool,
) -> Result<Option<Stop>> {
    let (search, solutions) = (MinimalTraces::accept(synthesis)?, synthesis.solutions()?);
    let reducing = if synthesis.options.stages == Stages::None { Reducing::Never } else { reducing };
    let (mut traces, count) =
        (MinimalTraces::new(synthesis, &solutions, reducing)?, solutions.count(synthesis.budget)?);
    let opening = scoped(&synthesis.study, json!({"count": count.to_string()})).to_string();
    let (title, allowing) = (&synthesis.study, counted(count, "solution"));
    let wanted = sink(
        &format!("{title}The minimal traces, shortest first, with how many of the {allowing} allow each:\n"),
        &format!(r#"{},"traces":["#, &opening[..opening.len() - 1]),
    );

    let mut listed = 0;
    let ended = match wanted && limit > 0 {
        false => Ok(false),
        true => traces.list(&mut |trace| {
            let (text, object) = one_trace(synthesis.model(), search, &trace);
            listed += 1;
            sink(&text, &format!("{}{object}", if listed > 1 { "," } else { "" })) && listed < limit
        }),
    };
    let (all, stopped) = match ended {
        Err(Error::Stopped(stop)) => (false, Some(stop)),
        other => (other?, None),
    };
    let horizon = synthesis.question.goal.as_ref().and_then(|goal| goal.horizon()).unwrap_or_default();
    let extent = match stopped {
        Some(stop) => format!("PARTIAL: stopped by {stop}, and there may be more"),
        None if all => format!("That is all of them {horizon}"),
        None => "There may be more: --all lists them".into(),
    };
    let (explored, partial) = (traces.explored(), stopped.is_some());
    sink(
        &format!("\n{}, from {} explored. {extent}.\n", counted(listed, "trace"), counted(explored, "state")),
        &format!(r#"],"all_listed":{all},"partial":{partial},"explored":{explored}}}"#),
    );
    Ok(stopped)
}

fn one_trace(model: &Model, search: &Search, found: &MinimalTrace) -> (String, serde_json::Value) {
    let needs = found.needs.iter().map(|&bound| bound_text(model, bound)).collect_vec();
    let mut object =
        json!({"steps": steps_json(model, &found.trace), "count": found.count.to_string(), "needs": needs});
    if let Some(start) = start_json(model, search, &found.trace) {
        object["start"] = start;
    }
    let needs = if needs.is_empty() { "nothing beyond admissibility".into() } else { needs.join(" & ") };
    let (steps, allowing) = (trace_text(model, search, &found.trace), readable(&found.count));
    (format!("\n  {steps}\n    allowed by {allowing}; needs {needs}\n"), object)
}

/// In the syntax of `--require`.
fn bound_text(model: &Model, Bound { parameter, level, at_least }: Bound) -> String {
    let table = model.tables().find(|table| table.parameters.contains(&(parameter as usize)));
    let name =
        table.map(|table| model.parameter_name(table, parameter as usize - table.parameters.start)).unwrap_or_default();
    if at_least { format!("{name} >= {level}") } else { format!("{name} <= {}", level - 1) }
}
