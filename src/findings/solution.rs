//! One solution as text, JSON or a row of CSV.

use std::fmt;
use std::io::{self, Write};
use std::sync::Arc;

use itertools::Itertools;
use serde_json::{Map, Value, json};

use crate::engine::Witness;
use crate::model::{Constraint, Demand, Formula, Kind, Search};
use crate::semantics::Trace;
use crate::wording::without_controls;
use crate::{Model, Question, Solution};

/// The most rules and witnesses of a solution in the answer that fits one screen.
const BRIEF_RULES: usize = 6;
const BRIEF_WITNESSES: usize = 3;

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum ListFormat {
    #[default]
    Text,
    Json,
    Jsonl,
    Csv,
}

impl Solution {
    /// The object that `--format jsonl` prints: the parameters, the trace and the witnesses.
    pub fn json(&self) -> String {
        SolutionWriter::new(&self.question, ListFormat::Jsonl, false).json(self).to_string()
    }
}

/// The rules and the traces, a line each.
impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (writer, mut text) = (SolutionWriter::new(&self.question, ListFormat::Text, false), Vec::new());
        writer.write_text(self, &mut text).map_err(|_| fmt::Error)?;
        f.write_str(&String::from_utf8_lossy(&text))
    }
}

/// A part of the question that has witnesses.
struct Witnessed {
    /// `None` for the goal.
    constraint: Option<usize>,
    label: String,
    search: Search,
    is_state: bool,
    /// The last witness and its CSV cell; long runs of solutions share one.
    last: Option<(Arc<Witness>, String)>,
}

impl Witnessed {
    fn of<'a>(&self, solution: &'a Solution) -> Option<&'a Arc<Witness>> {
        self.constraint.map_or(&solution.to_goal, |position| &solution.witnesses[position]).as_ref()
    }

    fn text(&self, model: &Model, trace: &Trace) -> String {
        match self.is_state {
            true => model.ids().map(|id| format!("{}={}", model.spelled(id), trace.start[id])).join(", "),
            false => trace_text(model, &self.search, trace),
        }
    }
}

pub(crate) struct SolutionWriter<'a> {
    question: &'a Question,
    model: &'a Model,
    format: ListFormat,
    brief: bool,
    parts: Vec<Witnessed>,
    row: Vec<u8>,
    pub written: usize,
}

impl<'a> SolutionWriter<'a> {
    pub fn new(question: &'a Question, format: ListFormat, brief: bool) -> Self {
        let witnessed = |(position, part): (usize, &Constraint)| {
            let Demand::Trace { search, wanted: true } = part.demand(&question.model) else { return None };
            let constraint = (position < question.constraints.len()).then_some(position);
            let label = constraint.map_or("trace".into(), |position| without_controls(&question.label(position)));
            Some(Witnessed { constraint, label, search, is_state: matches!(part.kind, Kind::Steady(_)), last: None })
        };
        let mut parts: Vec<_> = question.parts().enumerate().filter_map(witnessed).collect();
        parts.sort_by_key(|part| part.constraint);
        Self { question, model: &question.model, format, brief, parts, row: Vec::new(), written: 0 }
    }

    /// Whether a solution takes so few lines that several fit on a screen.
    pub fn is_short(&self) -> bool {
        self.model.tables().count() + self.parts.len() <= BRIEF_RULES
    }

    pub fn begin(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.format != ListFormat::Csv {
            return Ok(());
        }
        let title = |part: &Witnessed| part.constraint.map_or("trace".into(), |_| format!("witness of {}", part.label));
        let titles = self.model.parameter_names().chain(self.parts.iter().map(title));
        writeln!(out, "{}", titles.map(|title| csv_cell(&title)).join(","))
    }

    pub fn write(&mut self, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
        self.written += 1;
        match self.format {
            ListFormat::Text => {
                writeln!(out, "\nSolution {}", self.written).and_then(|()| self.write_text(solution, out))
            }
            ListFormat::Json => write!(out, "{}\n{}", if self.written > 1 { "," } else { "" }, self.json(solution)),
            ListFormat::Jsonl => writeln!(out, "{}", self.json(solution)),
            ListFormat::Csv => self.write_row(solution, out),
        }
    }

