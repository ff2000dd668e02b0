//! The library's own types as arguments. These impls are public, and keep clap out of the other modules.

use clap::builder::PossibleValue;
use clap::{ArgMatches, Args, Command, FromArgMatches, ValueEnum};

use crate::engine::{Engine, Options, Weights};
use crate::format::{InputFormat, ModelFormat};
use crate::logic::Solver;
use crate::model::Update;
use crate::preparation::Scale;
use crate::present::ListFormat;
use crate::reduction::Stages;
use crate::study::Encoding;

/// Each variant has its name, any other names, and its help.
macro_rules! value_enum {
    ($type:ty { $($variant:ident = $name:literal $(| $alias:literal)*: $help:literal,)* }) => {
        impl ValueEnum for $type {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),*]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self {
                    $(Self::$variant => PossibleValue::new($name)$(.alias($alias))*.help($help),)*
                })
            }
        }
    };
}

value_enum!(Engine {
    Auto = "auto": "Choose for each constraint",
    Sat = "sat": "A SAT solver finds traces, each of which covers a box of parametrisations",
    Asp = "asp": "The same with clingo; needs the cargo feature `asp`",
    Exact = "exact": "Symbolic reachability on the unreduced question",
});
value_enum!(Weights {
    Equal = "equal": "Every model alike, as in a count",
    Plausible = "plausible": "Rules like those of published models are favoured; implies --estimate",
});
value_enum!(Update {
    Asynchronous = "asynchronous": "A step moves one component",
    Synchronous = "synchronous": "A step moves all components at once",
    MostPermissive = "most-permissive": "Whatever some speeds and thresholds allow; for Boolean networks",
});
value_enum!(Solver {
    Cadical = "cadical": "CaDiCaL",
    Varisat = "varisat": "varisat, which is written in Rust and is slower",
});
value_enum!(Stages {
    None = "none": "Every step is kept",
    Paper = "paper": "The paper's reduction, which keeps every minimal trace",
    Both = "both": "The paper's reduction, then the one that uses signs",
});
value_enum!(Encoding {
    Dimacs = "dimacs" | "cnf": "Clauses, with the parameter variables named and a projection line",
    Lp = "lp" | "asp": "One self-contained answer set program",
});
value_enum!(ModelFormat {
    Json = "json": "The project's own, which keeps everything",
    Sbml = "sbml" | "xml": "SBML-qual",
    Bnet = "bnet": "BoolNet",
    Aeon = "aeon": "AEON",
    Dot = "dot" | "gv" | "graphviz": "Graphviz, a picture of the influences",
    Maboss = "maboss" | "bnd": "MaBoSS, as a .bnd and a .cfg file",
});
value_enum!(InputFormat {
    Json = "json": "The project's own",
    Sbml = "sbml": "SBML-qual",
    Ginml = "ginml" | "zginml": "GINsim",
    Bnet = "bnet": "BoolNet",
    Aeon = "aeon": "AEON",
    Sif = "sif": "Lines of source, relation and targets",
    Prn = "prn": "Pawn",
    Edges = "edges" | "csv" | "tsv" | "xlsx": "A table with the columns source, target and sign",
    BooleanNet = "booleannet": "Rules such as A* = B and not C",
    Bma = "bma": "BioModelAnalyzer's JSON",
    Sketchbook = "sketchbook": "Sketchbook's JSON",
});

value_enum!(Scale {
    Counts = "counts": "Raw counts: scale each cell by its total, then take log(1 + x)",
    Linear = "linear": "Normalised amounts such as TPM: take log(1 + x)",
    Log = "log": "Logarithms: take them as they are",
});
value_enum!(ListFormat {
    Text = "text": "Rules and traces, for people",
    Json = "json": "One object",
    Jsonl = "jsonl": "A line for each solution",
    Csv = "csv": "A row for each solution",
});

#[derive(Args)]
#[command(next_help_heading = "Method", about = None, long_about = None)]
#[group(id = "Options")]
struct OptionArgs {
    /// The engine that finds the solutions
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// The SAT solver
    #[arg(long, value_enum, default_value_t)]
    solver: Solver,
    /// The stages of the reduction to apply
    #[arg(long = "reduction", value_name = "STAGES", value_enum, default_value_t)]
    stages: Stages,
    /// Check the answer in a second way, and say what was checked
    #[arg(long)]
    verify: bool,
    /// Answer without tables or counts, as is done anyway where they are out of reach
    #[arg(long)]
    no_count: bool,
    /// The most threads to use; 0 is one for each core, up to 8
    #[arg(long, value_name = "N", default_value_t = 0)]
    threads: usize,
    /// Answer from N random draws, with no count [default N: 2,000 for the main command, else 200]
    #[arg(long, alias = "ensemble", value_name = "N", num_args = 0..=1, value_parser = draws, help_heading = "Estimates")]
    estimate: Option<Option<usize>>,
    /// How likely each model is to be drawn [default: equal for the main command, else plausible]
    #[arg(long, value_enum, help_heading = "Estimates")]
    weights: Option<Weights>,
    /// Decides the draws of an estimate, of --sample and of --diverse
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Estimates")]
    seed: u64,
}

fn draws(text: &str) -> Result<usize, String> {
    let most = Options::MOST_DRAWS;
    let number = text.parse().ok().filter(|draws| (1..=most).contains(draws));
    number.ok_or(format!("expected a number of draws from 1 to {most}; name the model before --estimate"))
}

impl FromArgMatches for Options {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let OptionArgs { engine, solver, stages, verify, no_count, threads, estimate, weights, seed } =
            OptionArgs::from_arg_matches(matches)?;
        let estimate = estimate.map(Option::unwrap_or_default);
        Ok(Self { engine, solver, stages, verify, no_count, threads, estimate, weights, seed, ..Self::default() })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

impl Args for Options {
    fn group_id() -> Option<clap::Id> {
        OptionArgs::group_id()
    }

    fn augment_args(command: Command) -> Command {
        OptionArgs::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        OptionArgs::augment_args_for_update(command)
    }
}
