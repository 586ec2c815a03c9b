//! The entries of a keyed list, whatever their type.
//!
//! Keys are public fields, which a user may change through any `&mut`. So the index is only a hint:
//! a lookup always compares the entry's own key, and an entry that is lent out leaves the index
//! until the next change of the list.
//!
//! An entry's *cell* is where it is stored. That is its position too, until an entry of a long list
//! is removed or moved. From then on an [`Order`] translates, so that nothing has to shift.

use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::sync::OnceLock;

use hashbrown::HashTable;
use yang_schema::__private::Scalar;

use super::cells::Cells;
use super::{Field, NewRow, Object, Order, Rows, RowsMut, Sequence};

/// Up to this many entries, comparing keys beats hashing one.
const SCAN_LIMIT: usize = 12;

type Row = Box<dyn Object>;

/// One pointer, and no allocation until there is an entry.
#[derive(Default)]
pub struct Entries(Option<Box<Inner>>);

#[derive(Default)]
struct Inner {
    /// By cell.
    rows: Cells<Row>,
    order: Option<Box<Order>>,
    index: OnceLock<Box<Index>>,
    /// An entry has been lent out, so two may now have one key.
    was_lent: bool,
}

struct Index {
    /// The hash and cell of each entry but the one lent out.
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
        for (cell, row) in rows.iter().enumerate() {
            index.insert(index.hash_row(&**row), cell);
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

    fn insert(&mut self, hash: u64, cell: usize) {
        self.table
            .insert_unique(hash, (hash, cell), |entry| entry.0);
    }

    /// The cells that may hold a key with this hash.
    fn candidates(&self, hash: u64) -> impl Iterator<Item = usize> {
        let indexed = self
            .table
            .iter_hash(hash)
            .filter(move |entry| entry.0 == hash);
        indexed.map(|entry| entry.1).chain(self.lent)
    }

    /// Takes the entry that was lent back in, under whatever key it has now.
    fn settle(&mut self, rows: &[Row]) {
        if let Some(cell) = self.lent.take() {
            self.insert(self.hash_row(&*rows[cell]), cell);
        }
    }

    fn lend(&mut self, rows: &[Row], cell: usize) {
        if self.lent == Some(cell) {
            return;
        }
        self.settle(rows);
        let hash = self.hash_row(&*rows[cell]);
        if let Ok(entry) = self.table.find_entry(hash, |entry| entry.1 == cell) {
            entry.remove();
        }
        self.lent = Some(cell);
    }
}

#[inline]
fn has_key(row: &dyn Object, keys: &[u32], key: &[Scalar<'_>]) -> bool {
    let mut parts = keys.iter().zip(key);
    parts.all(|(&slot, part)| row.field(slot as usize).holds(&part.value))
}

/// A lower cell `among` these whose entry has the key of the one in `cell`.
fn earlier_twin(
    rows: &[Row],
    keys: &[u32],
    cell: usize,
    mut among: impl Iterator<Item = usize>,
) -> Option<usize> {
    let (&first_slot, other_slots) = keys.split_first()?;
    let Field::Leaf(first) = &rows[cell].field(first_slot as usize) else {
        return None;
    };
    let is_same_at = |other: usize, slot: u32| match &rows[cell].field(slot as usize) {
        Field::Leaf(part) => rows[other].field(slot as usize).holds(&part.value),
        _ => false,
    };
    among.find(|&other| {
        other < cell
            && rows[other].field(first_slot as usize).holds(&first.value)
            && other_slots.iter().all(|&slot| is_same_at(other, slot))
    })
}

impl Inner {
    #[inline]
    fn cell(&self, position: usize) -> usize {
        self.order
            .as_ref()
            .map_or(position, |order| order.cell(position))
    }

    fn position(&self, cell: usize) -> usize {
        self.order
            .as_ref()
            .map_or(cell, |order| order.position(cell))
    }

    /// Prepares for an entry to leave its position, and returns the order to change. A list that is
    /// short enough to shift its cells has none.
    fn order_to_change(&mut self) -> Option<&mut Order> {
        if self.order.is_none() && self.rows.len() <= SCAN_LIMIT {
            self.index.take();
            return None;
        }
        Some(
            self.order
                .get_or_insert_with(|| Box::new(Order::new(self.rows.len()))),
        )
    }

    /// Removes the entry in `cell`. The entry in the last cell takes that cell.
    fn swap_remove(&mut self, cell: usize) -> Row {
        let last = self.rows.len() - 1;
        if let Some(index) = self.index.get_mut() {
            index.lend(&self.rows, cell);
            index.lent = None;
            if cell != last {
                index.lend(&self.rows, last);
                index.lent = Some(cell);
            }
        }
        if let Some(order) = &mut self.order {
            order.swap_remove(cell);
        }
        self.rows.as_vec().swap_remove(cell)
    }

    /// Puts each entry in the cell of its position. The index is then out of date.
    fn straighten(&mut self) {
        if let Some(order) = self.order.take() {
            self.rows.as_vec().arrange(&order.cells());
        }
    }
}

impl Entries {
    pub const fn new() -> Self {
        Self(None)
    }

    pub fn get(&self, position: usize) -> Option<&dyn Object> {
        (position < self.count()).then(|| self.row(position))
    }

    #[inline]
    pub fn as_field(&self) -> Field<'_> {
        if self.count() == 0 {
            Field::Absent
        } else {
            Field::List(self)
        }
    }

    /// All entries, to change in any way. The index is built again when next needed.
    pub fn rows_mut(&mut self) -> &mut Vec<Row> {
        let inner = self.0.get_or_insert_default();
        inner.straighten();
        inner.index.take();
        inner.was_lent = true;
        inner.rows.as_vec()
    }

    pub fn into_rows(self) -> Vec<Row> {
        self.0.map_or_else(Vec::new, |mut inner| {
            inner.straighten();
            inner.rows.into_vec()
        })
    }

    /// Appends an entry, whatever its key.
    #[inline]
    pub fn append(&mut self, row: Row) -> &mut dyn Object {
        let inner = &mut **self.0.get_or_insert_default();
        if let Some(index) = inner.index.get_mut() {
            index.settle(&inner.rows);
            index.lent = Some(inner.rows.len());
        }
        if let Some(order) = &mut inner.order {
            order.push();
        }
        &mut **inner.rows.push(row)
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

    /// The cell of another entry with the key of the one that has just been appended.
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
        let cell = inner.cell(position);
        let is_last_cell = cell + 1 == inner.rows.len();
        Some(if is_last_cell || inner.order_to_change().is_some() {
            inner.swap_remove(cell)
        } else {
            inner.rows.as_vec().remove(cell)
        })
    }
}

impl Sequence for Entries {
    #[inline]
    fn count(&self) -> usize {
        self.0.as_ref().map_or(0, |inner| inner.rows.len())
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
        let cell = inner.cell(from);
        match inner.order_to_change() {
            Some(order) => order.relocate(cell, to),
            None => inner.rows.as_vec().relocate(from, to),
        }
    }
}

impl Rows for Entries {
    #[inline]
    fn row(&self, position: usize) -> &dyn Object {
        let inner = self.0.as_ref().expect("a position is below the count");
        &*inner.rows[inner.cell(position)]
    }

