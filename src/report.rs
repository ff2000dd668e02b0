//! One HTML page with a question and all that was found out about it. It has no script and loads
//! nothing, and every meaning is carried by text, shape or darkness rather than by hue.

mod fragment;
mod graph;
mod tables;

use std::path::Path;

use itertools::Itertools;

use crate::analysis::{Design, Explanation, Reduction, Suggestions};
use crate::error::{Error, Result, Stop};
use crate::format::{escaped, write_file};
use crate::model::{Demand, Kind};
use crate::reduction::Tally;
use crate::synthesis::Synthesis;
use crate::wording::{self, counted, readable, share};
use crate::{Answer, BigUint, Budget, Options, Study};

const STYLE: &str = include_str!("report/style.css");
const MOST_TRACES: usize = 6;
const MOST_SUGGESTIONS: usize = 5;

/// One self-contained HTML page.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The content of the file.
    pub html: String,
    /// What cut the suggestions or the remedies short, if anything did.
    pub stopped: Option<Stop>,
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
        self.run(options, budget, |synthesis| page(synthesis, design, command))
    }
}

fn page(synthesis: &Synthesis<'_>, design: Option<&Design>, command: &str) -> Result<Report> {
    let experiments = design.map(|design| design.experiments(synthesis.model())).transpose()?;
    let (model, answer) = (synthesis.model(), synthesis.solve()?);
    answer.stopped.map_or(Ok(()), Err)?;
    let count = answer.solutions().count(synthesis.budget)?;
    let mut sections = vec![funnel(synthesis, &answer)?, network(synthesis, &answer)?];
    let mut stopped = None;
    if answer.solutions().is_empty() && answer.study.scope.is_none() {
        let explanation = Explanation::new(synthesis)?;
        let part = |(heading, items): (String, Vec<String>)| format!("<p>{}</p>{}", escaped(&heading), list(items));
        sections.insert(
            1,
            section(
                "The conflict",
                wording::explanation(synthesis.question, &explanation).into_iter().map(part).join(""),
            ),
        );
        stopped = explanation.stopped;
    } else if !answer.solutions().is_empty() {
        sections.push(match tables::parameters(synthesis, answer.solutions(), &count) {
            Err(Error::OutOfReach(reason)) => {
                section("Parameters", format!("<p>Out of reach: {}.</p>", escaped(&reason)))
            }
            parameters => section("Parameters", parameters?) + &traces(synthesis, &answer)?,
        });
        if let Some(experiments) = experiments {
            let found = Suggestions::new(synthesis, answer.solutions(), &experiments)?;
            sections.push(suggestions(synthesis, &found, &count));
            stopped = found.stopped;
        }
    }
    let (title, version) = (escaped(model.title()), env!("CARGO_PKG_VERSION"));
    let description = model.description.iter().map(|text| format!("<p>{}</p>", escaped(text))).join("");
    let size = format!(
        "{}, {} unknown, with {}",
        counted(model.components.len(), "component"),
        model.tables().count(),
        counted(model.parameter_count(), "parameter")
    );
    let html = format!(
        r#"<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title><style>{STYLE}</style></head><body>
<header><h1>{title}</h1>{description}<p class="lead"><strong>{}</strong> · {size}</p></header>
{}
<footer>Made by synth {version} with <code>{}</code></footer></body></html>
"#,
        headline(&answer, count),
        sections.join("\n"),
        escaped(command)
    );
    Ok(Report { html, stopped })
}

fn headline(answer: &Answer, count: BigUint) -> String {
    let scope = answer.study.scope().map_or(String::new(), |scope| format!(" in {}", escaped(&scope)));
    match answer.stopped {
        Some(stop) => format!("Partial, stopped by {stop}: at least {}{scope}", counted(count, "solution")),
        None => counted(count, "solution") + &scope,
    }
}

fn section(title: &str, body: String) -> String {
    format!("<section><h2>{title}</h2>\n{body}</section>")
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("<ul>{}</ul>", items.into_iter().map(|item| format!("<li>{}</li>", escaped(&item))).join(""))
}

fn bar(part: &BigUint, whole: &BigUint) -> String {
    if *whole == BigUint::ZERO {
        return "<td></td><td></td>".into();
    }
    format!(
        r#"<td class="number">{}</td><td class="bar"><i style="width:{}%"></i></td>"#,
        share(part, whole),
        part * 100u8 / whole
    )
}

