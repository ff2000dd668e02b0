//! Everything that a report shows, from one solving of the question.

use itertools::Itertools;

use super::design::Grid;
use super::suggest::Experiments;
use super::{
    Analysis, Design, Explanation, Fit, Funnel, Intervene, Interventions, Predictions, Screen, Suggestions, Summary,
    Unfolding, Validate, Validation,
};
use crate::base::{Result, Stop, stack};
use crate::engine::Options;
use crate::model::{ComponentId, Levels};
use crate::question::{Aim, Constraint, Question};
use crate::space::{Order, Solution, SolutionSpace};
use crate::study::{Need, PlannedSpace, Selection};

const MOST_SUGGESTIONS: usize = 5;
const MOST_EVENTS: usize = 60;
/// Constraints or read-outs that name more genes than this single out none of them.
const FEW_GENES: usize = 8;

/// What a report is to have beside what the solutions share.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Contents {
    /// The test of whether the data support the graph.
    pub validate: Option<Validate>,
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
    pub validation: Option<Validation>,
    pub predictions: Option<Predictions>,
    pub screen: Option<Screen>,
    pub interventions: Option<Interventions>,
    /// Set if there are counts.
    pub funnel: Option<Funnel>,
    /// The genes that the user asks about, those of the goal first.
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
        let options = &asked.screen.as_ref().map_or(self.options.clone(), |grid| self.options_for_screen(grid));
        let analysis = self.study.analyse(options, self.budget);
        // These options are meant for the other findings.
        let options = &Options { verify: false, estimate: None, ..self.options.clone() };
        let validator = self.study.analyse(options, self.budget);
        if let Some(how) = &contents.validate {
            validator.require_graph_to_validate(how)?;
        }
        stack::deep(|| {
            let mut overview = Overview { named: asked.genes(&study.question), ..Overview::default() };
            analysis.with_space(&study, Need::Roles, |space| {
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
            self.record(&analysis.verifications());
            if overview.explanation.is_some() && question.has_soft() {
                let fit = self.with_fit(Need::Fits, Selection::first(1), |fit, _| Ok(fit));
                overview.fit = Stop::caught(fit)?.ok();
            }
            // It takes longest, so it comes last, where a stop costs nothing else.
            if let Some(how) = &contents.validate {
                match Stop::caught(validator.validate(how))? {
                    Ok(found) => overview.validation = Some(found),
                    Err(stop) => overview.stopped = Some(stop),
                }
            }
            Ok(overview)
        })
    }

    fn add_findings(&self, overview: &mut Overview, space: &mut PlannedSpace<'_>, asked: &Asked<'_>) -> Result<()> {
        let question = &self.study.question;
        let has_solutions = space.size()?.has_solutions();
        let answer = if space.as_set().is_some() { space.answer()? } else { None };
        let budget = &space.budget();
        overview.funnel = answer.as_ref().map(|answer| Funnel::new(answer, self.options, budget)).transpose()?;
        if !has_solutions {
            if self.study.scope().is_none() && question.slack.is_none() {
                let options = &Options { verify: false, ..self.options.clone() };
                overview.explanation = Some(self.study.analyse(options, budget).explain()?);
            }
            return Ok(());
        }
        overview.example =
            space.take(if answer.is_some() { Order::Uniform(self.options.seed) } else { Order::Any }, 1)?.pop();
        overview.predictions = asked.predict.map(|asked| Predictions::of(asked, space)).transpose()?;
        overview.screen = asked.screen.as_ref().map(|grid| self.screen_in(space, grid)).transpose()?;
        if let Some((how, aim, clamps)) = &asked.intervene {
            overview.interventions = Some(self.intervene_in(space, how, aim.clone(), clamps)?);
        }
        overview.suggestions =
            asked.suggest.as_ref().map(|each| self.suggest_in(space, each, MOST_SUGGESTIONS)).transpose()?;
        // With hubs its proofs can use up any time-out, so it comes after what was asked for by name.
        overview.summary = Some(Summary::of(&question.model, space)?);
        if let Some(answer) = &answer {
            overview.unfolding =
                space.with_synthesis(|it| self.small_unfolding(it, answer.solutions(), MOST_EVENTS))?;
        }
        Ok(())
    }
}

impl Asked<'_> {
    /// The genes that the goal, the aim and the other parts single out.
    fn genes(&self, question: &Question) -> Vec<ComponentId> {
        let network = &question.model;
        let named_in = |parts: Vec<&Constraint>| {
            parts.into_iter().flat_map(|part| part.query(network).components_named(network)).unique().collect_vec()
        };
        let aim = self.intervene.iter().flat_map(|(_, aim, _)| &aim.constraints);
        let grids = self.screen.iter().chain(self.suggest.iter().map(|each| &each.grid));
        let others = [
            named_in(grids.flat_map(|grid| &grid.read_outs).flat_map(|it| &it.aims[0].constraints).collect()),
            named_in(self.predict.iter().flat_map(|asked| asked.asked_parts()).map(|(_, part)| part).collect()),
            named_in(question.constraints.values().collect()),
        ];
        let few = others.into_iter().filter(|genes| genes.len() <= FEW_GENES).flatten();
        named_in(question.goal.iter().chain(aim).collect()).into_iter().chain(few).unique().collect()
    }
}
