//! The main command and `synth fit`: the arguments become a request, and the response goes onto a page.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;

use super::Outcome;
use super::args::{FitArgs, SolveArgs};
use super::{Asked, conclude, messages, outcome};
use crate::analysis::{Analysis, Counted, Fit, Heading, Listed, Listener, Request, SolutionShare};
use crate::base::{Budget, Result};

use crate::format::{Exporter, check_writable, write_file};
use crate::present::{Findings, ListFormat, SolutionPage, counted};
use crate::space::Solution;
use crate::study::Selection;

pub(super) fn run(args: &SolveArgs, asked: Asked<'_>, out: &mut dyn Write) -> Outcome {
    let analysis = &asked.study.analyse(asked.options, asked.budget);
    let mut printer = Printer::new(args, None, asked, analysis, out)?;
    let request = args.request(&printer.page);
    if args.count {
        return write_count(&analysis.count(request)?, printer.page.out);
    }
    let listed = analysis.list(request, &mut printer)?;
    printer.end(&listed)
}

/// `synth fit`, whose best parametrisations are listed like any solutions.
pub(super) fn run_fit(FitArgs { solve: args, overruled }: &FitArgs, asked: Asked<'_>, out: &mut dyn Write) -> Outcome {
    overruled.as_deref().map(check_writable).transpose()?;
    let analysis = &asked.study.analyse(asked.options, asked.budget);
    let mut printer = Printer::new(args, overruled.as_deref(), asked, analysis, out)?;
    let mut request = args.request(&printer.page);
    if args.count {
        let counted = analysis.count_fits(request, &mut |fit| printer.write_overruled(fit))?;
        return write_count(&counted, printer.page.out);
    }
    request.whole_set = args.limit.or(args.diverse).is_none();
    request.selection.hurried = !request.whole_set && overruled.is_none();
    let listed = analysis.list_fits(request, &mut printer)?;
    printer.end(&listed)
}

pub(super) fn write_count(Counted { count, stopped, verifications }: &Counted, out: &mut dyn Write) -> Outcome {
    writeln!(out, "{count}")?;
    if stopped.is_some() {
        messages::note("the count is only a lower bound");
    }
    conclude(*stopped, verifications)
}

impl SolveArgs {
    fn names_no_amount(&self) -> bool {
        self.limit.or(self.sample).or(self.diverse).is_none() && !self.all
    }

    fn has_heading(&self) -> bool {
        matches!(self.format, ListFormat::Text | ListFormat::Json)
    }

    fn request(&self, page: &SolutionPage<'_>) -> Request<'_> {
        let limit = self.limit.or(self.sample).or(self.diverse).unwrap_or(if self.all {
            usize::MAX
        } else {
            page.default_limit()
        });
        let options = self.question.options();
        Request {
            selection: Selection { diverse: self.diverse.map(|_| options.seed), ..Selection::first(limit) },
            seed: self.sample.map(|_| options.seed),
            whole_set: self.all || self.names_no_amount() && self.has_heading(),
            only_if_unseen: options.asks_for_estimate() && self.names_no_amount() && self.has_heading(),
            save: self.save.as_deref(),
        }
    }
}

/// Puts a response onto the page, and its solutions into the folder of `--export`.
struct Printer<'a> {
    args: &'a SolveArgs,
    asked: Asked<'a>,
    page: SolutionPage<'a>,
    exporter: Option<Exporter>,
    /// The file of `--overruled`.
    overruled: Option<&'a Path>,
    analysis: &'a Analysis<'a>,
    written: anyhow::Result<()>,
}

impl<'a> Printer<'a> {
    fn new(
        args: &'a SolveArgs,
        overruled: Option<&'a Path>,
        asked: Asked<'a>,
        analysis: &'a Analysis<'a>,
        out: &'a mut dyn Write,
    ) -> Result<Self> {
        let model = asked.study.question().model();
        let export = args.export.zip(args.output.as_deref());
        let amount = args.limit.or(args.sample).or(args.diverse).filter(|_| export.is_some());
        amount.map(|amount| Exporter::check_amount(&amount.into())).transpose()?;
        args.start.as_ref().map(|start| model.clone().starting_from(start)).transpose()?;
        let exporter = export.map(|(format, folder)| Exporter::new(model, format, folder)).transpose()?;
        let page = SolutionPage::new(asked.study, args.format, args.names_no_amount(), out);
        Ok(Self { args, asked, page, exporter, overruled, analysis, written: Ok(()) })
    }

    fn write_overruled(&self, fit: &Fit) -> Result<()> {
        self.overruled.map_or(Ok(()), |path| write_file(path, fit.overruled_csv(self.asked.study).as_bytes()))
    }

    fn write(&mut self, solution: &Solution) -> anyhow::Result<()> {
        if self.page.written % (1 << 16) == 1 {
            self.asked.budget.report(format!("{} listed", counted(self.page.written, "solution")));
        }
        if let Some(exporter) = &mut self.exporter {
            messages::warn(&exporter.write(
                &self.args.start.as_ref().map_or_else(|| Ok(solution.model()), |start| solution.model_from(start))?,
            )?);
        }
        let written = self.page.write(solution);
        self.despite_closed_pipe(written)
    }

    /// The files of `--export` are all written, even if nothing reads the page any more.
    fn despite_closed_pipe<T: Default>(&self, written: io::Result<T>) -> anyhow::Result<T> {
        match written {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe && self.exporter.is_some() => Ok(T::default()),
            written => Ok(written?),
        }
    }

    fn end(mut self, listed: &Listed) -> Outcome {
        std::mem::replace(&mut self.written, Ok(()))?;
        let ended = self.page.end(listed);
        for line in &self.despite_closed_pipe(ended)? {
            messages::note(line);
        }
        outcome(listed.stopped, &listed.checks.verifications)
    }
}

impl Listener for Printer<'_> {
    fn begin(&mut self, heading: Heading<'_>, budget: &Budget) -> Result<()> {
        let Asked { study, options, .. } = self.asked;
        let (set, findings) = match heading {
            Heading::Funnel(answer, share) => {
                (Some(answer), self.args.has_heading().then(|| answer.funnel_with(share, options, budget)).transpose()?)
            }
            Heading::Fit(fit) => {
                self.write_overruled(fit)?;
                (fit.best.set(), Some(Findings::of_fit(self.analysis, fit)))
            }
            Heading::Uncounted(_) => (None, None),
        };
        if let Some(set) = set.filter(|_| self.args.all && self.exporter.is_some()) {
            Exporter::check_amount(&set.solutions().count(budget)?)?;
        }
        let share = if let Heading::Uncounted(share) = heading { share } else { SolutionShare::default() };
        let begun = self.page.begin(findings.as_ref(), share, options.gives_tables(study.question().model()));
        self.written = self.despite_closed_pipe(begun);
        Ok(())
    }

    fn take(&mut self, solution: Solution) -> ControlFlow<()> {
        if self.written.is_ok() {
            self.written = self.write(&solution);
        }
        if self.written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}
