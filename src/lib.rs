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
//! | summarise, explain, fit, predict, suggest or report | [`Study`], [`Findings`] |
//! | keep solutions, and add to them later | [`Answer::save`], [`Study::and`] |
//! | split the work between machines | [`Study::shard`], [`Answer::merge`] |
//! | limit the time and memory, or interrupt | [`Budget`] |
//!
//! The cargo feature `asp` adds the clingo engine, and needs cmake.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod analysis;
mod bdd;
mod budget;
mod cli;
mod engine;
mod error;
mod findings;
mod format;
mod model;
mod options;
mod place;
mod reduction;
mod report;
mod saved;
mod semantics;
mod solutions;
mod stack;
mod synthesis;
#[cfg(test)]
mod testing;
mod wording;

pub use num_bigint::BigUint;

pub use self::analysis::Design;
pub use self::budget::Budget;
pub use self::cli::run_command_line;
pub use self::error::{Diagnostic, Error, Result, Stop};
pub use self::findings::Findings;
pub use self::format::{Example, Exporter, ModelFormat, Written};
pub use self::model::{Edge, Level, Model, Question};
pub use self::options::{Engine, Options, Solver};
pub use self::reduction::Stages;
pub use self::report::Report;
pub use self::solutions::Solutions;
pub use self::synthesis::{Answer, Encoding, Shard, Solution, SolutionIter, Study};
