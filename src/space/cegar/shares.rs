//! Whether a fact holds in all, some or none of the solutions, by asking the solver for one in which it does or does
//! not.

use std::time::Duration;

use itertools::Itertools;

use super::CegarSpace;
use crate::base::{Budget, Result};
use crate::engine::schedule::batch;
use crate::engine::{Complete, Setting};
use crate::logic::{Lit, Oracle, Patience, each_possible};
use crate::model::{ComponentId, Level, Levels};
use crate::question::Query;
use crate::rules::{Action, Style};
use crate::semantics::Parametrisation;
use crate::space::{Fact, Role, Share};

const HURRIED: Patience = Patience { conflicts: 300, decisions: None };

/// A further constraint, as far as it is decided.
struct Prediction {
    position: usize,
    query: Query,
    /// Whether it holds in the first solution, and a literal that asks for a solution with the other outcome.
    first_outcome: Option<(bool, Lit)>,
}

impl CegarSpace<'_> {
    /// Decides the facts for which the solver has a literal. One model can settle many of them.
    pub(super) fn decide_literals(
        &mut self,
        facts: &[Fact<'_>],
        shares: &mut [Share],
        slice: Duration,
        budget: &Budget,
    ) -> Result<()> {
        self.try_extreme_rules(facts, shares)?;
        let mut literals = Vec::new();
        let mut patience = None;
        for (at, fact) in facts.iter().enumerate().filter(|(at, fact)| shares[*at].is_open(fact)) {
            let (lit, rank) = match *fact {
                Fact::Holds(..) | Fact::Counted(_) => continue,
                // The roles of one influence exclude each other, so those that are asked for together are of different
                // ones.
                Fact::Role { target, regulator, role } => {
                    (self.has_role(target, regulator, role), Some((role, regulator)))
                }
                Fact::Target { component, ref context, level, at_least } => {
                    (self.has_target(component, context, level, at_least), None)
                }
                Fact::Keeps { constraint, position, is_hurried } => {
                    patience = is_hurried.then_some(HURRIED);
                    (self.soft[&constraint][position].0, None)
                }
            };
            literals.push((rank, at, lit));
        }
        literals.sort_unstable();
        let mut decide = |group: &mut Vec<(_, usize, Lit)>, slice: &Budget| {
            let mut possible = vec![None; group.len()];
            let asked = group.iter().map(|(.., lit)| *lit).collect_vec();
            let decided = each_possible(&mut self.limit_to(slice).solver, &asked, patience, &mut possible);
            for (&(_, at, _), can_hold) in group.iter().zip(possible) {
                shares[at].can_hold = can_hold;
            }
            group.retain(|&(_, at, _)| shares[at].can_hold.is_none());
            decided
        };
        // Patience is counted in conflicts, and a time slice must not decide what it leaves open.
        if patience.is_some() { decide(&mut literals, budget) } else { batch(budget, slice, [literals], decide) }
    }

    fn has_role(&mut self, target: ComponentId, regulator: usize, role: Role) -> Lit {
        let wanted = role.effects();
        let [raising, lowering] = [(true, wanted[0]), (false, wanted[1])].map(|(raises, is_shown)| {
            let action = Action { target, regulator, raises };
            if is_shown { self.solver.shows(action) } else { self.solver.lacks(action) }
        });
        self.solver.cnf().both(raising, lowering)
    }

    fn has_target(&mut self, component: ComponentId, context: &Levels, level: Level, at_least: bool) -> Lit {
        let open = &self.task.open;
        let unknown = open.network.unknown(component).expect("only an unknown component is asked for its targets");
        self.solver.somewhere(&open.reaches(unknown, level, at_least, &open.ranges(context)))
    }

    /// The lowest and the highest rules of one model of the solver show most targets that are possible, at little cost.
    fn try_extreme_rules(&mut self, facts: &[Fact<'_>], shares: &mut [Share]) -> Result<()> {
        if !facts.iter().any(|fact| matches!(fact, Fact::Target { .. })) {
            return Ok(());
        }
        let network = self.task.setting.network;
        let mut state = vec![0; network.components.len()];
        for high_by_default in [false, true] {
            self.solver.set_style(Style { high_by_default, extreme: true });
            let found = self.find(&[]);
            self.solver.set_style(Style::default());
            let Some(candidate) = found? else { continue };
            for (fact, share) in facts.iter().zip(&mut *shares) {
                let Fact::Target { component, context, level, at_least } = fact else { continue };
                for &(id, level) in context {
                    state[id] = level;
                }
                if (Parametrisation::Rules(&candidate.rules).target(network, *component, &state) >= *level) == *at_least
                {
                    share.can_hold = Some(true);
                }
            }
        }
        Ok(())
    }

    /// The first solution shows one outcome of each constraint, and the solver is asked for a solution with the other.
    pub(super) fn decide_constraints(
        &mut self,
        facts: &[Fact<'_>],
        shares: &mut [Share],
        slice: Duration,
        budget: &Budget,
    ) -> Result<()> {
        let setting = self.task.setting;
        let mut items = Vec::new();
        for (position, fact) in facts.iter().enumerate() {
            if let Fact::Holds(constraint, _) = fact
                && shares[position].is_open(fact)
            {
                items.push(vec![Prediction {
                    position,
                    query: constraint.query(setting.network),
                    first_outcome: None,
                }]);
            }
        }
        let Some(first) = self.first.clone().flatten().filter(|_| !items.is_empty()) else { return Ok(()) };
        let first = Complete::new(setting, Parametrisation::Rules(&first.rules));
        batch(budget, slice, items, |item, slice| {
            let Prediction { position, query, first_outcome } = &mut item[0];
            slice.report(format!("prediction {}", *position + 1));
            self.limit_to(slice);
            let (holds, otherwise) = match *first_outcome {
                Some(known) => known,
                None => {
                    let holds = self.holds_in(&first.under(slice), query)?;
                    *first_outcome.insert((holds, self.selector_for_other_outcome(query, holds)?))
                }
            };
            let share = &mut shares[*position];
            *(if holds { &mut share.can_hold } else { &mut share.can_fail }) = Some(true);
            let can_differ = if holds && query.names_states() {
                self.can_fail_for_all_choices(query, otherwise)?
            } else {
                self.find(&[otherwise])?.is_some()
            };
            *(if holds { &mut share.can_fail } else { &mut share.can_hold }) = Some(can_differ);
            self.solver.cnf().add(&[-otherwise]);
            Ok(())
        })
    }

    fn selector_for_other_outcome(&mut self, query: &Query, holds: bool) -> Result<Lit> {
        if !holds {
            self.solver.selector(None, query.clone())
        } else if query.names_states() {
            // The solver has one choice of the named states, and so cannot say that none will do.
            Ok(self.solver.cnf().fresh_reluctant())
        } else {
            self.solver.selector(None, query.clone().opposite())
        }
    }

    /// Tries one solution after another. Those that are done with are ruled out while `untried` is assumed.
    fn can_fail_for_all_choices(&mut self, query: &Query, untried: Lit) -> Result<bool> {
        let slice = &self.slice.clone();
        while let Some(candidate) = self.find(&[untried])? {
            let rules = &candidate.rules;
            if !self.holds_in(
                &Complete::new(Setting { budget: slice, ..self.task.setting }, Parametrisation::Rules(rules)),
                query,
            )? {
                return Ok(true);
            }
            let differences = self.solver.differences(rules)?;
            self.solver.cnf().add(&[&[-untried], &differences[..]].concat());
        }
        Ok(false)
    }

    /// Whether `query` holds in a `solution`, under a choice of the named states that makes it one, or a best fit.
    fn holds_in(&mut self, solution: &Complete<'_>, query: &Query) -> Result<bool> {
        let own = std::slice::from_ref(query);
        if !query.names_states() {
            return solution.holds(own);
        }
        let question = self.question;
        let queries = question.queries();
        let naming = queries.iter().filter(|(_, query)| query.names_states());
        let Some((first_id, _)) = naming.clone().next().filter(|_| question.slack.is_some()) else {
            return solution.holds(&naming.map(|(_, query)| query).chain(own).cloned().collect_vec());
        };
        let group = self.corrections()?.into_iter().flatten().filter(|each| each.0[0].0 == *first_id);
        let mut least = None;
        for correction in group.sorted_by_cached_key(|each| each.cost(question)) {
            let cost = correction.cost(question);
            if least.is_some_and(|least| cost > least) {
                break;
            }
            let remaining = correction.remaining(question, &queries).into_iter().map(|(_, query)| query).collect_vec();
            if solution.holds(&[&remaining, own].concat())? {
                return Ok(true);
            }
            if solution.holds(&remaining)? {
                least = Some(cost);
            }
        }
        Ok(false)
    }
}
