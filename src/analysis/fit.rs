//! The parametrisations that reach the goal at the least cost in broken constraints and overruled measurements.

use std::ops::ControlFlow;

use itertools::Itertools;
use serde::Serialize;

use super::broken_sets::{MOST_BROKEN_SETS, commonest};
use super::{Analysis, BrokenSet, Count, Overruled};
use crate::base::{Argument, Result, Stop, stack};
use crate::question::{Question, Weight};
use crate::space::{Objective, Solution, SolutionSpace};
use crate::study::{Answer, Extent, Need, PlannedSpace, Selection};

/// The best parametrisations, where not all constraints can hold.
#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// The least total weight of broken constraints and overruled soft formulas, or the least that was found before a
    /// stop; `None` if nothing reaches the goal and meets the constraints that have soft formulas.
    pub cost: Option<Weight>,
    /// No parametrisation costs less. It equals the cost once that is proved to be the least.
    pub cost_at_least: Option<Weight>,
    /// The mean squared error of one best fit, over the measured levels that a fit may overrule.
    pub mean_squared_error: Option<f64>,
    /// The parametrisations that have that cost.
    pub count: Option<Count>,
    /// The sets of constraints that they break, the commonest first.
    pub broken: Vec<BrokenSet>,
    /// Whether they break no other set.
    pub all_broken_listed: bool,
    /// The soft formulas that one of them overrules, the heaviest first.
    pub overruled: Vec<Overruled>,
    /// The genes whose measurements were left out beforehand, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub left_out: Option<Vec<String>>,
    /// Those parametrisations.
    #[serde(skip)]
    pub best: Best,
    /// What ended the work early, if anything did.
    #[serde(skip)]
    pub stopped: Option<Stop>,
}

/// The best parametrisations of a fit.
#[derive(Clone)]
pub enum Best {
    /// All of them, to count, list, sample or save.
    Set(Box<Answer>),
    /// Those that were selected, where the set is out of reach.
    Listed(Vec<Solution>),
}

impl Best {
    /// The set, if that was in reach.
    pub fn set(&self) -> Option<&Answer> {
        if let Self::Set(set) = self { Some(set) } else { None }
    }
}

impl Analysis<'_> {
    /// The parametrisations that reach the goal at the least cost, or within the question's slack of that.
    ///
    /// `selection` narrows them to the fewest influences if it asks for that, and says which to list if there is no
    /// set.
    pub fn fit(&self, selection: Selection) -> Result<Fit> {
        let need = match selection {
            Selection { diverse: Some(_), .. } if !self.options.verify => Need::Diverse,
            Selection { hurried: true, .. } => Need::Fits,
            _ => Need::AllFits,
        };
        stack::deep(|| self.with_fit(need, selection, |fit, _| Ok(fit)))
    }

    /// The fit with its whole set.
    pub(crate) fn fit_as_set(&self) -> Result<(Fit, Answer)> {
        let need = Need::Whole(Extent::Count, Argument::Fit);
        let fit = stack::deep(|| self.with_fit(need, Selection::default(), |fit, _| Ok(fit)))?;
        let best = fit.best.set().cloned().ok_or(fit.stopped.unwrap_or(Stop::Interrupt))?;
        Ok((fit, best))
    }

    /// Runs `work` on the fit and on the space of the best fits.
    pub(super) fn with_fit<T>(
        &self,
        need: Need,
        selection: Selection,
        work: impl FnOnce(Fit, &mut PlannedSpace<'_>) -> Result<T>,
    ) -> Result<T> {
        self.study.require_whole_space(Argument::Fit)?;
        let study = &self.study.selecting(selection).of_best_fits();
        self.with_space(study, need, |space| work(Fit::of(&study.question, space, selection)?, space))
    }
}

impl Fit {
    /// The fit of a `question` about best fits, whose solutions `space` has.
    pub(super) fn of(question: &Question, space: &mut PlannedSpace<'_>, selection: Selection) -> Result<Self> {
        let optimum = space.minimise(Objective::Cost)?;
        let mut overruled = optimum.best.iter().flat_map(Overruled::by).collect_vec();
        if optimum.is_proved() {
            Overruled::decide(&mut overruled, space, selection.hurried)?;
        }
        let mut fit = Self {
            cost: optimum.cost,
            cost_at_least: optimum.cost.map(|_| optimum.at_least),
            mean_squared_error: optimum.best.as_ref().and_then(Solution::mean_squared_error),
            count: optimum.cost.is_none().then(|| Count(0u8.into())),
            broken: Vec::new(),
            all_broken_listed: false,
            overruled,
            left_out: question.genes_left_out().map(|genes| genes.into_iter().map(str::to_owned).collect()),
            best: Best::Listed(Vec::new()),
            stopped: None,
        };
        let counted = if space.as_set().is_some() { fit.count(space) } else { Ok(false) };
        if space.caught(counted)? != Some(true) {
            let mut listed = Vec::new();
            if optimum.is_proved() && selection.limit > 0 {
                let ended = space.solutions(selection.order(), &mut |solution| {
                    listed.push(solution);
                    if listed.len() < selection.limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
                });
                space.caught(ended)?;
            }
            fit.list(question, listed, optimum.best, selection.limit);
        }
        Ok(Self { stopped: space.stopped(), ..fit })
    }

    /// Adds what the whole set tells.  Says whether there is one.
    fn count(&mut self, space: &mut PlannedSpace<'_>) -> Result<bool> {
        let budget = &space.budget();
        let Some(best) = space.answer()? else { return Ok(false) };
        let count = Count(best.solutions().count(budget)?);
        if let Some(fitted) = &best.study.progress(budget)?.fitted {
            self.broken = commonest(best.solutions(), fitted, budget)?;
        }
        self.all_broken_listed = self.broken.len() <= MOST_BROKEN_SETS;
        self.broken.truncate(MOST_BROKEN_SETS);
        self.count = Some(count);
        self.best = Best::Set(Box::new(best));
        Ok(true)
    }

    /// Adds what the `listed` fits tell, or if there are none, the `cheapest` that was found on the way.
    fn list(&mut self, question: &Question, mut listed: Vec<Solution>, cheapest: Option<Solution>, limit: usize) {
        if listed.is_empty() {
            listed.extend(cheapest);
        }
        let broken = listed.iter().map(|solution| &solution.broken).unique().take(MOST_BROKEN_SETS);
        self.broken = broken.map(|constraints| BrokenSet { constraints: constraints.clone(), count: None }).collect();
        let is_affordable = |price: Weight, cost: Weight| price.0 <= cost.0 + question.slack.unwrap_or_default().0;
        let mut prices = question.ids().filter_map(|id| question.price(id));
        self.all_broken_listed = self.cost.is_none_or(|cost| !prices.any(|price| is_affordable(price, cost)));
        listed.truncate(limit);
        self.best = Best::Listed(listed);
    }
}
