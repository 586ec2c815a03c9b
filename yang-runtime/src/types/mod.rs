//! The types of generated fields, and the traits of generated types.

mod built_in;
mod container;
mod flags;
mod identity;
mod keys;
mod leaf;
pub mod list;
#[allow(missing_docs)]
pub mod literal;
mod scalars;
mod time;
mod traits;

pub(crate) use built_in::BuiltIn;
pub use container::Container;
pub use flags::{Flags, bit_set};
pub use identity::{Bases, DerivedFrom, Identity, IdentityRef};
pub use leaf::Leaf;
pub(crate) use leaf::{built_in_leaf, own_module, store};
pub use list::List;
pub use scalars::{Binary, Decimal64, Empty, Unavailable, Uuid};
pub use time::DateAndTime;
pub(crate) use time::utc_text;
pub use traits::{
    Action, Body, Entry, Generated, Key, KeyPart, KeyTypes, Notification, Operation, Request, Rpc,
    TypeInfo,
};
