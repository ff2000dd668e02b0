//! The bounded question as a file for another solver.

use super::{Need, Study, Synthesis, refusal};
use crate::base::{Budget, Diagnostic, Result, refuse, stack};
use crate::engine::asp::write_program;
use crate::engine::encode::write_dimacs;
use crate::engine::finder::Problem;
use crate::engine::sat::Sat;
use crate::engine::{Options, all_boxes};
use crate::question::{Demand, Property};
use crate::rules::{Bound, Bounds, ParameterBox};
use crate::sets::Ties;

/// A language of other solvers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Clauses, with the parameter variables named and a projection line
    Dimacs,
    /// One self-contained answer set program
    Lp,
}

impl Study {
    /// A text whose models, projected on the parameters, are the solutions. Every trace must have a bound.
    pub fn encode(&self, encoding: Encoding, options: &Options, budget: &Budget) -> Result<String> {
        self.require_whole_space("synth encode").and(self.require_exact("synth encode"))?;
        let encoded = stack::deep(|| {
            self.foresee(Need::Set, options, budget)?;
            Synthesis::new(self, options, budget)?.encode(encoding)
        });
        encoded.map_err(|error| refusal("synth encode", "tables", error, options))
    }
}

impl Synthesis<'_> {
    fn encode(&self, encoding: Encoding) -> Result<String> {
        let (network, budget) = (self.network(), self.budget);
        if let Some(unknown) = network.unknowns().find(|unknown| !unknown.family.has_every_rule()) {
            refuse!(
                &network[unknown.component].place,
                "`max_regulators`, `max_terms` and dual signs cannot be encoded"
            );
        }
        for ((id, part), demand) in self.question.parts().zip(self.demands.values()) {
            let label = self.question.label(id);
            match demand {
                Demand::Graph { claim, .. } => {
                    let which = if matches!(claim.property, Property::Run(_)) {
                        " that is synchronous or speaks of a named state"
                    } else {
                        ""
                    };
                    refuse!(&part.place, "{label}: a `{}` constraint{which} cannot be encoded", part.keyword())
                }
                Demand::Trace { search, .. } if search.bound.is_none() => {
                    let unbounded = Diagnostic::new(
                        &part.place,
                        format!("{label}: a `{}` with no bound cannot be encoded", part.keyword()),
                    );
                    return Err(unbounded.help("give a constraint a `bound`, and the goal a --bound").into());
                }
                _ => {}
            }
        }
        let within = self.required()?;
        let bounds = if within.is_empty() { Bounds::widest(network) } else { within.bounds(budget)? };
        let (mut requirements, mut searches) = (vec![Ties::all(network)], Vec::new());
        for demand in self.demands.values() {
            match demand {
                Demand::Parameters(formula) => requirements.push(Bound::formula(network, formula)),
                Demand::Trace { search, wanted: true } => searches.push(self.setting().reduce(search, &bounds)),
                // Clauses cannot say that no trace exists. So the search is solved here, and its boxes are forbidden.
                Demand::Trace { search, wanted: false } => {
                    let boxes = all_boxes(&Sat(self.options.solver), self.setting(), search, &bounds)?;
                    requirements.extend(boxes.iter().map(ParameterBox::outside));
                }
                Demand::Graph { .. } => {}
            }
        }
        let tables: Vec<_> = network.tables().collect();
        let problem = Problem { network, bounds: &bounds, tables: &tables, searches: &searches, budget };
        match encoding {
            Encoding::Dimacs => write_dimacs(problem, &requirements),
            Encoding::Lp => {
                let depths: Vec<_> = searches.iter().map(|search| search.longest().unwrap_or(0)).collect();
                Ok(write_program(problem, &depths, &requirements))
            }
        }
    }
}
