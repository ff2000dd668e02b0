//! The share of the solutions under which each further constraint holds.

use itertools::{Itertools, izip};
use serde::Serialize;

use super::{Analysis, Count, Holds};
use crate::base::{Place, Result, Stop, stack};
use crate::question::{Question, Weight};
use crate::space::{Estimate, Fact, Proportion, Share, SolutionSpace};
use crate::study::{Need, PlannedSpace, Study};

/// What the solutions say of further constraints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Predictions {
    /// The solutions.
    pub count: Option<Count>,
    /// One for each constraint that was asked about.
    pub predictions: Vec<Prediction>,
    /// How the shares were estimated, if any was.
    pub estimate: Option<Estimate>,
    /// Whether there is a solution at all.
    pub has_solutions: bool,
    /// If set, some predictions are undecided, or the counts are missing for that reason.
    #[serde(rename = "partial", serialize_with = "super::values::is_some")]
    pub stopped: Option<Stop>,
}

/// What the solutions say of one constraint.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Prediction {
    /// What messages call the constraint.
    pub name: String,
    /// The solutions under which it holds.
    pub count: Option<Count>,
    /// Their share of the solutions.
    #[serde(flatten, serialize_with = "super::values::or_nulls")]
    pub proportion: Option<Proportion>,
    /// Whether those are all, some or none, as far as that is proved.
    pub holds: Holds,
    /// If all best fits agree, how much more a fit must cost to contradict them; `None` if no fit does, or if that was
    /// not worked out.
    pub margin: Option<Weight>,
}

impl Predictions {
    /// Each prediction with its position, by falling share. One that has none counts as a half.
    pub(crate) fn likeliest_first(&self) -> impl Iterator<Item = (usize, &Prediction)> {
        let share = |each: &Prediction| each.proportion.map_or(0.5, |it| it.share);
        self.predictions.iter().enumerate().sorted_by(|(_, one), (_, other)| share(other).total_cmp(&share(one)))
    }
}

impl Analysis<'_> {
    /// For each constraint of `asked`, the solutions under which it holds.
    pub fn predict(&self, asked: &Question) -> Result<Predictions> {
        let study = &self.study_for(asked)?;
        stack::deep(|| self.with_space(study, Need::Shares, |space| Predictions::of(asked, space)))
    }

    /// The study with the named states that `asked` may bring.
    pub(super) fn study_for(&self, asked: &Question) -> Result<Study> {
        self.study.require_model_of(asked).and(asked.check())?;
        for (id, part) in asked.asked_parts() {
            self.study.require_no_slack_for(&[part.query(&asked.model)], &Place::named(asked.label(id)))?;
        }
        self.study.with_states_of(asked)
    }
}

impl Predictions {
    pub(super) fn of(asked: &Question, space: &mut PlannedSpace<'_>) -> Result<Self> {
        let names = asked.asked_parts().map(|(id, _)| asked.label(id)).collect_vec();
        let facts = asked
            .asked_parts()
            .zip(&names)
            .map(|((_, part), name)| Fact::Holds(std::slice::from_ref(part), name))
            .collect_vec();
        let size = space.size()?;
        let shares = space.shares_of(&facts)?;
        let verdicts = shares.iter().map(|share| Holds::if_known(share.can_hold, share.can_fail)).collect_vec();
        let margins = space.margins(&facts.iter().zip(verdicts.iter().map(|it| it.unanimous())).collect_vec())?;
        let prediction = |(name, share, holds, margin): (&String, Share, Holds, _)| Prediction {
            name: name.clone(),
            count: share.count.map(Count),
            proportion: holds.proportion(share.proportion).filter(|_| size.has_solutions()),
            holds,
            margin,
        };
        let predictions = izip!(&names, shares, verdicts, margins).map(prediction).collect();
        Ok(Predictions {
            count: Count::of(&size),
            predictions,
            estimate: space.estimate(),
            has_solutions: size.has_solutions(),
            stopped: space.stopped(),
        })
    }
}
