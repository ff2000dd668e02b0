//! Rules that calculate with levels, as those of BMA do and those of SBML may. They are worked out in every context,
//! and then written with comparisons alone.

use itertools::Itertools;

use super::expression::{Expression, among, check_size};
use crate::base::{Place, Result, refuse};
use crate::logic::Formula;
use crate::model::{ComponentId, Level, Network};

const MAX_CONTEXTS: usize = 1 << 21;
/// The limit on contexts times operations, which take some seconds.
const MAX_OPERATIONS: usize = 1 << 28;

pub(super) type Operation = fn(&[f64]) -> f64;

/// A calculation, in which true and false are 1 and 0.
#[derive(Clone)]
pub(super) enum Number {
    Constant(f64),
    Level(ComponentId),
    Apply(Operation, Vec<Number>),
}

impl Number {
    fn value(&self, state: &[Level], stack: &mut Vec<f64>) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Level(id) => state[*id].into(),
            Self::Apply(operation, operands) => {
                let first = stack.len();
                for operand in operands {
                    let value = operand.value(state, stack);
                    stack.push(value);
                }
                let value = operation(&stack[first..]);
                stack.truncate(first);
                value
            }
        }
    }

    /// Adds the components that it reads to `read`, and gives its number of operations.
    pub fn size(&self, read: &mut Vec<ComponentId>) -> usize {
        match self {
            Self::Constant(_) => 1,
            Self::Level(id) => {
                read.push(*id);
                1
            }
            Self::Apply(_, operands) => 1 + operands.iter().map(|operand| operand.size(read)).sum::<usize>(),
        }
    }
}

/// The values of a calculation in all contexts of the components that it reads, the first of which changes slowest.
pub(super) struct Values<'a> {
    network: &'a Network,
    read: Vec<ComponentId>,
    values: Vec<f64>,
    place: Place,
}

impl<'a> Values<'a> {
    pub fn new(network: &'a Network, number: &Number, place: &Place) -> Result<Self> {
        let mut read = Vec::new();
        let size = number.size(&mut read);
        let read = read.into_iter().sorted().dedup().collect_vec();
        let contexts = read.iter().map(|&id| usize::from(network[id].max) + 1).fold(1, usize::saturating_mul);
        if contexts > MAX_CONTEXTS || contexts.saturating_mul(size) > MAX_OPERATIONS {
            refuse!(
                place,
                "this calculation reads {} components, which is too many to work it out for all their levels",
                read.len()
            );
        }
        let mut state = vec![0; network.components.len()];
        let mut values = Vec::new();
        let mut stack = Vec::new();
        for levels in read.iter().map(|&id| 0..=network[id].max).multi_cartesian_product() {
            for (&id, level) in read.iter().zip(levels) {
                state[id] = level;
            }
            values.push(number.value(&state, &mut stack));
            if !values[values.len() - 1].is_finite() {
                let levels = network.print_levels(&read.iter().map(|&id| (id, state[id])).collect_vec());
                refuse!(
                    place,
                    "this calculation has no value, as after a division by 0{}{levels}",
                    if read.is_empty() { "" } else { ", where " }
                );
            }
        }
        Ok(Self { network, read, values, place: place.clone() })
    }

    /// Says that the value passes `test`.
    pub fn such_that(&self, test: impl Fn(f64) -> bool) -> Result<Expression> {
        self.formula(&self.read, &self.values.iter().map(|&value| test(value)).collect_vec(), &mut 0)
    }

    /// The formula of a table over `read`, by cases of the first component.
    fn formula(&self, read: &[ComponentId], table: &[bool], terms: &mut usize) -> Result<Expression> {
        let Some((&id, rest)) = read.split_first().filter(|_| !table.iter().all_equal()) else {
            return Ok(Formula::Constant(table[0]));
        };
        let parts = table.chunks(table.len() / (usize::from(self.network[id].max) + 1)).collect_vec();
        let mut cases = Vec::new();
        for (level, part) in parts.iter().enumerate().dedup_by(|one, next| one.1 == next.1) {
            // A case also takes in the neighbouring levels at which it holds anyway, which turns `a=1` into `a>=1`.
            let follows = |other: &&&[bool]| part.iter().zip(**other).all(|(own, other)| !own || *other);
            let lowest = level - parts[..level].iter().rev().take_while(follows).count();
            let highest = level + parts[level + 1..].iter().take_while(follows).count();
            *terms += 1;
            check_size(*terms, &self.place)?;
            let inside = among(self.network, id, |at| (lowest..=highest).contains(&(at as usize)));
            cases.push(Formula::all([inside, self.formula(rest, part, terms)?]));
        }
        Ok(Formula::any(cases))
    }
}
