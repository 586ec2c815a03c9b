//! Reads, writes, validates and edits YANG data.
//!
//! The types that `yang-build` generates and the [`DataTree`] of a schema loaded at run time go
//! through the same code:
//!
//! | To | Use |
//! |---|---|
//! | read and write | [`json`], [`xml`] and [`cbor`]; [`Decoder`] and [`Encoder`] for options and warnings |
//! | read and write a list that is larger than memory | [`Decoder::read_entries`] and [`Encoder::write_entries`] |
//! | validate, merge, diff, get and set by path | the [`Tree`] trait, in the [`prelude`] |
//! | query and filter | [`Tree::select`], [`Query`] and [`Filter`] |
//! | send and receive operations and notifications | [`Message`], and [`Dispatch`] for a stream of them |
//! | build, render, invert and apply changes | [`Edit`] |
//! | write a restricted value with no `unwrap` | [`lit!`] |

pub mod cbor;
#[doc(hidden)]
pub mod instances;
pub mod json;
pub mod net;
pub mod sid;
pub mod xml;
#[cfg(feature = "yang-rs")]
pub mod yang_rs;

mod abi;
mod decode;
mod dispatch;
mod edit;
mod encode;
mod error;
mod format;
mod limits;
mod message;
mod node_ref;
mod outline;
mod path;
mod prepared;
mod query;
mod reflect;
mod rules;
mod syntax;
mod tree;
mod types;
mod validate;
mod xpath;

pub use decode::{Decode, Decoder, EntryReader};
pub use dispatch::Dispatch;
pub use edit::{Change, ChangeKind, Conflict, Edit, Insert};
pub use encode::{Encode, Encoder};
pub use error::{Diagnostic, Error, ErrorKind, Position};
pub use format::serde::Lenient;
pub use format::{Format, Outcome};
pub use limits::Limits;
pub use message::{Envelope, Message, MessageKind};
pub use node_ref::NodeRef;
pub use path::{Path, Resource};
pub use query::{Filter, Query, Selection};
pub use reflect::{Anydata, DataTree, Meta};
pub use tree::Tree;
pub use types::{
    Action, Bases, Binary, Body, Container, DateAndTime, Decimal64, DerivedFrom, Empty, Entry,
    Generated, Identity, IdentityRef, Key, KeyPart, KeyTypes, List, Notification, Operation,
    Request, Rpc, Unavailable, Uuid, list,
};
pub use validate::{Content, Defaults};
pub use yang_schema as schema;
pub use yang_schema::{InstanceIdentifier, Schema, ValueError};

/// The traits and the macro that most programs use.
pub mod prelude {
    pub use crate::{Generated as _, Identity as _, Tree as _, lit};
}

/// Includes the Rust code that `yang_build::Config::generate` wrote in the build script.
///
/// Put it in a module of its own: `mod model { yang_runtime::include_model!(); }`. If you called
/// `Config::name`, give that name as the argument: `include_model!("name")`.
#[macro_export]
macro_rules! include_model {
    () => {
        $crate::include_model!("model");
    };
    ($name:literal) => {
        ::core::include!(::core::concat!(
            ::core::env!(
                "OUT_DIR",
                "include_model! needs a build.rs beside Cargo.toml that calls yang_build::Config::generate"
            ),
            "/",
            $name,
            "/mod.rs"
        ));
    };
}

/// What generated code and the macros call. Programs must not.
///
/// `abi/v1.rs` and `abi/v2.rs` name the items that published generated crates rely on, and
/// `abi/unstable.rs` those that may change.
#[doc(hidden)]
pub mod __private {
    pub use crate::abi::{unstable::*, v1::*, v2::*};
}
