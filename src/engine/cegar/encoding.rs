//! The clauses by which the solver shows a property itself, over whole states and with no reduction.

use itertools::Itertools;

use super::task::Task;
use crate::base::Result;
use crate::engine::encode::unroll::{Layer, Route, StateFormula, StateLiterals, Steps, Test, Unroller};
use crate::logic::{Formula, Lit};
use crate::model::{Behaviour, ComponentId, Level, Levels, Network, StateTest, Update};
use crate::question::{Property, Query, Search, Series};
use crate::reduction::Stages;
use crate::rules::{Condition, Reading};
use crate::semantics::{Path, Witness};

/// The variables from which a witness is read.
pub(super) enum WitnessLiterals {
    State(StateLiterals),
    /// The layers, and for each whether all waypoints are met by then.
    Path(Vec<Layer>, Vec<Lit>),
    /// The layers, and for each whether it is on the loop.
    Lasso(Vec<Layer>, Vec<Lit>),
    /// The lowest and the highest corner.
    Subspace(StateLiterals, StateLiterals),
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
            Self::Subspace(low, high) => {
                Witness::Subspace(low.value(holds).into_iter().zip(high.value(holds)).collect())
            }
            Self::Bare => Witness::Bare,
        }
    }
}

/// Adds the clauses of one query.
pub(super) struct Encoder<'a> {
    task: &'a Task<'a>,
    query: &'a Query,
    /// A search in the query's scenario that asks for nothing, and so keeps every step.
    anywhere: Search,
    unroller: Unroller<'a, Reading>,
}

impl<'a> Encoder<'a> {
    pub fn new(task: &'a Task<'a>, query: &'a Query, unroller: Unroller<'a, Reading>) -> Self {
        let anywhere = Search { scenario: query.scenario.clone(), series: Series::through(Vec::new()) };
        Self { task, query, anywhere, unroller }
    }

