//! The engines: a query and some candidates go in, and out come the candidates that meet it, or one of them.

mod allsat;
mod anneal;
pub(crate) mod asp;
pub(crate) mod cegar;
mod complete;
pub(crate) mod encode;
pub(crate) mod finder;
pub(crate) mod ic3;

mod options;
pub(crate) mod sampling;
pub(crate) mod sat;
pub(crate) mod schedule;
mod shorten;
pub(crate) mod symbolic;
mod trace_cube;
mod tuning;
pub(crate) mod unfolding;

use itertools::Itertools;
use serde::Serialize;

pub(crate) use self::allsat::all_boxes;
pub(crate) use self::anneal::Annealer;
pub(crate) use self::complete::{Complete, MinimalTrapSpaces};
pub use self::options::{Engine, Options, Weights};
pub(crate) use self::shorten::shorten;
pub(crate) use self::trace_cube::TraceCube;
pub(crate) use self::tuning::Tuning;
use crate::base::{Argument, Budget, Place, Result, Stop, refuse};
use crate::model::Network;
use crate::question::Search;
use crate::reduction::{CoverSets, Subject, Transitions};
use crate::rules::{Bounds, ParameterBox};
use crate::sets::Solutions;

/// What every piece of work on one question shares.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub network: &'a Network,
    pub options: &'a Options,
    pub covers: &'a CoverSets,
    pub budget: &'a Budget,
}

impl Options {
    /// Refuses an engine that this build lacks, and too many draws.
    pub(crate) fn check(&self) -> Result<()> {
        if self.estimate.is_some_and(|draws| draws > Self::MOST_DRAWS) {
            refuse!(&Place::of(Argument::Estimate), "an estimate has at most {} draws", Self::MOST_DRAWS);
        }
        if self.engine == Engine::Asp { asp::Asp::available() } else { Ok(()) }
    }
}

impl<'a> Setting<'a> {
    pub fn tuning(&self) -> &'a Tuning {
        &self.options.tuning
    }

    /// Metered work keeps to one thread, so that it goes the same way on every run.
    pub fn threads(&self) -> usize {
        if self.budget.is_metered() { 1 } else { self.options.thread_count() }
    }

    pub fn reduce(&self, search: &Search, bounds: &Bounds) -> Transitions {
        Subject { network: self.network, search, rules: bounds }.transitions(self.options.stages, self.covers)
    }
}

pub(crate) trait TraceEngine: Sync {
    /// The parametrisations of `within`, which is not empty, under which `search` finds a trace.
    fn with_trace(&self, setting: Setting<'_>, search: &Search, within: &Solutions) -> Result<Found>;

    /// As [`Self::with_trace`], from where earlier runs on `within` or a larger set were stopped. If this one is
    /// stopped too, it adds to `partial_search`, and its own set may lack what they had found.
    fn resume(
        &self,
        setting: Setting<'_>,
        search: &Search,
        within: &Solutions,
        partial_search: &mut PartialSearch,
    ) -> Result<Found> {
        let open =
            partial_search.traced.iter().try_fold(within.clone(), |open, traced| open.minus(traced, setting.budget))?;
        let mut found = if open.is_empty() {
            Found { set: open.clone(), stopped: None, effort: Effort::default() }
        } else {
            self.with_trace(setting, search, &open)?
        };
        if found.stopped.is_some() {
            if !found.set.is_empty() {
                partial_search.traced.push(found.set.clone());
            }
        } else if !partial_search.traced.is_empty() {
            found.set = within.minus(&open.minus(&found.set, setting.budget)?, setting.budget)?;
        }
        Ok(found)
    }
}

/// What stopped runs of one search have found.
#[derive(Clone, Default)]
pub(crate) struct PartialSearch {
    /// Candidates that have a trace. There may be several sets, since a stopped run has no time to unite them.
    pub traced: Vec<Solutions>,
    /// Boxes in which every candidate has a trace.
    pub boxes: Vec<ParameterBox>,
    /// How many of the boxes, counted from the first, are already part of `traced`.
    pub united: usize,
}

/// What an engine found. If it was stopped, more of the candidates may have a trace.
pub(crate) struct Found {
    pub set: Solutions,
    pub stopped: Option<Stop>,
    pub effort: Effort,
}

impl Found {
    /// Fails if it was stopped, for a caller to whom a part of the set is of no use.
    pub fn finished(self) -> Result<Self> {
        self.stopped.map_or(Ok(self), |stop| Err(stop.into()))
    }
}

/// Something that can have a part in an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Sat,
    Asp,
    Ic3,
    Exact,
    Unfolding,
}

impl Method {
    /// What JSON calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sat => "sat",
            Self::Asp => "asp",
            Self::Ic3 => "induction",
            Self::Exact => "exact",
            Self::Unfolding => "unfolding",
        }
    }
}

/// The work that one constraint took.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Effort {
    /// The engines that had a part in the result.
    pub engines: Vec<&'static str>,
    /// Whether the result was at hand, from a file or from other sets.
    pub saved: bool,
    /// The boxes of solutions that were found, each from a trace that was replayed.
    pub boxes: usize,
    /// The variables of the solver's problem at the end.
    pub variables: usize,
    /// Its clauses.
    pub clauses: usize,
}

impl Effort {
    pub(crate) fn saved() -> Self {
        Self { saved: true, ..Self::default() }
    }

    /// The work of this search and then of another.
    fn followed_by(self, next: Self) -> Self {
        let engines = self.engines.iter().chain(&next.engines).copied().unique().collect();
        Self { engines, boxes: self.boxes + next.boxes, ..next }
    }

    pub(crate) fn by(method: Method) -> Self {
        Self::default().with(method)
    }

    fn with(mut self, method: Method) -> Self {
        self.engines.push(method.name());
        self
    }

    pub(crate) fn used(&self, method: Method) -> bool {
        self.engines.contains(&method.name())
    }

    /// Whether `method` did all the work.
    pub(crate) fn used_only(&self, method: Method) -> bool {
        self.engines == [method.name()]
    }
}
