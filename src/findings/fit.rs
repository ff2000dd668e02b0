//! `synth fit`.

use itertools::Itertools;
use serde_json::json;

use super::{Findings, heading};
use crate::analysis::Fit;
use crate::wording::{counted, readable, without_controls};
use crate::{Answer, Budget, Options, Result, Study};

impl Study {
    /// The parametrisations that reach the goal and break the least total weight of constraints, with
    /// that cost and the constraints that they break.
    pub fn fit(&self, options: &Options, budget: &Budget) -> Result<(Answer, Findings)> {
        let Fit { cost, answer, patterns, all_patterns } = self.run(options, budget, Fit::new)?;
        let (count, mut out) = (answer.solutions().count(budget)?, heading(self));
        match cost {
            None => writeln!(out, "No admissible parametrisation reaches the goal, which is never broken."),
            Some(cost) => {
                let best = counted(count.clone(), "parametrisation");
                writeln!(out, "The least total weight of broken constraints is {cost}, with {best}:");
            }
        }
        for (broken, count) in &patterns {
            let names = broken.iter().map(|&part| without_controls(&self.question.label(part))).join(", ");
            writeln!(out, "  {} break {}", readable(count), if broken.is_empty() { "nothing" } else { &names });
        }
        if !all_patterns {
            writeln!(out, "  and others break other sets");
        }
        let broken = patterns.iter().map(|(broken, count)| json!({"constraints": broken, "count": count.to_string()}));
        let (count, broken) = (count.to_string(), broken.collect_vec());
        let object = json!({"cost": cost, "count": count, "broken": broken, "all_broken_listed": all_patterns});
        Ok((answer, Findings::new(out, &object)))
    }
}
