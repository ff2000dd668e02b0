//! BooleanNet: rules such as `A* = B and not C`, and start levels such as `A = B = True`. In a file with no
//! `*`, as Cell Collective writes them, `A = B AND NOT C` is a rule.

use itertools::Itertools;

use super::{expression, spelling};
use crate::base::{Place, Result, refuse};
use crate::format::text::content_lines;
use crate::logic::Formula;
use crate::model::{Builder, Network};

fn name(text: &str) -> Option<&str> {
    Some(text.trim())
        .filter(|name| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_+-./".contains(c)))
}

/// A rule's rank, if it has one, its component and its formula.
fn rule(line: &str) -> Option<(Option<u64>, &str, &str)> {
    let (left, formula) = line.split_once('=')?;
    let left = left.trim_end().strip_suffix('*')?;
    match left.split_once(':') {
        Some((rank, target)) => Some((Some(rank.trim().parse().ok()?), name(target)?, formula)),
        None => Some((None, name(left)?, formula)),
    }
}

/// The components that a line starts, and their value.
fn start(line: &str) -> Option<(Vec<&str>, &str)> {
    let (names, value) = line.rsplit_once('=')?;
    Some((names.split('=').map(name).collect::<Option<_>>()?, value.trim()))
}

/// A line such as `A = B AND C`, whose component and formula this gives.
fn unstarred_rule(line: &str) -> Option<(&str, &str)> {
    let (target, formula) = line.split_once('=')?;
    Some((name(target)?, formula)).filter(|_| !formula.contains('='))
}

fn is_rule(line: &str) -> bool {
    rule(line).is_some()
}

/// A list of settings has names and `=` too, but neither a `*` nor an operator.
pub(super) fn is_telling(line: &str) -> bool {
    let has_operator = |formula: &str| {
        formula.contains(['&', '|', '!']) || formula.split([' ', '(', ')']).any(expression::is_operator_word)
    };
    is_rule(line) || unstarred_rule(line).is_some_and(|(_, formula)| has_operator(formula))
}

pub(super) fn could_be(line: &str) -> bool {
    is_rule(line) || start(line).is_some()
}

pub(super) fn read(file: &Place) -> Result<Network> {
    let mut builder = Builder::new(file);
    let mut rules = Vec::new();
    let mut undefined = Vec::new();
    let has_stars = content_lines(file).any(is_rule);
    let unstarred = |line| {
        let (target, formula) = unstarred_rule(line).filter(|_| !has_stars)?;
        let is_start = expression::constant(formula.trim()).is_some() || formula.trim() == "Random";
        (!is_start).then_some((None, target, formula))
    };
    for line in content_lines(file) {
        if let Some((rank, target, formula)) = rule(line).or_else(|| unstarred(line)) {
            rules.push((builder.component(target, &file.around(target))?, rank.unwrap_or(1), formula));
        } else if let Some((names, value)) = start(line) {
            let level = match expression::constant(value) {
                Some(constant) => Some((constant == Formula::Constant(true)).into()),
                None if value == "Random" => None,
                None => refuse!(
                    &file.around(value),
                    "a start value is True, False or Random, and a rule has a `*`, as in `A* = B`"
                ),
            };
            for name in names {
                let id = builder.component(name, &file.around(name))?;
                builder.set_initial(id, level);
            }
        } else {
            refuse!(
                &file.around(line),
                "expected a rule such as `A* = B and not C`, or a start value such as `A = True`"
            );
        }
    }
    if let Some((_, _, formula)) = rules.iter().dedup_by(|one, other| one.1 == other.1).nth(1) {
        builder.warn(&file.around(formula), "the ranks of the rules are left out; any component may move first");
    }
    if !has_stars
        && !rules.is_empty()
        && let Some(line) = content_lines(file).find(|line| unstarred(line).is_none())
    {
        builder.warn(&file.around(line), "a line that gives a constant is read as a start level, and not as a rule");
    }
    // A component keeps its start value unless a rule follows.
    for id in builder.ids() {
        builder.set_input(id);
    }
    for (id, _, text) in rules {
        if builder.written_rule(id).is_some() {
            refuse!(
                &file.around(text),
                "`{}` already has a rule; join the two with `or` if that is meant",
                builder[id].name
            );
        }
        let formula = expression::parse_worded(text, file, &mut |word, arguments, place| {
            let id = match (builder.id_of(word), expression::constant(word)) {
                _ if arguments.is_some() || name(word).is_none() => {
                    refuse!(place, "`{word}` is no name, and functions cannot be read")
                }
                (Some(id), _) => id,
                (None, Some(constant)) => return Ok(constant),
                _ if word == "Random" => refuse!(place, "a rule that is left to chance cannot be read"),
                _ => spelling::undefined(&mut builder, word, place, &mut undefined)?,
            };
            Ok(expression::active(&builder, id))
        })?;
        builder.set_rule(id, vec![(1, formula)], &file.around(text))?;
    }
    spelling::warn_of_undefined(&mut builder, &undefined);
    spelling::warn_of_case(&mut builder);
    builder.build()
}
