//! `synth fit`.

use itertools::Itertools;
use num_bigint::BigUint;

use super::heading;
use crate::analysis::{BrokenSet, Fit};
use crate::present::{Text, counted, readable, without_controls, wording};
use crate::study::Study;

const MOST_OVERRULED: usize = 20;

pub(crate) fn fit(study: &Study, fit: &Fit) -> Text {
    let mut out = heading(study);
    let question = &study.question;
    writeln!(out, "{}", wording::cost(question, fit));
    let breaks_nothing = fit.all_broken_listed && fit.broken.iter().all(|each| each.constraints.is_empty());
    let may_break = !(breaks_nothing && question.has_soft());
    for BrokenSet { constraints, count } in fit.broken.iter().filter(|_| may_break) {
        let names = constraints.iter().map(|&id| without_controls(&question.label(id))).join(", ");
        let count = count.as_deref().map_or("some".into(), readable);
        let names = if constraints.is_empty() { "nothing" } else { &names };
        writeln!(out, "  {count} break {names}");
    }
    if !fit.all_broken_listed {
        writeln!(out, "  and others {} other sets", if fit.count.is_some() { "break" } else { "may break" });
    }
    let listed = fit.broken.iter().filter_map(|each| each.count.as_deref()).sum::<BigUint>();
    if fit.count.as_deref().is_some_and(|all| listed > *all) {
        writeln!(out, "  Some are counted more than once: what they break depends on the choice of the named states.");
    }
    if let Some(line) = wording::mean_squared_error(fit) {
        writeln!(out, "{line}");
    }
    if fit.overruled.is_empty() {
        return out;
    }
    writeln!(out, "\n{}", wording::overruled(fit));
    let rows = fit.overruled.iter().take(MOST_OVERRULED).map(|each| wording::overruled_row(&question.model, each));
    let rows = [wording::OVERRULED_TITLES.map(str::to_owned)].into_iter().chain(rows).collect_vec();
    let widths =
        (0..rows[0].len()).map(|at| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0)).collect_vec();
    for row in &rows {
        writeln!(
            out,
            "  {}",
            row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).join("  ").trim_end()
        );
    }
    if fit.overruled.len() > MOST_OVERRULED {
        writeln!(
            out,
            "  and {}; --overruled FILE writes them all",
            counted(fit.overruled.len() - MOST_OVERRULED, "other")
        );
    }
    out
}
