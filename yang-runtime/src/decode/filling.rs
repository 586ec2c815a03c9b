//! An object that is being read, and which of its members have come.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;

use yang_schema::__private::{Layout, Scalar};
use yang_schema::{NodeId, NodeKind, Schema};

use super::Lists;
use super::steps::no_place;
use crate::error::Fallible;
use crate::prepared::{Prepared, Table};
use crate::reflect::{self, Annotation, EntryTargets, Field, FieldMut, Object, Target};

/// One object while its members are read.
pub(crate) struct Filling<'s, 'o> {
    pub node: NodeId,
    pub layout: &'s Layout,
    pub table: &'s Table,
    /// The members of `table`, or none at all if no shortcut may be taken.
    pub shortcuts: &'s [Prepared],
    pub object: &'o mut dyn Object,
    /// The member that is likely to come next.
    pub next: usize,
    /// How many notes there were when it began.
    pub(super) first_note: usize,
    /// A bit for each of the first 64 members, set if it has come.
    seen: u64,
    pub(super) rare: Option<Box<Rare>>,
}

/// What few objects need.
#[derive(Default)]
pub(super) struct Rare {
    /// The words of `seen` past the first.
    seen: Vec<u64>,
    /// The leaf-lists that must not repeat a value, and have more than one.
    pub long_leaf_lists: Vec<usize>,
    /// For each leaf-list with annotations: how many of its entries have been given a target.
    annotated: HashMap<usize, (usize, EntryTargets)>,
    /// The names of the members that the schema lacks and that were kept.
    pub kept: HashSet<String>,
    /// The containers that have come in several parts.
    pub merged: BTreeSet<usize>,
    /// The members that an element in a foreign namespace was taken for, with the last such offset.
    guessed: HashMap<usize, usize>,
}

impl<'s, 'o> Filling<'s, 'o> {
    #[inline(always)]
    pub(super) fn new(
        node: NodeId,
        layout: &'s Layout,
        table: &'s Table,
        shortcuts: &'s [Prepared],
        object: &'o mut dyn Object,
        first_note: usize,
    ) -> Self {
        Self {
            node,
            layout,
            table,
            shortcuts,
            object,
            next: 0,
            first_note,
            seen: 0,
            rare: None,
        }
    }

    /// Whether the member at `index` has come.
    #[inline]
    pub fn has(&self, index: usize) -> bool {
        let word = match index / 64 {
            0 => Some(&self.seen),
            later => self.rare.as_ref().and_then(|rare| rare.seen.get(later)),
        };
        word.is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    #[inline]
    pub fn first_present(&self, mut members: Range<usize>) -> Option<usize> {
        members.find(|&index| self.has(index))
    }

    #[inline]
    pub(super) fn mark(&mut self, index: usize) {
        *self.word_of(index) |= 1 << (index % 64);
    }

    #[inline]
    fn word_of(&mut self, index: usize) -> &mut u64 {
        if index < 64 {
            &mut self.seen
        } else {
            self.later_word(index / 64)
        }
    }

    #[cold]
    fn later_word(&mut self, word: usize) -> &mut u64 {
        let words = &mut self.rare.get_or_insert_default().seen;
        words.resize(words.len().max(word + 1), 0);
        &mut words[word]
    }

    /// The few members that are likely to come next, as documents mostly follow the order of the
    /// schema. Comparing their names with the input spares reading the name and looking it up.
    #[inline(always)]
    pub fn likely(&self) -> Option<&'s [Prepared]> {
        const LIKELY: usize = 8;
        let later = self.shortcuts.get(self.next..)?;
        Some(later.get(..LIKELY).unwrap_or(later))
    }

    /// A shortcut for `Session::admit`: true if nothing can speak against the member.
    #[inline(always)]
    pub fn admit_at_once(&mut self, member: &Prepared, lists: Lists) -> bool {
        if lists == Lists::InParts && matches!(member.kind, NodeKind::List | NodeKind::LeafList) {
            self.next = member.index();
            return member.bit != 0;
        }
        self.next = member.index() + 1;
        member.bit & !self.seen != 0
    }

    /// Whether it needs no closer look at its end.
    #[inline(always)]
    pub(super) fn is_surely_complete(&self) -> bool {
        self.rare.is_none() && self.table.required & !u128::from(self.seen) == 0
    }

