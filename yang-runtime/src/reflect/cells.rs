//! Where a list keeps its entries.

use std::ops::{Deref, DerefMut};

/// A `Vec` that allocates nothing for its first item. Half of all lists have only one entry.
pub(super) enum Cells<T> {
    One(T),
    Many(Vec<T>),
}

impl<T> Default for Cells<T> {
    fn default() -> Self {
        Self::Many(Vec::new())
    }
}

impl<T> Cells<T> {
    #[inline]
    pub fn push(&mut self, item: T) -> &mut T {
        if matches!(self, Self::Many(items) if items.capacity() == 0) {
            *self = Self::One(item);
            return &mut self[0];
        }
        self.as_vec().push_mut(item)
    }

    #[inline]
    pub fn as_vec(&mut self) -> &mut Vec<T> {
        if let Self::One(_) = self {
            *self = Self::Many(std::mem::take(self).into_vec());
        }
        match self {
            Self::Many(items) => items,
            Self::One(_) => unreachable!("it has just become a `Vec`"),
        }
    }

    pub fn into_vec(self) -> Vec<T> {
        match self {
            Self::One(item) => {
                // More are likely to follow.
                let mut items = Vec::with_capacity(4);
                items.push(item);
                items
            }
            Self::Many(items) => items,
        }
    }
}

impl<T> Deref for Cells<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::One(item) => std::slice::from_ref(item),
            Self::Many(items) => items,
        }
    }
}

impl<T> DerefMut for Cells<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::One(item) => std::slice::from_mut(item),
            Self::Many(items) => items,
        }
    }
}
