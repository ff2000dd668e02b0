//! Everything that a report shows, from one solving of the question.

use itertools::Itertools;

use super::design::Grid;
use super::reduction::tally;
use super::suggest::Experiments;
use super::{
    Analysis, Design, Explanation, Fit, Funnel, Intervene, Interventions, Predictions, Screen, Suggestions, Summary,
    Unfolding,
};
use crate::base::{Budget, Result, Stop, stack};
use crate::engine::Options;
use crate::model::{ComponentId, Levels};
use crate::question::{Aim, ConstraintId, Query, Question};
use crate::reduction::{CoverSets, Subject, Tally};
use crate::rules::OpenRules;
use crate::space::{Order, Solution, SolutionSpace};
use crate::study::{Answer, Need, PlannedSpace, Selection};

const MOST_SUGGESTIONS: usize = 5;
const MOST_EVENTS: usize = 60;

/// What a report is to have beside what the solutions share.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Contents {
    /// Further constraints to predict.
    pub predict: Option<Question>,
    /// A screen, as a heat map.
    pub screen: Option<Design>,
    /// The interventions that meet an aim.
    pub intervene: Option<Intervene>,
    /// The experiments to do next.
    pub suggest: Option<Design>,
}

/// The [`Contents`], checked against the model.
struct Asked<'a> {
    predict: Option<&'a Question>,
    screen: Option<Grid>,
    intervene: Option<(&'a Intervene, Aim, Levels)>,
    suggest: Option<Experiments>,
}

#[derive(Default)]
pub(crate) struct Overview {
    pub predictions: Option<Predictions>,
    pub screen: Option<Screen>,
    pub interventions: Option<Interventions>,
    /// Set if there are counts.
    pub funnel: Option<Funnel>,
    /// The changes of level over all searches.
    pub changes: Tally,
    /// For each component, whether the reduction left it a step in some search.
    pub moving: Vec<bool>,
    /// The components that the question names, those of the goal first.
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
    pub(crate) fn overview(&self, contents: &Contents) -> Result<Overview> {
        let question = &self.study.question;
        let mut study =
            contents.predict.as_ref().map_or_else(|| Ok(self.study.clone()), |asked| self.study_for(asked))?;
        let mut intervene = None;
        if let Some(how) = &contents.intervene {
            let aim;
            (aim, study) = how.aim(&study)?;
            let clamps = self.clamps_for(how, &aim)?;
            intervene = Some((how, aim, clamps));
        }
        let asked = &Asked {
            predict: contents.predict.as_ref(),
            screen: contents.screen.as_ref().map(|design| design.screen(self.study)).transpose()?,
            intervene,
            suggest: contents.suggest.as_ref().map(|design| self.experiments(design)).transpose()?,
        };
        for grid in asked.screen.iter().chain(asked.suggest.iter().map(|each| &each.grid)) {
            study = grid.study(&study)?;
        }
        stack::deep(|| {
            let mut overview = Overview::new(question);
            self.with_space(&study, Need::Roles, |space| {
                if question.slack.is_some() {
                    overview.fit = Some(Fit::of(question, space, Selection::first(1))?);
                }
                let added = self.add_findings(&mut overview, space, asked);
                // Whatever is known is worth a page, even if it is only the best fit so far.
                if overview.fit.is_none() && overview.summary.is_none() && overview.funnel.is_none() {
                    added?;
                } else {
                    space.caught(added)?;
                }
                overview.stopped = space.stopped();
                Ok(())
            })?;
            if overview.explanation.is_some() && question.has_soft() {
                let fit = self.with_fit(Need::Fits, Selection::first(1), |fit, _| Ok(fit));
                overview.fit = Stop::caught(fit)?.ok();
            }
            Ok(overview)
        })
    }

