//! The arguments that state a question, and the study that they make.

use std::path::{Path, PathBuf};
use std::time::Duration;

use bytesize::ByteSize;
use clap::Args;

use super::messages;
use super::vocabulary::flag;
use crate::base::{Argument, Budget, Place, Result, refuse};
use crate::engine::Options;
use crate::format::{InputFormat, ModelOptions, SAVED_MAGIC, TableOptions, read_file};
use crate::model::Update;
use crate::present::{genes_left_out, without_controls};
use crate::question::{Model, Question, Weight};
use crate::reduction::Stages;
use crate::study::{Answer, Study};

#[derive(Args, Clone)]
pub(super) struct ModelArgs {
    /// The model: JSON, SBML-qual, GINsim, .bnet, .aeon, .sif, .prn, an edge list, BooleanNet, BMA, Sketchbook, or
    /// saved solutions; - is standard input
    #[arg(required = true)]
    model: Option<PathBuf>,
    #[command(flatten)]
    how: ModelFileArgs,
}

/// How a model file is read.
#[derive(Args, Clone)]
#[command(about = None, long_about = None)]
pub(super) struct ModelFileArgs {
    /// Make components that have a rule unknown: names with commas between, or all
    #[arg(long, value_name = "NAMES", help_heading = "Question")]
    forget: Vec<String>,
    /// The format of the model [default: told from its content and its name]
    #[arg(long, value_enum, value_name = "FORMAT", help_heading = "Question")]
    input_format: Option<InputFormat>,
    /// Start from a state that a .zginml file names; repeat it for that of the inputs
    #[arg(long, value_name = "NAME", help_heading = "Question")]
    initial_state: Vec<String>,
    /// Whether a step moves one component, or all at once [default: as the model says, else asynchronous]
    #[arg(long, value_enum, help_heading = "Question")]
    update: Option<Update>,
    /// The fewest regulators on which an unknown rule depends, where it has so many; 1 forbids constant rules
    #[arg(long, value_name = "N", help_heading = "Question")]
    min_regulators: Option<usize>,
    /// The most regulators on which an unknown rule depends, where the model gives no such cap
    #[arg(long, value_name = "N", help_heading = "Question")]
    max_regulators: Option<usize>,
    /// The most ANDs of which an unknown Boolean rule is an OR, where the model gives no such cap
    #[arg(long, value_name = "N", help_heading = "Question")]
    max_terms: Option<usize>,
}

impl ModelArgs {
    pub fn file(&self) -> impl Iterator<Item = &PathBuf> {
        self.model.iter()
    }

    pub fn model(&self) -> Result<Model> {
        Ok(self.read(&Budget::unlimited())?.0.model().clone())
    }

    /// What the file asks beyond any saved solutions, and those.
    fn read(&self, budget: &Budget) -> Result<(Question, Option<Answer>)> {
        let (name, bytes) = read_file(&self.model.clone().unwrap_or_default())?;
        let how = &self.how;
        if !bytes.starts_with(SAVED_MAGIC) {
            return Ok((Question::new(how.parse(&name, &bytes)?), None));
        }
        if !how.forget.is_empty() || !how.initial_state.is_empty() {
            refuse!(
                &Place::named(name),
                "--forget or --initial-state makes another model, of which these solutions say nothing"
            );
        }
        if how.update.is_some() || how.min_regulators.or(how.max_regulators).or(how.max_terms).is_some() {
            refuse!(
                &Place::named(name),
                "these solutions keep the update and the caps that they were found with; leave out those flags"
            );
        }
        let saved = Answer::from_bytes(&name, &bytes, budget)?;
        Ok((saved.study().question().only(&[]), Some(saved)))
    }
}

impl ModelFileArgs {
    pub fn read(&self, path: &Path) -> Result<Model> {
        read_file(path).and_then(|(name, bytes)| self.parse(&name, &bytes))
    }

    fn parse(&self, name: &str, bytes: &[u8]) -> Result<Model> {
        let options = ModelOptions { format: self.input_format, initial_states: self.initial_state.clone() };
        let mut model = Model::from_bytes_with(name, bytes, &options)?;
        for names in &self.forget {
            // A name can itself be `all`, or hold a comma.
            model = match names.as_str() {
                name if model.component_names().any(|known| known == name) => model.forget([name])?,
                "all" => model.forget_all()?,
                names => model.forget(names.split(',').map(|name| name.trim().trim_matches(['\'', '"'])))?,
            };
        }
        if let Some(update) = self.update {
            model = model.under(update);
        }
        if self.max_regulators.or(self.max_terms).is_some() {
            model = model.capped(self.max_regulators, self.max_terms);
        }
        if let Some(fewest) = self.min_regulators {
            model = model.min_regulators(fewest);
        }
        Ok(model)
    }
}

