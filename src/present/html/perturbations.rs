//! The sections on what is predicted, and on what to perturb.

use itertools::Itertools;

use super::{bar_of, paragraphs, section, subsection};
use crate::analysis::{Interventions, Predictions, Screen};
use crate::format::escaped;
use crate::model::Network;
use crate::present::heat_map::HeatMap;
use crate::present::perturbations::{held, interventions_lead, screen_lead};
use crate::present::{counted, wording};
use crate::question::Question;
use crate::space::Proportion;

const MOST_TREATMENTS: usize = 50;
const MOST_READ_OUTS: usize = 50;

/// Each row has some words, a share with its interval, and perhaps a remark.
fn shares(titles: [&str; 2], rows: impl Iterator<Item = (String, Option<Proportion>, String)>) -> String {
    let row = |(words, share, remark): (String, Option<Proportion>, String)| {
        let bar = share.map_or("<td></td><td></td>".into(), |it| bar_of(&it.to_string(), (100.0 * it.share) as u8));
        format!("<tr><td>{}</td>{bar}<td>{}</td></tr>", escaped(&words), escaped(&remark))
    };
    format!(
        r#"<table class="rows"><tr><th>{}</th><th class="number">{}</th><th colspan="2"></th></tr>{}</table>"#,
        titles[0],
        titles[1],
        rows.map(row).format("")
    )
}

pub(super) fn predictions(asked: &Question, found: &Predictions) -> String {
    let ids = asked.asked_parts().map(|(id, _)| id).collect_vec();
    let rows = found.likeliest_first().map(|(at, each)| {
        let margin = each.margin.map(|margin| format!(", by a margin of {margin}")).unwrap_or_default();
        (wording::part_line(asked, ids[at], 200), each.proportion, wording::verdict(each) + &margin)
    });
    let drawn = paragraphs(found.estimate.iter().map(|it| wording::estimate(it, "solution")));
    let has_margin = found.predictions.iter().any(|each| each.margin.is_some());
    drawn + &shares(["Prediction", "Holds in"], rows) + &paragraphs(has_margin.then(|| wording::MARGIN.into()))
}

pub(super) fn screen(network: &Network, found: &Screen) -> String {
    let mut lines = screen_lead(found);
    if let Some(hidden @ 1..) = found.treatments().count().checked_sub(MOST_TREATMENTS) {
        lines.push(format!("Not drawn: {} with smaller changes.", counted(hidden, "perturbation")));
    }
    if let Some(hidden @ 1..) = found.read_outs.checked_sub(MOST_READ_OUTS) {
        lines.push(format!("Not drawn: {} with smaller changes.", counted(hidden, "read-out")));
    }
    let map = HeatMap::of_screen(network, found, MOST_TREATMENTS, MOST_READ_OUTS);
    let caption = "A row for each gene that is held at a level. Each square is filled by the share of the solutions with each outcome.";
    subsection("What each perturbation does", paragraphs([lines.join(" ")]) + &map.figure(caption))
}

pub(super) fn interventions(network: &Network, found: &Interventions) -> String {
    let rows =
        found.interventions.iter().map(|each| (held(network, &each.fix, "none"), each.works.proportion, String::new()));
    let has_rows = found.interventions.iter().any(|each| !each.fix.0.is_empty());
    let table = if has_rows { shares(["Intervention", "Works in"], rows) } else { String::new() };
    section("What to perturb", paragraphs([interventions_lead(network, found).join(" ")]) + &table)
}
