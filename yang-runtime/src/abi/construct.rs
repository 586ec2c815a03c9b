//! What `tree!` expands to. That macro knows no schema: type inference finds each field's type, and
//! these traits say what to do with it.

use std::marker::PhantomData;

use super::blanket::Single;
use super::support::fill_key_targets;
use crate::reflect::Blank;
use crate::types::literal::{Message, position};
use crate::types::{Container, Entry, Generated, List};

/// A field, and what it holds once set.
pub trait Place {
    type Value;

    fn put(&mut self, value: Self::Value);
}

/// Implements [`Place`] for a field that is not an `Option`.
#[doc(hidden)]
#[macro_export]
macro_rules! __place {
    ([$($generics:tt)*] $name:ty) => {
        impl<$($generics)*> $crate::__private::Place for $name {
            type Value = Self;

            #[inline]
            fn put(&mut self, value: Self) {
                *self = value;
            }
        }
    };
}

__place!([T: Single] T);
__place!([T] Container<T>);
__place!([T] List<T>);
__place!([T] Vec<T>);

impl<T> Place for Option<T> {
    type Value = T;

    fn put(&mut self, value: T) {
        *self = Some(value);
    }
}

/// Names the type that a field holds, for inference to pass on.
pub fn value_of<P: Place>(_: &P) -> PhantomData<P::Value> {
    PhantomData
}

/// Tells inference the type of `value`.
pub fn typed<T>(_: PhantomData<T>, value: T) -> T {
    value
}

/// What `tree!` builds from fields in braces: a container, a list entry or a case.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no fields",
    label = "braces are for a container, a list entry or a case"
)]
pub trait Build: Blank {
    /// Its keys and mandatory fields.
    const REQUIRED: &'static [&'static str];

    /// Completes it once its fields are set.
    fn finish(&mut self) {}
}

impl<T: Generated> Build for T {
    const REQUIRED: &'static [&'static str] = T::INFO.required;

    fn finish(&mut self) {
        fill_key_targets(T::type_anchor(), self);
    }
}

impl<T: Default> Blank for Container<T> {
    fn blank() -> Self {
        T::default().into()
    }
}

impl<T: Generated + Default> Build for Container<T> {
    const REQUIRED: &'static [&'static str] = T::INFO.required;
}

/// Proof that no required field of `T` is left out.
#[derive(PartialEq)]
pub struct Complete<T>(PhantomData<T>);

impl<T: Build> Complete<T> {
    #[track_caller]
    pub const fn check(given: &[&str]) -> Self {
        let mut required = T::REQUIRED;
        while let [field, rest @ ..] = required {
            if position(given, field.as_bytes()).is_none() {
                let mut message = Message::new();
                message
                    .push("`")
                    .push(field)
                    .push("` is missing: the model has it as a key or as mandatory");
                panic!("{}", message.as_str());
            }
            required = rest;
        }
        Self(PhantomData)
    }

    pub fn start(self, _: PhantomData<T>) -> T {
        T::blank()
    }
}

pub fn finish<T: Build>(mut built: T) -> T {
    built.finish();
    built
}

/// What `tree!` builds from entries in brackets: a list or a leaf-list.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no entries",
    label = "brackets are for a list or a leaf-list"
)]
pub trait Collection: Default {
    type Entry;

    fn add(&mut self, entry: Self::Entry);
}

impl<T> Collection for Vec<T> {
    type Entry = T;

    fn add(&mut self, entry: T) {
        self.push(entry);
    }
}

impl<T: Entry> Collection for List<T> {
    type Entry = T;

    /// An entry with the key of another stays, for encoders and `validate` to refuse.
    fn add(&mut self, entry: T) {
        self.entries.rows_mut().push(Box::new(entry));
    }
}

pub fn collection<C: Collection>(_: PhantomData<C>) -> (C, PhantomData<C::Entry>) {
    (C::default(), PhantomData)
}

/// The enum of a choice. `CASES` has a field named after each case, which holds the constructor of
/// that variant.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no cases",
    label = "`choice.case` is for a choice"
)]
pub trait Cases {
    type Cases;

    const CASES: Self::Cases;
}

pub fn cases_of<C: Cases>(_: PhantomData<C>) -> C::Cases {
    C::CASES
}

pub fn payload_of<P, C>(_: fn(P) -> C) -> PhantomData<P> {
    PhantomData
}
