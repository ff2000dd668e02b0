//! Sets of solutions, and their members.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use prn_synth::{Budget, Exporter, Level, Result, SolutionIter};
use pyo3::prelude::*;

use crate::calls::{Found, Options, Stop, call, choice, found, messages, within};
use crate::model::Model;

/// A listing fetches so many solutions at once, or what it gets in this time.
const BATCH: usize = 512;
const BATCH_TIME: Duration = Duration::from_millis(10);
/// A notebook does not wait longer for a picture.
const DRAWING_TIME: Duration = Duration::from_secs(5);

#[pyclass(frozen, module = "prn_synth._native")]
pub struct Answer(pub Arc<prn_synth::Answer>);

impl From<prn_synth::Answer> for Answer {
    fn from(answer: prn_synth::Answer) -> Self {
        Self(Arc::new(answer))
    }
}

#[pymethods]
impl Answer {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        call(py, move |budget| prn_synth::Answer::read(path, budget).map(Self::from))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, content: Vec<u8>) -> PyResult<Self> {
        call(py, move |budget| prn_synth::Answer::from_bytes("solutions", &content, budget).map(Self::from))
    }

    #[staticmethod]
    fn merge(py: Python<'_>, shards: Vec<PyRef<'_, Self>>) -> PyResult<Self> {
        let shards: Vec<_> = shards.iter().map(|shard| (*shard.0).clone()).collect();
        call(py, move |budget| prn_synth::Answer::merge(&shards, budget).map(Self::from))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<String>> {
        self.ask(py, move |answer, budget| answer.save_with_notes(path, budget).map(|()| budget.notes()))
    }

    fn to_bytes(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.ask(py, |answer, _| answer.to_bytes())
    }

    fn stopped(&self) -> Option<Stop> {
        self.0.stopped().map(Stop)
    }

    fn unverified(&self) -> Vec<String> {
        self.0.unverified()
    }

    fn is_empty(&self) -> bool {
        self.0.solutions().is_empty()
    }

    /// As little-endian bytes.
    fn count(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.ask(py, |answer, budget| Ok(answer.solutions().count(budget)?.to_bytes_le()))
    }

    fn contains(&self, tables: Vec<(String, Vec<Level>)>) -> bool {
        self.0.contains(tables.iter().map(|(name, targets)| (name.as_str(), &targets[..])))
    }

    fn funnel(&self, py: Python<'_>, options: &Options) -> PyResult<Found> {
        let answer = self.0.clone();
        options.call(py, move |options, budget| answer.funnel(options, budget)).map(found)
    }

    fn html(&self, py: Python<'_>) -> PyResult<String> {
        let answer = self.0.clone();
        within(py, &Budget::new(Some(DRAWING_TIME), None), move |budget| answer.html(budget))
    }

    fn with_fewest_influences(&self, py: Python<'_>) -> PyResult<Self> {
        self.ask(py, |answer, budget| answer.with_fewest_influences(budget).map(Self::from))
    }

    fn union(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        self.combine(py, other, prn_synth::Answer::union)
    }

    fn intersection(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        self.combine(py, other, prn_synth::Answer::intersection)
    }

    fn difference(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        self.combine(py, other, prn_synth::Answer::difference)
    }

    /// Every solution, or with a `seed`, endless draws.
    fn listing(&self, py: Python<'_>, seed: Option<u64>) -> PyResult<Listing> {
        self.ask(py, move |answer, budget| {
            let solutions = seed.map_or_else(|| answer.list(budget), |seed| answer.sample(seed, budget))?;
            Ok(Listing { solutions: Arc::new(Mutex::new(solutions)), budget: budget.clone() })
        })
    }

    fn export(
        &self,
        py: Python<'_>,
        format: &str,
        folder: PathBuf,
        start: Option<String>,
        limit: Option<usize>,
        seed: Option<u64>,
    ) -> PyResult<Vec<String>> {
        let format = choice("format", format)?;
        self.ask(py, move |answer, budget| {
            match limit {
                Some(limit) => Exporter::check_amount(&limit.into())?,
                None => Exporter::check_amount(&answer.solutions().count(budget)?)?,
            }
            let mut exporter = Exporter::new(answer.study().question().model(), format, folder)?;
            let mut warnings = Vec::new();
            let mut solutions = seed.map_or_else(|| answer.list(budget), |seed| answer.sample(seed, budget))?;
            for solution in solutions.by_ref().take(limit.unwrap_or(usize::MAX)) {
                let solution = solution?;
                let model = start.as_ref().map_or_else(|| Ok(solution.model()), |start| solution.model_from(start))?;
                warnings.extend(messages(&exporter.write(&model)?));
            }
            Ok([warnings, solutions.unchecked()].concat())
        })
    }
}

impl Answer {
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&prn_synth::Answer, &Budget) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let answer = self.0.clone();
        call(py, move |budget| work(&answer, budget))
    }

    fn combine(
        &self,
        py: Python<'_>,
        other: &Self,
        operation: fn(&prn_synth::Answer, &prn_synth::Answer, &Budget) -> Result<prn_synth::Answer>,
    ) -> PyResult<Self> {
        let other = other.0.clone();
        self.ask(py, move |answer, budget| operation(answer, &other, budget).map(Self::from))
    }
}

#[pyclass(frozen, module = "prn_synth._native")]
pub struct Listing {
    solutions: Arc<Mutex<SolutionIter>>,
    budget: Budget,
}

#[pymethods]
impl Listing {
    /// Up to `most` further solutions, none at the end; and what could not be checked so far.
    fn batch(&self, py: Python<'_>, most: Option<usize>) -> PyResult<(Vec<Solution>, Vec<String>)> {
        let solutions = self.solutions.clone();
        within(py, &self.budget, move |_| {
            let mut solutions = solutions.lock().unwrap_or_else(PoisonError::into_inner);
            let began = Instant::now();
            let mut batch = Vec::new();
            for solution in solutions.by_ref().take(most.unwrap_or(BATCH).min(BATCH)) {
                batch.push(Solution(solution?));
                if began.elapsed() > BATCH_TIME {
                    break;
                }
            }
            Ok((batch, solutions.unchecked()))
        })
    }
}

#[pyclass(frozen, module = "prn_synth._native")]
pub struct Solution(pub prn_synth::Solution);

#[pymethods]
impl Solution {
    /// Wider than a [`Level`], since Python would get a list of those as `bytes`.
    fn tables(&self) -> Vec<(&str, Vec<u16>)> {
        let widened = |targets: &[Level]| targets.iter().copied().map(u16::from).collect();
        self.0.tables().map(|(name, targets)| (name, widened(targets))).collect()
    }

    fn trace(&self) -> Option<Vec<(&str, Level)>> {
        self.0.trace()
    }

    fn model(&self) -> Model {
        self.0.model().into()
    }

    fn model_from(&self, py: Python<'_>, start: String) -> PyResult<Model> {
        let solution = self.0.clone();
        call(py, move |_| solution.model_from(&start).map(Model::from))
    }

    fn json(&self) -> String {
        self.0.json()
    }

    fn text(&self) -> String {
        self.0.to_string()
    }
}
