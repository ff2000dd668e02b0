//! The queries that are no search: the long run, synchronous runs, and whatever speaks of a named state.
//!
//! The solver is first assumed to show a wanted property itself, by a run that is lengthened whenever a proof relies on
//! that assumption. Where it cannot, and for what must not be found, each candidate is tried as a complete model.

use itertools::Itertools;

use super::CegarSolver;
use super::counterexamples::MOST_STATES;
use super::encoding::{Encoder, WitnessLiterals};
use crate::base::Result;
use crate::engine::Complete;
use crate::engine::encode::unroll::{StateLiterals, Unroller};
use crate::logic::{FALSE, Lit, TRUE, signed};
use crate::model::{Behaviour, Rule};
use crate::question::{ConstraintId, Property, Query, Series};
use crate::semantics::{Dynamics, Parametrisation, State, Witness};

/// A query that must hold if `selector` is true.
pub(super) struct Unrolled<'a> {
    /// The part of the question that it is for, if it is for any.
    part: Option<ConstraintId>,
    selector: Lit,
    query: &'a Query,
    /// For each soft formula, a literal that can be true only if the run meets it.
    soft: Vec<Lit>,
    /// If this is true too, the clauses of `witness` show the property.
    is_shown: Lit,
    witness: WitnessLiterals,
    depth: usize,
}

/// Whether the solver has no clauses for `query`, and so tries it on one candidate after another.
pub(crate) fn is_tried_by_candidate(query: &Query) -> bool {
    match query.property {
        Property::Parameters(_) => false,
        Property::Ctl(_) | Property::Attractors(..) => true,
        Property::Reach(_) => !query.is_wanted() && !query.is_search(),
        Property::Cycle(_) | Property::Attractor(_) | Property::TrapSpace(_) | Property::Distinct(_) => {
            !query.is_wanted()
        }
    }
}

impl<'a> CegarSolver<'a> {
    /// Adds `query` with the definitions of its named states, all under the solver's one choice of those.
    /// Gives a literal for each soft formula.
    pub(super) fn add_unrolled(
        &mut self,
        part: Option<ConstraintId>,
        selector: Lit,
        query: &'a Query,
    ) -> Result<Vec<Lit>> {
        let task = self.task;
        let network = task.setting.network;
        if self.named.is_empty() && query.names_states() {
            let any_state = |_| StateLiterals::new(network, |id| (0, network[id].max), &mut self.cnf);
            self.named = network.states.iter().map(any_state).collect();
        }
        let definitions = Query::definitions(std::slice::from_ref(query), network);
        let definitions = definitions.into_iter().map(|definition| (None, &task.pose(definition).query));
        for (part, query) in definitions.chain([(part, query)]) {
            let soft = query.soft().iter().map(|_| self.cnf.fresh()).collect();
            let witness = WitnessLiterals::Bare;
            self.unrolled.push(Unrolled { part, selector, query, soft, is_shown: FALSE, witness, depth: 0 });
            if !is_tried_by_candidate(query) {
                let horizon =
                    query.series().and_then(Series::horizon).filter(|_| query.scenario.update.is_deterministic());
                self.unroll(self.unrolled.len() - 1, horizon.unwrap_or(task.setting.tuning().first_depth))?;
            }
        }
        Ok(self.unrolled[self.unrolled.len() - 1].soft.clone())
    }

    /// The most steps that are worth spelling out for `query`.
    fn greatest_depth(&self, query: &Query) -> usize {
        let components = &self.task.setting.network.components;
        let states = components.iter().map(|component| usize::from(component.max) + 1).fold(1, usize::saturating_mul);
        let steps = match &query.property {
            Property::Reach(series) => series.horizon().unwrap_or(states),
            Property::Cycle(_) => states,
            Property::Ctl(_) | Property::Attractor(_) | Property::Attractors(..) => 0,
            Property::TrapSpace(_) | Property::Distinct(_) | Property::Parameters(_) => 0,
        };
        steps.min(self.task.setting.tuning().greatest_depth)
    }

