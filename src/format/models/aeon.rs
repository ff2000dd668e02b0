//! AEON's `.aeon`: regulations such as `a -> b`, and functions such as `$b: a & f(c)`.

use itertools::Itertools;

use super::edges::{Edge, Edges};
use super::writing::{Losses, boolean_rule, unused};
use super::{expression, spelling};
use crate::base::{Argument, Place, Result, listed, message, refuse};
use crate::format::text::content_lines;
use crate::logic::Formula;
use crate::model::{Behaviour, Builder, Network, Sign, Term, is_word_character};

const ARROWS: [(&str, Option<Sign>); 3] = [("->", Some(Sign::Positive)), ("-|", Some(Sign::Negative)), ("-?", None)];

/// The spellings that AEON takes as constants.
const CONSTANTS: [&str; 6] = ["true", "True", "1", "false", "False", "0"];
/// How the names begin that [`write`] gives to unknown constants.
const OWN_CONSTANT: &str = "target_of_";

pub(super) fn could_be(line: &str) -> bool {
    function(line).is_some() || regulation(line).is_some()
}

fn name(text: &str) -> Option<&str> {
    Some(text.trim()).filter(|name| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_{}".contains(c)))
}

fn function(line: &str) -> Option<(&str, &str)> {
    let (target, formula) = line.strip_prefix('$')?.split_once(':')?;
    Some((name(target)?, formula))
}

/// Reads a line such as `a -> b` as its source, its target, its sign and whether it is observable.
fn regulation(line: &str) -> Option<(&str, &str, Option<Sign>, bool)> {
    let (from, rest, sign) =
        ARROWS.iter().find_map(|(arrow, sign)| line.split_once(arrow).map(|(from, rest)| (from, rest, *sign)))?;
    Some((name(from)?, name(rest.strip_prefix('?').unwrap_or(rest))?, sign, !rest.starts_with('?')))
}

pub(super) fn read(file: &Place) -> Result<Network> {
    let mut builder = Builder::new(file);
    let mut edges = Edges::default();
    let mut functions = Vec::new();
    for line in content_lines(file) {
        if let Some((target, formula)) = function(line) {
            functions.push((builder.component(target, &file.around(target))?, formula));
        } else if let Some((from, to, sign, observable)) = regulation(line) {
            let from = builder.component(from, &file.around(from))?;
            let to = builder.component(to, &file.around(to))?;
            edges.add(from, to, Edge { observable, ..Edge::new(sign, &file.around(line)) });
        } else {
            refuse!(&file.around(line), "expected a regulation such as `a -> b`, or a function such as `$b: a`");
        }
    }
    let mut doubts = Vec::new();
    for (id, text) in functions {
        if builder.written_rule(id).is_some() {
            refuse!(&file.around(text), "`{}` already has a function", builder[id].name);
        }
        let formula = expression::parse(text, file, &mut |word, arguments, place| {
            let mut doubt = |doubt, item| doubts.push((doubt, (item, place.clone())));
            match (builder.id_of(word), expression::constant(word), arguments) {
                (Some(from), _, None) => {
                    if !edges.has(from, id) {
                        doubt(
                            "used with no regulation, which AEON would refuse",
                            format!("`{word}` for `{}`", builder[id].name),
                        );
                    }
                    Ok(expression::active(&builder, from))
                }
                (_, Some(constant), None) => {
                    if !CONSTANTS.contains(&word) {
                        doubt("read as constants, where AEON would take them as unknown", format!("`{word}`"));
                    }
                    Ok(constant)
                }
                (_, None, arguments) if word.chars().all(is_word_character) => {
                    if arguments.is_none() && !word.starts_with(OWN_CONSTANT) {
                        doubt("used and never defined, and so taken as unknown constants", format!("`{word}`"));
                    }
                    Ok(Formula::Atom(Term::Call(
                        word.into(),
                        arguments.into_iter().flatten().map(|(_, each)| each).collect(),
                    )))
                }
                _ => refuse!(place, "`{word}` is neither a variable nor a name for a function"),
            }
        })?;
        builder.set_rule(id, vec![(1, formula)], &file.around(text))?;
    }
    for (doubt, items) in doubts.into_iter().into_group_map().into_iter().sorted_by_key(|(doubt, _)| *doubt) {
        builder.warn(&items[0].1, format!("{doubt}: {}", listed(items.iter().map(|(item, _)| item.clone()).unique())));
    }
    spelling::warn_of_case(&mut builder);
    if let Some(line) =
        file.text().lines().find(|line| line.trim_start().starts_with("#!") && line.contains("_property"))
    {
        builder.warn(
            &file.around(line),
            message!["the properties in `#!` lines are not read; state them with ", Argument::Constraints],
        );
    }
    edges.build(builder)
}

pub(super) fn write(network: &Network, losses: &mut Losses<'_>) -> Result<String> {
    for (_, formula) in network.components.iter().flat_map(|component| component.sketch.iter().flatten()) {
        let mut clashing = None;
        formula.for_each_term(&mut |term| match term {
            Term::Call(name, _) if expression::constant(name).is_some() => clashing = Some(name),
            _ => {}
        });
        if let Some(name) = clashing {
            return Err(
                losses.refusal(format!("the function `{name}` would be read as a constant"), "give it another name")
            );
        }
    }
    let names = losses.identifiers();
    let mut text = losses.boolean_preamble(&names)?;
    let graph = network.influence_graph()?;
    let mut connected = vec![false; names.len()];
    for influence in &graph {
        let arrow = ARROWS.iter().find(|(_, sign)| *sign == influence.sign).map_or("", |(arrow, _)| arrow);
        text += &format!(
            "{} {arrow}{} {}\n",
            names[influence.from],
            if influence.observable { "" } else { "?" },
            names[influence.to]
        );
        connected[influence.from] = true;
        connected[influence.to] = true;
    }
    let mut taken = names.iter().cloned().collect();
    for id in network.ids() {
        let name = &names[id];
        match (network.written_rule(id), &network[id].behaviour) {
            (Some(rule), _) => text += &format!("${name}: {}\n", boolean_rule(&rule, &names, ["false", "true"])),
            (None, Behaviour::Input) => text += &format!("{name} -> {name}\n${name}: {name}\n"),
            // The format declares a variable only by naming it, so one with no influence gets an unknown constant.
            (None, _) if !connected[id] => {
                text += &format!("${name}: {}\n", unused(format!("{OWN_CONSTANT}{name}"), &mut taken))
            }
            (None, _) => {}
        }
    }
    Ok(text)
}
