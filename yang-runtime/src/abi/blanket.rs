//! Traits without methods, from which generated types get those that have some. An empty `impl`
//! costs the compiler a fraction of one with functions.

use yang_schema::__private::Scalar;

use super::projection::FieldType;
use super::support::single_value;
use crate::error::Error;
use crate::path::{Resource, not_one};
use crate::reflect::{Anchor, Instance, Stored};
use crate::tree::copy_into;
use crate::types::{Generated, KeyPart, Leaf};

/// The type of one instance of a node: that of a leaf, or a struct.
pub trait Single: Sized {
    /// Tells which, as there can be only one blanket `impl` for both.
    type Kind: Kind<Self>;
}

/// Converts a `T` to and from an instance.
pub trait Kind<T> {
    fn instance(value: &T) -> Instance<'_>;
    fn from_instances(anchor: &Anchor, instances: &[Instance<'_>]) -> Result<T, Error>;
}

pub struct OfLeaf;

impl<T: Stored> Kind<T> for OfLeaf {
    fn instance(value: &T) -> Instance<'_> {
        Instance::Value(value.scalar())
    }

    fn from_instances(_: &Anchor, instances: &[Instance<'_>]) -> Result<T, Error> {
        single_value(instances)
    }
}

pub struct OfStruct;

impl<T: Generated> Kind<T> for OfStruct {
    fn instance(value: &T) -> Instance<'_> {
        Instance::Object(value)
    }

    fn from_instances(anchor: &Anchor, instances: &[Instance<'_>]) -> Result<T, Error> {
        match instances {
            [Instance::Object(object)] => copy_into(anchor, *object),
            _ => Err(not_one()),
        }
    }
}

impl<T: Generated> Single for T {
    type Kind = OfStruct;
}

impl<T: Single> Resource for T {
    fn instances(&self) -> Vec<Instance<'_>> {
        vec![T::Kind::instance(self)]
    }

    fn from_instances(anchor: &Anchor, instances: &[Instance<'_>]) -> Result<Self, Error> {
        T::Kind::from_instances(anchor, instances)
    }
}

/// A generated enum, newtype, bit set or union.
pub trait GeneratedLeaf: Leaf {
    /// The type that a newtype wraps, or else one of the three markers below.
    type Content: Content;
}

pub trait Content {
    /// Its [`FieldType::KIND`].
    const NAME: &'static str;
}

impl<T: FieldType> Content for T {
    const NAME: &'static str = T::KIND;
}

macro_rules! markers {
    ($($marker:ident $name:literal,)*) => {$(
        pub struct $marker;

        impl Content for $marker {
            const NAME: &'static str = $name;
        }
    )*};
}

markers! {
    Enumeration "enumeration",
    Bits "bits",
    Union "union",
}

/// Lets a type of the runtime or of `std` look up the keys that restrict it.
macro_rules! restricted_keys {
    ([$($generics:tt)*] $inner:ty) => {
        impl<T: $crate::abi::blanket::GeneratedLeaf<Content = $inner>, $($generics)*> $crate::KeyPart<T> for $inner {
            fn part(&self) -> yang_schema::__private::Scalar<'_> {
                $crate::reflect::Stored::scalar(self)
            }
        }
    };
}

pub(super) use restricted_keys;

impl<T: GeneratedLeaf<Content = String>> KeyPart<T> for &str {
    fn part(&self) -> Scalar<'_> {
        KeyPart::<String>::part(self)
    }
}

impl<T: GeneratedLeaf<Content = String>> KeyPart<T> for &String {
    fn part(&self) -> Scalar<'_> {
        String::scalar(self)
    }
}
