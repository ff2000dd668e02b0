//! What a CEGAR solver is asked about, kept apart from the solver so that its clauses can borrow from it.

use std::cell::OnceCell;

use typed_arena::Arena;

use crate::engine::Setting;
use crate::question::{Anchor, Query, Search};
use crate::reduction::{Stages, Subject, Transitions};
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
    /// Its [`Query::search`], or if it is wanted, its [`Query::anchored_search`].
    pub search: Option<Search>,
    pub anchors: Vec<Anchor>,
    /// That search after the reduction. Made on first use.
    reduced: OnceCell<Transitions<Reading>>,
}

impl<'a> Task<'a> {
    pub fn new(setting: Setting<'a>, within: Option<&'a Solutions>, is_fit: bool) -> Self {
        Self { setting, open: OpenRules::new(setting.network), within, is_fit, posed: Arena::new() }
    }

    pub fn pose(&self, query: Query) -> &Posed {
        let anchored = (query.is_wanted() && query.names_states()).then(|| query.anchored_search(self.setting.network));
        let (search, anchors) = anchored.flatten().unzip();
        let search = search.or_else(|| query.search());
        self.posed.alloc(Posed { search, anchors: anchors.unwrap_or_default(), query, reduced: OnceCell::new() })
    }

    pub fn subject<'b>(&'b self, search: &'b Search) -> Subject<'b, OpenRules<'a>> {
        Subject { network: self.setting.network, search, rules: &self.open }
    }

    /// The search of `posed`, if it has one, after the reduction.
    pub fn reduced<'b>(&self, posed: &'b Posed) -> Option<&'b Transitions<Reading>> {
        let search = posed.search.as_ref()?;
        // A named state reads every component, which leaves the reduction nothing to drop.
        let stages = if posed.anchors.is_empty() { self.setting.options.stages } else { Stages::None };
        Some(posed.reduced.get_or_init(|| {
            let reading_soft = (!search.series.soft.is_empty()).then(|| search.reading_soft());
            self.subject(reading_soft.as_ref().unwrap_or(search)).transitions(stages, self.setting.covers)
        }))
    }
}
