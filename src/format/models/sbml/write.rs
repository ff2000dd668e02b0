//! Writing SBML-qual, Level 3 Version 1.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::NOTE;
use super::math::COMPARISONS;
use crate::base::{Result, listed};
use crate::format::models::writing::{Losses, unused};
use crate::format::xml::escaped;
use crate::logic::Formula;
use crate::model::{Behaviour, ComponentId, Influence, LevelTest, Network, Rule, Sign};

const OPENING: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"
      xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1" qual:required="true">"#;

pub(in crate::format::models) fn write(network: &Network, losses: &mut Losses<'_>) -> Result<String> {
    if let Some(sketched) = network.components.iter().find(|component| component.sketch.is_some()) {
        return Err(losses.refusal(format!("the rule of `{}` has unknown parts", sketched.name), "use .aeon or .json"));
    }
    let names = losses.identifiers();
    let mut taken: FxHashSet<_> = names.iter().cloned().collect();
    let compartment = unused("cell".into(), &mut taken);
    let mut lines = vec![
        OPENING.to_owned(),
        format!("  <model{}>", network.name.iter().map(|name| format!(r#" name="{}""#, escaped(name))).join("")),
        format!(r#"    <listOfCompartments><compartment id="{compartment}" constant="true"/></listOfCompartments>"#),
        "    <qual:listOfQualitativeSpecies>".into(),
    ];
    lines.extend(network.ids().map(|id| species(network, id, &names[id], &compartment)));
    lines.push("    </qual:listOfQualitativeSpecies>".into());

    let incoming = network.influence_graph()?.into_iter().into_group_map_by(|influence| influence.to);
    let mut transitions = Vec::new();
    for id in network.ids().filter(|&id| !matches!(network[id].behaviour, Behaviour::Input)) {
        transitions
            .push(format!(r#"      <qual:transition qual:id="{}">"#, unused(format!("tr_{}", names[id]), &mut taken)));
        let rule = if let Behaviour::Known(rule) = &network[id].behaviour { Some(rule) } else { None };
        if rule.is_none() {
            transitions.push(format!("        {}", annotation(r#" unknown="true""#)));
        }
        let inputs =
            incoming.get(&id).into_iter().flatten().map(|influence| input(network, influence, &names)).collect_vec();
        transitions.extend(list_of("        ", "listOfInputs", inputs));
        let output = format!(r#"qual:qualitativeSpecies="{}" qual:transitionEffect="assignmentLevel""#, names[id]);
        transitions.push(format!("        <qual:listOfOutputs><qual:output {output}/></qual:listOfOutputs>"));
        transitions.extend(list_of("        ", "listOfFunctionTerms", terms(rule, &names)));
        transitions.push("      </qual:transition>".into());
    }
    if network.unknowns().next().is_some() {
        losses.lose(
            "unknown rules: they are marked in annotations; other tools take them as constant 0, which AEON refuses",
        );
    }
    let is_named = |it: &&Influence| matches!(&network[it.to].behaviour, Behaviour::Known(rule) if rule.regulators().contains(&it.from));
    let idle = network.ineffective(incoming.values().flatten().filter(is_named).filter(|it| !it.observable));
    if !idle.is_empty() {
        let pairs = idle.into_iter().sorted().map(|(from, to)| format!("`{}` in that of `{}`", names[from], names[to]));
        losses.warn(format!(
            "AEON will refuse this file, since a rule names a regulator that has no effect: {}",
            listed(pairs)
        ));
    }
    lines.extend(list_of("    ", "listOfTransitions", transitions));
    Ok(lines.join("\n") + "\n  </model>\n</sbml>\n")
}

/// SBML forbids empty lists.
fn list_of(indent: &str, tag: &str, lines: Vec<String>) -> Vec<String> {
    if lines.is_empty() {
        lines
    } else {
        [vec![format!("{indent}<qual:{tag}>")], lines, vec![format!("{indent}</qual:{tag}>")]].concat()
    }
}

fn annotation(attributes: &str) -> String {
    format!(r#"<annotation><{NOTE} xmlns="urn:prn-synth:1"{attributes}/></annotation>"#)
}

fn species(network: &Network, id: ComponentId, identifier: &str, compartment: &str) -> String {
    let component = &network[id];
    let name = escaped(&network[id].name);
    let constant = matches!(component.behaviour, Behaviour::Input);
    let max = component.max;
    let initial = component.initial.iter().map(|level| format!(r#" qual:initialLevel="{level}""#)).join("");
    let renamed = (identifier != component.name).then(|| format!(r#" name="{name}""#));
    let notes = renamed.into_iter().chain(component.initial.is_none().then(|| r#" initial="*""#.into())).join("");
    let ending =
        if notes.is_empty() { "/>".into() } else { format!(">{}</qual:qualitativeSpecies>", annotation(&notes)) };
    let label = escaped(component.label.as_ref().unwrap_or(&component.name));
    let fixed = format!(r#"qual:compartment="{compartment}" qual:constant="{constant}" qual:maxLevel="{max}""#);
    format!(r#"      <qual:qualitativeSpecies qual:id="{identifier}" qual:name="{label}" {fixed}{initial}{ending}"#)
}

fn input(network: &Network, influence: &Influence, names: &[String]) -> String {
    let unsigned = if network.is_dual(influence) { "dual" } else { "unknown" };
    let sign = influence.sign.map_or(unsigned, |sign| if sign == Sign::Positive { "positive" } else { "negative" });
    let thresholds =
        influence.thresholds.iter().map(|levels| format!(r#" thresholds="{}""#, levels.iter().join(" "))).join("");
    let note = annotation(&format!(r#" essential="{}"{thresholds}"#, influence.observable));
    let source = format!(r#"qual:qualitativeSpecies="{}" qual:transitionEffect="none""#, names[influence.from]);
    format!(r#"          <qual:input {source} qual:sign="{sign}">{note}</qual:input>"#)
}

/// Terms must not overlap, so each excludes the higher ones.
fn terms(rule: Option<&Rule>, names: &[String]) -> Vec<String> {
    let mut lines = vec![r#"          <qual:defaultTerm qual:resultLevel="0"/>"#.to_owned()];
    let levels = rule.map_or(&[][..], Rule::levels);
    for (position, (level, formula)) in levels.iter().enumerate().filter(|(_, (level, _))| *level > 0) {
        let alone = Formula::all(
            [formula.clone()]
                .into_iter()
                .chain(levels[position + 1..].iter().map(|(_, higher)| higher.clone().negated())),
        );
        lines.push(format!(r#"          <qual:functionTerm qual:resultLevel="{level}">"#));
        lines.push(format!(
            r#"            <math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>"#,
            math(&alone, names)
        ));
        lines.push("          </qual:functionTerm>".into());
    }
    lines
}

fn math(formula: &Formula<LevelTest>, names: &[String]) -> String {
    let apply = |operator: &str, operands: String| format!("<apply><{operator}/>{operands}</apply>");
    let each = |parts: &[Formula<_>]| parts.iter().map(|part| math(part, names)).join("");
    match formula {
        Formula::Constant(value) => format!("<{value}/>"),
        Formula::Not(inner) => apply("not", math(inner, names)),
        Formula::And(parts) => apply("and", each(parts)),
        Formula::Or(parts) => apply("or", each(parts)),
        Formula::Atom(LevelTest { component, comparison, level }) => {
            let operator = COMPARISONS.iter().find(|(_, each)| each == comparison).map_or("", |(name, _)| name);
            apply(operator, format!(r#"<ci>{}</ci><cn type="integer">{level}</cn>"#, names[*component]))
        }
    }
}
