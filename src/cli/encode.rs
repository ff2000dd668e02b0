//! `synth encode`.

use std::io::Write;

use super::Outcome;
use super::args::EncodeArgs;
use super::output::write_file;
use crate::Engine;
use crate::synthesis::{Encoding, Synthesis};

pub(super) fn run(args: &EncodeArgs, synthesis: &Synthesis<'_>, out: &mut dyn Write) -> Outcome {
    let implied = match args.output.as_ref().and_then(|path| path.extension()?.to_str()) {
        Some("lp") => Encoding::Lp,
        None if synthesis.options.engine == Engine::Asp => Encoding::Lp,
        _ => Encoding::Dimacs,
    };
    let text = synthesis.encode(args.format.unwrap_or(implied))?;
    match &args.output {
        Some(path) => write_file(path, text.as_bytes())?,
        None => out.write_all(text.as_bytes())?,
    }
    Ok(None)
}
