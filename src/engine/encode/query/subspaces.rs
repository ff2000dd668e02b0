//! Trap spaces as clauses. They are the same under every update, and serve in two ways.
//!
//! A trap space around the start that misses a formula is a small *certificate* that it is never met. One that is then
//! percolated is a certificate that no attractor has it.
//!
//! And the least trap space around an attractor *sustains itself*: some reading within it draws each component to each
//! end of its range. So where no such subspace has a formula, no attractor has it.

use itertools::Itertools;

use super::{Causes, Encoder, StateLiterals, Subspace, Threshold};
use crate::base::Result;
use crate::logic::{Cnf, FALSE, Formula, Lit, TRUE};
use crate::model::{Behaviour, ComponentId, Level, Levels, Network, StateTest};
use crate::question::Property;
use crate::rules::{Condition, Reading};

/// A known rule is split into at most so many cases, by the regulators that it reads both ways.
const MOST_CASES: usize = 4096;

/// Whether a subspace lies on one side of a threshold: a component, a level, and whether that is reached.
type Sides<'a> = &'a mut dyn FnMut(&mut Cnf, ComponentId, Level, bool) -> Lit;

/// The components that `condition` reads both ways, if they have few enough levels between them to try each.
fn read_both_ways(network: &Network, condition: &Condition<Reading>) -> Option<Vec<ComponentId>> {
    let mut sides = Vec::new();
    condition.for_each_threshold(&mut |id, _, at_least| sides.push((id, at_least)));
    let both = sides.into_iter().unique().map(|(id, _)| id).duplicates().collect_vec();
    let cases = both.iter().map(|&id| usize::from(network[id].max) + 1).fold(1, usize::saturating_mul);
    (cases <= MOST_CASES).then_some(both)
}

