//! Relaxed reachability, in which a component keeps every level that it has ever had. What that cannot reach is out of
//! reach, and the steps that it needs are a guide to a real trace (the heuristic of Hoffmann and Nebel, 2001).

use itertools::Itertools;

use super::rule::Drawn;
use super::state_search::may_have_levels;
use crate::logic::Formula;
use crate::model::{Behaviour, ComponentId, Level, LevelRange, LevelTest, Network, StateTest, Update};
use crate::question::Search;
use crate::semantics::Step;

/// What a search has a use for, whatever the rules.
pub(super) struct Relaxation {
    /// For each component, whether a lower level can help, and whether a higher one can.
    pub helps: Vec<[bool; 2]>,
    movers: Vec<ComponentId>,
    regulators: Vec<Vec<ComponentId>>,
    /// For each component, the movers that read it.
    readers: Vec<Vec<ComponentId>>,
}

/// One formula that a waypoint asks for.
pub(super) struct Aim {
    formula: Formula<StateTest>,
    reads: Vec<ComponentId>,
    is_soft: bool,
}

/// What the relaxation says of the way from one state.
pub(super) struct Outlook {
    /// No trace is shorter.
    pub fewest_steps: usize,
    /// The steps of one relaxed trace.
    pub distance: usize,
    /// The steps that can be taken and can help, each with whether that trace takes it.
    pub steps: Vec<(Step, bool)>,
    /// How often a rule was looked at.
    pub looks: usize,
}

impl Aim {
    pub fn of_waypoint(network: &Network, search: &Search, waypoint: usize) -> Vec<Self> {
        let hard = search.series.waypoints[waypoint].conjuncts().iter().map(|formula| (formula, false));
        let soft =
            search.series.soft.iter().filter(|soft| soft.waypoint == Some(waypoint)).map(|soft| (&soft.formula, true));
        let aim = |(formula, is_soft): (&Formula<_>, bool)| Self {
            formula: formula.clone(),
            reads: formula.reads(network),
            is_soft,
        };
        hard.chain(soft).map(aim).collect()
    }

    fn may_hold(&self, ranges: &[LevelRange]) -> bool {
        self.formula.may_be(true, &|test, value| may_have_levels(test, value, ranges))
    }
}

/// The directions in which a component's level can give `test` its `value`.
fn helping(network: &Network, test: &LevelTest, value: bool) -> Formula<(ComponentId, bool)> {
    test.comparison.in_thresholds(test.level, value, |level, at_least| match level {
        0 => Formula::Constant(at_least),
        _ if level > network[test.component].max => Formula::Constant(!at_least),
        _ => Formula::Atom((test.component, at_least)),
    })
}

impl Relaxation {
    pub fn new(network: &Network, search: &Search) -> Self {
        let series = &search.series;
        let either_way = |id| [(id, false), (id, true)];
        let mut pending = Vec::new();
        let wanted =
            series.waypoints.iter().chain(series.soft.iter().map(|soft| &soft.formula)).map(|formula| (formula, true));
        for (formula, value) in wanted.chain([(&series.avoid, false)]) {
            let directions = formula.expanded(value, &|&test, value| match test {
                StateTest::Level(test) => helping(network, &test, value),
                other => Formula::any(
                    Formula::Atom(other).reads(network).into_iter().flat_map(either_way).map(Formula::Atom),
                ),
            });
            directions.for_each_atom(&mut |&direction| pending.push(direction));
        }
        let takes_every_step = match search.scenario.update {
            Update::Asynchronous => false,
            Update::Synchronous | Update::MostPermissive => true,
        };
        let mut helps = vec![[false; 2]; network.components.len()];
        while let Some((id, rises)) = pending.pop() {
            if std::mem::replace(&mut helps[id][usize::from(rises)], true) {
                continue;
            }
            if takes_every_step {
                pending.push((id, !rises));
            }
            match &network[id].behaviour {
                Behaviour::Known(rule) if search.can_move(network, id) => {
                    for (_, formula) in rule.levels() {
                        formula
                            .expanded(rises, &|test, value| helping(network, test, value))
                            .for_each_atom(&mut |&it| pending.push(it));
                    }
                }
                Behaviour::Unknown(unknown) if search.can_move(network, id) => {
                    for regulator in &unknown.regulators {
                        pending.extend(regulator.directions().map(|raises| (regulator.component, raises == rises)));
                    }
                }
                _ => {}
            }
        }
        let movers =
            network.ids().filter(|&id| helps[id].contains(&true) && search.can_move(network, id)).collect_vec();
        let regulators = network.ids().map(|id| network.regulators(id).collect_vec()).collect_vec();
        let mut readers = vec![Vec::new(); helps.len()];
        for &id in &movers {
            for &regulator in &regulators[id] {
                readers[regulator].push(id);
            }
        }
        Self { helps, movers, regulators, readers }
    }

