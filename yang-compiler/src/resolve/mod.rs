//! What names mean: definitions, features, identities and types. None of it needs the tree.

mod definitions;
mod docs;
mod features;
mod identities;
mod if_feature;
mod restrictions;
mod special;
mod types;

pub use definitions::{BUILT_IN_TYPES, Definitions, casualty};
pub use features::Features;
pub use identities::Identities;
pub use restrictions::error_info;
pub use special::Special;
pub use types::Types;
