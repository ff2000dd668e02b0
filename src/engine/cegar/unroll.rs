//! What shows a claim, as clauses over whole states. Every step is spelled out, with no reduction.

use itertools::Itertools;

use super::Task;
use super::monotonicity::Monotonicity;
use crate::engine::encode::encode_literal;
use crate::logic::{Cnf, FALSE, Formula, Lit, TRUE, signed};
use crate::model::{Behaviour, ComponentId, Level, LevelRange, Levels, Network, StateTest};
use crate::question::{Claim, Property};
use crate::rules::{Condition, Reading};
use crate::semantics::{Sighting, State};

/// A state in the solver: for each component, whether it is at 1 or above, at 2 or above, and so on.
#[derive(Clone)]
pub(super) struct StateLiterals(Vec<Vec<Lit>>);

impl StateLiterals {
    /// Any state that has the levels which `given` gives.
    pub fn new(network: &Network, given: impl Fn(ComponentId) -> Option<Level>, cnf: &mut Cnf) -> Self {
        let thresholds = |id| match given(id) {
            Some(level) => (1..=network[id].max).map(|at| signed(TRUE, at <= level)).collect(),
            None => cnf.fresh_order_encoding(network[id].max.into()),
        };
        Self(network.ids().map(thresholds).collect())
    }

    fn at_least(&self, id: ComponentId, level: Level) -> Lit {
        usize::from(level).checked_sub(1).map_or(TRUE, |at| self.0[id].get(at).copied().unwrap_or(FALSE))
    }

    pub fn literals(&self) -> impl Iterator<Item = Lit> {
        self.0.iter().flatten().copied()
    }

    pub fn value(&self, holds: &mut impl FnMut(Lit) -> bool) -> State {
        self.0.iter().map(|thresholds| thresholds.iter().take_while(|&&lit| holds(lit)).count() as Level).collect()
    }

    /// A literal that can be true only if the two are the same, or, if not `value`, differ.
    fn same(&self, other: &Self, value: bool, cnf: &mut Cnf) -> Lit {
        let either = |one: Lit, other: Lit| Formula::join(!value, [Formula::Atom(one), Formula::Atom(other)]);
        let each =
            self.literals().zip(other.literals()).flat_map(|(one, other)| [either(one, -other), either(-one, other)]);
        cnf.name(&Formula::join(value, each), &mut |_, &lit| lit)
    }
}

/// The variables from which a sighting is read.
pub(super) enum Shape {
    State(StateLiterals),
    /// Each state, with whether all waypoints are met by then.
    Run(Vec<(StateLiterals, Lit)>),
    /// Each state, with whether it is on the loop. The first that is so is the same as the last.
    Lasso(Vec<(StateLiterals, Lit)>),
    Corners(StateLiterals, StateLiterals),
    Bare,
}

impl Shape {
    pub fn read(&self, network: &Network, holds: &mut impl FnMut(Lit) -> bool) -> Sighting {
        // An asynchronous run may stand still between two states, so as to be shorter than its layers.
        let mut run = |layers: &[(StateLiterals, Lit)], end: &dyn Fn(&[bool]) -> [usize; 2]| {
            let [first, last] = end(&layers.iter().map(|(_, lit)| holds(*lit)).collect_vec());
            let mut states = layers[first..=last].iter().map(|(state, _)| state.value(holds)).collect_vec();
            states.dedup_by(|one, other| one == other && !network.is_synchronous);
            states
        };
        let first = |marks: &[bool]| marks.iter().position(|&mark| mark).unwrap_or(0);
        match self {
            Self::Run(layers) => Sighting::Run(run(layers, &|marks| [0, first(marks)])),
            Self::Lasso(layers) => {
                let (before, around) =
                    (run(layers, &|marks| [0, first(marks)]), run(layers, &|marks| [first(marks), marks.len() - 1]));
                Sighting::Lasso(
                    [&before[..before.len() - 1], &around[..(around.len() - 1).max(1)]].concat(),
                    before.len() - 1,
                )
            }
            Self::State(state) => Sighting::State(state.value(holds)),
            Self::Corners(low, high) => Sighting::Ranges(low.value(holds).into_iter().zip(high.value(holds)).collect()),
            Self::Bare => Sighting::Bare,
        }
    }
}

/// Adds the clauses of one claim. They bind only if `active` is true.
pub(super) struct Unroller<'a, 'b> {
    pub task: &'a Task<'a>,
    pub monotonicity: &'b mut Monotonicity<'a>,
    pub named: &'b [StateLiterals],
    pub claim: &'b Claim,
    /// For each soft formula, says that the run meets it.
    pub soft: &'b [Lit],
    pub active: Lit,
}

