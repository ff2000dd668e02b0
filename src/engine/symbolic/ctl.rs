//! CTL by its fixed points, over all candidates at once.

use super::coloured::{ColouredGraph, Set};
use crate::base::Result;
use crate::logic::Formula;
use crate::model::{Ctl, Temporal};

impl<P: ColouredGraph> CtlSets for P {}

pub(super) trait CtlSets: ColouredGraph {
    fn satisfying(&self, formula: &Ctl) -> Result<Self::Set> {
        if let Some(plain) = formula.of_one_state() {
            return self.having(self.all(), &plain);
        }
        match formula {
            Formula::Constant(value) => self.having(self.all(), &Formula::Constant(*value)),
            Formula::Not(inner) => self.outside(&self.satisfying(inner)?),
            Formula::And(parts) => {
                parts.iter().try_fold(self.all().clone(), |set, part| Ok(set.and(&self.satisfying(part)?)?))
            }
            Formula::Or(parts) => parts.iter().try_fold(self.none(), |set, part| Ok(set.or(&self.satisfying(part)?)?)),
            Formula::Atom(atom) => self.temporal(atom),
        }
    }

    fn temporal(&self, atom: &Temporal) -> Result<Self::Set> {
        let failing = |inner: &Ctl| self.outside(&self.satisfying(inner)?);
        match atom {
            Temporal::Now(test) => self.having(self.all(), &Formula::Atom(*test)),
            Temporal::Next { every: false, inner } => self.some_next(&self.satisfying(inner)?),
            Temporal::Next { every: true, inner } => self.outside(&self.some_next(&failing(inner)?)?),
            Temporal::Finally { every: false, inner } => self.some_until(self.all(), self.satisfying(inner)?),
            Temporal::Finally { every: true, inner } => self.outside(&self.some_always(failing(inner)?)?),
            Temporal::Globally { every: false, inner } => self.some_always(self.satisfying(inner)?),
            Temporal::Globally { every: true, inner } => self.outside(&self.some_until(self.all(), failing(inner)?)?),
            Temporal::Until { every: false, before, then } => {
                self.some_until(&self.satisfying(before)?, self.satisfying(then)?)
            }
            Temporal::Until { every: true, before, then } => {
                let not_yet = failing(then)?;
                let broken_off = self.some_until(&not_yet, not_yet.and(&failing(before)?)?)?;
                self.outside(&broken_off.or(&self.some_always(not_yet)?)?)
            }
        }
    }

    /// `EG set`, as a greatest fixed point.
    fn some_always(&self, mut set: Self::Set) -> Result<Self::Set> {
        loop {
            let kept = set.and(&self.some_next(&set)?)?;
            if kept == set {
                return Ok(set);
            }
            set = kept;
        }
    }
}
