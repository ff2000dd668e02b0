//! One HTML page with a question and all that was found out about it. It has no script and loads
//! nothing, and every meaning is carried by text, shape or darkness rather than by hue.

mod fit;
mod fragment;
mod graph;
mod learned;
mod perturbations;
mod support;
mod tables;

use std::path::Path;

use itertools::Itertools;
use num_bigint::BigUint;

use super::{counted, readable, share, text, wording};
use crate::analysis::{Contents, Design, Funnel, Overview, Suggestions, Summary};
use crate::base::{Budget, Result, Stop, stack};
use crate::engine::Options;
use crate::format::{escaped, write_file};
use crate::model::Network;
use crate::question::Kind;
use crate::space::{Solution, Verification};
use crate::study::Study;

const STYLE: &str = include_str!("html/style.css");
const MOST_TRACES: usize = 6;
/// A longer list opens on a click.
const MOST_UNFOLDED: usize = 30;
/// The same for constraints, each of which can take several lines.
const FEW_PARTS: usize = 8;

/// One self-contained HTML page.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The content of the file.
    pub html: String,
    /// What cut the suggestions or the remedies short, if anything did.
    pub stopped: Option<Stop>,
    pub(crate) verifications: Vec<Verification>,
}

impl Report {
    /// Writes the page to a file, which is never left half written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_file(path.as_ref(), self.html.as_bytes())
    }
}

impl Study {
    /// The question and all that can be said of it; with a `design`, the best experiments too.
    /// The page's foot says that it was made with `command`.
    pub fn report(&self, design: Option<&Design>, command: &str, options: &Options, budget: &Budget) -> Result<Report> {
        self.report_with(&Contents { suggest: design.cloned(), ..Contents::default() }, command, options, budget)
    }

    /// As [`Self::report`], with whatever `contents` asks for.
    pub fn report_with(
        &self,
        contents: &Contents,
        command: &str,
        options: &Options,
        budget: &Budget,
    ) -> Result<Report> {
        let analysis = self.analyse(options, budget);
        let overview = analysis.overview(contents)?;
        Ok(Report {
            verifications: analysis.verifications(),
            ..stack::deep(|| page(self, contents, &overview, command))?
        })
    }
}

