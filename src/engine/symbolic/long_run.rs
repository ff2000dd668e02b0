//! Attractors and endless runs, over all candidates at once.

use super::coloured::{ColouredGraph, Set};
use crate::base::Result;
use crate::logic::Formula;
use crate::model::StateTest;

impl<P: ColouredGraph> LongRuns for P {}

pub(super) trait LongRuns: ColouredGraph {
    /// Gives `visit` the attractors that have a state in `open`, the steady states first. Each call has a state of
    /// `open` in one new attractor for each of some candidates, and those attractors. It returns the candidates that
    /// need no more.
    fn each_attractor(
        &self,
        mut open: Self::Set,
        visit: &mut impl FnMut(&Self::Set, &Self::Set) -> Result<Self::Set>,
    ) -> Result<()> {
        let mut steady = self.steady(&open)?;
        while !steady.is_false() {
            let found = self.one_each(&steady)?;
            let done = visit(&found, &found)?;
            steady = steady.minus(&found)?.minus(&done)?;
            open = open.minus(&done)?;
        }
        let left = self.all().and(&self.colours(&open)?)?;
        open = open.minus(&self.some_until(&left, self.steady(&left)?)?)?;
        // A state is in an attractor if all that it reaches can come back. Either way, no state that reaches it is in
        // another attractor. What cannot come back is nearer to one, and so is tried next.
        let mut nearer = self.none();
        while !open.is_false() {
            self.budget().report("seeking attractors".into());
            nearer = nearer.and(&open)?;
            let pivots = self.one_each(&nearer.or(&open.minus(&self.colours(&nearer)?)?)?)?;
            let ahead = self.ahead(&pivots)?;
            let behind = self.some_until(self.all(), pivots.clone())?;
            nearer = ahead.minus(&behind)?;
            let passing = self.colours(&nearer)?;
            let found = pivots.minus(&passing)?;
            open = open.minus(&behind)?;
            if !found.is_false() {
                open = open.minus(&visit(&found, &ahead.minus(&passing)?)?)?;
            }
        }
        Ok(())
    }

    /// `AG EF goal` in a `region` that no step leaves: the states all of whose attractors have a state of `goal`. There
    /// are some exactly if there is such an attractor.
    fn bound_for(&self, region: &Self::Set, goal: &Self::Set) -> Result<Self::Set> {
        let reaching = self.some_until(region, goal.clone())?;
        let region = region.and(&self.colours(goal)?)?;
        Ok(reaching.minus(&self.some_until(&region, region.minus(&reaching)?)?)?)
    }

    /// For each candidate that has any, one state of `among` that is in an attractor.
    fn in_attractor(&self, among: Self::Set) -> Result<Self::Set> {
        let mut states = self.none();
        self.each_attractor(among, &mut |found, _| {
            states = states.or(found)?;
            self.colours(found)
        })?;
        Ok(states)
    }

    /// The candidates that have from `min` to `max` attractors.
    fn with_attractors(&self, min: usize, max: Option<usize>) -> Result<Self::Set> {
        let enough = max.map_or(min, |max| max.saturating_add(1));
        let mut at_least = vec![self.colours(self.all())?];
        // Every network has an attractor.
        if enough <= 1 {
            return Ok(if max.is_none() { at_least.remove(0) } else { self.none() });
        }
        self.each_attractor(self.all().clone(), &mut |found, _| {
            let colours = self.colours(found)?;
            at_least.push(self.none());
            for count in (1..at_least.len()).rev() {
                at_least[count] = at_least[count].or(&at_least[count - 1].and(&colours)?)?;
            }
            Ok(at_least.get(enough).cloned().unwrap_or(self.none()))
        })?;
        let having = |count: usize| at_least.get(count).cloned().unwrap_or(self.none());
        Ok(having(min).minus(&max.map_or(self.none(), |_| having(enough)))?)
    }

    /// The coloured states with an endless run inside `set` that meets each of `waypoints` endlessly often (Emerson and
    /// Lei, 1986).
    fn cycling(&self, mut set: Self::Set, waypoints: &[Formula<StateTest>]) -> Result<Self::Set> {
        loop {
            let before = set.clone();
            for waypoint in waypoints {
                set = set.and(&self.some_next(&self.some_until(&set, self.having(&set, waypoint)?)?)?)?;
            }
            if set == before {
                return Ok(set);
            }
        }
    }

    /// Under one parametrisation, a state on the loop of such a run from `start`, which must have one.
    fn on_cycle(&self, start: &Self::Set, waypoints: &[Formula<StateTest>]) -> Result<Self::Set> {
        let mut pivot = self.one_each(start)?;
        loop {
            let ahead = self.ahead(&pivot)?;
            let behind = self.some_until(self.all(), pivot.clone())?;
            if pivot.is_false() || !self.cycling(ahead.and(&behind)?, waypoints)?.is_false() {
                return Ok(pivot);
            }
            pivot = self.one_each(&self.cycling(ahead.minus(&behind)?, waypoints)?)?;
        }
    }
}
