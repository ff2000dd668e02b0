//! Property-directed reachability, or IC3 (Bradley, 2011; Eén, Mishchenko and Brayton, 2011), over states and
//! parameters together. It finds long traces, and proves that there is none of any length.
//!
//! It works back from the last waypoint. A *cube* is a set of literals on levels and parameters, and a *lemma* says
//! that its cube is not reached within some number of steps. A cube that leads to the last waypoint either has a
//! predecessor, which is looked at next, or becomes a lemma with as few literals as will do. Once the lemmas for some
//! number of steps all hold for one more, they hold for ever.
//!
//! Single steps would make it count interleavings, with a lemma for each set of steps that do not fit a number. So it
//! counts *sweeps*, in which every move has its chances, in a fixed order. No step changes a parameter, so every lemma
//! stays true as boxes are ruled out.

pub(crate) mod certificate;
mod steps;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;
use std::time::Duration;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::steps::Steps;
use super::Options;
use super::finder::{Finder, Finding, Problem};
use crate::base::{Budget, Result};
use crate::check::Fact;
use crate::logic::{Backend, Cnf, Formula, Lit};
use crate::reduction::Transitions;
use crate::rules::Bound;

/// While one lemma is widened, up to so many states that stand in its way get lemmas of their own (Hassan, Bradley and
/// Somenzi, 2013).
const MOST_SIDE_LEMMAS: usize = 3;

/// Sorted literals, all of which hold.
type Cube = Vec<Lit>;

/// A cube from each member of which the last waypoint is reached.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Obligation {
    cube: Cube,
    /// The literals to make true in turn, and where that leads.
    onwards: Option<(Vec<Lit>, Rc<Obligation>)>,
}

/// Obligations are taken by the number of steps within which they must be ruled out, then by size, then the newest
/// first.
type Queued = (usize, usize, Reverse<u64>, Rc<Obligation>);

/// Whether a cube can be entered.
enum Entry {
    /// It holds in a start state, which is the solver's model.
    AtStart,
    /// The solver's model is a sweep that enters it.
    Open,
    /// Not even this part of it can.
    Closed(Cube),
}

pub(super) struct Ic3<'a> {
    backend: Box<dyn Backend>,
    cnf: Cnf,
    steps: Steps<'a>,
    /// For each number of steps, the literal that turns on all that is known of it, and the lemmas that hold that far
    /// and are not known to hold further.
    frames: Vec<(Lit, Vec<Cube>)>,
    obligations: BinaryHeap<Reverse<Queued>>,
    /// The frames whose lemmas are yet to be tried for one more step, the next one last.
    to_push: Vec<usize>,
    /// The frame from which the lemmas hold for ever, once there is one.
    settled_at: Option<usize>,
    /// How useful each variable has been in recent lemmas.
    activity: FxHashMap<Lit, u64>,
    clock: u64,
    budget: &'a Budget,
    /// A call returns after about this long, so that other methods can run.
    slice: Duration,
}

fn is_subset(small: &[Lit], large: &[Lit]) -> bool {
    small.len() <= large.len() && small.iter().all(|lit| large.binary_search(lit).is_ok())
}

impl<'a> Ic3<'a> {
    /// For `search`, whose bound is ignored. It must read only the tables of `problem`.
    pub fn new(problem: Problem<'a>, search: &Transitions, options: &Options) -> Self {
        let mut cnf = Cnf::default();
        let steps = Steps::new(problem, search, &mut cnf);
        let frames = vec![(steps.at_start, Vec::new())];
        let backend = options.solver.backend_with(false, problem.budget);
        let (obligations, to_push, settled_at, activity, clock) = Default::default();
        Self {
            backend,
            cnf,
            steps,
            frames,
            obligations,
            to_push,
            settled_at,
            activity,
            clock,
            budget: problem.budget,
            slice: options.tuning.ic3_slice,
        }
    }

    /// After [`Finding::None`], cubes that no trace enters under any parametrisation that is not ruled out.
    pub fn unreached(&self) -> impl Iterator<Item = Vec<Fact>> {
        let frames = self.settled_at.into_iter().flat_map(|frame| &self.frames[frame..]);
        frames.flat_map(|(_, lemmas)| lemmas).map(|cube| cube.iter().map(|&lit| self.steps.fact(lit)).collect())
    }

