//! Whether a draw is a solution of a whole question.

use std::sync::Arc;

use itertools::Itertools;

use super::rule::{Drawn, DrawnRule, DrawnRules};
use super::trial::{Evidence, Outcome, Trial};
use crate::base::{Error, Result};
use crate::engine::cegar::{Candidate, CegarSolver, Task};
use crate::engine::schedule::trial;
use crate::engine::{Complete, Setting};
use crate::logic::{Oracle, Verdict};
use crate::model::Network;
use crate::question::{ConstraintId, Query, Question};
use crate::semantics::{Parametrisation, State};

/// A network with up to so many states is searched in full wherever a quicker way might miss something.
const FEW_STATES: usize = 1024;
/// The same for all combinations of the named states.
const FEW_CHOICES: usize = 1 << 24;

/// A solution, with the evidence that it is one.
#[derive(Clone)]
pub(crate) struct Draw {
    pub rules: DrawnRules,
    /// The levels of each named state, if a part speaks of any.
    pub choice: Vec<State>,
    /// For each part. There is none for one that a fit breaks.
    pub(super) evidence: Vec<Option<Arc<Evidence>>>,
}

pub(super) struct Part {
    id: ConstraintId,
    query: Query,
    /// What it costs to break it, if that is allowed.
    pub price: Option<u64>,
    /// There is none while its named states are open.
    trial: Option<Arc<Trial>>,
}

pub(crate) struct Judge<'a> {
    network: &'a Network,
    pub(super) parts: Vec<Part>,
    /// In a fit, what a solution may cost.
    pub allowance: u64,
    is_fit: bool,
    has_few_states: bool,
}

impl Draw {
    pub fn under<'a>(&'a self, network: &'a Network) -> Drawn<'a> {
        Drawn { network, rules: &self.rules }
    }
}

impl<'a> Judge<'a> {
    pub fn new(question: &'a Question, allowance: u64) -> Self {
        let network = &*question.model.network;
        let part = |(id, query): (ConstraintId, Query)| Part {
            id,
            price: question.price(id).map(|price| price.0),
            trial: (!query.names_states()).then(|| Arc::new(Trial::new(network, query.clone()))),
            query,
        };
        let states = network.state_count();
        let named = question.queries().values().flat_map(Query::named_states).unique().count();
        Self {
            has_few_states: states <= FEW_STATES
                && states.saturating_pow(named as u32) <= FEW_CHOICES
                && !question.has_noisy_states(),
            network,
            parts: question.queries().into_iter().map(part).collect(),
            allowance,
            is_fit: question.slack.is_some(),
        }
    }

    /// Whether diagrams over all states are quick. Each named state is another copy of the state in them, and a noisy one
    /// may have any levels.
    pub fn has_few_states(&self) -> bool {
        self.has_few_states
    }

    fn names_states(&self) -> bool {
        self.parts.iter().any(|part| part.trial.is_none())
    }

    /// Whether there can be a way to meet the question that looking at one part after another does not find.
    pub fn has_shared_choices(&self) -> bool {
        self.is_fit || self.names_states()
    }

    /// The trial of each part under a `choice` of the named states, and then one for the formula of each of those.
    pub(super) fn trials(&self, choice: &[State]) -> Vec<Arc<Trial>> {
        let given = |query: &Query| Arc::new(Trial::new(self.network, query.given(choice).into_owned()));
        let queries =
            self.parts.iter().filter(|part| part.trial.is_none()).map(|part| part.query.clone()).collect_vec();
        let definitions = Query::definitions(&queries, self.network);
        self.parts
            .iter()
            .map(|part| part.trial.clone().unwrap_or_else(|| given(&part.query)))
            .chain(definitions.iter().map(given))
            .collect()
    }

