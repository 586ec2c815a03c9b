//! How each kind of generated field is handed out.
//!
//! Every module has `get`, `get_mut` and `blank`, so the macros need only a field's kind. These
//! functions are all that is compiled again for each generated type; keep them small.
#![allow(missing_docs, clippy::borrowed_box, clippy::ptr_arg)]

use yang_schema::__private::Scalar;

use super::{
    Anydata, Blank, Choice, ChoiceSlot, ContainerSlot, Field, FieldMut, Fields, LeafSlot, NewRow,
    Object, Rows, RowsMut, Sequence, Stored, Values, ValuesMut,
};

macro_rules! kinds {
    ($(
        $kind:ident [$($bounds:tt)*] $field:ident: $ty:ty => $get:expr, $get_mut:expr, $($constness:ident)? { $blank:expr }
    )*) => {$(
        pub mod $kind {
            use super::*;

            #[inline]
            pub fn get<$($bounds)*>($field: &$ty) -> Field<'_> {
                $get
            }

            #[inline]
            pub fn get_mut<$($bounds)*>($field: &mut $ty) -> FieldMut<'_> {
                $get_mut
            }

            #[inline]
            pub $($constness)? fn blank<$($bounds)*>() -> $ty {
                $blank
            }
        }
    )*};
}

kinds! {
    leaf [T: Stored] field: Option<T> =>
        match field { Some(value) => Field::Leaf(value.scalar()), None => Field::Absent },
        FieldMut::Leaf(field), const { None }
    plain_leaf [T: Stored] field: T =>
        Field::Leaf(field.scalar()), FieldMut::Leaf(field), { T::blank() }
    leaf_list [T: Stored] field: Vec<T> =>
        if field.is_empty() { Field::Absent } else { Field::LeafList(field) },
        FieldMut::LeafList(field), const { Vec::new() }
    container [T: Object + Blank] field: crate::Container<T> =>
        match &field.0 { Some(object) => Field::Container(&**object), None => Field::Absent },
        FieldMut::Container(&mut field.0), const { crate::Container(None) }
    presence [T: Object + Blank] field: Option<Box<T>> =>
        match field { Some(object) => Field::Container(&**object), None => Field::Absent },
        FieldMut::Container(field), const { None }
    plain_container [T: Object + Blank] field: Box<T> =>
        Field::Container(&**field), FieldMut::Container(field), { Box::new(T::blank()) }
    list [T: Object + Blank] field: crate::List<T> =>
        field.entries.as_field(), FieldMut::List(&mut field.entries, new_row::<T>), const { crate::List::new() }
    keyless_list [T: Object + Blank] field: Vec<T> =>
        if field.is_empty() { Field::Absent } else { Field::List(field) },
        FieldMut::List(field, new_row::<T>), const { Vec::new() }
    choice [T: Choice] field: Option<T> =>
        match field { Some(choice) => Field::Case(choice.case(), choice), None => Field::Absent },
        FieldMut::Choice(field), const { None }
    plain_choice [T: Choice + Blank] field: T =>
        Field::Case(field.case(), field), FieldMut::Choice(field), { T::blank() }
    any [] field: Option<Anydata> =>
        field.as_ref().map_or(Field::Absent, Field::Any), FieldMut::Any(field), const { None }
}

pub(super) fn new_row<T: Object + Blank>() -> Box<dyn Object> {
    Box::new(T::blank())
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

impl<T: Object + Blank> ContainerSlot for Option<Box<T>> {
    fn open(&mut self) -> &mut dyn Object {
        if self.is_none() {
            *self = Some(Box::new(T::blank()));
        }
        match self {
            Some(object) => &mut **object,
            None => unreachable!("it was just filled"),
        }
    }

    fn clear(&mut self) -> bool {
        *self = None;
        true
    }
}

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

impl<T: Object + Blank> RowsMut for Vec<T> {
    fn row_mut(&mut self, index: usize) -> &mut dyn Object {
        &mut self[index]
    }

    fn push(&mut self, _: NewRow) -> &mut dyn Object {
        self.push_mut(T::blank())
    }
}
