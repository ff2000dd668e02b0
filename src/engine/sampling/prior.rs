//! Draws of admissible parametrisations, and the moves between them that leave their weights as they are.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::draws::{Purpose, in_parallel, random_stream};
use super::lattice::Pool;
use super::plausible::Recipe;
use super::rule::{DrawnRule, DrawnRules, MOST_CONTEXTS_VISITED};
use super::table::{DrawnTable, SignedTables};
use crate::base::{Budget, Error, Result};
use crate::engine::{Setting, Weights};
use crate::model::{ComponentId, Network, Table, Term, Unknown};
use crate::rules::OpenRules;
use crate::semantics::{Probe, TableValues, is_admissible};
use crate::sets::{MOST_CONTEXTS_IN_FAMILY, Sampler, Solutions};

/// After so many draws in a row that are not admissible, there is taken to be too little chance of one.
const MOST_TRIES: usize = 20_000;
/// A chain gives a large table no more moves in each sweep than this.
const MOST_MOVES: usize = 256;

pub(crate) struct Prior<'a> {
    pub network: &'a Network,
    pub weights: Weights,
    /// The rules of different units are independent.
    pub(super) units: Vec<Unit>,
    pools: Vec<Pool>,
    /// Under equal weights, the admissible tables of the components with a partial rule or a cap from above.
    narrowed: Option<(Arc<Network>, Sampler)>,
    open: OpenRules<'a>,
}

/// One unknown component, or those whose partial rules share a function.
pub(super) struct Unit {
    pub members: Vec<ComponentId>,
    source: Source,
}

enum Source {
    Recipe,
    /// Each function has a recipe. They are given by their positions among the open rules.
    Functions(Vec<(usize, Unknown)>),
    /// With the position of its pool.
    Signed(SignedTables, usize),
    Narrowed,
}

/// New rules for the members of a unit.
pub(super) type Change = Vec<(ComponentId, Arc<DrawnRule>)>;

impl<'a> Prior<'a> {
    /// A prior that is good for so many `draws`. It is out of reach if it cannot have these `weights`.
    pub fn new(setting: Setting<'a>, weights: Weights, draws: usize) -> Result<Self> {
        let network = setting.network;
        let open = OpenRules::new(network);
        let alone = network.unknowns().filter(|unknown| network[unknown.component].sketch.is_none());
        let groups = alone.map(|unknown| vec![unknown.component]).chain(network.sketch_groups_by_id());
        let mut grids = BTreeMap::new();
        let mut units = Vec::new();
        for members in groups {
            let has_sketch = network[members[0]].sketch.is_some();
            let unknown = unknown_of(network, members[0]);
            let source = match weights {
                Weights::Plausible if has_sketch => Source::Functions(functions(&open, &members)),
                Weights::Plausible => Source::Recipe,
                Weights::Equal
                    if has_sketch || unknown.family.max_regulators.or(unknown.family.max_terms).is_some() =>
                {
                    Source::Narrowed
                }
                Weights::Equal => {
                    let tables = SignedTables::new(unknown);
                    if !tables.grid.is_in_reach() {
                        return Err(
                            network.out_of_reach(members[0], "its tables are too large to draw with equal weights")
                        );
                    }
                    let next = grids.len();
                    let pool = *grids.entry(tables.grid.clone()).or_insert(next);
                    Source::Signed(tables, pool)
                }
            };
            units.push(Unit { members, source });
        }
        let grids = grids.into_iter().sorted_by_key(|(_, at)| *at).map(|(grid, _)| grid).collect_vec();
        let mut pools = Vec::new();
        in_parallel(setting.threads(), 0..grids.len(), &mut pools, |at| {
            grids[at].pool(draws, &mut random_stream(setting.options.seed, Purpose::Pool, at), setting.budget)
        })?;
        let narrowed =
            units.iter().filter(|unit| matches!(unit.source, Source::Narrowed)).flat_map(|unit| unit.members.clone());
        let narrowed = narrowed_tables(network, &narrowed.sorted().collect_vec(), setting.budget)?;
        Ok(Self { network, weights, units, pools, narrowed, open })
    }

