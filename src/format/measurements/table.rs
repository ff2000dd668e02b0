//! A sheet as records, one for each observation, whatever its layout.

use super::titles::Title;
use crate::base::Place;
use crate::format::sheet::{Cell, Sheet};
use crate::model::ComponentId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    ComponentsInColumns,
    ComponentsInRows,
    Long,
    Midas,
}

/// The cells of one observation.
#[derive(Clone)]
pub(super) struct Record<'a> {
    /// The first cell of its line.
    pub anchor: &'a Cell,
    /// Which of the sheet's headers it stands under.
    pub block: usize,
    pub fields: Vec<(Title<'a>, &'a Cell)>,
}

pub(super) struct Table<'a> {
    pub sheet: &'a Sheet,
    pub layout: Layout,
    pub records: Vec<Record<'a>>,
    /// In MIDAS, the components that some column stimulates. An empty cell there is a 0.
    pub stimuli: Vec<ComponentId>,
}

impl Layout {
    pub fn words(self) -> &'static str {
        match self {
            Self::ComponentsInColumns => "a column for each",
            Self::ComponentsInRows => "a row for each",
            Self::Long => "a row for each level",
            Self::Midas => "MIDAS",
        }
    }
}

impl Table<'_> {
    /// What messages call the line of an observation that has `cell`.
    pub fn line_name(&self, cell: &Cell) -> String {
        if self.layout == Layout::ComponentsInRows {
            format!("column {}", cell.letters())
        } else {
            format!("row {}", cell.row)
        }
    }

    pub fn place_of(&self, record: &Record<'_>) -> Place {
        self.sheet.place_of(record.anchor)
    }
}
