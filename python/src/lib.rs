//! The native part of `prn_synth`: the library's types, with plain arguments. `_native.pyi` has the signatures.

mod answer;
mod calls;
mod experiments;
mod expression;
mod model;
mod question;
mod study;
mod unfolding;
mod vocabulary;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::answer::{Answer, Listing, Solution};
    #[pymodule_export]
    use super::calls::{Options, Stop};
    #[pymodule_export]
    use super::experiments::Screen;
    #[pymodule_export]
    use super::expression::{Expression, Prepared};
    #[pymodule_export]
    use super::model::Model;
    #[pymodule_export]
    use super::question::Question;
    #[pymodule_export]
    use super::study::Study;
    #[pymodule_export]
    use super::unfolding::Unfolding;

    #[pyfunction]
    fn version() -> &'static str {
        env!("CARGO_PKG_VERSION")
    }

    #[pyfunction]
    fn schema() -> &'static str {
        prn_synth::Example::SCHEMA
    }

    #[pyfunction]
    fn example(name: &str) -> PyResult<&'static str> {
        Ok(prn_synth::Example::named(name).map_err(super::calls::raised)?.text)
    }

    #[pyfunction]
    fn run_command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| prn_synth::run_command_line(arguments))
    }
}
