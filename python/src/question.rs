//! Stating a question.

use std::path::PathBuf;
use std::sync::Arc;

use prn_synth::{Result, TableOptions, Weight};
use pyo3::prelude::*;

use crate::calls::{InputError, call, messages};
use crate::model::Model;

/// Each method returns the question with one more thing.
#[pyclass(frozen, module = "prn_synth._native")]
pub struct Question(pub Arc<prn_synth::Question>);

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

    pub fn warnings(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        let question = self.0.clone();
        call(py, move |_| Ok(messages(&question.warnings()[question.model().warnings().len()..])))
    }
}

impl Question {
    pub fn to_owned(&self) -> prn_synth::Question {
        (*self.0).clone()
    }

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
