//! Why there is no solution, as a minimal unsatisfiable subset of the constraints, and what would allow one.
//!
//! Each test is a question of its own, over all admissible parametrisations and with its own reduction,
//! and asks for one solution rather than for the set.

use itertools::{Either, Itertools};

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::Analysis;
use crate::base::{Argument, Budget, Error, Result, Stop, stack};
use crate::engine::schedule::trial;
use crate::model::{ComponentId, Influence, Unknown};
use crate::question::{Constraint, ConstraintId, Kind, Question};
use crate::space::{Order, Solution, SolutionSpace};
use crate::study::{Extent, Need, Study};

/// More marks than this are first dropped all together.
const MARKS_TRIED_SINGLY: usize = 16;

/// Why there is no solution.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// Constraints that cannot hold together, none of them spare; `None` if there are solutions.
    pub conflict: Option<Vec<ConstraintId>>,
    /// If nothing is admissible, the components at fault.
    pub inadmissible: Vec<String>,
    /// Each of these alone gives the whole question a solution.
    pub remedies: Vec<Remedy>,
    /// The remedies that took too long to judge.
    pub undecided: usize,
    /// If set, the conflict is right, but not all remedies were tried.
    #[serde(rename = "partial", serialize_with = "super::values::is_some")]
    pub stopped: Option<Stop>,
}

/// A change that gives the question a solution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Remedy {
    /// Some constraints get a larger bound.
    Bound {
        /// The least bound that will do.
        bound: usize,
        /// The constraints that need it.
        constraints: Vec<ConstraintId>,
    },
    /// An influence loses a mark.
    Drop {
        /// The mark.
        drop: Mark,
        /// The regulator.
        from: String,
        /// Its target.
        to: String,
    },
    /// A component loses its `min_regulators`, `max_regulators` and `max_terms`.
    Uncap {
        /// The component.
        uncap: String,
    },
}

/// One thing that a remedy can take from the model.
#[derive(Clone, Copy)]
enum Restriction {
    /// The position of an influence, and one of its marks.
    Mark(usize, Mark),
    Caps(ComponentId),
}

/// Something that an influence declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mark {
    /// Its sign.
    Sign,
    /// That it must have an effect.
    Observable,
}

