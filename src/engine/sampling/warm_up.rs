//! Finds plausible rules for the witnesses of a solution, by simulated annealing.
//!
//! The witnesses *read* each rule in a few states. A recipe is sought that gets few of those readings wrong, and each
//! that it does get wrong becomes an exception. The unmeasured levels of steady states may follow the rules, as long as
//! no two readings of one rule come to contradict each other. So the result always has the same witnesses, or near ones.

use std::cmp::Ordering;
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::gates::{Exception, Gates};
use super::judge::Draw;
use super::plausible::Recipe;
use super::prior::{Change, unknown_of};
use super::rule::{Drawn, DrawnRule};
use super::trial::Trial;
use crate::base::{Budget, Result};
use crate::model::{Behaviour, ComponentId, Level, Network, Regulator, Sign};
use crate::semantics::{State, Targets, point};

/// In nanoseconds on a metered clock, for one reading and for one new recipe.
const READING_COST: usize = 10;
const RECIPE_COST: usize = 300;
/// A change of one level is followed through at most so many rules.
const MOST_FOLLOWED: usize = 40;

/// A sweep has one move for each influence and each rule. More of them predicted no better.
const SWEEPS: usize = 30;
/// What a wrong reading costs at the start and at the end, as the logarithm of a chance.
const PRICES: (f64, f64) = (0.3, 5.0);
/// The part of the moves that change one unmeasured level, and that of the others that draw a whole recipe.
const LEVEL_MOVES: f64 = 0.3;
const WHOLE_RECIPES: f64 = 0.1;

/// In the state at this position, the target is below, at or above the component's level.
#[derive(Clone, Copy)]
struct Reading {
    state: usize,
    wanted: Ordering,
    is_wrong: bool,
}

/// A steady state, some of whose levels may change. It has the same position among the states.
struct Row<'a> {
    trial: usize,
    is_free: Vec<bool>,
    readers: &'a [Vec<ComponentId>],
    /// For each component that must rest, the position of this row among its readings.
    reading: Vec<Option<usize>>,
}

enum Undo {
    Level(usize, ComponentId, Level),
    Reading(ComponentId, usize),
}

pub(super) struct WarmUp<'a> {
    /// The rules that have no recipe here stay as they are in this.
    old: Drawn<'a>,
    states: Vec<State>,
    rows: Vec<Row<'a>>,
    readings: Vec<Vec<Reading>>,
    recipes: Vec<Option<(Recipe, Gates)>>,
    /// For each component, how many of its readings are wrong.
    faults: Vec<usize>,
    undo: Vec<Undo>,
    /// The readings whose context or outcome the present move has changed.
    touched: Vec<(ComponentId, usize)>,
    pending: Vec<ComponentId>,
    looks: usize,
}

impl<'a> WarmUp<'a> {
    /// Unless `frees_levels`, the witnesses stay as they are.
    pub fn new(
        network: &'a Network,
        trials: &'a [Arc<Trial>],
        draw: &'a Draw,
        frees_levels: bool,
        rng: &mut ChaCha8Rng,
    ) -> Self {
        let recipe = |id: ComponentId| {
            let unknown = network.unknown(id).filter(|_| network[id].sketch.is_none())?;
            let mut recipe = Recipe::draw(unknown, rng);
            recipe.exceptions.clear();
            let gates = recipe.gates(unknown);
            Some((recipe, gates))
        };
        let size = network.components.len();
        let mut this = Self {
            old: draw.under(network),
            states: Vec::new(),
            rows: Vec::new(),
            readings: vec![Vec::new(); size],
            recipes: network.ids().map(recipe).collect(),
            faults: vec![0; size],
            undo: Vec::new(),
            touched: Vec::new(),
            pending: Vec::new(),
            looks: 0,
        };
        let runs = trials
            .iter()
            .zip(&draw.evidence)
            .enumerate()
            .filter_map(|(at, (trial, evidence))| Some((at, trial, evidence.as_ref()?.run.as_ref()?)));
        let is_row = |trial: &Trial| frees_levels && trial.state_search().is_some_and(|search| search.is_plain());
        for (at, trial, run) in runs.clone().filter(|(_, trial, _)| is_row(trial)) {
            this.add_row(at, trial, &run.start);
        }
        for (_, trial, run) in runs.filter(|(_, trial, _)| !is_row(trial)) {
            let dynamics = this.old.dynamics(&trial.query.scenario);
            let mut readings = Vec::new();
            let mut states = run.states();
            let has_single_steps = trial.query.scenario.update.has_single_steps();
            for (time, state) in states.iter().enumerate() {
                let moves = |id| {
                    has_single_steps
                        && run.steps.get(time).is_some_and(|steps| steps.iter().any(|step| step.component == id))
                };
                for id in network
                    .unknowns()
                    .map(|it| it.component)
                    .filter(|&id| trial.cone[id] && (!trial.needs_only_its_steps || moves(id)))
                {
                    readings.push((id, this.states.len() + time, dynamics.target(id, state).cmp(&state[id])));
                }
            }
            let leaps = states
                .iter()
                .tuple_windows()
                .filter(|_| !has_single_steps)
                .filter_map(|(from, to)| dynamics.leap(from, &point(to)));
            for (id, state) in
                leaps.flat_map(|leap| leap.readings).filter(|(id, _)| network.unknown(*id).is_some()).collect_vec()
            {
                readings.push((id, this.states.len() + states.len(), dynamics.target(id, &state).cmp(&state[id])));
                states.push(state);
            }
            this.states.extend(states);
            for (id, state, wanted) in readings {
                this.add_reading(id, state, wanted);
            }
        }
        this
    }

