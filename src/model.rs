//! A regulatory network: its components, their influences and the rules that are known. It is valid once built.

mod builder;
mod compare;
mod depth;
mod family;
mod formula;
mod influences;
mod labels;
mod lexer;
mod parse;
mod print;
mod readable;
mod rewiring;
mod rule;
mod sketch;
mod table;
#[cfg(test)]
mod tests;
mod unknown;
mod update;

use std::ops::{Index, IndexMut};
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

pub(crate) use self::builder::Builder;
pub(crate) use self::formula::{Comparison, Ctl, LevelTest, ParameterTest, StateTest, Temporal};
pub use self::influences::Edge;
pub(crate) use self::lexer::is_word_character;
pub(crate) use self::print::spelled;
pub(crate) use self::rule::Rule;
pub(crate) use self::sketch::{Sketch, Term, thresholds, widest_call};
use self::table::Tables;
pub(crate) use self::table::{Dimension, MAX_PARAMETER_VARIABLES, ParameterId, Table};
pub(crate) use self::unknown::{Family, Regulator, Unknown};
pub(crate) use self::update::Update;
use crate::base::{Diagnostic, Error, Place, Result, listed};
use crate::logic::Formula;

/// The activity of a component, from 0 to its `max`.
pub type Level = u8;

/// The lowest and the highest of some levels, both included.
pub(crate) type LevelRange = (Level, Level);

/// Levels of some components, each named once.
pub(crate) type Levels = Vec<(ComponentId, Level)>;

/// How many operators deep a formula may be. Writing and reading it again does not change that number.
const MAX_DEPTH: usize = 4000;

/// How deep the text of a formula may nest, in any format. Writing an operator takes at most two levels, as in `!(`,
/// so whatever is within [`MAX_DEPTH`] can be read again.
pub(crate) const MAX_NESTING: usize = 10_000;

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

macro_rules! index_by {
    ($($id:ty: $sequence:ty),*) => {$(
        impl<T> Index<$id> for $sequence {
            type Output = T;
            fn index(&self, id: $id) -> &T {
                &self[id.index()]
            }
        }

        impl<T> IndexMut<$id> for $sequence {
            fn index_mut(&mut self, id: $id) -> &mut T {
                &mut self[id.index()]
            }
        }
    )*};
}
index_by!(ComponentId: [T], ComponentId: Vec<T>, ParameterId: [T], ParameterId: Vec<T>);

#[derive(Clone, Debug)]
pub(crate) struct Component {
    pub name: String,
    /// Another name, for people.
    pub label: Option<String>,
    pub max: Level,
    pub behaviour: Behaviour,
    /// Of an unknown component, a rule with unknown parts.
    pub sketch: Option<Sketch>,
    /// It applies while the component is unknown.
    pub family: Family,
    /// `None` is `*`: a trace may start at any level.
    pub initial: Option<Level>,
    /// Whether it is an input at one unknown level: it has no regulator, and is never anywhere but at its target.
    pub is_constant: bool,
    pub place: Place,
}

/// What decides a component's target level.
#[derive(Clone, Debug)]
pub(crate) enum Behaviour {
    Input,
    Known(Rule),
    Unknown(Unknown),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Sign {
    Positive,
    Negative,
}

impl Sign {
    pub fn of(positive: bool) -> Self {
        if positive { Self::Positive } else { Self::Negative }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Influence {
    pub from: ComponentId,
    pub to: ComponentId,
    pub sign: Option<Sign>,
    pub observable: bool,
    /// Rising; `None` makes each level a context value of its own.
    pub thresholds: Option<Vec<Level>>,
    /// From 0 to 1: how likely a plausible rule is to use it. It changes no count.
    pub confidence: Option<f64>,
    pub place: Place,
}

/// One whole state that several constraints can speak of. Each solution has its own choice of it.
#[derive(Clone, Debug)]
pub(crate) struct NamedState {
    pub name: String,
    pub formula: Formula<StateTest>,
    /// Whether it is a row of a table. A state under `states` with the same name hides it.
    pub is_row: bool,
    /// What a constraint of the question has measured in it, beside its formula.
    pub measured: Vec<Formula<StateTest>>,
}

impl NamedState {
    pub fn new(name: &str, formula: Formula<StateTest>) -> Self {
        Self { name: name.to_owned(), formula, is_row: false, measured: Vec::new() }
    }

    /// Whether a formula could spell `name`.
    pub fn may_be_called(name: &str) -> bool {
        !name.is_empty() && !name.contains(char::is_control) && !name.contains(['\'', '"'])
    }

    /// All that is said of it, soft or not.
    pub fn measurements(&self) -> impl Iterator<Item = &Formula<StateTest>> {
        self.formula.conjuncts().iter().chain(&self.measured)
    }
}

/// What was measured in a state belongs to a question, and not to the state.
impl PartialEq for NamedState {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.formula, self.is_row) == (&other.name, &other.formula, other.is_row)
    }
}

/// A parametric regulatory network. Callers of the library know it as part of a `Model`.
#[derive(Clone, Debug)]
pub struct Network {
    pub(crate) name: Option<String>,
    pub(crate) description: Option<String>,
    pub(crate) components: Vec<Component>,
    pub(crate) influences: Vec<Influence>,

