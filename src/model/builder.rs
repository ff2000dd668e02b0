//! Building a model piece by piece, and checking each piece. Every reader goes through here.

use std::ops::Deref;
use std::sync::OnceLock;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Update;
use super::depth::check_depth;
use super::sketch::calls;
use super::{
    Behaviour, Component, ComponentId, Family, Influence, Level, MAX_LEVEL, Network, Rule, Sketch, Unknown, thresholds,
};
use crate::base::{Diagnostic, Message, Place, Result, listed, refuse};

const MAX_COMPONENTS: usize = 100_000;

/// A network whose unknown components have no regulators yet. It can already look up names and parse rules.
pub(crate) struct Builder {
    network: Network,
    pairs: FxHashSet<(ComponentId, ComponentId)>,
    arities: FxHashMap<String, usize>,
}

impl Deref for Builder {
    type Target = Network;

    fn deref(&self) -> &Network {
        &self.network
    }
}

impl Builder {
    pub fn new(place: &Place) -> Self {
        let network = Network {
            name: None,
            description: None,
            components: Vec::new(),
            influences: Vec::new(),
            update: Update::default(),
            states: Vec::new(),
            warnings: Vec::new(),
            place: place.clone(),
            ids: FxHashMap::default(),
            labels: FxHashMap::default(),
            tables: OnceLock::new(),
        };
        Self { network, pairs: FxHashSet::default(), arities: FxHashMap::default() }
    }

    /// Adds an unknown component that starts at level 0.
    pub fn add_component(&mut self, name: &str, max: u64, place: &Place) -> Result<ComponentId> {
        if name.is_empty() || name.contains(char::is_control) {
            refuse!(place, "a name cannot be empty or hold control characters");
        }
        if name.contains('\'') && name.contains('"') {
            refuse!(place, "a name cannot hold both kinds of quote, since no formula could spell it");
        }
        if !(1..=u64::from(MAX_LEVEL)).contains(&max) {
            refuse!(place, "the highest level of `{name}` must be from 1 to {MAX_LEVEL}, not {max}");
        }
        if self.components.len() == MAX_COMPONENTS {
            refuse!(place, "a model can have at most {MAX_COMPONENTS} components");
        }
        let id = ComponentId::new(self.components.len());
        if let Some(first) = self.network.ids.insert(name.to_owned(), id) {
            refuse!(place, "there is already a component `{name}`, at {}", self[first].place);
        }
        self.network.components.push(Component {
            name: name.to_owned(),
            label: None,
            max: max as Level,
            behaviour: Behaviour::Unknown(Unknown::default()),
            sketch: None,
            family: Family::default(),
            initial: Some(0),
            is_constant: false,
            place: place.clone(),
        });
        Ok(id)
    }

