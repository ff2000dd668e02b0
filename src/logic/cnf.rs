//! Clauses on their way to a solver or a file, with constants folded away.

use rustc_hash::FxHashMap;

use super::Formula;

/// A DIMACS literal, or [`TRUE`] or [`FALSE`].
pub(crate) type Lit = i32;
pub(crate) const TRUE: Lit = Lit::MAX;
pub(crate) const FALSE: Lit = -TRUE;

pub(crate) fn signed(lit: Lit, value: bool) -> Lit {
    if value { lit } else { -lit }
}

#[derive(Default)]
pub(crate) struct Cnf {
    variables: Lit,
    clauses: usize,
    /// The clauses not yet taken, each ending in 0.
    pending: Vec<Lit>,
    /// The literals that the solver is yet to be asked to try first.
    pub(super) preferred: Vec<Lit>,
    gates: FxHashMap<(Lit, Lit), Lit>,
}

impl Cnf {
    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        self.variables
    }

    /// A new variable that the solver makes true only where the clauses leave it no choice.
    pub fn fresh_reluctant(&mut self) -> Lit {
        let lit = self.fresh();
        self.prefer(-lit);
        lit
    }

    /// New variables for a number from 0 to `length`, in which each is true only if those before it are.
    pub fn fresh_order_encoding(&mut self, length: usize) -> Vec<Lit> {
        let thresholds: Vec<_> = (0..length).map(|_| self.fresh()).collect();
        for pair in thresholds.windows(2) {
            self.add(&[pair[0], -pair[1]]);
        }
        thresholds
    }

    /// Asks the solver to try `lit` before its negation.
    pub fn prefer(&mut self, lit: Lit) {
        if lit.abs() != TRUE {
            self.preferred.push(lit);
        }
    }

    /// A literal that can be true only if both of these are.
    pub fn both(&mut self, one: Lit, other: Lit) -> Lit {
        let low = one.min(other);
        let high = one.max(other);
        if low == FALSE || low == -high {
            return FALSE;
        }
        if high == TRUE || low == high {
            return low;
        }
        self.gates.get(&(low, high)).copied().unwrap_or_else(|| {
            let gate = self.fresh();
            self.add(&[-gate, low]);
            self.add(&[-gate, high]);
            *self.gates.entry((low, high)).or_insert(gate)
        })
    }

    /// A literal that can be true only if one of these is.
    pub fn either(&mut self, one: Lit, other: Lit) -> Lit {
        let low = one.min(other);
        let high = one.max(other);
        if high == TRUE || low == -high {
            return TRUE;
        }
        if low == FALSE || low == high {
            return high;
        }
        let gate = self.fresh();
        self.add(&[-gate, low, high]);
        gate
    }

    /// A literal that can be true only if `formula`, which has no negation, holds.
    pub fn name<A>(&mut self, formula: &Formula<A>, atom: &mut impl FnMut(&mut Self, &A) -> Lit) -> Lit {
        match formula {
            Formula::Constant(value) => signed(TRUE, *value),
            Formula::Atom(inner) => atom(self, inner),
            compound => {
                let name = self.fresh();
                self.add_formula(&[-name], compound, atom);
                name
            }
        }
    }

    /// The number of variables and of clauses so far.
    pub fn size(&self) -> (usize, usize) {
        (self.variables as usize, self.clauses)
    }

    pub fn add(&mut self, clause: &[Lit]) {
        if !clause.contains(&TRUE) {
            self.pending.extend(clause.iter().filter(|&&lit| lit != FALSE).chain(&[0]));
            self.clauses += 1;
        }
    }

    /// Adds that a literal of `unless` holds, or else `formula`, which has no negation.
    pub fn add_formula<A>(
        &mut self,
        unless: &[Lit],
        formula: &Formula<A>,
        atom: &mut impl FnMut(&mut Self, &A) -> Lit,
    ) {
        if unless.contains(&TRUE) {
            return;
        }
        let alternatives = match formula {
            Formula::And(parts) => return parts.iter().for_each(|part| self.add_formula(unless, part, atom)),
            Formula::Or(parts) => parts,
            single => std::slice::from_ref(single),
        };
        let mut clause = unless.to_vec();
        let mut compound = Vec::new();
        for alternative in alternatives {
            match alternative {
                Formula::Constant(value) => clause.push(signed(TRUE, *value)),
                Formula::Atom(inner) => clause.push(atom(self, inner)),
                Formula::Not(_) => unreachable!("conditions have their negations in their atoms"),
                _ => compound.push(alternative),
            }
        }
        // The last compound alternative needs no name of its own: it holds unless another does.
        let Some(last) = compound.pop().filter(|_| !clause.contains(&TRUE)) else { return self.add(&clause) };
        for alternative in compound {
            clause.push(self.name(alternative, atom));
        }
        self.add_formula(&clause, last, atom);
    }

    /// Hands over the clauses added since the last call.
    pub fn drain(&mut self, mut take: impl FnMut(&[Lit])) {
        for clause in self.pending.split_inclusive(|&lit| lit == 0) {
            take(&clause[..clause.len() - 1]);
        }
        self.pending.clear();
    }
}
