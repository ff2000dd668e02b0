//! A question put to the engine that needs no tables, and the solutions that are listed from it.

use itertools::Itertools;

use super::first::Sink;
use super::fitting::Stake;
use super::{Checker, Solution, Study};
use crate::base::{Budget, Result, Topic};
use crate::engine::cegar::{Candidate, CegarSolver, Task};
use crate::engine::{Engine, Options, Setting, asp};
use crate::logic::{Lit, Oracle, Verdict, minimise};
use crate::model::Rule;
use crate::question::{Claim, Constraint, ConstraintId, Demand, Property, Question};
use crate::reduction::CoverSets;

/// clingo grounds its program anew for each further solution, which soon takes longer than the search.
const MOST_FROM_ASP: usize = 20;

/// Which solutions to list.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// The most solutions.
    pub limit: usize,
    /// If set, they are chosen to differ from each other, by chance with this seed. That is no uniform sample.
    pub diverse: Option<u64>,
    /// Whether to list only those whose rules depend on as few influences as any solution's.
    pub fewest_influences: bool,
    /// Whether a fit may leave it undecided if all best fits overrule a measurement, where that takes a long proof.
    pub hurried: bool,
}

impl Selection {
    /// The first `limit` solutions that are found.
    pub fn first(limit: usize) -> Self {
        Self { limit, ..Self::default() }
    }

    pub(crate) fn is_plain(&self) -> bool {
        self.diverse.is_none() && !self.fewest_influences
    }
}

/// What is put to the solver beside the question.
#[derive(Default)]
pub(crate) struct Brief {
    /// Their positions in the task follow those of the question's parts.
    pub further: Vec<Demand>,
    /// Whether the solver will be asked to do without some influences.
    pub drops_influences: bool,
    /// Whether the caller seeks the least cost itself, in a question about best fits.
    pub optimises: bool,
}

pub(crate) struct Inquiry<'a> {
    pub task: &'a Task<'a>,
    pub solver: CegarSolver<'a>,
    /// The parts of the question, which are the first demands of the task.
    pub ids: Vec<ConstraintId>,
    pub(super) question: &'a Question,
    /// For each of those, in a question about best fits.
    pub stakes: Vec<Stake>,
}

