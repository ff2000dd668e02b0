//! The one language that all constraints come down to. The engines and the checks know this, and no kind of constraint.

use std::borrow::Cow;

use itertools::Itertools;

use super::{Scenario, Search, Series, Soft, Start};
use crate::logic::Formula;
use crate::model::{ComponentId, Ctl, Level, Levels, Network, ParameterTest, StateTest, Temporal, Update};

/// That a property is found in a scenario, or that it is not.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub scenario: Scenario,
    pub property: Property,
    pub polarity: Polarity,
}

/// Something that can be found from the start states of a scenario.
#[derive(Clone, Debug)]
pub(crate) enum Property {
    /// A run goes through the series.
    Reach(Series),
    /// An endless run meets each formula endlessly often.
    Cycle(Vec<Formula<StateTest>>),
    /// A start state has the formula.
    Ctl(Ctl),
    /// A start state has the formula, and is in an attractor.
    Attractor(Formula<StateTest>),
    /// A start state reaches an attractor in which some state has the formula. With a `pulse`, it first reaches an
    /// attractor while those levels are held too, and goes on from any state of that.
    Ending { formula: Formula<StateTest>, pulse: Levels },
    /// There are at least so many attractors, and at most so many.
    Attractors(usize, Option<usize>),
    /// These levels, with a range for each other component, are a set that no step leaves.
    TrapSpace(Levels),
    /// The named states at these positions all differ.
    Distinct(Vec<usize>),
    /// The formula holds of the parameters, whatever the scenario.
    Parameters(Formula<ParameterTest>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Polarity {
    Wanted,
    Forbidden,
}

impl Query {
    pub fn wanting(property: Property, scenario: Scenario) -> Self {
        Self { scenario, property, polarity: Polarity::Wanted }
    }

    /// The query that some state has `formula`, reachable or not.
    pub(super) fn any_state_with(formula: Formula<StateTest>, network: &Network, fix: &Levels) -> Self {
        Self::wanting(Property::Reach(Series::at_start(formula)), Start::Anywhere.scenario(network, fix))
    }

    pub fn is_wanted(&self) -> bool {
        self.polarity == Polarity::Wanted
    }

    /// The query that holds exactly where this one does not, for one choice of the named states.
    pub fn opposite(self) -> Self {
        Self { polarity: if self.is_wanted() { Polarity::Forbidden } else { Polarity::Wanted }, ..self }
    }

    pub fn series(&self) -> Option<&Series> {
        if let Property::Reach(series) = &self.property { Some(series) } else { None }
    }

    pub fn requirement(&self) -> Option<&Formula<ParameterTest>> {
        if let Property::Parameters(formula) = &self.property { Some(formula) } else { None }
    }

    pub fn soft(&self) -> &[Soft] {
        self.series().map_or(&[], |series| &series.soft)
    }

    /// Whether it is about one asynchronous trace and no named state, as the reduction and the event encoding assume.
    pub fn is_search(&self) -> bool {
        let Some(series) = self.series() else { return false };
        let moves_one_by_one = match self.scenario.update {
            Update::Asynchronous => true,
            Update::Synchronous | Update::MostPermissive => series.bound == Some(0),
        };
        moves_one_by_one && series.windows.is_empty() && !self.names_states()
    }

    /// What it seeks, if [`Self::is_search`].
    pub fn search(&self) -> Option<Search> {
        let series = self.series().filter(|_| self.is_search())?;
        Some(Search { scenario: self.scenario.clone(), series: series.clone() })
    }

    /// Whether a parametrisation that meets it has something to show for that.
    pub fn has_witness(&self) -> bool {
        match self.property {
            Property::Reach(_) | Property::Cycle(_) | Property::Ctl(_) => self.is_wanted(),
            Property::Attractor(_) | Property::TrapSpace(_) => self.is_wanted(),
            Property::Ending { .. } | Property::Attractors(..) => false,
            Property::Distinct(_) | Property::Parameters(_) => false,
        }
    }

    /// A search whose every trace shows the property. A steady state is an attractor, a cycle and a trap space.
    pub fn sufficient_search(&self) -> Option<Search> {
        let formula = match &self.property {
            _ if self.names_states() => return None,
            Property::Attractor(formula) => formula.clone(),
            Property::Cycle(formulas) => Formula::all(formulas.iter().cloned()),
            Property::TrapSpace(levels) => Formula::at_levels(levels),
            Property::Reach(_) | Property::Ctl(_) | Property::Attractors(..) => return None,
            Property::Ending { .. } | Property::Distinct(_) | Property::Parameters(_) => return None,
        };
        let series = Series::at_start(Formula::all([formula, Formula::Atom(StateTest::Steady)]));
        Some(Search { scenario: self.scenario.clone(), series })
    }

    /// The query as a run, where it says no more than that in other words.
    pub fn as_run(&self) -> Option<Self> {
        let goal = match &self.property {
            Property::Ctl(Formula::Atom(Temporal::Finally { every: false, inner })) => inner.of_one_state()?,
            Property::Ctl(Formula::Not(inner))
                if let Formula::Atom(Temporal::Globally { every: true, inner }) = &**inner =>
            {
                inner.of_one_state()?.negated()
            }
            _ => return None,
        };
        Some(Self { property: Property::Reach(Series::through(vec![goal])), ..self.clone() })
    }

    /// Visits each test of a state in the property's formulas.
    fn for_each_test(&self, mut visit: &mut dyn FnMut(&StateTest)) {
        let formulas = match &self.property {
            Property::Reach(series) => series.formulas().collect(),
            Property::Cycle(formulas) => formulas.iter().collect(),
            Property::Attractor(formula) | Property::Ending { formula, .. } => vec![formula],
            Property::Ctl(formula) => return formula.for_each_test(visit),
            Property::Attractors(..) | Property::TrapSpace(_) | Property::Distinct(_) | Property::Parameters(_) => {
                return;
            }
        };
        for formula in formulas {
            formula.for_each_atom(&mut visit);
        }
    }

    /// The positions of the named states that it speaks of, sorted.
    pub fn named_states(&self) -> Vec<usize> {
        let mut names = Vec::from_iter(self.scenario.from);
        self.for_each_test(&mut |test| {
            if let StateTest::Named(at) = *test {
                names.push(at);
            }
        });
        if let Property::Distinct(states) = &self.property {
            names.extend(states);
        }
        names.into_iter().sorted().dedup().collect()
    }

    pub fn names_states(&self) -> bool {
        !self.named_states().is_empty()
    }

    /// The components whose levels its property tests, perhaps with repeats.
    pub fn components_tested(&self) -> Vec<ComponentId> {
        let mut tested = Vec::new();
        self.for_each_test(&mut |test| tested.extend(test.component()));
        if let Property::TrapSpace(levels) = &self.property {
            tested.extend(levels.iter().map(|&(id, _)| id));
        }
        tested
    }

    /// The components that it names: in its formulas, in those of its named states, or as held or set at the start.
    pub fn components_named(&self, network: &Network) -> Vec<ComponentId> {
        let mut named = self.components_tested();
        for at in self.named_states() {
            network.states[at].formula.for_each_atom(&mut |test| named.extend(test.component()));
        }
        if let Property::Ending { pulse: levels, .. } = &self.property {
            named.extend(levels.iter().map(|&(id, _)| id));
        }
        if let Some(formula) = self.requirement() {
            formula.for_each_atom(&mut |test| named.push(test.component));
        }
        let Scenario { start, fixed, .. } = &self.scenario;
        named.extend(network.ids().filter(|&id| fixed[id] || start[id].is_some() && start[id] != network[id].initial));
        named.into_iter().unique().collect()
    }

    /// The components on whose rules it may depend, sorted.
    pub fn cone(&self, network: &Network) -> Vec<ComponentId> {
        match (self.requirement(), self.search()) {
            (Some(_), _) => {
                let mut named = self.components_named(network);
                named.sort_unstable();
                named
            }
            (_, Some(search)) => search.cone(network),
            // A component outside the cone of a formula still multiplies the attractors, and is part of a witness.
            (None, None) => {
                self.cone_of_ending(network).filter(|_| !self.is_wanted()).unwrap_or_else(|| network.ids().collect())
            }
        }
    }

    /// If it asks whether an attractor has a formula, the components that lead to that. They run on their own, so their
    /// attractors are just what those of the whole network have of them.
    fn cone_of_ending(&self, network: &Network) -> Option<Vec<ComponentId>> {
        let (Property::Attractor(formula) | Property::Ending { formula, .. }) = &self.property else { return None };
        Some(self.scenario.upstream(network, formula.reads(network)))
    }

    /// A query with the same outcome, in which components that cannot matter to an attractor are held. Its witnesses
    /// are not those of this one.
    pub fn holding_the_rest(&self, network: &Network) -> Self {
        let Some(cone) = self.cone_of_ending(network) else { return self.clone() };
        let rest = network.ids().filter(|id| cone.binary_search(id).is_err()).map(|id| (id, 0)).collect_vec();
        Self { scenario: self.scenario.holding(&rest), ..self.clone() }
    }

    /// The query with no soft formulas, in which those whose positions are `kept` must hold.
    pub fn requiring(self, network: &Network, kept: impl Fn(usize) -> bool) -> Self {
        match self.property {
            Property::Reach(series) if !series.soft.is_empty() => {
                let Search { scenario, series } = Search { scenario: self.scenario, series }.requiring(network, kept);
                Self { scenario, property: Property::Reach(series), ..self }
            }
            _ => self,
        }
    }

    /// The query about `state` as the only start.
    pub fn starting_at(&self, state: &[Level]) -> Self {
        Self { scenario: self.scenario.starting_at(state), ..self.clone() }
    }

    /// For each named state that `queries` speak of, the query that it has its formula.
    pub fn definitions(queries: &[Self], network: &Network) -> Vec<Self> {
        let definition = |at: usize| {
            let mut query = Self::any_state_with(network.states[at].formula.clone(), network, &Vec::new());
            query.scenario.from = Some(at);
            query
        };
        queries.iter().flat_map(Self::named_states).sorted().dedup().map(definition).collect()
    }

    /// All that must hold under one choice of the named states for `queries` to do so, the definitions first.
    pub fn with_definitions(queries: &[Self], network: &Network) -> Vec<Self> {
        [&Self::definitions(queries, network), queries].concat()
    }

    /// The query with a `choice` of levels put for each named state.
    pub fn given(&self, choice: &[Vec<Level>]) -> Cow<'_, Self> {
        if choice.is_empty() || !self.names_states() {
            return Cow::Borrowed(self);
        }
        let replace =
            |test| if let StateTest::Named(at) = test { Formula::exactly(&choice[at]) } else { Formula::Atom(test) };
        let put = |formula: &Formula<StateTest>| formula.substituted(&|&test| replace(test));
        let mut start = self.scenario.from;
        let property = match &self.property {
            Property::Reach(series) => Property::Reach(Series {
                waypoints: series.waypoints.iter().map(put).collect(),
                avoid: put(&series.avoid),
                soft: series.soft.iter().map(|soft| Soft { formula: put(&soft.formula), ..soft.clone() }).collect(),
                ..series.clone()
            }),
            Property::Cycle(formulas) => Property::Cycle(formulas.iter().map(put).collect()),
            Property::Ctl(formula) => Property::Ctl(formula.with_tests(&replace)),
            Property::Attractor(formula) => Property::Attractor(put(formula)),
            Property::Ending { formula, pulse } => Property::Ending { formula: put(formula), pulse: pulse.clone() },
            Property::Distinct(states) => {
                // The answer is known by now, and one start state is enough to give it.
                start = states.first().copied();
                Property::Reach(Series::at_start(Formula::Constant(states.iter().map(|&at| &choice[at]).all_unique())))
            }
            Property::Attractors(..) | Property::TrapSpace(_) | Property::Parameters(_) => self.property.clone(),
        };
        let scenario = start.map_or_else(|| self.scenario.clone(), |at| self.scenario.starting_at(&choice[at]));
        Cow::Owned(Self { scenario, property, polarity: self.polarity })
    }
}

impl From<Search> for Query {
    fn from(Search { scenario, series }: Search) -> Self {
        Self::wanting(Property::Reach(series), scenario)
    }
}
