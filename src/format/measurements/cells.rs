//! What a single cell says.

use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;

use super::names::Names;
use crate::model::{ComponentId, Level, Levels, Network};

const UNMEASURED: [&str; 14] =
    ["na", "n/a", "#n/a", "<na>", "n.a.", "nan", "null", "none", "nd", "n.d.", "?", "*", "-", "–"];
const UNPERTURBED: [&str; 6] = ["wt", "wild type", "wild-type", "wildtype", "control", "untreated"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum RowKind {
    Series,
    Steady,
    Never,
    Attractor,
    Cycle,
    Fate,
}

impl RowKind {
    /// Whether a fit can overrule its cells one by one. That needs a trace or a steady state as a witness.
    pub fn may_be_soft(kind: Option<Self>) -> bool {
        matches!(kind, None | Some(Self::Series | Self::Steady))
    }

    /// Whether several rows of this kind make one constraint.
    pub fn joins(self, has_time: bool) -> bool {
        matches!(self, Self::Series | Self::Cycle) || matches!(self, Self::Never | Self::Fate) && has_time
    }
}

pub(crate) fn is_unmeasured(text: &str) -> bool {
    UNMEASURED.iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// A number, with a decimal point or a decimal comma.
pub(crate) fn number(text: &str) -> Option<f64> {
    let plain = || text.nfkc().collect::<String>().replace(',', ".").replace('−', "-");
    text.parse().or_else(|_| plain().parse()).ok().filter(|number: &f64| number.is_finite())
}

pub(super) fn is_number(text: &str) -> bool {
    number(text).is_some()
}

fn truth(text: &str) -> Option<bool> {
    let is_among = |words: [&str; 3]| words.iter().any(|word| text.eq_ignore_ascii_case(word));
    let is_true = text == "T" || is_among(["true", "on", "yes"]);
    let is_false = text == "F" || is_among(["false", "off", "no"]);
    (is_true || is_false).then_some(is_true)
}

/// Whether the text looks like a measurement, or like the mark of a missing one.
pub(super) fn is_value(text: &str) -> bool {
    is_number(text) || truth(text).is_some() || is_unmeasured(text)
}

/// A level, or the words for why the text is none.
pub(super) fn level(network: &Network, id: ComponentId, text: &str) -> Result<Level, String> {
    let name = network.shown(id);
    let max = network[id].max;
    match truth(text).filter(|_| max == 1).map(f64::from).or_else(|| number(text.trim_end_matches('%'))) {
        Some(level) if level.fract() == 0.0 && (0.0..=max.into()).contains(&level) && !text.ends_with('%') => {
            Ok(level as Level)
        }
        Some(_) => Err(format!("but `{name}` has the levels 0 to {max}; continuous values need discretising first")),
        None => Err(format!("which is neither a level of `{name}`, 0 to {max}, nor NA")),
    }
}

/// The gene of a knock-out or an over-expression in words, such as `Fgf4 KO`, and whether it is the latter.
fn mutant(text: &str) -> Option<(&str, bool)> {
    let is_high = |word: &str| match &*word.to_lowercase() {
        "ko" | "kd" | "knockout" | "knockdown" | "null" => Some(false),
        "oe" | "overexpression" => Some(true),
        _ => None,
    };
    let marks = [' ', '-', '_'];
    let after = text.rsplit_once(marks).and_then(|(name, word)| Some((name, is_high(word)?)));
    let before = || text.split_once(marks).and_then(|(word, name)| Some((name, is_high(word)?)));
    let deleted = || text.strip_suffix("-/-").or(text.strip_prefix('Δ')).or(text.strip_suffix('Δ'));
    after.or_else(before).or_else(|| Some((deleted()?, false)))
}

/// Reads a perturbation such as `a=0, b=1` or `a KO`, or a word for the wild type. Where a title says that they are
/// `held` high or low, names alone will do.
pub(super) fn perturbation(names: &Names<'_>, text: &str, held: Option<bool>) -> Result<Levels, String> {
    let mut fix = Levels::new();
    let is_unperturbed = is_unmeasured(text) || UNPERTURBED.contains(&&*text.to_lowercase());
    let find = |name: &str| {
        let name = name.trim().trim_matches(['\'', '"']);
        names.plain(name).ok_or_else(|| format!("but the model has no component `{name}`"))
    };
    for part in text.split([',', ';', '&']).map(str::trim).filter(|_| !is_unperturbed) {
        if let Some((name, value)) = part.rsplit_once('=') {
            let id = find(name)?;
            fix.push((id, level(names.network, id, value.trim())?));
            continue;
        }
        let alone = held.map(|is_high| (part, is_high));
        let worded = alone.filter(|_| find(part).is_ok()).or_else(|| mutant(part)).or(alone);
        let (name, is_high) = worded.ok_or("and a perturbation is like `a=0, b=1`, `a KO`, or WT")?;
        let id = find(name)?;
        fix.push((id, if is_high { names.network[id].max } else { 0 }));
    }
    let fix = fix.into_iter().sorted().dedup().collect_vec();
    if fix.iter().map(|(id, _)| id).all_unique() { Ok(fix) } else { Err("which gives a component two levels".into()) }
}

pub(super) fn kind(text: &str) -> Option<RowKind> {
    match &*text.to_lowercase().replace(|c: char| !c.is_alphabetic(), "") {
        "series" | "timeseries" | "timecourse" | "reach" => Some(RowKind::Series),
        "steady" | "steadystate" | "stablestate" | "fixedpoint" => Some(RowKind::Steady),
        "never" => Some(RowKind::Never),
        "attractor" => Some(RowKind::Attractor),
        "fate" => Some(RowKind::Fate),
        "cycle" | "oscillation" => Some(RowKind::Cycle),
        _ => None,
    }
}
