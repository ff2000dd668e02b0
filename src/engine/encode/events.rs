//! A trace as events, with no clock. Each component has a *chain* of steps, a step reads the other components through
//! its order with their steps, and the bound caps the number of steps taken. Independent steps are never ordered, so
//! one proof covers all their interleavings.
//!
//! For example, let `c` rise when `a` and `b` are on, and ask for `c=1 & a=0` from the state where all are off. The
//! chains are `a+ a-`, `b+` and `c+`. The guard of `c+` puts it after `a+` and `b+` and before `a-`. Nothing orders
//! `a+` and `b+`, so the two traces `a+ b+ c+ a-` and `b+ a+ c+ a-` are one model.
//!
//! Chains start short. Each ends in an *open* step, which has no guard, and after which the component may be read at
//! any level. With no open step taken, a model is a trace. With open steps allowed, every trace gives a model: cut each
//! component's steps off at its open one. So having no model is a proof, at any length. A chain grows only when a model
//! needs its open step.

use rustc_hash::{FxHashMap, FxHashSet};

use super::order::{Event, Order, Precedence};

use crate::logic::{Cnf, Counter, FALSE, Formula, Lit, TRUE, signed};
use crate::model::{ComponentId, Level};
use crate::reduction::{Move, Transitions};
use crate::rules::{Atom, Condition, Literal};
use crate::semantics::{Step, Trace};

/// The literals for what conditions say of the unknown rules.
pub(crate) trait RuleLiterals<A> {
    /// The literal of `atom`, given one for each part of its context.
    fn literal(&mut self, atom: &A, context: &[Lit], cnf: &mut Cnf) -> Lit;

    /// Adds that `atom` holds if `trigger` is true.
    fn require_if(&mut self, trigger: Lit, atom: &A, context: &[Lit], cnf: &mut Cnf) {
        let lit = self.literal(atom, context, cnf);
        cnf.add(&[-trigger, lit]);
    }

    /// The literal of `atom`, if that is the same wherever it is read.
    fn shared_literal(&self, _atom: &A) -> Option<Lit> {
        None
    }
}

/// The literal of one atom of a condition, where `level` gives those of the state.
pub(crate) fn encode_literal<A: Atom>(
    literal: &Literal<A>,
    level: &mut dyn FnMut(&mut Cnf, ComponentId, Level, bool) -> Lit,
    rules: &mut (impl RuleLiterals<A> + ?Sized),
    cnf: &mut Cnf,
) -> Lit {
    match literal {
        &Literal::Level { component, level: threshold, at_least } => level(cnf, component, threshold, at_least),
        Literal::Rule(atom) => {
            let name = |part| cnf.name(part, &mut |cnf, inner| encode_literal(inner, level, rules, cnf));
            let context: Vec<_> = atom.context().iter().map(name).collect();
            rules.literal(atom, &context, cnf)
        }
    }
}

/// A component's level at some point of its chain.
struct Levels {
    /// Rising.
    possible: Vec<Level>,
    /// For each possible level but the first, whether it is reached.
    reached: Vec<Lit>,
}

impl Levels {
    fn new(mut possible: Vec<Level>, cnf: &mut Cnf) -> Self {
        possible.sort_unstable();
        possible.dedup();
        Self { reached: cnf.fresh_order_encoding(possible.len() - 1), possible }
    }

    fn at_least(&self, level: Level) -> Lit {
        match self.possible.iter().position(|&possible| possible >= level) {
            Some(0) => TRUE,
            position => position.map_or(FALSE, |position| self.reached[position - 1]),
        }
    }

    fn value(&self, holds: &mut impl FnMut(Lit) -> bool) -> Level {
        self.possible[self.reached.iter().take_while(|&&lit| holds(lit)).count()]
    }
}

/// The steps of one component.
struct Chain<'a, A> {
    moves: &'a [Move<A>],
    /// At the start, and after each step that is not open.
    levels: Vec<Levels>,
    /// For each such step, the moves that it can be, each with whether it is.
    steps: Vec<Vec<(&'a Move<A>, Lit)>>,
    is_open: bool,
    /// For an event, a threshold and a side of it: says that the event finds the component there.
    views: FxHashMap<(Event, Level, bool), Lit>,
}

