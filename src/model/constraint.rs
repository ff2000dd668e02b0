//! Constraints as users state them, and the three kinds of demand that they all come down to.

use itertools::Itertools;

use super::{Comparison, ComponentId, Ctl, Formula, Level, LevelTest, Model, ParameterTest, StateTest};
use crate::place::Place;

/// Small enough that no sum of weights overflows.
pub(crate) const MAX_WEIGHT: u64 = 1_000_000_000;

/// Levels of some components, each named once.
pub(crate) type Levels = Vec<(ComponentId, Level)>;

/// A `from`: how the start states differ from the model's initial state.
#[derive(Clone, Debug)]
pub(crate) enum Start {
    /// `None` is `*`.
    Except(Vec<(ComponentId, Option<Level>)>),
    Anywhere,
}

impl Default for Start {
    fn default() -> Self {
        Self::Except(Vec::new())
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Reach {
    /// One trace meets these in order.
    pub stops: Vec<Formula<StateTest>>,
    pub from: Start,
    pub avoid: Option<Formula<StateTest>>,
    pub bound: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Reach(Reach),
    Never(Reach),
    Steady(Formula<StateTest>),
    NoSteady(Formula<StateTest>),
    Trap(Levels),
    Require(Formula<ParameterTest>),
    Ctl(Ctl, Start),
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub kind: Kind,
    pub fix: Levels,
    pub name: Option<String>,
    pub weight: u64,
    pub place: Place,
}

/// A search for a trace. Steady states and traps are searches too: of no steps, from every state.
#[derive(Clone, Debug)]
pub(crate) struct Search {
    /// For each component its start level, or `None` for any.
    pub start: Vec<Option<Level>>,
    /// For each component, whether it is held at its start level.
    pub fixed: Vec<bool>,
    pub stops: Vec<Formula<StateTest>>,
    pub avoid: Formula<StateTest>,
    pub bound: Option<usize>,
}

/// What a constraint asks of a parametrisation.
#[derive(Clone, Debug)]
pub(crate) enum Demand {
    /// The search finds a trace, or, if not `wanted`, finds none.
    Trace {
        search: Search,
        wanted: bool,
    },
    Parameters(Formula<ParameterTest>),
    /// The formula holds in every start state of the search, which has no stops.
    Ctl(Ctl, Search),
}

impl Constraint {
    pub fn new(kind: Kind, place: &Place) -> Self {
        Self { kind, fix: Vec::new(), name: None, weight: 1, place: place.clone() }
    }

    /// The constraint's key in a file.
    pub fn keyword(&self) -> &'static str {
        match self.kind {
            Kind::Reach(_) => "reach",
            Kind::Never(_) => "never",
            Kind::Steady(_) => "steady",
            Kind::NoSteady(_) => "no_steady",
            Kind::Trap(_) => "trap",
            Kind::Require(_) => "require",
            Kind::Ctl(..) => "ctl",
        }
    }

    pub fn demand(&self, model: &Model) -> Demand {
        let in_some_state = |formula, wanted| {
            let state = Reach { stops: vec![formula], from: Start::Anywhere, avoid: None, bound: Some(0) };
            Demand::Trace { search: self.search(model, &state), wanted }
        };
        let steady_with = |formula: &Formula<_>| Formula::all([formula.clone(), Formula::Atom(StateTest::Steady)]);
        match &self.kind {
            Kind::Reach(reach) => Demand::Trace { search: self.search(model, reach), wanted: true },
            Kind::Never(reach) => Demand::Trace { search: self.search(model, reach), wanted: false },
            Kind::Steady(formula) => in_some_state(steady_with(formula), true),
            Kind::NoSteady(formula) => in_some_state(steady_with(formula), false),
            Kind::Trap(levels) => {
                let at = |&(id, level)| Formula::Atom(StateTest::Level(LevelTest::new(id, Comparison::Equal, level)));
                let leaves = levels.iter().map(|&(id, _)| Formula::Atom(StateTest::Resting(id)).negated());
                in_some_state(Formula::all(levels.iter().map(at).chain([Formula::any(leaves)])), false)
            }
            Kind::Require(formula) => Demand::Parameters(formula.clone()),
            Kind::Ctl(formula, from) => {
                Demand::Ctl(formula.clone(), self.search(model, &Reach { from: from.clone(), ..Reach::default() }))
            }
        }
    }

    fn search(&self, model: &Model, reach: &Reach) -> Search {
        let mut start: Vec<_> = model.components.iter().map(|component| component.initial).collect();
        match &reach.from {
            Start::Except(levels) => levels.iter().for_each(|&(id, level)| start[id] = level),
            Start::Anywhere => start.fill(None),
        }
        let mut fixed = vec![false; start.len()];
        for &(id, level) in &self.fix {
            (start[id], fixed[id]) = (Some(level), true);
        }
        let avoid = reach.avoid.clone().unwrap_or(Formula::Constant(false));
        Search { start, fixed, stops: reach.stops.clone(), avoid, bound: reach.bound }
    }

    /// The constraint in one line, without its name.
    pub fn describe(&self, model: &Model) -> String {
        let levels =
            |levels: &Levels| levels.iter().map(|&(id, level)| format!("{}={level}", model.spelled(id))).join(", ");
        let from = |from: &Start| match from {
            Start::Anywhere => ", from any state".to_owned(),
            Start::Except(levels) if levels.is_empty() => String::new(),
            Start::Except(levels) => {
                let level = |level: Option<Level>| level.map_or("*".to_owned(), |level| level.to_string());
                format!(
                    ", from {}",
                    levels.iter().map(|&(id, at)| format!("{}={}", model.spelled(id), level(at))).join(", ")
                )
            }
        };
        let mut text = match &self.kind {
            Kind::Reach(reach) | Kind::Never(reach) => {
                let stops = reach.stops.iter().map(|stop| model.print(stop)).join(", then ");
                let avoid = reach.avoid.iter().map(|avoid| format!(", avoiding {}", model.print(avoid))).join("");
                format!("{stops}{}{avoid}", from(&reach.from))
            }
            Kind::Steady(formula) | Kind::NoSteady(formula) => model.print(formula),
            Kind::Trap(inside) => levels(inside),
            Kind::Require(formula) => model.print(formula),
            Kind::Ctl(formula, start) => format!("{}{}", model.print(formula), from(start)),
        };
        if !self.fix.is_empty() {
            text += &format!(", with {} fixed", levels(&self.fix));
        }
        format!("{} {text}", self.keyword())
    }

    /// For a constraint about traces, how long they may be.
    pub fn horizon(&self) -> Option<String> {
        let (Kind::Reach(reach) | Kind::Never(reach)) = &self.kind else { return None };
        Some(match reach.bound {
            Some(1) => "within 1 step".to_owned(),
            Some(bound) => format!("within {bound} steps"),
            None => "in any number of steps".to_owned(),
        })
    }
}

impl Search {
    /// The lowest and the highest level at which `id` may start.
    pub fn start_range(&self, model: &Model, id: ComponentId) -> (Level, Level) {
        self.start[id].map_or((0, model[id].max), |level| (level, level))
    }
}
