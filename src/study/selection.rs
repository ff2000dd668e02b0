//! Which solutions to list.

use crate::space::Order;

/// Which solutions to list.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// The most solutions.
    pub limit: usize,
    /// If set, they are chosen to differ from each other, by chance with this seed. That is no uniform sample.
    pub diverse: Option<u64>,
    /// Whether to list only those whose rules depend on as few influences as any solution's, as
    /// [`Question::fewest_influences`](crate::Question::fewest_influences) asks.
    pub fewest_influences: bool,
    /// Whether a fit may leave out what takes long: the count, and whether all best fits overrule a measurement.
    pub hurried: bool,
}

impl Selection {
    /// The first `limit` solutions that are found.
    pub fn first(limit: usize) -> Self {
        Self { limit, ..Self::default() }
    }

    pub(crate) fn order(&self) -> Order {
        self.diverse.map_or(Order::Any, Order::Diverse)
    }
}
