//! `synth convert` and `--export`: models into files.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::ValueEnum;

use super::args::ConvertArgs;
use super::output::write_file;
use super::{Outcome, messages};
use crate::place::Place;
use crate::{Diagnostic, Error, Model, ModelFormat, Solution};

/// More files than anyone means to write.
const MAX_EXPORTED: usize = 100_000;

pub(super) fn run(args: &ConvertArgs, out: &mut dyn Write) -> Outcome {
    let by_name = |path: &Path| {
        let format =
            path.extension().and_then(|extension| ModelFormat::from_str(&extension.to_string_lossy(), true).ok());
        let unknown =
            Diagnostic::new(&Place::named(path.display().to_string()), "this name does not tell which format to write");
        format.ok_or(Error::Input(unknown.help("end it in .json, .sbml, .bnet, .aeon or .dot, or give --format")))
    };
    let path = args.output.as_deref().filter(|path| *path != Path::new("-"));
    let format = args.format.map_or_else(|| path.map_or(Ok(ModelFormat::Json), by_name), Ok)?;
    let model = args.model.read()?;
    model.warnings().iter().for_each(messages::warn);
    let written = model.write(format)?;
    written.warnings.iter().for_each(messages::warn);
    match path {
        Some(path) => write_file(path, written.text.as_bytes())?,
        None => out.write_all(written.text.as_bytes())?,
    }
    Ok(None)
}

/// Writes solutions as `solution-1.sbml` and so on. No name from the model is part of a path.
pub(super) struct Exporter {
    format: ModelFormat,
    folder: PathBuf,
    written: usize,
}

impl Exporter {
    /// Refuses before any solving if the format cannot hold the solutions, or the folder has earlier ones.
    pub fn new(format: ModelFormat, folder: &Path, model: &Model) -> anyhow::Result<Self> {
        model.completed(&vec![0; model.parameter_count()]).write(format)?;
        let this = Self { format, folder: folder.to_owned(), written: 0 };
        let is_ours = |name: &str| name.starts_with("solution-") && name.ends_with(&format!(".{}", format.extension()));
        if folder.read_dir().into_iter().flatten().flatten().any(|entry| is_ours(&entry.file_name().to_string_lossy()))
        {
            let taken = Diagnostic::new(
                &Place::named(folder.display().to_string()),
                "this folder already holds exported solutions",
            );
            return Err(Error::Input(
                taken.help("remove them, or name another folder, so that two answers are not mixed"),
            )
            .into());
        }
        std::fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
        Ok(this)
    }

    pub fn write(&mut self, solution: &Solution) -> anyhow::Result<()> {
        anyhow::ensure!(
            self.written < MAX_EXPORTED,
            "stopped after exporting {MAX_EXPORTED} solutions; use --limit or --sample"
        );
        let written = solution.model().write(self.format)?;
        self.written += 1;
        if self.written == 1 {
            written.warnings.iter().for_each(messages::warn);
        }
        write_file(
            &self.folder.join(format!("solution-{}.{}", self.written, self.format.extension())),
            written.text.as_bytes(),
        )
    }
}
