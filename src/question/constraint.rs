//! A constraint as users state it. What each kind means stands in a file of its own.

use std::sync::Arc;

use itertools::Itertools;
use serde::{Serialize, Serializer};

use super::kinds::Statement;
use super::{
    AttractorCount, CtlFrom, Cycle, Distinct, Fate, InAttractor, Measured, Property, Query, Reach, Require, Soft,
    Start, Steady, Trap, TrapSpace, Weight,
};
use crate::base::Place;
use crate::logic::Formula;
use crate::model::{Levels, Network, StateTest};

/// Which constraint of a question is meant. A constraint gets its id when it joins a question, and keeps it when
/// others are added or left out, whatever the order in which they are solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ConstraintId {
    /// Constraints are numbered from 0 in the order in which they were stated.
    Number(usize),
    /// The goal, which JSON calls `"goal"`.
    Goal,
}

impl Serialize for ConstraintId {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        match self {
            Self::Number(number) => number.serialize(serializer),
            Self::Goal => serializer.serialize_str("goal"),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Reach(Reach),
    Never(Reach),
    Steady(Steady),
    NoSteady(Steady),
    Trap(Trap),
    Require(Require),
    Ctl(CtlFrom),
    Attractor(InAttractor),
    NoAttractor(InAttractor),
    Attractors(AttractorCount),
    Cycle(Cycle),
    NoCycle(Cycle),
    TrapSpace(TrapSpace),
    Distinct(Distinct),
    Fate(Fate),
    Measured(Measured),
}

/// What the data call one of the states that a constraint observes.
#[derive(Clone, Debug)]
pub(crate) struct Moment {
    /// `None` is the start.
    pub waypoint: Option<usize>,
    /// A time, or the name of a sample.
    pub label: String,
    /// Whether the label is that of a named state, which stands for this one.
    pub is_state: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub kind: Kind,
    pub fix: Levels,
    pub name: Option<String>,
    pub weight: Weight,
    /// Only a `reach`, a `steady` or a named state has any. In a fit it must then hold, and costs those that its witness overrules.
    pub soft: Arc<[Soft]>,
    /// The measurements that are as near to one level as to the other, and so gave no soft formula.
    pub halves: usize,
    /// What the data call the states that it observes.
    pub moments: Arc<[Moment]>,
    /// Waypoints, each with the position of the named state that it is.
    pub ties: Vec<(usize, usize)>,
    pub place: Place,
}

impl Constraint {
    /// How the name of a series begins to which its table gives none.
    pub const UNNAMED_SERIES: &str = "series from ";

    pub fn new(kind: Kind, place: &Place) -> Self {
        Self {
            kind,
            fix: Vec::new(),
            name: None,
            weight: Weight::ONE,
            soft: [].into(),
            halves: 0,
            moments: [].into(),
            ties: Vec::new(),
            place: place.clone(),
        }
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
            Kind::Ctl(_) => "ctl",
            Kind::Attractor(_) => "attractor",
            Kind::NoAttractor(_) => "no_attractor",
            Kind::Attractors(_) => "attractors",
            Kind::Cycle(_) => "cycle",
            Kind::NoCycle(_) => "no_cycle",
            Kind::TrapSpace(_) => "trap_space",
            Kind::Distinct(_) => "distinct",
            Kind::Fate(_) => "fate",
            Kind::Measured(_) => "state",
        }
    }

    /// Its `from`, if it is of a kind that has one.
    pub(super) fn start(&self) -> Option<&Start> {
        match &self.kind {
            Kind::Reach(reach) | Kind::Never(reach) => Some(&reach.from),
            Kind::Cycle(cycle) | Kind::NoCycle(cycle) => Some(&cycle.from),
            Kind::Ctl(ctl) => Some(&ctl.from),
            Kind::Fate(fate) => Some(&fate.from),
            _ => None,
        }
    }

    pub(super) fn start_mut(&mut self) -> Option<&mut Start> {
        match &mut self.kind {
            Kind::Reach(reach) | Kind::Never(reach) => Some(&mut reach.from),
            Kind::Cycle(cycle) | Kind::NoCycle(cycle) => Some(&mut cycle.from),
            Kind::Ctl(ctl) => Some(&mut ctl.from),
            Kind::Fate(fate) => Some(&mut fate.from),
            _ => None,
        }
    }

    /// Its name. A series of a table that has none is called after its times and its perturbation.
    pub fn title(&self, network: &Network) -> Option<String> {
        let Some((first, last)) = self.moments.first().zip(self.moments.last()).filter(|_| self.is_unnamed_series())
        else {
            return self.name.clone();
        };
        let held =
            if self.fix.is_empty() { String::new() } else { format!(" with {}", network.print_levels(&self.fix)) };
        Some(format!("{} to {}{held}", first.label, last.label))
    }

