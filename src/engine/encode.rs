//! Traces and parameters as clauses.

mod causes;
mod dimacs;
mod events;
mod order;
mod parameters;
pub(super) mod query;
pub(super) mod unroll;

pub(super) use self::causes::Causes;
pub(crate) use self::dimacs::write_dimacs;
pub(super) use self::events::{Decoded, Events, RuleLiterals, encode_literal};
pub(super) use self::parameters::Parameters;
