//! What `synth fit` says before its solutions.

use std::io::{self, Write};

use itertools::Itertools;
use serde_json::{Value, json};

use super::answer::write_heading;
use crate::BigUint;
use crate::analysis::Fit;
use crate::wording::{counted, readable, without_controls};

pub(super) fn write_text(fit: &Fit, count: &BigUint, out: &mut dyn Write) -> io::Result<()> {
    let question = &fit.answer.question;
    write_heading(question, out)?;
    let Some(cost) = fit.cost else {
        return writeln!(out, "No admissible parametrisation reaches the goal, which is never broken.");
    };
    writeln!(
        out,
        "The least total weight of broken constraints is {cost}, with {}:",
        counted(count.clone(), "parametrisation")
    )?;
    for (broken, count) in &fit.patterns {
        let names = broken.iter().map(|&part| without_controls(&question.label(part))).join(", ");
        writeln!(out, "  {} break {}", readable(count), if broken.is_empty() { "nothing" } else { &names })?;
    }
    if fit.all_patterns { Ok(()) } else { writeln!(out, "  and others break other sets") }
}

pub(super) fn json(fit: &Fit, count: &BigUint) -> Value {
    let patterns =
        fit.patterns.iter().map(|(broken, count)| json!({"constraints": broken, "count": count.to_string()}));
    json!({"cost": fit.cost, "count": count.to_string(), "broken": patterns.collect_vec(), "all_broken_listed": fit.all_patterns})
}
