//! The command line: arguments in, text out. Nothing is solved here.

mod args;
mod files;
mod help;
mod interrupt;
mod library_types;
mod messages;
mod output_formats;
mod prepare;
mod question;
mod solve;
mod verbose;
mod vocabulary;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::{CommandFactory, FromArgMatches};

use self::args::{Cli, Command, InterveneArgs, PlainArgs, PlainFormat, TableFormat, TracesArgs};
use self::messages::Spinner;
use self::question::QuestionArgs;
use crate::analysis::Intervene;
use crate::base::{Argument, Budget, Diagnostic, Error, Place, Stop, refuse, stack};
use crate::engine::Options;
use crate::format::{Example, TableOptions};
use crate::present::{Findings, TracePage, verification_line};
use crate::question::Question;
use crate::reduction::Reducing;
use crate::space::Verification;
use crate::study::Study;

const ANSWERED: u8 = 0;
const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
const PARTIAL: u8 = 3;

const SMALL_FILE_BYTES: u64 = 256 << 10;

/// How a command ended: with `Some`, what it printed is partial.
type Outcome = anyhow::Result<Option<Stop>>;

/// What every command on a question is given.
#[derive(Clone, Copy)]
struct Asked<'a> {
    study: &'a Study,
    options: &'a Options,
    budget: &'a Budget,
}

/// Runs the `synth` command with these arguments, the program's name first, and returns its exit status.
pub fn run_command_line(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments: Vec<_> = arguments.into_iter().collect();
    let parsed = help::command().try_get_matches_from(&arguments).and_then(|matches| Cli::from_arg_matches(&matches));
    let has_command = parsed.as_ref().is_ok_and(|cli| cli.command.is_some());
    if !has_command && let Some(unknown) = arguments.get(1).and_then(|word| unknown_command(word.to_str()?)) {
        return exit_status(Err(Error::from(unknown).into()));
    }
    let status = match parsed {
        Ok(mut cli) => {
            match &mut cli.command {
                Some(Command::Fit(args)) => args.solve.question.is_fit = true,
                Some(Command::Validate(args)) => args.plain.question.is_fit = true,
                _ => {}
            }
            let _log = cli.verbose.then(verbose::start);
            exit_status(stack::deep(|| Ok(run(&cli, &arguments))).unwrap_or_else(|error| Err(error.into())))
        }
        Err(error) => {
            let _ = error.print();
            if error.use_stderr() { BAD_INPUT } else { ANSWERED }
        }
    };
    // Only a Rust program does this as it ends.
    let _ = io::stdout().flush();
    status
}

/// The error for a first word that is neither a command nor a file, nor looks like the name of one.
fn unknown_command(word: &str) -> Option<Diagnostic> {
    if word.is_empty()
        || !word.chars().all(char::is_alphabetic)
        || word == "help"
        || std::path::Path::new(word).exists()
    {
        return None;
    }
    let main = <Cli as clap::CommandFactory>::command();
    let commands = || main.get_subcommands().map(clap::Command::get_name);
    let unknown = Diagnostic::new(&Place::named(word), "there is no such command, and no such file");
    commands().all(|command| command != word).then(|| unknown.suggest(word, commands()))
}

