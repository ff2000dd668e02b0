//! GINsim's GINML, plain or zipped.
//!
//! An *interaction* is active from its threshold up to just below the next one between the same two
//! nodes. A parameter gives the target when exactly its interactions are active, an expression wherever
//! it holds and no parameter says otherwise. Elsewhere the target is 0, and so it is where expressions disagree.

mod initial_states;

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::edges::{Edge, Edges, by_level, overlap};
use super::expression::{self, Expression};
use crate::base::{Argument, Place, Result, refuse};
use crate::format::archive::Archive;
use crate::format::text::whole_number;
use crate::format::xml::{self, Element};
use crate::logic::Formula;
use crate::model::{Builder, ComponentId, Network, Sketch};

pub(super) fn read_archive(mut archive: Archive<'_>, initial_states: &[String]) -> Result<Network> {
    let Some(file) =
        archive.text("regulatoryGraph.ginml")?.map_or_else(|| archive.text("ginml"), |file| Ok(Some(file)))?
    else {
        refuse!(
            &archive.place,
            ["this zip file holds no GINsim regulatory graph; give measurements as ", Argument::Constraints]
        );
    };
    let document = xml::parse(&file)?;
    let mut network = read(Element::root(&document, &file), &file)?;
    initial_states::apply(&mut network, &mut archive, initial_states)?;
    Ok(network)
}

/// The interactions on one node: for each name by which one is known, its source and threshold.
#[derive(Default)]
struct Interactions {
    named: FxHashMap<String, (ComponentId, u64)>,
    all: Vec<(ComponentId, u64)>,
}

impl Interactions {
    fn thresholds(&self, source: ComponentId) -> impl Iterator<Item = u64> {
        self.all.iter().filter(move |(from, _)| *from == source).map(|(_, threshold)| *threshold)
    }

    /// Finds an interaction by its name, or else, as GINsim does, by the name without its suffix.
    fn find(&self, name: &str) -> Option<(ComponentId, u64)> {
        let stems = [':', '#'].into_iter().filter_map(|mark| Some(name.rsplit_once(mark)?.0));
        [name].into_iter().chain(stems).find_map(|name| self.named.get(name).copied())
    }

    fn active(&self, network: &Network, (source, threshold): (ComponentId, u64)) -> Expression {
        let next = self.thresholds(source).filter(|&other| other > threshold).min().unwrap_or(u64::MAX);
        expression::among(network, source, |level| (threshold..next).contains(&level))
    }

    /// Says that the interactions `active` are active, and that no other is.
    fn exactly(&self, network: &Network, active: &[(ComponentId, u64)]) -> Expression {
        let silent = self
            .all
            .iter()
            .map(|(source, _)| *source)
            .unique()
            .filter(|source| active.iter().all(|(from, _)| from != source));
        let below = |source| {
            expression::among(network, source, |level| self.thresholds(source).all(|threshold| level < threshold))
        };
        Formula::all(active.iter().map(|&each| self.active(network, each)).chain(silent.map(below)))
    }

    /// What a word of an expression means. `B` is any interaction from B, and `B:2` the one with threshold 2. Older
    /// files have `B#2` for the second one from B.
    fn meaning(&self, network: &Network, word: &str) -> Option<Expression> {
        if let Some((source, lowest)) =
            network.id_of(word).and_then(|source| Some((source, self.thresholds(source).min()?)))
        {
            return Some(expression::among(network, source, |level| level >= lowest));
        }
        if let Some((source, number)) =
            word.rsplit_once('#').and_then(|(name, number)| Some((network.id_of(name)?, whole_number(number)?)))
        {
            let threshold = self.thresholds(source).sorted().nth((number as usize).checked_sub(1)?)?;
            return Some(self.active(network, (source, threshold)));
        }
        let by_threshold =
            word.rsplit_once(':').and_then(|(name, level)| Some((network.id_of(name)?, whole_number(level)?)));
        let interaction = by_threshold.filter(|each| self.all.contains(each)).or_else(|| self.named.get(word).copied());
        interaction.map(|each| self.active(network, each)).or_else(|| expression::constant(word))
    }
}

