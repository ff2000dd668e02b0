//! Whether one network can end up in an attractor that has a state with some formula, the *breach* of a fate.
//!
//! An asynchronous run may take its steps in any order, so a whole subspace can be steered: where a component is drawn
//! the same way in all of its states, they can all take that step. Where none is, the subspace is split. If all states
//! can be steered into trap spaces with no breach, every attractor is in one of those. And a trap space has an attractor
//! with a breach if all its states can be steered to one. Both hold for the most permissive update too, whose leaps
//! include those runs. What steering leaves open goes to the engines, as a small network of its own.

use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::reason::{Needs, Reason, Shift, Slicer, all_levels, intersect, is_open};
use super::rule::Drawn;
use super::state_search::{LOOK_COST, may_have_levels};
use super::steady_search::SteadySearch;
use crate::base::Result;
use crate::engine::{Complete, Setting};
use crate::logic::Formula;
use crate::model::{ComponentId, LevelRange, Levels, Network, StateTest, Update};
use crate::question::{Property, Query, Scenario};
use crate::semantics::{Parametrisation, Witness};

/// A subspace takes so many sweeps of steps before it is split, and a single state so many before it is taken to circle.
const SWEEPS_OF_SUBSPACE: usize = 1;
const SWEEPS_OF_STATE: usize = 12;
/// The subspaces that one attempt may steer, in a quick search and in one that must decide.
const MOST_SUBSPACES: [usize; 2] = [96, 1500];
/// From a given start, so many random runs look for a breach.
const RUNS: usize = 6;
/// A quick search asks the engines only about so many components.
const MOST_LEFT_TO_ENGINES: usize = 7;

pub(super) struct FateSearch {
    scenario: Scenario,
    breach: Formula<StateTest>,
    /// `None` if all attractors count, wherever they are reached from.
    pulse: Option<Levels>,
    /// The components that the breach names, and those upstream, each after its regulators as far as circles allow.
    named: Vec<ComponentId>,
    cone: Vec<ComponentId>,
    readers: Vec<Vec<ComponentId>>,
    /// Under the most permissive update, the search for a trap space with no breach. Where there is none, each attractor
    /// has one.
    safe_spaces: Option<SteadySearch>,
}

/// What has become of a subspace, with what that needs of it.
enum End {
    /// No attractor that has one of its states has a breach.
    Safe(Needs),
    Breached(Needs),
    Open,
}

/// One use of a search.
struct Steering<'a> {
    search: &'a FateSearch,
    slicer: Slicer<'a>,
    setting: Setting<'a>,
    must_decide: bool,
    /// Whether a breach counts only with the way to it.
    keeps_way: bool,
    subspaces_left: usize,
    looks: usize,
    rng: ChaCha8Rng,
}

impl FateSearch {
    pub fn new(network: &Network, query: &Query) -> Option<Self> {
        let (breach, pulse) = match &query.property {
            Property::Attractor(formula) => (formula, None),
            Property::Ending { formula, pulse } => (formula, Some(pulse.clone())),
            _ => return None,
        };
        let scenario = query.scenario.clone();
        if scenario.update == Update::Synchronous || !breach.tests_only_levels() {
            return None;
        }
        let named = breach.reads(network).into_iter().unique().collect_vec();
        let mut cone = upstream(network, &named, |id| !scenario.fixed[id]);
        cone.retain(|&id| scenario.can_move(network, id));
        let mut readers = vec![Vec::new(); network.components.len()];
        for &id in &cone {
            for regulator in network.regulators(id) {
                readers[regulator].push(id);
            }
        }
        let safe_spaces = (!scenario.update.has_single_steps())
            .then(|| SteadySearch::among(network, breach.clone().negated(), cone.clone()));
        Some(Self { safe_spaces, scenario, breach: breach.clone(), pulse, named, cone, readers })
    }

    /// Whether there is a breach, unless that stays open, and the reason if one is known.
    pub fn find(
        &self,
        drawn: Drawn<'_>,
        must_decide: bool,
        setting: Setting<'_>,
    ) -> Result<Option<(bool, Option<Reason>)>> {
        let slicer = Slicer::new(drawn, &self.scenario);
        let rng = ChaCha8Rng::seed_from_u64(0);
        let mut steering =
            Steering { search: self, slicer, setting, must_decide, keeps_way: false, subspaces_left: 0, looks: 0, rng };
        let found = match &self.pulse {
            None => steering.among_all()?,
            Some(pulse) => steering.after_start(pulse)?,
        };
        setting.budget.spend(steering.looks * LOOK_COST)?;
        let has_pulse = self.pulse.as_ref().is_some_and(|pulse| !pulse.is_empty());
        Ok(found.map(|is_breached| (is_breached, (!has_pulse).then_some(steering.slicer.reason))))
    }
}

