//! The admissible tables of one component.
//!
//! They depend only on its *shape*: its `max`, and for each regulator the number of context values and whether it is
//! signed or observable. Once the regulators are sorted and the values of the inhibitors are reversed, one diagram and
//! one count serve every component of a shape.

use std::cmp::Reverse;
use std::sync::Arc;

use itertools::Itertools;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::base::{Budget, Stop};
use crate::logic::{Bdd, Diagram, Manager, Var};
use crate::model::{Level, MAX_PARAMETER_VARIABLES, Regulator, Sign, Table, Unknown};

/// The numbers of monotone Boolean functions of 0 to 9 variables (OEIS A000372).
const DEDEKIND: [&str; 10] = [
    "2",
    "3",
    "6",
    "20",
    "168",
    "7581",
    "7828354",
    "2414682040998",
    "56130437228687557907788",
    "286386577668298411128469151667598498812366",
];
pub(super) const MAX_NODES: usize = 1 << 22;
/// A diagram whose foreseen width times its variables is more than this passes [`MAX_NODES`], as measured over shapes
/// with up to five levels. It is therefore not begun.
const MAX_AREA: usize = 1 << 24;
/// Where every influence is observable, a diagram is about so many times wider.
const OBSERVABLE_WIDENING: usize = 4;
/// The diagram of a slice that has few enough tables is far smaller than this.
const MAX_SLICE_NODES: usize = 1 << 16;
/// With up to this many variables, any table has a diagram.
const FEW_VARIABLES: usize = 16;

/// One regulator of a shape. Axes are sorted by these fields, and that order keeps the diagram small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Axis {
    signed: bool,
    values: Reverse<usize>,
    observable: bool,
}

impl Axis {
    fn of(regulator: &Regulator) -> Self {
        Self {
            signed: regulator.sign.is_some(),
            values: Reverse(regulator.value_count()),
            observable: regulator.observable,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    max: Level,
    axes: Vec<Axis>,
}

/// The admissible tables of one component, over variables that are counted from its first.
pub(crate) struct TableDiagram {
    pub diagram: Diagram,
    pub possible_values: Vec<[bool; 2]>,
    /// The [`Diagram::counts`] of `diagram`.
    pub counts: Vec<BigUint>,
}

impl TableDiagram {
    pub(super) fn new(tables: &Bdd, shape: &Shape) -> Arc<Self> {
        let diagram = tables.freeze();
        let vars = (shape.context_count() * usize::from(shape.max)) as Var;
        let possible_values = diagram.possible_values(vars);
        let counts = diagram.counts(|var| var.min(vars));
        Arc::new(Self { diagram, possible_values, counts })
    }

    pub fn count(&self) -> BigUint {
        let root = self.diagram.root();
        let vars = self.possible_values.len() as Var;
        &self.counts[root as usize] << self.diagram.node(root).var.min(vars)
    }
}

impl Shape {
    /// The shape of `table`, and its contexts in the order of that shape.
    pub fn of(table: &Table) -> (Self, Vec<usize>) {
        let with_axis = table.regulators.iter().map(|regulator| (Axis::of(regulator), regulator));
        let mut axes = Vec::new();
        let mut contexts = vec![0];
        for (axis, regulator) in with_axis.sorted_by_key(|(axis, _)| *axis) {
            let last = regulator.thresholds.len();
            let offset =
                |value| regulator.stride * if regulator.sign == Some(Sign::Negative) { last - value } else { value };
            contexts =
                contexts.into_iter().flat_map(|context| (0..=last).map(move |value| context + offset(value))).collect();
            axes.push(axis);
        }
        (Self { max: table.max, axes }, contexts)
    }

    fn of_unknown(unknown: &Unknown) -> Self {
        Self { max: unknown.max, axes: unknown.regulators.iter().map(Axis::of).sorted().collect() }
    }

    fn context_count(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.0).fold(1, usize::saturating_mul)
    }

    fn variable_count(&self) -> usize {
        self.context_count().saturating_mul(self.max.into())
    }

    /// The shape with only these of its axes, none of which need be observable.
    fn loosened<'a>(&self, axes: impl IntoIterator<Item = &'a Axis>) -> Self {
        Self {
            max: self.max,
            axes: axes.into_iter().map(|&axis| Axis { observable: false, ..axis }).sorted().collect(),
        }
    }

