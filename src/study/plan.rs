//! Chooses how a question is answered. The choice depends on the question, on what is wanted of it and on the options,
//! and on nothing else. `docs/internals/architecture.md` has it as a table.

use std::cmp::Reverse;

use std::time::Duration;

use itertools::Itertools;

use crate::base::{Argument, Budget, Diagnostic, Error, Message, Place, Result, message};
use crate::engine::{Engine, Options};
use crate::model::{ComponentId, Network, widest_call};
use crate::question::{Query, Question};
use crate::sets::{MOST_CONTEXTS_IN_FAMILY, Shapes, Space, TOO_MANY_TO_COUNT, TOO_MANY_TO_HOLD};

/// A sketch whose functions have no more arguments than this leaves few tables, however many its influences allow.
const FEW_ARGUMENTS: usize = 6;

/// What is wanted of the solutions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    /// Some of them, or that there is none.
    Examples,
    /// Some that differ from each other.
    Diverse,
    /// Some best fits, and their number only if that is quick.
    Fits,
    /// The best fits, and their number if that is in reach.
    AllFits,
    /// The funnel, or else their share of the admissible ones, and some of them.
    Funnel,
    /// The shares of further constraints: counted, or else estimated and proved.
    Shares,
    /// The same, and what each influence does.
    Roles,
    /// So much, without which this command or setting is refused.
    Whole(Extent, Argument),
}

