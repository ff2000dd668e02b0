//! How a question is answered. None of it changes the answer. This one type serves the library and
//! the command line.

use clap::{Args, ValueEnum};

use crate::reduction::Stages;

/// How to answer a question.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Method", about = None, long_about = None)]
#[non_exhaustive]
pub struct Options {
    /// The engine that finds the solutions
    #[arg(long, value_enum, default_value_t)]
    pub engine: Engine,
    /// The SAT solver
    #[arg(long, value_enum, default_value_t)]
    pub solver: Solver,
    /// The stages of the reduction to apply
    #[arg(long = "reduction", value_name = "STAGES", value_enum, default_value_t)]
    pub stages: Stages,
    /// Compare the whole set with the exact engine's answer to the unreduced question
    #[arg(long)]
    pub verify: bool,
    /// The most threads to use; 0 is one for each core, up to 8
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub threads: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { engine: Engine::Auto, solver: Solver::Cadical, stages: Stages::Both, verify: false, threads: 0 }
    }
}

impl Options {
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

/// A way to find the solutions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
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

/// A SAT solver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Solver {
    /// CaDiCaL
    #[default]
    Cadical,
    /// varisat, which is written in Rust and is slower
    Varisat,
}
