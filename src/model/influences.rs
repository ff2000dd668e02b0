//! The influences that rules imply: checked against the declared ones, and taken over when a rule is forgotten.

use std::sync::OnceLock;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::rule::Effect;
use super::{Behaviour, ComponentId, Influence, Level, Network, Rule, Sign, Unknown};
use crate::base::{Budget, Diagnostic, Result, refuse};
use crate::logic::Manager;

/// For the decision diagram from which a rule's signs are read.
const MAX_RULE_NODES: usize = 1 << 21;

/// An edge of the influence graph.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// The regulator.
    pub from: String,
    /// The component that it acts on.
    pub to: String,
    /// `+` or `-`, if it has one sign, and `±` if it must have both.
    pub sign: Option<char>,
    /// Whether it must have an effect.
    pub observable: bool,
    /// The levels of the regulator at which its effect can change; `None` for every level.
    pub thresholds: Option<Vec<Level>>,
}

/// Shares one manager between rules, most of which have the shape of another.
#[derive(Default)]
struct RuleAnalyser(Option<Manager>);

impl RuleAnalyser {
    fn effects(&mut self, network: &Network, rule: &Rule) -> Option<FxHashMap<ComponentId, Effect>> {
        let manager = self.0.take().unwrap_or_else(|| Manager::new(&Budget::unlimited()).capped(MAX_RULE_NODES));
        let effects = rule.effects(network, &manager).ok()?;
        self.0 = Some(manager);
        Some(rule.regulators().iter().copied().zip(effects).collect())
    }
}

/// What `influence` declares that a rule with this effect does not bear out, and what the rule does.
fn contradiction(influence: &Influence, effect: Option<&Effect>) -> Option<(&'static str, &'static str)> {
    let (raises, lowers) = effect.map_or((false, false), |effect| (effect.raises, effect.lowers));
    match influence.sign {
        Some(Sign::Positive) if lowers => Some(("`+`", "can lower")),
        Some(Sign::Negative) if raises => Some(("`-`", "can raise")),
        _ if influence.observable && !raises && !lowers => Some(("observable", "never changes")),
        _ => None,
    }
}

impl Network {
    /// Warnings for the declared influences on the `chosen` components that a rule or an input does not bear out.
    pub(super) fn contradicted_influences(
        &self,
        chosen: impl Fn(ComponentId) -> bool,
        are_forgotten: bool,
    ) -> Vec<Diagnostic> {
        let winner = if are_forgotten { "the rule is forgotten, and the declaration stays" } else { "the rule wins" };
        let mut analyser = RuleAnalyser::default();
        let mut effects = FxHashMap::default();
        let check = |influence: &Influence| {
            let from = &self[influence.from].name;
            let to = &self[influence.to].name;
            let warning = |message: String| Some(Diagnostic::new(&influence.place, message));
            let rule = match &self[influence.to].behaviour {
                Behaviour::Input => return warning(format!("`{to}` is an input, so `{from}` has no effect on it")),
                Behaviour::Known(rule) if influence.sign.is_some() || influence.observable => rule,
                _ => return None,
            };
            let Some(effects) = effects.entry(influence.to).or_insert_with(|| analyser.effects(self, rule)) else {
                return warning(format!("the rule of `{to}` is too intricate to check this influence against"));
            };
            let (declared, found) = contradiction(influence, effects.get(&influence.from))?;
            warning(format!("this influence is declared {declared}, but by the rule `{from}` {found} `{to}`; {winner}"))
        };
        self.influences.iter().filter(|influence| chosen(influence.to)).filter_map(check).collect()
    }

    /// The influences that the rules of `targets` name and the model does not declare. If `overruling`,
    /// also the rules' own versions of the declared ones that they contradict.
    fn implied_influences(&self, targets: &[ComponentId], overruling: bool) -> Result<Vec<Influence>> {
        let mut declared = self.influences.iter().into_group_map_by(|influence| influence.to);
        let mut analyser = RuleAnalyser::default();
        let mut implied = Vec::new();
        for &to in targets {
            let (Behaviour::Known(rule), place) = (&self[to].behaviour, &self[to].place) else { continue };
            let Some(effects) = analyser.effects(self, rule) else {
                refuse!(place, "the rule of `{}` is too intricate to work out its influences", self[to].name);
            };
            let declared = declared.remove(&to).unwrap_or_default();
            let undeclared =
                rule.regulators().iter().copied().filter(|&from| declared.iter().all(|each| each.from != from));
            let contradicted =
                declared.iter().filter(|each| overruling && contradiction(each, effects.get(&each.from)).is_some());
            for from in undeclared.chain(contradicted.map(|each| each.from)) {
                let (sign, thresholds) =
                    effects.get(&from).map(|effect| (effect.sign(), effect.thresholds.clone())).unwrap_or_default();
                let observable = !thresholds.is_empty();
                let thresholds = Some(thresholds).filter(|some| observable && some.len() < self[from].max.into());
                implied.push(Influence {
                    from,
                    to,
                    sign,
                    observable,
                    thresholds,
                    confidence: None,
                    place: place.clone(),
                });
            }
        }
        Ok(implied)
    }

