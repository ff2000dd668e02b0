//! Effects among solutions that are held as a set. One member after another is tried, each for all that share its reason,
//! and an engine takes whatever that leaves.

use std::sync::Arc;

use itertools::Itertools;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{Detail, Effect, Lesson, Lessons, Subset, Treatments, judge, trials};
use crate::base::{Error, Result};
use crate::engine::sampling::{Drawn, DrawnRule, DrawnRules, Look, all_levels, in_parallel, intersect};
use crate::engine::{Options, Setting};
use crate::logic::{Bdd, Formula, Manager};
use crate::model::{ComponentId, Level, LevelRange, Levels};
use crate::question::{Property, Query};
use crate::reduction::CoverSets;
use crate::rules::Bound;
use crate::semantics::TableValues;
use crate::sets::Solutions;
use crate::space::Share;

/// Each thread takes about so many parts of the interventions, since some parts take far longer than others.
const PARTS_OF_THREAD: usize = 4;

/// Gives the members of a set under which some queries hold, by an engine.
pub(crate) type Narrow<'a> = &'a (dyn Fn(&Solutions, &[Query], Setting<'_>) -> Result<Solutions> + Sync);

/// Adds the effect of each of `treatments` among `set` to `effects`. After an error those before it stand.
pub(crate) fn among_set(
    set: &Solutions,
    treatments: Treatments<'_>,
    narrow: Narrow<'_>,
    setting: Setting<'_>,
    effects: &mut Vec<Effect>,
) -> Result<()> {
    let Setting { network, options, budget, .. } = setting;
    let queries = treatments.aim.queries(network, &[]);
    // An intervention only holds more, so no cone is larger than that of the untreated network.
    let cone = queries.iter().flat_map(|query| query.cone(network)).sorted().dedup().collect_vec();
    let mut tables = cone.iter().filter_map(|&id| network.table(id));
    let can_try_members = !queries.iter().any(Query::names_states) && tables.all(|table| set.space().is_small(table));
    let set = &if can_try_members { set.involving(cone, budget)? } else { set.clone() };
    let total = &set.count(budget)?;
    let threads = setting.threads().min(treatments.each.len()).max(1);
    let options = &Options { threads: if threads > 1 { 1 } else { options.threads }, ..options.clone() };
    let parts = if threads > 1 { threads * PARTS_OF_THREAD } else { 1 };
    let parts = treatments.each.chunks(treatments.each.len().div_ceil(parts).max(1)).collect_vec();
    let mut done = Vec::new();
    in_parallel(threads, 0..parts.len(), &mut done, |part| {
        let setting = Setting { network, options, covers: &CoverSets::default(), budget };
        let mut worker = Worker::new(set, total, treatments, can_try_members, narrow, setting)?;
        let mut effects = Vec::new();
        let ended = parts[part].iter().try_for_each(|treatment| {
            if effects.len().is_multiple_of(parts[part].len().div_ceil(100)) {
                budget.report(format!(
                    "intervention {} of {}",
                    part * parts[0].len() + effects.len() + 1,
                    treatments.each.len()
                ));
            }
            worker.effect(treatment).map(|effect| effects.push(effect))
        });
        Ok((effects, ended))
    })?;
    for (found, ended) in done {
        effects.extend(found);
        ended?;
    }
    Ok(())
}

struct Worker<'a> {
    set: &'a Solutions,
    total: &'a BigUint,
    treatments: Treatments<'a>,
    narrow: Narrow<'a>,
    setting: Setting<'a>,
    manager: Manager,
    all: Bdd,
    lessons: Lessons<Bdd>,
    measured: Vec<ComponentId>,
    /// How many members may be tried under one intervention.
    most_tries: usize,
    is_about_fates: bool,
    rules: FxHashMap<(ComponentId, Vec<Level>), Arc<DrawnRule>>,
}

/// What is known so far of one intervention.
struct Tally {
    open: Bdd,
    working: Bdd,
    in_vain: Vec<LevelRange>,
    has_failed: bool,
}

impl Tally {
    fn apply(&mut self, lesson: &Lesson<Bdd>) -> Result<()> {
        let settled = self.open.and(&lesson.members)?;
        if settled.is_false() {
            return Ok(());
        }
        self.open = self.open.minus(&lesson.members)?;
        if lesson.works {
            self.working = self.working.or(&settled)?;
        } else {
            intersect(&mut self.in_vain, &lesson.tolerated);
            self.has_failed = true;
        }
        Ok(())
    }

    fn is_enough(&self, detail: Detail) -> bool {
        self.open.is_false() || self.has_failed && detail == Detail::InAll
    }
}

impl<'a> Worker<'a> {
    fn new(
        set: &'a Solutions,
        total: &'a BigUint,
        treatments: Treatments<'a>,
        can_try_members: bool,
        narrow: Narrow<'a>,
        setting: Setting<'a>,
    ) -> Result<Self> {
        let network = setting.network;
        let tuning = setting.tuning();
        let manager = Manager::new(setting.budget);
        let is_fate = |query: &Query| matches!(query.property, Property::Attractor(_) | Property::Ending { .. });
        let is_about_fates = treatments.aim.queries(network, &[]).iter().any(is_fate)
            && network.components.len() > tuning.most_without_pruning;
        let most_tries = if is_about_fates { tuning.members_tried_for_fate } else { tuning.members_tried };
        Ok(Self {
            all: manager.load(set.diagram())?,
            lessons: Lessons::new(),
            measured: treatments.aim.measured(network),
            most_tries: if can_try_members { most_tries } else { 0 },
            rules: FxHashMap::default(),
            set,
            total,
            treatments,
            narrow,
            setting,
            manager,
            is_about_fates,
        })
    }

    fn effect(&mut self, treatment: &Levels) -> Result<Effect> {
        let Setting { network, budget, options, .. } = self.setting;
        let detail = self.treatments.detail;
        let mut tally = Tally {
            open: self.all.clone(),
            working: self.manager.constant(false),
            in_vain: all_levels(network),
            has_failed: false,
        };
        for lesson in self.lessons.about(treatment) {
            tally.apply(lesson)?;
            if tally.is_enough(detail) {
                break;
            }
        }
        if !tally.is_enough(detail) {
            self.try_members(treatment, &mut tally)?;
        }
        if tally.has_failed && detail == Detail::InAll && !options.verify {
            return Ok(Effect {
                share: Share { can_fail: Some(true), ..Share::default() },
                in_vain: tally.in_vain,
                working: None,
            });
        }
        let queries = || self.treatments.aim.queries(network, treatment);
        let mut working = self.set.narrowed_to(tally.working.freeze());
        if !tally.open.is_false() {
            let open = self.set.narrowed_to(tally.open.freeze());
            let found = (self.narrow)(&open, &queries(), self.setting)?;
            if !open.minus(&found, budget)?.is_empty() {
                for query in queries() {
                    intersect(&mut tally.in_vain, &self.harmless_to(&query, &open)?);
                }
            }
            working = if working.is_empty() { found } else { working.or(&found, budget)? };
        }
        let count = working.count(budget)?;
        if options.verify && (self.narrow)(self.set, &queries(), self.setting)?.count(budget)? != count {
            return Err(Error::Mismatch(format!(
                "the engines disagree on the intervention {}",
                network.print_levels(treatment)
            )));
        }
        let working = (detail == Detail::Subset).then_some(Subset::Set(working));
        Ok(Effect { share: Share::counted(count, self.total), in_vain: tally.in_vain, working })
    }

    fn try_members(&mut self, treatment: &Levels, tally: &mut Tally) -> Result<()> {
        let network = self.setting.network;
        if self.most_tries == 0 {
            return Ok(());
        }
        let trials = trials(network, self.treatments.aim.queries(network, treatment));
        for _ in 0..self.most_tries {
            let tables = self.set.space().tables_along(&tally.open.one_path());
            let rules = &self.rules_of(&tables);
            // Where a failed search says nothing of other members, an engine is better at what is left.
            let must_decide = self.is_about_fates || network.unknowns().next().is_none();
            let Some(verdict) = judge(&trials, Drawn { network, rules }, must_decide, self.setting)? else { break };
            let members = self.agreeing(&verdict.reason.looks, &tables)?;
            let lesson = Lesson { works: verdict.works, tolerated: verdict.reason.tolerated, members };
            tally.apply(self.lessons.add(lesson, treatment, &self.measured, network))?;
            if tally.is_enough(self.treatments.detail) || verdict.is_coarse && !self.is_about_fates {
                break;
            }
        }
        Ok(())
    }

    fn rules_of(&mut self, tables: &TableValues) -> DrawnRules {
        let network = self.setting.network;
        let mut rules = vec![None; network.components.len()];
        for table in network.tables() {
            let targets = &tables[table.parameters.clone()];
            let rule = self
                .rules
                .entry((table.component, targets.to_vec()))
                .or_insert_with(|| DrawnRule::of_targets(table, targets));
            rules[table.component] = Some(rule.clone());
        }
        rules
    }

    /// The parametrisations in which `looks` come out as they do under `tables`.
    fn agreeing(&self, looks: &[Look], tables: &TableValues) -> Result<Bdd> {
        let space = self.set.space();
        let mut literals = Vec::new();
        for Look { component, ranges, side } in looks {
            let table = self.setting.network.table(*component).expect("only an unknown rule is looked at");
            let spans = table.regulators.iter().zip(ranges).map(|(regulator, range)| regulator.values_of(*range));
            for parameter in table.contexts_spanning(spans).into_iter().map(|context| table.parameter(context)) {
                let sides = (1..=table.max).map(|level| (level, tables[parameter] >= level));
                for (level, at_least) in sides.filter(|own| side.is_none_or(|side| side == *own)) {
                    literals.push((space.var(Bound::new(parameter, level, at_least)), at_least));
                }
            }
        }
        Ok(self.manager.cube(literals)?)
    }

    /// For each component, the levels at which it can be held without making `query` hold in a further member of `set`.
    /// Where a goal is to be blocked, the reduction keeps a trace for each member that has one. A clamp that keeps to the
    /// levels that those traces read leaves them all standing.
    fn harmless_to(&self, query: &Query, set: &Solutions) -> Result<Vec<LevelRange>> {
        let network = self.setting.network;
        let mut harmless = super::all_that_is_read(network, query).tolerated;
        let search = query.search().filter(|search| {
            !query.is_wanted()
                && search.series.bound != Some(0)
                && search.series.avoid == Formula::Constant(false)
                && search.series.formulas().all(Formula::tests_only_levels)
        });
        let Some(search) = search else { return Ok(harmless) };
        let reduced = self.setting.reduce(&search, &set.bounds(self.setting.budget)?);
        for id in search.cone(network) {
            harmless[id] = reduced.ranges[id];
        }
        for condition in reduced.conditions() {
            condition.for_each_threshold(&mut |id, level, at_least| {
                let (lowest, highest) = harmless[id];
                harmless[id] = if at_least { (lowest.max(level), highest) } else { (lowest, highest.min(level - 1)) };
            });
        }
        Ok(harmless)
    }
}
