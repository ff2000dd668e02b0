//! Lists the correction sets that occur in any best fit, group by group and not as all their combinations.

use itertools::Itertools;

use crate::base::{Error, Result};
use crate::engine::cegar::CegarSolver;
use crate::logic::{Cnf, Lit, Oracle, TRUE, Verdict, signed};
use crate::question::{ConstraintId, Question};
use crate::space::correction::{Correction, Corrections, groups};
use crate::space::optimise::SoftLiterals;

/// The most correction sets beyond one for each group.
const MOST_CORRECTIONS: usize = 2000;

pub(super) struct Listing {
    /// The parts of each group, and a literal that can be true only if its correction is none of the known ones.
    groups: Vec<(Vec<ConstraintId>, Lit)>,
    known: Corrections,
    /// Can be true only if that is so of some group.
    some_is_new: Lit,
    has_begun: bool,
    is_complete: bool,
}

impl Listing {
    pub fn new(question: &Question, cnf: &mut Cnf) -> Self {
        let groups = groups(&question.queries()).into_iter().map(|ids| (ids, cnf.fresh_reluctant())).collect_vec();
        let some_is_new = cnf.fresh_reluctant();
        cnf.add(&groups.iter().map(|(_, is_new)| *is_new).chain([-some_is_new]).collect_vec());
        Self { known: vec![Vec::new(); groups.len()], groups, some_is_new, has_begun: false, is_complete: false }
    }

    /// All of them. The `solver` must have only best fits left.
    pub fn complete(&mut self, solver: &mut CegarSolver<'_>, soft: &SoftLiterals) -> Result<Corrections> {
        while !self.is_complete {
            if self.known.iter().map(|known| known.len().saturating_sub(1)).sum::<usize>() > MOST_CORRECTIONS {
                let reason = format!("the best fits overrule the measurements in over {MOST_CORRECTIONS} ways");
                return Err(Error::OutOfReach(reason));
            }
            match solver.solve(&[if self.has_begun { self.some_is_new } else { TRUE }])? {
                Verdict::Model(_) => self.add_model(solver, soft),
                Verdict::Core(_) => self.is_complete = true,
            }
            self.has_begun = true;
        }
        Ok(self.known.clone())
    }

    fn add_model(&mut self, solver: &mut CegarSolver<'_>, soft: &SoftLiterals) {
        for ((ids, is_new), known) in self.groups.iter().zip(&mut self.known) {
            let kept = |&id| (id, soft[&id].iter().map(|(lit, _)| solver.holds(*lit)).collect());
            let correction = Correction(ids.iter().map(kept).collect());
            if !known.contains(&correction) {
                let literals = correction.0.iter().flat_map(|(id, kept)| soft[id].iter().zip(kept));
                let otherwise = literals.map(|((lit, _), is_kept)| signed(*lit, !is_kept));
                solver.cnf().add(&otherwise.chain([-is_new]).collect_vec());
                known.push(correction);
            }
        }
    }
}