impl Analysis<'_> {
    /// Why there is no solution: constraints that cannot hold together, and the single changes that would help.
    pub fn explain(&self) -> Result<Explanation> {
        self.study.require_whole_space(Argument::Explain).and(self.study.require_exact(Argument::Explain))?;
        stack::deep(|| {
            self.study.note_if_uncountable(self.options, self.budget);
            let Some(conflict) = self.conflict()? else { return Ok(Explanation::default()) };
            let mut found = Explanation::default();
            if conflict.is_empty() {
                found.inadmissible = self.inadmissible()?;
            }
            let tried = self.try_bounds(&conflict, &mut found).and_then(|()| self.try_marks(&conflict, &mut found));
            Ok(Explanation { conflict: Some(conflict), stopped: Stop::caught(tried)?.err(), ..found })
        })
    }

    fn conflict(&self) -> Result<Option<Vec<ConstraintId>>> {
        let question = &self.study.question;
        let impossible =
            |ids: &[ConstraintId]| Result::<_>::Ok(self.one_solution(question.only(ids), self.budget)?.is_none());
        let mut conflict = question.ids().collect_vec();
        if self.study.has_solutions_at_hand() || !impossible(&conflict)? {
            return Ok(None);
        }
        // This leaves out halves, then quarters, and at last single parts.
        for size in std::iter::successors(Some(conflict.len().max(1)), |&size| (size > 1).then(|| size.div_ceil(2))) {
            for spare in conflict.clone().chunks(size).rev() {
                self.budget.report(format!("the conflict is among {} constraints", conflict.len()));
                let rest = conflict.iter().copied().filter(|id| !spare.contains(id)).collect_vec();
                if impossible(&rest)? {
                    conflict = rest;
                }
            }
        }
        Ok(Some(conflict))
    }

    /// The partial rules and families that contradict their own influences, or failing that, those that share
    /// functions.
    fn inadmissible(&self) -> Result<Vec<String>> {
        let question = &self.study.question;
        let network = &self.study.question.model;
        let mut at_fault = Vec::new();
        let groups = network.sketch_groups_by_id();
        for id in network.ids().filter(|&id| network.is_narrowed(id)) {
            let alone = question.only(&[]).with_network(network.narrowing_only(id));
            if self.one_solution(alone, self.budget)?.is_none() {
                at_fault.push(id);
            }
        }
        if at_fault.is_empty() {
            at_fault.extend(groups.iter().filter(|group| group.len() > 1).flatten());
        }
        Ok(at_fault.into_iter().map(|id| network[id].name.clone()).collect())
    }

    /// A solution of the `changed` question, if one is found in the time that a remedy may take.
    fn helps(&self, changed: Question, found: &mut Explanation) -> Result<Option<Solution>> {
        match trial(self.budget, self.options.tuning.trial_of_remedy, |budget| self.one_solution(changed, budget)) {
            Ok(None) | Err(Error::OutOfReach(_)) => {
                found.undecided += 1;
                Ok(None)
            }
            solution => solution.map(Option::flatten),
        }
    }

    /// Tries each bound of the conflict alone, and failing that, all bounds of the question together.
    fn try_bounds(&self, conflict: &[ConstraintId], found: &mut Explanation) -> Result<()> {
        let question = &self.study.question;
        let is_bounded =
            |(_, part): &(_, &Constraint)| matches!(&part.kind, Kind::Reach(reach) if reach.bound.is_some());
        let bounded = question.parts().filter(is_bounded).map(|(id, _)| id).collect_vec();
        let singles = bounded.iter().filter(|id| conflict.contains(id)).map(|&id| vec![id]).collect_vec();
        let together = (bounded.len() > 1 && !singles.is_empty()).then_some(bounded);
        for constraints in singles.into_iter().chain(together) {
            if constraints.len() > 1 && !found.remedies.is_empty() {
                break;
            }
            let Some(solution) = self.helps(question.with_bound(&constraints, |_| None), found)? else { continue };
            let mut too_small = 0;
            let mut enough = solution.longest_trace();
            while too_small + 1 < enough {
                let middle = usize::midpoint(too_small, enough);
                match self
                    .one_solution(question.with_bound(&constraints, |bound| Some(bound.max(middle))), self.budget)?
                {
                    Some(_) => enough = middle,
                    None => too_small = middle,
                }
            }
            found.remedies.push(Remedy::Bound { bound: enough, constraints });
        }
        Ok(())
    }

    fn try_marks(&self, conflict: &[ConstraintId], found: &mut Explanation) -> Result<()> {
        let question = &self.study.question;
        let network = &self.study.question.model;
        let cone = |part: &Constraint| {
            part.query(network).search().map_or(network.ids().collect(), |search| search.cone(network))
        };
        let sketched = network.ids().filter(|&id| network.is_narrowed(id));
        let suspects: FxHashSet<_> =
            conflict.iter().filter_map(|&id| question.part(id)).flat_map(cone).chain(sketched).collect();
        let is_suspect =
            |(_, each): &(_, &Influence)| suspects.contains(&each.to) && network.unknown(each.to).is_some();
        let marks = network.influences.iter().enumerate().filter(is_suspect).flat_map(|(position, influence)| {
            let has_sign = influence.sign.is_some() || network.is_dual(influence);
            let marks =
                has_sign.then_some(Mark::Sign).into_iter().chain(influence.observable.then_some(Mark::Observable));
            marks.map(move |mark| Restriction::Mark(position, mark))
        });
        let is_capped = |unknown: &&Unknown| unknown.family.has_caps();
        let caps = network.unknowns().filter(is_capped).map(|unknown| Restriction::Caps(unknown.component));
        self.try_dropping(&marks.chain(caps).collect_vec(), found)
    }

    /// Finds those of `marks` that help if dropped alone. Where many do not help even together, none of them does.
    fn try_dropping(&self, marks: &[Restriction], found: &mut Explanation) -> Result<()> {
        let question = &self.study.question;
        let network = &self.study.question.model;
        let without = |marks: &[Restriction]| {
            let (marks, caps): (Vec<_>, Vec<_>) = marks.iter().partition_map(|each| match *each {
                Restriction::Mark(position, mark) => Either::Left((position, mark == Mark::Sign)),
                Restriction::Caps(id) => Either::Right(id),
            });
            question.with_network(network.relaxed(marks).uncapped(caps.into_iter()))
        };
        if marks.len() > MARKS_TRIED_SINGLY {
            let mut together = Explanation::default();
            if self.helps(without(marks), &mut together)?.is_none() && together.undecided == 0 {
                return Ok(());
            }
            return marks.chunks(marks.len().div_ceil(2)).try_for_each(|half| self.try_dropping(half, found));
        }
        for &mark in marks {
            let name = |id: ComponentId| network[id].name.clone();
            let (target, remedy) = match mark {
                Restriction::Mark(position, drop) => {
                    let Influence { from, to, .. } = network.influences[position];
                    (to, Remedy::Drop { drop, from: name(from), to: name(to) })
                }
                Restriction::Caps(id) => (id, Remedy::Uncap { uncap: name(id) }),
            };
            self.budget.report(format!("trying without the marks on `{}`", name(target)));
            if self.helps(without(&[mark]), found)?.is_some() {
                found.remedies.push(remedy);
            }
        }
        Ok(())
    }

    fn one_solution(&self, question: Question, budget: &Budget) -> Result<Option<Solution>> {
        // There is a solution with the fewest influences exactly if there is any.
        let study = Study::of(Question { wants_fewest_influences: false, ..question });
        let need = if self.options.verify { Need::Whole(Extent::Set, Argument::Verify) } else { Need::Examples };
        study.with_space_here(need, self.options, budget, |space| {
            let found = if space.size()?.has_solutions() { space.take(Order::Any, 1)?.pop() } else { None };
            self.record(space.verifications());
            space.stopped().map_or(Ok(found), |stop| Err(stop.into()))
        })
    }
}
