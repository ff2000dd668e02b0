//! Reachability under the most permissive update, which takes polynomial time (Paulevé and others, 2020).
//!
//! One component after another *opens*: it starts to move, and from then on may be read at either level. Opening more
//! never hinders another. But one that must end where it began also needs a reading that brings it back. If it has none
//! even when all else is open, it is *locked*, and the opening begins afresh.

use rustc_hash::FxHashSet;

use super::{Dynamics, Explored, Path, State, point, start_states, states_within};
use crate::logic::Formula;
use crate::model::{ComponentId, Level, LevelRange, Levels, StateTest};
use crate::question::Series;

/// How one state reaches another.
pub(crate) struct Leap {
    pub end: State,
    /// All that it needs of the rules: each of these components has the target that it has in this state.
    pub readings: Vec<(ComponentId, State)>,
}

impl Dynamics<'_> {
    /// A leap from `start` into the subspace `goal`, in which no component moves without need.
    pub fn leap(&self, start: &[Level], goal: &[LevelRange]) -> Option<Leap> {
        let may_end_at = |id: ComponentId, level| (goal[id].0..=goal[id].1).contains(&level);
        let must_move = |id: &ComponentId| !may_end_at(*id, start[*id]);
        let mut is_locked = vec![false; start.len()];
        loop {
            let mut ranges = point(start);
            let mut readings = vec![Vec::<Levels>::new(); start.len()];
            self.until_settled(|id| {
                let is_closed = readings[id].is_empty() && !is_locked[id];
                let Some(opening) = is_closed.then(|| self.way_out(id, start[id] == 0, &mut ranges, start)).flatten()
                else {
                    return false;
                };
                readings[id].push(opening);
                ranges[id] = (0, 1);
                true
            });
            if self.network.ids().filter(must_move).any(|id| readings[id].is_empty()) {
                return None;
            }
            let mut is_done = true;
            for id in self.network.ids().filter(|&id| !may_end_at(id, 1 - start[id])) {
                if !readings[id].is_empty() {
                    let way_back = self.reading(id, (1, start[id] == 1), &mut ranges, start);
                    is_locked[id] = way_back.is_none();
                    is_done &= way_back.is_some();
                    readings[id].extend(way_back);
                }
            }
            if is_done {
                return Some(needed(start, readings, self.network.ids().filter(must_move).collect()));
            }
        }
    }

    /// A leap to each waypoint of `series` in turn, by depth-first search among at most `limit` states.
    pub(super) fn leaps_through(&self, series: &Series, limit: usize) -> Explored<Option<Path>> {
        let Some(starts) = start_states(self.network, self.scenario, limit) else { return Explored::TooManyStates };
        let mut search = LeapSearch { dynamics: *self, series, seen: FxHashSet::default(), left: limit };
        for start in starts {
            let mut states = vec![start];
            match search.go_on(&mut states) {
                Some(true) => {
                    states.dedup();
                    return Explored::Done(Some(Path::through(&states)));
                }
                Some(false) => {}
                None => return Explored::TooManyStates,
            }
        }
        Explored::Done(None)
    }
}

/// The leap in which just the `pending` components open, and those that their `readings` need to be open. One that has
/// a second reading comes back.
fn needed(start: &[Level], mut readings: Vec<Vec<Levels>>, mut pending: Vec<ComponentId>) -> Leap {
    let mut leap = Leap { end: start.to_vec(), readings: Vec::new() };
    while let Some(id) = pending.pop() {
        for levels in std::mem::take(&mut readings[id]) {
            let mut state = start.to_vec();
            for (regulator, level) in levels.into_iter().filter(|&(regulator, level)| level != start[regulator]) {
                state[regulator] = level;
                pending.push(regulator);
            }
            leap.readings.push((id, state));
            leap.end[id] = 1 - leap.end[id];
        }
    }
    leap
}

struct LeapSearch<'a> {
    dynamics: Dynamics<'a>,
    series: &'a Series,
    /// The states that have been tried, each with the number of waypoints that it had met.
    seen: FxHashSet<(State, usize)>,
    left: usize,
}

impl LeapSearch<'_> {
    /// Adds a state for each waypoint that `states` has yet to meet, if that can be done. There is `None` once too many
    /// have been tried.
    fn go_on(&mut self, states: &mut Vec<State>) -> Option<bool> {
        let Self { dynamics, series, .. } = *self;
        let met = states.len() - 1;
        let from = states[met].clone();
        if dynamics.holds(&series.avoid, &from) || !self.seen.insert((from.clone(), met)) {
            return Some(false);
        }
        let Some(waypoint) = series.waypoints.get(met) else { return Some(true) };
        let mut ranges = dynamics.trap_space_around(point(&from));
        let Some(nearest) = waypoint.narrow(&mut ranges).then(|| dynamics.leap(&from, &ranges)).flatten() else {
            return Some(false);
        };
        if self.arrives(waypoint, nearest.end, states)? {
            return Some(true);
        }
        for state in states_within(&ranges, self.left)? {
            self.left = self.left.checked_sub(1)?;
            let is_new = !self.seen.contains(&(state.clone(), met + 1));
            if is_new
                && dynamics.holds(waypoint, &state)
                && dynamics.leap(&from, &point(&state)).is_some()
                && self.arrives(waypoint, state, states)?
            {
                return Some(true);
            }
        }
        Some(false)
    }

    fn arrives(&mut self, waypoint: &Formula<StateTest>, state: State, states: &mut Vec<State>) -> Option<bool> {
        if !self.dynamics.holds(waypoint, &state) {
            return Some(false);
        }
        states.push(state);
        if self.go_on(states)? {
            return Some(true);
        }
        states.pop();
        Some(false)
    }
}
