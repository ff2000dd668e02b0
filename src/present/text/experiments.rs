//! `synth predict` and `synth suggest`.

use num_bigint::BigUint;

use super::heading::{heading_with_count, part_line};
use crate::analysis::{Count, Holds, Predictions, Suggestions};
use crate::present::{Text, readable, share, wording};
use crate::question::Question;
use crate::study::Study;

pub(crate) fn predictions(study: &Study, asked: &Question, found: &Predictions) -> Text {
    let mut out = heading_with_count(study, found.count.as_ref(), found.has_solutions);
    for (id, each) in asked.ids().zip(&found.predictions).filter(|_| found.has_solutions) {
        let verdict = match (each.holds, each.count.as_ref().zip(found.count.as_ref())) {
            (Holds::All, _) => "always holds".into(),
            (Holds::Undecided, _) => "undecided".into(),
            (Holds::None, _) => "never holds".into(),
            (Holds::Some, Some((part, whole))) => format!("holds in {} ({})", readable(part), share(part, whole)),
            (Holds::Some, None) => "holds in some solutions, and not in others".into(),
        };
        writeln!(out, "\n{}\n  {verdict}", part_line(asked, id));
    }
    if let Some(stop) = &found.stopped {
        writeln!(out, "\nPARTIAL: stopped by {stop}; what is decided stands.");
    }
    out
}

pub(crate) fn suggestions(study: &Study, found: &Suggestions) -> Text {
    let has_solutions = found.count != Some(Count(BigUint::ZERO));
    let mut out = heading_with_count(study, found.count.as_ref(), has_solutions);
    if has_solutions {
        writeln!(out, "{}", wording::open_experiments(found));
    }
    for (rank, each) in (1..).zip(&found.suggestions) {
        writeln!(out, "\n{rank}. {} ({:.2} bits)", wording::experiment(&study.question.model, each), each.bits);
        for (answer, outcome) in ["yes", "no "].iter().zip(&each.outcomes) {
            let left = found.share_of(outcome).map(|(part, whole)| share(&part, &whole));
            writeln!(out, "   {answer} {:>6}  add {}", left.unwrap_or_default(), outcome.constraint);
        }
    }
    if let Some(stop) = &found.stopped {
        writeln!(out, "\nPARTIAL: stopped by {stop} before every experiment was tried.");
    }
    out
}
