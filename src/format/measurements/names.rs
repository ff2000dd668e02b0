//! Which component a title means, also once R or a spreadsheet has changed it.

use std::cell::OnceCell;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::base::{listed, may_be_another_gene};
use crate::format::sheet::bare;
use crate::model::{ComponentId, Network};

/// Each month as it begins genes' names, and as spreadsheets in other languages shorten it.
const MONTHS: [&[&str]; 12] = [
    &["jan", "ene"],
    &["feb", "fév", "févr"],
    &["mar", "marc", "march", "marchf", "mtarc", "mrz", "mär", "mars", "mrt"],
    &["apr", "avr", "abr"],
    &["may", "mai"],
    &["jun"],
    &["jul"],
    &["aug"],
    &["sep", "sept", "septin", "set"],
    &["oct", "okt"],
    &["nov"],
    &["dec", "dez", "déc", "dic"],
];
/// Longer names are not searched for near misses.
const LONGEST_NAME: usize = 40;

pub(crate) struct Names<'a> {
    pub network: &'a Network,
    by_case: FxHashMap<String, Vec<ComponentId>>,
    by_punctuation: FxHashMap<String, Vec<ComponentId>>,
    /// For a month and a number, the components whose names would become that date.
    by_date: FxHashMap<(usize, u32), Vec<ComponentId>>,
    /// For each name with at most one letter left out, a component that has it. Made on first use.
    by_misspelling: OnceCell<FxHashMap<String, ComponentId>>,
}

/// A name without its differences of case, spacing and Unicode form, so that two spellings of it compare as equal.
pub(crate) fn folded(name: &str) -> String {
    name.nfkc().collect::<String>().to_lowercase().trim_end_matches('.').split_whitespace().join(" ")
}

/// What R's `make.names` leaves of a name, which is the same for the name and for what R made of it.
pub(in crate::format) fn unpunctuated(name: &str) -> String {
    let plain = name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), ".");
    if plain.starts_with(char::is_alphabetic) { plain } else { format!("x{plain}") }
}

fn month(word: &str) -> Option<usize> {
    MONTHS.iter().position(|words| words.contains(&word)).map(|at| at + 1)
}

/// The months and numbers that a date may have been made from: `2-Sep`, `Sep-02`, `2024-09-02` or `9/2/2024`.
fn dates(title: &str) -> Vec<(usize, u32)> {
    let lower = title.to_lowercase();
    let parts =
        lower.trim_end_matches(" 00:00:00").split(['-', '/', '.', ' ']).filter(|part| !part.is_empty()).collect_vec();
    let numbers = parts.iter().filter_map(|part| part.parse::<u32>().ok()).collect_vec();
    match (parts.iter().find_map(|part| month(part)), &numbers[..], parts.len()) {
        (Some(month), &[number], 2) | (Some(month), &[number, _], 3) => vec![(month, number)],
        (None, &[year @ 1900..=2100, month, 1], 3) => vec![(month as usize, 1), (month as usize, year % 100)],
        (None, &[1900..=2100, month, day], 3) => vec![(month as usize, day)],
        (None, &[one, other, _], 3) => vec![(one as usize, other), (other as usize, one)],
        _ => Vec::new(),
    }
}

/// The bare name, and each way to leave one of its letters out. Two names that share one of these are near misses.
fn misspellings(name: &str) -> Vec<String> {
    let name = bare(name);
    let shortened = name.char_indices().map(|(at, letter)| [&name[..at], &name[at + letter.len_utf8()..]].concat());
    let shortened = shortened.filter(|_| (3..=LONGEST_NAME).contains(&name.len())).collect_vec();
    [vec![name], shortened].concat()
}

impl<'a> Names<'a> {
    pub fn new(network: &'a Network) -> Self {
        let spellings = || {
            network.ids().flat_map(|id| network[id].label.iter().chain([&network[id].name]).map(move |name| (name, id)))
        };
        let index = |key: fn(&str) -> String| {
            spellings().map(|(name, id)| (key(name), id)).unique().into_group_map().into_iter().collect()
        };
        let as_date = |(name, id): (&String, ComponentId)| {
            let name = bare(name);
            let letters = name.trim_end_matches(|c: char| c.is_ascii_digit());
            Some(((month(letters)?, name[letters.len()..].parse().ok()?), id))
        };
        let by_date = spellings().filter_map(as_date).unique().into_group_map().into_iter().collect();
        Self {
            network,
            by_case: index(folded),
            by_punctuation: index(unpunctuated),
            by_date,
            by_misspelling: OnceCell::new(),
        }
    }

    /// The component with this name or label, or the only one that has it in another letter case.
    pub fn plain(&self, title: &str) -> Option<ComponentId> {
        self.network.called(title).or_else(|| self.by_case.get(&folded(title))?.iter().copied().exactly_one().ok())
    }

    /// The components whose names R or a spreadsheet would have made into `title`.
    pub fn guesses(&self, title: &str) -> Vec<ComponentId> {
        let dated = dates(title).into_iter().filter_map(|date| self.by_date.get(&date));
        self.by_punctuation.get(&unpunctuated(title)).into_iter().chain(dated).flatten().copied().unique().collect()
    }

    /// Some of `titles`, first those that are nearly the name of a component.
    pub fn with_near_misses(&self, titles: &[String]) -> String {
        let by_misspelling = self.by_misspelling.get_or_init(|| {
            let of = |id| misspellings(self.network.shown(id)).into_iter().map(move |each| (each, id));
            self.network.ids().rev().flat_map(of).collect()
        });
        let near = |title: &String| {
            misspellings(title).iter().find_map(|each| {
                by_misspelling.get(each).copied().filter(|&id| !may_be_another_gene(title, self.network.shown(id)))
            })
        };
        let nearest_first =
            titles.iter().unique().map(|title| (title, near(title))).sorted_by_key(|(_, near)| near.is_none());
        listed(nearest_first.map(|(title, near)| match near {
            Some(id) => format!("`{title}` (did you mean `{}`?)", self.network.shown(id)),
            None => format!("`{title}`"),
        }))
    }
}