    /// The sources and targets of those `influences` on known rules that never change their target.
    pub(crate) fn ineffective<'a>(
        &self,
        influences: impl Iterator<Item = &'a Influence>,
    ) -> Vec<(ComponentId, ComponentId)> {
        let mut analyser = RuleAnalyser::default();
        let mut effects = FxHashMap::default();
        let is_ineffective = |&(from, to): &(ComponentId, ComponentId)| {
            let Behaviour::Known(rule) = &self[to].behaviour else { return false };
            let effects = effects.entry(to).or_insert_with(|| analyser.effects(self, rule));
            effects
                .as_ref()
                .is_some_and(|effects| effects.get(&from).is_none_or(|effect| !effect.raises && !effect.lowers))
        };
        influences.map(|influence| (influence.from, influence.to)).filter(is_ineffective).collect()
    }

    /// Every influence that has or may have an effect, true to the rules, by target and then by source.
    pub(crate) fn influence_graph(&self) -> Result<Vec<Influence>> {
        let implied = self.implied_influences(&self.ids().collect_vec(), true)?;
        let declared =
            self.influences.iter().filter(|each| !matches!(self[each.to].behaviour, Behaviour::Input)).cloned();
        let pair = |influence: &Influence| (influence.to, influence.from);
        Ok(implied.into_iter().chain(declared).unique_by(pair).sorted_by_key(pair).collect())
    }

    /// The influence graph: the declared influences, and those that the rules imply. Where they differ, the rule wins.
    pub(crate) fn edges(&self) -> Result<Vec<Edge>> {
        let edge = |Influence { from, to, sign, observable, thresholds, .. }| {
            let sign = sign.map(|sign| if sign == Sign::Positive { '+' } else { '-' });
            let sign = sign.or(self[to].family.dual.contains(&from).then_some('±'));
            Edge { from: self[from].name.clone(), to: self[to].name.clone(), sign, observable, thresholds }
        };
        Ok(self.influence_graph()?.into_iter().map(edge).collect())
    }

    /// The network with these components unknown, and with the influences that their rules implied.
    pub(crate) fn without_rules(mut self, ids: &[ComponentId]) -> Result<Self> {
        if !self.warnings.is_empty() {
            let ids: FxHashSet<_> = ids.iter().collect();
            let [before, after] =
                [false, true].map(|are_forgotten| self.contradicted_influences(|id| ids.contains(&id), are_forgotten));
            let outdated: FxHashSet<_> = before.iter().map(|warning| &warning.message).collect();
            self.warnings.retain(|warning| !outdated.contains(&warning.message));
            self.warnings.extend(after);
        }
        self.influences.extend(self.implied_influences(ids, false)?);
        for &id in ids {
            self.components[id].behaviour = Behaviour::Unknown(Unknown::default());
            self.components[id].sketch = None;
        }
        self.gather_regulators();
        self.check_families().map(|()| self)
    }

    /// Gives each of the inputs `ids` one unknown level.
    pub(crate) fn make_constant(&mut self, ids: &[ComponentId]) {
        for &id in ids {
            let component = &mut self.components[id];
            component.behaviour = Behaviour::Unknown(Unknown::default());
            component.is_constant = true;
            component.initial = None;
        }
        self.influences.retain(|influence| !ids.contains(&influence.to));
        self.gather_regulators();
    }

    /// The model without some marks. Each is the position of an influence, and whether that loses its sign, or else
    /// its observability.
    pub(crate) fn relaxed(&self, marks: impl IntoIterator<Item = (usize, bool)>) -> Self {
        let mut network = self.clone();
        for (position, is_sign) in marks {
            if is_sign {
                let Influence { from, to, sign, .. } = &mut network.influences[position];
                *sign = None;
                network.components[*to].family.dual.retain(|dual| dual != from);
            } else {
                network.influences[position].observable = false
            }
        }
        network.gather_regulators();
        network
    }

    /// The network in which only the `kept` components, which are sorted, are still unknown. The others are inputs.
    pub(crate) fn with_unknowns(&self, kept: &[ComponentId]) -> Self {
        let mut network = self.clone();
        for id in self.unknowns().map(|unknown| unknown.component).filter(|id| kept.binary_search(id).is_err()) {
            let component = &mut network.components[id];
            component.behaviour = Behaviour::Input;
            component.sketch = None;
            component.is_constant = false;
        }
        network.gather_regulators();
        network
    }

    /// The network with `rules` in place of its unknown components, which they give in order.
    pub(crate) fn completed(&self, rules: impl IntoIterator<Item = Rule>) -> Self {
        let mut network = Self { tables: OnceLock::new(), ..self.clone() };
        for (unknown, rule) in self.unknowns().zip(rules) {
            let component = &mut network.components[unknown.component];
            if std::mem::take(&mut component.is_constant) {
                component.initial = Some(rule.target(&[]));
            }
            component.behaviour = Behaviour::Known(rule);
            component.sketch = None;
        }
        network
    }
}
