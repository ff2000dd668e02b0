//! How a question is answered. None of it changes what the solutions are.

use std::sync::Arc;

use super::Tuning;

use crate::logic::Solver;
use crate::model::Network;
use crate::reduction::Stages;

/// How to answer a question.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The engine that finds the solutions
    pub engine: Engine,
    /// The SAT solver
    pub solver: Solver,
    /// The stages of the reduction to apply
    pub stages: Stages,
    /// Check the answer by another engine or by plain search
    pub verify: bool,
    /// Answer without tables or counts, as is done anyway where they are out of reach
    pub no_count: bool,
    /// The most threads to use; 0 is one for each core, up to 8
    pub threads: usize,
    /// Answer from random draws, with no count: from so many, or with 0, from as many as suit the question
    pub estimate: Option<usize>,
    /// How likely each parametrisation is to be drawn; `None` leaves that to the command. Plausible weights imply
    /// [`Self::estimate`]
    pub weights: Option<Weights>,
    /// With the question, this decides the draws
    pub seed: u64,
    pub(crate) tuning: Arc<Tuning>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            solver: Solver::Cadical,
            stages: Stages::Both,
            verify: false,
            no_count: false,
            threads: 0,
            estimate: None,
            weights: None,
            seed: 0,
            tuning: Arc::default(),
        }
    }
}

impl Options {
    /// The most draws of one estimate, all of which are kept in memory.
    pub const MOST_DRAWS: usize = 1_000_000;

    /// Whether the user asks for an estimate in place of a count.
    pub(crate) fn asks_for_estimate(&self) -> bool {
        self.estimate.is_some() || self.weights == Some(Weights::Plausible)
    }

    /// Whether solutions come with their tables.
    pub(crate) fn gives_tables(&self, network: &Network) -> bool {
        !self.no_count && !self.asks_for_estimate() && network.require_tables().is_ok()
    }

    /// More workers than cores would only take memory.
    pub(crate) fn thread_count(&self) -> usize {
        const MOST_USEFUL: usize = 8;
        match self.threads {
            1 => 1,
            asked => {
                let cores = std::thread::available_parallelism().map_or(1, usize::from);
                cores.min(if asked == 0 { MOST_USEFUL } else { asked })
            }
        }
    }
}

/// How likely each parametrisation is to be drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Weights {
    /// All alike, so that a share is the one that counting would give
    Equal,
    /// Rules like those of published models are favoured
    Plausible,
}

/// A way to find the solutions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Choose for each constraint
    #[default]
    Auto,
    /// A SAT solver finds traces, each of which covers a box of parametrisations
    Sat,
    /// The same with clingo; needs the cargo feature `asp`
    Asp,
    /// Symbolic reachability on the unreduced question
    Exact,
}

impl Engine {
    /// The engine's name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Sat => "sat",
            Self::Asp => "asp",
            Self::Exact => "exact",
        }
    }
}
