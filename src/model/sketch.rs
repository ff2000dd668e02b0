//! Rules with unknown parts, such as `a & f(b, c)`.
//!
//! A component with such a *sketch* is unknown, with a table like any other. The sketch narrows which
//! tables are admissible: there must be functions, one for each name in the whole model, that give all
//! sketched tables at once. So the engines never see a function, and what is counted is tables.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{ComponentId, Level, LevelTest, Network, Table};
use crate::logic::Formula;

/// An atom of a rule as it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Level(LevelTest),
    /// An unknown Boolean function of formulas.
    Call(String, Vec<Formula<Term>>),
}

/// The target is the highest level whose formula holds, else 0. The lowest level stands first.
pub(crate) type Sketch = Vec<(Level, Formula<Term>)>;

impl Formula<LevelTest> {
    pub fn terms(&self) -> Formula<Term> {
        self.try_map(&|test| Some(Term::Level(*test))).unwrap_or(Formula::Constant(false))
    }
}

impl Formula<Term> {
    /// Visits every term, also those inside arguments.
    pub fn for_each_term<'a>(&'a self, visit: &mut dyn FnMut(&'a Term)) {
        self.for_each_atom(&mut |term| {
            visit(term);
            if let Term::Call(_, arguments) = term {
                for argument in arguments {
                    argument.for_each_term(visit);
                }
            }
        });
    }

    /// The same formula over levels alone, unless it calls a function.
    pub fn without_calls(&self) -> Option<Formula<LevelTest>> {
        self.try_map(&|term| if let Term::Level(test) = term { Some(*test) } else { None })
    }
}

/// Each function that `sketch` calls, with its number of arguments.
pub(super) fn calls(sketch: &Sketch) -> Vec<(&str, usize)> {
    let mut calls = Vec::new();
    for (_, formula) in sketch {
        formula.for_each_term(&mut |term| {
            if let Term::Call(name, arguments) = term {
                calls.push((name.as_str(), arguments.len()));
            }
        });
    }
    calls.into_iter().unique().collect()
}

/// The most arguments of a function that `sketch` calls.
pub(crate) fn widest_call(sketch: &Sketch) -> usize {
    calls(sketch).into_iter().map(|(_, arity)| arity).max().unwrap_or(0)
}

/// For each component that `formulas` name, the levels at which one of their tests of it changes.
pub(crate) fn thresholds(network: &Network, formulas: &Sketch) -> FxHashMap<ComponentId, Vec<Level>> {
    let mut found = FxHashMap::<_, Vec<_>>::default();
    for (_, formula) in formulas {
        formula.for_each_term(&mut |term| {
            let Term::Level(LevelTest { component, comparison, level }) = *term else { return };
            let changes = |&at: &Level| comparison.holds(at, level) != comparison.holds(at - 1, level);
            found.entry(component).or_default().extend((1..=network[component].max).filter(changes));
        });
    }
    found.into_iter().map(|(id, levels)| (id, levels.into_iter().sorted().dedup().collect())).collect()
}

impl Network {
    /// The sketched components, in groups that share no function.
    pub(crate) fn sketch_groups_by_id(&self) -> Vec<Vec<ComponentId>> {
        let mut groups: Vec<(Vec<ComponentId>, Vec<_>)> = Vec::new();
        for (id, own) in self.ids().filter_map(|id| Some((id, calls(self[id].sketch.as_ref()?)))) {
            let sharing = groups.extract_if(.., |(_, called)| called.iter().any(|call| own.contains(call)));
            let (ids, called): (Vec<_>, Vec<_>) = sharing.chain([(vec![id], own.clone())]).unzip();
            groups.push((ids.concat(), called.concat()));
        }
        groups.into_iter().map(|(ids, _)| ids).collect()
    }

    /// The same groups, as tables with their sketches.
    pub(crate) fn sketch_groups(&self) -> Vec<Vec<(&Table, &Sketch)>> {
        let tabulated = |&id: &ComponentId| self.table(id).zip(self[id].sketch.as_ref());
        self.sketch_groups_by_id().iter().map(|group| group.iter().filter_map(tabulated).collect()).collect()
    }

    /// The network in which `id` alone keeps its sketch and its family.
    pub(crate) fn narrowing_only(&self, id: ComponentId) -> Self {
        let mut network = self.clone();
        for other in self.ids().filter(|&other| other != id) {
            (network.components[other].sketch, network.components[other].family) = Default::default();
        }
        network.gather_regulators();
        network
    }

    /// A state in which the regulators of `table` are in `context`.
    pub(crate) fn state_in(&self, table: &Table, context: usize) -> Vec<Level> {
        let mut state = vec![0; self.components.len()];
        for (id, level) in table.levels_in(context) {
            state[id] = level;
        }
        state
    }
}
