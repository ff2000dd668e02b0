//! The readings that the solver knows of, and the clauses that keep them monotone.
//!
//! There is a clause for each upward and each contrary downward reading of a rule: they are not both made, or some side
//! tells them apart. Where those pairs are few they are all added at once. A narrow rule that is read often gets a
//! table instead, as readings of all its contexts, and each other reading is paired with those alone. Otherwise a pair
//! is added when a model shows it to conflict.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::{Budget, Result};
use crate::engine::Tuning;
use crate::engine::encode::RuleLiterals;
use crate::logic::{Cnf, FALSE, Lit, TRUE, signed};
use crate::model::Level;
use crate::rules::{Action, Completion, OpenRule, OpenRules, Reading, Region};

/// A reading with a literal for each side of its context.
#[derive(Clone, PartialEq, Eq, Hash)]
struct EncodedReading {
    level: Level,
    at_least: bool,
    context: Vec<Lit>,
}

/// A reading, and the literal that says that it is made.
type Entry = (EncodedReading, Lit);

/// The readings of one rule.
struct Account<'a> {
    rule: &'a OpenRule,
    /// For each side, whether the rule may depend on it.
    allowed: Vec<Lit>,
    entries: Vec<Entry>,
    known: FxHashMap<EncodedReading, Lit>,
    table: Vec<Entry>,
    /// The entries before this position have all their clauses.
    paired: usize,
}

pub(super) struct Monotonicity<'a> {
    accounts: Vec<Account<'a>>,
    /// The rules that have gained a reading since [`Self::pair_new_readings`], perhaps with repeats.
    changed: Vec<usize>,
    eager_pairs: usize,
    largest_table: usize,
}

impl RuleLiterals<Reading> for Monotonicity<'_> {
    fn literal(&mut self, &Reading { rule, level, at_least, .. }: &Reading, context: &[Lit], cnf: &mut Cnf) -> Lit {
        let Account { entries, known, .. } = &mut self.accounts[rule];
        *known.entry(EncodedReading { level, at_least, context: context.to_vec() }).or_insert_with_key(|reading| {
            let made = cnf.fresh_reluctant();
            entries.push((reading.clone(), made));
            self.changed.push(rule);
            made
        })
    }

    fn require_if(
        &mut self,
        trigger: Lit,
        &Reading { rule, level, at_least, .. }: &Reading,
        context: &[Lit],
        _: &mut Cnf,
    ) {
        self.accounts[rule].entries.push((EncodedReading { level, at_least, context: context.to_vec() }, trigger));
        self.changed.push(rule);
    }
}

impl<'a> Monotonicity<'a> {
    pub fn new(open: &'a OpenRules<'_>, is_fit: bool, tuning: &Tuning, allowed: impl Fn(Action) -> Lit) -> Self {
        let account = |rule: &'a OpenRule| {
            let allowed = rule.sides.iter().map(|side| side.action.map_or(TRUE, &allowed)).collect();
            let (entries, known, table) = Default::default();
            Account { rule, allowed, entries, known, table, paired: 0 }
        };
        let eager_pairs = if is_fit { tuning.eager_pairs_in_fit } else { tuning.eager_pairs };
        Self {
            accounts: open.rules.iter().map(account).collect(),
            changed: Vec::new(),
            eager_pairs,
            largest_table: tuning.largest_table,
        }
    }

    /// Adds the clauses that are worth having before a model asks for them.
    pub fn pair_new_readings(&mut self, cnf: &mut Cnf, budget: &Budget) -> Result<()> {
        for rule in self.changed.drain(..).sorted_unstable().dedup() {
            budget.check()?;
            self.accounts[rule].pair_new(self.eager_pairs, self.largest_table, cnf);
        }
        Ok(())
    }

    /// For each rule, the readings that a model makes. If some conflict, there is `None`, and clauses against that.
    pub fn read(
        &self,
        holds: &mut impl FnMut(Lit) -> bool,
        cnf: &mut Cnf,
        budget: &Budget,
    ) -> Result<Option<Vec<Option<Completion<'a>>>>> {
        let mut completions = Vec::new();
        let mut is_consistent = true;
        for account in &self.accounts {
            budget.check()?;
            let made = account.entries.iter().filter(|(_, made)| holds(*made)).collect_vec();
            let region = |(EncodedReading { level, at_least, context }, _): &&Entry| Region {
                level: *level,
                at_least: *at_least,
                sides: true_ones(context, holds),
            };
            let regions = made.iter().map(region).collect();
            let completion = Completion::new(account.rule, true_ones(&account.allowed, holds), regions);
            let (up, down): (Vec<_>, Vec<_>) = completion.regions.iter().zip(made).partition(|(each, _)| each.at_least);
            for ((_, up), (_, down)) in
                itertools::iproduct!(&up, &down).filter(|(up, down)| up.0.conflicts_with(down.0))
            {
                forbid_conflict(up, down, &account.allowed, cnf);
                is_consistent = false;
            }
            completions.push((account.rule.max > 0).then_some(completion));
        }
        Ok(is_consistent.then_some(completions))
    }
}

