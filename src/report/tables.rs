//! Parameters as heat maps, and traces as time courses.

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::list;
use crate::error::Result;
use crate::format::escaped;
use crate::model::{Model, Table};
use crate::semantics::Trace;
use crate::solutions::TableProfile;
use crate::synthesis::Synthesis;
use crate::wording::{counted, readable, role_sentence, share};
use crate::{BigUint, Solutions};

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

pub(super) fn parameters(synthesis: &Synthesis<'_>, set: &Solutions, count: &BigUint) -> Result<String> {
    let (model, mut tables) = (synthesis.model(), Vec::new());
    for (table, profile) in model.tables().zip(set.profiles(synthesis.budget)?) {
        tables.push((table, set.space().table_count(table, synthesis.budget)?, profile));
    }
    // With many tables, those that the question says nothing about are only named.
    let few = tables.len() <= 12;
    tables.sort_by_cached_key(|(table, admissible, profile)| {
        (!few).then(|| (!set.involves(table.component), &profile.rules * 1000u32 / admissible))
    });
    let drawn = |(position, (table, ..)): &(usize, &(&Table, _, _))| {
        *position < MOST_MAPS && table.context_count() <= MOST_CONTEXTS && (few || set.involves(table.component))
    };
    let (maps, rest): (Vec<_>, Vec<_>) = tables.iter().enumerate().partition(drawn);
    let maps = maps
        .iter()
        .map(|(_, (table, admissible, profile))| heat_map(model, table, admissible, profile, count))
        .join("");
    let named = rest.iter().map(|(_, (table, admissible, profile))| {
        format!("{} {}/{}", escaped(&model[table.component].name), readable(&profile.rules), readable(admissible))
    });
    let narrowed = rest.iter().filter(|(_, (_, admissible, profile))| profile.rules != *admissible).count();
    let summary = format!("Not drawn: {}, of which {narrowed} lost any rule", counted(rest.len(), "unknown component"));
    let details = format!(
        r#"<details class="small"><summary>{summary}</summary>Rules left, of those admissible: {}.</details>"#,
        named.format(", ")
    );
    let rest = if rest.is_empty() { String::new() } else { details };
    let note = "<p>The share of solutions with each target level, in each context. Shares count parametrisations, and are not probabilities of nature.</p>";
    let note = if maps.is_empty() { "" } else { note };
    Ok(format!(r#"{note}<div class="cards">{maps}</div>{rest}"#))
}

fn heat_map(model: &Model, table: &Table, admissible: &BigUint, profile: &TableProfile, count: &BigUint) -> String {
    let regulators =
        table.regulators.iter().map(|each| format!("<th>{}</th>", escaped(&model[each.component].name))).join("");
    let targets = (0..=table.max).map(|level| format!("<th>→ {level}</th>")).join("");
    let rows = profile.levels.iter().enumerate().map(|(context, levels)| {
        let values = table.regulators.iter().map(|each| match each.levels_of(each.value_in(context)) {
            (lowest, highest) if lowest == highest => format!(r#"<td class="context">{lowest}</td>"#),
            (lowest, highest) => format!(r#"<td class="context">{lowest}–{highest}</td>"#),
        });
        let cell = |part: &BigUint| {
            shaded(
                (part * 100u8 / count).to_u32().unwrap_or(0),
                &if *part == BigUint::ZERO { "·".into() } else { share(part, count) },
            )
        };
        format!("<tr>{}{}</tr>", values.format(""), levels.iter().map(cell).format(""))
    });
    // What was declared is no finding.
    let open = table.regulators.iter().zip(&profile.roles).filter(|(each, _)| each.sign.is_none() || !each.observable);
    let findings = list(open.map(|(each, &role)| role_sentence(model, each.component, table.component, role)));
    let caption = format!(
        "<b>{}</b> {} of {} left",
        escaped(&model[table.component].name),
        readable(&profile.rules),
        counted(admissible.clone(), "rule")
    );
    format!(
        r#"<figure><figcaption>{caption}</figcaption><table class="map"><tr>{regulators}{targets}</tr>{}</table>{findings}</figure>"#,
        rows.format("")
    )
}

pub(super) fn time_course(model: &Model, label: &str, trace: &Trace) -> String {
    let rows = trace.steps.iter().map(|step| step.component).unique().map(|id| {
        let later = trace.steps.iter().scan(trace.start[id], |level, step| {
            *level = if step.component == id { step.to } else { *level };
            Some(*level)
        });
        let cells = [trace.start[id]]
            .into_iter()
            .chain(later)
            .map(|level| shaded(u32::from(level) * 100 / u32::from(model[id].max), &level.to_string()));
        format!("<tr><th>{}</th>{}</tr>", escaped(&model[id].name), cells.format(""))
    });
    let times = (0..=trace.steps.len()).map(|time| format!("<th>{time}</th>")).join("");
    let caption = format!("<b>{}</b> {}", escaped(label), counted(trace.steps.len(), "step"));
    format!(
        r#"<figure><figcaption>{caption}</figcaption><table class="map course"><tr><th></th>{times}</tr>{}</table></figure>"#,
        rows.format("")
    )
}
