//! Queries that have no witness are tried under the rules of each model. Where one fails, the reason is a list of
//! looks at the rules, and the solver learns that one of those must come out otherwise.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::CegarSolver;
use super::focus::Focus;
use super::lessons::MOST_STATES;
use super::sought::Sought;
use crate::base::Result;
use crate::engine::Complete;

use crate::logic::{FALSE, Formula, Lit};
use crate::model::{ComponentId, Network, ParameterTest, Rule, StateTest, Unknown};
use crate::question::Search;
use crate::rules::{Action, Condition, ParameterBox, Reading};
use crate::semantics::{Dynamics, Explored, Look, Parametrisation, Probe, Trace};
use crate::sets::Space;

/// The most states times components that plain search goes through, which takes it about a second.
const MOST_LEVELS: usize = 1 << 23;

/// Something that must pass if `selector` is true.
#[derive(Clone, Copy)]
pub(super) struct Deferred<'a> {
    pub selector: Lit,
    pub check: Check<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Check<'a> {
    NoTrace(&'a Search),

    /// The test holds in all of its contexts.
    Everywhere(&'a ParameterTest),
}

impl<'a> CegarSolver<'a> {
    /// Whether `rules` fail in something that the clauses did not say. They then say more.
    pub(super) fn find_counterexamples(&mut self, rules: &[Option<Rule>], complete: &Complete<'_>) -> Result<bool> {
        let mut clauses = self.against_sketches(rules)?;
        clauses.extend(self.against_outsider(rules));
        let mut is_refuted = false;
        for (position, Deferred { selector, check }) in self.deferred.clone().into_iter().enumerate() {
            if !self.backend.holds(selector) {
                continue;
            }
            let ways_out = match check {
                Check::NoTrace(search) => {
                    let Some(trace) = complete.find_short_trace(search)? else { continue };
                    let ways_out = self.against_trace(&trace, complete.dynamics(&search.scenario), search);
                    let focus = self
                        .focuses
                        .entry(position)
                        .or_insert_with(|| Focus::new(self.task.setting.network, search, &mut self.cnf));
                    focus.add(-selector, &ways_out, &mut self.cnf);
                    is_refuted = true;
                    None
                }
                Check::Everywhere(test) => self.against_breach(test, rules)?,
            };
            clauses.extend(ways_out.map(|ways_out| (-selector, ways_out)));
        }
        for (unless, ways_out) in &clauses {
            self.add_ways_out(*unless, ways_out);
        }
        Ok(is_refuted || !clauses.is_empty())
    }

    /// Adds that `unless` is true, or else `ways_out` holds, which reads no level of a state.
    fn add_ways_out(&mut self, unless: Lit, ways_out: &Condition<Reading>) {
        let lit = self.somewhere(ways_out);
        self.cnf.add(&[unless, lit]);
    }

    fn probe<'b>(&'b self, unknown: &'b Unknown, rule: &'b Rule) -> Probe<'b> {
        Probe { network: self.task.setting.network, unknown, rule, budget: self.task.setting.budget }
    }

    /// For each action that a filled-in sketch shows and may not: it is allowed, or is not shown in that place.
    fn against_sketches(&mut self, rules: &[Option<Rule>]) -> Result<Vec<(Lit, Condition<Reading>)>> {
        let network = self.task.setting.network;
        let open = &self.task.open;
        let mut clauses = Vec::new();
        let with_rules = network.unknowns().zip(rules.iter().flatten());
        for (unknown, rule) in with_rules.filter(|(unknown, _)| network[unknown.component].sketch.is_some()) {
            for (id, threshold, raises) in self.probe(unknown, rule).thresholds_read() {
                let regulator = unknown.regulators.partition_point(|each| each.component < id);
                let allowed = self.influences.allowed(Action { target: unknown.component, regulator, raises });
                if self.backend.holds(allowed) {
                    continue;
                }
                let Some(above) = self.probe(unknown, rule).change((id, threshold, raises))? else { continue };
                let mut below = above.clone();
                below[id] -= 1;
                let (high, low) = if raises { (above, below) } else { (below, above) };
                let level = rule.target(&high);
                let ways_out =
                    [open.reaches_in(unknown, level, false, &high), open.reaches_in(unknown, level, true, &low)];
                clauses.push((allowed, Formula::any(ways_out)));
            }
        }
        Ok(clauses)
    }

    /// If the rules are outside the set that the task is confined to: they must leave a box that has no member.
    fn against_outsider(&self, rules: &[Option<Rule>]) -> Option<(Lit, Condition<Reading>)> {
        let network = self.task.setting.network;
        let within = self.task.within?;
        let outside = within.refute(&Parametrisation::Rules(rules).tables(network), &network.tables().collect_vec())?;
        Some((FALSE, self.leaving(&outside, within.space())))
    }

    fn leaving(&self, cube: &ParameterBox, space: &Space) -> Condition<Reading> {
        let network = self.task.setting.network;
        Formula::any(cube.iter().filter_map(|&bound| {
            let table = network.table(space.owner(bound))?;
            let state = network.state_in(table, table.context_of(bound.parameter)?);
            Some(self.task.open.reaches_in(network.unknown(table.component)?, bound.level, !bound.at_least, &state))
        }))
    }

    /// A literal that can be true only if the parametrisation is outside `cube`.
    pub fn outside(&mut self, cube: &ParameterBox, space: &Space) -> Lit {
        self.somewhere(&self.leaving(cube, space))
    }

    fn against_breach(&self, test: &ParameterTest, rules: &[Option<Rule>]) -> Result<Option<Condition<Reading>>> {
        let Some((unknown, rule)) =
            self.task.setting.network.unknown(test.component).zip(rules[test.component].as_ref())
        else {
            return Ok(None);
        };
        Ok(self.probe(unknown, rule).breach(test)?.map(|state| {
            let reaches = |level, at_least| self.task.open.reaches_in(unknown, level, at_least, &state);
            test.comparison.in_thresholds(test.level, true, reaches)
        }))
    }

    /// One of the looks that a forbidden trace needs must come out otherwise.
    fn against_trace(&mut self, trace: &Trace, dynamics: Dynamics<'_>, search: &Search) -> Vec<(ComponentId, Lit)> {
        let follows = followers(dynamics.network, search);
        let open = &self.task.open;
        let otherwise = |Look { unknown, state, level, at_least }: Look<'_>| {
            let way_out = (!follows[unknown.component]).then(|| open.reaches_in(unknown, level, !at_least, state));
            way_out.filter(|way_out| *way_out != Formula::Constant(false)).map(|way_out| (unknown.component, way_out))
        };
        trace
            .needs(dynamics, &search.series, &otherwise)
            .iter()
            .map(|(id, way_out)| (*id, self.somewhere(way_out)))
            .collect()
    }

    /// Looks for the trace of a stalled search under the rules of the model. If there is none, the solver learns that
    /// some further step must be possible. Gives `None` if the states are too many to tell.
    pub(super) fn search_plainly(&mut self, sought: usize, complete: &Complete<'_>) -> Result<Option<Option<Trace>>> {
        self.sought[sought].plain_tries -= 1;
        // The trace must meet the soft formulas that the model says it does.
        let Sought { query, wanted, ref soft, .. } = self.sought[sought];
        let is_met = soft.iter().map(|&lit| self.backend.holds(lit)).collect_vec();
        let unless =
            soft.iter().zip(&is_met).filter(|(_, is_met)| **is_met).map(|(lit, _)| -lit).chain([-wanted]).collect_vec();
        let unless = [unless, self.other_choice(query)].concat();
        let search = query.given(&self.choice()).search().expect("it is a search once its named states are given");
        let search = &search.requiring(self.task.setting.network, |at| is_met[at]);
        let limit = (MOST_STATES * self.sought[sought].plain_share(self.task.setting.tuning()))
            .min(MOST_LEVELS / search.scenario.start.len());
        complete.spend_on_states(limit)?;
        let dynamics = complete.dynamics(&search.scenario);
        let Explored::Done(path) = dynamics.shortest_path(&search.series, limit) else { return Ok(None) };
        if path.is_none() {
            // More steps only add traces, unless a formula asks that there is no step.
            let mut asks_for_rest = false;
            for formula in search.series.waypoints.iter().chain([&search.series.avoid]) {
                formula.for_each_atom(&mut |test| asks_for_rest |= !matches!(test, StateTest::Level(_)));
            }
            let Some(states) = dynamics.reachable(limit) else { return Ok(None) };
            let ways_out = self.other_steps(dynamics, &states, asks_for_rest);
            let way_out = self.somewhere(&ways_out);
            self.cnf.add(&[unless, vec![way_out]].concat());
        }
        Ok(Some(path.map(|path| path.flattened())))
    }
}

