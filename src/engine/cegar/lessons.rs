//! What the solver learns from a candidate that fails a query about whole states: the least that the outcome rests on,
//! some of which must be otherwise. That is the looks of a run, the walls of a trap space, or the steps of some states.

use itertools::Itertools;

use super::CegarSolver;
use crate::base::{Error, Result};
use crate::engine::Complete;
use crate::logic::{Formula, Lit};
use crate::model::{Level, LevelRange, Rule, StateTest};
use crate::question::{Property, Query, Scenario, Series};
use crate::rules::{Condition, Reading};
use crate::semantics::{Dynamics, Look, Path, State, Witness, point};

/// The most states whose steps are worth a clause, at first.
pub(super) const MOST_STATES: usize = 4000;

impl CegarSolver<'_> {
    /// Literals of which one is true under all rules that do not fail `query` as `rules` do. These have `found` its
    /// property, or not.
    pub(super) fn against_outcome(
        &mut self,
        query: &Query,
        found: Option<Witness>,
        rules: &[Option<Rule>],
        complete: &Complete<'_>,
    ) -> Result<Vec<Lit>> {
        let scenario = &query.scenario;
        let dynamics = complete.dynamics(scenario);
        let way_out = match (found, &query.property) {
            (Some(Witness::Subspace(ranges)), _) => self.step_out_of(&ranges, scenario),
            (Some(Witness::Path(path)), Property::Reach(series)) => self.against_run(dynamics, &path, series),
            (Some(Witness::Lasso(states, _)), _) => self.other_steps(dynamics, &states, true),
            (Some(Witness::State(state)), Property::Attractor(formula)) => {
                return self.against_attractor(scenario, &state, Some(formula), rules, complete);
            }
            (Some(Witness::State(state)), _) => {
                return self.other_dynamics(&[scenario.starting_at(&state)], rules, complete);
            }
            (Some(Witness::Ending(states)), Property::Ending { formula, pulse }) => {
                let phases = scenario.phases(pulse);
                let mut ways_out = Vec::new();
                for (at, (phase, (from, to))) in phases.iter().zip(states.iter().tuple_windows()).enumerate() {
                    let series = Series::through(vec![Formula::exactly(to)]);
                    let run =
                        complete.witness(&Query::wanting(Property::Reach(series.clone()), phase.starting_at(from)))?;
                    let path = run
                        .as_ref()
                        .and_then(Witness::path)
                        .ok_or(Error::Mismatch("an attractor is out of reach".into()))?;
                    ways_out.push(self.somewhere(&self.against_run(complete.dynamics(phase), path, &series)));
                    ways_out.extend(self.against_attractor(
                        phase,
                        to,
                        Some(formula).filter(|_| at + 1 == phases.len()),
                        rules,
                        complete,
                    )?);
                }
                return Ok(ways_out);
            }
            (_, Property::Ending { pulse, .. }) => {
                return self.other_dynamics(&scenario.phases(pulse), rules, complete);
            }
            (_, &Property::Attractors(min, max))
                if let Some(way_out) = self.against_too_many(query, min, max, complete)? =>
            {
                way_out
            }
            _ => return self.other_dynamics(std::slice::from_ref(scenario), rules, complete),
        };
        Ok(vec![self.somewhere(&way_out)])
    }

    fn against_run(&self, dynamics: Dynamics<'_>, path: &Path, series: &Series) -> Condition<Reading> {
        let otherwise = |Look { unknown, state, level, at_least }: Look<'_>| {
            Some(self.task.open.reaches_in(unknown, level, !at_least, state))
        };
        Formula::any(dynamics.needs(&path.start, path.steps.iter().map(Vec::as_slice), series, &otherwise))
    }

    /// Against `state` being in an attractor. Any other attractor near it is as bad if it has the `formula` too.
    fn against_attractor(
        &mut self,
        scenario: &Scenario,
        state: &[Level],
        formula: Option<&Formula<StateTest>>,
        rules: &[Option<Rule>],
        complete: &Complete<'_>,
    ) -> Result<Vec<Lit>> {
        let dynamics = complete.dynamics(scenario);
        let ranges = dynamics.trap_space_around(point(state));
        let may_be = |test: &StateTest, value| {
            if let StateTest::Level(test) = test { test.may_be(value, ranges[test.component]) } else { true }
        };
        if ranges == point(state) || formula.is_some_and(|formula| !formula.may_be(false, &may_be)) {
            return Ok(vec![self.somewhere(&self.step_out_of(&ranges, scenario))]);
        }
        self.other_dynamics(&[scenario.starting_at(state)], rules, complete)
    }

    /// If there are more minimal trap spaces than there may be attractors: one of them must be opened.
    fn against_too_many(
        &self,
        query: &Query,
        min: usize,
        max: Option<usize>,
        complete: &Complete<'_>,
    ) -> Result<Option<Condition<Reading>>> {
        let too_many =
            if query.is_wanted() { max.map(|max| max.saturating_add(1)) } else { max.is_none().then_some(min) };
        let Some(too_many) = too_many else { return Ok(None) };
        let spaces = complete.minimal_trap_spaces(&query.scenario, too_many)?.filter(|spaces| spaces.len() == too_many);
        Ok(spaces.map(|spaces| Formula::any(spaces.iter().map(|ranges| self.step_out_of(ranges, &query.scenario)))))
    }

    /// Literals of which one is true if anything changes in what the start of the `phases` reaches.
    fn other_dynamics(
        &mut self,
        phases: &[Scenario],
        rules: &[Option<Rule>],
        complete: &Complete<'_>,
    ) -> Result<Vec<Lit>> {
        let network = self.task.setting.network;
        if let [scenario] = phases
            && scenario.update.has_single_steps()
        {
            let states = complete.dynamics(scenario).reachable(MOST_STATES);
            complete.spend_on_states(states.as_ref().map_or(MOST_STATES, |states| 2 * states.len()))?;
            if let Some(states) = states {
                return Ok(vec![self.somewhere(&self.other_steps(complete.dynamics(scenario), &states, true))]);
            }
        }
        let mut ways_out = Vec::new();
        let mut ranges = phases[0].start_ranges(network);
        for scenario in phases {
            ranges = complete.dynamics(scenario).trap_space_around(scenario.with_held(ranges));
            for (unknown, rule) in
                network.unknowns().zip(rules.iter().flatten()).filter(|(it, _)| !scenario.fixed[it.component])
            {
                ways_out.push(self.difference(unknown, rule, &|id| ranges[id])?);
            }
        }
        Ok(ways_out)
    }

    /// Says that some step leaves the subspace `ranges`, in which the components that `scenario` holds stay.
    fn step_out_of(&self, ranges: &[LevelRange], scenario: &Scenario) -> Condition<Reading> {
        let mut ways_out = Vec::new();
        for unknown in self.task.setting.network.unknowns().filter(|unknown| !scenario.fixed[unknown.component]) {
            let (lowest, highest) = ranges[unknown.component];
            for (edge, level, at_least) in [(highest, highest + 1, true), (lowest, lowest, false)] {
                let at_edge = |id| if id == unknown.component { (edge, edge) } else { ranges[id] };
                ways_out.push(self.task.open.reaches(unknown, level, at_least, &at_edge));
            }
        }
        Formula::any(ways_out)
    }

    /// Says that one of `states` has a step that it lacks under `dynamics`, or, if `or_fewer`, lacks one that it has.
    pub(super) fn other_steps(&self, dynamics: Dynamics<'_>, states: &[State], or_fewer: bool) -> Condition<Reading> {
        let mut ways_out = Vec::new();
        for unknown in dynamics.network.unknowns().filter(|unknown| !dynamics.scenario.fixed[unknown.component]) {
            let id = unknown.component;
            let seen = |state: &&State| dynamics.network.regulators(id).chain([id]).map(|id| state[id]).collect_vec();
            for state in states.iter().unique_by(seen) {
                let target = dynamics.target(id, state);
                for (level, at_least) in [(state[id] + 1, true), (state[id], false)] {
                    let is_enabled = (target >= level) == at_least;
                    if or_fewer || !is_enabled {
                        ways_out.push(self.task.open.reaches_in(unknown, level, at_least != is_enabled, state));
                    }
                }
            }
        }
        Formula::any(ways_out)
    }
}
