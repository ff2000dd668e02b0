//! Sets of parametrisations as a lower and an upper bound, the paper's (L, U).
//!
//! Wherever a level is a set of Boolean variables, it is in the *order encoding*: one variable for
//! each `k` from 1 to `max`, which says that the level is `k` or more. A [`Bound`] is one literal of
//! that encoding, so a box is a conjunction of literals and its negation is one clause.

use std::ops::Deref;

use itertools::Itertools;

use crate::logic::Formula;
use crate::model::{Dimension, Level, Network, ParameterId, ParameterTest, Sign, Table};
use crate::question::Series;
use crate::semantics::{Dynamics, Look, TableValues, Trace};

/// A parameter is `level` or more, or, if not `at_least`, is less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bound {
    pub parameter: ParameterId,
    pub level: Level,
    pub at_least: bool,
}

impl Bound {
    pub fn new(parameter: ParameterId, level: Level, at_least: bool) -> Self {
        Self { parameter, level, at_least }
    }

    /// What a step between two neighbouring levels needs of the parameter that gives its target.
    pub fn for_step(parameter: ParameterId, from: Level, to: Level) -> Self {
        Self::new(parameter, from.max(to), to > from)
    }

    pub fn negated(self) -> Self {
        Self { at_least: !self.at_least, ..self }
    }

    pub fn holds(self, parameters: &[Level]) -> bool {
        (parameters[self.parameter] >= self.level) == self.at_least
    }

    /// As a parameter formula, such as `K[a | b=1] >= 1`.
    pub fn print(self, network: &Network) -> String {
        let name =
            network.tables().find_map(|table| Some(network.parameter_name(table, table.context_of(self.parameter)?)));
        let (comparison, level) = if self.at_least { (">=", self.level) } else { ("<=", self.level - 1) };
        format!("{} {comparison} {level}", name.unwrap_or_default())
    }

    /// A parameter formula in bounds alone, with no negation.
    pub fn formula(network: &Network, formula: &Formula<ParameterTest>) -> Formula<Self> {
        formula.expanded(true, &|test, value| {
            let max = network[test.component].max;
            let compare = |parameter| {
                test.comparison.in_thresholds(test.level, value, |level, at_least| match level {
                    0 => Formula::Constant(at_least),
                    _ if level > max => Formula::Constant(!at_least),
                    _ => Formula::Atom(Self::new(parameter, level, at_least)),
                })
            };
            Formula::join(value, test.parameters(network).into_iter().map(compare))
        })
    }
}

/// A box: the parametrisations in which all of some bounds hold.
///
/// A box leaves out the bounds that held in every candidate when it was made. So whatever is said of its members, such
/// as that they have a trace, is true only of those that are among these candidates.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct ParameterBox(Vec<Bound>);

impl Deref for ParameterBox {
    type Target = [Bound];

    fn deref(&self) -> &[Bound] {
        &self.0
    }
}

impl FromIterator<Bound> for ParameterBox {
    fn from_iter<I: IntoIterator<Item = Bound>>(bounds: I) -> Self {
        Self(bounds.into_iter().sorted_unstable().dedup().collect())
    }
}

impl ParameterBox {
    /// The candidates within `known` that can take `trace` for the same reasons as `dynamics` can.
    pub fn of_trace(trace: &Trace, dynamics: Dynamics<'_>, series: &Series, known: &Bounds) -> Self {
        let bound = |Look { unknown, state, level, at_least }: Look<'_>| {
            let bound = Bound::new(dynamics.network.table(unknown.component)?.parameter_in(state), level, at_least);
            (!known.implies(bound)).then_some(bound)
        };
        trace.needs(dynamics, series, &bound).into_iter().collect()
    }

    pub fn contains_tables(&self, parameters: &[Level]) -> bool {
        self.iter().all(|bound| bound.holds(parameters))
    }

    /// Says that a parametrisation is outside the box.
    pub fn outside(&self) -> Formula<Bound> {
        Formula::any(self.iter().map(|bound| Formula::Atom(bound.negated())))
    }
}

/// The parametrisations between `lower` and `upper`, both included.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bounds {
    pub lower: TableValues,
    pub upper: TableValues,
}

impl Bounds {
    /// Every parametrisation, admissible or not.
    pub fn widest(network: &Network) -> Self {
        let upper = network.tables().flat_map(|table| table.parameters.clone().map(|_| table.max)).collect();
        Self { lower: vec![0; network.parameter_count()], upper }
    }

    /// No parametrisation: bounds that allow no step.
    pub fn empty(network: &Network) -> Self {
        let Self { lower, upper } = Self::widest(network);
        Self { lower: upper, upper: lower }
    }