/// In a search for a steady state, the components that nothing depends on but other such components, with no cycle.
/// Under any rules they come to rest wherever the others do, so changing their rules is no way out.
fn followers(network: &Network, search: &Search) -> Vec<bool> {
    let steady = Formula::Atom(StateTest::Steady);
    let mut follows = vec![false; network.components.len()];
    let ([waypoint], Some(0)) = (&search.series.waypoints[..], search.series.bound) else { return follows };
    let others = waypoint.conjuncts().iter().filter(|part| **part != steady).chain([&search.series.avoid]);
    let named: FxHashSet<_> = others.flat_map(|part| part.reads(network)).collect();
    let moving = network.ids().filter(|&id| search.can_move(network, id));
    let mut readers = moving.clone().flat_map(|id| network.regulators(id)).counts();
    let may_follow =
        |id: &_| search.can_move(network, *id) && search.scenario.start[*id].is_none() && !named.contains(id);
    let mut pending = moving.filter(|id| !readers.contains_key(id)).filter(may_follow).collect_vec();
    while let Some(id) = pending.pop() {
        follows[id] = true;
        for regulator in network.regulators(id) {
            let left = readers.entry(regulator).and_modify(|count| *count -= 1).or_default();
            pending.extend((*left == 0).then_some(regulator).filter(may_follow));
        }
    }
    follows
}
