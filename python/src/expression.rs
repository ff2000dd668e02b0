//! Expression data, and the study that is made of them.

use std::path::PathBuf;
use std::sync::Arc;

use prn_synth::Prepare;
use pyo3::prelude::*;

use crate::calls::{Found, Options, choice, messages, raised};
use crate::model::Model;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct PlainPrepare {
    paths: Vec<Vec<String>>,
    stable: Vec<String>,
    bins: Option<usize>,
    thresholds: Vec<String>,
    levels: Vec<String>,
    genes: Vec<String>,
    cut: Option<usize>,
    scale: Option<String>,
}

impl PlainPrepare {
    fn how(self) -> PyResult<Prepare> {
        let mut how = Prepare::default();
        how.paths = self.paths;
        how.stable = self.stable;
        how.bins = self.bins;
        how.thresholds = self.thresholds;
        how.levels = self.levels;
        how.genes = self.genes;
        how.cut = self.cut;
        how.scale = self.scale.map(|name| choice("scale", &name)).transpose()?;
        Ok(how)
    }
}

#[pyclass(module = "prn_synth._native")]
pub struct Expression(Arc<prn_synth::Expression>);

#[pymethods]
impl Expression {
    #[new]
    fn new(name: &str, cells: Vec<String>, genes: Vec<String>, model: &Model) -> PyResult<Self> {
        prn_synth::Expression::new(name, cells, &genes, &model.0).map(Arc::new).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, model: &Model, groups: String, limits: &Options) -> PyResult<Self> {
        let model = model.0.clone();
        limits
            .call(py, move |_, budget| prn_synth::Expression::read(path, &model, &groups, budget))
            .map(Arc::new)
            .map(Self)
    }

    /// Takes the bytes of three arrays of one length, in little-endian order: two of `u32` and one of `f32`.
    fn set(&mut self, cells: &[u8], genes: &[u8], values: &[u8]) -> PyResult<()> {
        let data = Arc::make_mut(&mut self.0);
        let entries = cells.as_chunks().0.iter().zip(genes.as_chunks().0).zip(values.as_chunks().0);
        for ((&cell, &gene), &value) in entries {
            let [cell, gene] = [cell, gene].map(|bytes| u32::from_le_bytes(bytes) as usize);
            data.set(cell, gene, f32::from_le_bytes(value)).map_err(raised)?;
        }
        Ok(())
    }

    fn set_groups(&mut self, groups: Vec<String>) -> PyResult<()> {
        Arc::make_mut(&mut self.0).set_groups(groups).map_err(raised)
    }

    fn read_groups(&mut self, file: &str) -> PyResult<()> {
        Arc::make_mut(&mut self.0).read_groups(file).map_err(raised)
    }

    fn prepare(&self, py: Python<'_>, plain: PlainPrepare, limits: &Options) -> PyResult<(Prepared, Found)> {
        let data = self.0.clone();
        let how = plain.how()?;
        let prepared = limits.call(py, move |_, budget| data.prepare(&how, budget))?;
        let found = (prepared.to_string(), prepared.json(), None, messages(&prepared.warnings));
        Ok((Prepared(prepared), found))
    }
}

#[pyclass(frozen, module = "prn_synth._native")]
pub struct Prepared(prn_synth::Prepared);

#[pymethods]
impl Prepared {
    fn model(&self) -> Model {
        self.0.model.clone().into()
    }

    fn save_page(&self, path: PathBuf) -> PyResult<()> {
        self.0.save_page(path).map_err(raised)
    }
}
