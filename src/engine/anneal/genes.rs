//! What local search knows of each component. Most of a genome's are targets alone, and need no search.

use itertools::Itertools;

use crate::logic::Formula;
use crate::model::{Behaviour, ComponentId, Level, LevelRange, Network, Rule, StateTest};
use crate::question::Search;
use crate::rules::OpenRule;

/// A threshold of a component, by its position, and whether the side is the levels from there up.
pub(super) type Side = (usize, Level, bool);

pub(super) enum Law<'a> {
    Free,
    Known(&'a Rule),
    Unknown(Vec<Side>),
}

pub(super) struct Gene<'a> {
    pub law: Law<'a>,
    pub max: Level,
    /// Whether its levels are searched for. If not, it is a leaf, or else can follow any levels of the others for free.
    pub is_searched: bool,
    /// The searched components whose laws read it, and itself.
    pub readers: Vec<usize>,
    /// The leaves whose laws read it.
    pub leaves: Vec<usize>,
    /// For each state, the levels that it may have.
    pub ranges: Vec<LevelRange>,
    /// For each state, whether its law does not count there: it is held, or is a leaf that was not measured.
    pub is_exempt: Vec<bool>,
    /// For each state and level, the weight of the measurements that this overrules.
    pub costs: Vec<Vec<u64>>,
    /// Set for a *leaf*, which is Boolean, unknown and read by nothing. It keeps its measured levels, and costs the
    /// lightest choice of them to overrule. These are their weights, for each state.
    pub as_leaf: Option<Vec<u64>>,
}

impl<'a> Gene<'a> {
    /// The components of `network` in the steady states that `searches` ask for.
    pub fn all(network: &'a Network, searches: &[&Search]) -> Vec<Self> {
        let mut genes = network.ids().map(|id| Self::new(network, id, searches)).collect_vec();
        for (state, search) in searches.iter().enumerate() {
            let mut ranges = network.ids().map(|id| search.start_range(network, id)).collect_vec();
            search.series.waypoints[0].narrow(&mut ranges);
            for (gene, range) in genes.iter_mut().zip(ranges) {
                gene.ranges.push(range);
            }
            for soft in search.series.soft.iter() {
                let Some(id) = soft.formula.reads(network).into_iter().dedup().exactly_one().ok() else { continue };
                let holds_at = |formula: &Formula<_>, level| {
                    formula.holds(&|test| matches!(test, StateTest::Level(test) if test.may_be(true, (level, level))))
                };
                let costs = (0..).zip(&mut genes[id].costs[state]);
                for (_, cost) in costs.filter(|(level, _)| !holds_at(&soft.formula, *level)) {
                    *cost += soft.weight.0;
                }
            }
        }
        let mut readers = network.ids().flat_map(|id| network.regulators(id)).counts();
        let mut unread = network.ids().filter(|id| !readers.contains_key(id)).collect_vec();
        while let Some(id) = unread.pop() {
            if genes[id].leave_unsearched() && genes[id].as_leaf.is_none() {
                let is_freed = |regulator: &ComponentId| {
                    *readers.entry(*regulator).and_modify(|left| *left -= 1).or_default() == 0
                };
                unread.extend(network.regulators(id).filter(is_freed));
            }
        }
        for (id, regulator) in network.ids().flat_map(|id| network.regulators(id).map(move |regulator| (id, regulator)))
        {
            match (genes[id].is_searched, genes[id].as_leaf.is_some()) {
                (true, _) => genes[regulator].readers.push(id.index()),
                (_, true) => genes[regulator].leaves.push(id.index()),
                _ => {}
            }
        }
        genes
    }

    fn new(network: &'a Network, id: ComponentId, searches: &[&Search]) -> Self {
        let law = match &network[id].behaviour {
            Behaviour::Input => Law::Free,
            Behaviour::Known(rule) => Law::Known(rule),
            Behaviour::Unknown(unknown) => {
                let sides = OpenRule::of_component(unknown).sides.into_iter();
                Law::Unknown(
                    sides
                        .map(|side| (unknown.regulators[side.input].component.index(), side.threshold, side.high))
                        .collect(),
                )
            }
        };
        let max = network[id].max;
        let (leaves, ranges, as_leaf) = Default::default();
        let is_exempt = searches.iter().map(|it| it.scenario.fixed[id]).collect();
        let costs = vec![vec![0; usize::from(max) + 1]; searches.len()];
        Self { law, max, is_searched: true, readers: vec![id.index()], leaves, ranges, is_exempt, costs, as_leaf }
    }

    /// The level that overrules least in a state.
    pub fn measured(&self, state: usize) -> Level {
        (self.ranges[state].0..=self.ranges[state].1)
            .min_by_key(|&level| self.costs[state][usize::from(level)])
            .unwrap_or(0)
    }

    /// Takes a component that nothing reads out of the search, if that can be done. Returns whether it was.
    fn leave_unsearched(&mut self) -> bool {
        let free = (0..self.ranges.len()).filter(|&state| !self.is_exempt[state]).collect_vec();
        let is_cheapest =
            |level: usize| free.iter().all(|&state| self.costs[state].iter().min() == Some(&self.costs[state][level]));
        let is_unknown = matches!(self.law, Law::Unknown(_));
        let follows =
            if is_unknown { (0..=self.max.into()).any(is_cheapest) } else { (0..=self.max.into()).all(is_cheapest) };
        if free.iter().any(|&state| self.ranges[state] != (0, self.max)) || !(follows || is_unknown && self.max == 1) {
            return false;
        }
        if !follows {
            let weights = self.costs.iter().map(|costs| costs[0].abs_diff(costs[1])).collect_vec();
            for (is_exempt, weight) in self.is_exempt.iter_mut().zip(&weights) {
                *is_exempt |= *weight == 0;
            }
            self.as_leaf = Some(weights);
        }
        self.is_searched = false;
        true
    }
}
