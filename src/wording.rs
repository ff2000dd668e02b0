//! Results in words, for the terminal and for the report alike.

mod numbers;

use itertools::Itertools;

pub(crate) use self::numbers::{counted, readable, share};
use crate::analysis::{Explanation, Remedy, Suggestion};
use crate::model::{ComponentId, Influence, Model, Question, Sign};
use crate::solutions::Role;

/// The user's text, unable to steer a terminal or to break a line.
pub(crate) fn without_controls(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A part of the question with its name, its description cut to `longest` characters, and its bound.
pub(crate) fn part_line(question: &Question, position: usize, longest: usize) -> String {
    let Some(part) = question.parts().nth(position) else { return String::new() };
    let mut description = part.describe(&question.model);
    if let Some((cut, _)) = description.char_indices().nth(longest) {
        description.replace_range(cut.., "…");
    }
    let horizon = part.horizon().map_or(String::new(), |horizon| format!(", {horizon}"));
    format!("{}: {description}{horizon}", without_controls(&question.label(position)))
}

/// What a regulator does to its target, over all solutions.
pub(crate) fn role_sentence(model: &Model, from: ComponentId, to: ComponentId, role: Role) -> String {
    let (from, to) = (model.spelled(from), model.spelled(to));
    let ways = [(role.activates, "activates"), (role.represses, "represses"), (role.both_ways, "acts both ways on")];
    match (ways.iter().filter(|(possible, _)| *possible).map(|(_, verb)| verb).join(" or "), role.idle) {
        (verbs, _) if verbs.is_empty() => format!("{from} has no effect on {to} in any solution"),
        (verbs, false) => format!("{from} {verbs} {to} in every solution"),
        (verbs, true) => format!("{from} {verbs} {to} in some solutions, and has no effect in the others"),
    }
}

fn influence(model: &Model, influence: &Influence) -> String {
    let sign = influence.sign.map(|sign| if sign == Sign::Positive { "+" } else { "-" });
    let marks = sign.into_iter().chain(influence.observable.then_some("observable")).join(", ");
    format!(
        "{} on {}{}",
        model.spelled(influence.from),
        model.spelled(influence.to),
        if marks.is_empty() { marks } else { format!(" ({marks})") }
    )
}

/// Headings, each with its items.
pub(crate) fn explanation(question: &Question, explanation: &Explanation) -> Vec<(String, Vec<String>)> {
    let model = &*question.model;
    let Some(conflict) = &explanation.conflict else {
        return vec![("There are solutions, and so no conflict.".into(), Vec::new())];
    };
    let cause = if conflict.is_empty() {
        let influences = |&id: &ComponentId| {
            let own =
                model.influences.iter().filter(|each| each.to == id).map(|each| influence(model, each)).join("; ");
            format!("{}, at {}: {own}", model.spelled(id), model[id].place)
        };
        (
            "Nothing is admissible. These partial rules contradict their influences, or each other:",
            explanation.inadmissible.iter().map(influences).collect(),
        )
    } else {
        let parts = question.parts().enumerate().filter(|(position, _)| conflict.contains(position));
        let lines =
            parts.map(|(position, part)| format!("{} ({})", part_line(question, position, 200), part.place)).collect();
        (
            if conflict.len() == 1 {
                "This cannot hold:"
            } else {
                "These cannot hold together, and none of them is spare:"
            },
            lines,
        )
    };
    let remedy = |remedy: &Remedy| match remedy {
        Remedy::Bound(parts, least) => {
            format!(
                "a bound of {least}, and no less, on {}",
                parts.iter().map(|&part| without_controls(&question.label(part))).join(", ")
            )
        }
        Remedy::Sign(at) => format!("no sign on the influence of {}", influence(model, &model.influences[*at])),
        Remedy::Observability(at) => {
            format!("no observability on the influence of {}", influence(model, &model.influences[*at]))
        }
    };
    let help = match (explanation.remedies.is_empty(), explanation.undecided == 0 && explanation.stopped.is_none()) {
        (false, _) => "Any one of these would allow a solution:",
        (true, true) => "No larger bound helps, nor dropping any one sign or observability mark.",
        (true, false) => "No remedy was found.",
    };
    let undecided = (explanation.undecided > 0)
        .then(|| format!("Too hard to judge: {}.", counted(explanation.undecided, "other change")));
    let stopped = explanation.stopped.map(|stop| format!("PARTIAL: stopped by {stop} before every remedy was tried."));
    let notes = undecided.into_iter().chain(stopped).map(|note| (note, Vec::new()));
    [(cause.0.into(), cause.1), (help.into(), explanation.remedies.iter().map(remedy).collect())]
        .into_iter()
        .chain(notes)
        .collect()
}

/// The experiment as a question.
pub(crate) fn experiment(model: &Model, suggestion: &Suggestion) -> String {
    let setting = match suggestion.perturbation {
        None => "Unperturbed".into(),
        Some((id, 0)) => format!("With {} knocked out", model.spelled(id)),
        Some((id, level)) => format!("With {} held at {level}", model.spelled(id)),
    };
    let (id, horizon) = (suggestion.read_out, suggestion.outcomes[0].0.horizon().unwrap_or_default());
    format!("{setting}, can {} leave level {} {horizon}?", model.spelled(id), model[id].initial.unwrap_or(0))
}
