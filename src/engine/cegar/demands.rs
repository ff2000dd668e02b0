//! Puts a demand to the solver. What has a witness becomes clauses, and the rest is deferred until there are rules.

use super::CegarSolver;
use super::counterexamples::{Check, Deferred};
use super::monotonicity::Monotonicity;
use crate::base::Result;
use crate::engine::encode::{Events, encode_literal};
use crate::logic::{Cnf, FALSE, Formula, Lit, TRUE};
use crate::model::ParameterTest;
use crate::question::{Claim, Demand, Search, Soft};
use crate::rules::Reading;

/// After its chains have grown this often, a search may well have no trace, and no short proof of that.
const GROWTHS_BEFORE_STALL: usize = 12;

/// A search that must find a trace if `wanted` is true.
pub(super) struct Sought<'a> {
    /// That of its demand.
    pub position: usize,
    pub wanted: Lit,
    pub events: Events<'a, Reading>,
    /// For each soft formula, a literal that can be true only if the trace meets it.
    pub soft: Vec<Lit>,
    growths: usize,
    /// How often plain search is to stand in before the chains grow again.
    pub plain_turns: usize,
}

impl Sought<'_> {
    pub fn is_stalled(&self) -> bool {
        self.plain_turns > 0
    }

    pub fn grow(&mut self, chains: &[u32], monotonicity: &mut Monotonicity<'_>, cnf: &mut Cnf) {
        self.events.grow(chains, monotonicity, cnf);
        self.growths += 1;
        self.plain_turns = self.plain_share();
    }

    /// Plain search gets ever more turns between two growths, and ever more states, since it always comes to an end.
    pub fn plain_share(&self) -> usize {
        self.growths.saturating_sub(GROWTHS_BEFORE_STALL).pow(2)
    }
}

impl<'a> CegarSolver<'a> {
    /// From now on every solution meets the demand at `position`. For each of its soft formulas, this gives a literal
    /// that can be true only if that is met too.
    pub fn require(&mut self, position: usize) -> Result<Vec<Lit>> {
        self.add_demand(position, true, TRUE)
    }

    /// A literal that can be true only if the demand at `position` is met, or, if not `holds`, is broken.
    pub fn selector(&mut self, position: usize, holds: bool) -> Result<Lit> {
        let selector = self.cnf.fresh_reluctant();
        self.add_demand(position, holds, selector).map(|_| selector)
    }

    fn add_demand(&mut self, position: usize, holds: bool, selector: Lit) -> Result<Vec<Lit>> {
        let (task, mut soft) = (self.task, Vec::new());
        task.setting.budget.check()?;
        match &task.demands[position] {
            Demand::Trace { search, wanted } if *wanted != holds => {
                (0..self.sought.len()).for_each(|sought| self.keep_apart(sought, search, selector));
                self.deferred.push(Deferred { selector, check: Check::NoTrace(search) });
            }
            Demand::Trace { search, .. } => {
                let Some(reduced) = task.reduced(position) else { return Ok(soft) };
                task.setting.budget.check()?;
                let mut events = Events::new(reduced, selector, &mut self.monotonicity, &mut self.cnf);
                let literal = |soft: &Soft| {
                    let ranges = if soft.waypoint.is_some() { &reduced.ranges } else { &reduced.start };
                    let condition = task.subject(search).condition(&soft.formula, true, ranges);
                    events.name_at(soft.waypoint, &condition, &mut self.monotonicity, &mut self.cnf)
                };
                soft.extend(search.soft.iter().map(literal));
                self.sought.push(Sought {
                    position,
                    wanted: selector,
                    events,
                    soft: soft.clone(),
                    growths: 0,
                    plain_turns: 0,
                });
                for Deferred { selector, check } in self.deferred.clone() {
                    if let Check::NoTrace(forbidden) = check {
                        self.keep_apart(self.sought.len() - 1, forbidden, selector);
                    }
                }
            }
            demand @ Demand::Graph { .. } if !holds && demand.names_states() => {
                self.deferred.push(Deferred { selector, check: Check::NoChoice(demand) })
            }
            Demand::Graph { claim, .. } => {
                soft = self.assert(position, selector, Claim { wanted: claim.wanted == holds, ..claim.clone() })
            }
            Demand::Parameters(formula) => {
                let lit = self.requirement(formula, holds);
                self.cnf.add(&[-selector, lit]);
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
        let (network, open) = (self.task.setting.network, &self.task.open);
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
        let (task, Sought { position, wanted, events, .. }) = (self.task, &self.sought[sought]);
        let (Some(search), Some(reduced)) = (task.demands[*position].search(), task.reduced(*position)) else { return };
        if search.entails(forbidden, task.setting.network) {
            self.cnf.add(&[-wanted, -selector]);
        } else if let Some(rest) = search.left_for_state(forbidden) {
            let misses = task.subject(forbidden).condition(&rest, false, &reduced.start);
            events.add_at_start(&[-wanted, -selector], &misses, &mut self.monotonicity, &mut self.cnf);
        }
    }
}
