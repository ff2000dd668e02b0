//! The state of a count: the order in which the constraints are solved, and the set that each has left.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Fitted, Shard};
use crate::base::{Budget, Result};
use crate::engine::{Effort, PartialSearch};
use crate::question::{ConstraintId, Kind, Question};
use crate::sets::Solutions;

#[derive(Clone)]
pub(crate) struct Progress {
    pub admissible: Solutions,
    pub scope: Option<Scope>,
    /// Every part of the question, in the order of the work. A part that is added later always goes last, however
    /// far the work has got, so that shards keep one order and can be merged.
    pub order: Vec<ConstraintId>,
    /// One for each finished part; these are the first ones of `order`.
    pub rows: Vec<Row>,
    /// What has been found for the first part that is not finished.
    pub partial_search: PartialSearch,
    /// The parametrisations that were shown to meet every part. Once each part has a row, these are all that do.
    pub solutions: Solutions,
    /// Set if the scope is a set of best fits, and no constraint was added since.
    pub fitted: Option<Arc<Fitted>>,
}

/// What one part of the question left of the row before it.
#[derive(Clone)]
pub(crate) struct Row {
    pub id: ConstraintId,
    pub left: Solutions,
    pub effort: Effort,
}

/// The parametrisations that a study is about, where those are not all admissible ones.
#[derive(Clone)]
pub(crate) struct Scope {
    pub origin: Origin,
    pub set: Solutions,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Origin {
    Shard(Shard),
    /// In words, such as "the best fit".
    Derived(String),
}

impl Scope {
    pub fn name(&self) -> String {
        match &self.origin {
            Origin::Shard(shard) => format!("shard {shard}"),
            Origin::Derived(words) => words.clone(),
        }
    }
}

impl Progress {
    pub fn new(question: &Question, admissible: Solutions, scope: Option<Scope>) -> Self {
        let solutions = admissible.emptied();
        let (order, rows, partial_search) = Default::default();
        Self { admissible, scope, order, rows, partial_search, solutions, fitted: None }.covering(question)
    }

    /// The work on `question` that is kept in `cell`, which begins with the admissible set.
    pub fn begun<'a>(cell: &'a OnceLock<Self>, question: &Question, budget: &Budget) -> Result<&'a Self> {
        if let Some(progress) = cell.get() {
            return Ok(progress);
        }
        let _span = tracing::info_span!("admissible set").entered();
        let admissible = Solutions::admissible(&question.model.network, budget)?;
        Ok(cell.get_or_init(|| Self::new(question, admissible, None)))
    }

    /// Finished work on `set` alone, all of which is known to meet `question`.
    pub fn derived(question: &Question, admissible: Solutions, set: Solutions, name: &str) -> Self {
        let scope = Scope { origin: Origin::Derived(name.into()), set: set.clone() };
        let progress = Self::new(question, admissible, Some(scope));
        let row = |&id| Row { id, left: set.clone(), effort: Effort::saved() };
        Self { rows: progress.order.iter().map(row).collect(), ..progress }.settled()
    }

    /// With those parts of `question` still to do that it does not have yet. Among them the requirements come
    /// first, since each reduction starts from the bounds that they leave. So do the measurements of named states.
    pub fn covering(mut self, question: &Question) -> Self {
        let known: FxHashSet<_> = self.order.iter().copied().collect();
        let added = question.parts().filter(|(id, _)| !known.contains(id));
        self.order.extend(
            added
                .sorted_by_key(|(_, part)| !matches!(part.kind, Kind::Require(_) | Kind::Measured(_)))
                .map(|(id, _)| id),
        );
        if self.order.len() > known.len() {
            self.solutions = self.solutions.emptied();
            self.fitted = None;
        }
        self.settled()
    }

    /// The parametrisations that the work is about.
    pub fn whole(&self) -> &Solutions {
        self.scope.as_ref().map_or(&self.admissible, |scope| &scope.set)
    }

    /// The parametrisations that the finished parts have left.
    pub fn left(&self) -> &Solutions {
        self.rows.last().map_or(self.whole(), |row| &row.left)
    }

    /// The parts that are not finished, in the order of the work.
    pub fn pending(&self) -> &[ConstraintId] {
        &self.order[self.rows.len()..]
    }

    /// With its solutions, if all parts are finished.
    pub fn settled(self) -> Self {
        if self.pending().is_empty() { Self { solutions: self.left().clone(), ..self } } else { self }
    }

    /// Each row with the set that it narrowed.
    pub fn rows_with_candidates(&self) -> impl Iterator<Item = (&Row, &Solutions)> {
        self.rows.iter().zip([self.whole()].into_iter().chain(self.rows.iter().map(|row| &row.left)))
    }
}
