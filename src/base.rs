//! What every other module stands on: errors with places, budgets and deep stacks.

mod budget;
mod error;
mod memory;
mod place;
pub(crate) mod stack;
mod wording;

pub use self::budget::Budget;
pub(crate) use self::budget::Topic;
pub use self::error::{Diagnostic, Error, Result, Stop};
pub(crate) use self::error::{listed, may_be_another_gene, refuse};
pub(crate) use self::place::Place;
pub use self::wording::{Argument, Vocabulary};
pub(crate) use self::wording::{Message, message};
