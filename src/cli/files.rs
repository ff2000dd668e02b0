//! The commands whose result is a file.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::Value;

use super::args::{Command, ConvertArgs, EncodeArgs, MergeArgs, PlainFormat, ReportArgs, ScreenArgs, UnfoldArgs};
use super::{Asked, Outcome, conclude, further_constraints, messages, show, show_table, solve};
use crate::analysis::{Contents, Counted, Validate};
use crate::base::{Budget, Place, Result, refuse};
use crate::engine::{Engine, Options};
use crate::format::{Example, ModelFormat, check_writable, write_file};
use crate::present::{is_svg, require_svg};
use crate::study::{Answer, Encoding, check_target};

/// Refuses a command whose output is one of the files that it reads.
pub(super) fn protect_inputs(command: &Command) -> Result<()> {
    let (output, inputs) = match command {
        Command::Convert(args) => (args.output.as_ref(), args.model.file().collect_vec()),
        Command::Encode(args) => (args.output.as_ref(), args.question.files().collect()),
        Command::Report(args) => (Some(&args.output), args.question.files().chain(&args.ask).collect()),
        Command::Screen(args) => (args.output.as_ref(), args.question.files().collect()),
        Command::Unfold(args) => (args.output.as_ref(), args.plain.question.files().collect()),
        Command::Fit(args) => (args.overruled.as_ref(), args.solve.question.files().collect()),
        Command::Merge(args) => (args.output.as_ref(), args.shards.iter().collect()),
        Command::Prepare(args) => {
            let (outputs, inputs) = args.files();
            return outputs.iter().try_for_each(|output| require_other_file(output, &inputs.iter().collect_vec()));
        }
        _ => return Ok(()),
    };
    output.map_or(Ok(()), |output| require_other_file(output, &inputs))
}

fn require_other_file(output: &Path, inputs: &[&PathBuf]) -> Result<()> {
    let Some(target) = output.canonicalize().ok().filter(|path| path.is_file()) else {
        return Ok(());
    };
    if let Some(input) = inputs.iter().find(|input| input.canonicalize().is_ok_and(|input| input == target)) {
        refuse!(
            &Place::named(input.display().to_string()),
            "this file is read, and the output would replace it; name another"
        );
    }
    Ok(())
}

pub(super) fn convert(args: &ConvertArgs, out: &mut dyn Write) -> Outcome {
    let path = file(args.output.as_deref());
    let format = args.format.map_or_else(|| path.map_or(Ok(ModelFormat::Json), ModelFormat::of_path), Ok)?;
    let mut model = args.model.model()?;
    if let Some(start) = &args.start {
        model = model.starting_from(start)?;
    }
    messages::warn(model.warnings());
    let written = model.write(format)?;
    messages::warn(&written.warnings);
    match path {
        None if written.configuration.is_none() => out.write_all(written.text.as_bytes())?,
        path => written.save(path.unwrap_or(Path::new("standard output")))?,
    }
    Ok(None)
}

pub(super) fn encode(args: &EncodeArgs, asked: Asked<'_>, out: &mut dyn Write) -> Outcome {
    let implied = match args.output.as_ref().and_then(|path| path.extension()?.to_str()) {
        Some("lp") => Encoding::Lp,
        None if asked.options.engine == Engine::Asp => Encoding::Lp,
        _ => Encoding::Dimacs,
    };
    file(args.output.as_deref()).map(check_writable).transpose()?;
    let text = asked.study.encode(args.format.unwrap_or(implied), asked.options, asked.budget)?;
    deliver(&text, file(args.output.as_deref()), out)
}