fn true_ones(literals: &[Lit], holds: &mut impl FnMut(Lit) -> bool) -> FixedBitSet {
    let mut ones = FixedBitSet::with_capacity(literals.len());
    ones.extend(literals.iter().positions(|&lit| holds(lit)));
    ones
}

impl Account<'_> {
    fn pair_new(&mut self, eager_pairs: usize, largest_table: usize, cnf: &mut Cnf) {
        let cells =
            self.rule.inputs.iter().map(|input| input.value_count()).fold(self.rule.max.into(), usize::saturating_mul);
        let unsettled = self.entries.iter().filter(|(reading, _)| reading.context.iter().any(|lit| lit.abs() != TRUE));
        if self.table.is_empty() && cells <= largest_table && 2 * cells <= unsettled.count() {
            self.tabulate(cnf);
        }
        let new = self.entries.len() - self.paired;
        let all = self.entries.len();

        if self.table.is_empty() && new * all / 4 * self.allowed.len() > eager_pairs {
            return;
        }
        for at in std::mem::replace(&mut self.paired, all)..all {
            let others = if self.table.is_empty() { &self.entries[..at] } else { &self.table };
            for other in others {
                forbid_conflict(&self.entries[at], other, &self.allowed, cnf);
            }
        }
    }

    fn tabulate(&mut self, cnf: &mut Cnf) {
        let lowest_levels =
            self.rule.inputs.iter().map(|input| [0].into_iter().chain(input.thresholds.iter().copied()));
        for levels in lowest_levels.multi_cartesian_product() {
            for (level, reached) in (1..).zip(cnf.fresh_order_encoding(self.rule.max.into())) {
                for at_least in [true, false] {
                    let sides = self.rule.sides.iter();
                    let context =
                        sides.map(|side| signed(TRUE, side.contains(levels[side.input]) == at_least)).collect();
                    self.table.push((EncodedReading { level, at_least, context }, signed(reached, at_least)));
                }
            }
        }
        // Neighbouring contexts at one level are enough, and at most one side tells those apart.
        let apart = |one: &EncodedReading, other: &EncodedReading| {
            one.context.iter().zip(&other.context).filter(|&pair| pair == (&TRUE, &TRUE)).count()
        };
        for [one, other] in self.table.iter().array_combinations() {
            if one.0.level == other.0.level && apart(&one.0, &other.0) <= 1 {
                forbid_conflict(one, other, &self.allowed, cnf);
            }
        }
        self.paired = 0;
    }
}

fn forbid_conflict((one, one_made): &Entry, (other, other_made): &Entry, allowed: &[Lit], cnf: &mut Cnf) {
    let (up, down) = if one.at_least { (one, other) } else { (other, one) };
    let sides = || itertools::izip!(&up.context, &down.context, allowed);
    if one.at_least == other.at_least || up.level < down.level || sides().any(|side| side == (&TRUE, &TRUE, &TRUE)) {
        return;
    }
    if *one_made == -other_made {
        return;
    }
    let mut clause = vec![-one_made, -other_made];
    for (&up, &down, &allowed) in sides().filter(|(_, _, allowed)| **allowed != FALSE) {
        let differs = cnf.both(up, down);
        clause.push(cnf.both(differs, allowed));
    }
    cnf.add(&clause);
}
