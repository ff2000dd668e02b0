//! Building a model piece by piece, and checking each piece. Every reader goes through here.

use std::ops::Deref;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::sketch::calls;
use super::{
    Behaviour, Component, ComponentId, Influence, Level, MAX_LEVEL, Model, Regulator, Rule, Sketch, Table, thresholds,
};
use crate::error::{Diagnostic, Result, refuse};
use crate::place::Place;

const MAX_COMPONENTS: usize = 100_000;
const MAX_ARGUMENTS: usize = 16;
/// Over all tables, of contexts times `max`: one variable each.
const MAX_PARAMETER_VARIABLES: usize = 1 << 20;

/// A model whose tables are not laid out yet. It can already look up names and parse rules.
pub(crate) struct Builder {
    model: Model,
    pairs: FxHashSet<(ComponentId, ComponentId)>,
    arities: FxHashMap<String, usize>,
}

impl Deref for Builder {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.model
    }
}

impl Builder {
    pub fn new(place: &Place) -> Self {
        let model = Model {
            name: None,
            description: None,
            components: Vec::new(),
            influences: Vec::new(),
            constraints: Vec::new(),
            warnings: Vec::new(),
            place: place.clone(),
            ids: FxHashMap::default(),
            parameter_count: 0,
        };
        Self { model, pairs: FxHashSet::default(), arities: FxHashMap::default() }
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
        if let Some(first) = self.model.ids.insert(name.to_owned(), id) {
            refuse!(place, "there is already a component `{name}`, at {}", self[first].place);
        }
        self.model.components.push(Component {
            name: name.to_owned(),
            max: max as Level,
            behaviour: Behaviour::Unknown(Table::default()),
            sketch: None,
            initial: Some(0),
            place: place.clone(),
        });
        Ok(id)
    }

    pub fn set_input(&mut self, id: ComponentId) {
        self.model.components[id].behaviour = Behaviour::Input;
    }

    /// Gives `id` a rule; one with unknown parts leaves it unknown, with a sketch.
    pub fn set_rule(&mut self, id: ComponentId, mut levels: Sketch, place: &Place) -> Result<()> {
        levels.sort_by_key(|(level, _)| *level);
        if let Some(known) = levels.iter().map(|(level, formula)| Some((*level, formula.without_calls()?))).collect() {
            self.model.components[id].behaviour = Behaviour::Known(Rule::new(known));
            return Ok(());
        }
        for (name, arity) in calls(&levels) {
            if self.ids.contains_key(name) {
                refuse!(place, "`{name}` is a component, and cannot be a function too");
            }
            if arity > MAX_ARGUMENTS {
                refuse!(place, "`{name}` has {arity} arguments, and a function can have at most {MAX_ARGUMENTS}");
            }
            let first = *self.arities.entry(name.to_owned()).or_insert(arity);
            if first != arity {
                refuse!(place, "the function `{name}` is used with {first} arguments and with {arity}");
            }
        }
        self.model.components[id].sketch = Some(levels);
        Ok(())
    }

    /// The component called `name`, added as a Boolean one if it is new.
    pub fn component(&mut self, name: &str, place: &Place) -> Result<ComponentId> {
        self.id_of(name).map_or_else(|| self.add_component(name, 1, place), Ok)
    }

    pub fn warn(&mut self, place: &Place, message: impl Into<String>) {
        self.model.warnings.push(Diagnostic::new(place, message));
    }

    pub fn set_initial(&mut self, id: ComponentId, level: Option<Level>) {
        self.model.components[id].initial = level;
    }

    pub fn add_influence(&mut self, influence: Influence) -> Result<()> {
        let (from, to, place) = (&self.model[influence.from], &self.model[influence.to], &influence.place);
        if !self.pairs.insert((influence.from, influence.to)) {
            refuse!(place, "the influence of `{}` on `{}` is declared twice", from.name, to.name);
        }
        if let Some(thresholds) = &influence.thresholds {
            let rising = thresholds.is_sorted_by(|low, high| low < high);
            if thresholds.is_empty() || !rising || thresholds.iter().any(|level| !(1..=from.max).contains(level)) {
                refuse!(place, "the thresholds on `{}` must be rising levels from 1 to {}", from.name, from.max);
            }
        }
        self.model.influences.push(influence);
        Ok(())
    }

    pub fn build(mut self) -> Result<Model> {
        if self.components.is_empty() {
            refuse!(&Place::named(self.place.name()), "the model has no components");
        }
        self.ids().for_each(|id| self.declare_sketched(id));
        let warnings = self.contradicted_influences();
        self.model.warnings.extend(warnings);
        self.model.lay_out_tables()?;
        Ok(self.model)
    }

    /// Makes sure that a sketch's table has each regulator and threshold that the sketch reads.
    fn declare_sketched(&mut self, to: ComponentId) {
        let Some(sketch) = &self[to].sketch else { return };
        for (from, needed) in thresholds(self, sketch).into_iter().sorted() {
            let needed = Some(needed).filter(|needed| !needed.is_empty() && self[from].max > 1);
            if self.pairs.insert((from, to)) {
                let place = self[to].place.clone();
                self.model.influences.push(Influence {
                    from,
                    to,
                    sign: None,
                    observable: false,
                    thresholds: needed,
                    place,
                });
            } else if let Some(declared) =
                self.model.influences.iter_mut().find(|each| (each.from, each.to) == (from, to))
            {
                declared.thresholds.iter_mut().for_each(|own| {
                    *own = own.iter().chain(needed.iter().flatten()).copied().sorted().dedup().collect()
                });
            }
        }
    }
}

impl Model {
    pub(super) fn lay_out_tables(&mut self) -> Result<()> {
        let mut incoming = self.influences.iter().into_group_map_by(|influence| influence.to);
        let (mut parameters, mut variables) = (0, 0usize);
        for id in self.ids() {
            if self.table(id).is_none() {
                continue;
            }
            let mut influences = incoming.remove(&id).unwrap_or_default();
            influences.sort_by_key(|influence| influence.from);
            let (mut regulators, mut contexts) = (Vec::new(), 1usize);
            for &Influence { from, sign, observable, ref thresholds, .. } in influences.into_iter().rev() {
                let max = self[from].max;
                let thresholds = thresholds.clone().unwrap_or_else(|| (1..=max).collect());
                let stride = contexts;
                contexts = contexts.saturating_mul(thresholds.len() + 1);
                regulators.push(Regulator { component: from, sign, observable, thresholds, max, stride });
            }
            regulators.reverse();
            let Component { name, max, place, .. } = &self[id];
            variables = variables.saturating_add(contexts.saturating_mul(usize::from(*max)));
            if variables > MAX_PARAMETER_VARIABLES {
                let count = regulators.len();
                let message = format!("with the {count} regulators of `{name}`, the model has too many parameters");
                let help = format!(
                    "the limit is {MAX_PARAMETER_VARIABLES}, counting each once for every level above 0; \
                     give `{name}` a rule, fewer regulators or thresholds"
                );
                return Err(Diagnostic::new(place, message).help(help).into());
            }
            let table = Table { component: id, max: *max, regulators, parameters: parameters..parameters + contexts };
            parameters += contexts;
            self.components[id].behaviour = Behaviour::Unknown(table);
        }
        self.parameter_count = parameters;
        Ok(())
    }
}