pub(crate) struct Events<'a, A> {
    search: &'a Transitions<A>,
    chains: Vec<Chain<'a, A>>,
    /// For each component that can have several levels, its chain.
    chain_of: Vec<Option<u32>>,
    order: Order,
    counter: Option<Counter>,
    /// For each atom with a context, by its reader and its address: the literals of that context, then its own.
    atoms: FxHashMap<(Event, usize), Vec<Lit>>,
}

/// What a model of the clauses turned out to be.
pub(crate) enum Decoded {
    Trace(Trace),
    /// Its events have no order. Clauses against that have been added.
    Cyclic,
    /// It needs the open steps of these chains.
    Open(Vec<u32>),
}

impl<'a, A: Atom> Events<'a, A> {
    /// Adds the clauses that say that `search` has a trace if `wanted` is true.
    pub fn new(search: &'a Transitions<A>, wanted: Lit, rules: &mut impl RuleLiterals<A>, cnf: &mut Cnf) -> Self {
        let mut chains = Vec::new();
        let mut chain_of = vec![None; search.ranges.len()];
        let mut read = vec![false; chain_of.len()];
        for condition in search.conditions() {
            condition.for_each_threshold(&mut |id, _, _| read[id] = true);
        }
        for id in (0..chain_of.len()).map(ComponentId::new).filter(|&id| read[id]) {
            chain_of[id] = Some(chains.len() as u32);
            let levels = vec![Levels::new((search.start[id].0..=search.start[id].1).collect(), cnf)];
            chains.push(Chain {
                moves: search.moves_of(id),
                levels,
                steps: Vec::new(),
                is_open: false,
                views: FxHashMap::default(),
            });
        }
        let mut neighbours = vec![FxHashSet::default(); chains.len()];
        for (reader, chain) in (0..).zip(&chains) {
            for other in chain.moves.iter().flat_map(|each| each.guard.components()).filter_map(|id| chain_of[id]) {
                neighbours[reader as usize].insert(other);
                neighbours[other as usize].insert(reader);
            }
        }
        let binding = search.bound.filter(|_| search.bound == search.longest() && !search.moves.is_empty());
        let counter = binding.map(|bound| Counter::new(chains.len(), bound));
        let order = Order::new(neighbours, search.waypoints.len() as u32);
        let mut this = Self { search, chains, chain_of, order, counter, atoms: FxHashMap::default() };

        let all: Vec<_> = (0..this.chains.len() as u32).collect();
        for &chain in &all {
            this.open(chain, cnf);
        }
        this.add_at_start(&[-wanted], &search.at_start, rules, cnf);
        for (position, waypoint) in (1..).zip(&search.waypoints) {
            this.add_condition(this.order.last_waypoint.at(position), wanted, waypoint, rules, cnf);
        }
        this.grow(&all, rules, cnf);
        this
    }

    /// Adds that a literal of `unless` is true, or else `condition` holds in the first state. A component that
    /// the search does not read counts as being at every level.
    pub fn add_at_start(
        &self,
        unless: &[Lit],
        condition: &Condition<A>,
        rules: &mut impl RuleLiterals<A>,
        cnf: &mut Cnf,
    ) {
        cnf.add_formula(unless, condition, &mut |cnf, literal| self.literal_at_start(literal, rules, cnf));
    }

    fn literal_at_start(&self, literal: &Literal<A>, rules: &mut impl RuleLiterals<A>, cnf: &mut Cnf) -> Lit {
        let mut level = |_: &mut Cnf, id: ComponentId, level, at_least| {
            self.chain_of[id]
                .map_or(TRUE, |chain| signed(self.chains[chain as usize].levels[0].at_least(level), at_least))
        };
        encode_literal(literal, &mut level, rules, cnf)
    }

    /// A literal that can be true only if `condition`, which the search must read, holds at a waypoint or else at the
    /// start.
    pub fn name_at(
        &mut self,
        waypoint: Option<usize>,
        condition: &Condition<A>,
        rules: &mut impl RuleLiterals<A>,
        cnf: &mut Cnf,
    ) -> Lit {
        cnf.name(condition, &mut |cnf, literal| match waypoint {
            Some(waypoint) => self.literal(self.order.last_waypoint.at(waypoint as u32 + 1), literal, rules, cnf),
            None => self.literal_at_start(literal, rules, cnf),
        })
    }

