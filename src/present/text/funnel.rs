//! The main command's funnel, its verdict, and how the answer was found.

use itertools::Itertools;
use num_bigint::BigUint;

use super::heading::{model_line, part_line};
use crate::analysis::{Count, Funnel, FunnelRow};
use crate::present::{Text, counted, readable, share, shares, without_controls, wording};
use crate::question::Question;
use crate::reduction::{Stages, Tally};
use crate::study::{Answer, Study};

/// With more parts than this, some are only counted.
const MOST_PARTS: usize = 16;

pub(crate) fn funnel(answer: &Answer, funnel: &Funnel, stages: Stages) -> Text {
    let mut out = table(&answer.study, funnel);
    write_verdict(&answer.study, funnel, &mut out);
    let saved = funnel.rows.iter().filter(|row| row.effort.saved).count();
    if saved > 0 {
        writeln!(out, "Not solved again: {} from earlier work.", counted(saved, "row"));
    }
    if !funnel.engines.is_empty() {
        let reduction = funnel.changes_of_traces.map_or(String::new(), |Tally { all, paper, both }| {
            let removed = all - if stages == Stages::Paper { paper } else { both };
            format!(" The reduction removed {removed} of {all} changes of level.")
        });
        tracing::info!("Engine: {}.{reduction}", funnel.engines.join(", with "));
    }
    out
}

/// The rows, in a group for each line. Of many, only the last and the first few that remove something stand alone.
fn folded(funnel: &Funnel) -> Vec<&[FunnelRow]> {
    let rows = &funnel.rows;
    let removes = |&at: &usize| at == 0 || rows[at].count != rows[at - 1].count;
    let is_telling = |&at: &usize| at + 1 == rows.len() || removes(&at) && rows[at].count == Some(Count(BigUint::ZERO));
    let alone = match rows.len() {
        ..=MOST_PARTS => (0..rows.len()).collect_vec(),
        all => (0..all).filter(removes).take(MOST_PARTS / 2).chain((0..all).filter(is_telling)).collect(),
    };
    alone
        .into_iter()
        .flat_map(|at| [at, at + 1])
        .sorted()
        .dedup()
        .tuple_windows()
        .map(|(from, to)| &rows[from..to])
        .collect()
}

fn table<'a>(study: &Study, funnel: &'a Funnel) -> Text {
    let figure = |count: &Option<Count>| count.as_deref().map_or("?".into(), readable);
    let counts = funnel.rows.iter().map(|row| &row.count).chain([&funnel.admissible, &funnel.in_scope]);
    let width = counts.map(|count| figure(count).len()).max().unwrap_or(0);
    let mut out = model_line(&study.question);
    writeln!(out, "\n  {:>width$}          {}", figure(&funnel.admissible), wording::ALLOWED);
    let scope = study.scope().map(|scope| (format!("in {}", without_controls(&scope)), &funnel.in_scope));
    let line = |rows: &'a [FunnelRow]| match rows {
        [row] => (part_line(&study.question, row.constraint), &row.count),
        _ => (format!("{} more constraints; --format json has each", rows.len()), &rows[rows.len() - 1].count),
    };
    let parts = folded(funnel).into_iter().map(line);
    let mut before = &funnel.admissible;
    for (line, count) in scope.into_iter().chain(parts) {
        let (kept, remark) = match (count, before) {
            (Some(count), Some(before)) if before.0 != BigUint::ZERO => {
                (share(count, before), if count == before { " (removes nothing)" } else { "" })
            }
            _ => (String::new(), ""),
        };
        writeln!(out, "  {:>width$}  {kept:>6}  {line}{remark}", figure(count));
        before = count;
    }
    let (named, others) = funnel.pending.split_at(funnel.pending.len().min(MOST_PARTS / 2));
    let others = (!others.is_empty()).then(|| counted(others.len(), "more constraint"));
    for line in named.iter().map(|&id| part_line(&study.question, id)).chain(others) {
        writeln!(out, "  {:>width$}          {line} (not finished)", "?");
    }
    out
}

fn write_verdict(study: &Study, funnel: &Funnel, out: &mut Text) {
    let question = &study.question;
    let none = Some(Count(BigUint::ZERO));
    let scope = study.scope().map_or(String::new(), |scope| format!(" in {}", without_controls(&scope)));
    match (funnel.count.clone().map(|count| counted(count.0, "solution")), funnel.stopped) {
        (None, _) => {
            writeln!(out, "\nThe count is out of reach: {}.", funnel.out_of_reach.as_deref().unwrap_or_default())
        }
        (Some(solutions), Some(stop)) => writeln!(out, "\nPARTIAL, stopped by {stop}: at least {solutions}{scope}."),
        (Some(solutions), None) => writeln!(out, "\n{solutions}{scope}{}.", horizon(question)),
    }
    let is_counted = funnel.count.is_some() && funnel.stopped.is_none();
    match shares::solution_share(&funnel.share) {
        Some(sentences) if !is_counted => writeln!(out, "{sentences}"),
        // With one row, the table shows the share already.
        Some(_)
            if funnel.rows.len() > 1
                && funnel.count != none
                && let Some(share) = funnel.share.proportion =>
        {
            writeln!(out, "They are {share} of the {}.", wording::ALLOWED)
        }
        Some(_) | None => {}
    }
    if funnel.admissible == none {
        writeln!(out, "The graph allows no model: the influences contradict the partial rules, or the caps.");
    } else if let Some(row) = funnel.rows.iter().find(|row| row.count == none && scope.is_empty()) {
        writeln!(out, "No model is left after `{}`.", without_controls(&row.name));
    }
    if funnel.stopped.is_none() && funnel.count == none && scope.is_empty() {
        writeln!(out, "`synth explain` with the same arguments tells why, and what would help.");
        if let Some(hint) = &wording::noisy_hint(question) {
            writeln!(out, "{hint}");
        }
    }
    if question.goal_holds_at_start() {
        writeln!(out, "The goal already holds at the start, so it rules nothing out.");
    }
}

/// For which traces the answer holds.
fn horizon(question: &Question) -> String {
    match &question.parts().filter_map(|(_, part)| part.horizon()).unique().collect_vec()[..] {
        [] => String::new(),
        [one] => format!(", by traces {}", one.replace("in any", "of any")),
        _ => ", by traces within the bounds above".into(),
    }
}