    fn is_boolean(&self) -> bool {
        self.max == 1 && self.axes.iter().all(|axis| axis.values.0 == 2)
    }

    /// The admissible tables among `tables`.
    pub fn narrow(&self, tables: Bdd, manager: &Manager) -> Result<Bdd, Stop> {
        // The tables that ignore a regulator are few. They are gathered apart, so the large diagram is passed once.
        let observable = self.axes.iter().positions(|axis| axis.observable);
        let ignoring = observable.map(|axis| self.ordered(tables.clone(), Some(axis), manager)).try_collect()?;
        self.ordered(tables, None, manager)?.minus(&manager.any(ignoring)?)
    }

    /// Those of `tables` that keep to the signs, and that do not change along the axis at the position `ignored`.
    fn ordered(&self, mut tables: Bdd, ignored: Option<usize>, manager: &Manager) -> Result<Bdd, Stop> {
        let max = usize::from(self.max);
        let true_and_false = |one: usize, other: usize| manager.cube(vec![(one as Var, true), (other as Var, false)]);
        for var in (0..self.variable_count()).rev() {
            let mut forbidden = Vec::new();
            let mut stride = self.context_count();
            for (position, axis) in self.axes.iter().enumerate() {
                stride /= axis.values.0;
                if var / max / stride % axis.values.0 + 1 == axis.values.0 {
                    continue;
                }
                // This is the variable for the same level in the next context along the axis.
                let next = var + stride * max;
                if axis.signed || ignored == Some(position) {
                    forbidden.push(true_and_false(var, next)?);
                }
                if ignored == Some(position) {
                    forbidden.push(true_and_false(next, var)?);
                }
            }
            if (var + 1) % max != 0 {
                forbidden.push(true_and_false(var + 1, var)?);
            }
            tables = tables.minus(&manager.any(forbidden)?)?;
        }
        Ok(tables)
    }
}

/// Remembers the diagram and the count of each shape. `None` means that it is out of reach.
#[derive(Default)]
pub(crate) struct Shapes {
    diagrams: FxHashMap<Shape, Option<Arc<TableDiagram>>>,
    counts: FxHashMap<Shape, Option<BigUint>>,
    foreseen: FxHashMap<Shape, bool>,
}

impl Shapes {
    /// Whether the diagram of a component's admissible tables is foreseen to be in reach. It takes milliseconds.
    pub fn may_hold(&mut self, unknown: &Unknown, budget: &Budget) -> Result<bool, Stop> {
        self.may_build(&Shape::of_unknown(unknown), budget)
    }

    /// The same for their number, which for many shapes needs no diagram.
    pub fn may_count(&mut self, unknown: &Unknown, budget: &Budget) -> Result<bool, Stop> {
        let shape = Shape::of_unknown(unknown);
        match shape.loosened(shape.axes.iter().filter(|axis| axis.signed)) {
            _ if shape.variable_count() > MAX_PARAMETER_VARIABLES => Ok(false),
            signed if signed.is_boolean() => Ok(signed.axes.len() < DEDEKIND.len()),
            signed => self.may_build(&signed, budget),
        }
    }

    /// The number of admissible tables of a component that has no sketch, unless it is out of reach.
    pub fn count_of(&mut self, unknown: &Unknown, budget: &Budget) -> Result<Option<BigUint>, Stop> {
        if self.may_count(unknown, budget)? { self.count(&Shape::of_unknown(unknown), budget) } else { Ok(None) }
    }

