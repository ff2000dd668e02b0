//! `synth explain`.

use itertools::Itertools;
use serde_json::json;

use super::heading::part_json;
use super::{Findings, Text};
use crate::analysis::{Explanation, Remedy};
use crate::{Budget, Options, Result, Study, wording};

impl Study {
    /// Why there is no solution: constraints that cannot hold together, and the single changes that would help.
    pub fn explain(&self, options: &Options, budget: &Budget) -> Result<Findings> {
        let (question, model) = (&self.question, self.question.model());
        let (found, mut out) = (self.run(options, budget, Explanation::new)?, Text::default());
        let section = |(heading, items): (String, Vec<String>)| {
            heading + &items.iter().map(|item| format!("\n  {item}")).join("")
        };
        writeln!(out, "{}", wording::explanation(question, &found).into_iter().map(section).join("\n\n"));

        let parts = |parts: &Vec<usize>| parts.iter().map(|&part| part_json(question, part)).collect_vec();
        let mark = |what: &str, at: usize| {
            let influence = &model.influences[at];
            json!({"drop": what, "from": model[influence.from].name, "to": model[influence.to].name})
        };
        let remedies = found.remedies.iter().map(|remedy| match remedy {
            Remedy::Bound(on, least) => json!({"bound": least, "constraints": parts(on)}),
            Remedy::Sign(at) => mark("sign", *at),
            Remedy::Observability(at) => mark("observable", *at),
        });
        let object = json!({
            "conflict": found.conflict.as_ref().map(parts),
            "inadmissible": found.inadmissible.iter().map(|&id| &model[id].name).collect_vec(),
            "remedies": remedies.collect_vec(),
            "undecided": found.undecided,
            "partial": found.stopped.is_some(),
        });
        Ok(Findings { stopped: found.stopped, ..Findings::new(out, &object) })
    }
}
