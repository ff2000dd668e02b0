//! The union of the boxes so far. They go into the diagram in batches, often enough that a run that
//! is stopped has most of them.

use std::time::{Duration, Instant};

use crate::bdd::Bdd;
use crate::budget::Budget;
use crate::error::Result;
use crate::semantics::Bound;
use crate::solutions::{Solutions, Workbench};

const FIRST_BATCH: Duration = Duration::from_millis(50);

pub(super) struct Covered {
    workbench: Workbench,
    set: Bdd,
    batch: Vec<Vec<Bound>>,
    began: Instant,
    flush_after: Duration,
}

impl Covered {
    pub fn new(within: &Solutions, budget: &Budget) -> Result<Self> {
        let workbench = Workbench::new(within, budget)?;
        let set = workbench.manager.constant(false);
        Ok(Self { workbench, set, batch: Vec::new(), began: Instant::now(), flush_after: FIRST_BATCH })
    }

    pub fn add(&mut self, cube: Vec<Bound>) {
        self.batch.push(cube);
    }

    /// Flushes each time the run has become four times as old, which costs a fraction of the last flush.
    pub fn flush_if_due(&mut self) -> Result<()> {
        if self.began.elapsed() >= self.flush_after {
            self.flush()?;
            self.flush_after = self.began.elapsed() * 4;
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        if !self.batch.is_empty() {
            let added = self.workbench.in_boxes(&self.batch, &mut self.set)?;
            self.set = self.set.or(&added)?;
            self.batch.clear();
        }
        Ok(())
    }

    /// The candidates in the boxes that have been flushed.
    pub fn found(&self) -> Solutions {
        self.workbench.finish(&self.set)
    }

    /// The candidates in no box.
    pub fn left(&mut self) -> Result<Solutions> {
        self.flush()?;
        Ok(self.workbench.finish(&self.workbench.set.minus(&self.set)?))
    }
}
