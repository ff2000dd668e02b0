//! `synth attractors`.

use itertools::Itertools;

use super::heading::model_line;
use super::solution::ranges_text;
use crate::analysis::Attractors;
use crate::present::{Text, counted};
use crate::study::Study;

pub(crate) fn attractors(study: &Study, found: &Attractors) -> Text {
    let network = study.question.model.for_people();
    let mut out = model_line(&study.question);
    writeln!(out);
    for attractor in &found.attractors {
        let size = if attractor.states.0 == 1u8.into() {
            "steady state".into()
        } else {
            counted(attractor.states.0.clone(), "state")
        };
        writeln!(out, "  {size}: {}", ranges_text(&network, &attractor.ranges.values().copied().collect_vec()));
    }
    let amount = counted(found.attractors.len(), "attractor");
    match found.stopped {
        Some(stop) => writeln!(out, "\nPARTIAL, stopped by {stop}: at least {amount}."),
        None if found.all_listed => writeln!(out, "\n{amount}."),
        None => writeln!(out, "\nThere are more than these {amount}; --all lists them."),
    }
    out
}
