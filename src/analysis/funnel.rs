//! The funnel: what each constraint left, and how the answer was found.

use itertools::Itertools;
use serde::Serialize;

use super::reduction::tally;
use super::{Count, SolutionShare};
use crate::base::{Budget, Error, Result, Stop, stack};
use crate::engine::{Effort, Method, Options};
use crate::question::{ConstraintId, Query};
use crate::reduction::{CoverSets, Stages, Subject, Tally};
use crate::sets::Solutions;
use crate::space::{Proportion, Row, Verification};
use crate::study::Answer;

/// How many parametrisations each constraint left. A count is `None` where it is out of reach.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Funnel {
    /// The admissible parametrisations.
    pub admissible: Option<Count>,
    /// The solutions; if the work was stopped, those found so far.
    pub count: Option<Count>,
    /// Their share of the admissible ones.
    #[serde(flatten)]
    pub share: SolutionShare,
    /// One for each finished constraint, in the order of the work.
    #[serde(rename = "funnel")]
    pub rows: Vec<FunnelRow>,
    /// The engines that had a part in the answer.
    pub engines: Vec<&'static str>,
    /// The changes of level before and after the reduction, summed over all searches; `None` if no engine used it.
    pub changes: Option<Tally>,
    /// The same over the searches that take steps, if the reduction was used on every trace of the question.
    #[serde(skip)]
    pub(crate) changes_of_traces: Option<Tally>,
    /// Whether [`Options::verify`] checked every constraint in a second way, as a whole set or by a sample.
    pub verified: bool,
    /// What exactly was checked of each constraint.
    pub verifications: Vec<Verification>,
    /// The parametrisations of the shard or other part of the space that the answer is about.
    #[serde(skip)]
    pub in_scope: Option<Count>,
    /// The constraints that are not finished.
    #[serde(skip)]
    pub pending: Vec<ConstraintId>,
    /// Why the solutions cannot be counted, if they cannot.
    #[serde(skip)]
    pub out_of_reach: Option<String>,
    /// What ended the work early, if anything did.
    #[serde(skip)]
    pub stopped: Option<Stop>,
}

/// What one constraint left of the parametrisations in the row before it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FunnelRow {
    /// The constraint.
    pub constraint: ConstraintId,
    /// What messages call it.
    pub name: String,
    /// The parametrisations that are left.
    pub count: Option<Count>,
    /// The work that it took.
    pub effort: Effort,
}

impl Funnel {
    /// The funnel of `answer`, which was found with `options`.
    pub fn new(answer: &Answer, options: &Options, budget: &Budget) -> Result<Self> {
        stack::deep(|| {
            let question = &answer.study.question;
            let progress = answer.study.progress(budget)?;
            let count = |set: &Solutions| Count::in_reach(set.count(budget));
            let mut rows = Vec::new();
            let mut changes = None::<Tally>;
            let mut of_traces = Vec::new();
            let covers = CoverSets::default();
            for (&Row { id, ref left, ref effort }, before) in progress.rows_with_candidates() {
                let was_reduced = options.stages != Stages::None
                    && effort.engines.iter().any(|&engine| engine != Method::Exact.name());
                let part = question.part(id).filter(|_| was_reduced && answer.stopped.is_none());
                if let Some(search) = part.and_then(|part| part.query(&question.model).search()) {
                    let subject = Subject { network: &question.model, search: &search, rules: &before.bounds(budget)? };
                    let own = tally(subject, &covers);
                    *changes.get_or_insert_default() += own;
                    if search.series.bound != Some(0) {
                        of_traces.push(own);
                    }
                }
                rows.push(FunnelRow {
                    constraint: id,
                    name: question.label(id),
                    count: count(left)?,
                    effort: effort.clone(),
                });
            }
            let takes_steps = |query: &&Query| query.series().is_some_and(|series| series.bound != Some(0));
            let covers_all =
                !of_traces.is_empty() && of_traces.len() == question.queries().values().filter(takes_steps).count();
            let mut changes_of_traces = Tally::default();
            for own in of_traces {
                changes_of_traces += own;
            }
            let solutions = answer.solutions().count(budget);
            let verifications = answer.verifications.clone();
            let admissible = count(&progress.admissible)?;
            let counts = solutions.as_ref().ok().zip(admissible.as_deref()).filter(|_| answer.stopped.is_none());
            let proportion = counts.and_then(|(solutions, admissible)| Proportion::counted(solutions, admissible));
            Ok(Self {
                admissible,
                share: SolutionShare { proportion, ..SolutionShare::default() },
                out_of_reach: solutions.as_ref().err().map(Error::to_string),
                count: Count::in_reach(solutions)?,
                engines: rows.iter().flat_map(|row| row.effort.engines.iter().copied()).unique().collect(),
                rows,
                changes,
                changes_of_traces: covers_all.then_some(changes_of_traces),
                verified: answer.stopped.is_none()
                    && !verifications.is_empty()
                    && verifications.iter().all(Verification::checked_anything),
                verifications,
                in_scope: count(progress.whole())?,
                pending: progress.pending().to_vec(),
                stopped: answer.stopped,
            })
        })
    }
}