    /// Some literals of `cube` that hold in no start state, if there are any.
    fn apart_from_start(&mut self, cube: &[Lit]) -> Result<Option<Cube>> {
        let failing = cube.iter().filter(|&&lit| self.steps.fails_at_start(lit));
        if let Some(&lit) = failing.max_by_key(|lit| self.activity.get(&lit.abs())) {
            return Ok(Some(vec![lit]));
        }
        let holds = self.backend.solve(&mut self.cnf, &[&[self.steps.at_start], cube].concat())?;
        Ok((!holds).then(|| cube.iter().copied().filter(|&lit| self.backend.failed(lit)).collect()))
    }

    /// Whether `cube` holds at the start, or a sweep enters it from `frame`.
    fn entry(&mut self, frame: usize, cube: &[Lit]) -> Result<Entry> {
        let Some(apart) = self.apart_from_start(cube)? else { return Ok(Entry::AtStart) };
        let most_useful_first = cube.iter().sorted_by_key(|lit| Reverse(self.activity.get(&lit.abs())));
        let assumed = [self.frames[frame].0].into_iter().chain(most_useful_first.map(|&lit| self.steps.after(lit)));
        let outside = cube.iter().filter(|&&lit| self.steps.after(lit) != lit).map(|lit| -lit).collect_vec();
        if outside.is_empty() {
            return Ok(Entry::Closed(apart));
        }
        if self.backend.solve_with(&mut self.cnf, &outside, &assumed.collect_vec())? {
            return Ok(Entry::Open);
        }
        let mut used = cube.iter().copied().filter(|&lit| self.backend.failed(self.steps.after(lit))).collect_vec();
        if !used.iter().any(|&lit| self.steps.fails_at_start(lit)) {
            used = used.into_iter().merge(apart).dedup().collect();
        }
        Ok(Entry::Closed(used))
    }

    /// Drops what literals it can from `cube`, which cannot be entered from `frame`.
    fn widened(&mut self, frame: usize, mut cube: Cube, mut side_lemmas: usize) -> Result<Cube> {
        let least_useful_first = cube.iter().copied().sorted_by_key(|lit| self.activity.get(&lit.abs()).copied());
        let mut kept = Vec::new();
        for tried in least_useful_first {
            let mut rest = cube.iter().copied().filter(|&lit| lit != tried).collect_vec();
            while cube.contains(&tried) && !kept.contains(&tried) {
                match self.entry(frame, &rest)? {
                    Entry::Closed(smaller) => cube = smaller,
                    Entry::AtStart => kept.push(tried),
                    // The literals that keep out the state from which the rest is entered have to go as well.
                    Entry::Open => {
                        let gone = rest.iter().copied().filter(|&lit| !self.backend.holds(lit)).collect_vec();
                        if side_lemmas > 0 && frame > 0 {
                            let (before, _) = self.steps.before(&rest, &mut |lit| self.backend.holds(lit));
                            if let Entry::Closed(before) = self.entry(frame - 1, &before)? {
                                side_lemmas -= 1;
                                self.learn(frame, before, 0)?;
                                continue;
                            }
                        }
                        rest.retain(|lit| !gone.contains(lit));
                        if gone.iter().any(|lit| kept.contains(lit)) {
                            kept.push(tried);
                        }
                    }
                }
            }
        }
        Ok(cube)
    }

    /// Makes a lemma of `cube`, which cannot be entered from the frame before `frame`, and returns how far that holds.
    fn learn(&mut self, mut frame: usize, cube: Cube, side_lemmas: usize) -> Result<usize> {
        let mut cube = self.widened(frame - 1, cube, side_lemmas)?;
        while frame + 1 < self.frames.len()
            && let Entry::Closed(smaller) = self.entry(frame, &cube)?
        {
            frame += 1;
            cube = smaller;
        }
        for lit in &cube {
            *self.activity.entry(lit.abs()).or_default() += 1;
        }
        self.add_lemma(frame, cube);
        Ok(frame)
    }

    fn add_lemma(&mut self, frame: usize, cube: Cube) {
        for (_, lemmas) in &mut self.frames[..=frame] {
            lemmas.retain(|other| !is_subset(&cube, other));
        }
        self.cnf.add(&cube.iter().chain([&self.frames[frame].0]).map(|lit| -lit).collect_vec());
        self.frames[frame].1.push(cube);
    }

