//! `synth report`.

use std::ffi::OsString;

use itertools::Itertools;

use super::Outcome;
use super::args::ReportArgs;
use super::output::write_file;
use crate::report::page;
use crate::synthesis::Synthesis;

pub(super) fn run(args: &ReportArgs, arguments: &[OsString], synthesis: &Synthesis<'_>) -> Outcome {
    let design = match args.suggest || args.design.is_given() {
        true => Some(args.design.design(synthesis.model(), &args.question)?),
        false => args.question.check_bound().map(|()| None)?,
    };
    let quoted = |word: &OsString| match word.to_string_lossy() {
        word if word.chars().all(|c| c.is_alphanumeric() || "-_./=,".contains(c)) => word.into_owned(),
        word => format!("'{}'", word.replace('\'', r"'\''")),
    };
    let (html, stopped) =
        page(synthesis, design.as_ref(), &format!("synth {}", arguments.iter().skip(1).map(quoted).join(" ")))?;
    write_file(&args.output, html.as_bytes())?;
    Ok(stopped)
}
