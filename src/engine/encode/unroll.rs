//! Bounded model checking (Biere and others, 1999): a run as a whole state for each point in time.
//!
//! Unlike `events`, this encoding needs no clauses added between calls of the solver, so it can go into a DIMACS file.
//! It also assumes nothing of the update, and lets a run start in or meet a state that other runs share.

use std::collections::BTreeMap;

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
        Self(network.ids().map(|id| Self::levels(range(id), network[id].max, cnf)).collect())
    }

    /// The literals of one component that is within a range.
    pub fn levels((lowest, highest): LevelRange, max: Level, cnf: &mut Cnf) -> Vec<Lit> {
        let open = cnf.fresh_order_encoding(usize::from(highest - lowest));
        [vec![TRUE; lowest.into()], open, vec![FALSE; usize::from(max - highest)]].concat()
    }

    pub fn set(&mut self, id: ComponentId, level: Level) {
        for (threshold, lit) in (1..).zip(&mut self.0[id]) {
            *lit = signed(TRUE, threshold <= level);
        }
    }

    /// The literal that says that `id` is at `level` or above, or, if not `at_least`, below.
    pub fn side(&self, id: ComponentId, level: Level, at_least: bool) -> Lit {
        signed(self.at_least(id, level), at_least)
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
        self.is_all_between(other, other, value, cnf)
    }

    /// A literal that can be true only if this is the one state between two corners, or, if not `value`, none of them.
    fn is_all_between(&self, low: &Self, high: &Self, value: bool, cnf: &mut Cnf) -> Lit {
        let (if_on, if_off) = if value { (low, high) } else { (high, low) };
        let atom = |lit: Lit| if lit.abs() == TRUE { Formula::Constant(lit == TRUE) } else { Formula::Atom(lit) };
        let either = |one: Lit, other: Lit| {
            if one == -other {
                Formula::Constant(value)
            } else {
                Formula::join(!value, [one, other].map(|lit| atom(signed(lit, value))))
            }
        };
        let each = itertools::izip!(self.literals(), if_on.literals(), if_off.literals())
            .flat_map(|(own, if_on, if_off)| [either(-own, if_on), either(own, -if_off)]);
        cnf.name(&Formula::join(value, each), &mut |_, &lit| lit)
    }
}

/// The states between two corners.
#[derive(Clone)]
pub(crate) struct Subspace {
    pub low: StateLiterals,
    pub high: StateLiterals,
}

impl Subspace {
    /// The literal that says that all its states have `id` at `level` or above, or, if not `at_least`, below.
    pub fn always(&self, id: ComponentId, level: Level, at_least: bool) -> Lit {
        if at_least { &self.low } else { &self.high }.side(id, level, at_least)
    }

    pub fn value(&self, holds: &mut impl FnMut(Lit) -> bool) -> Vec<LevelRange> {
        self.low.value(holds).into_iter().zip(self.high.value(holds)).collect()
    }

    /// The literals that are all true exactly if it lies within `ranges`.
    pub fn within(&self, ranges: &[LevelRange]) -> Vec<Lit> {
        let ends = |(id, &(lowest, highest))| [self.always(id, lowest, true), self.always(id, highest + 1, false)];
        (0..).map(ComponentId::new).zip(ranges).flat_map(ends).filter(|&lit| lit != TRUE).collect()
    }

    /// The literals of which one is true exactly if it lacks a state of `ranges`.
    pub fn lacking_some_of(&self, ranges: &[LevelRange]) -> Vec<Lit> {
        let ends = |(id, &(lowest, highest))| [self.always(id, lowest + 1, true), self.always(id, highest, false)];
        (0..).map(ComponentId::new).zip(ranges).flat_map(ends).filter(|&lit| lit != FALSE).collect()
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

impl From<StateLiterals> for Layer {
    fn from(state: StateLiterals) -> Self {
        Self { state, taken: Vec::new(), taken_earlier: Vec::new() }
    }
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
        self.name_with(condition, &mut level)
    }

    /// A literal that can be true only if `condition` holds, where `side` gives the literal for a side of a threshold.
    pub fn name_with(
        &mut self,
        condition: &Condition<A>,
        side: &mut dyn FnMut(&mut Cnf, ComponentId, Level, bool) -> Lit,
    ) -> Lit {
        self.cnf.name(condition, &mut |cnf, literal| encode_literal(literal, side, self.rules, cnf))
    }

    /// A literal that can be true only if `condition` holds in some state of a subspace. `allows` gives the literal that
    /// says that the subspace has a component at a level or above, or else below.
    pub fn somewhere(
        &mut self,
        condition: &Condition<A>,
        allows: &mut dyn FnMut(&mut Cnf, ComponentId, Level, bool) -> Lit,
    ) -> Lit {
        let mut sides = BTreeMap::new();
        condition.for_each_threshold(&mut |id, level, at_least| {
            sides.entry((id, level, at_least)).or_insert_with(|| allows(self.cnf, id, level, at_least));
        });
        // One state cannot be on two sides that exclude each other, so where both are read, it chooses.
        let rivals = |&(id, level, _): &(ComponentId, Level, bool)| {
            let below = sides.range((id, 0, false)..=(id, level, false)).map(|(side, _)| *side).filter(|side| !side.2);
            below.map(move |below| [(id, level, true), below])
        };
        let rivals = sides.keys().filter(|side| side.2).flat_map(rivals).collect_vec();
        for side in rivals.iter().flatten().unique() {
            let chosen = self.cnf.fresh();
            self.cnf.add(&[-chosen, sides[side]]);
            sides.insert(*side, chosen);
        }
        for [above, below] in &rivals {
            self.cnf.add(&[-sides[above], -sides[below]]);
        }
        self.name_with(condition, &mut |_, id, level, at_least| sides[&(id, level, at_least)])
    }

    /// A literal that can be true only if `formula` holds in `state`.
    pub fn name(&mut self, state: &StateLiterals, formula: &StateFormula<A>) -> Lit {
        self.name_throughout(state, state, formula)
    }

    /// A literal that can be true only if `formula` holds in every state between two corners.
    pub fn name_throughout(&mut self, low: &StateLiterals, high: &StateLiterals, formula: &StateFormula<A>) -> Lit {
        let mut level = |_: &mut Cnf, id, level, at_least| {
            if at_least { low.at_least(id, level) } else { -high.at_least(id, level) }
        };
        self.cnf.name(formula, &mut |cnf, test| match test {
            Test::Named(at, value) => self.named[*at].is_all_between(low, high, *value, cnf),
            Test::Holds(condition) => {
                cnf.name(condition, &mut |cnf, literal| encode_literal(literal, &mut level, self.rules, cnf))
            }
        })
    }

    /// The `start`, and a layer for each of `depth` steps from it.
    pub fn layers(&mut self, start: StateLiterals, steps: &Steps<'_, A>, depth: usize) -> Result<Vec<Layer>> {
        let mut layers = vec![Layer::from(start)];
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
        state.into()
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
