//! The clauses by which a solver shows a property, or that it is not there, over whole states and with no reduction.

mod leaps;
mod subspaces;

use itertools::Itertools;

use super::causes::{Causes, Threshold};
use super::unroll::{Layer, Route, StateFormula, StateLiterals, Steps, Subspace, Test, Unroller};
use crate::base::Result;
use crate::engine::Setting;
use crate::logic::{Formula, Lit};
use crate::model::{Behaviour, ComponentId, Level, LevelRange, Levels, Network, StateTest, Update};
use crate::question::{Property, Scenario, Search, Series};
use crate::reduction::{Stages, Subject};
use crate::rules::{Condition, OpenRules, Reading};
use crate::semantics::{Path, Witness};

/// So many steady states at most are spelled out to show a number of attractors.
const MOST_STEADY_STATES: usize = 32;

/// The variables from which a witness is read.
pub(crate) enum WitnessLiterals {
    State(StateLiterals),
    /// The layers, and for each whether all waypoints are met by then.
    Path(Vec<Layer>, Vec<Lit>),
    /// The layers, and for each whether it is on the loop.
    Lasso(Vec<Layer>, Vec<Lit>),
    Subspace(Subspace),
    Bare,
}

impl WitnessLiterals {
    pub fn read(&self, update: Update, holds: &mut impl FnMut(Lit) -> bool) -> Witness {
        let first_marked = match self {
            Self::Path(_, marks) | Self::Lasso(_, marks) => marks.iter().position(|&mark| holds(mark)).unwrap_or(0),
            Self::State(_) | Self::Subspace(..) | Self::Bare => 0,
        };
        let mut states = |layers: &[Layer]| {
            let mut states = layers.iter().map(|layer| layer.state.value(holds)).collect_vec();
            // Where steps have no fixed moments, a run may stand still so as to be shorter than its layers.
            if !update.is_deterministic() {
                states.dedup();
            }
            states
        };
        match self {
            Self::Path(layers, _) => Witness::Path(Path::through(&states(&layers[..=first_marked]))),
            Self::Lasso(layers, _) => {
                let stem = states(&layers[..=first_marked]);
                let around = states(&layers[first_marked..]);
                let back_to = stem.len() - 1;
                Witness::Lasso([&stem[..back_to], &around[..(around.len() - 1).max(1)]].concat(), back_to)
            }
            Self::State(state) => Witness::State(state.value(holds)),
            Self::Subspace(space) => Witness::Subspace(space.value(holds)),
            Self::Bare => Witness::Bare,
        }
    }
}

/// Adds the clauses of one query.
pub(crate) struct Encoder<'a> {
    setting: Setting<'a>,
    open: &'a OpenRules<'a>,
    /// A search in the scenario at hand that asks for nothing, and so keeps every step.
    anywhere: Search,
    unroller: Unroller<'a, Reading>,
    /// The clauses say what they are meant to only in a model in which each of these has an order.
    pub causes: Vec<Causes>,
}

/// Whether [`Encoder::encode`] has clauses for `property`.
pub(crate) fn can_show(property: &Property) -> bool {
    match property {
        Property::Attractors(min, _) => *min <= MOST_STEADY_STATES,
        Property::Ctl(_) | Property::Parameters(_) => false,
        Property::Reach(_) | Property::Cycle(_) | Property::Attractor(_) | Property::Ending { .. } => true,
        Property::TrapSpace(_) | Property::Distinct(_) => true,
    }
}

impl<'a> Encoder<'a> {
    pub fn new(
        setting: Setting<'a>,
        open: &'a OpenRules<'a>,
        scenario: &Scenario,
        unroller: Unroller<'a, Reading>,
    ) -> Self {
        let anywhere = Search { scenario: scenario.clone(), series: Series::through(Vec::new()) };
        Self { setting, open, anywhere, unroller, causes: Vec::new() }
    }

