//! The boxes so far, shared by all who look for them, and their union. They go into the diagram in
//! batches, often enough that a run that is stopped has a good part of them.

use std::sync::{Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::Lead;
use crate::budget::Budget;
use crate::error::Result;
use crate::semantics::{Bound, Bounds};
use crate::solutions::{Solutions, Space};
use crate::stack;

const FIRST_BATCH: Duration = Duration::from_millis(60);
/// Fewer boxes than this are not worth a second thread.
const PARALLEL_BATCH: usize = 200;

pub(super) struct Covered<'a> {
    within: &'a Solutions,
    threads: usize,
    began: Instant,
    boxes: Mutex<Vec<Vec<Bound>>>,
    union: Mutex<Union>,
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
        Ok(Self { within, threads, began: Instant::now(), boxes: Mutex::new(lead.boxes.clone()), union })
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
    }

    pub fn box_count(&self) -> usize {
        lock(&self.boxes).len()
    }

    /// The boxes after the first `known`.
    pub fn since(&self, known: usize) -> Vec<Vec<Bound>> {
        lock(&self.boxes)[known..].to_vec()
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
        let (mut batch, space) = (self.since(union.boxes), self.within.space());
        if !batch.is_empty() {
            let count = batch.len();
            batch = without_subsumed(batch, space);
            // Boxes that begin alike have small unions.
            batch.sort_by_cached_key(|cube| {
                cube.iter().map(|&bound| (space.var(bound), bound.at_least)).sorted().collect_vec()
            });
            union.set = self.unite(&union.set, &batch, self.threads, budget)?;
            union.boxes += count;
        }
        union.due_after = union.due_after.max(self.age() * 4);
        Ok(())
    }

    fn unite(&self, earlier: &Solutions, boxes: &[Vec<Bound>], threads: usize, budget: &Budget) -> Result<Solutions> {
        if threads < 2 || boxes.len() < PARALLEL_BATCH {
            return self.within.in_boxes_or(boxes, earlier, budget);
        }
        let (first, second) = boxes.split_at(boxes.len() / 2);
        thread::scope(|scope| {
            let other = stack::spawn(scope, || self.unite(&self.within.emptied(), second, threads / 2, budget))?;
            let own = self.unite(earlier, first, threads / 2, budget);
            stack::join(other)?.or(&own?, budget)
        })
    }
}

/// A solver often finds a box before it finds a larger one around it.
fn without_subsumed(mut boxes: Vec<Vec<Bound>>, space: &Space) -> Vec<Vec<Bound>> {
    /// So many later boxes are tried against each.
    const TRIED: usize = 4000;
    let (model, widest) = (space.model(), Bounds::widest(space.model()));
    let mut kept: Vec<Vec<Bound>> = Vec::new();
    while let Some(cube) = boxes.pop() {
        let mut closed = widest.clone();
        cube.iter().for_each(|&bound| closed.narrow(bound));
        let mut tables = cube.iter().map(|&bound| space.owner(bound)).dedup().filter_map(|id| model.table(id));
        let inside = |closed: &Bounds, other: &Vec<Bound>| other.iter().all(|&bound| closed.implies(bound));
        if tables.all(|table| closed.close(table)) && !kept.iter().rev().take(TRIED).any(|other| inside(&closed, other))
        {
            kept.push(cube);
        }
    }
    kept
}
