//! Carries out a plan. This is the only place where one space of solutions stands in for another.

mod effects;
mod estimating;
mod listing;
mod quick_fits;
mod solver;

use itertools::Itertools;

use self::estimating::Estimates;
use self::solver::LazySolver;
use super::plan::{Estimating, Need, Obstacle, Optimiser, Plan, Route, Unsupported, plan};
use super::{Answer, Study, fewest_in_shard};
use crate::base::{Argument, Budget, Error, Message, Place, Result, Stop, Topic, message, refuse, stack};
use crate::engine::cegar::{Task, is_tried_by_candidate};
use crate::engine::schedule::{race, within};
use crate::engine::{Engine, Method, Options, Setting};
use crate::question::Constraint;
use crate::reduction::CoverSets;
use crate::semantics::Parametrisation;
use crate::sets::{Solutions, TableProfile};
use crate::space::{
    CegarSpace, Estimate, Fact, Objective, Optimum, Order, Origin, Progress, Share, Sink, Size, Solution,
    SolutionSpace, SymbolicSpace, Synthesis, Verification, cost_mismatch,
};

/// The solutions of a study, from whichever space its plan and the course of the work lead to.
///
/// A stop is an error only while nothing is known. After that it is kept in [`Self::stopped`], the solver gets a
/// moment's grace, and what is still open stays so.
pub(crate) struct PlannedSpace<'a> {
    study: &'a Study,
    plan: Plan,
    options: &'a Options,
    budget: &'a Budget,
    sets: SymbolicSpace<'a>,
    solver: LazySolver<'a>,
    /// Once it is settled.
    source: Option<Source>,
    stopped: Option<Stop>,
    has_listed_from_solver: bool,
    /// Once it is settled.
    counts_effects: Option<bool>,
    has_stopped_effects: bool,
    estimates: Estimates<'a>,
    /// How the listed solutions were drawn, if that was not from their set.
    sample: Option<Estimate>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Sets,
    Solver,
}

impl Study {
    /// Plans for `need`, and runs `work` on the solutions. Nothing is worked out until `work` asks for it.
    pub(crate) fn with_space<T: Send>(
        &self,
        need: Need,
        options: &Options,
        budget: &Budget,
        work: impl FnOnce(&mut PlannedSpace<'_>) -> Result<T> + Send,
    ) -> Result<T> {
        stack::deep(|| self.with_space_here(need, options, budget, work))
    }

    /// As [`Self::with_space`], for a caller that is on a deep stack already.
    pub(crate) fn with_space_here<T>(
        &self,
        need: Need,
        options: &Options,
        budget: &Budget,
        work: impl FnOnce(&mut PlannedSpace<'_>) -> Result<T>,
    ) -> Result<T> {
        let question = &self.question;
        options.check().and(question.check())?;
        if question.slack.is_some() {
            self.require_whole_space(Argument::BestFit)?;
        }
        let scope = self.progress.get().and_then(|progress| progress.scope.as_ref());
        if question.wants_fewest_influences && scope.is_some_and(|scope| matches!(scope.origin, Origin::Shard(_))) {
            return Err(fewest_in_shard());
        }
        let plan = plan(question, need, options).map_err(|unsupported| unsupported.into_error(budget))?;
        if plan.estimating == Estimating::AsAsked {
            self.require_whole_space(Argument::Estimate)?;
            if question.wants_fewest_influences {
                refuse!(&Place::of(Argument::Estimate), ["this does not go with ", Argument::FewestInfluences]);
            }
        }
        tracing::info!("plan: {}", budget.worded(&plan.message()));
        let need = plan.need;
        if let Route::Solver(Some(obstacle)) = &plan.route
            && *obstacle != Obstacle::Estimate
            && !matches!(need, Need::Examples | Need::Diverse)
        {
            note_no_counts(obstacle.message(), budget);
        }
        let network = question.model.with_terms_as_sketches();
        let covers = &CoverSets::default();
        let graced = &budget.with_grace(options.tuning.grace);
        let task = network.as_ref().map(|network| {
            let setting = Setting { network, options, covers, budget: graced };
            Task::new(setting, self.narrowed().map(Progress::left), question.slack.is_some())
        });
        let has_roles = matches!(need, Need::Roles | Need::Whole(_, Argument::Verify));
        let task = task.as_ref().map_err(|&error| error.clone());
        let mut space = PlannedSpace {
            study: self,
            sets: SymbolicSpace::new(question, &self.progress, plan.wide.clone(), options, budget),
            solver: LazySolver { study: self, task, has_roles, budget, space: None },
            plan,
            options,
            budget,
            source: None,
            stopped: None,
            has_listed_from_solver: false,
            counts_effects: None,
            has_stopped_effects: false,
            estimates: Estimates::default(),
            sample: None,
        };
        work(&mut space).map_err(|error| match (error, need) {
            (Error::OutOfReach(reason), Need::Whole(extent, asked)) => {
                Unsupported { asked, extent, obstacle: Obstacle::TooLarge(reason) }.into_error(budget)
            }
            (error, _) => error,
        })
    }
}

/// Tells the user, once, that there are no counts.
pub(crate) fn note_no_counts(reason: impl Into<Message>, budget: &Budget) {
    budget.note(Topic::NoCounts, message!["no counts are given, since ", reason.into()]);
}

impl<'a> PlannedSpace<'a> {
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }

    pub fn verifications(&self) -> &[Verification] {
        &self.sets.verifications
    }

    /// What is left for the next piece of work.
    pub fn budget(&self) -> Budget {
        if self.stopped.is_some() { self.budget.with_grace(self.options.tuning.grace) } else { self.budget.clone() }
    }

    /// The methods that had a part in what was answered.
    pub fn methods(&self) -> Vec<&'static str> {
        let has_sets =
            self.source == Some(Source::Sets) || self.stopped.is_some() && matches!(self.plan.route, Route::Sets(_));
        let rows =
            has_sets.then(|| self.sets.progress().ok()).flatten().into_iter().flat_map(|progress| &progress.rows);
        let by_solver = self.has_listed_from_solver || self.source != Some(Source::Sets);
        rows.flat_map(|row| row.effort.engines.iter().copied())
            .chain(by_solver.then_some(Method::Sat.name()))
            .unique()
            .collect()
    }

