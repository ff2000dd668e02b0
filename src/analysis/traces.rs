//! The minimal traces to the goal, each with the solutions that allow it.

mod graph;

use num_bigint::BigUint;
use serde::Serialize;

use self::graph::TraceGraph;
use super::{Analysis, ByName, Count, NamedStep};
use crate::base::{Argument, Result, Stop, stack};
use crate::model::{Level, Network};
use crate::question::Search;
use crate::reduction::{Reducing, Stages};
use crate::rules::ParameterBox;
use crate::semantics::Trace;
use crate::study::{Extent, Need};

/// The minimal traces to the goal.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Traces {
    /// The number of solutions. If the count was stopped, this and all else is of the solutions found until then.
    pub count: Count,
    /// The traces that some solution allows, shortest first.
    pub traces: Vec<MinimalTrace>,
    /// Whether these are all such traces.
    pub all_listed: bool,
    /// What stopped the listing early, if anything did.
    #[serde(rename = "partial", serialize_with = "super::values::is_some")]
    pub stopped: Option<Stop>,
    /// How many pairs of a state and bounds were explored.
    pub explored: usize,
    /// Whether it was the count that was stopped.
    #[serde(skip)]
    pub(crate) is_count_partial: bool,
}

/// A trace to the goal of which no proper subsequence is one.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MinimalTrace {
    /// Its steps.
    pub steps: Vec<NamedStep>,
    /// The number of solutions that allow it.
    pub count: Count,
    /// The bounds that it needs beyond admissibility, as parameter formulas.
    pub needs: Vec<String>,
    /// Its first state, if a start level was `*`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<ByName<Level>>,
    /// The trace in the terms of the network.
    #[serde(skip)]
    pub(crate) trace: Trace,
}

/// Takes the traces as they are found, since there can be more than memory holds.
pub(crate) trait TraceListener {
    /// Comes first, with the number of solutions, which is a lower bound if `is_partial`.
    fn begin(&mut self, count: &Count, is_partial: bool);

    /// Takes a trace, and says whether it wants another.
    fn take(&mut self, trace: MinimalTrace) -> bool;
}

/// The fields of [`Traces`] that are known only once the listing has ended.
#[derive(Serialize)]
pub(crate) struct TracesEnd {
    pub all_listed: bool,
    #[serde(rename = "partial", serialize_with = "super::values::is_some")]
    pub stopped: Option<Stop>,
    pub explored: usize,
}

impl TraceListener for Traces {
    fn begin(&mut self, count: &Count, is_partial: bool) {
        self.count = count.clone();
        self.is_count_partial = is_partial;
    }

    fn take(&mut self, trace: MinimalTrace) -> bool {
        self.traces.push(trace);
        true
    }
}

impl Analysis<'_> {
    /// The `limit` shortest minimal traces to the goal.
    pub fn traces(&self, limit: usize) -> Result<Traces> {
        let mut traces = Traces {
            count: Count(BigUint::ZERO),
            traces: Vec::new(),
            all_listed: false,
            stopped: None,
            explored: 0,
            is_count_partial: false,
        };
        let TracesEnd { all_listed, stopped, explored } =
            stack::deep(|| self.stream_traces(limit, Reducing::OnTheWay, &mut traces))?;
        Ok(Traces { all_listed, stopped, explored, ..traces })
    }

    /// As [`Self::traces`], but gives each trace to `listener` as it is found. The caller must be on a deep stack.
    pub(crate) fn stream_traces(
        &self,
        limit: usize,
        reducing: Reducing,
        listener: &mut dyn TraceListener,
    ) -> Result<TracesEnd> {
        let search = self.goal_search(Argument::Traces)?;
        self.require_goal_of_levels()?;
        let reducing = if self.options.stages == Stages::None { Reducing::Never } else { reducing };
        self.with_space(self.study, Need::Whole(Extent::Count, Argument::Traces), |space| {
            let answer = space.answer()?;
            let stopped = space.stopped();
            // With no solution to go by, a stopped count has nothing to say.
            let answer = answer.filter(|answer| stopped.is_none() || !answer.solutions().is_empty());
            let answer = answer.ok_or(stopped.unwrap_or(Stop::Interrupt))?;
            space.with_synthesis(|synthesis| {
                let mut graph = TraceGraph::new(synthesis, &search, answer.solutions(), reducing)?;
                listener.begin(&Count(answer.solutions().count(synthesis.budget)?), stopped.is_some());
                let mut listed = 0;
                let mut take = |trace| {
                    listed += 1;
                    listener.take(trace) && listed < limit
                };
                let ended = if limit > 0 { Stop::caught(graph.list(&mut take))? } else { Ok(false) };
                let stopped = stopped.or(ended.err());
                Ok(TracesEnd {
                    all_listed: stopped.is_none() && ended == Ok(true),
                    stopped,
                    explored: graph.explored(),
                })
            })
        })
    }
}

impl MinimalTrace {
    pub(super) fn new(network: &Network, search: &Search, trace: Trace, needs: &ParameterBox, count: BigUint) -> Self {
        let steps = NamedStep::of(network, &trace);
        let start = ByName::open_start(network, &search.scenario, &trace.start);
        Self {
            steps,
            count: Count(count),
            needs: needs.iter().map(|bound| bound.print(network)).collect(),
            start,
            trace,
        }
    }
}
