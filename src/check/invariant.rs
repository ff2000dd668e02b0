//! Inductive invariants, which certify that no trace arrives, and their checker.
//!
//! The checker reads the model itself, and has a solver of its own. It uses nothing of the reduction or of the
//! encodings that found the invariant, so it is all that must be trusted.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::{Budget, Error, Result};
use crate::logic::{Backend, Cnf, FALSE, Formula, Lit, Solver, TRUE, signed};
use crate::model::{Behaviour, ComponentId, Level, LevelTest, Network, Sign, StateTest, Table};
use crate::question::Search;
use crate::rules::{Bound, Bounds, Literal};
use crate::sets::Solutions;

/// Something that is so at one point of a trace, under one parametrisation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fact {
    Holds(Literal),
    /// At least so many waypoints have been met.
    Met(usize),
}

/// Lists of facts, none of which is ever so as a whole.
#[derive(Clone, Debug)]
pub(crate) struct Invariant(pub Vec<Vec<Fact>>);

impl Invariant {
    /// Checks that it holds at the start under every member of `set`, that each step keeps it, and that it rules out
    /// the last waypoint. No member then has a trace, of any length.
    pub fn check(&self, search: &Search, set: &Solutions, solver: Solver, budget: &Budget) -> Result<()> {
        let network = &**set.space().network();
        let mut checker = Checker::new(network, search, solver.backend(budget));
        let is_outside = |facts: &[Fact]| {
            let mut bounds = Bounds::widest(network);
            let narrow = |fact: &Fact| if let Fact::Holds(Literal::Rule(bound)) = fact { Some(*bound) } else { None };
            let all: Option<Vec<_>> = facts.iter().map(narrow).collect();
            all.is_some_and(|all| {
                for bound in all {
                    bounds.narrow(bound);
                }
                !set.may_meet(&bounds)
            })
        };
        let (outside, others): (Vec<_>, Vec<_>) = self.0.iter().partition(|facts| is_outside(facts));
        for facts in outside {
            checker.forbid(facts, TRUE);
        }
        let at_start = checker.start();
        let assumed = checker.cnf.fresh();
        for facts in &others {
            checker.forbid(facts, assumed);
        }
        for facts in others {
            checker.refute(&[at_start], facts, "does not hold at the start")?;
            for (at, &fact) in facts.iter().enumerate() {
                let step = checker.step_to(fact);
                let rest = [&facts[..at], &facts[at + 1..]].concat();
                checker.refute(&[assumed, step], &rest, "is not kept by a step")?;
            }
        }
        checker.refute(&[assumed], &[Fact::Met(search.series.waypoints.len())], "does not rule out the last waypoint")
    }
}

/// One state and one admissible parametrisation, as variables.
struct Checker<'a> {
    network: &'a Network,
    search: &'a Search,
    backend: Box<dyn Backend>,
    cnf: Cnf,
    /// For each component, a variable for each level above 0.
    levels: Vec<Vec<Lit>>,
    met: Vec<Lit>,
    /// The same for each context of the tables that have been read.
    tables: FxHashMap<ComponentId, Vec<Vec<Lit>>>,
    steps: Vec<(Fact, Lit)>,
}

/// Says that the number which `thresholds` stands for is `level` or above, or, if not `at_least`, below.
fn threshold_literal(thresholds: &[Lit], level: usize, at_least: bool) -> Lit {
    signed(level.checked_sub(1).map_or(TRUE, |at| thresholds.get(at).copied().unwrap_or(FALSE)), at_least)
}

impl<'a> Checker<'a> {
    fn new(network: &'a Network, search: &'a Search, backend: Box<dyn Backend>) -> Self {
        let mut cnf = Cnf::default();
        let levels =
            network.components.iter().map(|component| cnf.fresh_order_encoding(component.max.into())).collect();
        let met = cnf.fresh_order_encoding(search.series.waypoints.len());
        let (tables, steps) = Default::default();
        Self { network, search, backend, cnf, levels, met, tables, steps }
    }

    fn forbid(&mut self, facts: &[Fact], when: Lit) {
        let clause = facts.iter().map(|&fact| -self.literal(fact)).chain([-when]).collect_vec();
        self.cnf.add(&clause);
    }

    fn refute(&mut self, given: &[Lit], facts: &[Fact], fault: &str) -> Result<()> {
        let assumed = facts.iter().map(|&fact| self.literal(fact)).chain(given.iter().copied()).collect_vec();
        if !assumed.contains(&FALSE) && self.backend.solve(&mut self.cnf, &assumed)? {
            Err(Error::Mismatch(format!("the invariant that should show that no trace arrives {fault}")))
        } else {
            Ok(())
        }
    }

    fn literal(&mut self, fact: Fact) -> Lit {
        match fact {
            Fact::Met(waypoints) => threshold_literal(&self.met, waypoints, true),
            Fact::Holds(Literal::Level { component, level, at_least }) => self.level(component, level, at_least),
            Fact::Holds(Literal::Rule(Bound { parameter, level, at_least })) => {
                let place = self.network.tables().find_map(|table| Some((table, table.context_of(parameter)?)));
                place.map_or(TRUE, |(table, context)| {
                    threshold_literal(&self.table(table)[context], level.into(), at_least)
                })
            }
        }
    }

    fn level(&self, id: ComponentId, level: Level, at_least: bool) -> Lit {
        threshold_literal(&self.levels[id], level.into(), at_least)
    }

    fn between(&self, id: ComponentId, (lowest, highest): (Level, Level)) -> Formula<Lit> {
        Formula::all([self.level(id, lowest, true), self.level(id, highest + 1, false)].map(Formula::Atom))
    }