    /// Saved solutions are matched to a question by such a name, so it stays, and is only not shown.
    fn is_unnamed_series(&self) -> bool {
        self.moments.len() > 1 && self.name.as_ref().is_some_and(|name| name.starts_with(Self::UNNAMED_SERIES))
    }

    pub(super) fn statement(&self) -> &dyn Statement {
        match &self.kind {
            Kind::Reach(reach) | Kind::Never(reach) => reach,
            Kind::Steady(steady) | Kind::NoSteady(steady) => steady,
            Kind::Trap(trap) => trap,
            Kind::Require(require) => require,
            Kind::Ctl(ctl) => ctl,
            Kind::Attractor(attractor) | Kind::NoAttractor(attractor) => attractor,
            Kind::Attractors(count) => count,
            Kind::Cycle(cycle) | Kind::NoCycle(cycle) => cycle,
            Kind::TrapSpace(space) => space,
            Kind::Distinct(states) => states,
            Kind::Fate(fate) => fate,
            Kind::Measured(state) => state,
        }
    }

    /// What it asks of a parametrisation, with its soft formulas required.
    pub fn query(&self, network: &Network) -> Query {
        self.query_in_fit(network).requiring(network, |_| true)
    }

    /// What it asks of a parametrisation that may overrule its soft formulas.
    pub fn query_in_fit(&self, network: &Network) -> Query {
        let mut query = self.statement().query(network, &self.fix);
        for &(waypoint, at) in &self.ties {
            let formula = match &mut query.property {
                Property::Reach(series) => &mut series.waypoints[waypoint],
                Property::Attractor(formula) => formula,
                _ => unreachable!("only a series, a steady state or a state of an attractor is a row"),
            };
            *formula = Formula::all([formula.clone(), Formula::Atom(StateTest::Named(at))]);
        }
        if let Property::Reach(series) = &mut query.property {
            series.soft = self.soft.clone();
            // A trace has each constant input at its target from the start. A steady state has that anyway.
            let constants = network.ids().filter(|&id| network[id].is_constant && !query.scenario.fixed[id]);
            let unsettled = constants.map(|id| Formula::Atom(StateTest::Resting(id)).negated()).collect_vec();
            if !unsettled.is_empty() && !matches!(self.kind, Kind::Steady(_) | Kind::NoSteady(_) | Kind::Measured(_)) {
                series.avoid = Formula::any(unsettled.into_iter().chain([series.avoid.clone()]));
            }
        }
        for (id, _) in
            self.soft.iter().filter(|soft| soft.waypoint.is_none()).filter_map(|soft| soft.measurement(network))
        {
            query.scenario.start[id] = None;
        }
        let is_negative =
            matches!(self.kind, Kind::Never(_) | Kind::NoSteady(_) | Kind::NoAttractor(_) | Kind::NoCycle(_));
        if is_negative { query.opposite() } else { query }
    }

    /// The constraint in one line, without its name. Saved solutions are matched to a question by this text.
    pub fn describe(&self, network: &Network) -> String {
        self.line(network, "softly")
    }

    /// The same for people.
    pub fn in_words(&self, network: &Network) -> String {
        self.line(network, "measured as")
    }

    /// `soft` introduces the soft formulas.
    fn line(&self, network: &Network, soft: &str) -> String {
        let mut text = format!("{} {}", self.keyword(), self.statement().describe(network));
        // Noisy measurements have nothing but their soft formulas.
        match &self.kind {
            _ if self.soft.is_empty() => {}
            Kind::Reach(Reach { waypoints, steps, .. })
                if steps.is_empty() && waypoints.iter().all(|it| *it == Formula::Constant(true)) =>
            {
                text = text.replacen(
                    &vec!["true"; waypoints.len()].join(", then "),
                    &format!("a series of {}", waypoints.len()),
                    1,
                );
            }
            _ if text == "steady true" => text = "steady".into(),
            _ => {}
        }
        if !self.fix.is_empty() {
            text += &format!(", with {} fixed", network.print_levels(&self.fix));
        }
        if !self.soft.is_empty() {
            let waypoints = if let Kind::Reach(reach) = &self.kind { reach.waypoints.len() } else { 1 };
            text += &format!(", {soft} {}", self.soft.iter().map(|each| each.describe(network, waypoints)).join(", "));
        }
        text
    }

    /// For a constraint about traces, how long they may be.
    pub fn horizon(&self) -> Option<String> {
        let (Kind::Reach(reach) | Kind::Never(reach)) = &self.kind else { return None };
        Some(match reach.bound.into_iter().chain(reach.steps.last().map(|window| window.1)).min() {
            Some(1) => "within 1 step".to_owned(),
            Some(bound) => format!("within {bound} steps"),
            None => "in any number of steps".to_owned(),
        })
    }

    /// A value that is equal for constraints that say the same in the same words, with one name and one weight.
    pub fn identity(&self, network: &Network) -> (String, Option<String>, Option<String>, Weight) {
        (self.describe(network), self.horizon(), self.name.clone(), self.weight)
    }
}