    fn unroll(&mut self, at: usize, depth: usize) -> Result<()> {
        let task = self.task;
        let network = task.setting.network;
        let depth = depth.min(self.greatest_depth(self.unrolled[at].query));
        let each = &mut self.unrolled[at];
        // A formula of a known rule can hold throughout a range of levels for reasons that the clauses do not see.
        let has_no_formula = |id| !matches!(network[id].behaviour, Behaviour::Known(_)) && network[id].sketch.is_none();
        let misses_nothing = match &each.query.property {
            Property::Reach(series) => series.horizon() == Some(depth),
            Property::TrapSpace(_) => network.ids().all(has_no_formula),
            Property::Distinct(_) => true,
            Property::Cycle(_) | Property::Ctl(_) | Property::Attractor(_) => false,
            Property::Attractors(..) | Property::Parameters(_) => false,
        };
        self.cnf.add(&[-each.is_shown]);
        each.is_shown = if misses_nothing { TRUE } else { self.cnf.fresh() };
        let active = self.cnf.fresh();
        self.cnf.add(&[-each.selector, -each.is_shown, active]);
        let budget = task.setting.budget;
        let unroller =
            Unroller { rules: &mut self.monotonicity, named: &self.named, active, cnf: &mut self.cnf, budget };
        each.witness = Encoder::new(task, each.query, unroller).encode(depth, &each.soft)?;
        each.depth = depth;
        Ok(())
    }

    /// The assumptions that the solver shows the properties itself.
    pub(super) fn showing(&self) -> Vec<Lit> {
        self.unrolled.iter().map(|each| each.is_shown).filter(|lit| lit.abs() != TRUE).collect()
    }

    /// After a proof, lengthens or drops each of the assumptions `showing` that it relied on. Says whether there was
    /// one.
    pub(super) fn loosen(&mut self, showing: &mut Vec<Lit>) -> Result<bool> {
        let failed = showing.extract_if(.., |lit| self.backend.failed(*lit)).collect_vec();
        for at in self.unrolled.iter().positions(|each| failed.contains(&each.is_shown)).collect_vec() {
            if self.unrolled[at].depth < self.greatest_depth(self.unrolled[at].query) {
                self.unroll(at, (2 * self.unrolled[at].depth).max(1))?;
                if self.unrolled[at].is_shown != TRUE {
                    showing.push(self.unrolled[at].is_shown);
                }
            }
        }
        Ok(!failed.is_empty())
    }

    /// The model's choice of the named states.
    pub(super) fn choice(&mut self) -> Vec<State> {
        self.named.iter().map(|state| state.value(&mut |lit| self.backend.holds(lit))).collect()
    }

    /// The witnesses of these queries under `rules`. For each query that fails, a clause is added.
    pub(super) fn try_unrolled(
        &mut self,
        rules: &[Option<Rule>],
        complete: &Complete<'_>,
    ) -> Result<Vec<(ConstraintId, Witness)>> {
        let network = self.task.setting.network;
        let choice = self.choice();
        let mut witnesses = Vec::new();
        let mut refuted = Vec::new();
        for Unrolled { part, selector, query, soft, is_shown, witness, .. } in &self.unrolled {
            let mut holds = |lit| self.backend.holds(lit);
            if !holds(*selector) {
                continue;
            }
            let is_met = soft.iter().map(|&lit| holds(lit)).collect_vec();
            let given = query.given(&choice).into_owned().requiring(network, |at| is_met[at]);
            let found = if holds(*is_shown) {
                Some(witness.read(query.scenario.update, &mut holds))
            } else {
                complete.witness(&given)?
            };
            if found.is_some() == query.is_wanted() {
                witnesses.extend(part.zip(found));
                continue;
            }
            // The outcome stays for as long as the named states do, and the steps of all states that it rests on.
            let chosen = query.named_states().into_iter().flat_map(|at| self.named[at].literals());
            let met = soft.iter().zip(is_met).filter(|(_, is_met)| *is_met).map(|(lit, _)| -lit);
            let unless = chosen.map(|lit| signed(lit, !holds(lit))).chain(met).chain([-selector]).collect_vec();
            let dynamics = Dynamics::new(network, Parametrisation::Rules(rules), &given.scenario);
            let states = match found {
                Some(Witness::Subspace(ranges)) => {
                    refuted.push((unless, Some(self.step_out_of(&ranges, &given.scenario))));
                    continue;
                }
                Some(Witness::Path(path)) => Some(path.states()),
                Some(Witness::Lasso(states, _)) => Some(states),
                Some(Witness::State(state)) => {
                    Dynamics { scenario: &given.scenario.starting_at(&state), ..dynamics }.reachable(MOST_STATES)
                }
                Some(Witness::Bare) | None => dynamics.reachable(MOST_STATES),
            };
            complete.spend_on_states(states.as_ref().map_or(MOST_STATES, |states| 2 * states.len()))?;
            refuted.push((unless, states.map(|states| self.other_steps(dynamics, &states, true))));
        }
        for (unless, other_steps) in refuted {
            let ways_out = match other_steps {
                Some(other_steps) => vec![self.somewhere(&other_steps)],
                None => self.differences(rules)?,
            };
            self.cnf.add(&[unless, ways_out].concat());
        }
        Ok(witnesses)
    }
}