    /// The variables of the first state.
    pub fn start_variables(&self) -> impl Iterator<Item = Lit> {
        self.chains.iter().flat_map(|chain| chain.levels[0].reached.iter().copied())
    }

    /// Asks the solver to try `state` as the first one.
    pub fn prefer_start(&self, state: &[Level], cnf: &mut Cnf) {
        for (chain, level) in self.chain_of.iter().zip(state).filter_map(|(chain, level)| Some(((*chain)?, level))) {
            let Levels { possible, reached } = &self.chains[chain as usize].levels[0];
            for (possible, &lit) in possible[1..].iter().zip(reached) {
                cnf.prefer(signed(lit, level >= possible));
            }
        }
    }

    /// For each open step, the literal that says it is not taken.
    pub fn closed(&self) -> impl Iterator<Item = Lit> {
        let open = (0..).zip(&self.chains).filter(|(_, chain)| chain.is_open);
        open.filter_map(|(chain, _)| self.order.known(self.order.last_waypoint, self.open_step(chain)))
    }

    /// Makes the open step of each of `chains` a real one.
    pub fn grow(&mut self, chains: &[u32], rules: &mut impl RuleLiterals<A>, cnf: &mut Cnf) {
        for &chain in chains {
            if self.chains[chain as usize].is_open {
                self.add_step(chain, rules, cnf);
            }
        }
        if let Some(counter) = &mut self.counter {
            counter.update(cnf);
        }
    }

    fn open_step(&self, chain: u32) -> Event {
        Event { chain, position: self.chains[chain as usize].levels.len() as u32 }
    }

