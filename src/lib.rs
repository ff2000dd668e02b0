//! Parameter synthesis for logical regulatory networks.
//!
//! A [`Model`] says which components influence which. A [`Question`] adds a goal and experiments, and
//! its [`Answer`] holds every parametrisation that agrees with them.
//!
//! ```
//! use prn_synth::{Budget, Model, Options, Question};
//!
//! let question = Question::new(Model::read("models/lambda.json")?).goal("cI=2", Some(20))?;
//! let answer = question.solve(&Options::default(), &Budget::unlimited())?;
//! assert_eq!(answer.solutions().count()?, 44_676u32.into());
//!
//! for solution in answer.sample(1)?.take(3) {
//!     assert_eq!(solution?.trace().and_then(|steps| steps.last().copied()), Some(("cI", 2)));
//! }
//! # Ok::<(), prn_synth::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod analysis;
mod bdd;
mod budget;
mod cli;
mod engine;
mod error;
mod format;
mod model;
mod options;
mod place;
mod reduction;
mod report;
mod semantics;
mod solutions;
mod stack;
mod synthesis;
#[cfg(test)]
mod testing;
mod wording;

pub use num_bigint::BigUint;

pub use self::budget::Budget;
pub use self::cli::run_command_line;
pub use self::error::{Diagnostic, Error, Result, Stop};
pub use self::format::{ModelFormat, Written};
pub use self::model::{Level, Model, Question};
pub use self::options::{Engine, Options, Solver};
pub use self::reduction::Stages;
pub use self::solutions::Solutions;
pub use self::synthesis::{Answer, Solution, SolutionIter};
