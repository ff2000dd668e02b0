//! Attractor pruning. Cheap evidence settles a query about attractors for most candidates: steady states, one run, and
//! trap spaces. A fixed point over all states is left with the rest.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::coloured::ColouredGraph;
use super::graph::{Direction, Flip};
use super::system::System;
use super::variables::PRESENT;
use crate::base::Result;
use crate::logic::{Bdd, Formula};
use crate::model::{Ctl, StateTest, Temporal};
use crate::question::{Property, Query, Scenario};

/// A run is given up once so many rounds over all components have settled no candidate.
const MOST_IDLE_ROUNDS: usize = 3;
/// It is also given up after so many steps of the diagrams, since the candidates' runs can part ways without end.
const MOST_WORK_OF_RUN: u64 = 3_000_000;
/// Up to so many states are each asked whether they are in an attractor.
pub(super) const MOST_TRIED_STATES: usize = 256;
/// A trial on a part of the network is made only if it stands for so many states.
const LEAST_STATES_PER_TRIAL: usize = 4;

/// The `goal` of a formula `EF goal`, if it has no temporal operator itself.
fn eventually(formula: &Ctl) -> Option<Formula<StateTest>> {
    if let Formula::Atom(Temporal::Finally { every: false, inner }) = formula { inner.of_one_state() } else { None }
}

impl System<'_> {
    /// The candidates that have the property of `query`, if it is of a kind that these shortcuts serve.
    pub fn colours_by_pruning(&self, query: &Query, start: &Bdd) -> Result<Option<Bdd>> {
        let Some(flips) = self.flips() else { return Ok(None) };
        let long_run = LongRun { system: self, flips, scenario: &query.scenario };
        let goal = match &query.property {
            Property::Attractor(formula) => return long_run.with_attractor(&self.having(start, formula)?),
            Property::Ctl(Formula::Not(formula)) => match &**formula {
                Formula::Atom(Temporal::Globally { every: true, inner }) => eventually(inner),
                other => eventually(other).filter(|_| *start == self.all),
            },
            Property::Ctl(_) | Property::Reach(_) | Property::Cycle(_) | Property::Attractors(..) => None,
            Property::Ending { .. } | Property::TrapSpace(_) | Property::Distinct(_) | Property::Parameters(_) => None,
        };
        goal.map(|goal| long_run.escaping(start, &self.having(&self.all, &goal)?)).transpose()
    }
}

struct LongRun<'a> {
    system: &'a System<'a>,
    flips: &'a [Flip],
    scenario: &'a Scenario,
}

