//! One query, put to one drawn network after another. A quick search decides most, and the engines the rest.

use itertools::Itertools;

use super::fate_search::FateSearch;
use super::rule::{Drawn, MOST_CONTEXTS_VISITED};
use super::state_search::{LOOK_COST, StateSearch};
use super::trace_search::{TraceSearch, reordered};
use crate::base::{Error, Result};
use crate::engine::schedule::trial;
use crate::engine::{Complete, Setting};
use crate::logic::Formula;
use crate::model::{ComponentId, Level, Network, ParameterTest, Update};
use crate::question::{Property, Query, Search, Soft};
use crate::semantics::{Explored, Parametrisation, Path, Targets, Witness, point};

/// One choice of a level takes about a tenth as long as one state of a trace.
const CHOICES_FOR_STATE: usize = 10;

pub(crate) enum Outcome<T> {
    Holds(T),
    Fails,
    /// It was not decided within the work that one draw may take.
    Undecided,
}

impl<T> Outcome<T> {
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Outcome<U> {
        match self {
            Self::Holds(found) => Outcome::Holds(change(found)),
            Self::Fails => Outcome::Fails,
            Self::Undecided => Outcome::Undecided,
        }
    }

    pub fn holding(self) -> Option<T> {
        if let Self::Holds(found) = self { Some(found) } else { None }
    }

    /// Whether it holds, if that is known.
    pub fn verdict(&self) -> Option<bool> {
        match self {
            Self::Holds(_) => Some(true),
            Self::Fails => Some(false),
            Self::Undecided => None,
        }
    }
}

/// Why a query holds under one draw.
#[derive(Clone, Default)]
pub(crate) struct Evidence {
    pub witness: Option<Witness>,
    /// A run on whose steps alone the outcome rests, if there is one.
    pub(super) run: Option<Path>,
    /// The steps after which that run meets its waypoints.
    cuts: Vec<usize>,
    /// The weight of the soft formulas that it overrules.
    pub(super) cost: u64,
}

/// A query with no named state, prepared for many draws.
pub(crate) struct Trial {
    pub query: Query,
    /// For each component, whether its rule can matter.
    pub(super) cone: Vec<bool>,
    method: Method,
    /// If it forbids an attractor with some levels.
    pub(super) fates: Option<FateSearch>,
    /// Whether a run of it rests on nothing but the steps that it takes.
    pub(super) needs_only_its_steps: bool,
}

enum Method {
    State(StateSearch),
    Trace(TraceSearch),
    /// A steady state is enough to show the property, and otherwise the engines decide.
    SteadyOrEngines(StateSearch),
    Engines,
}

impl Trial {
    pub fn new(network: &Network, query: Query) -> Self {
        let search = query.series().map(|series| Search { scenario: query.scenario.clone(), series: series.clone() });
        let mut cone = vec![false; network.components.len()];
        for id in search.as_ref().map_or_else(|| query.cone(network), |search| search.cone(network)) {
            cone[id] = !query.scenario.fixed[id];
        }
        let mut needs_only_its_steps = match query.scenario.update {
            Update::Asynchronous | Update::MostPermissive => search.is_some(),
            Update::Synchronous => false,
        };
        needs_only_its_steps &=
            search.iter().flat_map(|search| search.series.formulas()).all(Formula::tests_only_levels);
        let method = match (search, query.sufficient_search()) {
            (Some(search), _) if search.series.bound == Some(0) && search.series.windows.is_empty() => {
                Method::State(StateSearch::new(network, search))
            }
            (Some(_), _) if !query.scenario.update.has_single_steps() => Method::Engines,
            (Some(search), _) => Method::Trace(TraceSearch::new(network, search)),
            (None, Some(steady)) => Method::SteadyOrEngines(StateSearch::new(network, steady)),
            (None, None) => Method::Engines,
        };
        // A synchronous run that is shown has the steps of all components, also of those that cannot matter to it.
        if query.scenario.update.is_deterministic() && query.requirement().is_none() {
            cone = query.scenario.fixed.iter().map(|is_fixed| !is_fixed).collect();
        }
        let fates = (!query.is_wanted()).then(|| FateSearch::new(network, &query)).flatten();
        Self { query, cone, method, fates, needs_only_its_steps }
    }

    /// Its search, if it asks for a state that any level will do for where it names none.
    pub(super) fn state_search(&self) -> Option<&StateSearch> {
        if let Method::State(search) = &self.method { Some(search) } else { None }
    }

