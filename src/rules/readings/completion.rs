//! From readings that do not conflict to a short rule that has them all.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Action, OpenRule};
use crate::logic::Formula;
use crate::model::{Level, LevelRange, LevelTest, Regulator, Rule, Sign};

/// How many random contexts are tried for showing an action, after those of the readings.
const RANDOM_TRIES: usize = 12;

/// A reading whose context is settled: the target is `level` or above wherever the state is on all of `sides`, or, if
/// not `at_least`, it is below wherever the state is on none of them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Region {
    pub level: Level,
    pub at_least: bool,
    pub sides: FixedBitSet,
}

impl Region {
    /// Whether the two would conflict in a context that both have.
    fn contradicts(&self, other: &Self) -> bool {
        let (up, down) = if self.at_least { (self, other) } else { (other, self) };
        self.at_least != other.at_least && up.level >= down.level
    }

    pub fn conflicts_with(&self, other: &Self) -> bool {
        self.contradicts(other) && self.sides.is_disjoint(&other.sides)
    }

    pub fn implies(&self, other: &Self) -> bool {
        let is_as_strong = if self.at_least { self.level >= other.level } else { self.level <= other.level };
        self.at_least == other.at_least && is_as_strong && self.sides.is_subset(&other.sides)
    }
}

/// What a rule does in the contexts that its readings leave open.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Style {
    /// Whether the rule is made of its downward readings, as an AND of ORs, and so is high where none of those apply.
    pub high_by_default: bool,
    /// Whether its terms are left as long as the readings are, which makes it the lowest, or highest, rule of all.
    pub extreme: bool,
}

/// A rule in the making.
pub(crate) struct Completion<'a> {
    rule: &'a OpenRule,
    /// The sides on which it may depend.
    allowed: FixedBitSet,
    pub regions: Vec<Region>,
    /// Contexts in which to try to show an action, each with the sides that it is on. They are made as they are needed:
    /// one at the edge of each of the first regions, then the lowest and the highest, then random ones.
    anchors: Vec<(Vec<Level>, FixedBitSet)>,
    first_regions: usize,
}

impl<'a> Completion<'a> {
    pub fn new(rule: &'a OpenRule, allowed: FixedBitSet, mut regions: Vec<Region>) -> Self {
        for region in &mut regions {
            region.sides &= &allowed;
        }
        Self { rule, allowed, first_regions: regions.len(), regions, anchors: Vec::new() }
    }

    /// For a rule that may depend on every side.
    pub fn of_all_sides(rule: &'a OpenRule, regions: Vec<Region>) -> Self {
        let mut allowed = FixedBitSet::with_capacity(rule.sides.len());
        allowed.insert_range(..);
        Self::new(rule, allowed, regions)
    }

    /// The reading of one whole context, which has a level for each input.
    pub fn point(&self, context: &[Level], level: Level, at_least: bool) -> Region {
        let mut sides = self.allowed.clone();
        for (at, side) in self.rule.sides.iter().enumerate() {
            if side.contains(context[side.input]) != at_least {
                sides.remove(at);
            }
        }
        Region { level, at_least, sides }
    }

    /// Tries to add two readings that differ in one regulator alone and so make the rule show `action`. Gives the
    /// context of the one in which that regulator is higher.
    pub fn show(&mut self, action: Action) -> Option<Vec<Level>> {
        let rule = self.rule;
        let first = self.rule.sides.partition_point(|side| side.input < action.regulator);
        let own_sides = || (first..).zip(rule.sides[first..].iter().take_while(|side| side.input == action.regulator));
        let [mut up, mut down] = [true, false].map(|at_least| Region { level: 1, at_least, sides: FixedBitSet::new() });
        for anchor in 0..self.first_regions + 2 + RANDOM_TRIES {
            if anchor == self.anchors.len() {
                self.add_anchor();
            }
            up.sides.clone_from(&self.anchors[anchor].1);
            down.sides.clone_from(&self.allowed);
            down.sides.difference_with(&up.sides);
            for (&threshold, level) in rule.inputs[action.regulator].thresholds.iter().cartesian_product(1..=rule.max) {
                let (high, low) = if action.raises { (threshold, threshold - 1) } else { (threshold - 1, threshold) };
                for (at, side) in own_sides().filter(|(at, _)| self.allowed[*at]) {
                    up.sides.set(at, side.contains(high));
                    down.sides.set(at, !side.contains(low));
                }
                (up.level, down.level) = (level, level);
                if self.try_add([&up, &down]) {
                    let mut context = self.anchors[anchor].0.clone();
                    context[action.regulator] = threshold;
                    return Some(context);
                }
            }
        }
        None
    }

