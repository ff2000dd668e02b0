//! Files, to and from the model. Each format has a module of its own.

mod aeon;
mod archive;
mod bnet;
mod detect;
mod dimacs;
mod dot;
mod edges;
mod expression;
mod ginml;
mod json;
mod measurements;
mod prn;
mod sbml;
mod sif;
#[cfg(test)]
mod tests;
mod text;
mod writing;
mod xml;

use std::path::Path;

pub(crate) use self::json::constraint_json;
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

impl Model {
    /// Reads a model file of any format, which is told by its content; the path `-` is standard input.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_bytes(&text::name(path.as_ref()), &text::read_bytes(path.as_ref())?)
    }

    /// As [`Self::read`], for the content of a file called `name`.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        stack::deep(|| detect::read_model(name, bytes))
    }

    /// Reads a model from JSON text. Messages call the text `name`.
    pub fn from_json(name: &str, text: &str) -> Result<Self> {
        json::read_model(&Place::new(name, text))
    }

    /// The model in `format`, or why that cannot hold it.
    pub fn write(&self, format: ModelFormat) -> Result<Written> {
        let mut losses = Losses::new(self, format);
        let text = match format {
            ModelFormat::Json => json::write(self),
            ModelFormat::Sbml => sbml::write(self, &mut losses)?,
            ModelFormat::Bnet => bnet::write(self, &mut losses)?,
            ModelFormat::Aeon => aeon::write(self, &mut losses)?,
            ModelFormat::Dot => dot::write(self)?,
        };
        Ok(Written { text, warnings: losses.warnings })
    }
}

impl Question {
    /// Adds the constraints of a file: JSON, or measurements as CSV, TSV or a workbook.
    pub fn read_constraints(self, path: impl AsRef<Path>) -> Result<Self> {
        self.constraints_from_bytes(&text::name(path.as_ref()), &text::read_bytes(path.as_ref())?)
    }

    /// As [`Self::read_constraints`], for the content of a file called `name`.
    pub fn constraints_from_bytes(mut self, name: &str, bytes: &[u8]) -> Result<Self> {
        self.constraints.extend(detect::read_constraints(&self.model, name, bytes, &mut self.warnings)?);
        Ok(self)
    }

    /// Adds a file of DIMACS clauses over the parameter variables, which `synth encode` names.
    pub fn read_clauses(mut self, path: impl AsRef<Path>) -> Result<Self> {
        let file = text::decode(&text::name(path.as_ref()), &text::read_bytes(path.as_ref())?)?;
        self.constraints.push(dimacs::read_clauses(&self.model, &file)?);
        Ok(self)
    }
}
