//! Claims without tables.
//!
//! The solver is first assumed to show a wanted claim itself, by a run that is lengthened whenever a proof relies on that
//! assumption. Where it cannot, and for what must not be found, each candidate is tried as a complete model.

use itertools::Itertools;

use super::CegarSolver;
use super::counterexamples::MOST_STATES;
use super::unroll::{Shape, StateLiterals, Unroller};
use crate::base::Result;
use crate::engine::Complete;
use crate::logic::{FALSE, Lit, TRUE, signed};
use crate::model::{Behaviour, Rule};
use crate::question::{Claim, Property};
use crate::semantics::{Dynamics, Parametrisation, Sighting, State};

const FIRST_DEPTH: usize = 4;
const GREATEST_DEPTH: usize = 128;

/// A claim that must hold if `selector` is true.
pub(super) struct Asserted {
    /// That of its demand, unless it is the definition of a named state.
    position: Option<usize>,
    selector: Lit,
    claim: Claim,
    /// For each soft formula, a literal that can be true only if the run meets it.
    soft: Vec<Lit>,
    /// If this is true too, the clauses of `shape` show the claim.
    is_shown: Lit,
    shape: Shape,
    depth: usize,
}

impl CegarSolver<'_> {
    /// Adds `claim` with the definitions of its named states, all under the solver's one choice of those.
    /// Gives a literal for each soft formula.
    pub(super) fn assert(&mut self, position: usize, selector: Lit, claim: Claim) -> Vec<Lit> {
        let network = self.task.setting.network;
        if self.named.is_empty() && !claim.names().is_empty() {
            self.named = network.states.iter().map(|_| StateLiterals::new(network, |_| None, &mut self.cnf)).collect();
        }
        let definitions = Claim::definitions([&claim], network).into_iter().map(|definition| (None, definition));
        for (position, claim) in definitions.chain([(Some(position), claim)]) {
            let can_be_shown = claim.wanted && !matches!(claim.property, Property::Ctl(_) | Property::Attractors(..));
            let depth = claim.horizon().filter(|_| network.is_synchronous).unwrap_or(FIRST_DEPTH);
            let soft = claim.search.soft.iter().map(|_| self.cnf.fresh()).collect();
            self.asserted.push(Asserted {
                position,
                selector,
                claim,
                soft,
                is_shown: FALSE,
                shape: Shape::Bare,
                depth: 0,
            });
            if can_be_shown {
                self.unroll(self.asserted.len() - 1, depth);
            }
        }
        self.asserted[self.asserted.len() - 1].soft.clone()
    }

    /// The most steps that are worth spelling out for `claim`.
    fn greatest_depth(&self, claim: &Claim) -> usize {
        let components = &self.task.setting.network.components;
        let states = components.iter().map(|component| usize::from(component.max) + 1).fold(1, usize::saturating_mul);
        match claim.property {
            Property::Run(_) | Property::Cycle => claim.horizon().unwrap_or(states).min(GREATEST_DEPTH),
            _ => 0,
        }
    }

    fn unroll(&mut self, at: usize, depth: usize) {
        let (task, network, depth) =
            (self.task, self.task.setting.network, depth.min(self.greatest_depth(&self.asserted[at].claim)));
        let Asserted { selector, claim, soft, is_shown, shape, depth: own_depth, .. } = &mut self.asserted[at];
        // A formula of a known rule can hold throughout a range of levels for reasons that the clauses do not see.
        let has_no_formula = |id| !matches!(network[id].behaviour, Behaviour::Known(_)) && network[id].sketch.is_none();
        let misses_nothing = match claim.property {
            Property::Run(_) => claim.horizon() == Some(depth),
            Property::TrapSpace(_) => network.ids().all(has_no_formula),
            _ => matches!(claim.property, Property::Distinct(_)),
        };
        self.cnf.add(&[-*is_shown]);
        *is_shown = if misses_nothing { TRUE } else { self.cnf.fresh() };
        let active = self.cnf.fresh();
        self.cnf.add(&[-*selector, -*is_shown, active]);
        let mut unroller =
            Unroller { task, monotonicity: &mut self.monotonicity, named: &self.named, claim, soft, active };
        (*shape, *own_depth) = (unroller.encode(depth, &mut self.cnf), depth);
    }

    /// The assumptions that the solver shows the claims itself.
    pub(super) fn showing(&self) -> Vec<Lit> {
        self.asserted.iter().map(|each| each.is_shown).filter(|lit| lit.abs() != TRUE).collect()
    }

    /// After a proof, lengthens or drops each of the assumptions `showing` that it relied on. Says whether there was one.
    pub(super) fn loosen(&mut self, showing: &mut Vec<Lit>) -> bool {
        let failed = showing.extract_if(.., |lit| self.backend.failed(*lit)).collect_vec();
        for at in self.asserted.iter().positions(|each| failed.contains(&each.is_shown)).collect_vec() {
            if self.asserted[at].depth < self.greatest_depth(&self.asserted[at].claim) {
                self.unroll(at, 2 * self.asserted[at].depth);
                showing.extend(Some(self.asserted[at].is_shown).filter(|&lit| lit != TRUE));
            }
        }
        !failed.is_empty()
    }

    /// The model's choice of the named states.
    pub(super) fn choice(&mut self) -> Vec<State> {
        self.named.iter().map(|state| state.value(&mut |lit| self.backend.holds(lit))).collect()
    }

    /// What shows the claims under `rules`, by the positions of their demands. For each that fails, a clause is added.
    pub(super) fn sightings(
        &mut self,
        rules: &[Option<Rule>],
        complete: &Complete<'_>,
    ) -> Result<Vec<(usize, Sighting)>> {
        let (network, choice, mut sightings, mut refuted) =
            (self.task.setting.network, self.choice(), Vec::new(), Vec::new());
        for Asserted { position, selector, claim, soft, is_shown, shape, .. } in &self.asserted {
            let mut holds = |lit| self.backend.holds(lit);
            if !holds(*selector) {
                continue;
            }
            let (given, is_met) = (claim.given(&choice, network), soft.iter().map(|&lit| holds(lit)).collect_vec());
            let given = Claim { search: given.search.requiring(network, |at| is_met[at]), ..given };
            let found =
                if holds(*is_shown) { Some(shape.read(network, &mut holds)) } else { complete.sighting(&given)? };
            if found.is_some() == claim.wanted {
                sightings.extend(position.zip(found));
                continue;
            }
            // The outcome stays for as long as the named states do, and the steps of all states that it rests on.
            let chosen = claim.names().into_iter().flat_map(|at| self.named[at].literals());
            let met = soft.iter().zip(is_met).filter(|(_, is_met)| *is_met).map(|(lit, _)| -lit);
            let unless = chosen.map(|lit| signed(lit, !holds(lit))).chain(met).chain([-selector]).collect_vec();
            let dynamics = Dynamics::new(network, Parametrisation::Rules(rules), &given.search);
            let states = match found {
                Some(Sighting::Run(states) | Sighting::Lasso(states, _)) => Some(states),
                Some(Sighting::State(state)) => dynamics.reachable(&given.search.starting_at(&state), MOST_STATES),
                _ => dynamics.reachable(&given.search, MOST_STATES),
            };
            refuted.push((unless, states.map(|states| self.other_steps(dynamics, &states, true))));
        }
        for (unless, other_steps) in refuted {
            let ways_out = match other_steps {
                Some(other_steps) => vec![self.somewhere(&other_steps)],
                None => self.differences(rules)?,
            };
            self.cnf.add(&[unless, ways_out].concat());
        }
        Ok(sightings)
    }
}