#[derive(Args, Clone)]
pub(super) struct QuestionArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// A state that the cells must be able to reach, such as "a=1 & b>=2"
    #[arg(long, value_name = "FORMULA", help_heading = "Question")]
    goal: Option<String>,
    /// The most steps to the goal and to a suggested read-out [default: any number]
    #[arg(long, value_name = "N", help_heading = "Question")]
    pub bound: Option<usize>,
    /// Start levels on the way to the goal, such as a=1,b=*, or a named state such as @S
    #[arg(long, value_name = "LEVELS", requires = "goal", help_heading = "Question")]
    from: Vec<String>,
    /// Knock-outs and forced expressions on the way to the goal, such as a=0
    #[arg(long, value_name = "LEVELS", requires = "goal", help_heading = "Question")]
    fix: Vec<String>,
    /// A file of further constraints: JSON, or measurements as .csv, .tsv or .xlsx
    #[arg(long, value_name = "FILE", help_heading = "Question")]
    constraints: Vec<PathBuf>,
    /// A table of measurements whose observations are all steady states, such as cell types
    #[arg(long, value_name = "FILE", help_heading = "Question")]
    steady_states: Vec<PathBuf>,
    /// Give each input that nothing sets or measures one unknown level, the same in all constraints
    #[arg(long, help_heading = "Question")]
    constant_inputs: bool,
    /// In the tables' series, let what is not measured at time 0 start at any level, and not at 0
    #[arg(long, help_heading = "Question")]
    open_start: bool,
    /// Let a fit overrule single measurements of the tables, each at a cost of 1
    #[arg(long, help_heading = "Question")]
    noisy: bool,
    /// The cost of overruling each measurement, in a table with the same titles; one for each table, in their order
    #[arg(long, value_name = "FILE", help_heading = "Question")]
    confidence: Vec<PathBuf>,
    /// Take as solutions the models that fit best, or cost at most SLACK more
    #[arg(long, value_name = "SLACK", num_args = 0..=1, default_missing_value = "0", value_parser = slack, help_heading = "Question")]
    best_fit: Option<Weight>,
    /// Keep only the solutions whose rules depend on the fewest influences
    #[arg(long, help_heading = "Question")]
    fewest_influences: bool,
    /// Drop all measurements of the fewest genes that keep the question from having a solution, and name those
    #[arg(long, conflicts_with = "resume", help_heading = "Question")]
    leave_out_genes: bool,
    /// Whether the command fits, whatever `best_fit` says.
    #[arg(skip)]
    pub is_fit: bool,
    /// A parameter formula that must hold, such as "K[a | b=1] >= 1"
    #[arg(long, value_name = "FORMULA", help_heading = "Question")]
    require: Vec<String>,
    /// DIMACS clauses over the parameter variables that `synth encode` names
    #[arg(long, value_name = "FILE", help_heading = "Question")]
    clauses: Vec<PathBuf>,
    /// Saved solutions of this question, or of some of its constraints; only the work that they leave is done
    #[arg(long, value_name = "FILE", help_heading = "Question")]
    resume: Option<PathBuf>,
    /// Answer for shard I of N, which share no model; `synth merge` joins them
    #[arg(long, value_name = "I/N", help_heading = "Question")]
    shard: Option<String>,
    #[command(flatten)]
    options: Options,
    /// Turn the reduction off; the answer is the same
    #[arg(long, conflicts_with = "stages", help_heading = "Method")]
    no_reduce: bool,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args, Clone)]
pub(super) struct LimitArgs {
    /// Stop after this long, with a partial answer
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// Stop at this much memory, such as 2GiB, with a partial answer [default: 3/4 of the machine's or the job's]
    #[arg(long, value_name = "SIZE", help_heading = "Limits")]
    memory: Option<ByteSize>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let parsed = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    parsed.ok_or("expected a number of seconds, such as 30 or 0.5")
}

fn slack(text: &str) -> Result<Weight, &'static str> {
    text.parse().ok().and_then(Weight::new).ok_or("expected a cost such as 2 or 0.5; name the model before --best-fit")
}

impl LimitArgs {
    pub fn budget(&self) -> Budget {
        Budget::new(self.timeout, self.memory.map(|size| size.as_u64())).word_by(flag)
    }
}

impl QuestionArgs {
    pub fn options(&self) -> Options {
        Options { stages: if self.no_reduce { Stages::None } else { self.options.stages }, ..self.options.clone() }
    }

