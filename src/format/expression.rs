//! Continuous expression values of many cells. The files can be far larger than memory, so they are read as streams, and
//! only the network's genes are kept.

mod groups;
mod market;
mod matrix;
mod rows;
mod table;

use std::path::Path;

pub use self::matrix::Expression;
use crate::base::{Budget, Place, Result, refuse};
use crate::question::Model;

impl Expression {
    /// Reads a table, a workbook, or a folder in the Matrix Market format of 10x; any of their files may be gzipped.
    /// `groups` is the title of a column or a row of the table, or a file with a line for each cell.
    pub fn read(path: impl AsRef<Path>, model: &Model, groups: &str, budget: &Budget) -> Result<Self> {
        let path = path.as_ref();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        if [".h5ad", ".h5", ".loom"].iter().any(|ending| name.ends_with(ending)) {
            let advice = "open it in Python, as with `anndata.read_h5ad`, and hand that to `prn_synth.prepare`";
            refuse!(&Place::named(path.display().to_string()), "HDF5 files are not read; {advice}");
        }
        let mut expression = if path.is_dir() || name.ends_with(".mtx") || name.ends_with(".mtx.gz") {
            market::read(path, model, budget)?
        } else {
            table::read(path, model, groups, budget)?
        };
        if expression.groups.is_none() {
            expression.read_groups(groups)?;
        }
        Ok(expression)
    }
}
