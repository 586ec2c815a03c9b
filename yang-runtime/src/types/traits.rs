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

/// A struct that `yang-build` generated: the datastore `Data`, a container, a list entry, or the
/// body of an operation, notification or structure.
pub trait Generated: Fields + Sized + 'static {
    #[doc(hidden)]
    const INFO: TypeInfo;

    /// Returns the schema of the whole model that this struct belongs to.
    fn schema() -> &'static Schema {
        Self::INFO.model.schema()
    }

    /// Returns the schema of the whole model in an `Arc`. A `DataTree` can be converted to the
    /// generated types only if it was made with this schema.
    fn shared_schema() -> Arc<Schema> {
        Self::INFO.model.shared_schema().clone()
    }

    /// Returns the schema node that this struct stands for. If several uses of a grouping share the
    /// struct, this is the node of the first use.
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

/// The generated struct for an entry of a list with keys.
pub trait Entry: Generated {
    /// The types of the list's keys, as a tuple.
    type Key;

    #[doc(hidden)]
    const KEY_SLOTS: &'static [u32];
}

/// The generated struct for the input or output of an operation, or for a notification. It is the
/// body of a [`Message`](crate::Message).
pub trait Body: Generated {}

/// The generated type for an `rpc` or an `action`.
pub trait Operation {
    /// The struct for the operation's `input`.
    type Input: Body;
    /// The struct for the operation's `output`.
    type Output: Body;
}

/// The generated struct for the input of an [`Operation`]. It names the type of the output, so that
/// a client can infer the type of the reply from the request.
pub trait Request: Body {
    /// The struct for the `output` of the same operation.
    type Reply: Body;
}

/// The generated type for an `rpc`.
pub trait Rpc: Operation {}

/// The generated type for an `action`.
pub trait Action: Operation {
    /// The container or list entry that the action is invoked on.
    type Parent: Generated;
}

/// The generated struct for a `notification`.
pub trait Notification: Body {
    /// The container or list entry that the notification belongs to, or `Data` for one at the top
    /// level.
    type Parent: Generated;
}

/// A value that can look up an entry of a list whose keys have the types `K`: one [`KeyPart`] for a
/// single key, or a tuple of them for several.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a key of this list",
    label = "the keys have the types `{K}`"
)]
pub trait Key<K> {
    #[doc(hidden)]
    fn with_parts<R>(&self, f: impl FnOnce(&[Scalar<'_>]) -> R) -> R;
}

/// A value that can stand for one key of type `T` in a lookup: a `T`, a reference to one, or its
/// unchecked form, such as a `&str` for a string or a `u16` for a restricted `u16`.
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

/// A tuple of the types of a list's keys. It tells what `List::keys` gives for each entry.
pub trait KeyTypes {
    /// The type of the key if the list has one, or a tuple of the types if it has several.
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
