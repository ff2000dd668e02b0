//! Finds the whole set of solutions. Each part of the question goes to an engine with the candidates that the earlier
//! parts have left.

mod verify;
mod wide;

use std::cell::RefCell;
use std::collections::BTreeMap;

use itertools::Itertools;

pub use self::verify::Verification;
use super::{Progress, Row};
use crate::base::{Budget, Result, Stop, Topic};
use crate::engine::asp::Asp;
use crate::engine::sat::Sat;
use crate::engine::symbolic::{Exact, meeting_queries};
use crate::engine::{Effort, Engine, Found, Options, PartialSearch, Setting, TraceEngine};
use crate::model::{ComponentId, Network};
use crate::question::{ConstraintId, Property, Query, Question};
use crate::reduction::CoverSets;
use crate::rules::Bound;
use crate::sets::Solutions;

/// What is needed to compute a question's sets of parametrisations, with one choice of options and one budget.
pub(crate) struct Synthesis<'a> {
    pub question: &'a Question,
    /// The work as it stood at the start.
    pub progress: &'a Progress,
    pub options: &'a Options,
    pub budget: &'a Budget,
    /// The components that no set can be made of.
    pub wide: &'a [ComponentId],
    /// If set, this does every search, in place of the engine of the options.
    pub engine: Option<&'a dyn TraceEngine>,
    pub queries: BTreeMap<ConstraintId, Query>,
    pub covers: CoverSets,
    /// What [`Options::verify`] has checked so far.
    pub verifications: RefCell<Vec<Verification>>,
}

impl<'a> Synthesis<'a> {
    pub fn new(question: &'a Question, progress: &'a Progress, options: &'a Options, budget: &'a Budget) -> Self {
        Self {
            question,
            progress,
            options,
            budget,
            wide: &[],
            engine: None,
            queries: question.queries(),
            covers: CoverSets::default(),
            verifications: RefCell::default(),
        }
    }