/// Those of `named` and of what leads to them that `passes`, regulators first.
fn upstream(network: &Network, named: &[ComponentId], passes: impl Fn(ComponentId) -> bool) -> Vec<ComponentId> {
    let mut found = Vec::new();
    let mut is_seen = vec![false; network.components.len()];
    let mut pending = named.iter().map(|&id| (id, false)).collect_vec();
    while let Some((id, is_done)) = pending.pop() {
        if is_done {
            found.push(id);
        } else if passes(id) && !std::mem::replace(&mut is_seen[id], true) {
            pending.push((id, true));
            pending.extend(network.regulators(id).map(|regulator| (regulator, false)));
        }
    }
    found
}

impl Steering<'_> {
    fn network(&self) -> &Network {
        self.slicer.drawn.network
    }

    fn begin(&mut self, keeps_way: bool) {
        self.slicer.reason = Reason::none(self.network());
        self.keeps_way = keeps_way;
        self.subspaces_left =
            MOST_SUBSPACES[usize::from(self.must_decide && self.search.scenario.update.has_single_steps())];
    }

    fn among_all(&mut self) -> Result<Option<bool>> {
        self.begin(false);
        let mut ranges = self.search.scenario.start_ranges(self.network());
        let mut end = self.follow(ranges.clone())?;
        if matches!(end, End::Open) && self.must_decide {
            self.begin(false);
            let mut shifts = Vec::new();
            self.fill(&mut ranges, &mut shifts);
            let mut region = self.around(&ranges);
            end = self.ask_engines(&mut region)?;
            if let End::Safe(needs) = &mut end {
                self.slicer.undo(&shifts, &mut ranges, needs);
            }
        }
        Ok(match end {
            End::Safe(_) => Some(false),
            End::Breached(_) => Some(true),
            End::Open => None,
        })
    }

    fn after_start(&mut self, pulse: &Levels) -> Result<Option<bool>> {
        let search = self.search;
        let drawn = self.slicer.drawn;
        let scenario = &search.scenario;
        let pulsed = &scenario.holding(pulse);
        let dynamics = drawn.dynamics(pulsed);
        let starts = pulsed.start_ranges(self.network());
        for run in 0..RUNS {
            self.begin(true);
            let mut state = starts.clone();
            for (lowest, highest) in state.iter_mut().filter(|range| is_open(**range)) {
                *lowest = *(*lowest..=*highest).collect_vec().choose(&mut self.rng).expect("a range has a level");
                *highest = *lowest;
            }
            let has_settled = pulse.is_empty() || {
                let moving = self.search.cone.iter().copied().filter(|&id| !pulsed.fixed[id]).collect_vec();
                (0..SWEEPS_OF_STATE).any(|_| !self.sweep(&moving, &mut state, &mut Vec::new()))
            };
            if has_settled && matches!(self.follow(scenario.with_held(state))?, End::Breached(_)) {
                return Ok(Some(true));
            }
            if run == 0 {
                self.begin(false);
                let settled = if pulse.is_empty() {
                    starts.clone()
                } else {
                    dynamics.percolated(dynamics.trap_space_around(starts.clone()))
                };
                let mut region = self.around(&scenario.with_held(settled));
                if let End::Safe(mut needs) = self.follow(region.clone())? {
                    self.slicer.close(&mut region, &mut needs);
                    return Ok(Some(false));
                }
            }
        }
        Ok(None)
    }

    fn may_be(&self, is_breach: bool, ranges: &[LevelRange]) -> bool {
        self.search.breach.may_be(is_breach, &|test, value| may_have_levels(test, value, ranges))
    }

    /// Takes a step of `id` that all of `ranges` can take, if there is one.
    fn shift(&mut self, id: ComponentId, ranges: &mut [LevelRange], shifts: &mut Vec<Shift>) -> bool {
        self.looks += 1;
        let Some(shift) = self.slicer.shift(id, ranges) else { return false };
        ranges[id] = shift.after();
        shifts.push(shift);
        true
    }

    /// Takes all steps that narrow a range.
    fn fill(&mut self, ranges: &mut [LevelRange], shifts: &mut Vec<Shift>) {
        let search = self.search;
        let mut pending = search.cone.iter().rev().copied().filter(|&id| is_open(ranges[id])).collect_vec();
        while let Some(id) = pending.pop() {
            if is_open(ranges[id]) && self.shift(id, ranges, shifts) {
                pending.extend(search.readers[id].iter().chain([&id]).filter(|&&reader| is_open(ranges[reader])));
            }
        }
    }

    /// Gives each of the `moving` components a step, in a random order. Says whether one took it.
    fn sweep(&mut self, moving: &[ComponentId], ranges: &mut [LevelRange], shifts: &mut Vec<Shift>) -> bool {
        let mut order = moving.iter().copied().filter(|&id| self.slicer.can_move(id)).collect_vec();
        order.shuffle(&mut self.rng);
        order.into_iter().filter(|&id| self.shift(id, ranges, shifts)).count() > 0
    }

    /// A trap space of the cone around `ranges`.
    fn around(&mut self, ranges: &[LevelRange]) -> Vec<LevelRange> {
        let search = self.search;
        let mut ranges = ranges.to_vec();
        let mut pending = search.cone.iter().rev().copied().collect_vec();
        while let Some(id) = pending.pop() {
            let (lowest, highest) = ranges[id];
            self.looks += 1;
            let mut stays = |own, side| {
                ranges[id] = (own, own);
                self.slicer.is_drawn(id, side, &ranges)
            };
            let falls = lowest > 0 && !stays(lowest, (lowest, true));
            let rises = highest < self.network()[id].max && !stays(highest, (highest + 1, false));
            ranges[id] = (lowest - u8::from(falls), highest + u8::from(rises));
            if falls || rises {
                let is_narrow = |id: &&ComponentId| ranges[**id] != (0, self.network()[**id].max);
                pending.extend(search.readers[id].iter().chain([&id]).filter(is_narrow));
            }
        }
        ranges
    }

    /// The components that are open in the trap space `region`, and lead to the breach through others that are.
    fn unsettled(&self, region: &[LevelRange]) -> Vec<ComponentId> {
        upstream(self.network(), &self.search.named, |id| is_open(region[id]))
    }

    /// The component by whose levels a subspace is split. One that never moves must be chosen anyway, and after those, the
    /// one that most of the open ones read settles the most.
    fn pivot(&self, unsettled: &[ComponentId], ranges: &[LevelRange]) -> Option<ComponentId> {
        let open_readers =
            |id: ComponentId| self.search.readers[id].iter().filter(|&&reader| is_open(ranges[reader])).count();
        let open = unsettled.iter().copied().filter(|&id| is_open(ranges[id]));
        open.max_by_key(|&id| (self.network().keeps_its_level(id), open_readers(id)))
    }

    /// Steers `ranges` until it is plain where they end.
    fn follow(&mut self, mut ranges: Vec<LevelRange>) -> Result<End> {
        let Some(left) = self.subspaces_left.checked_sub(1) else { return Ok(End::Open) };
        self.subspaces_left = left;
        let mut shifts = Vec::new();
        let mut sweeps = 0;
        let mut end = loop {
            self.fill(&mut ranges, &mut shifts);
            let mut region = self.around(&ranges);
            if let Some(end) = self.settled(&mut region) {
                break end;
            }
            let unsettled = self.unsettled(&region);
            let pivot = self.pivot(&unsettled, &ranges);
            sweeps += 1;
            if sweeps <= if pivot.is_some() { SWEEPS_OF_SUBSPACE } else { SWEEPS_OF_STATE }
                && self.sweep(&unsettled, &mut ranges, &mut shifts)
            {
                continue;
            }
            break match pivot {
                Some(id) => self.split(id, &ranges)?,
                None => self.circling(&mut region, &unsettled)?,
            };
        };
        match &mut end {
            End::Safe(needs) => self.slicer.undo(&shifts, &mut ranges, needs),
            End::Breached(needs) if self.keeps_way => self.slicer.undo(&shifts, &mut ranges, needs),
            End::Breached(_) | End::Open => {}
        }
        Ok(end)
    }

    /// The end of a trap space in which the breach is everywhere or nowhere.
    fn settled(&mut self, region: &mut [LevelRange]) -> Option<End> {
        let is_breached = [false, true].into_iter().find(|&value| !self.may_be(!value, region))?;
        if is_breached {
            self.slicer.reason = Reason::none(self.network());
        } else if self.keeps_way {
            // One safe run says nothing of the others, so it needs no reason.
            return Some(End::Open);
        }
        let mut needs = self.slicer.of_formula(&self.search.breach, is_breached, region);
        self.slicer.close(region, &mut needs);
        Some(if is_breached { End::Breached(needs) } else { End::Safe(needs) })
    }

    fn split(&mut self, id: ComponentId, ranges: &[LevelRange]) -> Result<End> {
        let mut needs = Some(all_levels(self.network()));
        for level in ranges[id].0..=ranges[id].1 {
            let mut part = ranges.to_vec();
            part[id] = (level, level);
            match (self.follow(part)?, &mut needs) {
                (breached @ End::Breached(_), _) => return Ok(breached),
                (End::Safe(of_part), Some(needs)) => intersect(needs, &of_part),
                (End::Safe(_) | End::Open, _) => needs = None,
            }
        }
        Ok(needs.map_or(End::Open, |mut needs| {
            needs[id] = ranges[id];
            self.slicer.tolerate(id, ranges[id]);
            End::Safe(needs)
        }))
    }

    /// The end of a state that circles in the trap space `region`.
    fn circling(&mut self, region: &mut [LevelRange], unsettled: &[ComponentId]) -> Result<End> {
        let so_far = std::mem::replace(&mut self.slicer.reason, Reason::none(self.slicer.drawn.network));
        let needs = match self.search.safe_spaces {
            Some(_) => self.without_safe_space(region),
            None => self.steer_to_breach(region.to_vec(), unsettled, &mut { MOST_SUBSPACES[0] }),
        };
        if let Some(mut needs) = needs {
            self.slicer.close(region, &mut needs);
            return Ok(End::Breached(needs));
        }
        self.slicer.reason = so_far;
        // From a given start, an attractor that is somewhere in the region may be out of reach.
        if self.keeps_way || !self.must_decide && unsettled.len() > MOST_LEFT_TO_ENGINES {
            self.subspaces_left /= 2;
            return Ok(End::Open);
        }
        self.ask_engines(region)
    }

    fn without_safe_space(&mut self, region: &[LevelRange]) -> Option<Needs> {
        self.search.safe_spaces.as_ref()?.rule_out_trap_spaces(&mut self.slicer, region, &mut self.looks)
    }

    /// What lets every state of `ranges` reach one with the breach, if steering finds a way.
    fn steer_to_breach(
        &mut self,
        mut ranges: Vec<LevelRange>,
        unsettled: &[ComponentId],
        left: &mut usize,
    ) -> Option<Needs> {
        *left = left.checked_sub(1)?;
        let mut shifts = Vec::new();
        let mut sweeps = 0;
        let mut needs = loop {
            self.fill(&mut ranges, &mut shifts);
            // The breach may come and go within one sweep.
            let mut earlier = ranges.clone();
            let back = shifts.iter().rev().take(2 * unsettled.len()).take_while(|shift| {
                let is_elsewhere = self.may_be(false, &earlier);
                if is_elsewhere {
                    earlier[shift.component] = shift.before;
                }
                is_elsewhere
            });
            let kept = shifts.len() - back.count();
            if !self.may_be(false, &earlier) {
                shifts.truncate(kept);
                ranges = earlier;
                break self.slicer.of_formula(&self.search.breach, true, &ranges);
            }
            let pivot = self.pivot(unsettled, &ranges);
            sweeps += 1;
            if sweeps <= if pivot.is_some() { SWEEPS_OF_SUBSPACE } else { SWEEPS_OF_STATE }
                && self.sweep(unsettled, &mut ranges, &mut shifts)
            {
                continue;
            }
            let id = pivot?;
            let mut needs = all_levels(self.network());
            for level in ranges[id].0..=ranges[id].1 {
                let mut part = ranges.clone();
                part[id] = (level, level);
                intersect(&mut needs, &self.steer_to_breach(part, unsettled, left)?);
            }
            needs[id] = ranges[id];
            self.slicer.tolerate(id, ranges[id]);
            break needs;
        };
        self.slicer.undo(&shifts, &mut ranges, &mut needs);
        Some(needs)
    }

    /// Decides the trap space `region` exactly, with all but its unsettled components held.
    fn ask_engines(&mut self, region: &mut [LevelRange]) -> Result<End> {
        let network = self.slicer.drawn.network;
        let unsettled = self.unsettled(region);
        if unsettled.iter().any(|&id| region[id] != (0, network[id].max)) {
            return Ok(End::Open);
        }
        let held = network.ids().filter(|id| !unsettled.contains(id)).map(|id| (id, region[id].0)).collect_vec();
        let query = Query::wanting(
            Property::Attractor(self.search.breach.clone()),
            self.search.scenario.starting_anywhere().holding(&held),
        );
        let found = Complete::new(self.setting, Parametrisation::Drawn(&self.slicer.drawn)).witness(&query)?;
        if let Some(Witness::State(state)) = &found {
            // The attractor mostly lies in a far smaller trap space, which is a better reason.
            let mut ranges = region.to_vec();
            for &id in &unsettled {
                ranges[id] = (state[id], state[id]);
            }
            region.copy_from_slice(&self.around(&ranges));
            if let Some(end) = self.settled(region) {
                return Ok(end);
            }
            self.slicer.reason = Reason::none(network);
            if let Some(mut needs) = self.without_safe_space(region) {
                self.slicer.close(region, &mut needs);
                return Ok(End::Breached(needs));
            }
        }
        let mut needs = all_levels(network);
        for &id in &self.search.named {
            needs[id] = region[id];
            self.slicer.tolerate(id, region[id]);
        }
        self.slicer.add_all_of(&self.unsettled(region), region, &mut needs);
        self.slicer.close(region, &mut needs);
        Ok(if found.is_some() { End::Breached(needs) } else { End::Safe(needs) })
    }
}
