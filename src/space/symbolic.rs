//! The solutions as a set, held in a decision diagram.

use std::sync::{Mutex, OnceLock, PoisonError};

use itertools::Itertools;
use num_bigint::BigUint;

use super::correction::{Correction, Corrections};
use super::effects::among_set;
use super::{
    Effect, Fact, Fitted, Members, Objective, Optimum, Order, Progress, Proportion, Role, Share, Sink, Size, Solution,
    SolutionSpace, Synthesis, Treatments, Verification,
};
use crate::base::{Budget, Error, Result, Topic};
use crate::engine::schedule::batch;
use crate::engine::{Options, PartialSearch, Setting};
use crate::model::ComponentId;
use crate::question::{ConstraintId, Query, Question};
use crate::reduction::CoverSets;
use crate::rules::Bound;
use crate::sets::{Solutions, TableProfile};

/// Each method does the work that is left. After a stop it can be called again, and goes on where it can.
pub(crate) struct SymbolicSpace<'a> {
    /// Once the space is narrowed to an optimum, this has the constraints that all members meet, and asks for no
    /// optimum.
    question: Question,
    /// The work as it stood at the start, or where its admissible set is to be kept.
    initial: &'a OnceLock<Progress>,
    progress: Option<Progress>,
    options: &'a Options,
    budget: Budget,
    wide: Vec<ComponentId>,
    /// The correction sets to try in a fit, with the sets of those that are solved.
    corrections: Option<(Corrections, Vec<Solutions>)>,
    optimum: Optimum,
    /// Whether every part is solved, and verified if that is asked for.
    is_finished: bool,
    /// Of the whole set. Made on first use.
    profiles: Option<Vec<TableProfile>>,
    pub verifications: Vec<Verification>,
}

impl<'a> SymbolicSpace<'a> {
    /// No set can be made of the `wide` components.
    pub fn new(
        question: &Question,
        initial: &'a OnceLock<Progress>,
        wide: Vec<ComponentId>,
        options: &'a Options,
        budget: &Budget,
    ) -> Self {
        Self {
            question: question.clone(),
            initial,
            progress: None,
            options,
            budget: budget.clone(),
            wide,
            corrections: None,
            optimum: Optimum::default(),
            is_finished: false,
            profiles: None,
            verifications: Vec::new(),
        }
    }

    /// Has later calls end with `budget`.
    pub fn limit_to(&mut self, budget: &Budget) -> &mut Self {
        self.budget = budget.clone();
        self
    }

    pub fn question(&self) -> &Question {
        &self.question
    }

    pub fn progress(&self) -> Result<&Progress> {
        self.progress.as_ref().map_or_else(|| Progress::begun(self.initial, &self.question, &self.budget), Ok)
    }

    /// Whether earlier work has left no part to solve.
    pub fn has_all_rows(&self) -> bool {
        let progress = self.progress.as_ref().or(self.initial.get());
        self.question.slack.is_none() && progress.is_some_and(|progress| progress.pending().is_empty())
    }

    /// Has a fit try only these correction sets. Without them it can take neither soft formulas nor named states.
    pub fn use_corrections(&mut self, corrections: Corrections) {
        self.corrections = Some((corrections, Vec::new()));
    }

