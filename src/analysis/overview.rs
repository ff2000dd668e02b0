//! Everything that a report shows, from one solving of the question.

use super::design::Experiment;
use super::reduction::tally;
use super::{Analysis, Design, Explanation, Fit, Funnel, Suggestions, Summary, Unfolding};
use crate::base::{Budget, Error, Result, Stop, stack};
use crate::engine::Options;
use crate::model::ComponentId;
use crate::question::{Demand, Question};
use crate::reduction::{CoverSets, Subject, Tally};
use crate::rules::OpenRules;
use crate::study::{Answer, Selection, Solution, Synthesis};

const MOST_SUGGESTIONS: usize = 5;
const MOST_EVENTS: u64 = 60;

pub(crate) struct Overview {
    /// Set if there are counts.
    pub funnel: Option<Funnel>,
    /// The changes of level over all searches.
    pub changes: Tally,
    /// For each component, whether the reduction left it a step in some search.
    pub moving: Vec<bool>,
    /// The components that the constraints name.
    pub named: Vec<ComponentId>,
    /// Set if there is no solution.
    pub explanation: Option<Explanation>,
    /// Set if there are solutions.
    pub summary: Option<Summary>,
    /// One solution, for its traces.
    pub example: Option<Solution>,
    pub suggestions: Option<Suggestions>,
    /// The ways to the goal, if they are few.
    pub unfolding: Option<Unfolding>,
    /// Set for best fits, and where soft formulas leave no exact solution.
    pub fit: Option<Fit>,
    /// What stopped the count, if anything did.
    pub stopped: Option<Stop>,
}

impl Analysis<'_> {
    /// With a `design`, it has the best experiments too.
    pub(crate) fn overview(&self, design: Option<&Design>) -> Result<Overview> {
        let (question, budget) = (&self.study.question, self.budget);
        let experiments = design.map(|design| design.experiments(&question.model)).transpose()?;
        let counted = |synthesis: &Synthesis<'_>| {
            let answer = Answer::new(synthesis.question.clone(), synthesis.finished()?, None);
            let options = &Options { verify: false, ..self.options.clone() };
            let (solved, mut overview) = (
                answer.study.analyse(options, budget),
                Overview::new(question, Some(Funnel::new(&answer, options, budget)?)),
            );
            if answer.solutions().is_empty() {
                overview.explanation = self.can_explain().then(|| solved.explain()).transpose()?;
            } else {
                overview.summary = Some(solved.summary()?);
                overview.unfolding = self.small_unfolding(synthesis, answer.solutions(), MOST_EVENTS)?;
                overview.example = match answer.sample(0, budget) {
                    Err(Error::OutOfReach(_)) => answer.study.first_solutions(1, options, budget)?.pop(),
                    drawn => drawn?.next().transpose()?,
                };
                overview.suggestions = design.map(|design| solved.suggest(design, MOST_SUGGESTIONS)).transpose()?;
            }
            overview.add_reductions(&answer, budget).map(|()| overview)
        };
        let uncounted = |budget: &Budget| self.uncounted_overview(experiments.as_deref(), budget);
        let fit = || stack::deep(|| self.fit_uncounted(Selection::first(1), budget));
        let best = question.slack.map(|_| fit()).transpose()?;
        // A best fit so far is worth a page of its own, if nothing else can be said.
        let (mut overview, stopped) = match (Stop::caught(stack::deep(|| self.either(counted, uncounted)))?, &best) {
            (Ok(found), _) => found,
            (Err(stop), Some(_)) => (Overview::new(question, None), Some(stop)),
            (Err(stop), None) => return Err(stop.into()),
        };
        let is_noisy = overview.explanation.is_some() && question.has_soft();
        overview.fit = if is_noisy { Stop::caught(fit())?.ok() } else { best };
        Ok(Overview { stopped, ..overview })
    }

    fn can_explain(&self) -> bool {
        self.study.scope().is_none() && self.study.question.slack.is_none()
    }

    fn uncounted_overview(&self, experiments: Option<&[Experiment]>, budget: &Budget) -> Result<Overview> {
        let (question, options) = (&self.study.question, &Options { no_count: true, ..self.options.clone() });
        let (analysis, mut overview) = (self.study.analyse(options, budget), Overview::new(question, None));
        let (network, rules, covers) = (&question.model, &OpenRules::new(&question.model), &CoverSets::default());
        let demands = question.demands();
        overview.add_tallies(
            demands.values().map(|demand| {
                (demand, demand.search().map(|search| tally(Subject { network, search, rules }, covers)))
            }),
        );
        overview.example = self.study.first_solutions(1, options, budget)?.pop();
        if overview.example.is_none() {
            overview.explanation = self.can_explain().then(|| analysis.explain()).transpose()?;
            return Ok(overview);
        }
        overview.summary = Some(self.uncounted_summary(budget)?);
        if let Some(experiments) = experiments {
            match Stop::caught(self.suggest_uncounted(experiments, MOST_SUGGESTIONS, budget))? {
                Ok(found) => overview.suggestions = Some(found),
                Err(stop) => overview.summary.iter_mut().for_each(|summary| summary.stopped = Some(stop)),
            }
        }
        Ok(overview)
    }
}

impl Overview {
    fn new(question: &Question, funnel: Option<Funnel>) -> Self {
        let mut named = Vec::new();
        for stop in question.demands().values().filter_map(Demand::search).flat_map(|search| &search.waypoints) {
            stop.for_each_atom(&mut |test| named.extend(test.component()));
        }
        let (moving, (changes, explanation, summary, example, suggestions, unfolding, fit, stopped)) =
            (vec![true; question.model.components.len()], Default::default());
        Self { funnel, changes, moving, named, explanation, summary, example, suggestions, unfolding, fit, stopped }
    }

    fn add_reductions(&mut self, answer: &Answer, budget: &Budget) -> Result<()> {
        let (network, demands) = (&answer.study.question.model, answer.study.question.demands());
        let (mut tallies, covers) = (Vec::new(), CoverSets::default());
        for (row, before) in answer.study.work(budget)?.rows_with_candidates().filter(|(_, before)| !before.is_empty())
        {
            let (demand, rules) = (&demands[&row.id], &before.bounds(budget)?);
            tallies.push((demand, demand.search().map(|search| tally(Subject { network, search, rules }, &covers))));
        }
        self.add_tallies(tallies);
        Ok(())
    }

    /// Takes each demand with what the reduction left of its search, if it has one.
    fn add_tallies<'a>(&mut self, tallies: impl IntoIterator<Item = (&'a Demand, Option<(Tally, Vec<ComponentId>)>)>) {
        let mut moving = vec![false; self.moving.len()];
        for (demand, tally) in tallies {
            // A steady state takes no step, yet depends on every rule.
            if demand.search().is_some_and(|search| search.bound == Some(0)) {
                moving.fill(true);
            } else if let Some((changes, kept)) = tally {
                kept.into_iter().for_each(|id| moving[id] = true);
                self.changes += changes;
            } else if demand.claim().is_some() {
                moving.fill(true);
            }
        }
        if self.changes.all > 0 {
            self.moving = moving;
        }
    }
}
