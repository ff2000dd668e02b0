//! Lists solutions from the solver, with no count.
//!
//! Each one that it finds is then ruled out. Where all tables are small, it is first widened to a box in which every
//! part holds for the same reasons, and that box is listed and ruled out whole.

use rustc_hash::FxHashSet;

use super::CegarSpace;
use crate::base::{Budget, Result};
use crate::logic::{Formula, Lit, Oracle};
use crate::rules::ParameterBox;
use crate::semantics::TableValues;
use crate::sets::{Listing, Solutions};
use crate::space::{Order, Sink, Solution};

/// One listing, as far as it has got.
pub(crate) struct Enumeration {
    order: Order,
    /// If set, boxes are listed from this set, which meets every `require`.
    required: Option<Solutions>,
    /// While this is assumed, what has been listed is ruled out. So the solver can still be asked other things.
    is_new: Option<Lit>,
    found: u64,
    boxes: Vec<ParameterBox>,
    /// The solutions that were listed singly, if another method may have to go on from here.
    singles: Option<FxHashSet<TableValues>>,
}

impl Enumeration {
    pub fn new(order: Order, required: Option<Solutions>, may_be_taken_over: bool) -> Self {
        Self {
            order,
            required,
            is_new: None,
            found: 0,
            boxes: Vec::new(),
            singles: may_be_taken_over.then(FxHashSet::default),
        }
    }

    /// The members of `set` that are in no listed box.
    pub fn outside_boxes(&self, set: &Solutions, budget: &Budget) -> Result<Solutions> {
        set.such_that(&Formula::all(self.boxes.iter().map(ParameterBox::outside)), budget)
    }

    /// A `member` of a set in the form that this listing has, unless it was listed singly.
    pub fn if_new(&self, member: Solution) -> Option<Solution> {
        if self.singles.as_ref().zip(member.parameters.as_ref()).is_some_and(|(singles, it)| singles.contains(it)) {
            return None;
        }
        Some(if self.required.is_some() { member } else { member.with_rules() })
    }
}

impl CegarSpace<'_> {
    /// Leaves a `solution` that was found in another way out of `listed`.
    pub fn rule_out(&mut self, listed: &mut Enumeration, solution: &Solution) -> Result<()> {
        let is_new = *listed.is_new.get_or_insert_with(|| self.solver.cnf().fresh_reluctant());
        let differences = self.solver.differences(solution.rules.as_deref().unwrap_or_default())?;
        self.solver.cnf().add(&[&[-is_new], &differences[..]].concat());
        Ok(())
    }

    /// Goes on with `listed`. Only the solver's search ends with the slice; a box is listed for as long as `budget`
    /// lasts.
    pub fn enumerate(&mut self, listed: &mut Enumeration, budget: &Budget, sink: Sink<'_>) -> Result<()> {
        self.find_first()?;
        loop {
            let found = match listed.order {
                Order::Any if listed.found == 0 => self.example()?.cloned(),
                Order::Any | Order::Diverse(_) => {
                    if let Order::Diverse(seed) = listed.order {
                        self.solver.vary(seed, listed.found + 1);
                    }
                    self.find(listed.is_new.as_slice())?.map(|candidate| self.checked(candidate)).transpose()?
                }
                Order::Uniform(_) => unreachable!("the plan leaves uniform draws to the sets"),
            };
            let Some(mut solution) = found else { return Ok(()) };
            listed.found += 1;
            let is_new = *listed.is_new.get_or_insert_with(|| self.solver.cnf().fresh_reluctant());
            let Some(required) = listed.required.clone() else {
                if let Some(singles) = &mut listed.singles {
                    singles.extend(solution.parameters.clone());
                }
                if sink(solution.clone()).is_break() {
                    return Ok(());
                }
                self.rule_out(listed, &solution)?;
                continue;
            };
            solution.rules = None;
            if sink(solution.clone()).is_break() {
                return Ok(());
            }
            let cube = solution.reasons();
            let mut members = Listing::new(&listed.outside_boxes(&required.inside(&cube, budget)?, budget)?, budget)?;
            while let Some(parameters) = members.advance() {
                if Some(parameters) != solution.parameters.as_deref()
                    && sink(self.checker.check_member(parameters.to_vec(), budget)?).is_break()
                {
                    return Ok(());
                }
            }
            let outside = self.solver.outside(&cube, required.space());
            self.solver.cnf().add(&[-is_new, outside]);
            listed.boxes.push(cube);
        }
    }
}
