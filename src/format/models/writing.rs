//! What the writers share: saying what a format loses, names that it accepts, and Boolean rules as text.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::ModelFormat;
use crate::base::{Diagnostic, Error, Message, Place, Result};
use crate::logic::Formula;
use crate::model::Update;
use crate::model::{Network, Sketch, Term, is_word_character};
use crate::question::Model;

/// Words that some reader of these formats takes for something else.
const RESERVED: [&str; 10] = ["true", "false", "targets", "all", "any", "maj", "sumgt", "sumlt", "sumis", "timeis"];
/// Other readers of `.bnet` take these as operators, in any letter case.
const BNET_OPERATORS: [&str; 7] = ["and", "or", "not", "xor", "factors", "timegt", "timelt"];
const MABOSS_KEYWORDS: [&str; 7] = ["and", "or", "not", "xor", "node", "log", "exp"];
/// Several readers of `.bnet` evaluate a rule as Python.
const PYTHON_KEYWORDS: &str = "None as assert async await break class continue def del elif else except finally for from global if import in is lambda nonlocal pass raise return try while with yield";

/// Collects warnings on what a format cannot keep of a model.
pub(super) struct Losses<'a> {
    network: &'a Network,
    format: &'static str,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Losses<'a> {
    pub fn new(model: &'a Model, format: ModelFormat) -> Self {
        let mut this = Self { network: model, format: format.extension(), warnings: Vec::new() };
        if !matches!(format, ModelFormat::Json | ModelFormat::Dot) && !model.constraints.is_empty() {
            this.lose("the model's constraints");
        }
        let families = || model.unknowns().map(|unknown| &unknown.family);
        let has_caps = families().any(|family| family.has_caps());
        let loses_dual = format != ModelFormat::Sbml && families().any(|family| !family.dual.is_empty());
        for (what, is_there) in [
            (&*format!("{} update", model.update.name()), model.update != Update::default()),
            ("`min_regulators`, `max_regulators`, `max_terms` and dual signs", has_caps || loses_dual),
            ("the influences' confidence", model.influences.iter().any(|each| each.confidence.is_some())),
            ("constant inputs, which become rules with no regulator", model.has_constant_inputs()),
        ] {
            if is_there && !matches!(format, ModelFormat::Json | ModelFormat::Dot) {
                this.lose(what);
            }
        }
        if matches!(format, ModelFormat::Bnet | ModelFormat::Aeon | ModelFormat::Maboss)
            && model.components.iter().any(|it| it.label.is_some())
        {
            this.lose("the components' labels");
        }
        this
    }

    pub fn warn(&mut self, message: String) {
        self.warnings.push(Diagnostic::new(&Place::named(self.network.place.name()), message));
    }

    pub fn lose(&mut self, what: &str) {
        self.warn(format!(".{} has no place for {what}", self.format));
    }

    /// The error for a model that the format cannot hold.
    pub fn refusal(&self, why: String, help: impl Into<Message>) -> Error {
        let message = format!(".{} cannot hold this model: {why}", self.format);
        Diagnostic::new(&Place::named(self.network.place.name()), message).help(help).into()
    }

    pub fn require_boolean(&self) -> Result<()> {
        if let Some(wide) = self.network.components.iter().find(|component| component.max > 1) {
            return Err(self.refusal(
                format!("it is Boolean, and `{}` has {} levels", wide.name, wide.max + 1),
                "use .sbml or .json",
            ));
        }
        Ok(())
    }

    /// Refuses a multi-valued model, and gives a comment with the initial state, for which there is no other place.
    pub fn boolean_preamble(&mut self, names: &[String]) -> Result<String> {
        self.require_boolean()?;
        let not_at_zero = self.network.ids().filter(|&id| self.network[id].initial != Some(0));
        let levels =
            not_at_zero.map(|id| format!("{}={}", names[id], self.network[id].initial.map_or("*", |_| "1"))).join(", ");
        if levels.is_empty() {
            return Ok(levels);
        }
        self.lose("the initial state, which stands in a comment");
        Ok(format!("# initial state: {levels}, all others 0\n"))
    }

    /// For each component a name of letters, digits and `_` that starts with no digit, its own if possible.
    pub fn identifiers(&mut self) -> Vec<String> {
        let is_bnet = self.format == ModelFormat::Bnet.extension();
        let is_maboss = self.format == ModelFormat::Maboss.extension();
        let is_keyword =
            |name: &str| BNET_OPERATORS.contains(&&*name.to_lowercase()) || PYTHON_KEYWORDS.split(' ').contains(&name);
        let fits = |name: &str| {
            let is_reserved = RESERVED.contains(&&*name.to_lowercase())
                || is_bnet && is_keyword(name)
                || is_maboss && MABOSS_KEYWORDS.contains(&&*name.to_lowercase());
            name.chars().all(is_word_character) && !name.starts_with(|c: char| c.is_ascii_digit()) && !is_reserved
        };
        let mut taken: FxHashSet<String> =
            self.network.component_names().filter(|name| fits(name)).map(str::to_owned).collect();
        for (_, formula) in self.network.components.iter().flat_map(|component| component.sketch.iter().flatten()) {
            formula.for_each_term(&mut |term| {
                if let Term::Call(name, _) = term {
                    taken.insert(name.clone());
                }
            });
        }
        let identifier = |name: &str| {
            let plain = name.replace(|c| !is_word_character(c), "_");
            if fits(name) { plain } else { unused(if fits(&plain) { plain } else { format!("v_{plain}") }, &mut taken) }
        };
        let names = self.network.component_names().map(identifier).collect_vec();
        let changed = self.network.component_names().zip(&names).filter(|(old, new)| old != new).collect_vec();
        if !changed.is_empty() {
            let some = changed.iter().take(5).map(|(old, new)| format!("`{old}` is `{new}`")).join(", ");
            let more = if changed.len() > 5 { format!(", and {} more", changed.len() - 5) } else { String::new() };
            self.warn(format!(".{} does not allow every name: {some}{more}", self.format));
        }
        names
    }
}

