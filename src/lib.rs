//! Parameter synthesis for logical regulatory networks.
//!
//! A [`Model`] says which components influence which. A [`Question`] adds a goal and experiments, and
//! its [`Answer`] holds every parametrisation that agrees with them.
//!
//! ```
//! use prn_synth::{Budget, Model, Options, Question};
//!
//! let question = Question::new(Model::example("lambda")?).goal("cI=2", Some(20))?;
//! let budget = Budget::unlimited();
//! let answer = question.solve(&Options::default(), &budget)?;
//! assert_eq!(answer.solutions().count(&budget)?, 44_676u32.into());
//!
//! for solution in answer.sample(1, &budget)?.take(3) {
//!     assert_eq!(solution?.trace().and_then(|steps| steps.last().copied()), Some(("cI", 2)));
//! }
//! # Ok::<(), prn_synth::Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | read, change or write a model | [`Model`] |
//! | make a study of expression data | [`Expression`] |
//! | summarise, explain, fit, predict, suggest or report | [`Analysis`] for values, [`Findings`] for their text |
//! | keep solutions, and add to them later | [`Answer::save`], [`Study::and`] |
//! | split the work between machines | [`Study::shard`], [`Answer::merge`] |
//! | limit the time and memory, or interrupt | [`Budget`] |
//!
//! The cargo feature `asp` adds the clingo engine, and needs cmake. The feature `clingo` does so with an installed
//! clingo, whose library is in the folder `CLINGO_LIBRARY_PATH`.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod analysis;
mod base;
mod check;
mod cli;
mod engine;
mod format;
mod logic;
mod model;
mod preparation;
mod present;
mod question;
mod reduction;
mod rules;
mod semantics;
mod sets;
mod space;
mod study;
#[cfg(test)]
mod testing;

/// Runs the examples of the Rust guide as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/reference/rust.md")]
struct Guide;

pub use num_bigint::BigUint;

pub use self::analysis::{
    Analysis, Attractor, Attractors, Best, BrokenSet, ByName, CommonRule, ComponentInfo, ComponentKind, Contents,
    Count, Design, Effect, Event, Explanation, Fit, Funnel, FunnelRow, HeldOut, Holds, InfluenceRole, Info, Intervene,
    Intervention, Interventions, Mark, MinimalTrace, NamedStep, Outcome, Overruled, Portion, Prediction, Predictions,
    Reduction, Remedy, Screen, ScreenRow, SharedReading, Shuffled, SolutionShare, Suggestion, Suggestions, Summary,
    Traces, Unfold, Unfolding, Validate, Validation, WhyNot, WorksIn,
};
pub use self::base::{Argument, Budget, Diagnostic, Error, Result, Stop, Vocabulary};
pub use self::cli::run_command_line;
pub use self::engine::{Effort, Engine, Options, Weights};
pub use self::format::{Example, Exporter, Expression, InputFormat, ModelFormat, ModelOptions, TableOptions, Written};
pub use self::logic::Solver;
pub use self::model::{Edge, Level};
pub use self::preparation::{GeneCall, Group, Prepare, Prepared, Scale, Shape};
pub use self::present::{Findings, Report};
pub use self::question::{ConstraintId, Model, Question, Weight};
pub use self::reduction::{Limits, Stages, Tally};
pub use self::sets::Solutions;
pub use self::space::{Estimate, Proportion, Shard, Solution, Verification};
pub use self::study::{Answer, Encoding, Selection, SolutionIter, Study};
