//! Turns a parametrisation that an engine found into a solution, by finding its witnesses and having them judged.
//!
//! For members of a set, the checker finds its own witnesses and keeps them for those that follow. What is printed
//! therefore depends on the listed parametrisations alone, and not on the engine or the threads.

use std::borrow::Cow;
use std::sync::Arc;

use itertools::Itertools;

use super::{Fitted, Solution};
use crate::base::{Budget, Error, Result, Stop};
use crate::check::{check_rules, check_tables, judge};
use crate::engine::cegar::Candidate;
use crate::engine::schedule::trial;
use crate::engine::{Complete, Options, Setting, TraceCube, shorten};
use crate::model::Level;
use crate::question::{ConstraintId, Query, Question, Search};
use crate::reduction::{CoverSets, Stages};
use crate::rules::{Bounds, ParameterBox};
use crate::semantics::{Dynamics, Explored, Parametrisation, State, TableValues, Witness};

const WITNESSES_KEPT: usize = 1000;

pub(crate) struct Checker {
    question: Arc<Question>,
    parts: Vec<Part>,
    /// For a set of best fits, what each member gives up.
    fitted: Option<Arc<Fitted>>,
    options: Options,
    covers: CoverSets,
}

/// One part of the question, with what its checks have left behind.
struct Part {
    id: ConstraintId,
    query: Query,
    /// That each of its named states has its formula.
    definitions: Vec<Query>,
    /// Set where one trace serves a whole box of parametrisations.
    search: Option<Search>,
    /// Such traces so far, each with its box, the last one used first.
    traces: Vec<(ParameterBox, Arc<Witness>)>,
}

/// The parametrisation that is being checked.
struct Subject<'a> {
    setting: Setting<'a>,
    parameters: Parametrisation<'a>,
    complete: Complete<'a>,
    /// Its levels for each named state.
    choice: &'a [State],
    /// For a check that can be done without.
    optional: Option<&'a Budget>,
}

/// What an engine says of one part.
enum Claim<'a> {
    /// It holds. In a fit, it does so with the soft formulas of this query.
    Holds(Option<&'a Query>),
    Broken,
    /// It may be broken, and the checker is to find out.
    Open,
}

impl Checker {
    pub fn new(question: &Question, fitted: Option<Arc<Fitted>>) -> Self {
        let question = fitted.as_ref().map_or(question, |fitted| &fitted.question);
        let part = |(id, query): (ConstraintId, Query)| Part {
            id,
            definitions: Query::definitions(std::slice::from_ref(&query), &question.model),
            search: query.search().filter(|search| query.is_wanted() && search.series.soft.is_empty()),
            query,
            traces: Vec::new(),
        };
        let parts = question.queries().into_iter().map(part).collect();
        Self {
            question: Arc::new(question.clone()),
            parts,
            fitted,
            options: Options::default(),
            covers: CoverSets::default(),
        }
    }

    /// Checks a member of a set.
    pub fn check_member(&mut self, parameters: TableValues, budget: &Budget) -> Result<Solution> {
        budget.check()?;
        let network = &*self.question.model.network;
        let mut solution = blank(&self.question);
        solution.has_unchecked_functions = check_tables(network, &parameters)? == Explored::TooManyStates;
        let setting = Setting { network, options: &self.options, covers: &self.covers, budget };
        let tables = Parametrisation::Tables(&parameters);
        let complete = Complete::new(setting, tables);

        let groups = self.fitted.iter().flat_map(|fitted| &fitted.groups);
        let corrections = groups.filter_map(|group| group.iter().find(|each| each.enough_for.contains(&parameters)));
        let remaining = corrections.flat_map(|each| &each.queries).sorted_by_key(|(id, _)| *id).collect_vec();
        let claim = |id| match remaining.binary_search_by_key(&id, |(id, _)| *id) {
            Ok(at) => Claim::Holds(Some(&remaining[at].1)),
            Err(_) if self.fitted.is_some() => Claim::Broken,
            Err(_) => Claim::Holds(None),
        };
        let naming = self.parts.iter().filter(|part| !part.definitions.is_empty());
        let mut choice = Vec::new();
        if naming.clone().next().is_some() {
            let linked = naming.filter_map(|part| match claim(part.id) {
                Claim::Holds(query) => Some(query.unwrap_or(&part.query).clone()),
                Claim::Broken | Claim::Open => None,
            });
            let fault = || format!("no choice of the named states will do: {}", network.print_tables(&parameters));
            choice = complete.choice(&linked.collect_vec())?.ok_or_else(|| Error::Mismatch(fault()))?;
        }
        let subject = Subject { setting, parameters: tables, complete, choice: &choice, optional: None };
        for part in &mut self.parts {
            part.check(&subject, claim(part.id), None, &mut solution)?;
        }
        solution.named = named_states(&self.parts, &solution, &choice);
        Ok(Solution { parameters: Some(parameters), ..solution })
    }