/// A name that is not yet in `taken`: `name` itself, or `name` with a number. It is added to `taken`.
pub(super) fn unused(name: String, taken: &mut FxHashSet<String>) -> String {
    let numbered = (taken.len()..).map(|number| format!("{name}_{number}"));
    [name.clone()].into_iter().chain(numbered).find(|candidate| taken.insert(candidate.clone())).unwrap_or_default()
}

/// The rule of a Boolean component, with `constants` for false and true.
pub(super) fn boolean_rule(rule: &Sketch, names: &[String], constants: [&str; 2]) -> String {
    infix(
        &Formula::any(rule.iter().filter(|(level, _)| *level > 0).map(|(_, formula)| formula.clone())),
        names,
        constants,
    )
}

fn infix(formula: &Formula<Term>, names: &[String], constants: [&str; 2]) -> String {
    let plain = |part| infix(part, names, constants);
    let grouped = |part| {
        if matches!(part, &Formula::And(_) | &Formula::Or(_)) { format!("({})", plain(part)) } else { plain(part) }
    };
    match formula {
        Formula::Constant(value) => constants[usize::from(*value)].into(),
        Formula::Not(inner) => match grouped(inner) {
            text if text.starts_with('!') => text[1..].into(),
            text => format!("!{text}"),
        },
        Formula::And(parts) => parts.iter().map(grouped).join(" & "),
        Formula::Or(parts) => parts.iter().map(grouped).join(" | "),
        Formula::Atom(Term::Call(name, arguments)) if arguments.is_empty() => name.clone(),
        Formula::Atom(Term::Call(name, arguments)) => format!("{name}({})", arguments.iter().map(plain).join(", ")),
        Formula::Atom(Term::Level(test)) => match [0, 1].map(|level| test.comparison.holds(level, test.level)) {
            [false, true] => names[test.component].clone(),
            [true, false] => format!("!{}", names[test.component]),
            [always, _] => constants[usize::from(always)].into(),
        },
    }
}
