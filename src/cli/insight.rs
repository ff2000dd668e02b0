//! `synth summary`, `explain`, `predict` and `suggest`.

use std::io::Write;
use std::path::Path;

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::answer::{LONGEST_DESCRIPTION, part_json, write_heading};
use super::args::{PlainFormat, SuggestArgs};
use super::{Outcome, messages};
use crate::analysis::{Explanation, Remedy, Suggestion, Suggestions};
use crate::format::constraint_json;
use crate::model::Constraint;
use crate::solutions::TableProfile;
use crate::synthesis::Synthesis;
use crate::wording::{self, counted, readable, share};
use crate::{BigUint, Question, Solutions};

const NO_SOLUTION: &str = "There is no solution. `synth explain` with the same arguments tells why.";

fn solutions(synthesis: &Synthesis<'_>) -> crate::Result<(Solutions, BigUint)> {
    let set = synthesis.solutions()?;
    set.count_within(synthesis.budget).map(|count| (set, count))
}

/// The heading of a text, which says whether there is anything to go on with.
fn begin(synthesis: &Synthesis<'_>, count: &BigUint, out: &mut dyn Write) -> std::io::Result<bool> {
    write_heading(synthesis.question, out)?;
    let any = *count != BigUint::ZERO;
    if any { writeln!(out, "{}.", counted(count.clone(), "solution")) } else { writeln!(out, "{NO_SOLUTION}") }
        .map(|()| any)
}

fn print(object: Value, out: &mut dyn Write) -> Outcome {
    Ok(writeln!(out, "{object}").map(|()| None)?)
}

pub(super) fn summary(format: PlainFormat, synthesis: &Synthesis<'_>, out: &mut dyn Write) -> Outcome {
    let (model, (set, count)) = (synthesis.model(), solutions(synthesis)?);
    let profiles = set.profiles(synthesis.budget)?;
    if format == PlainFormat::Json {
        let each = |value: fn(&TableProfile) -> Value| {
            profiles.iter().map(|each| (model[each.component].name.clone(), value(each))).collect::<Map<_, _>>()
        };
        let influences =
            profiles.iter().flat_map(|profile| {
                model.regulators(profile.component).zip(&profile.roles).map(|(from, role)| {
                let signs = [(role.activates, "+"), (role.represses, "-"), (role.both_ways, "both")];
                let signs = signs.into_iter().filter_map(|(possible, sign)| possible.then_some(sign)).collect_vec();
                let needed = if signs.is_empty() { "none" } else if role.idle { "some" } else { "all" };
                json!({"from": model[from].name, "to": model[profile.component].name, "needed": needed, "signs": signs})
            })
            });
        let parameters =
            each(|each| each.levels.iter().map(|levels| levels.iter().map(BigUint::to_string).collect_vec()).collect());
        let rules = each(|each| each.rules.to_string().into());
        return print(
            json!({"count": count.to_string(), "parameters": parameters, "rules": rules, "influences": influences.collect_vec()}),
            out,
        );
    }
    if !begin(synthesis, &count, out)? {
        return Ok(None);
    }
    let mut untouched = Vec::new();
    for (table, profile) in model.tables().zip(&profiles) {
        let (name, admissible) = (model.spelled(table.component), set.space().table_count(table, synthesis.budget)?);
        if profile.rules == admissible && profiles.len() > 10 {
            untouched.push(name);
            continue;
        }
        let settled = profile.levels.iter().filter(|levels| levels.contains(&count)).count();
        let parameters = counted(table.context_count(), "parameter");
        writeln!(
            out,
            "\n{name}: {} of {} left; {settled} of {parameters} settled",
            readable(&profile.rules),
            counted(admissible, "rule")
        )?;
        for (context, levels) in profile.levels.iter().enumerate() {
            let possible = levels.iter().enumerate().filter(|(_, part)| **part != BigUint::ZERO);
            let mut shares = possible.map(|(level, part)| {
                if *part == count { format!("= {level}") } else { format!("{level} in {}", share(part, &count)) }
            });
            writeln!(out, "  {}  {}", model.parameter_name(table, context), shares.join(", "))?;
        }
        for (from, &role) in model.regulators(table.component).zip(&profile.roles) {
            writeln!(out, "  {}", wording::role_sentence(model, from, table.component, role))?;
        }
    }
    if !untouched.is_empty() {
        writeln!(
            out,
            "\nEvery admissible rule is left for: {}. --format json has their shares.",
            untouched.join(", ")
        )?;
    }
    Ok(None)
}