    fn add_anchor(&mut self) {
        let context = match self.anchors.len().checked_sub(self.first_regions) {
            None => self.edge_of(&self.regions[self.anchors.len()]),
            Some(end @ 0..2) => self.edge_of(&Region { level: 1, at_least: end == 0, sides: FixedBitSet::new() }),
            // The same contexts are drawn each time, so that what succeeded for one model does for the next.
            Some(seed) => {
                let mut rng = ChaCha8Rng::seed_from_u64(seed as u64);
                self.rule.inputs.iter().map(|input| rng.random_range(0..=input.max)).collect()
            }
        };
        let sides = self.point(&context, 1, true).sides;
        self.anchors.push((context, sides));
    }

    fn try_add(&mut self, pair: [&Region; 2]) -> bool {
        if pair[0].conflicts_with(pair[1])
            || self.regions.iter().any(|old| pair.iter().any(|new| old.conflicts_with(new)))
        {
            return false;
        }
        for new in pair {
            if !self.regions.iter().any(|old| old.implies(new)) {
                self.regions.push(new.clone());
            }
        }
        true
    }

    /// The context of `region` that favours its claim least.
    fn edge_of(&self, region: &Region) -> Vec<Level> {
        let ranges = self.rule.inputs.iter().zip(self.ranges(region));
        let edge = |sign, (lowest, highest)| if sign == Some(Sign::of(!region.at_least)) { highest } else { lowest };
        ranges.map(|(input, range)| edge(input.sign, range)).collect()
    }

    /// The levels that each input has in `region`.
    fn ranges(&self, region: &Region) -> Vec<LevelRange> {
        let mut ranges = self.rule.inputs.iter().map(|input| (0, input.max)).collect_vec();
        for side in region.sides.ones().map(|at| &self.rule.sides[at]) {
            let (lowest, highest) = &mut ranges[side.input];
            if side.high == region.at_least {
                *lowest = side.threshold.max(*lowest)
            } else {
                *highest = (side.threshold - 1).min(*highest)
            }
        }
        ranges
    }

    /// Says that the state is in `region`.
    pub fn inside(&self, region: &Region) -> Formula<LevelTest> {
        let ranges = self.rule.inputs.iter().zip(self.ranges(region));
        let narrowed = ranges.filter(|(input, range)| *range != (0, input.max));
        Formula::all(narrowed.map(|(input, range)| LevelTest::between(input.component, range, input.max)))
    }

    /// Says that the state is not in `region`.
    fn outside(&self, region: &Region) -> Formula<LevelTest> {
        let beyond = |(input, (lowest, highest)): (&Regulator, LevelRange)| {
            let ranges =
                [(lowest > 0).then(|| (0, lowest - 1)), (highest < input.max).then(|| (highest + 1, input.max))];
            let component = input.component;
            let max = input.max;
            ranges.into_iter().flatten().map(move |range| LevelTest::between(component, range, max))
        };
        Formula::any(self.rule.inputs.iter().zip(self.ranges(region)).flat_map(beyond))
    }

    /// A rule that has all the readings. With `rng`, the sides that its terms keep are chosen at random.
    pub fn rule(&self, style: Style, rng: Option<&mut ChaCha8Rng>) -> Rule {
        let terms = self.terms(!style.high_by_default, !style.extreme, rng);
        let formula = |level| {
            let applies =
                |term: &&Region| if style.high_by_default { term.level <= level } else { term.level == level };
            self.factored(terms.iter().filter(applies).cloned().collect(), !style.high_by_default)
        };
        let levels = (1..=self.rule.max).rev().map(|level| (level, formula(level)));
        let levels = levels.filter(|(_, formula)| *formula != Formula::Constant(false));
        Rule::new(levels.dedup_by(|higher, lower| higher.1 == lower.1).collect())
    }

