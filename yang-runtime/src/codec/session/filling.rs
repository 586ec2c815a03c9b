//! An object that is being read, and which of its members have come.

use std::ops::Range;

use yang_schema::__private::address::parse_ip;
use yang_schema::__private::{Ip, Layout, Member, Names, Scalar, Shape, Value};
use yang_schema::{NodeId, Schema, TypeKind};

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
        let word = if index < 64 {
            self.0
        } else {
            self.1.get(index / 64).copied().unwrap_or(0)
        };
        word >> (index % 64) & 1 == 1
    }

    #[inline]
    fn set(&mut self, index: usize, seen: bool) {
        let word = if index < 64 {
            &mut self.0
        } else {
            self.later_word(index / 64)
        };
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
    /// The object of a container that is in no choice.
    #[inline(always)]
    pub fn open(&mut self, index: usize, member: &Member) -> Option<&mut dyn Object> {
        self.seen.set(index, true);
        match self.object.field_mut(member.slot as usize, member.kind) {
            FieldMut::Container(slot) => Some(slot.open()),
            _ => None,
        }
    }

    #[inline]
    pub fn has(&self, index: usize) -> bool {
        self.seen.has(index)
    }

    #[inline]
    pub fn mark(&mut self, index: usize) {
        self.seen.set(index, true);
    }

    /// The field of a member, which from now on counts as present.
    #[inline(always)]
    pub fn place(&mut self, schema: &Schema, index: usize) -> FieldMut<'_> {
        self.seen.set(index, true);
        reflect::write_member(schema, self.object, &self.layout.members[index])
    }

    /// Sets a leaf or appends to a leaf-list that is in no choice, and tells whether its field
    /// took the value. That is made last, so that it need not be moved.
    #[inline(always)]
    pub fn set<'v>(&mut self, index: usize, value: impl FnOnce() -> Scalar<'v>) -> bool {
        let member = &self.layout.members[index];
        let is_set = match self.object.field_mut(member.slot as usize, member.kind) {
            FieldMut::Leaf(field) => field.set(value()),
            FieldMut::LeafList(values) => {
                let is_set = values.push(value());
                if values.count() == 2 && member.is_config() {
                    self.unique_lists.push(index);
                }
                is_set
            }
            _ => false,
        };
        if is_set {
            self.seen.set(index, true);
        }
        is_set
    }

    /// The same from the text of a string, address, enum or identity as JSON has it. False leaves
    /// all as it was.
    #[inline(never)]
    pub fn set_text(&mut self, schema: &Schema, index: usize, text: &str) -> bool {
        let Member { shape, module, .. } = self.layout.members[index];
        let parsed = match shape {
            Shape::Address { first, second, .. } => {
                let (member, syntax, parsed) = match (parse_ip(text, first), second) {
                    (None, Some(second)) => (1, second, parse_ip(text, second)),
                    (parsed, _) => (0, first, parsed),
                };
                return parsed.filter(|ip| !ip.unusual).is_some_and(|ip| {
                    let ip = || Ip {
                        address: ip.held(syntax),
                        length: ip.length,
                        zone: None,
                    };
                    self.set(index, || Scalar {
                        value: Value::Ip(ip()),
                        member,
                    })
                });
            }
            Shape::Text(ty) => {
                return matches!(&schema[ty].kind, TypeKind::String(s) if s.check(text, 0).is_ok())
                    && self.set(index, || Value::String(text.into()).into());
            }
            Shape::AnyText(ty) | Shape::Name(ty) => schema.parse(ty, text, Names::Modules(module)),
            _ => return false,
        };
        parsed.is_ok_and(|scalar| self.set(index, || scalar))
    }

    /// Takes back a member that could not be completed.
    #[cold]
    pub fn withdraw(&mut self, schema: &Schema, index: usize) {
        let member = &self.layout.members[index];
        reflect::remove_along(schema, self.object, member.route(), member.node, None);
        self.seen.set(index, false);
    }
}
