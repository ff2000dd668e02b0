//! MIDAS, the table of CellNOpt and caspo: `TR:` titles a treatment, `DA:` a time and `DV:` a value.

use itertools::Itertools;

use super::table::Record;
use super::titles::{Role, Title};

fn has_prefix(title: &str, prefix: &str) -> bool {
    title.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}

pub(super) fn is_time(title: &str) -> bool {
    has_prefix(title, "DA:")
}

pub(super) fn is_title(title: &str) -> bool {
    has_prefix(title, "DV:")
}

pub(super) fn is_treatment(title: &str) -> bool {
    has_prefix(title, "TR:")
}

/// A row as a record for each time at which it measured something.
pub(super) fn by_time<'a>(row: &Record<'a>) -> Vec<Record<'a>> {
    let with_role = |role| row.fields.iter().find(|(title, _)| title.role == role);
    let is_shared = |(title, _): &&(Title<'_>, _)| !matches!(title.role, Role::Level(_) | Role::Time | Role::TimeOf(_));
    let mut records = Vec::<(Option<&str>, Record<'a>)>::new();
    for &(title, cell) in &row.fields {
        let Role::Level(id) = title.role else { continue };
        let time = with_role(Role::TimeOf(id)).or_else(|| with_role(Role::Time));
        let text = time.map(|(_, cell)| cell.text.as_str());
        let at = records.iter().position(|(known, _)| *known == text).unwrap_or_else(|| {
            let time = time.map(|&(title, cell)| (Title { role: Role::Time, text: "", ..title }, cell));
            let fields = row.fields.iter().filter(is_shared).copied().chain(time).collect_vec();
            records.push((text, Record { fields, ..*row }));
            records.len() - 1
        });
        records[at].1.fields.push((title, cell));
    }
    records.into_iter().map(|(_, record)| record).collect()
}
