//! Pages that are written as their solutions or traces come, since there can be more than memory holds.

use std::io::{self, Write};

use itertools::Itertools;
use serde::Serialize;
use serde_json::{Map, json};

use super::json::{Scoped, SolutionObject, Stream};
use super::text::{self, Witnessed};
use super::{Findings, csv, shares, verification_line};
use crate::analysis::{Count, Listed, MinimalTrace, SolutionShare, TraceListener, TracesEnd};
use crate::space::Solution;
use crate::study::Study;

/// The solutions listed when no number is given, in a format that is not for the screen.
const DEFAULT_LIMIT: usize = 10;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum ListFormat {
    #[default]
    Text,
    Json,
    Jsonl,
    Csv,
}

/// The fields before a list of solutions that have no count.
#[derive(Serialize)]
struct Uncounted {
    admissible: (),
    count: Option<&'static str>,
    #[serde(flatten)]
    share: SolutionShare,
}

/// The solutions of a study, with what stands before and after them.
pub(crate) struct SolutionPage<'a> {
    study: &'a Study,
    format: ListFormat,
    /// Whether solutions are cut short to fit a screen.
    brief: bool,
    parts: Vec<Witnessed>,
    rows: csv::Rows,
    stream: Stream,
    /// Whether the JSON names the engines, as that of a fit does not.
    names_engines: bool,
    pub written: usize,
    pub out: &'a mut dyn Write,
}

impl<'a> SolutionPage<'a> {
    pub fn new(study: &'a Study, format: ListFormat, brief: bool, out: &'a mut dyn Write) -> Self {
        let parts = Witnessed::parts(&study.question);
        let (rows, stream) = Default::default();
        Self { study, format, brief, parts, rows, stream, names_engines: true, written: 0, out }
    }

    /// How many solutions to show if the user names no number.
    pub fn default_limit(&self) -> usize {
        match self.format {
            ListFormat::Text => 1 + usize::from(text::is_short(&self.study.question.model, &self.parts)),
            _ => DEFAULT_LIMIT,
        }
    }

    /// Writes what stands before the solutions. With no `findings` they come uncounted, after their `share`.
    pub fn begin(&mut self, findings: Option<&Findings>, share: SolutionShare, has_tables: bool) -> io::Result<()> {
        let has_none = share.has_solutions == Some(false);
        match (self.format, findings) {
            (ListFormat::Text, Some(findings)) => write!(self.out, "{findings}"),
            (ListFormat::Text, None) if has_none => {
                write!(self.out, "{}", self.study.to_string().trim_end_matches('\n').to_owned() + "\n")
            }
            (ListFormat::Text, None) if let Some(sentences) = shares::solution_share(&share) => {
                writeln!(self.out, "{}{sentences}", self.study)
            }
            (ListFormat::Text, None) => writeln!(self.out, "{}The first solutions, uncounted.", self.study),
            (ListFormat::Json, Some(findings)) => {
                // The engines stand after the solutions, since listing those may take another.
                let mut fields: Map<_, _> = serde_json::from_str(findings.json())?;
                self.names_engines = fields.shift_remove("engines").is_some();
                self.stream.open(self.out, &fields, "solutions")
            }
            (ListFormat::Json, None) => self.stream.open(
                self.out,
                &Scoped {
                    value: &Uncounted { admissible: (), count: has_none.then_some("0"), share },
                    scope: self.study.scope(),
                },
                "solutions",
            ),
            (ListFormat::Jsonl, _) => Ok(()),
            (ListFormat::Csv, _) => self.rows.begin(&self.study.question.model, has_tables, &self.parts, self.out),
        }
    }

    pub fn write(&mut self, solution: &Solution) -> io::Result<()> {
        self.written += 1;
        let object = || SolutionObject::new(solution, &self.parts);
        match self.format {
            ListFormat::Text => {
                write!(self.out, "\nSolution {}\n{}", self.written, text::solution(solution, &self.parts, self.brief).0)
            }
            ListFormat::Json => self.stream.push(self.out, &object()),
            ListFormat::Jsonl => writeln!(self.out, "{}", serde_json::to_string(&object())?),
            ListFormat::Csv => self.rows.write(solution, &self.parts, self.out),
        }?;
        // The first few may be far apart, and the reader should not wait for a full buffer.
        if self.written <= DEFAULT_LIMIT { self.out.flush() } else { Ok(()) }
    }

    /// Writes what stands after the solutions, and returns the lines that the format has no place for.
    pub fn end(&mut self, listed: &Listed) -> io::Result<Vec<String>> {
        let unchecked = text::unchecked(&listed.checks);
        match self.format {
            ListFormat::Text => {
                if listed.exhausted {
                    writeln!(self.out, "\nThere is no {}solution.", if self.written > 0 { "other " } else { "" })?;
                }
                let cut = listed
                    .stopped
                    .filter(|_| listed.cut_short)
                    .map(|stop| format!("PARTIAL: the list was stopped by {stop}."));
                let lines = text::checked(&listed.checks).into_iter().chain(unchecked).chain(cut).join("\n");
                if !lines.is_empty() {
                    writeln!(self.out, "\n{lines}")?;
                }
            }
            ListFormat::Json => {
                let mut fields = json!({"unchecked": unchecked, "partial": listed.stopped.is_some()});
                if let Some(sample) = listed.sample {
                    fields["sample"] = json!(sample);
                }
                if self.names_engines {
                    fields["engines"] = json!(listed.engines);
                }
                self.stream.close(self.out, &fields)?
            }
            ListFormat::Jsonl | ListFormat::Csv => {
                return Ok(listed.checks.verifications.iter().map(verification_line).chain(unchecked).collect());
            }
        }
        Ok(Vec::new())
    }
}

/// The minimal traces of a study.
pub(crate) struct TracePage<'a> {
    study: &'a Study,
    /// `None` for text.
    stream: Option<Stream>,
    listed: usize,
    written: io::Result<()>,
    out: &'a mut dyn Write,
}

impl<'a> TracePage<'a> {
    pub fn new(study: &'a Study, as_json: bool, out: &'a mut dyn Write) -> Self {
        Self { study, stream: as_json.then(Stream::default), listed: 0, written: Ok(()), out }
    }

    pub fn end(self, end: &TracesEnd) -> io::Result<()> {
        self.written?;
        match self.stream {
            Some(stream) => stream.close(self.out, end),
            None => self.out.write_all(text::traces_end(&self.study.question, self.listed, end).as_bytes()),
        }
    }
}

impl TraceListener for TracePage<'_> {
    fn begin(&mut self, count: &Count, is_partial: bool) {
        self.written = match &self.stream {
            Some(stream) => {
                stream.open(self.out, &Scoped { value: &json!({"count": count}), scope: self.study.scope() }, "traces")
            }
            None => self.out.write_all(text::traces_heading(self.study, count, is_partial).as_bytes()),
        };
    }

    fn take(&mut self, trace: MinimalTrace) -> bool {
        self.listed += 1;
        self.written = std::mem::replace(&mut self.written, Ok(())).and_then(|()| match &mut self.stream {
            Some(stream) => stream.push(self.out, &trace),
            None => self.out.write_all(text::one_trace(&self.study.question, &trace).as_bytes()),
        });
        self.written.is_ok()
    }
}
