//! What the SAT and the ASP engine have in common. A *finder* is a solver that finds one parametrisation with a trace
//! for each of its searches, and can then be asked for another.

use super::Method;
use crate::base::{Budget, Result};
use crate::logic::Formula;
use crate::model::{Network, Table};
use crate::reduction::Transitions;
use crate::rules::{Bound, Bounds, Literal, ParameterBox};
use crate::semantics::{TableValues, Trace};

/// What a solver is given.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub network: &'a Network,
    /// Only parametrisations within these bounds are sought.
    pub bounds: &'a Bounds,
    /// The tables whose parameters are variables. Any other parameter is at its lower bound.
    pub tables: &'a [&'a Table],
    pub searches: &'a [Transitions],
    pub budget: &'a Budget,
}

/// The tables that have a parameter which `searches` or the formulas `also` name.
pub(crate) fn tables_read<'a>(
    network: &'a Network,
    searches: &[Transitions],
    also: &[&Formula<Bound>],
) -> Vec<&'a Table> {
    let mut read = vec![false; network.parameter_count()];
    for condition in searches.iter().flat_map(Transitions::conditions) {
        condition.for_each_atom(&mut |literal| {
            if let Literal::Rule(bound) = literal {
                read[bound.parameter] = true;
            }
        });
    }
    for formula in also {
        formula.for_each_atom(&mut |bound| read[bound.parameter] = true);
    }
    network.tables().filter(|table| read[table.parameters.clone()].contains(&true)).collect()
}

/// The result of one call of a finder.
pub(crate) enum Finding {
    /// A parametrisation that is admissible on the problem's tables, with a trace for each search. A trace may run on
    /// past its last waypoint.
    Some(TableValues, Vec<Trace>),
    /// No parametrisation has traces as short as those tried so far, but longer traces may give one.
    NoneYet,
    /// No parametrisation is left that has a trace for each search.
    None,
}

pub(crate) trait Finder {
    /// Rules out every parametrisation in which `formula` fails. The formula must have no negation, and must name only
    /// the problem's tables.
    fn require(&mut self, formula: &Formula<Bound>) -> Result<()>;

    /// Looks for a parametrisation. After [`Finding::NoneYet`], the next call tries longer traces.
    fn find(&mut self) -> Result<Finding>;

    /// Picks where to look first by the worker's number, so that workers on one problem find different boxes.
    fn vary(&mut self, _number: usize) {}

    /// The number of variables and of clauses; clingo gives its atoms alone.
    fn size(&self) -> (usize, usize);

    /// Rules out every parametrisation in `cube`.
    fn block(&mut self, cube: &ParameterBox) -> Result<()> {
        self.require(&cube.outside())
    }
}

/// An engine that finds solutions box by box, with a [`Finder`].
pub(crate) trait BoxEngine: Sync {
    fn method(&self) -> Method;

    /// How many of its finders are worth running at once on one search.
    fn most_workers(&self) -> usize {
        usize::MAX
    }

    fn finder<'a>(&self, problem: Problem<'a>) -> Result<Box<dyn Finder + 'a>>;
}
