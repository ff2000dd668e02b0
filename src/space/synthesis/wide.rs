//! Constraints that read a component whose tables are too many for a set.
//!
//! Such a constraint may yet not depend on that component, and only solving it can tell. It gets a metered trial, so
//! that the refusal comes soon, and is the same on every machine.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Synthesis;
use crate::base::{Error, Result};
use crate::engine::schedule::trial;
use crate::engine::{Found, PartialSearch, Setting};
use crate::model::ComponentId;
use crate::question::{ConstraintId, Query};
use crate::reduction::Subject;
use crate::rules::{Literal, OpenRules};
use crate::sets::{Solutions, TOO_MANY_TO_HOLD};
use crate::space::Progress;

impl Synthesis<'_> {
    /// The first wide component whose rule one of `queries` reads, after the reduction.
    pub(super) fn wide_component_read(&self, queries: &[Query]) -> Option<ComponentId> {
        self.wide.first()?;
        let network = self.network();
        let rules = &OpenRules::new(network);
        let mut is_read = vec![false; rules.rules.len()];
        for query in queries {
            let Some(search) = &query.search() else {
                for id in query.cone(network) {
                    is_read[id] = true;
                }
                continue;
            };
            let reduced = Subject { network, search, rules }.transitions(self.options.stages, &self.covers);
            for condition in reduced.conditions() {
                condition.for_each_atom(&mut |literal| {
                    if let Literal::Rule(reading) = literal {
                        is_read[reading.rule] = true;
                    }
                });
            }
        }
        self.wide.iter().copied().find(|&id| is_read[id])
    }

    /// The members of `within` that meet `queries`, if those are soon shown not to depend on the `wide` component.
    pub(super) fn narrow_on_trial(
        &self,
        setting: Setting<'_>,
        wide: ComponentId,
        within: &Solutions,
        queries: &[Query],
    ) -> Result<Found> {
        let found = trial(setting.budget, setting.tuning().trial_of_wide_reading, |budget| {
            self.narrow_by_engine(Setting { budget, ..setting }, within, queries, &mut PartialSearch::default())?
                .finished()
        });
        found?.ok_or_else(|| self.network().out_of_reach(wide, TOO_MANY_TO_HOLD))
    }

    /// Solves the unfinished parts that read a wide component before any other, so that no long work ends in a refusal.
    /// One that cannot be solved alone may still be so among what the parts before it leave, if those are quick too.
    pub(super) fn settle_wide(&self, progress: &mut Progress) -> Result<BTreeMap<ConstraintId, Found>> {
        let mut settled = BTreeMap::new();
        let unfinished = progress.order.iter().copied().enumerate().skip(progress.rows.len());
        for (position, id) in unfinished.filter(|_| !self.wide.is_empty()).collect_vec() {
            let queries = &self.conjunction(id);
            let Some(wide) = self.wide_component_read(queries) else { continue };
            match self.narrow(self.budget, &self.required()?, queries, &mut PartialSearch::default()) {
                Ok(found) => _ = settled.insert(id, found),
                Err(Error::OutOfReach(_)) if position > progress.rows.len() => {
                    let time = self.options.tuning.trial_of_wide_reading;
                    trial(self.budget, time, |budget| self.advance(budget, progress, &settled, position + 1))?
                        .ok_or_else(|| self.network().out_of_reach(wide, TOO_MANY_TO_HOLD))?;
                }
                Err(error) => return Err(error),
            }
        }
        Ok(settled)
    }
}
