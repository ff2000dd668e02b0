//! A state as variables, and a sweep from it as clauses. Each move of the sweep gives the variable that it may flip a
//! new copy, which later moves read.
//!
//! The number of waypoints that have been met is part of the state. Meeting the next one is a step like any other.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::Fact;
use crate::engine::encode::Parameters;
use crate::engine::finder::Problem;
use crate::logic::{Cnf, Formula, Lit, TRUE, signed};
use crate::model::{ComponentId, Level, LevelRange};
use crate::reduction::Transitions;
use crate::rules::{Bound, Condition, Literal};
use crate::semantics::{Step, TableValues, Trace};

/// How often each move comes up in one sweep.
const CHANCES: usize = 2;

/// A move's place in a sweep.
struct Chance {
    /// The literal that it can make true, in the copy before it and in its own.
    copies: [Lit; 2],
    /// What it needs of the copies before it.
    guard: Formula<Lit>,
}

pub(super) struct Steps<'a> {
    pub parameters: Parameters<'a>,
    /// Says that the state is a start state.
    pub at_start: Lit,
    /// Says that all waypoints have been met.
    pub arrived: Lit,
    start: Vec<LevelRange>,
    /// For each component its lowest level, and a variable for each level above that.
    levels: Vec<(Level, Vec<Lit>)>,
    /// What each variable says, if it is about the state or a parameter.
    facts: FxHashMap<Lit, Fact>,
    /// In their order.
    sweep: Vec<Chance>,
    /// The last copy of each variable that has any.
    last_copies: FxHashMap<Lit, Lit>,
    /// The variable that each copy is of.
    originals: FxHashMap<Lit, Lit>,
    /// For a literal of a parameter, those of its neighbours that imply it by the signs.
    implied_by: FxHashMap<Lit, Vec<Lit>>,
}

impl<'a> Steps<'a> {
    pub fn new(problem: Problem<'a>, search: &Transitions, cnf: &mut Cnf) -> Self {
        let parameters = Parameters::new(problem, cnf);
        let met = cnf.fresh_order_encoding(search.waypoints.len());
        let read: FxHashSet<_> = search.conditions().flat_map(Condition::components).collect();
        let thresholds = |(id, &(lowest, highest)): (ComponentId, &LevelRange)| {
            (lowest, cnf.fresh_order_encoding(if read.contains(&id) { usize::from(highest - lowest) } else { 0 }))
        };
        let levels = problem.network.ids().zip(&search.ranges).map(thresholds).collect();
        let at_start = cnf.fresh();
        let arrived = met[met.len() - 1];
        let (facts, sweep, last_copies, originals, implied_by) = Default::default();
        let start = search.start.clone();
        let mut this =
            Self { parameters, at_start, arrived, start, levels, facts, sweep, last_copies, originals, implied_by };
        this.name_variables(problem, &met);

        let failing = this.facts.keys().flat_map(|&var| [var, -var]).filter(|&lit| this.fails_at_start(lit));
        for lit in failing.sorted() {
            cnf.add(&[-at_start, -lit]);
        }
        cnf.add_formula(&[-at_start], &this.in_literals(&search.at_start), &mut |_, &lit| lit);
        let moves = search.moves.iter().filter(|each| read.contains(&each.change.component));
        let all = moves.sorted_by_key(|each| each.earliest).collect_vec();
        for _ in 0..CHANCES {
            for each in &all {
                let id = each.change.component;
                let rises = each.change.rises();
                let near_side = this.level(id, each.change.from + Level::from(!rises), rises);
                this.add_step(this.level(id, each.change.threshold(), rises), near_side, &each.guard, cnf);
            }
            for (at, waypoint) in search.waypoints.iter().enumerate() {
                this.add_step(met[at], at.checked_sub(1).map_or(TRUE, |earlier| met[earlier]), waypoint, cnf);
            }
        }
        this
    }

    fn name_variables(&mut self, problem: Problem<'_>, met: &[Lit]) {
        self.facts.extend(met.iter().zip(1..).map(|(&var, waypoints)| (var, Fact::Met(waypoints))));
        for (component, (lowest, thresholds)) in problem.network.ids().zip(&self.levels) {
            let fact = |level| Fact::Holds(Literal::Level { component, level, at_least: true });
            self.facts.extend(thresholds.iter().zip(lowest + 1..).map(|(&var, level)| (var, fact(level))));
        }
        for (table, level) in problem.tables.iter().flat_map(|table| (1..=table.max).map(move |level| (table, level))) {
            let bound = |context| Bound::new(table.parameter(context), level, true);
            let named = |context| (self.parameters.of(bound(context)), Fact::Holds(Literal::Rule(bound(context))));
            self.facts.extend((0..table.context_count()).map(named));
            for pair in table.ordered_pairs() {
                let [small, large] = [pair.0, pair.1].map(|context| self.parameters.of(bound(context)));
                self.implied_by.entry(large).or_default().push(small);
                self.implied_by.entry(-small).or_default().push(-large);
            }
        }
    }

    fn level(&self, id: ComponentId, level: Level, at_least: bool) -> Lit {
        let (lowest, thresholds) = &self.levels[id];
        let above = usize::from(level).checked_sub(usize::from(*lowest) + 1);
        signed(above.map_or(TRUE, |at| thresholds.get(at).copied().unwrap_or(-TRUE)), at_least)
    }

    fn in_literals(&self, condition: &Condition) -> Formula<Lit> {
        condition.expanded(true, &|literal, _| {
            of_literal(match *literal {
                Literal::Level { component, level, at_least } => self.level(component, level, at_least),
                Literal::Rule(bound) => self.parameters.of(bound),
            })
        })
    }

