//! The MathML of a function term. Logic and plain comparisons keep their form, and anything else is a calculation.

use itertools::Itertools;

use super::scope::{Operand, Scope};
use crate::base::{Result, refuse};
use crate::format::models::expression::{Expression, active, among, parity};
use crate::format::xml::Element;
use crate::logic::Formula;
use crate::model::{Comparison, Level, Term, is_word_character};

pub(super) const COMPARISONS: [(&str, Comparison); 6] = [
    ("eq", Comparison::Equal),
    ("neq", Comparison::NotEqual),
    ("lt", Comparison::Less),
    ("leq", Comparison::AtMost),
    ("gt", Comparison::Greater),
    ("geq", Comparison::AtLeast),
];

impl Scope<'_> {
    pub fn formula(&self, element: Element<'_>) -> Result<Expression> {
        match element.name() {
            "true" | "false" => Ok(Formula::Constant(element.name() == "true")),
            "csymbol" => call(element, Vec::new()),
            "apply" => self.application(element),
            "semantics" if let Some(inner) = element.children().next() => self.formula(inner),
            _ => match self.operand(element) {
                Some(Operand::Species(id)) => Ok(active(self.network, id)),
                Some(Operand::Number(number)) => Ok(Formula::Constant(number > 0)),
                Some(Operand::Input(id, threshold)) => {
                    Ok(among(self.network, id, |level| level >= threshold.unwrap_or(1)))
                }
                None => self.calculated(element),
            },
        }
    }

    fn application(&self, element: Element<'_>) -> Result<Expression> {
        let children = element.children().collect_vec();
        let Some((&operator, operands)) = children.split_first() else {
            refuse!(&element.place(), "this `apply` is empty")
        };
        if let Some(&(_, comparison)) =
            COMPARISONS.iter().find(|(name, _)| *name == operator.name() && operands.len() > 1)
        {
            return match (operands.iter().map(|&each| self.operand(each)).collect::<Option<Vec<_>>>(), operands) {
                (Some(plain), _) => {
                    Ok(Formula::all(plain.windows(2).map(|pair| self.compare(pair[0], comparison, pair[1]))))
                }
                (None, &[left, right]) if self.is_truth(left) && self.is_truth(right) => {
                    compare_formulas(self.formula(left)?, comparison, self.formula(right)?, element)
                }
                _ => self.calculated(element),
            };
        }
        let parts = || operands.iter().map(|&each| self.formula(each)).collect::<Result<Vec<_>>>();
        match (operator.name(), operands) {
            ("and", _) => Ok(Formula::all(parts()?)),
            ("or", _) => Ok(Formula::any(parts()?)),
            ("xor", _) => parity(parts()?, &element.place()),
            ("not", &[inner]) => Ok(self.formula(inner)?.negated()),
            ("implies", &[given, then]) => Ok(Formula::any([self.formula(given)?.negated(), self.formula(then)?])),
            ("csymbol", _) => call(operator, parts()?),
            ("true" | "false" | "apply", []) => self.formula(operator),
            _ => self.calculated(element),
        }
    }

    /// Whether the value of `element` is sure to be 0 or 1.
    fn is_truth(&self, element: Element<'_>) -> bool {
        const LOGIC: [&str; 8] = ["true", "false", "csymbol", "and", "or", "xor", "not", "implies"];
        let head = element.children().next().filter(|_| element.name() == "apply").unwrap_or(element).name();
        match self.operand(element) {
            Some(Operand::Species(id) | Operand::Input(id, None)) => self.network[id].max == 1,
            Some(Operand::Number(number)) => number <= 1,
            _ => LOGIC.contains(&head) || COMPARISONS.iter().any(|(name, _)| *name == head),
        }
    }

    fn compare(&self, left: Operand, comparison: Comparison, right: Operand) -> Expression {
        if comparison == Comparison::NotEqual {
            return self.compare(left, Comparison::Equal, right).negated();
        }
        let holds = |left: u64, right: u64| comparison.holds(Level::from(left > right), Level::from(right > left));
        // An input stands for its threshold. If it has none, it stands for its species when it is compared with a
        // number, and for 1 otherwise.
        let plain = |threshold: Option<u64>, id, other| match (threshold, other) {
            (None, Operand::Number(_)) => Operand::Species(id),
            _ => Operand::Number(threshold.unwrap_or(1)),
        };
        match (left, right) {
            (Operand::Input(id, threshold), _) => self.compare(plain(threshold, id, right), comparison, right),
            (_, Operand::Input(id, threshold)) => self.compare(left, comparison, plain(threshold, id, left)),
            (Operand::Number(left), Operand::Number(right)) => Formula::Constant(holds(left, right)),
            (Operand::Species(id), Operand::Number(right)) => among(self.network, id, |level| holds(level, right)),
            (Operand::Number(left), Operand::Species(id)) => among(self.network, id, |level| holds(left, level)),
            (Operand::Species(id), right) => Formula::any((0..=self.network[id].max.into()).map(|level| {
                Formula::all([
                    among(self.network, id, |at| at == level),
                    self.compare(Operand::Number(level), comparison, right),
                ])
            })),
        }
    }
}

/// Compares two formulas, with false less than true. AEON writes `<=>` in this way, as `eq`.
fn compare_formulas(
    left: Expression,
    comparison: Comparison,
    right: Expression,
    element: Element<'_>,
) -> Result<Expression> {
    Ok(match comparison {
        Comparison::Equal => parity(vec![left, right], &element.place())?.negated(),
        Comparison::NotEqual => parity(vec![left, right], &element.place())?,
        Comparison::Less => Formula::all([left.negated(), right]),
        Comparison::AtMost => Formula::any([left.negated(), right]),
        Comparison::Greater => Formula::all([left, right.negated()]),
        Comparison::AtLeast => Formula::any([left, right.negated()]),
    })
}

/// Reads a `csymbol` as a call of an unknown function, which is how AEON writes one.
fn call(symbol: Element<'_>, arguments: Vec<Expression>) -> Result<Expression> {
    let name = symbol.text();
    if symbol.get("definitionURL").is_some() || name.is_empty() || !name.chars().all(is_word_character) {
        refuse!(&symbol.place(), "the symbol `{name}` is not an unknown function, and cannot be read");
    }
    Ok(Formula::Atom(Term::Call(name.to_owned(), arguments)))
}
