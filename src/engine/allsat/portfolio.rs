//! A solver and IC3 on one search, in turns. The solver finds short traces sooner, and ic3 long ones and
//! the proof that there are no more. Time in which a method finds boxes is hardly counted against it.

use crate::base::Result;
use crate::engine::Options;
use crate::engine::finder::{Finder, Finding, Problem, tables_read};
use crate::engine::ic3::Ic3;
use crate::engine::schedule::{Scheduler, Sharing};
use crate::logic::Formula;
use crate::reduction::Transitions;
use crate::rules::{Bound, Bounds};

pub(super) struct Portfolio<'a> {
    problem: Problem<'a>,
    options: &'a Options,
    finder: Box<dyn Finder + 'a>,
    /// With the number of the `required` formulas that it has been told.
    ic3: Option<(Ic3<'a>, usize)>,
    /// The search as it was last reduced, for IC3.
    reduced: Transitions,
    required: Vec<Formula<Bound>>,
    scheduler: Scheduler,
}

impl<'a> Portfolio<'a> {
    pub fn new(problem: Problem<'a>, finder: Box<dyn Finder + 'a>, options: &'a Options, sharing: Sharing) -> Self {
        let reduced = problem.searches[0].clone();
        let scheduler = Scheduler::new(sharing, problem.budget);
        Self { problem, options, finder, ic3: None, reduced, required: Vec::new(), scheduler }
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
            self.reduced = reduced.clone();
            self.ic3 = None;
            self.require(&Formula::all(tables.iter().flat_map(|table| bounds.on(table)).map(Formula::Atom)))?;
        }
        Ok(())
    }
}

impl Finder for Portfolio<'_> {
    fn require(&mut self, formula: &Formula<Bound>) -> Result<()> {
        if self.scheduler.sharing.has_rival() {
            self.required.push(formula.clone());
        }
        self.finder.require(formula)
    }

    fn find(&mut self) -> Result<Finding> {
        self.scheduler.lap();
        if !self.scheduler.is_rival_due() {
            let finding = self.finder.find()?;
            self.scheduler.lead_ran(matches!(finding, Finding::Some(..)));
            return Ok(finding);
        }
        let (ic3, told) = self.ic3.get_or_insert_with(|| (Ic3::new(self.problem, &self.reduced, self.options), 0));
        for formula in &self.required[std::mem::replace(told, self.required.len())..] {
            ic3.require(formula)?;
        }
        let finding = ic3.find()?;
        self.scheduler.rival_ran(matches!(finding, Finding::Some(..)));
        Ok(finding)
    }

    fn size(&self) -> (usize, usize) {
        self.finder.size()
    }
}
