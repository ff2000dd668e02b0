//! Which objectives are valid: which levels each component can reach.
//!
//! Deciding that exactly is as hard as the question itself. As the paper's Discussion allows, it is
//! over-approximated: a level, once reached, is taken to stay available to every other component.

use rustc_hash::FxHashMap;

use super::{Change, Subject};
use crate::model::{Behaviour, ComponentId, LevelRange, LevelTest};
use crate::rules::Rules;

pub(super) struct Reachable {
    /// Steps are of one level, so the reachable levels have no gaps.
    pub ranges: Vec<LevelRange>,
    /// The changes that can happen, each with a number of steps that must come before it.
    pub earliest: FxHashMap<Change, usize>,
}

impl Reachable {
    /// What the components that can matter to the search can reach.
    pub fn in_cone(subject: Subject<'_, impl Rules>) -> Self {
        let cone = subject.search.cone(subject.network);
        Self::new(subject, &cone.into_iter().flat_map(|id| subject.changes_of(id)).collect::<Vec<_>>(), None)
    }

    /// What `changes` can reach from the start, in at most `bound` rounds.
    pub fn new(subject: Subject<'_, impl Rules>, changes: &[Change], bound: Option<usize>) -> Self {
        let network = subject.network;
        let mut ranges: Vec<_> = network.ids().map(|id| subject.start(id)).collect();
        let mut earliest = FxHashMap::default();
        let mut waiting = changes.to_vec();
        // A waiting change is looked at again only when something that it reads has widened.
        let mut widened_in = vec![0; ranges.len()];
        for round in 0..bound.unwrap_or(usize::MAX) {
            let possible = |change: &mut Change| {
                let (lowest, highest) = ranges[change.component];
                let mut read = network.regulators(change.component).chain([change.component]);
                (lowest..=highest).contains(&change.from)
                    && read.any(|id| widened_in[id] == round)
                    && may_happen(subject, *change, |id| ranges[id])
            };
            let enabled: Vec<_> = waiting.extract_if(.., possible).collect();
            if enabled.is_empty() {
                break;
            }
            for change in enabled {
                earliest.insert(change, round);
                let (lowest, highest) = ranges[change.component];
                if !(lowest..=highest).contains(&change.to) {
                    ranges[change.component] = (lowest.min(change.to), highest.max(change.to));
                    widened_in[change.component] = round + 1;
                }
            }
        }
        Self { ranges, earliest }
    }
}

/// Whether some parametrisation may enable `change` while each other component is
/// somewhere in its `range`.
pub(super) fn may_happen(
    subject: Subject<'_, impl Rules>,
    change: Change,
    range: impl Fn(ComponentId) -> LevelRange,
) -> bool {
    let range = |id| if id == change.component { (change.from, change.from) } else { range(id) };
    match &subject.network[change.component].behaviour {
        Behaviour::Input => false,
        Behaviour::Known(rule) => {
            let test_may = |test: &LevelTest, value| test.may_be(value, range(test.component));
            let high_enough = rule.levels().iter().filter(|(level, _)| *level >= change.threshold());
            let mut agreeing = high_enough.map(|(_, formula)| formula.may_be(change.rises(), &test_may));
            if change.rises() { agreeing.any(|may| may) } else { agreeing.all(|may| may) }
        }
        Behaviour::Unknown(_) => subject.target(change).is_some_and(|target| subject.rules.may_have(target, &range)),
    }
}
