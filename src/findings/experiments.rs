//! `synth predict` and `synth suggest`.

use itertools::Itertools;
use serde_json::{Map, json};

use super::Findings;
use super::heading::{heading_with_count, part_line, scoped};
use crate::analysis::{Design, Suggestion, Suggestions};
use crate::error::refuse;
use crate::format::constraint_json;
use crate::model::Constraint;
use crate::place::Place;
use crate::wording::{self, counted, readable, share};
use crate::{BigUint, Budget, Options, Question, Result, Study};

impl Study {
    /// For each constraint of `asked`, the solutions under which it holds.
    pub fn predict(&self, asked: &Question, options: &Options, budget: &Budget) -> Result<Findings> {
        self.require_model_of(asked)?;
        let (count, counts) = self.run(options, budget, |synthesis| {
            let set = synthesis.solutions()?;
            let counts: Vec<_> = asked.parts().map(|part| synthesis.predict(&set, part)).try_collect()?;
            Ok((set.count(budget)?, counts))
        })?;
        let mut out = heading_with_count(self, &count);
        for (position, part) in counts.iter().enumerate().filter(|_| count != BigUint::ZERO) {
            let verdict = match part {
                _ if *part == count => "always holds".into(),
                _ if *part == BigUint::ZERO => "never holds".into(),
                _ => format!("holds in {} ({})", readable(part), share(part, &count)),
            };
            writeln!(out, "\n{}\n  {verdict}", part_line(asked, position));
        }
        let prediction = |(at, part): (usize, &BigUint)| json!({"name": asked.label(at), "count": part.to_string()});
        let predictions = counts.iter().enumerate().map(prediction).collect_vec();
        Ok(Findings::new(out, &scoped(self, json!({"count": count.to_string(), "predictions": predictions}))))
    }

    /// The `limit` experiments of `design` that would split the solutions best.
    pub fn suggest(&self, design: &Design, limit: usize, options: &Options, budget: &Budget) -> Result<Findings> {
        let experiments = design.experiments(self.question.model())?;
        let found =
            self.run(options, budget, |synthesis| Suggestions::new(synthesis, &synthesis.solutions()?, &experiments))?;
        Ok(self.suggestions(&found, limit))
    }

    /// The experiments that [`Self::suggest`] tries, each as a constraint in JSON, so that several machines
    /// can [`predict`](Self::predict) them.
    pub fn experiments(&self, design: &Design) -> Result<Vec<String>> {
        let model = self.question.model();
        Ok(design
            .experiments(model)?
            .iter()
            .map(|each| constraint_json(model, &each.outcomes[0]).to_string())
            .collect())
    }

    /// As [`Self::suggest`], from the predicted count of each of [`Self::experiments`].
    pub fn suggest_from(
        &self,
        design: &Design,
        counts: &[BigUint],
        limit: usize,
        options: &Options,
        budget: &Budget,
    ) -> Result<Findings> {
        let experiments = design.experiments(self.question.model())?;
        let total = self.run(options, budget, |synthesis| synthesis.solutions()?.count(budget))?;
        if counts.len() != experiments.len() || counts.iter().any(|count| *count > total) {
            refuse!(&Place::named("synth suggest"), "these are not the counts of the design's experiments");
        }
        Ok(self.suggestions(&Suggestions::ranking(&experiments, counts, total), limit))
    }

    fn suggestions(&self, Suggestions { ranked, total, tried, stopped }: &Suggestions, limit: usize) -> Findings {
        let (model, mut out) = (self.question.model(), heading_with_count(self, total));
        if *total != BigUint::ZERO {
            writeln!(out, "{} of {} would tell them apart.", ranked.len(), counted(*tried, "experiment"));
        }
        for (rank, each) in (1..).zip(ranked).take(limit) {
            writeln!(out, "\n{rank}. {} ({:.2} bits)", wording::experiment(model, each), each.bits);
            for (answer, (constraint, left)) in ["yes", "no "].iter().zip(&each.outcomes) {
                writeln!(out, "   {answer} {:>6}  add {}", share(left, total), constraint_json(model, constraint));
            }
        }
        stopped
            .iter()
            .for_each(|stop| writeln!(out, "\nPARTIAL: stopped by {stop} before every experiment was tried."));

        let outcome = |(constraint, left): &(Constraint, BigUint)| json!({"constraint": constraint_json(model, constraint), "count": left.to_string()});
        let entry = |Suggestion { perturbation, read_out, outcomes, bits }: &Suggestion| {
            let fix: Map<_, _> =
                perturbation.iter().map(|&(id, level)| (model[id].name.clone(), level.into())).collect();
            let outcomes = outcomes.iter().map(outcome).collect_vec();
            json!({"fix": fix, "measure": model[*read_out].name, "bits": bits, "outcomes": outcomes})
        };
        let best = ranked.iter().take(limit).map(entry).collect_vec();
        let object =
            json!({"count": total.to_string(), "suggestions": best, "tried": tried, "partial": stopped.is_some()});
        Findings { stopped: *stopped, ..Findings::new(out, &scoped(self, object)) }
    }
}