    pub fn exactly(parameters: &[Level]) -> Self {
        Self { lower: parameters.to_vec(), upper: parameters.to_vec() }
    }

    /// Whether `bound` holds in all of the set.
    pub fn implies(&self, bound: Bound) -> bool {
        bound.holds(if bound.at_least { &self.lower } else { &self.upper })
    }

    /// Whether `bound` holds somewhere in the set.
    pub fn allows(&self, bound: Bound) -> bool {
        !self.implies(bound.negated())
    }

    /// Whether `bound` holds in some of the set, and not in all.
    pub fn leaves_open(&self, bound: Bound) -> bool {
        self.allows(bound) && !self.implies(bound)
    }

    pub fn narrow(&mut self, bound: Bound) {
        let at = bound.parameter;
        if bound.at_least {
            self.lower[at] = self.lower[at].max(bound.level)
        } else {
            self.upper[at] = self.upper[at].min(bound.level - 1)
        }
    }

    /// The bounds that say of `table` all that this set does.
    pub fn on(&self, table: &Table) -> impl Iterator<Item = Bound> {
        table.parameter_ids().flat_map(move |at| {
            let lower = (self.lower[at] > 0).then(|| Bound::new(at, self.lower[at], true));
            lower.into_iter().chain((self.upper[at] < table.max).then(|| Bound::new(at, self.upper[at] + 1, false)))
        })
    }

    /// Narrows the bounds on `table` without losing an admissible table: closes them under the signs,
    /// and forces the last pair of contexts in which a signed influence can still be observed.
    /// Returns `false` if that shows that no admissible table is left.
    ///
    /// This is cheap at any size, but not always tightest; `Solutions::bounds` is.
    pub fn close(&mut self, table: &Table) -> bool {
        let lower = &mut self.lower[table.parameters.clone()];
        let upper = &mut self.upper[table.parameters.clone()];
        loop {
            let mut changed = false;
            let mut keep_apart = |lower: &mut [Level], upper: &mut [Level], small: usize, large: usize, gap| {
                let narrowed = (lower[large].max(lower[small] + gap), upper[small].min(upper[large] - gap));
                changed |= narrowed != (lower[large], upper[small]);
                (lower[large], upper[small]) = narrowed;
            };
            for (small, large) in table.ordered_pairs() {
                keep_apart(lower, upper, small, large, 0);
            }
            for regulator in table.regulators.iter().filter(|regulator| regulator.observable) {
                let mut open = rising_pairs(table, regulator).filter(|&(small, large)| lower[small] < upper[large]);
                match (open.next(), open.next()) {
                    (None, _) => return false,
                    (Some((small, large)), None) => keep_apart(lower, upper, small, large, 1),
                    _ => {}
                }
            }
            if lower.iter().zip(&*upper).any(|(lower, upper)| lower > upper) {
                return false;
            }
            if !changed {
                return true;
            }
        }
    }

    /// Whether these bounds, which are closed on `table`, hold a table with its signs and its observable influences.
    pub fn has_admissible(&self, table: &Table) -> bool {
        let lower = &self.lower[table.parameters.clone()];
        let upper = &self.upper[table.parameters.clone()];
        let observable = || table.regulators.iter().filter(|regulator| regulator.observable);
        // Closed bounds are themselves two tables that respect the signs.
        let shows_all = |side: &[Level]| {
            observable().all(|it| rising_pairs(table, it).any(|(small, large)| side[small] < side[large]))
        };
        let is_open =
            |regulator: &&Dimension| rising_pairs(table, regulator).all(|(small, large)| upper[small] >= lower[large]);
        let Some(regulator) = observable().find(is_open).filter(|_| !shows_all(lower) && !shows_all(upper)) else {
            return true;
        };
        rising_pairs(table, regulator).any(|(small, large)| {
            (lower[small] + 1..=upper[large]).any(|level| {
                let mut forced = self.clone();
                forced.narrow(Bound::new(table.parameter(small), level, false));
                forced.narrow(Bound::new(table.parameter(large), level, true));
                forced.close(table) && forced.has_admissible(table)
            })
        })
    }
}

/// The pairs of contexts that differ in `regulator` alone, and from whose first to whose second its sign lets the
/// target rise.
fn rising_pairs(table: &Table, regulator: &Dimension) -> impl Iterator<Item = (usize, usize)> + use<> {
    let both_ways = table.neighbours(regulator).flat_map(|(low, high)| [(low, high), (high, low)]);
    let sign = regulator.sign;
    both_ways.filter(move |&(small, large)| sign.is_none_or(|sign| (sign == Sign::Positive) == (small < large)))
}
