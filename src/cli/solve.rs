//! The main command: count the solutions, list them, or both.

use std::io::Write;
use std::time::Duration;

use serde_json::{Value, json};

use super::answer::{Counted, unchecked, write_checks, write_heading};
use super::args::{Format, SolveArgs};
use super::convert::Exporter;
use super::solution::SolutionWriter;
use super::{Outcome, fit, messages};
use crate::analysis::Fit;
use crate::synthesis::{Checker, Synthesis};
use crate::wording::counted;
use crate::{Answer, Budget, Error, Solution, SolutionIter, Stop};

/// After a stop, the time left to count and to list what was found.
const GRACE: Duration = Duration::from_millis(350);
/// The solutions listed when no number is given, in a format that is not for the screen.
const DEFAULT_LIMIT: usize = 10;

pub(super) fn run(args: &SolveArgs, synthesis: &Synthesis<'_>, out: &mut dyn Write) -> Outcome {
    if args.count {
        // A count that is out of reach is known at once, unless there is nothing to count.
        if let Err(error @ Error::OutOfReach(_)) = synthesis.admissible().count_within(synthesis.budget) {
            let mut checker = Checker::new(synthesis.question);
            synthesis.first_solutions(1, &mut checker, &mut |_| false)?;
            anyhow::ensure!(checker.checked == 0, error);
            writeln!(out, "0")?;
            return Ok(None);
        }
        let answer = with_grace(synthesis.solve()?);
        writeln!(out, "{}", answer.solutions.count_within(&answer.budget)?)?;
        if answer.stopped.is_some() {
            messages::note("the count is only a lower bound");
        }
        return Ok(answer.stopped);
    }
    let mut page = Page::new(args, synthesis, out)?;
    let needs_no_count =
        args.limit.is_some() || args.is_unasked() && matches!(args.format, Format::Jsonl | Format::Csv);
    if needs_no_count && !synthesis.options.verify {
        page.begin(None)?;
        return page.list_first(None);
    }
    let answer = match synthesis.solve() {
        Err(Error::OutOfReach(reason)) if args.sample.is_none() && !synthesis.options.verify => {
            messages::note(&format!("warning: the count is out of reach: {reason}"));
            page.begin(None)?;
            return page.list_first(None);
        }
        answer => with_grace(answer?),
    };
    let solutions = match args.solutions_of(&answer) {
        Err(Error::OutOfReach(_)) if args.sample.is_none() => {
            page.begin(Some(&answer))?;
            return page.list_first(Some(&answer));
        }
        solutions => solutions?,
    };
    page.begin(Some(&answer))?;
    page.list(&answer, solutions)
}

/// `synth fit`, whose best parametrisations are listed like any solutions.
pub(super) fn run_fit(args: &SolveArgs, synthesis: &Synthesis<'_>, out: &mut dyn Write) -> Outcome {
    let mut page = Page::new(args, synthesis, out)?;
    let fit = Fit::new(synthesis)?;
    let count = fit.answer.solutions.count_within(synthesis.budget)?;
    if args.count {
        return Ok(writeln!(page.out, "{count}").map(|()| None)?);
    }
    let solutions = args.solutions_of(&fit.answer)?;
    match args.format {
        Format::Text => fit::write_text(&fit, &count, page.out)?,
        Format::Json => page.open_json(fit::json(&fit, &count))?,
        Format::Jsonl | Format::Csv => page.begin(None)?,
    }
    page.list(&fit.answer, solutions)
}

impl SolveArgs {
    fn is_unasked(&self) -> bool {
        self.limit.is_none() && self.sample.is_none() && !self.all
    }

    fn solutions_of(&self, answer: &Answer) -> crate::Result<SolutionIter> {
        if self.sample.is_some() { answer.sample(self.seed) } else { answer.list() }
    }
}

fn with_grace(mut answer: Answer) -> Answer {
    if answer.stopped.is_some() {
        answer.budget = Budget::new(Some(GRACE), None);
    }
    answer
}

/// The output around the solutions.
struct Page<'a> {
    synthesis: &'a Synthesis<'a>,
    format: Format,
    limit: usize,
    writer: SolutionWriter<'a>,
    exporter: Option<Exporter>,
    out: &'a mut dyn Write,
}