    fn oblige(&mut self, frame: usize, obligation: Rc<Obligation>) {
        self.clock += 1;
        if frame < self.frames.len() {
            self.obligations.push(Reverse((frame, obligation.cube.len(), Reverse(self.clock), obligation)));
        }
    }

    /// Rules out `obligation` within `frame` steps, or goes back one step from it, or finds that it is at the start.
    fn work_on(&mut self, frame: usize, obligation: Rc<Obligation>) -> Result<Option<Finding>> {
        let rules_out = |(_, lemmas): &(Lit, Vec<Cube>)| lemmas.iter().any(|lemma| is_subset(lemma, &obligation.cube));
        if let Some(further) = self.frames[frame..].iter().rposition(rules_out) {
            self.oblige(frame + further + 1, obligation);
            return Ok(None);
        }

        match self.entry(frame - 1, &obligation.cube)? {
            Entry::AtStart => return Ok(Some(self.finding(&obligation))),
            Entry::Open => {
                let (cube, taken) = self.steps.before(&obligation.cube, &mut |lit| self.backend.holds(lit));
                let earlier = Rc::new(Obligation { cube, onwards: Some((taken, obligation.clone())) });
                if frame == 1 {
                    return Ok(Some(self.finding(&earlier)));
                }
                self.oblige(frame, obligation);
                self.oblige(frame - 1, earlier);
            }
            Entry::Closed(cube) => {
                let frame = self.learn(frame, cube, MOST_SIDE_LEMMAS)?;
                self.oblige(frame + 1, obligation);
            }
        }
        Ok(None)
    }

    /// The trace from the solver's model, which is a start state in `first`. The search then begins anew at the end.
    fn finding(&mut self, first: &Obligation) -> Finding {
        let chain = std::iter::successors(first.onwards.as_ref(), |(_, next)| next.onwards.as_ref());
        let (parameters, trace) =
            self.steps.read(chain.flat_map(|(taken, _)| taken).copied(), &mut |lit| self.backend.holds(lit));
        self.obligations.clear();
        self.aim_at_last_waypoint();
        Finding::Some(parameters, vec![trace])
    }

    fn aim_at_last_waypoint(&mut self) {
        self.oblige(self.frames.len() - 1, Rc::new(Obligation { cube: vec![self.steps.arrived], onwards: None }));
    }

    fn add_frame(&mut self) {
        let lit = self.cnf.fresh();
        let last = self.frames.len() - 1;
        self.cnf.add(&[-self.frames[last].0, lit]);
        self.frames.push((lit, Vec::new()));
        self.to_push = (1..=last).rev().collect();
        self.aim_at_last_waypoint();
    }

    /// Moves on those lemmas of `frame` that hold for one more step.
    fn push_lemmas(&mut self, frame: usize) -> Result<()> {
        for lemma in self.frames[frame].1.clone() {
            if self.frames[frame].1.contains(&lemma)
                && let Entry::Closed(cube) = self.entry(frame, &lemma)?
            {
                self.add_lemma(frame + 1, cube);
            }
        }
        self.settled_at = self.frames[frame].1.is_empty().then_some(frame);
        Ok(())
    }
}

impl Finder for Ic3<'_> {
    fn require(&mut self, formula: &Formula<Bound>) -> Result<()> {
        self.cnf.add_formula(&[], formula, &mut |_, &bound| self.steps.parameters.of(bound));
        Ok(())
    }

    fn find(&mut self) -> Result<Finding> {
        let began = self.budget.now();
        let mut has_begun = false;
        while self.settled_at.is_none() {
            if std::mem::replace(&mut has_begun, true) && self.budget.now() > began + self.slice {
                return Ok(Finding::NoneYet);
            } else if let Some(frame) = self.to_push.pop() {
                self.push_lemmas(frame)?;
            } else if let Some(Reverse((frame, .., obligation))) = self.obligations.pop() {
                if let Some(finding) = self.work_on(frame, obligation)? {
                    return Ok(finding);
                }
            } else {
                self.add_frame();
            }
        }
        Ok(Finding::None)
    }

    fn size(&self) -> (usize, usize) {
        self.cnf.size()
    }
}
