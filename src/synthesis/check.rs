//! The cross-check of a listed solution, under the plain semantics.
//!
//! The checker finds its own witnesses and keeps them for the solutions that follow. What is printed
//! therefore depends on the listed parametrisations alone, and not on the engine or the threads.

use std::sync::Arc;

use super::Solution;
use crate::budget::Budget;
use crate::engine::Witness;
use crate::engine::finder::{Finding, Problem, Solver};
use crate::engine::sat::Sat;
use crate::error::{Error, Result};
use crate::model::{Demand, Level, Question, Search};
use crate::reduction::{CoverSets, Stages, Subject};
use crate::semantics::{
    Bounds, Explored, Network, Parametrisation, Trace, fits_sketches, holds_by_search, is_admissible,
};
use crate::solutions::Solutions;

/// The most states that plain search visits to check a constraint that has no witness.
pub(crate) const STATE_LIMIT: usize = 10_000;
/// Beyond this many states, a solver finds a witness sooner than plain search.
const WITNESS_STATE_LIMIT: usize = 300;
const WITNESSES_KEPT: usize = 1000;

pub(crate) struct Checker {
    pub question: Arc<Question>,
    demands: Vec<Demand>,
    /// For each part, the witnesses so far, the last one used first.
    witnesses: Vec<Vec<Arc<Witness>>>,
    covers: CoverSets,
    /// For a fit, the parametrisations that meet each constraint; the others are to break it.
    pub meeting: Vec<Solutions>,
    pub checked: u64,
    /// For each part, the solutions for which it was too large to check.
    pub unchecked: Vec<u64>,
    has_sketches: bool,
    pub unchecked_sketches: u64,
}

impl Checker {
    pub fn new(question: &Question) -> Self {
        let demands: Vec<_> = question.parts().map(|part| part.demand(&question.model)).collect();
        let (witnesses, unchecked) = (vec![Vec::new(); demands.len()], vec![0; demands.len()]);
        let has_sketches = question.model.components.iter().any(|component| component.sketch.is_some());
        Self {
            question: Arc::new(question.clone()),
            demands,
            witnesses,
            covers: CoverSets::default(),
            meeting: Vec::new(),
            checked: 0,
            unchecked,
            has_sketches,
            unchecked_sketches: 0,
        }
    }

    /// Offers a witness for the part at `position`. It is replayed whenever it is used.
    pub fn offer(&mut self, position: usize, witness: Witness) {
        self.witnesses[position].truncate(WITNESSES_KEPT);
        self.witnesses[position].insert(0, Arc::new(witness));
    }

    pub fn check(&mut self, parameters: Parametrisation, budget: &Budget) -> Result<Solution> {
        budget.check()?;
        let model = self.question.model.clone();
        let mismatch = |fault: String| Error::Mismatch(format!("{fault}: {}", model.print_tables(&parameters)));
        if let Some(table) = model.tables().find(|table| !is_admissible(table, &parameters)) {
            return Err(mismatch(format!("the table of `{}` is not admissible", model[table.component].name)));
        }
        match if self.has_sketches { fits_sketches(&model, &parameters, STATE_LIMIT) } else { Explored::Done(true) } {
            Explored::Done(false) => {
                return Err(mismatch("no choice of the unknown functions gives the tables".into()));
            }
            outcome => self.unchecked_sketches += u64::from(outcome == Explored::TooManyStates),
        }
        let (mut witnesses, mut broken) = (Vec::with_capacity(self.demands.len()), Vec::new());
        for position in 0..self.demands.len() {
            let holds = self.meeting.get(position).is_none_or(|set| set.contains(&parameters));
            broken.extend((!holds).then_some(position));
            let witness = if holds { self.witness(position, &parameters, budget)? } else { None };
            let verdict = match (&self.demands[position], &witness) {
                (Demand::Trace { search, .. }, Some(witness)) => {
                    witness.trace.replay(Network::new(&model, &parameters, search), search)
                }
                (Demand::Trace { wanted: true, .. }, None) if holds => Err("it has no trace"),
                (demand, _) => match holds_by_search(&model, &parameters, demand, STATE_LIMIT) {
                    Explored::Done(false) if holds => Err("it does not hold"),
                    Explored::Done(true) if !holds => Err("it holds where it was to be broken"),
                    outcome => {
                        self.unchecked[position] += u64::from(outcome == Explored::TooManyStates);
                        Ok(())
                    }
                },
            };
            verdict
                .map_err(|fault| mismatch(format!("`{}` fails, as {fault}, under", self.question.label(position))))?;
            witnesses.push(witness);
        }
        self.checked += 1;
        let to_goal = self.question.goal.as_ref().and_then(|_| witnesses.pop()?);
        Ok(Solution { question: self.question.clone(), parameters, witnesses, to_goal, broken })
    }

    fn witness(&mut self, position: usize, parameters: &[Level], budget: &Budget) -> Result<Option<Arc<Witness>>> {
        let Demand::Trace { search, wanted: true } = &self.demands[position] else { return Ok(None) };
        let known = &mut self.witnesses[position];
        if let Some(at) = known.iter().position(|witness| witness.needs.iter().all(|bound| bound.holds(parameters))) {
            known[..=at].rotate_right(1);
        } else {
            let model = &self.question.model;
            let Some(trace) = self.find_trace(search, parameters, budget)? else { return Ok(None) };
            self.offer(position, Witness::new(model, parameters, search, trace, &Bounds::widest(model))?);
        }
        Ok(self.witnesses[position].first().cloned())
    }

    fn find_trace(&self, search: &Search, parameters: &[Level], budget: &Budget) -> Result<Option<Trace>> {
        let model = &*self.question.model;
        let by_search = |limit| Network::new(model, parameters, search).shortest_trace(search, limit);
        if let Explored::Done(trace) = by_search(WITNESS_STATE_LIMIT) {
            return Ok(trace);
        }
        let bounds = &Bounds::exactly(parameters);
        let searches = [Subject { model, search, bounds }.transitions(Stages::Both, &self.covers)];
        let mut finder = Sat::default().finder(Problem { model, bounds, tables: &[], searches: &searches, budget })?;
        for round in 1usize.. {
            match finder.find()? {
                Finding::Some(_, mut traces) => return Ok(traces.pop()),
                Finding::None => break,
                // Plain search is quicker on a very long trace, and ends where there is none.
                Finding::NoneYet if round.is_power_of_two() => {
                    if let Explored::Done(trace) = by_search(WITNESS_STATE_LIMIT * round) {
                        return Ok(trace);
                    }
                }
                Finding::NoneYet => {}
            }
        }
        Ok(None)
    }
}