    /// Along its first axis with a sign or an effect, the diagram must tell apart all tables of one slice.
    fn may_build(&mut self, shape: &Shape, budget: &Budget) -> Result<bool, Stop> {
        let first = shape.axes.iter().position(|axis| axis.signed || axis.observable);
        let Some(first) = first.filter(|_| shape.variable_count() > FEW_VARIABLES) else {
            return Ok(shape.variable_count() <= MAX_PARAMETER_VARIABLES);
        };
        if let Some(&known) = self.foreseen.get(shape) {
            return Ok(known);
        }
        let widening = if shape.axes.iter().all(|axis| axis.observable) { OBSERVABLE_WIDENING } else { 1 };
        let widest = MAX_AREA / shape.variable_count().saturating_mul(widening);
        let slice = shape.loosened(&shape.axes[first + 1..]);
        let signed = slice.loosened(slice.axes.iter().filter(|axis| axis.signed));
        let tables = match signed.is_boolean() {
            _ if widest == 0 => None,
            true => self.count(&signed, budget)?,
            false => {
                let manager = Manager::new(budget).capped(MAX_SLICE_NODES);
                let tables = signed.narrow(manager.constant(true), &manager).ok();
                tables.map(|tables| TableDiagram::new(&tables, &signed).count())
            }
        };
        budget.check()?;
        // Each context of the regulators with no sign has a table of its own over the others.
        let copies = u32::try_from(slice.context_count() / signed.context_count()).ok();
        let width = tables.zip(copies).and_then(|(tables, copies)| usize::try_from(tables).ok()?.checked_pow(copies));
        Ok(*self.foreseen.entry(shape.clone()).or_insert(width.is_some_and(|width| width <= widest)))
    }

    pub(super) fn diagram(&mut self, shape: &Shape, budget: &Budget) -> Result<Option<Arc<TableDiagram>>, Stop> {
        if let Some(known) = self.diagrams.get(shape) {
            return Ok(known.clone());
        }
        let is_in_reach = self.may_build(shape, budget)?;
        let manager = Manager::new(budget).capped(MAX_NODES);
        let built = is_in_reach.then(|| shape.narrow(manager.constant(true), &manager).ok()).flatten();
        if built.is_none() {
            budget.check()?;
        }
        let tables = built.map(|tables| TableDiagram::new(&tables, shape));
        self.diagrams.insert(shape.clone(), tables.clone());
        Ok(tables)
    }

    pub(super) fn count(&mut self, shape: &Shape, budget: &Budget) -> Result<Option<BigUint>, Stop> {
        if !self.counts.contains_key(shape) {
            let count = self.work_out_count(shape, budget)?;
            self.counts.insert(shape.clone(), count);
        }
        Ok(self.counts[shape].clone())
    }

    fn work_out_count(&mut self, shape: &Shape, budget: &Budget) -> Result<Option<BigUint>, Stop> {
        let with_axes = |axes: Vec<Axis>| Shape { max: shape.max, axes: axes.into_iter().sorted().collect() };
        // The tables on which a regulator has an effect are all tables, less those on which it has none.
        if let Some(position) = shape.axes.iter().position(|axis| axis.observable) {
            let mut relaxed = shape.axes.clone();
            let mut without = shape.axes.clone();
            relaxed[position].observable = false;
            without.remove(position);
            let Some(all) = self.count(&with_axes(relaxed), budget)? else { return Ok(None) };
            let unaffected = self.count(&with_axes(without), budget)?;
            return Ok(unaffected.map(|unaffected| all - unaffected));
        }
        // Each value of a regulator with no sign has a table of its own over the other regulators.
        if let Some((Axis { signed: false, values, .. }, rest)) = shape.axes.split_first() {
            return Ok(self.count(&with_axes(rest.to_vec()), budget)?.map(|slice| slice.pow(values.0 as u32)));
        }
        if shape.is_boolean() {
            return Ok(DEDEKIND.get(shape.axes.len()).and_then(|digits| digits.parse().ok()));
        }
        Ok(self.diagram(shape, budget)?.map(|tables| tables.count()))
    }
}
