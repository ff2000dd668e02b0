//! What each influence may do, and what it must be seen to do.
//!
//! That a rule does not show an action is a selector inside the clauses against conflicts. That it does show one takes
//! two more readings, and for a hub those would be most of the solver's work. So they are first sought when the rule is
//! completed, and only an action for which that fails is given to the solver.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::CegarSolver;
use crate::base::Result;
use crate::check::Shown;
use crate::logic::{Cnf, FALSE, Lit, TRUE, limit_weight};
use crate::model::{ComponentId, Network, Unknown};
use crate::rules::{Action, Completion};

pub(super) struct Influences {
    /// For each action that the signs allow, a literal without which no rule shows it.
    allowed: FxHashMap<Action, Lit>,
    shown: BTreeMap<Action, Showing>,
}

struct Showing {
    /// If this is true, the rule shows the action.
    lit: Lit,
    is_in_solver: bool,
}

impl Influences {
    pub fn new(network: &Network, selectable: bool, cnf: &mut Cnf) -> Self {
        let mut allowed = FxHashMap::default();
        for unknown in network.unknowns() {
            for (position, regulator) in unknown.regulators.iter().enumerate() {
                for raises in regulator.directions() {
                    let is_certain = !selectable && unknown.family.max_regulators.is_none()
                        || regulator.observable && regulator.sign.is_some();
                    let lit = if is_certain { TRUE } else { -cnf.fresh_reluctant() };
                    allowed.insert(Action { target: unknown.component, regulator: position, raises }, lit);
                }
            }
        }
        Self { allowed, shown: BTreeMap::new() }
    }

    pub fn allowed(&self, action: Action) -> Lit {
        self.allowed.get(&action).copied().unwrap_or(FALSE)
    }
}

impl CegarSolver<'_> {
    /// A literal that can be true only if the rule does not show `action`.
    pub fn lacks(&self, action: Action) -> Lit {
        -self.influences.allowed(action)
    }

    /// A literal that can be true only if the rule of `target` does not depend on its regulator at that position.
    pub fn ignores(&mut self, target: ComponentId, regulator: usize) -> Lit {
        let [never_raises, never_lowers] = [true, false].map(|raises| self.lacks(Action { target, regulator, raises }));
        self.cnf.both(never_raises, never_lowers)
    }

    /// A literal that can be true only if the rule shows `action`.
    pub fn shows(&mut self, action: Action) -> Lit {
        match (self.influences.shown.get(&action), self.influences.allowed(action)) {
            (Some(showing), _) => showing.lit,
            (None, FALSE) => FALSE,
            (None, allowed) => {
                let lit = self.cnf.fresh_reluctant();
                self.cnf.add(&[-lit, allowed]);
                self.influences.shown.insert(action, Showing { lit, is_in_solver: false });
                if self.task.setting.network[action.target].sketch.is_some() {
                    self.give_to_solver(action);
                }
                lit
            }
        }
    }

    pub(super) fn require_observable(&mut self) -> Result<()> {
        for unknown in self.task.setting.network.unknowns() {
            self.task.setting.budget.check()?;
            for regulator in unknown.regulators.iter().positions(|regulator| regulator.observable) {
                let either =
                    [true, false].map(|raises| self.shows(Action { target: unknown.component, regulator, raises }));
                self.cnf.add(&either);
            }
        }
        Ok(())
    }

    /// Adds the dual signs and the caps on regulators. A cap on terms has been made a sketch.
    pub(super) fn require_families(&mut self) {
        for unknown in self.task.setting.network.unknowns().filter(|unknown| !unknown.family.has_every_rule()) {
            let target = unknown.component;
            let mut used = Vec::new();
            for (regulator, each) in unknown.regulators.iter().enumerate() {
                let is_used = self.cnf.fresh();
                used.push((is_used, 1));
                for action in [true, false].map(|raises| Action { target, regulator, raises }) {
                    self.cnf.add(&[-self.influences.allowed(action), is_used]);
                    let shows = if unknown.family.dual.contains(&each.component) { self.shows(action) } else { TRUE };
                    self.cnf.add(&[shows]);
                }
            }
            if let Some(fewest) = unknown.family.min_regulators {
                self.require_regulators(unknown, fewest);
            }
            limit_weight(
                used.into_iter(),
                unknown.family.max_regulators.map_or(u64::MAX, |most| most as u64),
                &mut self.cnf,
            );
        }
    }

    fn require_regulators(&mut self, unknown: &Unknown, fewest: usize) {
        let Some(spare) = unknown.regulators.len().checked_sub(fewest) else { return self.cnf.add(&[]) };
        let mut idle = Vec::new();
        for regulator in 0..unknown.regulators.len() {
            let [raises, lowers] =
                [true, false].map(|raises| self.shows(Action { target: unknown.component, regulator, raises }));
            let may_be_idle = self.cnf.fresh();
            self.cnf.add(&[may_be_idle, raises, lowers]);
            idle.push((may_be_idle, 1));
        }
        limit_weight(idle.into_iter(), spare as u64, &mut self.cnf);
    }

    fn give_to_solver(&mut self, action: Action) {
        let Some(unknown) = self.task.setting.network.unknown(action.target) else { return };
        let pair = self.somewhere(&self.task.open.shows(unknown, action));
        if let Some(showing) = self.influences.shown.get_mut(&action) {
            showing.is_in_solver = true;
            self.cnf.add(&[-showing.lit, pair]);
        }
    }

    /// Makes the rules show the actions that the model says they do, and gives contexts in which they do so. If that
    /// fails for some action, there is `None`, and the solver now knows what it takes.
    pub(super) fn show_actions(&mut self, completions: &mut [Option<Completion<'_>>]) -> Result<Option<Vec<Shown>>> {
        let mut shown = Vec::new();
        let mut failed = Vec::new();
        for (&action, showing) in self.influences.shown.iter().filter(|(_, showing)| self.backend.holds(showing.lit)) {
            self.task.setting.budget.check()?;
            match completions[action.target].as_mut().and_then(|completion| completion.show(action)) {
                Some(context) => shown.push((action, context)),
                None => failed.extend((!showing.is_in_solver).then_some(action)),
            }
        }
        for &action in &failed {
            self.give_to_solver(action);
        }
        Ok(failed.is_empty().then_some(shown))
    }
}