    /// Says that the state is in one of `terms`, or, if not `inside`, in none. Where several terms share sides, those
    /// are written once, as in `a & (b | c)`.
    fn factored(&self, mut terms: Vec<Region>, inside: bool) -> Formula<LevelTest> {
        let said = |term: &Region| if inside { self.inside(term) } else { self.outside(term) };
        let mut parts = Vec::new();
        loop {
            let mut uses = vec![0; self.rule.sides.len()];
            for side in terms.iter().flat_map(|term| term.sides.ones()) {
                uses[side] += 1;
            }
            let Some(commonest) = uses.iter().position_max().filter(|&side| uses[side] > 1) else { break };
            let group = terms.extract_if(.., |term| term.sides[commonest]).collect_vec();
            let mut shared = group[0].clone();
            for term in &group {
                shared.sides &= &term.sides;
            }
            let rests = group.iter().map(|term| said(&Region { sides: &term.sides ^ &shared.sides, ..*term }));
            parts.push(Formula::join(inside, [said(&shared), Formula::join(!inside, rests)]));
        }
        Formula::join(!inside, terms.iter().map(said).chain(parts))
    }

    /// Regions that imply all the upward readings, or all the downward ones, and conflict with none. None is spare.
    pub fn terms(&self, at_least: bool, shorten: bool, rng: Option<&mut ChaCha8Rng>) -> Vec<Region> {
        let (mut own, others): (Vec<_>, Vec<_>) = self.regions.iter().partition(|region| region.at_least == at_least);
        let strength = |region: &Region| if at_least { i16::from(region.level) } else { -i16::from(region.level) };
        own.sort_by_cached_key(|region| (Reverse(strength(region)), region.sides.count_ones(..)));
        // A side that many readings have is likely to serve several of them in one term.
        let mut merit = vec![0; self.rule.sides.len()];
        for side in self.regions.iter().flat_map(|region| region.sides.ones()) {
            merit[side] += 1;
        }
        if let Some(rng) = rng {
            merit.shuffle(rng);
        }
        let mut terms = Vec::<Region>::new();
        for &region in &own {
            // A reading by a step that is not part of any trace may be on both sides of a threshold, and then says
            // nothing.
            let is_empty = || self.ranges(region).iter().any(|(lowest, highest)| lowest > highest);
            if !terms.iter().any(|term| term.implies(region)) && !is_empty() {
                terms.push(if shorten { shortened(region, &others, &merit) } else { region.clone() });
            }
        }
        let mut covers = own.iter().map(|own| terms.iter().filter(|term| term.implies(own)).count()).collect_vec();
        terms.retain(|term| {
            let covered = own.iter().positions(|own| term.implies(own)).collect_vec();
            let is_needed = covered.iter().any(|&at| covers[at] == 1);
            for &at in &covered {
                covers[at] -= usize::from(!is_needed);
            }
            is_needed
        });
        terms.sort_by(|one, other| one.sides.ones().cmp(other.sides.ones()));
        terms
    }
}

/// `region` with as few of its sides as keep it from conflicting with `others`.
fn shortened(region: &Region, others: &[&Region], merit: &[usize]) -> Region {
    let contrary = others.iter().filter(|other| other.contradicts(region)).map(|other| &other.sides).collect_vec();
    let mut sides = FixedBitSet::with_capacity(region.sides.len());
    for &other in contrary.iter().sorted_by_cached_key(|other| other.intersection_count(&region.sides)) {
        if sides.is_disjoint(other) {
            sides.extend(region.sides.intersection(other).max_by_key(|&side| merit[side]));
        }
    }
    let mut shared = contrary.iter().map(|other| other.intersection_count(&sides)).collect_vec();
    for side in sides.clone().ones() {
        if contrary.iter().zip(&shared).all(|(other, &shared)| shared > 1 || !other.contains(side)) {
            sides.remove(side);
            for (other, shared) in contrary.iter().zip(&mut shared) {
                *shared -= usize::from(other.contains(side));
            }
        }
    }
    Region { sides, ..*region }
}