    fn add_step(&mut self, lit: Lit, near_side: Lit, guard: &Condition, cnf: &mut Cnf) {
        let guard = Formula::all([of_literal(near_side), self.in_literals(guard)]);
        let guard = guard.expanded(true, &|&lit, _| Formula::Atom(self.after(lit)));
        let before = self.after(lit);
        let after = signed(cnf.fresh(), lit > 0);
        cnf.add(&[-before, after]);
        cnf.add_formula(&[before, -after], &guard, &mut |_, &lit| lit);
        self.last_copies.insert(lit.abs(), after.abs());
        self.originals.insert(after.abs(), lit.abs());
        self.sweep.push(Chance { copies: [before, after], guard });
    }

    /// The literal that says that `lit` holds after the sweep.
    pub fn after(&self, lit: Lit) -> Lit {
        self.last_copies.get(&lit.abs()).map_or(lit, |&copy| signed(copy, lit > 0))
    }

    fn original(&self, lit: Lit) -> Lit {
        self.originals.get(&lit.abs()).map_or(lit, |&original| signed(original, lit > 0))
    }

    /// What a literal of a cube says.
    pub fn fact(&self, lit: Lit) -> Fact {
        match self.facts[&lit.abs()] {
            Fact::Holds(Literal::Level { component, level, .. }) => {
                Fact::Holds(Literal::Level { component, level, at_least: lit > 0 })
            }
            Fact::Holds(Literal::Rule(bound)) => Fact::Holds(Literal::Rule(Bound { at_least: lit > 0, ..bound })),
            met => met,
        }
    }

    /// Whether `lit` is false in every start state.
    pub fn fails_at_start(&self, lit: Lit) -> bool {
        match self.fact(lit) {
            Fact::Met(_) => lit > 0,
            Fact::Holds(Literal::Level { component, level, at_least }) => {
                Condition::<Bound>::level(component, self.start[component], level, at_least) == Formula::Constant(false)
            }
            Fact::Holds(Literal::Rule(_)) => false,
        }
    }

    /// A large cube around the state of a model whose sweep ends in `cube`. Each of its members gets there by making
    /// the literals that come with it true in turn, where they are not already.
    pub fn before(&self, cube: &[Lit], holds: &mut dyn FnMut(Lit) -> bool) -> (Vec<Lit>, Vec<Lit>) {
        let mut cube = cube.iter().map(|&lit| self.after(lit)).collect_vec();
        let mut taken = Vec::new();
        for Chance { copies: [before, after], guard } in self.sweep.iter().rev() {
            let Some(at) = cube.iter().position(|lit| lit.abs() == after.abs()) else { continue };
            let lit = cube.swap_remove(at);
            if lit == *after && !holds(*before) {
                self.support(guard, holds, &mut cube);
                taken.push(self.original(lit));
            } else {
                cube.push(signed(*before, lit == *after));
            }
        }
        taken.reverse();
        let is_implied = |lit| self.implied_by.get(lit).is_some_and(|by| by.iter().any(|other| cube.contains(other)));
        (cube.iter().filter(|lit| !is_implied(lit)).copied().sorted_unstable().dedup().collect(), taken)
    }

    /// Adds to `cube` literals of the model that make `formula` hold, and returns their cost; `None` if it fails.
    fn support(
        &self,
        formula: &Formula<Lit>,
        holds: &mut dyn FnMut(Lit) -> bool,
        cube: &mut Vec<Lit>,
    ) -> Option<usize> {
        match formula {
            Formula::Constant(value) => value.then_some(0),
            Formula::Atom(lit) if cube.contains(lit) => Some(0),
            &Formula::Atom(lit) => holds(lit).then(|| {
                cube.push(lit);
                let lit = self.original(lit);
                let is_parameter = matches!(self.fact(lit), Fact::Holds(Literal::Rule(_)));
                if is_parameter { 3 } else { 1 + usize::from(self.fails_at_start(lit)) }
            }),
            Formula::Not(_) => unreachable!("conditions have their negations in their atoms"),
            Formula::And(parts) => parts.iter().map(|part| self.support(part, holds, cube)).sum(),
            Formula::Or(parts) => {
                let known = cube.len();
                let way = |part| {
                    let cost = self.support(part, holds, cube);
                    let added = cube.split_off(known);
                    cost.map(|cost| (cost, added))
                };
                let (cost, added) = parts.iter().filter_map(way).min()?;
                cube.extend(added);
                Some(cost)
            }
        }
    }

    /// The parametrisation of a model, and the trace from its state that makes each of `literals` true in turn.
    pub fn read(
        &self,
        literals: impl Iterator<Item = Lit>,
        holds: &mut impl FnMut(Lit) -> bool,
    ) -> (TableValues, Trace) {
        let level = |((lowest, thresholds), range): (&(Level, Vec<Lit>), &LevelRange)| {
            range.0.max(lowest + thresholds.iter().filter(|&&lit| holds(lit)).count() as Level)
        };
        let start = self.levels.iter().zip(&self.start).map(level).collect_vec();
        let mut state = start.clone();
        let mut steps = Vec::new();
        for fact in literals.map(|lit| self.fact(lit)) {
            if let Fact::Holds(Literal::Level { component, level, at_least }) = fact
                && (state[component] >= level) != at_least
            {
                state[component] = level - Level::from(!at_least);
                steps.push(Step { component, to: state[component] });
            }
        }
        (self.parameters.values(holds), Trace { start, steps })
    }
}

fn of_literal(lit: Lit) -> Formula<Lit> {
    if lit.abs() == TRUE { Formula::Constant(lit > 0) } else { Formula::Atom(lit) }
}
