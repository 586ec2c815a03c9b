//! How each kind of generated field is handed out.
//!
//! Each kind is a module with `get`, `get_mut` and `blank`, which the macros call. What is generic
//! is compiled again for each generated type, so it is kept small or avoided.
#![allow(
    missing_docs,
    clippy::borrowed_box,
    clippy::ptr_arg,
    clippy::redundant_pattern_matching
)]

use crate::reflect::slots::{boxed_slot, new_row};
use crate::reflect::{
    Anydata, Choice, ContainerSlot, Field, FieldMut, Meta, Object, Presence, Stored, Visitor,
    show_leaf,
};
use crate::types::{Container, List};

macro_rules! kinds {
    ($(
        $kind:ident [$($bounds:tt)*] $field:ident: $ty:ty => $get:expr, $blank:expr, $get_mut:item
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

            $get_mut
        }
    )*};
}

// Where `get_mut` is a variant of `FieldMut`, generated code has no call there to check or compile.
kinds! {
    leaf [T: Stored] field: Option<T> =>
        match field { Some(value) => Field::Leaf(value.scalar()), None => Field::Absent }, None,
        pub use crate::reflect::FieldMut::Leaf as get_mut;
    plain_leaf [T: Stored] field: T => Field::Leaf(field.scalar()), T::blank(),
        pub use crate::reflect::FieldMut::Leaf as get_mut;
    leaf_list [T: Stored] field: Vec<T> =>
        if field.is_empty() { Field::Absent } else { Field::LeafList(field) }, Vec::new(),
        pub use crate::reflect::FieldMut::LeafList as get_mut;
    presence [T: Object] field: Option<Box<T>> =>
        match field { Some(object) => Field::Container(&**object), None => Field::Absent }, None,
        pub use crate::reflect::FieldMut::Container as get_mut;
    plain_container [T: Object] field: Box<T> => Field::Container(&**field), Box::new(T::new_blank()),
        pub use crate::reflect::FieldMut::Container as get_mut;
    list [T] field: List<T> => field.entries.as_field(), Unset::UNSET,
        #[inline]
        pub fn get_mut<T: Object>(field: &mut List<T>) -> FieldMut<'_> {
            FieldMut::List(&mut field.entries, new_row::<T>)
        }
    keyless_list [T: Object] field: Vec<T> =>
        if field.is_empty() { Field::Absent } else { Field::List(field) }, Vec::new(),
        #[inline]
        pub fn get_mut<T: Object>(field: &mut Vec<T>) -> FieldMut<'_> {
            FieldMut::List(field, new_row::<T>)
        }
    choice [T: Choice] field: Option<T> =>
        match field { Some(choice) => Field::Case(choice.case(), choice), None => Field::Absent }, None,
        pub use crate::reflect::FieldMut::Choice as get_mut;
    plain_choice [T: Choice] field: T => Field::Case(field.case(), field), T::new_blank(),
        pub use crate::reflect::FieldMut::Choice as get_mut;
    any [] field: Option<Anydata> => field.as_ref().map_or(Field::Absent, Field::Any), None,
        pub use crate::reflect::FieldMut::Any as get_mut;
}

/// Most structs are containers, so `__field!` writes their `get` and `blank` out in place.
pub mod container {
    pub use crate::reflect::FieldMut::Container as get_mut;
}

/// Shows a visitor an optional leaf, which is what most fields are.
#[inline]
pub fn show_optional_leaf<'a, T: Stored>(
    field: &'a Option<T>,
    slot: usize,
    visitor: &mut dyn Visitor<'a>,
) {
    if let Some(value) = field {
        show_leaf(value.scalar(), slot, visitor);
    }
}

/// The parts of a struct's `Fields` that depend on the kind of a field, or on whether the struct
/// has an `Untyped`.
#[doc(hidden)]
#[macro_export]
macro_rules! __field {
    (get container $field:expr) => {
        match &$field.0 {
            ::core::option::Option::Some(object) => $crate::__private::Field::Container(&**object),
            _ => $crate::__private::Field::Absent,
        }
    };
    (get $kind:ident $field:expr) => {
        $crate::__private::kinds::$kind::get(&$field)
    };
    (visit [] $($(#$gate:tt)* $slot:literal $field:ident: $kind:ident,)*) => {
        #[inline]
        fn visit<'a>(&'a self, _: usize, _visitor: &mut dyn $crate::__private::Visitor<'a>) {
            $($(#$gate)* $crate::__field!(show $kind self.$field, $slot, _visitor);)*
        }
    };
    // Untyped children lie between the fields, so such a struct asks for each slot in turn.
    (visit [$untyped:ident] $($fields:tt)*) => {};
    (show leaf $field:expr, $slot:literal, $visitor:ident) => {
        $crate::__private::kinds::show_optional_leaf(&$field, $slot, $visitor)
    };
    (show plain_leaf $field:expr, $slot:literal, $visitor:ident) => {
        $crate::__private::show_leaf($crate::__private::Stored::scalar(&$field), $slot, $visitor)
    };
    (show container $field:expr, $slot:literal, $visitor:ident) => {
        if let ::core::option::Option::Some(object) = &$field.0 {
            $visitor.container($slot, &**object, &object.meta)
        }
    };
    (show $kind:ident $field:expr, $slot:literal, $visitor:ident) => {
        $crate::__private::show_borrowed($crate::__private::kinds::$kind::get(&$field), $slot, $visitor)
    };
    (other $slot:ident) => {
        $crate::__private::Field::Absent
    };
    (other $slot:ident $untyped:expr) => {
        $untyped.field($slot)
    };
    (other_mut $slot:ident $kind:ident) => {
        $crate::__private::FieldMut::Missing
    };
    (other_mut $slot:ident $kind:ident $untyped:expr) => {
        $untyped.field_mut($slot, $kind)
    };
    (blank container) => {
        $crate::__private::Unset::UNSET
    };
    (blank $kind:ident) => {
        $crate::__private::kinds::$kind::blank()
    };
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
