//! [`List`] and its iterators.

use std::any::Any;
use std::cmp::Ordering;
use std::marker::PhantomData;
use std::{fmt, ops, slice, vec};

use crate::error::Error;
use crate::reflect::slots::new_row;
use crate::reflect::{Entries, Object, Rows, RowsMut, Sequence};
use crate::types::{Entry, Key, KeyTypes, keys};

/// The entries of a YANG list with keys. It keeps them in order, and finds one by its key in
/// constant time.
///
/// Give a key as its value, or as a tuple if the list has several keys: `ports.get(("a", 1))`. The
/// keys are public fields of an entry, and you may change them in place. If two entries then have
/// the same key, lookups find the first, and encoders and `validate` refuse the list.
///
/// Removing or moving an entry takes logarithmic time. After you have done either, finding an entry
/// takes logarithmic time too.
pub struct List<T> {
    pub(crate) entries: Entries,
    /// The entries are `Send` and `Sync` whatever `T` is, so the compiler need not look into it.
    entry: PhantomData<fn() -> T>,
}

// Entries are stored without their type, so that one copy of the list's code serves every model.
fn cast<T: 'static>(row: &dyn Object) -> Option<&T> {
    (row as &dyn Any).downcast_ref()
}

fn cast_mut<T: 'static>(row: &mut dyn Object) -> Option<&mut T> {
    (row as &mut dyn Any).downcast_mut()
}

fn unbox<T: 'static>(row: Box<dyn Object>) -> Option<T> {
    (row as Box<dyn Any>).downcast().ok().map(|entry| *entry)
}

impl<T> List<T> {
    /// Creates an empty list.
    pub const fn new() -> Self {
        Self {
            entries: Entries::new(),
            entry: PhantomData,
        }
    }

    /// Returns the number of entries.
    pub fn len(&self) -> usize {
        self.entries.count()
    }

    /// Returns `true` if the list has no entries.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Removes every entry.
    pub fn clear(&mut self) {
        self.entries = Entries::new();
    }
}

impl<T: Entry> List<T> {
    /// Returns the position of the entry with this key, counted from 0.
    pub fn position(&self, key: impl Key<T::Key>) -> Option<usize> {
        key.with_parts(|parts| self.entries.find(T::KEY_SLOTS, parts))
    }

    /// Returns `true` if an entry has this key.
    pub fn contains_key(&self, key: impl Key<T::Key>) -> bool {
        self.position(key).is_some()
    }

    /// Returns the entry with this key.
    pub fn get(&self, key: impl Key<T::Key>) -> Option<&T> {
        self.get_index(self.position(key)?)
    }

    /// Returns a mutable reference to the entry with this key.
    pub fn get_mut(&mut self, key: impl Key<T::Key>) -> Option<&mut T> {
        self.get_index_mut(self.position(key)?)
    }

    /// Returns the entry whose keys are given as text, in the form of RFC 7951: one string for each
    /// key, in the order of the list's `key` statement.
    ///
    /// This fails if the number of texts is wrong, or if the type of a key refuses its text.
    pub fn get_by_text(&self, texts: &[&str]) -> Result<Option<&T>, Error> {
        Ok(self
            .position_by_text(texts)?
            .and_then(|position| self.get_index(position)))
    }

    /// Returns the position of the entry whose keys are given as text, as for
    /// [`get_by_text`](Self::get_by_text).
    pub fn position_by_text(&self, texts: &[&str]) -> Result<Option<usize>, Error> {
        keys::position_of_texts(&T::type_anchor(), &self.entries, texts)
    }

    /// Returns a mutable reference to the entry with this key. If there is none, this first appends
    /// an entry that has only its key.
    ///
    /// It fails if the key's type refuses the key. In a model generated with `plain_mandatory`, it
    /// also fails if the new entry would need a mandatory field.
    pub fn get_or_create(&mut self, key: impl Key<T::Key>) -> Result<&mut T, Error> {
        let entries = &mut self.entries;
        let position = key.with_parts(|parts| {
            keys::find_or_append(&T::type_anchor(), entries, new_row::<T>, parts)
        })?;
        Ok(self.at(position))
    }

    /// Returns a mutable reference to the entry with this key. If there is none, this first appends
    /// the entry that `new` returns.
    ///
    /// That entry should have the same key, which is not checked.
    pub fn get_or_insert_with(&mut self, key: impl Key<T::Key>, new: impl FnOnce() -> T) -> &mut T {
        let position = self.position(key).unwrap_or_else(|| {
            self.entries.append(Box::new(new()));
            self.len() - 1
        });
        self.at(position)
    }

    fn at(&mut self, position: usize) -> &mut T {
        self.get_index_mut(position)
            .expect("the entry has just been found or added")
    }

    /// Returns an iterator over a copy of each entry's key, in order. If the list has several keys,
    /// each item is a tuple.
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = <T::Key as KeyTypes>::Owned>
    where
        T::Key: KeyTypes,
    {
        self.iter()
            .filter_map(|entry| T::Key::read(entry, T::KEY_SLOTS))
    }

    /// Returns the entry at this position, counted from 0.
    pub fn get_index(&self, position: usize) -> Option<&T> {
        cast(self.entries.get(position)?)
    }

    /// Returns a mutable reference to the entry at this position, counted from 0.
    pub fn get_index_mut(&mut self, position: usize) -> Option<&mut T> {
        (position < self.len()).then(|| cast_mut(self.entries.row_mut(position)))?
    }

