//! What the question has taught. What the model already declares is left out.

use itertools::Itertools;

use super::{MOST_UNFOLDED, graph, headed_list, section, subsection};
use crate::analysis::{Holds, InfluenceRole, Overview, Summary, TableSummary};
use crate::base::Result;
use crate::format::escaped;
use crate::model::Network;
use crate::present::{counted, readable, shares, wording};

/// A longer list opens on a click, so that all findings fit one screen.
const MOST_SHOWN: usize = 12;

pub(super) fn learned(network: &Network, overview: &Overview) -> Result<String> {
    let Some(summary) = &overview.summary else {
        return Ok(section("The graph", graph::figure(network, &overview.named, &[], &[])?));
    };
    let tables = summary.tables(network);
    let narrowed = tables.iter().filter(|it| it.rules != it.admissible).map(|it| it.table.component).collect_vec();
    let graph = subsection("Influences", graph::figure(network, &overview.named, &narrowed, &summary.influences)?);
    let rules = likely_rules(network, summary).unwrap_or_default();
    Ok(section("What was learned", findings(network, overview) + &graph + &rules))
}

/// What is proved, in a card for each kind.
fn findings(network: &Network, overview: &Overview) -> String {
    let influences = |needed| {
        let roles = overview.summary.iter().flat_map(|summary| wording::undeclared_roles(network, summary));
        let sentence = |role: &InfluenceRole| {
            let margin = role.margin.map(|margin| format!(" (margin {margin})")).unwrap_or_default();
            wording::role_sentence(network, role).trim_end_matches(" in every solution").to_owned() + &margin
        };
        roles.filter(|role| role.needed == needed).map(sentence).collect_vec()
    };
    let groups = [
        ("rule", "settled", settled_rules(network, overview)),
        ("influence", "needed in every solution", influences(Holds::All)),
        ("influence", "impossible", influences(Holds::None)),
        ("measurement", "overruled", overruled(network, overview)),
        ("rule", "narrowed", narrowed_rules(network, overview)),
    ];
    let card = |(noun, verdict, items): (&str, &str, Vec<String>)| {
        format!("<div>{}</div>", headed_list(&format!("{} {verdict}", counted(items.len(), noun)), items, MOST_SHOWN))
    };
    let cards = groups.into_iter().filter(|(.., items)| !items.is_empty()).map(card).join("");
    let remark = match overview.summary.as_ref().map(|summary| (summary.stopped, &summary.count)) {
        Some((Some(stop), _)) => format!("<p>The work was stopped by {stop}, so more may follow from the data.</p>"),
        Some((None, None)) if cards.is_empty() => {
            "<p>No one influence is proved to be needed, or impossible.</p>".into()
        }
        Some(_) if cards.is_empty() => concat!(
            "<p>Nothing about any one component: each can still have every rule that the graph allows. ",
            "At most, combinations of rules are ruled out.</p>"
        )
        .into(),
        _ => String::new(),
    };
    let has_margin = overview.summary.iter().flat_map(|it| &it.influences).any(|role| role.margin.is_some());
    let margins = if has_margin { format!(r#"<p class="small">{}</p>"#, wording::MARGIN) } else { String::new() };
    format!(r#"<div class="cards learned">{cards}</div>{remark}{margins}"#)
}

/// How often each regulator matters, and the commonest rules, if the summary has shares.
fn likely_rules(network: &Network, summary: &Summary) -> Option<String> {
    let row = |each: shares::RuleShares| {
        let rules = each
            .rules
            .iter()
            .map(|(rule, share)| format!("{} <code>{}</code>", escaped(share), escaped(rule)))
            .join("<br>");
        let rules = if rules.is_empty() { "none has 5%".into() } else { rules };
        format!(
            "<tr><td>{}</td><td>{rules}</td><td>{}</td></tr>",
            escaped(&each.name),
            escaped(&each.influences.join(", "))
        )
    };
    let rows = shares::of_rules(network, summary).filter(|all| !all.is_empty())?.into_iter().map(row).join("");
    let note =
        summary.estimate.iter().map(|estimate| format!("<p>{}</p>", wording::estimate(estimate, "solution"))).join("");
    let head = "<tr><th>Component</th><th>Commonest rules</th><th>How often each regulator matters</th></tr>";
    let mut table = format!(r#"<table class="rows">{head}{rows}</table>"#);
    if let all @ MOST_UNFOLDED.. = network.unknowns().count() {
        table = format!("<details><summary>The rules of all {all} genes</summary>{table}</details>");
    }
    Some(subsection("Likely rules", note + &table))
}

/// The components that have lost some rules and still have several, those that lost the most first.
fn narrowed_rules(network: &Network, overview: &Overview) -> Vec<String> {
    let tables = overview.summary.iter().flat_map(|summary| summary.tables(network));
    let narrowed = tables.filter(|it| it.rules != it.admissible && it.rules.0 > 1u8.into());
    let line = |it: TableSummary<'_>| {
        format!("{}: {} of {} left", network.shown(it.table.component), readable(it.rules), readable(it.admissible))
    };
    narrowed.sorted_by_cached_key(TableSummary::left_per_thousand).map(line).collect()
}

/// The rules that all solutions have, of components that could have had another.
fn settled_rules(network: &Network, overview: &Overview) -> Vec<String> {
    let (Some(summary), Some(example)) = (&overview.summary, &overview.example) else { return Vec::new() };
    let shown = network.for_people();
    let rules = example.parametrisation().rules(network);
    let each = itertools::izip!(summary.tables(network), network.unknowns(), rules);
    let settled = each.filter(|(table, ..)| table.rules.0 == 1u8.into() && table.rules != table.admissible);
    settled
        .map(|(_, unknown, rule)| {
            format!("{} := {}", shown.spelled(unknown.component), wording::rule_text(&shown, unknown, &rule))
        })
        .collect()
}

fn overruled(network: &Network, overview: &Overview) -> Vec<String> {
    let sentence = |each| {
        let [sample, component, measured, fitted, _, by, _] = wording::overruled_row(network, each);
        format!("{component} in {sample}: {fitted}, not {measured} ({by})")
    };
    overview.fit.iter().flat_map(|fit| &fit.overruled).map(sentence).collect()
}
