//! The funnel: what each constraint left, and how the answer was found.

use itertools::Itertools;
use serde_json::{Value, json};

use super::heading::{model_line, part_json, part_line, scoped};
use super::{Findings, Text};
use crate::analysis::Reduction;
use crate::model::Demand;
use crate::reduction::Tally;
use crate::synthesis::Synthesis;
use crate::wording::{counted, readable, share, without_controls};
use crate::{Answer, BigUint, Budget, Error, Options, Question, Result, Solutions, Stages, Study};

/// `Err` with the reason where it is out of reach.
type Count = Result<BigUint, String>;

impl Answer {
    /// The admissible count, and what is left after each constraint. `options` are those of the solving.
    pub fn funnel(&self, options: &Options, budget: &Budget) -> Result<Findings> {
        let funnel = self.study.run(options, budget, |synthesis| Funnel::new(synthesis, self))?;
        let mut out = funnel.table();
        funnel.write_verdict(&mut out);
        funnel.write_method(options.stages, &mut out);
        Ok(Findings { stopped: self.stopped, ..Findings::new(out, &funnel.json()) })
    }
}

struct Funnel<'a> {
    answer: &'a Answer,
    admissible: Count,
    in_scope: Count,
    rows: Vec<Count>,
    count: Count,
    /// Over all searches; `None` if no engine used a reduction.
    changes: Option<Tally>,
}

impl<'a> Funnel<'a> {
    fn new(synthesis: &Synthesis<'_>, answer: &'a Answer) -> Result<Self> {
        let (study, budget) = (&answer.study, synthesis.budget);
        let count = |set: &Solutions| match set.count(budget) {
            Err(Error::OutOfReach(reason)) => Ok(Err(reason)),
            other => other.map(Ok),
        };
        let mut changes: Option<Tally> = None;
        for (row, before) in study.rows_with_candidates() {
            let reduced =
                synthesis.options.stages != Stages::None && row.effort.engines.iter().any(|&engine| engine != "exact");
            if let (true, None, Demand::Trace { search, .. }) =
                (reduced, answer.stopped, &synthesis.demands[row.position])
            {
                *changes.get_or_insert_default() += Reduction::new(synthesis, search, before, budget)?.changes;
            }
        }
        let rows = study.rows.iter().map(|row| count(&row.left)).try_collect()?;
        let (admissible, in_scope) = (count(&study.admissible)?, count(study.whole())?);
        Ok(Self { answer, admissible, in_scope, rows, count: count(&study.solutions)?, changes })
    }

    fn engines(&self) -> Vec<&'static str> {
        self.answer.study.rows.iter().flat_map(|row| row.effort.engines.iter().copied()).unique().collect()
    }

    fn table(&self) -> Text {
        let study @ Study { question, rows, .. } = &self.answer.study;
        let figure = |count: &Count| count.as_ref().map_or("?".into(), readable);
        let counts = self.rows.iter().chain([&self.admissible, &self.in_scope]);
        let (width, mut out) = (counts.map(|count| figure(count).len()).max().unwrap_or(0), model_line(question));
        writeln!(out, "\n  {:>width$}          admissible", figure(&self.admissible));
        let scope = study.scope().map(|scope| (format!("in {}", without_controls(&scope)), &self.in_scope));
        let parts = rows.iter().map(|row| part_line(question, row.position)).zip(&self.rows);
        let mut before = &self.admissible;
        for (line, count) in scope.into_iter().chain(parts) {
            let (kept, idle) = match (count, before) {
                (Ok(count), Ok(before)) if *before != BigUint::ZERO => (share(count, before), count == before),
                _ => (String::new(), false),
            };
            writeln!(
                out,
                "  {:>width$}  {kept:>6}  {line}{}",
                figure(count),
                if idle { " (removes nothing)" } else { "" }
            );
            before = count;
        }
        for position in (0..question.parts().count()).filter(|&position| !study.has_row(position)) {
            writeln!(out, "  {:>width$}          {} (not finished)", "?", part_line(question, position));
        }
        out
    }

    fn write_verdict(&self, out: &mut Text) {
        let Answer { study: study @ Study { question, rows, .. }, stopped, .. } = self.answer;
        let scope = study.scope().map_or(String::new(), |scope| format!(" in {}", without_controls(&scope)));
        match (self.count.clone().map(|count| counted(count, "solution")), stopped) {
            (Err(reason), _) => writeln!(out, "\nThe count is out of reach: {reason}."),
            (Ok(solutions), Some(stop)) => writeln!(out, "\nPARTIAL, stopped by {stop}: at least {solutions}{scope}."),
            (Ok(solutions), None) => writeln!(out, "\n{solutions}{scope}{}.", horizon(question)),
        }
        if study.admissible.is_empty() {
            writeln!(out, "No parametrisation is admissible: the influences contradict the rules.");
        } else if let Some(row) = rows.iter().find(|row| row.left.is_empty() && scope.is_empty()) {
            let label = without_controls(&question.label(row.position));
            writeln!(out, "No admissible parametrisation is left after `{label}`.");
        }
        if stopped.is_none() && study.solutions.is_empty() && scope.is_empty() {
            writeln!(out, "`synth explain` with the same arguments tells why, and what would help.");
        }
        if question.goal_holds_at_start() {
            writeln!(out, "The goal already holds at the start, so it rules nothing out.");
        }
    }

    fn write_method(&self, stages: Stages, out: &mut Text) {
        let saved = self.answer.study.rows.iter().filter(|row| row.effort.saved).count();
        if saved > 0 {
            writeln!(out, "Not solved again: {} from earlier work.", counted(saved, "row"));
        }
        if !self.engines().is_empty() {
            let reduction = self.changes.map_or(String::new(), |Tally { all, paper, both }| {
                let removed = all - if stages == Stages::Paper { paper } else { both };
                format!(" The reduction removed {removed} of {all} changes of level.")
            });
            writeln!(out, "Engine: {}.{reduction}", self.engines().join(", with "));
        }
    }

    fn json(&self) -> Value {
        let Answer { study: study @ Study { question, rows, .. }, verified, .. } = self.answer;
        let digits = |count: &Count| count.as_ref().ok().map(BigUint::to_string);
        let funnel = rows.iter().zip(&self.rows).map(|(row, count)| {
            let (part, name) = (part_json(question, row.position), question.label(row.position));
            json!({"constraint": part, "name": name, "count": digits(count), "effort": row.effort})
        });
        let object = json!({
            "admissible": digits(&self.admissible),
            "count": digits(&self.count),
            "funnel": funnel.collect_vec(),
            "engines": self.engines(),
            "changes": self.changes,
            "verified": verified,
        });
        scoped(study, object)
    }
}

/// For which traces the answer holds.
fn horizon(question: &Question) -> String {
    match &question.parts().filter_map(|part| part.horizon()).unique().collect_vec()[..] {
        [] => String::new(),
        [one] => format!(", by traces {}", one.replace("in any", "of any")),
        _ => ", by traces within the bounds above".into(),
    }
}
