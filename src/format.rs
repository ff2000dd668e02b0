//! Files, to and from the model. Each format has a module of its own.

mod dimacs;
mod json;
mod text;

use std::path::Path;

use crate::error::Result;
use crate::model::{Model, Question};
use crate::place::Place;

impl Model {
    /// Reads a model file; the path `-` is standard input.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        json::read_model(&text::read(path.as_ref())?)
    }

    /// Reads a model from JSON text. Messages call the text `name`.
    pub fn from_json(name: &str, text: &str) -> Result<Self> {
        json::read_model(&Place::new(name, text))
    }
}

impl Question {
    /// Adds the constraints of a file.
    pub fn read_constraints(mut self, path: impl AsRef<Path>) -> Result<Self> {
        self.constraints.extend(json::read_constraints(&self.model, &text::read(path.as_ref())?)?);
        Ok(self)
    }

    /// Adds a file of DIMACS clauses over the parameter variables, which `synth encode` names.
    pub fn read_clauses(mut self, path: impl AsRef<Path>) -> Result<Self> {
        self.constraints.push(dimacs::read_clauses(&self.model, &text::read(path.as_ref())?)?);
        Ok(self)
    }

    /// Adds the constraints of the JSON text `{"constraints": [...]}`. Messages call the text `name`.
    pub fn constraints_from_json(mut self, name: &str, text: &str) -> Result<Self> {
        self.constraints.extend(json::read_constraints(&self.model, &Place::new(name, text))?);
        Ok(self)
    }
}