impl Study {
    /// Runs `work` on a solver whose models are the solutions.
    pub(crate) fn inquire<T>(
        &self,
        Brief { further, drops_influences, optimises }: Brief,
        (options, budget): (&Options, &Budget),
        work: impl FnOnce(&mut Inquiry<'_>) -> Result<T>,
    ) -> Result<T> {
        options.check().and(self.question.check())?;
        if matches!(options.engine, Engine::Asp | Engine::Exact) {
            let name = options.engine.name();
            budget
                .note(Topic::OtherEngine, format!("the {name} engine cannot answer this without tables, so sat does"));
        }
        let (question, is_fit) = (&self.question, self.question.slack.is_some());
        if is_fit {
            self.require_whole_space("a fit")?;
        }
        let (ids, mut demands): (Vec<_>, Vec<_>) = self.question.demands().into_iter().unzip();
        demands.extend(further);
        // A set from earlier work stands in for those of its constraints that only counterexamples could teach.
        let done = self.work.get().filter(|work| !is_fit && (work.scope.is_some() || !work.rows.is_empty()));
        let is_required = |(id, demand): (&ConstraintId, &Demand)| match demand {
            Demand::Graph { .. } if demand.names_states() => true,
            Demand::Graph { .. } | Demand::Trace { wanted: false, .. } => {
                done.is_none_or(|work| work.pending().contains(id))
            }
            _ => true,
        };
        let required = ids.iter().zip(&demands).positions(is_required).collect_vec();
        let is_tried =
            |claim: &Claim| !claim.wanted || matches!(claim.property, Property::Ctl(_) | Property::Attractors(..));
        if let Some(id) =
            ids.iter().zip(&demands).find_map(|(&id, demand)| demand.claim().is_some_and(is_tried).then_some(id))
        {
            let keyword = question.part(id).map_or("", Constraint::keyword);
            budget.note(
                Topic::MayBeSlow,
                format!("`{keyword}` is tried on one candidate after another, which may be slow"),
            );
        }
        let network = question.model.with_terms_as_sketches()?;
        let setting = Setting { network: &network, options, covers: &CoverSets::default(), budget };
        let mut task = Task::new(setting, demands, done.map(|work| work.left()));
        task.is_fit = is_fit;
        let mut solver = CegarSolver::new(&task, drops_influences)?;
        let stakes = match is_fit {
            true => Stake::all(question, &mut solver)?,
            false => {
                required.into_iter().try_for_each(|position| solver.require(position).map(drop)).map(|()| Vec::new())?
            }
        };
        let mut inquiry = Inquiry { task: &task, solver, ids, question, stakes };
        if is_fit && !optimises {
            inquiry.optimise()?.stopped.map_or(Ok(()), Err)?;
        }
        work(&mut inquiry)
    }

    /// Whether clingo can list `selection` with no tables: it has readings for steady states and bounded traces.
    pub(super) fn suits_asp(&self, selection: Selection, options: &Options) -> bool {
        let has_bound =
            |demand: &Demand| matches!(demand, Demand::Trace { search, wanted: true } if search.bound.is_some());
        options.engine == Engine::Asp
            && selection.is_plain()
            && self.question.slack.is_none()
            && self.scope().is_none()
            && self.question.demands().values().all(has_bound)
            && !self.question.model.ids().any(|id| self.question.model.is_narrowed(id))
    }

    /// Gives `sink` the solutions of `selection`, each checked, with no table or set made.
    pub(super) fn list_by_readings(
        &self,
        selection: Selection,
        (options, budget): (&Options, &Budget),
        checker: &mut Checker,
        sink: Sink<'_>,
    ) -> Result<()> {
        let (mut listed, mut wants_more) = (Vec::new(), true);
        if self.suits_asp(selection, options) {
            let setting = Setting { network: &self.question.model, options, covers: &CoverSets::default(), budget };
            let task = Task::new(setting, self.question.demands().into_values().collect(), None);
            asp::list_rules(&task, &mut |candidate| {
                listed.push(candidate.rules.clone());
                wants_more = sink(checker.check_rules(candidate, setting)?) && listed.len() < selection.limit;
                Ok(wants_more && listed.len() < MOST_FROM_ASP)
            })?;
            if !wants_more || listed.len() < MOST_FROM_ASP {
                return Ok(());
            }
            budget.note(
                Topic::OtherEngine,
                format!("after {MOST_FROM_ASP} solutions the sat engine takes over from asp"),
            );
        }
        let brief = Brief { drops_influences: selection.fewest_influences, ..Brief::default() };
        self.inquire(brief, (options, budget), |inquiry| {
            listed.iter().try_for_each(|rules| inquiry.exclude(rules))?;
            inquiry.list(Selection { limit: selection.limit - listed.len(), ..selection }, checker, sink)
        })
    }
}

impl Inquiry<'_> {
    /// A solution in which the literals `assumed` hold, unchecked, if there is one.
    pub fn find(&mut self, assumed: &[Lit]) -> Result<Option<Candidate>> {
        Ok(if let Verdict::Model(candidate) = self.solver.solve(assumed)? { Some(candidate) } else { None })
    }

    pub fn checked(&self, candidate: Candidate, checker: &mut Checker) -> Result<Solution> {
        checker.check_rules(candidate, self.task.setting)
    }

    /// Gives `sink` the solutions of `selection`, each checked. They are then no longer models of the solver.
    pub fn list(&mut self, selection: Selection, checker: &mut Checker, sink: Sink<'_>) -> Result<()> {
        let budget = self.task.setting.budget;
        if selection.fewest_influences {
            self.keep_fewest_influences()?;
        }
        for number in 1..=selection.limit {
            if let Some(seed) = selection.diverse {
                budget
                    .note(Topic::NotUniform, "these solutions were chosen to differ, and are no uniform sample".into());
                self.solver.vary(seed, number as u64);
            }
            let Some(candidate) = self.find(&[])? else { break };
            let rules = (number < selection.limit).then(|| candidate.rules.clone());
            let (true, Some(rules)) = (sink(self.checked(candidate, checker)?), rules) else { break };
            self.exclude(&rules)?;
        }
        Ok(())
    }

    pub fn exclude(&mut self, rules: &[Option<Rule>]) -> Result<()> {
        self.solver.differences(rules).map(|differences| self.solver.cnf().add(&differences))
    }

    fn keep_fewest_influences(&mut self) -> Result<()> {
        let mut ignored = Vec::new();
        for unknown in self.task.setting.network.unknowns() {
            let optional = unknown.regulators.iter().positions(|regulator| !regulator.observable);
            ignored.extend(optional.map(|regulator| (self.solver.ignores(unknown.component, regulator), 1)));
        }
        minimise(&mut self.solver, ignored).map(drop)
    }
}