    fn add_row(&mut self, at: usize, trial: &'a Trial, state: &State) {
        let network = self.old.network;
        let Some((search, ranges)) = trial.state_search().and_then(|search| Some((search, search.ranges.as_ref()?)))
        else {
            return;
        };
        let mut is_free = network.ids().map(|id| ranges[id] == (0, network[id].max)).collect_vec();
        for id in trial.query.soft().iter().flat_map(|soft| soft.formula.reads(network)) {
            is_free[id] = false;
        }
        self.states.push(state.clone());
        let row = self.rows.len();
        let reading =
            network.ids().map(|id| search.rests[id].then(|| self.add_reading(id, row, Ordering::Equal))).collect();
        self.rows.push(Row { trial: at, is_free, readers: &search.readers, reading });
    }

    fn add_reading(&mut self, id: ComponentId, state: usize, wanted: Ordering) -> usize {
        let is_wrong = self.target(id, state).cmp(&self.states[state][id]) != wanted;
        self.faults[id] += usize::from(is_wrong);
        self.readings[id].push(Reading { state, wanted, is_wrong });
        self.readings[id].len() - 1
    }

    fn target(&self, id: ComponentId, state: usize) -> Level {
        let state = &self.states[state];
        let component = &self.old.network[id];
        match (&self.recipes[id], &component.behaviour) {
            (Some((_, gates)), _) => gates.extreme(component.max, |id| (state[id], state[id]), true),
            (None, Behaviour::Known(rule)) => rule.target(state),
            (None, _) => self.old.target(id, state),
        }
    }

    /// Anneals for `time` on a metered clock. Gives the new rules, and the new state of each row's trial.
    pub fn run(
        mut self,
        time: Duration,
        rng: &mut ChaCha8Rng,
        budget: &Budget,
    ) -> Result<(Change, Vec<(usize, State)>)> {
        let network = self.old.network;
        let annealed = network.ids().filter(|&id| self.recipes[id].is_some() && !self.readings[id].is_empty());
        let schedule =
            annealed.flat_map(|id| std::iter::repeat_n(id, network.regulators(id).count() + 1)).collect_vec();
        let cells = self
            .rows
            .iter()
            .enumerate()
            .flat_map(|(at, row)| network.ids().filter(|&id| row.is_free[id]).map(move |id| (at, id)))
            .collect_vec();
        let budget = &budget.metered();
        let began = budget.now();

        for step in 0.. {
            let by_time = (budget.now() - began).as_secs_f64() / time.as_secs_f64();
            let progress = by_time.max(f64::from(step) / (SWEEPS * schedule.len()) as f64);
            let Some(&id) = schedule.choose(rng).filter(|_| progress < 1.0) else { break };
            let price = PRICES.0 + (PRICES.1 - PRICES.0) * progress;
            let affordable = (-rng.random::<f64>().ln() / price) as isize;
            match cells.choose(rng) {
                Some(&(row, id)) if rng.random_bool(LEVEL_MOVES) => {
                    let level = (self.states[row][id] + rng.random_range(1..=network[id].max)) % (network[id].max + 1);
                    let added = self.set_and_follow(row, id, level);
                    self.settle(added <= affordable);
                }
                _ => self.try_recipe(id, affordable, rng),
            }
            budget.spend(std::mem::take(&mut self.looks) * READING_COST + RECIPE_COST)?;
        }
        let change = network.ids().filter_map(|id| Some((id, self.rule_with_exceptions(id)?))).collect();
        Ok((change, self.rows.iter().map(|row| row.trial).zip(self.states).collect()))
    }

    fn try_recipe(&mut self, id: ComponentId, affordable: isize, rng: &mut ChaCha8Rng) {
        let unknown = unknown_of(self.old.network, id);
        let Some((old, _)) = &self.recipes[id] else { return };
        let mut recipe =
            if rng.random_bool(WHOLE_RECIPES) { Recipe::draw(unknown, rng) } else { old.varied(unknown, rng) };
        recipe.exceptions.clear();
        let gates = recipe.gates(unknown);
        let old = self.recipes[id].replace((recipe, gates));
        let mut added = 0;
        let mut followed = Vec::new();
        for at in 0..self.readings[id].len() {
            let state = self.readings[id][at].state;
            added += self.reread(id, at);
            if self.readings[id][at].is_wrong && self.rows.get(state).is_some_and(|row| row.is_free[id]) {
                followed.push(state);
            }
        }
        // Following cannot mend more than is wrong, and seldom mends much.
        if added - followed.len() as isize <= affordable + 2 {
            for row in followed {
                added += self.set_and_follow(row, id, self.target(id, row));
            }
        }
        if !self.settle(added <= affordable) {
            self.recipes[id] = old;
        }
    }

