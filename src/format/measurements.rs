//! Tables of measurements, as constraints.
//!
//! The one layout that explains a sheet is chosen (`layout`), and gives a *record* for each observation (`records`). A
//! record's cells are read (`observation`), and the observations are grouped into constraints (`series`).

mod cells;
mod confidence;
mod constraint;
mod header;
mod layout;
mod long;
mod midas;
mod names;
mod observation;
mod records;
mod remarks;
mod series;
mod sheets;
mod start;
mod states;
mod table;
mod time;
mod titles;
mod wide;

use std::path::Path;

use itertools::Itertools;

pub(crate) use self::cells::{is_unmeasured, number};
use self::confidence::Confidence;
pub(super) use self::names::unpunctuated;
pub(crate) use self::names::{Names, folded};
use self::observation::Observation;
use self::remarks::Remarks;
use self::table::Table;
use super::text;
use crate::base::{Diagnostic, Place, Result};
use crate::model::{ComponentId, NamedState, Network};
use crate::question::{Constraint, Kind};

/// How a table of measurements is to be taken.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// Whether every observation is a steady state.
    pub steady_states: bool,
    /// Whether a table whose rows each have a name, and no time or kind, is taken as steady states and not refused.
    pub named_rows_are_steady: bool,
    /// Whether a component that a series does not measure at time 0 may start at any level, unless the model gives it
    /// one.
    pub open_start: bool,
    /// Whether each cell is a soft formula, which a fit may overrule.
    pub noisy: bool,
    /// Whether a Boolean component may have values between 0 and 1, as it may where `noisy` is set. Each is then the
    /// nearer level, with a weight from 0 at a half to 1 at the level, and the table is noisy.
    pub fractions: bool,
    /// The name and the content of a table with the same titles, which gives each cell's weight.
    pub confidence: Option<(String, Vec<u8>)>,
}

impl TableOptions {
    /// The options for a table of outcomes to predict.
    pub fn for_predictions() -> Self {
        Self { named_rows_are_steady: true, ..Self::default() }
    }

    /// Sets [`Self::confidence`] from a file.
    pub fn read_confidence(&mut self, path: impl AsRef<Path>) -> Result<()> {
        text::read_file(path.as_ref()).map(|file| self.confidence = Some(file))
    }
}

/// What a file of measurements came to.
pub(super) struct Measurements {
    pub constraints: Vec<Constraint>,
    /// One for each row with a name of its own.
    pub states: Vec<NamedState>,
    pub warnings: Vec<Diagnostic>,
    /// How it was understood, in a line.
    pub understood: String,
}

pub(super) fn read(network: &Network, name: &str, bytes: &[u8], options: &TableOptions) -> Result<Measurements> {
    let names = Names::new(network);
    let mut remarks = Remarks::default();
    let sheets = sheets::read(&names, name, bytes, &mut remarks)?;
    let mut constraints = Vec::new();
    let mut measured = vec![false; network.components.len()];
    let mut layouts = Vec::new();
    let mut confidence =
        options.confidence.as_ref().map(|(name, bytes)| Confidence::read(&names, name, bytes, options)).transpose()?;
    let takes_fractions = options.fractions || options.noisy || confidence.is_some();
    for sheet in &sheets {
        let table = Table::new(sheet, &names, options, &mut remarks)?;
        let observations = table.records.iter().map(|record| Observation::new(record, &table, &names, takes_fractions));
        let mut observations: Vec<_> = observations.try_collect()?;
        let is_blocked = |&id: &ComponentId| {
            let is_withheld = |row: &Observation<'_>| row.fix.iter().flatten().any(|held| *held == (id, 0));
            network.regulators(id).any(|regulator| regulator != id) && observations.iter().any(is_withheld)
        };
        for id in table.stimuli.iter().copied().filter(is_blocked) {
            let remark = "these stimuli have regulators, and are held at 0 where they are not given";
            remarks.gather(remark, &sheet.place, format!("`{}`", network.shown(id)));
        }
        let has_fractions = observations.iter().flat_map(|each| &each.levels).any(|each| each.certainty < 1.0);
        if let Some(confidence) = &mut confidence {
            confidence.apply(&mut observations, &table)?;
        }
        let options = &TableOptions {
            noisy: options.noisy || has_fractions || confidence.is_some(),
            confidence: None,
            ..*options
        };
        constraints.extend(series::constraints(observations, &table, options, &mut measured, &mut remarks)?);
        layouts.push(table.layout.words());
    }
    remarks.warnings.extend(start::settle(
        &mut constraints,
        network,
        &measured,
        options.open_start,
        &Place::named(name),
    ));
    let kinds = constraints.iter().map(|each| match each.kind {
        Kind::Steady(_) => ["steady state", "steady states"],
        Kind::Never(_) => ["`never`"; 2],
        Kind::Attractor(_) => ["state of an attractor", "states of attractors"],
        Kind::Cycle(_) => ["cycle", "cycles"],
        _ => ["series"; 2],
    });
    let amount = |count: usize, words: [&str; 2]| format!("{count} {}", words[usize::from(count != 1)]);
    let kinds = kinds.counts().into_iter().sorted().rev().map(|(words, count)| amount(count, words)).join(", ");
    let measured = amount(measured.iter().filter(|&&it| it).count(), ["measured component", "measured components"]);
    let soft = Some(constraints.iter().map(|each| each.soft.len()).sum()).filter(|&cells| cells > 0);
    let soft = soft.map_or(String::new(), |cells| {
        format!(", and {}", amount(cells, ["level that a fit may overrule", "levels that a fit may overrule"]))
    });
    let understood =
        format!("{name} is read as {kinds}, with {measured} ({}){soft}", layouts.iter().unique().join("; "));
    let states = states::of_rows(&mut constraints, network);
    Ok(Measurements { constraints, states, warnings: remarks.into_warnings(&names, &Place::named(name)), understood })
}
