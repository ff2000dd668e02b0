//! The solutions as some random draws of them. That gives an estimate of any share, and proves nothing but that what a
//! draw shows is possible.

mod admissible;
mod drawing;
mod rounds;

use std::cmp::Reverse;

use itertools::Itertools;

pub(crate) use self::admissible::{matters, share_of_solutions};
pub(crate) use self::drawing::{Batch, Starts};
use self::rounds::in_rounds;
use super::effects::among_draws;
use super::proportion::Votes;
use super::{
    Checker, Effect, Estimate, Fact, Objective, Optimum, Order, Proportion, Role, Share, Sink, Size, Solution,
    SolutionSpace, Treatments,
};
use crate::base::{Budget, Result, Stop, Topic};
use crate::engine::sampling::{Draw, Judge, Trial};
use crate::engine::{Options, Setting, Weights};
use crate::model::{Level, Rule, Unknown};
use crate::question::{Aim, Query, Question, Weight};
use crate::reduction::CoverSets;
use crate::sets::{LEAST_COMMON, MOST_COMMON, Solutions};

/// However long the facts take, they are tried in so many draws.
const FEWEST_DRAWS: usize = 24;

pub(crate) struct SampledSpace<'a> {
    question: &'a Question,
    options: &'a Options,
    budget: Budget,
    judge: Judge<'a>,
    /// Each has been through the checker. Draw `i` is from chain `i % chains`.
    draws: Vec<Draw>,
    chains: usize,
    are_independent: bool,
    weights: Weights,
    /// The part of the draws that would have been solutions, had all undecided ones been so.
    doubt: f64,
    least_cost: Option<Weight>,
    /// What cut the drawing short.
    pub stopped: Option<Stop>,
    /// The facts on which the chains have disagreed, and all that were tried.
    disputes: (usize, usize),
}

/// A fact, prepared for many draws.
enum Test<'a> {
    Trial(Box<Trial>),
    ByChoice(Query),
    Role(&'a Unknown, usize, Role),
}