fn funnel(synthesis: &Synthesis<'_>, answer: &Answer) -> Result<String> {
    let mut before = answer.study.admissible.count(synthesis.budget)?;
    let mut rows =
        format!(r#"<tr><td>admissible</td><td class="number">{}</td><td></td><td></td></tr>"#, readable(&before));
    let scope = answer.study.scope.iter().map(|scope| (format!("in {}", scope.name()), &scope.set));
    let line = |position| wording::part_line(synthesis.question, position, 400);
    for (line, set) in scope.chain(answer.study.rows.iter().map(|row| (line(row.position), &row.left))) {
        let left = set.count(synthesis.budget)?;
        rows += &format!(
            r#"<tr><td>{}</td><td class="number">{}</td>{}</tr>"#,
            escaped(&line),
            readable(&left),
            bar(&left, &before)
        );
        before = left;
    }
    let head = r#"<tr><th>Constraint</th><th class="number">Left</th><th colspan="2">Of the row above</th></tr>"#;
    Ok(section("The question", format!(r#"<table class="rows">{head}{rows}</table>"#)))
}

fn network(synthesis: &Synthesis<'_>, answer: &Answer) -> Result<String> {
    let (model, mut changes) = (synthesis.model(), Tally::default());
    let mut moving = vec![false; model.components.len()];
    let mut read = Vec::new();
    for (row, before) in answer.study.rows_with_candidates() {
        match &synthesis.demands[row.position] {
            Demand::Trace { search, .. } => {
                let reduction = Reduction::new(synthesis, search, before, synthesis.budget)?;
                reduction.kept.iter().for_each(|change| moving[change.component] = true);
                search.stops.iter().for_each(|stop| stop.for_each_atom(&mut |test| read.extend(test.component())));
                changes += reduction.changes;
            }
            Demand::Ctl(..) => moving.fill(true),
            Demand::Parameters(_) => {}
        }
    }
    let reduction = match changes {
        Tally { all: 0, .. } => {
            moving.fill(true);
            String::new()
        }
        Tally { all, both, .. } => {
            format!("<p>Over all traces, the reduction removed {} of {all} changes of level.</p>", all - both)
        }
    };
    Ok(section("Influences", reduction + &graph::figure(model, &moving, &read)?))
}

fn traces(synthesis: &Synthesis<'_>, answer: &Answer) -> Result<String> {
    let Some(solution) = answer.sample(0, synthesis.budget)?.next().transpose()? else { return Ok(String::new()) };
    let witnesses = solution.witnesses.iter().chain([&solution.to_goal]).zip(synthesis.question.parts()).enumerate();
    let courses = witnesses.filter(|(_, (_, part))| matches!(part.kind, Kind::Reach(_))).filter_map(
        |(position, (witness, _))| {
            Some(tables::time_course(synthesis.model(), &synthesis.question.label(position), &witness.as_ref()?.trace))
        },
    );
    let courses = courses.take(MOST_TRACES).join("");
    let note = "<p>From one solution drawn at random, and replayed. Each column is the state after one step; components that do not move are left out.</p>";
    Ok(if courses.is_empty() {
        courses
    } else {
        section("Example traces", format!(r#"{note}<div class="cards">{courses}</div>"#))
    })
}

fn suggestions(synthesis: &Synthesis<'_>, found: &Suggestions, count: &BigUint) -> String {
    let rows = found.ranked.iter().take(MOST_SUGGESTIONS).map(|each| {
        let question = escaped(&wording::experiment(synthesis.model(), each));
        format!(
            r#"<tr><td>{question}</td><td class="number">{:.2}</td>{}</tr>"#,
            each.bits,
            bar(&each.outcomes[0].1, count)
        )
    });
    let partial = found
        .stopped
        .map_or(String::new(), |stop| format!(" <strong>Partial:</strong> stopped by {stop} before all were tried."));
    let head = r#"<tr><th>Experiment</th><th class="number">Bits</th><th colspan="2">Solutions that say yes</th></tr>"#;
    let summary = format!(
        "<p>{} of {} would tell the solutions apart.{partial}</p>",
        found.ranked.len(),
        counted(found.tried, "experiment")
    );
    section("Experiments to do next", format!(r#"{summary}<table class="rows">{head}{}</table>"#, rows.format("")))
}
