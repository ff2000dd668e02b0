//! The commands and their arguments.

mod experiments;

use std::path::PathBuf;

use clap::builder::Resettable;
use clap::{ArgGroup, Args, Parser, Subcommand};

pub(super) use self::experiments::{InterveneArgs, ReportArgs, ScreenArgs, SuggestArgs};
pub(super) use super::output_formats::{PlainFormat, TableFormat};
use super::prepare::PrepareArgs;
use super::question::{LimitArgs, ModelArgs, QuestionArgs};
use crate::analysis::{Unfold, Validate};
use crate::format::ModelFormat;
use crate::present::ListFormat;
use crate::study::Encoding;

/// Finds the rules of a gene network that agree with your data, and what they predict
#[derive(Parser)]
#[command(name = "synth", bin_name = "synth", version, arg_required_else_help = true)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(after_help = "Example:\n  synth example lambda > lambda.json\n  synth lambda.json --goal cI=2 --bound 20")]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub solve: SolveArgs,
    /// Say which way of answering was chosen and why, and where the time went
    #[arg(short, long, global = true, help_heading = "Method")]
    pub verbose: bool,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Make a study of expression data: which genes are on in each group of cells
    Prepare(PrepareArgs),
    /// Test whether the data support the graph
    Validate(ValidateArgs),
    /// Show which changes of level can help to reach the goal
    Reduce(PlainArgs),
    /// List the ways to the goal that have no step to spare, and what each needs
    Traces(TracesArgs),
    /// Draw all the ways to the goal, with independent steps side by side
    Unfold(UnfoldArgs),
    /// Show the likeliest rules, and the influences that are needed
    Summary(PlainArgs),
    /// Show why there is no solution, and what would help
    Explain(PlainArgs),
    /// Find the rules that contradict noisy data the least
    Fit(FitArgs),
    /// Give the share of solutions under which each further constraint holds
    Predict(PredictArgs),
    /// Show where the cells end up under each knock-out and forced expression
    Screen(ScreenArgs),
    /// Find the smallest knock-outs and forced expressions that meet an aim
    Intervene(InterveneArgs),
    /// Rank experiments by how well they would split the solutions
    Suggest(SuggestArgs),
    /// Write the study as one page for a colleague
    Report(ReportArgs),
    /// List the steady states and the other attractors of a complete model
    Attractors(AttractorsArgs),
    /// Join the saved solutions of all shards
    Merge(MergeArgs),
    /// Write the bounded question for another solver
    Encode(EncodeArgs),
    /// Show how a model and its data were understood
    Info(PlainArgs),
    /// Write a model in another format
    Convert(ConvertArgs),
    /// List the bundled models, or print one
    Example { name: Option<String> },
    /// Print the JSON Schema of models and constraints
    Schema,
    /// Print the completions for a shell
    Completions {
        #[arg(value_enum)]
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
#[command(group = ArgGroup::new("amount").args(["count", "limit", "all", "sample", "diverse"]))]
pub(super) struct SolveArgs {
    #[command(flatten)]
    pub question: QuestionArgs,
    /// Print the exact number of solutions, and nothing else
    #[arg(long, help_heading = "Output")]
    pub count: bool,
    /// List the first N solutions, without waiting for the count
    #[arg(long, value_name = "N", help_heading = "Output")]
    pub limit: Option<usize>,
    /// List every solution
    #[arg(long, help_heading = "Output")]
    pub all: bool,
    /// List N solutions that are drawn at random, uniformly where they can be counted
    #[arg(long, value_name = "N", help_heading = "Output")]
    pub sample: Option<usize>,
    /// List N solutions that differ from each other as much as is practical; they are no uniform sample
    #[arg(long, value_name = "N", help_heading = "Output")]
    pub diverse: Option<usize>,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: ListFormat,
    /// Also write each listed solution as a complete model, into the folder of --output
    #[arg(
        long,
        value_enum,
        value_name = "FORMAT",
        requires = "output",
        conflicts_with = "count",
        help_heading = "Output"
    )]
    pub export: Option<ModelFormat>,
    /// The folder for --export
    #[arg(short, long, value_name = "DIR", requires = "export", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// The initial state of the exported models: a named state @S as each solution has it, or levels such as a=1,b=*
    #[arg(long, value_name = "LEVELS", requires = "export", help_heading = "Output")]
    pub start: Option<String>,
    /// Keep the solutions with their question, even if partial; every command can start from that file
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub save: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct FitArgs {
    #[command(flatten)]
    pub solve: SolveArgs,
    /// Write the measurements that the fit overrules as CSV
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub overruled: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct AttractorsArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// Knock-outs and forced expressions, such as a=0
    #[arg(long, value_name = "LEVELS", help_heading = "Question")]
    pub fix: Vec<String>,
    /// List the first N attractors
    #[arg(long, value_name = "N", default_value_t = 100, help_heading = "Output")]
    pub limit: usize,
    /// List every attractor
    #[arg(long, conflicts_with = "limit", help_heading = "Output")]
    pub all: bool,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: PlainFormat,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args)]
