//! The queries that have clauses over whole states: the long run, leaps and synchronous runs, what speaks of a named
//! state, and what a trap space can rule out.
//!
//! The solver is first assumed to settle such a query itself: a wanted property by a run, which is lengthened whenever a
//! proof relies on that assumption, and a forbidden one by a trap space. Where it cannot, its candidates are tried as
//! complete models, and it learns from each that fails.

use itertools::Itertools;

use super::CegarSolver;
use super::lessons::MOST_STATES;
use crate::base::Result;
use crate::engine::Complete;
use crate::engine::encode::query::{Encoder, WitnessLiterals, can_show};
use crate::engine::encode::unroll::{StateLiterals, Unroller};
use crate::logic::{FALSE, Formula, Lit, TRUE, signed};
use crate::model::{Rule, StateTest, Update};
use crate::question::{ConstraintId, Property, Query, Series};
use crate::semantics::{State, Witness};

/// A query that must hold if `selector` is true.
pub(super) struct Unrolled<'a> {
    /// The part of the question that it is for, if it is for any.
    part: Option<ConstraintId>,
    selector: Lit,
    query: &'a Query,
    /// For each soft formula, a literal that can be true only if the run meets it.
    soft: Vec<Lit>,
    /// If this is true too, the clauses show that the query holds. It is `None` until they are made.
    is_shown: Option<Lit>,
    witness: WitnessLiterals,
    depth: usize,
    /// Whether the solver knows what a wanted attractor cannot do without.
    knows_needs: bool,
}

/// Whether the solver has no clauses for `query`, and learns little from a candidate that fails it.
pub(crate) fn is_tried_by_candidate(query: &Query) -> bool {
    matches!(query.property, Property::Ctl(_)) && (query.is_wanted() || query.as_run().is_none())
}

impl<'a> CegarSolver<'a> {
    /// Makes the named states of `query` have their formulas if `selector` is true.
    pub(super) fn define_named_states(&mut self, query: &Query, selector: Lit) -> Result<()> {
        let task = self.task;
        let network = task.setting.network;
        if self.named.is_empty() && query.names_states() {
            let state = |ranges: Vec<_>| StateLiterals::new(network, |id| ranges[id], &mut self.cnf);
            self.named = (0..network.states.len()).map(|at| network.ranges_of_state(at)).map(state).collect();
        }
        for definition in Query::definitions(std::slice::from_ref(query), network) {
            if self.defined.insert((definition.scenario.from, selector)) {
                self.add_unrolled(None, selector, &task.pose(definition).query)?;
            }
        }
        Ok(())
    }

    /// Gives a literal for each soft formula.
    pub(super) fn add_unrolled(
        &mut self,
        part: Option<ConstraintId>,
        selector: Lit,
        query: &'a Query,
    ) -> Result<Vec<Lit>> {
        let soft = query.soft().iter().map(|_| self.cnf.fresh()).collect_vec();
        let witness = WitnessLiterals::Bare;
        let at = self.unrolled.len();
        self.unrolled.push(Unrolled {
            part,
            selector,
            query,
            soft: soft.clone(),
            is_shown: None,
            witness,
            depth: 0,
            knows_needs: false,
        });
        // A prediction may be one of hundreds, so its trap space waits until a candidate lacks one.
        if query.is_wanted() || part.is_some() || selector == TRUE {
            let horizon = query.series().and_then(Series::horizon).filter(|_| query.scenario.update.is_deterministic());
            self.unroll(at, horizon.unwrap_or(self.task.setting.tuning().first_depth))?;
        }
        Ok(soft)
    }

    /// The most steps that are worth spelling out for `query`.
    fn greatest_depth(&self, query: &Query) -> usize {
        let states = self.task.setting.network.state_count();
        let steps = match &query.property {
            _ if !query.is_wanted() || !query.scenario.update.has_single_steps() => 0,
            Property::Reach(series) => series.horizon().unwrap_or(states),
            Property::Ending { .. } if trace_to_steady_ending(query).is_some() => 0,
            Property::Cycle(_) | Property::Ending { .. } => states,
            Property::Ctl(_) | Property::Attractor(_) | Property::Attractors(..) => 0,
            Property::TrapSpace(_) | Property::Distinct(_) | Property::Parameters(_) => 0,
        };
        steps.min(self.task.setting.tuning().greatest_depth)
    }

