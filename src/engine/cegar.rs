//! Counterexample-guided abstraction refinement, or CEGAR (Clarke and others, 2000): the engine that needs no tables.
//! It is one incremental SAT solver over the traces of all constraints and their readings.
//!
//! The solver is given only what is cheap to say, and each of its models is then examined. Two readings may conflict,
//! the events may have no order or need an open step, an influence may be impossible to show, or the rules that the
//! readings give may allow a trace that is forbidden. Each fault adds clauses that every solution meets and this model
//! does not. So a model with no fault is a solution, and having no model is a proof.

mod counterexamples;
mod focus;
mod influences;
mod lessons;
mod monotonicity;
mod queries;
mod sought;
mod task;
mod unrolled;

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use self::counterexamples::Deferred;
use self::focus::Focus;
use self::influences::Influences;
use self::monotonicity::Monotonicity;
use self::sought::Sought;
pub(crate) use self::task::Task;
use self::unrolled::Unrolled;
pub(crate) use self::unrolled::is_tried_by_candidate;
use super::encode::unroll::StateLiterals;
use super::encode::{Causes, Decoded, encode_literal};
use super::{Complete, Setting};
use crate::base::{Budget, Result};
use crate::check::Shown;
use crate::logic::{Attempt, Backend, Cnf, FALSE, Lit, Oracle, Patience, TRUE, Verdict, signed};
use crate::model::{ComponentId, Level, LevelRange, Rule, Unknown};
use crate::question::ConstraintId;
use crate::rules::{Condition, Ranges, Reading, Style};
use crate::semantics::{Parametrisation, State, Witness};

/// What examining a model costs on a metered clock, in nanoseconds for each variable of the solver.
const EXAMINING_COST: usize = 100;

/// A parametrisation that a solver found, with its evidence.
#[derive(Clone, Default)]
pub(crate) struct Candidate {
    /// For each component its rule, if it is unknown.
    pub rules: Vec<Option<Rule>>,
    /// For parts of the question. A trace may have spare steps, and run on past its last waypoint.
    pub witnesses: BTreeMap<ConstraintId, Witness>,
    pub shown: Vec<Shown>,
    /// The levels of each named state, if a query speaks of any.
    pub choice: Vec<State>,
}

pub(crate) struct CegarSolver<'a> {
    task: &'a Task<'a>,
    backend: Box<dyn Backend>,
    cnf: Cnf,
    monotonicity: Monotonicity<'a>,
    influences: Influences,
    sought: Vec<Sought<'a>>,
    deferred: Vec<Deferred<'a>>,
    /// For each of those, by its position, that has had a forbidden trace.
    focuses: BTreeMap<usize, Focus>,
    unrolled: Vec<Unrolled<'a>>,
    /// The named states. Made on first use.
    named: Vec<StateLiterals>,
    /// The named states that have their formulas, each with the selector under which it has.
    defined: FxHashSet<(Option<usize>, Lit)>,
    /// Each needs an order in a model in which its literal is true.
    causes: Vec<(Lit, Causes)>,
    /// For a component, a rule and ranges for its regulators, the literal that says that it has another rule there.
    differences: FxHashMap<(ComponentId, Rule, Vec<LevelRange>), Lit>,
    /// For each open rule, how it is completed.
    styles: Vec<Style>,
    rng: ChaCha8Rng,
    is_varied: bool,
    /// See [`Self::limit_to`].
    slice: Budget,
}

/// What the examination of a model led to.
enum Examined {
    Solution(Candidate),
    /// Clauses were added.
    Refined,
    /// Chains were made longer, and so have new open steps.
    Grown,
}

impl<'a> CegarSolver<'a> {
    /// A solver for the admissible parametrisations. Only if `selectable` can it be asked to do without an action.
    pub fn new(task: &'a Task<'a>, selectable: bool) -> Result<Self> {
        let mut cnf = Cnf::default();
        let Setting { options, budget, network, .. } = task.setting;
        let influences = Influences::new(network, selectable, &mut cnf);
        let mut this = Self {
            task,
            backend: options.solver.backend_with(!task.is_fit, budget),
            monotonicity: Monotonicity::new(&task.open, task.is_fit, &options.tuning, |action| {
                influences.allowed(action)
            }),
            cnf,
            influences,
            sought: Vec::new(),
            deferred: Vec::new(),
            focuses: BTreeMap::new(),
            unrolled: Vec::new(),
            named: Vec::new(),
            defined: FxHashSet::default(),
            causes: Vec::new(),
            differences: FxHashMap::default(),
            styles: vec![Style::default(); task.open.rules.len()],
            rng: ChaCha8Rng::seed_from_u64(0),
            is_varied: false,
            slice: budget.clone(),
        };
        this.require_observable()?;
        this.require_families();
        Ok(this)
    }

