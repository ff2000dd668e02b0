//! SBML-qual. What the standard has no word for stands in annotations of our own, which other tools skip.

mod calculation;
mod math;
mod scope;
mod write;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::scope::{Core, Operand, Scope};
pub(super) use self::write::write;
use super::edges::{Edge, Edges, by_level, overlap};
use crate::base::{Place, Result, listed, refuse};
use crate::format::text::whole_number;
use crate::format::xml::Element;
use crate::logic::Formula;
use crate::model::{Builder, ComponentId, Level, Network, Sketch};

/// The name of our element in an annotation.
const NOTE: &str = "synth";

fn note(element: Element<'_>) -> Option<Element<'_>> {
    element.below(&["annotation", NOTE]).pop()
}

/// What the transitions say of one species.
#[derive(Default)]
struct Assignment {
    terms: Sketch,
    default: Option<Level>,
    /// Whether our annotation marks the species as unknown, in which case its terms are only placeholders.
    unknown: bool,
    transitions: usize,
    has_empty_term: bool,
}

pub(super) fn read(root: Element<'_>, file: &Place) -> Result<Network> {
    let species = root.below(&["model", "listOfQualitativeSpecies", "qualitativeSpecies"]);
    let transitions = root.below(&["model", "listOfTransitions", "transition"]);
    if species.is_empty() {
        refuse!(&root.place(), "this SBML has no qualitative species; only SBML-qual can be read");
    }
    let mut highest = FxHashMap::<&str, u64>::default();
    for &transition in &transitions {
        let levels: Vec<_> =
            terms(transition).into_iter().map(|term| term.require_number("resultLevel")).try_collect()?;
        let is_unknown = levels.is_empty() || note(transition).is_some_and(|note| note.get("unknown").is_some());
        for output in transition.below(&["listOfOutputs", "output"]).into_iter().filter(|_| !is_unknown) {
            let entry = highest.entry(output.require("qualitativeSpecies")?).or_default();
            *entry = levels.iter().copied().fold(*entry, u64::max);
        }
    }
    let mut builder = Builder::new(file);
    let mut names = FxHashMap::default();
    let read = levels_read(&transitions);
    let mut guessed = Vec::new();
    for &each in &species {
        let name = each.require("id")?;
        let initial = each.number("initialLevel")?.unwrap_or(0);
        let place = each.place();
        let needed = highest.get(name).or(read.get(name)).copied().unwrap_or(0).max(initial).max(1);
        let max = each.number("maxLevel")?.unwrap_or(needed).max(1);
        if each.get("maxLevel").is_none() && max > 1 && !highest.contains_key(name) {
            guessed.push(format!("{max} for `{name}`"));
        }
        let id = builder.add_component(note(each).and_then(|note| note.get("name")).unwrap_or(name), max, &place)?;
        let anywhere = note(each).is_some_and(|note| note.get("initial") == Some("*"));
        let initial = (!anywhere).then(|| builder.level_of(id, initial, &place)).transpose()?;
        builder.set_initial(id, initial);
        builder.set_label(id, each.get("name").unwrap_or_default());
        names.insert(name, id);
    }
    if !guessed.is_empty() {
        builder.warn(
            &species[0].place(),
            format!("with no `maxLevel`, the highest level that is used is taken: {}", listed(guessed)),
        );
    }

    let mut edges = Edges::default();
    let mut assignments = builder.ids().map(|_| Assignment::default()).collect_vec();
    let core = Core::new(root);
    for transition in transitions {
        read_transition(&builder, (&names, &core), transition, &mut edges, &mut assignments)?;
    }
    builder.warn_of("several transitions assign these, and their terms are taken together", |_, id| {
        assignments[id].transitions > 1
    });
    let empty = "a term with an empty formula, as CellNOptR writes for a stimulus, is left out for";
    builder.warn_of(empty, |_, id| assignments[id].has_empty_term);
    for ((id, each), assignment) in builder.ids().zip(species).zip(assignments) {
        let has_default = assignment.default.is_some() && !assignment.has_empty_term;
        let has_rule = !assignment.unknown && (has_default || !assignment.terms.is_empty());
        if each.number("maxLevel")? == Some(0) {
            builder.set_rule(id, Vec::new(), &each.place())?;
            builder.warn(
                &each.place(),
                format!("`{}` has the `maxLevel` 0, and so gets the rule that it is always 0", builder[id].name),
            );
        } else if each.flag("constant")? {
            builder.set_input(id);
            if has_rule {
                builder.warn(&each.place(), "this species is constant, so the transition that assigns it is left out");
            }
        } else if has_rule {
            let terms = by_level(assignment.terms);
            if let Some((one, other)) = overlap(&builder, &terms) {
                let levels = format!("the levels {one} and {other} of `{}` can hold at once", builder[id].name);
                builder.warn(&each.place(), format!("{levels}; the higher is taken"));
            }
            builder.set_rule(id, with_default(terms, assignment.default.unwrap_or(0)), &each.place())?;
        } else if !assignment.unknown && !edges.reach(id) {
            builder.set_input(id);
        }
    }
    for core in ["listOfReactions", "listOfRules", "listOfEvents", "listOfInitialAssignments", "listOfConstraints"] {
        if let Some(list) = root.below(&["model", core]).into_iter().find(|list| list.children().next().is_some()) {
            builder.warn(&list.place(), format!("`{core}` is not part of SBML-qual, and is left out"));
        }
    }
    let mut network = edges.build(builder)?;
    network.name = root.below(&["model"]).pop().and_then(|element| element.get("name")).map(str::to_owned);
    Ok(network)
}

/// For each species, the highest level that a threshold or a comparison with a number takes it to have.
fn levels_read<'a>(transitions: &[Element<'a>]) -> FxHashMap<&'a str, u64> {
    let mut pending = transitions.to_vec();
    let mut highest = FxHashMap::default();
    while let Some(element) = pending.pop() {
        let children = element.children().collect_vec();
        let found = match (element.name(), &children[..]) {
            ("input", _) => element.get("qualitativeSpecies").zip(element.get("thresholdLevel").and_then(whole_number)),
            ("apply", [operator, one, other]) if ["eq", "geq", "gt", "lt", "leq"].contains(&operator.name()) => {
                let (species, number, exceeds) =
                    if one.name() == "ci" { (one, other, "gt") } else { (other, one, "lt") };
                let level = whole_number(number.text()).filter(|_| number.texts().count() == 1);
                level.map(|level| (species.text(), level.saturating_add((operator.name() == exceeds).into())))
            }
            _ => None,
        };
        if let Some((name, level)) = found {
            highest.entry(name).and_modify(|old| *old = level.max(*old)).or_insert(level);
        }
        pending.extend(children);
    }
    highest
}

