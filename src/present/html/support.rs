//! Whether the data support the graph, with which a report opens.

use itertools::Itertools;

use super::{headed_list, paragraphs, section};
use crate::analysis::{Overview, Validation};
use crate::format::escaped;
use crate::present::{validation, wording};
use crate::question::Question;

/// `None` if there are no data to hold against the graph.
pub(super) fn support(question: &Question, overview: &Overview) -> Option<String> {
    let mut body = overview.validation.iter().map(tested).join("");
    let fit = overview.fit.iter().map(|fit| {
        let cost = wording::cost(question, fit).trim_end_matches(':').to_owned();
        [cost].into_iter().chain(wording::mean_squared_error(fit)).join(" ")
    });
    let fit = paragraphs(fit);
    if let Some(explanation) = &overview.explanation {
        let part = |(heading, items): (String, Vec<String>)| headed_list(&heading, items, usize::MAX);
        let conflict = wording::explanation(question, explanation).into_iter().map(part).join("");
        return Some(section("The conflict", conflict + &fit + &body));
    }
    if question.constraints.is_empty() {
        return None;
    }
    if overview.validation.is_none() {
        body += "<p><strong>This was not tested.</strong> That some rules fit does not show it, since a dense graph fits \
                 nearly any data. <code>--validate</code> adds the test.</p>";
    }
    Some(section("Do the data support the graph?", body + &fit))
}

fn tested(found: &Validation) -> String {
    let row = |[error, by]: [String; 2]| format!(r#"<tr><td>{by}</td><td class="number">{error}</td></tr>"#);
    format!(
        r#"<p><strong>{}</strong></p>{}<table class="rows"><tr><th>Predicted by</th><th class="number">Error</th></tr>{}</table>{}"#,
        escaped(&validation::verdict(found)),
        paragraphs([validation::method(found)]),
        validation::errors(found).into_iter().map(row).join(""),
        paragraphs([validation::remarks(found).join(" ")])
    )
}
