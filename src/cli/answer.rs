//! What stands around the solutions: the funnel, how the answer was found, and what was checked.

use std::io::{self, Write};

use itertools::Itertools;
use serde_json::{Value, json};

use crate::analysis::Reduction;
use crate::model::Demand;
use crate::reduction::Tally;
use crate::synthesis::{Checker, STATE_LIMIT, Synthesis};
use crate::wording::without_controls;
use crate::wording::{self, counted, readable, share};
use crate::{Answer, BigUint, Budget, Error, Question, Result, Solutions, Stages};

pub(super) const LONGEST_DESCRIPTION: usize = 64;

/// An answer with its sets counted. A count is `Err` with the reason where it is out of reach.
pub(super) struct Counted<'a> {
    answer: &'a Answer,
    admissible: Result<BigUint, String>,
    rows: Vec<Result<BigUint, String>>,
    count: Result<BigUint, String>,
    /// Over all searches; `None` if no engine used a reduction.
    changes: Option<Tally>,
}

impl<'a> Counted<'a> {
    pub fn new(synthesis: &Synthesis<'_>, answer: &'a Answer, budget: &Budget) -> Result<Self> {
        let count = |set: &Solutions| match set.count_within(budget) {
            Err(Error::OutOfReach(reason)) => Ok(Err(reason)),
            other => other.map(Ok),
        };
        let mut changes: Option<Tally> = None;
        for (row, before) in answer.rows_with_candidates() {
            let reduced =
                synthesis.options.stages != Stages::None && row.effort.engines.iter().any(|&engine| engine != "exact");
            if let (true, None, Demand::Trace { search, .. }) =
                (reduced, answer.stopped, &synthesis.demands[row.position])
            {
                *changes.get_or_insert_default() += Reduction::new(synthesis, search, before, budget)?.changes;
            }
        }
        let rows = answer.rows.iter().map(|row| count(&row.left)).try_collect()?;
        Ok(Self { answer, admissible: count(&answer.admissible)?, rows, count: count(&answer.solutions)?, changes })
    }

    fn engines(&self) -> Vec<&'static str> {
        self.answer.rows.iter().flat_map(|row| row.effort.engines.iter().copied()).unique().collect()
    }

    pub fn write_text(&self, stages: Stages, out: &mut dyn Write) -> io::Result<()> {
        let Answer { question, rows, stopped, .. } = self.answer;
        write_model_line(question, out)?;
        let figure = |count: &Result<BigUint, _>| count.as_ref().map_or("?".into(), readable);
        let width = self.rows.iter().chain([&self.admissible]).map(|count| figure(count).len()).max().unwrap_or(0);
        writeln!(out, "\n  {:>width$}          admissible", figure(&self.admissible))?;
        let mut before = &self.admissible;
        for (row, count) in rows.iter().zip(&self.rows) {
            let (kept, idle) = match (count, before) {
                (Ok(count), Ok(before)) if *before != BigUint::ZERO => (share(count, before), count == before),
                _ => (String::new(), false),
            };
            let remark = if idle { " (removes nothing)" } else { "" };
            writeln!(out, "  {:>width$}  {kept:>6}  {}{remark}", figure(count), part_line(question, row.position))?;
            before = count;
        }
        for position in
            (0..question.parts().count()).filter(|position| rows.iter().all(|row| row.position != *position))
        {
            writeln!(out, "  {:>width$}          {} (not finished)", "?", part_line(question, position))?;
        }
        match (&self.count, stopped) {
            (Err(reason), _) => writeln!(out, "\nThe count is out of reach: {reason}.")?,
            (Ok(count), Some(stop)) => {
                writeln!(out, "\nPARTIAL, stopped by {stop}: at least {}.", counted(count.clone(), "solution"))?
            }
            (Ok(count), None) => writeln!(out, "\n{}{}.", counted(count.clone(), "solution"), horizon(question))?,
        }
        if self.answer.admissible.is_empty() {
            writeln!(out, "No parametrisation is admissible: the influences contradict the rules.")?;
        } else if let Some(row) = rows.iter().find(|row| row.left.is_empty()) {
            writeln!(
                out,
                "No admissible parametrisation is left after `{}`.",
                without_controls(&question.label(row.position))
            )?;
        }
        if stopped.is_none() && self.answer.solutions.is_empty() {
            writeln!(out, "`synth explain` with the same arguments tells why, and what would help.")?;
        }
        if question.goal_holds_at_start() {
            writeln!(out, "The goal already holds at the start, so it rules nothing out.")?;
        }
        if !self.engines().is_empty() {
            let reduction = self.changes.map_or(String::new(), |Tally { all, paper, both }| {
                format!(
                    " The reduction removed {} of {all} changes of level.",
                    all - if stages == Stages::Paper { paper } else { both }
                )
            });
            writeln!(out, "Engine: {}.{reduction}", self.engines().join(", with "))?;
        }
        Ok(())
    }

    pub fn json(&self) -> Value {
        let Answer { question, rows, verified, .. } = self.answer;
        let digits = |count: &Result<BigUint, _>| count.as_ref().ok().map(BigUint::to_string);
        let funnel = rows.iter().zip(&self.rows).map(|(row, count)| {
            let part = part_json(question, row.position);
            json!({"constraint": part, "name": question.label(row.position), "count": digits(count), "effort": row.effort})
        });
        json!({
            "admissible": digits(&self.admissible),
            "count": digits(&self.count),
            "funnel": funnel.collect_vec(),
            "engines": self.engines(),
            "changes": self.changes,
            "verified": verified,
        })
    }
}

