//! A table as a short rule.

use super::{Level, LevelTest, Regulator, Rule, Table};
use crate::logic::Formula;

/// For each regulator, the first and the last of a run of its context values.
type Block = Vec<(usize, usize)>;

impl Table {
    /// A rule with the targets that `parameters` gives this table.
    pub fn rule(&self, parameters: &[Level]) -> Rule {
        let targets = &parameters[self.parameters.clone()];
        let formula = |level| {
            let term =
                |block: Block| Formula::all(self.regulators.iter().zip(block).map(|(each, run)| test(each, run)));
            Formula::any(self.blocks(|context| targets[context] >= level).into_iter().map(term))
        };
        Rule::new((1..=self.max).filter(|level| targets.contains(level)).map(|level| (level, formula(level))).collect())
    }

    /// Blocks that cover the contexts `inside`. None can be widened, and none is spare.
    fn blocks(&self, inside: impl Fn(usize) -> bool) -> Vec<Block> {
        let contexts = |block: &Block| self.contexts_spanning(block.iter().copied());
        let mut blocks = Vec::new();
        let mut covers = vec![0u32; self.context_count()];
        for context in (0..self.context_count()).filter(|&context| inside(context)) {
            if covers[context] > 0 {
                continue;
            }
            let mut block: Block =
                self.regulators.iter().map(|each| (each.value_in(context), each.value_in(context))).collect();
            for (position, regulator) in self.regulators.iter().enumerate() {
                let (mut first, mut last) = block[position];
                let mut fits = |value| {
                    block[position] = (value, value);
                    contexts(&block).into_iter().all(&inside)
                };
                first -= (0..first).rev().take_while(|&value| fits(value)).count();
                last += (last + 1..regulator.value_count()).take_while(|&value| fits(value)).count();
                block[position] = (first, last);
            }
            for context in contexts(&block).into_iter() {
                covers[context] += 1;
            }
            blocks.push(block);
        }
        blocks.retain(|block| {
            let contexts = contexts(block);
            let needed = contexts.iter().any(|&context| covers[context] == 1);
            for &context in &contexts {
                covers[context] -= u32::from(!needed);
            }
            needed
        });
        blocks
    }
}

fn test(regulator: &Regulator, (first, last): (usize, usize)) -> Formula<LevelTest> {
    LevelTest::between(regulator.component, (regulator.levels_of(first).0, regulator.levels_of(last).1), regulator.max)
}
