//! What was left out of a table or guessed. Each kind of remark is made once, however often it applies.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::names::Names;
use crate::base::{Diagnostic, Message, Place, listed};

#[derive(Default)]
pub(super) struct Remarks {
    pub warnings: Vec<Diagnostic>,
    /// The titles of measurements that match no component.
    pub strangers: Vec<String>,
    /// For each remark, its first place and all that it applies to.
    gathered: BTreeMap<&'static str, (Place, Vec<String>)>,
}

impl Remarks {
    pub fn warn(&mut self, place: &Place, message: impl Into<Message>) {
        self.warnings.push(Diagnostic::new(place, message));
    }

    /// Notes that `remark`, which a list can follow, applies to `item`.
    pub fn gather(&mut self, remark: &'static str, place: &Place, item: String) {
        self.gathered.entry(remark).or_insert_with(|| (place.clone(), Vec::new())).1.push(item);
    }

    pub fn into_warnings(mut self, names: &Names<'_>, file: &Place) -> Vec<Diagnostic> {
        if !self.strangers.is_empty() {
            let strangers = names.with_near_misses(&self.strangers);
            self.warn(file, format!("left out, as they match no component: {strangers}"));
        }
        let gathered = self.gathered.into_iter().map(|(remark, (place, items))| {
            Diagnostic::new(&place, format!("{remark}: {}", listed(items.into_iter().unique())))
        });
        self.warnings.into_iter().chain(gathered).collect()
    }
}
