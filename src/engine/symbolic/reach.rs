//! Reachability from both ends at once: forwards from the start, and backwards from the last waypoint.
//!
//! Whichever end has cost less so far grows next. Once the two ends overlap under a parametrisation, it has a trace and
//! leaves the search. The search is over when either end stops growing.

use super::graph::{Direction, Flip, Task, meeting};
use super::variables::Variables;
use crate::base::Result;
use crate::logic::Bdd;

/// One end of the search.
struct Side {
    direction: Direction,
    /// For each number of waypoints already met, the coloured states that this end has reached.
    sets: Vec<Bdd>,
    /// What this end has cost so far, in the steps that the manager counts.
    work: u64,
}

/// Adds to `arrived` the candidates that have a trace, as they are found.
pub(super) fn find_arrivals(variables: &Variables, task: &Task, arrived: &mut Bdd) -> Result<()> {
    let Variables { manager, candidates, .. } = variables;
    let side = |direction, position: usize, seed: Bdd| -> Result<Side> {
        let mut sets = vec![manager.constant(false); task.waypoints.len()];
        sets[position] = seed;
        let mut side = Side { direction, sets, work: 0 };
        side.pass_waypoints(task).map(|()| side)
    };
    let last = task.waypoints.len() - 1;
    let mut sides = [
        side(Direction::Forward, 0, task.start.and(candidates)?)?,
        side(Direction::Backward, last, meeting(&task.states, &task.waypoints[last])?.and(candidates)?)?,
    ];
    for steps in 0.. {
        for (forward, backward) in (0..=last).map(|at| (&sides[0].sets[at], &sides[1].sets[at])) {
            *arrived = arrived.or(&forward.and_exists(backward, &variables.of_states)?)?;
        }
        if task.bound == Some(steps) || arrived == candidates {
            break;
        }
        variables.budget.report(format!("exact search, round {steps}"));
        let side = &mut sides[usize::from(sides[1].work < sides[0].work)];
        let began = manager.work();
        side.sets = side.sets.iter().map(|set| set.minus(arrived)).collect::<Result<_, _>>()?;
        let before = side.sets.clone();
        for set in &mut side.sets {
            *set = match task.bound {
                Some(_) => one_step_further(set, &task.flips, side.direction)?,
                None => saturate(set, &task.flips, side.direction, || manager.work() - began > side.work / 2)?,
            };
        }
        side.pass_waypoints(task)?;
        side.work += manager.work() - began + 1;
        if side.sets == before {
            break;
        }
    }
    Ok(())
}

impl Side {
    /// Copies the coloured states that meet a waypoint into the set on the other side of that waypoint, which takes no
    /// step.
    fn pass_waypoints(&mut self, task: &Task) -> Result<()> {
        let last = self.sets.len() - 1;
        for position in 0..last {
            let (from, to, waypoint) = match self.direction {
                Direction::Forward => (position, position + 1, position),
                Direction::Backward => (last - position, last - position - 1, last - position - 1),
            };
            self.sets[to] = self.sets[to].or(&meeting(&self.sets[from], &task.waypoints[waypoint])?)?;
        }
        Ok(())
    }
}

fn one_step_further(set: &Bdd, flips: &[Flip], direction: Direction) -> Result<Bdd> {
    flips.iter().try_fold(set.clone(), |grown, flip| Ok(grown.or(&flip.image(set, direction)?)?))
}

/// Grows `set` by the first flip that adds to it, again and again. That keeps its diagram far smaller than a
/// breadth-first search would. If `pause` says so it returns early, but never before the set has grown, so an unchanged
/// set is a fixed point.
pub(super) fn saturate(set: &Bdd, flips: &[Flip], direction: Direction, pause: impl Fn() -> bool) -> Result<Bdd> {
    let mut set = set.clone();
    let mut next = 0;
    while let Some(flip) = flips.get(next) {
        let grown = set.or(&flip.image(&set, direction)?)?;
        if grown == set {
            next += 1;
        } else if pause() {
            return Ok(grown);
        } else {
            set = grown;
            next = 0;
        }
    }
    Ok(set)
}
