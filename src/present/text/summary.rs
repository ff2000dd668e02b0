//! `synth summary`.

use itertools::Itertools;
use num_bigint::BigUint;

use super::heading::{heading_with_count, sections};
use crate::analysis::{Count, Summary, TableSummary};
use crate::model::Network;
use crate::present::shares::{self, RuleShares};
use crate::present::{Text, counted, readable, share, wording};
use crate::study::Study;

/// With more unknown components than this, each has one line, and the parameters are left to the JSON.
const ALL_SHOWN: usize = 10;
/// Such a line is cut at about this many characters.
const WIDTH: usize = 120;
const LONGEST_RULE: usize = 44;

pub(crate) fn summary(study: &Study, summary: &Summary) -> Text {
    let network = &study.question.model;
    let mut out = heading_with_count(study, summary.count.as_ref(), summary.has_solutions);
    if !summary.has_solutions {
        return out;
    }
    if let Some(estimate) = &summary.estimate {
        writeln!(out, "{}", wording::estimate(estimate, "solution"));
    }
    let shares = shares::of_rules(network, summary);
    let is_brief = shares.as_ref().is_some_and(|all| all.len() > ALL_SHOWN);
    match &shares {
        Some(all) if is_brief => write_lines(all, &mut out),
        Some(all) => write_blocks(all, &mut out),
        None => {}
    }
    if summary.influences.iter().any(|influence| influence.margin.is_some()) {
        writeln!(out, "{}", wording::MARGIN);
    }
    match summary.count.as_ref().filter(|_| summary.parameters.is_some()) {
        _ if is_brief => writeln!(
            out,
            "--format json has every share with its interval, and what all solutions' rules have in common."
        ),
        Some(count) => write_tables(network, summary, count, &mut out),
        None if shares.is_some() => write!(out, "{}", sections(wording::shared_readings(network, summary))),
        None => write!(
            out,
            "\n{}",
            sections(
                [wording::needed_influences(network, summary), wording::shared_readings(network, summary)].concat()
            )
        ),
    }
    if let Some(stop) = summary.stopped {
        writeln!(out, "\nPARTIAL: stopped by {stop}; what is said here stands, and there may be more.");
    }
    out
}

fn write_blocks(all: &[RuleShares], out: &mut Text) {
    writeln!(out, "\nFor each component: how often each regulator matters, and the commonest rules.");
    for RuleShares { name, influences, rules } in all {
        writeln!(
            out,
            "\n{name}: {}",
            if influences.is_empty() { "no regulator".into() } else { influences.join(", ") }
        );
        for (rule, share) in rules {
            writeln!(out, "  {share:>6}  {name} := {rule}");
        }
        if rules.is_empty() {
            writeln!(out, "  no one rule has 5%");
        }
    }
    writeln!(out);
}

fn write_lines(all: &[RuleShares], out: &mut Text) {
    let commonest = |each: &RuleShares| match each.rules.first() {
        Some((rule, share)) if rule.chars().count() > LONGEST_RULE => {
            format!("{share:>6} {}…", rule.chars().take(LONGEST_RULE - 1).join(""))
        }
        Some((rule, share)) => format!("{share:>6} {rule}"),
        None => "       none has 5%".into(),
    };
    let titles = ["component".to_owned(), "commonest rule".to_owned()];
    let rows = all.iter().map(|each| [each.name.clone(), commonest(each)]).collect_vec();
    let [names, rules] =
        [0, 1].map(|at| rows.iter().chain([&titles]).map(|row| row[at].chars().count()).max().unwrap_or(0));
    writeln!(out, "\n{:names$}  {:rules$}  how often each regulator matters", titles[0], titles[1]);
    for ([name, rule], each) in rows.iter().zip(all) {
        let mut line = format!("{name:names$}  {rule:rules$}");
        for (at, influence) in each.influences.iter().enumerate() {
            if at > 0 && line.chars().count() + influence.chars().count() > WIDTH - 10 {
                line += &format!(", {} more", each.influences.len() - at);
                break;
            }
            line += if at == 0 { "  " } else { ", " };
            line += influence;
        }
        writeln!(out, "{}", line.trim_end());
    }
    writeln!(out);
}

fn write_tables(network: &Network, summary: &Summary, count: &Count, out: &mut Text) {
    let for_people = network.for_people();
    writeln!(out, "In detail:");
    for TableSummary { table, levels, rules, admissible, influences } in summary.tables(network) {
        let name = for_people.spelled(table.component);
        let settled = levels.iter().filter(|levels| levels.contains(count)).count();
        let admissible = counted(admissible.0.clone(), "rule");
        let parameters = counted(table.context_count(), "parameter");
        writeln!(out, "\n{name}: {} of {admissible} left; {settled} of {parameters} settled", readable(rules));
        for (context, levels) in levels.iter().enumerate() {
            let possible = levels.iter().enumerate().filter(|(_, part)| part.0 != BigUint::ZERO);
            let mut shares = possible.map(|(level, part)| {
                if part == count { format!("= {level}") } else { format!("{level} in {}", share(part, count)) }
            });
            writeln!(out, "  {}  {}", for_people.parameter_name(table, context), shares.join(", "));
        }
        for role in influences {
            writeln!(out, "  {}", wording::role_sentence(network, role));
        }
    }
}
