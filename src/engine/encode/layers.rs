//! A trace as layers: a state for each point in time, and at most one move between two of them. A move has a variable
//! only in the layers in which the reduction says it can happen.
//!
//! Unlike `events`, this encoding needs no clauses added between calls of the solver, so it can go into a DIMACS file.

use super::parameters::Parameters;
use crate::base::{Budget, Result};
use crate::logic::{Cnf, FALSE, Lit, TRUE, signed};
use crate::model::{ComponentId, Level};
use crate::reduction::Transitions;
use crate::rules::{Condition, Literal};

/// For each component, a literal for each level above its lowest, which says that it is at that level or higher.
type State = Vec<Vec<Lit>>;

pub(super) struct Layers<'a> {
    search: &'a Transitions,
    /// The state of the last layer so far.
    last: State,
    /// For each layer and move, whether it is taken.
    taken: Vec<Vec<Lit>>,
    /// For each waypoint, whether the trace has met it by the last layer.
    met: Vec<Lit>,
    /// For each move, the earlier moves in the search's list that cannot change places with it in a trace.
    entangled: Vec<Vec<usize>>,
}

impl<'a> Layers<'a> {
    pub fn new(search: &'a Transitions, parameters: &Parameters<'_>, cnf: &mut Cnf) -> Self {
        let mut start = State::new();
        for (&(lowest, highest), &(least, most)) in search.ranges.iter().zip(&search.start) {
            let threshold =
                |level| if level <= least || level > most { signed(TRUE, level <= least) } else { cnf.fresh() };
            let thresholds: Vec<_> = (lowest + 1..=highest).map(threshold).collect();
            thresholds.windows(2).for_each(|pair| cnf.add(&[pair[0], -pair[1]]));
            start.push(thresholds);
        }
        let met = vec![FALSE; search.waypoints.len()];
        let mut this = Self { search, last: start, taken: Vec::new(), met, entangled: search.entangled() };
        this.add_condition(&[], &search.at_start, parameters, cnf);
        this.meet_waypoints(parameters, cnf);
        this
    }

    fn depth(&self) -> usize {
        self.taken.len()
    }

    /// The literal that says that the trace has met its last waypoint by the last layer.
    pub fn arrival(&self) -> Lit {
        self.met.last().copied().unwrap_or(TRUE)
    }

    /// Adds layers until there are `depth` of them.
    pub fn extend(&mut self, depth: usize, parameters: &Parameters<'_>, cnf: &mut Cnf, budget: &Budget) -> Result<()> {
        while self.depth() < depth {
            budget.check()?;
            self.add_layer(parameters, cnf);
            self.meet_waypoints(parameters, cnf);
        }
        Ok(())
    }

    fn at_least(&self, id: ComponentId, level: Level) -> Lit {
        match level.checked_sub(self.search.ranges[id].0 + 1) {
            None => TRUE,
            Some(position) => self.last[id].get(usize::from(position)).copied().unwrap_or(FALSE),
        }
    }

    fn add_condition(&self, unless: &[Lit], condition: &Condition, parameters: &Parameters<'_>, cnf: &mut Cnf) {
        cnf.add_formula(unless, condition, &mut |_, literal| match *literal {
            Literal::Level { component, level, at_least } => signed(self.at_least(component, level), at_least),
            Literal::Rule(bound) => parameters.of(bound),
        });
    }

    /// Lets the last state meet waypoints. A waypoint stays met, and can be met only once the waypoint before it is.
    fn meet_waypoints(&mut self, parameters: &Parameters<'_>, cnf: &mut Cnf) {
        let mut previous_waypoint = TRUE;
        for (position, waypoint) in self.search.waypoints.iter().enumerate() {
            let (before, now) = (self.met[position], cnf.fresh());
            cnf.add(&[-before, now]);
            cnf.add(&[-now, previous_waypoint]);
            self.add_condition(&[-now, before], waypoint, parameters, cnf);
            (self.met[position], previous_waypoint) = (now, now);
        }
    }

    fn add_layer(&mut self, parameters: &Parameters<'_>, cnf: &mut Cnf) {
        let (search, time) = (self.search, self.depth());
        let mut taken = Vec::new();
        for each in &search.moves {
            let id = each.change.component;
            let at_source = [self.at_least(id, each.change.from), -self.at_least(id, each.change.from + 1)];
            let lit = if each.earliest > time || at_source.contains(&FALSE) { FALSE } else { cnf.fresh() };
            at_source.iter().for_each(|&needed| cnf.add(&[-lit, needed]));
            self.add_condition(&[-lit], &each.guard, parameters, cnf);
            taken.push(lit);
        }
        self.choose_one(&taken, cnf);

        let mut flips = search.moves.iter().zip(&taken).filter(|(_, lit)| **lit != FALSE).peekable();
        while let Some((each, &lit)) = flips.next() {
            // Moves are sorted, so the rise and the fall across one threshold are neighbours.
            let (id, threshold) = (each.change.component, each.change.threshold());
            let back = flips.next_if(|(next, _)| (next.change.component, next.change.threshold()) == (id, threshold));
            let (rise, fall) =
                if each.change.rises() { (lit, back.map_or(FALSE, |(_, lit)| *lit)) } else { (FALSE, lit) };
            let (old, new) = (self.at_least(id, threshold), cnf.fresh());
            for clause in [&[-rise, new][..], &[-fall, -new], &[-old, fall, new], &[old, rise, -new]] {
                cnf.add(clause);
            }
            self.last[id][usize::from(threshold - search.ranges[id].0 - 1)] = new;
        }
        self.taken.push(taken);
    }

    /// Makes a layer take exactly one move until the trace has met its last waypoint, and none after that.
    ///
    /// Two moves in a row that can change places must come in the order of the list. The solver then has only one of
    /// the two orders to refute.
    fn choose_one(&self, taken: &[Lit], cnf: &mut Cnf) {
        cnf.add(&[taken, &[self.arrival()]].concat());
        let mut any_earlier = FALSE;
        for (position, &lit) in taken.iter().enumerate() {
            if let Some(previous) = self.taken.last() {
                let entangled_moves = self.entangled[position].iter().map(|&other| taken[other]);
                cnf.add(&entangled_moves.chain([-previous[position], -any_earlier]).collect::<Vec<_>>());
            }
            if lit != FALSE {
                let any_so_far = cnf.fresh();
                for clause in [
                    &[-lit, -any_earlier][..],
                    &[-lit, any_so_far],
                    &[-any_earlier, any_so_far],
                    &[-any_so_far, lit, any_earlier],
                ] {
                    cnf.add(clause);
                }
                any_earlier = any_so_far;
            }
        }
        cnf.add(&[-any_earlier, -self.arrival()]);
    }
}