    fn write_text(&self, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
        let model = self.model;
        let mut tables = model.tables().collect_vec();
        let (most_rules, most_witnesses) =
            if self.brief { (BRIEF_RULES, BRIEF_WITNESSES) } else { (usize::MAX, usize::MAX) };
        if tables.len() > most_rules {
            let steps = self.parts.iter().filter_map(|part| part.of(solution)).flat_map(|witness| &witness.trace.steps);
            let moved = steps.map(|step| step.component).collect_vec();
            tables.sort_by_key(|table| !moved.contains(&table.component));
        }
        let width = tables
            .iter()
            .take(most_rules)
            .map(|table| model.spelled(table.component).chars().count())
            .max()
            .unwrap_or(0);
        for table in tables.iter().take(most_rules) {
            let rule = table.rule(&solution.parameters);
            let text = match rule.levels() {
                [] => "0".into(),
                [(level, Formula::Constant(true))] => level.to_string(),
                [(_, formula)] if table.max == 1 => model.print(formula),
                levels => {
                    let case = |(level, formula): &(_, _)| match formula {
                        Formula::Constant(true) => format!("{level}"),
                        _ => format!("{level} if {}", model.print(formula)),
                    };
                    let otherwise = (levels[0].1 != Formula::Constant(true)).then(|| "0".to_owned());
                    levels.iter().rev().map(case).chain(otherwise).join(", else ")
                }
            };
            writeln!(out, "  {:width$} := {text}", model.spelled(table.component))?;
        }
        for (part, witness) in
            self.parts.iter().filter_map(|part| Some((part, part.of(solution)?))).take(most_witnesses)
        {
            writeln!(out, "  {}: {}", part.label, part.text(model, &witness.trace))?;
        }
        if !solution.broken.is_empty() {
            writeln!(
                out,
                "  breaks {}",
                solution.broken.iter().map(|&part| without_controls(&self.question.label(part))).join(", ")
            )?;
        }
        if tables.len() > most_rules || self.parts.len() > most_witnesses {
            writeln!(out, "  (cut short; --limit N shows solutions in full)")?;
        }
        Ok(())
    }

    fn json(&self, solution: &Solution) -> Value {
        let tables: Map<_, _> = solution.tables().map(|(name, targets)| (name.to_owned(), json!(targets))).collect();
        let (mut object, mut witnesses) = (json!({"parameters": tables}), Vec::new());
        for (part, witness) in self.parts.iter().filter_map(|part| Some((part, part.of(solution)?))) {
            let entry = match part.constraint {
                None => &mut object,
                Some(position) => witnesses.push_mut(json!({"constraint": position, "name": part.label})),
            };
            if part.is_state {
                entry["state"] = state_json(self.model, &witness.trace);
                continue;
            }
            entry["trace"] = steps_json(self.model, &witness.trace);
            if let Some(start) = start_json(self.model, &part.search, &witness.trace) {
                entry["start"] = start;
            }
        }
        if !solution.broken.is_empty() {
            object["broken"] = json!(solution.broken);
        }
        if !witnesses.is_empty() {
            object["witnesses"] = witnesses.into();
        }
        object
    }

    /// Rows are written by hand, since nearly every cell is one digit and there can be millions.
    fn write_row(&mut self, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
        self.row.clear();
        for &level in &solution.parameters {
            self.row.extend((level >= 10).then_some(b'0' + level / 10));
            self.row.extend([b'0' + level % 10, b',']);
        }
        for part in &mut self.parts {
            let Some(witness) = part.of(solution) else {
                self.row.extend(b"broken,");
                continue;
            };
            let last = part.last.take().filter(|(last, _)| Arc::ptr_eq(last, witness));
            let last = last.unwrap_or_else(|| (witness.clone(), csv_cell(&part.text(self.model, &witness.trace))));
            self.row.extend(last.1.as_bytes());
            self.row.push(b',');
            part.last = Some(last);
        }
        self.row.pop();
        self.row.push(b'\n');
        out.write_all(&self.row)
    }
}

/// No cell can be taken for a spreadsheet formula: each starts with a word of ours or a spelled name.
fn csv_cell(text: &str) -> String {
    if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text.to_owned() }
}

/// `b+ a+`, after the start levels that were left open.
pub(super) fn trace_text(model: &Model, search: &Search, trace: &Trace) -> String {
    let mut state = trace.start.clone();
    let mut steps = trace.steps.iter().map(|step| {
        let from = std::mem::replace(&mut state[step.component], step.to);
        format!("{}{}", model.spelled(step.component), if step.to > from { '+' } else { '-' })
    });
    let steps = if trace.steps.is_empty() { "no step".into() } else { steps.join(" ") };
    let open = model.ids().filter(|&id| search.start[id].is_none());
    match open.map(|id| format!("{}={}", model.spelled(id), trace.start[id])).join(", ") {
        start if start.is_empty() => steps,
        start => format!("from {start}: {steps}"),
    }
}

pub(super) fn steps_json(model: &Model, trace: &Trace) -> Value {
    trace.steps.iter().map(|step| json!({"component": model[step.component].name, "to": step.to})).collect()
}

/// The start state, if the search left any of it open.
pub(super) fn start_json(model: &Model, search: &Search, trace: &Trace) -> Option<Value> {
    search.start.contains(&None).then(|| state_json(model, trace))
}

fn state_json(model: &Model, trace: &Trace) -> Value {
    model.component_names().zip(trace.start.iter().copied()).collect()
}
