//! Whether a fact holds in all, some or none of the solutions, by asking the solver for one in which it does or does
//! not.

use std::time::Duration;

use itertools::Itertools;

use super::CegarSpace;
use crate::base::{Budget, Result};
use crate::engine::cegar::Candidate;
use crate::engine::schedule::batch;
use crate::engine::{Complete, Setting};
use crate::logic::{Lit, Oracle, Patience, each_possible};
use crate::model::{ComponentId, Level, Levels};
use crate::question::Query;
use crate::rules::{Action, Style};
use crate::semantics::Parametrisation;
use crate::space::{Fact, Role, Share, Solution};

const HURRIED: Patience = Patience { conflicts: 300, decisions: None };

/// Some further constraints, as far as they are decided.
struct Prediction {
    position: usize,
    queries: Vec<Query>,
    /// The literal that asks for a solution with the outcome that is not yet seen.
    other_outcome: Option<Lit>,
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
                Fact::Holds(..) => continue,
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
            if let Fact::Holds(constraints, _) = fact
                && shares[position].is_open(fact)
            {
                items.push(vec![Prediction {
                    position,
                    queries: constraints.iter().map(|constraint| constraint.query(setting.network)).collect(),
                    other_outcome: None,
                }]);
            }
        }
        let Some(first) = self.first.clone().flatten().filter(|_| !items.is_empty()) else { return Ok(()) };
        let first = Complete::new(setting, Parametrisation::Rules(&first.rules));
        batch(budget, slice, items, |item, slice| {
            let Prediction { position, queries, other_outcome } = &mut item[0];
            slice.report(format!("prediction {}", *position + 1));
            self.limit_to(slice);
            let share = &mut shares[*position];
            let holds = match (share.can_hold, share.can_fail) {
                (Some(true), _) => true,
                (_, Some(true)) => false,
                _ => self.holds_in(&first.under(slice), queries)?,
            };
            *(if holds { &mut share.can_hold } else { &mut share.can_fail }) = Some(true);
            let otherwise = match *other_outcome {
                Some(known) => known,
                None => *other_outcome.insert(self.selector_for_other_outcome(queries, holds)?),
            };
            let can_differ = self.with_other_outcome(queries, holds, otherwise)?.is_some();
            *(if holds { &mut share.can_fail } else { &mut share.can_hold }) = Some(can_differ);
            self.solver.cnf().add(&[-otherwise]);
            Ok(())
        })
    }

    /// A solution in which one of `queries` fails, if there is one.
    pub fn solution_without(&mut self, queries: &[Query]) -> Result<Option<Solution>> {
        self.find_first()?;
        let otherwise = self.selector_for_other_outcome(queries, true)?;
        self.with_other_outcome(queries, true, otherwise)?.map(|candidate| self.checked(candidate)).transpose()
    }

    fn selector_for_other_outcome(&mut self, queries: &[Query], holds: bool) -> Result<Lit> {
        let otherwise = self.solver.cnf().fresh_reluctant();
        if !holds {
            for query in queries {
                let selector = self.solver.selector(None, query.clone())?;
                self.solver.cnf().add(&[-otherwise, selector]);
            }
        // The solver has one choice of the named states, and so cannot say that none will do.
        } else if !queries.iter().any(Query::names_states) {
            let failures = queries.iter().map(|query| self.solver.selector(None, query.clone().opposite()));
            let clause: Vec<_> = failures.chain([Ok(-otherwise)]).try_collect()?;
            self.solver.cnf().add(&clause);
        }
        Ok(otherwise)
    }

    fn with_other_outcome(&mut self, queries: &[Query], holds: bool, otherwise: Lit) -> Result<Option<Candidate>> {
        if holds && queries.iter().any(Query::names_states) {
            self.failing_for_all_choices(queries, otherwise)
        } else {
            self.find(&[otherwise])
        }
    }

    /// Tries one solution after another. Those that are done with are ruled out while `untried` is assumed.
    fn failing_for_all_choices(&mut self, queries: &[Query], untried: Lit) -> Result<Option<Candidate>> {
        let slice = &self.slice.clone();
        while let Some(candidate) = self.find(&[untried])? {
            let rules = &candidate.rules;
            if !self.holds_in(
                &Complete::new(Setting { budget: slice, ..self.task.setting }, Parametrisation::Rules(rules)),
                queries,
            )? {
                return Ok(Some(candidate));
            }
            let differences = self.solver.differences(rules)?;
            self.solver.cnf().add(&[&[-untried], &differences[..]].concat());
        }
        Ok(None)
    }

    /// Whether the queries `own` hold in a `solution`, under a choice of the named states that makes it one, or a best fit.
    fn holds_in(&mut self, solution: &Complete<'_>, own: &[Query]) -> Result<bool> {
        if !own.iter().any(Query::names_states) {
            return own
                .chunks(1)
                .map(|query| solution.holds(query))
                .process_results(|mut each| each.all(|holds| holds));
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