    /// Runs `work` on the sets as they stand.
    pub fn with_synthesis<T>(&mut self, work: impl FnOnce(&Synthesis<'_>) -> Result<T>) -> Result<T> {
        let synthesis = Synthesis {
            wide: &self.wide,
            ..Synthesis::new(&self.question, self.progress()?, self.options, &self.budget)
        };
        let result = work(&synthesis);
        let checks = synthesis.verifications.into_inner();
        Verification::merge(&mut self.verifications, checks);
        result
    }

    fn solve_parts(&mut self) -> Result<()> {
        if !self.is_finished {
            let (progress, stopped) = self.with_synthesis(|synthesis| synthesis.solve())?;
            self.progress = Some(progress);
            stopped.map_or(Ok(()), Err)?;
            self.is_finished = true;
        }
        Ok(())
    }

    /// The whole set.
    pub fn solve(&mut self) -> Result<Solutions> {
        self.minimise(Objective::Influences)?;
        Ok(self.progress()?.solutions.clone())
    }

    /// What the solutions have in common on each table, in the model's order.
    pub fn profiles(&mut self) -> Result<&[TableProfile]> {
        let profiles = match self.profiles.take() {
            Some(known) => known,
            None => self.solve()?.profiles(&self.budget)?,
        };
        Ok(self.profiles.insert(profiles))
    }

    /// Adds to the solutions of a stopped run those that meet every part for the same reasons as `solution`.
    pub fn add_around(&mut self, solution: &Solution) -> Result<()> {
        let around =
            self.with_synthesis(|synthesis| synthesis.required()?.inside(&solution.reasons(), synthesis.budget))?;
        self.progress = Some(Progress { solutions: around, ..self.progress()?.clone() });
        Ok(())
    }

    /// The members of `set`, which is a part of the solutions.
    pub fn members(&self, set: &Solutions, order: Order) -> Result<Members> {
        Members::new(set, order, &self.question, self.progress()?.fitted.clone(), &self.budget)
    }

    /// Subsets of `set`, each with what must hold in it for `queries` to. A further constraint that speaks of named
    /// states holds if it does under a choice of them that makes a member a solution, or a best fit.
    fn cases(&self, set: &Solutions, queries: &[Query]) -> Result<Vec<(Solutions, Vec<Query>)>> {
        if !queries.iter().any(Query::names_states) {
            return Ok(vec![(set.clone(), queries.to_vec())]);
        }
        let Some(group) = self.progress()?.fitted.as_deref().and_then(Fitted::naming_group) else {
            let linked = self.question.queries().into_values().filter(Query::names_states);
            return Ok(vec![(set.clone(), linked.chain(queries.iter().cloned()).collect())]);
        };
        let mut cases = Vec::new();
        let mut rest = set.clone();
        for equally_dear in group.chunk_by(|one, other| one.cost == other.cost) {
            for each in equally_dear {
                cases.push((rest.and(&each.enough_for, &self.budget)?, [&each.conjunction(), queries].concat()));
            }
            for each in equally_dear {
                rest = rest.minus(&each.enough_for, &self.budget)?;
            }
        }
        Ok(cases)
    }

    /// Counts the solutions under which each further constraint holds. One that is out of reach stays open.
    fn count_constraints(&mut self, set: &Solutions, facts: &[Fact<'_>], shares: &mut [Share]) -> Result<()> {
        let total = set.count(&self.budget)?;
        let synthesis = Synthesis {
            wide: &self.wide,
            ..Synthesis::new(&self.question, self.progress()?, self.options, &self.budget)
        };
        let network = synthesis.network();
        let items =
            facts.iter().enumerate().filter(|(at, fact)| shares[*at].is_open(fact)).filter_map(
                |(at, fact)| match fact {
                    Fact::Holds(constraints, name) => Some(vec![(at, *constraints, *name, Vec::new())]),
                    Fact::Role { .. } | Fact::Target { .. } | Fact::Keeps { .. } => None,
                },
            );
        let items = items.collect_vec();
        let amount = items.len();
        let mut decided = 0;
        let counted = batch(&self.budget, self.options.tuning.batch_slice, items, |item, slice| {
            let (at, constraints, name, partial_searches) = &mut item[0];
            slice.report(format!("{decided} of {amount} decided"));
            let cases =
                self.cases(set, &constraints.iter().map(|constraint| constraint.query(network)).collect_vec())?;
            partial_searches.resize_with(cases.len(), PartialSearch::default);
            let mut holding = Vec::new();
            for ((within, queries), partial_search) in cases.iter().zip(partial_searches) {
                match synthesis.narrow(slice, within, queries, partial_search) {
                    Err(Error::OutOfReach(reason)) if !self.options.verify => {
                        slice.note(Topic::NoCounts, format!("some counts are not given, since {reason}"));
                        return Ok(());
                    }
                    found => holding.push(found?.finished()?),
                }
            }
            for ((within, queries), found) in cases.iter().zip(&holding).filter(|_| self.options.verify) {
                synthesis.verify(name, queries, within, &found.set, &found.effort)?;
            }
            let united =
                holding.into_iter().map(|found| Ok(found.set)).reduce(|all: Result<_>, set| all?.or(&set?, slice));
            shares[*at] = Share::counted(united.map_or(Ok(BigUint::ZERO), |set| set?.count(slice))?, &total);
            decided += 1;
            Ok(())
        });
        let checks = synthesis.verifications.into_inner();
        Verification::merge(&mut self.verifications, checks);
        counted
    }

    /// Adds the effect of each of `treatments` to `effects`. After an error those before it stand.
    pub fn effects(&mut self, treatments: Treatments<'_>, effects: &mut Vec<Effect>) -> Result<()> {
        let set = &self.solve()?;
        let progress = self.progress()?;
        let network = &*self.question.model.network;
        let checks = Mutex::new(Vec::new());
        let narrow = |within: &Solutions, queries: &[Query], Setting { options, budget, .. }: Setting<'_>| {
            let synthesis = Synthesis { wide: &self.wide, ..Synthesis::new(&self.question, progress, options, budget) };
            let mut holding = within.emptied();
            for (mut left, queries) in self.cases(within, queries)? {
                let (linked, apart): (Vec<_>, Vec<_>) = queries.into_iter().partition(Query::names_states);
                for queries in apart.chunks(1).chain([&linked[..]]).filter(|queries| !queries.is_empty()) {
                    left = synthesis.meeting(&left, queries, "the aim")?;
                }
                holding = if holding.is_empty() { left } else { holding.or(&left, budget)? };
            }
            Verification::merge(
                &mut checks.lock().unwrap_or_else(PoisonError::into_inner),
                synthesis.verifications.into_inner(),
            );
            Ok(holding)
        };
        let setting = Setting { network, options: self.options, covers: &CoverSets::default(), budget: &self.budget };
        let ended = among_set(set, treatments, &narrow, setting, effects);
        Verification::merge(&mut self.verifications, checks.into_inner().unwrap_or_else(PoisonError::into_inner));
        ended
    }

    /// Whether some best fit keeps one soft formula.
    fn can_keep(&self, set: &Solutions, constraint: ConstraintId, position: usize) -> Result<bool> {
        let keeps = |correction: &Correction| correction.0.iter().any(|(id, kept)| *id == constraint && kept[position]);
        for each in self.progress()?.fitted.iter().flat_map(|fitted| fitted.groups.iter().flatten()) {
            if keeps(&each.correction) && !set.and(&each.enough_for, &self.budget)?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl SolutionSpace for SymbolicSpace<'_> {
    fn size(&mut self) -> Result<Size> {
        self.solve()?.count(&self.budget).map(Size::Exact)
    }

    fn shares(&mut self, facts: &[Fact<'_>], shares: &mut [Share]) -> Result<()> {
        let set = &self.solve()?;
        let budget = &self.budget.clone();
        let network = set.space().network();

        for (fact, share) in facts.iter().zip(&mut *shares).filter(|(fact, share)| share.is_open(fact)) {
            match *fact {
                Fact::Holds(..) => {}
                Fact::Role { target, regulator, role } => {
                    let profiles = self.profiles()?;
                    let at = profiles.partition_point(|TableProfile { component, .. }| *component < target);
                    let roles = profiles[at].roles[regulator];
                    if role == Role::Idle {
                        share.proportion = profiles[at].idle_shares.get(regulator).copied().map(Proportion::exact);
                    }
                    share.can_hold = Some(match role {
                        Role::Idle => roles.idle,
                        Role::Activates => roles.activates,
                        Role::Represses => roles.represses,
                        Role::BothWays => roles.both_ways,
                    });
                }
                Fact::Target { component, ref context, level, at_least } => {
                    let mut state = vec![0; network.components.len()];
                    for &(id, level) in context {
                        state[id] = level;
                    }
                    let bound = network.table(component).map(|it| Bound::new(it.parameter_in(&state), level, at_least));
                    let count = set.inside(&bound.into_iter().collect(), budget)?.count(budget)?;
                    *share = Share::counted(count, &set.count(budget)?);
                }
                Fact::Keeps { constraint, position, .. } => {
                    share.can_hold = Some(self.can_keep(set, constraint, position)?)
                }
            }
        }
        self.count_constraints(set, facts, shares)
    }

    fn solutions(&mut self, order: Order, sink: Sink<'_>) -> Result<()> {
        let set = self.solve()?;
        self.members(&set, order)?.feed(sink)
    }

    fn minimise(&mut self, objective: Objective) -> Result<Optimum> {
        if self.question.slack.is_some() {
            let _span = tracing::info_span!("set of best fits").entered();
            let (corrections, mut solved) =
                self.corrections.take().unwrap_or_else(|| (Correction::all(&self.question), Vec::new()));
            let found = self.with_synthesis(|synthesis| synthesis.best_fits(&corrections, &mut solved));
            self.corrections = Some((corrections, solved));
            let found = found?;
            self.question =
                Question { wants_fewest_influences: self.question.wants_fewest_influences, ..found.question };
            self.progress = Some(found.progress);
            self.optimum = Optimum { cost: found.cost, at_least: found.cost.unwrap_or_default(), best: None };
        }
        if objective == Objective::Influences {
            self.solve_parts()?;
        }
        if objective == Objective::Influences && self.question.wants_fewest_influences {
            let _span = tracing::info_span!("set with the fewest influences").entered();
            let Progress { admissible, scope, solutions, fitted, .. } = self.progress()?.clone();
            let fewest = solutions.with_fewest_influences(&self.budget)?;
            let within = scope.map(|scope| format!(" of {}", scope.name())).unwrap_or_default();
            let name = format!("the part{within} with the fewest influences");
            self.question.wants_fewest_influences = false;
            self.progress = Some(Progress { fitted, ..Progress::derived(&self.question, admissible, fewest, &name) });
        }
        Ok(self.optimum.clone())
    }

    fn as_set(&self) -> Option<&Solutions> {
        let is_whole = self.is_finished && !self.question.is_optimisation();
        self.progress.as_ref().filter(|_| is_whole).map(|progress| &progress.solutions)
    }
}
