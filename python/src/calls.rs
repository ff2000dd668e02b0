//! How Python calls the library: off the GIL, within limits, stopped by Ctrl-C, and with typed exceptions.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use bytesize::ByteSize;
use clap::ValueEnum;
use prn_synth::{Budget, Diagnostic, Error, Findings, Result};
use pyo3::exceptions::PyRuntimeError;
use pyo3::import_exception;
use pyo3::prelude::*;

use crate::vocabulary::keyword;

import_exception!(prn_synth.errors, SynthError);
import_exception!(prn_synth.errors, InputError);
import_exception!(prn_synth.errors, StoppedError);
import_exception!(prn_synth.errors, OutOfReachError);
import_exception!(prn_synth.errors, CrossCheckError);
import_exception!(prn_synth.errors, OutputError);

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
const WAIT_AFTER_INTERRUPT: Duration = Duration::from_millis(800);
/// As deep as the library's own threads; only the pages that are touched take memory.
const STACK_BYTES: usize = 256 << 20;

pub fn raised(error: Error) -> PyErr {
    let message = error.worded(keyword);
    match error {
        Error::Input(_) => InputError::new_err(message),
        Error::Stopped(_) => StoppedError::new_err(message),
        Error::OutOfReach(_) => OutOfReachError::new_err(message),
        Error::Mismatch(_) => CrossCheckError::new_err(message),
        Error::Output(_) => OutputError::new_err(message),
        _ => SynthError::new_err(message),
    }
}

/// Runs `work` on a thread of its own, while this one, without the GIL, watches for Ctrl-C.
pub fn within<T: Send + 'static>(
    py: Python<'_>,
    budget: &Budget,
    work: impl FnOnce(&Budget) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let own = budget.clone().word_by(keyword);
    let (sender, results) = mpsc::channel();
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || sender.send(work(&own)).is_ok())?;
    py.detach(move || {
        loop {
            match results.recv_timeout(SIGNAL_INTERVAL) {
                Ok(result) => return result.map_err(raised),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("synth has failed; please report this"));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            // There is no interpreter to ask while it shuts down.
            if let Some(Err(signal)) = Python::try_attach(|py| py.check_signals()) {
                budget.interrupt();
                // Reading and clingo's grounding look at no budget, and are left to end by themselves.
                let _ = results.recv_timeout(WAIT_AFTER_INTERRUPT);
                return Err(signal);
            }
        }
    })
}

/// As [`within`], with the default limits.
pub fn call<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Budget) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    within(py, &Budget::new(None, None), work)
}

/// The value of an option, by its name on the command line.
pub fn choice<T: ValueEnum>(option: &str, name: &str) -> PyResult<T> {
    T::from_str(name, true).map_err(|_| {
        let values = T::value_variants().iter().filter_map(T::to_possible_value);
        let names: Vec<_> = values.map(|value| value.get_name().to_owned()).collect();
        InputError::new_err(format!("{option}: `{name}` is not one of: {}", names.join(", ")))
    })
}

pub fn messages(warnings: &[Diagnostic]) -> Vec<String> {
    warnings.iter().map(|warning| warning.worded(keyword)).collect()
}

/// What ended the work early. Code compares it with the constants, since its words may change.
#[derive(PartialEq)]
#[pyclass(frozen, eq, module = "prn_synth._native")]
pub struct Stop(pub prn_synth::Stop);

#[pymethods]
impl Stop {
    #[classattr]
    const TIMEOUT: Self = Self(prn_synth::Stop::Timeout);
    #[classattr]
    const MEMORY: Self = Self(prn_synth::Stop::Memory);
    #[classattr]
    const INTERRUPT: Self = Self(prn_synth::Stop::Interrupt);

    fn __str__(&self) -> String {
        self.0.to_string()
    }
}

/// The text, the JSON, what stopped the work, and what could not be verified.
pub type Found = (String, String, Option<Stop>, Vec<String>);

pub fn found(findings: Findings) -> Found {
    (findings.to_string(), findings.json().to_owned(), findings.stopped().map(Stop), findings.unverified())
}

#[pyclass(frozen, module = "prn_synth._native")]
pub struct Options {
    method: prn_synth::Options,
    timeout: Option<Duration>,
    memory: Option<u64>,
}

#[pymethods]
impl Options {
    #[new]
    #[pyo3(signature = (*, engine="auto", solver="cadical", reduction="both", verify=false, no_count=false, threads=0, timeout=None, memory=None, estimate=None, weights=None, seed=0))]
    #[expect(clippy::too_many_arguments, reason = "these are the keywords of a Python call")]
    fn new(
        engine: &str,
        solver: &str,
        reduction: &str,
        verify: bool,
        no_count: bool,
        threads: usize,
        timeout: Option<f64>,
        memory: Option<Bound<'_, PyAny>>,
        estimate: Option<Bound<'_, PyAny>>,
        weights: Option<&str>,
        seed: u64,
    ) -> PyResult<Self> {
        let mut method = prn_synth::Options::default();
        method.engine = choice("engine", engine)?;
        method.solver = choice("solver", solver)?;
        method.stages = choice("reduction", reduction)?;
        method.verify = verify;
        method.threads = threads;
        method.no_count = no_count;
        method.estimate = estimate.as_ref().map(draws).transpose()?.flatten();
        method.weights = weights.map(|name| choice("weights", name)).transpose()?;
        method.seed = seed;
        let timeout = timeout.map(Duration::try_from_secs_f64).transpose();
        let timeout = timeout.map_err(|_| InputError::new_err("timeout: expected a number of seconds, such as 0.5"))?;
        let memory = memory
            .map(|size| size.extract().map(|bytes: f64| ByteSize(bytes as u64)).or_else(|_| size.to_string().parse()))
            .transpose();
        let memory = memory.map_err(|_| InputError::new_err("memory: expected bytes, or a size such as \"2GiB\""))?;
        Ok(Self { method, timeout, memory: memory.map(|size| size.as_u64()) })
    }
}

/// The library's number of draws for the keyword `estimate`, which is a Boolean or a number.
fn draws(estimate: &Bound<'_, PyAny>) -> PyResult<Option<usize>> {
    if let Ok(is_wanted) = estimate.extract::<bool>() {
        return Ok(is_wanted.then_some(0));
    }
    let number = estimate.extract().ok().filter(|&draws: &usize| draws > 0);
    number.map(Some).ok_or_else(|| InputError::new_err("estimate: expected True, or a number of draws from 1 up"))
}

impl Options {
    /// As [`within`], with these options and limits. What the work notes becomes warnings.
    pub fn call<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&prn_synth::Options, &Budget) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let method = self.method.clone();
        let budget = Budget::new(self.timeout, self.memory);
        let result = within(py, &budget, move |budget| work(&method, budget))?;
        py.import("prn_synth.errors")?.call_method1("_warn", (budget.notes(),))?;
        Ok(result)
    }
}
