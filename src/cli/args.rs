//! The arguments, and the question that they state.

use std::path::PathBuf;
use std::time::Duration;

use bytesize::ByteSize;
use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};

use crate::analysis::Design;
use crate::error::refuse;
use crate::place::Place;
use crate::synthesis::Encoding;
use crate::{Budget, Model, ModelFormat, Options, Question, Result, Stages};

/// Finds every parametrisation of a logical regulatory network that reaches a goal and agrees with the experiments
#[derive(Parser)]
#[command(name = "synth", bin_name = "synth", version, arg_required_else_help = true)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(after_help = "Example:\n  synth models/lambda.json --goal cI=2 --bound 20")]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub solve: SolveArgs,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Show the reduction for the goal, and what it removed
    Reduce(PlainArgs),
    /// List the minimal traces to the goal, each with the parameter bounds it needs
    Traces(TracesArgs),
    /// Show what the solutions share, and where they differ
    Summary(PlainArgs),
    /// Show why there is no solution, and what would help
    Explain(PlainArgs),
    /// Find the parametrisations that break the least total weight of constraints
    Fit(SolveArgs),
    /// Give the share of solutions under which each further constraint holds
    Predict(PredictArgs),
    /// Rank experiments by how well they would split the solutions
    Suggest(SuggestArgs),
    /// Write all of this as one HTML page
    Report(ReportArgs),
    /// Write the bounded question for another solver
    Encode(EncodeArgs),
    /// Show the components, their parameters, and which of them make the space large
    Info(PlainArgs),
    /// Write a model in another format
    Convert(ConvertArgs),
    /// Print the JSON Schema of models and constraints
    Schema,
    /// Print the completions for a shell
    Completions {
        #[arg(value_enum)]
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(super) struct ModelArgs {
    /// The model: JSON, SBML-qual, GINsim, .bnet, .aeon, .sif or .prn; - is standard input
    #[arg(required = true)]
    model: Option<PathBuf>,
    /// Make components that have a rule unknown: names with commas between, or all
    #[arg(long, value_name = "NAMES", help_heading = "Question")]
    forget: Vec<String>,
}

impl ModelArgs {
    pub fn read(&self) -> Result<Model> {
        let mut model = Model::read(self.model.clone().unwrap_or_default())?;
        for names in &self.forget {
            // A name can itself be `all`, or hold a comma.
            model = match names.as_str() {
                name if model.component_names().any(|known| known == name) => model.forget([name])?,
                "all" => model.forget_all()?,
                names => model.forget(names.split(',').map(|name| name.trim().trim_matches(['\'', '"'])))?,
            };
        }
        Ok(model)
    }
}

#[derive(Args)]
pub(super) struct QuestionArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// A formula that some trace must reach, such as "a=1 & b>=2"
    #[arg(long, value_name = "FORMULA", help_heading = "Question")]
    goal: Option<String>,
    /// The most steps to the goal and to a suggested read-out [default: any number]
    #[arg(long, value_name = "N", help_heading = "Question")]
    bound: Option<usize>,
    /// Start levels on the way to the goal, such as a=1,b=*
    #[arg(long, value_name = "LEVELS", requires = "goal", help_heading = "Question")]
    from: Vec<String>,
    /// Knock-outs and forced expressions on the way to the goal, such as a=0
    #[arg(long, value_name = "LEVELS", requires = "goal", help_heading = "Question")]
    fix: Vec<String>,
    /// A file of further constraints: JSON, or measurements as .csv, .tsv or .xlsx
    #[arg(long, value_name = "FILE", help_heading = "Question")]
    constraints: Vec<PathBuf>,
    /// A parameter formula that must hold, such as "K[a | b=1] >= 1"
    #[arg(long, value_name = "FORMULA", help_heading = "Question")]
    require: Vec<String>,
    /// DIMACS clauses over the parameter variables that `synth encode` names
    #[arg(long, value_name = "FILE", help_heading = "Question")]
    clauses: Vec<PathBuf>,
    #[command(flatten)]
    options: Options,
    /// Turn the reduction off; the answer is the same
    #[arg(long, conflicts_with = "stages", help_heading = "Method")]
    no_reduce: bool,
    /// Stop after this long, with a partial answer
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// Stop at this much memory, such as 2GiB, with a partial answer [default: 3/4 of the machine's]
    #[arg(long, value_name = "SIZE", help_heading = "Limits")]
    memory: Option<ByteSize>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let parsed = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    parsed.ok_or("expected a number of seconds, such as 30 or 0.5")
}

