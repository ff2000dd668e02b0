//! `--verify`: checks each set of the funnel by other code than that which found it.
//!
//! The whole set is compared where another engine can find it, and with no bound it is certified by an invariant.
//! Where the exact engine had a part in the set, or no engine did, plain search also checks parametrisations drawn from
//! inside it and from outside it.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

use super::Synthesis;
use crate::base::{Budget, Error, Result};
use crate::engine::ic3::certificate::certified;
use crate::engine::schedule::{trial, within as within_time};
use crate::engine::{Effort, Engine, Method, Options, PartialSearch, Setting};
use crate::model::Level;
use crate::question::{Property, Query};
use crate::semantics::{Explored, Parametrisation, TableValues, fits_sketches, holds_by_search, is_admissible};
use crate::sets::{Sampler, Solutions};
use crate::space::{Progress, Row};

/// The draws from each side of a set.
const DRAWS: usize = 30;
/// The start states that are tried for one draw, where all of them are too many.
const STARTS: usize = 10;
/// The most states that plain search visits for one draw.
const MOST_STATES: usize = 200_000;

/// What [`Options::verify`] checked of one constraint, or of admissibility.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// The constraint's name, or `admissibility`.
    pub name: String,
    /// The other engine that found the same set, if one was run.
    pub compared_with: Option<&'static str>,
    /// The clauses of the invariant that was checked to show that no other parametrisation has a trace, if one was.
    pub invariant: Option<usize>,
    /// The different parametrisations that meet the constraint and that plain search confirmed.
    pub meeting: usize,
    /// Those that break it and that plain search confirmed.
    pub breaking: usize,
    /// Whether plain search had to make do with a sample of the start states of a `ctl` formula.
    pub sampled_starts: bool,
}

impl Verification {
    /// Whether anything was checked at all.
    pub fn checked_anything(&self) -> bool {
        self.is_of_whole_set() || self.meeting + self.breaking > 0
    }

    /// A constraint may be solved many times. Its first check is kept, and its first failure to check.
    pub(crate) fn merge(all: &mut Vec<Self>, more: impl IntoIterator<Item = Self>) {
        let both = std::mem::take(all).into_iter().chain(more);
        *all = both.unique_by(|each| (each.name.clone(), each.checked_anything())).collect();
    }

    pub(crate) fn is_of_whole_set(&self) -> bool {
        self.compared_with.is_some() || self.invariant.is_some()
    }
}