    /// The variables of `table`, which are made to respect its signs and its observable influences.
    fn table(&mut self, table: &Table) -> &[Vec<Lit>] {
        let cnf = &mut self.cnf;
        self.tables.entry(table.component).or_insert_with(|| {
            let thresholds = table.parameter_ids().map(|_| cnf.fresh_order_encoding(table.max.into())).collect_vec();
            for regulator in &table.regulators {
                let mut effects = Vec::new();
                for (&low, &high) in
                    table.neighbours(regulator).flat_map(|(a, b)| thresholds[a].iter().zip(&thresholds[b]))
                {
                    match regulator.sign {
                        Some(Sign::Positive) => cnf.add(&[-low, high]),
                        Some(Sign::Negative) => cnf.add(&[low, -high]),
                        None => {}
                    }
                    effects.extend([cnf.both(low, -high), cnf.both(-low, high)]);
                }
                cnf.add(if regulator.observable { &effects } else { &[TRUE] });
            }
            thresholds
        })
    }

    fn name(&mut self, parts: impl IntoIterator<Item = Formula<Lit>>) -> Lit {
        self.cnf.name(&Formula::all(parts), &mut |_, &lit| lit)
    }

    fn start(&mut self) -> Lit {
        let levels = self.network.ids().map(|id| self.between(id, self.search.start_range(self.network, id)));
        let parts = levels.chain([Formula::Atom(-self.met[0])]).collect_vec();
        let allowed = self.formula(&self.search.series.avoid, false);
        self.name(parts.into_iter().chain([allowed]))
    }

    /// Says that `fact` is not so, and that the next step makes it so.
    fn step_to(&mut self, fact: Fact) -> Lit {
        if let Some(&(_, known)) = self.steps.iter().find(|(other, _)| *other == fact) {
            return known;
        }
        let needs = match fact {
            Fact::Met(waypoints) if (1..=self.met.len()).contains(&waypoints) => {
                let earlier = Formula::Atom(threshold_literal(&self.met, waypoints - 1, true));
                vec![earlier, self.formula(&self.search.series.waypoints[waypoints - 1], true)]
            }
            Fact::Holds(Literal::Level { component: id, level, at_least })
                if (1..=self.network[id].max).contains(&level) =>
            {
                let from = level - Level::from(at_least);
                let at = usize::from(level) - 1;
                let mut needs = vec![self.between(id, (from, from)), self.target(id, level, at_least)];
                // The state after the step has that one variable flipped.
                self.levels[id][at] *= -1;
                needs.push(self.formula(&self.search.series.avoid, false));
                self.levels[id][at] *= -1;
                needs
            }
            _ => return FALSE,
        };
        let not_yet = Formula::Atom(-self.literal(fact));
        let step = self.name(needs.into_iter().chain([not_yet]));
        self.steps.push((fact, step));
        step
    }

    /// Says that the target of `id` is `level` or above, or, if not `at_least`, below.
    fn target(&mut self, id: ComponentId, level: Level, at_least: bool) -> Formula<Lit> {
        let network = self.network;
        match (&network[id].behaviour, network.table(id), self.search.scenario.fixed[id]) {
            (Behaviour::Known(rule), _, false) => {
                let high_enough = rule.levels().iter().filter(|(each, _)| *each >= level);
                let expand = |test: &LevelTest, value| self.test(test, value);
                Formula::join(!at_least, high_enough.map(|(_, formula)| formula.expanded(at_least, &expand)))
            }
            (_, Some(table), false) => Formula::any((0..table.context_count()).map(|context| {
                let target = Formula::Atom(threshold_literal(&self.table(table)[context], level.into(), at_least));
                let levels =
                    table.regulators.iter().map(|it| self.between(it.component, it.levels_of(it.value_in(context))));
                Formula::all(levels.chain([target]))
            })),
            _ => Formula::Atom(self.level(id, level, at_least)),
        }
    }

    fn test(&self, test: &LevelTest, value: bool) -> Formula<Lit> {
        test.comparison
            .in_thresholds(test.level, value, |level, side| Formula::Atom(self.level(test.component, level, side)))
    }

    /// Says whether `id` has no step, in which case its target is on its own side of each threshold.
    fn resting(&mut self, id: ComponentId, value: bool) -> Formula<Lit> {
        let sides = (1..=self.network[id].max).cartesian_product([true, false]).map(|(level, high)| {
            Formula::all([Formula::Atom(self.level(id, level, high)), self.target(id, level, high == value)])
        });
        Formula::join(value, sides.tuples().map(|(high, low)| Formula::any([high, low])))
    }

    fn formula(&mut self, formula: &Formula<StateTest>, value: bool) -> Formula<Lit> {
        match *formula {
            Formula::Constant(constant) => Formula::Constant(constant == value),
            Formula::Atom(StateTest::Level(ref test)) => self.test(test, value),
            Formula::Atom(StateTest::Resting(id)) => self.resting(id, value),
            Formula::Atom(StateTest::Steady) => {
                Formula::join(value, self.network.ids().map(|id| self.resting(id, value)))
            }
            Formula::Atom(StateTest::Named(_)) => unreachable!("a search for a trace speaks of no named state"),
            Formula::Not(ref inner) => self.formula(inner, !value),
            Formula::And(ref parts) => Formula::join(value, parts.iter().map(|part| self.formula(part, value))),
            Formula::Or(ref parts) => Formula::join(!value, parts.iter().map(|part| self.formula(part, value))),
        }
    }
}
