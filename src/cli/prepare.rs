//! `synth prepare`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;

use super::output_formats::PlainFormat;
use super::question::{LimitArgs, ModelFileArgs};
use super::{Outcome, messages};
use crate::base::{Budget, Place, refuse};
use crate::format::{Expression, ModelFormat, check_writable};
use crate::preparation::{Prepare, Scale};

#[derive(Args)]
#[command(next_help_heading = "Study")]
pub(super) struct PrepareArgs {
    /// Values for cells or samples: a .csv, .tsv or .xlsx table, or a 10x folder; they may be gzipped
    #[arg(help_heading = None)]
    expression: PathBuf,
    /// The influence graph, such as an edge list
    #[arg(long, value_name = "MODEL")]
    network: PathBuf,
    /// The cluster, type, time or pseudotime of each cell: a column of the table, a file, or FILE:COLUMN
    #[arg(long, value_name = "COLUMN|FILE")]
    groups: String,
    /// Groups of which each becomes the next, such as stem,progenitor,red; repeat it for each branch
    #[arg(long, value_name = "GROUPS")]
    path: Vec<String>,
    /// Groups that are steady states
    #[arg(long, value_name = "GROUPS", value_delimiter = ',')]
    stable: Vec<String>,
    /// The study to write, as a .json model
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Cut a pseudotime into N groups, bin1, bin2 and so on [default: 5, for more than 30 numbers]
    #[arg(long, value_name = "N")]
    bins: Option<usize>,
    /// Keep only the measured regulators, and the paths between them through up to N other genes [default N: 1]
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "1")]
    cut: Option<usize>,
    /// Call only these genes
    #[arg(long, value_name = "NAMES", value_delimiter = ',', help_heading = "Calling genes")]
    genes: Vec<String>,
    /// Your own threshold, on the scale of the histograms: GENE=2.5, or for more levels GENE=1:4
    #[arg(long, value_name = "GENE=VALUE", value_delimiter = ',', help_heading = "Calling genes")]
    threshold: Vec<String>,
    /// More than two levels: N for all genes, or GENE=N
    #[arg(long, value_name = "N", value_delimiter = ',', help_heading = "Calling genes")]
    levels: Vec<String>,
    /// What the values are [default: told from them]
    #[arg(long, value_enum, help_heading = "Calling genes")]
    scale: Option<Scale>,
    /// The page with the histograms [default: STUDY-genes.html]
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    plot: Option<PathBuf>,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    format: PlainFormat,
    #[command(flatten)]
    model: ModelFileArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
}

impl PrepareArgs {
    fn page(&self) -> PathBuf {
        let stem = self.output.file_stem().unwrap_or_default().to_string_lossy();
        self.plot.clone().unwrap_or_else(|| self.output.with_file_name(format!("{stem}-genes.html")))
    }

    /// The files that it writes, and those that it reads.
    pub fn files(&self) -> (Vec<PathBuf>, Vec<PathBuf>) {
        let groups =
            [self.groups.as_str(), self.groups.rsplit_once(':').map_or("", |(path, _)| path)].map(PathBuf::from);
        (vec![self.output.clone(), self.page()], [[self.expression.clone(), self.network.clone()], groups].concat())
    }

    pub fn run(&self, budget: &Budget, out: &mut dyn Write) -> Outcome {
        let page = self.page();
        self.check_outputs(&page)?;
        let network = self.model.read(&self.network)?;
        messages::warn(network.warnings());
        let how = Prepare {
            paths: self.path.iter().map(|path| path.split(',').map(str::to_owned).collect()).collect(),
            stable: self.stable.clone(),
            bins: self.bins,
            thresholds: self.threshold.clone(),
            levels: self.levels.clone(),
            genes: self.genes.clone(),
            cut: self.cut,
            scale: self.scale,
        };
        let prepared = Expression::read(&self.expression, &network, &self.groups, budget)?.prepare(&how, budget)?;
        messages::warn(&prepared.warnings);
        prepared.model.write(ModelFormat::Json)?.save(&self.output)?;
        prepared.save_page(&page)?;
        match self.format {
            PlainFormat::Json => writeln!(out, "{}", prepared.json())?,
            PlainFormat::Text => {
                let study = self.output.display();
                writeln!(
                    out,
                    "{prepared}\nCheck the thresholds in {}. Then `synth fit {study}` fits the rules.",
                    page.display()
                )?
            }
        }
        Ok(None)
    }

    fn check_outputs(&self, page: &Path) -> crate::Result<()> {
        let place = &Place::named(self.output.display().to_string());
        if !self.output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json")) {
            refuse!(place, "the name of a study must end in .json");
        }
        if page == self.output {
            refuse!(place, "the study and the page need two files");
        }
        check_writable(&self.output).and(check_writable(page))
    }
}
