//! Writes a problem as the facts that the programs in `encodings/` read. Components are referred to by number, and
//! their names appear only inside strings, so that no name can break the syntax.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::engine::finder::Problem;
use crate::logic::Formula;
use crate::model::{ComponentId, Table};
use crate::reduction::Transitions;
use crate::rules::{Bound, Condition, Literal};

const PARAMETERS: &str = include_str!("../../../encodings/parameters.lp");
const CONDITIONS: &str = include_str!("../../../encodings/conditions.lp");
const TRACES: &str = include_str!("../../../encodings/traces.lp");

/// Appends a line to the program.
macro_rules! fact {
    ($facts:expr, $($line:tt)+) => {{
        let line = format!($($line)+);
        let _ = writeln!($facts.text, "{line}");
    }};
}

/// One program with the encodings and the problem, each search with as many steps as `depths` gives it.
pub(crate) fn write_program(problem: Problem<'_>, depths: &[usize], requirements: &[Formula<Bound>]) -> String {
    let mut facts = Facts::new();
    facts.text += "\n% The question\n#project at_least/2.\n";
    for (number, name) in problem.network.component_names().enumerate() {
        fact!(facts, "component({number},\"{}\").", name.replace('\\', "\\\\").replace('"', "\\\""));
    }
    for table in problem.network.tables() {
        facts
            .names
            .extend((0..table.context_count()).map(|context| format!("k({},{context})", table.component.index())));
    }
    for table in problem.tables {
        facts.table(problem, table);
    }
    for (number, (search, depth)) in problem.searches.iter().zip(depths).enumerate() {
        facts.search(number, search, *depth);
    }
    for formula in requirements {
        let condition = facts.condition(&formula.expanded(true, &|&bound, _| Formula::Atom(Literal::Rule(bound))));
        fact!(facts, "required({condition}).");
    }
    facts.text
}

fn side(at_least: bool) -> &'static str {
    if at_least { "high" } else { "low" }
}

struct Facts {
    text: String,
    /// For each parameter, the term `k(component,context)` that stands for it.
    names: Vec<String>,
    /// The number of each conjunction and disjunction whose facts have been written.
    conditions: FxHashMap<Condition, usize>,
}

impl Facts {
    fn table(&mut self, problem: Problem<'_>, table: &Table) {
        let names = &self.names[table.parameters.clone()];
        for (name, parameter) in names.iter().zip(table.parameters.clone()) {
            let lower = problem.bounds.lower[parameter];
            let upper = problem.bounds.upper[parameter];
            fact!(self, "parameter({name},{}). within({name},{lower},{upper}).", table.max);
        }
        for (small, large) in table.ordered_pairs() {
            fact!(self, "ordered({},{}).", names[small], names[large]);
        }
        for regulator in table.regulators.iter().filter(|regulator| regulator.observable) {
            let influence = format!("({},{})", regulator.component.index(), table.component.index());
            for (low, high) in table.neighbours(regulator) {
                fact!(self, "neighbours({influence},{},{}).", names[low], names[high]);
            }
        }
    }

    /// The term for what a condition says of a parameter.
    fn term(&self, bound: &Bound) -> String {
        match self.names.get(bound.parameter.index()) {
            Some(name) => format!("k_{}({name},{})", side(bound.at_least), bound.level),
            // A parameter beyond the network's own is an entry of an unknown function.
            None => format!("f_{}({})", side(bound.at_least), bound.parameter.index()),
        }
    }

    fn new() -> Self {
        Self { text: [PARAMETERS, CONDITIONS, TRACES].join("\n"), names: Vec::new(), conditions: FxHashMap::default() }
    }

    fn search(&mut self, number: usize, search: &Transitions, depth: usize) {
        fact!(self, "depth({number},{depth}).");
        for id in (0..search.ranges.len()).map(ComponentId::new).filter(|&id| search.ranges[id].0 < search.ranges[id].1)
        {
            fact!(self, "start({number},{},{},{}).", id.index(), search.start[id].0, search.start[id].1);
        }
        fact!(self, "at_start({number},{}).", self.condition(&search.at_start));
        for (position, waypoint) in (1..).zip(&search.waypoints) {
            fact!(self, "waypoint({number},{position},{}).", self.condition(waypoint));
        }
        for (position, (each, entangled)) in search.moves.iter().zip(search.entangled()).enumerate() {
            let change = each.change;
            let guard = self.condition(&each.guard);
            let component = change.component.index();
            let earliest = each.earliest;
            fact!(self, "move({number},{position},{component},{},{},{guard},{earliest}).", change.from, change.to);
            for other in &entangled {
                fact!(self, "entangled({number},{position},{other}).");
            }
        }
    }

    /// The term of `condition`, whose facts are written if they are new.
    fn condition(&mut self, condition: &Condition) -> String {
        let (conjunction, parts) = match condition {
            &Formula::Atom(Literal::Level { component, level, at_least }) => {
                return format!("{}({},{level})", side(at_least), component.index());
            }
            Formula::Atom(Literal::Rule(bound)) => return self.term(bound),
            Formula::Not(_) => unreachable!("conditions have their negations in their atoms"),
            Formula::Constant(value) => (*value, &[][..]),
            Formula::And(parts) => (true, &parts[..]),
            Formula::Or(parts) => (false, &parts[..]),
        };
        if let Some(known) = self.conditions.get(condition) {
            return known.to_string();
        }
        let number = self.conditions.len();
        self.conditions.insert(condition.clone(), number);
        fact!(self, "{}({number}).", if conjunction { "all" } else { "any" });
        for part in parts {
            fact!(self, "part({number},{}).", self.condition(part));
        }
        number.to_string()
    }
}
