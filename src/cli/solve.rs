//! The main command: count the solutions, list them, or both.

use std::io::Write;
use std::time::Duration;

use serde_json::Value;

use super::args::SolveArgs;
use super::{Outcome, messages};
use crate::findings::{ListFormat as Format, SolutionWriter, checked, unchecked};
use crate::saved::check_target;
use crate::synthesis::{Checker, Synthesis};
use crate::wording::counted;
use crate::{Answer, Budget, Error, Exporter, Findings, Solution, SolutionIter, Stop};

/// After a stop, the time left to count and to list what was found.
const GRACE: Duration = Duration::from_millis(350);
/// The solutions listed when no number is given, in a format that is not for the screen.
const DEFAULT_LIMIT: usize = 10;

pub(super) fn run(args: &SolveArgs, synthesis: &Synthesis<'_>, out: &mut dyn Write) -> Outcome {
    args.save.as_deref().map(check_target).transpose()?;
    let solve = || synthesis.solve().and_then(|answer| args.saved(answer));
    if args.count {
        // A count that is out of reach is known at once, unless there is nothing to count.
        if let (Err(error @ Error::OutOfReach(_)), None) = (synthesis.admissible().count(synthesis.budget), &args.save)
        {
            let mut checker = Checker::new(synthesis.question);
            synthesis.first_solutions(1, &mut checker, &mut |_| false)?;
            anyhow::ensure!(checker.checked == 0, error);
            writeln!(out, "0")?;
            return Ok(None);
        }
        return write_count(&solve()?, synthesis.budget, out);
    }
    let mut page = Page::new(args, synthesis, out)?;
    let needs_the_set = synthesis.options.verify || args.save.is_some();
    let needs_no_count =
        args.limit.is_some() || args.is_unasked() && matches!(args.format, Format::Jsonl | Format::Csv);
    if needs_no_count && !needs_the_set {
        page.begin(None)?;
        return page.list_first(None);
    }
    let answer = match solve() {
        Err(Error::OutOfReach(reason)) if args.sample.is_none() && !needs_the_set => {
            messages::note(&format!("warning: the count is out of reach: {reason}"));
            page.begin(None)?;
            return page.list_first(None);
        }
        answer => answer?,
    };
    let budget = &with_grace(&answer, synthesis.budget);
    let solutions = match args.solutions_of(&answer, budget) {
        Err(Error::OutOfReach(_)) if args.sample.is_none() => None,
        solutions => Some(solutions?),
    };
    let is_shown = matches!(args.format, Format::Text | Format::Json);
    page.begin(is_shown.then(|| answer.funnel(synthesis.options, budget)).transpose()?.as_ref())?;
    match solutions {
        Some(solutions) => page.list(&answer, solutions),
        None => page.list_first(Some(&answer)),
    }
}

/// `synth fit`, whose best parametrisations are listed like any solutions.
pub(super) fn run_fit(args: &SolveArgs, synthesis: &Synthesis<'_>, out: &mut dyn Write) -> Outcome {
    args.save.as_deref().map(check_target).transpose()?;
    let mut page = Page::new(args, synthesis, out)?;
    let (best, findings) = synthesis.study.fit(synthesis.options, synthesis.budget)?;
    let best = args.saved(best)?;
    if args.count {
        return write_count(&best, synthesis.budget, page.out);
    }
    let solutions = args.solutions_of(&best, synthesis.budget)?;
    page.begin(Some(&findings))?;
    page.list(&best, solutions)
}

pub(super) fn write_count(answer: &Answer, budget: &Budget, out: &mut dyn Write) -> Outcome {
    writeln!(out, "{}", answer.solutions().count(&with_grace(answer, budget))?)?;
    if answer.stopped().is_some() {
        messages::note("the count is only a lower bound");
    }
    Ok(answer.stopped())
}

/// The JSON object without its closing brace, for more fields to follow.
pub(super) fn left_open(findings: &Findings) -> &str {
    findings.json().strip_suffix('}').unwrap_or_default()
}

impl SolveArgs {
    fn is_unasked(&self) -> bool {
        self.limit.is_none() && self.sample.is_none() && !self.all
    }

    fn saved(&self, answer: Answer) -> crate::Result<Answer> {
        self.save.iter().try_for_each(|path| answer.save(path)).map(|()| answer)
    }

    fn solutions_of(&self, answer: &Answer, budget: &Budget) -> crate::Result<SolutionIter> {
        if self.sample.is_some() { answer.sample(self.seed, budget) } else { answer.list(budget) }
    }
}

fn with_grace(answer: &Answer, budget: &Budget) -> Budget {
    if answer.stopped().is_some() { Budget::new(Some(GRACE), None) } else { budget.clone() }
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
        let exporter = export.map(|(format, folder)| Exporter::new(synthesis.model(), format, folder)).transpose()?;
        Ok(Self { synthesis, format: args.format, limit, writer, exporter, out })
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

    /// Writes what stands before the solutions; with no `findings`, that they are not counted.
    fn begin(&mut self, findings: Option<&Findings>) -> std::io::Result<()> {
        let (study, engine) = (&self.synthesis.study, self.synthesis.listing_engine().name());
        match (self.format, findings) {
            (Format::Text, Some(findings)) => write!(self.out, "{findings}"),
            (Format::Text, None) => {
                writeln!(self.out, "{study}The first solutions, uncounted. Engine: {engine}.")
            }
            (Format::Json, Some(findings)) => write!(self.out, r#"{},"solutions":["#, left_open(findings)),
            (Format::Json, None) => {
                let scope = study.scope().map_or(String::new(), |scope| format!(r#""scope":{},"#, Value::from(scope)));
                write!(self.out, r#"{{"engines":["{engine}"],{scope}"solutions":["#)
            }
            (Format::Jsonl | Format::Csv, _) => self.writer.begin(self.out),
        }
    }

    fn write(&mut self, solution: &Solution) -> anyhow::Result<()> {
        if let Some(exporter) = &mut self.exporter {
            exporter.write(&solution.model())?.iter().for_each(messages::warn);
        }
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
        let unchecked = if verified { Vec::new() } else { unchecked(checker) };
        match self.format {
            Format::Text => {
                checked(answer, checker).iter().try_for_each(|line| writeln!(self.out, "\n{line}"))?;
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
