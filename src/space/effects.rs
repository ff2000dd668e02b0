//! In which solutions an aim is met under each of many interventions.
//!
//! Most of these need no search. Each search that is made gives a *lesson*: its outcome, the clamps that this needs, and
//! the levels at which any other component may be held without changing it. A lesson answers for every intervention that
//! has those clamps and keeps to those levels, and for every solution whose rules agree on what it looked at.

mod counted;
mod defeat;
mod drawn;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

pub(super) use self::counted::among_set;
pub(crate) use self::defeat::Defeat;
pub(super) use self::drawn::among_draws;
use super::Share;
use crate::base::{Budget, Result};
use crate::engine::Setting;
use crate::engine::sampling::{Drawn, Explainer, NO_LEVEL, Reason};
use crate::model::{ComponentId, Level, LevelRange, Levels, Network};
use crate::question::{Aim, Query};
use crate::sets::Solutions;

/// An aim, and the interventions under which it is tried.
#[derive(Clone, Copy)]
pub(crate) struct Treatments<'a> {
    pub aim: &'a Aim,
    /// Each is sorted.
    pub each: &'a [Levels],
    pub detail: Detail,
}

/// How much is wanted of each effect.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// A proof of whether it works in all solutions.
    InAll,
    /// A proof of whether it works in some, and their number if that is at hand.
    InSome,
    Share,
    /// The solutions themselves.
    Subset,
}

/// What one intervention does.
#[derive(Clone)]
pub(crate) struct Effect {
    /// The solutions in which the aim is met.
    pub share: Share,
    /// Holding further components within these ranges makes it work in no solution more; or under [`Detail::InAll`],
    /// leaves a solution in which it fails.
    pub in_vain: Vec<LevelRange>,
    pub working: Option<Subset>,
}

/// Some of the solutions, or of the draws that stand for them.
#[derive(Clone)]
pub(crate) enum Subset {
    Set(Solutions),
    Draws(FixedBitSet),
}

impl Subset {
    pub fn size(&self, budget: &Budget) -> Result<BigUint> {
        match self {
            Self::Set(set) => set.count(budget),
            Self::Draws(draws) => Ok(draws.count_ones(..).into()),
        }
    }

    pub fn is_empty(&self) -> bool {
        match self {
            Self::Set(set) => set.is_empty(),
            Self::Draws(draws) => draws.is_clear(),
        }
    }

    /// Its members that are in `other`, which is of the same solutions, or if not `inside`, that are not.
    pub fn part(&self, other: &Self, inside: bool, budget: &Budget) -> Result<Self> {
        Ok(match (self, other) {
            (Self::Set(own), Self::Set(other)) => {
                Self::Set(if inside { own.and(other, budget)? } else { own.minus(other, budget)? })
            }
            (Self::Draws(own), Self::Draws(other)) => {
                let mut part = own.clone();
                if inside {
                    part.intersect_with(other)
                } else {
                    part.difference_with(other)
                }
                Self::Draws(part)
            }
            _ => unreachable!("one space gives subsets of one kind"),
        })
    }

    /// Cuts each of `classes` into what is in this subset and what is not, and drops the empty parts.
    pub fn refine(&self, classes: &[Self], budget: &Budget) -> Result<Vec<Self>> {
        let mut parts = Vec::new();
        for class in classes {
            let inside = class.part(self, true, budget)?;
            if inside.is_empty() {
                parts.push(class.clone());
            } else {
                parts.push(inside);
                parts.extend(Some(class.part(self, false, budget)?).filter(|outside| !outside.is_empty()));
            }
        }
        Ok(parts)
    }
}

/// The outcome of one search, which holds in the solutions `members`.
struct Lesson<M> {
    works: bool,
    tolerated: Vec<LevelRange>,
    members: M,
}

/// Lessons, by the clamps that they need.
struct Lessons<M>(FxHashMap<Levels, Vec<Lesson<M>>>);

impl<M> Lessons<M> {
    fn new() -> Self {
        Self(FxHashMap::default())
    }

    /// Those that answer for `treatment`, the latest first among those that need the same.
    fn about<'a>(&'a self, treatment: &'a [(ComponentId, Level)]) -> impl Iterator<Item = &'a Lesson<M>> {
        treatment.iter().copied().powerset().flat_map(move |needed| {
            let lessons = self.0.get(&needed).into_iter().flatten().rev();
            let others = treatment.iter().filter(|clamp| !needed.contains(clamp)).collect_vec();
            lessons.filter(move |lesson| {
                others.iter().all(|(id, level)| (lesson.tolerated[*id].0..=lesson.tolerated[*id].1).contains(level))
            })
        })
    }

    /// `measured` are the components that change the aim by being held.
    fn add(
        &mut self,
        mut lesson: Lesson<M>,
        treatment: &Levels,
        measured: &[ComponentId],
        network: &Network,
    ) -> &Lesson<M> {
        let is_relied_on = |id: ComponentId, tolerated: &[LevelRange]| tolerated[id] != (0, network[id].max);
        for &id in measured {
            if is_relied_on(id, &lesson.tolerated) || treatment.iter().any(|(held, _)| *held == id) {
                lesson.tolerated[id] = NO_LEVEL;
            }
        }
        let needed = treatment.iter().copied().filter(|&(id, _)| is_relied_on(id, &lesson.tolerated)).collect();
        self.0.entry(needed).or_default().push_mut(lesson)
    }
}

/// What trying an aim in one network has shown.
struct Verdict {
    works: bool,
    reason: Reason,
    /// Whether the reason is no better than all that some constraint reads.
    is_coarse: bool,
}

/// The trials of `queries`. What is forbidden comes first, since a failure there has the better reason.
fn trials(network: &Network, queries: Vec<Query>) -> Vec<Explainer> {
    queries.into_iter().sorted_by_key(Query::is_wanted).map(|query| Explainer::new(network, query)).collect()
}

fn all_that_is_read(network: &Network, query: &Query) -> Reason {
    Reason::all_of(network, &query.scenario, &query.cone(network))
}

/// Unless it `must_decide`, this may give `None`.
fn judge(trials: &[Explainer], drawn: Drawn<'_>, must_decide: bool, setting: Setting<'_>) -> Result<Option<Verdict>> {
    let network = setting.network;
    let mut all = Some(Verdict { works: true, reason: Reason::none(network), is_coarse: false });
    let mut failure: Option<Verdict> = None;
    for trial in trials {
        // Of two failures, the one with the smaller reason rules out more.
        if failure.is_some() && !trial.is_quick() {
            continue;
        }
        let Some((works, reason)) = trial.explain(drawn, must_decide, setting)? else {
            all = None;
            continue;
        };
        let is_coarse = reason.is_none();
        let reason = reason.unwrap_or_else(|| all_that_is_read(network, &trial.query));
        if !works {
            failure.take_if(|known| known.reason.size(network) > reason.size(network));
            failure.get_or_insert(Verdict { works, reason, is_coarse });
        } else if let Some(all) = &mut all {
            all.reason.add(reason);
            all.is_coarse |= is_coarse;
        }
    }
    Ok(failure.or(all))
}

impl Effect {
    /// The effect of an intervention whose outcome rests on all that `queries` read.
    pub fn resting_on_all(share: Share, queries: &[Query], network: &Network) -> Self {
        let mut reason = Reason::none(network);
        for query in queries {
            reason.add(all_that_is_read(network, query));
        }
        Self { share, in_vain: reason.tolerated, working: None }
    }
}
