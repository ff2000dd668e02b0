//! The boxes that the workers on one search have found, and the candidates that these boxes cover.
//!
//! The boxes are united in batches, often enough that a stopped run has a good share of its solutions in the diagram.

use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use itertools::Itertools;

use crate::base::{Budget, Result};
use crate::engine::{PartialSearch, Setting};
use crate::rules::{Bounds, ParameterBox};
use crate::sets::{Solutions, Space};

pub(super) struct Covered<'a> {
    within: &'a Solutions,
    threads: usize,
    clock: Budget,
    began: Duration,
    boxes: Mutex<Vec<ParameterBox>>,
    /// Boxes that hold no candidate. A solver learns of one when it proposes a parametrisation in it.
    excluded: Mutex<Vec<ParameterBox>>,
    union: Mutex<Union>,
    /// A time slice of the exact engine that has no deadline yet: its budget, and the deadline that the next box will
    /// set.
    open_ended_slice: Mutex<Option<(Budget, Duration)>>,
}

/// The candidates in the boxes that have been united so far.
struct Union {
    set: Solutions,
    /// How many of the boxes, counted from the first, are in `set`.
    boxes: usize,
    /// The age of the search at which the next batch is due.
    due_after: Duration,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}

impl<'a> Covered<'a> {
    pub fn new(setting: Setting<'_>, within: &'a Solutions, partial_search: &PartialSearch) -> Result<Self> {
        let budget = setting.budget;
        let set = partial_search
            .traced
            .iter()
            .try_fold(within.emptied(), |all, set| all.or(&set.and(within, budget)?, budget))?;
        let union =
            Mutex::new(Union { set, boxes: partial_search.united, due_after: setting.tuning().first_union_after });
        let boxes = Mutex::new(partial_search.boxes.clone());
        let (excluded, open_ended_slice) = Default::default();
        Ok(Self {
            within,
            threads: setting.threads(),
            clock: budget.clone(),
            began: budget.now(),
            boxes,
            excluded,
            union,
            open_ended_slice,
        })
    }

    /// All that a later run needs to go on from here.
    pub fn partial_search(&self) -> PartialSearch {
        let union = lock(&self.union);
        PartialSearch { traced: vec![union.set.clone()], boxes: self.since(0), united: union.boxes }
    }

    pub fn age(&self) -> Duration {
        self.clock.now().saturating_sub(self.began)
    }

    pub fn add(&self, cube: ParameterBox) {
        lock(&self.boxes).push(cube);
        self.limit_open_ended_slice();
    }

    /// Lets `budget` run for as long as there are only `known` boxes. Once there are more, it ends at `deadline`.
    pub fn end_once_outdated(&self, budget: &Budget, deadline: Duration, known: usize) {
        *lock(&self.open_ended_slice) = Some((budget.clone(), deadline));
        if self.box_count() > known {
            self.limit_open_ended_slice();
        }
    }

    fn limit_open_ended_slice(&self) {
        if let Some((budget, deadline)) = lock(&self.open_ended_slice).take() {
            budget.end_at(deadline);
        }
    }

    pub fn box_count(&self) -> usize {
        lock(&self.boxes).len()
    }

    /// The boxes after the first `known`.
    pub fn since(&self, known: usize) -> Vec<ParameterBox> {
        lock(&self.boxes)[known..].to_vec()
    }

    pub fn exclude(&self, cube: ParameterBox) {
        lock(&self.excluded).push(cube);
    }

    /// The boxes that hold no candidate, after the first `known` of them.
    pub fn excluded_since(&self, known: usize) -> Vec<ParameterBox> {
        lock(&self.excluded)[known..].to_vec()
    }

    /// The candidates in the boxes that have gone into the diagram.
    pub fn so_far(&self) -> Solutions {
        lock(&self.union).set.clone()
    }

    /// The candidates in any box.
    pub fn all(&self, budget: &Budget) -> Result<Solutions> {
        let mut union = lock(&self.union);
        self.catch_up(&mut union, budget).map(|()| union.set.clone())
    }

    /// Unites the new boxes if the search is four times as old as at the last batch, unless another thread is doing so.
    pub fn catch_up_if_due(&self, budget: &Budget) -> Result<()> {
        match self.union.try_lock() {
            Ok(mut union) if self.age() >= union.due_after => self.catch_up(&mut union, budget),
            _ => Ok(()),
        }
    }

    fn catch_up(&self, union: &mut Union, budget: &Budget) -> Result<()> {
        let mut batch = self.since(0);
        let count = batch.len();
        if count > union.boxes {
            // A large batch takes in the earlier boxes again. They are the largest, so they absorb many new ones and
            // keep the intermediate diagrams small.
            batch.drain(..if 2 * (count - union.boxes) > union.boxes { 0 } else { union.boxes });
            let batch = without_subsumed(batch, self.within.space(), budget)?;
            let found = self.within.in_boxes(&batch, self.threads, budget)?;
            union.set = union.set.or(&found, budget)?;
            union.boxes = count;
        }
        union.due_after = union.due_after.max(self.age() * 4);
        Ok(())
    }
}

/// Drops each box that lies inside a later one, as a solver often finds a small box before a larger one around it.
pub(crate) fn without_subsumed(
    mut boxes: Vec<ParameterBox>,
    space: &Space,
    budget: &Budget,
) -> Result<Vec<ParameterBox>> {
    /// Each box is compared with at most this many later ones.
    const MOST_COMPARISONS: usize = 4000;
    /// In nanoseconds, on a metered clock.
    const COMPARISON_COST: usize = 5;
    let network = space.network();
    let widest = Bounds::widest(space.network());
    let mut kept: Vec<ParameterBox> = Vec::new();
    while let Some(cube) = boxes.pop() {
        budget.spend(widest.lower.len() + COMPARISON_COST * kept.len().min(MOST_COMPARISONS))?;
        let mut closed = widest.clone();
        for &bound in cube.iter() {
            closed.narrow(bound);
        }
        let mut tables = cube.iter().map(|&bound| space.owner(bound)).dedup().filter_map(|id| network.table(id));
        let inside = |closed: &Bounds, other: &ParameterBox| other.iter().all(|&bound| closed.implies(bound));
        if tables.all(|table| closed.close(table))
            && !kept.iter().rev().take(MOST_COMPARISONS).any(|other| inside(&closed, other))
        {
            kept.push(cube);
        }
    }
    Ok(kept)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::bundled;

    #[test]
    fn an_overdue_slice_ends_with_the_next_box_and_not_before() {
        let budget = Budget::unlimited();
        let within = Solutions::admissible(&bundled("lambda").model.network, &budget).unwrap();
        let setting = Setting {
            network: within.space().network(),
            options: &Default::default(),
            covers: &Default::default(),
            budget: &budget,
        };
        let covered = Covered::new(setting, &within, &PartialSearch::default()).unwrap();
        let current = budget.child(None);
        let outdated = budget.child(None);
        covered.end_once_outdated(&current, budget.now(), 0);
        assert!(current.check().is_ok());
        covered.add(ParameterBox::default());
        covered.end_once_outdated(&outdated, budget.now(), 0);
        assert!(current.check().is_err() && outdated.check().is_err() && budget.check().is_ok());
    }
}
