//! Events that each happen at most once, and rely on others that happened before. There is one for each threshold that a
//! component can cross. As in `events` there is no clock, and a circle of causes is forbidden when a model has it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::order::{Event, Order, Precedence};
use crate::logic::{Cnf, FALSE, Lit};
use crate::model::{ComponentId, Level, Network};

/// A component, and the higher of the two levels.
pub(super) type Threshold = (ComponentId, Level);

pub(crate) struct Causes {
    order: Order,
    events: BTreeMap<Threshold, Event>,
    /// For an earlier and a later event, the literal that says that the later one relies on the earlier one.
    reliances: BTreeMap<(Event, Event), Lit>,
}

impl Causes {
    pub(super) fn new(network: &Network, thresholds: &[Threshold]) -> Self {
        let events: BTreeMap<_, _> =
            thresholds.iter().copied().zip((0..).map(|chain| Event { chain, position: 1 })).collect();
        let mut neighbours = vec![FxHashSet::default(); events.len()];
        for (&(id, _), reader) in &events {
            for regulator in network.regulators(id).filter(|&regulator| regulator != id) {
                for (_, read) in events.range((regulator, 0)..=(regulator, Level::MAX)) {
                    neighbours[reader.chain as usize].insert(read.chain);
                    neighbours[read.chain as usize].insert(reader.chain);
                }
            }
        }
        Self { order: Order::new(neighbours, 1), events, reliances: BTreeMap::new() }
    }

    /// The literal that says that the event happens at all.
    pub(super) fn happens(&mut self, threshold: Threshold, cnf: &mut Cnf) -> Lit {
        self.events.get(&threshold).map_or(FALSE, |&event| self.order.before(event, self.order.last_waypoint, cnf))
    }

    /// A literal that can be true only if `earlier` happens before `later` does.
    pub(super) fn precedes(&mut self, earlier: Threshold, later: Threshold, cnf: &mut Cnf) -> Lit {
        let Some(&first) = self.events.get(&earlier).filter(|_| earlier != later) else { return FALSE };
        let second = self.events[&later];
        *self.reliances.entry((first, second)).or_insert_with(|| {
            let relies = cnf.fresh_reluctant();
            let before = self.order.before(first, second, cnf);
            cnf.add(&[-relies, before]);
            relies
        })
    }

    /// Whether the events of a model have an order. If not, this adds clauses against their circles.
    pub fn have_order(&mut self, holds: &mut impl FnMut(Lit) -> bool, cnf: &mut Cnf) -> bool {
        let mut precedence = Precedence::default();
        for (&(first, second), &relies) in &self.reliances {
            if holds(relies) && self.order.known(second, self.order.last_waypoint).is_some_and(&mut *holds) {
                precedence.add_edge(first, second);
            }
        }
        let Err(cycles) = precedence.sorted() else { return true };
        for cycle in cycles {
            self.order.forbid_cycle(cycle, cnf);
        }
        false
    }
}
