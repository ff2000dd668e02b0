//! The recursive operations, after Bryant: split on the top variable, and remember every result.

use super::Outcome;
use super::store::Store;
use super::{FALSE, NodeId, TRUE, Var, VarSet};

pub(super) const AND: u32 = 0;
pub(super) const OR: u32 = 1;
pub(super) const DIFFERENCE: u32 = 2;
const AND_EXISTS: u32 = 3;
const FLIP_AND: u32 = 4;
/// A cache key holds the operation in its low bits, and its variable or variable set above them.
const OPERATION_BITS: u32 = 3;

impl Store {
    /// The top variable of two nodes, and the children of each under it.
    fn split(&self, a: NodeId, b: NodeId) -> (Var, [NodeId; 2], [NodeId; 2]) {
        let first = self.get(a);
        let second = self.get(b);
        let var = first.var.min(second.var);
        let of_a = if first.var == var { [first.low, first.high] } else { [a, a] };
        let of_b = if second.var == var { [second.low, second.high] } else { [b, b] };
        (var, of_a, of_b)
    }

    pub fn apply<const OPERATION: u32>(&mut self, a: NodeId, b: NodeId) -> Outcome<NodeId> {
        let (a, b) = if OPERATION != DIFFERENCE && a > b { (b, a) } else { (a, b) };
        match (OPERATION, a, b) {
            (AND | DIFFERENCE, FALSE, _) | (DIFFERENCE, _, TRUE) => return Ok(FALSE),
            (AND, TRUE, _) | (OR, FALSE, _) => return Ok(b),
            (OR, TRUE, _) | (DIFFERENCE, _, FALSE) => return Ok(a),
            (AND | OR, ..) if a == b => return Ok(a),
            _ if a == b => return Ok(FALSE),
            _ => {}
        }
        let key = [a, b, OPERATION];
        if let Some(result) = self.cached(key)? {
            return Ok(result);
        }
        let (var, of_a, of_b) = self.split(a, b);
        let low = self.apply::<OPERATION>(of_a[0], of_b[0])?;
        let high = self.apply::<OPERATION>(of_a[1], of_b[1])?;
        let result = self.node(var, low, high)?;
        Ok(self.remember(key, result))
    }

    pub fn and_exists(&mut self, a: NodeId, b: NodeId, vars: &VarSet) -> Outcome<NodeId> {
        if a == FALSE || b == FALSE {
            return Ok(FALSE);
        }
        let (var, of_a, of_b) = self.split(a, b);
        let Some(&quantified) = vars.members.get(var as usize) else {
            return self.apply::<AND>(a, b);
        };
        let key = [a.min(b), a.max(b), vars.id << OPERATION_BITS | AND_EXISTS];
        if let Some(result) = self.cached(key)? {
            return Ok(result);
        }
        let low = self.and_exists(of_a[0], of_b[0], vars)?;
        if quantified && low == TRUE {
            return Ok(self.remember(key, TRUE));
        }
        let high = self.and_exists(of_a[1], of_b[1], vars)?;
        let result = if quantified { self.apply::<OR>(low, high)? } else { self.node(var, low, high)? };
        Ok(self.remember(key, result))
    }

    pub fn flip_and(&mut self, a: NodeId, b: NodeId, flipped: Var) -> Outcome<NodeId> {
        if b == FALSE || self.get(a).var > flipped {
            return self.apply::<AND>(a, b);
        }
        let key = [a, b, flipped << OPERATION_BITS | FLIP_AND];
        if let Some(result) = self.cached(key)? {
            return Ok(result);
        }
        let (var, of_a, of_b) = self.split(a, b);
        let (low, high) = if var == flipped {
            (self.apply::<AND>(of_a[1], of_b[0])?, self.apply::<AND>(of_a[0], of_b[1])?)
        } else {
            (self.flip_and(of_a[0], of_b[0], flipped)?, self.flip_and(of_a[1], of_b[1], flipped)?)
        };
        let result = self.node(var, low, high)?;
        Ok(self.remember(key, result))
    }
}