/// How much is made of the sets. Each needs those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Extent {
    Tables,
    /// The set, in which a component that no constraint depends on may be of any size.
    Set,
    Count,
    /// To list or to draw the members.
    Members,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plan {
    /// The need that is served, which verifying can make stricter.
    pub need: Need,
    pub route: Route,
    /// How the least cost is found, if best fits are asked for.
    pub optimiser: Option<Optimiser>,
    /// Whether the solver finds one solution before the count, for a stopped run to show.
    pub finds_one_first: bool,
    /// Whether each solution of the solver is widened to a box, and listed as tables.
    pub lists_boxes: bool,
    /// The components that no set can be made of, and that the constraints must therefore not depend on.
    pub wide: Vec<ComponentId>,
    pub estimating: Estimating,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Estimating {
    Never,
    /// Where the count is out of reach, slow or stopped. The proofs go on beside it.
    WithoutCount,
    /// In place of counts and proofs.
    AsAsked,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Route {
    /// The CEGAR solver answers alone, perhaps because of an obstacle to the sets.
    Solver(Option<Obstacle>),
    /// It leads. The sets are worked out beside it only if it is slow, and answer if they finish first.
    Race,
    /// The sets answer. If they turn out to be out of reach, or take longer than this on a metered clock, the solver
    /// does.
    Sets(Option<Duration>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Optimiser {
    MaxSat,
    /// Sets alone are often quicker for constraints that the solver learns from counterexamples, or has no short proof
    /// against. But they know no soft formulas and no named states.
    MaxSatBesideSets,
    Sets,
}

/// Why there can be no sets, or no count.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// The user asked for none. There may be a further reason.
    NoCount(Option<String>),
    /// The user asked for an estimate in their place.
    Estimate,
    /// A component is too large, as this clause says.
    TooLarge(String),
}

impl Obstacle {
    pub fn message(&self) -> Message {
        match self {
            Self::NoCount(None) => message![Argument::NoCount, " is set"],
            Self::NoCount(Some(also)) => message![Argument::NoCount, format!(" is set, and {also}")],
            Self::Estimate => "an estimate is asked for".into(),
            Self::TooLarge(reason) => reason.as_str().into(),
        }
    }
}

/// What was asked for cannot be had.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Unsupported {
    pub asked: Argument,
    pub extent: Extent,
    pub obstacle: Obstacle,
}

impl Unsupported {
    /// The refusal, with what works instead.
    pub fn into_error(self, budget: &Budget) -> Error {
        use Argument::{Diverse, Explain, Fit, Limit, Predict, Summary};
        let what = match self.extent {
            Extent::Tables => "tables",
            Extent::Count => "a count",
            Extent::Set | Extent::Members => "the whole set",
        };
        let lacking = message![format!(" needs {what}, but "), self.obstacle.message()];
        let advice = message![
            Limit,
            ", ",
            Diverse,
            ", ",
            Summary,
            ", ",
            Predict,
            ", ",
            Explain,
            " and ",
            Fit,
            " answer without it"
        ];
        match self.obstacle {
            Obstacle::NoCount(_) | Obstacle::Estimate => {
                Diagnostic::new(&Place::of(self.asked), message!["this", lacking]).help(advice).into()
            }
            Obstacle::TooLarge(_) => {
                let remedy = "; a rule, fewer regulators or thresholds may bring it in reach";
                Error::OutOfReach(budget.worded(&message![self.asked, lacking, ". ", advice, remedy]))
            }
        }
    }
}

pub(crate) fn plan(question: &Question, need: Need, options: &Options) -> Result<Plan, Unsupported> {
    let network = &*question.model.network;
    let need = match need {
        Need::Funnel if options.verify => Need::Whole(Extent::Set, Argument::Verify),
        Need::Fits | Need::AllFits | Need::Shares if options.verify => Need::Whole(Extent::Count, Argument::Verify),
        Need::Roles if options.verify => Need::Whole(Extent::Members, Argument::Verify),
        need => need,
    };
    let extent = match need {
        _ if question.wants_fewest_influences => Extent::Members,
        Need::Examples | Need::Diverse | Need::Roles => Extent::Members,
        Need::Fits | Need::AllFits | Need::Shares => Extent::Count,
        Need::Funnel => Extent::Set,
        Need::Whole(extent, _) => extent,
    };
    let reach = wide_components(network, extent, options);
    // The solver cannot cap the terms of a partial rule.
    let has_solver =
        network.unknowns().all(|it| it.family.max_terms.is_none() || network[it.component].sketch.is_none());
    let optimiser = question.slack.map(|_| match options.engine {
        _ if reach.is_err() || question.has_soft() || question.names_states() => Optimiser::MaxSat,
        _ if !has_solver => Optimiser::Sets,
        Engine::Asp | Engine::Exact if !matches!(need, Need::Examples | Need::Fits) => Optimiser::Sets,
        _ if question.queries().values().all(is_easy_for_solver) => Optimiser::MaxSat,
        _ => Optimiser::MaxSatBesideSets,
    });
    let tuning = &options.tuning;
    let route = match (need, &reach) {
        (Need::Whole(extent, asked), Err(obstacle))
            if asked != Argument::Sample || question.wants_fewest_influences =>
        {
            return Err(Unsupported { asked, extent, obstacle: obstacle.clone() });
        }
        (_, Err(obstacle)) => Route::Solver(Some(obstacle.clone())),
        (Need::Diverse, _) => Route::Solver(None),
        // The exact engine, if it is asked for by name, has no other way to a solution than the set.
        (Need::Examples, _) if !has_solver || options.engine == Engine::Exact => Route::Sets(None),
        (Need::Examples, _) if optimiser == Some(Optimiser::MaxSat) => Route::Solver(None),
        (Need::Examples, _) => Route::Race,
        (Need::Fits, _) => Route::Sets(Some(tuning.trial_of_unasked_count)),
        // Each named state is a copy of all components in the diagram, and noisy ones leave many correction sets.
        (Need::AllFits | Need::Funnel | Need::Shares | Need::Roles | Need::Whole(_, Argument::Sample), _)
            if optimiser.is_some() && question.has_noisy_states() =>
        {
            Route::Sets(Some(tuning.trial_of_unasked_count))
        }
        (Need::AllFits | Need::Shares | Need::Roles, _) if optimiser.is_some() && question.has_soft() => {
            Route::Sets(Some(tuning.trial_of_noisy_count))
        }
        (Need::AllFits | Need::Funnel | Need::Shares | Need::Roles | Need::Whole(..), _) => Route::Sets(None),
    };
    Ok(Plan {
        need,
        // A bare count shows no solution, so it seeks one only if it is stopped, for its lower bound.
        finds_one_first: has_solver
            && matches!(route, Route::Sets(_))
            && !matches!(need, Need::Whole(_, Argument::Count)),
        lists_boxes: route == Route::Race
            && !question.is_optimisation()
            && network.tables().all(|it| Space::is_small_in(network, it)),
        route,
        optimiser,
        estimating: match need {
            Need::Examples | Need::Diverse | Need::Fits | Need::AllFits | Need::Whole(..) => Estimating::Never,
            _ if options.asks_for_estimate() => Estimating::AsAsked,
            _ if options.no_count || question.wants_fewest_influences => Estimating::Never,
            Need::Funnel | Need::Shares | Need::Roles => Estimating::WithoutCount,
        },
        wide: reach.unwrap_or_default(),
    })
}

/// Whether the solver has clauses for all of `query`, and a proof against it is never long.
fn is_easy_for_solver(query: &Query) -> bool {
    let has_bound = query.series().is_some_and(|series| series.bound.is_some());
    query.requirement().is_some() || query.is_wanted() && has_bound && query.is_search()
}

/// Fails if `extent` is out of reach whatever the constraints are. Otherwise gives [`Plan::wide`].
pub(crate) fn wide_components(
    network: &Network,
    extent: Extent,
    options: &Options,
) -> Result<Vec<ComponentId>, Obstacle> {
    if options.asks_for_estimate() {
        return Err(Obstacle::Estimate);
    }
    if options.no_count {
        return Err(Obstacle::NoCount(network.require_tables().err().map(|error| error.to_string())));
    }
    foresee(network, extent).map_err(|error| Obstacle::TooLarge(error.to_string()))
}

/// The shapes of the components tell in milliseconds what is in reach, and so need no budget.
fn foresee(network: &Network, extent: Extent) -> Result<Vec<ComponentId>> {
    network.require_tables()?;
    let budget = &Budget::unlimited();
    let mut shapes = Shapes::default();
    let mut wide = Vec::new();
    for unknown in network.unknowns().sorted_by_key(|unknown| Reverse(unknown.regulators.len())) {
        let id = unknown.component;
        if !unknown.family.has_every_rule() && !unknown.is_narrow(MOST_CONTEXTS_IN_FAMILY) {
            return Err(network.out_of_reach(id, TOO_MANY_TO_HOLD));
        }
        let has_few_tables = network[id].sketch.as_ref().is_some_and(|sketch| widest_call(sketch) <= FEW_ARGUMENTS);
        if has_few_tables || shapes.may_hold(unknown, budget)? {
            continue;
        }
        if extent >= Extent::Count && !shapes.may_count(unknown, budget)? {
            return Err(network.out_of_reach(id, TOO_MANY_TO_COUNT));
        }
        if extent == Extent::Members || network.is_narrowed(id) {
            return Err(network.out_of_reach(id, TOO_MANY_TO_HOLD));
        }
        wide.push(id);
    }
    Ok(wide)
}

impl Plan {
    /// Whether the solver answers if the sets turn out to be out of reach. A fit is worth having even if it cannot be
    /// saved.
    pub fn may_fall_back(&self) -> bool {
        match self.need {
            Need::Whole(_, asked) => asked == Argument::Sample || asked == Argument::Save && self.optimiser.is_some(),
            _ => true,
        }
    }

    /// The plan and its reason, in a sentence.
    pub fn message(&self) -> Message {
        let route = match &self.route {
            Route::Solver(Some(obstacle)) if self.estimating != Estimating::Never => {
                message!["draws and the solver, since ", obstacle.message()]
            }
            Route::Solver(Some(obstacle)) => message!["the solver alone, since ", obstacle.message()],
            Route::Solver(None) => "the solver alone, since no count is needed".into(),
            Route::Race => "the solver, since no count is needed, and the sets beside it if it is slow".into(),
            Route::Sets(None) => "the sets, since they are wanted and in reach".into(),
            Route::Sets(Some(time)) => {
                format!("the sets if they take under {time:?} of work, since the count can be done without").into()
            }
        };
        let optimiser = match self.optimiser {
            Some(Optimiser::MaxSat) => "; the least cost by MaxSAT",
            Some(Optimiser::MaxSatBesideSets) => "; the least cost by MaxSAT or by sets, whichever is first",
            Some(Optimiser::Sets) => "; the least cost by sets",
            None => "",
        };
        message![route, optimiser, if self.finds_one_first { "; one solution first" } else { "" }]
    }
}

#[cfg(test)]
mod tests;
