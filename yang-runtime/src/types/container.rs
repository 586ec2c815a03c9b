//! A container without presence.

use std::any::Any;
use std::fmt;
use std::ops::{Deref, DerefMut};

use crate::reflect::Object;
use crate::reflect::slots::new_row;
use crate::types::Generated;

/// The field for a container without `presence`, which dereferences to its struct `T`.
///
/// An absent container reads as an empty one, and is allocated when it is first borrowed mutably.
/// So `data.interfaces.interface.insert(…)` needs no `unwrap`. It has the size of one pointer.
///
/// An absent container equals an empty one. Encoders write an empty container only if it was in the
/// decoded document or was assigned as a whole, so a mutable borrow that changes nothing adds
/// nothing to the output.
#[derive(Clone)]
pub struct Container<T>(#[doc(hidden)] pub Option<Box<T>>);

impl<T> Container<T> {
    /// Creates an absent container.
    pub const fn new() -> Self {
        Self(None)
    }

    /// Returns `true` if the container was in the decoded document, or has been assigned or
    /// borrowed mutably. It may still be empty.
    pub fn is_present(&self) -> bool {
        self.0.is_some()
    }

    /// Takes the contents out and leaves the container absent. Returns `None` if it was absent
    /// already.
    pub fn take(&mut self) -> Option<T> {
        self.0.take().map(|boxed| *boxed)
    }
}

impl<T> Default for Container<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> From<T> for Container<T> {
    fn from(contents: T) -> Self {
        Self(Some(Box::new(contents)))
    }
}

impl<T: Generated + Default> Deref for Container<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_deref().unwrap_or_else(|| {
            let vacant: &dyn Any = T::INFO.model.vacant(T::INFO.node, new_row::<T>);
            vacant
                .downcast_ref()
                .expect("a container's node has one type")
        })
    }
}

impl<T: Generated + Default> DerefMut for Container<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.get_or_insert_with(|| {
            let mut contents = Box::<T>::default();
            <dyn Object>::meta_mut(&mut *contents).mark_only_borrowed();
            contents
        })
    }
}

impl<T: Generated + Default + PartialEq> PartialEq for Container<T> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: Generated + Default + Eq> Eq for Container<T> {}

impl<T: Generated + Default + fmt::Debug> fmt::Debug for Container<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}