    pub fn network(&self) -> &'a Network {
        &self.question.model
    }

    pub fn setting(&self) -> Setting<'_> {
        Setting { network: self.network(), options: self.options, covers: &self.covers, budget: self.budget }
    }

    /// The parametrisations in scope that meet every `require`, from which the reduction starts.
    pub fn required(&self) -> Result<Solutions> {
        let requirements = self.progress.order.iter().copied().filter(|id| self.queries[id].requirement().is_some());
        self.meeting_all(self.progress.whole(), &requirements.collect_vec())
    }

    /// The parametrisations in scope that meet every constraint, whether or not they reach the goal.
    pub fn meeting_constraints(&self) -> Result<Solutions> {
        let done = self.progress.rows.iter().take_while(|row| row.id != ConstraintId::Goal).collect_vec();
        let rest = self.progress.order[done.len()..].iter().copied().filter(|&id| id != ConstraintId::Goal);
        self.meeting_all(done.last().map_or(self.progress.whole(), |row| &row.left), &rest.collect_vec())
    }

    /// What the row of one part must meet. Parts that share named states cannot be solved apart and intersected, so
    /// each is solved together with those before it that a chain of shared states links it to.
    fn conjunction(&self, id: ConstraintId) -> Vec<Query> {
        let own = &self.queries[&id];
        let mut states = own.named_states();
        if states.is_empty() {
            return vec![own.clone()];
        }
        let earlier = self.progress.order.iter().take_while(|&&other| other != id).map(|id| &self.queries[id]);
        let earlier = earlier.map(|query| (query, query.named_states())).collect_vec();
        let shares = |named: &[usize], states: &[usize]| named.iter().any(|state| states.contains(state));
        while let Some((_, named)) =
            earlier.iter().find(|(_, named)| shares(named, &states) && named.iter().any(|it| !states.contains(it)))
        {
            states.extend(named);
        }
        earlier
            .iter()
            .filter(|(_, named)| shares(named, &states))
            .map(|(query, _)| *query)
            .chain([own])
            .cloned()
            .collect()
    }

    /// Solves the unfinished parts in order, then verifies if asked to. Returns the work, and what stopped it if
    /// anything did.
    pub fn solve(&self) -> Result<(Progress, Option<Stop>)> {
        let mut progress = self.progress.clone();
        let solved = self.settle_wide(&mut progress).and_then(|settled| {
            self.advance(self.budget, &mut progress, &settled, usize::MAX)?;
            self.verify_all(&progress)
        });
        Ok((progress.settled(), Stop::caught(solved)?.err()))
    }

    /// Solves parts until `progress` has `rows` rows. The `settled` parts have their sets already. What is found before
    /// a stop stays in `progress`.
    fn advance(
        &self,
        budget: &Budget,
        progress: &mut Progress,
        settled: &BTreeMap<ConstraintId, Found>,
        rows: usize,
    ) -> Result<()> {
        while let Some(&id) = progress.pending().first().filter(|_| progress.rows.len() < rows) {
            let _span = tracing::info_span!("counting", part = %self.question.label(id)).entered();
            let left = progress.left().clone();
            let Found { set, stopped, effort } = match settled.get(&id) {
                Some(found) => {
                    Found { set: left.and(&found.set, budget)?, stopped: None, effort: found.effort.clone() }
                }
                None => self.narrow(budget, &left, &self.conjunction(id), &mut progress.partial_search)?,
            };
            if let Some(stop) = stopped {
                // What a stopped search has found are solutions only if it is the last part and asks for a trace.
                if progress.pending().len() == 1 && self.queries[&id].is_wanted() {
                    progress.solutions = self.united_if_quick(&progress.solutions, set);
                }
                return Err(stop.into());
            }
            tracing::info!("{} boxes, by {}", effort.boxes, effort.engines.join(" and "));
            progress.partial_search = PartialSearch::default();
            progress.rows.push(Row { id, left: set, effort });
        }
        Ok(())
    }

    /// The union of what a stopped run `found` and the solutions of `earlier` runs, or the latter if that takes long.
    fn united_if_quick(&self, earlier: &Solutions, found: Solutions) -> Solutions {
        if earlier.is_empty() {
            return found;
        }
        earlier.or(&found, &self.budget.with_grace(self.options.tuning.grace)).unwrap_or_else(|_| earlier.clone())
    }

    /// The parametrisations of `within` that meet all the parts `ids`.
    fn meeting_all(&self, within: &Solutions, ids: &[ConstraintId]) -> Result<Solutions> {
        ids.iter()
            .try_fold(within.clone(), |set, &id| self.meeting(&set, &self.conjunction(id), &self.question.label(id)))
    }

    /// The parametrisations of `within` that meet `queries`, which messages call `label`. Several must share named
    /// states.
    pub fn meeting(&self, within: &Solutions, queries: &[Query], label: &str) -> Result<Solutions> {
        let found = self.narrow(self.budget, within, queries, &mut PartialSearch::default())?.finished()?;
        self.verify(label, queries, within, &found.set, &found.effort).map(|()| found.set)
    }

    /// The members of `within` that meet `queries`, going on from `partial_search` and with no verification. If the
    /// work is stopped, the set holds some candidates that have a trace, even where the query is to have none.
    pub(super) fn narrow(
        &self,
        budget: &Budget,
        within: &Solutions,
        queries: &[Query],
        partial_search: &mut PartialSearch,
    ) -> Result<Found> {
        if within.is_empty() || queries.is_empty() {
            return Ok(Found { set: within.clone(), stopped: None, effort: Effort::default() });
        }
        let setting = Setting { budget, ..self.setting() };
        match self.wide_component_read(queries) {
            Some(id) => self.narrow_on_trial(setting, id, within, queries),
            None => self.narrow_by_engine(setting, within, queries, partial_search),
        }
    }

    fn narrow_by_engine(
        &self,
        setting: Setting<'_>,
        within: &Solutions,
        queries: &[Query],
        partial_search: &mut PartialSearch,
    ) -> Result<Found> {
        let budget = setting.budget;
        let (query, search) = match queries {
            [query] if let Some(formula) = query.requirement() => {
                debug_assert!(query.is_wanted());
                let set = within.such_that(&Bound::formula(self.network(), formula), budget)?;
                return Ok(Found { set, stopped: None, effort: Effort::default() });
            }
            [query] if let Some(search) = query.search() => (query, search),
            _ => {
                // In Python a note is a warning, which programs that have always given `ctl` to any engine do not
                // expect.
                let is_ctl = queries.last().is_some_and(|query| matches!(query.property, Property::Ctl(_)));
                if matches!(setting.options.engine, Engine::Sat | Engine::Asp) && !is_ctl {
                    let name = setting.options.engine.name();
                    let note = format!("the {name} engine counts asynchronous traces alone, so exact does the rest");
                    budget.note(Topic::OtherEngine, note);
                }
                return meeting_queries(setting, queries, within);
            }
        };
        let sat = Sat(setting.options.solver);
        let engine = self.engine.unwrap_or(match setting.options.engine {
            Engine::Auto | Engine::Sat => &sat,
            // clingo's work cannot be metered.
            Engine::Asp if budget.is_metered() => &sat,
            Engine::Asp => &Asp,
            Engine::Exact => &Exact,
        });
        let found = engine.resume(setting, &search, within, partial_search)?;
        // The candidates with no trace are known only once the search is finished.
        if query.is_wanted() || found.stopped.is_some() {
            return Ok(found);
        }
        Ok(Found { set: within.minus(&found.set, budget)?, ..found })
    }
}
