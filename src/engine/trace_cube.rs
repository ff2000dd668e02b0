//! From a solver's trace to a box of solutions, by way of the plain semantics.

use super::shorten::shorten;
use crate::base::{Error, Result};
use crate::model::{Level, Network};
use crate::question::Search;
use crate::rules::{Bounds, ParameterBox};
use crate::semantics::{Dynamics, Parametrisation, Trace};

/// A trace that has been replayed, and the box of parametrisations that can take it.
#[derive(Clone, Debug)]
pub(crate) struct TraceCube {
    pub trace: Trace,
    pub needs: ParameterBox,
}

impl TraceCube {
    /// Shortens and replays a trace that a solver found. The box leaves out the bounds that `known` implies.
    pub fn new(network: &Network, parameters: &[Level], search: &Search, trace: Trace, known: &Bounds) -> Result<Self> {
        let dynamics = Dynamics::new(network, Parametrisation::Tables(parameters), &search.scenario);
        let trace = shorten(trace, dynamics, &search.series);
        if let Err(fault) = dynamics.replay_trace(&trace, &search.series) {
            let tables = network.print_tables(parameters);
            return Err(Error::Mismatch(format!("the solver's trace is wrong, as {fault}, under {tables}")));
        }
        Ok(Self { needs: ParameterBox::of_trace(&trace, dynamics, &search.series, known), trace })
    }
}
