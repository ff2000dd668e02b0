//! The lines that say which question a text is about.

use std::fmt;

use serde_json::{Value, json};

use super::Text;
use crate::wording::{self, counted, without_controls};
use crate::{BigUint, Question, Study};

const LONGEST_DESCRIPTION: usize = 64;

/// The model in a line, then a line for each constraint.
impl fmt::Display for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&heading(self).0)
    }
}

pub(super) fn model_line(question: &Question) -> Text {
    let model = &question.model;
    let (components, parameters) =
        (counted(model.components.len(), "component"), counted(model.parameter_count(), "parameter"));
    let (title, unknown) = (without_controls(model.title()), model.tables().count());
    Text(format!("{title}: {components}, {unknown} unknown, with {parameters}\n"))
}

/// The model and the question, where there is no funnel to show them.
pub(super) fn heading(study: &Study) -> Text {
    let (question, mut out) = (&study.question, model_line(&study.question));
    study.scope().iter().for_each(|scope| writeln!(out, "  in {} alone", without_controls(scope)));
    (0..question.parts().count()).for_each(|position| writeln!(out, "  {}", part_line(question, position)));
    writeln!(out);
    out
}

/// With the number of solutions, or where to turn if there is none.
pub(super) fn heading_with_count(study: &Study, count: &BigUint) -> Text {
    let mut out = heading(study);
    match *count == BigUint::ZERO && study.scope.is_none() {
        true => writeln!(out, "There is no solution. `synth explain` with the same arguments tells why."),
        false => writeln!(out, "{}.", counted(count.clone(), "solution")),
    }
    out
}

/// `object`, with a field for the part of the parameter space that it is about, if that is not all.
pub(super) fn scoped(study: &Study, mut object: Value) -> Value {
    study.scope().into_iter().for_each(|scope| object["scope"] = scope.into());
    object
}

pub(super) fn part_line(question: &Question, position: usize) -> String {
    wording::part_line(question, position, LONGEST_DESCRIPTION)
}

/// A constraint's number, or `"goal"`.
pub(super) fn part_json(question: &Question, position: usize) -> Value {
    if position < question.constraints.len() { json!(position) } else { json!("goal") }
}
