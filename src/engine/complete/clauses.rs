//! What a SAT solver can tell of one large network: its leaps, and its minimal trap spaces.

use itertools::Itertools;

use crate::base::Result;
use crate::engine::Setting;
use crate::engine::encode::query::Encoder;
use crate::engine::encode::unroll::{StateLiterals, Subspace, Unroller};
use crate::engine::encode::{Causes, RuleLiterals};
use crate::logic::{Backend, Cnf, FALSE, Formula, Lit, TRUE};
use crate::model::{LevelRange, Levels, StateTest};
use crate::question::{Property, Scenario};
use crate::rules::{OpenRules, Reading};
use crate::semantics::{State, Witness};

/// A complete model has no unknown rule to read.
struct NoReadings;

impl RuleLiterals<Reading> for NoReadings {
    fn literal(&mut self, _: &Reading, _: &[Lit], _: &mut Cnf) -> Lit {
        unreachable!("all rules are known")
    }
}

/// Some clauses about a complete model, with their solver.
struct Problem {
    backend: Box<dyn Backend>,
    cnf: Cnf,
    causes: Vec<Causes>,
}

impl Problem {
    fn new<T>(
        setting: Setting<'_>,
        scenario: &Scenario,
        encode: impl FnOnce(&mut Encoder<'_>) -> Result<T>,
    ) -> Result<(Self, T)> {
        let mut cnf = Cnf::default();
        let open = OpenRules::new(setting.network);
        let unroller =
            Unroller { rules: &mut NoReadings, named: &[], active: TRUE, cnf: &mut cnf, budget: setting.budget };
        let mut encoder = Encoder::new(setting, &open, scenario, unroller);
        let encoded = encode(&mut encoder)?;
        let causes = encoder.causes;
        Ok((Self { backend: setting.options.solver.backend(setting.budget), cnf, causes }, encoded))
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Result<bool> {
        while !assumptions.contains(&FALSE) && self.backend.solve(&mut self.cnf, assumptions)? {
            let holds = &mut |lit| self.backend.holds(lit);
            if self.causes.iter_mut().all(|causes| causes.have_order(holds, &mut self.cnf)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn state(&mut self, state: &StateLiterals) -> State {
        state.value(&mut |lit| self.backend.holds(lit))
    }

    fn ranges(&mut self, space: &Subspace) -> Vec<LevelRange> {
        space.value(&mut |lit| self.backend.holds(lit))
    }

    /// A literal that can be true only if `space` has one state.
    fn is_one_state(&mut self, space: &Subspace) -> Lit {
        space.low.same(&space.high, true, &mut self.cnf)
    }
}

/// Leaps through a series, which is the `property`, under the most permissive update.
pub(super) fn leaps(setting: Setting<'_>, scenario: &Scenario, property: &Property) -> Result<Option<Witness>> {
    let (mut problem, witness) = Problem::new(setting, scenario, |encoder| encoder.encode(property, 0, &[]))?;
    Ok(problem.solve(&[])?.then(|| witness.read(scenario.update, &mut |lit| problem.backend.holds(lit))))
}

/// The minimal trap spaces of a complete model. Each holds an attractor, and under the most permissive update is one.
pub(crate) struct MinimalTrapSpaces {
    problem: Problem,
    space: Subspace,
    /// Until no steady state is left, the assumption that the space is one.
    is_steady: Option<Lit>,
}

impl MinimalTrapSpaces {
    /// There is `None` if some rule is too tangled for the clauses to see all trap spaces.
    pub fn new(setting: Setting<'_>, scenario: &Scenario) -> Result<Option<Self>> {
        let (mut problem, space) = Problem::new(setting, &scenario.starting_anywhere(), |encoder| {
            encoder.sees_all_trap_spaces().then(|| encoder.allow_attractor(&Formula::Constant(true))).transpose()
        })?;
        Ok(space.map(|(_, space)| Self { is_steady: Some(problem.is_one_state(&space)), problem, space }))
    }

    /// One within the trap space `ranges`.
    fn within(&mut self, mut ranges: Vec<LevelRange>) -> Result<Vec<LevelRange>> {
        loop {
            let is_smaller = self.problem.cnf.fresh();
            self.problem.cnf.add(&[self.space.lacking_some_of(&ranges), vec![-is_smaller]].concat());
            if !self.problem.solve(&[self.space.within(&ranges), vec![is_smaller]].concat())? {
                return Ok(ranges);
            }
            ranges = self.problem.ranges(&self.space);
        }
    }

    /// One that has not been given yet. The steady states come first.
    pub fn another(&mut self) -> Result<Option<Vec<LevelRange>>> {
        while !self.problem.solve(self.is_steady.as_slice())? {
            if self.is_steady.take().is_none() {
                return Ok(None);
            }
        }
        let mut ranges = self.problem.ranges(&self.space);
        if self.is_steady.is_none() {
            ranges = self.within(ranges)?;
        }
        self.problem.cnf.add(&self.space.lacking_some_of(&ranges));
        Ok(Some(ranges))
    }
}

/// Seeks a state with `formula` in any attractor, or in one that the start reaches after a `pulse`, which may be empty.
/// Gives the witness or that there is none, unless trap spaces cannot tell.
pub(super) fn in_attractor(
    setting: Setting<'_>,
    scenario: &Scenario,
    formula: &Formula<StateTest>,
    pulse: Option<&Levels>,
) -> Result<Option<Option<Witness>>> {
    let (mut problem, (start, ends)) = Problem::new(setting, scenario, |encoder| match pulse {
        Some(pulse) => encoder.allow_ending(formula, pulse).map(|(start, ends)| (Some(start), ends)),
        None => encoder.allow_attractor(formula).map(|end| (None, vec![end])),
    })?;
    let witness = |problem: &mut Problem| {
        let mut states =
            start.iter().chain(ends.iter().map(|(end, _)| end)).map(|state| problem.state(state)).collect_vec();
        Ok(Some(Some(if start.is_some() { Witness::Ending(states) } else { Witness::State(states.remove(0)) })))
    };
    // A steady state is an attractor under every update, but only leaps are sure to get there.
    let has_single_steps = scenario.update.has_single_steps();
    let are_steady = ends.iter().map(|(_, space)| problem.is_one_state(space)).collect_vec();
    if (start.is_none() || !has_single_steps) && problem.solve(&are_steady)? {
        return witness(&mut problem);
    }
    if has_single_steps {
        return Ok((!problem.solve(&[])?).then_some(None));
    }
    let phases = scenario.phases(pulse.map_or(&[], Vec::as_slice));
    let minimal =
        phases.iter().map(|phase| MinimalTrapSpaces::new(setting, phase)).collect::<Result<Option<Vec<_>>>>()?;
    let Some(mut minimal) = minimal else { return Ok(None) };
    while problem.solve(&[])? {
        let mut is_minimal = true;
        for ((_, space), minimal) in ends.iter().zip(&mut minimal) {
            let ranges = problem.ranges(space);
            let inner = minimal.within(ranges.clone())?;
            if inner != ranges {
                // A minimal trap space that holds this one is this one.
                let lacking = space.lacking_some_of(&inner);
                let is_inner = problem
                    .cnf
                    .name(&Formula::all(space.within(&inner).into_iter().map(Formula::Atom)), &mut |_, &lit| lit);
                problem.cnf.add(&[lacking, vec![is_inner]].concat());
                is_minimal = false;
            }
        }
        if is_minimal {
            return witness(&mut problem);
        }
    }
    Ok(Some(None))
}
