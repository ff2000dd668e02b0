//! What one complete rule does over all its contexts. Those may be far too many to visit, so a small SAT problem asks.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{State, has_terms};
use crate::base::{Budget, Result};
use crate::logic::{Cnf, Formula, Lit, Solver, signed};
use crate::model::{ComponentId, Level, LevelTest, Levels, Network, ParameterTest, Regulator, Rule, Unknown};

/// A component, a level, and whether the component is at that level or above, or else below.
pub(crate) type Threshold = (ComponentId, Level, bool);

/// A complete rule for an unknown component.
#[derive(Clone, Copy)]
pub(crate) struct Probe<'a> {
    pub network: &'a Network,
    pub unknown: &'a Unknown,
    pub rule: &'a Rule,
    pub budget: &'a Budget,
}

impl Probe<'_> {
    /// Whether the rule respects the thresholds, the sign and the observability of each influence. `changes_at` says
    /// whether the regulator at a position has been seen to change the target, which spares a search.
    pub fn is_admissible(&self, mut changes_at: impl FnMut(usize) -> bool) -> Result<bool> {
        let regulators = &self.unknown.regulators;
        let read = self.thresholds_read();
        let allows = |regulator: &Regulator, level, raises| {
            regulator.thresholds.contains(&level) && regulator.directions().contains(&raises)
        };
        for &(id, level, raises) in &read {
            let Ok(at) = regulators.binary_search_by_key(&id, |each| each.component) else { return Ok(false) };
            if !allows(&regulators[at], level, raises) && self.change((id, level, raises))?.is_some() {
                return Ok(false);
            }
        }
        for (at, regulator) in regulators.iter().enumerate().filter(|(_, regulator)| regulator.observable) {
            let changes = read.iter().filter(|each| each.0 == regulator.component).map(|&each| self.change(each));
            if !changes_at(at) && !changes.process_results(|mut changes| changes.any(|state| state.is_some()))? {
                return Ok(false);
            }
        }
        Ok(self.rule.levels().iter().all(|(level, _)| *level <= self.unknown.max) && self.is_in_family(&read)?)
    }

    fn is_in_family(&self, read: &[Threshold]) -> Result<bool> {
        let family = &self.unknown.family;
        let mut acting = Vec::new();
        for &each in read.iter().filter(|_| !family.has_every_rule()) {
            acting.extend(self.change(each)?.map(|_| (each.0, each.2)));
        }
        let used = acting.iter().unique_by(|(id, _)| id).count();
        Ok(family.dual.iter().all(|&id| acting.contains(&(id, true)) && acting.contains(&(id, false)))
            && family.min_regulators.is_none_or(|fewest| used >= fewest)
            && family.max_regulators.is_none_or(|most| used <= most)
            && family.max_terms.is_none_or(|most| self.has_few_terms(most)))
    }

    /// The terms of a large rule are counted as it is written, which is never fewer than it needs.
    fn has_few_terms(&self, most: usize) -> bool {
        const MOST_CONTEXTS: usize = 128;
        if term_count(&self.reaches(1, true, &[])) <= most {
            return true;
        }
        let mut state = vec![0; self.network.components.len()];
        let target = |context: Levels| {
            for (id, level) in context {
                state[id] = level;
            }
            self.rule.target(&state)
        };
        self.unknown.is_narrow(MOST_CONTEXTS)
            && has_terms(&self.unknown.contexts_with(&[]).map(target).collect_vec(), most)
    }

    /// Each side of a threshold that the rule's formulas ask for. Only there can a step raise the target.
    pub fn thresholds_read(&self) -> Vec<Threshold> {
        let mut read = Vec::new();
        self.reaches(1, true, &[]).for_each_atom(&mut |&threshold| read.push(threshold));
        for (level, _) in self.rule.levels().iter().filter(|(level, _)| *level > 1) {
            self.reaches(*level, true, &[]).for_each_atom(&mut |&threshold| read.push(threshold));
        }
        read.into_iter().sorted_unstable().dedup().collect()
    }

    /// A state in which the target is higher on the given side of a threshold than one step away on the other. The
    /// component is at the threshold in it.
    pub fn change(&self, (id, threshold, raises): Threshold) -> Result<Option<State>> {
        let below = [(id, threshold - 1)];
        let at = [(id, threshold)];
        let crosses = |level| Formula::all([self.reaches(level, raises, &at), self.reaches(level, !raises, &below)]);
        self.state_with(&Formula::any((1..=self.unknown.max).map(crosses)), &at)
    }

    /// A state in one of whose contexts `test` fails.
    pub fn breach(&self, test: &ParameterTest) -> Result<Option<State>> {
        let reaches = |level, value| self.reaches(level, value, &test.regulators);
        self.state_with(&test.comparison.in_thresholds(test.level, false, reaches), &test.regulators)
    }

    /// Says that the target is `level` or above, or, if not `value`, below, with the `given` levels put in.
    fn reaches(&self, level: Level, value: bool, given: &[(ComponentId, Level)]) -> Formula<Threshold> {
        let in_thresholds = |test: &LevelTest, value| {
            let known = given.iter().find(|(id, _)| *id == test.component);
            let (lowest, highest) = known.map_or((0, self.network[test.component].max), |&(_, at)| (at, at));
            test.comparison.in_thresholds(test.level, value, |level, at_least| match level {
                _ if level <= lowest => Formula::Constant(at_least),
                _ if level > highest => Formula::Constant(!at_least),
                _ => Formula::Atom((test.component, level, at_least)),
            })
        };
        let high_enough = self.rule.levels().iter().filter(|(each, _)| *each >= level);
        let each = high_enough.map(|(_, formula)| formula.expanded(value, &in_thresholds));
        if level == 0 { Formula::Constant(value) } else { Formula::join(!value, each) }
    }

    fn state_with(&self, formula: &Formula<Threshold>, given: &[(ComponentId, Level)]) -> Result<Option<State>> {
        if *formula == Formula::Constant(false) {
            return Ok(None);
        }
        let mut cnf = Cnf::default();
        let mut levels = FxHashMap::<ComponentId, Vec<Lit>>::default();
        cnf.add_formula(&[], formula, &mut |cnf, &(id, level, at_least)| {
            let reached = levels.entry(id).or_insert_with(|| cnf.fresh_order_encoding(self.network[id].max.into()));
            signed(reached[usize::from(level) - 1], at_least)
        });
        let mut backend = Solver::default().backend(self.budget);
        let mut state = vec![0; self.network.components.len()];
        if !backend.solve(&mut cnf, &[])? {
            return Ok(None);
        }
        for (id, reached) in levels {
            state[id] = reached.iter().take_while(|&&lit| backend.holds(lit)).count() as Level;
        }
        for &(id, level) in given {
            state[id] = level;
        }
        Ok(Some(state))
    }
}

/// The ANDs of a formula with no negation, once it is multiplied out.
fn term_count(formula: &Formula<Threshold>) -> usize {
    match formula {
        Formula::And(parts) => parts.iter().map(term_count).fold(1, usize::saturating_mul),
        Formula::Or(parts) => parts.iter().map(term_count).fold(0, usize::saturating_add),
        other => usize::from(*other != Formula::Constant(false)),
    }
}
