//! `synth traces`.

use std::io::Write;

use itertools::Itertools;
use serde_json::json;

use super::Outcome;
use super::answer::write_heading;
use super::args::{PlainFormat, TracesArgs};
use super::solution::{start_json, steps_json, trace_text};
use crate::analysis::{MinimalTrace, MinimalTraces, Reducing};
use crate::model::Search;
use crate::semantics::Bound;
use crate::synthesis::Synthesis;
use crate::wording::{counted, readable};
use crate::{Error, Model, Stages};

pub(super) fn run(args: &TracesArgs, synthesis: &Synthesis<'_>, out: &mut dyn Write) -> Outcome {
    let search = MinimalTraces::accept(synthesis)?;
    let solutions = synthesis.solutions()?;
    let reducing = match synthesis.options.stages {
        Stages::None => Reducing::Never,
        _ if args.reduce_once => Reducing::AtStart,
        _ => Reducing::OnTheWay,
    };
    let mut traces = MinimalTraces::new(synthesis, &solutions, reducing)?;
    let (json, count) = (args.format == PlainFormat::Json, solutions.count_within(synthesis.budget)?);
    if json {
        write!(out, r#"{{"count":"{count}","traces":["#)?;
    } else {
        write_heading(synthesis.question, out)?;
        writeln!(
            out,
            "The minimal traces, shortest first, with how many of the {} allow each:",
            counted(count, "solution")
        )?;
    }

    let (limit, mut listed, mut written) = (if args.all { usize::MAX } else { args.limit }, 0, Ok(()));
    let ended = match limit {
        0 => Ok(false),
        _ => traces.list(&mut |trace| {
            written = write_trace(synthesis.model(), search, &trace, json, listed, out);
            listed += 1;
            written.is_ok() && listed < limit
        }),
    };
    written?;
    let (all, stopped) = match ended {
        Err(Error::Stopped(stop)) => (false, Some(stop)),
        other => (other?, None),
    };
    if json {
        writeln!(out, r#"],"all_listed":{all},"partial":{},"explored":{}}}"#, stopped.is_some(), traces.explored())?;
        return Ok(stopped);
    }
    let horizon = synthesis.question.goal.as_ref().and_then(|goal| goal.horizon()).unwrap_or_default();
    let extent = match stopped {
        Some(stop) => format!("PARTIAL: stopped by {stop}, and there may be more"),
        None if all => format!("That is all of them {horizon}"),
        None => "There may be more: --all lists them".into(),
    };
    writeln!(out, "\n{}, from {} explored. {extent}.", counted(listed, "trace"), counted(traces.explored(), "state"))?;
    Ok(stopped)
}

fn write_trace(
    model: &Model,
    search: &Search,
    found: &MinimalTrace,
    json: bool,
    position: usize,
    out: &mut dyn Write,
) -> std::io::Result<()> {
    let needs = found.needs.iter().map(|&bound| bound_text(model, bound)).collect_vec();
    if !json {
        let needs = if needs.is_empty() { "nothing beyond admissibility".into() } else { needs.join(" & ") };
        return writeln!(
            out,
            "\n  {}\n    allowed by {}; needs {needs}",
            trace_text(model, search, &found.trace),
            readable(&found.count)
        );
    }
    let mut object =
        json!({"steps": steps_json(model, &found.trace), "count": found.count.to_string(), "needs": needs});
    if let Some(start) = start_json(model, search, &found.trace) {
        object["start"] = start;
    }
    write!(out, "{}{object}", if position > 0 { "," } else { "" })
}

/// In the syntax of `--require`.
fn bound_text(model: &Model, Bound { parameter, level, at_least }: Bound) -> String {
    let table = model.tables().find(|table| table.parameters.contains(&(parameter as usize)));
    let name =
        table.map(|table| model.parameter_name(table, parameter as usize - table.parameters.start)).unwrap_or_default();
    if at_least { format!("{name} >= {level}") } else { format!("{name} <= {}", level - 1) }
}
