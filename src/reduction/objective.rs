//! The paper's reduction procedure: the least set of objectives with these three rules.
//!
//! 1. The goal's component goes from its start level to the goal level.
//! 2. For each valid partial transition of an objective, each other regulator that it names goes from
//!    its start level to the level named.
//! 3. From the level on which such a transition lands, the component goes on to the end of any
//!    *other* objective that it has.
//!
//! The paper's goal is one level of one component. Here rule 1 gives every level that a component may
//! have where a waypoint holds, and every level at all of one that `avoid` or `steady` reads. A `*` start
//! stands for each of its levels, and so does a context value that spans several.

use std::collections::{BTreeMap, BTreeSet};

use super::cover::PartialState;
use super::validity::{Reachable, may_happen};
use super::{Change, CoverSets, Subject};
use crate::model::{ComponentId, Level, LevelRange, StateTest, Unknown};
use crate::rules::{Bounds, Rules, Target};

pub(crate) struct Objectives<'a, R = Bounds> {
    subject: Subject<'a, R>,
    covers: &'a CoverSets,
    /// The levels to which an objective from the start is valid.
    valid: Vec<LevelRange>,
    /// For each component, the levels from and to which it goes.
    objectives: Vec<BTreeSet<(Level, Level)>>,
    /// For each change of an objective, the partial states of its valid partial transitions; `None`
    /// if it has no such transition. A rule with no table has no cover set, and leaves its list empty.
    transitions: BTreeMap<Change, Option<Vec<PartialState>>>,
    /// The components that have gained an objective since their rules were last applied.
    pending: BTreeSet<ComponentId>,
}

impl<'a, R: Rules> Objectives<'a, R> {
    pub fn new(subject: Subject<'a, R>, covers: &'a CoverSets) -> Self {
        let mut this = Self {
            subject,
            covers,
            valid: Reachable::in_cone(subject).ranges,
            objectives: vec![BTreeSet::new(); subject.network.components.len()],
            transitions: BTreeMap::new(),
            pending: BTreeSet::new(),
        };
        this.aim_at_goal();
        while let Some(id) = this.pending.pop_first() {
            this.apply_rules(id);
        }
        this
    }

    /// Each objective: a component, and the levels from and to which it goes.
    pub fn list(&self) -> impl Iterator<Item = (ComponentId, Level, Level)> {
        self.subject.network.ids().flat_map(|id| self.objectives[id].iter().map(move |&(from, to)| (id, from, to)))
    }

    /// The changes that have a valid partial transition in some objective, sorted.
    pub fn changes(&self) -> Vec<Change> {
        self.transitions.iter().filter(|(_, valid)| valid.is_some()).map(|(&change, _)| change).collect()
    }

    pub(super) fn partial_transitions(&self, change: Change) -> &[PartialState] {
        self.transitions.get(&change).and_then(Option::as_deref).unwrap_or_default()
    }

    /// Rule 1.
    fn aim_at_goal(&mut self) {
        let Subject { network, search, .. } = self.subject;
        let mut wanted = BTreeSet::new();
        wanted.extend(
            search
                .series
                .avoid
                .reads(network)
                .into_iter()
                .flat_map(|id| (0..=network[id].max).map(move |level| (id, level))),
        );
        for waypoint in &search.series.waypoints {
            let read = BTreeSet::from_iter(waypoint.reads(network));
            for (id, level) in read.into_iter().flat_map(|id| (0..=network[id].max).map(move |level| (id, level))) {
                let may_hold = waypoint.may_be(true, &|test, value| match test {
                    StateTest::Level(test) if test.component == id => test.may_be(value, (level, level)),
                    _ => true,
                });
                if may_hold {
                    wanted.insert((id, level));
                }
            }
        }
        for (id, level) in wanted {
            self.aim_from_start(id, level);
        }
    }

    fn aim_from_start(&mut self, id: ComponentId, to: Level) {
        let (lowest, highest) = self.subject.start(id);
        for from in lowest..=highest {
            self.aim(id, from, to);
        }
    }

