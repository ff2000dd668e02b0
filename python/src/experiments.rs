//! Designs, aims and the contents of a report, from the dictionaries of `_experiments.py`; and a screen's heat map.

use std::path::PathBuf;
use std::sync::Arc;

use prn_synth::{Contents, Design, Intervene, WorksIn};
use pyo3::prelude::*;

use crate::calls::{InputError, call};
use crate::question::Question;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct PlainDesign {
    start: Vec<String>,
    perturb: Vec<String>,
    max_size: Option<usize>,
    measure: Vec<String>,
    stimuli: Vec<String>,
    bound: Option<usize>,
    final_state: bool,
    plan: Option<usize>,
}

impl PlainDesign {
    pub fn design(self) -> Design {
        let mut design = Design::default();
        design.start = self.start;
        design.perturb = self.perturb;
        design.max_size = self.max_size;
        design.measure = self.measure;
        design.stimuli = self.stimuli;
        design.bound = self.bound;
        design.final_state = self.final_state;
        design.plan = self.plan;
        design
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct PlainAim {
    start: Vec<String>,
    perturb: Vec<String>,
    max_size: Option<usize>,
    phenotype: Option<String>,
    block: Option<String>,
    ask: Option<Py<Question>>,
    transient: bool,
    works_in: Option<String>,
    limit: Option<usize>,
}

impl PlainAim {
    pub fn how(self) -> PyResult<Intervene> {
        let mut how = Intervene::default();
        how.start = self.start;
        how.perturb = self.perturb;
        how.max_size = self.max_size.unwrap_or(how.max_size);
        how.phenotype = self.phenotype;
        how.block = self.block;
        how.ask = self.ask.map(|asked| asked.get().to_owned());
        how.transient = self.transient;
        how.limit = self.limit.unwrap_or(usize::MAX);
        how.works_in = match self.works_in.as_deref() {
            None => None,
            Some("all") => Some(WorksIn::All),
            Some("some") => Some(WorksIn::Some),
            Some(other) => return Err(InputError::new_err(format!("works_in: `{other}` is not one of: all, some"))),
        };
        Ok(how)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct PlainContents {
    validate: bool,
    predict: Option<Py<Question>>,
    screen: Option<PlainDesign>,
    intervene: Option<PlainAim>,
    suggest: Option<PlainDesign>,
}

impl PlainContents {
    pub fn contents(self) -> PyResult<Contents> {
        let mut contents = Contents::default();
        contents.validate = self.validate.then(Default::default);
        contents.predict = self.predict.map(|asked| asked.get().to_owned());
        contents.screen = self.screen.map(PlainDesign::design);
        contents.intervene = self.intervene.map(PlainAim::how).transpose()?;
        contents.suggest = self.suggest.map(PlainDesign::design);
        Ok(contents)
    }
}

#[pyclass(frozen, module = "prn_synth._native")]
pub struct Screen {
    pub screen: Arc<prn_synth::Screen>,
    pub study: Arc<prn_synth::Study>,
}

#[pymethods]
impl Screen {
    fn svg(&self) -> String {
        self.screen.svg(&self.study)
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let screen = self.screen.clone();
        let study = self.study.clone();
        call(py, move |_| screen.save(&study, path))
    }
}
