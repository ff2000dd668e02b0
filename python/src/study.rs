//! Questions, and all that can be asked of them.

use std::path::PathBuf;
use std::sync::Arc;

use prn_synth::{Best, BigUint, Budget, Design, Result, Selection, TableOptions, Unfold, Weight};
use pyo3::prelude::*;

use crate::answer::{Answer, Solution};
use crate::calls::{Found, InputError, Options, Stop, call, choice, found, messages, raised};
use crate::model::Model;
use crate::unfolding::Unfolding;

/// Each method returns the question with one more thing.
#[pyclass(frozen, module = "prn_synth._native")]
pub struct Question(Arc<prn_synth::Question>);

#[pymethods]
impl Question {
    #[new]
    fn new(model: &Model, own_constraints: bool) -> Self {
        let new = if own_constraints { prn_synth::Question::new } else { prn_synth::Question::about };
        Self(Arc::new(new((*model.0).clone())))
    }

    fn goal(&self, py: Python<'_>, goal: String, bound: Option<usize>) -> PyResult<Self> {
        self.with(py, move |question| question.goal(&goal, bound))
    }

    fn start_from(&self, py: Python<'_>, levels: String) -> PyResult<Self> {
        self.with(py, move |question| question.start_from(&levels))
    }

    fn fix(&self, py: Python<'_>, levels: String) -> PyResult<Self> {
        self.with(py, move |question| question.fix(&levels))
    }

    fn require(&self, py: Python<'_>, formula: String) -> PyResult<Self> {
        self.with(py, move |question| question.require(&formula))
    }

    #[pyo3(signature = (name, content, table=None))]
    fn constraints(&self, py: Python<'_>, name: String, content: Vec<u8>, table: Option<PlainTable>) -> PyResult<Self> {
        self.with(py, move |question| question.measurements_from_bytes(&name, &content, &table_options(table)?))
    }

    fn read_constraints(&self, py: Python<'_>, path: PathBuf, table: Option<PlainTable>) -> PyResult<Self> {
        self.with(py, move |question| question.read_measurements(path, &table_options(table)?))
    }

    fn best_fit(&self, py: Python<'_>, slack: f64) -> PyResult<Self> {
        let slack =
            Weight::new(slack).ok_or_else(|| InputError::new_err("slack: expected a cost from 0 up, such as 0.5"))?;
        self.with(py, move |question| Ok(question.best_fit(slack)))
    }

    fn fewest_influences(&self, py: Python<'_>) -> PyResult<Self> {
        self.with(py, |question| Ok(question.fewest_influences()))
    }

    fn constant_inputs(&self, py: Python<'_>) -> PyResult<Self> {
        self.with(py, |question| Ok(question.constant_inputs()))
    }

    fn read_clauses(&self, py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        self.with(py, move |question| question.read_clauses(path))
    }

    fn warnings(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        let question = self.0.clone();
        call(py, move |_| Ok(messages(&question.warnings()[question.model().warnings().len()..])))
    }
}

impl Question {
    fn with(
        &self,
        py: Python<'_>,
        change: impl FnOnce(prn_synth::Question) -> Result<prn_synth::Question> + Send + 'static,
    ) -> PyResult<Self> {
        let question = self.0.clone();
        call(py, move |_| change(Arc::unwrap_or_clone(question)).map(Arc::new).map(Self))
    }
}

/// How a table is to be taken. The name of the `confidence` is a path, unless its content follows.
#[derive(Default, FromPyObject)]
#[pyo3(from_item_all)]
struct PlainTable {
    steady_states: bool,
    is_predicted: bool,
    noisy: bool,
    fractions: bool,
    open_start: bool,
    confidence: Option<(PathBuf, Option<Vec<u8>>)>,
}

fn table_options(plain: Option<PlainTable>) -> Result<TableOptions> {
    let PlainTable { steady_states, is_predicted, noisy, fractions, open_start, confidence } =
        plain.unwrap_or_default();
    let mut options = if is_predicted { TableOptions::for_predictions() } else { TableOptions::default() };
    options.steady_states = steady_states;
    options.noisy = noisy;
    options.fractions = fractions;
    options.open_start = open_start;
    match confidence {
        Some((name, Some(content))) => options.confidence = Some((name.display().to_string(), content)),
        Some((path, None)) => options.read_confidence(path)?,
        None => {}
    }
    Ok(options)
}

