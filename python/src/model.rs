//! Models.

use std::path::PathBuf;
use std::sync::Arc;

use prn_synth::{Level, ModelFormat, ModelOptions};
use pyo3::prelude::*;

use crate::calls::{call, choice, messages};

#[pyclass(frozen, module = "prn_synth._native")]
pub struct Model(pub Arc<prn_synth::Model>);

/// From, to, sign, observability and thresholds.
type Influence = (String, String, Option<char>, bool, Option<Vec<Level>>);

/// The format, if it is named, and the names of the initial states.
type PlainOptions = (Option<String>, Vec<String>);

fn options((format, initial_states): PlainOptions) -> PyResult<ModelOptions> {
    let mut options = ModelOptions::default();
    options.format = format.map(|name| choice("format", &name)).transpose()?;
    options.initial_states = initial_states;
    Ok(options)
}

impl From<prn_synth::Model> for Model {
    fn from(model: prn_synth::Model) -> Self {
        Self(Arc::new(model))
    }
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, plain: PlainOptions) -> PyResult<Self> {
        let options = options(plain)?;
        call(py, move |_| prn_synth::Model::read_with(path, &options).map(Self::from))
    }

    #[staticmethod]
    #[pyo3(signature = (name, content, plain=None))]
    fn parse(py: Python<'_>, name: String, content: Vec<u8>, plain: Option<PlainOptions>) -> PyResult<Self> {
        let options = options(plain.unwrap_or_default())?;
        call(py, move |_| prn_synth::Model::from_bytes_with(&name, &content, &options).map(Self::from))
    }

    fn warnings(&self) -> Vec<String> {
        messages(self.0.warnings())
    }

    fn write(&self, py: Python<'_>, format: Option<&str>, path: Option<PathBuf>) -> PyResult<(String, Vec<String>)> {
        let model = self.0.clone();
        let format = format.map(|name| choice("format", name)).transpose()?;
        call(py, move |_| {
            let by_name = || path.as_ref().map_or(Ok(ModelFormat::Json), ModelFormat::of_path);
            let written = model.write(format.map_or_else(by_name, Ok)?)?;
            path.iter().try_for_each(|path| written.save(path))?;
            Ok((written.text, messages(&written.warnings)))
        })
    }

    fn forget(&self, py: Python<'_>, names: Option<Vec<String>>) -> PyResult<Self> {
        let model = self.0.clone();
        call(py, move |_| match (Arc::unwrap_or_clone(model), names) {
            (model, Some(names)) => model.forget(names.iter().map(String::as_str)).map(Self::from),
            (model, None) => model.forget_all().map(Self::from),
        })
    }

    fn capped(&self, max_regulators: Option<usize>, max_terms: Option<usize>) -> Self {
        prn_synth::Model::clone(&self.0).capped(max_regulators, max_terms).into()
    }

    fn starting_from(&self, py: Python<'_>, start: String) -> PyResult<Self> {
        let model = self.0.clone();
        call(py, move |_| Arc::unwrap_or_clone(model).starting_from(&start).map(Self::from))
    }

    fn min_regulators(&self, fewest: usize) -> Self {
        prn_synth::Model::clone(&self.0).min_regulators(fewest).into()
    }

    fn influences(&self, py: Python<'_>) -> PyResult<Vec<Influence>> {
        let model = self.0.clone();
        let edges = call(py, move |_| model.edges())?;
        Ok(edges.into_iter().map(|it| (it.from, it.to, it.sign, it.observable, it.thresholds)).collect())
    }

    fn parameter_names(&self) -> Vec<String> {
        self.0.parameter_names().collect()
    }

    fn html(&self, py: Python<'_>) -> PyResult<String> {
        let model = self.0.clone();
        call(py, move |_| model.html())
    }
}
