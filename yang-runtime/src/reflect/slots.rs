//! The types of `std` as the fields that a tree hands out.
//!
//! These functions are compiled again for each generated type; keep them small.
#![allow(clippy::redundant_pattern_matching)]

use yang_schema::__private::Scalar;

use super::{
    Choice, ChoiceSlot, ContainerSlot, Fields, LeafSlot, NewRow, Object, Presence, Rows, RowsMut,
    Sequence, Stored, Values, ValuesMut,
};

pub(crate) fn new_row<T: Object>() -> Box<dyn Object> {
    Box::new(T::new_blank())
}

impl<T: Stored> LeafSlot for Option<T> {
    fn set(&mut self, value: Scalar<'_>) -> bool {
        *self = T::from_scalar(value);
        matches!(self, Some(_))
    }

    fn clear(&mut self) -> bool {
        *self = None;
        true
    }
}

impl<T: Stored> LeafSlot for T {
    fn set(&mut self, value: Scalar<'_>) -> bool {
        let Some(value) = T::from_scalar(value) else {
            return false;
        };
        *self = value;
        true
    }

    fn clear(&mut self) -> bool {
        false
    }
}

// This calls no helper such as `get_or_insert_with`, which would be compiled for each container.
macro_rules! boxed_slot {
    ($ty:ty, $this:ident => $boxed:expr) => {
        impl<T: Object> ContainerSlot for $ty {
            fn make(&mut self, wanted: Presence) -> Option<&mut dyn Object> {
                let $this = self;
                match (wanted, &$boxed) {
                    (Presence::Present, Some(_)) => {}
                    (_, _) => {
                        $boxed = match wanted {
                            Presence::Present => Some(Box::new(T::new_blank())),
                            Presence::Absent => None,
                        }
                    }
                }
                match &mut $boxed {
                    Some(object) => Some(&mut **object),
                    None => None,
                }
            }
        }
    };
}

pub(crate) use boxed_slot;

boxed_slot!(Option<Box<T>>, option => *option);

impl<T: Object> ContainerSlot for Box<T> {
    fn make(&mut self, _: Presence) -> Option<&mut dyn Object> {
        Some(&mut **self)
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
        // `swaps` is not generic, so only this loop is compiled again for each `T`.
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
        let Some(value) = T::from_scalar(value) else {
            return false;
        };
        Vec::push(self, value);
        true
    }

    fn replace(&mut self, index: usize, value: Scalar<'_>) {
        LeafSlot::set(&mut self[index], value);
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