/// What was checked, in a line or two.
pub(super) fn write_checks(answer: Option<&Answer>, checker: &Checker, out: &mut dyn Write) -> io::Result<()> {
    let boxes: usize = answer.iter().flat_map(|answer| &answer.rows).map(|row| row.effort.boxes).sum();
    let checks = [
        (checker.checked > 0)
            .then(|| format!("{} listed, under the plain semantics", counted(checker.checked, "solution"))),
        (boxes > 0).then(|| format!("{} behind the count, replayed", counted(boxes, "trace"))),
        answer.is_some_and(|answer| answer.verified).then(|| "the whole set, against the exact engine".to_owned()),
    ];
    match checks.into_iter().flatten().join("; ") {
        checks if checks.is_empty() => Ok(()),
        checks => writeln!(out, "\nChecked: {checks}."),
    }
}

/// A line for each constraint that plain search could not check.
pub(super) fn unchecked(question: &Question, checker: &Checker) -> Vec<String> {
    let line = |(position, &count): (usize, &u64)| {
        let (label, solutions) = (without_controls(&question.label(position)), counted(count, "solution"));
        format!(
            "Not checked: `{label}` for {solutions}, as it takes over {STATE_LIMIT} states; --verify would check it."
        )
    };
    let sketches = (checker.unchecked_sketches > 0).then(|| {
        let solutions = counted(checker.unchecked_sketches, "solution");
        format!("Not checked: the unknown functions for {solutions}, as that takes over {STATE_LIMIT} guesses.")
    });
    checker.unchecked.iter().enumerate().filter(|(_, count)| **count > 0).map(line).chain(sketches).collect()
}

fn write_model_line(question: &Question, out: &mut dyn Write) -> io::Result<()> {
    let model = &question.model;
    let (components, parameters) =
        (counted(model.components.len(), "component"), counted(model.parameter_count(), "parameter"));
    writeln!(
        out,
        "{}: {components}, {} unknown, with {parameters}",
        without_controls(model.title()),
        model.tables().count()
    )
}

/// The model and the question, where there is no funnel to show them.
pub(super) fn write_heading(question: &Question, out: &mut dyn Write) -> io::Result<()> {
    write_model_line(question, out)?;
    (0..question.parts().count()).try_for_each(|position| writeln!(out, "  {}", part_line(question, position)))?;
    writeln!(out)
}

fn part_line(question: &Question, position: usize) -> String {
    wording::part_line(question, position, LONGEST_DESCRIPTION)
}

/// A constraint's number, or `"goal"`.
pub(super) fn part_json(question: &Question, position: usize) -> Value {
    if position < question.constraints.len() { json!(position) } else { json!("goal") }
}

/// For which traces the answer holds.
fn horizon(question: &Question) -> String {
    match &question.parts().filter_map(|part| part.horizon()).unique().collect_vec()[..] {
        [] => String::new(),
        [one] => format!(", by traces {}", one.replace("in any", "of any")),
        _ => ", by traces within the bounds above".into(),
    }
}