pub(super) struct MergeArgs {
    /// The files that --shard with --save wrote
    #[arg(required = true, value_name = "FILES")]
    pub shards: Vec<PathBuf>,
    /// Where to save the whole set
    #[arg(short, long, visible_alias = "save", value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Print the exact number of solutions, and nothing else
    #[arg(long, help_heading = "Output")]
    pub count: bool,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: PlainFormat,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args)]
pub(super) struct PlainArgs {
    #[command(flatten)]
    pub question: QuestionArgs,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: PlainFormat,
}

#[derive(Args)]
pub(super) struct TracesArgs {
    #[command(flatten)]
    pub plain: PlainArgs,
    /// List the N shortest traces
    #[arg(long, value_name = "N", default_value_t = 10, help_heading = "Output")]
    pub limit: usize,
    /// List every minimal trace
    #[arg(long, conflicts_with = "limit", help_heading = "Output")]
    pub all: bool,
    /// Reduce at the start alone, and not again on the way; the traces are the same
    #[arg(long, help_heading = "Method")]
    pub reduce_once: bool,
}

#[derive(Args)]
#[command(mut_arg("from", |arg| arg.requires(Resettable::Reset)), mut_arg("fix", |arg| arg.requires(Resettable::Reset)))]
#[command(mut_arg("bound", |arg| arg.hide(true)), mut_arg("stages", |arg| arg.hide(true)))]
pub(super) struct UnfoldArgs {
    #[command(flatten)]
    pub plain: PlainArgs,
    /// Draw it, as a .svg or a .dot file
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// List the first N events
    #[arg(long, value_name = "N", default_value_t = 20, help_heading = "Output")]
    limit: usize,
    /// List every event
    #[arg(long, conflicts_with = "limit", help_heading = "Output")]
    all: bool,
    /// Reduce at the start alone, and not again after each event
    #[arg(long, conflicts_with = "no_reduce", help_heading = "Method")]
    reduce_once: bool,
    /// Apply the sign-aware stage too, which keeps the count but not every minimal trace
    #[arg(long, conflicts_with = "no_reduce", help_heading = "Method")]
    sign_aware: bool,
}

impl UnfoldArgs {
    pub fn how(&self) -> Unfold {
        let (start, fix) = self.plain.question.levels_without_goal();
        let limit = if self.all { usize::MAX } else { self.limit };
        Unfold { start, fix, reduce_once: self.reduce_once, sign_aware: self.sign_aware, limit }
    }
}

#[derive(Args)]
pub(super) struct EncodeArgs {
    #[command(flatten)]
    pub question: QuestionArgs,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// The language [default: lp for a file named *.lp or with --engine asp, else dimacs]
    #[arg(long, value_enum, help_heading = "Output")]
    pub format: Option<Encoding>,
}

#[derive(Args)]
pub(super) struct ConvertArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Another initial state: what was measured in a named state @S, or levels such as a=1,b=*
    #[arg(long, value_name = "LEVELS", help_heading = "Output")]
    pub start: Option<String>,
    /// The format [default: by the file's name, else json]
    #[arg(long, value_enum, help_heading = "Output")]
    pub format: Option<ModelFormat>,
}

#[derive(Args)]
pub(super) struct PredictArgs {
    #[command(flatten)]
    pub question: QuestionArgs,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: TableFormat,
    /// A file of the constraints to predict; the rows of a table with no times are steady states
    #[arg(long, value_name = "FILE", required = true, help_heading = "Question")]
    pub ask: Vec<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Validation")]
pub(super) struct ValidateArgs {
    /// Hide the measured levels in N parts
    #[arg(long, value_name = "N", default_value_t = Validate::default().folds)]
    folds: usize,
    /// Compare with N shuffled graphs [default: 20, or fewer once the answer is plainly no]
    #[arg(long, value_name = "N")]
    shuffles: Option<usize>,
    #[command(flatten)]
    pub plain: PlainArgs,
}

impl ValidateArgs {
    pub fn how(&self) -> Validate {
        Validate { folds: self.folds, shuffles: self.shuffles }
    }
}
