//! The traits of generated types that programs name.

use std::sync::Arc;

use yang_schema::__private::{Scalar, Value};
use yang_schema::{NodeId, NodeKind, Schema, Symbol};

use super::{DerivedFrom, Identity, IdentityRef, Leaf};
use crate::reflect::{Anchor, Field, FieldMut, Fields, Model, Object, Stored, Visitor};

/// What a generated struct says of itself.
#[allow(missing_docs)]
pub struct TypeInfo {
    pub model: &'static Model,
    pub node: u32,
    /// Its keys and mandatory fields.
    pub required: &'static [&'static str],
}

/// A generated struct: `Data`, a container, a list entry, or the body of an operation or structure.
pub trait Generated: Fields + Sized + 'static {
    #[doc(hidden)]
    const INFO: TypeInfo;

    /// The schema of the whole model.
    fn schema() -> &'static Schema {
        Self::INFO.model.schema()
    }

    /// The schema in an `Arc`. A `DataTree` must have this schema to be converted to the generated
    /// types.
    fn shared_schema() -> Arc<Schema> {
        Self::INFO.model.shared_schema().clone()
    }

    /// Its node in that schema. For a type that uses of a grouping share, it is the first of them.
    fn schema_node() -> NodeId {
        NodeId::new(Self::INFO.node as usize)
    }

    #[doc(hidden)]
    fn type_anchor() -> Anchor {
        Anchor {
            is_from_type: true,
            ..Self::INFO.model.anchor(Self::INFO.node)
        }
    }
}

impl<T: Generated> Object for T {}

/// An entry of a list with keys.
pub trait Entry: Generated {
    /// The types of its keys, as a tuple.
    type Key;

    #[doc(hidden)]
    const KEY_SLOTS: &'static [u32];
}

/// The input or output of an operation, or a notification: what a [`Message`](crate::Message) holds.
pub trait Body: Generated {}

/// An `rpc` or an `action`.
pub trait Operation {
    /// Its parameters.
    type Input: Body;
    /// Its results.
    type Output: Body;
}

/// The input of an [`Operation`]. Through this, a call knows the type of its answer.
pub trait Request: Body {
    /// The output of that operation.
    type Reply: Body;
}

/// An `rpc`.
pub trait Rpc: Operation {}

/// An `action`.
pub trait Action: Operation {
    /// The container or list entry that it is invoked on.
    type Parent: Generated;
}

/// A `notification`.
pub trait Notification: Body {
    /// The container or list entry that it comes from, or `Data`.
    type Parent: Generated;
}

/// A key of a list whose keys have the types `K`: one [`KeyPart`], or a tuple of them.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a key of this list",
    label = "the keys have the types `{K}`"
)]
pub trait Key<K> {
    #[doc(hidden)]
    fn with_parts<R>(&self, f: impl FnOnce(&[Scalar<'_>]) -> R) -> R;
}

/// What can look up a key of type `T`: a `T`, a reference to one, or its unchecked form, such as a
/// `&str` for a string or a `u16` for a restricted `u16`.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a key of type `{T}`")]
pub trait KeyPart<T> {
    #[doc(hidden)]
    fn part(&self) -> Scalar<'_>;
}

impl<T, P: KeyPart<T>> Key<(T,)> for P {
    fn with_parts<R>(&self, f: impl FnOnce(&[Scalar<'_>]) -> R) -> R {
        f(&[self.part()])
    }
}

/// The types of the keys of a list, as a tuple.
pub trait KeyTypes {
    /// The value of the one key, or the tuple of the values of several.
    type Owned;

    #[doc(hidden)]
    fn read(entry: &dyn Object, slots: &[u32]) -> Option<Self::Owned>;
}

fn read_key<K: Stored>(entry: &dyn Object, slot: u32) -> Option<K> {
    match entry.field(slot as usize) {
        Field::Leaf(value) => K::from_scalar(value),
        _ => None,
    }
}

impl<K: Leaf> KeyTypes for (K,) {
    type Owned = K;

    fn read(entry: &dyn Object, slots: &[u32]) -> Option<K> {
        read_key(entry, slots[0])
    }
}

macro_rules! tuple_keys {
    ([$($done:ident $done_part:ident $done_index:tt)*]) => {};
    ([$($done:ident $done_part:ident $done_index:tt)*] $key:ident $part:ident $index:tt $($rest:tt)*) => {
        impl<$($done, $done_part: KeyPart<$done>,)* $key, $part: KeyPart<$key>> Key<($($done,)* $key)> for ($($done_part,)* $part) {
            fn with_parts<R>(&self, f: impl FnOnce(&[Scalar<'_>]) -> R) -> R {
                f(&[$(self.$done_index.part(),)* self.$index.part()])
            }
        }

        impl<$($done: Leaf,)* $key: Leaf> KeyTypes for ($($done,)* $key) {
            type Owned = Self;

            fn read(entry: &dyn Object, slots: &[u32]) -> Option<Self> {
                Some(($(read_key(entry, slots[$done_index])?,)* read_key(entry, slots[$index])?))
            }
        }

        tuple_keys!([$($done $done_part $done_index)* $key $part $index] $($rest)*);
    };
}

tuple_keys!([K0 P0 0] K1 P1 1 K2 P2 2 K3 P3 3 K4 P4 4 K5 P5 5 K6 P6 6 K7 P7 7 K8 P8 8 K9 P9 9 K10 P10 10
    K11 P11 11 K12 P12 12 K13 P13 13 K14 P14 14 K15 P15 15);

impl<T: Leaf> KeyPart<T> for T {
    fn part(&self) -> Scalar<'_> {
        self.scalar()
    }
}

impl<T: Leaf> KeyPart<T> for &T {
    fn part(&self) -> Scalar<'_> {
        T::scalar(self)
    }
}

impl KeyPart<String> for &str {
    fn part(&self) -> Scalar<'_> {
        Value::String((*self).into()).into()
    }
}

impl<Base, I: Identity + DerivedFrom<Base>> KeyPart<IdentityRef<Base>> for I {
    fn part(&self) -> Scalar<'_> {
        Value::Identity(Symbol::from_static(I::NAME)).into()
    }
}

// A presence container is boxed, and must work wherever its struct does.

impl<T: Fields> Fields for Box<T> {
    fn field(&self, slot: usize) -> Field<'_> {
        T::field(self, slot)
    }

    fn field_mut(&mut self, slot: usize, kind: NodeKind) -> FieldMut<'_> {
        T::field_mut(self, slot, kind)
    }

    fn new_blank() -> Self {
        Self::new(T::new_blank())
    }

    fn visit<'a>(&'a self, slots: usize, visitor: &mut dyn Visitor<'a>) {
        T::visit(self, slots, visitor);
    }
}

impl<T: Generated> Generated for Box<T> {
    const INFO: TypeInfo = T::INFO;
}
