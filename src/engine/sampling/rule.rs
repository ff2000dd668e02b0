//! A drawn rule in whichever form it was drawn, and a network under such rules.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::gates::Gates;
use super::plausible::Recipe;
use super::table::DrawnTable;
use crate::base::{Budget, Result};
use crate::check::Shown;
use crate::model::{Behaviour, ComponentId, Level, LevelRange, Network, Rule, Table, Unknown};
use crate::question::Scenario;
use crate::rules::Action;
use crate::semantics::{Dynamics, Parametrisation, Probe, Targets};

/// A rule with up to so many contexts is examined in each of them.
pub(super) const MOST_CONTEXTS_VISITED: usize = 1024;

/// With up to so many, a rule with exceptions is written afresh from its table, which reads better.
const MOST_CONTEXTS_SIMPLIFIED: usize = 64;

pub(crate) struct DrawnRule {
    form: Form,
    /// Made on first use, since a large table takes long to write out.
    written: OnceLock<Rule>,
}

enum Form {
    Table(DrawnTable),
    Gates(Gates, Recipe),
    /// A solver's rule, or a partial one that is filled in.
    Written(Rule),
}

/// For each component its rule, if it is unknown.
pub(crate) type DrawnRules = Vec<Option<Arc<DrawnRule>>>;

impl DrawnRule {
    fn new(form: Form) -> Arc<Self> {
        Arc::new(Self { form, written: OnceLock::new() })
    }

    pub(super) fn of_table(table: DrawnTable) -> Arc<Self> {
        Self::new(Form::Table(table))
    }

    pub(super) fn of_recipe(unknown: &Unknown, recipe: Recipe) -> Arc<Self> {
        Self::new(Form::Gates(recipe.gates(unknown), recipe))
    }

    /// `targets` has a level for each context of `table`.
    pub fn of_targets(table: &Table, targets: &[Level]) -> Arc<Self> {
        Self::of_table(DrawnTable::of(table, targets))
    }

    pub fn of_rule(rule: Rule) -> Arc<Self> {
        Self::new(Form::Written(rule))
    }

    pub(super) fn recipe(&self) -> Option<&Recipe> {
        if let Form::Gates(_, recipe) = &self.form { Some(recipe) } else { None }
    }

    fn extreme(&self, unknown: &Unknown, range: impl Fn(ComponentId) -> LevelRange, highest: bool) -> Level {
        match &self.form {
            Form::Table(table) => table.extreme(unknown, range, highest),
            Form::Gates(gates, _) => gates.extreme(unknown.max, range, highest),
            Form::Written(rule) => rule.extreme(range, highest),
        }
    }

    fn target(&self, unknown: &Unknown, state: &[Level]) -> Level {
        match &self.form {
            Form::Written(rule) => rule.target(state),
            Form::Table(_) | Form::Gates(..) => self.extreme(unknown, |id| (state[id], state[id]), true),
        }
    }

    pub fn rule(&self, unknown: &Unknown) -> &Rule {
        match &self.form {
            Form::Gates(gates, _)
                if gates.is_read_once(unknown.max) || !unknown.is_narrow(MOST_CONTEXTS_SIMPLIFIED) =>
            {
                self.written.get_or_init(|| gates.rule(unknown.max))
            }
            Form::Gates(..) | Form::Table(_) => {
                self.written.get_or_init(|| Table::new(unknown, 0).rule(&self.targets(unknown)))
            }
            Form::Written(rule) => rule,
        }
    }

    /// The target in each context, in the order of a table.
    pub fn targets(&self, unknown: &Unknown) -> Vec<Level> {
        let mut state = blank_state(unknown);
        let mut targets = Vec::new();
        loop {
            targets.push(self.target(unknown, &state));
            let has_next = unknown.regulators.iter().rev().any(|regulator| {
                let level = &mut state[regulator.component];
                *level = regulator.thresholds.iter().copied().find(|threshold| threshold > level).unwrap_or(0);
                *level > 0
            });
            if !has_next {
                return targets;
            }
        }
    }

    /// The targets in some contexts, which are the same for each rule of the component, and are all if those are few.
    pub fn fingerprint(&self, unknown: &Unknown) -> Vec<Level> {
        if unknown.is_narrow(MOST_CONTEXTS_VISITED) {
            return self.targets(unknown);
        }
        scattered_states(unknown).take(MOST_CONTEXTS_VISITED).map(|state| self.target(unknown, &state)).collect()
    }

    /// Equal only for rules with the same targets. Those of a wide component must also be written alike.
    pub fn identity(&self, unknown: &Unknown) -> (Vec<Level>, Option<&Rule>) {
        if unknown.is_narrow(MOST_CONTEXTS_VISITED) {
            (self.targets(unknown), None)
        } else {
            (Vec::new(), Some(self.rule(unknown)))
        }
    }

