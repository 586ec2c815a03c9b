//! The hidden items that may change in any release.
//!
//! Only code of this very version names them: the expansions of this crate's macros, and the other
//! crates of the toolkit, which depend on this one with an exact version.

// For the macros that generated code calls.
pub use serde;
pub use yang_schema::__private::{Scalar, Syntax, Value};
pub use yang_schema::{Symbol, TypeId};

pub use super::blanket::{Bits, Enumeration, GeneratedLeaf, OfLeaf, Single, Union};
pub use super::identity_macros::{IdentityMarker, is_identity};
pub use super::kinds::{NO_META, Unset};
pub use super::support::{
    HasPaths, debug_case, debug_generated, display_leaf, enum_scalar, enum_value, equal_cases,
    equal_generated, parse_leaf, restrict, shift,
};
pub use crate::dispatch::no_variant;
pub use crate::format::serde as bridge;
pub use crate::reflect::{
    Anchor, Blank, Choice, Field, FieldMut, Fields, Instance, META_SLOT, Object, Visitor,
    show_borrowed, show_leaf,
};
pub use crate::types::{Leaf, TypeInfo, bit_set};

/// How each kind of generated field is handed out.
pub mod kinds {
    pub use crate::abi::kinds::{
        any, choice, container, keyless_list, leaf, leaf_list, list, plain_choice, plain_container,
        plain_leaf, presence, show_optional_leaf,
    };
}

/// For the benchmark that puts another crate's parser under the driver.
pub mod tokens {
    pub use crate::error::Fallible;
    pub use crate::syntax::{Collection, Found, Item, Name, Open, Token, Tokens};
}

// For `lit!`.
pub use crate::types::literal::{Literal, Rules};

// For `tree!`.
pub use super::construct::{
    Build, Cases, Collection, Complete, Place, cases_of, collection, payload_of, typed, value_of,
};
pub use super::offer::{Checking, Converting, OfBase, Offer, Outcome, Slot, Unchecked, offer};

// For `include_data!`.
pub use super::embed::{WithoutModules, check_same_model};
pub use super::support::embedded;

// For `#[derive(Yang)]`.
pub use super::projection::{
    FieldType, Projection, Read, Reader, Route, Source, Wanted, Writer, decode_struct,
    encode_struct, is_one_of, read_struct, write_struct,
};

// For `yang-restconf`.
pub use crate::edit::PatchEdits;
pub use crate::query::resource::{ConfigDigest, members_of_entry, reported_errors};

// For `yang-build`, which reads YANG libraries and explains why a node is missing.
pub use crate::error::{Advice, reason_in_words};
pub use crate::format::hints::module_hints;
pub use crate::syntax::document::{Document, parse_document};

// For `yang-netconf`.
pub use crate::outline::{Outline, start_tag, text_element};
pub use crate::path::subtree_filter;

// For `yang-gnmi`.
pub use crate::edit::updates;
