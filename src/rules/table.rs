//! Unknown rules as tables, of which a lower and an upper bound on each parameter is known.

use super::{Atom, Bound, Bounds, Condition, Literal, Ranges, Rules, Target};
use crate::logic::Formula;
use crate::model::Sign;

impl Atom for Bound {}

impl Rules for Bounds {
    type Atom = Bound;

    fn may_have(&self, Target { network, unknown, level, at_least }: Target<'_>, ranges: Ranges<'_>) -> bool {
        network.table(unknown.component).is_some_and(|table| {
            let mut contexts = table.contexts_within(ranges).into_iter();
            contexts.any(|context| self.allows(Bound::new(table.parameter(context), level, at_least)))
        })
    }

    /// One clause for each context: the parameter is as wanted, or the state is not in that context.
    /// Under a sign, a parameter that is as wanted is so in every more favourable context too, so the
    /// clause may say "or the state is more favourable", and reads that regulator in one direction only.
    fn condition(&self, Target { network, unknown, level, at_least }: Target<'_>, ranges: Ranges<'_>) -> Condition {
        let Some(table) = network.table(unknown.component) else { return Formula::Constant(false) };
        let spans: Vec<_> = table.regulators.iter().map(|each| each.values_of(ranges(each.component))).collect();
        let wanted = |context| Bound::new(table.parameter(context), level, at_least);
        let clause = |context| {
            let bound = wanted(context);
            let mut ways = Vec::new();
            for (regulator, &(lowest, highest)) in table.regulators.iter().zip(&spans) {
                let value = regulator.value_in(context);
                let favours_higher = regulator.sign.map(|sign| (sign == Sign::Positive) == at_least);
                for higher in [true, false].into_iter().filter(|&higher| favours_higher != Some(!higher)) {
                    if value == if higher { highest } else { lowest } {
                        continue;
                    }
                    let neighbour = if higher { context + regulator.stride } else { context - regulator.stride };
                    if favours_higher.is_some() && !self.allows(wanted(neighbour)) {
                        // The neighbour's clause says more than this one would.
                        return Formula::Constant(true);
                    }
                    let level = regulator.thresholds[if higher { value } else { value - 1 }];
                    ways.push(Literal::Level { component: regulator.component, level, at_least: higher });
                }
            }
            if self.allows(bound) {
                ways.push(Literal::Rule(bound));
            }
            Formula::any(ways.into_iter().map(Formula::Atom))
        };
        let open = table
            .contexts_spanning(spans.iter().copied())
            .into_iter()
            .filter(|&context| !self.implies(wanted(context)));
        Formula::all(open.map(clause))
    }

    fn contexts_that_may_have(&self, Target { network, unknown, level, at_least }: Target<'_>) -> Option<Vec<bool>> {
        let parameters = network.table(unknown.component)?.parameter_ids();
        Some(parameters.map(|parameter| self.allows(Bound::new(parameter, level, at_least))).collect())
    }
}
