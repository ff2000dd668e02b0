//! `synth unfold`.

use itertools::Itertools;
use num_bigint::BigUint;

use super::heading::{heading, heading_with_count};
use crate::analysis::Unfolding;
use crate::present::wording::{condition, continuation};
use crate::present::{Text, counted, readable, without_controls};
use crate::study::Study;

pub(crate) fn unfolding(study: &Study, found: &Unfolding) -> Text {
    if found.states.as_ref().is_some_and(|states| states.0 == BigUint::ZERO) {
        return heading_with_count(study, None, false);
    }
    let mut out = heading(study);
    let model = &study.question.model;
    let name = |name: &str| without_controls(&model.show(name));
    let high = found
        .start
        .0
        .iter()
        .filter(|(_, level)| *level > 0)
        .map(|(it, level)| format!("{}={level}", name(it)))
        .join(", ");
    let start = if high.is_empty() {
        "all at 0".into()
    } else if found.start.values().contains(&0) {
        high + ", all others at 0"
    } else {
        high
    };
    let at_least = if found.stopped.is_some() { "at least " } else { "" };
    if let Some(stop) = &found.stopped {
        writeln!(out, "PARTIAL: stopped by {stop}, so steps may be missing.");
    }
    writeln!(
        out,
        "From {start}: {}, of which {} lead to a state that earlier ones have reached.",
        counted(found.events, "step"),
        readable(&found.cutoffs.into())
    );
    if let Some(states) = &found.states {
        writeln!(out, "They reach {at_least}{}.", counted(states.0.clone(), "state"));
    }
    if let Some(count) = &found.count {
        writeln!(out, "The goal is reached in {at_least}{}.", counted(count.0.clone(), "model"));
    }
    if found.ways.iter().flatten().any(Vec::is_empty) {
        writeln!(out, "The start state has the goal already.");
    }
    let shown = model.for_people();
    for event in &found.listed {
        let after = (!event.after.is_empty()).then(|| format!("after {}", event.after.iter().join(" and ")));
        let needs = found
            .event(event.number)
            .needs
            .map(|bound| format!("needs: {}", without_controls(&condition(&shown, bound))));
        let onwards = continuation(event).map(|words| format!("goes on {words}"));
        let remarks =
            [after, needs, onwards, event.at_goal.then(|| "at the goal".into())].into_iter().flatten().join("; ");
        let line = format!("{:4}  {} {}→{}  {remarks}", event.number, name(&event.component), event.from, event.to);
        writeln!(out, "{}{}", if event.number == 1 { "\n" } else { "" }, line.trim_end());
    }
    if found.listed.len() < found.events {
        writeln!(out, "\n{} more: --all lists them.", readable(&(found.events - found.listed.len()).into()));
    }
    out
}
