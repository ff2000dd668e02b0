//! The bounds that the steps of one component need of its table. Many events need the same, so each is kept once.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::model::{ComponentId, Level, Network, Table};
use crate::rules::{Bound, Bounds};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct BoundsId(usize);

/// The lower bounds on a table, then the upper ones.
type Stretch = Rc<[Level]>;

pub(super) struct TableBounds<'a> {
    network: &'a Network,
    at_start: Bounds,
    /// Room in which one table is narrowed.
    scratch: Bounds,
    /// The first are those of each component at the start.
    stretches: Vec<Stretch>,
    ids: FxHashMap<(ComponentId, Stretch), BoundsId>,
    narrowed: FxHashMap<(BoundsId, Bound), Option<BoundsId>>,
}

fn stretch(bounds: &Bounds, table: &Table) -> Stretch {
    [&bounds.lower, &bounds.upper].into_iter().flat_map(|side| &side[table.parameters.clone()]).copied().collect()
}

fn load(bounds: &mut Bounds, table: &Table, stretch: &[Level]) {
    let (lower, upper) = stretch.split_at(table.context_count());
    bounds.lower[table.parameters.clone()].copy_from_slice(lower);
    bounds.upper[table.parameters.clone()].copy_from_slice(upper);
}

impl<'a> TableBounds<'a> {
    pub fn new(network: &'a Network, at_start: Bounds) -> Self {
        let first = |id| network.table(id).map_or_else(Stretch::default, |table| stretch(&at_start, table));
        let stretches = network.ids().map(first).collect();
        let (ids, narrowed) = Default::default();
        Self { network, scratch: at_start.clone(), at_start, stretches, ids, narrowed }
    }

    pub fn at_start(&self) -> &Bounds {
        &self.at_start
    }

    pub fn first(&self, component: ComponentId) -> BoundsId {
        BoundsId(component.index())
    }

    /// The bounds `before` with `needed` as well, unless those leave no admissible table.
    pub fn narrowed(&mut self, table: &Table, before: BoundsId, needed: Bound) -> Option<BoundsId> {
        *self.narrowed.entry((before, needed)).or_insert_with(|| {
            load(&mut self.scratch, table, &self.stretches[before.0]);
            if !self.scratch.leaves_open(needed) {
                return self.scratch.allows(needed).then_some(before);
            }
            self.scratch.narrow(needed);
            (self.scratch.close(table) && self.scratch.has_admissible(table)).then(|| {
                *self.ids.entry((table.component, stretch(&self.scratch, table))).or_insert_with_key(|(_, stretch)| {
                    self.stretches.push(stretch.clone());
                    BoundsId(self.stretches.len() - 1)
                })
            })
        })
    }

    /// The bounds of `outer` that `inner` does not imply. Both are about `table`.
    pub fn beyond(&self, table: &Table, outer: BoundsId, inner: BoundsId) -> impl Iterator<Item = Bound> {
        let contexts = table.context_count();
        let pairs = self.stretches[outer.0].iter().zip(&*self.stretches[inner.0]).enumerate();
        pairs.filter_map(move |(at, (&outer, &inner))| match at.checked_sub(contexts) {
            None => (outer > inner).then(|| Bound::new(table.parameter(at), outer, true)),
            Some(at) => (outer < inner).then(|| Bound::new(table.parameter(at), outer + 1, false)),
        })
    }

    /// Whether `bound` holds somewhere within `bounds`, which are about `table`.
    pub fn allows(&self, table: &Table, bounds: BoundsId, bound: Bound) -> bool {
        let at =
            bound.parameter.index() - table.parameters.start + if bound.at_least { table.context_count() } else { 0 };
        (self.stretches[bounds.0][at] >= bound.level) == bound.at_least
    }

    /// By how many levels, over all its parameters, `needed` alone narrows `table` at the start.
    pub fn weight(&mut self, table: &Table, needed: Bound) -> usize {
        let first = self.first(table.component);
        let narrowed = self.narrowed(table, first, needed).unwrap_or(first);
        self.stretches[first.0].iter().zip(&*self.stretches[narrowed.0]).map(|(a, b)| usize::from(a.abs_diff(*b))).sum()
    }

    /// The bounds on all tables, from those of each component.
    pub fn whole(&self, each: &[BoundsId]) -> Bounds {
        let mut bounds = self.at_start.clone();
        for table in self.network.tables() {
            load(&mut bounds, table, &self.stretches[each[table.component].0]);
        }
        bounds
    }
}