impl Synthesis<'_> {
    fn record(
        &self,
        name: &str,
        (compared_with, invariant): (Option<&'static str>, Option<usize>),
        [breaking, meeting]: [usize; 2],
        sampled_starts: bool,
    ) {
        let verification =
            Verification { name: name.to_owned(), compared_with, invariant, meeting, breaking, sampled_starts };
        self.verifications.borrow_mut().push(verification);
    }

    pub(super) fn verify_all(&self, progress: &Progress) -> Result<()> {
        if !self.options.verify {
            return Ok(());
        }
        for (Row { id, left, effort }, before) in progress.rows_with_candidates() {
            self.verify(&self.question.label(*id), &self.conjunction(*id), before, left, effort)?;
        }
        self.verify_admissible(&progress.admissible, progress.order.is_empty())
    }

    /// Checks that `found`, which took `effort`, are the members of `within` that meet `queries`.
    pub(crate) fn verify(
        &self,
        name: &str,
        queries: &[Query],
        within: &Solutions,
        found: &Solutions,
        effort: &Effort,
    ) -> Result<()> {
        if !self.options.verify || within.is_empty() {
            return Ok(());
        }
        let _span = tracing::info_span!("verifying", part = %name).entered();
        let by_solver = !effort.engines.is_empty() && !effort.used(Method::Exact);
        let whole_set = self.verify_whole_set(queries, within, found, effort)?;
        let mut confirmed = [0; 2];
        let mut sampled_starts = false;
        if !by_solver {
            let holds = |parameters: &[Level]| {
                holds_by_search(self.network(), Parametrisation::Tables(parameters), queries, MOST_STATES)
            };
            let draws = [self.draws(&within.minus(found, self.budget)?)?, self.draws(found)?];
            confirmed = [self.confirm(name, &draws[0], false, holds)?, self.confirm(name, &draws[1], true, holds)?];
            if let ([0, 0], [query]) = (confirmed, queries)
                && matches!(query.property, Property::Ctl(_))
                && !query.is_wanted()
                && !query.names_states()
            {
                let holds = |parameters: &[Level]| self.holds_in_some_starts(query, parameters);
                // A formula can hold in all of a sample and still be broken, so that proves nothing against the engine.
                let breaking = draws[0].iter().take_while(|_| self.budget.check().is_ok());
                let breaking = breaking.filter(|parameters| holds(parameters) == Explored::Done(false)).count();
                confirmed = [breaking, self.confirm(name, &draws[1], true, holds)?];
                sampled_starts = true;
            }
        }
        self.record(name, whole_set, confirmed, sampled_starts);
        Ok(())
    }

    /// The engine that found the same set, and the size of the invariant that certifies it. There is no telling which
    /// is in reach, so the two get ever longer time slices until one is done.
    fn verify_whole_set(
        &self,
        queries: &[Query],
        within: &Solutions,
        found: &Solutions,
        effort: &Effort,
    ) -> Result<(Option<&'static str>, Option<usize>)> {
        let [query] = queries else { return Ok((None, None)) };
        let Some(search) = &query.search() else { return Ok((None, None)) };
        let other = if effort.used_only(Method::Exact) { Engine::Sat } else { Engine::Exact };
        let by_other = |budget: &Budget| self.compare_with(other, queries, within, found, budget);
        if search.series.bound.is_some() {
            return Ok((by_other(self.budget)?, None));
        }
        let by_invariant = |budget: &Budget| {
            let (traced, clauses) = certified(Setting { budget, ..self.setting() }, search, within)?;
            let theirs = if query.is_wanted() { traced } else { within.minus(&traced, budget)? };
            self.compare(found, &theirs, Method::Ic3.name()).map(|()| clauses)
        };
        let mut time = self.options.tuning.verifying_slice;
        // With no bound the SAT engine would hand over to the exact one, and so is no judge of that.
        let mut has_other = other == Engine::Exact;
        while has_other {
            let invariant = within_time(self.budget, time * 4, by_invariant)?;
            let compared_with = match within_time(self.budget, time, by_other) {
                Err(Error::OutOfReach(_)) => {
                    has_other = false;
                    None
                }
                compared => compared?.flatten(),
            };
            if invariant.is_some() || compared_with.is_some() {
                return Ok((compared_with, invariant));
            }
            time *= 4;
        }
        Ok((None, trial(self.budget, self.options.tuning.trial_of_certificate, by_invariant)?))
    }

    /// The name of `engine`, if it finds the same set on its own.
    fn compare_with(
        &self,
        engine: Engine,
        queries: &[Query],
        within: &Solutions,
        found: &Solutions,
        budget: &Budget,
    ) -> Result<Option<&'static str>> {
        let options = &Options { engine, ..self.options.clone() };
        let other = Synthesis::new(self.question, self.progress, options, budget);
        let theirs = other.narrow(budget, within, queries, &mut PartialSearch::default())?.finished()?;
        self.compare(found, &theirs.set, engine.name())?;
        Ok((engine == Engine::Exact || !theirs.effort.used(Method::Exact)).then_some(engine.name()))
    }

    /// Whether `query` holds in those of a few random start states from which plain search comes to an end.
    fn holds_in_some_starts(&self, query: &Query, parameters: &[Level]) -> Explored<bool> {
        let network = self.network();
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let verdicts = (0..STARTS).filter_map(|_| {
            let start = network
                .ids()
                .map(|id| query.scenario.start[id].unwrap_or_else(|| rng.random_range(0..=network[id].max)));
            let from_there = [query.starting_at(&start.collect_vec())];
            match holds_by_search(network, Parametrisation::Tables(parameters), &from_there, MOST_STATES / STARTS) {
                Explored::Done(holds) => Some(holds),
                Explored::TooManyStates => None,
            }
        });
        verdicts.min().map_or(Explored::TooManyStates, Explored::Done)
    }

    /// Checks draws from the admissible set, and those of their neighbours that it leaves out. It is recorded if it
    /// checked anything, or if it is `all_there_is` to check.
    fn verify_admissible(&self, admissible: &Solutions, all_there_is: bool) -> Result<()> {
        let network = self.network();
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let inside = self.draws(admissible)?;
        let mut outside = Vec::new();
        let tables = network.tables().filter(|table| admissible.space().is_small(table)).collect_vec();
        for mut parameters in inside.iter().filter(|_| !tables.is_empty()).cloned() {
            let table = tables[rng.random_range(0..tables.len())];
            parameters[rng.random_range(table.parameters.clone())] = rng.random_range(0..=table.max);
            let is_member = admissible.involving([table.component], self.budget)?.contains(&parameters);
            if !is_member && !outside.contains(&parameters) {
                outside.push(parameters);
            }
        }
        let holds = |parameters: &[Level]| {
            if network.tables().all(|table| is_admissible(table, parameters)) {
                fits_sketches(network, parameters, MOST_STATES)
            } else {
                Explored::Done(false)
            }
        };
        let name = "admissibility";
        let confirmed = [self.confirm(name, &outside, false, holds)?, self.confirm(name, &inside, true, holds)?];
        if all_there_is || confirmed != [0; 2] {
            self.record(name, (None, None), confirmed, false);
        }
        Ok(())
    }

    /// Different members of `set`; none if it has a table that is too large to draw from.
    fn draws(&self, set: &Solutions) -> Result<Vec<TableValues>> {
        match Sampler::new(set, 0, self.budget) {
            Err(Error::OutOfReach(_)) => Ok(Vec::new()),
            sampler => sampler.map(|mut sampler| (0..DRAWS).map_while(|_| sampler.draw()).unique().collect()),
        }
    }

    /// How many of `draws` plain search shows to come out as `expected`. It gives up at the first that is too large.
    fn confirm(
        &self,
        name: &str,
        draws: &[TableValues],
        expected: bool,
        holds: impl Fn(&[Level]) -> Explored<bool>,
    ) -> Result<usize> {
        for (confirmed, parameters) in draws.iter().enumerate() {
            self.budget.check()?;
            match holds(parameters) {
                Explored::TooManyStates => return Ok(confirmed),
                Explored::Done(holds) if holds == expected => {}
                Explored::Done(holds) => {
                    let verdict = if holds { "holds" } else { "fails" };
                    let tables = self.network().print_tables(parameters);
                    return Err(Error::Mismatch(format!(
                        "against the engine, plain search finds that `{name}` {verdict}: {tables}"
                    )));
                }
            }
        }
        Ok(draws.len())
    }

    fn compare(&self, found: &Solutions, theirs: &Solutions, engine: &str) -> Result<()> {
        for (one, other, fate, verdict) in [(found, theirs, "found", "rejects"), (theirs, found, "missed", "accepts")] {
            if let Some(parameters) = one.minus(other, self.budget)?.example(self.budget)? {
                let tables = self.network().print_tables(&parameters);
                return Err(Error::Mismatch(format!(
                    "this parametrisation was {fate}, but the {engine} engine {verdict} it: {tables}"
                )));
            }
        }
        Ok(())
    }
}
