//! Times as people write them. Only their order matters, and which of them is 0.

use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;

const UNITS: [(f64, &str); 7] = [
    (0.001, "ms msec"),
    (1.0, "s sec secs second seconds"),
    (60.0, "m min mins minute minutes '"),
    (3600.0, "h hr hrs hour hours"),
    (86_400.0, "d day days"),
    (604_800.0, "w wk week weeks"),
    (2_629_800.0, "mo month months"),
];

#[derive(Clone, PartialEq)]
pub(super) struct Time {
    pub value: f64,
    /// The value if its one separator groups thousands, as that of `1,440` may.
    pub if_grouped: Option<f64>,
    /// `s` for every known unit, to which the values are converted. It is empty if there is none.
    pub unit: String,
}

pub(super) fn seconds_in(unit: &str) -> Option<f64> {
    UNITS.iter().find(|(_, words)| words.split(' ').any(|word| word == unit)).map(|(seconds, _)| *seconds)
}

impl Time {
    /// Reads `10`, `t=10`, `30 min`, `1h30min`, `D2`, `1:30` or pandas' `2 days 01:30:00`. A number alone has
    /// `default_unit` seconds, if that is given.
    pub fn parse(text: &str, default_unit: Option<f64>, groups_by_points: bool) -> Option<Self> {
        // `3M` may be months or minutes, so it gets a unit of its own.
        let text = text
            .strip_suffix('M')
            .map_or(text.into(), |rest| format!("{rest}mm"))
            .nfkc()
            .collect::<String>()
            .to_lowercase();
        let (prefix, rest) = text.split_at(text.find(|c: char| c.is_ascii_digit() || ".-+−".contains(c))?);
        let prefix = prefix.trim_end_matches([' ', '=', '_']);
        let prefix = if ["t", "time", "tp", "x"].contains(&prefix) { "" } else { prefix };
        if let Some(seconds) = in_several_units(rest).filter(|_| prefix.is_empty()) {
            return Some(Self { value: seconds, if_grouped: None, unit: "s".into() });
        }
        let digits = rest.trim_end_matches(|c: char| c.is_alphabetic() || " .'".contains(c));
        let unit = match (prefix, rest[digits.len()..].trim_matches([' ', '.'])) {
            (unit, "") | ("", unit) => unit,
            _ => return None,
        };
        let seconds = if unit.is_empty() { default_unit } else { seconds_in(unit) };
        let (value, if_grouped) = amount(digits, groups_by_points)?;
        // Rounding makes 0.1 h and 6 min the same time.
        let scaled = |value: f64| seconds.map_or(value, |seconds| (value * seconds * 1e6).round() / 1e6);
        Some(Self {
            value: scaled(value),
            if_grouped: if_grouped.map(scaled),
            unit: if seconds.is_some() { "s" } else { unit }.into(),
        })
    }
}

/// A number that is not negative, with its other reading if it has one.
fn amount(digits: &str, groups_by_points: bool) -> Option<(f64, Option<f64>)> {
    let value = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite() && *value >= 0.0);
    let grouped = |marks: &[char]| {
        let whole = digits.split(|c| ",.".contains(c) && !marks.contains(&c)).next()?;
        let groups = whole.split(marks).collect_vec();
        let fits = groups.len() > 1 && (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|it| it.len() == 3);
        value(&digits.replace(marks, "").replace(',', ".")).filter(|_| fits && !whole.starts_with('0'))
    };
    let by_commas = grouped(&[',']);
    let by_points = grouped(&['.']);
    match value(&digits.replace(',', ".")) {
        Some(decimal) => Some((decimal, by_commas.or(by_points.filter(|_| groups_by_points)))),
        None => by_commas.or(by_points).or_else(|| grouped(&[' ', '\'', '’'])).map(|value| (value, None)),
    }
}

/// The seconds of a time that has a clock's colons, or several units.
fn in_several_units(text: &str) -> Option<f64> {
    let runs = text.chars().chunk_by(|c| c.is_alphabetic());
    let runs = runs.into_iter().map(|(_, run)| run.collect::<String>()).collect_vec();
    if runs.len() < 3 && !text.contains(':') {
        return None;
    }
    let number = |text: &str| text.trim().parse::<f64>().ok().filter(|number| *number >= 0.0);
    let part = |pair: &[String]| match pair {
        [amount, unit] => Some(number(amount)? * seconds_in(unit)?),
        [clock] if (1..=2).contains(&clock.matches(':').count()) => {
            clock.split(':').zip([3600.0, 60.0, 1.0]).map(|(amount, seconds)| Some(number(amount)? * seconds)).sum()
        }
        _ => None,
    };
    runs.chunks(2).map(part).sum()
}
