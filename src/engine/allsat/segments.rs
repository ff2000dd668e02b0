//! Makes a search easier before its boxes are sought. A series is cut into *segments* at its whole states, and a large
//! bound is left for last.

use super::find_all;
use crate::base::Result;
use crate::engine::finder::BoxEngine;
use crate::engine::symbolic::Explicit;
use crate::engine::{Effort, Found, Method, PartialSearch, Setting, TraceEngine};
use crate::question::Search;
use crate::sets::Solutions;

impl<S: BoxEngine> TraceEngine for S {
    fn with_trace(&self, setting: Setting<'_>, search: &Search, within: &Solutions) -> Result<Found> {
        self.resume(setting, search, within, &mut PartialSearch::default())
    }

    fn resume(
        &self,
        setting: Setting<'_>,
        search: &Search,
        within: &Solutions,
        partial_search: &mut PartialSearch,
    ) -> Result<Found> {
        if search.series.bound.is_some_and(|bound| bound < setting.tuning().large_bound) {
            return Ok(find_all(self, setting, search, within, partial_search)?.0);
        }
        let mut unbounded = search.clone();
        unbounded.series.bound = None;
        let mut further = partial_search.clone();
        let (found, longest) = segment_by_segment(self, setting, &unbounded, within, &mut further)?;
        if search.series.bound.is_none_or(|bound| longest <= bound) {
            *partial_search = further;
            Ok(found)
        } else if found.stopped.is_some() {
            Ok(Found { set: found.set.emptied(), ..found })
        } else {
            // The hard proof is done: no candidate outside that set has a trace at all.
            let (bounded, _) = find_all(self, setting, search, &found.set, partial_search)?;
            Ok(Found { effort: found.effort.followed_by(bounded.effort), ..bounded })
        }
    }
}

/// As [`find_all`], for a search with no bound.
fn segment_by_segment(
    solver: &dyn BoxEngine,
    setting: Setting<'_>,
    search: &Search,
    within: &Solutions,
    partial_search: &mut PartialSearch,
) -> Result<(Found, usize)> {
    let segments = search.segments(setting.network);
    if segments.len() == 1 {
        return find_all(solver, setting, search, within, partial_search);
    }
    let mut all = Found { set: within.clone(), stopped: None, effort: Effort::default() };
    let mut longest = 0usize;
    let mut solved: Vec<(&Search, usize)> = Vec::new();
    for (at, segment) in segments.iter().enumerate() {
        // An oscillation repeats its segments.
        let is_repeated_by = |earlier: &Search| {
            earlier.scenario.start == segment.scenario.start && earlier.entails(segment, setting.network)
        };
        if let Some(&(_, steps)) = solved.iter().find(|(earlier, _)| is_repeated_by(earlier)) {
            longest = longest.saturating_add(steps);
            continue;
        }
        // Once the solver has lost one segment to the exact engine, it gets no head start on a segment that is as
        // quickly tried.
        let explicit =
            all.effort.used(Method::Exact).then(|| Explicit::new(segment.clone().into(), &all.set, setting.budget));
        let is_quick =
            |it: &Explicit| it.worth_trying_others(setting.tuning()) < setting.tuning().least_for_diagrams / 2;
        let (Found { set, stopped, effort }, steps) = match explicit.flatten().filter(is_quick) {
            Some(plan) => (
                Found { set: plan.satisfying(setting.budget)?, stopped: None, effort: Effort::by(Method::Exact) },
                usize::MAX,
            ),
            None => find_all(solver, setting, segment, &all.set, &mut PartialSearch::default())?,
        };
        // What a stopped segment has found has a whole trace only if it is the last.
        let set = if stopped.is_some() && at + 1 < segments.len() { set.emptied() } else { set };
        all = Found { set, stopped, effort: all.effort.followed_by(effort) };
        longest = longest.saturating_add(steps);
        solved.push((segment, steps));
        if all.set.is_empty() || stopped.is_some() {
            break;
        }
    }
    partial_search.traced.extend(all.stopped.map(|_| all.set.clone()));
    Ok((all, longest))
}
