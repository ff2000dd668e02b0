//! Families of rules, which narrow what is admissible beyond the signs and the observable influences.

use std::borrow::Cow;

use super::{Comparison, ComponentId, Influence, LevelTest, Network, Regulator, Term, Unknown};
use crate::base::{Error, Result, refuse};
use crate::logic::Formula;

impl Unknown {
    fn has_terms(&self) -> bool {
        self.max == 1 && self.regulators.iter().all(|regulator| regulator.value_count() == 2)
    }
}

impl Network {
    /// Whether a sketch or a family leaves `id` fewer tables than its influences do, and so perhaps none.
    pub(crate) fn is_narrowed(&self, id: ComponentId) -> bool {
        self[id].sketch.is_some() || self.unknown(id).is_some_and(|unknown| !unknown.family.has_every_rule())
    }

    pub(super) fn check_families(&self) -> Result<()> {
        let misfit = self.unknowns().find(|it| self[it.component].family.max_terms.is_some() && !it.has_terms());
        if let Some(component) = misfit.map(|unknown| &self[unknown.component]) {
            let name = &component.name;
            refuse!(&component.place, "`max_terms` needs `{name}` to be Boolean, with one threshold on each regulator");
        }
        Ok(())
    }

    /// The network with these caps on each unknown component that has none, and can take it.
    pub(crate) fn capped(mut self, max_regulators: Option<usize>, max_terms: Option<usize>) -> Self {
        for id in self.ids() {
            let Some(has_terms) = self.unknown(id).map(Unknown::has_terms) else { continue };
            let family = &mut self.components[id].family;
            family.max_regulators = family.max_regulators.or(max_regulators);
            family.max_terms = family.max_terms.or(max_terms.filter(|_| has_terms));
        }
        self.gather_regulators();
        self
    }

    /// The network in which each unknown rule depends on at least so many regulators, where it has no such floor and
    /// can take this one.
    pub(crate) fn with_min_regulators(mut self, fewest: usize) -> Self {
        for id in self.ids() {
            let Some(regulators) = self.unknown(id).map(|unknown| unknown.regulators.len()) else { continue };
            let family = &mut self.components[id].family;
            if fewest <= family.max_regulators.map_or(regulators, |most| most.min(regulators)) {
                family.min_regulators.get_or_insert(fewest);
            }
        }
        self.gather_regulators();
        self
    }

    /// The network with no caps on `components`.
    pub(crate) fn uncapped(mut self, components: impl Iterator<Item = ComponentId>) -> Self {
        for id in components {
            let family = &mut self.components[id].family;
            family.min_regulators = None;
            family.max_regulators = None;
            family.max_terms = None;
        }
        self.gather_regulators();
        self
    }

    pub(crate) fn is_dual(&self, influence: &Influence) -> bool {
        self[influence.to].family.dual.contains(&influence.from)
    }

    /// The same network for an engine that knows sketches and no `max_terms`. In these sketches, unknown constants say
    /// whether each term is there, and which tests it has.
    pub(crate) fn with_terms_as_sketches(&self) -> Result<Cow<'_, Self>> {
        let mut network = Cow::Borrowed(self);
        for (unknown, terms) in self.unknowns().filter_map(|unknown| Some((unknown, unknown.family.max_terms?))) {
            let id = unknown.component;
            if self[id].sketch.is_some() {
                let name = &self[id].name;
                return Err(Error::OutOfReach(format!(
                    "`{name}` has a partial rule, so its `max_terms` needs a count"
                )));
            }
            let term = |term: usize| {
                let constant =
                    move |what: String| Formula::Atom(Term::Call(format!("{id:?} {term} {what}"), Vec::new()));
                let tests = |regulator: &Regulator| {
                    let test = LevelTest::new(regulator.component, Comparison::AtLeast, regulator.thresholds[0]);
                    regulator.directions().map(move |high| {
                        let side = Formula::Atom(Term::Level(test));
                        let is_used = constant(format!("{:?} {high}", test.component));
                        Formula::any([is_used.negated(), if high { side } else { side.negated() }])
                    })
                };
                Formula::all(unknown.regulators.iter().flat_map(tests).chain([constant(String::new())]))
            };
            network.to_mut().components[id].sketch = Some(vec![(1, Formula::any((0..terms).map(term)))]);
        }
        Ok(network)
    }
}
