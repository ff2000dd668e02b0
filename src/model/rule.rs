//! A known rule, and what it says about each of its regulators. A rule is never tabulated: it may
//! have dozens of regulators.

use itertools::Itertools;

use super::{ComponentId, Level, LevelRange, LevelTest, Network, Sign, Sketch};
use crate::base::Stop;
use crate::logic::{Bdd, Formula, Manager, Var};

/// The target is the highest level whose formula holds, else 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rule {
    levels: Vec<(Level, Formula<LevelTest>)>,
    regulators: Vec<ComponentId>,
}

/// What raising one regulator alone can do to the target of a rule.
#[derive(Debug, Default)]
pub(super) struct Effect {
    pub raises: bool,
    pub lowers: bool,
    /// The levels at which it makes a difference.
    pub thresholds: Vec<Level>,
}

impl Effect {
    pub fn sign(&self) -> Option<Sign> {
        (self.raises != self.lowers).then_some(Sign::of(self.raises))
    }
}

impl Rule {
    pub fn new(mut levels: Vec<(Level, Formula<LevelTest>)>) -> Self {
        levels.sort_by_key(|(level, _)| *level);
        let mut named = Vec::new();
        for (_, formula) in &levels {
            formula.for_each_atom(&mut |test| named.push(test.component));
        }
        Self { levels, regulators: named.into_iter().unique().collect() }
    }

    /// The formulas, lowest level first.
    pub fn levels(&self) -> &[(Level, Formula<LevelTest>)] {
        &self.levels
    }

    /// The rule as it is written.
    pub fn terms(&self) -> Sketch {
        self.levels.iter().map(|(level, formula)| (*level, formula.terms())).collect()
    }

    /// The components that the rule names, in the order in which it first does.
    pub fn regulators(&self) -> &[ComponentId] {
        &self.regulators
    }

    /// How many tests it is written with.
    pub fn size(&self) -> usize {
        let mut size = 0;
        for (_, formula) in &self.levels {
            formula.for_each_atom(&mut |_| size += 1);
        }
        size
    }

    pub fn target(&self, state: &[Level]) -> Level {
        let holding = self.levels.iter().rev().find(|(_, formula)| formula.holds(&|test| test.holds(state)));
        holding.map_or(0, |(level, _)| *level)
    }

    /// The `highest` or else the lowest target while each component is in its `range`, or a level beyond that.
    pub fn extreme(&self, range: impl Fn(ComponentId) -> LevelRange, highest: bool) -> Level {
        let may = |test: &LevelTest, value| test.may_be(value, range(test.component));
        let counts = |(_, formula): &&(Level, Formula<LevelTest>)| formula.may_be(highest, &may) == highest;
        self.levels().iter().rev().find(counts).map_or(0, |(level, _)| *level)
    }

    /// The effect of each of [`Self::regulators`].
    pub(super) fn effects(&self, network: &Network, manager: &Manager) -> Result<Vec<Effect>, Stop> {
        // Variable `first[i] + k - 1` says that regulator `i` is at level `k` or above.
        let mut first = vec![0];
        for &regulator in &self.regulators {
            first.push(first[first.len() - 1] + Var::from(network[regulator].max));
        }
        let mut states = manager.constant(true);
        for var in first.iter().tuple_windows().flat_map(|(&start, &end)| start + 1..end) {
            states = states.minus(&manager.cube(vec![(var - 1, false), (var, true)])?)?;
        }
        let test = |test: &LevelTest| {
            let position = self.regulators.iter().position(|&each| each == test.component).unwrap_or_default();
            let thresholds = test.comparison.in_thresholds(test.level, true, |level, value| match level {
                0 => Formula::Constant(value),
                _ if level > network[test.component].max => Formula::Constant(!value),
                _ => Formula::Atom((first[position] + Var::from(level) - 1, value)),
            });
            thresholds.to_bdd(manager, &|&(var, value)| manager.literal(var, value))
        };

        let mut effects: Vec<_> = self.regulators.iter().map(|_| Effect::default()).collect();
        let mut reached = manager.constant(false);
        for (_, formula) in self.levels.iter().rev().filter(|(level, _)| *level > 0) {
            reached = reached.or(&formula.to_bdd(manager, &test)?.and(&states)?)?;
            let missed = states.minus(&reached)?;
            for (effect, (&start, &end)) in effects.iter_mut().zip(first.iter().tuple_windows()) {
                for var in start..end {
                    let below = manager.literal(var, false)?;
                    let leads = |from: &Bdd, to: &Bdd| Ok(!to.flip_and(var, &from.and(&below)?)?.is_false());
                    let raises = leads(&missed, &reached)?;
                    let lowers = leads(&reached, &missed)?;
                    effect.raises |= raises;
                    effect.lowers |= lowers;
                    if raises || lowers {
                        effect.thresholds.push((var - start + 1) as Level);
                    }
                }
            }
        }
        for effect in &mut effects {
            effect.thresholds.sort_unstable();
            effect.thresholds.dedup();
        }
        Ok(effects)
    }
}
