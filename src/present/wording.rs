//! Results in words, for the terminal and for the report alike.

use itertools::Itertools;

use super::{counted, readable};
use crate::analysis::{
    Effect, Event, Explanation, Fit, Holds, InfluenceRole, MOST_CONTEXTS_TRIED, Mark, Overruled, Prediction, Remedy,
    SharedReading, Suggestion, Suggestions, Summary,
};
use crate::engine::Weights;
use crate::logic::Formula;
use crate::model::{ComponentId, Influence, Level, Network, Rule, Sign, Unknown, spelled};
use crate::question::{ConstraintId, Question};
use crate::rules::Bound;
use crate::space::Estimate;

/// What the admissible parametrisations are called where a biologist reads of them.
pub(crate) const ALLOWED: &str = "models that the graph allows";
pub(crate) const MARGIN: &str = "A margin is how much more than the best a fit must cost to say otherwise.";

/// What to try if `question` has no solution, in case that is because its noisy measurements were required.
pub(crate) fn noisy_hint(question: &Question) -> Option<&'static str> {
    let hint = "Every measurement was required here. `synth fit` and --best-fit may overrule the noisy ones.";
    (question.has_soft() && question.slack.is_none()).then_some(hint)
}

/// The user's text, unable to steer a terminal or to break a line.
pub(crate) fn without_controls(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A part of the question with its name, its description cut to `longest` characters, and its bound.
pub(crate) fn part_line(question: &Question, id: ConstraintId, longest: usize) -> String {
    let Some(part) = question.part(id) else { return String::new() };
    let mut description = part.in_words(&question.model.for_people());
    if let Some((cut, _)) = description.char_indices().nth(longest) {
        description.replace_range(cut.., "…");
    }
    let horizon = part.horizon().map_or(String::new(), |horizon| format!(", {horizon}"));
    format!("{}: {description}{horizon}", without_controls(&question.label(id)))
}

/// What a regulator does to its target, over all solutions.
pub(crate) fn role_sentence(network: &Network, role: &InfluenceRole) -> String {
    let from = network.show(&role.from);
    let to = network.show(&role.to);
    let verb = |effect: &Effect| match effect {
        Effect::Activates => "activates",
        Effect::Represses => "represses",
        Effect::BothWays => "acts both ways on",
    };
    let verbs = role.signs.as_ref().map_or("acts on".into(), |signs| signs.iter().map(verb).join(" or "));
    match role.needed {
        Holds::None => format!("{from} has no effect on {to} in any solution"),
        Holds::All => format!("{from} {verbs} {to} in every solution"),
        Holds::Some => format!("{from} {verbs} {to} in some solutions, and has no effect in the others"),
        Holds::Undecided => format!("whether {from} has an effect on {to} is undecided"),
    }
}

/// The roles of the influences that lack a sign or need not be observable. What the model declares is no finding.
pub(crate) fn undeclared_roles<'a>(
    network: &'a Network,
    summary: &'a Summary,
) -> impl Iterator<Item = &'a InfluenceRole> {
    let regulators = network.unknowns().flat_map(|unknown| &unknown.regulators).zip(&summary.influences);
    regulators.filter(|(each, _)| each.sign.is_none() || !each.observable).map(|(_, role)| role)
}

/// What is proved of the influences, as headings with their items.
pub(crate) fn needed_influences(network: &Network, summary: &Summary) -> Vec<(String, Vec<String>)> {
    let groups = [
        (Holds::All, "needed in every solution"),
        (Holds::None, "used in no solution"),
        (Holds::Some, "needed in some solutions only"),
        (Holds::Undecided, "undecided"),
    ];
    let mut sections = Vec::new();
    for (needed, words) in groups {
        let roles = undeclared_roles(network, summary)
            .filter(|role| role.needed == needed)
            .map(|role| role_sentence(network, role))
            .collect_vec();
        if !roles.is_empty() {
            sections.push((format!("{} {words}:", counted(roles.len(), "influence")), roles));
        }
    }
    sections
}