    /// Appends an entry. If the list has an entry with the same key, this replaces that entry in
    /// its place and returns it.
    pub fn insert(&mut self, entry: T) -> Option<T> {
        self.entries
            .insert(T::KEY_SLOTS, Box::new(entry))
            .and_then(unbox)
    }

    /// Removes and returns the entry with this key. The other entries keep their order.
    pub fn remove(&mut self, key: impl Key<T::Key>) -> Option<T> {
        self.entries.take(self.position(key)?).and_then(unbox)
    }

    /// Moves the entry with this key to `position`, or to the end if `position` is past the end.
    /// Returns `false` if no entry has the key.
    pub fn move_to(&mut self, key: impl Key<T::Key>, position: usize) -> bool {
        let Some(from) = self.position(key) else {
            return false;
        };
        self.entries.relocate(from, position.min(self.len() - 1));
        true
    }

    /// Keeps only the entries for which `keep` returns `true`.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        self.entries
            .rows_mut()
            .retain(|row| cast(&**row).is_none_or(&mut keep));
    }

    /// Sorts the entries with `compare`. Entries that compare equal keep their order.
    pub fn sort_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        self.entries.rows_mut().sort_by(|a, b| {
            cast(&**a)
                .zip(cast(&**b))
                .map_or(Ordering::Equal, |(a, b)| compare(a, b))
        });
    }

    /// Returns an iterator over the entries, in order.
    pub fn iter(&self) -> Iter<'_, T> {
        let rest = 0..self.len();
        Iter(
            InOrder {
                entries: &self.entries,
                rest,
            },
            PhantomData,
        )
    }

    /// Returns an iterator over mutable references to the entries, in order.
    pub fn iter_mut(&mut self) -> IterMut<'_, T> {
        IterMut(self.entries.rows_mut().iter_mut(), PhantomData)
    }
}

/// The entries of a list by position, without their type.
struct InOrder<'a> {
    entries: &'a Entries,
    rest: ops::Range<usize>,
}

impl<'a> InOrder<'a> {
    fn next(&mut self) -> Option<&'a dyn Object> {
        self.entries.get(self.rest.next()?)
    }

    fn next_back(&mut self) -> Option<&'a dyn Object> {
        self.entries.get(self.rest.next_back()?)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.rest.size_hint()
    }
}

macro_rules! iterators {
    ($($(#[$doc:meta])* $name:ident[$($life:lifetime)?]($inner:ty) of $list:ty => $item:ty, $convert:expr, $start:expr;)*) => {$(
        $(#[$doc])*
        pub struct $name<$($life,)? T>($inner, PhantomData<$item>);

        impl<$($life,)? T: Entry> Iterator for $name<$($life,)? T> {
            type Item = $item;

            fn next(&mut self) -> Option<$item> {
                self.0.next().and_then($convert)
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl<$($life,)? T: Entry> DoubleEndedIterator for $name<$($life,)? T> {
            fn next_back(&mut self) -> Option<$item> {
                self.0.next_back().and_then($convert)
            }
        }

        impl<$($life,)? T: Entry> ExactSizeIterator for $name<$($life,)? T> {}

        impl<$($life,)? T: Entry> IntoIterator for $list {
            type Item = $item;
            type IntoIter = $name<$($life,)? T>;

            fn into_iter(self) -> Self::IntoIter {
                $start(self)
            }
        }
    )*};
}

iterators! {
    /// An iterator over the entries of a [`List`].
    Iter['a](InOrder<'a>) of &'a List<T> => &'a T, cast, List::iter;
    /// An iterator over mutable references to the entries of a [`List`].
    IterMut['a](slice::IterMut<'a, Box<dyn Object>>) of &'a mut List<T> => &'a mut T, |row| cast_mut(&mut **row), List::iter_mut;
    /// An iterator that moves the entries out of a [`List`].
    IntoIter[](vec::IntoIter<Box<dyn Object>>) of List<T> => T, unbox,
        |list: List<T>| IntoIter(list.entries.into_rows().into_iter(), PhantomData);
}

/// Panics if no entry has the key, as a map does.
impl<T: Entry, K: Key<T::Key>> ops::Index<K> for List<T> {
    type Output = T;

    fn index(&self, key: K) -> &T {
        self.get(key).expect("no entry of the list has this key")
    }
}

/// Panics if no entry has the key.
impl<T: Entry, K: Key<T::Key>> ops::IndexMut<K> for List<T> {
    fn index_mut(&mut self, key: K) -> &mut T {
        self.get_mut(key)
            .expect("no entry of the list has this key")
    }
}

impl<T: Entry> Extend<T> for List<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, entries: I) {
        entries
            .into_iter()
            .for_each(|entry| drop(self.insert(entry)));
    }
}

impl<T: Entry> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        let mut list = Self::new();
        list.extend(entries);
        list
    }
}

impl<T: Entry, const N: usize> From<[T; N]> for List<T> {
    fn from(entries: [T; N]) -> Self {
        entries.into_iter().collect()
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Entry + Clone> Clone for List<T> {
    fn clone(&self) -> Self {
        let mut list = Self::new();
        for entry in self {
            list.entries.rows_mut().push(Box::new(entry.clone()));
        }
        list
    }
}

/// The order of the entries is compared only if the list is `ordered-by user`.
impl<T: Entry> PartialEq for List<T> {
    fn eq(&self, other: &Self) -> bool {
        let anchor = T::type_anchor();
        crate::reflect::equal_field(
            &anchor.schema,
            anchor.node,
            self.entries.as_field(),
            other.entries.as_field(),
        )
    }
}

impl<T: Entry> Eq for List<T> {}

impl<T: Entry + fmt::Debug> fmt::Debug for List<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}
