//! Whether a question's sets and counts are in reach. That is foreseen from the shapes of its components.

use std::time::Duration;

use super::{Study, Synthesis};
use crate::base::{Budget, Diagnostic, Error, Place, Result, Stop, Topic};
use crate::engine::cegar::Task;
use crate::engine::{Options, Setting};
use crate::model::{ComponentId, Network, widest_call};
use crate::question::Demand;
use crate::reduction::CoverSets;
use crate::rules::Literal;
use crate::sets::{Shapes, TOO_MANY_TO_COUNT, TOO_MANY_TO_HOLD};

/// A constraint can read a component that is too large and yet not depend on it. So long is that given to show.
const TRIAL: Duration = Duration::from_millis(300);
/// A sketch whose functions have no more arguments than this leaves few tables, however many its influences allow.
const FEW_ARGUMENTS: usize = 6;

/// The tables of a family of rules are worked out term by term and regulator by regulator, which takes long for more.
const MOST_CONTEXTS_IN_FAMILY: usize = 128;
const WHAT_WORKS: &str = "--limit N, --diverse N, summary, predict, explain and fit answer without it";

/// What is wanted of the solutions. Each needs those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    /// Their set, in which a component that no constraint depends on may be of any size.
    Set,
    Count,
    /// To list or to draw them.
    Members,
}

/// Tells the user, once, that there are no counts.
pub(crate) fn note_no_counts(reason: &str, budget: &Budget) {
    budget.note(Topic::NoCounts, format!("no counts are given, since {reason}"));
}

/// The error for something that cannot be had without `what`, with the things that can.
pub(crate) fn refusal(asked: &str, what: &str, error: Error, options: &Options) -> Error {
    match error {
        Error::OutOfReach(reason) if options.no_count => {
            Diagnostic::new(&Place::named(asked), format!("this needs {what}, but {reason}")).help(WHAT_WORKS).into()
        }
        Error::OutOfReach(reason) => Error::OutOfReach(format!(
            "{asked} needs {what}, but {reason}. {WHAT_WORKS}; a rule, fewer regulators or thresholds may bring it in reach"
        )),
        other => other,
    }
}

impl Study {
    /// The study, perhaps with more work done, or [`Error::OutOfReach`] if `need` is foreseen to fail. For best
    /// fits it is the finished study of their set.
    pub(crate) fn within_reach(&self, need: Need, options: &Options, budget: &Budget) -> Result<Self> {
        if self.question.slack.is_some() {
            return self.best_fits_as_set(need, options, budget);
        }
        let too_large = self.foresee(need, options, budget)?;
        let Some(id) = self.first_read(&too_large, options, budget) else { return Ok(self.clone()) };
        let (trial, options) = (&budget.child(Some(TRIAL)), &Options { verify: false, ..options.clone() });
        match Synthesis::new(self, options, trial).and_then(|synthesis| synthesis.finished()) {
            Ok(work) => Ok(Self::with(self.question.clone(), work)),
            Err(Error::Stopped(_)) => {
                budget.check()?;
                Err(self.question.model.out_of_reach(id, TOO_MANY_TO_HOLD))
            }
            Err(error) => Err(error),
        }
    }

