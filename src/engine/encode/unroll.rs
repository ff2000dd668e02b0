//! Bounded model checking (Biere and others, 1999): a run as a whole state for each point in time.
//!
//! Unlike `events`, this encoding needs no clauses added between calls of the solver, so it can go into a DIMACS file.
//! It also assumes nothing of the update, and lets a run start in or meet a state that other runs share.

use itertools::Itertools;

use super::events::{RuleLiterals, encode_literal};
use crate::base::{Budget, Result};
use crate::logic::{Cnf, FALSE, Formula, Lit, TRUE, signed};
use crate::model::{ComponentId, Level, LevelRange, Network};
use crate::reduction::Move;
use crate::rules::{Atom, Condition};
use crate::semantics::State;

/// A state in the order encoding: for each component, whether it is at 1 or above, at 2 or above, and so on.
#[derive(Clone)]
pub(crate) struct StateLiterals(pub Vec<Vec<Lit>>);

impl StateLiterals {
    /// Any state that has each component within its `range`.
    pub fn new(network: &Network, range: impl Fn(ComponentId) -> LevelRange, cnf: &mut Cnf) -> Self {
        let thresholds = |id| {
            let (lowest, highest) = range(id);
            let open = cnf.fresh_order_encoding(usize::from(highest - lowest));
            [vec![TRUE; lowest.into()], open, vec![FALSE; usize::from(network[id].max - highest)]].concat()
        };
        Self(network.ids().map(thresholds).collect())
    }

    pub fn at_least(&self, id: ComponentId, level: Level) -> Lit {
        usize::from(level).checked_sub(1).map_or(TRUE, |at| self.0[id].get(at).copied().unwrap_or(FALSE))
    }

    pub fn literals(&self) -> impl Iterator<Item = Lit> {
        self.0.iter().flatten().copied()
    }

    pub fn value(&self, holds: &mut impl FnMut(Lit) -> bool) -> State {
        self.0.iter().map(|thresholds| thresholds.iter().take_while(|&&lit| holds(lit)).count() as Level).collect()
    }

    /// A literal that can be true only if the two are the same, or, if not `value`, differ.
    pub fn same(&self, other: &Self, value: bool, cnf: &mut Cnf) -> Lit {
        let either = |one: Lit, other: Lit| Formula::join(!value, [Formula::Atom(one), Formula::Atom(other)]);
        let each =
            self.literals().zip(other.literals()).flat_map(|(one, other)| [either(one, -other), either(-one, other)]);
        cnf.name(&Formula::join(value, each), &mut |_, &lit| lit)
    }
}

/// Something that one state of a run is asked.
pub(crate) enum Test<A> {
    Holds(Condition<A>),
    /// The state is the named one at this position, or, with `false`, is not.
    Named(usize, bool),
}

/// Has no negation.
pub(crate) type StateFormula<A> = Formula<Test<A>>;

/// What a step can do under each update.
pub(crate) enum Steps<'a, A> {
    /// It takes one of these, which are sorted, or none, so that a run can be shorter than its layers.
    Asynchronous(&'a [Move<A>]),
    /// For each threshold of each component that can move: when the target is below it, and when it is not.
    Synchronous(Vec<(ComponentId, Level, [Condition<A>; 2])>),
}

/// One point in time.
pub(crate) struct Layer {
    pub state: StateLiterals,
    /// For each asynchronous move, whether it leads here.
    pub taken: Vec<Lit>,
    /// For each such move, whether one before it in the list does; and at the end, whether any does.
    pub taken_earlier: Vec<Lit>,
}

/// What a run through a series must do.
pub(crate) struct Route<'a, A> {
    pub waypoints: Vec<StateFormula<A>>,
    /// Holds in each state up to the last waypoint.
    pub allowed: StateFormula<A>,
    /// Whether a waypoint may be met at a step.
    pub is_due: &'a dyn Fn(usize, usize) -> bool,
    /// Formulas that hold at a waypoint, or else at the start, if their literal is true.
    pub soft: Vec<(Option<usize>, StateFormula<A>, Lit)>,
}

