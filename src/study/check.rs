//! The cross-check of a listed solution, under the plain semantics.
//!
//! The checker finds its own witnesses and keeps them for the solutions that follow. What is printed
//! therefore depends on the listed parametrisations alone, and not on the engine or the threads.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::check_claim::{Subject, Verdict};
use super::{Answer, Fitted, Solution, Verification};
use crate::base::{Budget, Error, Result, Stop};
use crate::engine::cegar::Candidate;
use crate::engine::{Complete, Options, Setting, TraceCube, shorten};
use crate::model::{ComponentId, Level, Network};
use crate::question::{Claim, ConstraintId, Demand, Question};
use crate::reduction::{CoverSets, Stages};
use crate::rules::Bounds;
use crate::semantics::{
    Dynamics, Explored, Parametrisation, Probe, Sighting, State, TableValues, Trace, fits_sketches, holds_by_search,
    is_admissible,
};
use crate::sets::Solutions;

/// The most states that plain search visits to check a constraint that has no witness.
pub(crate) const STATE_LIMIT: usize = 10_000;
/// The time for which a solver may take over from plain search there, for a solution that was found as rules.
const TIME_FOR_UNREDUCED: Duration = Duration::from_secs(2);
const WITNESSES_KEPT: usize = 1000;

/// What was checked of an answer and of the solutions that were listed from it, and what was not.
#[derive(Clone, Debug, Default)]
pub(crate) struct Checks {
    pub listed: u64,
    /// The traces behind the count that were replayed.
    pub replayed: usize,
    pub verifications: Vec<Verification>,
    /// Names of constraints, each with the listed solutions for which it was too large to check.
    pub unchecked: Vec<(String, u64)>,
    /// The listed solutions for which the unknown functions were too many to check.
    pub unchecked_sketches: u64,
}

/// One part of the question, with what its checks have left behind.
struct Part {
    id: ConstraintId,
    demand: Demand,
    /// The witnesses so far, the last one used first.
    witnesses: Vec<Arc<TraceCube>>,
    unchecked: u64,
}

pub(crate) struct Checker {
    question: Arc<Question>,
    parts: Vec<Part>,
    covers: CoverSets,
    /// For a set of best fits, each constraint's [`Fitted::meeting`].
    ways: BTreeMap<ConstraintId, Vec<(Part, Solutions)>>,
    pub listed: u64,
    has_sketches: bool,
    unchecked_sketches: u64,
}

impl Checker {
    pub fn new(question: &Question) -> Self {
        Self {
            question: Arc::new(question.clone()),
            parts: question.demands().into_iter().map(|(id, demand)| Part::new(id, demand)).collect(),
            covers: CoverSets::default(),
            ways: BTreeMap::new(),
            listed: 0,
            has_sketches: question.model.components.iter().any(|component| component.sketch.is_some()),
            unchecked_sketches: 0,
        }
    }

    pub fn of_best_fits(Fitted { question, meeting }: &Fitted) -> Self {
        let parts = |id, ways: &[(Demand, Solutions)]| {
            ways.iter().map(|(way, set)| (Part::new(id, way.clone()), set.clone())).collect()
        };
        Self { ways: meeting.iter().map(|(&id, ways)| (id, parts(id, ways))).collect(), ..Self::new(question) }
    }

    /// The checks so far, with those of the `answer` that the solutions are from.
    pub fn checks(&self, answer: Option<&Answer>) -> Checks {
        let rows = answer.and_then(|answer| answer.study.work.get()).into_iter().flat_map(|work| &work.rows);
        let verifications = answer.map(|answer| answer.verifications.clone()).unwrap_or_default();
        let is_compared = |name: &String| verifications.iter().any(|it| it.name == *name && it.is_of_whole_set());
        let unchecked = self.parts.iter().filter(|part| part.unchecked > 0);
        let unchecked = unchecked.map(|part| (self.question.label(part.id), part.unchecked));
        Checks {
            listed: self.listed,
            replayed: rows.map(|row| row.effort.boxes).sum(),
            unchecked: unchecked.filter(|(name, _)| !is_compared(name)).collect(),
            unchecked_sketches: self.unchecked_sketches,
            verifications,
        }
    }

