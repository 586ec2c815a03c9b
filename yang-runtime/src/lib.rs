//! Reads, writes, validates and edits YANG data.
//!
//! The types that `yang-build` generates and the [`DataTree`] of a schema loaded at run time go
//! through the same code:
//!
//! | To | Use |
//! |---|---|
//! | read and write | [`json`], [`xml`] and [`cbor`]; [`Decoder`] and [`Encoder`] for options and warnings |
//! | validate, merge, diff, get and set by path | the [`Tree`] trait, in the [`prelude`] |
//! | send and receive operations and notifications | [`Message`] |
//! | render and apply changes | [`Edit`] |
//! | write a restricted value with no `unwrap` | [`lit!`] |

pub mod cbor;
pub mod json;
pub mod net;
pub mod sid;
pub mod xml;
#[cfg(feature = "yang-rs")]
pub mod yang_rs;

mod codec;
mod edit;
mod error;
mod generated;
mod limits;
mod message;
mod node_ref;
mod path;
mod reflect;
mod tree;
mod types;
mod validate;
mod xpath;

pub use codec::{Decode, Decoder, Encode, Encoder, Format, Outcome};
pub use edit::{Change, ChangeKind, Conflict, Edit, Insert};
pub use error::{Diagnostic, Error, ErrorKind, Position};
pub use limits::Limits;
pub use message::{Envelope, Message, MessageKind};
pub use node_ref::NodeRef;
pub use path::{Path, Resource};
pub use reflect::{Anydata, DataTree, Meta};
pub use tree::Tree;
pub use types::{
    Action, Bases, Binary, Body, Container, DateAndTime, Decimal64, DerivedFrom, Empty, Entry,
    Generated, Identity, IdentityRef, Key, KeyPart, List, Notification, Operation, Rpc,
    Unavailable, Uuid, list,
};
pub use validate::{Content, Defaults};
pub use yang_schema as schema;
pub use yang_schema::{InstanceIdentifier, Schema, ValueError};

/// The traits and the macro that most programs use.
pub mod prelude {
    pub use crate::{Generated as _, Identity as _, Tree as _, lit};
}

/// Includes the bindings that `yang_build::Config::generate` wrote.
///
/// With an argument, it includes those of the `Config` that was given this `name`.
#[macro_export]
macro_rules! include_model {
    () => {
        $crate::include_model!("model");
    };
    ($name:literal) => {
        ::core::include!(::core::concat!(
            ::core::env!("OUT_DIR"),
            "/",
            $name,
            "/mod.rs"
        ));
    };
}

/// What generated code and the macros call. Programs must not.
///
/// Committed generated crates name these items, so each stays, with the input that it takes.
#[doc(hidden)]
pub mod __private {
    pub use serde;
    pub use yang_schema::__private::{Scalar, Syntax, Value};
    pub use yang_schema::{Symbol, TypeId};

    pub use crate::codec::document::{Document, parse_document};
    pub use crate::codec::serde_bridge as bridge;
    pub use crate::generated::construct::*;
    pub use crate::generated::kinds::{self, NO_META, Unset};
    pub use crate::generated::projection::*;
    pub use crate::generated::support::*;
    pub use crate::reflect::{
        Anchor, Blank, Choice, Field, FieldMut, Fields, Instance, META_SLOT, Model, Object, Stored,
    };
    pub use crate::types::literal::{Literal, PatternRule, Rules};
    pub use crate::types::{Flags, Leaf, TypeInfo, bit_set};
    pub use crate::{
        __bits as bits, __case as case, __choice as choice, __entry as entry,
        __enumeration as enumeration, __identity as identity, __no_paths as no_paths,
        __object as object, __path as path, __restricted as restricted, __union as union,
    };
}
