//! What the user says about a preparation.

use itertools::Itertools;

use super::scale::Scale;
use crate::base::{Argument, Place, Result, refuse};
use crate::format::Names;
use crate::model::{Level, Network};

/// More levels than this cannot be told apart in expression data.
const MOST_LEVELS: usize = 10;

/// How expression data become a study.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Prepare {
    /// Each is a list of groups, of which each becomes the next. With none, the bins of a pseudotime are one path.
    pub paths: Vec<Vec<String>>,
    /// The groups that are steady states.
    pub stable: Vec<String>,
    /// Takes the groups as a pseudotime, and cuts that into so many bins with as many cells each.
    pub bins: Option<usize>,
    /// Each is `GENE=2.5`, or for more levels `GENE=1:4`, on the scale of the histograms.
    pub thresholds: Vec<String>,
    /// Each is the number of levels of all genes, or of one as `GENE=3`.
    pub levels: Vec<String>,
    /// If there are any, only these genes are called.
    pub genes: Vec<String>,
    /// Cuts the network down to the called regulators, and the paths between them through at most so many other genes.
    pub cut: Option<usize>,
    /// How the values are to be taken, where they are not to tell it.
    pub scale: Option<Scale>,
}

/// How one gene is to be called.
#[derive(Clone)]
pub(super) struct GeneSetting {
    pub is_wanted: bool,
    pub max: Level,
    pub thresholds: Option<Vec<f64>>,
}

impl Prepare {
    pub(super) fn for_genes(&self, network: &Network) -> Result<Vec<GeneSetting>> {
        let names = Names::new(network);
        let find =
            |name: &str, place: &Place| names.plain(name.trim()).map_or_else(|| network.find(name.trim(), place), Ok);
        let usual = |id| GeneSetting { is_wanted: self.genes.is_empty(), max: network[id].max, thresholds: None };
        let mut settings = network.ids().map(usual).collect_vec();
        for name in &self.genes {
            settings[find(name, &Place::given(Argument::Genes, name))?].is_wanted = true;
        }
        for text in self.levels.iter().sorted_by_key(|text| text.contains('=')) {
            let place = &Place::given(Argument::Levels, text);
            let (ids, number) = match text.rsplit_once('=') {
                Some((name, number)) => (vec![find(name, place)?], number),
                None => (network.ids().collect(), text.as_str()),
            };
            let Ok(levels @ 2..=MOST_LEVELS) = number.trim().parse() else {
                refuse!(place, "expected a number of levels from 2 to {MOST_LEVELS}, alone or as `GENE=3`")
            };
            for id in ids {
                settings[id].max = levels as Level - 1;
            }
        }
        for text in &self.thresholds {
            let place = &Place::given(Argument::Threshold, text);
            let (name, values) = text.rsplit_once('=').unwrap_or((text, ""));
            let value = |text: &str| text.trim().parse().ok().filter(|value: &f64| value.is_finite());
            let thresholds: Option<Vec<_>> = values.split(':').map(value).collect();
            let is_usable = |all: &Vec<f64>| all.len() < MOST_LEVELS && all.is_sorted_by(|low, high| low < high);
            let Some(thresholds) = thresholds.filter(is_usable) else {
                refuse!(place, "expected `GENE=2.5`, or for more levels rising thresholds such as `GENE=1:4`")
            };
            let max = thresholds.len() as Level;
            settings[find(name, place)?] = GeneSetting { is_wanted: true, max, thresholds: Some(thresholds) };
        }
        Ok(settings)
    }
}
