//! The engines: a search and a set of candidates go in, and out come the candidates that have a trace.

pub(crate) mod asp;
mod boxes;
mod covered;
pub(crate) mod exact;
pub(crate) mod finder;
mod handover;
pub(crate) mod sat;
mod shorten;

pub(crate) use self::boxes::{Witness, all_boxes};
use crate::budget::Budget;
use crate::error::{Result, Stop};
use crate::model::{Model, Search};
use crate::options::Options;
use crate::reduction::{CoverSets, Subject, Transitions};
use crate::semantics::{Bound, Bounds};
use crate::solutions::Solutions;

/// What every piece of work on one question shares.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub model: &'a Model,
    pub options: &'a Options,
    pub covers: &'a CoverSets,
    pub budget: &'a Budget,
}

impl Setting<'_> {
    pub fn reduce(&self, search: &Search, bounds: &Bounds) -> Transitions {
        Subject { model: self.model, search, bounds }.transitions(self.options.stages, self.covers)
    }
}

pub(crate) trait Engine: Sync {
    /// The parametrisations of `within`, which is not empty, under which `search` finds a trace.
    fn with_trace(&self, setting: Setting<'_>, search: &Search, within: &Solutions) -> Result<Found>;

    /// As [`Self::with_trace`], from where earlier runs on `within` or a larger set were stopped. If this one is
    /// stopped too, it adds to `lead`, and its own set may lack what they had found.
    fn resume(&self, setting: Setting<'_>, search: &Search, within: &Solutions, lead: &mut Lead) -> Result<Found> {
        let open = lead.traced.iter().try_fold(within.clone(), |open, traced| open.minus(traced, setting.budget))?;
        let mut found = match open.is_empty() {
            true => Found { set: open.clone(), stopped: None, effort: Effort::default() },
            false => self.with_trace(setting, search, &open)?,
        };
        if found.stopped.is_some() {
            lead.traced.extend((!found.set.is_empty()).then(|| found.set.clone()));
        } else if !lead.traced.is_empty() {
            found.set = within.minus(&open.minus(&found.set, setting.budget)?, setting.budget)?;
        }
        Ok(found)
    }
}

/// What stopped runs of one search have found.
#[derive(Clone, Default)]
pub(crate) struct Lead {
    /// Candidates that have a trace. There may be several sets, since a stopped run has no time to unite them.
    pub traced: Vec<Solutions>,
    /// So has every candidate in one of these.
    pub boxes: Vec<Vec<Bound>>,
    /// So many of the first boxes are in `traced`.
    pub united: usize,
}

/// What an engine found. If it was stopped, more of the candidates may have a trace.
pub(crate) struct Found {
    pub set: Solutions,
    pub stopped: Option<Stop>,
    pub effort: Effort,
}

/// What it took.
#[derive(Clone, Debug, Default, serde::Serialize)]
pub(crate) struct Effort {
    /// The engines that had a part in the result.
    pub engines: Vec<&'static str>,
    /// Whether the result was at hand, from a file or from other sets.
    pub saved: bool,
    /// Each from a trace that was replayed.
    pub boxes: usize,
    /// The size of the solver's problem at the end.
    pub variables: usize,
    pub clauses: usize,
}

impl Effort {
    pub fn saved() -> Self {
        Self { saved: true, ..Self::default() }
    }

    pub fn by(engine: &'static str) -> Self {
        Self { engines: vec![engine], ..Self::default() }
    }
}