/// Adds the clauses of one run. They bind only if `active` is true.
pub(crate) struct Unroller<'a, A> {
    pub rules: &'a mut dyn RuleLiterals<A>,
    pub named: &'a [StateLiterals],
    pub active: Lit,
    pub cnf: &'a mut Cnf,
    pub budget: &'a Budget,
}

impl<A: Atom> Unroller<'_, A> {
    /// Adds that one of `literals` is true.
    pub fn require(&mut self, literals: &[Lit]) {
        self.cnf.add(&[&[-self.active], literals].concat());
    }

    /// A literal that can be true only if `condition` holds in every state between two corners.
    pub fn throughout(&mut self, low: &StateLiterals, high: &StateLiterals, condition: &Condition<A>) -> Lit {
        let mut level = |_: &mut Cnf, id, level, at_least| {
            if at_least { low.at_least(id, level) } else { -high.at_least(id, level) }
        };
        self.cnf.name(condition, &mut |cnf, literal| encode_literal(literal, &mut level, self.rules, cnf))
    }

    /// A literal that can be true only if `formula` holds in `state`.
    pub fn name(&mut self, state: &StateLiterals, formula: &StateFormula<A>) -> Lit {
        let mut level = |_: &mut Cnf, id, level, at_least| signed(state.at_least(id, level), at_least);
        self.cnf.name(formula, &mut |cnf, test| match test {
            Test::Named(at, value) => state.same(&self.named[*at], *value, cnf),
            Test::Holds(condition) => {
                cnf.name(condition, &mut |cnf, literal| encode_literal(literal, &mut level, self.rules, cnf))
            }
        })
    }

    /// The `start`, and a layer for each of `depth` steps from it.
    pub fn layers(&mut self, start: StateLiterals, steps: &Steps<'_, A>, depth: usize) -> Result<Vec<Layer>> {
        let mut layers = vec![Layer { state: start, taken: Vec::new(), taken_earlier: Vec::new() }];
        for time in 0..depth {
            self.budget.check()?;
            let from = &layers[time].state;
            let layer = match steps {
                Steps::Asynchronous(moves) => self.one_move(from, moves, time),
                Steps::Synchronous(targets) => self.all_moves(from, targets),
            };
            layers.push(layer);
        }
        Ok(layers)
    }

    fn one_move(&mut self, from: &StateLiterals, moves: &[Move<A>], time: usize) -> Layer {
        let mut layer = Layer { state: from.clone(), taken: Vec::new(), taken_earlier: vec![FALSE] };
        for Move { change, guard, earliest } in moves {
            let at_source =
                [from.at_least(change.component, change.from), -from.at_least(change.component, change.from + 1)];
            let earlier = layer.taken_earlier[layer.taken.len()];
            if *earliest > time || at_source.contains(&FALSE) {
                layer.taken.push(FALSE);
                layer.taken_earlier.push(earlier);
                continue;
            }
            let taken = self.cnf.fresh_reluctant();
            let so_far = self.cnf.fresh_reluctant();
            for needed in [at_source[0], at_source[1], self.throughout(from, from, guard), -earlier, so_far] {
                self.cnf.add(&[-taken, needed]);
            }
            self.cnf.add(&[-earlier, so_far]);
            self.cnf.add(&[-so_far, taken, earlier]);
            layer.taken.push(taken);
            layer.taken_earlier.push(so_far);
        }
        // Moves are sorted, so the rise and the fall across one threshold are neighbours.
        let possible = moves.iter().map(|each| each.change).zip(layer.taken.clone()).filter(|(_, lit)| *lit != FALSE);
        for ((id, threshold), across) in &possible.chunk_by(|(change, _)| (change.component, change.threshold())) {
            let [mut rise, mut fall] = [FALSE; 2];
            for (change, taken) in across {
                *(if change.rises() { &mut rise } else { &mut fall }) = taken;
            }
            let old = from.at_least(id, threshold);
            let new = self.cnf.fresh();
            for clause in [&[-rise, new][..], &[-fall, -new], &[-old, fall, new], &[old, rise, -new]] {
                self.cnf.add(clause);
            }
            layer.state.0[id][usize::from(threshold) - 1] = new;
        }
        layer
    }

    fn all_moves(&mut self, from: &StateLiterals, targets: &[(ComponentId, Level, [Condition<A>; 2])]) -> Layer {
        let mut state = from.clone();
        for id in targets.iter().map(|(id, ..)| *id).dedup() {
            state.0[id] = self.cnf.fresh_order_encoding(from.0[id].len());
        }
        for (&(id, level, ref conditions), high) in targets.iter().cartesian_product([true, false]) {
            let was = |level| signed(from.at_least(id, level), high);
            let (beyond, near) = if high { (was(level + 1), was(level - 1)) } else { (was(level - 1), was(level + 1)) };
            let ends_there = signed(state.at_least(id, level), high);
            let is_drawn = self.throughout(from, from, &conditions[usize::from(high)]);
            self.cnf.add(&[-ends_there, near]);
            self.require(&[-ends_there, beyond, is_drawn]);
        }
        Layer { state, taken: Vec::new(), taken_earlier: Vec::new() }
    }

    /// Makes `layers` follow `route`. Gives for each a literal that can be true only if all waypoints are met by then.
    pub fn follow(&mut self, layers: &[Layer], route: &Route<'_, A>) -> Vec<Lit> {
        let last = route.waypoints.len() - 1;
        let mut met = vec![FALSE; route.waypoints.len()];
        let mut arrivals = Vec::new();
        self.add_soft(route, None, &layers[0].state, &[]);
        for (step, Layer { state, .. }) in layers.iter().enumerate() {
            let is_allowed = self.name(state, &route.allowed);
            self.require(&[met[last], is_allowed]);
            for (at, waypoint) in route.waypoints.iter().enumerate().filter(|(at, _)| (route.is_due)(*at, step)) {
                let holds = self.name(state, waypoint);
                let by_now = self.cnf.fresh_reluctant();
                self.cnf.add(&[-by_now, met[at], holds]);
                self.cnf.add(&[-by_now, met[at], at.checked_sub(1).map_or(TRUE, |before| met[before])]);
                self.add_soft(route, Some(at), state, &[-by_now, met[at]]);
                met[at] = by_now;
            }
            arrivals.push(met[last]);
        }
        self.require(&[met[last]]);
        arrivals
    }

    /// Adds that `state` has those soft formulas of `waypoint` that are kept, or else a literal of `unless` is true.
    fn add_soft(&mut self, route: &Route<'_, A>, waypoint: Option<usize>, state: &StateLiterals, unless: &[Lit]) {
        for (_, formula, is_kept) in route.soft.iter().filter(|(at, ..)| *at == waypoint) {
            let holds = self.name(state, formula);
            self.require(&[unless, &[-is_kept, holds]].concat());
        }
    }

    /// Makes `layers` end in a loop that meets all `formulas`. Gives for each a literal that says that it is on the
    /// loop. The first that is so has the same state as the last.
    pub fn close_loop(&mut self, layers: &[Layer], formulas: &[StateFormula<A>], steady: &StateFormula<A>) -> Vec<Lit> {
        let last = &layers[layers.len() - 1].state;
        let mut on_loop = Vec::new();
        let mut visits = vec![Vec::new(); formulas.len()];
        // The loop must also leave its end, or that must be steady; otherwise it has only stood still.
        let mut moves = vec![self.name(last, steady)];
        for Layer { state, .. } in &layers[..layers.len() - 1] {
            let is_on_loop = self.cnf.fresh();
            let is_end = state.same(last, true, self.cnf);
            self.cnf.add(&[-is_on_loop, on_loop.last().copied().unwrap_or(FALSE), is_end]);
            let differs = state.same(last, false, self.cnf);
            moves.push(self.cnf.both(is_on_loop, differs));
            for (formula, visits) in formulas.iter().zip(&mut visits) {
                let holds = self.name(state, formula);
                visits.push(self.cnf.both(is_on_loop, holds));
            }
            on_loop.push(is_on_loop);
        }
        for clause in visits.iter().chain([&moves]) {
            self.require(clause);
        }
        on_loop.push(TRUE);
        on_loop
    }
}