    fn add_findings(&self, overview: &mut Overview, space: &mut PlannedSpace<'_>, asked: &Asked<'_>) -> Result<()> {
        let question = &self.study.question;
        let has_solutions = space.size()?.has_solutions();
        let answer = if space.as_set().is_some() { space.answer()? } else { None };
        let budget = &space.budget();
        match &answer {
            Some(answer) => {
                overview.funnel = Some(Funnel::new(answer, self.options, budget)?);
                overview.add_reductions(answer, budget)?;
            }
            None => overview.add_reductions_without_sets(question),
        }
        if !has_solutions {
            if self.study.scope().is_none() && question.slack.is_none() {
                let options = &Options { verify: false, ..self.options.clone() };
                overview.explanation = Some(self.study.analyse(options, budget).explain()?);
            }
            return Ok(());
        }
        overview.example =
            space.take(if answer.is_some() { Order::Uniform(self.options.seed) } else { Order::Any }, 1)?.pop();
        overview.summary = Some(Summary::of(&question.model, space)?);
        if let Some(answer) = &answer {
            overview.unfolding =
                space.with_synthesis(|it| self.small_unfolding(it, answer.solutions(), MOST_EVENTS))?;
        }
        overview.predictions = asked.predict.map(|asked| Predictions::of(asked, space)).transpose()?;
        overview.screen = asked.screen.as_ref().map(|grid| self.screen_in(space, grid)).transpose()?;
        if let Some((how, aim, clamps)) = &asked.intervene {
            overview.interventions = Some(self.intervene_in(space, how, aim.clone(), clamps)?);
        }
        overview.suggestions =
            asked.suggest.as_ref().map(|each| self.suggest_in(space, each, MOST_SUGGESTIONS)).transpose()?;
        Ok(())
    }
}

impl Overview {
    fn new(question: &Question) -> Self {
        let goal_first = question.queries().into_iter().sorted_by_key(|(id, _)| *id != ConstraintId::Goal);
        let named = goal_first.flat_map(|(_, query)| query.components_named(&question.model)).unique().collect();
        Self { moving: vec![true; question.model.components.len()], named, ..Self::default() }
    }

    fn add_reductions_without_sets(&mut self, question: &Question) {
        let network = &question.model;
        let rules = &OpenRules::new(network);
        let covers = &CoverSets::default();
        let reduced =
            |query: &Query| query.search().map(|search| tally(Subject { network, search: &search, rules }, covers));
        self.add_tallies(question.queries().values().map(|query| (query, reduced(query))));
    }

    fn add_reductions(&mut self, answer: &Answer, budget: &Budget) -> Result<()> {
        let network = &answer.study.question.model;
        let queries = answer.study.question.queries();
        let mut tallies = Vec::new();
        let covers = CoverSets::default();
        for (row, before) in
            answer.study.progress(budget)?.rows_with_candidates().filter(|(_, before)| !before.is_empty())
        {
            let query = &queries[&row.id];
            let rules = &before.bounds(budget)?;
            tallies.push((
                query,
                query.search().map(|search| tally(Subject { network, search: &search, rules }, &covers)),
            ));
        }
        self.add_tallies(tallies);
        Ok(())
    }

    /// Takes each query with what the reduction left of its search, if it has one.
    fn add_tallies<'a>(&mut self, tallies: impl IntoIterator<Item = (&'a Query, Option<(Tally, Vec<ComponentId>)>)>) {
        let mut moving = vec![false; self.moving.len()];
        let mut has_unreduced_trace = false;
        for (query, tally) in tallies {
            // A steady state takes no step, yet depends on every rule.
            if query.series().is_some_and(|series| series.bound == Some(0)) {
                moving.fill(true);
            } else if let Some((changes, kept)) = tally {
                for id in kept {
                    moving[id] = true;
                }
                self.changes += changes;
            } else if query.requirement().is_none() {
                has_unreduced_trace |= query.series().is_some();
                moving.fill(true);
            }
        }
        if self.changes.all > 0 {
            self.moving = moving;
        }
        if has_unreduced_trace {
            self.changes = Tally::default();
        }
    }
}
