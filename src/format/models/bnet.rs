//! BoolNet's `.bnet`: a line `name, formula` for each component.

use super::expression::{self, Argument, Expression};
use super::spelling;
use super::writing::{Losses, boolean_rule};
use crate::base::{self, Place, Result, message, refuse};
use crate::format::text::content_lines;
use crate::logic::Formula;
use crate::model::{Behaviour, Builder, ComponentId, Network};

pub(super) fn could_be(line: &str) -> bool {
    line.split_once(',').is_some_and(|(name, _)| is_name(name.trim()))
}

/// A table can have a name and a comma too, but neither this header nor an operator.
pub(super) fn is_telling(line: &str) -> bool {
    line.split_once(',').is_some_and(|(name, rule)| {
        is_header(name, rule) || rule.contains(['!', '&']) || rule.contains('|') && !rule.contains("-|")
    })
}

fn is_header(name: &str, rule: &str) -> bool {
    let second = rule.split(',').next().unwrap_or(rule).trim().to_lowercase();
    let is_among = |words: &[&str], title: &str| words.contains(&title.trim_end_matches('s'));
    is_among(&["target", "gene", "node"], &name.trim().to_lowercase())
        && is_among(&["factor", "function", "rule", "formula"], &second)
}

/// CaSQ keeps the marks of a map's names, as in `MEK1/2_complex` and `Ca2+_ion`.
fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "_.-/+:'*".contains(c))
}

pub(super) fn read(file: &Place) -> Result<Network> {
    let mut builder = Builder::new(file);
    let mut rules = Vec::new();
    let mut undefined = Vec::new();
    for line in content_lines(file) {
        let Some((name, rule)) = line.split_once(',').filter(|_| could_be(line)) else {
            refuse!(&file.around(line), "expected `name, formula`")
        };
        let name = name.trim();
        let rule = rule.trim().trim_end_matches([',', ' ', '\t']);
        if rules.is_empty() && is_header(name, rule) {
            continue;
        }
        let rule = match rule
            .rsplit_once(',')
            .and_then(|(formula, last)| Some((formula, last, last.trim().parse::<f64>().ok()?)))
        {
            Some((formula, _, 1.0)) => formula,
            Some((_, last, _)) => {
                refuse!(&file.around(last), "a probabilistic network cannot be read; give each component one rule")
            }
            None => rule,
        };
        if builder.id_of(name).is_some() {
            refuse!(
                &file.around(name),
                "`{name}` has a second rule, as in a probabilistic network, which cannot be read"
            );
        }
        rules.push((builder.add_component(name, 1, &file.around(name))?, rule));
    }
    let names_operator = builder.component_names().any(expression::is_operator_word);
    let parse = if names_operator { expression::parse } else { expression::parse_worded };
    for (id, text) in rules {
        let formula = parse(text, file, &mut |word, arguments, place| {
            meaning(&mut builder, &mut undefined, word, arguments, place)
        })?;
        builder.set_rule(id, vec![(1, formula)], &file.around(text))?;
    }
    spelling::warn_of_undefined(&mut builder, &undefined);
    spelling::warn_of_case(&mut builder);
    builder.build()
}

fn meaning(
    builder: &mut Builder,
    undefined: &mut Vec<ComponentId>,
    word: &str,
    arguments: Option<Vec<Argument>>,
    place: &Place,
) -> Result<Expression> {
    let Some(mut arguments) = arguments else {
        let id = match (builder.id_of(word), expression::constant(word)) {
            (Some(id), _) => id,
            (None, Some(constant)) => return Ok(constant),
            (None, None)
                if let Ok(number) = word.parse::<f64>()
                    && word.contains('.') =>
            {
                match number {
                    0.0 | 1.0 => return Ok(Formula::Constant(number == 1.0)),
                    _ => refuse!(place, "`{word}` is neither 0 nor 1, and probabilities cannot be read"),
                }
            }
            // In a name that is not defined, these marks are more likely another format's operators.
            (None, None) if is_name(word) && !word.contains(['+', '*', '\'', ':']) => {
                spelling::undefined(builder, word, place, undefined)?
            }
            (None, None) => refuse!(
                place,
                "`{word}` is not a name; time delays and other operators than `!`, `&` and `|` cannot be read"
            ),
        };
        return Ok(expression::active(builder, id));
    };
    let function = word.to_lowercase();
    let limit = function.starts_with("sum").then(|| arguments.pop()?.0).flatten();
    let parts: Vec<_> = arguments.into_iter().map(|(_, formula)| formula).collect();
    let at_least = |count: u64| expression::at_least(count as usize, &parts, place);
    match (&*function, limit) {
        ("all", _) => Ok(Formula::all(parts)),
        ("any", _) => Ok(Formula::any(parts)),
        ("maj", _) => at_least(parts.len() as u64 / 2 + 1),
        ("sumgt", Some(limit)) => at_least(limit.saturating_add(1)),
        ("sumlt", Some(limit)) => Ok(at_least(limit)?.negated()),
        ("sumis", Some(limit)) => Ok(Formula::all([at_least(limit)?, at_least(limit.saturating_add(1))?.negated()])),
        _ => refuse!(place, "expected one of all, any and maj, or sumgt, sumlt or sumis with a number last"),
    }
}

pub(super) fn write(network: &Network, losses: &mut Losses<'_>) -> Result<String> {
    let names = losses.identifiers();
    let mut text = losses.boolean_preamble(&names)? + "targets, factors\n";
    for id in network.ids() {
        let rule = match &network[id].behaviour {
            Behaviour::Input => names[id].clone(),
            Behaviour::Known(rule) => boolean_rule(&rule.terms(), &names, ["0", "1"]),
            Behaviour::Unknown(_) => {
                let why = format!("`{}` has no complete rule", network[id].name);
                return Err(losses.refusal(
                    why,
                    message!["use .aeon, .sbml or .json, or write solutions as .bnet with ", base::Argument::Export],
                ));
            }
        };
        text += &format!("{}, {rule}\n", names[id]);
    }
    let unused = network.influences.iter().filter(|each| network.regulators(each.to).all(|named| named != each.from));
    if let Some(first) = unused.clone().next() {
        let from = &network[first.from].name;
        let to = &network[first.to].name;
        losses.lose(&format!("influences that no rule uses: {}, such as `{from}` on `{to}`", unused.count()));
    }
    Ok(text)
}
