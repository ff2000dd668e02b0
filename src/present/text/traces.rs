//! `synth traces`, in pieces that can be printed as the traces are found.

use itertools::Itertools;

use super::solution::path_text;
use crate::analysis::{Count, MinimalTrace, Traces, TracesEnd};
use crate::present::{Text, counted, readable};
use crate::question::Question;
use crate::study::Study;

pub(crate) fn traces(study: &Study, found: &Traces) -> Text {
    let end = TracesEnd { all_listed: found.all_listed, stopped: found.stopped, explored: found.explored };
    let each = found.traces.iter().map(|trace| one_trace(&study.question, trace)).join("");
    Text(
        traces_heading(study, &found.count, found.is_count_partial)
            + &each
            + &traces_end(&study.question, found.traces.len(), &end),
    )
}

pub(crate) fn traces_heading(study: &Study, count: &Count, is_partial: bool) -> String {
    let found = if is_partial { " found so far" } else { "" };
    format!(
        "{study}The minimal traces, shortest first, with how many of the {}{found} allow each:\n",
        counted(count.0.clone(), "solution")
    )
}

pub(crate) fn one_trace(question: &Question, found: &MinimalTrace) -> String {
    let goal = question.goal.as_ref().map(|goal| goal.query(&question.model));
    let steps = goal.map(|goal| path_text(&question.model, &goal.scenario, &found.trace.clone().into()));
    let needs = if found.needs.is_empty() { "nothing beyond the graph".into() } else { found.needs.join(" & ") };
    format!("\n  {}\n    allowed by {}; needs {needs}\n", steps.unwrap_or_default(), readable(&found.count))
}

pub(crate) fn traces_end(question: &Question, listed: usize, end: &TracesEnd) -> String {
    let horizon = question.goal.as_ref().and_then(|goal| goal.horizon()).unwrap_or_default();
    let extent = match end.stopped {
        Some(stop) => format!("PARTIAL: stopped by {stop}, and there may be more"),
        None if end.all_listed => format!("That is all of them {horizon}"),
        None => "There may be more: --all lists them".into(),
    };
    format!("\n{}, from {} explored. {extent}.\n", counted(listed, "trace"), counted(end.explored, "state"))
}
