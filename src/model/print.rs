//! Writing formulas in the syntax that `parse` reads.

use itertools::Itertools;

use super::lexer::{KEYWORDS, is_word_character};
use super::{Comparison, ComponentId, Level, LevelTest, Network, ParameterTest, StateTest, Table, Temporal, Term};
use crate::logic::Formula;

/// An atom that can be written as text.
pub(crate) trait Printable {
    fn print(&self, network: &Network) -> String;

    /// Whether `!` may stand before the text with no parentheses and no surprise to the reader.
    fn is_tight(&self, _model: &Network) -> bool {
        false
    }
}

/// The name of a component as a formula has it: in quotes where it needs them.
pub(crate) fn spelled(name: &str) -> String {
    match name {
        _ if name.chars().all(is_word_character) && !KEYWORDS.contains(&name) => name.to_owned(),
        _ if name.contains('\'') => format!("\"{name}\""),
        _ => format!("'{name}'"),
    }
}

impl Network {
    pub(crate) fn spelled(&self, id: ComponentId) -> String {
        spelled(&self[id].name)
    }

    pub(crate) fn print<A: Printable>(&self, formula: &Formula<A>) -> String {
        let grouped = |part: &Formula<A>| match part {
            Formula::And(_) | Formula::Or(_) => format!("({})", self.print(part)),
            _ => self.print(part),
        };
        match formula {
            Formula::Constant(value) => value.to_string(),
            Formula::Atom(atom) => atom.print(self),
            Formula::Not(inner) => match &**inner {
                Formula::Atom(atom) if atom.is_tight(self) => format!("!{}", atom.print(self)),
                other => format!("!({})", self.print(other)),
            },
            Formula::And(parts) => parts.iter().map(grouped).join(" & "),
            Formula::Or(parts) => parts.iter().map(grouped).join(" | "),
        }
    }

    /// `a=0, b=2`.
    pub(crate) fn print_levels(&self, levels: &[(ComponentId, Level)]) -> String {
        levels.iter().map(|&(id, level)| format!("{}={level}", self.spelled(id))).join(", ")
    }

    /// `K[a | b=0, c=2]`, with each regulator at the lowest level of its context value.
    pub(crate) fn parameter_name(&self, table: &Table, context: usize) -> String {
        self.print_parameter(table.component, table.levels_in(context))
    }

    /// A parametrisation in one line: `a = [0, 1], b = [2]`.
    pub(crate) fn print_tables(&self, parameters: &[Level]) -> String {
        let print =
            |table: &Table| format!("{} = {:?}", self.spelled(table.component), &parameters[table.parameters.clone()]);
        if parameters.is_empty() { "the model's rules".into() } else { self.tables().map(print).join(", ") }
    }

    pub(crate) fn print_parameter(
        &self,
        component: ComponentId,
        levels: impl Iterator<Item = (ComponentId, Level)>,
    ) -> String {
        match self.print_levels(&levels.collect_vec()) {
            levels if levels.is_empty() => format!("K[{}]", self.spelled(component)),
            levels => format!("K[{} | {levels}]", self.spelled(component)),
        }
    }
}

fn symbol(comparison: Comparison) -> &'static str {
    Comparison::SYMBOLS.iter().find(|(_, each)| *each == comparison).map_or("", |(symbol, _)| symbol)
}

impl Printable for LevelTest {
    fn print(&self, network: &Network) -> String {
        if self.is_tight(network) {
            network.spelled(self.component)
        } else {
            format!("{}{}{}", network.spelled(self.component), symbol(self.comparison), self.level)
        }
    }

    fn is_tight(&self, network: &Network) -> bool {
        (self.comparison, self.level, network[self.component].max) == (Comparison::AtLeast, 1, 1)
    }
}

impl Printable for Term {
    fn print(&self, network: &Network) -> String {
        match self {
            Self::Level(test) => test.print(network),
            Self::Call(name, arguments) => {
                format!("{name}({})", arguments.iter().map(|each| network.print(each)).join(", "))
            }
        }
    }

    fn is_tight(&self, network: &Network) -> bool {
        !matches!(self, Self::Level(test) if !test.is_tight(network))
    }
}

impl Printable for StateTest {
    fn print(&self, network: &Network) -> String {
        match self {
            Self::Level(test) => test.print(network),
            Self::Steady => "steady".into(),
            Self::Named(state) => format!("@{}", spelled(&network.states[*state].name)),
            Self::Resting(component) => format!("resting({})", network.spelled(*component)),
        }
    }

    fn is_tight(&self, network: &Network) -> bool {
        !matches!(self, Self::Level(test) if !test.is_tight(network))
    }
}

impl Printable for ParameterTest {
    fn print(&self, network: &Network) -> String {
        let parameter = network.print_parameter(self.component, self.regulators.iter().copied());
        format!("{parameter} {} {}", symbol(self.comparison), self.level)
    }
}

impl Printable for Temporal {
    fn print(&self, network: &Network) -> String {
        let paths = |every: &bool| if *every { 'A' } else { 'E' };
        match self {
            Self::Now(test) => test.print(network),
            Self::Next { every, inner } => format!("{}X ({})", paths(every), network.print(inner)),
            Self::Finally { every, inner } => format!("{}F ({})", paths(every), network.print(inner)),
            Self::Globally { every, inner } => format!("{}G ({})", paths(every), network.print(inner)),
            Self::Until { every, before, then } => {
                format!("{}[{} U {}]", paths(every), network.print(before), network.print(then))
            }
        }
    }

    fn is_tight(&self, network: &Network) -> bool {
        !matches!(self, Self::Now(test) if !test.is_tight(network))
    }
}
