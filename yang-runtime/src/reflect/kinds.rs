//! How each kind of generated field is handed out.
//!
//! Every module has `get`, `get_mut` and `blank`, so the macros need only a field's kind. These
//! functions are all that is compiled again for each generated type; keep them small.
#![allow(missing_docs, clippy::borrowed_box, clippy::ptr_arg, clippy::redundant_pattern_matching)]

use yang_schema::__private::Scalar;

use super::{
    Anydata, Choice, ChoiceSlot, ContainerSlot, Field, FieldMut, Fields, LeafSlot, Meta, NewRow,
    Object, Rows, RowsMut, Sequence, Stored, Values, ValuesMut,
};
use crate::{Container, List};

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

pub(crate) fn new_row<T: Object>() -> Box<dyn Object> {
    Box::new(T::new_blank())
}

impl<T: Stored> LeafSlot for Option<T> {
    fn set(&mut self, value: Scalar<'_>) -> bool {
        *self = T::from_scalar(value);
        self.is_some()
    }

    fn clear(&mut self) -> bool {
        *self = None;
        true
    }
}

impl<T: Stored> LeafSlot for T {
    fn set(&mut self, value: Scalar<'_>) -> bool {
        let Some(value) = T::from_scalar(value) else { return false };
        *self = value;
        true
    }

    fn clear(&mut self) -> bool {
        false
    }
}

// Written out, as each call of a generic function would be compiled for each container.
macro_rules! boxed_slot {
    ($ty:ty, $this:ident => $boxed:expr) => {
        impl<T: Object> ContainerSlot for $ty {
            fn open(&mut self) -> &mut dyn Object {
                let $this = self;
                if let None = $boxed {
                    $boxed = Some(Box::new(T::new_blank()));
                }
                match &mut $boxed {
                    Some(object) => &mut **object,
                    None => unreachable!(),
                }
            }

            fn clear(&mut self) -> bool {
                let $this = self;
                $boxed = None;
                true
            }
        }
    };
}

boxed_slot!(Container<T>, container => container.0);
boxed_slot!(Option<Box<T>>, option => *option);

impl<T: Object> ContainerSlot for Box<T> {
    fn open(&mut self) -> &mut dyn Object {
        &mut **self
    }

    fn clear(&mut self) -> bool {
        false
    }
}

impl<T: Choice> ChoiceSlot for Option<T> {
    fn select(&mut self, case: usize) -> Option<&mut dyn Fields> {
        if self.is_none() {
            *self = T::blank_case(case);
        }
        self.as_mut()?.select(case)
    }

    fn clear(&mut self) -> bool {
        *self = None;
        true
    }
}

impl<T: Choice> ChoiceSlot for T {
    fn select(&mut self, case: usize) -> Option<&mut dyn Fields> {
        if self.case() != case {
            *self = T::blank_case(case)?;
        }
        Some(self)
    }

    fn clear(&mut self) -> bool {
        false
    }
}

impl<T> Sequence for Vec<T> {
    fn count(&self) -> usize {
        self.len()
    }

    fn arrange(&mut self, order: &[usize]) {
        // Swaps need little code for each `T`; working them out needs none.
        for (to, from) in swaps(self.len(), order).into_iter().enumerate() {
            self.swap(to, from);
        }
        self.truncate(order.len());
    }

    fn remove(&mut self, index: usize) {
        Vec::remove(self, index);
    }

    fn relocate(&mut self, from: usize, to: usize) {
        let entry = Vec::remove(self, from);
        self.insert(to, entry);
    }
}

/// For each position in turn, the one to swap with so that a sequence comes to be in `order`.
fn swaps(length: usize, order: &[usize]) -> Vec<usize> {
    let mut place_of: Vec<_> = (0..length).collect();
    let mut held_at = place_of.clone();
    let swap = |(to, &wanted): (usize, &usize)| {
        let from = place_of[wanted];
        place_of.swap(wanted, held_at[to]);
        held_at.swap(to, from);
        from
    };
    order.iter().enumerate().map(swap).collect()
}

impl<T: Stored> Values for Vec<T> {
    fn value(&self, index: usize) -> Scalar<'_> {
        self[index].scalar()
    }
}

impl<T: Stored> ValuesMut for Vec<T> {
    fn push(&mut self, value: Scalar<'_>) -> bool {
        let Some(value) = T::from_scalar(value) else { return false };
        Vec::push(self, value);
        true
    }
}

impl<T: Object> Rows for Vec<T> {
    fn row(&self, index: usize) -> &dyn Object {
        &self[index]
    }
}

impl<T: Object> RowsMut for Vec<T> {
    fn row_mut(&mut self, index: usize) -> &mut dyn Object {
        &mut self[index]
    }

    fn push(&mut self, _: NewRow) -> &mut dyn Object {
        self.push_mut(T::new_blank())
    }
}