    /// For each regulator, whether raising it raises the target somewhere, and whether it lowers it somewhere.
    pub fn effects(&self, network: &Network, unknown: &Unknown, budget: &Budget) -> Result<Vec<[bool; 2]>> {
        let positions = 0..unknown.regulators.len();
        let of_table = |table: &DrawnTable| {
            positions.clone().map(|at| [true, false].map(|raises| table.acts(unknown, at, raises))).collect()
        };
        let position = |id| unknown.regulators.partition_point(|regulator| regulator.component < id);
        let mut effects = vec![[false; 2]; unknown.regulators.len()];
        match &self.form {
            Form::Table(table) => return Ok(of_table(table)),
            Form::Gates(gates, _) if gates.is_read_once(unknown.max) => {
                for gate in &gates.gates {
                    effects[position(gate.test.component)][usize::from(!gate.test.is_high)] = true;
                }
            }
            _ if unknown.is_narrow(MOST_CONTEXTS_VISITED) => {
                return Ok(of_table(&DrawnTable::of(&Table::new(unknown, 0), &self.targets(unknown))));
            }
            _ => {
                let probe = Probe { network, unknown, rule: self.rule(unknown), budget };
                for (id, threshold, raises) in probe.thresholds_read() {
                    let effect = &mut effects[position(id)][usize::from(!raises)];
                    *effect = *effect || probe.change((id, threshold, raises))?.is_some();
                }
            }
        }
        Ok(effects)
    }

    /// Contexts in which the observable regulators act, as far as a few tries find them. They spare the checker a
    /// search.
    pub fn shown(&self, unknown: &Unknown) -> Vec<Shown> {
        let mut unseen = unknown.regulators.iter().positions(|regulator| regulator.observable).collect_vec();
        let mut shown = Vec::new();
        for mut state in scattered_states(unknown).take(if unseen.is_empty() { 0 } else { MOST_CONTEXTS_VISITED }) {
            let target = self.target(unknown, &state);
            unseen.retain(|&regulator| {
                let id = unknown.regulators[regulator].component;
                let Some(below) = state[id].checked_sub(1) else { return true };
                state[id] = below;
                let other = self.target(unknown, &state);
                state[id] += 1;
                if other != target {
                    let action = Action { target: unknown.component, regulator, raises: target > other };
                    shown.push((action, unknown.regulators.iter().map(|each| state[each.component]).collect()));
                }
                other == target
            });
            if unseen.is_empty() {
                break;
            }
        }
        shown
    }
}

/// Has room for the levels of the regulators.
fn blank_state(unknown: &Unknown) -> Vec<Level> {
    vec![0; unknown.regulators.last().map_or(0, |last| last.component.index() + 1)]
}

/// The same endless states on every call. Some have few regulators favour the target and some many, since a rule of
/// ORs changes only in the first kind and one of ANDs in the second.
fn scattered_states(unknown: &Unknown) -> impl Iterator<Item = Vec<Level>> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    std::iter::repeat_with(move || {
        let chances: [f64; 2] = rng.random();
        let mut state = blank_state(unknown);
        for regulator in &unknown.regulators {
            let chance = chances[usize::from(regulator.directions().contains(&true))];
            state[regulator.component] = (0..regulator.max).filter(|_| rng.random_bool(chance)).count() as Level;
        }
        state
    })
}

/// A network under drawn rules.
#[derive(Clone, Copy)]
pub(crate) struct Drawn<'a> {
    pub network: &'a Network,
    pub rules: &'a [Option<Arc<DrawnRule>>],
}

impl Drawn<'_> {
    fn unknown(&self, id: ComponentId) -> (&Unknown, &DrawnRule) {
        self.network.unknown(id).zip(self.rules[id].as_deref()).expect("each unknown component has a rule")
    }

    /// The `highest` or else the lowest target of `id` within `ranges`, or a level beyond that. In one state it is the
    /// target.
    pub(super) fn extreme(&self, id: ComponentId, ranges: &[LevelRange], highest: bool) -> Level {
        match &self.network[id].behaviour {
            Behaviour::Input => unreachable!("an input has no target"),
            Behaviour::Known(rule) => rule.extreme(|id| ranges[id], highest),
            Behaviour::Unknown(_) => {
                let (unknown, rule) = self.unknown(id);
                rule.extreme(unknown, |id| ranges[id], highest)
            }
        }
    }

    pub(super) fn dynamics<'b>(&'b self, scenario: &'b Scenario) -> Dynamics<'b> {
        Dynamics::new(self.network, Parametrisation::Drawn(self), scenario)
    }
}

impl Targets for Drawn<'_> {
    fn target(&self, id: ComponentId, state: &[Level]) -> Level {
        let (unknown, rule) = self.unknown(id);
        rule.target(unknown, state)
    }

    fn extreme(&self, id: ComponentId, ranges: &[LevelRange], highest: bool) -> Level {
        Drawn::extreme(self, id, ranges, highest)
    }

    fn rule(&self, id: ComponentId) -> &Rule {
        let (unknown, rule) = self.unknown(id);
        rule.rule(unknown)
    }
}
