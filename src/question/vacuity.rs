//! Constraints that can say nothing, which are usually mistakes.

use super::Start;
use crate::logic::Formula;
use crate::model::{ComponentId, Level, LevelRange, LevelTest, Levels, Network, StateTest};

/// After this many branches a formula is left unjudged.
const MAX_BRANCHES: usize = 10_000;

impl Network {
    /// Whether `formula` is sure to hold in some state.
    pub(crate) fn can_hold(&self, formula: &Formula<LevelTest>) -> bool {
        self.has_state_with(&formula.substituted(&|test| Formula::Atom(StateTest::Level(*test))))
    }

    /// Whether `formula` is sure to hold in some state, whatever the rules are.
    pub(crate) fn has_state_with(&self, formula: &Formula<StateTest>) -> bool {
        let ranges: Vec<_> = self.components.iter().map(|component| (0, component.max)).collect();
        some_state(formula, &ranges, false) == Some(true)
    }
}

/// The search for what is wrong with one constraint.
pub(super) struct Inspection<'a> {
    network: &'a Network,
    fix: &'a Levels,
    /// The levels that each component can have while `fix` holds.
    ranges: Vec<LevelRange>,
    pub messages: Vec<String>,
}

impl<'a> Inspection<'a> {
    pub fn new(network: &'a Network, fix: &'a Levels) -> Self {
        let mut ranges: Vec<_> = network.components.iter().map(|component| (0, component.max)).collect();
        for &(id, level) in fix {
            ranges[id] = (level, level);
        }
        Self { network, fix, ranges, messages: Vec::new() }
    }

    /// Whether `formula` is sure to hold in no state.
    pub fn is_impossible(&self, formula: &Formula<StateTest>) -> bool {
        some_state(formula, &self.ranges, true) == Some(false)
    }

    pub fn check_formula(&mut self, formula: &Formula<StateTest>) {
        if self.is_impossible(formula) {
            let under = if self.fix.is_empty() { "" } else { " under the fixed levels" };
            self.messages.push(format!("no state has `{}`{under}", self.network.print(formula)));
        }
    }

    /// Warns, with the `consequence`, if `id` is fixed at another level than `level`.
    pub fn check_level(&mut self, id: ComponentId, level: Option<Level>, consequence: &str) {
        if let Some((_, at)) = self.fix.iter().find(|&&(fixed, at)| fixed == id && level != Some(at)) {
            self.messages.push(format!("`{}` is fixed at {at}, {consequence}", self.network[id].name));
        }
    }

    /// Warns if `avoid` leaves no trace, whatever the rules are.
    pub fn check_avoid(&mut self, avoid: &Formula<StateTest>, from: &Start, waypoints: &[Formula<StateTest>]) {
        let scenario = from.scenario(self.network, self.fix);
        let allowed = avoid.clone().negated();
        let starts: Vec<_> = self.network.ids().map(|id| scenario.start_range(self.network, id)).collect();
        let is_avoided = |waypoint: &&Formula<_>| {
            !self.is_impossible(waypoint) && self.is_impossible(&Formula::all([(*waypoint).clone(), allowed.clone()]))
        };
        let place = match waypoints.iter().find(is_avoided) {
            _ if some_state(&allowed, &starts, true) == Some(false) => "at the start".to_owned(),
            Some(waypoint) => format!("wherever `{}` does", self.network.print(waypoint)),
            None => return,
        };
        self.messages.push(format!("`avoid` holds {place}, so there is no such trace under any rules"));
    }
}

/// Whether `formula` holds in some state within `ranges`; `None` if finding out takes too long.
/// `steady` is taken to go whichever way helps if `hopeful`, and whichever way hinders if not.
pub(super) fn some_state(formula: &Formula<StateTest>, ranges: &[LevelRange], hopeful: bool) -> Option<bool> {
    let mut narrowed = ranges.to_vec();
    if formula.narrow(&mut narrowed) {
        branch(formula, &mut narrowed, hopeful, &mut { MAX_BRANCHES })
    } else {
        Some(false)
    }
}

fn branch(
    formula: &Formula<StateTest>,
    ranges: &mut [LevelRange],
    hopeful: bool,
    branches: &mut usize,
) -> Option<bool> {
    *branches = branches.checked_sub(1)?;
    let may = |test: &StateTest, value| match test {
        StateTest::Level(test) => test.may_be(value, ranges[test.component]),
        _ => hopeful,
    };
    if !formula.may_be(true, &may) {
        return Some(false);
    }
    let mut open = None;
    formula.for_each_atom(&mut |test| match test {
        StateTest::Level(level) if open.is_none() && may(test, true) && may(test, false) => {
            open = Some(level.component)
        }
        _ => {}
    });
    let Some(id) = open else { return Some(true) };
    let whole = ranges[id];
    let mut found = Some(false);
    for level in whole.0..=whole.1 {
        if found == Some(false) {
            ranges[id] = (level, level);
            found = branch(formula, ranges, hopeful, branches);
        }
    }
    ranges[id] = whole;
    found
}
