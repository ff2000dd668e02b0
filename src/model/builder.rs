//! Building a model piece by piece, and checking each piece. Every reader goes through here.

use std::ops::Deref;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::rule::Effect;
use super::{Behaviour, Component, ComponentId, Influence, Level, MAX_LEVEL, Model, Regulator, Rule, Sign, Table};
use crate::bdd::Manager;
use crate::budget::Budget;
use crate::error::{Diagnostic, Result, refuse};
use crate::place::Place;

const MAX_COMPONENTS: usize = 100_000;
/// Over all tables, of contexts times `max`: one variable each.
const MAX_PARAMETER_VARIABLES: usize = 1 << 20;
/// For the decision diagram from which a rule's signs are read.
const MAX_RULE_NODES: usize = 1 << 21;

/// A model whose tables are not laid out yet. It can already look up names and parse rules.
pub(crate) struct Builder {
    model: Model,
    pairs: FxHashSet<(ComponentId, ComponentId)>,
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
        Self { model, pairs: FxHashSet::default() }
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
            initial: Some(0),
            place: place.clone(),
        });
        Ok(id)
    }

    pub fn set_input(&mut self, id: ComponentId) {
        self.model.components[id].behaviour = Behaviour::Input;
    }

    pub fn set_rule(&mut self, id: ComponentId, rule: Rule) {
        self.model.components[id].behaviour = Behaviour::Known(rule);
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
        let warnings = self.contradicted_influences();
        self.model.warnings.extend(warnings);
        self.model.lay_out_tables()?;
        Ok(self.model)
    }

    /// Warnings for the declared influences that a rule or an input does not bear out.
    fn contradicted_influences(&self) -> Vec<Diagnostic> {
        let mut analyser = RuleAnalyser::default();
        let mut effects = FxHashMap::default();
        let contradiction = |influence: &Influence| {
            let (from, to) = (&self[influence.from].name, &self[influence.to].name);
            let warning = |message: String| Some(Diagnostic::new(&influence.place, message));
            let rule = match &self[influence.to].behaviour {
                Behaviour::Input => return warning(format!("`{to}` is an input, so `{from}` has no effect on it")),
                Behaviour::Known(rule) if influence.sign.is_some() || influence.observable => rule,
                _ => return None,
            };
            let Some(effects) = effects.entry(influence.to).or_insert_with(|| analyser.effects(self, rule)) else {
                return warning(format!("the rule of `{to}` is too intricate to check this influence against"));
            };
            let effect = rule.regulators().iter().position(|&each| each == influence.from).map(|at| &effects[at]);
            let (raises, lowers) = effect.map_or((false, false), |effect| (effect.raises, effect.lowers));
            let (declared, found) = match influence.sign {
                Some(Sign::Positive) if lowers => ("`+`", "can lower"),
                Some(Sign::Negative) if raises => ("`-`", "can raise"),
                _ if influence.observable && !raises && !lowers => ("observable", "never changes"),
                _ => return None,
            };
            warning(format!(
                "this influence is declared {declared}, but by the rule `{from}` {found} `{to}`; the rule wins"
            ))
        };
        self.influences.iter().filter_map(contradiction).collect()
    }
}

/// Shares one manager between rules, most of which have the shape of another.
#[derive(Default)]
struct RuleAnalyser(Option<Manager>);

impl RuleAnalyser {
    fn effects(&mut self, model: &Model, rule: &Rule) -> Option<Vec<Effect>> {
        let manager = self.0.take().unwrap_or_else(|| Manager::new(&Budget::unlimited()).capped(MAX_RULE_NODES));
        let effects = rule.effects(model, &manager).ok()?;
        self.0 = Some(manager);
        Some(effects)
    }
}

impl Model {
    /// The model with the rules of the named components forgotten, which makes them unknown.
    ///
    /// Their declared influences stay as they are. For a rule's other regulators, the thresholds,
    /// sign and observability are worked out from the rule.
    pub fn forget<'a>(self, names: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let mut ids = Vec::new();
        for name in names {
            let place = Place::new("--forget", name);
            let id = self.find(name, &place)?;
            match self[id].behaviour {
                Behaviour::Input => refuse!(&place, "`{name}` is an input, and has no rule to forget"),
                _ => ids.push(id),
            }
        }
        self.without_rules(ids)
    }

    /// The model with every rule forgotten; see [`Self::forget`].
    pub fn forget_all(self) -> Result<Self> {
        let ids = self.ids();
        self.without_rules(ids)
    }

    fn without_rules(mut self, ids: impl IntoIterator<Item = ComponentId>) -> Result<Self> {
        let declared: FxHashSet<_> = self.influences.iter().map(|influence| (influence.from, influence.to)).collect();
        let mut analyser = RuleAnalyser::default();
        for to in ids {
            let Component { behaviour: Behaviour::Known(rule), place, name, .. } = &self.components[to] else {
                continue;
            };
            let Some(effects) = analyser.effects(&self, rule) else {
                refuse!(place, "the rule of `{name}` is too intricate to work out its influences");
            };
            for (&from, effect) in rule.regulators().iter().zip(effects) {
                let (sign, observable) = (effect.sign(), !effect.thresholds.is_empty());
                let thresholds =
                    Some(effect.thresholds).filter(|some| observable && some.len() < self[from].max.into());
                if !declared.contains(&(from, to)) {
                    self.influences.push(Influence { from, to, sign, observable, thresholds, place: place.clone() });
                }
            }
            self.components[to].behaviour = Behaviour::Unknown(Table::default());
        }
        self.lay_out_tables()?;
        Ok(self)
    }

    fn lay_out_tables(&mut self) -> Result<()> {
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
