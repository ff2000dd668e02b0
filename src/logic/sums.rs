//! Limits on sums of literals, in the encodings of `rustsat`.

use itertools::Itertools;
use rustsat::encodings::card::{BoundUpper as _, BoundUpperIncremental, Totalizer};
use rustsat::encodings::pb::{BinaryAdder, BoundUpper, GeneralizedTotalizer};
use rustsat::instances::{BasicVarManager, ManageVars};
use rustsat::types::{Lit as TheirLit, Var};

use super::{Cnf, Lit};

/// Up to this many literals times the square of the limit, sums are unary. They propagate better, and are larger.
const LARGEST_UNARY: u64 = 1 << 22;

fn theirs(lit: Lit) -> TheirLit {
    TheirLit::new(lit.unsigned_abs() - 1, lit < 0)
}

/// Runs an encoding, and adds its variables and clauses to `cnf`.
fn encoded<T>(cnf: &mut Cnf, encode: impl FnOnce(&mut rustsat::instances::Cnf, &mut BasicVarManager) -> T) -> T {
    let mut clauses = rustsat::instances::Cnf::new();
    let used = cnf.size().0 as u32;
    let mut variables = BasicVarManager::from_next_free(Var::new(used));
    let result = encode(&mut clauses, &mut variables);
    for _ in used..variables.n_used() {
        cnf.fresh();
    }
    for clause in &clauses {
        cnf.add(&clause.iter().map(|lit| lit.to_ipasir()).collect_vec());
    }
    result
}

/// A count of false literals, whose clauses are made as they are needed.
pub(super) struct Tally(Totalizer);

impl Tally {
    pub fn of_false(literals: &[Lit]) -> Self {
        Self(literals.iter().map(|&lit| theirs(-lit)).collect())
    }

    /// A literal that can be true only if at most `count` are false, unless there are no more than that.
    pub fn at_most(&mut self, count: usize, cnf: &mut Cnf) -> Option<Lit> {
        encoded(cnf, |clauses, variables| self.0.encode_ub_change(count..=count, clauses, variables))
            .expect("memory for the clauses");
        self.0.enforce_ub(count).expect("a limit that was just encoded").first().map(|lit| lit.to_ipasir())
    }
}

/// Adds that the weights of the true ones among `literals` come to at most `limit`.
pub(crate) fn limit_weight(literals: impl Iterator<Item = (Lit, u64)>, limit: u64, cnf: &mut Cnf) {
    fn add<E: BoundUpper + FromIterator<(TheirLit, usize)>>(
        literals: impl Iterator<Item = (TheirLit, usize)>,
        limit: usize,
        cnf: &mut Cnf,
    ) {
        let mut sum = E::from_iter(literals);
        encoded(cnf, |clauses, variables| sum.encode_ub(limit..=limit, clauses, variables))
            .expect("memory for the clauses");
        for lit in &sum.enforce_ub(limit).expect("a limit that was just encoded") {
            cnf.add(&[lit.to_ipasir()]);
        }
    }
    let (affordable, dear): (Vec<_>, Vec<_>) = literals.partition(|(_, weight)| *weight <= limit);
    for (lit, _) in &dear {
        cnf.add(&[-lit]);
    }
    if affordable.iter().map(|(_, weight)| weight).sum::<u64>() <= limit {
        return;
    }
    let unit = affordable.iter().map(|(_, weight)| *weight).fold(0, num_integer::gcd);
    let scaled = affordable.iter().map(|&(lit, weight)| (theirs(lit), (weight / unit) as usize));
    let limit = limit / unit;
    if limit.saturating_pow(2).saturating_mul(affordable.len() as u64) <= LARGEST_UNARY {
        add::<GeneralizedTotalizer>(scaled, limit as usize, cnf)
    } else {
        add::<BinaryAdder>(scaled, limit as usize, cnf)
    }
}