pub(super) fn explain(format: PlainFormat, synthesis: &Synthesis<'_>, out: &mut dyn Write) -> Outcome {
    let (question, model, found) = (synthesis.question, synthesis.model(), Explanation::new(synthesis)?);
    if format == PlainFormat::Text {
        let section = |(heading, items): (String, Vec<String>)| {
            heading + &items.iter().map(|item| format!("\n  {item}")).join("")
        };
        writeln!(out, "{}", wording::explanation(question, &found).into_iter().map(section).join("\n\n"))?;
        return Ok(found.stopped);
    }
    let parts = |parts: &Vec<usize>| parts.iter().map(|&part| part_json(question, part)).collect_vec();
    let mark = |what: &str, at: usize| json!({"drop": what, "from": model[model.influences[at].from].name, "to": model[model.influences[at].to].name});
    let remedies = found.remedies.iter().map(|remedy| match remedy {
        Remedy::Bound(on, least) => json!({"bound": least, "constraints": parts(on)}),
        Remedy::Sign(at) => mark("sign", *at),
        Remedy::Observability(at) => mark("observable", *at),
    });
    let object = json!({
        "conflict": found.conflict.as_ref().map(parts),
        "inadmissible": found.inadmissible.iter().map(|&id| &model[id].name).collect_vec(),
        "remedies": remedies.collect_vec(),
        "undecided": found.undecided,
        "partial": found.stopped.is_some(),
    });
    print(object, out).map(|_| found.stopped)
}

pub(super) fn predict(
    format: PlainFormat,
    ask: &[impl AsRef<Path>],
    synthesis: &Synthesis<'_>,
    out: &mut dyn Write,
) -> Outcome {
    let asked = ask.iter().try_fold(synthesis.question.only(&[]), Question::read_constraints)?;
    asked.warnings().iter().skip(synthesis.model().warnings().len()).for_each(messages::warn);
    let (set, count) = solutions(synthesis)?;
    let counts: Vec<_> =
        asked.constraints.iter().map(|constraint| synthesis.predict(&set, constraint)).try_collect()?;
    if format == PlainFormat::Json {
        let predictions = counts
            .iter()
            .enumerate()
            .map(|(position, part)| json!({"name": asked.label(position), "count": part.to_string()}));
        return print(json!({"count": count.to_string(), "predictions": predictions.collect_vec()}), out);
    }
    if begin(synthesis, &count, out)? {
        for (position, part) in counts.iter().enumerate() {
            let verdict = match part {
                _ if *part == count => "always holds".into(),
                _ if *part == BigUint::ZERO => "never holds".into(),
                _ => format!("holds in {} ({})", readable(part), share(part, &count)),
            };
            writeln!(out, "\n{}\n  {verdict}", wording::part_line(&asked, position, LONGEST_DESCRIPTION))?;
        }
    }
    Ok(None)
}

pub(super) fn suggest(args: &SuggestArgs, synthesis: &Synthesis<'_>, out: &mut dyn Write) -> Outcome {
    let (model, design) = (synthesis.model(), args.design.design(synthesis.model(), &args.plain.question)?);
    let (set, count) = solutions(synthesis)?;
    let Suggestions { ranked, tried, stopped } = Suggestions::new(synthesis, &set, &design)?;
    let best = ranked.iter().take(if args.all { usize::MAX } else { args.limit });
    if args.plain.format == PlainFormat::Json {
        let outcome = |(constraint, left): &(Constraint, BigUint)| json!({"constraint": constraint_json(model, constraint), "count": left.to_string()});
        let entry = |each: &Suggestion| {
            let fix: Map<_, _> =
                each.perturbation.iter().map(|&(id, level)| (model[id].name.clone(), level.into())).collect();
            json!({"fix": fix, "measure": model[each.read_out].name, "bits": each.bits, "outcomes": each.outcomes.iter().map(outcome).collect_vec()})
        };
        let object = json!({"count": count.to_string(), "suggestions": best.map(entry).collect_vec(), "tried": tried, "partial": stopped.is_some()});
        return print(object, out).map(|_| stopped);
    }
    if begin(synthesis, &count, out)? {
        writeln!(out, "{} of {} would tell them apart.", ranked.len(), counted(tried, "experiment"))?;
        for (rank, each) in (1..).zip(best) {
            writeln!(out, "\n{rank}. {} ({:.2} bits)", wording::experiment(model, each), each.bits)?;
            for (answer, (constraint, left)) in ["yes", "no "].iter().zip(&each.outcomes) {
                writeln!(out, "   {answer} {:>6}  add {}", share(left, &count), constraint_json(model, constraint))?;
            }
        }
    }
    stopped
        .iter()
        .try_for_each(|stop| writeln!(out, "\nPARTIAL: stopped by {stop} before every experiment was tried."))?;
    Ok(stopped)
}