/// What can be perturbed, what can be measured, and the bound.
type PlainDesign = (Vec<String>, Vec<String>, Option<usize>);

fn design(plain: PlainDesign) -> Design {
    let mut design = Design::default();
    (design.perturb, design.measure, design.bound) = plain;
    design
}

/// The most solutions, the seed if they are to be diverse, and whether only those with the fewest influences count.
type PlainSelection = (usize, Option<u64>, bool);

fn selection(plain: PlainSelection) -> Selection {
    let mut selection = Selection::default();
    (selection.limit, selection.diverse, selection.fewest_influences) = plain;
    selection
}

/// The fields of [`Unfold`], in their order.
type PlainUnfold = (Vec<String>, Vec<String>, bool, bool, usize);

#[pyclass(frozen, module = "prn_synth._native")]
pub struct Study(Arc<prn_synth::Study>);

#[pymethods]
impl Study {
    #[new]
    fn new(py: Python<'_>, question: &Question) -> PyResult<Self> {
        let question = question.0.clone();
        call(py, move |budget| prn_synth::Study::new(Arc::unwrap_or_clone(question), budget).map(Arc::new).map(Self))
    }

    #[staticmethod]
    fn of(answer: &Answer) -> Self {
        Self(Arc::new(answer.0.study().clone()))
    }

    fn model(&self) -> Model {
        self.0.question().model().clone().into()
    }

