//! The solutions as the models of the CEGAR solver. That needs no table, and gives no count.

mod corrections;
mod enumeration;
mod shares;

use itertools::Itertools;

pub(crate) use self::enumeration::Enumeration;
use super::correction::Corrections;
use super::optimise::{SoftLiterals, find_least_cost, pose_fit};
use super::{Checker, Fact, Objective, Optimum, Order, Progress, Share, Sink, Size, Solution, SolutionSpace};
use crate::base::{Budget, Error, Result};
use crate::engine::cegar::{Candidate, CegarSolver, Task};
use crate::engine::{Options, Setting};
use crate::logic::{Lit, Minimiser, Oracle, Verdict};
use crate::question::{Question, Weight};
use crate::sets::Solutions;

/// Each method does the work that is left. After the end of a slice it can be called again, and has lost nothing.
pub(crate) struct CegarSpace<'a> {
    question: &'a Question,
    task: &'a Task<'a>,
    solver: CegarSolver<'a>,
    /// The limits of the whole run. The task's budget outlasts them, so that the solver can still be asked after a
    /// stop.
    budget: &'a Budget,
    slice: Budget,
    checker: Checker,
    /// Empty unless best fits are asked for.
    soft: SoftLiterals,
    /// The search for the least cost, for as long as that is not proved.
    cheapest: Option<Minimiser<Candidate>>,
    /// Once it is.
    optimum: Optimum,
    /// The correction sets so far, with what it takes to find another.
    corrections: Option<corrections::Listing>,
    /// Whether the models are yet to be narrowed to the fewest influences, and the search for those.
    wants_fewest: bool,
    fewest: Option<Minimiser<Candidate>>,
    /// The first solution, or that there is none, once that is known.
    first: Option<Option<Candidate>>,
    first_checked: Option<Solution>,
}

impl<'a> CegarSpace<'a> {
    /// The parts that are finished in `done` have their set in the task. Only with `has_roles` can it be asked about
    /// those.
    pub fn new(
        question: &'a Question,
        task: &'a Task<'a>,
        done: Option<&Progress>,
        has_roles: bool,
        budget: &'a Budget,
    ) -> Result<Self> {
        let _span = tracing::info_span!("encoding").entered();
        let mut solver = CegarSolver::new(task, has_roles || question.wants_fewest_influences)?;
        let mut soft = SoftLiterals::new();
        if question.slack.is_some() {
            soft = pose_fit(question, question.queries(), &mut solver)?;
        } else {
            for (id, query) in question.queries() {
                // A set from earlier work stands in for those of its constraints that only counterexamples could teach.
                let has_clauses =
                    query.names_states() || query.requirement().is_some() || query.is_wanted() && query.is_search();
                if has_clauses || done.is_none_or(|done| done.pending().contains(&id)) {
                    solver.require(Some(id), query)?;
                }
            }
        }
        Ok(Self {
            question,
            task,
            solver,
            budget,
            slice: budget.clone(),
            checker: Checker::new(question, None),
            cheapest: question.slack.map(|slack| Minimiser::new(soft.values().flatten().copied().collect(), slack.0)),
            soft,
            optimum: Optimum::default(),
            corrections: None,
            wants_fewest: question.wants_fewest_influences,
            fewest: None,
            first: None,
            first_checked: None,
        })
    }

    /// Has later calls end with `slice`.
    pub fn limit_to(&mut self, slice: &Budget) -> &mut Self {
        self.slice = slice.clone();
        self.solver.limit_to(slice);
        self
    }

    /// A solution in which the literals `assumed` hold, unchecked, if there is one.
    fn find(&mut self, assumed: &[Lit]) -> Result<Option<Candidate>> {
        Ok(if let Verdict::Model(candidate) = self.solver.solve(assumed)? { Some(candidate) } else { None })
    }

    /// A solution that has been found is checked even after a stop.
    fn checked(&mut self, candidate: Candidate) -> Result<Solution> {
        self.checked_with(candidate, self.task.setting.options)
    }

    fn checked_with(&mut self, candidate: Candidate, options: &Options) -> Result<Solution> {
        let budget = &self.budget.with_grace(options.tuning.grace_for_check);
        self.checker.check_candidate(candidate, Setting { budget, options, ..self.task.setting }, self.budget)
    }

    /// Finds one solution, or that there is none, and keeps that.
    pub fn find_first(&mut self) -> Result<()> {
        self.minimise(Objective::Influences)?;
        if self.first.is_none() {
            let _span = tracing::info_span!("first solution").entered();
            self.first = Some(self.find(&[])?);
        }
        Ok(())
    }

    /// What [`Self::find_first`] has kept, if it has finished.
    pub fn kept(&self) -> Option<Option<&Candidate>> {
        self.first.as_ref().filter(|_| !self.wants_fewest).map(Option::as_ref)
    }

    /// The solution of [`Self::find_first`], checked.
    pub fn example(&mut self) -> Result<Option<&Solution>> {
        self.find_first()?;
        if self.first_checked.is_none()
            && let Some(candidate) = self.first.clone().flatten()
        {
            self.first_checked = Some(self.checked(candidate)?);
        }
        Ok(self.first_checked.as_ref())
    }

