//! The formats of other tools' models, a file for each, and the choice between them and our own.

mod aeon;
mod arithmetic;
mod bma;
mod bnet;
mod booleannet;
mod detect;
pub(super) mod dot;
mod edge_list;
mod edges;
mod expression;
mod foreign;
mod ginml;
mod interactions;
mod maboss;
mod prn;
mod sbml;
mod sif;
mod sketchbook;
mod spelling;
mod writing;

use std::path::Path;

pub(super) use self::detect::read_model;
use self::writing::Losses;
use super::{json, write_file};
use crate::base::{Argument, Diagnostic, Place, Result, message, refuse, stack};
use crate::question::Model;

/// A format in which a model can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputFormat {
    /// The project's own
    Json,
    /// SBML-qual
    Sbml,
    /// GINsim's, plain or zipped
    Ginml,
    /// BoolNet
    Bnet,
    /// AEON
    Aeon,
    /// The simple interaction format
    Sif,
    /// Pawn
    Prn,
    /// A table with a row for each influence
    Edges,
    /// BooleanNet
    BooleanNet,
    /// BioModelAnalyzer
    Bma,
    /// Biodivine Sketchbook
    Sketchbook,
}

/// How a model file is to be read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ModelOptions {
    /// The format, where the file is not to tell it.
    pub format: Option<InputFormat>,
    /// The names of initial states in a GINsim file: one for its inputs, one for its other components, or both.
    pub initial_states: Vec<String>,
}

/// A format in which a model can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelFormat {
    /// The project's own, which keeps everything
    Json,
    /// SBML-qual
    Sbml,
    /// BoolNet
    Bnet,
    /// AEON
    Aeon,
    /// Graphviz, a picture of the influences
    Dot,
    /// MaBoSS, whose `.bnd` file has a `.cfg` file beside it
    Maboss,
}

impl ModelFormat {
    /// The format that the ending of a file's name stands for.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let named = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "json" => Some(Self::Json),
            "sbml" | "xml" => Some(Self::Sbml),
            "bnet" => Some(Self::Bnet),
            "aeon" => Some(Self::Aeon),
            "bnd" => Some(Self::Maboss),
            "dot" | "gv" | "graphviz" => Some(Self::Dot),
            _ => None,
        };
        let unknown =
            Diagnostic::new(&Place::named(path.display().to_string()), "this name does not tell which format to write");
        Ok(named.ok_or(
            unknown.help(message!["end it in .json, .sbml, .bnet, .aeon, .bnd or .dot, or give ", Argument::Format]),
        )?)
    }

    /// The usual ending of a file's name.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Sbml => "sbml",
            Self::Bnet => "bnet",
            Self::Aeon => "aeon",
            Self::Dot => "dot",
            Self::Maboss => "bnd",
        }
    }
}

/// A model as text, with what the format could not keep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Written {
    /// The content of the file.
    pub text: String,
    /// For MaBoSS, the content of the `.cfg` file.
    pub configuration: Option<String>,
    /// One for each thing that was left out or changed.
    pub warnings: Vec<Diagnostic>,
}

impl Written {
    /// Writes the text to a file, and any configuration beside it. Neither is ever left half written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if let Some(configuration) = &self.configuration {
            if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("bnd")) {
                refuse!(&Place::named(path.display().to_string()), "MaBoSS takes two files; end this name in .bnd");
            }
            write_file(&path.with_extension("cfg"), configuration.as_bytes())?;
        }
        write_file(path, self.text.as_bytes())
    }
}

impl Model {
    /// The model in `format`, or why that cannot hold it.
    pub fn write(&self, format: ModelFormat) -> Result<Written> {
        let mut losses = Losses::new(self, format);
        let mut configuration = None;
        let text = stack::deep(|| match format {
            ModelFormat::Json => Ok(json::write(self)),
            ModelFormat::Sbml => sbml::write(self, &mut losses),
            ModelFormat::Bnet => bnet::write(self, &mut losses),
            ModelFormat::Aeon => aeon::write(self, &mut losses),
            ModelFormat::Dot => dot::write(self),
            ModelFormat::Maboss => maboss::write(self, &mut losses).map(|[nodes, settings]| {
                configuration = Some(settings);
                nodes
            }),
        })?;
        Ok(Written { text, configuration, warnings: losses.warnings })
    }
}