    /// Keeps a stop, and gives `None` for it.
    pub fn caught<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        let result = Stop::caught(result)?;
        self.stopped = self.stopped.or(result.as_ref().err().copied());
        Ok(result.ok())
    }

    /// The solver, to give an answer. After a stop, all that it is asked shares one grace.
    fn answering_solver(&mut self) -> Result<&mut CegarSpace<'a>> {
        let question = &self.study.question;
        let budget = if self.stopped.is_some() { self.solver.task.clone()?.setting.budget } else { self.budget };
        if self.stopped.is_none() && self.solver.task.is_ok() {
            if matches!(self.options.engine, Engine::Asp | Engine::Exact) {
                let name = self.options.engine.name();
                budget.note(
                    Topic::OtherEngine,
                    format!("the {name} engine answers by whole sets alone, so sat does this"),
                );
            }
            let is_slow = |part: &&Constraint| is_tried_by_candidate(&part.query(&question.model));
            if let Some(part) =
                question.parts().map(|(_, part)| part).filter(|_| self.plan.route != Route::Race).find(is_slow)
            {
                let note = format!("`{}` is tried on one candidate after another, which may be slow", part.keyword());
                budget.note(Topic::MayBeSlow, note);
            }
        }
        self.solver.under(budget)
    }

    /// Gives the solver a moment to find one solution, so that a stopped count has something to show.
    pub fn keep_one_solution(&mut self) -> Result<()> {
        if !self.plan.finds_one_first || self.sets.has_all_rows() {
            return Ok(());
        }
        // Where the influences are to be few, their search must wait until the correction sets are listed.
        let is_fit = self.plan.optimiser.is_some();
        let found = within(self.budget, self.options.tuning.first_solution, |slice| {
            let solver = self.solver.under(slice)?;
            if is_fit { solver.minimise(Objective::Cost).map(drop) } else { solver.find_first() }
        });
        match found {
            Err(Error::OutOfReach(_)) => Ok(()),
            found => found.map(drop),
        }
    }

    /// Does the work that decides which space answers.
    fn settle(&mut self) -> Result<Source> {
        if let Some(source) = self.source {
            return Ok(source);
        }
        let source = match self.plan.route {
            Route::Solver(_) => Source::Solver,
            Route::Race if self.sets.has_all_rows() => self.sets.solve().map(|_| Source::Sets)?,
            Route::Race => {
                let lead = |slice: &Budget| self.solver.under(slice)?.find_first();
                let rival = |slice: &Budget| self.sets.limit_to(slice).solve();
                let first = race(&self.budget.metered(), self.options.tuning.sets_beside_solver, lead, rival)?;
                first.either(|()| Source::Solver, |_| Source::Sets)
            }
            Route::Sets(_) => match self.work_out_sets() {
                Ok(()) => Source::Sets,
                Err(Error::OutOfReach(reason)) if self.plan.may_fall_back() => {
                    note_no_counts(reason, self.budget);
                    Source::Solver
                }
                Err(Error::Stopped(stop)) => {
                    self.stopped = Some(stop);
                    Source::Solver
                }
                Err(error) => return Err(error),
            },
        };
        tracing::info!("the {} will answer", if source == Source::Sets { "sets" } else { "solver" });
        self.sets.limit_to(self.budget);
        Ok(*self.source.insert(source))
    }

    fn work_out_sets(&mut self) -> Result<()> {
        let Route::Sets(limit) = self.plan.route else { unreachable!("only this route works out the sets") };
        // What leads up to a metered count is metered too, so that the count begins alike on every run.
        let budget = &if limit.is_some() { self.budget.metered() } else { self.budget.clone() };
        let has_corrections = match self.plan.optimiser {
            None | Some(Optimiser::Sets) => self.keep_one_solution().map(|()| false)?,
            Some(Optimiser::MaxSat) => self.solver.under(budget)?.minimise(Objective::Cost).map(|_| true)?,
            Some(Optimiser::MaxSatBesideSets) => {
                let lead = |slice: &Budget| {
                    let solver = self.solver.under(slice)?;
                    solver.minimise(Objective::Cost)?;
                    if limit.is_none() { solver.corrections().map(drop) } else { Ok(()) }
                };
                let rival = |slice: &Budget| self.sets.limit_to(slice).minimise(Objective::Cost);
                match race(budget, self.options.tuning.sets_beside_solver, lead, rival) {
                    // Sets alone do not mind how many correction sets there are.
                    Err(Error::OutOfReach(_)) => false,
                    first => first?.is_left(),
                }
            }
        };
        let mut needs_corrections = has_corrections;
        let mut finish = |this: &mut Self, budget: &Budget| {
            if needs_corrections {
                this.sets.use_corrections(this.solver.under(budget)?.corrections()?);
                needs_corrections = false;
            }
            this.sets.limit_to(budget).solve()
        };
        let set = match limit {
            None => self.with_pause(finish, Self::estimate_ahead)?,
            Some(time) => within(budget, time, |slice| finish(self, slice))?.ok_or_else(|| {
                Error::OutOfReach(budget.worded(&message![
                    "counting the best fits takes long; ",
                    Argument::CountFits,
                    " waits for it"
                ]))
            })?,
        };
        self.compare_with_solver(&set)
    }

    /// What the solver has found on the way must agree with the whole `set`.
    fn compare_with_solver(&mut self, set: &Solutions) -> Result<()> {
        let Some(solver) = &self.solver.space else { return Ok(()) };
        let cost = self.sets.minimise(Objective::Cost)?.cost;
        if let Some(theirs) = solver.proved_optimum().filter(|theirs| theirs.cost != cost) {
            return Err(cost_mismatch(cost.unwrap_or_default(), theirs.cost.unwrap_or_default()));
        }
        let network = &self.study.question.model;
        match solver.kept().map(|kept| kept.map(|it| Parametrisation::Rules(&it.rules).tables(network))) {
            Some(Some(tables)) if !set.contains(&tables) => Err(Error::Mismatch(format!(
                "the solver found a solution that the set lacks: {}",
                network.print_tables(&tables)
            ))),
            Some(None) if !set.is_empty() => {
                Err(Error::Mismatch("the solver found no solution, and the set has some".into()))
            }
            _ => Ok(()),
        }
    }

    /// The whole set; or after a stop, the part of it that is known. There is none where the solver answers, or where
    /// an optimum was stopped, since no part of the set is then known to belong to it.
    pub fn answer(&mut self) -> Result<Option<Answer>> {
        if self.settle()? == Source::Solver {
            if self.stopped.is_none()
                || !matches!(self.plan.route, Route::Sets(_))
                || self.sets.question().is_optimisation()
            {
                return Ok(None);
            }
            let added = self.add_kept_solution();
            if !matches!(added, Err(Error::OutOfReach(_))) {
                self.caught(added)?;
            }
        }
        let Ok(progress) = Stop::caught(self.sets.progress().cloned())? else { return Ok(None) };
        let stopped = self.stopped.filter(|_| self.source == Some(Source::Solver));
        let answer = Answer::new(self.sets.question().clone(), progress, stopped);
        Ok(Some(Answer { verifications: self.verifications().to_vec(), ..answer }))
    }

    /// A count that is stopped before its last part has shown nothing to be a solution, but the solver may have.
    fn add_kept_solution(&mut self) -> Result<()> {
        let budget = self.budget();
        if self.sets.limit_to(&budget).progress()?.solutions.is_empty()
            && let Some(solution) = self.answering_solver()?.example()?.cloned()
        {
            let budget = self.budget();
            self.sets.limit_to(&budget).add_around(&solution)?;
        }
        Ok(())
    }

    /// The question as a partial answer, for where [`Self::answer`] has none, and the best fit so far if there is one.
    pub fn unfinished(&mut self) -> Result<(Answer, Option<Solution>)> {
        let best =
            if self.plan.optimiser.is_some() { Stop::caught(self.minimise(Objective::Cost))?.ok() } else { None };
        let stopped = self.stopped.or(Some(Stop::Interrupt));
        Ok((Answer { stopped, ..self.study.paused() }, best.and_then(|optimum| optimum.best)))
    }

    /// What the solutions have in common on each table, if they are held as a set.
    pub fn profiles(&mut self) -> Result<Option<&[TableProfile]>> {
        let budget = self.budget();
        self.as_set().is_some().then(|| self.sets.limit_to(&budget).profiles()).transpose()
    }

    /// Runs `work` on the sets, of which no more is worked out than it takes to narrow them to an optimum.
    pub fn with_synthesis<T>(&mut self, work: impl FnOnce(&Synthesis<'_>) -> Result<T>) -> Result<T> {
        if self.study.question.is_optimisation() && self.settle()? == Source::Solver {
            self.stopped.map_or(Ok(()), Err)?;
        }
        if let Route::Solver(Some(obstacle)) = &self.plan.route {
            return Err(Error::OutOfReach(self.budget.worded(&obstacle.message())));
        }
        let budget = self.budget();
        self.sets.limit_to(&budget).with_synthesis(work)
    }
}