    pub fn judge(&self, rules: DrawnRules, setting: Setting<'_>) -> Result<Outcome<Draw>> {
        let drawn = Drawn { network: self.network, rules: &rules };
        let mut evidence = vec![None; self.parts.len()];
        let mut left = self.allowance;
        let mut is_open = false;
        for (at, part) in self.parts.iter().enumerate() {
            let Some(trial) = &part.trial else { continue };
            let cost = match self.cheapest(trial, drawn, left, setting)? {
                Outcome::Holds(found) => evidence[at].insert(Arc::new(found)).cost,
                Outcome::Fails => part.price.unwrap_or(u64::MAX),
                Outcome::Undecided => {
                    is_open = true;
                    0
                }
            };
            let Some(rest) = left.checked_sub(cost).filter(|_| cost < u64::MAX) else { return Ok(Outcome::Fails) };
            left = rest;
        }
        if is_open {
            return Ok(Outcome::Undecided);
        }
        if !self.names_states() {
            return Ok(Outcome::Holds(Draw { rules, choice: Vec::new(), evidence }));
        }
        let linked = self.parts.iter().filter(|part| part.trial.is_none());
        let required = linked.map(|part| part.query.clone().requiring(self.network, |_| true)).collect_vec();
        let choice = match self.choice(drawn, &required, setting)? {
            Outcome::Holds(choice) => choice,
            // A fit may give up some of these parts, and which it should is left to the solver.
            Outcome::Fails if left == 0 => return Ok(Outcome::Fails),
            Outcome::Fails | Outcome::Undecided => return Ok(Outcome::Undecided),
        };
        for (at, trial) in self.trials(&choice).iter().enumerate() {
            if at >= evidence.len() {
                evidence.push(None);
            } else if self.parts[at].trial.is_some() {
                continue;
            }
            let Outcome::Holds(found) = trial.decide(drawn, 0, setting)? else { return Ok(Outcome::Undecided) };
            evidence[at] = Some(Arc::new(found));
        }
        Ok(Outcome::Holds(Draw { rules, choice, evidence }))
    }

    fn cheapest(
        &self,
        trial: &Trial,
        drawn: Drawn<'_>,
        allowance: u64,
        setting: Setting<'_>,
    ) -> Result<Outcome<Evidence>> {
        let mut best = trial.decide(drawn, allowance, setting)?;
        while let Outcome::Holds(Evidence { cost: cost @ 1.., .. }) = best {
            match trial.decide(drawn, cost - 1, setting)? {
                Outcome::Fails => break,
                cheaper => best = cheaper,
            }
        }
        Ok(best)
    }

    /// Levels for the named states under which all `queries` hold.
    fn choice(&self, drawn: Drawn<'_>, queries: &[Query], setting: Setting<'_>) -> Result<Outcome<Vec<State>>> {
        let found = trial(setting.budget, setting.tuning().trial_of_draw, |budget| {
            let complete = Complete::new(Setting { budget, ..setting }, Parametrisation::Drawn(&drawn));
            if self.has_few_states() {
                complete.choice(queries)
            } else {
                choice_by_solver(complete.completed(), queries)
            }
        });
        match found {
            Ok(Some(choice)) => Ok(choice.map_or(Outcome::Fails, Outcome::Holds)),
            Ok(None) | Err(Error::OutOfReach(_)) => Ok(Outcome::Undecided),
            Err(error) => Err(error),
        }
    }

    /// The draw with the rules of a solution that has been checked, and so `breaks` just the parts that it says.
    pub fn adopt(&self, candidate: &Candidate, breaks: &[ConstraintId], setting: Setting<'_>) -> Result<Draw> {
        let rules = candidate.rules.iter().map(|rule| rule.clone().map(DrawnRule::of_rule)).collect_vec();
        let drawn = Drawn { network: self.network, rules: &rules };
        let mut evidence = Vec::new();
        for (at, trial) in self.trials(&candidate.choice).iter().enumerate() {
            let id = self.parts.get(at).map(|part| part.id);
            let found = match id.and_then(|id| candidate.witnesses.get(&id)) {
                _ if id.is_some_and(|id| breaks.contains(&id)) => None,
                Some(witness) => Some(trial.evidence(drawn, witness.clone())),
                None if id.is_some() => Some(Evidence::default()),
                None => match trial.decide(drawn, 0, setting)? {
                    Outcome::Holds(found) => Some(found),
                    Outcome::Fails | Outcome::Undecided => None,
                },
            };
            evidence.push(found.map(Arc::new));
        }
        Ok(Draw { rules, choice: candidate.choice.clone(), evidence })
    }