fn page(study: &Study, contents: &Contents, overview: &Overview, command: &str) -> Result<Report> {
    let network = &study.question.model;
    let Overview { explanation, suggestions, .. } = overview;
    let mut sections = Vec::from_iter(support::support(&study.question, overview));
    sections.push(learned::learned(network, overview)?);
    let predictions = contents.predict.iter().zip(&overview.predictions);
    let predictions = predictions.map(|(asked, found)| perturbations::predictions(asked, found));
    let predicted =
        predictions.chain(overview.screen.iter().map(|found| perturbations::screen(network, found))).join("");
    if !predicted.is_empty() {
        sections.push(section("What is predicted", predicted));
    }
    if let Some((how, found)) = contents.intervene.as_ref().zip(overview.interventions.as_ref()) {
        sections.push(perturbations::interventions(&how.study_of(study)?.question.model, found));
    }
    sections.extend(suggestions.iter().map(|found| experiments(network, found)));
    sections.push(section("In detail", details(study, overview)));
    let stops = [
        overview.stopped,
        overview.validation.as_ref().and_then(|it| it.stopped),
        overview.fit.as_ref().and_then(|it| it.stopped),
        explanation.as_ref().and_then(|it| it.stopped),
        overview.summary.as_ref().and_then(|it| it.stopped),
    ];
    let stopped = stops.into_iter().flatten().next().or(suggestions.as_ref().and_then(|it| it.stopped));
    let lead = match (&overview.funnel, &overview.example, stopped) {
        (Some(funnel), _, Some(stop)) if funnel.stopped.is_none() => {
            format!("{} · partial, stopped by {stop}", headline(study, funnel))
        }
        (Some(funnel), _, _) => headline(study, funnel),
        (None, None, Some(stop)) if explanation.is_none() => format!("Partial, stopped by {stop}"),
        (None, None, _) => "No solution".into(),
        (None, Some(_), None) if let Some(which) = wording::optimum(&study.question) => format!("About {which}"),
        (None, Some(_), None) => "There are solutions, which were not counted".into(),
        (None, Some(_), Some(stop)) => {
            format!("Partial, stopped by {stop}: there are solutions, which were not counted")
        }
    };
    let description = paragraphs(network.description.clone());
    let header = format!(r#"{description}<p class="lead"><strong>{lead}</strong> · {}</p>"#, text::size(network));
    Ok(Report { html: document(network.title(), &header, &sections, command), stopped, verifications: Vec::new() })
}

/// What the findings rest on.
fn details(study: &Study, overview: &Overview) -> String {
    let network = &study.question.model;
    let mut parts = Vec::from_iter(overview.fit.iter().map(|found| fit::fit(&study.question, found)));
    parts.push(overview.funnel.as_ref().map_or_else(|| constraints(study), |counts| funnel(study, counts)));
    parts.extend(overview.summary.iter().map(|summary| match summary.parameters {
        Some(_) => subsection("Each rule, case by case", tables::parameters(network, summary)),
        None => shared(network, summary) + &overview.example.iter().map(rules).join(""),
    }));
    parts.extend(overview.unfolding.iter().filter(|found| found.events > 0).map(|found| {
        let note = "<p>Under the solutions, and in any number of steps.</p>";
        subsection("The ways to the goal", format!("{note}{}", found.page().figure()))
    }));
    parts.extend(overview.example.iter().map(traces));
    parts.extend(overview.example.iter().filter_map(other_witnesses));
    parts.concat()
}

/// A whole page. `header` and `sections` are HTML, and the others are text.
pub(super) fn document(title: &str, header: &str, sections: &[String], command: &str) -> String {
    let title = escaped(title);
    let version = env!("CARGO_PKG_VERSION");
    format!(
        r#"<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title><style>{STYLE}</style></head><body>
<header><h1>{title}</h1>{header}</header>
{}
<footer>Made by synth {version} with <code>{}</code></footer></body></html>
"#,
        sections.join("\n"),
        escaped(command)
    )
}

fn headline(study: &Study, funnel: &Funnel) -> String {
    let scope = study.scope().map_or(String::new(), |scope| format!(" in {}", escaped(&scope)));
    let solutions =
        funnel.count.clone().map_or("Too many solutions to count".into(), |count| counted(count.0, "solution"));
    match funnel.stopped {
        Some(stop) => format!("Partial, stopped by {stop}: at least {solutions}{scope}"),
        None if let Some(which) = wording::optimum(&study.question) => format!("{solutions}, which are {which}"),
        None => solutions + &scope,
    }
}

pub(super) fn paragraphs(lines: impl IntoIterator<Item = String>) -> String {
    lines.into_iter().map(|line| format!("<p>{}</p>", escaped(&line))).join("")
}

pub(super) fn section(title: &str, body: String) -> String {
    format!("<section><h2>{title}</h2>\n{body}</section>")
}

/// Nothing, if there is no `body`.
fn subsection(title: &str, body: String) -> String {
    if body.is_empty() { body } else { format!("<h3>{title}</h3>\n{body}") }
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("<ul>{}</ul>", items.into_iter().map(|item| format!("<li>{}</li>", escaped(&item))).join(""))
}

/// Over `most` items open on a click.
fn headed_list(heading: &str, items: Vec<String>, most: usize) -> String {
    match items.len() {
        0 => format!("<p>{}</p>", escaped(heading)),
        count if count <= most => format!("<p>{}</p>{}", escaped(heading), list(items)),
        _ => format!("<details><summary>{}</summary>{}</details>", escaped(heading), list(items)),
    }
}

fn bar(part: Option<&BigUint>, whole: Option<&BigUint>) -> String {
    let Some((part, whole)) = part.zip(whole).filter(|(_, whole)| **whole != BigUint::ZERO) else {
        return "<td></td><td></td>".into();
    };
    bar_of(&share(part, whole), part * 100u8 / whole)
}

fn bar_of(text: &str, per_cent: impl std::fmt::Display) -> String {
    format!(r#"<td class="number">{}</td><td class="bar"><i style="width:{per_cent}%"></i></td>"#, escaped(text))
}

fn funnel(study: &Study, funnel: &Funnel) -> String {
    // An optimum is not found constraint by constraint, so no row can be credited with any of it.
    let optimum = wording::optimum(&study.question);
    let scope = optimum.clone().or_else(|| Some(format!("in {}", study.scope()?))).map(|line| (line, &funnel.in_scope));
    let parts = funnel
        .rows
        .iter()
        .filter(|_| optimum.is_none())
        .map(|row| (wording::part_line(&study.question, row.constraint, 400), &row.count));
    let mut rows = String::new();
    let mut before = None;
    for (line, left) in [(wording::ALLOWED.to_owned(), &funnel.admissible)].into_iter().chain(scope).chain(parts) {
        let figure = left.as_deref().map_or("?".into(), readable);
        rows += &format!(
            r#"<tr><td>{}</td><td class="number">{figure}</td>{}</tr>"#,
            escaped(&line),
            bar(left.as_deref(), before)
        );
        before = left.as_deref();
    }
    let head = r#"<tr><th>Constraint</th><th class="number">Left</th><th colspan="2">Of the row above</th></tr>"#;
    let asked = study.question.ids().map(|id| wording::part_line(&study.question, id, 400));
    let asked = if optimum.is_some() {
        headed_list("They are held against:", asked.collect(), FEW_PARTS)
    } else {
        String::new()
    };
    subsection("The question", format!(r#"<table class="rows">{head}{rows}</table>{asked}"#))
}

/// The question where there are no counts.
fn constraints(study: &Study) -> String {
    let scope = study.scope().map(|scope| format!("in {scope} alone"));
    let parts = study.question.ids().map(|id| wording::part_line(&study.question, id, 400));
    subsection(
        "The question",
        headed_list("What a solution must meet:", scope.into_iter().chain(parts).collect(), FEW_PARTS),
    )
}

fn shared(network: &Network, summary: &Summary) -> String {
    let part = |(heading, items): (String, Vec<String>)| headed_list(&heading, items, MOST_UNFOLDED);
    subsection("What the solutions share", wording::shared_readings(network, summary).into_iter().map(part).join(""))
}

fn rules(solution: &Solution) -> String {
    let lines = text::solution(solution, &[], false).0;
    let body = list(lines.lines().map(|line| line.trim().to_owned()));
    subsection(
        "One solution",
        format!("<details><summary>Its rules, which others need not share</summary>{body}</details>"),
    )
}

fn traces(solution: &Solution) -> String {
    let question = &solution.question;
    let reaching = question
        .parts()
        .filter(|(_, part)| matches!(part.kind, Kind::Reach(_)) && part.query(&question.model).is_search());
    let course = |(id, _)| {
        Some(tables::time_course(&question.model, &question.label(id), &solution.witness(id)?.path()?.flattened()))
    };
    let courses = reaching.filter_map(course);
    let courses = courses.take(MOST_TRACES).join("");
    let note = "<p>From one solution, and replayed. Each column is the state after one step; components that do not move are left out.</p>";
    if courses.is_empty() {
        courses
    } else {
        subsection("Example traces", format!(r#"{note}<div class="cards">{courses}</div>"#))
    }
}

/// The witnesses that are no asynchronous traces or steady states, if there are any.
fn other_witnesses(solution: &Solution) -> Option<String> {
    let network = solution.question.model.for_people();
    let mut parts = text::Witnessed::parts(&solution.question);
    parts.retain(|part| !part.is_search && !part.is_named_state && solution.witness(part.id).is_some());
    let lines = parts.iter().filter_map(|part| Some(format!("{}: {}", part.label, part.text(&network, solution)?)));
    (!parts.is_empty()).then(|| subsection("Example runs", format!("<p>From one solution.</p>{}", list(lines))))
}

fn experiments(network: &Network, found: &Suggestions) -> String {
    let rows = found.suggestions.iter().map(|each| {
        let question = escaped(&wording::experiment(network, each));
        format!(r#"<tr><td>{question}</td><td class="number">{:.2}</td>{}</tr>"#, each.bits, {
            let (yes, all) = found.share_of(&each.outcomes[0]).unzip();
            match each.outcomes[0].proportion.filter(|it| !it.is_exact()) {
                Some(estimated) => bar_of(&estimated.to_string(), (100.0 * estimated.share) as u8),
                None => bar(yes.as_ref(), all.as_ref()),
            }
        })
    });
    let partial = found
        .stopped
        .map_or(String::new(), |stop| format!(" <strong>Partial:</strong> stopped by {stop} before all were tried."));
    let head = r#"<tr><th>Experiment</th><th class="number">Bits</th><th colspan="2">Solutions that say yes</th></tr>"#;
    let bits = "One bit means that the outcome halves the solutions, whichever it is.";
    let summary = format!("<p>{} {bits}{partial}</p>", wording::open_experiments(found));
    section("What to measure next", format!(r#"{summary}<table class="rows">{head}{}</table>"#, rows.format("")))
}