    /// Offers a witness for one part. It is replayed whenever it is used.
    pub fn offer(&mut self, id: ConstraintId, witness: TraceCube) {
        if let Ok(at) = self.parts.binary_search_by_key(&id, |part| part.id) {
            self.parts[at].keep(witness);
        }
    }

    pub fn check(&mut self, parameters: TableValues, budget: &Budget) -> Result<Solution> {
        budget.check()?;
        let (network, tables) = (&*self.question.model.network, Parametrisation::Tables(&parameters));
        let mismatch = |fault: String| Error::Mismatch(format!("{fault}: {}", network.print_tables(&parameters)));
        if let Some(table) = network.tables().find(|table| !is_admissible(table, &parameters)) {
            return Err(mismatch(format!("the table of `{}` is not admissible", network[table.component].name)));
        }
        match if self.has_sketches { fits_sketches(network, &parameters, STATE_LIMIT) } else { Explored::Done(true) } {
            Explored::Done(false) => {
                return Err(mismatch("no choice of the unknown functions gives the tables".into()));
            }
            outcome => self.unchecked_sketches += u64::from(outcome == Explored::TooManyStates),
        }
        let (mut witnesses, mut broken, mut overruled) = (Vec::with_capacity(self.parts.len()), Vec::new(), Vec::new());
        let options = Options::default();
        let complete = &Complete::new(Setting { network, options: &options, covers: &self.covers, budget }, tables);
        let choice = match self.parts.iter().rfind(|part| part.demand.names_states()) {
            Some(last) => complete
                .choice(&last.demand.joint_claims(network))?
                .ok_or_else(|| mismatch("no choice of the named states will do".into()))?,
            None => Vec::new(),
        };
        let (subject, mut sightings) = (Subject { network, parameters: tables, complete, choice: &choice }, Vec::new());
        for part in &mut self.parts {
            let (id, ways) = (part.id, self.ways.get_mut(&part.id));
            let is_fitted = ways.is_some();
            if let Some(claim) = part.demand.claim() {
                // A member of a set of best fits has the witness of its cheapest way.
                let way = ways.map(|ways| ways.iter().find(|(_, set)| set.contains(&parameters)));
                let offered = match way.flatten().and_then(|(way, _)| way.demand.claim()) {
                    Some(way) if !claim.search.soft.is_empty() => complete.sighting(way)?,
                    _ => None,
                };
                let verdict = subject.check(
                    claim,
                    &self.question.label(id),
                    Some(way.is_none_or(|way| way.is_some())),
                    offered,
                )?;
                part.record(verdict, &mut sightings, &mut broken, &mut overruled);
                continue;
            }
            let trace = match ways.into_iter().flatten().find(|(_, set)| set.contains(&parameters)) {
                Some((way, _)) => Some(way.witness(network, &parameters, &self.covers, budget)?),
                None => (!is_fitted).then(|| part.witness(network, &parameters, &self.covers, budget)).transpose()?,
            };
            let (holds, trace) = (trace.is_some(), trace.flatten());
            broken.extend((!holds).then_some(id));
            let verdict = part.judge(network, tables, trace.as_deref(), holds);
            verdict.map_err(|fault| mismatch(format!("`{}` fails, as {fault}, under", self.question.label(id))))?;
            overruled.extend(part.overruled(network, tables, trace.as_deref()));
            witnesses.extend(trace.map(|trace| (id, trace)));
        }
        self.listed += 1;
        Ok(Solution {
            question: self.question.clone(),
            named: self.named(&choice),
            sightings,
            parameters: Some(parameters),
            rules: None,
            witnesses,
            broken,
            overruled,
        })
    }