    /// Has later calls end with `slice`. Unlike the end of the task's own budget, that leaves the solver fit to go on,
    /// with all that it has learnt.
    pub fn limit_to(&mut self, slice: &Budget) {
        self.slice = slice.clone();
        self.backend.limit_to(slice);
    }

    /// A literal that can be true only if `condition` holds in some state.
    pub fn somewhere(&mut self, condition: &Condition<Reading>) -> Lit {
        let network = self.task.setting.network;
        let mut state = FxHashMap::<_, Vec<_>>::default();
        let mut level = |cnf: &mut Cnf, id, level: Level, at_least| {
            let reached = state.entry(id).or_insert_with(|| cnf.fresh_order_encoding(network[id].max.into()));
            signed(reached[usize::from(level) - 1], at_least)
        };
        self.cnf.name(condition, &mut |cnf, literal| encode_literal(literal, &mut level, &mut self.monotonicity, cnf))
    }

    /// For each unknown component, a literal that can be true only if its rule is not that of `rules`.
    pub fn differences(&mut self, rules: &[Option<Rule>]) -> Result<Vec<Lit>> {
        let task = self.task;
        let with_rules = task.setting.network.unknowns().zip(rules.iter().flatten());
        with_rules.map(|(unknown, rule)| self.difference(unknown, rule, &task.open.ranges(&[]))).collect()
    }

    /// A literal that can be true only if `unknown` has another target than `rule` gives, in a state within `ranges`.
    fn difference(&mut self, unknown: &Unknown, rule: &Rule, ranges: Ranges<'_>) -> Result<Lit> {
        self.task.setting.budget.check()?;
        let key =
            (unknown.component, rule.clone(), unknown.regulators.iter().map(|each| ranges(each.component)).collect());
        if let Some(&known) = self.differences.get(&key) {
            return Ok(known);
        }
        let lit = self.somewhere(&self.task.open.differs(unknown, rule, ranges));
        Ok(*self.differences.entry(key).or_insert(lit))
    }

    /// Has all rules completed in one style from now on.
    pub fn set_style(&mut self, style: Style) {
        self.styles.fill(style);
    }

    /// Makes the next solution one of chance, wherever the constraints leave a choice.
    pub fn vary(&mut self, seed: u64, draw: u64) {
        self.is_varied = true;
        self.rng = ChaCha8Rng::seed_from_u64(seed);
        self.rng.set_stream(draw);
        self.styles.fill_with(|| Style { high_by_default: self.rng.random(), extreme: false });
        for lit in self.sought.iter().flat_map(|each| each.events.start_variables()) {
            self.cnf.prefer(signed(lit, self.rng.random()));
        }
    }

    fn examine(&mut self) -> Result<Examined> {
        let slice = &self.slice.clone();
        slice.spend(self.cnf.size().0 * EXAMINING_COST)?;
        let budget = self.task.setting.budget;
        let mut holds = |lit| self.backend.holds(lit);
        let mut completions = self.monotonicity.read(&mut holds, &mut self.cnf, budget)?;
        let mut traces = Vec::new();
        let mut open = Vec::new();
        for (at, each) in self.sought.iter_mut().enumerate() {
            if holds(each.wanted) {
                match each.events.read(&self.monotonicity, &mut holds, &mut self.cnf) {
                    Decoded::Trace(trace) => traces.extend(each.part.zip(Some(trace))),
                    Decoded::Open(chains) => open.push((at, chains)),
                    Decoded::Cyclic => completions = None,
                }
            }
        }
        for (active, causes) in &mut self.causes {
            if holds(*active) && !causes.have_order(&mut holds, &mut self.cnf) {
                completions = None;
            }
        }
        let Some(mut completions) = completions else { return Ok(Examined::Refined) };
        if open.iter().any(|(at, _)| !self.sought[*at].is_stalled()) {
            return self.grow(&open);
        }
        let mut styles = self.styles.clone();
        for focus in self.focuses.values() {
            focus.steer(&mut styles);
        }
        let Some(shown) = self.show_actions(&mut completions)? else { return Ok(Examined::Refined) };
        let mut rules = Vec::new();
        for (completion, &style) in completions.iter().zip(&styles) {
            budget.check()?;
            rules.push(completion.as_ref().map(|each| each.rule(style, self.is_varied.then_some(&mut self.rng))));
        }
        let rules = self.task.open.of_components(rules);
        let complete = Complete::new(Setting { budget: slice, ..self.task.setting }, Parametrisation::Rules(&rules));
        let clauses_before = self.cnf.size().1;
        for (at, _) in &open {
            let Some(trace) = self.search_plainly(*at, &complete)? else { return self.grow(&open) };
            traces.extend(self.sought[*at].part.zip(trace));
        }
        if self.cnf.size().1 > clauses_before || self.find_counterexamples(&rules, &complete)? {
            return Ok(Examined::Refined);
        }
        let Some(others) = self.try_unrolled(&rules, &complete)? else { return Ok(Examined::Refined) };
        let witnesses = traces.into_iter().map(|(id, trace)| (id, trace.into())).chain(others).collect();
        Ok(Examined::Solution(Candidate { rules, witnesses, shown, choice: self.choice() }))
    }