    /// Widens `ranges` by one round of steps after another, until all `aims` may hold or nothing is left to add.
    /// Gives the rounds, and how many of them the hard aims needed, unless one of those cannot hold.
    fn widen<'a>(
        &self,
        drawn: Drawn<'_>,
        ranges: &mut [LevelRange],
        aims: impl Iterator<Item = &'a Aim>,
        looks: &mut usize,
    ) -> Option<(Vec<Vec<Step>>, usize)> {
        let mut unmet = aims.filter(|aim| !aim.may_hold(ranges)).collect_vec();
        let mut rounds = Vec::<Vec<Step>>::new();
        let mut hard_rounds = 0;
        let mut stale = self.movers.clone();
        while !stale.is_empty() && (rounds.is_empty() || !unmet.is_empty()) {
            hard_rounds += usize::from(unmet.iter().any(|aim| !aim.is_soft));
            let mut round = Vec::new();
            *looks += stale.len() + unmet.len() / 4;
            for component in stale.drain(..) {
                let (lowest, highest) = ranges[component];
                let [may_fall, may_rise] = self.helps[component];
                if may_fall && lowest > 0 && self.allows(drawn, ranges, component, lowest, false) {
                    round.push(Step { component, to: lowest - 1 });
                }
                if may_rise
                    && highest < drawn.network[component].max
                    && self.allows(drawn, ranges, component, highest, true)
                {
                    round.push(Step { component, to: highest + 1 });
                }
            }
            for &Step { component, to } in &round {
                ranges[component] = (ranges[component].0.min(to), ranges[component].1.max(to));
                stale.push(component);
                stale.extend(&self.readers[component]);
            }
            stale.sort_unstable();
            stale.dedup();
            unmet.retain(|aim| !aim.may_hold(ranges));
            rounds.push(round);
        }
        unmet.iter().all(|aim| aim.is_soft).then_some((rounds, hard_rounds))
    }

    /// Whether `id` may leave the level `from` while the others are within `ranges`.
    fn allows(&self, drawn: Drawn<'_>, ranges: &mut [LevelRange], id: ComponentId, from: Level, rises: bool) -> bool {
        let own = std::mem::replace(&mut ranges[id], (from, from));
        let target = drawn.extreme(id, ranges, rises);
        ranges[id] = own;
        if rises { target > from } else { target < from }
    }

    /// Whether each of `aims` may hold at some time after a start within `ranges`. A `false` is certain.
    pub fn may_meet(&self, drawn: Drawn<'_>, mut ranges: Vec<LevelRange>, aims: &[Vec<Aim>]) -> bool {
        self.widen(drawn, &mut ranges, aims.iter().flatten().filter(|aim| !aim.is_soft), &mut 0).is_some()
    }

    /// `None` if the `aims` cannot be met from `state`.
    pub fn outlook(&self, drawn: Drawn<'_>, state: &[Level], aims: &[Aim]) -> Option<Outlook> {
        let mut needed = state.iter().map(|&level| (level, level)).collect_vec();
        let mut ranges = needed.clone();
        let mut looks = aims.len();
        let (rounds, fewest_steps) = self.widen(drawn, &mut ranges, aims.iter(), &mut looks)?;
        for aim in aims {
            if !aim.may_hold(&needed) && aim.may_hold(&ranges) {
                add_needs(&aim.reads, &mut ranges, &mut needed, |ranges| aim.may_hold(ranges));
            }
        }
        let is_needed = |needed: &[LevelRange], step: &Step| {
            (needed[step.component].0..=needed[step.component].1).contains(&step.to)
        };
        let mut distance = 0;
        for round in rounds.iter().rev() {
            for &Step { component, to } in round {
                if to > state[component] { ranges[component].1 -= 1 } else { ranges[component].0 += 1 }
            }
            for step @ &Step { component, to } in round {
                if is_needed(&needed, step) {
                    distance += 1;
                    looks += self.regulators[component].len();
                    let rises = to > state[component];
                    let from = if rises { to - 1 } else { to + 1 };
                    add_needs(&self.regulators[component], &mut ranges, &mut needed, |ranges| {
                        self.allows(drawn, ranges, component, from, rises)
                    });
                }
            }
        }
        let steps = rounds.first().into_iter().flatten().map(|step| (*step, is_needed(&needed, step))).collect();
        Some(Outlook { fewest_steps, distance, steps, looks })
    }
}

/// Adds to `needed` as little of the `ranges` of the components `read` as it takes for something to stay `possible`.
fn add_needs(
    read: &[ComponentId],
    ranges: &mut [LevelRange],
    needed: &mut [LevelRange],
    mut possible: impl FnMut(&mut [LevelRange]) -> bool,
) {
    let mut undo = Vec::new();
    for &id in read {
        let whole = ranges[id];
        if whole.0 >= needed[id].0 && whole.1 <= needed[id].1 {
            continue;
        }
        undo.push((id, whole));
        while ranges[id].0 < needed[id].0 {
            ranges[id].0 += 1;
            if !possible(ranges) {
                ranges[id].0 -= 1;
                needed[id].0 = ranges[id].0;
            }
        }
        while ranges[id].1 > needed[id].1 {
            ranges[id].1 -= 1;
            if !possible(ranges) {
                ranges[id].1 += 1;
                needed[id].1 = ranges[id].1;
            }
        }
    }
    for (id, whole) in undo.into_iter().rev() {
        ranges[id] = whole;
    }
}
