//! The measurements that a best fit contradicts. Each points to a wrong measurement or to a missing influence.

use std::cmp::Reverse;

use itertools::Itertools;
use serde::Serialize;

use super::Holds;
use crate::base::Result;

use crate::model::Level;
use crate::question::{ConstraintId, Kind, Weight};
use crate::space::{Fact, Solution, SolutionSpace};

/// A soft formula that is false in the witness of a best fit.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Overruled {
    /// Its constraint.
    pub constraint: ConstraintId,
    /// What messages call that.
    pub sample: String,
    /// In a series, which of its observations it is of: 0 for the start, and then from 1.
    pub observation: Option<usize>,
    /// What the data call that observation, such as its time.
    pub moment: Option<String>,
    /// The formula.
    pub formula: String,
    /// The component, if the formula gives one level of one.
    pub component: Option<String>,
    /// That level.
    pub measured: Option<Level>,
    /// The level in the fit.
    pub fitted: Option<Level>,
    /// What overruling it costs.
    pub weight: Weight,
    /// Where it stands in its file.
    pub place: String,
    /// Whether all best fits overrule it, or only some.
    pub by: Holds,
    /// Its position among the soft formulas of its constraint.
    #[serde(skip)]
    pub(crate) position: usize,
}

impl Overruled {
    /// Those of one solution, the heaviest first. It is undecided whether the other best fits overrule them.
    pub(super) fn by(solution: &Solution) -> Vec<Self> {
        let question = &solution.question;
        let network = &solution.question.model;
        let each = solution.overruled.iter().filter_map(|&(constraint, position, fitted)| {
            let part = question.part(constraint)?;
            let soft = &part.soft[position];
            let measurement = part.soft[position].measurement(network);
            Some(Self {
                constraint,
                sample: question.label(constraint),
                observation: matches!(part.kind, Kind::Reach(_))
                    .then(|| soft.waypoint.map_or(0, |waypoint| waypoint + 1)),
                moment: part.label_of(soft.waypoint).filter(|_| part.moments.len() > 1).map(str::to_owned),
                formula: network.print(&soft.formula),
                component: measurement.map(|(id, _)| network[id].name.clone()),
                measured: measurement.map(|(_, level)| level),
                fitted,
                weight: soft.weight,
                place: soft.place.to_string(),
                by: Holds::Undecided,
                position,
            })
        });
        each.sorted_by_key(|each| Reverse(each.weight)).collect()
    }

    /// Asks the best fits whether one keeps each.
    pub(super) fn decide(all: &mut [Self], best_fits: &mut dyn SolutionSpace, is_hurried: bool) -> Result<()> {
        let keeps = |each: &Self| Fact::Keeps { constraint: each.constraint, position: each.position, is_hurried };
        let shares = best_fits.shares_of(&all.iter().map(keeps).collect_vec())?;
        for (each, share) in all.iter_mut().zip(shares) {
            each.by = Holds::if_known(Some(true), share.can_hold);
        }
        Ok(())
    }
}