    fn find(&self, keys: &[u32], key: &[Scalar<'_>]) -> Option<usize> {
        let inner = &**self.0.as_ref()?;
        let rows = &inner.rows;
        if rows.len() <= SCAN_LIMIT {
            return (0..rows.len())
                .find(|&position| has_key(&*rows[inner.cell(position)], keys, key));
        }
        let index = inner.index.get_or_init(|| Index::build(rows, keys));
        let cells = index
            .candidates(index.hash_key(key))
            .filter(|&cell| has_key(&*rows[cell], keys, key));
        cells.map(|cell| inner.position(cell)).min()
    }

    fn repeated(&self, keys: &[u32]) -> Option<usize> {
        let inner = &**self
            .0
            .as_ref()
            .filter(|inner| inner.was_lent && !keys.is_empty())?;
        let rows = &inner.rows;
        (1..rows.len()).find_map(|cell| {
            let twin = if rows.len() <= SCAN_LIMIT {
                earlier_twin(rows, keys, cell, 0..cell)?
            } else {
                let index = inner.index.get_or_init(|| Index::build(rows, keys));
                earlier_twin(
                    rows,
                    keys,
                    cell,
                    index.candidates(index.hash_row(&*rows[cell])),
                )?
            };
            Some(inner.position(cell).max(inner.position(twin)))
        })
    }
}

impl RowsMut for Entries {
    fn row_mut(&mut self, position: usize) -> &mut dyn Object {
        let inner = &mut **self.0.get_or_insert_default();
        inner.was_lent = true;
        let cell = inner.cell(position);
        if let Some(index) = inner.index.get_mut() {
            index.lend(&inner.rows, cell);
        }
        &mut *inner.rows[cell]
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
