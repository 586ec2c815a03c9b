//! The one interface to a data tree.
//!
//! A generated struct and the dynamic tree only hand out their fields. Everything that reads,
//! writes, checks or changes data is written once, against these traits, with the schema beside.
//! A field's *slot* is the position of its node among the children of its parent.
#![allow(missing_docs)]

mod access;
#[warn(missing_docs)]
mod anydata;

mod cells;
mod compare;
mod copy;
mod debug;
#[warn(missing_docs)]
mod dynamic;
mod entries;
mod locate;
#[warn(missing_docs)]
mod meta;
mod model;
mod order;

pub(crate) mod slots;
mod untyped;
mod visit;

use std::any::Any;
use std::borrow::Cow;
use std::mem::ManuallyDrop;

pub(crate) use access::*;
pub use anydata::Anydata;

pub(crate) use compare::{
    equal, equal_field, equal_fields, equal_instances, is_ordered, is_vacant,
};
pub(crate) use copy::{Copier, push_instance};
pub(crate) use debug::debug;
pub use dynamic::DataTree;
pub(crate) use dynamic::Dynamic;
pub(crate) use entries::Entries;
pub(crate) use locate::{child_named, locate, locate_exactly, other_readings};
pub use meta::Meta;
pub(crate) use meta::{Annotation, DEFAULT, EntryTargets, Target};
pub use model::{Anchor, Model};
pub(crate) use model::{SchemaRef, check_alike};
pub(crate) use order::Order;
pub use untyped::Untyped;
pub use visit::{Visitor, show, show_borrowed, show_leaf};
use yang_schema::__private::{Ip, Scalar, Value};
use yang_schema::NodeKind;

/// The children of a container, list entry or case.
pub trait Fields: Send + Sync {
    fn field(&self, slot: usize) -> Field<'_>;

    /// `kind` is that of the slot's node, which a dynamic tree does not know by itself.
    fn field_mut(&mut self, slot: usize, kind: NodeKind) -> FieldMut<'_>;

    /// The value for [`Blank`]. With it here, a generated type needs no `impl` of that trait.
    fn new_blank() -> Self
    where
        Self: Sized;

    /// Shows `visitor` the fields that are present. The schema gives the object this many `slots`.
    #[inline]
    fn visit<'a>(&'a self, slots: usize, visitor: &mut dyn Visitor<'a>) {
        // This is compiled again for each generated type that has it, so it avoids iterators.
        let mut slot = 0;
        while slot < slots {
            show(self.field(slot), slot, visitor);
            slot += 1;
        }
    }
}

/// Where an object has its [`Meta`].
pub const META_SLOT: usize = usize::MAX;

/// An instance of an interior node: fields, among them the one at [`META_SLOT`].
pub trait Object: Fields + Any {}

impl dyn Object {
    #[inline]
    pub fn meta(&self) -> &Meta {
        // It owns nothing, and not dropping it spares a call.
        let Field::Meta(meta) = *ManuallyDrop::new(self.field(META_SLOT)) else {
            unreachable!("an object has one")
        };
        meta
    }

    pub fn meta_mut(&mut self) -> &mut Meta {
        let field = self.field_mut(META_SLOT, NodeKind::Container);
        let FieldMut::Meta(meta) = field else {
            unreachable!("an object has one")
        };
        meta
    }
}

/// A value to decode into. Its plain fields hold placeholders, so it must not reach a user unfilled.
pub trait Blank {
    fn blank() -> Self;
}

impl<T: Fields> Blank for T {
    fn blank() -> Self {
        T::new_blank()
    }
}

/// The enum of a choice. Its fields are those of its current case.
pub trait Choice: Fields + Sized {
    fn case(&self) -> usize;
    fn blank_case(case: usize) -> Option<Self>;
}

/// A Rust type that holds a leaf's value.
pub trait Stored: Blank + Sized + Send + Sync {
    fn scalar(&self) -> Scalar<'_>;