    /// The evidence of a `witness` of the query.
    pub(super) fn evidence(&self, drawn: Drawn<'_>, witness: Witness) -> Evidence {
        let dynamics = drawn.dynamics(&self.query.scenario);
        let run = match &witness {
            Witness::Path(path) => Some(path.clone()),
            Witness::Lasso(states, _) => Some(Path::through(states)),
            Witness::State(state)
                if matches!(self.query.property, Property::Attractor(_)) && dynamics.steps(state).next().is_none() =>
            {
                Some(Path { start: state.clone(), steps: Vec::new() })
            }
            Witness::Subspace(ranges) if ranges.iter().all(|(lowest, highest)| lowest == highest) => {
                Some(Path { start: ranges.iter().map(|range| range.0).collect(), steps: Vec::new() })
            }
            Witness::State(_) | Witness::Subspace(_) | Witness::Ending(_) | Witness::Bare => None,
        };
        let mut evidence = Evidence { run, ..Evidence::default() };
        if let Some((path, series)) = witness.path().zip(self.query.series()) {
            if series.soft.is_empty() && series.waypoints.len() == 1 {
                evidence.cuts = vec![path.steps.len()];
            } else {
                let states = path.states();
                evidence.cuts = dynamics.meeting_times(&states, series).expect("a witness meets its waypoints");
                let is_overruled = |soft: &&Soft| {
                    !dynamics.holds(&soft.formula, &states[soft.waypoint.map_or(0, |at| evidence.cuts[at])])
                };
                evidence.cost = series.soft.iter().filter(is_overruled).map(|soft| soft.weight.0).sum();
            }
        }
        Evidence { witness: Some(witness), ..evidence }
    }

    /// Whether the query holds, with soft formulas overruled for no more than the `allowance`.
    pub fn decide(&self, drawn: Drawn<'_>, allowance: u64, setting: Setting<'_>) -> Result<Outcome<Evidence>> {
        let tuning = setting.tuning();
        let found = match self.search(drawn, (None, None), allowance, tuning.states_of_draw, setting)? {
            Explored::TooManyStates => self.ask_engines(drawn, allowance, setting)?,
            found => found,
        };
        Ok(self.outcome(drawn, found))
    }

    /// As [`Self::decide`], with less patience, for a draw that differs in one rule from one with the evidence `old`.
    pub(super) fn decide_again(
        &self,
        drawn: Drawn<'_>,
        changed: ComponentId,
        old: Option<&Evidence>,
        allowance: u64,
        setting: Setting<'_>,
    ) -> Result<Outcome<Evidence>> {
        let tuning = setting.tuning();
        let run = old.and_then(|old| old.run.as_ref());
        let has_free_order = self.needs_only_its_steps
            && self.query.scenario.update.has_single_steps()
            && self.query.series().is_some_and(|series| series.avoid == Formula::Constant(false));
        if let Some((old, run)) = old.zip(run).filter(|(old, _)| has_free_order && old.cost <= allowance) {
            setting.budget.spend(2 * LOOK_COST * run.steps.len())?;
            let dynamics = drawn.dynamics(&self.query.scenario);
            if let Some(path) =
                [None, Some(changed)].into_iter().find_map(|eager| reordered(dynamics, run, &old.cuts, eager))
            {
                return Ok(Outcome::Holds(Evidence {
                    witness: Some(Witness::Path(path.clone())),
                    run: Some(path),
                    cuts: old.cuts.clone(),
                    cost: old.cost,
                }));
            }
        }
        if run.is_some_and(|run| run.steps.len() > tuning.states_of_move / 2) {
            return Ok(Outcome::Undecided);
        }
        let like = run.map(|run| &run.start[..]);
        let found = match self.search(drawn, (like, Some(changed)), allowance, tuning.states_of_move, setting)? {
            // A chain can do without a move that only the engines could allow, unless all of its moves are such.
            Explored::TooManyStates
                if !self.query.is_wanted() || !matches!(self.method, Method::State(_) | Method::Trace(_)) =>
            {
                self.ask_engines(drawn, allowance, setting)?
            }
            found => found,
        };
        Ok(self.outcome(drawn, found))
    }

    fn outcome(&self, drawn: Drawn<'_>, found: Explored<Option<Witness>>) -> Outcome<Evidence> {
        match (found, self.query.is_wanted()) {
            (Explored::TooManyStates, _) => Outcome::Undecided,
            (Explored::Done(Some(witness)), true) => Outcome::Holds(self.evidence(drawn, witness)),
            (Explored::Done(None), false) => Outcome::Holds(Evidence::default()),
            (Explored::Done(_), _) => Outcome::Fails,
        }
    }