    /// The files that the question is read from.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.model
            .file()
            .chain(&self.constraints)
            .chain(&self.steady_states)
            .chain(&self.confidence)
            .chain(&self.clauses)
            .chain(&self.resume)
    }

    /// The start levels and the held ones, if there is no goal that takes them.
    pub fn levels_without_goal(&self) -> (Vec<String>, Vec<String>) {
        if self.goal.is_none() { (self.from.clone(), self.fix.clone()) } else { Default::default() }
    }

    /// Refuses a bound that nothing would use.
    pub fn check_bound(&self) -> Result<()> {
        if self.bound.is_some() && self.goal.is_none() {
            refuse!(
                &Place::named("--bound"),
                "this bounds the trace to --goal, and no --goal is given; a constraint has a `bound` of its own"
            );
        }
        Ok(())
    }

    /// Reads the files, and shows their warnings.
    pub fn study(&self, budget: &Budget) -> Result<Study> {
        let shard = self.shard.as_deref().map(str::parse).transpose()?;
        let (question, saved) = match (self.model.read(budget)?, &self.resume) {
            ((_, Some(_)), Some(_)) => {
                refuse!(&Place::named("--resume"), "the first file holds saved solutions already")
            }
            ((question, None), Some(path)) => (question, Some(Answer::read(path, budget)?)),
            (read, None) => read,
        };
        if self.constant_inputs && saved.is_some() && self.resume.is_none() {
            refuse!(
                &Place::of(Argument::ConstantInputs),
                "saved solutions keep the inputs that they were found with; leave this out"
            );
        }
        let question = self.extended(question)?;
        let study = match &saved {
            None => Study::new(question, budget)?,
            Some(saved) if self.resume.is_some() => saved.study().towards(question, shard.as_ref())?,
            Some(saved) => saved.study().and(&question)?,
        };
        messages::tell_of(study.question(), 0);
        if let Some(stop) = saved.and_then(|saved| saved.stopped()) {
            messages::note(&format!("the saved solutions are partial, stopped by {stop}; the work goes on from there"));
        }
        let study = if self.leave_out_genes { study.leave_out_genes(&self.options(), budget)? } else { study };
        if let Some(line) = genes_left_out(study.question()) {
            messages::note(&line);
        }
        let study = match shard {
            Some(shard) => study.shard_with(&shard, &self.options, budget)?,
            None => study,
        };
        if let Some(scope) = &study.scope() {
            messages::note(&format!("this is about {} alone", without_controls(scope)));
        }
        Ok(study)
    }

    fn extended(&self, mut question: Question) -> Result<Question> {
        let mut confidence = self.confidence.iter().peekable();
        let tables_before = question.tables_read().len();
        let files =
            self.constraints.iter().map(|path| (path, false)).chain(self.steady_states.iter().map(|path| (path, true)));
        for (path, steady_states) in files {
            let fractions = self.is_fit || self.best_fit.is_some();
            let mut options = TableOptions {
                steady_states,
                noisy: self.noisy,
                fractions,
                open_start: self.open_start,
                ..TableOptions::default()
            };
            let read = question.tables_read().len();
            confidence.peek().map(|weights| options.read_confidence(weights)).transpose()?;
            question = question.read_measurements(path, &options)?;
            confidence.next_if(|_| question.tables_read().len() > read);
        }
        match (question.tables_read().len() - tables_before, self.confidence.len()) {
            (0, 0) if self.noisy || self.open_start => {
                let flag = if self.noisy { Argument::Noisy } else { Argument::OpenStart };
                refuse!(&Place::of(flag), "this is about tables of measurements, and none is given")
            }
            (tables, given @ 1..) if tables != given => {
                refuse!(
                    &Place::named("--confidence"),
                    "give one for each table of measurements, of which there are {tables}"
                )
            }
            _ => question.slack = self.best_fit,
        }
        question.wants_fewest_influences = self.fewest_influences;
        // The goal may speak of states that those files name.
        if let Some(goal) = &self.goal {
            question = question.goal(goal, self.bound)?;
            let (anywhere, single): (Vec<_>, Vec<_>) = self.from.iter().partition(|levels| levels.trim() == "*");
            question = single
                .into_iter()
                .chain(anywhere)
                .try_fold(question, |question, levels| question.start_from(levels))?;
            question = self.fix.iter().try_fold(question, |question, levels| question.fix(levels))?;
        }
        if self.constant_inputs {
            question = question.constant_inputs();
        }
        question = self.require.iter().try_fold(question, |question, formula| question.require(formula))?;
        self.clauses.iter().try_fold(question, Question::read_clauses)
    }
}
