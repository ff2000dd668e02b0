//! The values of the analyses as text, JSON and HTML. The command line and the library give the same.

mod caveats;
mod csv;
mod drawing;
mod findings;
mod heat_map;
mod html;
mod json;
mod layout;
mod listing;
mod numbers;
mod perturbations;
mod prepared;
mod shares;
mod text;
mod validation;
mod ways;
mod wording;

pub use self::findings::Findings;
pub(crate) use self::heat_map::require_svg;
pub use self::html::Report;
pub(crate) use self::listing::{ListFormat, SolutionPage, TracePage};
pub(crate) use self::numbers::{counted, readable, share};
pub(crate) use self::text::{Text, verification_line};
pub(crate) use self::ways::is_svg;
pub(crate) use self::wording::{genes_left_out, without_controls};
