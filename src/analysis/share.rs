//! The share of the admissible parametrisations that are solutions, which every question has.

use serde::Serialize;

use super::Analysis;
use crate::base::{Error, Result, Stop, stack};
use crate::space::{Estimate, Proportion, Size, SolutionSpace};
use crate::study::{Answer, Need, PlannedSpace};

/// The share of the admissible parametrisations that are solutions.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct SolutionShare {
    /// `None` if nothing is admissible, or if neither a count nor an estimate was made.
    #[serde(flatten, serialize_with = "super::values::or_nulls")]
    pub proportion: Option<Proportion>,
    /// How it was estimated, if it was.
    pub estimate: Option<Estimate>,
    /// Whether there is a solution, if that is known.
    #[serde(skip)]
    pub has_solutions: Option<bool>,
    /// What ended the work early, if anything did.
    #[serde(skip)]
    pub stopped: Option<Stop>,
}

impl Analysis<'_> {
    /// The share is exact where the rules that matter can be counted, and otherwise estimated.
    pub fn share(&self) -> Result<SolutionShare> {
        stack::deep(|| {
            self.with_space(self.study, Need::Funnel, |space| {
                let answer = space.answer()?;
                SolutionShare::of(space, answer.as_ref())
            })
        })
    }
}

impl SolutionShare {
    /// `answer` is that of `space`.
    pub(super) fn of(space: &mut PlannedSpace<'_>, answer: Option<&Answer>) -> Result<Self> {
        let budget = &space.budget();
        if let Some(answer) = answer.filter(|answer| answer.stopped().is_none()) {
            let has_solutions = Some(!answer.solutions().is_empty());
            let counts = answer
                .solutions()
                .count(budget)
                .and_then(|count| Ok((count, answer.study.progress(budget)?.admissible.count(budget)?)));
            match counts {
                Ok((count, admissible)) => {
                    return Ok(Self {
                        proportion: Proportion::counted(&count, &admissible),
                        has_solutions,
                        ..Self::default()
                    });
                }
                Err(Error::OutOfReach(_)) if has_solutions == Some(false) => return Ok(Self::none()),
                Err(Error::OutOfReach(_)) => {}
                Err(error) => return Err(error),
            }
        }
        // An estimate that is asked for waits for the solver only if no draw is a solution.
        let mut has_solutions = if space.only_estimates() { None } else { has_solutions(space)? };
        let found = if has_solutions == Some(false) { Ok(None) } else { space.share_of_admissible() };
        let has_hit = matches!(found, Ok(Some((proportion, _))) if proportion.interval[0] > 0.0);
        if space.only_estimates() {
            has_solutions =
                if has_hit && !space.may_have_no_admissible() { Some(true) } else { self::has_solutions(space)? };
        }
        if has_solutions == Some(false) {
            return Ok(Self::none());
        }
        let (proportion, estimate) = found?.unzip();
        Ok(Self {
            proportion,
            estimate: estimate.flatten(),
            has_solutions: has_solutions.or(has_hit.then_some(true)),
            stopped: space.stopped(),
        })
    }

    fn none() -> Self {
        Self { proportion: Some(Proportion::exact(0.0)), has_solutions: Some(false), ..Self::default() }
    }
}

fn has_solutions(space: &mut PlannedSpace<'_>) -> Result<Option<bool>> {
    let size = space.size();
    Ok(space.caught(size)?.as_ref().map(Size::has_solutions))
}
