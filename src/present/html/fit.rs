//! The measurements beside the fit: a picture of which were overruled, and their list.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{MOST_UNFOLDED, subsection};
use crate::analysis::{Fit, Holds};
use crate::format::escaped;
use crate::present::{counted, wording};
use crate::question::{Kind, Question};

const MOST_COMPONENTS: usize = 40;
const MOST_OBSERVATIONS: usize = 16;
const MOST_LISTED: usize = 2000;

pub(super) fn fit(question: &Question, fit: &Fit) -> String {
    let mut body = String::new();
    let broken =
        fit.broken.first().into_iter().flat_map(|set| &set.constraints).map(|&id| question.label(id)).join(", ");
    if !broken.is_empty() {
        body += &format!("<p>One best fit breaks {}.</p>", escaped(&broken));
    }
    if !fit.overruled.is_empty() {
        body +=
            &format!("<p>{}</p>{}{}", escaped(&wording::overruled(fit)), picture(question, fit), list(question, fit));
    }
    subsection("Measured and fitted", body)
}

/// A row for each component and a column for each observation. Of many, those with the most overruled cells are drawn.
fn picture(question: &Question, fit: &Fit) -> String {
    let network = &question.model;
    let mut cells = BTreeMap::new();
    let overruled: FxHashMap<_, _> =
        fit.overruled.iter().map(|each| ((each.constraint, each.position), each)).collect();
    for (id, part) in question.parts() {
        for (position, soft) in part.soft.iter().enumerate() {
            let Some((component, level)) = soft.measurement(network) else { continue };
            let entry = cells.entry((component, (id, soft.waypoint))).or_insert((level, None));
            for &each in overruled.get(&(id, position)).into_iter() {
                *entry = (level, Some(each));
            }
        }
    }
    fn worst<T: Copy + Ord>(cells: impl Iterator<Item = (T, bool)>, most: usize) -> (Vec<T>, usize) {
        let mut faults = BTreeMap::<T, usize>::new();
        for (line, is_overruled) in cells {
            *faults.entry(line).or_default() += usize::from(is_overruled);
        }
        (
            faults.iter().sorted_by_key(|(_, faults)| Reverse(**faults)).take(most).map(|(line, _)| *line).collect(),
            faults.len(),
        )
    }
    let (rows, all_rows) = worst(cells.iter().map(|((row, _), (_, fitted))| (*row, fitted.is_some())), MOST_COMPONENTS);
    let (mut columns, all_columns) =
        worst(cells.iter().map(|((_, column), (_, fitted))| (*column, fitted.is_some())), MOST_OBSERVATIONS);
    columns.sort();
    let titles = columns.iter().map(|&(id, waypoint)| {
        let moment = match question.part(id).filter(|part| matches!(part.kind, Kind::Reach(_))) {
            Some(part) if let Some(label) = part.label_of(waypoint) => format!(", at {label}"),
            Some(_) => waypoint.map_or(", start".into(), |waypoint| format!(", {}", waypoint + 1)),
            None => String::new(),
        };
        format!("<th><span>{}</span></th>", escaped(&(question.label(id) + &moment)))
    });
    let lines = rows.iter().map(|&row| {
        let cell = |column| match cells.get(&(row, column)) {
            None => "<td></td>".to_owned(),
            Some((level, None)) => format!(r#"<td class="{}">{level}</td>"#, if *level > 0 { "on" } else { "off" }),
            Some((level, Some(each))) => {
                let class = if each.by == Holds::All { "always" } else { "overruled" };
                format!(r#"<td class="{class}">{level}→{}</td>"#, each.fitted.unwrap_or(0))
            }
        };
        format!("<tr><th>{}</th>{}</tr>", escaped(network.shown(row)), columns.iter().copied().map(cell).join(""))
    });
    let cut = if (rows.len(), columns.len()) == (all_rows, all_columns) {
        String::new()
    } else {
        format!(
            " These are {} of {} and {} of {}.",
            rows.len(),
            counted(all_rows, "component"),
            columns.len(),
            counted(all_columns, "observation")
        )
    };
    let caption = "Each square has its measured level. A framed one was overruled, and has the fitted level after the arrow; a dark one was so in every best fit.";
    format!(
        r#"<figure><figcaption>{caption}{cut}</figcaption><table class="map fit"><tr><th></th>{}</tr>{}</table></figure>"#,
        titles.format(""),
        lines.format("")
    )
}

fn list(question: &Question, fit: &Fit) -> String {
    let row = |tag: &str, cells: [String; 7]| {
        format!("<tr>{}</tr>", cells.map(|cell| format!("<{tag}>{}</{tag}>", escaped(&cell))).join(""))
    };
    let rows = fit
        .overruled
        .iter()
        .take(MOST_LISTED)
        .map(|each| row("td", wording::overruled_row(&question.model, each)))
        .join("");
    let table = format!(
        r#"<figure><table class="rows">{}{rows}</table></figure>"#,
        row("th", wording::OVERRULED_TITLES.map(str::to_owned))
    );
    match fit.overruled.len() {
        ..=MOST_UNFOLDED => table,
        all => format!(
            "<details><summary>The {} heaviest, with their places</summary>{table}</details>",
            all.min(MOST_LISTED)
        ),
    }
}