/// What all solutions' rules have in common where there are no counts, as headings with their items.
pub(crate) fn shared_readings(network: &Network, summary: &Summary) -> Vec<(String, Vec<String>)> {
    let mut sections = Vec::new();
    let for_people = network.for_people();
    let sentence = |SharedReading { component, at_least, at_most, whenever }: &SharedReading| {
        let max = network.id_of(component).map_or(1, |id| network[id].max);
        let target = match (*at_least, *at_most) {
            (level, _) if max == 1 => if level == 1 { "is on" } else { "is off" }.to_owned(),
            (lowest, highest) if lowest == highest => format!("tends to {lowest}"),
            (0, highest) => format!("tends to at most {highest}"),
            (lowest, _) => format!("tends to at least {lowest}"),
        };
        let formula = network.parse_state_formula(whenever, &network.place).map(|formula| for_people.print(&formula));
        let place = match formula.as_deref().unwrap_or(whenever) {
            "true" => "in every state".into(),
            whenever => format!("whenever {whenever}"),
        };
        format!("{} {target} {place}", network.show(component))
    };
    let shared = summary.shared.iter().flatten().map(sentence).collect_vec();
    if !shared.is_empty() {
        sections.push((format!("{} that all solutions share:", counted(shared.len(), "fact")), shared));
    }
    if summary.shared.is_some() && network.unknowns().any(|unknown| !unknown.is_narrow(MOST_CONTEXTS_TRIED)) {
        let note = "Of a gene with many regulators only some cases were tried, so the solutions may share more.".into();
        sections.push((note, Vec::new()));
    }
    sections
}

/// What is proved of a prediction.
pub(crate) fn verdict(prediction: &Prediction) -> String {
    match (prediction.holds, &prediction.count) {
        (Holds::All, _) => "always holds".into(),
        (Holds::None, _) => "never holds".into(),
        (Holds::Some, Some(count)) => format!("holds in {}", readable(count)),
        (Holds::Some, None) => "holds in some".into(),
        (Holds::Undecided, _) => if prediction.proportion.is_some() { "not proved" } else { "undecided" }.to_owned(),
    }
}

/// How many experiments are worth doing, and by what that is judged.
pub(crate) fn open_experiments(found: &Suggestions) -> String {
    let open = found.open;
    let mut tried = counted(found.tried, "experiment");
    if found.measured > 0 {
        tried += &format!(", without the {} that the data have already,", found.measured);
    }
    match found.diverse {
        _ if found.tried == 0 && found.stopped.is_some() => "No experiment was tried.".into(),
        None => format!("{open} of {tried} would tell them apart."),
        Some(_) if let Some(estimate) = &found.estimate => format!(
            "{open} of {tried} would tell the drawn solutions apart, and others may be open too.\n{}",
            self::estimate(estimate, "solution")
        ),
        Some(diverse) => format!(
            "{open} of {tried} would tell {} apart. The ranking is by how these split. They are no uniform sample, and other experiments may be open too.",
            counted(diverse, "diverse solution")
        ),
    }
}

fn influence(model: &Network, influence: &Influence) -> String {
    let sign = influence.sign.map(|sign| if sign == Sign::Positive { "+" } else { "-" });
    let sign = sign.or(model.is_dual(influence).then_some("dual"));
    let marks = sign.into_iter().chain(influence.observable.then_some("must have an effect")).join(", ");
    format!(
        "{} on {}{}",
        spelled(model.shown(influence.from)),
        spelled(model.shown(influence.to)),
        if marks.is_empty() { marks } else { format!(" ({marks})") }
    )
}

/// Headings, each with its items.
pub(crate) fn explanation(question: &Question, explanation: &Explanation) -> Vec<(String, Vec<String>)> {
    let model = &*question.model;
    let Some(conflict) = &explanation.conflict else {
        return vec![("There are solutions, and so no conflict.".into(), Vec::new())];
    };
    let cause = if conflict.is_empty() {
        let influences = |id: ComponentId| {
            let own =
                model.influences.iter().filter(|each| each.to == id).map(|each| influence(model, each)).join("; ");
            format!("{}, at {}: {own}", model.spelled(id), model[id].place)
        };
        (
            "The graph allows no model. These partial rules or caps contradict their influences, or each other:",
            explanation.inadmissible.iter().filter_map(|name| model.id_of(name)).map(influences).collect(),
        )
    } else {
        let parts = question.parts().filter(|(id, _)| conflict.contains(id));
        let lines = parts.map(|(id, part)| format!("{} ({})", part_line(question, id, 200), part.place)).collect();
        (
            if conflict.len() == 1 {
                "This cannot hold:"
            } else {
                "These cannot hold together, and none of them is spare:"
            },
            lines,
        )
    };
    let remedy = |remedy: &Remedy| match remedy {
        Remedy::Bound { bound: least, constraints: parts } => {
            format!(
                "a bound of {least}, and no less, on {}",
                parts.iter().map(|&part| without_controls(&question.label(part))).join(", ")
            )
        }
        Remedy::Uncap { uncap } => {
            format!("no `min_regulators`, `max_regulators` or `max_terms` on {}", model.show(uncap))
        }
        Remedy::Drop { drop, from, to } => {
            let influence = format!("the influence of {} on {}", model.show(from), model.show(to));
            if *drop == Mark::Sign {
                format!("no sign on {influence}")
            } else {
                format!("letting {influence} have no effect")
            }
        }
    };
    let help = match (explanation.remedies.is_empty(), explanation.undecided == 0 && explanation.stopped.is_none()) {
        (false, _) => "Any one of these would allow a solution:",
        (true, true) => "No larger bound helps, nor dropping a sign, nor letting an influence have no effect.",
        (true, false) => "No remedy was found.",
    };
    let undecided = (explanation.undecided > 0)
        .then(|| format!("Too hard to judge: {}.", counted(explanation.undecided, "other change")));
    let stopped = explanation.stopped.map(|stop| format!("PARTIAL: stopped by {stop} before every remedy was tried."));
    let noisy = noisy_hint(question).map(str::to_owned);
    let notes = noisy.into_iter().chain(undecided).chain(stopped).map(|note| (note, Vec::new()));
    [(cause.0.into(), cause.1), (help.into(), explanation.remedies.iter().map(remedy).collect())]
        .into_iter()
        .chain(notes)
        .collect()
}

