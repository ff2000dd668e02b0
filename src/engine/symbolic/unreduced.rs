//! A search as sets, read straight from the network's rules and tables.

use super::graph::{Flip, Task, in_order};
use super::variables::{FIRST_NAMED, PRESENT, Variables};
use crate::base::Result;
use crate::logic::{Bdd, Formula};
use crate::model::{Behaviour, ComponentId, Level, LevelTest, Network, StateTest};
use crate::question::{Scenario, Series};
use crate::rules::Bound;

/// The components that the search reads, with their regulators, the regulators of those, and so on. No other component
/// can affect the result. This does not use `Search::cone`, so that a fault there cannot hide from the cross-check.
pub(super) fn relevant(network: &Network, scenario: &Scenario, series: &Series) -> Vec<ComponentId> {
    let mut found = vec![false; network.components.len()];
    let mut pending = Vec::new();
    for formula in series.formulas() {
        formula.for_each_atom(&mut |test| match *test {
            StateTest::Level(LevelTest { component, .. }) => pending.push(component),
            StateTest::Resting(id) => pending.extend(network.regulators(id).chain([id])),
            StateTest::Steady | StateTest::Named(_) => pending.extend(network.ids()),
        });
    }
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut found[id], true) && !scenario.fixed[id] && series.bound != Some(0) {
            pending.extend(network.regulators(id));
        }
    }
    network.ids().filter(|&id| found[id]).collect()
}

/// Turns the steps and the formulas of a search into sets of coloured states.
pub(super) struct Reader<'a> {
    variables: &'a Variables,
    scenario: &'a Scenario,
    components: &'a [ComponentId],
    /// For each component and each of its thresholds, the coloured states in which it has a step across that threshold.
    pub enabled: Vec<Vec<Bdd>>,
}

impl<'a> Reader<'a> {
    pub fn new(variables: &'a Variables, scenario: &'a Scenario, components: &'a [ComponentId]) -> Result<Self> {
        let mut this = Self { variables, scenario, components, enabled: vec![Vec::new(); scenario.fixed.len()] };
        for &id in components {
            if !this.is_held(id) {
                let across = |level| {
                    let high = this.target_at_least(id, level)?;
                    let rises = variables.between(id, level - 1, level - 1)?.and(&high)?;
                    let falls = variables.between(id, level, level)?.and(&variables.admissible(id)?)?.minus(&high)?;
                    Ok(rises.or(&falls)?)
                };
                this.enabled[id] = (1..=variables.network()[id].max).map(across).collect::<Result<_>>()?;
            }
        }
        Ok(this)
    }

    pub fn task(&self, series: &Series) -> Result<Task> {
        let avoided = self.formula(&series.avoid)?;
        let waypoints = series.waypoints.iter().map(|waypoint| self.conjuncts(waypoint)).collect::<Result<_>>()?;
        let start = self.start()?.minus(&avoided)?;
        let states = self.states()?.minus(&avoided)?;
        Ok(Task { flips: self.flips(&avoided)?, start, states, waypoints, bound: series.bound })
    }

    /// The steps that neither start nor end in `avoided`.
    pub fn flips(&self, avoided: &Bdd) -> Result<Vec<Flip>> {
        let mut flips = Vec::new();
        for &id in self.components {
            for (level, enabled) in (1..).zip(&self.enabled[id]) {
                let var = self.variables.threshold(id, level);
                let enabled = enabled.minus(avoided)?;
                flips.push(Flip::new(self.variables, id, level, enabled.minus(&avoided.flip_and(var, &enabled)?)?)?);
            }
        }
        Ok(in_order(flips))
    }

    pub fn start(&self) -> Result<Bdd> {
        let network = self.variables.network();
        let start =
            self.variables.states(self.components.iter().map(|&id| (id, self.scenario.start_range(network, id))))?;
        let Some(named) = self.scenario.from else { return Ok(start) };
        Ok(start.and(&self.variables.same(
            PRESENT,
            FIRST_NAMED + named,
            network.ids().filter(|&id| !self.scenario.fixed[id]),
        )?)?)
    }

