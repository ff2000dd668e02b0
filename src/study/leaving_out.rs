//! Leaves out the measurements of as few genes as it takes to meet the rest. This is MaxSAT with a literal for each gene.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Study;
use crate::base::{Argument, Budget, Place, Result, Stop, Topic, refuse, stack};
use crate::engine::cegar::{CegarSolver, Task};
use crate::engine::{Options, Setting};
use crate::logic::{Minimiser, Oracle, TRUE, Verdict};
use crate::model::ComponentId;
use crate::question::measured_component;
use crate::reduction::CoverSets;

impl Study {
    /// The study without the measurements of the fewest genes that keep it from having a solution. The genes stay in the
    /// network, and [`Question::genes_left_out`](crate::Question::genes_left_out) names them. Another set of that size
    /// may do as well. If no set does, this is the study as it is.
    pub fn leave_out_genes(&self, options: &Options, budget: &Budget) -> Result<Self> {
        options.check().and(self.question.check())?;
        if self.narrowed().is_some() {
            refuse!(
                &Place::of(Argument::LeaveOutGenes),
                "saved solutions have met all their measurements; start from the model"
            );
        }
        let _span = tracing::info_span!("leaving out genes").entered();
        let Some(genes) = stack::deep(|| self.fewest_genes(options, budget))? else {
            budget.note(Topic::LeftOut, "no gene is left out, since there is no solution even with no measurement");
            return Ok(self.clone());
        };
        Ok(Self::of(self.question.without_genes(genes)))
    }

    fn fewest_genes(&self, options: &Options, budget: &Budget) -> Result<Option<Vec<ComponentId>>> {
        let (question, queries) = self.question.without_measurements(&|_| true);
        let network = &*question.model.with_terms_as_sketches()?;
        let covers = &CoverSets::default();
        let task = Task::new(Setting { network, options, covers, budget }, None, true);
        let mut solver = CegarSolver::new(&task, false)?;
        let mut is_kept = BTreeMap::new();
        for query in queries {
            let genes = query.soft().iter().map(|soft| measured_component(&soft.formula)).collect_vec();
            for (gene, is_met) in genes.into_iter().zip(solver.require(None, query)?) {
                let is_kept = gene.map_or(TRUE, |gene| *is_kept.entry(gene).or_insert_with(|| solver.cnf().fresh()));
                solver.cnf().add(&[-is_kept, is_met]);
            }
        }
        let mut minimiser = Minimiser::new(is_kept.values().map(|&lit| (lit, 1)).collect(), 0);
        loop {
            match Stop::caught(minimiser.step(&mut solver))? {
                Ok(true) => break,
                Ok(false) => budget.report(format!("at least {} genes to leave out", minimiser.at_least)),
                Err(stop) => {
                    budget.note(Topic::LeftOut, format!("at least {} genes must be left out", minimiser.at_least));
                    return Err(stop.into());
                }
            }
        }
        minimiser.keep_best(&mut solver);
        let Verdict::Model(_) = solver.solve(&[])? else { return Ok(None) };
        Ok(Some(is_kept.into_iter().filter(|&(_, lit)| !solver.holds(lit)).map(|(gene, _)| gene).collect()))
    }
}