    /// Fails if `need` is out of reach whatever the constraints are. Otherwise gives the components that no set can
    /// be made of, and that the constraints must therefore not depend on.
    pub(crate) fn foresee(&self, need: Need, options: &Options, budget: &Budget) -> Result<Vec<ComponentId>> {
        let network: &Network = &self.question.model;
        let (mut shapes, mut too_large) = (Shapes::default(), Vec::new());
        let mut widest_first: Vec<_> = network.unknowns().collect();
        widest_first.sort_by_key(|unknown| std::cmp::Reverse(unknown.regulators.len()));
        if options.no_count {
            let also = network.require_tables().err().map(|error| format!(", and {error}"));
            return Err(Error::OutOfReach(format!("--no-count is set{}", also.unwrap_or_default())));
        }
        network.require_tables()?;
        for unknown in widest_first {
            let (id, sketch) = (unknown.component, network[unknown.component].sketch.as_ref());
            if !unknown.family.has_every_rule() && !unknown.is_narrow(MOST_CONTEXTS_IN_FAMILY) {
                return Err(network.out_of_reach(id, TOO_MANY_TO_HOLD));
            }
            if sketch.is_some_and(|sketch| widest_call(sketch) <= FEW_ARGUMENTS) || shapes.may_hold(unknown, budget)? {
                continue;
            }
            if need >= Need::Count && !shapes.may_count(unknown, budget)? {
                return Err(network.out_of_reach(id, TOO_MANY_TO_COUNT));
            }
            if need == Need::Members || network.is_narrowed(id) {
                return Err(network.out_of_reach(id, TOO_MANY_TO_HOLD));
            }
            too_large.push(id);
        }
        Ok(too_large)
    }

    /// Whether `need` is foreseen to fail whatever the constraints are. If so, the user is told.
    pub(crate) fn does_without(&self, need: Need, options: &Options, budget: &Budget) -> bool {
        let Err(Error::OutOfReach(reason)) = self.foresee(need, options, budget) else { return false };
        note_no_counts(&reason, budget);
        true
    }

    /// The first of `components` whose rule is read by an unfinished constraint, after the reduction.
    pub(super) fn first_read(
        &self,
        components: &[ComponentId],
        options: &Options,
        budget: &Budget,
    ) -> Option<ComponentId> {
        components.first()?;
        let (network, covers) = (&self.question.model, &CoverSets::default());
        let mut demands = self.question.demands();
        demands.retain(|id, _| self.work.get().is_none_or(|work| work.pending().contains(id)));
        let task = Task::new(Setting { network, options, covers, budget }, demands.into_values().collect(), None);
        let mut is_read = vec![false; task.open.rules.len()];
        for (position, demand) in task.demands.iter().enumerate() {
            match demand {
                Demand::Graph { .. } => is_read.fill(true),
                Demand::Parameters(formula) => formula.for_each_atom(&mut |test| is_read[test.component] = true),
                Demand::Trace { .. } => task.reduced(position)?.conditions().for_each(|condition| {
                    condition.for_each_atom(&mut |literal| {
                        if let Literal::Rule(reading) = literal {
                            is_read[reading.rule] = true;
                        }
                    })
                }),
            }
        }
        components.iter().copied().find(|&id| is_read[id])
    }

    /// What `counted` gives for the study, or where counts are out of reach, what `uncounted` does. If the count is
    /// only slow and is stopped, `uncounted` still gets a moment, and its result comes with that stop.
    pub(crate) fn counted_or<T>(
        &self,
        (options, budget): (&Options, &Budget),
        counted: impl FnOnce(&Self) -> Result<T>,
        uncounted: impl FnOnce(&Budget) -> Result<T>,
    ) -> Result<(T, Option<Stop>)> {
        let reach = |budget: &Budget| self.within_reach(Need::Count, options, budget);
        let study = if options.verify { reach(budget) } else { self.counting_fits(budget, reach) };
        match study.and_then(|study| counted(&study)) {
            Err(error) if options.verify => Err(refusal("--verify", "the whole set", error, options)),
            Err(Error::OutOfReach(reason)) => {
                note_no_counts(&reason, budget);
                uncounted(budget).map(|found| (found, None))
            }
            Err(Error::Stopped(stop)) => {
                note_no_counts(&format!("counting was stopped by {stop}"), budget);
                match Stop::caught(uncounted(&Budget::after_stop()))? {
                    Ok(found) => Ok((found, Some(stop))),
                    Err(_) => Err(stop.into()),
                }
            }
            counted => counted.map(|found| (found, None)),
        }
    }
}
