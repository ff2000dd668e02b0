//! The second stage: a component need rise only as far as something wants it high, and fall only as
//! far as something wants it low.
//!
//! Conditions have no negation, so each threshold in them is wanted in one direction. Take any trace,
//! and let each component follow its own steps only up to its *ceiling* and down to its *floor*.
//! Whatever was wanted of it in the trace still holds, so the result is a trace to the goal, and no
//! longer. This loses minimal traces, but never the last shortest one.

use rustc_hash::FxHashSet;

use super::condition::Compiler;
use super::validity::Reachable;
use super::{Change, Subject};
use crate::model::{ComponentId, LevelRange};
use crate::rules::Rules;

/// Removes changes until none is left that cannot happen or is not wanted. Each removal can make a
/// component constant, which simplifies guards and so allows more.
pub(super) fn prune(subject: Subject<'_, impl Rules>, mut changes: Vec<Change>) -> Reachable {
    loop {
        let reachable = Reachable::new(subject, &changes, subject.search.series.bound);
        let wanted = wanted_changes(subject, &reachable);
        if wanted.len() == reachable.earliest.len() {
            return reachable;
        }
        changes.retain(|change| wanted.contains(change));
    }
}

fn wanted_changes(subject: Subject<'_, impl Rules>, reachable: &Reachable) -> FxHashSet<Change> {
    let compiler = Compiler::new(subject, &reachable.ranges);
    // For each component its floor and its ceiling; at first they want nothing.
    let mut wants: Vec<LevelRange> = subject.network.components.iter().map(|component| (component.max, 0)).collect();
    let mut pending: Vec<_> =
        subject.search.series.waypoints.iter().map(|waypoint| compiler.formula(waypoint, true)).collect();
    let mut wanted = FxHashSet::default();
    while let Some(condition) = pending.pop() {
        condition.for_each_threshold(&mut |component, level, at_least| {
            let (floor, ceiling) = wants[component];
            let widened = if at_least { (floor, ceiling.max(level)) } else { (floor.min(level - 1), ceiling) };
            if std::mem::replace(&mut wants[component], widened) == widened {
                return;
            }
            for change in followed(component, subject.start(component), widened) {
                if reachable.earliest.contains_key(&change) && wanted.insert(change) {
                    pending.push(compiler.guard(change));
                }
            }
        });
    }
    wanted
}

/// The changes of a component that starts in `start` and moves only towards its floor and ceiling.
fn followed(id: ComponentId, start: LevelRange, (floor, ceiling): LevelRange) -> impl Iterator<Item = Change> {
    let lowest = start.0.min(floor);
    let highest = start.1.max(ceiling);
    Change::between(id, lowest, ceiling.max(lowest)).chain(Change::between(id, highest, floor.min(highest)))
}