impl<'a> Page<'a> {
    fn new(args: &SolveArgs, synthesis: &'a Synthesis<'a>, out: &'a mut dyn Write) -> anyhow::Result<Self> {
        let writer = SolutionWriter::new(synthesis.question, args.format, args.is_unasked());
        let few = if args.format != Format::Text { DEFAULT_LIMIT } else { 1 + usize::from(writer.is_short()) };
        let limit = args.limit.or(args.sample).unwrap_or(if args.all { usize::MAX } else { few });
        let export = args.export.zip(args.output.as_deref());
        let exporter = export.map(|(format, folder)| Exporter::new(format, folder, synthesis.model())).transpose()?;
        Ok(Self { synthesis, format: args.format, limit, writer, exporter, out })
    }

    /// Writes `fields` as an object that stays open for the solutions to stream into.
    fn open_json(&mut self, fields: Value) -> std::io::Result<()> {
        let fields = fields.to_string();
        write!(self.out, r#"{},"solutions":["#, &fields[..fields.len() - 1])
    }

    fn list(&mut self, answer: &Answer, mut solutions: SolutionIter) -> Outcome {
        let listed = solutions.by_ref().take(self.limit).try_for_each(|solution| {
            if self.writer.written % (1 << 16) == 1 {
                self.synthesis.budget.report(format!("{} listed", counted(self.writer.written, "solution")));
            }
            self.write(&solution?)
        });
        self.end(Some(answer), &solutions.checker, listed)
    }

    fn begin(&mut self, answer: Option<&Answer>) -> anyhow::Result<()> {
        let Synthesis { question, options, .. } = self.synthesis;
        let counted = || answer.map(|answer| Counted::new(self.synthesis, answer, &answer.budget)).transpose();
        match self.format {
            Format::Text => match counted()? {
                Some(counted) => counted.write_text(options.stages, self.out)?,
                None => {
                    write_heading(question, self.out)?;
                    writeln!(
                        self.out,
                        "The first solutions, uncounted. Engine: {}.",
                        self.synthesis.listing_engine().name()
                    )?;
                }
            },
            Format::Json => {
                let uncounted = || json!({"engines": [self.synthesis.listing_engine().name()]});
                let fields = counted()?.map_or_else(uncounted, |counted| counted.json());
                self.open_json(fields)?;
            }
            Format::Jsonl | Format::Csv => self.writer.begin(self.out)?,
        }
        Ok(())
    }

    fn write(&mut self, solution: &Solution) -> anyhow::Result<()> {
        self.exporter.iter_mut().try_for_each(|exporter| exporter.write(solution))?;
        Ok(self.writer.write(solution, self.out)?)
    }

    fn list_first(&mut self, answer: Option<&Answer>) -> Outcome {
        let (synthesis, limit) = (self.synthesis, self.limit);
        let (mut checker, mut written) = (Checker::new(synthesis.question), Ok(()));
        let mut write = |solution: Solution| {
            written = self.write(&solution);
            // The first few may be far apart, and the reader should not wait for a full buffer.
            if written.is_ok() && self.writer.written <= DEFAULT_LIMIT {
                written = self.out.flush().map_err(Into::into);
            }
            written.is_ok()
        };
        let listed = synthesis.first_solutions(limit, &mut checker, &mut write);
        written?;
        if self.format == Format::Text && listed.is_ok() && self.writer.written < limit {
            writeln!(self.out, "\nThere is no {}solution.", if self.writer.written > 0 { "other " } else { "" })?;
        }
        self.end(answer, &checker, listed.map_err(Into::into))
    }

    fn end(&mut self, answer: Option<&Answer>, checker: &Checker, listed: anyhow::Result<()>) -> Outcome {
        let cut_short: Option<Stop> = match listed {
            Ok(()) => None,
            Err(error) => match error.downcast_ref() {
                Some(&Error::Stopped(stop)) => Some(stop),
                _ => return Err(error),
            },
        };
        let stopped = answer.and_then(|answer| answer.stopped).or(cut_short);
        let verified = answer.is_some_and(|answer| answer.verified);
        let unchecked = if verified { Vec::new() } else { unchecked(self.synthesis.question, checker) };
        match self.format {
            Format::Text => {
                write_checks(answer, checker, self.out)?;
                unchecked.iter().try_for_each(|line| writeln!(self.out, "{line}"))?;
                stopped
                    .filter(|_| cut_short.is_some())
                    .iter()
                    .try_for_each(|stop| writeln!(self.out, "PARTIAL: the list was stopped by {stop}."))?;
            }
            Format::Json => {
                writeln!(self.out, "\n],\"unchecked\":{},\"partial\":{}}}", Value::from(unchecked), stopped.is_some())?
            }
            Format::Jsonl | Format::Csv => unchecked.iter().for_each(|line| messages::note(line)),
        }
        Ok(stopped)
    }
}