    /// `draw` as the checker takes it.
    pub fn candidate(&self, draw: &Draw) -> Candidate {
        let mut candidate =
            Candidate { rules: vec![None; draw.rules.len()], choice: draw.choice.clone(), ..Candidate::default() };
        for (unknown, rule) in self.network.unknowns().zip(draw.rules.iter().flatten()) {
            candidate.rules[unknown.component] = Some(rule.rule(unknown).clone());
            candidate.shown.extend(rule.shown(unknown));
        }
        for (part, evidence) in self.parts.iter().zip(&draw.evidence).filter(|(part, _)| part.query.has_witness()) {
            candidate
                .witnesses
                .extend(evidence.as_ref().and_then(|evidence| Some((part.id, evidence.witness.clone()?))));
        }
        candidate
    }

    /// Whether a further query with no named state holds in `draw`.
    pub fn passes(&self, draw: &Draw, trial: &Trial, setting: Setting<'_>) -> Result<Option<bool>> {
        Ok(trial.decide(draw.under(self.network), 0, setting)?.verdict())
    }

    /// Whether `queries` hold in `draw` under some choice of the named states that makes that a solution.
    pub fn passes_by_choice(&self, draw: &Draw, queries: &[Query], setting: Setting<'_>) -> Result<Option<bool>> {
        let drawn = draw.under(self.network);
        let mut linked = Vec::new();
        let mut gives_up_some = false;
        for (part, evidence) in self.parts.iter().zip(&draw.evidence).filter(|(part, _)| part.trial.is_none()) {
            gives_up_some |= evidence.as_ref().is_none_or(|evidence| evidence.cost > 0);
            let Some(evidence) = evidence else { continue };
            let given = part.query.given(&draw.choice);
            let path = evidence.witness.as_ref().and_then(|witness| witness.path()).zip(given.series());
            let lost = path
                .and_then(|(path, series)| drawn.dynamics(&given.scenario).overruled(&path.states(), series))
                .unwrap_or_default();
            linked.push(
                part.query.clone().requiring(self.network, |at| lost.iter().all(|(position, _)| *position != at)),
            );
        }
        let chosen = linked.iter().flat_map(Query::named_states).collect_vec();
        if queries.iter().flat_map(Query::named_states).all(|at| chosen.contains(&at)) {
            let trials = queries.iter().map(|query| Trial::new(self.network, query.given(&draw.choice).into_owned()));
            let verdicts = trials.map(|trial| self.passes(draw, &trial, setting));
            if verdicts.process_results(|mut verdicts| verdicts.all(|verdict| verdict == Some(true)))? {
                return Ok(Some(true));
            }
        }
        linked.extend_from_slice(queries);
        // A fit might give up something else at the same cost, and so have other choices.
        Ok(self.choice(drawn, &linked, setting)?.verdict().filter(|&holds| holds || !gives_up_some))
    }
}

/// As [`Complete::choice`], for the network of `setting`, which has no unknown rule. In a large one this is quicker.
fn choice_by_solver(setting: Setting<'_>, queries: &[Query]) -> Result<Option<Vec<State>>> {
    let task = Task::new(setting, None, false);
    let mut solver = CegarSolver::new(&task, false)?;
    for query in queries {
        solver.require(None, query.clone())?;
    }
    Ok(if let Verdict::Model(found) = solver.solve(&[])? { Some(found.choice) } else { None })
}