    pub fn draw(&self, rng: &mut ChaCha8Rng, budget: &Budget) -> Result<DrawnRules> {
        let mut rules = vec![None; self.network.components.len()];
        // One member of the set has the tables of all narrowed units.
        let mut narrowed = None;
        for unit in &self.units {
            let mut tries = 0..MOST_TRIES;
            let change = loop {
                let change = self.propose(unit, &mut narrowed, rng);
                if !change.is_empty() && self.admits(&change, budget)? {
                    break change;
                }
                budget.check()?;
                if tries.next().is_none() {
                    let name = &self.network[unit.members[0]].name;
                    return Err(Error::OutOfReach(format!("no rule that was drawn for `{name}` is admissible")));
                }
            };
            for (id, rule) in change {
                rules[id] = Some(rule);
            }
        }
        budget.spend(self.network.influences.len() * 50)?;
        Ok(rules)
    }

    /// Rules for `unit` that keep to its signs. They may lack an effect that they must have.
    fn propose(&self, unit: &Unit, narrowed: &mut Option<TableValues>, rng: &mut ChaCha8Rng) -> Change {
        let id = unit.members[0];
        let unknown = unknown_of(self.network, id);
        match &unit.source {
            Source::Recipe => vec![(id, DrawnRule::of_recipe(unknown, Recipe::draw(unknown, rng)))],
            Source::Signed(tables, pool) => {
                vec![(id, DrawnRule::of_table(tables.draw(unknown, &self.pools[*pool], rng)))]
            }
            Source::Functions(functions) => {
                let mut rules = vec![None; self.open.rules.len()];
                for (at, function) in functions {
                    rules[*at] = Some(Recipe::draw(function, rng).gates(function).rule(1));
                }
                let filled = |&id: &ComponentId| {
                    Some((id, DrawnRule::of_rule(self.open.filled_in(self.network[id].sketch.as_ref()?, &rules))))
                };
                unit.members.iter().filter_map(filled).collect()
            }
            Source::Narrowed => {
                let Some((network, sampler)) = &self.narrowed else { unreachable!("a narrowed unit has its set") };
                if narrowed.is_none() {
                    *narrowed = sampler.draw_with(rng);
                }
                let drawn = |&id: &ComponentId| {
                    let table = network.table(id)?;
                    Some((
                        id,
                        DrawnRule::of_table(DrawnTable::of(table, &narrowed.as_ref()?[table.parameters.clone()])),
                    ))
                };
                unit.members.iter().filter_map(drawn).collect()
            }
        }
    }