    /// A solution that differs by chance from those with another `number`, where the constraints leave a choice.
    pub fn varied(&mut self, seed: u64, number: u64) -> Result<Option<Solution>> {
        self.find_first()?;
        self.solver.vary(seed, number);
        // It only starts a chain, so its tables need not be spelled out.
        let options = &Options { no_count: true, ..self.task.setting.options.clone() };
        self.find(&[])?.map(|candidate| self.checked_with(candidate, options)).transpose()
    }

    /// The least cost, if that is proved.
    pub fn proved_optimum(&self) -> Option<&Optimum> {
        (self.question.slack.is_some() && self.cheapest.is_none()).then_some(&self.optimum)
    }

    /// How far the search for the least cost has got. Its cost is `None` if it has no candidate yet.
    pub fn optimum_so_far(&mut self) -> Result<Optimum> {
        let Some(minimiser) = &self.cheapest else { return Ok(self.optimum.clone()) };
        let at_least = Weight(minimiser.at_least);
        let best = minimiser.best.clone().map(|(_, candidate)| self.checked(candidate)).transpose()?;
        let cost = best.as_ref().map(Solution::cost);
        match cost {
            Some(cost) if cost < at_least => Err(cost_mismatch(cost, at_least)),
            _ => Ok(Optimum { cost, at_least, best }),
        }
    }

    fn minimise_cost(&mut self) -> Result<()> {
        let Some(minimiser) = &mut self.cheapest else { return Ok(()) };
        let _span = tracing::info_span!("least cost").entered();
        find_least_cost(
            self.question,
            Setting { budget: &self.slice, ..self.task.setting },
            minimiser,
            &mut self.solver,
        )?;
        let optimum = self.optimum_so_far()?;
        if !optimum.is_proved() {
            return Err(cost_mismatch(optimum.cost.unwrap_or_default(), optimum.at_least));
        }
        if let Some(mut minimiser) = self.cheapest.take() {
            minimiser.keep_best(&mut self.solver);
            self.first = Some(minimiser.best.map(|(_, candidate)| candidate));
        }
        self.first_checked.clone_from(&optimum.best);
        self.optimum = optimum;
        Ok(())
    }

    fn minimise_influences(&mut self) -> Result<()> {
        if !self.wants_fewest {
            return Ok(());
        }
        let _span = tracing::info_span!("fewest influences").entered();
        let minimiser = self.fewest.get_or_insert_with(|| {
            let mut ignored = Vec::new();
            for unknown in self.task.setting.network.unknowns() {
                let optional = unknown.regulators.iter().positions(|regulator| !regulator.observable);
                ignored.extend(optional.map(|regulator| (self.solver.ignores(unknown.component, regulator), 1)));
            }
            Minimiser::new(ignored, 0)
        });
        while !minimiser.step(&mut self.solver)? {}
        minimiser.keep_best(&mut self.solver);
        self.first = Some(minimiser.best.take().map(|(_, candidate)| candidate));
        self.first_checked = None;
        self.wants_fewest = false;
        Ok(())
    }

    /// The correction sets that occur in any best fit.
    pub fn corrections(&mut self) -> Result<Corrections> {
        self.minimise_cost()?;
        let _span = tracing::info_span!("correction sets").entered();
        let solver = &mut self.solver;
        let listing = self.corrections.get_or_insert_with(|| corrections::Listing::new(self.question, solver.cnf()));
        listing.complete(solver, &self.soft)
    }
}

pub(crate) fn cost_mismatch(cost: Weight, by_solver: Weight) -> Error {
    Error::Mismatch(format!("a best fit costs {cost}, and the solver found {by_solver}"))
}

impl SolutionSpace for CegarSpace<'_> {
    fn size(&mut self) -> Result<Size> {
        Ok(if self.example()?.is_some() { Size::Unknown } else { Size::NONE })
    }

    fn shares(&mut self, facts: &[Fact<'_>], shares: &mut [Share]) -> Result<()> {
        let began = self.slice.now();
        if !self.size()?.has_solutions() {
            shares.fill(Share::counted(0u8.into(), &0u8.into()));
            return Ok(());
        }
        // No fact is hard for taking a few times as long as the first solution did.
        let slice = self.task.setting.tuning().batch_slice.max(4 * self.slice.now().saturating_sub(began));
        let budget = self.slice.clone();
        let decided = self
            .decide_literals(facts, shares, slice, &budget)
            .and_then(|()| self.decide_constraints(facts, shares, slice, &budget));
        self.limit_to(&budget);
        decided
    }

    fn solutions(&mut self, order: Order, sink: Sink<'_>) -> Result<()> {
        let budget = self.slice.clone();
        self.enumerate(&mut Enumeration::new(order, None, false), &budget, sink)
    }

    fn minimise(&mut self, objective: Objective) -> Result<Optimum> {
        self.minimise_cost()?;
        match objective {
            Objective::Cost => Ok(self.optimum.clone()),
            Objective::Influences => self.minimise_influences().map(|()| Optimum { best: None, ..self.optimum }),
        }
    }

    fn as_set(&self) -> Option<&Solutions> {
        None
    }
}