/// What a fit costs, and whether that is proved to be the least.
pub(crate) fn cost(question: &Question, fit: &Fit) -> String {
    let has_soft = question.has_soft();
    let (Some(cost), Some(least)) = (fit.cost, fit.cost_at_least) else {
        let required = if has_soft { "and meets what may not be overruled" } else { "which is never broken" };
        return format!("No model reaches the goal, {required}.");
    };
    let slack =
        question.slack.filter(|slack| slack.0 > 0).map_or(String::new(), |slack| format!(" within {slack} of that"));
    let best = fit.count.iter().map(|count| format!(", with {}{slack}", counted(count.0.clone(), "model"))).join("");
    match (cost == least, has_soft) {
        (false, _) => format!("PARTIAL: the best fit so far costs {cost}, and none costs less than {least}."),
        (true, true) => format!("The least cost is {cost}{best}."),
        (true, false) => format!("The least total weight of broken constraints is {cost}{best}:"),
    }
}

pub(crate) fn mean_squared_error(fit: &Fit) -> Option<String> {
    fit.mean_squared_error.map(|error| format!("The mean squared error is {error:.4}."))
}

/// The sentence above the overruled measurements.
pub(crate) fn overruled(fit: &Fit) -> String {
    let all = counted(fit.overruled.len(), "measurement");
    let always = fit.overruled.iter().filter(|it| it.by == Holds::All).count();
    match (fit.overruled.iter().any(|it| it.by == Holds::Undecided), fit.stopped) {
        (true, Some(_)) => format!("It overrules {all}:"),
        (true, None) => {
            format!("One best fit overrules {all}. With --overruled FILE, the undecided ones are decided too:")
        }
        (false, _) => format!("One best fit overrules {all}, and every best fit overrules {always} of these:"),
    }
}

pub(crate) const OVERRULED_TITLES: [&str; 7] =
    ["sample", "component", "measured", "fitted", "weight", "overruled by", "place"];

pub(crate) fn overruled_row(network: &Network, each: &Overruled) -> [String; 7] {
    let sample = match each.observation {
        _ if let Some(moment) = &each.moment => format!("{}, at {moment}", each.sample),
        None => each.sample.clone(),
        Some(0) => format!("{}, start", each.sample),
        Some(number) => format!("{}, observation {number}", each.sample),
    };
    let component =
        each.component.as_ref().and_then(|name| network.id_of(name)).map_or(&*each.formula, |id| network.shown(id));
    let level = |level: Option<Level>, otherwise: &str| level.map_or(otherwise.to_owned(), |level| level.to_string());
    let by = match each.by {
        Holds::All => "every best fit",
        Holds::Undecided => "undecided",
        _ => "some best fits",
    };
    [
        &sample,
        component,
        &level(each.measured, "true"),
        &level(each.fitted, "false"),
        &each.weight.to_string(),
        by,
        &each.place,
    ]
    .map(without_controls)
}