    /// Checks a solution that was found as rules. In a fit, this works out which constraints it breaks.
    pub fn check_rules(&mut self, candidate: Candidate, setting: Setting<'_>) -> Result<Solution> {
        let (network, budget, rules) = (setting.network, setting.budget, Parametrisation::Rules(&candidate.rules));
        if let Some(id) = inadmissible_rule(network, &candidate, budget)? {
            return Err(Error::Mismatch(format!(
                "the rule that was found for `{}` is not admissible",
                network[id].name
            )));
        }
        let (complete, mut traces) =
            (Complete::new(setting, rules), candidate.traces.into_iter().collect::<BTreeMap<_, _>>());
        let (mut witnesses, mut broken, mut overruled) = (Vec::new(), Vec::new(), Vec::new());
        let subject = Subject { network, parameters: rules, complete: &complete, choice: &candidate.choice };
        let (mut offered, mut sightings) = (candidate.sightings.into_iter().collect::<BTreeMap<_, _>>(), Vec::new());
        for (position, part) in self.parts.iter_mut().enumerate() {
            budget.check()?;
            let may_break = self.question.price(part.id).is_some();
            if let Some(claim) = part.demand.claim() {
                let verdict = subject.check(
                    claim,
                    &self.question.label(part.id),
                    (!may_break).then_some(true),
                    offered.remove(&position),
                )?;
                part.record(verdict, &mut sightings, &mut broken, &mut overruled);
                continue;
            }
            let (trace, holds) = match (traces.remove(&position), &part.demand) {
                (None, Demand::Trace { search, wanted: true }) => {
                    let trace = complete.find_short_trace(search)?;
                    (trace.clone(), trace.is_some() || !may_break)
                }
                (Some(trace), Demand::Trace { search, .. }) => {
                    // No step may be dropped that a soft formula needs.
                    let lost = part.overruled(network, rules, Some(&trace));
                    let search = &search.requiring(network, |at| lost.binary_search_by_key(&at, |it| it.1).is_err());
                    (Some(shorten(trace, Dynamics::new(network, rules, search), search)), true)
                }
                (_, demand) => (None, !may_break || complete.holds(demand)?),
            };
            let unchecked = part.unchecked;
            let mut verdict = part.judge(network, rules, trace.as_ref(), holds);
            if part.unchecked > unchecked
                && let Some(found) = holds_unreduced(setting, rules, &part.demand)?
            {
                part.unchecked = unchecked;
                verdict = if found == holds { Ok(()) } else { Err("a search with no reduction disagrees") };
            }
            verdict
                .map_err(|fault| Error::Mismatch(format!("`{}` fails, as {fault}", self.question.label(part.id))))?;
            broken.extend((!holds).then_some(part.id));
            overruled.extend(part.overruled(network, rules, trace.as_ref()));
            witnesses.extend(trace.map(|trace| (part.id, Arc::new(trace))));
        }
        self.listed += 1;
        let parameters = has_tables(network, setting.options).then(|| rules.tables(network));
        Ok(Solution {
            question: self.question.clone(),
            parameters,
            named: self.named(&candidate.choice),
            sightings,
            rules: Some(candidate.rules),
            witnesses,
            broken,
            overruled,
        })
    }

    /// Those states of `choice` that a part speaks of.
    fn named(&self, choice: &[State]) -> Vec<(usize, State)> {
        let claims = self.parts.iter().filter(|_| !choice.is_empty()).filter_map(|part| part.demand.claim());
        claims.flat_map(Claim::names).sorted().dedup().map(|at| (at, choice[at].clone())).collect()
    }
}

/// Whether solutions come with their tables.
pub(crate) fn has_tables(network: &Network, options: &Options) -> bool {
    !options.no_count && network.require_tables().is_ok()
}

/// The first component whose rule does not respect its influences.
fn inadmissible_rule(network: &Network, candidate: &Candidate, budget: &Budget) -> Result<Option<ComponentId>> {
    let shown: FxHashMap<_, _> =
        candidate.shown.iter().map(|(it, levels)| ((it.target, it.regulator), levels)).collect();
    let mut state = vec![0; network.components.len()];
    for unknown in network.unknowns() {
        budget.check()?;
        let Some(rule) = &candidate.rules[unknown.component] else { return Ok(Some(unknown.component)) };
        let changes_at = |regulator: usize| {
            let Some(levels) = shown.get(&(unknown.component, regulator)) else { return false };
            unknown.regulators.iter().zip(*levels).for_each(|(each, &level)| state[each.component] = level);
            let before = rule.target(&state);
            state[unknown.regulators[regulator].component] -= 1;
            rule.target(&state) != before
        };
        if !(Probe { network, unknown, rule, budget }).is_admissible(changes_at)? {
            return Ok(Some(unknown.component));
        }
    }
    Ok(None)
}

