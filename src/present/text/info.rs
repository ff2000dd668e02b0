//! `synth info`.

use std::cmp::Reverse;

use itertools::Itertools;

use super::heading::full_heading;
use crate::analysis::{ComponentKind, Count, Info};
use crate::model::spelled;
use crate::present::{Text, readable};
use crate::study::Study;

const LARGEST_NAMED: usize = 5;

pub(crate) fn info(study: &Study, info: &Info) -> Text {
    let figure = |count: &Option<Count>| count.as_deref().map_or("too many to count".into(), readable);
    let width = info
        .components
        .iter()
        .map(|each| spelled(&each.name).chars().count())
        .max()
        .unwrap_or(0)
        .max("component".len());
    let mut out = full_heading(study);
    let mut unknown = Vec::new();
    writeln!(out, "{:width$}  levels  kind     regulators  parameters     possible rules", "component");
    for each in &info.components {
        let name = spelled(&each.name);
        let levels = format!("0-{}", each.max);
        let kind = format!("{:?}", each.kind).to_lowercase();
        write!(out, "{name:width$}  {levels:6}  {kind:7}  {:>10}", each.regulators.len());
        if matches!(each.kind, ComponentKind::Partial | ComponentKind::Unknown) {
            write!(
                out,
                "  {:>10}  {:>17}",
                if each.parameters.bits() > 32 { readable(&each.parameters) } else { each.parameters.to_string() },
                figure(&each.admissible)
            );
            unknown.push(each);
        }
        writeln!(out, "{}", each.label.iter().map(|label| format!("  ({label})")).join(""));
    }
    writeln!(out, "\nModels that the graph allows: {}", figure(&info.admissible));
    if unknown.len() > 1 {
        unknown.sort_by_key(|each| Reverse((each.admissible.is_none(), &each.admissible, each.regulators.len())));
        let largest = unknown.iter().take(LARGEST_NAMED.min(unknown.len() / 2));
        let largest = largest.map(|each| format!("{} ({})", spelled(&each.name), figure(&each.admissible))).join(", ");
        writeln!(
            out,
            "Largest: {largest}.\nSigns, thresholds, or a rule for one of these would shrink the space most."
        );
    }
    out
}
