//! What can be said about a question beside its set of solutions, as typed values with no prose.

mod attractors;
mod broken_sets;
mod design;
mod explain;
mod fit;
mod funnel;
mod info;
mod intervene;
mod listing;
mod overruled;
mod overview;
mod predict;
mod reduction;
mod screen;
mod share;
mod shared;
mod suggest;
mod summary;
#[cfg(test)]
mod tests;

mod traces;
mod unfold;
mod validate;
mod values;
mod why_not;

use std::sync::Mutex;

pub use self::attractors::{Attractor, Attractors};
pub use self::broken_sets::BrokenSet;
pub use self::design::Design;
pub use self::explain::{Explanation, Mark, Remedy};
pub use self::fit::{Best, Fit};
pub use self::funnel::{Funnel, FunnelRow};
pub use self::info::{ComponentInfo, ComponentKind, Info};
pub use self::intervene::{Intervene, Intervention, Interventions, WorksIn};
pub(crate) use self::listing::{Counted, Heading, Listed, Listener, Request};
pub use self::overruled::Overruled;
pub use self::overview::Contents;
pub(crate) use self::overview::Overview;
pub use self::predict::{Prediction, Predictions};
pub use self::reduction::Reduction;
pub use self::screen::{Screen, ScreenRow};
pub use self::share::SolutionShare;
pub(crate) use self::shared::MOST_CONTEXTS_TRIED;
pub use self::shared::SharedReading;
pub use self::suggest::{Outcome, Suggestion, Suggestions};
pub(crate) use self::summary::TableSummary;
pub use self::summary::{CommonRule, Effect, InfluenceRole, Summary};
pub use self::traces::{MinimalTrace, Traces};
pub(crate) use self::traces::{TraceListener, TracesEnd};
pub use self::unfold::{Event, Unfold, Unfolding};
pub use self::validate::{HeldOut, Shuffled, Validate, Validation};
pub(crate) use self::values::MOST_CONTEXTS_IN_JSON;
pub use self::values::{ByName, Count, Holds, NamedStep, Portion};
pub use self::why_not::WhyNot;
use crate::base::{Argument, Budget, Place, Result, refuse};
use crate::engine::Options;
use crate::model::StateTest;
use crate::question::Search;
use crate::space::Verification;
use crate::study::{Need, PlannedSpace, Study};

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

    /// Runs `work` on the solutions of `study`, which is this analysis's or one made from it, and keeps its checks. The
    /// caller must be on a deep stack.
    fn with_space<T>(
        &self,
        study: &Study,
        need: Need,
        work: impl FnOnce(&mut PlannedSpace<'_>) -> Result<T>,
    ) -> Result<T> {
        study.with_space_here(need, self.options, self.budget, |space| {
            let result = work(space);
            self.record(space.verifications());
            result
        })
    }

    fn record(&self, checks: &[Verification]) {
        if let Ok(mut all) = self.verifications.lock() {
            Verification::merge(&mut all, checks.iter().cloned());
        }
    }

    /// Refuses a goal with `steady`, for a command that is about minimal traces.
    fn require_goal_of_levels(&self) -> Result<()> {
        let question = &self.study.question;
        let Some(goal) = &question.goal else { return Ok(()) };
        let mut steady = false;
        if let Some(series) = goal.query(&question.model).series() {
            series.waypoints[0].for_each_atom(&mut |test| steady |= *test == StateTest::Steady);
        }
        if steady {
            refuse!(&goal.place, "`steady` depends on the parameters, so traces to it are not minimal in themselves");
        }
        Ok(())
    }

    /// Refuses a command that follows steps from start states that must not depend on the parameters.
    fn require_no_constant_inputs(&self, command: Argument) -> Result<()> {
        if self.study.question.model.has_constant_inputs() {
            refuse!(&Place::of(command), ["this does not go with ", Argument::ConstantInputs]);
        }
        Ok(())
    }

    /// The search for the goal, which `command` cannot do without.
    fn goal_search(&self, command: Argument) -> Result<Search> {
        self.study.require_exact(command)?;
        self.require_no_constant_inputs(command)?;
        let question = &self.study.question;
        let Some(goal) = &question.goal else {
            refuse!(&Place::of(command), ["this needs a goal; give one such as `a=1` with ", Argument::Goal]);
        };
        let Some(search) = goal.query(&question.model).search() else {
            refuse!(
                &Place::of(command),
                "this is about asynchronous traces, so it takes no other update and no named states"
            );
        };
        Ok(search)
    }
}
