//! The bounded question as a file for another solver.

use super::{Study, Synthesis};
use crate::budget::Budget;
use crate::engine::all_boxes;
use crate::engine::asp::write_program;
use crate::engine::finder::{Problem, outside};
use crate::engine::sat::{Sat, write_dimacs};
use crate::error::{Diagnostic, Result, refuse};
use crate::model::Demand;
use crate::options::Options;
use crate::semantics::{Bound, Bounds};
use crate::solutions::Ties;

/// A language of other solvers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Encoding {
    /// Clauses, with the parameter variables named and a projection line
    #[value(alias = "cnf")]
    Dimacs,
    /// One self-contained answer set program
    #[value(alias = "asp")]
    Lp,
}

impl Study {
    /// A text whose models, projected on the parameters, are the solutions. Every trace must have a bound.
    pub fn encode(&self, encoding: Encoding, options: &Options, budget: &Budget) -> Result<String> {
        self.require_whole_space("encode")?;
        self.run(options, budget, |synthesis| synthesis.encode(encoding))
    }
}

impl Synthesis<'_> {
    fn encode(&self, encoding: Encoding) -> Result<String> {
        let (model, budget) = (self.model(), self.budget);
        for (position, (part, demand)) in self.question.parts().zip(&self.demands).enumerate() {
            let label = self.question.label(position);
            match demand {
                Demand::Ctl(..) => refuse!(&part.place, "{label}: a `ctl` constraint cannot be encoded"),
                Demand::Trace { search, .. } if search.bound.is_none() => {
                    let endless = Diagnostic::new(
                        &part.place,
                        format!("{label}: a `{}` with no bound cannot be encoded", part.keyword()),
                    );
                    return Err(endless.help("give a constraint a `bound`, and the goal a --bound").into());
                }
                _ => {}
            }
        }
        let within = self.required()?;
        let bounds = if within.is_empty() { Bounds::widest(model) } else { within.bounds(budget)? };
        let (mut requirements, mut searches) = (vec![Ties::all(model)], Vec::new());
        for demand in &self.demands {
            match demand {
                Demand::Parameters(formula) => requirements.push(Bound::formula(model, formula)),
                Demand::Trace { search, wanted: true } => searches.push(self.setting().reduce(search, &bounds)),
                // "No trace" is beyond one solver call, so it is solved here and enters as negated boxes.
                Demand::Trace { search, wanted: false } => {
                    let boxes = all_boxes(&Sat(self.options.solver), self.setting(), search, &bounds)?;
                    requirements.extend(boxes.iter().map(|cube| outside(cube)));
                }
                Demand::Ctl(..) => {}
            }
        }
        let tables: Vec<_> = model.tables().collect();
        let problem = Problem { model, bounds: &bounds, tables: &tables, searches: &searches, budget };
        match encoding {
            Encoding::Dimacs => write_dimacs(problem, &requirements),
            Encoding::Lp => {
                let depths: Vec<_> = searches.iter().map(|search| search.longest().unwrap_or(0)).collect();
                Ok(write_program(problem, &depths, &requirements))
            }
        }
    }
}
