//! A table of weights, whose cells are matched with those of the measurements by their titles.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::cells::{is_unmeasured, number};
use super::names::{Names, folded};
use super::observation::Observation;
use super::remarks::Remarks;
use super::table::{Record, Table};
use super::titles::Role;
use super::{TableOptions, sheets};
use crate::base::Result;
use crate::model::ComponentId;
use crate::question::Weight;

pub(super) struct Confidence {
    name: String,
    /// For each title of an observation, the weights of those that have it, in their order.
    weights: FxHashMap<Vec<String>, VecDeque<FxHashMap<ComponentId, f64>>>,
}

/// All that tells an observation from the others.
fn title(record: &Record<'_>) -> Vec<String> {
    let naming = record
        .fields
        .iter()
        .filter(|(title, _)| matches!(title.role, Role::Experiment | Role::Group | Role::Sample | Role::Time));
    naming
        .map(|(_, cell)| number(&cell.text).map_or_else(|| folded(&cell.text), |number| number.to_string()))
        .sorted()
        .collect()
}

impl Confidence {
    pub fn read(names: &Names<'_>, name: &str, bytes: &[u8], options: &TableOptions) -> Result<Self> {
        // Whatever there is to remark on is remarked on for the measurements.
        let mut weights = FxHashMap::<_, VecDeque<_>>::default();
        let remarks = &mut Remarks::default();
        for sheet in &sheets::read(names, name, bytes, remarks)? {
            for record in Table::new(sheet, names, options, remarks)?.records {
                let mut own = FxHashMap::default();
                for (title, cell) in record.fields.iter().filter(|(_, cell)| !is_unmeasured(&cell.text)) {
                    let Role::Level(id) = title.role else { continue };
                    let weight = number(sheet.text(cell)?).filter(|&number| Weight::new(number).is_some());
                    own.insert(id, weight.ok_or_else(|| sheet.fault(cell, "and a confidence is a number from 0 up"))?);
                }
                weights.entry(title(&record)).or_default().push_back(own);
            }
        }
        Ok(Self { name: name.to_owned(), weights })
    }

    /// Weighs the levels of `observations`, which are those of the records of `table`.
    pub fn apply(&mut self, observations: &mut [Observation<'_>], table: &Table<'_>) -> Result<()> {
        for (observation, record) in observations.iter_mut().zip(&table.records) {
            let weights = self.weights.get_mut(&title(record)).and_then(VecDeque::pop_front).unwrap_or_default();
            for measured in &mut observation.levels {
                let Some(weight) = weights.get(&measured.component) else {
                    let missing =
                        table.sheet.fault(measured.cell, &format!("and {} gives it no confidence", self.name));
                    return Err(missing
                        .help("the two tables need the same titles, and a weight for each level")
                        .into());
                };
                measured.confidence = *weight;
            }
        }
        Ok(())
    }
}
