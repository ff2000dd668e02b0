//! The lines that say which question a text is about.

use std::fmt;

use itertools::Itertools;
use num_bigint::BigUint;

use super::Text;
use crate::analysis::Count;
use crate::model::{Network, Unknown};
use crate::present::{counted, without_controls, wording};
use crate::question::{ConstraintId, Question};
use crate::study::Study;

const LONGEST_DESCRIPTION: usize = 64;
/// With more constraints than this, their lines would push the answer off the screen.
const FEW_PARTS: usize = 6;

/// The model in a line, then the question.
impl fmt::Display for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&heading(self).0)
    }
}

pub(crate) fn size(network: &Network) -> String {
    let update = network.update.stated().map(|name| format!(", under {name} update")).unwrap_or_default();
    let parameters = counted(network.unknowns().map(Unknown::context_count).sum::<BigUint>(), "parameter");
    format!(
        "{}, {} unknown, with {parameters}{update}",
        counted(network.components.len(), "component"),
        network.unknowns().count()
    )
}

pub(super) fn model_line(question: &Question) -> Text {
    Text(format!("{}: {}\n", without_controls(question.model.title()), size(&question.model)))
}

/// The model and the question, where there is no funnel to show them.
pub(super) fn heading(study: &Study) -> Text {
    let question = &study.question;
    if question.constraints.len() <= FEW_PARTS {
        return full_heading(study);
    }
    let mut out = model_and_scope(study);
    writeln!(out, "  {}, which `synth info` lists", counted(question.constraints.len(), "constraint"));
    if question.goal.is_some() {
        writeln!(out, "  {}", part_line(question, ConstraintId::Goal));
    }
    writeln!(out);
    out
}

fn model_and_scope(study: &Study) -> Text {
    let question = &study.question;
    let mut out = model_line(&study.question);
    if let Some(scope) = &study.scope() {
        writeln!(out, "  in {} alone", without_controls(scope));
    }
    if let Some(which) = wording::optimum(question) {
        writeln!(out, "  the solutions are {which}");
    }
    out
}

/// With a line for each constraint.
pub(super) fn full_heading(study: &Study) -> Text {
    let mut out = model_and_scope(study);
    for id in study.question.ids() {
        writeln!(out, "  {}", part_line(&study.question, id));
    }
    writeln!(out);
    out
}

/// With the number of solutions, or where to turn if there is none.
pub(super) fn heading_with_count(study: &Study, count: Option<&Count>, has_solutions: bool) -> Text {
    let mut out = heading(study);
    match count {
        _ if !has_solutions && study.scope().is_none() => {
            writeln!(out, "There is no solution. `synth explain` with the same arguments tells why.");
            if let Some(hint) = &wording::noisy_hint(&study.question) {
                writeln!(out, "{hint}");
            }
        }
        Some(count) => writeln!(out, "{}.", counted(count.0.clone(), "solution")),
        None if has_solutions => writeln!(out, "There are solutions, which were not counted."),
        None => writeln!(out, "There is no solution."),
    }
    if let Some(hint) = wording::noisy_hint(&study.question).filter(|_| has_solutions) {
        writeln!(out, "{hint}");
    }
    out
}

pub(super) fn part_line(question: &Question, id: ConstraintId) -> String {
    wording::part_line(question, id, LONGEST_DESCRIPTION)
}

/// Headings, each with its items below it.
pub(super) fn sections(sections: Vec<(String, Vec<String>)>) -> String {
    let section = |(heading, items): (String, Vec<String>)| {
        heading + &items.iter().map(|item| format!("\n  {item}")).join("") + "\n"
    };
    sections.into_iter().map(section).join("\n")
}

/// Rows under their titles, in columns that line up. A column that is empty in every row is left out.
pub(crate) fn table(titles: &[impl ToString], rows: &[impl AsRef<[String]>]) -> String {
    let titles = titles.iter().map(ToString::to_string).collect_vec();
    let lines = || [&titles[..]].into_iter().chain(rows.iter().map(AsRef::as_ref));
    let columns = (0..titles.len()).filter(|&at| rows.iter().any(|row| !row.as_ref()[at].is_empty()));
    let columns = columns.map(|at| (at, lines().map(|row| row[at].chars().count()).max().unwrap_or(0))).collect_vec();
    let line = |row: &[String]| columns.iter().map(|&(at, width)| format!("{:width$}", row[at])).join("  ");
    lines().map(|row| format!("{}\n", line(row).trim_end())).collect()
}