    /// Takes a value that has been checked against the leaf's type.
    fn from_scalar(scalar: Scalar<'_>) -> Option<Self>;
}

/// A field, for reading.
// `repr(u8)` keeps the tag out of `Scalar`'s spare bits, where testing it would take longer.
#[derive(Clone)]
#[repr(u8)]
pub enum Field<'a> {
    /// Not set, or a list with no entries.
    Absent,
    Leaf(Scalar<'a>),
    LeafList(&'a dyn Values),
    Container(&'a dyn Object),
    List(&'a dyn Rows),
    Case(usize, &'a dyn Fields),
    Any(&'a Anydata),
    Meta(&'a Meta),
}

/// A field, for changing.
pub enum FieldMut<'a> {
    /// The tree has no place for this node, as a generated struct has none for an action.
    Missing,
    Leaf(&'a mut dyn LeafSlot),
    LeafList(&'a mut dyn ValuesMut),
    Container(&'a mut dyn ContainerSlot),
    List(&'a mut dyn RowsMut, NewRow),
    Choice(&'a mut dyn ChoiceSlot),
    Any(&'a mut Option<Anydata>),
    Meta(&'a mut Meta),
}

/// One instance of a node: a value, a container or list entry, or the content of an anydata.
#[derive(Clone)]
pub enum Instance<'a> {
    Value(Scalar<'a>),
    Object(&'a dyn Object),
    Any(&'a Anydata),
}

/// Makes a blank entry for one list.
pub type NewRow = fn() -> Box<dyn Object>;

pub trait LeafSlot {
    /// False if the field's type cannot hold the value.
    fn set(&mut self, value: Scalar<'_>) -> bool;
    /// False for a plain field.
    fn clear(&mut self) -> bool;
}

pub trait ContainerSlot {
    /// Makes the container present or absent, and gives it if it is there afterwards. This is one
    /// method for both, as each is compiled again for every generated container.
    fn make(&mut self, wanted: Presence) -> Option<&mut dyn Object>;
}

#[derive(Clone, Copy)]
pub enum Presence {
    Present,
    Absent,
}

impl dyn ContainerSlot + '_ {
    /// The container, made if it is absent.
    #[inline]
    pub fn open(&mut self) -> &mut dyn Object {
        self.make(Presence::Present).expect("it was just made")
    }

    /// False for a plain field.
    pub fn clear(&mut self) -> bool {
        self.make(Presence::Absent).is_none()
    }
}

pub trait ChoiceSlot {
    /// The fields of `case`, which replaces any other case.
    fn select(&mut self, case: usize) -> Option<&mut dyn Fields>;
    /// False for a plain field.
    fn clear(&mut self) -> bool;
}

/// What lists and leaf-lists share.
pub trait Sequence {
    fn count(&self) -> usize;
    /// Keeps the entries at these positions, in this order.
    fn arrange(&mut self, order: &[usize]);
    fn remove(&mut self, index: usize);
    /// Moves the entry at `from` so that it comes to be at `to`.
    fn relocate(&mut self, from: usize, to: usize);
}

pub trait Values: Sequence {
    fn value(&self, index: usize) -> Scalar<'_>;
}

pub trait ValuesMut: Values {
    /// False if the list's type cannot hold the value.
    fn push(&mut self, value: Scalar<'_>) -> bool;

    /// Puts `value` in the place of another, if the list's type can hold it.
    fn replace(&mut self, index: usize, value: Scalar<'_>);
}

/// The entries of a list. `keys` are the slots of its keys.
pub trait Rows: Sequence {
    fn row(&self, index: usize) -> &dyn Object;

    fn find(&self, _keys: &[u32], _key: &[Scalar<'_>]) -> Option<usize> {
        None
    }

    /// An entry whose key an earlier one has too.
    fn repeated(&self, _keys: &[u32]) -> Option<usize> {
        None
    }
}

pub trait RowsMut: Rows {
    fn row_mut(&mut self, index: usize) -> &mut dyn Object;

    /// Appends a blank entry. Once it has its keys, call `admit_last` or remove it.
    fn push(&mut self, new: NewRow) -> &mut dyn Object;

    /// False if an earlier entry has the key of the last one, which the caller must then remove.
    fn admit_last(&mut self, _keys: &[u32]) -> bool {
        true
    }
}

impl<'a> Field<'a> {
    #[inline]
    pub(crate) fn is_absent(&self) -> bool {
        matches!(self, Self::Absent)
    }

    /// Whether it is a leaf with this value.
    #[inline(always)]
    pub(crate) fn holds(self, value: &Value<'_>) -> bool {
        let is_equal = matches!(&self, Self::Leaf(own) if own.value == *value);
        if !self.may_own() {
            std::mem::forget(self);
        }
        is_equal
    }

    /// Whether it may own memory. If not, a hot loop can skip the call that drops it.
    #[inline]
    fn may_own(&self) -> bool {
        let Self::Leaf(scalar) = self else {
            return false;
        };
        !matches!(
            scalar.value,
            Value::Bool(_)
                | Value::Uint(_)
                | Value::String(Cow::Borrowed(_))
                | Value::Ip(Ip { zone: None, .. })
        )
    }

    #[inline]
    pub(crate) fn count(&self) -> usize {
        match self {
            Self::Absent | Self::Case(..) | Self::Meta(_) => 0,
            Self::Leaf(_) | Self::Container(_) | Self::Any(_) => 1,
            Self::LeafList(values) => values.count(),
            Self::List(rows) => rows.count(),
        }
    }

    #[inline]
    pub(crate) fn instance(&self, index: usize) -> Option<Instance<'a>> {
        if index >= self.count() {
            return None;
        }
        match self {
            Self::Absent | Self::Case(..) | Self::Meta(_) => None,
            Self::Leaf(value) => Some(Instance::Value(value.clone())),
            Self::LeafList(values) => Some(Instance::Value(values.value(index))),
            Self::Container(object) => Some(Instance::Object(*object)),
            Self::List(rows) => Some(Instance::Object(rows.row(index))),
            Self::Any(any) => Some(Instance::Any(any)),
        }
    }

    pub(crate) fn instances(self) -> impl Iterator<Item = Instance<'a>> {
        (0..).map_while(move |index| self.instance(index))
    }
}
