//! `synth predict` and `synth suggest`.

use itertools::Itertools;
use num_bigint::BigUint;

use super::heading::{heading_with_count, part_line, table};
use crate::analysis::{Count, Holds, Prediction, Predictions, Suggestions};
use crate::present::{Text, readable, share, wording};
use crate::question::Question;
use crate::study::Study;

pub(crate) fn predictions(study: &Study, asked: &Question, found: &Predictions) -> Text {
    let mut out = heading_with_count(study, found.count.as_ref(), found.has_solutions);
    let ids = asked.ids().collect_vec();
    if let Some(estimate) = &found.estimate {
        writeln!(out, "{}", wording::estimate(estimate, "solution"));
    }
    let row = |(at, each): (usize, &Prediction)| {
        let verdict = match (each.holds, &each.count) {
            (Holds::All, _) => "always holds".into(),
            (Holds::None, _) => "never holds".into(),
            (Holds::Some, Some(count)) => format!("holds in {}", readable(count)),
            (Holds::Some, None) => "holds in some".into(),
            (Holds::Undecided, _) => if each.proportion.is_some() { "not proved" } else { "undecided" }.to_owned(),
        };
        let interval = each.proportion.filter(|it| !it.is_exact()).map(|it| it.range());
        let margin = each.margin.map(|margin| margin.to_string());
        [each.proportion.map(|it| it.brief()), interval, Some(verdict), margin, Some(part_line(asked, ids[at]))]
            .map(Option::unwrap_or_default)
    };
    let rows = found.likeliest_first().map(row).filter(|_| found.has_solutions).collect_vec();
    if !rows.is_empty() {
        write!(out, "\n{}", table(["share", "95% interval", "proved", "margin", "prediction"], &rows));
    }
    if found.predictions.iter().any(|each| each.margin.is_some()) {
        writeln!(out, "\nA margin is how much more than the best a fit must cost to say otherwise.");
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
            let estimated = outcome.proportion.filter(|it| !it.is_exact()).map(|it| it.to_string());
            let left = estimated.or_else(|| found.share_of(outcome).map(|(part, whole)| share(&part, &whole)));
            writeln!(out, "   {answer} {:>6}  add {}", left.unwrap_or_default(), outcome.constraint);
        }
    }
    if let Some(stop) = &found.stopped {
        writeln!(out, "\nPARTIAL: stopped by {stop} before every experiment was tried.");
    }
    out
}
