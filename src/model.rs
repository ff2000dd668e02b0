//! A regulatory network with its unknowns, and the questions about it. Valid once built.

mod builder;
mod compare;
mod constraint;
mod formula;
mod influences;
mod lexer;
mod parse;
mod print;
mod question;
mod readable;
mod rule;
mod sketch;
mod table;
#[cfg(test)]
mod tests;
mod vacuity;

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

pub(crate) use self::builder::Builder;
pub(crate) use self::constraint::{Constraint, Demand, Kind, Levels, MAX_WEIGHT, Reach, Search, Start};
pub(crate) use self::formula::{Comparison, Ctl, Formula, LevelTest, ParameterTest, StateTest, Temporal};
pub use self::influences::Edge;
pub(crate) use self::lexer::is_word_character;
pub use self::question::Question;
pub(crate) use self::rule::Rule;
pub(crate) use self::sketch::{Sketch, Term, thresholds};
pub(crate) use self::table::{Regulator, Table};
use crate::error::{Diagnostic, Error, Result};
use crate::place::Place;

/// The activity of a component, from 0 to its `max`.
pub type Level = u8;

/// How deep formulas may nest, in any format.
pub(crate) const MAX_NESTING: usize = 1000;

/// The highest `max` of a component.
pub(crate) const MAX_LEVEL: Level = 99;

/// The position of a component in its model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ComponentId(u32);

impl ComponentId {
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

macro_rules! index_by_component {
    ($($sequence:ty),*) => {$(
        impl<T> Index<ComponentId> for $sequence {
            type Output = T;
            fn index(&self, id: ComponentId) -> &T {
                &self[id.index()]
            }
        }

        impl<T> IndexMut<ComponentId> for $sequence {
            fn index_mut(&mut self, id: ComponentId) -> &mut T {
                &mut self[id.index()]
            }
        }
    )*};
}
index_by_component!([T], Vec<T>);

#[derive(Clone, Debug)]
pub(crate) struct Component {
    pub name: String,
    pub max: Level,
    pub behaviour: Behaviour,
    /// Of an unknown component, a rule with unknown parts.
    pub sketch: Option<Sketch>,
    /// `None` is `*`: a trace may start at any level.
    pub initial: Option<Level>,
    pub place: Place,
}

/// What decides a component's target level.
#[derive(Clone, Debug)]
pub(crate) enum Behaviour {
    Input,
    Known(Rule),
    Unknown(Table),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Sign {
    Positive,
    Negative,
}

#[derive(Clone, Debug)]
pub(crate) struct Influence {
    pub from: ComponentId,
    pub to: ComponentId,
    pub sign: Option<Sign>,
    pub observable: bool,
    /// Rising; `None` makes each level a context value of its own.
    pub thresholds: Option<Vec<Level>>,
    pub place: Place,
}

/// A parametric regulatory network, with the constraints that its file states.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) name: Option<String>,
    pub(crate) description: Option<String>,
    pub(crate) components: Vec<Component>,
    pub(crate) influences: Vec<Influence>,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) place: Place,
    ids: FxHashMap<String, ComponentId>,
    parameter_count: usize,
}

impl Model {
    /// What was odd about the input, but did not prevent reading it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The names of the components, in the model's order.
    pub fn component_names(&self) -> impl Iterator<Item = &str> {
        self.components.iter().map(|component| component.name.as_str())
    }

    /// The parameters as formulas spell them, such as `K[a | b=1]`, in the order of the tables.
    pub fn parameter_names(&self) -> impl Iterator<Item = String> {
        self.tables().flat_map(move |table| (0..table.context_count()).map(move |at| self.parameter_name(table, at)))
    }

    /// The model's name, or else that of its file.
    pub(crate) fn title(&self) -> &str {
        self.name.as_deref().unwrap_or(self.place.name())
    }

    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = ComponentId> + Clone + use<> {
        (0..self.components.len()).map(ComponentId::new)
    }

    /// The component called `name`, which the user wrote at `place`.
    pub(crate) fn find(&self, name: &str, place: &Place) -> Result<ComponentId> {
        self.id_of(name).ok_or_else(|| self.unknown_component(name, place))
    }

    pub(crate) fn id_of(&self, name: &str) -> Option<ComponentId> {
        self.ids.get(name).copied()
    }

    fn unknown_component(&self, name: &str, place: &Place) -> Error {
        let unknown = Diagnostic::new(place, format!("the model has no component `{name}`"));
        unknown.suggest(name, self.component_names()).into()
    }

    pub(crate) fn table(&self, id: ComponentId) -> Option<&Table> {
        match &self[id].behaviour {
            Behaviour::Unknown(table) => Some(table),
            _ => None,
        }
    }

    /// The tables of the unknown components, in the model's order.
    pub(crate) fn tables(&self) -> impl Iterator<Item = &Table> {
        self.ids().filter_map(|id| self.table(id))
    }

    /// The rule of `id`, complete or with unknown parts, if it has one.
    pub(crate) fn written_rule(&self, id: ComponentId) -> Option<Sketch> {
        match &self[id].behaviour {
            Behaviour::Known(rule) => Some(rule.terms()),
            _ => self[id].sketch.clone(),
        }
    }

    pub(crate) fn parameter_count(&self) -> usize {
        self.parameter_count
    }

    /// What the variables 1, 2 and so on of a DIMACS file say: that in this table and context, the
    /// parameter has at least this level.
    pub(crate) fn parameter_variables(&self) -> impl Iterator<Item = (&Table, usize, Level)> {
        self.tables().flat_map(|table| {
            (0..table.context_count())
                .flat_map(move |context| (1..=table.max).map(move |level| (table, context, level)))
        })
    }

    /// The components whose levels the target of `id` is read from.
    pub(crate) fn regulators(&self, id: ComponentId) -> impl Iterator<Item = ComponentId> {
        let (named, declared): (&[_], &[_]) = match &self[id].behaviour {
            Behaviour::Input => (&[], &[]),
            Behaviour::Known(rule) => (rule.regulators(), &[]),
            Behaviour::Unknown(table) => (&[], &table.regulators),
        };
        named.iter().copied().chain(declared.iter().map(|regulator| regulator.component))
    }
}

impl Index<ComponentId> for Model {
    type Output = Component;

    fn index(&self, id: ComponentId) -> &Component {
        &self.components[id]
    }
}
