//! The intersection of a diagram with the union of many cubes. A cube is a conjunction of literals.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread;

use itertools::Itertools;

use super::{Diagram, Manager, Var};
use crate::base::{Budget, Result, stack};

/// Up to this many cubes are united on their own, and then intersected with the diagram. A union of more stays far
/// smaller if its halves are intersected with the diagram first.
const MOST_UNITED_DIRECTLY: usize = 12;
/// Fewer cubes than this are not worth a second thread.
const WORTH_A_THREAD: usize = 40;

type Cube = Vec<(Var, bool)>;

impl Diagram {
    /// The part of this diagram that is in one of `cubes`.
    pub fn in_any(&self, mut cubes: Vec<Cube>, threads: usize, budget: &Budget) -> Result<Self> {
        // Sorting brings together the cubes that begin alike, whose unions are small.
        for cube in &mut cubes {
            cube.sort_unstable();
        }
        cubes.sort_unstable();
        Union { inside: self, idle_threads: (threads - 1).into(), budget }.of(&cubes)
    }
}

struct Union<'a> {
    inside: &'a Diagram,
    idle_threads: AtomicUsize,
    budget: &'a Budget,
}

impl Union<'_> {
    fn of(&self, cubes: &[Cube]) -> Result<Diagram> {
        if cubes.len() <= MOST_UNITED_DIRECTLY {
            let manager = Manager::new(self.budget);
            let any = manager.any(cubes.iter().map(|cube| manager.cube(cube.clone())).try_collect()?)?;
            return Ok(self.inside.and(&any.freeze(), self.budget)?);
        }
        let (first, second) = cubes.split_at(cubes.len() / 2);
        let take_thread = || self.idle_threads.try_update(Relaxed, Relaxed, |idle| idle.checked_sub(1)).is_ok();
        let (first, second) = if cubes.len() >= WORTH_A_THREAD && take_thread() {
            self.of_both_at_once(first, second)?
        } else {
            (self.of(first)?, self.of(second)?)
        };
        Ok(first.or(&second, self.budget)?)
    }

    /// Unites the two halves on two threads. Their work can differ widely, so the half that ends first frees a thread
    /// for the other to use.
    fn of_both_at_once(&self, first: &[Cube], second: &[Cube]) -> Result<(Diagram, Diagram)> {
        let one_has_ended = AtomicBool::new(false);
        let half = |cubes| {
            let union = self.of(cubes);
            self.idle_threads.fetch_add(usize::from(!one_has_ended.swap(true, Relaxed)), Relaxed);
            union
        };
        thread::scope(|scope| {
            let other = stack::spawn(scope, || half(second))?;
            Ok((half(first)?, stack::join(other)?))
        })
    }
}
