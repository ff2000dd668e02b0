//! The measurements that a best fit contradicts. Each points to a wrong measurement or to a missing influence.

use std::cmp::Reverse;

use itertools::Itertools;
use serde::Serialize;

use super::Holds;
use crate::base::Result;
use crate::logic::{Patience, each_possible};
use crate::model::Level;
use crate::question::{ConstraintId, Kind, Weight};
use crate::study::{Inquiry, Solution};

const HURRIED: Patience = Patience { conflicts: 300, decisions: None };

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
        let (question, network) = (&solution.question, &solution.question.model);
        let each = solution.overruled.iter().filter_map(|&(constraint, position, fitted)| {
            let part = question.part(constraint)?;
            let (soft, measurement) = (&part.soft[position], part.soft[position].measurement(network));
            Some(Self {
                constraint,
                sample: question.label(constraint),
                observation: matches!(part.kind, Kind::Reach(_))
                    .then(|| soft.waypoint.map_or(0, |waypoint| waypoint + 1)),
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

    /// Asks the solver, which has only best fits left, whether one keeps each. If it is stopped, what is decided stands.
    pub(super) fn decide(all: &mut [Self], inquiry: &mut Inquiry<'_>, hurried: bool) -> Result<()> {
        let literal = |each: &Self| {
            inquiry.stakes[inquiry.stakes.partition_point(|it| it.id < each.constraint)].literals[each.position].0
        };
        let (literals, mut can_hold) = (all.iter().map(literal).collect_vec(), vec![None; all.len()]);
        let decided = each_possible(&mut inquiry.solver, &literals, hurried.then_some(HURRIED), &mut can_hold);
        all.iter_mut().zip(can_hold).for_each(|(each, can_hold)| each.by = Holds::if_known(Some(true), can_hold));
        decided
    }
}
