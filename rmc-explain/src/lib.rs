//! What the plugin did to a function, as plain data, and the forms in which users see it.
//!
//! The plugin fills in a [`Function`]. A [`Report`] gathers those of a build, and is shown as [`text`], as a
//! graph by [`dot`], or as JSON through serde. `docs/explain.md` describes all three.

mod dot;
mod function;
mod listing;
mod names;
mod report;
mod text;
mod words;

pub use dot::dot;
pub use function::*;
pub use names::demangle;
pub use report::Report;
pub use text::text;
pub use words::{list, number};
