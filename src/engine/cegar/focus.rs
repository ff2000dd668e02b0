//! Where to look first for a way out of a forbidden trace.
//!
//! A counterexample can be undone at almost any component, but a change far from those that the constraint names
//! seldom undoes the next one too. So the ways out are first confined to the nearest components, whose rules are also
//! completed as far against the trace as their readings allow. The focus is an assumption. It widens when a proof uses
//! it, or when it has had its share of counterexamples, and in the end it has all components.

use std::collections::VecDeque;

use itertools::Itertools;

use crate::logic::{Cnf, Formula, Lit};
use crate::model::{ComponentId, Network, Sign, StateTest};
use crate::question::Search;
use crate::rules::Style;

/// A focus has had its share after so many counterexamples for each regulator of its components.
const COUNTEREXAMPLES_PER_REGULATOR: usize = 8;

pub(super) struct Focus {
    /// The components that lead to what the search names, nearest first, each with whether the search wants it high,
    /// where that is known.
    nearest: Vec<(ComponentId, Option<bool>)>,
    /// For each component, the first of the rings that has it. Each ring has twice as many as the one before.
    ring_of: Vec<usize>,
    /// For each ring but the last, a literal without which every way out is within that ring.
    beyond: Vec<Lit>,
    /// For each ring but the last, its share of counterexamples.
    shares: Vec<usize>,
    ring: usize,
    counterexamples: usize,
}

impl Focus {
    pub fn new(network: &Network, search: &Search, cnf: &mut Cnf) -> Self {
        let mut pending = VecDeque::new();
        for (formula, value) in
            search.series.waypoints.iter().map(|waypoint| (waypoint, true)).chain([(&search.series.avoid, false)])
        {
            formula.expanded(value, &|test, value| Formula::Atom((*test, value))).for_each_atom(&mut |&(
                test,
                value,
            )| {
                match test {
                    StateTest::Level(test) => {
                        let ends = [0, network[test.component].max].map(|level| test.may_be(value, (level, level)));
                        pending.push_back((test.component, (ends[0] != ends[1]).then_some(ends[1])));
                    }
                    StateTest::Resting(id) => pending.push_back((id, None)),
                    StateTest::Steady | StateTest::Named(_) => {}
                }
            });
        }
        let mut nearest = Vec::new();
        let mut is_seen = vec![false; network.components.len()];
        while let Some((id, is_wanted_high)) = pending.pop_front() {
            if std::mem::replace(&mut is_seen[id], true) || !search.can_move(network, id) {
                continue;
            }
            let Some(unknown) = network.unknown(id) else {
                pending.extend(network.regulators(id).map(|regulator| (regulator, None)));
                continue;
            };
            nearest.push((id, is_wanted_high));
            let wanted = |sign: Option<Sign>| Some(is_wanted_high? == (sign? == Sign::Positive));
            pending.extend(unknown.regulators.iter().map(|regulator| (regulator.component, wanted(regulator.sign))));
        }
        let ring = |position: usize| (position / 2 + 1).next_power_of_two().ilog2() as usize;
        let rings = nearest.len().checked_sub(1).map_or(0, |last| ring(last) + 1);
        let mut ring_of = vec![rings; network.components.len()];
        let mut shares = vec![0; rings];
        let mut regulators = 0;
        for (position, &(id, _)) in nearest.iter().enumerate() {
            regulators += network.regulators(id).count();
            ring_of[id] = ring(position);
            shares[ring(position)] = regulators * COUNTEREXAMPLES_PER_REGULATOR;
        }
        Self {
            nearest,
            ring_of,
            beyond: (0..rings).map(|_| cnf.fresh_reluctant()).collect(),
            shares,
            ring: 0,
            counterexamples: 0,
        }
    }

    /// The assumption that keeps the ways out within the focus, unless that has all components.
    pub fn assumption(&self) -> Option<Lit> {
        self.beyond.get(self.ring).map(|beyond| -beyond)
    }

    pub fn widen(&mut self) {
        self.ring += 1;
        self.counterexamples = 0;
    }

    /// Sets the styles of the components in focus.
    pub fn steer(&self, styles: &mut [Style]) {
        for &(id, is_wanted_high) in self.nearest.iter().filter(|(id, _)| self.ring_of[*id] <= self.ring) {
            if let Some(is_wanted_high) = is_wanted_high {
                styles[id] = Style { high_by_default: !is_wanted_high, extreme: true };
            }
        }
    }

    /// Adds that `unless` is true, or else one of `ways_out`, each of which is about a component.
    pub fn add(&mut self, mut unless: Lit, ways_out: &[(ComponentId, Lit)], cnf: &mut Cnf) {
        let mut by_ring = ways_out.iter().map(|&(id, lit)| (self.ring_of[id].max(self.ring), lit)).into_group_map();
        for (ring, &beyond) in self.beyond.iter().enumerate().skip(self.ring) {
            let further = cnf.fresh_reluctant();
            cnf.add(&[by_ring.remove(&ring).unwrap_or_default(), vec![unless, further]].concat());
            cnf.add(&[-further, beyond]);
            unless = -further;
        }
        cnf.add(&[by_ring.remove(&self.beyond.len()).unwrap_or_default(), vec![unless]].concat());
        self.counterexamples += 1;
        if self.shares.get(self.ring).is_some_and(|&share| self.counterexamples > share) {
            self.widen();
        }
    }
}