impl LongRun<'_> {
    /// The candidates that have an attractor with a state of `among`, if those are few.
    fn with_attractor(&self, among: &Bdd) -> Result<Option<Bdd>> {
        let system = self.system;
        let variables = self.system.variables;
        let Some(states) = variables.each_state(among, MOST_TRIED_STATES)? else { return Ok(None) };
        // A set that no step leaves holds an attractor.
        let leaving = system.some_until(among, among.and(&self.leaving(among)?)?)?;
        let mut found = system.colours(&among.minus(&leaving)?)?;
        let mut open = self.without_passing_upstream(among.minus(&found)?, states.len())?;
        for state in states {
            let start = open.and(&state)?;
            found = found.or(&system.colours(&start)?.minus(&self.escaping(&start, &start)?)?)?;
            // What leads to this state is in its attractor, or in none.
            open = open.minus(&system.some_until(&open, start)?)?.minus(&found)?;
        }
        Ok(Some(found))
    }

    /// Drops coloured states from `open`, which has `count` states, whose levels on some part of the network are left
    /// for good. A part that nothing else regulates runs on its own, so one trial serves all states that agree on it.
    fn without_passing_upstream(&self, mut open: Bdd, count: usize) -> Result<Bdd> {
        let system = self.system;
        let variables = self.system.variables;
        let network = variables.network();
        let anything = variables.manager.constant(true);
        let parts = network
            .ids()
            .filter(|_| count >= LEAST_STATES_PER_TRIAL)
            .map(|id| self.scenario.upstream(network, vec![id]));
        // For each number of trials, the largest part that takes so many.
        let mut plans = BTreeMap::new();
        for part in parts.unique().sorted_by_key(Vec::len) {
            let rest =
                variables.manager.var_set(variables.vars(PRESENT, network.ids().filter(|id| !part.contains(id))));
            let mut left = open.clone();
            let mut trials = Vec::new();
            while trials.len() < count / LEAST_STATES_PER_TRIAL && !left.is_false() {
                let state = variables.lowest_state(&left)?;
                let agreeing = state.and_exists(&anything, &rest)?;
                left = left.minus(&agreeing)?;
                trials.push((state, agreeing));
            }
            if left.is_false() {
                plans.insert(trials.len(), trials);
            }
        }
        for (state, agreeing) in plans.into_values().flatten() {
            let start = self.sharing(&open, &agreeing)?.and(&state)?;
            open = open.minus(&self.escaping(&start, &agreeing.and(&system.all)?)?.and(&agreeing)?)?;
        }
        Ok(open)
    }

    /// Holds the coloured states of `set` that have a step out of it.
    fn leaving(&self, set: &Bdd) -> Result<Bdd> {
        self.flips.iter().try_fold(self.system.none(), |found, flip| {
            Ok(found.or(&flip.image(&flip.image(set, Direction::Forward)?.minus(set)?, Direction::Backward)?)?)
        })
    }

    /// The candidates that have a coloured state in both sets.
    fn sharing(&self, one: &Bdd, other: &Bdd) -> Result<Bdd> {
        Ok(one.and_exists(other, &self.system.variables.of_states)?)
    }

    /// The candidates under which `start` reaches an attractor that has no state of `goal`.
    fn escaping(&self, start: &Bdd, goal: &Bdd) -> Result<Bdd> {
        let system = self.system;
        let moving = start.minus(&system.steady(&start.and(goal)?)?)?;
        let asked = system.colours(&moving)?;
        let mut region = system.all.clone();
        region = self.percolated(region.and(&asked)?, goal)?;
        if *start == system.all {
            region = region.minus(&system.colours(&system.steady(&region)?.minus(goal)?)?)?;
        } else {
            let open = moving.and(&system.colours(&region)?)?;
            let doomed = self.doomed(&asked, goal)?;
            let open = open.minus(&self.lost_by_one_run(&open, goal, &doomed)?)?;
            region = self.ahead_unless(open, &doomed)?;
        }
        let stranded = system.colours(&region.minus(&system.some_until(&region, region.and(goal)?)?)?)?;
        Ok(asked.minus(&system.colours(&region)?)?.or(&stranded)?)
    }

    /// The sides of thresholds that no step leaves and that have no state of `goal`, for each of `candidates`.
    fn doomed(&self, candidates: &Bdd, goal: &Bdd) -> Result<Bdd> {
        let system = self.system;
        let mut doomed = self.system.none();
        for (flip, high) in self.flips.iter().cartesian_product([true, false]) {
            let side = system.variables.manager.literal(flip.var, high)?;
            let closed = candidates.minus(&self.sharing(&side, &flip.enabled)?)?;
            doomed = doomed.or(&closed.minus(&self.sharing(&side, goal)?)?.and(&side)?)?;
        }
        Ok(doomed)
    }

    /// Follows one run from `start` for each candidate, and gives those whose run can no longer reach `goal`.
    fn lost_by_one_run(&self, start: &Bdd, goal: &Bdd, doomed: &Bdd) -> Result<Bdd> {
        let system = self.system;
        let mut lost = self.system.none();
        let mut run = system.one_each(start)?;
        let mut idle_rounds = 0;
        let manager = &system.variables.manager;
        let began = manager.work();
        while !run.is_false() && idle_rounds < MOST_IDLE_ROUNDS {
            let before = lost.clone();
            for flip in self.flips.iter().rev() {
                run = run.minus(&flip.enabled)?.or(&flip.image(&run, Direction::Forward)?)?;
                lost = lost.or(&self.sharing(&run, doomed)?)?;
                run = run.minus(doomed)?;
                if manager.work() - began > MOST_WORK_OF_RUN {
                    return Ok(lost);
                }
            }
            let resting = system.steady(&run)?;
            lost = lost.or(&system.colours(&resting.minus(goal)?)?)?;
            run = run.minus(&resting)?;
            idle_rounds += usize::from(lost == before);
        }
        let near_end = self.percolated(self.trap_space_around(run.clone())?, goal)?;
        Ok(lost.or(&system.colours(&run)?.minus(&system.colours(&near_end)?)?)?)
    }

    /// What `set` reaches, without the candidates under which it reaches `doomed`.
    fn ahead_unless(&self, mut set: Bdd, doomed: &Bdd) -> Result<Bdd> {
        let mut next = 0;
        while let Some(flip) = self.flips.get(next) {
            let new = flip.image(&set, Direction::Forward)?.minus(&set)?;
            next = if new.is_false() { next + 1 } else { 0 };
            set = set.or(&new)?.minus(&self.sharing(&new, doomed)?)?;
        }
        Ok(set)
    }

    /// For each candidate, the least trap space around its one state in `set`.
    fn trap_space_around(&self, mut set: Bdd) -> Result<Bdd> {
        loop {
            let before = set.clone();
            for flip in self.flips.iter().rev() {
                let widening = self.system.colours(&flip.image(&set, Direction::Forward)?.minus(&set)?)?;
                set = set.or(&set.flip_and(flip.var, &widening)?.and(&self.system.all)?)?;
            }
            if set == before {
                return Ok(set);
            }
        }
    }

    /// Takes from `region`, which no step leaves, each side of a threshold that all its states leave and none enters.
    /// Every attractor stays, unless its candidate is left with no state of `goal` and is dropped whole.
    fn percolated(&self, mut region: Bdd, goal: &Bdd) -> Result<Bdd> {
        let system = self.system;
        let variables = self.system.variables;
        let reads =
            |flip: &Flip, id| variables.network().regulators(flip.component).chain([flip.component]).any(|it| it == id);
        let mut pending = BTreeSet::from_iter(0..self.flips.len());
        let mut colours = system.colours(&region)?;
        while let Some(flip) = pending.pop_last().map(|at| &self.flips[at]) {
            for high in [true, false] {
                let side = variables.manager.literal(flip.var, high)?;
                let staying = side.minus(&flip.enabled)?.or(&flip.enabled.minus(&side)?)?;
                let passing = region.and(&colours.minus(&self.sharing(&region, &staying)?)?.and(&side)?)?;
                if !passing.is_false() {
                    region = region.minus(&passing)?;
                    pending.extend(self.flips.iter().positions(|other| reads(other, flip.component)));
                    colours = self.sharing(&region, goal)?;
                    region = region.and(&colours)?;
                }
            }
        }
        Ok(region.and(&self.sharing(&region, goal)?)?)
    }
}
