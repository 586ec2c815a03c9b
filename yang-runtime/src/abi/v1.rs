//! Every hidden item that a crate from the first release's generator can name.
//!
//! Such crates are published and committed, so no item here may be renamed or removed, and each
//! must go on taking the same input. To change one, add a macro arm or a new item, and leave the
//! old. `tests/frozen` holds this list.
//!
//! Generated code also relies on these parts of other items:
//!
//! | Of | It names |
//! |---|---|
//! | `Model` | `v1`, which reads version 1 of the schema image |
//! | `Flags` | its one const parameter, and `bit` |
//! | `PatternRule` | its three fields, and the format of a pattern's program |
//! | `Stored` | `scalar` |
//! | [`Path`](crate::Path) | the hidden methods `root` and `child` |
//! | the input of `restricted!` | `number`, `string` and `binary` of `Rules`, and as `__Syntax` the variants of `Syntax` for addresses and prefixes |
//! | the input of `object!`, `case!` and `choice!` | the names of the kinds of field in `kinds.rs` |
//! | every macro | the static `__MODEL`, which is in scope where it is called |
//!
//! `yang-derive` compares `Data::__FINGERPRINT` of such a crate with one that it works out.

pub use super::construct::finish;
pub use super::support::{blank, default, defaults};
pub use crate::__bits as bits;
pub use crate::__case as case;
pub use crate::__choice as choice;
pub use crate::__entry as entry;
pub use crate::__enumeration as enumeration;
pub use crate::__identity as identity;
pub use crate::__no_paths as no_paths;
pub use crate::__object as object;
pub use crate::__path as path;
pub use crate::__restricted as restricted;
pub use crate::__union as union;
pub use crate::reflect::{Model, Stored};
pub use crate::types::Flags;
pub use crate::types::literal::PatternRule;
