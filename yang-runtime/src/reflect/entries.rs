//! The entries of a keyed list, whatever their type.
//!
//! Keys are public fields, which a user may change through any `&mut`. So the index is only a hint:
//! a lookup always compares the entry's own key, and an entry that is lent out leaves the index
//! until the next change of the list.

use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::sync::OnceLock;

use hashbrown::HashTable;
use yang_schema::__private::Scalar;

use super::{Field, NewRow, Object, Rows, RowsMut, Sequence};

/// Up to this many entries, comparing keys beats hashing one.
const SCAN_LIMIT: usize = 8;

type Row = Box<dyn Object>;

/// One pointer, and no allocation until there is an entry.
#[derive(Default)]
pub struct Entries(Option<Box<Inner>>);

#[derive(Default)]
struct Inner {
    rows: Vec<Row>,
    index: OnceLock<Box<Index>>,
    /// An entry has been lent out, so two may now have one key.
    was_lent: bool,
}

struct Index {
    /// The hash and position of each entry but the one lent out.
    table: HashTable<(u64, usize)>,
    /// Keyed at random, as the keys come from peers.
    hasher: RandomState,
    keys: Box<[u32]>,
    lent: Option<usize>,
}

impl Index {
    fn build(rows: &[Row], keys: &[u32]) -> Box<Self> {
        let table = HashTable::with_capacity(rows.len());
        let mut index = Self {
            table,
            hasher: RandomState::new(),
            keys: keys.into(),
            lent: None,
        };
        for (position, row) in rows.iter().enumerate() {
            index.insert(index.hash_row(&**row), position);
        }
        Box::new(index)
    }

    fn hash_row(&self, row: &dyn Object) -> u64 {
        let mut state = self.hasher.build_hasher();
        for &slot in &self.keys {
            if let Field::Leaf(key) = row.field(slot as usize) {
                key.value.hash(&mut state);
            }
        }
        state.finish()
    }

