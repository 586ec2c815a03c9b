//! How each kind of generated field is handed out.
//!
//! Each kind is a module with the functions `get`, `get_mut` and `blank`, which the macros call.
//! They are generic, and so compiled again for each generated type: keep them small.
#![allow(
    missing_docs,
    clippy::borrowed_box,
    clippy::ptr_arg,
    clippy::redundant_pattern_matching
)]

use crate::reflect::slots::{boxed_slot, new_row};
use crate::reflect::{
    Anydata, Choice, ChoiceSlot, ContainerSlot, Field, FieldMut, LeafSlot, Meta, Object, Stored,
    ValuesMut,
};
use crate::types::{Container, List};

macro_rules! kinds {
    ($(
        $kind:ident [$($bounds:tt)*] $field:ident: $ty:ty => $get:expr, $blank:expr,
        [$($mut_bounds:tt)*] $mut_ty:ty => $get_mut:expr;
    )*) => {$(
        pub mod $kind {
            use super::*;

            #[inline]
            pub fn get<$($bounds)*>($field: &$ty) -> Field<'_> {
                $get
            }

            #[inline]
            pub fn blank<$($bounds)*>() -> $ty {
                $blank
            }

            #[inline]
            pub fn get_mut<'a, $($mut_bounds)*>($field: &'a mut $mut_ty) -> FieldMut<'a> {
                $get_mut
            }
        }
    )*};
}

// Where `get_mut` takes a trait object, it is not compiled again for each type.
kinds! {
    leaf [T: Stored] field: Option<T> =>
        match field { Some(value) => Field::Leaf(value.scalar()), None => Field::Absent }, None,
        [] dyn LeafSlot => FieldMut::Leaf(field);
    plain_leaf [T: Stored] field: T => Field::Leaf(field.scalar()), T::blank(),
        [] dyn LeafSlot => FieldMut::Leaf(field);
    leaf_list [T: Stored] field: Vec<T> =>
        if field.is_empty() { Field::Absent } else { Field::LeafList(field) }, Vec::new(),
        [] dyn ValuesMut => FieldMut::LeafList(field);
    container [T: Object] field: Container<T> =>
        match &field.0 { Some(object) => Field::Container(&**object), None => Field::Absent },
        Unset::UNSET,
        [] dyn ContainerSlot => FieldMut::Container(field);
    presence [T: Object] field: Option<Box<T>> =>
        match field { Some(object) => Field::Container(&**object), None => Field::Absent }, None,
        [] dyn ContainerSlot => FieldMut::Container(field);
    plain_container [T: Object] field: Box<T> => Field::Container(&**field), Box::new(T::new_blank()),
        [] dyn ContainerSlot => FieldMut::Container(field);
    list [T: Object] field: List<T> => field.entries.as_field(), Unset::UNSET,
        [T: Object] List<T> => FieldMut::List(&mut field.entries, new_row::<T>);
    keyless_list [T: Object] field: Vec<T> =>
        if field.is_empty() { Field::Absent } else { Field::List(field) }, Vec::new(),
        [T: Object] Vec<T> => FieldMut::List(field, new_row::<T>);
    choice [T: Choice] field: Option<T> =>
        match field { Some(choice) => Field::Case(choice.case(), choice), None => Field::Absent }, None,
        [] dyn ChoiceSlot => FieldMut::Choice(field);
    plain_choice [T: Choice] field: T => Field::Case(field.case(), field), T::new_blank(),
        [] dyn ChoiceSlot => FieldMut::Choice(field);
    any [] field: Option<Anydata> => field.as_ref().map_or(Field::Absent, Field::Any), None,
        [] Option<Anydata> => FieldMut::Any(field);
}

/// The value of a field that is not set. Unlike a function, a constant leaves no code behind.
pub trait Unset {
    const UNSET: Self;
}

impl<T> Unset for Option<T> {
    const UNSET: Self = None;
}

impl<T> Unset for Vec<T> {
    const UNSET: Self = Self::new();
}

impl<T> Unset for Container<T> {
    const UNSET: Self = Self(None);
}

impl<T> Unset for List<T> {
    const UNSET: Self = Self::new();
}

pub const NO_META: Meta = Meta::new();

boxed_slot!(Container<T>, container => container.0);
