//! The boxes so far, shared by all who look for them, and their union. They go into the diagram in
//! batches, often enough that a run that is stopped has a good part of them.

use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::Lead;
use crate::budget::Budget;
use crate::error::Result;
use crate::semantics::{Bound, Bounds};
use crate::solutions::{Solutions, Space};

const FIRST_BATCH: Duration = Duration::from_millis(60);

pub(super) struct Covered<'a> {
    within: &'a Solutions,
    threads: usize,
    began: Instant,
    boxes: Mutex<Vec<Vec<Bound>>>,
    /// Boxes that have no candidate, which a solver has strayed into.
    excluded: Mutex<Vec<Vec<Bound>>>,
    union: Mutex<Union>,
    /// A budget that gets this deadline when the next box is found.
    reprieved: Mutex<Option<(Budget, Instant)>>,
}

struct Union {
    set: Solutions,
    /// How many of the boxes it has.
    boxes: usize,
    due_after: Duration,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}

impl<'a> Covered<'a> {
    pub fn new(within: &'a Solutions, threads: usize, lead: &Lead, budget: &Budget) -> Result<Self> {
        let set =
            lead.traced.iter().try_fold(within.emptied(), |all, set| all.or(&set.and(within, budget)?, budget))?;
        let union = Mutex::new(Union { set, boxes: lead.united, due_after: FIRST_BATCH });
        let (boxes, (excluded, reprieved)) = (Mutex::new(lead.boxes.clone()), Default::default());
        Ok(Self { within, threads, began: Instant::now(), boxes, excluded, union, reprieved })
    }

    /// All that a later run needs to go on from here.
    pub fn lead(&self) -> Lead {
        let union = lock(&self.union);
        Lead { traced: vec![union.set.clone()], boxes: self.since(0), united: union.boxes }
    }

    pub fn age(&self) -> Duration {
        self.began.elapsed()
    }

    pub fn add(&self, cube: Vec<Bound>) {
        lock(&self.boxes).push(cube);
        self.end_reprieve();
    }

    /// Ends `budget` at `deadline`, but not while there are still only `known` boxes.
    pub fn end_once_outdated(&self, budget: &Budget, deadline: Instant, known: usize) {
        *lock(&self.reprieved) = Some((budget.clone(), deadline));
        if self.box_count() > known {
            self.end_reprieve();
        }
    }

    fn end_reprieve(&self) {
        if let Some((budget, deadline)) = lock(&self.reprieved).take() {
            budget.end_at(deadline);
        }
    }

    pub fn box_count(&self) -> usize {
        lock(&self.boxes).len()
    }

    /// The boxes after the first `known`.
    pub fn since(&self, known: usize) -> Vec<Vec<Bound>> {
        lock(&self.boxes)[known..].to_vec()
    }

    pub fn exclude(&self, cube: Vec<Bound>) {
        lock(&self.excluded).push(cube);
    }

    /// The boxes without a candidate, after the first `known`.
    pub fn excluded_since(&self, known: usize) -> Vec<Vec<Bound>> {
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

    /// Takes a batch each time the run has become four times as old, unless another thread is at it.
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
            // The first boxes are the largest, and keep the unions of a large batch small.
            batch.drain(..if 2 * (count - union.boxes) > union.boxes { 0 } else { union.boxes });
            let batch = without_subsumed(batch, self.within.space(), budget)?;
            let found = self.within.in_boxes(&batch, self.threads, budget)?;
            (union.set, union.boxes) = (union.set.or(&found, budget)?, count);
        }
        union.due_after = union.due_after.max(self.age() * 4);
        Ok(())
    }
}

/// A solver often finds a box before it finds a larger one around it.
fn without_subsumed(mut boxes: Vec<Vec<Bound>>, space: &Space, budget: &Budget) -> Result<Vec<Vec<Bound>>> {
    /// So many later boxes are tried against each.
    const TRIED: usize = 4000;
    let (model, widest) = (space.model(), Bounds::widest(space.model()));
    let mut kept: Vec<Vec<Bound>> = Vec::new();
    while let Some(cube) = boxes.pop() {
        budget.check()?;
        let mut closed = widest.clone();
        cube.iter().for_each(|&bound| closed.narrow(bound));
        let mut tables = cube.iter().map(|&bound| space.owner(bound)).dedup().filter_map(|id| model.table(id));
        let inside = |closed: &Bounds, other: &Vec<Bound>| other.iter().all(|&bound| closed.implies(bound));
        if tables.all(|table| closed.close(table)) && !kept.iter().rev().take(TRIED).any(|other| inside(&closed, other))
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
        let within = Solutions::admissible(&bundled("lambda").model, &budget).unwrap();
        let covered = Covered::new(&within, 2, &Lead::default(), &budget).unwrap();
        let (current, outdated) = (budget.child(None), budget.child(None));
        covered.end_once_outdated(&current, Instant::now(), 0);
        assert!(current.check().is_ok());
        covered.add(Vec::new());
        covered.end_once_outdated(&outdated, Instant::now(), 0);
        assert!(current.check().is_err() && outdated.check().is_err() && budget.check().is_ok());
    }
}