    fn hash_key(&self, key: &[Scalar<'_>]) -> u64 {
        let mut state = self.hasher.build_hasher();
        key.iter().for_each(|part| part.value.hash(&mut state));
        state.finish()
    }

    fn insert(&mut self, hash: u64, position: usize) {
        self.table
            .insert_unique(hash, (hash, position), |entry| entry.0);
    }

    /// The positions that may hold a key with this hash.
    fn candidates(&self, hash: u64) -> impl Iterator<Item = usize> {
        let indexed = self
            .table
            .iter_hash(hash)
            .filter(move |entry| entry.0 == hash);
        indexed.map(|entry| entry.1).chain(self.lent)
    }

    /// Takes the entry that was lent back in, under whatever key it has now.
    fn settle(&mut self, rows: &[Row]) {
        if let Some(position) = self.lent.take() {
            self.insert(self.hash_row(&*rows[position]), position);
        }
    }

    fn lend(&mut self, rows: &[Row], position: usize) {
        if self.lent == Some(position) {
            return;
        }
        self.settle(rows);
        let hash = self.hash_row(&*rows[position]);
        if let Ok(entry) = self.table.find_entry(hash, |entry| entry.1 == position) {
            entry.remove();
        }
        self.lent = Some(position);
    }
}

#[inline]
fn has_key(row: &dyn Object, keys: &[u32], key: &[Scalar<'_>]) -> bool {
    let matches = |(&slot, part): (&u32, &Scalar<'_>)| matches!(row.field(slot as usize), Field::Leaf(own) if own.value == part.value);
    keys.iter().zip(key).all(matches)
}

/// An earlier entry that has the key of the one at `position`.
fn earlier_twin(
    rows: &[Row],
    keys: &[u32],
    position: usize,
    among: impl Iterator<Item = usize>,
) -> Option<usize> {
    let key_of = |slot: u32| match rows[position].field(slot as usize) {
        Field::Leaf(part) => Some(part),
        _ => None,
    };
    let (&first_slot, other_slots) = keys.split_first()?;
    let first = [key_of(first_slot)?];
    among.filter(|&other| other < position).find(|&other| {
        let same =
            |&slot: &u32| key_of(slot).is_some_and(|part| has_key(&*rows[other], &[slot], &[part]));
        has_key(&*rows[other], &[first_slot], &first) && other_slots.iter().all(same)
    })
}

impl Entries {
    pub const fn new() -> Self {
        Self(None)
    }

    #[inline]
    pub fn rows(&self) -> &[Row] {
        self.0.as_ref().map_or(&[], |inner| &inner.rows)
    }

    #[inline]
    pub fn as_field(&self) -> Field<'_> {
        if self.rows().is_empty() {
            Field::Absent
        } else {
            Field::List(self)
        }
    }

    /// All entries, to change in any way. The index is built again when next needed.
    pub fn rows_mut(&mut self) -> &mut Vec<Row> {
        let inner = self.0.get_or_insert_default();
        (inner.index, inner.was_lent) = (OnceLock::new(), true);
        &mut inner.rows
    }

    pub fn into_rows(self) -> Vec<Row> {
        self.0.map(|inner| inner.rows).unwrap_or_default()
    }

    #[inline]
    fn append(&mut self, row: Row) -> &mut dyn Object {
        let inner = &mut **self.0.get_or_insert_default();
        if let Some(index) = inner.index.get_mut() {
            index.settle(&inner.rows);
            index.lent = Some(inner.rows.len());
        }
        &mut **inner.rows.push_mut(row)
    }

    /// Appends an entry, or puts it in the place of the one with its key and returns that.
    pub fn insert(&mut self, keys: &[u32], row: Row) -> Option<Row> {
        self.append(row);
        let twin = self.twin_of_last(keys)?;
        let row = self.take(self.count() - 1)?;
        self.0
            .as_mut()
            .map(|inner| std::mem::replace(&mut inner.rows[twin], row))
    }

    fn twin_of_last(&mut self, keys: &[u32]) -> Option<usize> {
        let inner = &mut **self.0.as_mut().filter(|_| !keys.is_empty())?;
        let last = inner.rows.len().checked_sub(1).filter(|&last| last > 0)?;
        if last < SCAN_LIMIT {
            return earlier_twin(&inner.rows, keys, last, 0..last);
        }
        inner.index.get_or_init(|| Index::build(&inner.rows, keys));
        let index = inner.index.get_mut()?;
        let hash = index.hash_row(&*inner.rows[last]);
        let twin = earlier_twin(&inner.rows, keys, last, index.candidates(hash));
        if index.lent == Some(last) {
            index.lent = None;
            index.insert(hash, last);
        }
        twin
    }

    pub fn take(&mut self, position: usize) -> Option<Row> {
        let inner = &mut **self
            .0
            .as_mut()
            .filter(|inner| position < inner.rows.len())?;
        if let Some(index) = inner.index.get_mut() {
            index.lend(&inner.rows, position);
            index.lent = None;
            if position + 1 < inner.rows.len() {
                index
                    .table
                    .iter_mut()
                    .for_each(|entry| entry.1 -= usize::from(entry.1 > position));
            }
        }
        Some(inner.rows.remove(position))
    }
}

impl Sequence for Entries {
    #[inline]
    fn count(&self) -> usize {
        self.rows().len()
    }

    fn arrange(&mut self, order: &[usize]) {
        self.rows_mut().arrange(order);
    }

    fn remove(&mut self, index: usize) {
        self.take(index);
    }

    fn relocate(&mut self, from: usize, to: usize) {
        let Some(inner) = self.0.as_deref_mut().filter(|_| from != to) else {
            return;
        };
        if let Some(index) = inner.index.get_mut() {
            index.settle(&inner.rows);
            for (_, position) in index.table.iter_mut() {
                let closed_up = *position - usize::from(*position > from);
                *position = if *position == from {
                    to
                } else {
                    closed_up + usize::from(closed_up >= to)
                };
            }
        }
        inner.rows.relocate(from, to);
    }
}

impl Rows for Entries {
    #[inline]
    fn row(&self, index: usize) -> &dyn Object {
        &*self.rows()[index]
    }

    fn find(&self, keys: &[u32], key: &[Scalar<'_>]) -> Option<usize> {
        let Inner { rows, index, .. } = &**self.0.as_ref()?;
        let matches = |&position: &usize| has_key(&*rows[position], keys, key);
        if rows.len() <= SCAN_LIMIT {
            return (0..rows.len()).find(matches);
        }
        let index = index.get_or_init(|| Index::build(rows, keys));
        index.candidates(index.hash_key(key)).filter(matches).min()
    }

    fn repeated(&self, keys: &[u32]) -> Option<usize> {
        let Inner { rows, index, .. } = &**self
            .0
            .as_ref()
            .filter(|inner| inner.was_lent && !keys.is_empty())?;
        if rows.len() <= SCAN_LIMIT {
            return (1..rows.len())
                .find(|&position| earlier_twin(rows, keys, position, 0..position).is_some());
        }
        let index = index.get_or_init(|| Index::build(rows, keys));
        (1..rows.len()).find(|&position| {
            earlier_twin(
                rows,
                keys,
                position,
                index.candidates(index.hash_row(&*rows[position])),
            )
            .is_some()
        })
    }
}

impl RowsMut for Entries {
    fn row_mut(&mut self, position: usize) -> &mut dyn Object {
        let inner = &mut **self.0.get_or_insert_default();
        inner.was_lent = true;
        if let Some(index) = inner.index.get_mut() {
            index.lend(&inner.rows, position);
        }
        &mut *inner.rows[position]
    }

    #[inline]
    fn push(&mut self, new: NewRow) -> &mut dyn Object {
        self.append(new())
    }

    #[inline]
    fn admit_last(&mut self, keys: &[u32]) -> bool {
        self.twin_of_last(keys).is_none()
    }
}
