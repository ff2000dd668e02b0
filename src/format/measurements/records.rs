//! Reads a sheet into records, in the layout that explains it.

use super::layout::{self, Candidate};
use super::names::Names;
use super::remarks::Remarks;
use super::table::{Layout, Record, Table};
use super::titles::{Role, is_summary};
use super::wide::{adopt_titles, stacked_tables};
use super::{TableOptions, long, midas};
use crate::base::{Result, refuse};
use crate::format::sheet::{Line, Sheet};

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
}
