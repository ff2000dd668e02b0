//! A Boolean network from signed edges, which is what SIF files and edge lists have.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::edges::{Edge, Edges};
use super::expression::{self, Expression};
use super::spelling;
use super::writing::unused;
use crate::base::{Place, Result, listed, refuse};
use crate::logic::Formula;
use crate::model::{Builder, Network, Sign, Term};

/// The sign, if any, that a relation stands for; the outer `None` means that the relation is not known.
pub(super) fn sign(relation: &str) -> Option<Option<Sign>> {
    const RAISING: [&str; 7] = ["activat", "stim", "positive", "up-regul", "upregul", "induc", "promotes"];
    const LOWERING: [&str; 7] = ["inh", "repress", "negative", "down-regul", "downregul", "suppress", "inactiv"];
    let word = relation.to_lowercase().replace(['−', '–'], "-");
    // Further words can turn the sign round, as in `promotes degradation`, but not those of SIGNOR's effects.
    let mut rest = word.split([' ', '/', '_', ',']).skip(1).take_while(|word| *word != "by");
    if rest.any(|word| {
        word.contains(char::is_alphabetic) && !["activity", "quantity", "expression", "regulation"].contains(&word)
    }) {
        return None;
    }
    let begins = |stems: &[&str]| stems.iter().any(|stem| word.starts_with(stem));
    let number = word.replace(',', ".").parse();
    match &*word {
        "?" | "-?" | "0" | "ukn" | "unspecified" | "unknown" | "dual" | "both" | "+-" | "+/-" | "na" => Some(None),
        _ if matches!(&*word, "+" | "->" | "act" | "up") || begins(&RAISING) || number == Ok(1.0) => {
            Some(Some(Sign::Positive))
        }
        _ if matches!(&*word, "-" | "-|" | "down") || begins(&LOWERING) || number == Ok(-1.0) => {
            Some(Some(Sign::Negative))
        }
        _ => None,
    }
}

/// Whether `name` is one of CellNOptR's AND gates: `and1`, `and2` and so on.
fn is_gate(name: &str) -> bool {
    name.to_lowercase().strip_prefix("and").is_some_and(|number| number.parse::<u32>().is_ok())
}

/// The name of a regulator, with the sign and the place of its edge.
type Source<'a> = (&'a str, Option<Sign>, Place);

pub(super) struct Interactions<'a> {
    pub builder: Builder,
    /// For each target its sources.
    incoming: BTreeMap<&'a str, Vec<Source<'a>>>,
    unknown_relations: Vec<(&'a str, Place)>,
}

impl<'a> Interactions<'a> {
    pub fn new(file: &Place) -> Self {
        Self { builder: Builder::new(file), incoming: BTreeMap::new(), unknown_relations: Vec::new() }
    }

    pub fn add_node(&mut self, name: &str, place: &Place) -> Result<()> {
        if is_gate(name) { Ok(()) } else { self.builder.component(name, place).map(drop) }
    }

    pub fn add(&mut self, source: &'a str, relation: &'a str, target: &'a str, place: &Place) -> Result<()> {
        [source, target].into_iter().try_for_each(|name| self.add_node(name, &place.around(name)))?;
        let sign = sign(relation);
        if sign.is_none() {
            self.unknown_relations.push((relation, place.around(relation)));
        }
        self.incoming.entry(target).or_default().push((source, sign.flatten(), place.clone()));
        Ok(())
    }

    pub fn build(self) -> Result<Network> {
        let Self { mut builder, incoming, unknown_relations } = self;
        if let Some((_, place)) = unknown_relations.first() {
            let relations = listed(unknown_relations.iter().map(|(relation, _)| format!("`{relation}`")).unique());
            builder.warn(place, format!("these relations are not known, and give no sign: {relations}"));
        }
        spelling::warn_of_case(&mut builder);
        warn_of_odd_names(&mut builder);
        let mut edges = Edges::default();
        let mut taken = builder.component_names().map(str::to_owned).collect();
        for to in builder.ids() {
            let Some(sources) = incoming.get(&*builder[to].name) else {
                builder.set_input(to);
                continue;
            };
            // A gate does not become a component. Its target gets an unknown function of the gates and the other
            // sources.
            let mut arguments = Vec::<Expression>::new();
            for (source, outer, place) in sources {
                let alone = vec![(*source, Some(Sign::Positive), place.clone())];
                let mut conjuncts = Vec::new();
                for (name, inner, place) in
                    if is_gate(source) { incoming.get(source).unwrap_or(&alone) } else { &alone }
                {
                    let (Some(from), Some(inner)) = (builder.id_of(name), *inner) else {
                        refuse!(place, "an `and` gate needs signed inputs that are not gates themselves");
                    };
                    edges.add(
                        from,
                        to,
                        Edge::new(
                            outer.map(|outer| if outer == inner { Sign::Positive } else { Sign::Negative }),
                            place,
                        ),
                    );
                    let active = expression::active(&builder, from);
                    conjuncts.push(if inner == Sign::Positive { active } else { active.negated() });
                }
                arguments.push(Formula::all(conjuncts));
            }
            if sources.iter().any(|(source, ..)| is_gate(source)) {
                let call = Term::Call(unused(format!("f{}", to.index()), &mut taken), arguments);
                builder.set_rule(to, vec![(1, Formula::Atom(call))], &sources[0].2)?;
            }
        }
        edges.build(builder)
    }
}

fn warn_of_odd_names(builder: &mut Builder) {
    type Test = fn(&Network, &str) -> bool;
    let oddities: [(Test, &str); 2] = [
        // CellNOptR prints an AND gate as `a+b`, but reads such a name in a file as one species.
        (
            |network, name| {
                name.contains('+')
                    && name.split('+').all(|part| !part.is_empty())
                    && name.split('+').any(|part| network.id_of(part.trim_start_matches('!')).is_some())
            },
            "each of these is one component, since an AND gate is a node such as `and1`",
        ),
        (
            |_, name| {
                let is_date = name.split_once('-').is_some_and(|(day, month)| {
                    day.parse::<u8>().is_ok() && ["Mar", "Sep", "Oct", "Dec"].contains(&month)
                });
                is_date
                    || name.contains([',', ';'])
                    || name.split(' ').count() > 3
                    || ["NA", "NaN", "nan", "#N/A"].contains(&name)
            },
            "each of these is one component, but looks like a list, a date, a remark or a missing name",
        ),
    ];
    for (test, words) in oddities {
        builder.warn_of(words, |network, id| test(network, &network[id].name));
    }
}
