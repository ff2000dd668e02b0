//! The parametrisations that reach the goal and break the least total weight of constraints.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use crate::error::Result;
use crate::solutions::Solutions;
use crate::synthesis::{Answer, Study, Synthesis};

const MOST_PATTERNS: usize = 20;

pub(crate) struct Fit {
    /// `None` if nothing reaches the goal.
    pub cost: Option<u64>,
    /// Its solutions are those with that cost.
    pub answer: Answer,
    /// Sets of broken constraints, each with the number of best parametrisations that break just those.
    pub patterns: Vec<(Vec<usize>, BigUint)>,
    pub all_patterns: bool,
}

impl Fit {
    pub fn new(synthesis: &Synthesis<'_>) -> Result<Self> {
        synthesis.study.require_whole_space("fit")?;
        let (question, budget) = (synthesis.question, synthesis.budget);
        let (soft, goal) = synthesis.demands.split_at(question.constraints.len());
        let candidates = goal.iter().try_fold(synthesis.admissible(), |all, goal| synthesis.meeting(&all, goal))?;
        // Each constraint is solved over all candidates, since any other may be the one that is broken.
        let meeting: Vec<_> =
            soft.iter().map(|demand| synthesis.meeting(&candidates, demand)).collect::<Result<_>>()?;
        let weighted = || meeting.iter().zip(question.constraints.iter().map(|constraint| constraint.weight));

        // Keeping whatever can still be kept gives a cost that the best cannot exceed.
        let (mut kept, mut ceiling) = (candidates.clone(), 0);
        for (set, weight) in weighted() {
            match kept.and(set, budget)? {
                both if both.is_empty() => ceiling += weight,
                both => kept = both,
            }
        }
        let mut by_cost = BTreeMap::from([(0, candidates.clone())]);
        for (set, weight) in weighted() {
            for (cost, so_far) in std::mem::take(&mut by_cost) {
                for (cost, part) in [(cost, so_far.and(set, budget)?), (cost + weight, so_far.minus(set, budget)?)] {
                    if cost <= ceiling && !part.is_empty() {
                        let joined = by_cost.get(&cost).map_or(Ok(part.clone()), |other| part.or(other, budget))?;
                        by_cost.insert(cost, joined);
                    }
                }
            }
        }
        let best = by_cost.pop_first().filter(|(_, set)| !set.is_empty());
        let (cost, solutions) = best.map_or((None, candidates), |(cost, set)| (Some(cost), set));
        let mut patterns = patterns(synthesis, &solutions, &meeting)?;
        let all_patterns = patterns.len() <= MOST_PATTERNS;
        patterns.sort_by(|(_, one), (_, other)| other.cmp(one));
        patterns.truncate(MOST_PATTERNS);
        let mut kept = Vec::new();
        for (position, set) in meeting.iter().enumerate() {
            kept.extend(solutions.minus(set, budget)?.is_empty().then_some(position));
        }
        kept.push(meeting.len());
        let study = Study::derived(question.only(&kept), synthesis.admissible(), solutions, "the best fit");
        let soft = Some((question.clone(), meeting));
        let answer = Answer { study, stopped: None, verified: synthesis.options.verify, soft };
        Ok(Self { cost, answer, patterns, all_patterns })
    }
}

fn patterns(synthesis: &Synthesis<'_>, best: &Solutions, meeting: &[Solutions]) -> Result<Vec<(Vec<usize>, BigUint)>> {
    let (mut found, mut pending) = (Vec::new(), vec![(best.clone(), 0, Vec::new())]);
    while let Some((set, next, broken)) = pending.pop().filter(|_| found.len() <= MOST_PATTERNS) {
        match meeting.get(next) {
            _ if set.is_empty() => {}
            None => found.push((broken, set.count(synthesis.budget)?)),
            Some(holding) => {
                pending.push((set.and(holding, synthesis.budget)?, next + 1, broken.clone()));
                pending.push((set.minus(holding, synthesis.budget)?, next + 1, [broken, vec![next]].concat()));
            }
        }
    }
    Ok(found)
}
