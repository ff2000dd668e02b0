//! What the solutions share, and where they differ.

use itertools::Itertools;
use num_bigint::BigUint;
use serde::{Serialize, Serializer};

use super::{Analysis, ByName, Count, Holds, SharedReading};
use crate::base::{Result, Stop, stack};

use crate::model::{ComponentId, Network, Table};

use crate::space::{Fact, Order, Role, Share, SolutionSpace};
use crate::study::{Need, PlannedSpace};

/// What the solutions share, and where they differ.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The solutions.
    pub count: Option<Count>,
    /// For each unknown component, context and level, the solutions that have that target there.
    #[serde(serialize_with = "unless_huge")]
    pub parameters: Option<ByName<Vec<Vec<Count>>>>,
    /// For each unknown component, its different tables among the solutions.
    pub rules: Option<ByName<Count>>,
    /// For each unknown component, its admissible tables.
    pub admissible_rules: Option<ByName<Count>>,
    /// The influences on the unknown components, by target and then by regulator.
    pub influences: Vec<InfluenceRole>,
    /// Where there are no counts, what all solutions' rules have in common.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shared: Option<Vec<SharedReading>>,
    /// Whether there is a solution at all.
    pub has_solutions: bool,
    /// If set, some items are undecided, or the counts are missing for that reason.
    #[serde(rename = "partial", serialize_with = "super::values::is_some")]
    pub stopped: Option<Stop>,
}

/// What a regulator does to its target, over all solutions.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct InfluenceRole {
    /// The regulator.
    pub from: String,
    /// Its target.
    pub to: String,
    /// In how many solutions the target's rule depends on the regulator.
    pub needed: Holds,
    /// The effects that it has, each in at least one solution; `None` if the work was stopped before all were known.
    #[serde(serialize_with = "or_undecided")]
    pub signs: Option<Vec<Effect>>,
}

fn unless_huge<S: Serializer>(tables: &Option<ByName<Vec<Vec<Count>>>>, serializer: S) -> Result<S::Ok, S::Error> {
    super::values::unless_huge(tables, Vec::len, serializer)
}

fn or_undecided<S: Serializer>(signs: &Option<Vec<Effect>>, serializer: S) -> Result<S::Ok, S::Error> {
    match signs {
        Some(signs) => signs.serialize(serializer),
        None => Holds::Undecided.serialize(serializer),
    }
}

/// What raising a regulator does under one rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Effect {
    /// It raises the target somewhere, and lowers it nowhere.
    #[serde(rename = "+")]
    Activates,
    /// It lowers the target somewhere, and raises it nowhere.
    #[serde(rename = "-")]
    Represses,
    /// It does each somewhere.
    #[serde(rename = "both")]
    BothWays,
}

impl Analysis<'_> {
    /// What the solutions share, and where they differ.
    pub fn summary(&self) -> Result<Summary> {
        stack::deep(|| self.with_space(self.study, Need::Roles, |space| Summary::of(&self.study.question.model, space)))
    }
}

/// Under one rule, a regulator has no effect, or else one of the [`EFFECTS`].
const ROLES: [Role; 4] = [Role::Idle, Role::Activates, Role::Represses, Role::BothWays];
const EFFECTS: [Effect; 3] = [Effect::Activates, Effect::Represses, Effect::BothWays];

/// What a counted summary says of one table.
pub(crate) struct TableSummary<'a> {
    pub table: &'a Table,
    pub levels: &'a [Vec<Count>],
    pub rules: &'a Count,
    pub admissible: &'a Count,
    pub influences: &'a [InfluenceRole],
}

impl TableSummary<'_> {
    /// How many of each thousand admissible rules are left, rounded down.
    pub fn left_per_thousand(&self) -> BigUint {
        &self.rules.0 * 1000u32 / &self.admissible.0
    }
}