    pub(super) fn search(
        &self,
        drawn: Drawn<'_>,
        hints: (Option<&[Level]>, Option<ComponentId>),
        allowance: u64,
        limit: usize,
        setting: Setting<'_>,
    ) -> Result<Explored<Option<Witness>>> {
        let budget = setting.budget;
        if let Some(search) = &self.fates
            && let Some((is_breached, _)) = search.find(drawn, false, setting)?
        {
            return Ok(Explored::Done(is_breached.then_some(Witness::Bare)));
        }
        Ok(match &self.method {
            Method::Trace(search) => {
                search.find(drawn, hints.0, allowance, limit, budget)?.map(|path| path.map(Witness::Path))
            }
            Method::State(search) => {
                let found = search.find(drawn, hints, allowance, limit * CHOICES_FOR_STATE, budget)?;
                found.map(|state| state.map(|start| Witness::Path(Path { start, steps: Vec::new() })))
            }
            Method::SteadyOrEngines(search) => {
                match search.find(drawn, hints, allowance, limit * CHOICES_FOR_STATE, budget)? {
                    Explored::Done(Some(state)) => Explored::Done(Some(match self.query.property {
                        Property::Cycle(_) => Witness::Lasso(vec![state], 0),
                        Property::TrapSpace(_) => {
                            Witness::Subspace(state.into_iter().map(|level| (level, level)).collect())
                        }
                        Property::Attractor(_) => Witness::State(state),
                        Property::Reach(_)
                        | Property::Ctl(_)
                        | Property::Ending { .. }
                        | Property::Attractors(..)
                        | Property::Distinct(_)
                        | Property::Parameters(_) => {
                            unreachable!("no steady state shows these")
                        }
                    })),
                    Explored::Done(None) | Explored::TooManyStates => Explored::TooManyStates,
                }
            }
            Method::Engines => {
                match self.query.requirement().and_then(|formula| formula.try_map(&|test| passes(drawn, test))) {
                    Some(decided) => Explored::Done(decided.holds(&|&holds| holds).then_some(Witness::Bare)),
                    None => Explored::TooManyStates,
                }
            }
        })
    }

    /// The engines know no soft formulas, so they seek a witness that meets them all.
    pub(super) fn ask_engines(
        &self,
        drawn: Drawn<'_>,
        allowance: u64,
        setting: Setting<'_>,
    ) -> Result<Explored<Option<Witness>>> {
        let may_overrule = self.query.soft().iter().any(|soft| soft.weight.0 <= allowance);
        if may_overrule && self.query.scenario.update.has_single_steps() {
            return Ok(Explored::TooManyStates);
        }
        let query = &self.query.clone().requiring(drawn.network, |_| true);
        let found = trial(setting.budget, setting.tuning().trial_of_draw, |budget| {
            Complete::new(Setting { budget, ..setting }, Parametrisation::Drawn(&drawn)).witness(query)
        });
        match found {
            Ok(Some(None)) if may_overrule => Ok(Explored::TooManyStates),
            Ok(Some(found)) => Ok(Explored::Done(found)),
            Ok(None) | Err(Error::OutOfReach(_)) => Ok(Explored::TooManyStates),
            Err(error) => Err(error),
        }
    }

    /// Whether `evidence` for the rules `old` is evidence for `new` too, which differ in that of `id`.
    pub(super) fn survives(&self, evidence: &Evidence, id: ComponentId, old: Drawn<'_>, new: Drawn<'_>) -> bool {
        let Some(run) = &evidence.run else { return false };
        let agree = |state: &[Level]| old.target(id, state).cmp(&state[id]) == new.target(id, state).cmp(&state[id]);
        if run.steps.is_empty() {
            return self.needs_only_its_steps || agree(&run.start);
        }
        if !self.query.scenario.update.has_single_steps() {
            let states = run.states();
            let dynamics = new.dynamics(&self.query.scenario);
            return (self.needs_only_its_steps || states.iter().all(|state| agree(state)))
                && states.iter().tuple_windows().all(|(from, to)| dynamics.leap(from, &point(to)).is_some());
        }
        let mut state = run.start.clone();
        for changes in &run.steps {
            if (!self.needs_only_its_steps || changes.iter().any(|step| step.component == id)) && !agree(&state) {
                return false;
            }
            for step in changes {
                state[step.component] = step.to;
            }
        }
        self.needs_only_its_steps || agree(&state)
    }
}

/// Whether `test` holds in all its contexts, unless its component has too many.
fn passes(drawn: Drawn<'_>, test: &ParameterTest) -> Option<bool> {
    let unknown = drawn.network.unknown(test.component).filter(|unknown| unknown.is_narrow(MOST_CONTEXTS_VISITED))?;
    let mut state = drawn.network.ids().map(|_| 0).collect_vec();
    Some(unknown.contexts_with(&test.regulators).all(|context| {
        for (id, level) in context {
            state[id] = level;
        }
        test.comparison.holds(drawn.target(test.component, &state), test.level)
    }))
}