impl Encoder<'_> {
    /// Whether the clauses know all trap spaces. A formula can hold throughout one for reasons that they do not see.
    pub fn sees_all_trap_spaces(&self) -> bool {
        self.thresholds(&self.moving()).into_iter().all(|threshold| self.sees_all_of(threshold))
    }

    fn sees_all_of(&self, threshold: Threshold) -> bool {
        let component = &self.network()[threshold.0];
        match component.behaviour {
            Behaviour::Known(_) => read_both_ways(self.network(), &self.target(threshold, true, &[])).is_some(),
            Behaviour::Unknown(_) | Behaviour::Input => component.sketch.is_none(),
        }
    }

    /// A literal that can be true only if the target is on one side of a `threshold` throughout a subspace, in those of
    /// its states that have the `given` levels.
    fn always_drawn(&mut self, threshold: Threshold, at_least: bool, given: &mut Levels, sides: Sides<'_>) -> Lit {
        let network = self.network();
        let condition = self.target(threshold, at_least, given);
        let is_known = matches!(network[threshold.0].behaviour, Behaviour::Known(_));
        let both_ways = is_known.then(|| read_both_ways(network, &condition)).flatten();
        let Some(&id) = both_ways.as_ref().and_then(|both| both.first()) else {
            return self.unroller.name_with(&condition, sides);
        };
        let is_drawn = self.unroller.cnf.fresh();
        for level in 0..=network[id].max {
            given.push((id, level));
            let in_case = self.always_drawn(threshold, at_least, given, sides);
            given.pop();
            let above = if level < network[id].max { sides(self.unroller.cnf, id, level + 1, true) } else { FALSE };
            let below = if level > 0 { sides(self.unroller.cnf, id, level, false) } else { FALSE };
            self.unroller.cnf.add(&[-is_drawn, above, below, in_case]);
        }
        is_drawn
    }

    /// Says that no step leaves `space` across one of `thresholds`.
    fn close(&mut self, space: &Subspace, thresholds: &[Threshold]) -> Result<()> {
        for (&threshold @ (id, level), at_least) in thresholds.iter().cartesian_product([true, false]) {
            self.setting.budget.check()?;
            let (edge, inner) = if at_least { (level, level + 1) } else { (level - 1, level - 1) };
            let unless = [-space.always(id, level, at_least), space.always(id, inner, at_least)];
            if !unless.contains(&TRUE) {
                let sides = &mut |_: &mut Cnf, id, level, at_least| space.always(id, level, at_least);
                let stays = self.always_drawn(threshold, at_least, &mut vec![(id, edge)], sides);
                self.unroller.require(&[unless[0], unless[1], stays]);
            }
        }
        Ok(())
    }

    /// Any subspace that holds `inner`, and is wider only in the `moving` components.
    fn around(&mut self, inner: &Subspace, moving: &[ComponentId]) -> Subspace {
        let network = self.network();
        let count = |state: &StateLiterals, id: ComponentId, test: fn(&&Lit) -> bool| {
            state.0[id].iter().filter(test).count() as Level
        };
        let low = self.moved(&inner.low, moving, |id| (0, count(&inner.low, id, |lit| **lit != FALSE)));
        let high = self.moved(&inner.high, moving, |id| (count(&inner.high, id, |lit| **lit == TRUE), network[id].max));
        let outer = Subspace { low, high };
        for ((id, level), at_least) in self.thresholds(moving).into_iter().cartesian_product([true, false]) {
            self.unroller.cnf.add(&[-outer.always(id, level, at_least), inner.always(id, level, at_least)]);
        }
        outer
    }

    /// Any trap space that has `levels`.
    pub(super) fn trap_space(&mut self, levels: &Levels) -> Result<Subspace> {
        let formula = Formula::at_levels(levels);
        let state = self.start_with(&formula);
        let space = self.around(&Subspace { low: state.clone(), high: state }, &self.moving());
        let has_levels = self.unroller.name_throughout(&space.low, &space.high, &self.compiled(&formula, true));
        self.unroller.require(&[has_levels]);
        self.close(&space, &self.thresholds(&self.moving())).map(|()| space)
    }

    /// Says that a trap space shows `property` not to be there. Gives `false` if none can.
    pub fn rule_out(&mut self, property: &Property) -> Result<bool> {
        match property {
            Property::Reach(series) if series.bound != Some(0) => self.confine(&series.waypoints)?,
            Property::Cycle(formulas) => self.confine(formulas)?,
            Property::Attractor(formula) => self.drain(formula, &Vec::new())?,
            Property::Ending { formula, pulse } => self.drain(formula, pulse)?,
            Property::TrapSpace(levels) => self.drain(&Formula::at_levels(levels), &Vec::new())?,
            Property::Reach(_) | Property::Ctl(_) | Property::Attractors(..) => return Ok(false),
            Property::Distinct(_) | Property::Parameters(_) => return Ok(false),
        }
        Ok(true)
    }

    /// All start states.
    fn starts(&mut self) -> Subspace {
        let network = self.network();
        if self.scenario().from.is_some() {
            let state = self.start();
            return Subspace { low: state.clone(), high: state };
        }
        let ranges = self.scenario().start_ranges(network);
        let low = StateLiterals::new(network, |id| (ranges[id].0, ranges[id].0), self.unroller.cnf);
        Subspace { low, high: StateLiterals::new(network, |id| (ranges[id].1, ranges[id].1), self.unroller.cnf) }
    }

    /// Any trap space of the `moving` components around `inner`.
    fn trap_space_around(&mut self, inner: &Subspace, moving: &[ComponentId]) -> Result<Subspace> {
        let space = self.around(inner, moving);
        self.close(&space, &self.thresholds(moving)).map(|()| space)
    }

    fn misses(&mut self, space: &Subspace, formula: &Formula<StateTest>) -> Lit {
        self.unroller.name_throughout(&space.low, &space.high, &self.compiled(formula, false))
    }

    /// Says that a trap space around the start misses one of `formulas`.
    fn confine(&mut self, formulas: &[Formula<StateTest>]) -> Result<()> {
        let starts = self.starts();
        let space = self.trap_space_around(&starts, &self.moving_upstream(formulas))?;
        let misses = formulas.iter().map(|formula| self.misses(&space, formula)).collect_vec();
        self.unroller.require(&misses);
        Ok(())
    }

    /// Says that percolation, phase by phase, leaves no state with `formula`.
    fn drain(&mut self, formula: &Formula<StateTest>, pulse: &Levels) -> Result<()> {
        let cone = self.moving_upstream([formula]);
        let mut left: Option<Subspace> = None;
        for phase in self.scenario().phases(pulse) {
            self.anywhere.scenario = phase;
            let starts = match &left {
                Some(left) => Subspace { low: self.with_held(&left.low), high: self.with_held(&left.high) },
                None => self.starts(),
            };
            let moving = cone.iter().copied().filter(|&id| !self.scenario().fixed[id]).collect_vec();
            let space = self.trap_space_around(&starts, &moving)?;
            left = Some(self.percolated(&space, &moving)?);
        }
        let misses = self.misses(&left.expect("an ending has a phase"), formula);
        self.unroller.require(&[misses]);
        Ok(())
    }

    /// The trap space `outer` without some levels, each of which is always left once those before it are gone.
    fn percolated(&mut self, outer: &Subspace, moving: &[ComponentId]) -> Result<Subspace> {
        let network = self.network();
        let thresholds = self.thresholds(moving);
        let mut causes = Causes::new(network, &thresholds);
        let [low, high] = [&outer.low, &outer.high].map(|corner| self.moved(corner, moving, |id| (0, network[id].max)));
        let inner = Subspace { low, high };
        for (&threshold @ (id, level), at_least) in thresholds.iter().cartesian_product([true, false]) {
            self.setting.budget.check()?;
            let unless = [-inner.always(id, level, at_least), outer.always(id, level, at_least)];
            self.unroller.cnf.prefer(unless[0]);
            if unless.contains(&TRUE) {
                continue;
            }
            let sides = &mut |cnf: &mut Cnf, id, level, at_least| match outer.always(id, level, at_least) {
                TRUE => TRUE,
                from_start => {
                    let is_earlier = causes.precedes((id, level), threshold, cnf);
                    let by_then = cnf.both(is_earlier, inner.always(id, level, at_least));
                    cnf.either(from_start, by_then)
                }
            };
            let is_drawn = self.always_drawn(threshold, at_least, &mut Vec::new(), sides);
            for needed in [is_drawn, causes.happens(threshold, self.unroller.cnf)] {
                self.unroller.require(&[unless[0], unless[1], needed]);
            }
        }
        self.causes.push(causes);
        Ok(inner)
    }

    /// Any subspace around `state` that sustains itself. It is a trap space as far as the clauses can tell.
    fn sustained(&mut self, state: &StateLiterals) -> Result<Subspace> {
        let moving = self.moving();
        let space = self.around(&Subspace { low: state.clone(), high: state.clone() }, &moving);
        let mut thresholds = self.thresholds(&moving);
        for (&threshold @ (id, level), at_least) in thresholds.iter().cartesian_product([true, false]) {
            self.setting.budget.check()?;
            let allows = &mut |_: &mut Cnf, id, level, at_least: bool| -space.always(id, level, !at_least);
            let is_drawn = self.unroller.somewhere(&self.target(threshold, at_least, &[]), allows);
            self.unroller.require(&[space.always(id, level, !at_least), is_drawn]);
        }
        // A component that only keeps itself where it is has no step either way, and so is not free.
        let network = self.network();
        for &threshold @ (id, level) in thresholds.iter().filter(|(id, _)| network.regulators(*id).contains(id)) {
            let allows = &mut |_: &mut Cnf, id, level, at_least: bool| -space.always(id, level, !at_least);
            let [rises, falls] = [(true, level - 1), (false, level)]
                .map(|(rises, from)| self.unroller.somewhere(&self.target(threshold, rises, &[(id, from)]), allows));
            self.unroller.require(&[space.always(id, level, true), space.always(id, level, false), rises, falls]);
        }
        thresholds.retain(|&threshold| self.sees_all_of(threshold));
        self.close(&space, &thresholds).map(|()| space)
    }

    /// Says what must be so if an attractor has a state with `formula`. Gives that state, and a subspace around it.
    pub fn allow_attractor(&mut self, formula: &Formula<StateTest>) -> Result<(StateLiterals, Subspace)> {
        let state = self.start_with(formula);
        self.require_in(&state, formula);
        self.sustained(&state).map(|space| (state, space))
    }

    /// The same for an ending. Gives its start, and a state and a subspace for each phase.
    pub fn allow_ending(
        &mut self,
        formula: &Formula<StateTest>,
        pulse: &Levels,
    ) -> Result<(StateLiterals, Vec<(StateLiterals, Subspace)>)> {
        let network = self.network();
        let mut first = None;
        let mut ends = Vec::<(StateLiterals, Subspace)>::new();
        for phase in self.scenario().phases(pulse) {
            let start = self.enter(phase, ends.last().map(|(end, _)| end));
            let moving = self.moving();
            let end = self.moved(&start, &moving, |id| (0, network[id].max));
            let causes = self.open_towards(&start, &end, &moving)?;
            self.causes.push(causes);
            let space = self.sustained(&end)?;
            ends.push((end, space));
            first.get_or_insert(start);
        }
        self.require_in(&ends[ends.len() - 1].0, formula);
        Ok((first.expect("an ending has a phase"), ends))
    }
}