fn terms(transition: Element<'_>) -> Vec<Element<'_>> {
    ["defaultTerm", "functionTerm"].iter().flat_map(|kind| transition.below(&["listOfFunctionTerms", kind])).collect()
}

fn read_transition<'a>(
    builder: &Builder,
    (names, core): (&FxHashMap<&'a str, ComponentId>, &Core<'a>),
    transition: Element<'a>,
    edges: &mut Edges,
    assignments: &mut [Assignment],
) -> Result<()> {
    let species = |element: Element<'_>, allowed: &str| {
        if let Some(effect) =
            element.get("transitionEffect").filter(|effect| !effect.trim().eq_ignore_ascii_case(allowed))
        {
            refuse!(
                &element.place(),
                "the effect `{effect}` belongs to a Petri net, and only logical models can be read"
            );
        }
        let name = element.require("qualitativeSpecies")?;
        let Some(&id) = names.get(name) else { refuse!(&element.place(), "there is no qualitative species `{name}`") };
        Result::<_>::Ok(id)
    };
    let outputs = transition.below(&["listOfOutputs", "output"]);
    let targets: Vec<_> = outputs.iter().map(|&output| species(output, "assignmentLevel")).try_collect()?;
    let mut locals = FxHashMap::default();
    for input in transition.below(&["listOfInputs", "input"]) {
        let from = species(input, "none")?;
        let threshold = input.number("thresholdLevel")?;
        locals.extend(input.get("id").map(|id| (id, Operand::Input(from, threshold))));
        // AEON marks observability on the input itself.
        let marks = note(input).unwrap_or(input);
        let listed =
            marks.get("thresholds").map(|levels| levels.split_whitespace().filter_map(whole_number).collect_vec());
        for &to in &targets {
            let edge = Edge::described(input.get("sign"), &input.place());
            let is_dual = input.get("sign").is_some_and(|sign| sign.trim().eq_ignore_ascii_case("dual"));
            let stated = edge.stated || marks.get("essential").is_some();
            let thresholds = listed.clone().unwrap_or(threshold.into_iter().collect());
            edges.add(from, to, Edge { stated, is_dual, observable: marks.flag("essential")?, thresholds, ..edge });
        }
    }
    for output in &outputs {
        locals.extend(output.get("id").zip(output.number("outputLevel")?.map(Operand::Number)));
    }
    for &id in &targets {
        let assignment = &mut assignments[id];
        assignment.transitions += 1;
        assignment.unknown |= note(transition).map_or(Ok(false), |note| note.flag("unknown"))?;
        for term in terms(transition) {
            let level = builder.level_of(id, term.require_number("resultLevel")?, &term.place())?;
            if term.name() == "defaultTerm" {
                assignment.default = assignment.default.max(Some(level));
                continue;
            }
            let Some(math) = term.below(&["math"]).pop().and_then(|math| math.children().next()) else {
                refuse!(&term.place(), "this term has no formula");
            };
            if math.name() == "apply" && math.children().next().is_none() {
                assignment.has_empty_term = true;
                continue;
            }
            assignment
                .terms
                .push((level, Scope { network: builder, species: names, locals: &locals, core }.formula(math)?));
        }
    }
    Ok(())
}

/// Adds the default level, which applies wherever no term holds. Its formula need only exclude the lower terms, since
/// the highest level that holds wins.
fn with_default(mut terms: Sketch, default: Level) -> Sketch {
    let lower = terms.iter().filter(|(level, _)| *level < default).map(|(_, formula)| formula.clone().negated());
    terms.push((default, Formula::all(lower.collect_vec())));
    terms.retain(|(level, _)| *level > 0);
    by_level(terms)
}
