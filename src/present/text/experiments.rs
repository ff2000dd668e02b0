//! `synth predict` and `synth suggest`.

use itertools::Itertools;
use num_bigint::BigUint;

use super::heading::{heading_with_count, part_line, table};
use crate::analysis::{Count, Prediction, Predictions, Suggestions};
use crate::present::{Text, share, wording};
use crate::question::Question;
use crate::study::Study;

pub(crate) fn predictions(study: &Study, asked: &Question, found: &Predictions) -> Text {
    let mut out = heading_with_count(study, found.count.as_ref(), found.has_solutions);
    let ids = asked.asked_parts().map(|(id, _)| id).collect_vec();
    if let Some(estimate) = &found.estimate {
        writeln!(out, "{}", wording::estimate(estimate, "solution"));
    }
    let row = |(at, each): (usize, &Prediction)| {
        let verdict = wording::verdict(each);
        let interval = each.proportion.filter(|it| !it.is_exact()).map(|it| it.range());
        let margin = each.margin.map(|margin| margin.to_string());
        [each.proportion.map(|it| it.brief()), interval, Some(verdict), margin, Some(part_line(asked, ids[at]))]
            .map(Option::unwrap_or_default)
    };
    let rows = found.likeliest_first().map(row).filter(|_| found.has_solutions).collect_vec();
    if !rows.is_empty() {
        write!(out, "\n{}", table(&["share", "95% interval", "proved", "margin", "prediction"], &rows));
    }
    if found.predictions.iter().any(|each| each.margin.is_some()) {
        writeln!(out, "\n{}", wording::MARGIN);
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
        let together = each
            .bits_together
            .filter(|_| rank > 1)
            .map(|bits| format!("; {bits:.2} with those above"))
            .unwrap_or_default();
        writeln!(
            out,
            "\n{rank}. {} ({:.2} bits{together})",
            wording::experiment(&study.question.model, each),
            each.bits
        );
        for (answer, outcome) in ["yes", "no "].iter().zip(&each.outcomes) {
            let estimated = outcome.proportion.filter(|it| !it.is_exact()).map(|it| it.to_string());
            let left = estimated.or_else(|| found.share_of(outcome).map(|(part, whole)| share(&part, &whole)));
            writeln!(out, "   {answer} {:>6}  add {}", left.unwrap_or_default(), outcome.constraint);
        }
    }
    if found.suggestions.iter().any(|each| each.departure.is_none()) {
        writeln!(out, "\nIn the solutions that say neither yes nor no, cells can end both ways, or keep changing.");
    }
    if let Some(stop) = &found.stopped {
        writeln!(out, "\nPARTIAL: stopped by {stop} before every experiment was tried.");
    }
    out
}