pub(super) fn report(args: &ReportArgs, arguments: &[OsString], asked: Asked<'_>) -> Outcome {
    let has_other_use = args.screen || args.aim.is_given();
    let suggest = if args.suggest || args.choice.is_given() || args.design.is_given() && !has_other_use {
        Some(args.choice.design(&args.design, &args.question)?)
    } else {
        args.question.check_bound().map(|()| None)?
    };
    let contents = Contents {
        validate: args.validate.then(Validate::default),
        predict: further_constraints(&args.ask, asked.study)?,
        screen: args.screen.then(|| args.design.design()),
        intervene: args.aim.is_given().then(|| args.aim.how(&args.design.means)),
        suggest,
    };
    let quoted = |word: &OsString| match word.to_string_lossy() {
        word if word.chars().all(|c| c.is_alphanumeric() || "-_./=,".contains(c)) => word.into_owned(),
        word => format!("'{}'", word.replace('\'', r"'\''")),
    };
    let command = format!("synth {}", arguments.iter().skip(1).map(quoted).join(" "));
    check_writable(&args.output)?;
    let report = asked.study.report_with(&contents, &command, asked.options, asked.budget)?;
    report.save(&args.output)?;
    conclude(report.stopped, &report.verifications)
}

pub(super) fn screen(args: &ScreenArgs, asked: Asked<'_>, out: &mut dyn Write) -> Outcome {
    args.output.iter().try_for_each(|path| require_svg(path).and_then(|()| check_writable(path)))?;
    let (screen, findings) = asked.study.screen(&args.design.design(), asked.options, asked.budget)?;
    args.output.iter().try_for_each(|path| screen.save(asked.study, path))?;
    show_table(&findings, args.format, out)
}

pub(super) fn unfold(args: &UnfoldArgs, asked: Asked<'_>, out: &mut dyn Write) -> Outcome {
    args.output.iter().try_for_each(|path| is_svg(path).and_then(|_| check_writable(path)))?;
    let (unfolding, findings) = asked.study.unfold(&args.how(), asked.options, asked.budget)?;
    args.output.iter().try_for_each(|path| unfolding.save(path))?;
    show(&findings, args.plain.format, out)
}

pub(super) fn merge(args: &MergeArgs, budget: &Budget, out: &mut dyn Write) -> Outcome {
    args.output.as_deref().map(check_target).transpose()?;
    let shards: Vec<_> = args.shards.iter().map(|path| Answer::read(path, budget)).try_collect()?;
    let merged = Answer::merge(&shards, budget)?;
    for (path, _) in args.shards.iter().zip(&shards).filter(|(_, shard)| shard.stopped().is_some()) {
        messages::note(&format!("warning: {0} is partial; `synth {0} --save {0}` finishes it", path.display()));
    }
    args.output.iter().try_for_each(|path| merged.save(path))?;
    if args.count {
        let counted =
            Counted { count: merged.solutions().count(budget)?, stopped: merged.stopped(), verifications: Vec::new() };
        return solve::write_count(&counted, out);
    }
    let funnel = merged.funnel(&Options::default(), budget)?;
    match args.format {
        PlainFormat::Text => write!(out, "{funnel}")?,
        PlainFormat::Json => {
            let mut object: Value = serde_json::from_str(funnel.json())?;
            object["partial"] = merged.stopped().is_some().into();
            writeln!(out, "{object}")?
        }
    }
    Ok(merged.stopped())
}

pub(super) fn example(name: Option<&str>, out: &mut dyn Write) -> Outcome {
    match name {
        Some(name) => out.write_all(Example::named(name)?.text.as_bytes())?,
        None => {
            Example::ALL.iter().try_for_each(|each| writeln!(out, "{:21}{}", each.name, each.summary))?;
            writeln!(out, "\n`synth example lambda > lambda.json` writes one.")?;
        }
    }
    Ok(None)
}

/// `None` for standard output.
fn file(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| *path != Path::new("-"))
}

fn deliver(text: &str, path: Option<&Path>, out: &mut dyn Write) -> Outcome {
    match path {
        Some(path) => write_file(path, text.as_bytes())?,
        None => out.write_all(text.as_bytes())?,
    }
    Ok(None)
}
