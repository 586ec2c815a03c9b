//! Finding nodes in a tree, and copying out the part of it that a request asks for.

mod expression;
mod extract;
mod fields;
mod filter;
mod reach;
pub(crate) mod resource;
mod selection;
mod subtree;
mod wildcards;

pub use expression::Query;
pub(crate) use expression::instances_or_defaults;
pub(crate) use extract::extract;
pub use filter::Filter;
pub use selection::Selection;
pub(crate) use wildcards::find;