    /// Checks a parametrisation that was found as rules. In a fit, this works out which constraints it breaks. Where
    /// plain search gives up, a solver takes over unless `optional` has ended.
    pub fn check_candidate(
        &mut self,
        mut candidate: Candidate,
        setting: Setting<'_>,
        optional: &Budget,
    ) -> Result<Solution> {
        let network = setting.network;
        check_rules(network, &candidate.rules, &candidate.shown, setting.budget)?;
        let parameters = Parametrisation::Rules(&candidate.rules);
        let complete = Complete::new(setting, parameters);
        let subject = Subject { setting, parameters, complete, choice: &candidate.choice, optional: Some(optional) };
        let mut solution = blank(&self.question);
        for part in &mut self.parts {
            setting.budget.check()?;
            let claim = if self.question.price(part.id).is_some() { Claim::Open } else { Claim::Holds(None) };
            part.check(&subject, claim, candidate.witnesses.remove(&part.id), &mut solution)?;
        }
        solution.named = named_states(&self.parts, &solution, &candidate.choice);
        solution.parameters = setting.options.gives_tables(network).then(|| parameters.tables(network));
        Ok(Solution { rules: Some(candidate.rules), ..solution })
    }
}

fn blank(question: &Arc<Question>) -> Solution {
    Solution {
        question: question.clone(),
        parameters: None,
        rules: None,
        witnesses: Vec::new(),
        named: Vec::new(),
        broken: Vec::new(),
        overruled: Vec::new(),
        unchecked: Vec::new(),
        has_unchecked_functions: false,
    }
}

/// Those states of `choice` that an unbroken part speaks of.
fn named_states(parts: &[Part], solution: &Solution, choice: &[State]) -> Vec<(usize, State)> {
    let unbroken = parts.iter().filter(|part| !solution.broken.contains(&part.id));
    let names = unbroken.flat_map(|part| &part.definitions).filter_map(|definition| definition.scenario.from);
    names.sorted().dedup().map(|at| (at, choice[at].clone())).collect()
}

impl Part {
    /// Checks what is claimed of the part, and adds the outcome to `solution`. A witness is sought unless one is
    /// `offered`.
    fn check(
        &mut self,
        subject: &Subject<'_>,
        claim: Claim<'_>,
        offered: Option<Witness>,
        solution: &mut Solution,
    ) -> Result<()> {
        let network = subject.setting.network;
        let id = self.id;
        let mismatch = |fault: &str| {
            let label = solution.question.label(id);
            Error::Mismatch(format!("`{label}` fails, as {fault}, under {}", subject.printed()))
        };
        if !self
            .definitions
            .iter()
            .all(|each| subject.judge(&each.given(subject.choice), true, None) == Explored::Done(Ok(())))
        {
            if matches!(claim, Claim::Holds(_)) {
                return Err(mismatch("a named state lacks its formula"));
            }
            solution.broken.push(id);
            return Ok(());
        }
        let kept_trace = match (&claim, subject.parameters) {
            (Claim::Holds(_), Parametrisation::Tables(parameters)) => self.trace_for(parameters, subject)?,
            _ => None,
        };
        let query =
            if self.definitions.is_empty() { Cow::Borrowed(&self.query) } else { self.query.given(subject.choice) };
        let dynamics = Dynamics::new(network, subject.parameters, &query.scenario);
        let has_witness = self.query.has_witness();
        let (holds, witness) = match (claim, offered) {
            _ if kept_trace.is_some() => (true, kept_trace),
            (Claim::Broken, _) => (false, None),
            (Claim::Holds(_), _) if !has_witness => (true, None),
            (_, Some(offered)) if has_witness => (true, Some(Arc::new(shortened(offered, &query, dynamics)))),
            (Claim::Holds(remaining), _) => {
                let found = subject.complete.witness(&remaining.unwrap_or(&query).given(subject.choice))?;
                (true, Some(Arc::new(found.ok_or_else(|| mismatch("it has no witness"))?)))
            }
            (Claim::Open, _) => {
                let found = subject.complete.witness(&query)?;
                (found.is_some() == query.is_wanted(), found.filter(|_| has_witness).map(Arc::new))
            }
        };
        match subject.judge(&query, holds, witness.as_deref()) {
            Explored::Done(verdict) => verdict.map_err(mismatch)?,
            Explored::TooManyStates => match subject.holds_unreduced(&query)? {
                Some(found) if found != holds => return Err(mismatch("a search with no reduction disagrees")),
                Some(_) => {}
                None => solution.unchecked.push(id),
            },
        }
        if !holds {
            solution.broken.push(id);
        }
        if let Some(witness) = witness {
            let overruled = overruled(&witness, &query, dynamics);
            solution.overruled.extend(overruled.into_iter().map(|(at, level)| (id, at, level)));
            solution.witnesses.push((id, witness));
        }
        Ok(())
    }

