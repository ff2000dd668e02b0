//! The bounded question as a file for another solver.

use super::Study;
use super::plan::{Extent, Need};
use crate::base::{Argument, Budget, Diagnostic, Place, Result, message, refuse};
use crate::engine::asp::write_program;
use crate::engine::encode::write_dimacs;
use crate::engine::finder::Problem;
use crate::engine::sat::Sat;
use crate::engine::{Options, all_boxes};
use crate::space::Synthesis;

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
        self.require_whole_space(Argument::Encode).and(self.require_exact(Argument::Encode))?;
        if self.question.wants_fewest_influences {
            refuse!(&Place::of(Argument::FewestInfluences), "a least value cannot be encoded");
        }
        let need = Need::Whole(Extent::Tables, Argument::Encode);
        self.with_space(need, options, budget, |space| space.with_synthesis(|synthesis| synthesis.encode(encoding)))
    }
}

impl Synthesis<'_> {
    fn encode(&self, encoding: Encoding) -> Result<String> {
        let network = self.network();
        let budget = self.budget;
        if let Some(unknown) = network.unknowns().find(|unknown| !unknown.family.has_every_rule()) {
            refuse!(
                &network[unknown.component].place,
                "`min_regulators`, `max_regulators`, `max_terms` and dual signs cannot be encoded"
            );
        }
        for ((id, part), query) in self.question.parts().zip(self.queries.values()) {
            let label = self.question.label(id);
            let keyword = part.keyword();
            match query.search() {
                None if query.requirement().is_none() => {
                    let which = if query.series().is_some() {
                        " that is not asynchronous or speaks of a named state"
                    } else {
                        ""
                    };
                    refuse!(&part.place, "{label}: a `{keyword}` constraint{which} cannot be encoded")
                }
                Some(search) if search.series.bound.is_none() => {
                    let unbounded =
                        Diagnostic::new(&part.place, format!("{label}: a `{keyword}` with no bound cannot be encoded"));
                    return Err(unbounded
                        .help(message!["give a constraint a `bound`, and the goal a ", Argument::Bound])
                        .into());
                }
                _ => {}
            }
        }
        let within = self.required()?;
        let bounds = if within.is_empty() { Bounds::widest(network) } else { within.bounds(budget)? };
        let mut requirements = vec![Ties::all(network)];
        let mut searches = Vec::new();
        for query in self.queries.values() {
            requirements.extend(query.requirement().map(|formula| Bound::formula(network, formula)));
            let Some(search) = &query.search() else { continue };
            if query.is_wanted() {
                searches.push(self.setting().reduce(search, &bounds));
            } else {
                // Clauses cannot say that no trace exists. So the search is solved here, and its boxes are forbidden.
                let boxes = all_boxes(&Sat(self.options.solver), self.setting(), search, &bounds)?;
                requirements.extend(boxes.iter().map(ParameterBox::outside));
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
