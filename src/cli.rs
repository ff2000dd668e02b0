//! The command line: arguments in, text out. Nothing is solved here.

mod answer;
mod args;
mod convert;
mod encode;
mod fit;
mod info;
mod insight;
mod messages;
mod output;
mod reduce;
mod report;
mod solution;
mod solve;
mod traces;

use std::ffi::OsString;
use std::io::{self, Write};

use clap::{CommandFactory, Parser};

use self::args::{Cli, Command, QuestionArgs};
use self::messages::Progress;
use crate::error::{Error, Stop};
use crate::format::SCHEMA;
use crate::stack;
use crate::synthesis::Synthesis;

const ANSWERED: u8 = 0;
const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
const PARTIAL: u8 = 3;

/// How a command ended: with `Some`, what it printed is partial.
type Outcome = anyhow::Result<Option<Stop>>;

/// Runs the `synth` command with these arguments, the program's name first, and returns its exit status.
pub fn run_command_line(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments: Vec<_> = arguments.into_iter().collect();
    let cli = match Cli::try_parse_from(&arguments) {
        Ok(cli) => cli,
        Err(error) => {
            let _ = error.print();
            return if error.use_stderr() { BAD_INPUT } else { ANSWERED };
        }
    };
    exit_status(stack::deep(|| Ok(run(&cli, &arguments))).unwrap_or_else(|error| Err(error.into())))
}

fn run(cli: &Cli, arguments: &[OsString]) -> Outcome {
    match &cli.command {
        None => ask(&cli.solve.question, |synthesis, out| solve::run(&cli.solve, synthesis, out)),
        Some(Command::Reduce(args)) => ask(&args.question, |synthesis, out| reduce::run(args.format, synthesis, out)),
        Some(Command::Traces(args)) => ask(&args.question, |synthesis, out| traces::run(args, synthesis, out)),
        Some(Command::Summary(args)) => {
            ask(&args.question, |synthesis, out| insight::summary(args.format, synthesis, out))
        }
        Some(Command::Explain(args)) => {
            ask(&args.question, |synthesis, out| insight::explain(args.format, synthesis, out))
        }
        Some(Command::Fit(args)) => ask(&args.question, |synthesis, out| solve::run_fit(args, synthesis, out)),
        Some(Command::Predict(args)) => {
            ask(&args.plain.question, |synthesis, out| insight::predict(args.plain.format, &args.ask, synthesis, out))
        }
        Some(Command::Suggest(args)) => {
            ask_with_free_bound(&args.plain.question, |synthesis, out| insight::suggest(args, synthesis, out))
        }
        Some(Command::Report(args)) => {
            ask_with_free_bound(&args.question, |synthesis, _| report::run(args, arguments, synthesis))
        }
        Some(Command::Encode(args)) => ask(&args.question, |synthesis, out| encode::run(args, synthesis, out)),
        Some(Command::Info(args)) => ask(&args.question, |synthesis, out| info::run(args.format, synthesis, out)),
        Some(Command::Convert(args)) => convert::run(args, &mut io::stdout()),
        Some(Command::Schema) => print(SCHEMA.as_bytes()),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "synth", &mut script);
            print(&script)
        }
    }
}

fn print(text: &[u8]) -> Outcome {
    Ok(io::stdout().write_all(text).map(|()| None)?)
}

/// Reads the question, and runs a command on it under the limits, with progress shown.
fn ask(args: &QuestionArgs, command: impl FnOnce(&Synthesis<'_>, &mut dyn Write) -> Outcome) -> Outcome {
    args.check_bound()?;
    ask_with_free_bound(args, command)
}

/// As [`ask`], for a command that has a use for `--bound` with no goal.
fn ask_with_free_bound(
    args: &QuestionArgs,
    command: impl FnOnce(&Synthesis<'_>, &mut dyn Write) -> Outcome,
) -> Outcome {
    let budget = args.budget();
    let (question, options) = (args.question()?, args.options());
    question.warnings().iter().for_each(messages::warn);
    let interrupted = budget.clone();
    // A second Ctrl-C does not wait. A program that has its own handler keeps it.
    let _ = ctrlc::set_handler(move || match interrupted.check() {
        Err(Stop::Interrupt) => std::process::exit(PARTIAL.into()),
        _ => interrupted.interrupt(),
    });
    let mut out = io::BufWriter::with_capacity(1 << 16, Progress::start(&budget));
    let outcome = command(&Synthesis::new(&question, &options, &budget)?, &mut out);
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
