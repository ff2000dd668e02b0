//! Influences as other formats give them: several to a pair, each with a threshold and a sign of its own.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::base::{Place, Result, listed};
use crate::logic::Formula;
use crate::model::{Behaviour, Builder, ComponentId, Influence, Level, Network, Sign, Sketch, thresholds};

pub(super) struct Edge {
    pub sign: Option<Sign>,
    /// Whether the file says anything about the sign, even that there is none.
    pub stated: bool,
    /// Whether it must act both ways.
    pub is_dual: bool,
    pub observable: bool,
    pub thresholds: Vec<u64>,
    pub confidence: Option<f64>,
    pub place: Place,
}

impl Edge {
    pub fn new(sign: Option<Sign>, place: &Place) -> Self {
        Self {
            sign,
            stated: true,
            is_dual: false,
            observable: false,
            thresholds: Vec::new(),
            confidence: None,
            place: place.clone(),
        }
    }

    /// An edge whose sign is given by one of the words that SBML and GINML use.
    pub fn described(sign: Option<&str>, place: &Place) -> Self {
        match sign.map(|word| word.trim().to_lowercase()).as_deref() {
            Some("positive") => Self::new(Some(Sign::Positive), place),
            Some("negative") => Self::new(Some(Sign::Negative), place),
            word => Self { stated: word == Some("dual"), ..Self::new(None, place) },
        }
    }
}

/// The edges of a file, by target and then by source.
#[derive(Default)]
pub(super) struct Edges(BTreeMap<ComponentId, BTreeMap<ComponentId, Vec<Edge>>>);

impl Edges {
    pub fn add(&mut self, from: ComponentId, to: ComponentId, edge: Edge) {
        self.0.entry(to).or_default().entry(from).or_default().push(edge);
    }

    pub fn has(&self, from: ComponentId, to: ComponentId) -> bool {
        self.0.get(&to).is_some_and(|sources| sources.contains_key(&from))
    }

    /// Whether any edge leads to `to`.
    pub fn reach(&self, to: ComponentId) -> bool {
        self.0.contains_key(&to)
    }

    /// Declares one influence for each pair of components, and builds the network. The rules must already be set.
    pub fn build(self, mut builder: Builder) -> Result<Network> {
        let mut joined = Vec::new();
        for (to, sources) in self.0 {
            let known = matches!(builder[to].behaviour, Behaviour::Known(_));
            let read = builder.written_rule(to).map(|rule| thresholds(&builder, &rule)).unwrap_or_default();
            for (from, edges) in sources {
                let first = &edges[0];
                let max = builder[from].max;
                // If the file gives no sign, no influence is declared, so that `--forget` takes the sign from the rule.
                let left_to_rule = known && read.contains_key(&from) && edges.iter().all(|edge| !edge.stated);
                if left_to_rule || matches!(builder[to].behaviour, Behaviour::Input) {
                    continue;
                }
                let agreed = edges.iter().all(|edge| edge.sign == first.sign);
                let observed =
                    edges.iter().filter(|edge| edge.observable).map(|edge| &edge.thresholds).unique().count();
                if !known && (!agreed || observed > 0 && edges.iter().any(|edge| edge.thresholds != first.thresholds)) {
                    let sign = if agreed { "" } else { " (with no sign)" };
                    joined.push((
                        format!("from `{}` to `{}`{sign}", builder[from].name, builder[to].name),
                        first.place.clone(),
                    ));
                }
                let given =
                    edges.iter().flat_map(|edge| &edge.thresholds).filter_map(|&level| Level::try_from(level).ok());
                let levels = given
                    .chain(read.get(&from).into_iter().flatten().copied())
                    .filter(|level| (1..=max).contains(level));
                let thresholds = Some(levels.sorted().dedup().collect_vec())
                    .filter(|levels| (1..max.into()).contains(&levels.len()));
                let sign = first.sign.filter(|_| agreed);
                if !known && edges.iter().all(|edge| edge.is_dual) {
                    builder.family(to).dual.push(from);
                }
                let place = first.place.clone();
                let confidence = edges.iter().filter_map(|edge| edge.confidence).reduce(f64::max);
                builder.add_influence(Influence {
                    from,
                    to,
                    sign,
                    observable: observed > 0,
                    thresholds,
                    confidence,
                    place,
                })?;
            }
        }
        if let Some((_, place)) = joined.first() {
            builder.warn(
                place,
                format!("several edges become one influence: {}", listed(joined.iter().map(|(pair, _)| pair.clone()))),
            );
        }
        builder.build()
    }
}

/// Two levels whose formulas can hold at once, if there are any, which SBML and GINML do not intend.
pub(super) fn overlap(network: &Network, levels: &Sketch) -> Option<(Level, Level)> {
    let overlap = |[(one, first), (other, second)]: &[&(Level, Formula<_>); 2]| {
        one != other
            && Formula::all([first.clone(), second.clone()]).without_calls().is_some_and(|both| network.can_hold(&both))
    };
    levels.iter().array_combinations().find(overlap).map(|[(one, _), (other, _)]| (*one, *other))
}

/// Joins the terms of each level into one formula, the lowest level first.
pub(super) fn by_level(terms: Sketch) -> Sketch {
    let grouped = terms.into_iter().into_group_map().into_iter().sorted_by_key(|(level, _)| *level);
    grouped.map(|(level, formulas)| (level, Formula::any(formulas))).collect()
}
