//! How large the space of parametrisations is, and what makes it so.

use num_bigint::BigUint;

use crate::error::{Error, Result};
use crate::model::ComponentId;
use crate::synthesis::Synthesis;

/// A count is `None` where it is out of reach.
pub(crate) struct Sizes {
    pub admissible: Option<BigUint>,
    /// The admissible tables of each unknown component on its own, the most first.
    pub tables: Vec<(ComponentId, Option<BigUint>)>,
}

impl Sizes {
    pub fn new(synthesis: &Synthesis<'_>) -> Result<Self> {
        let (all, model) = (synthesis.admissible(), synthesis.model());
        let in_reach = |count: Result<BigUint>| match count {
            Err(Error::OutOfReach(_)) => Ok(None),
            count => count.map(Some),
        };
        let each = model
            .tables()
            .map(|table| Ok((table.component, in_reach(all.space().table_count(table, synthesis.budget))?)));
        let mut tables: Vec<_> = each.collect::<Result<_>>()?;
        tables.sort_by_key(|(_, count)| std::cmp::Reverse((count.is_none(), count.clone())));
        Ok(Self { admissible: in_reach(all.count(synthesis.budget))?, tables })
    }
}