impl QuestionArgs {
    pub fn budget(&self) -> Budget {
        Budget::new(self.timeout, self.memory.map(|size| size.as_u64()))
    }

    pub fn options(&self) -> Options {
        Options { stages: if self.no_reduce { Stages::None } else { self.options.stages }, ..self.options.clone() }
    }

    /// Refuses a bound that nothing would use.
    pub fn check_bound(&self) -> Result<()> {
        if self.bound.is_some() && self.goal.is_none() {
            refuse!(
                &Place::named("--bound"),
                "this bounds the trace to --goal, and there is none; a constraint has a `bound` of its own"
            );
        }
        Ok(())
    }

    pub fn question(&self) -> Result<Question> {
        let mut question = Question::new(self.model.read()?);
        if let Some(goal) = &self.goal {
            question = question.goal(goal, self.bound)?;
        }
        let (anywhere, single): (Vec<_>, Vec<_>) = self.from.iter().partition(|levels| levels.trim() == "*");
        question =
            single.into_iter().chain(anywhere).try_fold(question, |question, levels| question.start_from(levels))?;
        question = self.fix.iter().try_fold(question, |question, levels| question.fix(levels))?;
        question = self.constraints.iter().try_fold(question, Question::read_constraints)?;
        question = self.require.iter().try_fold(question, |question, formula| question.require(formula))?;
        self.clauses.iter().try_fold(question, Question::read_clauses)
    }
}

#[derive(Args)]
#[command(group = ArgGroup::new("amount").args(["count", "limit", "all", "sample"]))]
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
    /// List N solutions, each drawn uniformly from all
    #[arg(long, value_name = "N", help_heading = "Output")]
    pub sample: Option<usize>,
    /// The seed of --sample
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Output")]
    pub seed: u64,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: Format,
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
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    #[default]
    Text,
    Json,
    Jsonl,
    Csv,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum PlainFormat {
    #[default]
    Text,
    Json,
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
    pub question: QuestionArgs,
    /// List the N shortest traces
    #[arg(long, value_name = "N", default_value_t = 10, help_heading = "Output")]
    pub limit: usize,
    /// List every minimal trace
    #[arg(long, conflicts_with = "limit", help_heading = "Output")]
    pub all: bool,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: PlainFormat,
    /// Reduce at the start alone, and not again on the way; the traces are the same
    #[arg(long, help_heading = "Method")]
    pub reduce_once: bool,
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
    /// The format [default: by the file's name, else json]
    #[arg(long, value_enum, help_heading = "Output")]
    pub format: Option<ModelFormat>,
}

#[derive(Args)]
pub(super) struct PredictArgs {
    #[command(flatten)]
    pub plain: PlainArgs,
    /// A file of the constraints to predict
    #[arg(long, value_name = "FILE", required = true, help_heading = "Question")]
    pub ask: Vec<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Experiments")]
pub(super) struct DesignArgs {
    /// What can be perturbed: a for its knock-out and forced expression, a=0 for one level, or none [default: all]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    perturb: Vec<String>,
    /// What can be measured [default: all]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    measure: Vec<String>,
}

impl DesignArgs {
    pub fn is_given(&self) -> bool {
        !self.perturb.is_empty() || !self.measure.is_empty()
    }

    pub fn design(&self, model: &Model, question: &QuestionArgs) -> Result<Design> {
        Design::new(model, &self.perturb, &self.measure, question.bound)
    }
}

#[derive(Args)]
pub(super) struct SuggestArgs {
    #[command(flatten)]
    pub plain: PlainArgs,
    #[command(flatten)]
    pub design: DesignArgs,
    /// List the N best experiments
    #[arg(long, value_name = "N", default_value_t = 5, help_heading = "Output")]
    pub limit: usize,
    /// List every experiment whose outcome is open
    #[arg(long, conflicts_with = "limit", help_heading = "Output")]
    pub all: bool,
}

#[derive(Args)]
pub(super) struct ReportArgs {
    #[command(flatten)]
    pub question: QuestionArgs,
    /// The page to write
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: PathBuf,
    /// Suggest experiments too; --perturb and --measure imply this
    #[arg(long, help_heading = "Experiments")]
    pub suggest: bool,
    #[command(flatten)]
    pub design: DesignArgs,
}
