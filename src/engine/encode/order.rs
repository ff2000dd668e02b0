//! The order of the events of a trace, as one variable for each pair whose order matters.
//!
//! Full transitivity would take a clause for every three events, so most of it is added only when the solver's answer
//! has a cycle. The cycle is cut into triangles, and each triangle is forbidden to be cyclic. Events are always cut off
//! in one fixed order, so different cycles share their chords, and the clauses also rule out cycles not yet seen.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Cnf, Lit, TRUE, signed};

/// The event at `position`, counted from 1, of a chain. A chain holds the steps of one component, or else the
/// waypoints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Event {
    pub chain: u32,
    pub position: u32,
}

impl Event {
    /// The event of the same chain at another position.
    pub fn at(self, position: u32) -> Self {
        Self { position, ..self }
    }
}

pub(super) struct Order {
    /// The end of the trace. A step is taken exactly if it comes before this event.
    pub last_waypoint: Event,
    /// For two events, the smaller first, the variable that says that the first comes before the second.
    pairs: FxHashMap<(Event, Event), Lit>,
    /// The triangles that [`Self::forbid_cycle`] has added.
    triangles: FxHashSet<[Event; 3]>,
    /// For each chain, how early its events are cut off a cycle. The waypoints come last.
    ranks: Vec<usize>,
}

impl Order {
    /// `neighbours` has, for each chain of steps, the chains that it reads or is read by. The chain of the waypoints
    /// gets the next number after these.
    pub fn new(neighbours: Vec<FxHashSet<u32>>, waypoints: u32) -> Self {
        let last_waypoint = Event { chain: neighbours.len() as u32, position: waypoints };
        Self { last_waypoint, pairs: FxHashMap::default(), triangles: FxHashSet::default(), ranks: ranks(neighbours) }
    }

    /// The literal that says that `one` comes before `other`, if there is one yet.
    pub fn known(&self, one: Event, other: Event) -> Option<Lit> {
        if one.chain == other.chain {
            return Some(signed(TRUE, one.position < other.position));
        }
        self.pairs.get(&(one.min(other), one.max(other))).map(|&lit| signed(lit, one < other))
    }

    /// The literal that says that `one` comes before `other`, which is made if it is new.
    pub fn before(&mut self, one: Event, other: Event, cnf: &mut Cnf) -> Lit {
        if let Some(lit) = self.known(one, other) {
            return lit;
        }
        let first = one.min(other);
        let second = one.max(other);
        let lit = cnf.fresh();
        self.pairs.insert((first, second), lit);
        // The new pair must agree with the pairs that the previous and the next event of either chain already have.
        for (moved, still) in [(first, second), (second, first)] {
            for neighbour in [moved.at(moved.position - 1), moved.at(moved.position + 1)] {
                if self.known(neighbour, still).is_some() {
                    self.add_triangle([moved, neighbour, still], cnf);
                }
            }
        }
        // Most cycles pass through a waypoint, so those triangles are added at once and not on demand.
        if second.chain != self.last_waypoint.chain {
            for position in 1..=self.last_waypoint.position {
                self.add_triangle([first, second, self.last_waypoint.at(position)], cnf);
            }
        } else if second != self.last_waypoint {
            self.before(first, second.at(second.position + 1), cnf);
        }
        signed(lit, one < other)
    }

    /// Forbids the three events to form a cycle in either direction.
    fn add_triangle(&mut self, [a, b, c]: [Event; 3], cnf: &mut Cnf) {
        let [ab, bc, ca] = [(a, b), (b, c), (c, a)].map(|(one, other)| self.before(one, other, cnf));
        cnf.add(&[-ab, -bc, -ca]);
        cnf.add(&[ab, bc, ca]);
    }

