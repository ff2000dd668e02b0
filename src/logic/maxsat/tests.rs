use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::base::Budget;
use crate::logic::{Backend, Cnf, Solver, signed};

const VARIABLES: usize = 7;

/// A variable's position and a value for it.
type Choice = (usize, bool);

/// A solver whose clauses need no refining. A model is one bit for each variable.
struct Plain {
    cnf: Cnf,
    solver: Box<dyn Backend>,
    variables: Vec<Lit>,
}

impl Plain {
    fn lit(&self, (at, value): Choice) -> Lit {
        signed(self.variables[at], value)
    }

    fn core(&mut self, assumptions: &[Lit]) -> Vec<Lit> {
        assumptions.iter().copied().filter(|&lit| self.solver.failed(lit)).collect()
    }
}

impl Oracle for Plain {
    type Model = u32;

    fn cnf(&mut self) -> &mut Cnf {
        &mut self.cnf
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Result<Verdict<u32>> {
        if !self.solver.solve(&mut self.cnf, assumptions)? {
            return Ok(Verdict::Core(self.core(assumptions)));
        }
        Ok(Verdict::Model((0..VARIABLES).map(|at| u32::from(self.solver.holds(self.variables[at])) << at).sum()))
    }

    fn attempt(&mut self, assumptions: &[Lit], _: Patience) -> Result<Attempt> {
        Ok(match self.solve(assumptions)? {
            Verdict::Model(_) => Attempt::Satisfied,
            Verdict::Core(core) => Attempt::Core(core),
        })
    }

    fn imitate(&mut self, _: &u32) {}

    fn holds(&mut self, lit: Lit) -> bool {
        self.solver.holds(lit)
    }

    fn has_refuted(&mut self, _: Lit) -> bool {
        false
    }
}

fn choice() -> impl Strategy<Value = Choice> {
    (0..VARIABLES, any::<bool>())
}

fn holds(model: u32, (at, value): Choice) -> bool {
    (model >> at & 1 == 1) == value
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_models_that_are_kept_are_those_within_the_slack_of_the_least_cost(
        clauses in vec(vec(choice(), 1..4), 0..10),
        wanted in vec((choice(), prop_oneof![1..4u64, 1..60u64]), 0..14),
        slack in prop_oneof![Just(0u64), 1..12u64],
    ) {
        let is_model = |&model: &u32| clauses.iter().all(|clause| clause.iter().any(|&each| holds(model, each)));
        let cost = |model: u32| wanted.iter().filter(|(each, _)| !holds(model, *each)).map(|(_, weight)| weight).sum::<u64>();
        let models = (0..1 << VARIABLES).filter(is_model).collect_vec();
        let least = models.iter().map(|&model| cost(model)).min();

        let mut cnf = Cnf::default();
        let variables = (0..VARIABLES).map(|_| cnf.fresh()).collect_vec();
        // The solver gives a value only to a variable that it has seen.
        let spare = cnf.fresh();
        cnf.add(&[&variables[..], &[spare]].concat());
        let mut oracle = Plain { cnf, solver: Solver::Cadical.backend(&Budget::unlimited()), variables };
        for clause in &clauses {
            let clause = clause.iter().map(|&each| oracle.lit(each)).collect_vec();
            oracle.cnf.add(&clause);
        }
        let mut minimiser = Minimiser::new(wanted.iter().map(|&(each, weight)| (oracle.lit(each), weight)).collect(), slack);
        while !minimiser.step(&mut oracle)? {
            prop_assert!(least.is_none_or(|least| minimiser.at_least <= least));
        }
        prop_assert_eq!(minimiser.best.map(|(said, model)| (said, cost(model))), least.map(|least| (least, least)));

        minimiser.keep_best(&mut oracle);
        let mut kept = BTreeSet::new();
        while let Verdict::Model(model) = oracle.solve(&[])? {
            kept.insert(model);
            let another = (0..VARIABLES).map(|at| oracle.lit((at, !holds(model, (at, true))))).collect_vec();
            oracle.cnf.add(&another);
        }
        let is_cheap = |&model: &u32| least.is_some_and(|least| cost(model) <= least + slack);
        prop_assert_eq!(kept, models.into_iter().filter(is_cheap).collect());
    }
}