    /// A trace that `parameters` can take: an earlier one if its box holds them, or else a new one.
    fn trace_for(&mut self, parameters: &[Level], subject: &Subject<'_>) -> Result<Option<Arc<Witness>>> {
        let Some(search) = &self.search else { return Ok(None) };
        if let Some(at) = self.traces.iter().position(|(needs, _)| needs.contains_tables(parameters)) {
            self.traces[..=at].rotate_right(1);
        } else {
            let network = subject.setting.network;
            let Some(trace) = subject.complete.find_trace(search)? else { return Ok(None) };
            let TraceCube { trace, needs } =
                TraceCube::new(network, parameters, search, trace, &Bounds::widest(network))?;
            self.traces.truncate(WITNESSES_KEPT);
            self.traces.insert(0, (needs, Arc::new(trace.into())));
        }
        Ok(Some(self.traces[0].1.clone()))
    }
}

/// The soft formulas that `witness` overrules, each with the level that stands in place of a measured one.
fn overruled(witness: &Witness, query: &Query, dynamics: Dynamics<'_>) -> Vec<(usize, Option<Level>)> {
    let soft = witness.path().zip(query.series()).filter(|(_, series)| !series.soft.is_empty());
    soft.and_then(|(path, series)| dynamics.overruled(&path.states(), series)).unwrap_or_default()
}

/// A solver's trace without the steps that neither its waypoints nor its soft formulas need.
fn shortened(witness: Witness, query: &Query, dynamics: Dynamics<'_>) -> Witness {
    let Some((path, search)) = witness.path().zip(query.search()) else { return witness };
    let lost = overruled(&witness, query, dynamics);
    let needed = search.requiring(dynamics.network, |at| lost.binary_search_by_key(&at, |it| it.0).is_err());
    shorten(path.flattened(), dynamics, &needed.series).into()
}

impl Subject<'_> {
    fn judge(&self, query: &Query, holds: bool, witness: Option<&Witness>) -> Explored<Result<(), &'static str>> {
        judge(Dynamics::new(self.setting.network, self.parameters, &query.scenario), query, holds, witness)
    }

    /// Whether a search comes out as `query` wants, by a solver that is given every step, unless that takes long.
    fn holds_unreduced(&self, query: &Query) -> Result<Option<bool>> {
        let Some(budget) = self.optional.filter(|_| query.is_search()) else { return Ok(None) };
        let options =
            &Options { stages: Stages::None, tuning: self.setting.options.tuning.clone(), ..Options::default() };
        let found = trial(budget, options.tuning.trial_of_unreduced_check, |budget| {
            Complete::new(Setting { options, budget, ..self.setting }, self.parameters)
                .holds(std::slice::from_ref(query))
        });
        Ok(Stop::caught(found)?.ok().flatten())
    }

    fn printed(&self) -> String {
        let network = self.setting.network;
        if let Parametrisation::Tables(parameters) = self.parameters {
            return network.print_tables(parameters);
        }
        let cases = network.unknowns().zip(self.parameters.rules(network)).flat_map(|(unknown, rule)| {
            let name = &network[unknown.component].name;
            rule.levels()
                .iter()
                .map(|(level, formula)| format!("{name}={level} if {}", network.print(formula)))
                .collect_vec()
        });
        cases.format("; ").to_string()
    }
}
