//! Files, to and from models and questions. Each format has a module of its own.

mod archive;
mod dimacs;
mod examples;
mod export;
mod expression;
mod json;
mod measurements;
mod models;
mod output;
mod sheet;
#[cfg(test)]
mod tests;
mod text;
mod xml;

use std::path::Path;
use std::sync::Arc;

pub use self::examples::Example;
pub use self::export::Exporter;
pub use self::expression::Expression;
pub(crate) use self::json::{constraint_json, rule_json};
pub use self::measurements::TableOptions;
pub(crate) use self::measurements::{Names, folded, is_unmeasured, number};
pub(crate) use self::models::dot::dot_text;
pub use self::models::{InputFormat, ModelFormat, ModelOptions, Written};
pub(crate) use self::output::{check_writable, holds_solutions, unused_path, write_file};
pub(crate) use self::text::{SAVED_MAGIC, read_file};
pub(crate) use self::xml::escaped;
use crate::base::{Argument, Place, Result, refuse, stack};
use crate::question::{Model, Question};

impl Model {
    /// Reads a model file of any format, which is told by its content and its name; the path `-` is standard input.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &ModelOptions::default())
    }

    /// As [`Self::read`], in a format or from an initial state that `options` name.
    pub fn read_with(path: impl AsRef<Path>, options: &ModelOptions) -> Result<Self> {
        read_file(path.as_ref()).and_then(|(name, bytes)| Self::from_bytes_with(&name, &bytes, options))
    }

    /// As [`Self::read`], for the content of a file called `name`.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        Self::from_bytes_with(name, bytes, &ModelOptions::default())
    }

    /// As [`Self::read_with`], for the content of a file called `name`.
    pub fn from_bytes_with(name: &str, bytes: &[u8], options: &ModelOptions) -> Result<Self> {
        stack::deep(|| models::read_model(name, bytes, options))
    }

    /// Reads a model from JSON text. Messages call the text `name`.
    pub fn from_json(name: &str, text: &str) -> Result<Self> {
        stack::deep(|| json::read_model(&Place::new(name, text)))
    }
}

impl Question {
    /// Adds the constraints of a file: JSON, or measurements as CSV, TSV or a workbook.
    pub fn read_constraints(self, path: impl AsRef<Path>) -> Result<Self> {
        read_file(path.as_ref()).and_then(|(name, bytes)| self.constraints_from_bytes(&name, &bytes))
    }

    /// As [`Self::read_constraints`], for the content of a file called `name`.
    pub fn constraints_from_bytes(self, name: &str, bytes: &[u8]) -> Result<Self> {
        self.measurements_from_bytes(name, bytes, &TableOptions::default())
    }

    /// As [`Self::read_constraints`], with `options` for a table.
    pub fn read_measurements(self, path: impl AsRef<Path>, options: &TableOptions) -> Result<Self> {
        read_file(path.as_ref()).and_then(|(name, bytes)| self.measurements_from_bytes(&name, &bytes, options))
    }

    /// As [`Self::read_measurements`], for the content of a file called `name`.
    pub fn measurements_from_bytes(mut self, name: &str, bytes: &[u8], options: &TableOptions) -> Result<Self> {
        let constraints = stack::deep(|| match text::decode(name, bytes).ok().filter(json::could_be) {
            Some(_) if options.steady_states => {
                refuse!(
                    &Place::named(name),
                    ["steady states are read from a table; give JSON as ", Argument::Constraints]
                )
            }
            Some(file) => json::read_constraints(&mut self.model, &file),
            None => measurements::read(&self.model, name, bytes, options).map(|read| {
                self.warnings.extend(read.warnings);
                self.tables_read.push(read.understood);
                if !read.states.is_empty() {
                    Arc::make_mut(&mut Arc::make_mut(&mut self.model).network).states.extend(read.states);
                }
                read.constraints
            }),
        })?;
        for constraint in constraints {
            self.add(constraint);
        }
        Ok(self)
    }

    /// Adds a file of DIMACS clauses over the parameter variables, which `synth encode` names.
    pub fn read_clauses(mut self, path: impl AsRef<Path>) -> Result<Self> {
        let file = read_file(path.as_ref()).and_then(|(name, bytes)| text::decode(&name, &bytes))?;
        let (constraint, warning) = dimacs::read_clauses(&self.model, &file)?;
        self.add(constraint);
        self.warnings.extend(warning);
        Ok(self)
    }
}
