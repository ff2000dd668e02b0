//! A sheet as records, one for each observation, whatever its layout.

use super::layout::{self, Candidate};
use super::names::Names;
use super::remarks::Remarks;
use super::titles::{Role, Title, is_summary};
use super::wide::{adopt_titles, stacked_tables};
use super::{TableOptions, long, midas};
use crate::base::{Place, Result, refuse};
use crate::format::sheet::{Cell, Line, Sheet};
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

impl<'a> Table<'a> {
    pub fn new(sheet: &'a Sheet, names: &Names<'_>, options: &TableOptions, remarks: &mut Remarks) -> Result<Self> {
        let mut rows = sheet.rows();
        let mut this = Self { sheet, layout: Layout::Long, records: Vec::new(), stimuli: Vec::new() };
        match layout::choose(sheet, &rows, names, remarks)? {
            Candidate::Long { header, values } => {
                this.note_above(&rows[..header], remarks);
                this.records = long::records(sheet, &rows[header..], values, names, options, remarks)?;
            }
            Candidate::ComponentsInColumns { header } => {
                this.layout = Layout::ComponentsInColumns;
                let adopted = usize::from(adopt_titles(&mut rows[..=header], names));
                this.note_above(&rows[..header - adopted], remarks);
                this.read_blocks(&rows[header..], names, options, remarks)?;
            }
            Candidate::ComponentsInRows { names_at } => {
                this.layout = Layout::ComponentsInRows;
                for rows in stacked_tables(&rows, names_at, names) {
                    let (before, mut lines): (Vec<_>, Vec<_>) =
                        Line::transposed(rows).into_iter().partition(|line| line.first().column < names_at);
                    // What stands before the names are other ids, unless nothing stands after them.
                    lines.extend(before.into_iter().take(if lines.len() == 1 { usize::MAX } else { 0 }));
                    this.read_blocks(&lines, names, options, remarks)?;
                }
            }
        }
        this.drop_summaries(remarks);
        match this.records.last().map(|last| last.block + 1) {
            None => refuse!(&sheet.place, "the table has no observations below its header"),
            Some(blocks @ 2..) => {
                remarks.warn(&sheet.place, format!("there are {blocks} tables here, each read by its own header"))
            }
            Some(_) => {}
        }
        if this.records.iter().flat_map(|record| &record.fields).any(|(title, _)| midas::is_title(title.text)) {
            this.layout = Layout::Midas;
            this.records = this.records.iter().flat_map(midas::by_time).collect();
        }
        Ok(this)
    }

    fn note_above(&self, rows: &[Line<'_>], remarks: &mut Remarks) {
        for first in
            rows.iter().map(Line::first).filter(|cell| !cell.text.starts_with('#') && !cell.text.starts_with("sep="))
        {
            remarks.gather(
                "left out, as they stand above the header",
                &self.sheet.place_of(first),
                format!("row {}", first.row),
            );
        }
    }

    /// Leaves out the observations that are called `Total`, `Mean` or the like, unless all are.
    fn drop_summaries(&mut self, remarks: &mut Remarks) {
        let summary = |record: &Record<'a>| {
            let is_name =
                |role| matches!(role, Role::Sample | Role::Group | Role::Experiment | Role::Other | Role::Time);
            record
                .fields
                .iter()
                .find(|(title, cell)| is_name(title.role) && is_summary(&cell.text))
                .map(|(_, cell)| *cell)
        };
        if self.records.iter().all(|record| summary(record).is_some()) {
            return;
        }
        for cell in self.records.iter().filter_map(summary) {
            remarks.gather(
                "left out, as they sum up the others",
                &self.sheet.place_of(cell),
                format!("`{}`", cell.text),
            );
        }
        self.records.retain(|record| summary(record).is_none());
    }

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
