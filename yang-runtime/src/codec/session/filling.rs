//! An object that is being read, and which of its members have come.

use std::ops::Range;

use yang_schema::__private::{Layout, Scalar};
use yang_schema::{NodeId, NodeKind, Schema, TypeId, TypeKind};

use crate::reflect::{self, FieldMut, Object};

/// One object while its members are read.
pub(crate) struct Filling<'s, 'o> {
    pub node: NodeId,
    pub layout: &'s Layout,
    pub object: &'o mut dyn Object,
    /// The member that is likely to come next.
    pub next: usize,
    pub(super) seen: Seen,
    /// The leaf-lists that must not repeat a value.
    pub(super) unique_lists: Vec<usize>,
    pub(super) first_note: usize,
}

/// A set of members. Few objects have more than fit in the first word.
#[derive(Default)]
pub(super) struct Seen(u64, Vec<u64>);

impl Seen {
    #[inline]
    fn has(&self, index: usize) -> bool {
        let word = if index < 64 { self.0 } else { self.1.get(index / 64).copied().unwrap_or(0) };
        word >> (index % 64) & 1 == 1
    }

    #[inline]
    fn set(&mut self, index: usize, seen: bool) {
        let word = if index < 64 { &mut self.0 } else { self.later_word(index / 64) };
        *word = *word & !(1 << (index % 64)) | u64::from(seen) << (index % 64);
    }

    #[cold]
    fn later_word(&mut self, word: usize) -> &mut u64 {
        self.1.resize(self.1.len().max(word + 1), 0);
        &mut self.1[word]
    }

    #[inline]
    pub fn first_in(&self, mut members: Range<usize>) -> Option<usize> {
        members.find(|&index| self.has(index))
    }
}

impl Filling<'_, '_> {
    #[inline]
    pub fn has(&self, index: usize) -> bool {
        self.seen.has(index)
    }

    /// The field of a member, which from now on counts as present.
    #[inline(always)]
    pub fn place(&mut self, schema: &Schema, index: usize) -> FieldMut<'_> {
        self.seen.set(index, true);
        reflect::write_member(schema, self.object, &self.layout.members[index])
    }

    /// Sets a leaf that is in no choice, and tells whether its field took the value. That is made
    /// last, so that it need not be moved.
    #[inline(always)]
    pub fn set<'v>(&mut self, index: usize, value: impl FnOnce() -> Scalar<'v>) -> bool {
        let slot = self.layout.members[index].slot as usize;
        let FieldMut::Leaf(field) = self.object.field_mut(slot, NodeKind::Leaf) else {
            return false;
        };
        let is_set = field.set(value());
        self.seen.set(index, is_set);
        is_set
    }

    /// Sets a leaf of the shape `Text`, if `text` is a value of its type.
    #[inline(never)]
    pub fn set_text(&mut self, schema: &Schema, index: usize, ty: TypeId, text: &str) -> bool {
        for (member, ty) in schema.members(ty) {
            if let TypeKind::String(string) = &schema[ty].kind
                && let Ok(value) = string.parse(text)
            {
                return self.set(index, || Scalar { value, member });
            }
        }
        false
    }

    /// Takes back a member that could not be completed.
    #[cold]
    pub fn withdraw(&mut self, schema: &Schema, index: usize) {
        let member = &self.layout.members[index];
        reflect::remove_along(schema, self.object, &member.route, member.node, None);
        self.seen.set(index, false);
    }
}
