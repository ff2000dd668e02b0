//! The main command: the count, or a heading and then solutions as they come.

use std::ops::ControlFlow;
use std::path::Path;

use num_bigint::BigUint;

use super::{Analysis, Best, Fit, SolutionShare};
use crate::base::{Argument, Budget, Error, Result, Stop, Topic};
use crate::engine::schedule::trial;
use crate::format::{ModelFormat, unused_path};
use crate::space::{Estimate, Order, Size, Solution, SolutionSpace, Verification};
use crate::study::{Answer, Checks, Extent, Need, PlannedSpace, Selection, check_target};

/// Which solutions the caller wants to see.
#[derive(Clone, Copy, Default)]
pub(crate) struct Request<'a> {
    pub selection: Selection,
    /// If set, the solutions are drawn uniformly, with this seed.
    pub seed: Option<u64>,
    /// Whether the caller wants the whole set worked out, as long as that is in reach.
    pub whole_set: bool,
    /// Whether to list nothing after an estimate, unless no draw was a solution.
    pub only_if_unseen: bool,
    pub save: Option<&'a Path>,
}

/// What stands before the solutions.
#[derive(Clone, Copy)]
pub(crate) enum Heading<'a> {
    /// With the share, if the answer has no count that gives it.
    Funnel(&'a Answer, Option<SolutionShare>),
    Fit(&'a Fit),
    /// There is no count, unless there is no solution.
    Uncounted(SolutionShare),
}

/// Takes a response as it comes.
pub(crate) trait Listener {
    /// Comes first. `budget` is what is left for describing the heading.
    fn begin(&mut self, heading: Heading<'_>, budget: &Budget) -> Result<()>;

    fn take(&mut self, solution: Solution) -> ControlFlow<()>;
}

/// How a listing ended.
#[derive(Default)]
pub(crate) struct Listed {
    pub checks: Checks,
    /// The engines that had a part in the count or in the listing.
    pub engines: Vec<&'static str>,
    /// What stopped the count or the listing.
    pub stopped: Option<Stop>,
    /// Whether it was the listing that was stopped.
    pub cut_short: bool,
    /// Whether it is known, with no count, that there is no further solution.
    pub exhausted: bool,
    /// How a sample was drawn, if that was not from the set.
    pub sample: Option<Estimate>,
}

/// A count, which is a lower bound if the work was stopped.
pub(crate) struct Counted {
    pub count: BigUint,
    pub stopped: Option<Stop>,
    pub verifications: Vec<Verification>,
}

impl Request<'_> {
    fn order(&self) -> Order {
        self.seed.map_or(self.selection.order(), Order::Uniform)
    }

    /// What is needed where something cannot do without the whole set.
    fn whole_need(&self, verifies: bool) -> Option<Need> {
        let extent = if self.seed.is_some() { Extent::Members } else { Extent::Set };
        let asked = [
            (self.save.is_some(), Argument::Save),
            (verifies, Argument::Verify),
            (self.seed.is_some(), Argument::Sample),
        ];
        asked.into_iter().find_map(|(is_given, argument)| is_given.then_some(Need::Whole(extent, argument)))
    }

    /// Saves `answer` if that is asked for. With none, it keeps the question and the best fit so far.
    fn keep(&self, answer: Option<&Answer>, space: &mut PlannedSpace<'_>) -> Result<()> {
        let Some(path) = self.save else { return Ok(()) };
        let budget = &space.budget();
        if let Some(answer) = answer {
            return answer.save_with_notes(path, budget);
        }
        let (unfinished, best) = space.unfinished()?;
        unfinished.save_with_notes(path, budget)?;
        let mut note = format!("no part of the set was finished, so {} has the question alone", path.display());
        if let Some(best) = best {
            let beside = unused_path(path, "best", "json");
            best.model().write(ModelFormat::Json)?.save(&beside)?;
            note += &format!("; the best fit that was found is kept as a model, {}", beside.display());
        }
        budget.note(Topic::NotSaved, note);
        Ok(())
    }
}

/// The caller of each of these must be on a deep stack.
impl Analysis<'_> {
    /// The number of solutions.
    pub(crate) fn count(&self, request: Request<'_>) -> Result<Counted> {
        request.save.map(check_target).transpose()?;
        let counted = self.with_space(self.study, Need::Whole(Extent::Count, Argument::Count), |space| {
            let answer = space.answer()?;
            request.keep(answer.as_ref(), space)?;
            let count = match answer {
                Some(answer) => answer.solutions().count(&space.budget())?,
                None => u8::from(space.size()?.has_solutions()).into(),
            };
            Ok(Counted { count, stopped: space.stopped(), verifications: space.verifications().to_vec() })
        });
        match counted {
            Err(Error::OutOfReach(_)) if self.has_none(request)? => {
                Ok(Counted { count: BigUint::ZERO, stopped: None, verifications: Vec::new() })
            }
            counted => counted,
        }
    }

    /// Whether the solver soon shows that there is no solution, so that `request` can be counted without any set.
    fn has_none(&self, request: Request<'_>) -> Result<bool> {
        if request.save.is_some() || self.options.verify {
            return Ok(false);
        }
        let size = trial(self.budget, self.options.tuning.trial_for_none, |budget| {
            self.study.with_space_here(Need::Examples, self.options, budget, |space| space.size())
        });
        match size {
            Err(Error::OutOfReach(_)) => Ok(false),
            size => Ok(size? == Some(Size::NONE)),
        }
    }

    /// Gives `listener` the solutions that `request` asks for.
    pub(crate) fn list(&self, request: Request<'_>, listener: &mut dyn Listener) -> Result<Listed> {
        request.save.map(check_target).transpose()?;
        let need = request.whole_need(self.options.verify).unwrap_or(match request.selection.diverse {
            Some(_) => Need::Diverse,
            None if request.whole_set || self.options.asks_for_estimate() => Need::Funnel,
            None => Need::Examples,
        });
        let has_funnel = !matches!(need, Need::Examples | Need::Diverse);
        if !has_funnel {
            self.study.note_if_uncountable(self.options, self.budget);
        }
        self.with_space(self.study, need, |space| {
            let answer = if has_funnel { space.answer()? } else { None };
            request.keep(answer.as_ref(), space)?;
            let mut request = request;
            let heading = match &answer {
                Some(answer) => {
                    let share = (need == Need::Funnel).then(|| SolutionShare::of(space, Some(answer))).transpose()?;
                    Heading::Funnel(answer, share)
                }
                None if need == Need::Funnel => {
                    let share = SolutionShare::of(space, None)?;
                    if request.only_if_unseen {
                        request.selection.limit = share.proportion.is_none_or(|it| it.interval[0] == 0.0).into();
                    }
                    Heading::Uncounted(share)
                }
                None => {
                    let size = space.size();
                    let has_solutions = space.caught(size)?.as_ref().map(Size::has_solutions);
                    Heading::Uncounted(SolutionShare { has_solutions, ..SolutionShare::default() })
                }
            };
            listener.begin(heading, &space.budget())?;
            let listed = self.feed(space, answer.as_ref(), request, listener)?;
            Ok(Listed { exhausted: listed.exhausted && answer.is_none(), ..listed })
        })
    }

    fn feed(
        &self,
        space: &mut PlannedSpace<'_>,
        answer: Option<&Answer>,
        request: Request<'_>,
        listener: &mut dyn Listener,
    ) -> Result<Listed> {
        let progress = answer.map(|answer| answer.study.progress(self.budget)).transpose()?;
        let mut checks = Checks::of(progress, space.verifications());
        let mut wants_more = request.selection.limit > 0;
        let mut ended = Ok(());
        if wants_more {
            ended = space.solutions(request.order(), &mut |solution| {
                checks.add(&solution);
                wants_more = listener.take(solution).is_continue() && checks.listed < request.selection.limit as u64;
                if wants_more { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
        }
        let cut_short = space.caught(ended)?.is_none();
        let stopped = space.stopped();
        Ok(Listed {
            checks,
            engines: space.methods(),
            stopped,
            cut_short,
            exhausted: wants_more && stopped.is_none(),
            sample: space.sample(),
        })
    }

    /// The number of best fits. `inspect` is shown the fit.
    pub(crate) fn count_fits(
        &self,
        request: Request<'_>,
        inspect: &mut dyn FnMut(&Fit) -> Result<()>,
    ) -> Result<Counted> {
        request.save.map(check_target).transpose()?;
        self.with_fit(Need::Whole(Extent::Count, Argument::Count), Selection::default(), |fit, space| {
            inspect(&fit)?;
            request.keep(fit.best.set(), space)?;
            let count = match fit.count {
                Some(count) => count.0,
                // Until the cost is proved, nothing is known to be a best fit.
                None => u8::from(fit.cost.is_some() && fit.cost == fit.cost_at_least).into(),
            };
            Ok(Counted { count, stopped: fit.stopped, verifications: space.verifications().to_vec() })
        })
    }

    /// Gives `listener` the fit, and the best fits that `request` asks for.
    pub(crate) fn list_fits(&self, request: Request<'_>, listener: &mut dyn Listener) -> Result<Listed> {
        request.save.map(check_target).transpose()?;
        let need = match request.whole_need(self.options.verify) {
            Some(Need::Whole(extent, asked)) => Need::Whole(extent.max(Extent::Count), asked),
            _ if request.selection.diverse.is_some() => Need::Diverse,
            _ if request.whole_set => Need::AllFits,
            _ => Need::Fits,
        };
        let selection =
            Selection { limit: if request.seed.is_some() { 1 } else { request.selection.limit }, ..request.selection };
        self.with_fit(need, selection, |fit, space| {
            request.keep(fit.best.set(), space)?;
            listener.begin(Heading::Fit(&fit), &space.budget())?;
            let solutions = match fit.best {
                Best::Set(best) => {
                    return Ok(Listed { exhausted: false, ..self.feed(space, Some(&best), request, listener)? });
                }
                Best::Listed(_) if request.seed.is_some() && fit.cost == fit.cost_at_least => {
                    return Ok(Listed { exhausted: false, ..self.feed(space, None, request, listener)? });
                }
                // A fit that the solver happened to find is no draw.
                Best::Listed(_) if request.seed.is_some() => Vec::new(),
                Best::Listed(solutions) => solutions,
            };
            let mut checks = Checks::of(None, space.verifications());
            for solution in solutions {
                checks.add(&solution);
                if listener.take(solution).is_break() {
                    break;
                }
            }
            Ok(Listed { checks, engines: space.methods(), stopped: fit.stopped, ..Listed::default() })
        })
    }
}