    pub(crate) update: Update,
    /// Those of the model, then those of each file of constraints. Formulas refer to them by their positions.
    pub(crate) states: Vec<NamedState>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) place: Place,
    ids: FxHashMap<String, ComponentId>,
    /// For each label its component, unless several have it.
    labels: FxHashMap<String, Option<ComponentId>>,
    /// The layout of the parameters, made on first use.
    tables: OnceLock<Tables>,
}

impl Network {
    /// The names of the components, in the model's order.
    pub(crate) fn component_names(&self) -> impl Iterator<Item = &str> {
        self.components.iter().map(|component| component.name.as_str())
    }

    pub(crate) fn has_constant_inputs(&self) -> bool {
        self.components.iter().any(|component| component.is_constant)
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
        self.called(name).ok_or_else(|| self.unknown_component(name, place))
    }

    /// The position of the named state called `name`, which the user wrote at `place`.
    pub(crate) fn find_state(&self, name: &str, place: &Place) -> Result<usize> {
        self.states.iter().rposition(|state| state.name == name).ok_or_else(|| {
            let unknown =
                Diagnostic::new(place, format!("no state is called `{name}`, under `states` or as one row of a table"));
            unknown.suggest(name, self.states.iter().map(|state| state.name.as_str())).into()
        })
    }

    pub(crate) fn id_of(&self, name: &str) -> Option<ComponentId> {
        self.ids.get(name).copied()
    }

    fn unknown_component(&self, name: &str, place: &Place) -> Error {
        let labelled = self.components.iter().filter(|component| component.label.as_deref() == Some(name));
        if self.labels.contains_key(name) {
            let names = listed(labelled.map(|component| format!("`{}`", component.name)));
            return Diagnostic::new(place, format!("`{name}` is the label of several components: {names}")).into();
        }
        let unknown = Diagnostic::new(place, format!("the model has no component `{name}`"));
        unknown.suggest(name, self.ids().map(|id| self.shown(id))).into()
    }

    pub(crate) fn unknown(&self, id: ComponentId) -> Option<&Unknown> {
        match &self[id].behaviour {
            Behaviour::Unknown(unknown) => Some(unknown),
            _ => None,
        }
    }

    /// The unknown components, in the network's order.
    pub(crate) fn unknowns(&self) -> impl Iterator<Item = &Unknown> {
        self.ids().filter_map(|id| self.unknown(id))
    }

    /// The rule of `id`, complete or with unknown parts, if it has one.
    pub(crate) fn written_rule(&self, id: ComponentId) -> Option<Sketch> {
        match &self[id].behaviour {
            Behaviour::Known(rule) => Some(rule.terms()),
            _ => self[id].sketch.clone(),
        }
    }

    /// The components whose levels the target of `id` is read from.
    pub(crate) fn regulators(&self, id: ComponentId) -> impl Iterator<Item = ComponentId> {
        let (named, declared): (&[_], &[_]) = match &self[id].behaviour {
            Behaviour::Input => (&[], &[]),
            Behaviour::Known(rule) => (rule.regulators(), &[]),
            Behaviour::Unknown(unknown) => (&[], &unknown.regulators),
        };
        named.iter().copied().chain(declared.iter().map(|regulator| regulator.component))
    }

    /// The number of states, or `usize::MAX` if they are more.
    pub(crate) fn state_count(&self) -> usize {
        self.components.iter().map(|component| usize::from(component.max) + 1).fold(1, usize::saturating_mul)
    }

    /// Whether `id` never moves: it is an input, or has the rule `a := a`, as other tools write one.
    pub(crate) fn keeps_its_level(&self, id: ComponentId) -> bool {
        match &self[id].behaviour {
            Behaviour::Input => true,
            Behaviour::Known(rule) => {
                rule.regulators() == [id]
                    && (0..=self[id].max).all(|level| rule.extreme(|_| (level, level), true) == level)
            }
            Behaviour::Unknown(_) => false,
        }
    }
}

impl Index<ComponentId> for Network {
    type Output = Component;

    fn index(&self, id: ComponentId) -> &Component {
        &self.components[id]
    }
}
