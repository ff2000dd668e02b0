//! Files, to and from the model. Each format has a module of its own.

mod aeon;
mod archive;
mod bnet;
mod detect;
mod dimacs;
mod dot;
mod edges;
mod examples;
mod export;
mod expression;
mod ginml;
mod json;
mod measurements;
mod output;
mod prn;
mod sbml;
mod sif;
#[cfg(test)]
mod tests;
mod text;
mod writing;
mod xml;

use std::path::Path;

pub use self::examples::Example;
pub use self::export::Exporter;
pub(crate) use self::json::constraint_json;
pub(crate) use self::output::{check_writable, holds_solutions, write_file};
pub(crate) use self::text::{SAVED_MAGIC, read_file};
use self::writing::Losses;
pub(crate) use self::xml::escaped;
use crate::error::{Diagnostic, Result};
use crate::model::{Model, Question};
use crate::place::Place;
use crate::stack;

/// The JSON Schema of models and of constraints files.
pub(crate) const SCHEMA: &str = include_str!("../schema/synth.schema.json");

/// A format in which a model can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum ModelFormat {
    /// The project's own, which keeps everything
    Json,
    /// SBML-qual
    #[value(alias = "xml")]
    Sbml,
    /// BoolNet
    Bnet,
    /// AEON
    Aeon,
    /// Graphviz, a picture of the influences
    #[value(alias = "gv", alias = "graphviz")]
    Dot,
}

impl ModelFormat {
    /// The format that the ending of a file's name stands for.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let named = path.extension().and_then(|ending| clap::ValueEnum::from_str(&ending.to_string_lossy(), true).ok());
        let unknown =
            Diagnostic::new(&Place::named(path.display().to_string()), "this name does not tell which format to write");
        Ok(named.ok_or(unknown.help("end it in .json, .sbml, .bnet, .aeon or .dot, or give --format"))?)
    }

    /// The usual ending of a file's name.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Sbml => "sbml",
            Self::Bnet => "bnet",
            Self::Aeon => "aeon",
            Self::Dot => "dot",
        }
    }
}

/// A model as text, with what the format could not keep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Written {
    /// The content of the file.
    pub text: String,
    /// One for each thing that was left out or changed.
    pub warnings: Vec<Diagnostic>,
}

impl Written {
    /// Writes the text to a file, which is never left half written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_file(path.as_ref(), self.text.as_bytes())
    }
}

impl Model {
    /// Reads a model file of any format, which is told by its content; the path `-` is standard input.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        read_file(path.as_ref()).and_then(|(name, bytes)| Self::from_bytes(&name, &bytes))
    }

    /// As [`Self::read`], for the content of a file called `name`.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        stack::deep(|| detect::read_model(name, bytes))
    }

    /// Reads a model from JSON text. Messages call the text `name`.
    pub fn from_json(name: &str, text: &str) -> Result<Self> {
        stack::deep(|| json::read_model(&Place::new(name, text)))
    }

    /// The model in `format`, or why that cannot hold it.
    pub fn write(&self, format: ModelFormat) -> Result<Written> {
        let mut losses = Losses::new(self, format);
        let text = stack::deep(|| match format {
            ModelFormat::Json => Ok(json::write(self)),
            ModelFormat::Sbml => sbml::write(self, &mut losses),
            ModelFormat::Bnet => bnet::write(self, &mut losses),
            ModelFormat::Aeon => aeon::write(self, &mut losses),
            ModelFormat::Dot => dot::write(self),
        })?;
        Ok(Written { text, warnings: losses.warnings })
    }
}

impl Question {
    /// Adds the constraints of a file: JSON, or measurements as CSV, TSV or a workbook.
    pub fn read_constraints(self, path: impl AsRef<Path>) -> Result<Self> {
        read_file(path.as_ref()).and_then(|(name, bytes)| self.constraints_from_bytes(&name, &bytes))
    }

    /// As [`Self::read_constraints`], for the content of a file called `name`.
    pub fn constraints_from_bytes(mut self, name: &str, bytes: &[u8]) -> Result<Self> {
        let read = stack::deep(|| detect::read_constraints(&self.model, name, bytes, &mut self.warnings))?;
        self.constraints.extend(read);
        Ok(self)
    }

    /// Adds a file of DIMACS clauses over the parameter variables, which `synth encode` names.
    pub fn read_clauses(mut self, path: impl AsRef<Path>) -> Result<Self> {
        let file = read_file(path.as_ref()).and_then(|(name, bytes)| text::decode(&name, &bytes))?;
        self.constraints.push(dimacs::read_clauses(&self.model, &file)?);
        Ok(self)
    }
}