    /// Whether the rules have the effects that they must, and keep to their families.
    pub(super) fn admits(&self, change: &Change, budget: &Budget) -> Result<bool> {
        for (id, rule) in change {
            let network = self.network;
            let unknown = unknown_of(network, *id);
            let family = &unknown.family;
            // A partial rule can break its signs, and the checker counts the terms of a rule as they are written.
            let needs_more =
                self.weights == Weights::Plausible && (network[*id].sketch.is_some() || family.max_terms.is_some());
            let is_admitted = if !needs_more {
                if family.has_every_rule() && !unknown.regulators.iter().any(|regulator| regulator.observable) {
                    continue;
                }
                has_effects(unknown, &rule.effects(network, unknown, budget)?)
            } else if family.max_terms.is_none() && unknown.is_narrow(MOST_CONTEXTS_VISITED) {
                is_admissible(&Table::new(unknown, 0), &rule.targets(unknown))
            } else {
                Probe { network, unknown, rule: rule.rule(unknown), budget }.is_admissible(|_| false)?
            };
            if !is_admitted {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// How often a chain tries to change `unit` in one sweep.
    pub(super) fn moves(&self, unit: &Unit) -> usize {
        let unknown = unknown_of(self.network, unit.members[0]);
        match self.weights {
            Weights::Plausible => unknown.regulators.len() + 1,
            Weights::Equal => {
                unknown.regulators.iter().fold(2, |moves, each| MOST_MOVES.min(moves * each.value_count()))
            }
        }
    }

    /// Other admissible rules for `unit`, unless the move leads to none. Under equal weights its tables must be small.
    pub(super) fn vary(
        &self,
        unit: &Unit,
        rules: &DrawnRules,
        rng: &mut ChaCha8Rng,
        budget: &Budget,
    ) -> Result<Option<Change>> {
        let id = unit.members[0];
        let unknown = unknown_of(self.network, id);
        let old = rules[id].as_ref().filter(|_| self.network[id].sketch.is_none() && rng.random_bool(0.8));
        let change = match (old, self.weights) {
            (Some(old), Weights::Equal) => {
                let mut targets = old.targets(unknown);
                for _ in 0..rng.random_range(1..=2) {
                    let context = rng.random_range(0..targets.len());
                    targets[context] = rng.random_range(0..=unknown.max);
                }
                let table = &Table::new(unknown, 0);
                return Ok(is_admissible(table, &targets)
                    .then(|| vec![(id, DrawnRule::of_table(DrawnTable::of(table, &targets)))]));
            }
            (Some(old), Weights::Plausible) if let Some(recipe) = old.recipe() => {
                vec![(id, DrawnRule::of_recipe(unknown, recipe.varied(unknown, rng)))]
            }
            _ => self.propose(unit, &mut None, rng),
        };
        Ok(self.admits(&change, budget)?.then_some(change))
    }
}

pub(super) fn unknown_of(network: &Network, id: ComponentId) -> &Unknown {
    network.unknown(id).expect("only unknown components are drawn")
}

fn has_effects(unknown: &Unknown, effects: &[[bool; 2]]) -> bool {
    let family = &unknown.family;
    let used = effects.iter().filter(|effect| effect.contains(&true)).count();
    let mut each = unknown.regulators.iter().zip(effects);
    (family.min_regulators.unwrap_or(0)..=family.max_regulators.unwrap_or(usize::MAX)).contains(&used)
        && each.all(|(regulator, &[raises, lowers])| {
            (raises || lowers || !regulator.observable)
                && (raises && lowers || !family.dual.contains(&regulator.component))
        })
}

/// The functions that the partial rules of `members` call, each as if it were a component.
fn functions(open: &OpenRules<'_>, members: &[ComponentId]) -> Vec<(usize, Unknown)> {
    let mut called = Vec::new();
    for (_, formula) in members.iter().flat_map(|&id| open.network[id].sketch.iter().flatten()) {
        formula.for_each_term(&mut |term| {
            if let Term::Call(name, _) = term {
                called.push(open.position_of(name));
            }
        });
    }
    let function = |at: usize| {
        let mut function = Unknown { max: 1, regulators: open.rules[at].inputs.clone(), ..Unknown::default() };
        // An argument that alone reads a regulator is as sure to be used as that is.
        for side in &open.rules[at].sides {
            if let Some(action) = side.action {
                let regulator = &unknown_of(open.network, action.target).regulators[action.regulator];
                function.regulators[side.input].observable = regulator.observable;
                function.regulators[side.input].confidence = regulator.confidence;
            }
        }
        (at, function)
    };
    called.into_iter().unique().map(function).collect()
}

fn narrowed_tables(network: &Network, ids: &[ComponentId], budget: &Budget) -> Result<Option<(Arc<Network>, Sampler)>> {
    if ids.is_empty() {
        return Ok(None);
    }
    if let Some(&wide) = ids.iter().find(|&&id| !unknown_of(network, id).is_narrow(MOST_CONTEXTS_IN_FAMILY)) {
        return Err(network.out_of_reach(wide, "its family or partial rule is too large to draw with equal weights"));
    }
    let network = Arc::new(network.with_unknowns(ids));
    let sampler = Sampler::new(&Solutions::admissible(&network, budget)?, 0, budget)?;
    Ok(Some((network, sampler)))
}
