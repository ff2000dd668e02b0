//! What the names and numbers in the MathML of a transition stand for.

use std::f64::consts;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::format::xml::Element;
use crate::model::{ComponentId, Network};

/// What the core of a model defines.
pub(super) struct Core<'a> {
    constants: FxHashMap<&'a str, f64>,
    /// Each function's `lambda`.
    pub functions: FxHashMap<&'a str, Element<'a>>,
}

impl<'a> Core<'a> {
    pub fn new(root: Element<'a>) -> Self {
        let assigned = root.below(&["model", "listOfInitialAssignments", "initialAssignment"]);
        let constant = |each: Element<'a>| {
            let is_plain =
                each.get("constant") != Some("false") && assigned.iter().all(|it| it.get("symbol") != each.get("id"));
            Some((each.get("id").filter(|_| is_plain)?, each.get("value")?.trim().parse().ok()?))
        };
        let function = |each: Element<'a>| Some((each.get("id")?, each.below(&["math", "lambda"]).pop()?));
        Self {
            constants: root
                .below(&["model", "listOfParameters", "parameter"])
                .into_iter()
                .filter_map(constant)
                .collect(),
            functions: root
                .below(&["model", "listOfFunctionDefinitions", "functionDefinition"])
                .into_iter()
                .filter_map(function)
                .collect(),
        }
    }

    /// The value of a number, or of the name of a constant.
    pub fn constant(&self, element: Element<'_>) -> Option<f64> {
        let parts = || element.texts().map(|text| text.parse::<f64>().ok()).collect::<Option<Vec<_>>>();
        let base = element
            .get("base")
            .map_or(Some(10), |base| base.trim().parse().ok().filter(|base| (2..=36).contains(base)))?;
        match (element.name(), element.get("type")) {
            ("ci", _) => self.constants.get(element.text()).copied(),
            ("pi", _) => Some(consts::PI),
            ("exponentiale", _) => Some(consts::E),
            ("infinity", _) => Some(f64::INFINITY),
            ("cn", _) if base != 10 => {
                element.texts().exactly_one().ok().and_then(|it| i64::from_str_radix(it, base).ok()).map(|it| it as f64)
            }
            ("cn", Some("rational")) => parts()?.into_iter().collect_tuple().map(|(above, below)| above / below),
            ("cn", Some("e-notation")) => parts()?
                .into_iter()
                .collect_tuple()
                .and_then(|(digits, power)| format!("{digits}e{power}").parse().ok()),
            ("cn", _) => parts()?.into_iter().exactly_one().ok(),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Species(ComponentId),
    Number(u64),
    /// An input of the transition, with its threshold if it has one.
    Input(ComponentId, Option<u64>),
}

pub(super) struct Scope<'a> {
    pub network: &'a Network,
    pub species: &'a FxHashMap<&'a str, ComponentId>,
    /// The ids of the transition's inputs, and of its outputs, which stand for their levels.
    pub locals: &'a FxHashMap<&'a str, Operand>,
    pub core: &'a Core<'a>,
}

impl Scope<'_> {
    /// What `element` is, if it is a species, an input or a whole number.
    pub fn operand(&self, element: Element<'_>) -> Option<Operand> {
        let named = self
            .species
            .get(element.text())
            .map(|&id| Operand::Species(id))
            .or(self.locals.get(element.text()).copied());
        let number = || self.core.constant(element).filter(|number| number.fract() == 0.0 && *number >= 0.0);
        named.filter(|_| element.name() == "ci").or_else(|| number().map(|number| Operand::Number(number as u64)))
    }
}