    fn grow(&mut self, open: &[(usize, Vec<u32>)]) -> Result<Examined> {
        for (at, chains) in open {
            self.task.setting.budget.check()?;
            self.sought[*at].grow(chains, self.task.setting.tuning(), &mut self.monotonicity, &mut self.cnf);
        }
        Ok(Examined::Grown)
    }

    fn closed(&self) -> Vec<Lit> {
        self.sought.iter().flat_map(|each| each.events.closed()).collect()
    }
}

impl Oracle for CegarSolver<'_> {
    type Model = Candidate;

    fn cnf(&mut self) -> &mut Cnf {
        &mut self.cnf
    }

    /// As in the engine for tables, open steps are allowed only once a proof has shown them to be needed.
    fn solve(&mut self, assumptions: &[Lit]) -> Result<Verdict<Candidate>> {
        if assumptions.contains(&FALSE) {
            return Ok(Verdict::Core(vec![FALSE]));
        }
        let mut closed = self.closed();
        let mut dropped = Vec::new();
        loop {
            self.monotonicity.pair_new_readings(&mut self.cnf, self.task.setting.budget)?;
            let focused: Vec<_> = self.focuses.values().filter_map(Focus::assumption).collect();
            let showing = self.showing(&dropped);
            if !self.backend.solve(&mut self.cnf, &[assumptions, &closed, &focused, &showing].concat())? {
                let is_too_narrow = |focus: &&mut Focus| focus.assumption().is_some_and(|lit| self.backend.failed(lit));
                let widened = self.focuses.values_mut().filter(is_too_narrow).map(Focus::widen).count();
                if widened == 0
                    && closed.extract_if(.., |lit| self.backend.failed(*lit)).count() == 0
                    && !self.loosen(&mut dropped)?
                {
                    return Ok(Verdict::Core(
                        assumptions.iter().copied().filter(|&lit| self.backend.failed(lit)).collect(),
                    ));
                }
                continue;
            }
            match self.examine()? {
                Examined::Solution(candidate) => return Ok(Verdict::Model(candidate)),
                Examined::Refined => {}
                Examined::Grown => closed = self.closed(),
            }
        }
    }

    fn attempt(&mut self, assumptions: &[Lit], patience: Patience) -> Result<Attempt> {
        self.monotonicity.pair_new_readings(&mut self.cnf, self.task.setting.budget)?;
        Ok(match self.backend.attempt(&mut self.cnf, assumptions, Some(patience))? {
            Some(true) => Attempt::Satisfied,
            Some(false) => Attempt::Core(assumptions.iter().copied().filter(|&lit| self.backend.failed(lit)).collect()),
            None => Attempt::Undecided,
        })
    }

    fn imitate(&mut self, model: &Candidate) {
        for each in &self.sought {
            if let Some(path) = each.part.and_then(|id| model.witnesses.get(&id)?.path()) {
                each.events.prefer_start(&path.start, &mut self.cnf);
            }
        }
    }

    fn holds(&mut self, lit: Lit) -> bool {
        self.backend.holds(lit)
    }

    fn has_refuted(&mut self, lit: Lit) -> bool {
        lit == FALSE || lit != TRUE && self.backend.has_refuted(lit)
    }
}
