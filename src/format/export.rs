//! Solutions as complete models, in a folder.

use std::path::{Path, PathBuf};

use num_bigint::BigUint;

use super::ModelFormat;
use super::output::unwritable;
use crate::base::{Argument, Diagnostic, Error, Place, Result, refuse};
use crate::model::Rule;
use crate::question::Model;

/// An export stops here, since more files than this are surely a mistake.
const MAX_EXPORTED: usize = 100_000;

/// Writes models as `solution-1.sbml` and so on. No name from a model is used in a path.
#[derive(Debug)]
pub struct Exporter {
    format: ModelFormat,
    folder: PathBuf,
    written: usize,
}

impl Exporter {
    /// Refuses, before any solving, if `format` cannot hold the solutions of `model` or the folder has earlier ones.
    pub fn new(model: &Model, format: ModelFormat, folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        // Writing the model with empty rules shows whether the format can hold it.
        model.completed(model.unknowns().map(|_| Rule::new(Vec::new()))).write(format)?;
        let is_ours = |name: &str| name.starts_with("solution-") && name.ends_with(&format!(".{}", format.extension()));
        if folder.read_dir().into_iter().flatten().flatten().any(|entry| is_ours(&entry.file_name().to_string_lossy()))
        {
            let place = Place::named(folder.display().to_string());
            let taken = Diagnostic::new(&place, "this folder already holds exported solutions");
            return Err(taken.help("remove them, or name another folder, so that two answers are not mixed").into());
        }
        std::fs::create_dir_all(folder).map_err(|error| unwritable(folder, &error))?;
        Ok(Self { format, folder: folder.to_owned(), written: 0 })
    }

    /// Refuses a number of files at which an export would stop, so that this is known before any is written.
    pub fn check_amount(files: &BigUint) -> Result<()> {
        if *files > MAX_EXPORTED.into() {
            refuse!(
                &Place::of(Argument::Export),
                "this would write more than the limit of {MAX_EXPORTED} files; list or sample fewer"
            );
        }
        Ok(())
    }

    /// Writes the next file. Warnings on what the format could not keep are returned for the first file alone.
    pub fn write(&mut self, solution: &Model) -> Result<Vec<Diagnostic>> {
        if self.written == MAX_EXPORTED {
            return Err(Error::Output(format!(
                "stopped after exporting {MAX_EXPORTED} solutions; list or sample fewer"
            )));
        }
        let written = solution.write(self.format)?;
        self.written += 1;
        let name = format!("solution-{}.{}", self.written, self.format.extension());
        written.save(self.folder.join(name))?;
        Ok(if self.written == 1 { written.warnings } else { Vec::new() })
    }
}