    fn aim(&mut self, id: ComponentId, from: Level, to: Level) {
        if self.objectives[id].insert((from, to)) && self.subject.can_move(id) {
            self.pending.insert(id);
        }
    }

    fn apply_rules(&mut self, id: ComponentId) {
        // For each level, objectives that land on it and that end on it. Two of each are enough to
        // tell whether rule 3 has two different ones.
        let levels = usize::from(self.subject.network[id].max) + 1;
        let mut landing = vec![Vec::new(); levels];
        let mut ending = vec![Vec::new(); levels];
        let note = |list: &mut Vec<_>, objective| list.extend((list.len() < 2).then_some(objective));
        for (from, to) in self.objectives[id].clone() {
            note(&mut ending[usize::from(to)], (from, to));
            for change in Change::between(id, from, to).filter(|&change| self.take_in(change)) {
                note(&mut landing[usize::from(change.to)], (from, to));
            }
        }
        for (from, landed) in (0..).zip(&landing) {
            for (to, ended) in (0..).zip(&ending) {
                if landed.iter().any(|one| ended.iter().any(|other| one != other)) {
                    self.aim(id, from, to);
                }
            }
        }
    }

    /// Applies rule 2 to a change of some objective, and says whether it has a valid partial transition.
    fn take_in(&mut self, change: Change) -> bool {
        if let Some(known) = self.transitions.get(&change) {
            return known.is_some();
        }
        let listed = |target: Target<'a>| Some((target.unknown, self.subject.rules.contexts_that_may_have(target)?));
        let (valid, named) = match self.subject.target(change).and_then(listed) {
            Some((unknown, enabling)) => self.through_cover_set(unknown, enabling),
            None => self.through_rule(change),
        };
        for (id, level) in named.into_iter().filter(|&(id, _)| id != change.component) {
            self.aim_from_start(id, level);
        }
        self.transitions.entry(change).or_insert(valid).is_some()
    }

    fn through_cover_set(&self, unknown: &Unknown, enabling: Vec<bool>) -> Support {
        let value_counts = unknown.regulators.iter().map(|regulator| regulator.value_count()).collect();
        let cover_set = self.covers.get(value_counts, enabling);
        let valid_levels = |position: usize, value: u8| {
            let regulator = &unknown.regulators[position];
            let (lowest, highest) = regulator.levels_of(value.into());
            let (least, most) = self.valid[regulator.component];
            lowest.max(least)..=highest.min(most)
        };
        let is_valid =
            |partial: &&PartialState| spelled(partial).all(|(at, value)| !valid_levels(at, value).is_empty());
        let valid: Vec<_> = cover_set.iter().filter(is_valid).cloned().collect();
        let values: BTreeSet<_> = valid.iter().flat_map(spelled).collect();
        let levels = |(at, value)| valid_levels(at, value).map(move |level| (unknown.regulators[at].component, level));
        let named = values.into_iter().flat_map(levels).collect();
        ((!valid.is_empty()).then_some(valid), named)
    }

    /// A rule with no table is asked, for each level of each regulator, whether that can occur in an enabling state.
    fn through_rule(&self, change: Change) -> Support {
        if !may_happen(self.subject, change, |id| self.valid[id]) {
            return (None, Vec::new());
        }
        let levels = |id: ComponentId| (self.valid[id].0..=self.valid[id].1).map(move |level| (id, level));
        let occurs = |&(regulator, level): &(ComponentId, Level)| {
            may_happen(self.subject, change, |id| if id == regulator { (level, level) } else { self.valid[id] })
        };
        (Some(Vec::new()), self.subject.network.regulators(change.component).flat_map(levels).filter(occurs).collect())
    }
}

/// The valid partial transitions of a change, and the levels of regulators that they name.
type Support = (Option<Vec<PartialState>>, Vec<(ComponentId, Level)>);

fn spelled(partial: &PartialState) -> impl Iterator<Item = (usize, u8)> {
    partial.iter().enumerate().filter_map(|(position, value)| Some((position, (*value)?)))
}
