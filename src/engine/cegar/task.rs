//! What a CEGAR solver is asked about, kept apart from the solver so that its clauses can borrow from it.

use std::cell::OnceCell;

use typed_arena::Arena;

use crate::engine::Setting;
use crate::question::{Query, Search};
use crate::reduction::{Subject, Transitions};
use crate::rules::{OpenRules, Reading};
use crate::sets::Solutions;

pub(crate) struct Task<'a> {
    pub setting: Setting<'a>,
    pub open: OpenRules<'a>,
    /// If set, only members of this set are sought.
    pub within: Option<&'a Solutions>,
    /// Whether a least cost will be sought, for which the solver is set up differently.
    pub is_fit: bool,
    posed: Arena<Posed>,
}

/// A query that lives as long as its task.
pub(crate) struct Posed {
    pub query: Query,
    /// Its [`Query::search`].
    pub search: Option<Search>,
    /// That search after the reduction. Made on first use.
    reduced: OnceCell<Transitions<Reading>>,
}

impl<'a> Task<'a> {
    pub fn new(setting: Setting<'a>, within: Option<&'a Solutions>, is_fit: bool) -> Self {
        Self { setting, open: OpenRules::new(setting.network), within, is_fit, posed: Arena::new() }
    }

    pub fn pose(&self, query: Query) -> &Posed {
        self.posed.alloc(Posed { search: query.search(), query, reduced: OnceCell::new() })
    }

    pub fn subject<'b>(&'b self, search: &'b Search) -> Subject<'b, OpenRules<'a>> {
        Subject { network: self.setting.network, search, rules: &self.open }
    }

    /// The search of `posed`, if it has one, after the reduction.
    pub fn reduced<'b>(&self, posed: &'b Posed) -> Option<&'b Transitions<Reading>> {
        let search = posed.search.as_ref()?;
        let reduce = |search| self.subject(search).transitions(self.setting.options.stages, self.setting.covers);
        Some(posed.reduced.get_or_init(|| {
            if search.series.soft.is_empty() {
                return reduce(search);
            }
            self.subject(&search.reading_soft()).transitions(self.setting.options.stages, self.setting.covers)
        }))
    }
}
