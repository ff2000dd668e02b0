//! The parameters as variables, in the order encoding, and their admissibility as clauses.

use super::events::RuleLiterals;
use crate::engine::finder::Problem;
use crate::logic::{Cnf, Lit, TRUE, signed};
use crate::model::{Sign, Table};
use crate::rules::Bound;
use crate::semantics::TableValues;

pub(crate) struct Parameters<'a> {
    problem: Problem<'a>,
    /// For each parameter the variable of its level 1, or 0 if it has none.
    first: Vec<Lit>,
}

impl RuleLiterals<Bound> for Parameters<'_> {
    fn literal(&mut self, bound: &Bound, _: &[Lit], _: &mut Cnf) -> Lit {
        self.of(*bound)
    }

    fn shared_literal(&self, bound: &Bound) -> Option<Lit> {
        Some(self.of(*bound))
    }
}

impl<'a> Parameters<'a> {
    /// The variables are the next ones of `cnf`: table by table, context by context, level by level.
    pub fn new(problem: Problem<'a>, cnf: &mut Cnf) -> Self {
        let mut first = vec![0; problem.network.parameter_count()];
        for table in problem.tables {
            for parameter in table.parameters.clone() {
                first[parameter] = cnf.fresh();
                for _ in 1..table.max {
                    let higher = cnf.fresh();
                    cnf.add(&[-higher, higher - 1]);
                }
            }
        }
        let this = Self { problem, first };
        for table in problem.tables {
            this.add_admissibility(table, cnf);
        }
        this
    }

    pub fn of(&self, bound: Bound) -> Lit {
        match self.first[bound.parameter] {
            0 => signed(TRUE, bound.holds(&self.problem.bounds.lower)),
            first => signed(first + Lit::from(bound.level) - 1, bound.at_least),
        }
    }

    /// The variables of level 1.
    pub fn variables(&self) -> impl Iterator<Item = Lit> {
        self.first.iter().copied().filter(|&lit| lit != 0)
    }

    pub fn values(&self, holds: &mut impl FnMut(Lit) -> bool) -> TableValues {
        let mut values = self.problem.bounds.lower.clone();
        for table in self.problem.tables {
            for parameter in table.parameters.clone() {
                let levels = (0..table.max).take_while(|&below| holds(self.first[parameter] + Lit::from(below)));
                values[parameter] = levels.count() as u8;
            }
        }
        values
    }

    fn add_admissibility(&self, table: &Table, cnf: &mut Cnf) {
        let at_least = |context, level| self.of(Bound::new(table.parameter(context), level, true));
        for bound in self.problem.bounds.on(table) {
            cnf.add(&[self.of(bound)]);
        }
        for (small, large) in table.ordered_pairs() {
            for level in 1..=table.max {
                cnf.add(&[-at_least(small, level), at_least(large, level)]);
            }
        }
        for regulator in table.regulators.iter().filter(|regulator| regulator.observable) {
            let mut differences = Vec::new();
            for (low, high) in table.neighbours(regulator) {
                for (small, large, sign) in [(low, high, Sign::Positive), (high, low, Sign::Negative)] {
                    for level in (1..=table.max).filter(|_| regulator.sign.is_none_or(|declared| declared == sign)) {
                        let differs = cnf.fresh();
                        cnf.add(&[-differs, at_least(large, level)]);
                        cnf.add(&[-differs, -at_least(small, level)]);
                        differences.push(differs);
                    }
                }
            }
            cnf.add(&differences);
        }
    }
}