    /// Gives `id` a label, on one line, unless that only repeats its name.
    pub fn set_label(&mut self, id: ComponentId, label: &str) {
        let label =
            label.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty()).join(" ");
        if !label.is_empty() && label != self[id].name {
            self.network.labels.entry(label.clone()).and_modify(|owner| *owner = None).or_insert(Some(id));
            self.network.components[id].label = Some(label);
        }
    }

    pub fn family(&mut self, id: ComponentId) -> &mut Family {
        &mut self.network.components[id].family
    }

    pub fn set_input(&mut self, id: ComponentId) {
        self.network.components[id].behaviour = Behaviour::Input;
    }

    /// Gives `id` a rule; one with unknown parts leaves it unknown, with a sketch.
    pub fn set_constant(&mut self, id: ComponentId) {
        self.network.components[id].is_constant = true;
        self.network.components[id].initial = None;
    }

    pub fn set_rule(&mut self, id: ComponentId, mut levels: Sketch, place: &Place) -> Result<()> {
        levels.iter().try_for_each(|(_, formula)| check_depth(formula, place))?;
        levels.sort_by_key(|(level, _)| *level);
        if let Some(known) = levels.iter().map(|(level, formula)| Some((*level, formula.without_calls()?))).collect() {
            self.network.components[id].behaviour = Behaviour::Known(Rule::new(known));
            return Ok(());
        }
        for (name, arity) in calls(&levels) {
            if self.ids.contains_key(name) {
                refuse!(place, "`{name}` is a component, and cannot be a function too");
            }
            let first = *self.arities.entry(name.to_owned()).or_insert(arity);
            if first != arity {
                refuse!(place, "the function `{name}` is used with {first} arguments and with {arity}");
            }
        }
        self.network.components[id].sketch = Some(levels);
        Ok(())
    }

    /// The component called `name`, added as a Boolean one if it is new.
    pub fn component(&mut self, name: &str, place: &Place) -> Result<ComponentId> {
        self.id_of(name).map_or_else(|| self.add_component(name, 1, place), Ok)
    }

    pub fn warn(&mut self, place: &Place, message: impl Into<Message>) {
        self.network.warnings.push(Diagnostic::new(place, message));
    }

    /// Gives one warning for all components that pass `test`, if any does, whose names follow `words`.
    pub fn warn_of(&mut self, words: &str, test: impl Fn(&Network, ComponentId) -> bool) {
        let found = self.ids().filter(|&id| test(self, id)).collect_vec();
        if let Some(place) = found.first().map(|&id| self[id].place.clone()) {
            self.warn(&place, format!("{words}: {}", listed(found.iter().map(|&id| format!("`{}`", self[id].name)))));
        }
    }

    pub fn set_initial(&mut self, id: ComponentId, level: Option<Level>) {
        self.network.components[id].initial = level;
    }

    pub fn add_influence(&mut self, influence: Influence) -> Result<()> {
        let from = &self.network[influence.from];
        let to = &self.network[influence.to];
        let place = &influence.place;
        if !self.pairs.insert((influence.from, influence.to)) {
            refuse!(place, "the influence of `{}` on `{}` is declared twice", from.name, to.name);
        }
        if let Some(thresholds) = &influence.thresholds {
            let rising = thresholds.is_sorted_by(|low, high| low < high);
            if thresholds.is_empty() || !rising || thresholds.iter().any(|level| !(1..=from.max).contains(level)) {
                refuse!(place, "the thresholds on `{}` must be rising levels from 1 to {}", from.name, from.max);
            }
        }
        self.network.influences.push(influence);
        Ok(())
    }

    pub fn build(mut self) -> Result<Network> {
        if self.components.is_empty() {
            refuse!(&Place::named(self.place.name()), "the model has no components");
        }
        for id in self.ids() {
            self.declare_sketched(id);
        }
        let is_regulated = |id: ComponentId| {
            self.written_rule(id).is_some()
                || matches!(self[id].behaviour, Behaviour::Input)
                || self.influences.iter().any(|each| each.to == id)
        };
        if let Some(id) = self.ids().find(|&id| self[id].is_constant && is_regulated(id)) {
            refuse!(
                &self[id].place,
                "`{}` is `constant`, and so has no rule and no regulator, and is no `input`",
                self[id].name
            );
        }
        let warnings = self.contradicted_influences(|_| true, false);
        self.network.warnings.extend(warnings);
        self.network.gather_regulators();
        self.network.check_families().map(|()| self.network)
    }

    /// Makes sure that a sketched component has each regulator and threshold that the sketch reads.
    fn declare_sketched(&mut self, to: ComponentId) {
        let Some(sketch) = &self[to].sketch else { return };
        for (from, needed) in thresholds(self, sketch).into_iter().sorted() {
            let needed = Some(needed).filter(|needed| !needed.is_empty() && self[from].max > 1);
            if self.pairs.insert((from, to)) {
                let place = self[to].place.clone();
                self.network.influences.push(Influence {
                    from,
                    to,
                    sign: None,
                    observable: false,
                    thresholds: needed,
                    confidence: None,
                    place,
                });
            } else if let Some(declared) =
                self.network.influences.iter_mut().find(|each| (each.from, each.to) == (from, to))
                && let Some(own) = &mut declared.thresholds
            {
                *own = own.iter().chain(needed.iter().flatten()).copied().sorted().dedup().collect();
            }
        }
    }
}
