//! A validation in words, for the terminal and for the report alike.

use itertools::Itertools;

use super::counted;
use crate::analysis::Validation;

pub(super) fn method(found: &Validation) -> String {
    let levels = counted(found.held_out.levels, "measured level");
    format!("{levels} were hidden, in {} parts, and each part was predicted from the others.", found.held_out.folds)
}

/// Each error, with what made it.
pub(super) fn errors(found: &Validation) -> Vec<[String; 2]> {
    let mut rows = vec![
        [format!("{:.3}", found.held_out.brier), "this graph".into()],
        [format!("{:.3}", found.held_out.baseline), "each gene's commonest level".into()],
    ];
    let shuffled = &found.shuffled.brier;
    if let Some((lowest, highest)) = shuffled.iter().minmax().into_option() {
        let graphs = counted(shuffled.len(), "shuffled graph");
        rows.push([
            format!("{lowest:.3} to {highest:.3}"),
            format!("{graphs}, of which {} did as well", found.as_good()),
        ]);
    }
    rows
}

pub(super) fn remarks(found: &Validation) -> Vec<String> {
    let mut lines = vec!["The error is the Brier score: 0 is perfect, and a coin has 0.25.".to_owned()];
    if found.unproved_fits > 0 {
        lines.push(format!(
            "{} of the {} fits were the best found in the time, with no proof.",
            found.unproved_fits, found.fits
        ));
    }
    lines
        .extend(found.stopped.map(|stop| format!("PARTIAL: stopped by {stop} before all shuffled graphs were tried.")));
    lines
}

pub(super) fn verdict(found: &Validation) -> String {
    let p = format!("p = {:.3}", found.shuffled.p);
    if found.supported {
        format!("The data support this graph: it predicts them better than shuffled graphs do ({p}).")
    } else if found.has_too_few_shuffles() {
        let tried = counted(found.shuffled.brier.len(), "shuffled graph");
        format!("With {tried} it cannot be told whether the data support this graph; that takes 19.")
    } else if found.held_out.brier >= found.held_out.baseline {
        "The data do not support this graph: each gene's commonest level predicts them as well.".into()
    } else {
        format!("The data do not support this graph: shuffled graphs predict them about as well ({p}).")
    }
}
