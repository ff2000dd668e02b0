//! Why an intervention is not listed: a part of it does as well, or a solution defeats it.

use itertools::Itertools;
use serde::Serialize;

use super::{Analysis, ByName, Count, Intervene, Intervention, Portion};
use crate::base::{Argument, Place, Result, Stop, refuse, stack};
use crate::model::{Level, Levels};
use crate::question::Aim;
use crate::space::{Defeat, Detail, Estimate, Solution, SolutionSpace, Treatments};
use crate::study::Need;

/// The parts of a larger intervention are too many to try.
const LARGEST: usize = 8;

/// What is to be said against one intervention.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct WhyNot {
    /// The solutions.
    pub count: Option<Count>,
    /// Whether there is a solution at all.
    pub has_solutions: bool,
    /// How the shares were estimated, if they were.
    pub estimate: Option<Estimate>,
    /// The intervention, with the solutions in which it works.
    pub intervention: Intervention,
    /// The best of its parts, if that works in some solutions, and in at least as many.
    pub part: Option<Intervention>,
    /// If set, the search for a solution that defeats it was not finished.
    #[serde(rename = "partial", serialize_with = "super::values::is_some")]
    pub stopped: Option<Stop>,
    #[serde(skip)]
    pub(crate) defeat: Option<Defeat>,
    #[serde(skip)]
    pub(crate) aim: Aim,
}

impl WhyNot {
    /// A solution in which the intervention fails. If the work was not stopped, `None` proves that it works in all.
    pub fn solution(&self) -> Option<&Solution> {
        self.defeat.as_ref().map(|defeat| &defeat.solution)
    }

    /// The states of a run of that solution that goes against the aim, if a run can show that.
    pub fn run(&self) -> Option<Vec<Vec<Level>>> {
        Some(self.defeat.as_ref()?.run.as_ref()?.states())
    }
}

impl Analysis<'_> {
    /// What speaks against the intervention `levels`, such as `a=0,b=1`, for the aim of `how`.
    pub fn why_not(&self, how: &Intervene, levels: &str) -> Result<WhyNot> {
        let (aim, study) = how.aim(self.study)?;
        let network = &study.question.model;
        let place = &Place::given(Argument::Why, levels);
        let mut held = Levels::new();
        if levels.trim() != "none" {
            held = network.parse_held_levels(levels, place)?.into_iter().sorted().collect();
        }
        if held.len() > LARGEST {
            refuse!(place, "this holds more than {LARGEST} components");
        }
        let each = &held.iter().copied().powerset().collect_vec();
        stack::deep(|| {
            self.with_space(&study, Need::Shares, |space| {
                let size = space.size()?;
                let mut tried = Vec::new();
                let mut defeat = None;
                if size.has_solutions() {
                    tried = space.effects(Treatments { aim: &aim, each, detail: Detail::Subset })?;
                    let working = tried.get(each.len() - 1).and_then(|effect| effect.working.as_ref());
                    let found = space.defeat(&aim, &held, working.ok_or(space.stopped().unwrap_or(Stop::Interrupt))?);
                    defeat = space.caught(found)?.flatten();
                }
                let named = |at: usize| Intervention {
                    fix: ByName::new(network, each[at].iter().copied()),
                    works: tried.get(at).map(|effect| Portion::of(&effect.share)).unwrap_or_default(),
                };
                let score = |at: usize| {
                    tried.get(at).map(|it| it.share.count.clone().unwrap_or(it.share.draws.unwrap_or(0).into()))
                };
                let whole = each.len() - 1;
                let best = (0..whole).rev().max_by_key(|&at| score(at));
                let as_good = best.filter(|&at| score(at) >= score(whole) && score(at) > Some(0u8.into()));
                Ok(WhyNot {
                    count: Count::of(&size),
                    has_solutions: size.has_solutions(),
                    estimate: space.estimate_of_effects(),
                    intervention: named(whole),
                    part: as_good.map(named),
                    stopped: space.stopped(),
                    defeat,
                    aim,
                })
            })
        })
    }
}