    /// Notes that a list or leaf-list has been given. With no entries, it chooses no case.
    #[inline]
    pub fn start_list(&mut self, list: &Prepared) {
        self.seen |= list.bit;
        if list.bit == 0 && self.layout.members[list.index()].route().is_empty() {
            self.mark(list.index());
        }
    }

    /// A shortcut for `place`.
    #[inline(always)]
    pub(super) fn field(&mut self, schema: &Schema, member: &Prepared) -> FieldMut<'_> {
        if member.bit == 0 {
            return self.place(schema, member.index());
        }
        self.seen |= member.bit;
        self.object.field_mut(member.slot as usize, member.kind)
    }

    /// The field of a member, which from now on counts as present.
    #[inline(never)]
    pub fn place(&mut self, schema: &Schema, index: usize) -> FieldMut<'_> {
        self.mark(index);
        reflect::write_member(schema, self.object, &self.layout.members[index])
    }

    /// Sets a leaf, or appends to a leaf-list.
    #[inline]
    pub fn store(
        &mut self,
        schema: &Schema,
        index: usize,
        value: Scalar<'_>,
        offset: usize,
    ) -> Fallible<()> {
        let member = &self.table.members[index];
        if self.set(schema, member, || value) {
            Ok(())
        } else {
            Err(no_place(member.node, offset))
        }
    }

    /// The same for a shortcut. It tells whether the field took the value, which is made last so
    /// that it need not be moved.
    #[inline(always)]
    pub(super) fn set<'v>(
        &mut self,
        schema: &Schema,
        member: &Prepared,
        value: impl FnOnce() -> Scalar<'v>,
    ) -> bool {
        match self.field(schema, member) {
            FieldMut::Leaf(slot) => slot.set(value()),
            FieldMut::LeafList(values) => {
                let is_taken = values.push(value());
                if member.is_config && values.count() == 2 {
                    self.note_long_leaf_list(member.index());
                }
                is_taken
            }
            _ => false,
        }
    }

    #[cold]
    fn note_long_leaf_list(&mut self, index: usize) {
        self.rare
            .get_or_insert_default()
            .long_leaf_lists
            .push(index);
    }

    /// Notes that the element at `offset` is taken for a member in spite of its namespace.
    #[cold]
    pub fn note_guess(&mut self, index: usize, offset: usize) {
        self.rare
            .get_or_insert_default()
            .guessed
            .insert(index, offset);
    }

    /// Whether the member has come, and not just by a guess.
    pub fn has_for_certain(&self, index: usize) -> bool {
        self.has(index)
            && self
                .rare
                .as_ref()
                .is_none_or(|rare| !rare.guessed.contains_key(&index))
    }

    /// Forgets a guess for the member, unless that is the element at `offset` itself.
    pub(super) fn take_earlier_guess(&mut self, index: usize, offset: usize) -> bool {
        self.rare.as_mut().is_some_and(|rare| {
            rare.guessed.get(&index) != Some(&offset) && rare.guessed.remove(&index).is_some()
        })
    }

    /// Takes back a member that could not be completed.
    #[cold]
    pub fn withdraw(&mut self, schema: &Schema, index: usize) {
        let member = &self.layout.members[index];
        reflect::remove_along(schema, self.object, member.route(), member.node, None);
        *self.word_of(index) &= !(1 << (index % 64));
    }

    /// What an annotation of the value that was last stored in a member is attached to.
    pub(super) fn target_of_last(&mut self, schema: &Schema, index: usize) -> Target {
        let member = &self.layout.members[index];
        let mut target = Target::member(member.name());
        if let Field::LeafList(values) = reflect::read_member(schema, self.object, member) {
            let annotated = &mut self.rare.get_or_insert_default().annotated;
            let (counted, targets) = annotated.entry(index).or_default();
            for position in std::mem::replace(counted, values.count())..values.count() {
                target = targets.next(&schema[member.node], &values.value(position));
            }
        }
        target
    }

    pub fn annotate(&mut self, target: &Target, annotations: Vec<Annotation>) {
        for annotation in annotations {
            self.object.meta_mut().insert(target.clone(), annotation);
        }
    }
}
