//! MathML that calculates: arithmetic, `piecewise`, and the constants and functions of SBML's core.

use itertools::Itertools;

use super::scope::{Operand, Scope};
use crate::base::{Result, refuse};
use crate::format::models::arithmetic::{Number, Operation, Values};
use crate::format::models::expression::Expression;
use crate::format::xml::Element;
use crate::model::MAX_NESTING;

fn truth(holds: bool) -> f64 {
    u8::from(holds).into()
}

fn in_order(values: &[f64], test: fn(&f64, &f64) -> bool) -> f64 {
    truth(values.windows(2).all(|pair| test(&pair[0], &pair[1])))
}

fn operation(name: &str, operands: usize) -> Option<Operation> {
    Some(match (name, operands) {
        ("plus", _) => |it| it.iter().sum(),
        ("times", _) => |it| it.iter().product(),
        ("minus", 1) => |it| -it[0],
        ("minus", 2) => |it| it[0] - it[1],
        ("divide", 2) => |it| it[0] / it[1],
        ("quotient", 2) => |it| (it[0] / it[1]).trunc(),
        ("rem", 2) => |it| it[0] % it[1],
        ("power", 2) => |it| it[0].powf(it[1]),
        ("root", 1) => |it| it[0].sqrt(),
        ("root", 2) => |it| it[1].powf(it[0].recip()),
        ("log", 1) => |it| it[0].log10(),
        ("log", 2) => |it| it[1].log(it[0]),
        ("ln", 1) => |it| it[0].ln(),
        ("exp", 1) => |it| it[0].exp(),
        ("abs", 1) => |it| it[0].abs(),
        ("floor", 1) => |it| it[0].floor(),
        ("ceiling", 1) => |it| it[0].ceil(),
        ("factorial", 1) => |it| (1..=it[0] as u8).map(f64::from).product(),
        ("min", 1..) => |it| it.iter().copied().fold(f64::INFINITY, f64::min),
        ("max", 1..) => |it| it.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        ("eq", 2..) => |it| in_order(it, f64::eq),
        ("neq", 2) => |it| in_order(it, f64::ne),
        ("lt", 2..) => |it| in_order(it, f64::lt),
        ("leq", 2..) => |it| in_order(it, f64::le),
        ("gt", 2..) => |it| in_order(it, f64::gt),
        ("geq", 2..) => |it| in_order(it, f64::ge),
        ("and", _) => |it| truth(!it.contains(&0.0)),
        ("or", _) => |it| truth(it.iter().any(|value| *value != 0.0)),
        ("xor", _) => |it| truth(it.iter().filter(|value| **value != 0.0).count() % 2 == 1),
        ("not", 1) => |it| truth(it[0] == 0.0),
        ("implies", 2) => |it| truth(it[0] == 0.0 || it[1] != 0.0),
        _ => return None,
    })
}

/// The operands are values, each with its condition, and perhaps a last value for all other cases.
fn piecewise(operands: &[f64]) -> f64 {
    operands.chunks(2).find(|piece| piece.get(1) != Some(&0.0)).map_or(f64::NAN, |piece| piece[0])
}

impl Scope<'_> {
    /// Says that the value of `element` is not 0.
    pub(super) fn calculated(&self, element: Element<'_>) -> Result<Expression> {
        Values::new(self.network, &self.number(element, &[], &mut 0)?, &element.place())?
            .such_that(|value| value != 0.0)
    }

    /// `bound` has the arguments of the function that `element` is part of, and `terms` counts what has been made.
    fn number(&self, element: Element<'_>, bound: &[(&str, Number)], terms: &mut usize) -> Result<Number> {
        let argument = bound.iter().find(|(name, _)| element.name() == "ci" && *name == element.text());
        *terms += argument.map_or(1, |(_, number)| number.size(&mut Vec::new()));
        if *terms > MAX_NESTING {
            refuse!(
                &element.place(),
                "with its functions written out, this calculation has more than {MAX_NESTING} terms"
            );
        }
        if let Some((_, number)) = argument {
            return Ok(number.clone());
        }
        let children = element.children().collect_vec();
        let mut each = |elements: &[Element<'_>]| {
            elements.iter().map(|&it| self.number(it, bound, terms)).collect::<Result<Vec<_>>>()
        };
        match (element.name(), &children[..], self.operand(element)) {
            (.., Some(Operand::Species(id) | Operand::Input(id, None))) => Ok(Number::Level(id)),
            (.., Some(Operand::Number(number) | Operand::Input(_, Some(number)))) => {
                Ok(Number::Constant(number as f64))
            }
            _ if let Some(value) = self.core.constant(element) => Ok(Number::Constant(value)),
            (name @ ("true" | "false"), ..) => Ok(Number::Constant(truth(name == "true"))),
            ("semantics" | "degree" | "logbase", &[inner, ..], _) => self.number(inner, bound, terms),
            ("piecewise", pieces, _) => {
                Ok(Number::Apply(piecewise, each(&pieces.iter().flat_map(|piece| piece.children()).collect_vec())?))
            }
            ("apply", [function, arguments @ ..], _) if let Some(lambda) = self.core.functions.get(function.text()) => {
                let (names, body): (Vec<_>, Vec<_>) = lambda.children().partition(|child| child.name() == "bvar");
                let (&[body], true) = (&body[..], names.len() == arguments.len()) else {
                    refuse!(&function.place(), "`{}` is not defined for {} arguments", function.text(), arguments.len())
                };
                let names = names.iter().map(|name| name.children().next().map_or("", Element::text));
                let bound = names.zip(each(arguments)?).collect_vec();
                self.number(body, &bound, terms)
            }
            ("apply", [operator, operands @ ..], _) => match operation(operator.name(), operands.len()) {
                Some(operation) => Ok(Number::Apply(operation, each(operands)?)),
                None => refuse!(
                    &operator.place(),
                    "`{}` with {} operands cannot be read in a rule",
                    operator.name(),
                    operands.len()
                ),
            },
            ("ci" | "cn", ..) => refuse!(
                &element.place(),
                "`{}` is no species, input of this transition, constant parameter or number",
                element.text()
            ),
            (other, ..) => refuse!(&element.place(), "`{other}` cannot be read in a rule"),
        }
    }
}
