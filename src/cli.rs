//! The command line: arguments in, text out. Nothing is solved here.

mod args;
mod files;
mod messages;
mod question;
mod solve;

use std::ffi::OsString;
use std::io::{self, Write};

use clap::{CommandFactory, Parser};

use self::args::{Cli, Command, PlainArgs, PlainFormat, TracesArgs};
use self::messages::Progress;
use self::question::QuestionArgs;
use crate::analysis::Reducing;
use crate::findings::list_traces;
use crate::format::SCHEMA;
use crate::synthesis::Synthesis;
use crate::{Budget, Error, Findings, Options, Question, Stop, Study, stack};

const ANSWERED: u8 = 0;
const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
const PARTIAL: u8 = 3;

/// How a command ended: with `Some`, what it printed is partial.
type Outcome = anyhow::Result<Option<Stop>>;

/// Runs the `synth` command with these arguments, the program's name first, and returns its exit status.
pub fn run_command_line(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments: Vec<_> = arguments.into_iter().collect();
    let status = match Cli::try_parse_from(&arguments) {
        Ok(cli) => exit_status(stack::deep(|| Ok(run(&cli, &arguments))).unwrap_or_else(|error| Err(error.into()))),
        Err(error) => {
            let _ = error.print();
            if error.use_stderr() { BAD_INPUT } else { ANSWERED }
        }
    };
    // Only a Rust program does this as it ends.
    let _ = io::stdout().flush();
    status
}

fn run(cli: &Cli, arguments: &[OsString]) -> Outcome {
    let Some(command) = &cli.command else {
        return ask(&cli.solve.question, |synthesis, out| solve::run(&cli.solve, synthesis, out));
    };
    match command {
        Command::Reduce(args) => analyse(args, Study::reduce),
        Command::Traces(args) => ask(&args.plain.question, |synthesis, out| traces(args, synthesis, out)),
        Command::Summary(args) => analyse(args, Study::summary),
        Command::Explain(args) => analyse(args, Study::explain),
        Command::Fit(args) => ask(&args.question, |synthesis, out| solve::run_fit(args, synthesis, out)),
        Command::Predict(args) => analyse(&args.plain, |study, options, budget| {
            let asked = args.ask.iter().try_fold(study.question().only(&[]), Question::read_constraints)?;
            asked.warnings().iter().skip(asked.model().warnings().len()).for_each(messages::warn);
            study.predict(&asked, options, budget)
        }),
        Command::Suggest(args) => ask_with_free_bound(&args.plain.question, |synthesis, out| {
            let (design, limit) =
                (args.design.design(&args.plain.question), if args.all { usize::MAX } else { args.limit });
            show(&synthesis.study.suggest(&design, limit, synthesis.options, synthesis.budget)?, args.plain.format, out)
        }),
        Command::Report(args) => {
            ask_with_free_bound(&args.question, |synthesis, _| files::report(args, arguments, synthesis))
        }
        Command::Merge(args) => supervised(args.limits.budget(), |budget, out| files::merge(args, budget, out)),
        Command::Encode(args) => ask(&args.question, |synthesis, out| files::encode(args, synthesis, out)),
        Command::Info(args) => analyse(args, |study, _, budget| study.info(budget)),
        Command::Convert(args) => files::convert(args, &mut io::stdout()),
        Command::Example { name } => files::example(name.as_deref(), &mut io::stdout()),
        Command::Schema => print(SCHEMA.as_bytes()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "synth", &mut script);
            print(&script)
        }
    }
}

fn print(text: &[u8]) -> Outcome {
    Ok(io::stdout().write_all(text).map(|()| None)?)
}

fn analyse(args: &PlainArgs, analysis: impl FnOnce(&Study, &Options, &Budget) -> crate::Result<Findings>) -> Outcome {
    ask(&args.question, |synthesis, out| {
        show(&analysis(&synthesis.study, synthesis.options, synthesis.budget)?, args.format, out)
    })
}

fn show(findings: &Findings, format: PlainFormat, out: &mut dyn Write) -> Outcome {
    match format {
        PlainFormat::Text => write!(out, "{findings}")?,
        PlainFormat::Json => writeln!(out, "{}", findings.json())?,
    }
    Ok(findings.stopped())
}

/// There can be more traces than memory holds, so each is written as it is found.
fn traces(args: &TracesArgs, synthesis: &Synthesis<'_>, out: &mut dyn Write) -> Outcome {
    let reducing = if args.reduce_once { Reducing::AtStart } else { Reducing::OnTheWay };
    let (as_json, mut written) = (args.plain.format == PlainFormat::Json, Ok(()));
    let stopped =
        list_traces(synthesis, if args.all { usize::MAX } else { args.limit }, reducing, &mut |text, json| {
            written = out.write_all(if as_json { json } else { text }.as_bytes());
            written.is_ok()
        })?;
    written?;
    out.write_all(if as_json { b"\n" } else { b"" })?;
    Ok(stopped)
}

/// Reads the question, and runs a command on it.
fn ask(args: &QuestionArgs, command: impl FnOnce(&Synthesis<'_>, &mut dyn Write) -> Outcome) -> Outcome {
    args.check_bound()?;
    ask_with_free_bound(args, command)
}

/// As [`ask`], for a command that has a use for `--bound` with no goal.
fn ask_with_free_bound(
    args: &QuestionArgs,
    command: impl FnOnce(&Synthesis<'_>, &mut dyn Write) -> Outcome,
) -> Outcome {
    let (budget, options) = (args.limits.budget(), args.options());
    let study = args.study(&budget)?;
    supervised(budget, |budget, out| command(&Synthesis::resuming(&study, &options, budget)?, out))
}

/// Runs a command with progress shown, and with Ctrl-C ending its budget.
fn supervised(budget: Budget, command: impl FnOnce(&Budget, &mut dyn Write) -> Outcome) -> Outcome {
    let interrupted = budget.clone();
    // A second Ctrl-C does not wait. A program that has its own handler keeps it.
    let _ = ctrlc::set_handler(move || match interrupted.check() {
        Err(Stop::Interrupt) => std::process::exit(PARTIAL.into()),
        _ => interrupted.interrupt(),
    });
    let mut out = io::BufWriter::with_capacity(1 << 16, Progress::start(&budget));
    let outcome = command(&budget, &mut out);
    out.flush()?;
    outcome
}

fn exit_status(outcome: Outcome) -> u8 {
    let error = match outcome {
        Ok(None) => return ANSWERED,
        Ok(Some(stop)) => {
            messages::note(&format!("partial answer: stopped by {stop}"));
            return PARTIAL;
        }
        Err(error) => error,
    };
    if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
        return ANSWERED;
    }
    messages::fail(&error);
    match error.downcast_ref() {
        Some(Error::Input(_)) => BAD_INPUT,
        Some(Error::Stopped(_)) => PARTIAL,
        _ => FAILED,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_cross_check_exits_1() {
        assert_eq!(exit_status(Err(Error::Mismatch("a = [0]".into()).into())), 1);
    }
}
