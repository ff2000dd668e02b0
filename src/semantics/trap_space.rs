//! Trap spaces of one network, by trying the contexts of each component.

use itertools::Itertools;

use super::{Dynamics, Step};
use crate::logic::Formula;
use crate::model::{Behaviour, ComponentId, LevelRange, LevelTest, Levels};

impl Dynamics<'_> {
    /// Widens each state that has `levels` to the least trap space around it, until one of those still has them.
    /// There is `None` if that takes over `limit` states.
    pub(super) fn trap_space(&self, levels: &Levels, limit: usize) -> Option<Option<Vec<LevelRange>>> {
        let mut scenario = self.scenario.clone();
        for &(id, level) in levels {
            scenario.start[id].get_or_insert(level);
        }
        let mut left = limit.saturating_mul(self.network.components.len());
        for state in super::start_states(self.network, &scenario, limit)? {
            let mut ranges = state.into_iter().map(|level| (level, level)).collect_vec();
            while levels.iter().all(|&(id, level)| ranges[id] == (level, level)) {
                let Some(Step { component, to }) = self.way_out(&ranges, &mut left)? else {
                    return Some(Some(ranges));
                };
                ranges[component] = (ranges[component].0.min(to), ranges[component].1.max(to));
            }
        }
        Some(None)
    }

    /// Whether the formulas of a rule show at a glance that `id` keeps to `ranges`. A hub has too many contexts to try.
    fn surely_stays(&self, id: ComponentId, ranges: &[LevelRange]) -> bool {
        let (lowest, highest) = ranges[id];
        let levels = match (&self.network[id].behaviour, self.parameters) {
            _ if self.scenario.fixed[id] || ranges[id] == (0, self.network[id].max) => return true,
            (Behaviour::Known(rule), _) => rule.levels(),
            (Behaviour::Unknown(_), parameters) if let Some(rule) = parameters.rule(id) => rule.levels(),
            _ => return false,
        };
        let may_be = |formula: &Formula<LevelTest>, value, edge| {
            formula.may_be(value, &|test, value| {
                test.may_be(value, if test.component == id { (edge, edge) } else { ranges[test.component] })
            })
        };
        levels.iter().all(|(level, formula)| *level <= highest || !may_be(formula, true, highest))
            && (lowest == 0
                || levels.iter().any(|(level, formula)| *level >= lowest && !may_be(formula, false, lowest)))
    }

    /// A step that leaves `ranges`, if there is one; `None` once `left` contexts have been tried.
    pub(super) fn way_out(&self, ranges: &[LevelRange], left: &mut usize) -> Option<Option<Step>> {
        let mut state = ranges.iter().map(|range| range.0).collect_vec();
        for id in self.network.ids().filter(|&id| !self.surely_stays(id, ranges)) {
            let read = self.network.regulators(id).chain([id]).unique().collect_vec();
            for levels in read.iter().map(|&id| ranges[id].0..=ranges[id].1).multi_cartesian_product() {
                *left = left.checked_sub(1)?;
                for (&id, level) in read.iter().zip(levels) {
                    state[id] = level;
                }
                if let Some(step) =
                    self.step(id, &state).filter(|step| step.to < ranges[id].0 || step.to > ranges[id].1)
                {
                    return Some(Some(step));
                }
            }
        }
        Some(None)
    }
}