pub(super) fn read(root: Element<'_>, file: &Place) -> Result<Network> {
    let Some(&graph) = root.below(&["graph"]).first() else { refuse!(&root.place(), "this GINML has no graph") };
    if let Some(class) = graph.get("class").filter(|&class| class != "regulatory") {
        refuse!(&graph.place(), "this is a `{class}` graph, not a regulatory one");
    }
    let mut builder = Builder::new(file);
    let mut nodes = graph.below(&["node"]);
    let order: FxHashMap<_, _> = graph.get("nodeorder").unwrap_or_default().split_whitespace().zip(0..).collect();
    nodes.sort_by_key(|node| node.get("id").and_then(|id| order.get(id).copied()).unwrap_or(usize::MAX));
    for node in &nodes {
        let id = builder.add_component(node.require("id")?, node.number("maxvalue")?.unwrap_or(1), &node.place())?;
        builder.set_label(id, node.get("name").unwrap_or_default());
    }

    let mut edges = Edges::default();
    let mut incoming = builder.ids().map(|_| Interactions::default()).collect_vec();
    // The default is that of the DTD, and so holds only in a file that names it.
    let default_sign = file.text().contains("<!DOCTYPE").then_some("positive");
    for edge in graph.below(&["edge"]) {
        let place = edge.place();
        let id = edge.get("id").unwrap_or_default();
        let from = builder.find(edge.require("from")?, &place)?;
        let to = builder.find(edge.require("to")?, &place)?;
        let mut effects = Vec::new();
        for effect in edge.get("effects").unwrap_or_default().split_whitespace() {
            let Some((threshold, sign)) =
                effect.split_once(':').and_then(|(level, sign)| Some((whole_number(level)?, sign)))
            else {
                refuse!(&place, "expected effects such as `1:positive 2:negative`, not `{effect}`");
            };
            effects.push((threshold, Some(sign)));
        }
        if effects.is_empty() {
            effects.push((edge.number("minvalue")?.unwrap_or(1), edge.get("sign").or(default_sign)));
        }
        let max = u64::from(builder[from].max);
        let is_only = effects.len() == 1 && !edges.has(from, to);
        for (threshold, _) in effects.iter_mut().filter(|(threshold, _)| *threshold > max) {
            let fault = format!("the threshold {threshold} is above the highest level of `{}`", builder[from].name);
            if !is_only {
                refuse!(&place, "{fault}");
            }
            builder.warn(&place, format!("{fault}, and is taken as 1, as GINsim takes it"));
            *threshold = 1;
        }
        incoming[to].named.insert(id.to_owned(), (from, effects[0].0));
        for (threshold, sign) in effects {
            incoming[to].named.entry(format!("{id}:{threshold}")).or_insert((from, threshold));
            incoming[to].all.push((from, threshold));
            edges.add(from, to, Edge { thresholds: vec![threshold], ..Edge::described(sign, &place) });
        }
    }

    for (id, node) in builder.ids().zip(nodes) {
        if node.flag("input")? {
            builder.set_input(id);
        } else {
            let rule = rule(&mut builder, id, node, &incoming[id])?;
            builder.set_rule(id, rule, &node.place())?;
        }
    }
    let mut network = edges.build(builder)?;
    network.name = graph.get("id").filter(|&id| id != "default_name").map(str::to_owned);
    Ok(network)
}

fn rule(builder: &mut Builder, id: ComponentId, node: Element<'_>, interactions: &Interactions) -> Result<Sketch> {
    let level = |builder: &Builder, element: Element<'_>| {
        builder.level_of(id, element.number("val")?.unwrap_or(0), &element.place())
    };
    // If two parameters name the same interactions, the first is used, and the base value comes before all.
    let mut parameters = BTreeMap::new();
    if let Some(base @ 1..) = node.number("basevalue")? {
        parameters.insert(Vec::new(), builder.level_of(id, base, &node.place())?);
    }
    for parameter in node.below(&["parameter"]) {
        let names = parameter.get("idActiveInteractions").unwrap_or_default().split_whitespace();
        let (active, stale): (Vec<_>, Vec<_>) =
            names.map(|name| interactions.find(name).ok_or(name)).partition_result();
        for name in stale {
            builder.warn(
                &parameter.place(),
                format!("no edge `{name}` leads to this node, so the parameter is read without it"),
            );
        }
        let level = level(builder, parameter)?;
        if *parameters.entry(active.into_iter().sorted().dedup().collect()).or_insert(level) != level {
            builder.warn(
                &parameter.place(),
                "an earlier parameter has the same interactions, so this one is left out, as GINsim leaves it out",
            );
        }
    }
    let parameters = by_level(
        parameters.into_iter().map(|(active, level)| (level, interactions.exactly(builder, &active))).collect(),
    );

    let mut expressions = Sketch::new();
    for value in node.below(&["value"]) {
        let own = level(builder, value)?;
        if expressions.extract_if(.., |(other, _)| *other == own).count() > 0 {
            builder.warn(
                &value.place(),
                format!("these expressions replace the earlier ones for level {own}, as they do in GINsim"),
            );
        }
        for element in value
            .below(&["exp"])
            .into_iter()
            .filter(|element| element.get("str").is_some_and(|text| !text.trim().is_empty()))
        {
            let place = element.place().indivisible();
            let mut unknown_word = None;
            let formula = expression::parse(element.require("str")?, &place, &mut |word, arguments, _| {
                let meaning = interactions.meaning(builder, word).filter(|_| arguments.is_none());
                unknown_word = unknown_word.take().or(meaning.is_none().then(|| word.to_owned()));
                Ok(meaning.unwrap_or(Formula::Constant(false)))
            });
            match (formula, unknown_word) {
                (Ok(formula), None) => expressions.push((own, formula)),
                (Ok(_), Some(word)) => builder
                    .warn(&place, format!("this expression is left out, as no interaction `{word}` leads to its node")),
                (Err(_), _) => {
                    builder.warn(&place, "this expression cannot be read, and is left out, as GINsim leaves it out")
                }
            }
        }
    }
    // An expression counts only where no parameter does.
    let covered = Formula::any(parameters.iter().map(|(_, contexts)| contexts.clone()));
    let uncovered =
        |(level, formula): &(_, Expression)| (*level, Formula::all([formula.clone(), covered.clone().negated()]));
    let expressions = by_level(expressions);
    if let Some((one, other)) = overlap(builder, &expressions.iter().map(uncovered).collect()) {
        let levels = format!("the levels {one} and {other} of `{}` can hold at once", builder[id].name);
        builder.warn(&node.place(), format!("{levels}; the target is then 0, as in GINsim"));
    }
    let unless_overruled = |own @ (level, formula): &(_, Expression)| {
        let clashing =
            expressions.iter().filter(|other| overlap(builder, &vec![uncovered(own), uncovered(other)]).is_some());
        let overruling = parameters.iter().filter(|(other, _)| other < level).chain(clashing);
        (
            *level,
            Formula::all([formula.clone()].into_iter().chain(overruling.map(|(_, other)| other.clone().negated()))),
        )
    };
    let all = expressions.iter().map(unless_overruled).chain(parameters.iter().cloned());
    Ok(by_level(all.filter(|(level, _)| *level > 0).collect()))
}
