//! The files of `models/`, so that an installed program has something to run.

use crate::base::{Argument, Diagnostic, Place, Result};
use crate::question::Model;

/// A bundled model, or constraints for one.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Example {
    /// What `synth example` calls it.
    pub name: &'static str,
    /// What it is, in a line.
    pub summary: &'static str,
    /// The JSON file.
    pub text: &'static str,
}

macro_rules! examples {
    ($($name:literal: $summary:literal,)*) => {
        &[$(Example { name: $name, summary: $summary, text: include_str!(concat!("../../models/", $name, ".json")) }),*]
    };
}

impl Example {
    /// The JSON Schema of models and constraints.
    pub const SCHEMA: &str = include_str!("../../schema/synth.schema.json");

    /// The models, then the constraints.
    pub const ALL: &[Self] = examples! {
        "lambda": "lambda phage; try --goal cI=2",
        "cortex": "cortical development; try --goal Pax6=1",
        "myeloid": "myeloid differentiation; try --goal EKLF=1",
        "example": "the example of the paper on the reduction; try --goal a=1",
        "lambda-observations": "constraints for lambda: lysis and lysogeny",
        "lambda-doubtful": "constraints for lambda that conflict with those",
        "lambda-knock-outs": "constraints for lambda, to predict",
        "myeloid-knock-outs": "constraints for myeloid, to predict",
    };

    /// The example called `name`.
    pub fn named(name: &str) -> Result<Self> {
        let unknown = || {
            let unknown = Diagnostic::new(&Place::of(Argument::Example), format!("there is no example `{name}`"));
            unknown.suggest(name, Self::ALL.iter().map(|each| each.name)).into()
        };
        Self::ALL.iter().copied().find(|each| each.name == name).ok_or_else(unknown)
    }
}

impl Model {
    /// A bundled model: `lambda`, `myeloid`, `cortex` or `example`.
    pub fn example(name: &str) -> Result<Self> {
        Self::from_json(name, Example::named(name)?.text)
    }
}
