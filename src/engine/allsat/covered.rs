//! The boxes that the workers on one search have found, and the candidates that these boxes cover.
//!
//! The boxes are united in batches, often enough that a stopped run has a good share of its solutions in the diagram.

use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use itertools::Itertools;

use crate::base::{Budget, Result};
use crate::engine::PartialSearch;
use crate::rules::{Bounds, ParameterBox};
use crate::sets::{Solutions, Space};

const FIRST_BATCH_AFTER: Duration = Duration::from_millis(60);

pub(super) struct Covered<'a> {
    within: &'a Solutions,
    threads: usize,
    began: Instant,
    boxes: Mutex<Vec<ParameterBox>>,
    /// Boxes that hold no candidate. A solver learns of one when it proposes a parametrisation in it.
    excluded: Mutex<Vec<ParameterBox>>,
    union: Mutex<Union>,
    /// A turn of the exact engine that has no deadline yet: its budget, and the deadline that the next box will set.
    open_ended_turn: Mutex<Option<(Budget, Instant)>>,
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
    pub fn new(within: &'a Solutions, threads: usize, partial_search: &PartialSearch, budget: &Budget) -> Result<Self> {
        let set = partial_search
            .traced
            .iter()
            .try_fold(within.emptied(), |all, set| all.or(&set.and(within, budget)?, budget))?;
        let union = Mutex::new(Union { set, boxes: partial_search.united, due_after: FIRST_BATCH_AFTER });
        let (boxes, (excluded, open_ended_turn)) = (Mutex::new(partial_search.boxes.clone()), Default::default());
        Ok(Self { within, threads, began: Instant::now(), boxes, excluded, union, open_ended_turn })
    }

    /// All that a later run needs to go on from here.
    pub fn partial_search(&self) -> PartialSearch {
        let union = lock(&self.union);
        PartialSearch { traced: vec![union.set.clone()], boxes: self.since(0), united: union.boxes }
    }

    pub fn age(&self) -> Duration {
        self.began.elapsed()
    }

    pub fn add(&self, cube: ParameterBox) {
        lock(&self.boxes).push(cube);
        self.limit_open_ended_turn();
    }

    /// Lets `budget` run for as long as there are only `known` boxes. Once there are more, it ends at `deadline`.
    pub fn end_once_outdated(&self, budget: &Budget, deadline: Instant, known: usize) {
        *lock(&self.open_ended_turn) = Some((budget.clone(), deadline));
        if self.box_count() > known {
            self.limit_open_ended_turn();
        }
    }

    fn limit_open_ended_turn(&self) {
        if let Some((budget, deadline)) = lock(&self.open_ended_turn).take() {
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
            (union.set, union.boxes) = (union.set.or(&found, budget)?, count);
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
    let (network, widest) = (space.network(), Bounds::widest(space.network()));
    let mut kept: Vec<ParameterBox> = Vec::new();
    while let Some(cube) = boxes.pop() {
        budget.check()?;
        let mut closed = widest.clone();
        cube.iter().for_each(|&bound| closed.narrow(bound));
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
    fn an_overdue_turn_ends_with_the_next_box_and_not_before() {
        let budget = Budget::unlimited();
        let within = Solutions::admissible(&bundled("lambda").model.network, &budget).unwrap();
        let covered = Covered::new(&within, 2, &PartialSearch::default(), &budget).unwrap();
        let (current, outdated) = (budget.child(None), budget.child(None));
        covered.end_once_outdated(&current, Instant::now(), 0);
        assert!(current.check().is_ok());
        covered.add(ParameterBox::default());
        covered.end_once_outdated(&outdated, Instant::now(), 0);
        assert!(current.check().is_err() && outdated.check().is_err() && budget.check().is_ok());
    }
}