    fn network(&self) -> &'a Network {
        self.setting.network
    }

    fn scenario(&self) -> &Scenario {
        &self.anywhere.scenario
    }

    fn subject(&self) -> Subject<'_, OpenRules<'a>> {
        Subject { network: self.network(), search: &self.anywhere, rules: self.open }
    }

    /// Says that `property` is there, with runs of at most `depth` steps. Of attractors, only steady states are sought,
    /// and of their number only that there are enough. Each literal of `soft` says that the run meets one soft formula.
    pub fn encode(&mut self, property: &Property, depth: usize, soft: &[Lit]) -> Result<WitnessLiterals> {
        let steady = Formula::Atom(StateTest::Steady);
        Ok(match property {
            Property::Reach(series) => self.run(series, depth, soft)?,
            Property::Cycle(formulas) => {
                let start = self.start();
                let layers = self.layers(start, depth)?;
                let formulas = formulas.iter().map(|formula| self.compiled(formula, true)).collect_vec();
                let on_loop = self.unroller.close_loop(&layers, &formulas, &self.compiled(&steady, true));
                WitnessLiterals::Lasso(layers, on_loop)
            }
            Property::TrapSpace(levels) => WitnessLiterals::Subspace(self.trap_space(levels)?),
            Property::Attractor(formula) => {
                let state = self.start_with(formula);
                self.require_in(&state, &Formula::all([formula.clone(), steady]));
                WitnessLiterals::State(state)
            }
            Property::Ending { formula, pulse } => {
                self.run_to_steady_state(formula, pulse, depth)?;
                WitnessLiterals::Bare
            }
            Property::Attractors(min, _) => {
                // Every network has one attractor.
                let states = (0..*min).filter(|_| *min > 1).map(|_| self.start()).collect_vec();
                for state in &states {
                    self.require_in(state, &steady);
                }
                self.require_distinct(&states.iter().collect_vec());
                WitnessLiterals::Bare
            }
            Property::Distinct(states) => {
                let named = self.unroller.named;
                self.require_distinct(&states.iter().map(|&at| &named[at]).collect_vec());
                WitnessLiterals::Bare
            }
            Property::Ctl(_) | Property::Parameters(_) => unreachable!("no clauses over states show these"),
        })
    }

    fn run(&mut self, series: &Series, depth: usize, soft: &[Lit]) -> Result<WitnessLiterals> {
        let has_leaps = !self.scenario().update.has_single_steps() && series.bound != Some(0);
        let start = if series.bound == Some(0) { self.start_with(&series.waypoints[0]) } else { self.start() };
        let layers = if has_leaps { self.leaps_through(start, series)? } else { self.layers(start, depth)? };
        let soft = series.soft.iter().zip(soft);
        let route = Route {
            waypoints: series.waypoints.iter().map(|waypoint| self.compiled(waypoint, true)).collect(),
            allowed: self.compiled(&series.avoid, false),
            is_due: &|waypoint, step| if has_leaps { step == waypoint + 1 } else { series.is_due(waypoint, step) },
            soft: soft.map(|(soft, &lit)| (soft.waypoint, self.compiled(&soft.formula, true), lit)).collect(),
        };
        let arrivals = self.unroller.follow(&layers, &route);
        Ok(WitnessLiterals::Path(layers, arrivals))
    }

    /// Says that each phase of an ending comes to a steady state, and that the last one has `formula`.
    fn run_to_steady_state(&mut self, formula: &Formula<StateTest>, pulse: &Levels, depth: usize) -> Result<()> {
        let steady = Formula::Atom(StateTest::Steady);
        let mut end = None;
        for phase in self.scenario().phases(pulse) {
            let start = self.enter(phase, end.as_ref());
            let mut layers = if self.scenario().update.has_single_steps() {
                self.layers(start, depth)?
            } else {
                self.leaps_through(start, &Series::through(vec![steady.clone()]))?
            };
            let state = layers.remove(layers.len() - 1).state;
            self.require_in(&state, &steady);
            end = Some(state);
        }
        self.require_in(&end.expect("an ending has a phase"), formula);
        Ok(())
    }

    fn require_in(&mut self, state: &StateLiterals, formula: &Formula<StateTest>) {
        let holds = self.unroller.name(state, &self.compiled(formula, true));
        self.unroller.require(&[holds]);
    }

    fn require_distinct(&mut self, states: &[&StateLiterals]) {
        for [one, other] in states.iter().array_combinations() {
            let differ = one.same(other, false, self.unroller.cnf);
            self.unroller.require(&[differ]);
        }
    }

    /// Any start state.
    fn start(&mut self) -> StateLiterals {
        self.start_with(&Formula::Constant(true))
    }

    /// Any start state that may have `formula`. It has no variables for what that settles.
    fn start_with(&mut self, formula: &Formula<StateTest>) -> StateLiterals {
        let network = self.network();
        let scenario = &self.anywhere.scenario;
        let is_anywhere = network.ids().all(|id| scenario.fixed[id] || scenario.start[id].is_none());
        if let Some(at) = scenario.from.or(formula.named_state().filter(|_| is_anywhere)) {
            return self.with_held(&self.unroller.named[at]);
        }
        let mut ranges = scenario.start_ranges(network);
        formula.narrow(&mut ranges);
        StateLiterals::new(network, |id| ranges[id], self.unroller.cnf)
    }

    /// `state` with the held components at their own levels.
    fn with_held(&self, state: &StateLiterals) -> StateLiterals {
        let scenario = self.scenario();
        let mut state = state.clone();
        for id in self.network().ids().filter(|&id| scenario.fixed[id]) {
            state.set(id, scenario.start[id].expect("a held component has a level"));
        }
        state
    }

    /// Goes over to the scenario of the next `phase`, and gives its start: the `end` of the one before, if there is one.
    fn enter(&mut self, phase: Scenario, end: Option<&StateLiterals>) -> StateLiterals {
        self.anywhere.scenario = phase;
        match end {
            Some(end) => self.with_held(end),
            None => self.start(),
        }
    }

    /// Any state within `ranges` that has all but the `moving` components as in `state`.
    fn moved(
        &mut self,
        state: &StateLiterals,
        moving: &[ComponentId],
        range: impl Fn(ComponentId) -> LevelRange,
    ) -> StateLiterals {
        let mut moved = state.clone();
        for &id in moving {
            moved.0[id] = StateLiterals::levels(range(id), self.network()[id].max, self.unroller.cnf);
        }
        moved
    }

    /// Says that `formula` has `value`.
    fn compiled(&self, formula: &Formula<StateTest>, value: bool) -> StateFormula<Reading> {
        let ranges = self.network().components.iter().map(|component| (0, component.max)).collect_vec();
        formula.expanded(value, &|&test, value| {
            Formula::Atom(match test {
                StateTest::Named(at) => Test::Named(at, value),
                _ => Test::Holds(self.subject().condition(&Formula::Atom(test), value, &ranges)),
            })
        })
    }

    /// Says that the target of `id` is `level` or above, or, if not `at_least`, below, with some levels `given`.
    fn target(&self, (id, level): Threshold, at_least: bool, given: &[(ComponentId, Level)]) -> Condition<Reading> {
        let ranges = self.open.ranges(given);
        match &self.network()[id].behaviour {
            Behaviour::Known(rule) => Condition::of_rule(rule, level, at_least, &ranges),
            Behaviour::Unknown(unknown) => self.open.reaches(unknown, level, at_least, &ranges),
            Behaviour::Input => unreachable!("an input cannot move"),
        }
    }

    /// The components that can move.
    fn moving(&self) -> Vec<ComponentId> {
        self.network().ids().filter(|&id| self.scenario().can_move(self.network(), id)).collect()
    }

    /// Those of them that lead to what `formulas` read.
    fn moving_upstream<'b>(&self, formulas: impl IntoIterator<Item = &'b Formula<StateTest>>) -> Vec<ComponentId> {
        let network = self.network();
        let mut cone =
            self.scenario().upstream(network, formulas.into_iter().flat_map(|it| it.reads(network)).collect());
        cone.retain(|&id| self.scenario().can_move(network, id));
        cone
    }

    fn thresholds(&self, components: &[ComponentId]) -> Vec<Threshold> {
        components.iter().flat_map(|&id| (1..=self.network()[id].max).map(move |level| (id, level))).collect()
    }

    fn layers(&mut self, start: StateLiterals, depth: usize) -> Result<Vec<Layer>> {
        let unreduced;
        let steps = match self.scenario().update {
            _ if depth == 0 => Steps::Asynchronous(&[]),
            Update::Asynchronous => {
                // After a pulse, an input may be at another level than it started at.
                let search = &Search { scenario: self.scenario().starting_anywhere(), ..self.anywhere.clone() };
                unreduced = Subject { search, ..self.subject() }.transitions(Stages::None, self.setting.covers);
                Steps::Asynchronous(&unreduced.moves)
            }
            Update::Synchronous => {
                let target = |(id, level)| (id, level, [false, true].map(|high| self.target((id, level), high, &[])));
                Steps::Synchronous(self.thresholds(&self.moving()).into_iter().map(target).collect())
            }
            Update::MostPermissive => unreachable!("this update has no single steps"),
        };
        self.unroller.layers(start, &steps, depth)
    }
}