    /// Adds clauses about the scenario of `query`, which bind if `active` is true.
    fn encode<T>(&mut self, query: &Query, active: Lit, add: impl FnOnce(&mut Encoder<'_>) -> Result<T>) -> Result<T> {
        let task = self.task;
        let budget = task.setting.budget;
        let unroller =
            Unroller { rules: &mut self.monotonicity, named: &self.named, active, cnf: &mut self.cnf, budget };
        let mut encoder = Encoder::new(task.setting, &task.open, &query.scenario, unroller);
        let added = add(&mut encoder)?;
        self.causes.extend(encoder.causes.into_iter().map(|causes| (active, causes)));
        Ok(added)
    }

    fn unroll(&mut self, at: usize, depth: usize) -> Result<()> {
        let Unrolled { query, selector, is_shown, .. } = self.unrolled[at];
        let depth = depth.min(self.greatest_depth(query));
        let soft = self.unrolled[at].soft.clone();
        self.cnf.add(&[-is_shown.unwrap_or(FALSE)]);
        let active = self.cnf.fresh_reluctant();
        let mut witness = WitnessLiterals::Bare;
        let has_clauses = if !query.is_wanted() {
            // Among few states a forbidden attractor is quickly found, and the clauses of a certificate that has failed
            // only lead the solver astray.
            let is_quickly_found = matches!(query.property, Property::Attractor(_))
                && query.scenario.update.has_single_steps()
                && self.task.setting.network.state_count() <= MOST_STATES;
            !is_quickly_found && self.encode(query, active, |encoder| encoder.rule_out(&query.property))?
        } else if let Some(trace) = trace_to_steady_ending(query) {
            self.add_query(None, trace, active).map(|_| true)?
        } else if can_show(&query.property) {
            witness = self.encode(query, active, |encoder| encoder.encode(&query.property, depth, &soft))?;
            true
        } else {
            false
        };
        let misses_nothing = match &query.property {
            _ if !query.is_wanted() => false,
            Property::Reach(series) => series.horizon() == Some(depth) || !query.scenario.update.has_single_steps(),
            Property::TrapSpace(_) => self.encode(query, active, |encoder| Ok(encoder.sees_all_trap_spaces()))?,
            Property::Distinct(_) => true,
            Property::Cycle(_) | Property::Ctl(_) | Property::Attractor(_) | Property::Ending { .. } => false,
            Property::Attractors(..) | Property::Parameters(_) => false,
        };
        let is_shown = if has_clauses && !misses_nothing { self.cnf.fresh() } else { signed(TRUE, has_clauses) };
        self.cnf.add(&[-selector, -is_shown, active]);
        let each = &mut self.unrolled[at];
        each.is_shown = Some(is_shown);
        each.witness = witness;
        each.depth = depth;
        Ok(())
    }

    /// The assumptions that the solver settles the queries itself, apart from those that were `dropped`.
    pub(super) fn showing(&self, dropped: &[Lit]) -> Vec<Lit> {
        self.unrolled
            .iter()
            .filter_map(|each| each.is_shown)
            .filter(|lit| lit.abs() != TRUE && !dropped.contains(lit))
            .collect()
    }

    /// After a proof, lengthens or drops each of those assumptions that it relied on. Says whether there was one.
    pub(super) fn loosen(&mut self, dropped: &mut Vec<Lit>) -> Result<bool> {
        let failed = self.showing(dropped).into_iter().filter(|&lit| self.backend.failed(lit)).collect_vec();
        dropped.extend(&failed);
        for at in
            self.unrolled.iter().positions(|each| each.is_shown.is_some_and(|lit| failed.contains(&lit))).collect_vec()
        {
            let Unrolled { query, selector, depth, .. } = self.unrolled[at];
            if query.is_wanted() && !std::mem::replace(&mut self.unrolled[at].knows_needs, true) {
                self.encode(query, selector, |encoder| match &query.property {
                    Property::Attractor(formula) => encoder.allow_attractor(formula).map(drop),
                    Property::Ending { formula, pulse } => encoder.allow_ending(formula, pulse).map(drop),
                    _ => Ok(()),
                })?;
            }
            if depth < self.greatest_depth(query) {
                self.unroll(at, (2 * depth).max(1))?;
            }
        }
        Ok(!failed.is_empty())
    }

    /// The model's choice of the named states.
    pub(super) fn choice(&mut self) -> Vec<State> {
        self.named.iter().map(|state| state.value(&mut |lit| self.backend.holds(lit))).collect()
    }

    /// The literals of which one is true wherever a named state of `query` is not as in the model.
    pub(super) fn other_choice(&mut self, query: &Query) -> Vec<Lit> {
        let chosen = query.named_states().into_iter().flat_map(|at| self.named[at].literals());
        chosen.map(|lit| signed(lit, !self.backend.holds(lit))).collect()
    }

    /// The witnesses of these queries under `rules`. If one fails there are none, and clauses are added.
    pub(super) fn try_unrolled(
        &mut self,
        rules: &[Option<Rule>],
        complete: &Complete<'_>,
    ) -> Result<Option<Vec<(ConstraintId, Witness)>>> {
        let network = self.task.setting.network;
        let choice = self.choice();
        let mut witnesses = Vec::new();
        let mut refuted = Vec::new();
        let mut uncertified = Vec::new();
        for at in 0..self.unrolled.len() {
            let Unrolled { part, selector, query, ref soft, is_shown, ref witness, .. } = self.unrolled[at];
            let mut holds = |lit| self.backend.holds(lit);
            // A forbidden trace has been sought with the other deferred checks.
            if !holds(selector) || !query.is_wanted() && query.is_search() {
                continue;
            }
            if is_shown.is_some_and(&mut holds) && !matches!(query.property, Property::Attractors(_, Some(_))) {
                witnesses.extend(
                    part.filter(|_| query.is_wanted()).map(|id| (id, witness.read(query.scenario.update, &mut holds))),
                );
                continue;
            }
            let is_met = soft.iter().map(|&lit| holds(lit)).collect_vec();
            let given = query.given(&choice).into_owned().requiring(network, |at| is_met[at]);
            if is_shown.is_none() && !complete.dynamics(&given.scenario).rules_out(&given.property) {
                uncertified.push(at);
                continue;
            }
            let found = complete.witness(&given)?;
            if found.is_some() == query.is_wanted() {
                witnesses.extend(part.zip(found));
                continue;
            }
            // The outcome stays for as long as the named states do, and what it rests on.
            let met = soft.iter().zip(is_met).filter(|(_, is_met)| *is_met).map(|(lit, _)| -lit).collect_vec();
            let unless = [met, self.other_choice(query), vec![-selector]].concat();
            refuted.push((unless, self.against_outcome(&given, found, rules, complete)?));
        }
        let is_solution = refuted.is_empty() && uncertified.is_empty();
        for (unless, ways_out) in refuted {
            self.cnf.add(&[unless, ways_out].concat());
        }
        for at in uncertified {
            self.unroll(at, 0)?;
        }
        Ok(is_solution.then_some(witnesses))
    }
}

/// For an ending that the event encoding can show, the query that a trace leads to a steady state that is one.
fn trace_to_steady_ending(query: &Query) -> Option<Query> {
    let Property::Ending { formula, pulse } = &query.property else { return None };
    let goal = Formula::all([formula.clone(), Formula::Atom(StateTest::Steady)]);
    let trace = Query::wanting(Property::Reach(Series::through(vec![goal])), query.scenario.clone());
    (pulse.is_empty() && query.scenario.update == Update::Asynchronous).then_some(trace)
}
