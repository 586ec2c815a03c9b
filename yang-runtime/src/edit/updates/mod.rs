//! Updates as gNMI has them: a path whose modules are optional, and a value with few types.
//!
//! `yang-gnmi` knows the messages, and this knows the tree. All of it may change in any release.
#![allow(missing_docs)]

mod batch;
mod place;
mod reading;
mod subtrees;
mod writing;

use std::borrow::Cow;

pub use batch::Batch;
pub use place::{Place, child_named, instances_at, nameable};
pub use writing::{datum_of, json_of};

/// A value that has not been given its leaf's type yet.
#[derive(Clone, Debug)]
pub enum Datum<'a> {
    Bool(bool),
    Int(i64),
    Uint(u64),
    Double(f64),
    /// `digits` divided by ten to the power of `precision`.
    Decimal {
        digits: i64,
        precision: u32,
    },
    Text(Cow<'a, str>),
    Bytes(Cow<'a, [u8]>),
    Array(Vec<Datum<'a>>),
    Json(&'a [u8], Dialect),
}

/// A kind of JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// RFC 7951.
    Ietf,
    /// Any JSON, so a value may have any form that leaves no doubt about its meaning.
    Plain,
}

/// What becomes of a flaw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tolerance {
    /// It is an error.
    #[default]
    Strict,
    /// It is mended if that loses nothing, and is an error otherwise.
    Mending,
    /// It is mended or skipped.
    Lenient,
}