    /// Rules out `cycle`, by cutting off one event after another and adding the triangle with its two neighbours.
    pub fn forbid_cycle(&mut self, mut cycle: Vec<Event>, cnf: &mut Cnf) {
        while cycle.len() >= 3 {
            let rank = |at: &usize| (self.ranks[cycle[*at].chain as usize], cycle[*at].position);
            let removed = (0..cycle.len()).min_by_key(rank).unwrap_or(0);
            let mut triangle = [cycle.len() - 1, 0, 1].map(|ahead| cycle[(removed + ahead) % cycle.len()]);
            triangle.sort_unstable();
            if self.triangles.insert(triangle) {
                self.add_triangle(triangle, cnf);
            }
            cycle.remove(removed);
        }
    }
}

/// Ranks the chains by minimum-degree elimination: the one with the fewest neighbours goes first, which keeps the
/// chords few.
fn ranks(mut neighbours: Vec<FxHashSet<u32>>) -> Vec<usize> {
    // Joining more neighbours than this takes long, and tells little about which chain should go next.
    const MOST_JOINED: usize = 64;
    let mut ranks = vec![usize::MAX; neighbours.len() + 1];
    let (mut left, lone): (Vec<_>, Vec<_>) = (0..neighbours.len()).partition(|&chain| !neighbours[chain].is_empty());
    for chain in lone {
        ranks[chain] = 0;
    }
    while let Some(at) = (0..left.len()).min_by_key(|&at| neighbours[left[at]].len()) {
        let chain = left.swap_remove(at);
        ranks[chain] = neighbours.len() - left.len();
        let joined = std::mem::take(&mut neighbours[chain]);
        let is_few = joined.len() <= MOST_JOINED;
        for &other in &joined {
            neighbours[other as usize].remove(&(chain as u32));
            if is_few {
                neighbours[other as usize].extend(joined.iter().filter(|&&each| each != other));
            }
        }
    }
    ranks
}

/// Events with edges that say which must come before which.
#[derive(Default)]
pub(super) struct Precedence {
    events: Vec<Event>,
    numbers: FxHashMap<Event, usize>,
    later: Vec<Vec<usize>>,
}

impl Precedence {
    pub fn add_event(&mut self, event: Event) -> usize {
        *self.numbers.entry(event).or_insert_with(|| {
            self.events.push(event);
            self.later.push(Vec::new());
            self.events.len() - 1
        })
    }

    pub fn add_edge(&mut self, first: Event, second: Event) {
        let first = self.add_event(first);
        let second = self.add_event(second);
        self.later[first].push(second);
    }

    /// The events in an order that respects the edges. If there is none, the shortest cycle through each event on one.
    pub fn sorted(&self) -> Result<Vec<Event>, Vec<Vec<Event>>> {
        let mut waiting = vec![0; self.events.len()];
        for &next in self.later.iter().flatten() {
            waiting[next] += 1;
        }
        let mut sorted: Vec<_> = (0..waiting.len()).filter(|&number| waiting[number] == 0).collect();
        let mut done = 0;
        while let Some(&number) = sorted.get(done) {
            for &next in &self.later[number] {
                waiting[next] -= 1;
                if waiting[next] == 0 {
                    sorted.push(next);
                }
            }
            done += 1;
        }
        if sorted.len() == waiting.len() {
            return Ok(sorted.into_iter().map(|number| self.events[number]).collect());
        }
        Err((0..waiting.len())
            .filter(|&number| waiting[number] > 0)
            .filter_map(|number| self.shortest_cycle(number))
            .collect())
    }

    fn shortest_cycle(&self, through: usize) -> Option<Vec<Event>> {
        let mut parents = vec![None; self.events.len()];
        let mut queue = VecDeque::from([through]);
        while parents[through].is_none() {
            let number = queue.pop_front()?;
            for &next in &self.later[number] {
                if parents[next].is_none() {
                    parents[next] = Some(number);
                    queue.push_back(next);
                }
            }
        }
        let back = std::iter::successors(parents[through], |&number| parents[number].filter(|_| number != through));
        Some(back.map(|number| self.events[number]).collect())
    }
}
