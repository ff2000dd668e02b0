//! The unknown functions of sketches, as open rules.
//!
//! The sign of an influence is about the whole sketch, and in general says nothing of one function. But where a
//! function is called once, and an argument is the only place that names a regulator, the function may be taken to have
//! that sign in that argument. This is the common case, as in `a & f(b, !c)`, and it spares the solver from learning
//! the sign one counterexample at a time.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Action, OpenRule, OpenRules};
use crate::logic::Formula;
use crate::model::{ComponentId, LevelTest, Network, Regulator, Rule, Sign, Sketch, Term};

/// One place at which a function is called.
struct Call<'a> {
    target: ComponentId,
    arguments: &'a [Formula<Term>],
    /// Whether a true result favours the target; `None` inside the argument of another call.
    favours: Option<bool>,
}

/// Each function of the network, by name.
pub(super) fn of(network: &Network) -> Vec<(&str, OpenRule)> {
    let mut calls = BTreeMap::new();
    for id in network.ids() {
        for (_, formula) in network[id].sketch.iter().flatten() {
            gather(id, formula, Some(true), &mut calls);
        }
    }
    calls.into_iter().map(|(name, calls)| (name, open_rule(network, &calls))).collect()
}

fn gather<'a>(
    target: ComponentId,
    formula: &'a Formula<Term>,
    favours: Option<bool>,
    calls: &mut BTreeMap<&'a str, Vec<Call<'a>>>,
) {
    match formula {
        Formula::Constant(_) | Formula::Atom(Term::Level(_)) => {}
        Formula::Not(inner) => gather(target, inner, favours.map(|favours| !favours), calls),
        Formula::And(parts) | Formula::Or(parts) => parts.iter().for_each(|part| gather(target, part, favours, calls)),
        Formula::Atom(Term::Call(name, arguments)) => {
            calls.entry(name).or_default().push(Call { target, arguments, favours });
            for argument in arguments {
                gather(target, argument, None, calls);
            }
        }
    }
}

fn open_rule(network: &Network, calls: &[Call<'_>]) -> OpenRule {
    let mut named = Vec::<&LevelTest>::new();
    for (_, formula) in network[calls[0].target].sketch.iter().flatten() {
        formula.for_each_term(&mut |term| named.extend(if let Term::Level(test) = term { Some(test) } else { None }));
    }
    let mentions = named.into_iter().counts_by(|test| test.component);
    // This gives the regulator, and what it does if a true argument favours a true result.
    let sole_reader = |argument: &Formula<Term>| {
        let [Call { target, favours: Some(favours), .. }] = *calls else { return None };
        let (component, rising) = monotone_test(network, argument).filter(|(id, _)| mentions[id] == 1)?;
        let regulators = &network.unknown(target)?.regulators;
        let regulator = regulators.binary_search_by_key(&component, |each| each.component).ok()?;
        Some((regulators[regulator].sign, Action { target, regulator, raises: rising == favours }))
    };
    let readers = calls[0].arguments.iter().map(sole_reader).collect_vec();
    let input = |(position, reader): (usize, &Option<(Option<Sign>, Action)>)| {
        let sign = reader.and_then(|(sign, action)| Some(Sign::of((sign? == Sign::Positive) == action.raises)));
        Regulator {
            component: ComponentId::new(position),
            sign,
            observable: false,
            thresholds: vec![1],
            max: 1,
            confidence: None,
        }
    };
    let action =
        |input: usize, high| readers[input].map(|(_, action)| Action { raises: action.raises == high, ..action });
    OpenRule::new(1, readers.iter().enumerate().map(input).collect(), action)
}

/// If `formula` is one test that changes at one level: its component, and whether it turns true there.
fn monotone_test(network: &Network, formula: &Formula<Term>) -> Option<(ComponentId, bool)> {
    match formula {
        Formula::Not(inner) => monotone_test(network, inner).map(|(component, rising)| (component, !rising)),
        Formula::Atom(Term::Level(test)) => {
            let values = (0..=network[test.component].max).map(|level| test.comparison.holds(level, test.level));
            values.dedup().collect_tuple().map(|(_, last)| (test.component, last))
        }
        _ => None,
    }
}

impl OpenRules<'_> {
    /// Turns a rule for each of [`Self::rules`] into one for each unknown component, with the sketches filled in.
    pub fn of_components(&self, mut rules: Vec<Option<Rule>>) -> Vec<Option<Rule>> {
        for id in self.network.ids() {
            if let Some(sketch) = &self.network[id].sketch {
                rules[id] = Some(self.filled_in(sketch, &rules));
            }
        }
        rules.truncate(self.network.components.len());
        rules
    }

    /// The position of the function called `name` among [`Self::rules`].
    pub fn position_of(&self, name: &str) -> usize {
        self.functions[name]
    }

    pub fn filled_in(&self, sketch: &Sketch, rules: &[Option<Rule>]) -> Rule {
        let levels = sketch.iter().map(|(level, formula)| (*level, self.filled_formula(formula, true, rules)));
        Rule::new(levels.filter(|(level, formula)| *level > 0 && *formula != Formula::Constant(false)).collect())
    }

    fn filled_formula(&self, formula: &Formula<Term>, value: bool, rules: &[Option<Rule>]) -> Formula<LevelTest> {
        formula.expanded(value, &|term, value| match term {
            Term::Level(test) if value => Formula::Atom(*test),
            Term::Level(test) => Formula::Atom(*test).negated(),
            Term::Call(name, arguments) => {
                let Some([(_, function)]) = rules[self.position_of(name)].as_ref().map(Rule::levels) else {
                    return Formula::Constant(!value);
                };
                // The rule of a Boolean function has no other test than that an argument is true.
                function.expanded(value, &|test, value| {
                    self.filled_formula(&arguments[test.component.index()], value, rules)
                })
            }
        })
    }
}
