//! A solver and IC3 on one search, in turns. The solver finds short traces sooner, and ic3 long ones and
//! the proof that there are no more. Time in which a method finds boxes is hardly counted against it.

use std::time::{Duration, Instant};

use crate::base::Result;
use crate::engine::finder::{Finder, Finding, Problem, tables_read};
use crate::engine::ic3::Ic3;
use crate::logic::{Formula, Solver};
use crate::reduction::Transitions;
use crate::rules::{Bound, Bounds};

/// The solver ends most searches within this time, and IC3 is not set up before.
const HEAD_START: Duration = Duration::from_millis(2);
/// What a second counts for if it brings a box.
const FRUITFUL: f64 = 0.05;

pub(super) struct Portfolio<'a> {
    problem: Problem<'a>,
    solver: Solver,
    finder: Box<dyn Finder + 'a>,
    /// With the number of the `required` formulas that it has been told.
    ic3: Option<(Ic3<'a>, usize)>,
    /// The search as it was last reduced, for IC3.
    reduced: Transitions,
    required: Vec<Formula<Bound>>,
    /// The seconds that IC3 gets for each of the solver's.
    share: f64,
    /// The seconds that IC3 is owed.
    owed: f64,
}

impl<'a> Portfolio<'a> {
    pub fn new(problem: Problem<'a>, finder: Box<dyn Finder + 'a>, solver: Solver, share: f64) -> Self {
        let (reduced, owed) = (problem.searches[0].clone(), -HEAD_START.as_secs_f64() * share);
        Self { problem, solver, finder, ic3: None, reduced, required: Vec::new(), share, owed }
    }

    pub fn has_used_ic3(&self) -> bool {
        self.ic3.is_some()
    }

    /// Takes in that all candidates left are within `bounds`, under which the search is `reduced`. If that has lost
    /// moves, IC3 begins again on it.
    pub fn narrow(&mut self, bounds: &Bounds, reduced: &Transitions) -> Result<()> {
        let Problem { network, tables, .. } = self.problem;
        let is_known = |id| tables.iter().any(|table| table.component == id);
        if reduced.moves.len() < self.reduced.moves.len()
            && tables_read(network, std::slice::from_ref(reduced), &[]).iter().all(|table| is_known(table.component))
        {
            (self.reduced, self.ic3) = (reduced.clone(), None);
            self.require(&Formula::all(tables.iter().flat_map(|table| bounds.on(table)).map(Formula::Atom)))?;
        }
        Ok(())
    }
}

impl Finder for Portfolio<'_> {
    fn require(&mut self, formula: &Formula<Bound>) -> Result<()> {
        self.required.extend((self.share > 0.0).then(|| formula.clone()));
        self.finder.require(formula)
    }

    fn find(&mut self) -> Result<Finding> {
        let (began, is_due) = (Instant::now(), self.owed > 0.0);
        let finding = if is_due {
            let new = || (Ic3::new(self.problem, &self.reduced, self.solver), 0);
            let (ic3, told) = self.ic3.get_or_insert_with(new);
            self.required[std::mem::replace(told, self.required.len())..].iter().try_for_each(|it| ic3.require(it))?;
            ic3.find()?
        } else {
            self.finder.find()?
        };
        let spent = began.elapsed().as_secs_f64() * if matches!(finding, Finding::Some(..)) { FRUITFUL } else { 1.0 };
        self.owed += spent * if is_due { -1.0 } else { self.share };
        Ok(finding)
    }

    fn size(&self) -> (usize, usize) {
        self.finder.size()
    }
}
