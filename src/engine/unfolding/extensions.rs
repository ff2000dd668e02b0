//! Finds the events that a new node makes possible.

use itertools::Itertools;

use super::{Extension, NodeId, Prefix};
use crate::base::Result;
use crate::model::{Behaviour, ComponentId};
use crate::reduction::{Change, Subject};
use crate::rules::Bound;

/// Where more combinations of nodes than this are left, it pays to ask first whether any of them can enable a step.
const FEW_COMBINATIONS: usize = 24;

impl Prefix<'_> {
    /// Offers every step that reads `newest`.
    pub(super) fn extend_from(&mut self, newest: NodeId) -> Result<()> {
        let own = self.node(newest).component;
        let mut by_component = vec![Vec::new(); self.neighbours.len()];
        for &id in &self.node(newest).concurrent {
            by_component[self.node(id).component].push(id);
        }
        for component in self.neighbours[own].clone() {
            if self.node(newest).kept.iter().any(|change| change.component == component) {
                let others = self.neighbours[component].iter().filter(|&&other| other != own);
                self.choose_reads(
                    component,
                    &mut vec![newest],
                    &others.map(|&other| &by_component[other][..]).collect_vec(),
                )?;
            }
        }
        Ok(())
    }

    /// Adds to `reads` one node from each of `choices`, in every way that keeps them all concurrent.
    fn choose_reads(&mut self, component: ComponentId, reads: &mut Vec<NodeId>, choices: &[&[NodeId]]) -> Result<()> {
        let Some((first, rest)) = choices.split_first() else { return self.offer_steps(component, reads) };
        self.setting.budget.check()?;
        let combinations = choices.iter().map(|nodes| nodes.len()).fold(1, usize::saturating_mul);
        if combinations == 0 || combinations > FEW_COMBINATIONS && !self.may_step(component, reads) {
            return Ok(());
        }
        for &id in *first {
            if reads[1..].iter().all(|&read| self.are_concurrent(read, id)) {
                reads.push(id);
                self.choose_reads(component, reads, rest)?;
                reads.pop();
            }
        }
        Ok(())
    }

    /// Makes an extension of each step of `component` after `reads` that is kept, and that some candidate allows.
    pub(super) fn offer_steps(&mut self, component: ComponentId, reads: &[NodeId]) -> Result<()> {
        let network = self.setting.network;
        let last = self.joined(reads);
        let state = self.state(&last);
        let before = self.node(last[component]).bounds;
        let from = state[component];
        for change in from.checked_sub(1).into_iter().chain([from + 1]).map(|to| Change { component, from, to }) {
            if !self.all_keep(reads, change) {
                continue;
            }
            let (needs, bounds, weight) = match (&network[component].behaviour, network.table(component)) {
                (Behaviour::Known(rule), _) if (rule.target(&state) >= change.threshold()) == change.rises() => {
                    (None, before, 0)
                }
                (_, Some(table)) => {
                    let needed = Bound::for_step(table.parameter_in(&state), from, change.to);
                    let Some(bounds) = self.tables.narrowed(table, before, needed) else { continue };
                    ((bounds != before).then_some(needed), bounds, self.tables.weight(table, needed))
                }
                _ => continue,
            };
            let after_step = || {
                let mut tables = self.table_bounds(&last);
                tables[component] = bounds;
                tables
            };
            if !self.is_allowed(after_step) {
                continue;
            }
            let [size, whole] =
                [self.node(last[component]).size, self.size(&last)].map(|size| (size.0 + 1, size.1 + weight));
            self.pending.entry(whole).or_default().push(Extension { change, needs, bounds, size, reads: reads.into() });
        }
        Ok(())
    }

    /// Whether `component` may have a step after `reads`, whatever nodes its other neighbours get.
    fn may_step(&self, component: ComponentId, reads: &[NodeId]) -> bool {
        let network = self.setting.network;
        let last = self.joined(reads);
        let subject = Subject { network, search: self.search, rules: &self.tables.whole(&self.table_bounds(&last)) };
        let range = |id: ComponentId| {
            if reads.contains(&last[id]) || !self.neighbours[component].contains(&id) {
                (self.node(last[id]).level, self.node(last[id]).level)
            } else {
                (0, network[id].max)
            }
        };
        let (lowest, highest) = range(component);
        subject.changes_of(component).any(|change| {
            (lowest..=highest).contains(&change.from)
                && self.all_keep(reads, change)
                && subject.may_happen(change, range)
        })
    }

    pub(super) fn all_keep(&self, nodes: &[NodeId], change: Change) -> bool {
        nodes.iter().all(|&id| self.node(id).kept.binary_search(&change).is_ok())
    }
}