    /// Looks at one reading again. Gives by how many the wrong ones have grown.
    fn reread(&mut self, id: ComponentId, at: usize) -> isize {
        self.looks += 1;
        let Reading { state, wanted, is_wrong } = self.readings[id][at];
        if is_wrong == (self.target(id, state).cmp(&self.states[state][id]) != wanted) {
            return 0;
        }
        self.undo.push(Undo::Reading(id, at));
        self.toggle(id, at)
    }

    fn toggle(&mut self, id: ComponentId, at: usize) -> isize {
        let reading = &mut self.readings[id][at];
        reading.is_wrong = !reading.is_wrong;
        let added = if reading.is_wrong { 1 } else { -1 };
        self.faults[id] = self.faults[id].saturating_add_signed(added);
        added
    }

    /// Sets a level of a row, and has the free levels downstream follow. Gives by how many the wrong readings have grown.
    fn set_and_follow(&mut self, row: usize, first: ComponentId, level: Level) -> isize {
        self.pending.clear();
        self.set(row, first, level);
        let mut added = 0;
        let mut visits = 0;
        while let Some(&id) = self.pending.get(visits) {
            visits += 1;
            let Some(at) = self.rows[row].reading[id] else { continue };
            added += self.reread(id, at);
            self.touched.push((id, at));
            if self.readings[id][at].is_wrong && self.rows[row].is_free[id] && id != first && visits < MOST_FOLLOWED {
                self.set(row, id, self.target(id, row));
            }
        }
        self.looks += 2 * visits;
        added
    }

    fn set(&mut self, row: usize, id: ComponentId, level: Level) {
        self.undo.push(Undo::Level(row, id, std::mem::replace(&mut self.states[row][id], level)));
        self.pending.push(id);
        self.pending.extend(&self.rows[row].readers[id]);
    }

    /// Keeps the present move if it `is_wanted` and exceptions can still mend every rule, and otherwise takes it back.
    fn settle(&mut self, is_wanted: bool) -> bool {
        let mut touched = std::mem::take(&mut self.touched);
        let is_kept = is_wanted && touched.iter().all(|&(id, at)| self.can_be_mended(id, at));
        touched.clear();
        self.touched = touched;
        while let Some(undo) = self.undo.pop() {
            match undo {
                _ if is_kept => {}
                Undo::Level(row, id, level) => self.states[row][id] = level,
                Undo::Reading(id, at) => drop(self.toggle(id, at)),
            }
        }
        is_kept
    }

    /// The lowest and the highest target that a reading allows.
    fn allowed(&self, id: ComponentId, reading: Reading) -> (Level, Level) {
        let level = self.states[reading.state][id];
        match reading.wanted {
            Ordering::Less => (0, level - 1),
            Ordering::Equal => (level, level),
            Ordering::Greater => (level + 1, self.old.network[id].max),
        }
    }

    /// Whether the reading at position `at` contradicts no other of the same rule.
    fn can_be_mended(&mut self, id: ComponentId, at: usize) -> bool {
        let own = self.readings[id][at];
        if self.faults[id] == 0 || self.recipes[id].is_none() {
            return !own.is_wrong;
        }
        self.looks += self.readings[id].len() / 2;
        let regulators = &unknown_of(self.old.network, id).regulators;
        let contradict = |high: Reading, low: Reading| {
            self.allowed(id, high).0 > self.allowed(id, low).1
                && favours(regulators, &self.states[low.state], &self.states[high.state])
        };
        self.readings[id]
            .iter()
            .filter(|other| own.is_wrong || other.is_wrong)
            .all(|&other| !contradict(own, other) && !contradict(other, own))
    }

    fn rule_with_exceptions(&self, id: ComponentId) -> Option<Arc<DrawnRule>> {
        let unknown = self.old.network.unknown(id)?;
        let (mut recipe, mut gates) = self.recipes[id].clone()?;
        for &reading in self.readings[id].iter().filter(|reading| reading.is_wrong) {
            let state = &self.states[reading.state];
            let target = gates.extreme(unknown.max, |id| (state[id], state[id]), true);
            let (lowest, highest) = self.allowed(id, reading);
            if !(lowest..=highest).contains(&target) {
                let level = if target < lowest { lowest } else { highest + 1 };
                gates.exceptions.push(Exception::at(&unknown.regulators, |id| state[id], target < lowest, level));
            }
        }
        recipe.exceptions = gates.exceptions;
        Some(DrawnRule::of_recipe(unknown, recipe))
    }
}

/// Whether the signs make the target in `state` at least that in `other`.
fn favours(regulators: &[Regulator], state: &[Level], other: &[Level]) -> bool {
    regulators.iter().all(|regulator| {
        let order = regulator.value_of(state[regulator.component]).cmp(&regulator.value_of(other[regulator.component]));
        order.is_eq() || regulator.sign == Some(Sign::of(order.is_gt()))
    })
}
