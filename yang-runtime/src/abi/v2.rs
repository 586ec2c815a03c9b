//! The hidden items that generated crates of the second release can name, besides those of
//! [`v1`](super::v1). The same promise holds for them.
//!
//! | Of | Generated code names |
//! |---|---|
//! | `Model` | `v2`, which reads version 2 of the schema image |
//! | `generic_identity!` | `__Identity`, which it defines, with one type parameter |
//! | the input of `object!` and `case!` | `+ field` for the struct's `Untyped`, and attributes on fields |
//!
//! `yang-derive` reads `Data::__MODULES` of such a crate, to say how it differs from another model.

pub use crate::__dispatch as dispatch;
pub use crate::__generic_identity as generic_identity;
pub use crate::__identity_alias as identity_alias;
pub use crate::reflect::Untyped;
