//! All the ways from one state, as a prefix of the unfolding.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use serde::Serialize;

use super::{Analysis, ByName, Count};
use crate::base::{Argument, Budget, Diagnostic, Error, Place, Result, Stop, message, refuse};
use crate::engine::schedule::trial;
use crate::engine::unfolding::{self, Arrival, EventNumber, Prefix};
use crate::engine::{Effort, Method, Options, Setting};
use crate::model::Level;
use crate::question::{ConstraintId, Model, Question, Search};
use crate::reduction::{Reducing, Stages};
use crate::rules::Bound;
use crate::sets::Solutions;
use crate::space::Synthesis;
use crate::study::{Extent, Need, PlannedSpace, Study, note_no_counts};

/// What to unfold, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Unfold {
    /// Start levels such as `a=1`, for a question with no goal that could carry them.
    pub start: Vec<String>,
    /// Held levels such as `a=0`, likewise.
    pub fix: Vec<String>,
    /// Reduce at the start alone, and not again after each event.
    pub reduce_once: bool,
    /// Apply the sign-aware stage too. It keeps the count and the shortest traces, but not all minimal ones.
    pub sign_aware: bool,
    /// How many events [`Unfolding::listed`] has at most.
    pub limit: usize,
}

/// A complete finite prefix of the unfolding.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Unfolding {
    /// The number of events, with the cut-offs.
    pub events: usize,
    /// The number of those that are cut-offs.
    pub cutoffs: usize,
    /// The number of states that its configurations reach; `None` if the work was stopped before that was known.
    pub states: Option<Count>,
    /// The number of solutions, if there is a goal and they can be counted.
    pub count: Option<Count>,
    /// The state that it starts from.
    pub start: ByName<Level>,
    /// The first events.
    pub listed: Vec<Event>,
    /// If set, events may be missing, and the numbers are lower bounds.
    #[serde(rename = "partial", serialize_with = "super::values::is_some")]
    pub stopped: Option<Stop>,
    #[serde(skip)]
    pub(crate) model: Arc<Model>,
    #[serde(skip)]
    pub(crate) all: Vec<unfolding::Event>,
    /// If there is a goal, the last events of each way to it, the shortest way first.
    #[serde(skip)]
    pub(crate) ways: Option<Vec<Vec<EventNumber>>>,
}

/// A step, together with the steps that must come before it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Event {
    /// Its number, from 1.
    pub number: usize,
    /// The component that moves.
    pub component: String,
    /// The level that it leaves.
    pub from: Level,
    /// The level that it goes to.
    pub to: Level,
    /// The events that come directly before it.
    pub after: Vec<usize>,
    /// The bounds that it and its past need, as parameter formulas.
    pub needs: Vec<String>,
    /// Of a cut-off, the earlier events from which its future can be read: from one of them under each parametrisation.
    /// The start is 0.
    pub continues_at: Vec<usize>,
    /// Whether a way to the goal ends with it.
    pub at_goal: bool,
}

impl Unfolding {
    fn new(model: &Arc<Model>, search: &Search, all: Vec<unfolding::Event>, ways: Option<&[Arrival]>) -> Self {
        let start = ByName::new(model, model.ids().map(|id| (id, search.start_range(model, id).0)));
        let events = all.len();
        let cutoffs = all.iter().filter(|event| !event.companions.is_empty()).count();
        let model = model.clone();
        let (states, count, listed, stopped) = Default::default();
        let mut this = Self { events, cutoffs, states, count, start, listed, stopped, model, all, ways: None };
        let last_of = |ends: &[EventNumber]| {
            let is_last = |end: &EventNumber| {
                !this.past(&ends.iter().copied().filter(|other| other > end).collect_vec()).contains(end)
            };
            ends.iter().copied().filter(is_last).collect()
        };
        this.ways = ways.map(|ways| ways.iter().map(|way| last_of(&way.ends)).collect());
        this
    }

    pub(crate) fn event(&self, number: EventNumber) -> &unfolding::Event {
        &self.all[number - 1]
    }

    /// These events and all that come before them.
    pub(crate) fn past(&self, ends: &[EventNumber]) -> BTreeSet<EventNumber> {
        let mut past = BTreeSet::new();
        let mut pending = ends.to_vec();
        while let Some(number) = pending.pop() {
            pending.extend(past.insert(number).then(|| &self.event(number).after).into_iter().flatten());
        }
        past
    }

