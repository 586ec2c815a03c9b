//! The resolved YANG model, and the rules of its values.
//!
//! A [`Schema`] is what `yang-compiler` makes of a set of modules: groupings are expanded, augments
//! and deviations are applied, and disabled nodes are left out. Its parts refer to each other by
//! [`NodeId`], [`TypeId`], [`ModuleId`] and [`IdentityId`], and `schema[id]` gives the part. This
//! crate does no I/O.

mod constraints;
mod disabled;
mod error_info;
mod generated;
mod hint;
mod id;
mod image;
mod layout;
mod module;
mod node;
mod parse;
mod pattern;
mod prune;
mod schema;
mod sid;
mod symbol;
mod syntax;
mod text;
mod types;
mod value;
mod xpath;

pub use error_info::ErrorInfo;
pub use id::{IdentityId, ModuleId, NodeId, TypeId, XPathId};
pub use module::{Annotation, Docs, Extension, Identity, Module, Source, Status};
pub use node::{Must, Node, NodeKind, When};
pub use parse::ValueError;
pub use pattern::{Pattern, PatternError};
pub use schema::Schema;
pub use sid::{SidItem, Sids};
pub use symbol::Symbol;
pub use types::{IntegerKind, Label, Ranges, StringType, Type, TypeKind, Typedef, UnionType};
pub use value::{InstanceIdentifier, Selector, Step};
pub use xpath::XPath;

/// What the other crates of the toolkit share. They depend on this one with an exact version, so
/// this module and every other hidden item may change in any release, except for these,
/// which published generated crates rely on:
///
/// - the names of the variants of `Syntax` for addresses and prefixes;
/// - the format of the programs that `program_matches` runs;
/// - each released version of the image that `Schema::from_image` reads.
///
/// `docs/architecture.md` in the repository lists what is frozen in the other crates.
#[doc(hidden)]
pub mod __private {
    pub use crate::disabled::{DisabledNode, Reason};
    pub use crate::generated::{Generated, GeneratedTypes, TypeFacts};
    pub use crate::hint::{Hint, ModuleRef};
    pub use crate::id::ScopeId;
    pub use crate::image::ImageVersion;
    pub use crate::layout::{Layout, Member, Requirement, Turn};
    pub use crate::node::DefaultValue;
    pub use crate::parse::{Fault, Names, WildStep};
    pub use crate::pattern::{Dialect, MAX_PATTERN_SIZE, program_matches};
    pub use crate::schema::Arenas;
    pub use crate::syntax::{Syntax, address, calendar, number};
    pub use crate::text::{
        forbidden_char, is_identifier, nearest, quoted, same_bytes, shortened, split_prefix,
        suggestion,
    };
    pub use crate::value::{Ip, Notation, Scalar, Value, Zone, write_base64};
    pub use crate::xpath::{MAX_XPATH_DEPTH, Scope, ast, parse_xpath};
}
