//! What the solutions share, and where they differ.

use itertools::Itertools;
use num_bigint::BigUint;
use serde::{Serialize, Serializer};

use super::{Analysis, ByName, Count, Holds, SharedReading};
use crate::base::{Result, Stop, stack};

use crate::format::rule_json;
use crate::model::{ComponentId, Network, Regulator, Rule, Table};
use crate::question::Weight;
use crate::space::{Estimate, Fact, Order, Proportion, Role, Share, SolutionSpace};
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
    /// For each unknown component, up to three rules that at least a twentieth of the solutions have, the commonest
    /// first.
    pub commonest_rules: Option<ByName<Vec<CommonRule>>>,
    /// How the shares were estimated, if they were.
    pub estimate: Option<Estimate>,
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
    /// The share of those solutions.
    #[serde(flatten, serialize_with = "super::values::or_nulls")]
    pub proportion: Option<Proportion>,
    /// If all best fits agree on that, how much more a fit must cost to contradict them; `None` if no fit does, or if
    /// that was not worked out.
    pub margin: Option<Weight>,
    /// The effects that it has, each in at least one solution; `None` if the work was stopped before all were known.
    #[serde(serialize_with = "or_undecided")]
    pub signs: Option<Vec<Effect>>,
}

/// A rule that many solutions have.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CommonRule {
    /// As JSON text, in the syntax of a model file.
    #[serde(serialize_with = "super::values::as_json")]
    pub rule: String,
    /// The share of the solutions that have it.
    #[serde(flatten)]
    pub proportion: Proportion,
    #[serde(skip)]
    pub(crate) parsed: Rule,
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
        let facts = influences.iter().flat_map(roles).collect_vec();
        let mut shares = space.shares_of(&facts)?;
        let regulators = network.unknowns().flat_map(|unknown| &unknown.regulators).collect_vec();
        for (regulator, shares) in regulators.iter().zip(shares.chunks_mut(ROLES.len())) {
            add_declared(regulator, shares);
        }
        let role = |(&(from, to, _), shares): (&(_, _, _), _)| InfluenceRole::new(network, from, to, shares);
        let mut summary = Self {
            count: Count::of(&size),
            parameters: None,
            rules: None,
            admissible_rules: None,
            influences: influences.iter().zip(shares.chunks(ROLES.len())).map(role).collect(),
            commonest_rules: None,
            estimate: space.estimate(),
            shared: None,
            has_solutions: size.has_solutions(),
            stopped: None,
        };
        if size.has_solutions() {
            let common = space.commonest_rules();
            summary.commonest_rules = space.caught(common)?.flatten().map(|rules| CommonRule::of_each(network, rules));
        } else {
            for influence in &mut summary.influences {
                influence.proportion = None;
            }
        }
        let has_tables = summary.add_tables(space);
        let has_tables = space.caught(has_tables)? == Some(true);
        // What the model declares holds in every fit, and so has no margin.
        let is_idle = regulators
            .iter()
            .zip(&summary.influences)
            .map(|(regulator, it)| it.needed.unanimous().filter(|_| !regulator.observable).map(|needed| !needed));
        let margins = space.margins(&facts.iter().step_by(ROLES.len()).zip(is_idle).collect_vec())?;
        for (influence, margin) in summary.influences.iter_mut().zip(margins) {
            influence.margin = margin;
        }
        if !has_tables && !space.only_estimates() {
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

/// Settles those `shares` of the [`ROLES`] that the model itself does.
fn add_declared(regulator: &Regulator, shares: &mut [Share]) {
    let [may_raise, may_lower] = [true, false].map(|raises| regulator.directions().contains(&raises));
    for (share, is_allowed) in
        shares.iter_mut().zip([!regulator.observable, may_raise, may_lower, may_raise && may_lower])
    {
        if !is_allowed {
            share.can_hold = Some(false);
        }
    }
}

impl CommonRule {
    fn of_each(network: &Network, rules: Vec<Vec<(Rule, Proportion)>>) -> ByName<Vec<Self>> {
        let common = |(rule, proportion): (Rule, _)| Self {
            rule: rule_json(network, &rule.terms()).to_string(),
            proportion,
            parsed: rule,
        };
        let each = rules.into_iter().map(|rules| rules.into_iter().map(common).collect());
        ByName::new(network, network.unknowns().map(|unknown| unknown.component).zip(each))
    }
}

impl InfluenceRole {
    /// `shares` has one for each of the [`ROLES`].
    fn new(network: &Network, from: ComponentId, to: ComponentId, shares: &[Share]) -> Self {
        let [idle, effects @ ..]: [_; ROLES.len()] = std::array::from_fn(|role| shares[role].can_hold);
        let signs = EFFECTS.into_iter().zip(effects).filter(|(_, is_possible)| *is_possible == Some(true));
        let signs = signs.map(|(effect, _)| effect).collect_vec();
        let is_decided = !effects.contains(&None);
        let needed = Holds::if_known((is_decided || !signs.is_empty()).then_some(!signs.is_empty()), idle);
        Self {
            from: network[from].name.clone(),
            to: network[to].name.clone(),
            needed,
            proportion: needed.proportion(shares[0].proportion.map(Proportion::complement)),
            margin: None,
            signs: is_decided.then_some(signs),
        }
    }
}
