//! The fewest moves that give a user-ordered list its new order.
//!
//! An entry is known here by its position in the new list. Entries are visited in that order, and
//! one that has to be placed goes right after the entry before it.

use crate::reflect::Order;

pub(super) struct Moves {
    /// Whether each entry can stay where it is.
    stays: Vec<bool>,
    /// From here on all entries are new, and appending them puts them right.
    appended_from: usize,
    /// The list as it is after the changes so far, with a cell for each entry of `entries`.
    order: Order,
    entries: Vec<usize>,
    /// The cell of each entry that is in the list so far.
    cells: Vec<Option<usize>>,
}

/// An entry has to be given its place.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    /// For an old entry, the one that was before it until then, unless it was the first.
    pub came_after: Option<usize>,
}

impl Moves {
    /// `pairs` has the old position of each entry, unless it is new.
    pub fn new(pairs: &[Option<usize>]) -> Self {
        let mut entries: Vec<_> = (0..pairs.len())
            .filter(|&entry| pairs[entry].is_some())
            .collect();
        let appended_from = entries.last().map_or(0, |last| last + 1);
        entries.sort_unstable_by_key(|&entry| pairs[entry]);
        let mut cells = vec![None; pairs.len()];
        for (cell, &entry) in entries.iter().enumerate() {
            cells[entry] = Some(cell);
        }
        Self {
            stays: longest_ascending(pairs),
            appended_from,
            order: Order::new(entries.len()),
            entries,
            cells,
        }
    }

    /// Visits the next entry.
    pub fn place(&mut self, entry: usize) -> Option<Placement> {
        if self.stays[entry] || entry >= self.appended_from {
            return None;
        }
        let cell = *self.cells[entry].get_or_insert_with(|| {
            self.order.push();
            self.entries.push(entry);
            self.entries.len() - 1
        });
        let from = self.order.position(cell);
        let came_after = from
            .checked_sub(1)
            .map(|before| self.entries[self.order.cell(before)]);
        let previous = entry
            .checked_sub(1)
            .and_then(|previous| self.cells[previous]);
        let to = previous
            .map(|previous| self.order.position(previous))
            .map_or(0, |other| other + usize::from(other < from));
        self.order.relocate(cell, to);
        Some(Placement { came_after })
    }
}

/// Marks as many entries as possible whose old positions ascend. Only the others need to move.
fn longest_ascending(pairs: &[Option<usize>]) -> Vec<bool> {
    // `ends[n]` is the entry that ends the lowest run of length `n + 1`.
    let mut ends = Vec::<usize>::new();
    let mut before = vec![None; pairs.len()];
    for (index, pair) in pairs.iter().enumerate().filter(|(_, pair)| pair.is_some()) {
        let length = ends.partition_point(|&end| pairs[end] < *pair);
        before[index] = length.checked_sub(1).map(|shorter| ends[shorter]);
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => ends.push(index),
        }
    }
    let mut stays = vec![false; pairs.len()];
    std::iter::successors(ends.last().copied(), |&index| before[index])
        .for_each(|index| stays[index] = true);
    stays
}