    fn next_moves(&self, chain: u32) -> Vec<&'a Move<A>> {
        let Chain { moves, levels, steps, .. } = &self.chains[chain as usize];
        moves.iter().filter(|each| levels[steps.len()].possible.contains(&each.change.from)).collect()
    }

    /// Ends a chain in an open step, unless it can take no more.
    fn open(&mut self, chain: u32, cnf: &mut Cnf) {
        let step = self.open_step(chain);
        let is_open =
            self.search.bound.is_none_or(|bound| step.position as usize <= bound) && !self.next_moves(chain).is_empty();
        self.chains[chain as usize].is_open = is_open;
        if is_open {
            let taken = self.order.before(step, self.order.last_waypoint, cnf);
            if let Some(counter) = &mut self.counter {
                counter.push(chain as usize, taken);
            }
        }
    }

    fn add_step(&mut self, chain: u32, rules: &mut impl RuleLiterals<A>, cnf: &mut Cnf) {
        let step = self.open_step(chain);
        let moves = self.next_moves(chain);
        let taken = self.order.before(step, self.order.last_waypoint, cnf);
        let after = Levels::new(moves.iter().map(|each| each.change.to).collect(), cnf);
        let choices: Vec<_> =
            moves.iter().map(|&each| (each, if moves.len() == 1 { taken } else { cnf.fresh() })).collect();
        if moves.len() > 1 {
            cnf.add(&choices.iter().map(|(_, lit)| *lit).chain([-taken]).collect::<Vec<_>>());
        }
        for &(each, chosen) in &choices {
            let before = &self.chains[chain as usize].levels[step.position as usize - 1];
            for (levels, level) in [(before, each.change.from), (&after, each.change.to)] {
                cnf.add(&[-chosen, levels.at_least(level)]);
                cnf.add(&[-chosen, -levels.at_least(level + 1)]);
            }
            self.add_condition(step, chosen, &each.guard, rules, cnf);
        }
        self.chains[chain as usize].levels.push(after);
        self.chains[chain as usize].steps.push(choices);
        self.open(chain, cnf);
        for (view, lit) in self.chains[chain as usize].views.clone() {
            self.tie_view(step, view, lit, cnf);
        }
    }

    fn add_condition(
        &mut self,
        reader: Event,
        needed: Lit,
        condition: &Condition<A>,
        rules: &mut impl RuleLiterals<A>,
        cnf: &mut Cnf,
    ) {
        for part in condition.conjuncts() {
            // A component at rest has its target on the side of a threshold that its level is on. The level's own
            // variable can stand for that reading, so that the clauses against conflicts link levels to levels.
            if let (TRUE, [], Formula::Or(either)) = (needed, &self.search.moves[..], part)
                && let [Formula::Atom(level @ Literal::Level { .. }), Formula::Atom(Literal::Rule(atom))] = &either[..]
                && rules.shared_literal(atom).is_none()
            {
                let trigger = -self.literal(reader, level, rules, cnf);
                let name = |part| cnf.name(part, &mut |cnf, inner| self.literal(reader, inner, rules, cnf));
                let context: Vec<_> = atom.context().iter().map(name).collect();
                rules.require_if(trigger, atom, &context, cnf);
            } else {
                cnf.add_formula(&[-needed], part, &mut |cnf, literal| self.literal(reader, literal, rules, cnf));
            }
        }
    }

    fn literal(&mut self, reader: Event, literal: &Literal<A>, rules: &mut impl RuleLiterals<A>, cnf: &mut Cnf) -> Lit {
        match literal {
            &Literal::Level { component, level, at_least } => {
                // A soft formula can read a component that has no chain, but only where its waypoint can never be met.
                self.chain_of[component].map_or(FALSE, |chain| self.view(chain, (reader, level, at_least), cnf))
            }
            Literal::Rule(atom) => rules.shared_literal(atom).unwrap_or_else(|| {
                let name = |part| cnf.name(part, &mut |cnf, inner| self.literal(reader, inner, rules, cnf));
                let mut literals: Vec<_> = atom.context().iter().map(name).collect();
                let own = rules.literal(atom, &literals, cnf);
                if !self.search.moves.is_empty() {
                    literals.push(own);
                    self.atoms.insert((reader, std::ptr::from_ref(atom).addr()), literals);
                }
                own
            }),
        }
    }

    fn view(&mut self, chain: u32, view: (Event, Level, bool), cnf: &mut Cnf) -> Lit {
        let Chain { moves, levels, views, is_open, .. } = &self.chains[chain as usize];
        let (reader, level, at_least) = view;
        if let Some(&lit) = views.get(&view) {
            return lit;
        }
        let at_start = signed(levels[0].at_least(level), at_least);
        match moves {
            [] => return at_start,
            // A component with one step is on one side before it, and on the other side after it.
            [only] if at_start.abs() == TRUE && only.change.threshold() == level && (*is_open || levels.len() > 1) => {
                return signed(self.order.before(Event { chain, position: 1 }, reader, cnf), at_start == FALSE);
            }
            _ => {}
        }
        let lit = cnf.fresh();
        for position in 0..levels.len() as u32 {
            self.tie_view(Event { chain, position }, view, lit, cnf);
        }
        self.chains[chain as usize].views.insert(view, lit);
        lit
    }

    /// If the reader comes between `step` and the next, the view is of the level after `step`.
    fn tie_view(&mut self, step: Event, (reader, level, at_least): (Event, Level, bool), view: Lit, cnf: &mut Cnf) {
        let chain = &self.chains[step.chain as usize];
        let agrees = signed(chain.levels[step.position as usize].at_least(level), at_least);
        let has_next = chain.is_open || (step.position as usize) < chain.steps.len();
        let after = if step.position == 0 { TRUE } else { self.order.before(step, reader, cnf) };
        let after_next = if has_next { self.order.before(step.at(step.position + 1), reader, cnf) } else { FALSE };
        cnf.add(&[-view, -after, after_next, agrees]);
    }

    /// Reads a model: follows back from the waypoints only the steps that they need, and orders those.
    pub fn read(
        &mut self,
        rules: &impl RuleLiterals<A>,
        holds: &mut impl FnMut(Lit) -> bool,
        cnf: &mut Cnf,
    ) -> Decoded {
        let waypoints = (1..)
            .zip(&self.search.waypoints)
            .map(|(position, waypoint)| (self.order.last_waypoint.at(position), waypoint));
        let mut pending = waypoints.filter(|_| !self.search.moves.is_empty()).collect::<Vec<_>>();
        let unguarded = Formula::Constant(true);
        let mut needed = vec![0; self.chains.len()];
        let mut reads = Vec::new();
        let mut open = Vec::new();
        let mut precedence = Precedence::default();
        let mut steps = FxHashMap::default();
        while let Some((reader, condition)) = pending.pop() {
            precedence.add_event(reader);
            if reader.position > 1 {
                precedence.add_edge(reader.at(reader.position - 1), reader);
            }
            let first_new = reads.len();
            self.support(reader, condition, rules, holds, &mut reads);
            for &(last, _) in &reads[first_new..] {
                let done: &mut u32 = &mut needed[last.chain as usize];
                for position in *done + 1..=last.position {
                    let choices = self.chains[last.chain as usize].steps.get(position as usize - 1);
                    let Some((each, _)) = choices.and_then(|choices| choices.iter().find(|(_, lit)| holds(*lit)))
                    else {
                        open.push(last.chain);
                        pending.push((last.at(position), &unguarded));
                        continue;
                    };
                    steps.insert(last.at(position), Step { component: each.change.component, to: each.change.to });
                    pending.push((last.at(position), &each.guard));
                }
                *done = last.position.max(*done);
            }
        }
        for (last, reader) in reads {
            if last.position > 0 {
                precedence.add_edge(last, reader);
            }
            if last.position < needed[last.chain as usize] {
                precedence.add_edge(reader, last.at(last.position + 1));
            }
        }
        match precedence.sorted() {
            Err(cycles) => {
                for cycle in cycles {
                    self.order.forbid_cycle(cycle, cnf);
                }
                Decoded::Cyclic
            }
            Ok(_) if !open.is_empty() => Decoded::Open(open),
            Ok(events) => {
                let level = |(chain, range): (&Option<u32>, &(Level, Level))| {
                    chain.map_or(range.0, |chain| self.chains[chain as usize].levels[0].value(holds))
                };
                let start = self.chain_of.iter().zip(&self.search.start).map(level).collect();
                Decoded::Trace(Trace {
                    start,
                    steps: events.iter().filter_map(|event| steps.get(event).copied()).collect(),
                })
            }
        }
    }

    /// Adds to `reads` what makes `condition` hold for `reader`: for each level that it takes, the last
    /// step of that component before it. Returns a cost, by which the alternatives are chosen, or `None`
    /// if the condition does not hold.
    fn support(
        &self,
        reader: Event,
        condition: &Condition<A>,
        rules: &impl RuleLiterals<A>,
        holds: &mut impl FnMut(Lit) -> bool,
        reads: &mut Vec<(Event, Event)>,
    ) -> Option<usize> {
        const OPEN_STEP_COST: usize = 1 << 16;
        match condition {
            Formula::Constant(value) => value.then_some(0),
            Formula::Not(_) => unreachable!("conditions have their negations in their atoms"),
            Formula::Atom(Literal::Rule(atom)) if let Some(lit) = rules.shared_literal(atom) => holds(lit).then_some(0),
            Formula::Atom(Literal::Rule(atom)) => {
                let literals = self.atoms.get(&(reader, std::ptr::from_ref(atom).addr()))?;
                literals.last().filter(|&&own| holds(own))?;
                let relied_on: Vec<_> = atom.context().iter().zip(literals).filter(|(_, lit)| holds(**lit)).collect();
                relied_on.into_iter().map(|(part, _)| self.support(reader, part, rules, holds, reads)).sum()
            }
            &Formula::Atom(Literal::Level { component, level, at_least }) => {
                let chain = self.chain_of[component]?;
                let Chain { levels, steps, is_open, .. } = &self.chains[chain as usize];
                let comes_first =
                    |position| self.order.known(Event { chain, position }, reader).is_some_and(&mut *holds);
                let position =
                    (1..=steps.len() as u32 + u32::from(*is_open)).map(comes_first).take_while(|&first| first).count();
                let cost = match levels.get(position) {
                    Some(levels) => holds(signed(levels.at_least(level), at_least)).then_some(position + 1)?,
                    None => OPEN_STEP_COST,
                };
                reads.push((Event { chain, position: position as u32 }, reader));
                Some(cost)
            }
            Formula::And(parts) => parts.iter().map(|part| self.support(reader, part, rules, holds, reads)).sum(),
            Formula::Or(parts) => {
                let mark = reads.len();
                let mut least = None;
                for part in parts {
                    let kept = reads.len();
                    match self.support(reader, part, rules, holds, reads) {
                        Some(cost) if least.is_none_or(|least| cost < least) => {
                            reads.drain(mark..kept);
                            least = Some(cost);
                        }
                        _ => reads.truncate(kept),
                    }
                }
                least
            }
        }
    }
}
