//! Why there is no solution, and what would allow one.
//!
//! Each test is a question of its own, over all admissible parametrisations and with its own reduction,
//! and asks for one solution rather than for the set.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use crate::budget::Budget;
use crate::error::{Error, Result, Stop};
use crate::model::{ComponentId, Demand, Kind, Question};
use crate::reduction::Subject;
use crate::semantics::Bounds;
use crate::synthesis::{Checker, Solution, Synthesis};

/// Showing that a remedy does not help can be far harder than the question was.
const TIME_FOR_A_REMEDY: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(crate) struct Explanation {
    /// Parts that cannot hold together, none of them spare; `None` if there are solutions.
    pub conflict: Option<Vec<usize>>,
    /// If nothing is admissible, the components at fault.
    pub inadmissible: Vec<ComponentId>,
    /// Each of these alone gives the whole question a solution.
    pub remedies: Vec<Remedy>,
    /// The remedies that took too long to judge.
    pub undecided: usize,
    /// If set, the conflict is right, but not all remedies were tried.
    pub stopped: Option<Stop>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Remedy {
    /// These parts have at least this bound, the least that will do.
    Bound(Vec<usize>, usize),
    /// The influence at this position loses its sign.
    Sign(usize),
    Observability(usize),
}

impl Explanation {
    pub fn new(synthesis: &Synthesis<'_>) -> Result<Self> {
        synthesis.study.require_whole_space("explain")?;
        if synthesis.study.is_finished() && !synthesis.study.solutions.is_empty() {
            return Ok(Self::default());
        }
        let (question, model) = (synthesis.question, synthesis.model());
        let impossible = |parts: &[usize]| {
            Result::<_>::Ok(one_solution(synthesis, &question.only(parts), synthesis.budget)?.is_none())
        };
        let mut conflict = (0..synthesis.demands.len()).collect_vec();
        if !impossible(&conflict)? {
            return Ok(Self::default());
        }
        // Leaves out halves, then quarters, and at last single parts.
        for size in std::iter::successors(Some(conflict.len().max(1)), |&size| (size > 1).then(|| size.div_ceil(2))) {
            for spare in conflict.clone().chunks(size).rev() {
                synthesis.budget.report(format!("the conflict is among {} constraints", conflict.len()));
                let rest = conflict.iter().copied().filter(|part| !spare.contains(part)).collect_vec();
                if impossible(&rest)? {
                    conflict = rest;
                }
            }
        }
        let mut this = Self::default();
        if conflict.is_empty() {
            let (all, groups) = (synthesis.admissible(), model.sketch_groups());
            for (table, _) in groups.iter().flatten() {
                this.inadmissible.extend(
                    (all.space().table_count(table, synthesis.budget)? == 0u8.into()).then_some(table.component),
                );
            }
            if this.inadmissible.is_empty() {
                this.inadmissible =
                    groups.iter().filter(|group| group.len() > 1).flatten().map(|(table, _)| table.component).collect();
            }
        }
        match this.try_bounds(synthesis, &conflict).and_then(|()| this.try_marks(synthesis, &conflict)) {
            Err(Error::Stopped(stop)) => this.stopped = Some(stop),
            tried => tried?,
        }
        Ok(Self { conflict: Some(conflict), ..this })
    }

    fn helps(&mut self, synthesis: &Synthesis<'_>, changed: &Question) -> Result<Option<Solution>> {
        match one_solution(synthesis, changed, &synthesis.budget.child(Some(TIME_FOR_A_REMEDY))) {
            Err(Error::Stopped(_) | Error::OutOfReach(_)) => {
                self.undecided += 1;
                Ok(synthesis.budget.check().map(|()| None)?)
            }
            found => found,
        }
    }

    /// Each bound of the conflict alone, and failing that, all bounds of the question together.
    fn try_bounds(&mut self, synthesis: &Synthesis<'_>, conflict: &[usize]) -> Result<()> {
        let question = synthesis.question;
        let bounded = question
            .parts()
            .positions(|part| matches!(&part.kind, Kind::Reach(reach) if reach.bound.is_some()))
            .collect_vec();
        let singles = bounded.iter().filter(|part| conflict.contains(part)).map(|&part| vec![part]).collect_vec();
        let together = (bounded.len() > 1 && !singles.is_empty()).then_some(bounded);
        for parts in singles.into_iter().chain(together) {
            if parts.len() > 1 && !self.remedies.is_empty() {
                break;
            }
            let Some(solution) = self.helps(synthesis, &question.with_bound(&parts, |_| None))? else { continue };
            let witnesses = solution.witnesses.iter().chain([&solution.to_goal]).flatten();
            let (mut too_small, mut enough) =
                (0, witnesses.map(|witness| witness.trace.steps.len()).max().unwrap_or(0));
            while too_small + 1 < enough {
                let middle = usize::midpoint(too_small, enough);
                let raised = question.with_bound(&parts, |bound| Some(bound.max(middle)));
                *(if one_solution(synthesis, &raised, synthesis.budget)?.is_some() {
                    &mut enough
                } else {
                    &mut too_small
                }) = middle;
            }
            self.remedies.push(Remedy::Bound(parts, enough));
        }
        Ok(())
    }

    fn try_marks(&mut self, synthesis: &Synthesis<'_>, conflict: &[usize]) -> Result<()> {
        let (question, model, bounds) = (synthesis.question, synthesis.model(), &Bounds::widest(synthesis.model()));
        let matters = |&part: &usize| match &synthesis.demands[part] {
            Demand::Trace { search, .. } => Subject { model, search, bounds }.cone(),
            _ => model.ids().collect(),
        };
        let sketched = model.ids().filter(|&id| model[id].sketch.is_some());
        let suspects = conflict
            .iter()
            .flat_map(matters)
            .chain(sketched)
            .filter(|&id| model.table(id).is_some())
            .sorted()
            .dedup()
            .collect_vec();
        for (position, influence) in
            model.influences.iter().enumerate().filter(|(_, each)| suspects.binary_search(&each.to).is_ok())
        {
            synthesis.budget.report(format!("trying without the marks on `{}`", model[influence.to].name));
            for sign in [true, false]
                .into_iter()
                .filter(|&sign| if sign { influence.sign.is_some() } else { influence.observable })
            {
                let relaxed = Question { model: Arc::new(model.relaxed(position, sign)?), ..question.clone() };
                if self.helps(synthesis, &relaxed)?.is_some() {
                    self.remedies.push(if sign { Remedy::Sign(position) } else { Remedy::Observability(position) });
                }
            }
        }
        Ok(())
    }
}

fn one_solution(synthesis: &Synthesis<'_>, question: &Question, budget: &Budget) -> Result<Option<Solution>> {
    let (changed, mut found) = (Synthesis::new(question, synthesis.options, budget)?, None);
    if synthesis.options.verify && changed.solutions()?.is_empty() {
        return Ok(None);
    }
    changed.first_solutions(1, &mut Checker::new(question), &mut |solution| found.replace(solution).is_some())?;
    Ok(found)
}