impl SolutionSpace for PlannedSpace<'_> {
    fn size(&mut self) -> Result<Size> {
        if self.settle()? == Source::Sets {
            let budget = self.budget();
            return match self.sets.limit_to(&budget).size() {
                Err(Error::OutOfReach(_)) if matches!(self.plan.need, Need::Examples | Need::Funnel) => {
                    Ok(Size::Unknown)
                }
                size => size,
            };
        }
        if self.only_estimates() && self.plan.need != Need::Funnel {
            return self.drawn_size();
        }
        let Some(stop) = self.stopped else { return self.answering_solver()?.size() };
        note_no_counts(format!("counting was stopped by {stop}"), self.budget);
        match self.answering_solver().and_then(|solver| solver.size()) {
            Err(Error::OutOfReach(_)) => Err(stop.into()),
            size => size,
        }
    }

    fn shares(&mut self, facts: &[Fact<'_>], shares: &mut [Share]) -> Result<()> {
        let _span = tracing::info_span!("deciding", facts = %format_args!("{} facts", facts.len())).entered();
        let mut drawn = None;
        if self.settle()? == Source::Sets {
            let counted = self.with_pause(
                |this, budget| this.sets.limit_to(budget).shares(facts, shares),
                |this| this.drawn_shares(facts).map(|shares| drawn = shares),
            );
            self.caught(counted)?;
        }
        if facts.iter().zip(&*shares).any(|(fact, share)| share.is_open(fact))
            && let Some(drawn) = drawn.map_or_else(|| self.drawn_shares(facts), |drawn| Ok(Some(drawn)))?
        {
            self.add_drawn(shares, drawn);
        }
        let is_open = |(fact, share): (&Fact<'_>, &Share)| share.is_open(fact);
        if self.only_estimates() && !self.size()?.has_solutions() {
            shares.fill(Share::counted(0u8.into(), &0u8.into()));
        }
        if self.only_estimates()
            || !facts.iter().zip(&*shares).any(is_open)
            || self.stopped.is_some() && self.solver.task.is_err()
        {
            return Ok(());
        }
        let proved = self.answering_solver().and_then(|solver| solver.shares(facts, shares));
        self.caught(proved).map(drop)
    }

    fn solutions(&mut self, order: Order, sink: Sink<'_>) -> Result<()> {
        let _span = tracing::info_span!("listing").entered();
        self.list(order, sink)
    }

    fn minimise(&mut self, objective: Objective) -> Result<Optimum> {
        let has_solver_proved =
            |this: &Self| this.solver.space.as_ref().is_some_and(|it| it.proved_optimum().is_some());
        if self.settle()? == Source::Sets {
            // The solver has the same cost, and a best fit with it.
            let is_solver = objective == Objective::Cost && has_solver_proved(self);
            return if is_solver {
                self.solver.under(self.budget)?.minimise(objective)
            } else {
                self.sets.minimise(objective)
            };
        }
        let found = self.answering_solver().and_then(|solver| solver.minimise(objective));
        if let Some(optimum) = self.caught(found)? {
            return Ok(optimum);
        }
        let so_far = self.solver.space.as_mut().map(CegarSpace::optimum_so_far).transpose()?;
        so_far.filter(|so_far| so_far.cost.is_some()).ok_or(self.stopped.unwrap_or(Stop::Interrupt).into())
    }

    fn as_set(&self) -> Option<&Solutions> {
        self.sets.as_set().filter(|_| self.source == Some(Source::Sets))
    }
}