/// The experiment as a question.
pub(crate) fn experiment(model: &Network, suggestion: &Suggestion) -> String {
    let held = |(name, level): &(String, Level)| {
        if *level == 0 {
            format!("{} knocked out", model.show(name))
        } else {
            format!("{} held at {level}", model.show(name))
        }
    };
    let setting = if suggestion.fix.0.is_empty() {
        "Unperturbed".into()
    } else {
        format!("With {}", suggestion.fix.0.iter().map(held).join(" and "))
    };
    let measure = without_controls(&model.show(&suggestion.measure));
    let question = match &suggestion.departure {
        Some((level, horizon)) => format!("can {measure} leave level {level} {horizon}"),
        None if model.id_of(&suggestion.measure).is_some() => format!("does {measure} end up on"),
        None => format!("do the cells end up with {}", without_controls(&suggestion.measure)),
    };
    format!("{setting}{}, {question}?", suggestion.start)
}

/// A bound on a parameter as a part of a rule, such as `if b & !c then a`. What the signs imply is left out.
pub(crate) fn condition(network: &Network, bound: Bound) -> String {
    let between = |id: ComponentId, lowest: Level, highest: Level| {
        let name = network.spelled(id);
        let max = network[id].max;
        match (lowest, highest) {
            (0, _) if highest == max => None,
            _ if max == 1 => Some(format!("{}{name}", if lowest == 0 { "!" } else { "" })),
            _ if lowest == highest => Some(format!("{name}={lowest}")),
            (0, _) => Some(format!("{name}<={highest}")),
            _ if highest == max => Some(format!("{name}>={lowest}")),
            _ => Some(format!("{name}>={lowest} & {name}<={highest}")),
        }
    };
    let (table, context) = network
        .tables()
        .find_map(|table| Some((table, table.context_of(bound.parameter)?)))
        .expect("a parameter is in a table");
    let causes = table.regulators.iter().filter_map(|regulator| {
        let (lowest, highest) = regulator.levels_of(regulator.value_in(context));
        match regulator.sign.map(|sign| (sign == Sign::Positive) == bound.at_least) {
            Some(true) => between(regulator.component, lowest, network[regulator.component].max),
            Some(false) => between(regulator.component, 0, highest),
            None => between(regulator.component, lowest, highest),
        }
    });
    let (lowest, highest) = if bound.at_least { (bound.level, table.max) } else { (0, bound.level - 1) };
    let effect = between(table.component, lowest, highest).unwrap_or_default();
    match causes.into_iter().join(" & ") {
        causes if causes.is_empty() => format!("always {effect}"),
        causes => format!("if {causes} then {effect}"),
    }
}

/// Where the future of `event` is to be read, if it is a cut-off.
pub(crate) fn continuation(event: &Event) -> Option<String> {
    match event.continues_at[..] {
        [] => None,
        [0, ..] => Some("as at the start".into()),
        ref earlier => Some(format!("as after {}", earlier.iter().join(" or "))),
    }
}

/// Which parametrisations stand in for the solutions, if `question` asks for an optimum.
pub(crate) fn optimum(question: &Question) -> Option<String> {
    let fits = question.slack.map(|slack| match slack.0 {
        0 => "the best fits".to_owned(),
        _ => format!("the fits within {slack} of the least cost"),
    });
    if question.wants_fewest_influences {
        return Some(format!("{} with the fewest influences", fits.as_deref().unwrap_or("those")));
    }
    fits
}

pub(crate) fn rule_text(network: &Network, unknown: &Unknown, rule: &Rule) -> String {
    match rule.levels() {
        [] => "0".into(),
        [(level, Formula::Constant(true))] => level.to_string(),
        [(_, formula)] if unknown.max == 1 => network.print(formula),
        levels => {
            let case = |(level, formula): &(_, _)| match formula {
                Formula::Constant(true) => format!("{level}"),
                _ => format!("{level} if {}", network.print(formula)),
            };
            let otherwise = (levels[0].1 != Formula::Constant(true)).then(|| "0".to_owned());
            levels.iter().rev().map(case).chain(otherwise).join(", else ")
        }
    }
}

/// What was drawn, and how. `noun` says what each draw is.
pub(crate) fn estimate(estimate: &Estimate, noun: &str) -> String {
    let weights = match estimate.weights {
        Weights::Equal => "all with the same chance",
        Weights::Plausible => "favouring rules like published ones",
    };
    format!("Each ~ is an estimate from {}, drawn at random, {weights}.", counted(estimate.draws, noun))
}

/// Names the genes whose measurements were left out, if that was asked for.
pub(crate) fn genes_left_out(question: &Question) -> Option<String> {
    let genes = question.genes_left_out()?;
    if genes.is_empty() {
        return Some("No gene is left out: all measurements can be met.".into());
    }
    let names = without_controls(&genes.join(", "));
    let genes = counted(genes.len(), "gene");
    Some(format!("The measurements of {genes} are left out: {names}. Fewer would not do, but others might."))
}