    fn scope(&self) -> Option<String> {
        self.0.scope()
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn warnings(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        Question(Arc::new(self.0.question().clone())).warnings(py)
    }

    fn tables_read(&self) -> Vec<String> {
        self.0.question().tables_read().to_vec()
    }

    fn extended(&self, py: Python<'_>, more: &Question) -> PyResult<Self> {
        let study = self.0.clone();
        let more = more.0.clone();
        call(py, move |_| study.and(&more).map(Arc::new).map(Self))
    }

    fn towards(&self, py: Python<'_>, whole: &Self) -> PyResult<Self> {
        let study = self.0.clone();
        let whole = whole.0.clone();
        if whole.scope().is_some() {
            return Err(InputError::new_err(
                "resume: this takes a whole question; a shard goes on by `saved.question`",
            ));
        }
        call(py, move |_| study.towards(whole.question().clone(), None).map(Arc::new).map(Self))
    }

    fn shard(&self, py: Python<'_>, shard: &str, limits: &Options) -> PyResult<Self> {
        let shard = shard.parse().map_err(raised)?;
        self.ask(py, limits, move |study, _, budget| study.shard(&shard, budget).map(Arc::new).map(Self))
    }

    fn leave_out_genes(&self, py: Python<'_>, options: &Options) -> PyResult<Self> {
        self.ask(py, options, prn_synth::Study::leave_out_genes).map(Arc::new).map(Self)
    }

    fn genes_left_out(&self) -> Option<Vec<&str>> {
        self.0.question().genes_left_out()
    }

    fn paused(&self) -> Answer {
        self.0.paused().into()
    }

    fn solve(&self, py: Python<'_>, options: &Options) -> PyResult<Answer> {
        self.ask(py, options, prn_synth::Study::solve).map(Answer::from)
    }

    fn select(&self, py: Python<'_>, plain: PlainSelection, options: &Options) -> PyResult<Vec<Solution>> {
        let found =
            self.ask(py, options, move |study, options, budget| study.select(selection(plain), options, budget))?;
        Ok(found.into_iter().map(Solution).collect())
    }

    fn sample(&self, py: Python<'_>, amount: usize, options: &Options) -> PyResult<Vec<Solution>> {
        let found = self.ask(py, options, move |study, options, budget| study.sample(amount, options, budget))?;
        Ok(found.into_iter().map(Solution).collect())
    }

    fn share(&self, py: Python<'_>, options: &Options) -> PyResult<Found> {
        self.ask(py, options, prn_synth::Study::share).map(found)
    }

    fn info(&self, py: Python<'_>) -> PyResult<Found> {
        let study = self.0.clone();
        call(py, move |budget| study.info(budget)).map(found)
    }

    fn attractors(&self, py: Python<'_>, fix: Vec<String>, limit: usize) -> PyResult<Found> {
        let study = self.0.clone();
        call(py, move |budget| study.attractors(&fix, limit, budget)).map(found)
    }

    fn summary(&self, py: Python<'_>, options: &Options) -> PyResult<Found> {
        self.ask(py, options, prn_synth::Study::summary).map(found)
    }

    fn explain(&self, py: Python<'_>, options: &Options) -> PyResult<Found> {
        self.ask(py, options, prn_synth::Study::explain).map(found)
    }

    fn reduce(&self, py: Python<'_>, options: &Options) -> PyResult<Found> {
        self.ask(py, options, prn_synth::Study::reduce).map(found)
    }

    /// The best parametrisations come as their set, or where that is out of reach, as a list.
    fn fit(
        &self,
        py: Python<'_>,
        plain: PlainSelection,
        options: &Options,
    ) -> PyResult<(Option<Answer>, Vec<Solution>, Found)> {
        let (fit, findings) =
            self.ask(py, options, move |study, options, budget| study.best_fits(selection(plain), options, budget))?;
        Ok(match fit.best {
            Best::Set(best) => (Some((*best).into()), Vec::new(), found(findings)),
            Best::Listed(best) => (None, best.into_iter().map(Solution).collect(), found(findings)),
        })
    }

    fn traces(&self, py: Python<'_>, limit: Option<usize>, options: &Options) -> PyResult<Found> {
        let limit = limit.unwrap_or(usize::MAX);
        self.ask(py, options, move |study, options, budget| study.traces(limit, options, budget)).map(found)
    }

    fn unfold(&self, py: Python<'_>, plain: PlainUnfold, options: &Options) -> PyResult<(Unfolding, Found)> {
        let mut how = Unfold::default();
        (how.start, how.fix, how.reduce_once, how.sign_aware, how.limit) = plain;
        let (unfolding, findings) =
            self.ask(py, options, move |study, options, budget| study.unfold(&how, options, budget))?;
        Ok((Unfolding(Arc::new(unfolding)), found(findings)))
    }

    fn predict(&self, py: Python<'_>, asked: &Question, options: &Options) -> PyResult<Found> {
        let asked = asked.0.clone();
        self.ask(py, options, move |study, options, budget| study.predict(&asked, options, budget)).map(found)
    }

    fn experiments(&self, py: Python<'_>, plain: PlainDesign) -> PyResult<Vec<String>> {
        let study = self.0.clone();
        call(py, move |_| study.experiments(&design(plain)))
    }

    /// With `counts`, each as little-endian bytes, the experiments are only ranked.
    fn suggest(
        &self,
        py: Python<'_>,
        plain: PlainDesign,
        counts: Option<Vec<Vec<u8>>>,
        limit: Option<usize>,
        options: &Options,
    ) -> PyResult<Found> {
        let design = design(plain);
        let limit = limit.unwrap_or(usize::MAX);
        let counts: Option<Vec<_>> = counts.map(|all| all.iter().map(|count| BigUint::from_bytes_le(count)).collect());
        self.ask(py, options, move |study, options, budget| match counts {
            Some(counts) => study.suggest_from(&design, &counts, limit, options, budget),
            None => study.suggest(&design, limit, options, budget),
        })
        .map(found)
    }

    fn encode(&self, py: Python<'_>, encoding: &str, options: &Options) -> PyResult<String> {
        let encoding = choice("format", encoding)?;
        self.ask(py, options, move |study, options, budget| study.encode(encoding, options, budget))
    }

    fn report(
        &self,
        py: Python<'_>,
        path: PathBuf,
        plain: Option<PlainDesign>,
        options: &Options,
    ) -> PyResult<(Option<Stop>, Vec<String>)> {
        self.ask(py, options, move |study, options, budget| {
            let report = study.report(plain.map(design).as_ref(), "prn_synth", options, budget)?;
            report.save(path).map(|()| (report.stopped.map(Stop), report.unverified()))
        })
    }
}

impl Study {
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        options: &Options,
        work: impl FnOnce(&prn_synth::Study, &prn_synth::Options, &Budget) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let study = self.0.clone();
        options.call(py, move |options, budget| work(&study, options, budget))
    }
}
