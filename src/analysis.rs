//! What can be said about a question beside its set of solutions, as typed values with no prose.

mod attractors;
mod design;
mod explain;
mod fit;
mod funnel;
mod info;
mod overruled;
mod overview;
mod predict;
mod reduction;
mod shared;
mod suggest;
mod summary;
#[cfg(test)]
mod tests;
mod trace_graph;
mod traces;
mod unfold;
mod values;

use std::sync::Mutex;

use itertools::Itertools;
use num_bigint::BigUint;

pub use self::attractors::{Attractor, Attractors};
pub use self::design::Design;
pub use self::explain::{Explanation, Mark, Remedy};
pub use self::fit::{Best, BrokenSet, Fit};
pub use self::funnel::{Funnel, FunnelRow};
pub use self::info::{ComponentInfo, ComponentKind, Info};
pub use self::overruled::Overruled;
pub(crate) use self::overview::Overview;
pub use self::predict::{Prediction, Predictions};
pub use self::reduction::Reduction;
pub(crate) use self::shared::MOST_CONTEXTS_TRIED;
pub use self::shared::SharedReading;
pub use self::suggest::{Outcome, Suggestion, Suggestions};
pub(crate) use self::summary::TableSummary;
pub use self::summary::{Effect, InfluenceRole, Summary};
pub use self::traces::{MinimalTrace, Traces};
pub(crate) use self::traces::{TraceListener, TracesEnd};
pub use self::unfold::{Event, Unfold, Unfolding};
pub use self::values::{ByName, Count, Holds, NamedStep};
use crate::base::{Budget, Place, Result, Stop, refuse};
use crate::engine::Options;
use crate::model::StateTest;
use crate::question::{Demand, Search};
use crate::study::{Need, Study, Synthesis, Verification, refusal};

/// The analyses of one study. Each gives a typed value, which serde turns into the JSON of the command.
///
/// ```
/// use prn_synth::{Budget, Holds, Model, Options, Question, Study};
///
/// let (options, budget) = (Options::default(), Budget::unlimited());
/// let study = Study::new(Question::new(Model::example("lambda")?).goal("cI=2", Some(20))?, &budget)?;
/// let summary = study.analyse(&options, &budget).summary()?;
/// assert_eq!(summary.influences.iter().filter(|influence| influence.needed == Holds::All).count(), 9);
/// # Ok::<(), prn_synth::Error>(())
/// ```
pub struct Analysis<'a> {
    pub(crate) study: &'a Study,
    options: &'a Options,
    budget: &'a Budget,
    verifications: Mutex<Vec<Verification>>,
}

impl Study {
    /// The analyses, each of which does only the work that is left.
    pub fn analyse<'a>(&'a self, options: &'a Options, budget: &'a Budget) -> Analysis<'a> {
        Analysis { study: self, options, budget, verifications: Mutex::default() }
    }
}

impl Analysis<'_> {
    /// What [`Options::verify`] has checked for the analyses so far.
    pub fn verifications(&self) -> Vec<Verification> {
        self.verifications.lock().map(|all| all.clone()).unwrap_or_default()
    }

    /// Runs `work` on the sets of `study`, which is this analysis's with perhaps more done. The caller must be on a
    /// deep stack, here and in [`Self::either`].
    fn on_sets<T>(&self, study: &Study, work: impl FnOnce(&Synthesis<'_>) -> Result<T>) -> Result<T> {
        let synthesis = Synthesis::new(study, self.options, self.budget)?;
        let result = work(&synthesis);
        self.record(synthesis.verifications());
        result
    }

    /// An analysis may solve a constraint many times. Its first check is kept, and its first failure to check.
    fn record(&self, checks: impl IntoIterator<Item = Verification>) {
        let Ok(mut all) = self.verifications.lock() else { return };
        let both = std::mem::take(&mut *all).into_iter().chain(checks);
        *all = both.unique_by(|each| (each.name.clone(), each.checked_anything())).collect();
    }

    /// Runs `work` on the sets for what was `asked`, which has nothing to say without a count.
    fn only_counted<T>(&self, asked: &str, work: impl FnOnce(&Synthesis<'_>) -> Result<T>) -> Result<T> {
        let study = self.study.within_reach(Need::Set, self.options, self.budget);
        let result = study.and_then(|study| self.on_sets(&study, work));
        result.map_err(|error| refusal(asked, "a count", error, self.options))
    }

    /// The result from the sets, or else from a solver; see [`Study::counted_or`].
    fn either<T>(
        &self,
        counted: impl FnOnce(&Synthesis<'_>) -> Result<T>,
        uncounted: impl FnOnce(&Budget) -> Result<T>,
    ) -> Result<(T, Option<Stop>)> {
        self.study.counted_or((self.options, self.budget), |study| self.on_sets(study, counted), uncounted)
    }

    /// The count to give where a solver has answered: none, unless it has shown that there is no solution.
    fn count_if_none(&self, has_solutions: bool) -> Option<Count> {
        (!has_solutions && !self.options.no_count).then_some(Count(BigUint::ZERO))
    }

    /// Refuses a goal with `steady`, for a command that is about minimal traces.
    fn require_goal_of_levels(&self) -> Result<()> {
        let question = &self.study.question;
        let Some(goal) = &question.goal else { return Ok(()) };
        let mut steady = false;
        let mut look = |test: &StateTest| steady |= *test == StateTest::Steady;
        goal.demand(&question.model).search().iter().for_each(|search| search.waypoints[0].for_each_atom(&mut look));
        if steady {
            refuse!(&goal.place, "`steady` depends on the parameters, so traces to it are not minimal in themselves");
        }
        Ok(())
    }

    /// The search for the goal, which `command` cannot do without.
    fn goal_search(&self, command: &str) -> Result<Search> {
        self.study.require_exact(&format!("synth {command}"))?;
        let question = &self.study.question;
        match question.goal.as_ref().map(|goal| goal.demand(&question.model)) {
            Some(Demand::Trace { search, .. }) => Ok(search),
            Some(_) => refuse!(
                &Place::named(format!("synth {command}")),
                "this is about asynchronous traces, so it takes neither synchronous update nor named states"
            ),
            _ => refuse!(&Place::named(format!("synth {command}")), "this needs a goal, such as `--goal a=1`"),
        }
    }
}
