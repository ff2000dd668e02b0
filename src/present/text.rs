//! Values as text for a terminal, in a file for each command.

mod attractors;
mod checks;
mod experiments;
mod explain;
mod fit;
mod funnel;
mod heading;
mod info;
mod perturbations;
mod reduce;
mod solution;
mod summary;
mod traces;
mod unfold;
mod validate;

use std::fmt;

pub(super) use self::attractors::attractors;
pub(crate) use self::checks::verification_line;
pub(super) use self::checks::{checked, unchecked, unverified};
pub(super) use self::experiments::{predictions, suggestions};
pub(super) use self::explain::explanation;
pub(super) use self::fit::fit;
pub(super) use self::funnel::funnel;
use self::heading::heading;
pub(super) use self::heading::{size, table};
pub(super) use self::info::info;
pub(super) use self::perturbations::{interventions, screen, why_not};
pub(super) use self::reduce::reduction;
pub(super) use self::solution::{Witnessed, is_short, solution};
pub(super) use self::summary::summary;
pub(super) use self::traces::{one_trace, traces, traces_end, traces_heading};
pub(super) use self::unfold::unfolding;
pub(super) use self::validate::validation;

/// Takes `writeln!`, and cannot fail.
#[derive(Default)]
pub(crate) struct Text(pub String);

impl Text {
    fn write_fmt(&mut self, arguments: fmt::Arguments<'_>) {
        self.0 += &arguments.to_string();
    }
}
