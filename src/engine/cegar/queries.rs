//! Puts a query to the solver. What has a witness becomes clauses, and the rest is deferred until there are rules.

use super::CegarSolver;
use super::counterexamples::{Check, Deferred};
use super::sought::Sought;
use crate::base::Result;
use crate::engine::encode::{Events, encode_literal};
use crate::logic::{FALSE, Formula, Lit, TRUE};
use crate::model::ParameterTest;
use crate::question::{Anchor, ConstraintId, Query, Search, Soft};
use crate::rules::Condition;

impl<'a> CegarSolver<'a> {
    /// From now on every solution meets `query`, and has its witness under any id `part`. For each of its soft
    /// formulas, this gives a literal that can be true only if that is met too.
    pub fn require(&mut self, part: Option<ConstraintId>, query: Query) -> Result<Vec<Lit>> {
        self.add_query(part, query, TRUE)
    }

    /// A literal that can be true only if `query` is met. All queries share one choice of the named states.
    pub fn selector(&mut self, part: Option<ConstraintId>, query: Query) -> Result<Lit> {
        let selector = self.cnf.fresh_reluctant();
        self.add_query(part, query, selector).map(|_| selector)
    }

    pub(super) fn add_query(&mut self, part: Option<ConstraintId>, query: Query, selector: Lit) -> Result<Vec<Lit>> {
        let task = self.task;
        task.setting.budget.check()?;
        self.define_named_states(&query, selector)?;
        // The witness of a CTL formula is a state, so only one that is forbidden can be taken as a run.
        let posed = task.pose(query.as_run().filter(|_| !query.is_wanted()).unwrap_or(query));
        if let Some(formula) = posed.query.requirement() {
            let lit = self.requirement(formula, posed.query.is_wanted());
            self.cnf.add(&[-selector, lit]);
            return Ok(Vec::new());
        }
        let Some(search) = &posed.search else {
            // A steady state is the cheapest counterexample, and can often be ruled out before any is seen.
            if !posed.query.is_wanted()
                && let Some(sufficient) = posed.query.sufficient_search()
            {
                self.add_query(None, Query::from(sufficient).opposite(), selector)?;
            }
            return self.add_unrolled(part, selector, &posed.query);
        };
        let Some(reduced) = posed.query.is_wanted().then(|| task.reduced(posed)).flatten() else {
            for sought in 0..self.sought.len() {
                self.keep_apart(sought, search, selector);
            }
            self.deferred.push(Deferred { selector, check: Check::NoTrace(search) });
            return if (part.is_some() || selector == TRUE) && search.series.bound != Some(0) {
                self.add_unrolled(part, selector, &posed.query)
            } else {
                Ok(Vec::new())
            };
        };
        task.setting.budget.check()?;
        let mut events = Events::new(reduced, selector, &mut self.monotonicity, &mut self.cnf);
        let literal = |soft: &Soft| {
            let ranges = if soft.waypoint.is_some() { &reduced.ranges } else { &reduced.start };
            let condition = task.subject(search).condition(&soft.formula, true, ranges);
            events.name_at(soft.waypoint, &condition, &mut self.monotonicity, &mut self.cnf)
        };
        let soft: Vec<_> = search.series.soft.iter().map(literal).collect();
        for &Anchor { waypoint, state } in &posed.anchors {
            let ranges = if waypoint.is_some() { &reduced.ranges } else { &reduced.start };
            for id in task.setting.network.ids().filter(|&id| waypoint.is_some() || !search.scenario.fixed[id]) {
                for (level, at_least) in itertools::iproduct!(1..=task.setting.network[id].max, [true, false]) {
                    let is_named_so = self.named[state].side(id, level, at_least);
                    // The waypoints have the levels that are known.
                    if is_named_so != FALSE && (is_named_so != TRUE || waypoint.is_none()) {
                        let side = Condition::level(id, ranges[id], level, at_least);
                        let is_so = events.name_at(waypoint, &side, &mut self.monotonicity, &mut self.cnf);
                        self.cnf.add(&[-selector, -is_named_so, is_so]);
                    }
                }
            }
        }
        self.sought.push(Sought {
            part,
            query: &posed.query,
            search,
            reduced,
            wanted: selector,
            events,
            soft: soft.clone(),
            growths: 0,
            plain_tries: 0,
        });
        for Deferred { selector, check } in self.deferred.clone() {
            if let Check::NoTrace(forbidden) = check {
                self.keep_apart(self.sought.len() - 1, forbidden, selector);
            }
        }
        Ok(soft)
    }

    /// A literal that can be true only if a parameter formula has `value`.
    fn requirement(&mut self, formula: &'a Formula<ParameterTest>, value: bool) -> Lit {
        match formula {
            Formula::Constant(constant) => {
                if *constant == value {
                    TRUE
                } else {
                    FALSE
                }
            }
            Formula::Not(inner) => self.requirement(inner, !value),
            Formula::Atom(test) => self.parameter_test(test, value),
            Formula::And(parts) | Formula::Or(parts) => {
                let is_conjunction = matches!(formula, Formula::And(_)) == value;
                let parts: Vec<_> = parts.iter().map(|part| Formula::Atom(self.requirement(part, value))).collect();
                self.cnf.name(&Formula::join(is_conjunction, parts), &mut |_, &lit| lit)
            }
        }
    }

    /// A test holds if its comparison does in every context that it names, and so fails if there is one where not.
    fn parameter_test(&mut self, test: &'a ParameterTest, value: bool) -> Lit {
        let network = self.task.setting.network;
        let open = &self.task.open;
        let Some(unknown) = network.unknown(test.component) else { return FALSE };
        let reaches = |level, at_least| open.reaches(unknown, level, at_least, &open.ranges(&test.regulators));
        let condition = test.comparison.in_thresholds(test.level, value, reaches);
        if !value {
            return self.somewhere(&condition);
        }
        if network[test.component].sketch.is_some() || matches!(condition, Formula::Or(_)) {
            let selector = self.cnf.fresh_reluctant();
            self.deferred.push(Deferred { selector, check: Check::Everywhere(test) });
            return selector;
        }
        // A reading that relies on no level of the other regulators holds at all of them.
        self.cnf.name(&condition, &mut |cnf, atom| {
            encode_literal(atom, &mut |_, _, _, _| FALSE, &mut self.monotonicity, cnf)
        })
    }

    /// Says at once what counterexamples would show only one by one: that the witness of a search is no trace of the
    /// `forbidden` one. That can be said where every witness would be one, and where both are about one state.
    fn keep_apart(&mut self, sought: usize, forbidden: &Search, selector: Lit) {
        let task = self.task;
        let Sought { search, reduced, wanted, events, .. } = &self.sought[sought];
        if search.entails(forbidden, task.setting.network) {
            self.cnf.add(&[-wanted, -selector]);
        } else if let Some(rest) = search.left_for_state(forbidden) {
            let misses = task.subject(forbidden).condition(&rest, false, &reduced.start);
            events.add_at_start(&[-wanted, -selector], &misses, &mut self.monotonicity, &mut self.cnf);
        }
    }
}
