//! A Boolean network from signed edges, which is what SIF files and edge lists have.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::edges::{Edge, Edges};
use super::expression::{self, Expression};
use super::spelling;
use super::writing::unused;
use crate::base::{Diagnostic, Place, Result, listed, refuse};
use crate::logic::Formula;
use crate::model::{Builder, Network, Sign, Term};

/// The sign, if any, that a relation stands for; the outer `None` means that the relation is not known.
pub(super) fn sign(relation: &str) -> Option<Option<Sign>> {
    let text = relation.to_lowercase().replace(['−', '–'], "-");
    let number = text.replace(',', ".").parse();
    match &*text {
        "?" | "-?" | "0" | "ukn" | "unspecified" | "unknown" | "dual" | "both" | "+-" | "+/-" | "na" => {
            return Some(None);
        }
        _ if matches!(&*text, "+" | "->") || number == Ok(1.0) => return Some(Some(Sign::Positive)),
        _ if matches!(&*text, "-" | "-|") || number == Ok(-1.0) => return Some(Some(Sign::Negative)),
        _ if is_passive(relation) => return None,
        _ => {}
    }
    let text = ["up", "down"].iter().fold(text, |text, way| {
        ['-', ' ', '_']
            .iter()
            .fold(text, |text, mark| text.replace(&format!("{way}{mark}regul"), &format!("{way}regul")))
    });
    // SIGNOR says how an effect comes about after `by`. Any other word can turn the sign round, as in
    // `promotes degradation`.
    let mut words =
        text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).take_while(|word| *word != "by");
    let first = sign_of_word(words.next()?)?;
    let is_neutral =
        |word: &&str| ["activity", "quantity", "expression", "regulation", "regulates", "and", "or"].contains(word);
    let others: Vec<_> = words.filter(|word| !is_neutral(word)).map(sign_of_word).collect::<Option<_>>()?;
    // A list such as `Activation;Repression` has both signs, but `inhibits activation` is one phrase.
    let is_list = text.contains([';', ',', '/', '|', '&', '+']) || text.contains(" and ") || text.contains(" or ");
    match (others.iter().all(|&other| other == first), is_list) {
        _ if others.is_empty() => Some(Some(first)),
        (is_agreed, true) => Some(is_agreed.then_some(first)),
        (_, false) => None,
    }
}

fn sign_of_word(word: &str) -> Option<Sign> {
    const RAISING: [&str; 7] = ["activat", "stimulat", "upregulat", "induc", "induct", "positiv", "stim"];
    const LOWERING: [&str; 8] =
        ["inhibit", "repress", "suppress", "downregulat", "inactivat", "negativ", "inh", "inhib"];
    const ENDINGS: [&str; 12] = ["", "e", "es", "ed", "s", "er", "or", "ory", "ion", "ing", "ive", "ely"];
    let is_among =
        |stems: &[&str]| stems.iter().any(|stem| word.strip_prefix(stem).is_some_and(|end| ENDINGS.contains(&end)));
    if is_among(&RAISING) || ["act", "activ", "up", "promotes", "stimulus"].contains(&word) {
        Some(Sign::Positive)
    } else {
        (is_among(&LOWERING) || word == "down").then_some(Sign::Negative)
    }
}

/// Whether a relation says that what stands after it acts on what stands before it.
pub(super) fn is_passive(relation: &str) -> bool {
    let letters = relation.to_lowercase().replace(|c: char| !c.is_alphabetic(), "");
    letters.ends_with("edby") || letters.ends_with("targetof") || ["<-", "<--", "|-", "|--"].contains(&relation)
}

/// Whether `name` is one of CellNOptR's AND gates: `and1`, `and2` and so on.
fn is_gate(name: &str) -> bool {
    name.to_lowercase().strip_prefix("and").is_some_and(|number| number.parse::<u32>().is_ok())
}

/// The name of a regulator, with the sign, the confidence and the place of its edge.
type Source<'a> = (&'a str, Option<Sign>, Option<f64>, Place);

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

    pub fn add(
        &mut self,
        source: &'a str,
        relation: &'a str,
        target: &'a str,
        confidence: Option<f64>,
        place: &Place,
    ) -> Result<()> {
        [source, target].into_iter().try_for_each(|name| self.add_node(name, &place.around(name)))?;
        if is_passive(relation) {
            let passive = Diagnostic::new(
                &place.around(relation),
                format!("`{relation}` points from the target to its regulator"),
            );
            return Err(passive.help("put the regulator first, as in `MEK activates ERK`").into());
        }
        let sign = sign(relation);
        if sign.is_none() {
            self.unknown_relations.push((relation, place.around(relation)));
        }
        self.incoming.entry(target).or_default().push((source, sign.flatten(), confidence, place.clone()));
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
            for (source, outer, confidence, place) in sources {
                let alone = vec![(*source, Some(Sign::Positive), None, place.clone())];
                let mut conjuncts = Vec::new();
                for (name, inner, _, place) in
                    if is_gate(source) { incoming.get(source).unwrap_or(&alone) } else { &alone }
                {
                    let (Some(from), Some(inner)) = (builder.id_of(name), *inner) else {
                        refuse!(place, "an `and` gate needs signed inputs that are not gates themselves");
                    };
                    let sign = outer.map(|outer| Sign::of(outer == inner));
                    edges.add(from, to, Edge { confidence: *confidence, ..Edge::new(sign, place) });
                    let active = expression::active(&builder, from);
                    conjuncts.push(if inner == Sign::Positive { active } else { active.negated() });
                }
                arguments.push(Formula::all(conjuncts));
            }
            if sources.iter().any(|(source, ..)| is_gate(source)) {
                let call = Term::Call(unused(format!("f{}", to.index()), &mut taken), arguments);
                builder.set_rule(to, vec![(1, Formula::Atom(call))], &sources[0].3)?;
            }
        }
        edges.build(builder)
    }
}

/// Whether a spreadsheet may have made `name` from that of a gene, as it makes `2-Sep` or `2024-09-02` from `SEPT2`.
fn is_date(name: &str) -> bool {
    let is_number = |part: &str| part.parse::<u16>().is_ok();
    let is_month = |part: &str| ["Jan", "Feb", "Mar", "Apr", "Sep", "Sept", "Oct", "Nov", "Dec"].contains(&part);
    match name.trim_end_matches(" 00:00:00").split(['-', '/', '.']).collect_vec()[..] {
        // `Oct-4` is how papers spell that gene, and a spreadsheet pads the number.
        [one, other] => is_number(one) && is_month(other) || is_month(one) && other.len() > 1 && is_number(other),
        [one, middle, last] => is_number(one) && (is_number(middle) || is_month(middle)) && is_number(last),
        _ => false,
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
                is_date(name)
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