impl Unroller<'_, '_> {
    /// Says that the property is there, with a run of at most `depth` steps. Of attractors, only steady states are sought.
    pub fn encode(&mut self, depth: usize, cnf: &mut Cnf) -> Shape {
        match &self.claim.property {
            Property::Run(_) => self.run(depth, cnf),
            Property::Cycle => self.lasso(depth, cnf),
            Property::TrapSpace(levels) => self.trap_space(levels, cnf),
            Property::Attractor => {
                let (state, steady) = (self.start(cnf), Formula::Atom(StateTest::Steady));
                let is_met =
                    self.name(&state, &Formula::all([self.claim.search.waypoints[0].clone(), steady]), true, cnf);
                cnf.add(&[-self.active, is_met]);
                Shape::State(state)
            }
            Property::Distinct(states) => {
                for [&one, &other] in states.iter().array_combinations() {
                    let differ = self.named[one].same(&self.named[other], false, cnf);
                    cnf.add(&[-self.active, differ]);
                }
                Shape::Bare
            }
            Property::Ctl(_) | Property::Attractors(..) => {
                cnf.add(&[-self.active]);
                Shape::Bare
            }
        }
    }

    fn start(&self, cnf: &mut Cnf) -> StateLiterals {
        let (network, search) = (self.task.setting.network, &self.claim.search);
        let mut state = StateLiterals::new(network, |id| search.start[id].or(search.from.map(|_| 0)), cnf);
        for (id, at) in network.ids().filter(|&id| !search.fixed[id]).cartesian_product(search.from) {
            state.0[id].clone_from(&self.named[at].0[id]);
        }
        state
    }

    /// A literal that can be true only if `condition` holds in every state between two corners.
    fn throughout(
        &mut self,
        (low, high): (&StateLiterals, &StateLiterals),
        condition: &Condition<Reading>,
        cnf: &mut Cnf,
    ) -> Lit {
        let mut level = |_: &mut Cnf, id, level, at_least| {
            if at_least { low.at_least(id, level) } else { -high.at_least(id, level) }
        };
        cnf.name(condition, &mut |cnf, literal| encode_literal(literal, &mut level, &mut *self.monotonicity, cnf))
    }