impl Summary {
    /// The summary table by table; nothing if it has no counts or no solution.
    pub(crate) fn tables<'a>(&'a self, network: &'a Network) -> Vec<TableSummary<'a>> {
        let (Some(parameters), Some(rules), Some(admissible)) = (&self.parameters, &self.rules, &self.admissible_rules)
        else {
            return Vec::new();
        };
        let mut rest = &self.influences[..];
        let summary = |(table, levels, rules, admissible): (&'a Table, &'a Vec<_>, _, _)| TableSummary {
            table,
            levels,
            rules,
            admissible,
            influences: rest.split_off(..table.regulators.len()).unwrap_or_default(),
        };
        itertools::izip!(network.tables(), parameters.values(), rules.values(), admissible.values())
            .map(summary)
            .collect()
    }

    pub(super) fn of(network: &Network, space: &mut PlannedSpace<'_>) -> Result<Self> {
        let size = space.size()?;
        let of_target = |to| network.regulators(to).enumerate().map(move |(position, from)| (from, to, position));
        let influences = network.unknowns().flat_map(|unknown| of_target(unknown.component)).collect_vec();
        let roles = |&(_, target, regulator): &(_, _, _)| ROLES.map(|role| Fact::Role { target, regulator, role });
        let shares = space.shares_of(&influences.iter().flat_map(roles).collect_vec())?;
        let role = |(&(from, to, _), shares): (&(_, _, _), _)| InfluenceRole::new(network, from, to, shares);
        let mut summary = Self {
            count: Count::of(&size),
            parameters: None,
            rules: None,
            admissible_rules: None,
            influences: influences.iter().zip(shares.chunks(ROLES.len())).map(role).collect(),
            shared: None,
            has_solutions: size.has_solutions(),
            stopped: None,
        };
        let has_tables = summary.add_tables(space);
        if space.caught(has_tables)? != Some(true) {
            let first = space.take(Order::Any, 1);
            let first = space.caught(first)?.and_then(|mut first| first.pop());
            summary.shared = Some(first.map_or(Ok(Vec::new()), |first| SharedReading::find(space, &first))?);
        }
        Ok(Self { stopped: space.stopped(), ..summary })
    }

    /// Adds the counts for each table. Says whether there are any.
    fn add_tables(&mut self, space: &mut PlannedSpace<'_>) -> Result<bool> {
        let budget = &space.budget();
        let Some((set, profiles)) = space.as_set().cloned().zip(space.profiles()?) else { return Ok(false) };
        let network = set.space().network();
        if !set.is_empty() {
            let admissible = |table: &Table| Ok((table.component, Count(set.space().table_count(table, budget)?)));
            self.admissible_rules =
                Some(ByName::new(network, network.tables().map(admissible).collect::<Result<Vec<_>>>()?));
        }
        let counts = |levels: &Vec<BigUint>| levels.iter().cloned().map(Count).collect();
        let parameters = profiles.iter().map(|each| (each.component, each.levels.iter().map(counts).collect()));
        self.parameters = Some(ByName::new(network, parameters));
        self.rules =
            Some(ByName::new(network, profiles.iter().map(|each| (each.component, Count(each.rules.clone())))));
        Ok(true)
    }
}

impl InfluenceRole {
    /// `shares` has one for each of the [`ROLES`].
    fn new(network: &Network, from: ComponentId, to: ComponentId, shares: &[Share]) -> Self {
        let [idle, effects @ ..]: [_; ROLES.len()] = std::array::from_fn(|role| shares[role].can_hold);
        let signs = EFFECTS.into_iter().zip(effects).filter(|(_, is_possible)| *is_possible == Some(true));
        let signs = signs.map(|(effect, _)| effect).collect_vec();
        let is_decided = !effects.contains(&None);
        Self {
            from: network[from].name.clone(),
            to: network[to].name.clone(),
            needed: Holds::if_known((is_decided || !signs.is_empty()).then_some(!signs.is_empty()), idle),
            signs: is_decided.then_some(signs),
        }
    }
}
