//! A file that gives each cell its group.

use std::path::Path;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::matrix::Expression;
use super::rows::{Row, Rows};
use crate::base::{Argument, Diagnostic, Place, Result, listed, refuse};
use crate::format::measurements::{folded, unpunctuated};

impl Expression {
    /// Takes the groups from a file with a line for each cell: its name and its group, or in the order of the cells, its
    /// group alone. Of a file with more columns, `FILE:COLUMN` names one.
    pub fn read_groups(&mut self, file: &str) -> Result<()> {
        let (path, title) = match file.rsplit_once(':') {
            _ if Path::new(file).exists() => (file, None),
            Some((path, title)) if Path::new(path).exists() => (path, Some(title)),
            _ => {
                let cause = format!(
                    "there is no such file, and {} has no such column; a column of another file is FILE:COLUMN",
                    self.place.name()
                );
                let others = self.genes.iter().filter(|(_, id)| id.is_none()).map(|(name, _)| name.as_str());
                return Err(Diagnostic::new(&Place::given(Argument::Groups, file), cause).suggest(file, others).into());
            }
        };
        let Rows { place, rest } = Rows::open(Path::new(path), |_| 0, &mut self.warnings)?;
        let rows: Vec<_> = rest.try_collect()?;
        let width = rows.iter().map(Row::width).max().unwrap_or(0);
        // A name with a space in it is no sign of a second column.
        let is_named = rows.iter().rev().take(rows.len() / 2 + 1).all(|row| row.cells.len() > 1) && width > 1;
        self.groups = Some(if is_named {
            self.groups_by_name(&rows, title, &place)?
        } else {
            self.groups_in_order(&rows, &place)?
        });
        Ok(())
    }

    fn groups_in_order(&self, rows: &[Row], place: &Place) -> Result<Vec<String>> {
        let Some(header @ (0 | 1)) = rows.len().checked_sub(self.cells.len()) else {
            let cause = format!("this has {} lines, and there are {} cells", rows.len(), self.cells.len());
            return Err(Diagnostic::new(place, cause).help("give each cell's name before its group").into());
        };
        Ok(rows[header..].iter().map(|row| (0..row.width()).map(|column| row.text(column)).join(" ")).collect())
    }

    fn groups_by_name(&self, rows: &[Row], title: Option<&str>, place: &Place) -> Result<Vec<String>> {
        let mut positions = FxHashMap::default();
        for (at, cell) in self.cells.iter().enumerate() {
            if positions.insert(cell.clone(), at).is_some() {
                refuse!(&self.place, "two cells are called `{cell}`, so {} cannot tell them apart", place.name());
            }
        }
        // R makes `AAAC.1` of the title `AAAC-1`.
        let respelled = self.cells.iter().map(|cell| unpunctuated(cell)).zip(0..).into_group_map();
        let find = |name: String| {
            let by_spelling = || respelled.get(&unpunctuated(&name))?.iter().copied().exactly_one().ok();
            positions.get(&name).copied().or_else(by_spelling)
        };
        let width = rows.iter().map(Row::width).max().unwrap_or(0);
        let known = |column: usize| rows.iter().filter(|row| find(row.text(column)).is_some()).count();
        let names_at = (0..width.min(4)).rev().max_by_key(|&column| known(column)).unwrap_or(0);
        let Some(first) = rows.iter().position(|row| find(row.text(names_at)).is_some()) else {
            let ours = listed(self.cells.iter().take(3).map(|cell| format!("`{cell}`")));
            refuse!(place, "this names none of the cells of {}, such as {ours}", self.place.name());
        };
        let header = rows[..first].iter().find(|row| row.width() + 1 >= width && row.filled() + 1 >= width);
        let titles = header.map_or(Vec::new(), |row| {
            let unnamed = (row.cells.len() < width).then(String::new);
            unnamed.into_iter().chain((0..row.width()).map(|column| row.text(column))).collect_vec()
        });
        let groups_at = match title {
            None if width == 2 => Some(1 - names_at),
            None => None,
            Some(title) => titles.iter().position(|own| folded(own) == folded(title)),
        };
        let Some(groups_at) = groups_at else {
            let titles = listed(titles.into_iter().filter(|title| !title.is_empty()).map(|title| format!("`{title}`")));
            let help = format!("name it as `{}:COLUMN`; the titles are {titles}", place.name());
            return Err(Diagnostic::new(place, "it is not clear which column has the groups").help(help).into());
        };
        let mut groups = vec![String::new(); self.cells.len()];
        for row in &rows[first..] {
            let Some(cell) = find(row.text(names_at)) else { continue };
            let group = row.text(groups_at);
            if !groups[cell].is_empty() && groups[cell] != group {
                refuse!(&row.place(place), "`{}` is in the group `{}` already", self.cells[cell], groups[cell]);
            }
            groups[cell] = group;
        }
        Ok(groups)
    }
}
