//! What the members of a set have in common on each table, found without listing them.

use std::ops::Range;

use num_bigint::BigUint;

use super::Solutions;
use super::chances::{Chances, Frontier};
use crate::base::{Budget, Result};
use crate::logic::{Bdd, Manager, Var};
use crate::model::{ComponentId, Dimension, Level, Sign, Table};
use crate::rules::Bound;

pub(crate) struct TableProfile {
    pub component: ComponentId,
    /// The number of different tables among the members.
    pub rules: BigUint,
    /// For each context and level, the members that have that target there.
    pub levels: Vec<Vec<BigUint>>,
    /// For each regulator, the ways in which it acts.
    pub roles: Vec<Role>,
    /// For each regulator, the share of the members in which it has no effect. An empty set has none.
    pub idle_shares: Vec<f64>,
    /// The targets of the commonest tables, each with its share of the members.
    pub commonest: Vec<(Vec<Level>, f64)>,
}

/// The ways in which a regulator acts, each in at least one member.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Role {
    /// In some member the regulator has no effect.
    pub idle: bool,
    pub activates: bool,
    pub represses: bool,
    pub both_ways: bool,
}

impl Solutions {
    /// A profile of each table, in the model's order.
    pub(crate) fn profiles(&self, budget: &Budget) -> Result<Vec<TableProfile>> {
        let space = &self.space;
        let total = self.count(budget)?;
        let rank = self.ranks();
        let manager = Manager::new(budget);
        let set = manager.load(&self.diagram)?;
        let everything = manager.constant(true);
        let involved_trues = self.diagram.true_counts(&rank);
        let involved_total = self.diagram.count(&rank);
        let chances = &Chances::new(&self.diagram);
        let frontiers = self.frontiers(chances, budget)?;
        let profile = |table: &Table| {
            let vars = space.vars(table);
            let size = vars.len() as Var;
            let (tables, trues, among) = if self.is_empty() {
                (set.clone(), vec![BigUint::ZERO; vars.len()], BigUint::from(1u8))
            } else if self.involved[table.component] {
                let others = manager.var_set((0..space.var_count()).filter(|var| !vars.contains(var)));
                let trues = involved_trues[rank(vars.start) as usize..][..vars.len()].to_vec();
                (set.and_exists(&everything, &others)?, trues, involved_total.clone())
            } else {
                let free = space.table_diagram(table, budget)?;
                (
                    manager.import(&free.diagram, |var| var + vars.start, &everything)?,
                    free.diagram.true_counts(|var| var.min(size)),
                    free.count(),
                )
            };
            let each = &total / among;
            let at_least = |parameter, level| match level {
                0 => total.clone(),
                _ if level > table.max => BigUint::ZERO,
                _ => &trues[(space.var(Bound::new(parameter, level, true)) - vars.start) as usize] * &each,
            };
            let levels = |parameter| {
                (0..=table.max).map(|level| at_least(parameter, level) - at_least(parameter, level + 1)).collect()
            };
            let roles = table.regulators.iter().map(|regulator| self.role(&manager, &tables, table, regulator));
            let (roles, idle): (Vec<_>, Vec<_>) = roles.collect::<Result<_>>()?;
            let mut profile = TableProfile {
                component: table.component,
                rules: tables.export(|var| var - vars.start).count(|var| var.min(size)),
                levels: table.parameter_ids().map(levels).collect(),
                roles,
                idle_shares: Vec::new(),
                commonest: Vec::new(),
            };
            if let Some(frontier) = &frontiers[table.component] {
                self.add_shares(&mut profile, table, &idle, (chances, frontier, vars), budget)?;
            } else if !self.is_empty() {
                let free = space.table_diagram(table, budget)?;
                let chances = &Chances::new(&free.diagram);
                self.add_shares(&mut profile, table, &idle, (chances, &chances.start(), 0..size), budget)?;
            }
            Ok(profile)
        };
        space.network().tables().map(profile).collect()
    }

    /// For each involved component, the frontier before its table. An empty set has none.
    fn frontiers(&self, chances: &Chances<'_>, budget: &Budget) -> Result<Vec<Option<Frontier>>> {
        let mut frontiers = vec![None; self.space.network().components.len()];
        let mut frontier = chances.start();
        for table in self.space.tables().filter(|table| !self.is_empty() && self.involved[table.component]) {
            frontiers[table.component] = Some(frontier.clone());
            for var in self.space.vars(table) {
                budget.check()?;
                frontier = chances.past(&frontier, var, &[false, true]);
            }
        }
        Ok(frontiers)
    }

    /// `idle` has for each regulator the tables that ignore it. The table has the `vars` of the diagram of `chances`.
    fn add_shares(
        &self,
        profile: &mut TableProfile,
        table: &Table,
        idle: &[Bdd],
        (chances, frontier, vars): (&Chances<'_>, &Frontier, Range<Var>),
        budget: &Budget,
    ) -> Result<()> {
        let first = self.space.vars(table).start;
        for idle in idle {
            let share = if idle.is_false() {
                0.0
            } else {
                chances.within(frontier, vars.clone(), &idle.export(|var| var - first), budget)?
            };
            profile.idle_shares.push(share);
        }
        for (values, share) in chances.commonest(frontier, vars, budget)? {
            let mut targets = vec![0; table.context_count()];
            for (var, value) in (first..).zip(values) {
                targets[self.space.bound(var, true).parameter.index() - table.parameters.start] += Level::from(value);
            }
            profile.commonest.push((targets, share));
        }
        Ok(())
    }

    /// The ways in which `regulator` acts over `tables`, which is a set of values of `table`, and those that ignore it.
    fn role(&self, manager: &Manager, tables: &Bdd, table: &Table, regulator: &Dimension) -> Result<(Role, Bdd)> {
        let never = |sign: Sign| {
            let mut left = tables.clone();
            for (low, high) in
                table.neighbours(regulator).filter(|_| regulator.sign.is_none_or(|declared| declared == sign))
            {
                for level in 1..=table.max {
                    let var = |context| self.space.var(Bound::new(table.parameter(context), level, true));
                    left = left.minus(
                        &manager.cube(vec![(var(high), sign == Sign::Positive), (var(low), sign != Sign::Positive)])?,
                    )?;
                }
            }
            Result::<_>::Ok(left)
        };
        let never_raises = never(Sign::Positive)?;
        let never_lowers = never(Sign::Negative)?;
        let idle = never_raises.and(&never_lowers)?;
        let both_ways = never_raises.or(&never_lowers)? != *tables;
        let role = Role {
            idle: !idle.is_false(),
            activates: never_lowers != idle,
            represses: never_raises != idle,
            both_ways,
        };
        Ok((role, idle))
    }
}