    fn network(&self) -> &'a Network {
        self.task.setting.network
    }

    /// Says that the property is there, with a run of at most `depth` steps. Of attractors, only steady states are
    /// sought. Each literal of `soft` says that the run meets one soft formula.
    pub fn encode(&mut self, depth: usize, soft: &[Lit]) -> Result<WitnessLiterals> {
        let steady = Formula::Atom(StateTest::Steady);
        Ok(match &self.query.property {
            Property::Reach(series) => {
                let layers = self.layers(depth)?;
                let soft = series.soft.iter().zip(soft);
                let route = Route {
                    waypoints: series.waypoints.iter().map(|waypoint| self.compiled(waypoint, true)).collect(),
                    allowed: self.compiled(&series.avoid, false),
                    is_due: &|waypoint, step| series.is_due(waypoint, step),
                    soft: soft.map(|(soft, &lit)| (soft.waypoint, self.compiled(&soft.formula, true), lit)).collect(),
                };
                let arrivals = self.unroller.follow(&layers, &route);
                WitnessLiterals::Path(layers, arrivals)
            }
            Property::Cycle(formulas) => {
                let layers = self.layers(depth)?;
                let formulas = formulas.iter().map(|formula| self.compiled(formula, true)).collect_vec();
                let on_loop = self.unroller.close_loop(&layers, &formulas, &self.compiled(&steady, true));
                WitnessLiterals::Lasso(layers, on_loop)
            }
            Property::TrapSpace(levels) => self.trap_space(levels),
            Property::Attractor(formula) => {
                let state = self.start();
                let is_met = self.unroller.name(&state, &self.compiled(&Formula::all([formula.clone(), steady]), true));
                self.unroller.require(&[is_met]);
                WitnessLiterals::State(state)
            }
            Property::Distinct(states) => {
                for [&one, &other] in states.iter().array_combinations() {
                    let differ = self.unroller.named[one].same(&self.unroller.named[other], false, self.unroller.cnf);
                    self.unroller.require(&[differ]);
                }
                WitnessLiterals::Bare
            }
            Property::Ctl(_) | Property::Attractors(..) | Property::Parameters(_) => {
                unreachable!("no clauses over states show these")
            }
        })
    }

    fn start(&mut self) -> StateLiterals {
        let network = self.network();
        let scenario = &self.query.scenario;
        let is_named = |id: ComponentId| scenario.from.is_some() && !scenario.fixed[id];
        let range = |id: ComponentId| if is_named(id) { (0, 0) } else { scenario.start_range(network, id) };
        let mut state = StateLiterals::new(network, range, self.unroller.cnf);
        for (id, at) in network.ids().filter(|&id| is_named(id)).cartesian_product(scenario.from) {
            state.0[id].clone_from(&self.unroller.named[at].0[id]);
        }
        state
    }

    /// Says that `formula` has `value`.
    fn compiled(&self, formula: &Formula<StateTest>, value: bool) -> StateFormula<Reading> {
        let ranges = self.network().components.iter().map(|component| (0, component.max)).collect_vec();
        formula.expanded(value, &|&test, value| {
            Formula::Atom(match test {
                StateTest::Named(at) => Test::Named(at, value),
                _ => Test::Holds(self.task.subject(&self.anywhere).condition(&Formula::Atom(test), value, &ranges)),
            })
        })
    }

    /// Says that the target of `id` is `level` or above, or, if not `at_least`, below, with some levels `given`.
    fn target(
        &self,
        id: ComponentId,
        level: Level,
        at_least: bool,
        given: &[(ComponentId, Level)],
    ) -> Condition<Reading> {
        let ranges = self.task.open.ranges(given);
        match &self.network()[id].behaviour {
            Behaviour::Known(rule) => Condition::of_rule(rule, level, at_least, &ranges),
            Behaviour::Unknown(unknown) => self.task.open.reaches(unknown, level, at_least, &ranges),
            Behaviour::Input => unreachable!("an input cannot move"),
        }
    }

    /// Each threshold of each component that can move.
    fn thresholds(&self) -> Vec<(ComponentId, Level)> {
        let network = self.network();
        let moving = network.ids().filter(|&id| self.query.scenario.can_move(network, id));
        moving.flat_map(|id| (1..=network[id].max).map(move |level| (id, level))).collect()
    }

    fn layers(&mut self, depth: usize) -> Result<Vec<Layer>> {
        let start = self.start();
        let unreduced;
        let steps = match self.query.scenario.update {
            _ if depth == 0 => Steps::Asynchronous(&[]),
            Update::Asynchronous => {
                unreduced = self.task.subject(&self.anywhere).transitions(Stages::None, self.task.setting.covers);
                Steps::Asynchronous(&unreduced.moves)
            }
            Update::Synchronous => {
                let target = |(id, level)| (id, level, [false, true].map(|high| self.target(id, level, high, &[])));
                Steps::Synchronous(self.thresholds().into_iter().map(target).collect())
            }
        };
        self.unroller.layers(start, &steps, depth)
    }

    fn trap_space(&mut self, levels: &Levels) -> WitnessLiterals {
        let low = self.start();
        let high = self.start();
        for (low, high) in low.literals().zip(high.literals()) {
            self.unroller.cnf.add(&[-low, high]);
        }
        for &(id, level) in levels {
            self.unroller.require(&[low.at_least(id, level)]);
            self.unroller.require(&[-high.at_least(id, level + 1)]);
        }
        for (id, level) in self.thresholds() {
            for (corner, edge, at_least) in [(&low, level, true), (&high, level - 1, false)] {
                let stays = self.unroller.throughout(&low, &high, &self.target(id, level, at_least, &[(id, edge)]));
                self.unroller.require(&[-corner.at_least(id, edge), corner.at_least(id, edge + 1), stays]);
            }
        }
        WitnessLiterals::Subspace(low, high)
    }
}