    /// The states in which the components that cannot move have their start levels.
    pub fn states(&self) -> Result<Bdd> {
        let network = self.variables.network();
        let range = |id| if self.is_held(id) { self.scenario.start_range(network, id) } else { (0, network[id].max) };
        self.variables.states(self.components.iter().map(|&id| (id, range(id))))
    }

    pub fn is_held(&self, id: ComponentId) -> bool {
        self.scenario.fixed[id] || matches!(self.variables.network()[id].behaviour, Behaviour::Input)
    }

    pub fn target_at_least(&self, id: ComponentId, level: Level) -> Result<Bdd> {
        let Variables { manager, .. } = self.variables;
        let mut ways = Vec::new();
        match &self.variables.network()[id].behaviour {
            Behaviour::Input => {}
            Behaviour::Known(rule) => {
                for (_, formula) in rule.levels().iter().filter(|(each, _)| *each >= level) {
                    ways.push(formula.to_bdd(manager, &|test| self.level_test(test))?);
                }
            }
            Behaviour::Unknown(_) => {
                let Some(table) = self.variables.network().table(id) else { return Ok(manager.constant(false)) };
                let admissible = self.variables.admissible(id)?;
                for (context, parameter) in table.parameter_ids().enumerate() {
                    let mut way = self.variables.bound(Bound::new(parameter, level, true))?;
                    for regulator in &table.regulators {
                        let (lowest, highest) = regulator.levels_of(regulator.value_in(context));
                        way = way.and(&self.variables.between(regulator.component, lowest, highest)?)?;
                    }
                    ways.push(way.and(&admissible)?);
                }
            }
        }
        Ok(manager.any(ways)?)
    }

    fn level_test(&self, test: &LevelTest) -> Result<Bdd> {
        let max = self.variables.network()[test.component].max;
        let passes = |level: Level| test.comparison.holds(level, test.level);
        let mut runs = Vec::new();
        for lowest in (0..=max).filter(|&level| passes(level) && (level == 0 || !passes(level - 1))) {
            let highest = (lowest..=max).take_while(|&level| passes(level)).last().unwrap_or(lowest);
            runs.push(self.variables.between(test.component, lowest, highest)?);
        }
        Ok(self.variables.manager.any(runs)?)
    }

    /// The coloured states in which `id` has no step.
    fn resting(&self, id: ComponentId) -> Result<Bdd> {
        Ok(self.variables.admissible(id)?.minus(&self.variables.manager.any(self.enabled[id].clone())?)?)
    }

    /// Sets whose intersection is where `test` holds.
    pub fn test(&self, test: &StateTest) -> Result<Vec<Bdd>> {
        match test {
            StateTest::Level(test) => Ok(vec![self.level_test(test)?]),
            StateTest::Resting(id) => Ok(vec![self.resting(*id)?]),
            StateTest::Named(at) => {
                Ok(vec![self.variables.same(PRESENT, FIRST_NAMED + at, self.variables.network().ids())?])
            }
            StateTest::Steady => self.variables.order().iter().rev().map(|&id| self.resting(id)).collect(),
        }
    }

    pub fn conjuncts(&self, formula: &Formula<StateTest>) -> Result<Vec<Bdd>> {
        match formula {
            Formula::Atom(test) => self.test(test),
            Formula::And(parts) => {
                let mut each: Vec<_> = parts.iter().map(|part| self.conjuncts(part)).collect::<Result<_>>()?;
                each.sort_by_key(Vec::len);
                Ok(each.concat())
            }
            _ => Ok(vec![self.formula(formula)?]),
        }
    }

    fn formula(&self, formula: &Formula<StateTest>) -> Result<Bdd> {
        formula.to_bdd(&self.variables.manager, &|test| Ok(self.variables.manager.all(self.test(test)?)?))
    }
}