impl SampledSpace<'_> {
    /// Has later calls end with `budget`.
    pub fn limit_to(&mut self, budget: &Budget) -> &mut Self {
        self.budget = budget.clone();
        self
    }

    pub fn estimate(&self) -> Estimate {
        let chains = Some(self.chains).filter(|_| !self.are_independent);
        Estimate { draws: self.draws.len(), weights: self.weights, seed: self.options.seed, chains }
    }

    /// A sentence on the chains, if they disagree on more facts than chance would have them do.
    pub fn disagreement(&self) -> Option<String> {
        let (disputed, all) = self.disputes;
        (disputed * 20 > all).then(|| {
            format!(
                "the {} independent chains disagree on {disputed} of {all} items. Their intervals are wider for it, but solutions that no chain came near may be missing",
                self.chains
            )
        })
    }

    fn votes(&self, verdicts: impl Iterator<Item = Option<bool>>) -> Votes {
        Votes::new(verdicts, self.chains)
    }

    /// What a verdict for each draw says, and whether the chains disagree on it.
    fn share_of(&self, verdicts: &[Option<bool>]) -> (Share, bool) {
        let votes = self.votes(verdicts.iter().copied());
        let holding = verdicts.iter().filter(|&&verdict| verdict == Some(true)).count();
        if verdicts.iter().filter(|verdict| verdict.is_none()).count() * 10 > verdicts.len() {
            let note = "for some shares, over a tenth of the drawn models could not be decided; each of those counts as a \
                        half, and the 95% interval covers both ways";
            self.budget.note(Topic::Undecided, note.to_owned());
        }
        let share = Share {
            count: None,
            can_hold: (holding > 0).then_some(true),
            can_fail: verdicts.contains(&Some(false)).then_some(true),
            proportion: Some(votes.proportion().widened(self.doubt)),
            draws: Some(holding),
        };
        (share, votes.is_disputed())
    }

    /// Whether an aim is tried under every choice of its named states, and not just under each draw's own.
    pub fn tries_all_choices(&self, aim: &Aim) -> bool {
        let chosen = self.question.queries().values().flat_map(Query::named_states).collect_vec();
        let asked = aim.queries(&self.question.model, &[]).iter().flat_map(Query::named_states).collect_vec();
        self.judge.has_few_states() || asked.iter().any(|at| !chosen.contains(at))
    }

    /// Adds the effect of each of `treatments` to `effects`. After an error those before it stand.
    pub fn effects(&mut self, treatments: Treatments<'_>, effects: &mut Vec<Effect>) -> Result<()> {
        let network = &*self.question.model.network;
        let setting = Setting { network, options: self.options, covers: &CoverSets::default(), budget: &self.budget };
        let by_choice =
            |draw: &Draw, queries: &[Query], setting: Setting<'_>| self.judge.passes_by_choice(draw, queries, setting);
        let by_choice = self.tries_all_choices(treatments.aim).then_some(&by_choice as _);
        let must_decide = self.judge.has_few_states() || network.unknowns().next().is_none();
        let mut disputes = self.disputes;
        let mut share = |verdicts: &[Option<bool>]| {
            let (share, is_disputed) = self.share_of(verdicts);
            disputes = (disputes.0 + usize::from(is_disputed), disputes.1 + 1);
            share
        };
        let ended = among_draws(&self.draws, treatments, by_choice, must_decide, &mut share, setting, effects);
        self.disputes = disputes;
        ended
    }

    /// For each draw, what tells its rules apart from those of another.
    pub fn fingerprints(&self) -> Vec<Vec<Vec<Level>>> {
        let of_draw = |draw: &Draw| {
            let rules = self.question.model.unknowns().zip(draw.rules.iter().flatten());
            rules.map(|(unknown, rule)| rule.fingerprint(unknown)).collect()
        };
        self.draws.iter().map(of_draw).collect()
    }

    /// The draw at position `at`, with its witnesses.
    pub fn solution(&self, at: usize) -> Result<Solution> {
        let setting = Setting {
            network: &self.question.model,
            options: self.options,
            covers: &CoverSets::default(),
            budget: &self.budget,
        };
        Checker::new(self.question, None).check_candidate(self.judge.candidate(&self.draws[at]), setting, &self.budget)
    }

    /// The commonest rules of `unknown`, the commonest first.
    pub fn commonest_rules(&self, unknown: &Unknown) -> Result<Vec<(Rule, Proportion)>> {
        self.budget.check()?;
        let rules = self.draws.iter().filter_map(|draw| draw.rules[unknown.component].as_deref()).collect_vec();
        let keys = rules.iter().map(|rule| rule.identity(unknown)).collect_vec();
        let groups = (0..keys.len()).into_group_map_by(|&at| &keys[at]).into_values();
        let common = groups.filter(|group| group.len() > 1 && group.len() as f64 >= LEAST_COMMON * keys.len() as f64);
        let with_share = |group: Vec<usize>| {
            let shortest = group.iter().map(|&at| rules[at].rule(unknown)).min_by_key(|rule| rule.size())?;
            let votes = self.votes((0..keys.len()).map(|at| Some(group.binary_search(&at).is_ok())));
            Some((shortest.clone(), votes.proportion().widened(self.doubt)))
        };
        Ok(common
            .sorted_by_key(|group| (Reverse(group.len()), group[0]))
            .take(MOST_COMMON)
            .filter_map(with_share)
            .collect())
    }

    fn verdicts(&self, draw: &Draw, tests: &[(usize, Test<'_>)], setting: Setting<'_>) -> Result<Vec<Option<bool>>> {
        let mut verdicts = Vec::new();
        // The facts about one rule stand together.
        let mut effects = (None, Vec::new());
        for (_, test) in tests {
            verdicts.push(match *test {
                Test::Trial(ref trial) => self.judge.passes(draw, trial, setting)?,
                Test::ByChoice(ref query) => self.judge.passes_by_choice(draw, std::slice::from_ref(query), setting)?,
                Test::Role(unknown, regulator, role) => {
                    if let Some(rule) =
                        draw.rules[unknown.component].as_ref().filter(|_| effects.0 != Some(unknown.component))
                    {
                        effects = (Some(unknown.component), rule.effects(setting.network, unknown, setting.budget)?);
                    }
                    Some(effects.1[regulator] == role.effects())
                }
            });
        }
        Ok(verdicts)
    }
}

impl SolutionSpace for SampledSpace<'_> {
    fn size(&mut self) -> Result<Size> {
        Ok(Size::Unknown)
    }

    fn shares(&mut self, facts: &[Fact<'_>], shares: &mut [Share]) -> Result<()> {
        let network = &*self.question.model.network;
        let test = |fact: &Fact<'_>| match *fact {
            Fact::Holds([constraint], _) => Some(match constraint.query(network) {
                query if query.names_states() => Test::ByChoice(query),
                query => Test::Trial(Box::new(Trial::new(network, query))),
            }),
            Fact::Role { target, regulator, role } => Some(Test::Role(network.unknown(target)?, regulator, role)),
            Fact::Holds(..) | Fact::Target { .. } | Fact::Keeps { .. } => None,
        };
        let tests = facts.iter().enumerate().filter_map(|(at, fact)| Some((at, test(fact)?))).collect_vec();
        let setting = Setting { network, options: self.options, covers: &CoverSets::default(), budget: &self.budget };
        let mut verdicts = Vec::new();
        let has_fixed_number = self.options.estimate.is_some_and(|draws| draws > 0);
        let ended = in_rounds(
            setting,
            self.draws.len(),
            &mut verdicts,
            |at, setting| {
                setting.budget.report(format!("draw {} of {}", at + 1, self.draws.len()));
                self.verdicts(&self.draws[at], &tests, setting)
            },
            |done, spent| has_fixed_number || done.len() < FEWEST_DRAWS || spent < self.options.tuning.time_to_estimate,
        );
        if verdicts.is_empty() {
            return ended;
        }
        self.draws.truncate(verdicts.len());
        self.chains = self.chains.min(verdicts.len());
        for (position, &(at, _)) in tests.iter().enumerate() {
            let is_an_item =
                !matches!(facts[at], Fact::Role { role: Role::Activates | Role::Represses | Role::BothWays, .. });
            let (share, is_disputed) = self.share_of(&verdicts.iter().map(|row| row[position]).collect_vec());
            shares[at] = share;
            if is_an_item {
                self.disputes.0 += usize::from(is_disputed);
                self.disputes.1 += 1;
            }
        }
        ended
    }

    /// Lists its draws, of which one may repeat another.
    fn solutions(&mut self, _: Order, sink: Sink<'_>) -> Result<()> {
        for at in 0..self.draws.len() {
            if sink(self.solution(at)?).is_break() {
                break;
            }
        }
        Ok(())
    }

    fn minimise(&mut self, _: Objective) -> Result<Optimum> {
        Ok(Optimum { cost: self.least_cost, at_least: self.least_cost.unwrap_or_default(), best: None })
    }

    fn as_set(&self) -> Option<&Solutions> {
        None
    }
}