    /// These events as the user sees them.
    pub(crate) fn described(&self, numbers: impl IntoIterator<Item = EventNumber>) -> Vec<Event> {
        let ends: BTreeSet<_> = self.ways.iter().flatten().flatten().collect();
        let describe = |number| {
            let unfolding::Event { change, after, companions, .. } = self.event(number);
            let needs = self.past(&[number]).into_iter().filter_map(|earlier| self.event(earlier).needs).collect_vec();
            // A later bound on the same side of a parameter is a tighter one.
            let tightest =
                needs.into_iter().rev().unique_by(|bound: &Bound| (bound.parameter, bound.at_least)).sorted();
            Event {
                number,
                component: self.model[change.component].name.clone(),
                from: change.from,
                to: change.to,
                after: after.clone(),
                needs: tightest.map(|bound| bound.print(&self.model)).collect(),
                continues_at: companions.clone(),
                at_goal: ends.contains(&number),
            }
        };
        numbers.into_iter().map(describe).collect()
    }
}

impl Analysis<'_> {
    /// Unfolds the network under the parametrisations that meet the constraints, towards the goal if there is one.
    pub fn unfold(&self, how: &Unfold) -> Result<Unfolding> {
        self.require_no_constant_inputs(Argument::Unfold)?;
        let search = self.search_to_unfold(how)?;
        let has_goal = self.study.question.goal.is_some();
        if self.options.verify && !has_goal {
            refuse!(&Place::of(Argument::Verify), "this checks the count of an unfolding, and so needs a goal");
        }
        let reducing = match (has_goal && self.options.stages != Stages::None, how.reduce_once) {
            (false, _) => Reducing::Never,
            (true, true) => Reducing::AtStart,
            (true, false) => Reducing::OnTheWay,
        };
        let options =
            &Options { stages: if how.sign_aware { Stages::Both } else { Stages::Paper }, ..self.options.clone() };
        let unfold = |synthesis: &Synthesis<'_>, candidates: &Solutions, stopped: Option<Stop>| {
            let mut prefix = Prefix::new(Setting { options, ..synthesis.setting() }, &search, candidates, reducing)?;
            let mut stopped = stopped.or(Stop::caught(prefix.complete())?.err());
            let ways = has_goal
                .then(|| self.even_if_stopped(&mut stopped, |budget| prefix.ways_to_goal(budget)))
                .transpose()?;
            let count = match &ways {
                Some(Some(ways)) => {
                    self.even_if_stopped(&mut stopped, |budget| self.solutions_of(&prefix, ways, budget))?.flatten()
                }
                _ => None,
            };
            if let (Some((solutions, _)), None) = (&count, stopped) {
                let queries = [search.clone().into()];
                stopped = Stop::caught(synthesis.verify(
                    "goal",
                    &queries,
                    candidates,
                    solutions,
                    &Effort::by(Method::Unfolding),
                ))?
                .err();
            }
            let states = self.even_if_stopped(&mut stopped, |budget| prefix.state_count(budget))?.map(Count);
            let ways = ways.map(Option::unwrap_or_default);
            let found = Unfolding::new(&self.study.question.model, &search, prefix.events, ways.as_deref());
            let listed = found.described(1..=found.events.min(how.limit));
            Ok(Unfolding { states, count: count.map(|(_, count)| count), listed, stopped, ..found })
        };
        // Constraints are solved as a set, even where that is not to be counted.
        let with_tables = &Options { no_count: self.options.no_count && self.options.verify, ..self.options.clone() };
        let need = Need::Whole(if self.options.verify { Extent::Count } else { Extent::Tables }, Argument::Unfold);
        self.study.with_space(need, with_tables, self.budget, |space| {
            let candidates = self.candidates_to_unfold(space)?;
            let stopped = space.stopped();
            let unfolding = space.with_synthesis(|synthesis| unfold(synthesis, &candidates, stopped));
            self.record(space.verifications());
            unfolding
        })
    }

    /// The parametrisations that meet the constraints; or if that work is stopped, some that are known to.
    fn candidates_to_unfold(&self, space: &mut PlannedSpace<'_>) -> Result<Solutions> {
        let kept = if self.study.question.constraints.is_empty() { Ok(()) } else { space.keep_one_solution() };
        match Stop::caught(kept.and_then(|()| space.with_synthesis(|synthesis| synthesis.meeting_constraints())))? {
            Ok(candidates) => Ok(candidates),
            Err(stop) => {
                Ok(space.answer()?.map(|it| it.solutions().clone()).filter(|it| !it.is_empty()).ok_or(stop)?)
            }
        }
    }

    /// The prefix towards the goal under `solutions`, whatever its bound, if there is one with at most `most` events.
    pub(super) fn small_unfolding(
        &self,
        synthesis: &Synthesis<'_>,
        solutions: &Solutions,
        most: usize,
    ) -> Result<Option<Unfolding>> {
        let question = &self.study.question;
        let unbounded = Study::of(question.with_bound(&[ConstraintId::Goal], |_| None));
        let search = unbounded.analyse(self.options, self.budget).search_to_unfold(&Unfold::default());
        let (Some(_), Ok(search)) = (&question.goal, search) else { return Ok(None) };
        let options = &Options { stages: Stages::Paper, ..self.options.clone() };
        let unfolded = trial(synthesis.budget, options.tuning.trial_of_unfolding, |budget| {
            let setting = Setting { options, budget, ..synthesis.setting() };
            let mut prefix = Prefix::new(setting, &search, solutions, Reducing::OnTheWay)?;
            if !prefix.complete_within(most)? {
                return Ok(None);
            }
            let ways = prefix.ways_to_goal(budget)?;
            Ok(Some(Unfolding::new(&question.model, &search, prefix.events, Some(&ways))))
        });
        Ok(unfolded?.flatten())
    }

    fn search_to_unfold(&self, how: &Unfold) -> Result<Search> {
        self.require_goal_of_levels()?;
        let mut question = Question { slack: None, ..self.study.question.clone() };
        // Start levels and held ones belong to a goal. With no reduction, which goal that is makes no difference.
        if question.goal.is_none() {
            question = question.goal("true", None)?;
        } else if !how.start.is_empty() || !how.fix.is_empty() {
            refuse!(
                &Place::of(Argument::Unfold),
                "give the start and the held levels with the goal, to which they belong"
            );
        }
        question = how.start.iter().try_fold(question, |question, levels| question.start_from(levels))?;
        question = how.fix.iter().try_fold(question, |question, levels| question.fix(levels))?;
        let model = &self.study.question.model;
        let search = Study::of(question).analyse(self.options, self.budget).goal_search(Argument::Unfold)?;
        if search.series.bound.is_some() {
            refuse!(
                &Place::of(Argument::Bound),
                "an unfolding holds the traces of every length; ask for the goal with no bound"
            );
        }
        if let Some(open) = model.ids().find(|&id| search.scenario.start[id].is_none()) {
            let message = format!("this starts from one state, and `{}` may start at any level", model[open].name);
            return Err(Diagnostic::new(&Place::of(Argument::Unfold), message)
                .help(message!["give it a level with ", Argument::From])
                .into());
        }
        Ok(search)
    }

    /// The candidates that allow one of `ways`, with their number if that is asked for and in reach.
    fn solutions_of(
        &self,
        prefix: &Prefix<'_>,
        ways: &[Arrival],
        budget: &Budget,
    ) -> Result<Option<(Solutions, Count)>> {
        let counted = || {
            let solutions = prefix.allowing(ways, budget)?;
            solutions.count(budget).map(|count| (solutions, Count(count)))
        };
        match (!self.options.no_count).then(counted).transpose() {
            Err(Error::OutOfReach(reason)) if !self.options.verify => {
                note_no_counts(reason, self.budget);
                Ok(None)
            }
            counted => counted,
        }
    }

    /// The result of `work`, which gets a moment even after a stop. If it is stopped itself, that is noted.
    fn even_if_stopped<T>(
        &self,
        stopped: &mut Option<Stop>,
        work: impl FnOnce(&Budget) -> Result<T>,
    ) -> Result<Option<T>> {
        let result = Stop::caught(work(&if stopped.is_some() {
            self.budget.with_grace(self.options.tuning.grace)
        } else {
            self.budget.clone()
        }))?;
        *stopped = stopped.or(result.as_ref().err().copied());
        Ok(result.ok())
    }
}
