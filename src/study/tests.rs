mod engines;
mod planning;
mod proofs;
mod resuming;
mod studies;
mod verifying;

use super::{Answer, Progress, Study};
use crate::base::{Budget, Result};
use crate::engine::{Options, TraceEngine};
use crate::space::Synthesis;

/// The answer when `engine` does every search. Unlike [`Study::solve`], it adds nothing to a partial one.
fn solve_with(study: &Study, options: &Options, engine: &dyn TraceEngine) -> Result<Answer> {
    let budget = Budget::unlimited();
    let synthesis =
        Synthesis { engine: Some(engine), ..Synthesis::new(&study.question, progress(study), options, &budget) };
    let (progress, stopped) = synthesis.solve()?;
    Ok(Answer {
        verifications: synthesis.verifications.take(),
        ..Answer::new(study.question.clone(), progress, stopped)
    })
}

fn progress(study: &Study) -> &Progress {
    study.progress(&Budget::unlimited()).unwrap()
}
