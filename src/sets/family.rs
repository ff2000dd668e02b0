//! The tables of one component that are in its family of rules, over variables that are counted from its first.

use itertools::Itertools;

use crate::base::Stop;
use crate::logic::{Bdd, Manager, Var};
use crate::model::{Dimension, Level, Table};
use crate::rules::Bound;

/// The tables of a family of rules are worked out term by term and regulator by regulator, which takes long for more.
pub(crate) const MOST_CONTEXTS_IN_FAMILY: usize = 128;

pub(super) struct FamilyTables<'a> {
    /// The variable of which a bound on the table is a literal.
    pub var_of: &'a dyn Fn(Bound) -> Var,
    pub table: &'a Table,
    pub manager: &'a Manager,
}

impl FamilyTables<'_> {
    fn var(&self, context: usize, level: Level) -> Var {
        (self.var_of)(Bound::new(self.table.parameter(context), level, true))
    }

    /// The tables in which the target reaches `level` in the context `high`, and not in `low`.
    fn apart(&self, high: usize, low: usize, level: Level) -> Result<Bdd, Stop> {
        self.manager.cube(vec![(self.var(high, level), true), (self.var(low, level), false)])
    }

    /// The tables that keep to the caps. These are often far fewer than those that keep to the signs.
    pub fn within_caps(&self) -> Result<Bdd, Stop> {
        let family = &self.table.family;
        let everything = self.manager.constant(true);
        let few_terms = family.max_terms.map_or(Ok(everything.clone()), |most| self.with_terms(most))?;
        let Some(most) = family.max_regulators else { return Ok(few_terms) };
        let each =
            self.table.regulators.iter().combinations(most).map(|kept| self.depending_on(&kept)?.and(&few_terms));
        self.manager.any(each.try_collect()?)
    }

    /// The tables that depend on no other regulators than those `kept`.
    fn depending_on(&self, kept: &[&Dimension]) -> Result<Bdd, Stop> {
        let mut differing = Vec::new();
        for (context, level) in (0..self.table.context_count()).cartesian_product(1..=self.table.max) {
            let lowest = kept.iter().map(|regulator| regulator.value_in(context) * regulator.stride).sum();
            differing.push(self.apart(context, lowest, level)?.or(&self.apart(lowest, context, level)?)?);
        }
        self.manager.any(differing)?.not()
    }

    /// The ORs of up to `most` ANDs. A shortest one tests no regulator against its sign.
    fn with_terms(&self, most: usize) -> Result<Bdd, Stop> {
        let spans = |regulator: &Dimension| {
            regulator.directions().map(|high| (high.into(), high.into())).chain([(0, 1)]).collect_vec()
        };
        let terms = self.table.regulators.iter().map(spans).multi_cartesian_product();
        let vars = |spans: Vec<_>| {
            self.table.contexts_spanning(spans.into_iter()).into_iter().map(|at| self.var(at, 1)).collect_vec()
        };
        let terms = terms.map(vars).collect_vec();
        let everything = self.manager.constant(true);
        let mut tables =
            self.manager.cube((0..self.table.context_count()).map(|at| (self.var(at, 1), false)).collect())?;
        for _ in 0..most {
            let with_term = |vars: &Vec<Var>| {
                let on = self.manager.cube(vars.iter().map(|&var| (var, true)).collect())?;
                tables.and_exists(&everything, &self.manager.var_set(vars.iter().copied()))?.and(&on)
            };
            tables = tables.or(&self.manager.any(terms.iter().map(with_term).try_collect()?)?)?;
        }
        Ok(tables)
    }

    /// Those of `tables` that depend on enough regulators. Any other ignores all but one fewer than that.
    pub fn with_enough_regulators(&self, mut tables: Bdd) -> Result<Bdd, Stop> {
        let Some(too_few) = self.table.family.min_regulators.and_then(|fewest| fewest.checked_sub(1)) else {
            return Ok(tables);
        };
        for kept in self.table.regulators.iter().combinations(too_few.min(self.table.regulators.len())) {
            tables = tables.minus(&self.depending_on(&kept)?)?;
        }
        Ok(tables)
    }

    /// Those of `tables` in which each dual regulator acts both ways.
    pub fn with_duals(&self, mut tables: Bdd) -> Result<Bdd, Stop> {
        let duals =
            self.table.regulators.iter().filter(|regulator| self.table.family.dual.contains(&regulator.component));
        for (regulator, raises) in duals.cartesian_product([true, false]) {
            let mut never = tables.clone();
            for ((low, high), level) in itertools::iproduct!(self.table.neighbours(regulator), 1..=self.table.max) {
                never =
                    never.minus(&if raises { self.apart(high, low, level) } else { self.apart(low, high, level) }?)?;
            }
            tables = tables.minus(&never)?;
        }
        Ok(tables)
    }
}