    /// A literal that can be true only if `formula` has `value` in `state`.
    fn name(&mut self, state: &StateLiterals, formula: &Formula<StateTest>, value: bool, cnf: &mut Cnf) -> Lit {
        let (task, claim) = (self.task, self.claim);
        let ranges: Vec<LevelRange> =
            task.setting.network.components.iter().map(|component| (0, component.max)).collect();
        cnf.name(&formula.expanded(value, &|&test, value| Formula::Atom((test, value))), &mut |cnf, &(test, value)| {
            match test {
                StateTest::Named(at) => state.same(&self.named[at], value, cnf),
                _ => self.throughout(
                    (state, state),
                    &task.subject(&claim.search).condition(&Formula::Atom(test), value, &ranges),
                    cnf,
                ),
            }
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
        let (open, ranges) = (&self.task.open, self.task.open.ranges(given));
        match &open.network[id].behaviour {
            Behaviour::Known(rule) => Condition::of_rule(rule, level, at_least, &ranges),
            Behaviour::Unknown(unknown) => open.reaches(unknown, level, at_least, &ranges),
            Behaviour::Input => Formula::Constant(true),
        }
    }

    /// The state after one step. Under asynchronous update it may also be the same state.
    fn step(&mut self, from: &StateLiterals, cnf: &mut Cnf) -> StateLiterals {
        let (network, claim, mut to, mut is_taken) = (self.task.setting.network, self.claim, from.clone(), FALSE);
        for id in network.ids().filter(|&id| claim.search.can_move(network, id)) {
            let moves = if network.is_synchronous { TRUE } else { cnf.fresh_reluctant() };
            if moves != TRUE {
                let was_taken = std::mem::replace(&mut is_taken, cnf.fresh_reluctant());
                [[-was_taken, -moves], [-was_taken, is_taken], [-moves, is_taken]]
                    .iter()
                    .for_each(|clause| cnf.add(clause));
            }
            to.0[id] = cnf.fresh_order_encoding(network[id].max.into());
            for (level, high) in (1..=network[id].max).cartesian_product([true, false]) {
                let was = |level| signed(from.at_least(id, level), high);
                let (beyond, near) =
                    if high { (was(level + 1), was(level - 1)) } else { (was(level - 1), was(level + 1)) };
                let ends_there = signed(to.at_least(id, level), high);
                let is_drawn = self.throughout((from, from), &self.target(id, level, high, &[]), cnf);
                cnf.add(&[-ends_there, near]);
                cnf.add(&[-ends_there, moves, was(level)]);
                cnf.add(&[-self.active, -ends_there, -moves, beyond, is_drawn]);
            }
        }
        to
    }

    fn layers(&mut self, depth: usize, cnf: &mut Cnf) -> Vec<StateLiterals> {
        let mut layers = vec![self.start(cnf)];
        for before in 0..depth {
            layers.push(self.step(&layers[before], cnf));
        }
        layers
    }

    fn run(&mut self, depth: usize, cnf: &mut Cnf) -> Shape {
        let (claim, mut layers) = (self.claim, Vec::new());
        let (mut met, last) = (vec![FALSE; claim.search.waypoints.len()], claim.search.waypoints.len() - 1);
        for (step, state) in self.layers(depth, cnf).into_iter().enumerate() {
            if step == 0 {
                self.add_soft(None, &state, &[], cnf);
            }
            let is_allowed = self.name(&state, &claim.search.avoid, false, cnf);
            cnf.add(&[-self.active, met[last], is_allowed]);
            for (at, waypoint) in claim.search.waypoints.iter().enumerate().filter(|(at, _)| claim.is_due(*at, step)) {
                let (holds, by_now) = (self.name(&state, waypoint, true, cnf), cnf.fresh_reluctant());
                cnf.add(&[-by_now, met[at], holds]);
                cnf.add(&[-by_now, met[at], at.checked_sub(1).map_or(TRUE, |before| met[before])]);
                self.add_soft(Some(at), &state, &[-by_now, met[at]], cnf);
                met[at] = by_now;
            }
            layers.push((state, met[last]));
        }
        cnf.add(&[-self.active, met[last]]);
        Shape::Run(layers)
    }

    /// Adds that `state` has those soft formulas of `waypoint` that are met, or else a literal of `unless` is true.
    fn add_soft(&mut self, waypoint: Option<usize>, state: &StateLiterals, unless: &[Lit], cnf: &mut Cnf) {
        for (soft, is_met) in self.claim.search.soft.iter().zip(self.soft).filter(|(soft, _)| soft.waypoint == waypoint)
        {
            let holds = self.name(state, &soft.formula, true, cnf);
            cnf.add(&[unless, &[-self.active, -is_met, holds]].concat());
        }
    }

    fn lasso(&mut self, depth: usize, cnf: &mut Cnf) -> Shape {
        let (claim, states) = (self.claim, self.layers(depth, cnf));
        let (last, mut is_on_loop, mut layers) = (states[depth].clone(), FALSE, Vec::new());
        // The loop must also leave its end, or that must be steady; otherwise it has only stood still.
        let mut visits = vec![vec![-self.active]; claim.search.waypoints.len()];
        let mut moves = vec![-self.active, self.name(&last, &Formula::Atom(StateTest::Steady), true, cnf)];
        for state in states.into_iter().take(depth) {
            let (was_on_loop, is_end) = (std::mem::replace(&mut is_on_loop, cnf.fresh()), state.same(&last, true, cnf));
            cnf.add(&[-is_on_loop, was_on_loop, is_end]);
            let differs = state.same(&last, false, cnf);
            moves.push(cnf.both(is_on_loop, differs));
            for (waypoint, visits) in claim.search.waypoints.iter().zip(&mut visits) {
                let holds = self.name(&state, waypoint, true, cnf);
                visits.push(cnf.both(is_on_loop, holds));
            }
            layers.push((state, is_on_loop));
        }
        visits.iter().chain([&moves]).for_each(|clause| cnf.add(clause));
        layers.push((last, TRUE));
        Shape::Lasso(layers)
    }

    fn trap_space(&mut self, levels: &Levels, cnf: &mut Cnf) -> Shape {
        let (network, search) = (self.task.setting.network, &self.claim.search);
        let (low, high) = (self.start(cnf), self.start(cnf));
        low.literals().zip(high.literals()).for_each(|(low, high)| cnf.add(&[-low, high]));
        for &(id, level) in levels {
            cnf.add(&[-self.active, low.at_least(id, level)]);
            cnf.add(&[-self.active, -high.at_least(id, level + 1)]);
        }
        for id in network.ids().filter(|&id| search.can_move(network, id)) {
            for level in 1..=network[id].max {
                for (corner, edge, at_least) in [(&low, level, true), (&high, level - 1, false)] {
                    let stays = self.throughout((&low, &high), &self.target(id, level, at_least, &[(id, edge)]), cnf);
                    cnf.add(&[-self.active, -corner.at_least(id, edge), corner.at_least(id, edge + 1), stays]);
                }
            }
        }
        Shape::Corners(low, high)
    }
}
