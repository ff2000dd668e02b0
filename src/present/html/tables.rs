//! Parameters as heat maps, and traces as time courses.

use itertools::Itertools;
use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::list;
use crate::analysis::{Count, Summary, TableSummary};
use crate::format::escaped;
use crate::model::Network;
use crate::present::wording::role_sentence;
use crate::present::{counted, readable, share};
use crate::semantics::Trace;

const MOST_MAPS: usize = 24;
const MOST_CONTEXTS: usize = 64;

/// A cell that is darker as `per_cent` grows.
fn shaded(per_cent: u32, text: &str) -> String {
    let lightness = 100 - per_cent * 72 / 100;
    format!(
        r#"<td style="background:hsl(212 45% {lightness}%);color:{}">{text}</td>"#,
        if lightness < 52 { "#fff" } else { "#111" }
    )
}

pub(super) fn parameters(network: &Network, summary: &Summary) -> String {
    let (Some(count), mut tables) = (&summary.count, summary.tables(network)) else { return String::new() };
    // Those that lost the most rules come first, and those that lost none are only named.
    tables.sort_by_cached_key(TableSummary::left_per_thousand);
    let drawn = |(position, each): &(usize, &TableSummary<'_>)| {
        *position < MOST_MAPS && each.table.context_count() <= MOST_CONTEXTS && each.rules != each.admissible
    };
    let (maps, rest): (Vec<_>, Vec<_>) = tables.iter().enumerate().partition(drawn);
    let maps = maps.iter().map(|(_, each)| heat_map(network, each, count)).join("");
    let named = rest.iter().map(|(_, each)| {
        format!(
            "{} {}/{}",
            escaped(network.shown(each.table.component)),
            readable(each.rules),
            readable(each.admissible)
        )
    });
    let narrowed = rest.iter().filter(|(_, each)| each.rules != each.admissible).count();
    let summary = format!("Not drawn: {}, of which {narrowed} lost any rule", counted(rest.len(), "unknown component"));
    let details = format!(
        r#"<details class="small"><summary>{summary}</summary>Rules left, of those that the graph allows: {}.</details>"#,
        named.format(", ")
    );
    let rest = if rest.is_empty() { String::new() } else { details };
    let note = "<p>For each combination of its regulators, the share of the solutions in which a gene moves to each level.</p>";
    let note = if maps.is_empty() { "" } else { note };
    format!(r#"{note}<div class="cards">{maps}</div>{rest}"#)
}

fn heat_map(network: &Network, summary: &TableSummary<'_>, count: &BigUint) -> String {
    let TableSummary { table, levels, rules, admissible, influences } = *summary;
    let regulators =
        table.regulators.iter().map(|each| format!("<th>{}</th>", escaped(network.shown(each.component)))).join("");
    let targets = (0..=table.max).map(|level| format!("<th>→ {level}</th>")).join("");
    let rows = levels.iter().enumerate().map(|(context, levels)| {
        let values = table.regulators.iter().map(|each| match each.levels_of(each.value_in(context)) {
            (lowest, highest) if lowest == highest => format!(r#"<td class="context">{lowest}</td>"#),
            (lowest, highest) => format!(r#"<td class="context">{lowest}–{highest}</td>"#),
        });
        let cell = |Count(part): &Count| {
            shaded(
                (part * 100u8 / count).to_u32().unwrap_or(0),
                &if *part == BigUint::ZERO { "·".into() } else { share(part, count) },
            )
        };
        format!("<tr>{}{}</tr>", values.format(""), levels.iter().map(cell).format(""))
    });
    // What was declared is no finding.
    let open = table.regulators.iter().zip(influences).filter(|(each, _)| each.sign.is_none() || !each.observable);
    let findings = list(open.map(|(_, role)| role_sentence(network, role)));
    let caption = format!(
        "<b>{}</b> {} of {} left",
        escaped(network.shown(table.component)),
        readable(rules),
        counted(admissible.0.clone(), "rule")
    );
    format!(
        r#"<figure><figcaption>{caption}</figcaption><table class="map"><tr>{regulators}{targets}</tr>{}</table>{findings}</figure>"#,
        rows.format("")
    )
}

pub(super) fn time_course(network: &Network, label: &str, trace: &Trace) -> String {
    let rows = trace.steps.iter().map(|step| step.component).unique().map(|id| {
        let later = trace.steps.iter().scan(trace.start[id], |level, step| {
            *level = if step.component == id { step.to } else { *level };
            Some(*level)
        });
        let cells = [trace.start[id]]
            .into_iter()
            .chain(later)
            .map(|level| shaded(u32::from(level) * 100 / u32::from(network[id].max), &level.to_string()));
        format!("<tr><th>{}</th>{}</tr>", escaped(network.shown(id)), cells.format(""))
    });
    let times = (0..=trace.steps.len()).map(|time| format!("<th>{time}</th>")).join("");
    let caption = format!("<b>{}</b> {}", escaped(label), counted(trace.steps.len(), "step"));
    format!(
        r#"<figure><figcaption>{caption}</figcaption><table class="map course"><tr><th></th>{times}</tr>{}</table></figure>"#,
        rows.format("")
    )
}