fn run(cli: &Cli, arguments: &[OsString]) -> Outcome {
    let Some(command) = &cli.command else {
        return ask(&cli.solve.question, |asked, out| solve::run(&cli.solve, asked, out));
    };
    files::protect_inputs(command).and(require_shares(command))?;
    match command {
        Command::Prepare(args) => supervised(args.limits.budget(), |budget, out| args.run(budget, out)),
        Command::Validate(args) => {
            analyse(&args.plain, |study, options, budget| study.validate(&args.how(), options, budget))
        }
        Command::Reduce(args) => analyse(args, Study::reduce),
        Command::Traces(args) => ask(&args.plain.question, |asked, out| traces(args, asked, out)),
        Command::Unfold(args) => ask(&args.plain.question, |asked, out| files::unfold(args, asked, out)),
        Command::Summary(args) => analyse(args, |study, options, budget| {
            let findings = study.summary(options, budget)?;
            if args.format == PlainFormat::Json && findings.stopped().is_none() {
                // The digits of a large summary can take longer than its counts did.
                let own = findings.clone();
                stack::unless_stopped(budget, options.tuning.grace, move || Ok(own.json().len()))?;
            }
            Ok(findings)
        }),
        Command::Explain(args) => analyse(args, Study::explain),
        Command::Fit(args) => ask(&args.solve.question, |asked, out| solve::run_fit(args, asked, out)),
        Command::Predict(args) => ask(&args.question, |Asked { study, options, budget }, out| {
            let further = further_constraints(&args.ask, study)?.unwrap_or_else(|| study.question().only(&[]));
            show_table(&study.predict(&further, options, budget)?, args.format, out)
        }),
        Command::Screen(args) => ask(&args.question, |asked, out| files::screen(args, asked, out)),
        Command::Intervene(args) => ask(&args.question, |asked, out| intervene(args, asked, out)),
        Command::Suggest(args) => ask_with_free_bound(&args.plain.question, |asked, out| {
            let design = args.choice.design(&args.design, &args.plain.question)?;
            let limit = if args.all { usize::MAX } else { args.limit };
            show(&asked.study.suggest(&design, limit, asked.options, asked.budget)?, args.plain.format, out)
        }),
        Command::Report(args) => ask_with_free_bound(&args.question, |asked, _| files::report(args, arguments, asked)),
        Command::Attractors(args) => {
            let question = Question::about(args.model.model()?);
            let limit = if args.all { usize::MAX } else { args.limit };
            messages::tell_of(&question, 0);
            supervised(args.limits.budget(), |budget, out| {
                show(&Study::new(question, budget)?.attractors(&args.fix, limit, budget)?, args.format, out)
            })
        }
        Command::Merge(args) => supervised(args.limits.budget(), |budget, out| files::merge(args, budget, out)),
        Command::Encode(args) => ask(&args.question, |asked, out| files::encode(args, asked, out)),
        Command::Info(args) => analyse(args, |study, _, budget| study.info(budget)),
        Command::Convert(args) => files::convert(args, &mut io::stdout()),
        Command::Example { name } => files::example(name.as_deref(), &mut io::stdout()),
        Command::Schema => print(Example::SCHEMA.as_bytes()),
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
    ask(&args.question, |asked, out| show(&analysis(asked.study, asked.options, asked.budget)?, args.format, out))
}

fn show(findings: &Findings, format: PlainFormat, out: &mut dyn Write) -> Outcome {
    match format {
        PlainFormat::Text => write!(out, "{findings}")?,
        PlainFormat::Json => writeln!(out, "{}", findings.json())?,
    }
    conclude(findings.stopped(), &findings.verifications)
}

fn show_table(findings: &Findings, format: TableFormat, out: &mut dyn Write) -> Outcome {
    match format {
        TableFormat::Text => show(findings, PlainFormat::Text, out),
        TableFormat::Json => show(findings, PlainFormat::Json, out),
        TableFormat::Csv => {
            out.write_all(findings.csv().unwrap_or_default().as_bytes())?;
            conclude(findings.stopped(), &findings.verifications)
        }
    }
}

/// Refuses an estimate for a command that has no share to give.
fn require_shares(command: &Command) -> crate::Result<()> {
    let question = match command {
        Command::Reduce(args) | Command::Explain(args) | Command::Info(args) => &args.question,
        Command::Traces(args) => &args.plain.question,
        Command::Unfold(args) => &args.plain.question,
        Command::Encode(args) => &args.question,
        _ => return Ok(()),
    };
    if question.options().asks_for_estimate() {
        refuse!(&Place::of(Argument::Estimate), "this command has no share to estimate");
    }
    Ok(())
}

/// As [`outcome`], after a line on each check.
fn conclude(stopped: Option<Stop>, verifications: &[Verification]) -> Outcome {
    for each in verifications {
        messages::note(&verification_line(each));
    }
    outcome(stopped, verifications)
}

/// A run that was asked to verify, and could not, has failed.
fn outcome(stopped: Option<Stop>, verifications: &[Verification]) -> Outcome {
    anyhow::ensure!(verifications.iter().all(Verification::checked_anything), "the answer could not be verified");
    Ok(stopped)
}

/// The constraints of the files at `paths`, if there are any.
fn further_constraints(paths: &[PathBuf], study: &Study) -> crate::Result<Option<Question>> {
    let mut asked = study.question().only(&[]);
    for path in paths {
        asked = asked.read_measurements(path, &TableOptions::for_predictions())?;
    }
    messages::tell_of(&asked, asked.model().warnings().len());
    Ok(Some(asked).filter(|_| !paths.is_empty()))
}

fn intervene(args: &InterveneArgs, Asked { study, options, budget }: Asked<'_>, out: &mut dyn Write) -> Outcome {
    let limit = if args.all { usize::MAX } else { args.limit };
    let how = &Intervene { ask: further_constraints(&args.ask, study)?, limit, ..args.aim.how(&args.means) };
    let findings = match &args.why {
        Some(_) if args.format == TableFormat::Csv => {
            return Err(Error::from(Diagnostic::new(
                &Place::of(Argument::Why),
                "this is no table; choose text or json",
            ))
            .into());
        }
        Some(levels) => study.why_not(how, levels, options, budget)?.1,
        None => study.intervene(how, options, budget)?,
    };
    show_table(&findings, args.format, out)
}

fn traces(args: &TracesArgs, asked: Asked<'_>, out: &mut dyn Write) -> Outcome {
    let reducing = if args.reduce_once { Reducing::AtStart } else { Reducing::OnTheWay };
    let mut page = TracePage::new(asked.study, args.plain.format == PlainFormat::Json, out);
    let analysis = asked.study.analyse(asked.options, asked.budget);
    let end = analysis.stream_traces(if args.all { usize::MAX } else { args.limit }, reducing, &mut page)?;
    page.end(&end)?;
    conclude(end.stopped, &analysis.verifications())
}

/// Reads the question, and runs a command on it.
fn ask(args: &QuestionArgs, command: impl FnOnce(Asked<'_>, &mut dyn Write) -> Outcome) -> Outcome {
    args.check_bound()?;
    ask_with_free_bound(args, command)
}

/// As [`ask`], for a command that has a use for `--bound` with no goal.
fn ask_with_free_bound(args: &QuestionArgs, command: impl FnOnce(Asked<'_>, &mut dyn Write) -> Outcome) -> Outcome {
    let budget = args.limits.budget();
    let options = args.options();
    options.check()?;
    budget.tell_notes_to(|note| messages::note(&format!("note: {note}")));
    let own_args = args.clone();
    let own_budget = budget.clone();
    let read = move || tracing::info_span!("reading").in_scope(|| own_args.study(&own_budget));
    // Small files are read within any grace, and a thread of their own would add a twentieth to a quick count.
    let is_small = |path: &PathBuf| path.metadata().is_ok_and(|file| file.is_file() && file.len() < SMALL_FILE_BYTES);
    let study =
        if args.files().all(is_small) { read() } else { stack::unless_stopped(&budget, options.tuning.grace, read) }?;
    supervised(budget, |budget, out| command(Asked { study: &study, options: &options, budget }, out))
}

/// Runs a command with progress shown, and with Ctrl-C and other signals ending its budget.
fn supervised(budget: Budget, command: impl FnOnce(&Budget, &mut dyn Write) -> Outcome) -> Outcome {
    let _watch = interrupt::Watch::start(&budget);
    let mut out = io::BufWriter::with_capacity(1 << 16, Spinner::start(&budget));
    let ended = command(&budget, &mut out);
    // A reader that has gone away must not hide that the answer is partial, or that the command failed.
    let flushed = out.flush();
    if matches!(ended, Ok(None)) { flushed.map(|()| None).map_err(Into::into) } else { ended }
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
