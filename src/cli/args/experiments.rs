//! The arguments of the commands that perturb the network.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::{PlainArgs, TableFormat};
use crate::analysis::{Design, Intervene, WorksIn};
use crate::cli::question::QuestionArgs;

#[derive(Args)]
#[command(next_help_heading = "Experiments")]
pub(in crate::cli) struct MeansArgs {
    /// Where the cells start: levels such as a=1,b=0, a named state @S, * for anywhere, or initial [default: * for a
    /// screen or a phenotype, else initial]
    #[arg(long, value_name = "LEVELS")]
    start: Vec<String>,
    /// What can be perturbed: a for its knock-out and forced expression, a=0 for one level, or none [default: all that
    /// are not the aim]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    perturb: Vec<String>,
    /// The most components that are perturbed at once [default: 2 for an intervention, else 1]
    #[arg(long, value_name = "K")]
    max_size: Option<usize>,
}

#[derive(Args)]
#[command(next_help_heading = "Experiments")]
pub(in crate::cli) struct DesignArgs {
    #[command(flatten)]
    pub means: MeansArgs,
    /// What is measured: components, or formulas of the final state [default: all components]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    measure: Vec<String>,
    /// Components that are held off and on, in each combination, beside each perturbation
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    stimuli: Vec<String>,
}

impl DesignArgs {
    pub fn is_given(&self) -> bool {
        let MeansArgs { start, perturb, max_size } = &self.means;
        [start, perturb, &self.measure, &self.stimuli].iter().any(|given| !given.is_empty()) || max_size.is_some()
    }

    pub fn design(&self) -> Design {
        Design {
            perturb: self.means.perturb.clone(),
            measure: self.measure.clone(),
            start: self.means.start.clone(),
            stimuli: self.stimuli.clone(),
            max_size: self.means.max_size,
            ..Design::default()
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Experiments")]
pub(in crate::cli) struct ChoiceArgs {
    /// Ask how the cells end up, and not whether a component can leave its start level
    #[arg(long = "final")]
    final_state: bool,
    /// Pick N experiments that tell most solutions apart together
    #[arg(long, value_name = "N")]
    plan: Option<usize>,
}

impl ChoiceArgs {
    pub fn is_given(&self) -> bool {
        self.final_state || self.plan.is_some()
    }

    pub fn design(&self, design: &DesignArgs, question: &QuestionArgs) -> crate::Result<Design> {
        if self.final_state {
            question.check_bound()?;
        }
        let bound = question.bound.filter(|_| !self.final_state);
        Ok(Design { bound, final_state: self.final_state, plan: self.plan, ..design.design() })
    }
}

#[derive(Args)]
#[command(next_help_heading = "Aim")]
pub(in crate::cli) struct AimArgs {
    /// A formula that is to hold wherever the cells end up, or a named state @S
    #[arg(long, value_name = "FORMULA", conflicts_with = "block")]
    phenotype: Option<String>,
    /// A formula that the cells are never to reach
    #[arg(long, value_name = "FORMULA")]
    block: Option<String>,
    /// Let each intervention go once the cells have settled
    #[arg(long)]
    transient: bool,
    /// List the smallest interventions that are proved to work in all solutions, or in some [default: rank them]
    #[arg(long = "in", value_enum, value_name = "SOLUTIONS")]
    works_in: Option<Solutions>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Solutions {
    All,
    Some,
}

impl AimArgs {
    pub fn is_given(&self) -> bool {
        self.phenotype.is_some() || self.block.is_some() || self.transient || self.works_in.is_some()
    }

    pub fn how(&self, means: &MeansArgs) -> Intervene {
        let usual = Intervene::default();
        let works_in = |solutions| match solutions {
            Solutions::All => WorksIn::All,
            Solutions::Some => WorksIn::Some,
        };
        Intervene {
            phenotype: self.phenotype.clone(),
            block: self.block.clone(),
            start: means.start.clone(),
            transient: self.transient,
            perturb: means.perturb.clone(),
            max_size: means.max_size.unwrap_or(usual.max_size),
            works_in: self.works_in.map(works_in),
            ..usual
        }
    }
}

#[derive(Args)]
pub(in crate::cli) struct InterveneArgs {
    #[command(flatten)]
    pub aim: AimArgs,
    /// A file of constraints that are all to hold
    #[arg(long, value_name = "FILE", help_heading = "Aim")]
    pub ask: Vec<PathBuf>,
    #[command(flatten)]
    pub means: MeansArgs,
    #[command(flatten)]
    pub question: QuestionArgs,
    /// Show a solution and a run that defeat this intervention, such as a=0,b=1
    #[arg(long, value_name = "LEVELS", conflicts_with_all = ["limit", "all"], help_heading = "Output")]
    pub why: Option<String>,
    /// List the N best interventions
    #[arg(long, value_name = "N", default_value_t = 20, help_heading = "Output")]
    pub limit: usize,
    /// List every intervention that is found
    #[arg(long, conflicts_with = "limit", help_heading = "Output")]
    pub all: bool,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: TableFormat,
}

#[derive(Args)]
pub(in crate::cli) struct ScreenArgs {
    #[command(flatten)]
    pub design: DesignArgs,
    #[command(flatten)]
    pub question: QuestionArgs,
    /// Draw it as a heat map, in a .svg file
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: TableFormat,
}

#[derive(Args)]
pub(in crate::cli) struct SuggestArgs {
    #[command(flatten)]
    pub plain: PlainArgs,
    #[command(flatten)]
    pub design: DesignArgs,
    #[command(flatten)]
    pub choice: ChoiceArgs,
    /// List the N best experiments
    #[arg(long, value_name = "N", default_value_t = 5, conflicts_with = "plan", help_heading = "Output")]
    pub limit: usize,
    /// List every experiment whose outcome is open
    #[arg(long, conflicts_with_all = ["limit", "plan"], help_heading = "Output")]
    pub all: bool,
}

#[derive(Args)]
pub(in crate::cli) struct ReportArgs {
    #[command(flatten)]
    pub question: QuestionArgs,
    /// The page to write
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: PathBuf,
    /// Predict the constraints of this file too
    #[arg(long, value_name = "FILE", help_heading = "Question")]
    pub ask: Vec<PathBuf>,
    /// Test whether the data support the graph, which can take a minute
    #[arg(long, help_heading = "Question")]
    pub validate: bool,
    /// Add the heat map of a screen
    #[arg(long, help_heading = "Experiments")]
    pub screen: bool,
    /// Suggest experiments too; with no screen and no aim, the other flags on experiments imply this
    #[arg(long, help_heading = "Experiments")]
    pub suggest: bool,
    #[command(flatten)]
    pub design: DesignArgs,
    #[command(flatten)]
    pub choice: ChoiceArgs,
    #[command(flatten)]
    pub aim: AimArgs,
}