/// Whether a demand about traces holds, by a solver that is given every step, unless that takes long.
fn holds_unreduced(setting: Setting<'_>, rules: Parametrisation<'_>, demand: &Demand) -> Result<Option<bool>> {
    let options = &Options { stages: Stages::None, ..Options::default() };
    let unreduced = Setting { options, budget: &setting.budget.child(Some(TIME_FOR_UNREDUCED)), ..setting };
    let verdict = demand.search().map(|_| Stop::caught(Complete::new(unreduced, rules).holds(demand))).transpose()?;
    setting.budget.check()?;
    Ok(verdict.and_then(Result::ok))
}

impl Part {
    fn new(id: ConstraintId, demand: Demand) -> Self {
        Self { id, demand, witnesses: Vec::new(), unchecked: 0 }
    }

    fn record(
        &mut self,
        verdict: Verdict,
        sightings: &mut Vec<(ConstraintId, Sighting)>,
        broken: &mut Vec<ConstraintId>,
        overruled: &mut Vec<(ConstraintId, usize, Option<Level>)>,
    ) {
        overruled.extend(verdict.overruled.into_iter().map(|(at, level)| (self.id, at, level)));
        self.unchecked += u64::from(!verdict.is_checked);
        sightings.extend(verdict.witness.map(|witness| (self.id, witness)));
        broken.extend((!verdict.holds).then_some(self.id));
    }

    /// The entries of [`Solution::overruled`] for a witness.
    fn overruled(
        &self,
        network: &Network,
        parameters: Parametrisation<'_>,
        witness: Option<&Trace>,
    ) -> Vec<(ConstraintId, usize, Option<Level>)> {
        let soft = self.demand.search().filter(|search| !search.soft.is_empty()).zip(witness);
        let found = soft.and_then(|(search, trace)| {
            Dynamics::new(network, parameters, search).overruled(&trace.states(), search, |_, _| true)
        });
        found.into_iter().flatten().map(|(at, level)| (self.id, at, level)).collect()
    }

    /// Checks that the part `holds`, or that it does not, or says what is wrong.
    fn judge(
        &mut self,
        network: &Network,
        parameters: Parametrisation<'_>,
        witness: Option<&Trace>,
        holds: bool,
    ) -> Result<(), &'static str> {
        match (&self.demand, witness) {
            (Demand::Trace { search, .. }, Some(trace)) => {
                trace.replay(Dynamics::new(network, parameters, search), search)
            }
            (Demand::Trace { wanted: true, .. }, None) if holds => Err("it has no trace"),
            (demand, _) => match holds_by_search(network, parameters, demand, STATE_LIMIT) {
                Explored::Done(false) if holds => Err("it does not hold"),
                Explored::Done(true) if !holds => Err("it holds where it was to be broken"),
                outcome => {
                    self.unchecked += u64::from(outcome == Explored::TooManyStates);
                    Ok(())
                }
            },
        }
    }

    fn keep(&mut self, witness: TraceCube) {
        self.witnesses.truncate(WITNESSES_KEPT);
        self.witnesses.insert(0, Arc::new(witness));
    }

    fn witness(
        &mut self,
        network: &Network,
        parameters: &[Level],
        covers: &CoverSets,
        budget: &Budget,
    ) -> Result<Option<Arc<Trace>>> {
        let Demand::Trace { search, wanted: true } = &self.demand else { return Ok(None) };
        if let Some(at) = self.witnesses.iter().position(|witness| witness.needs.contains_tables(parameters)) {
            self.witnesses[..=at].rotate_right(1);
        } else {
            let setting = Setting { network, options: &Options::default(), covers, budget };
            let Some(trace) = Complete::new(setting, Parametrisation::Tables(parameters)).find_trace(search)? else {
                return Ok(None);
            };
            self.keep(TraceCube::new(network, parameters, search, trace, &Bounds::widest(network))?);
        }
        Ok(self.witnesses.first().map(|witness| witness.trace.clone()))
    }
}
