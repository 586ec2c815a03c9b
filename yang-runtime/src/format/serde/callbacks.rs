//! What serde's reader does with the top of a document, a key, a value and an entry.

use serde::de::{MapAccess, SeqAccess, Visitor};
use yang_schema::NodeKind;

use super::source::{Feed, Read, set_aside};
use super::tape::{Recorder, Tape};
use super::visitor::{Take, Visit};
use crate::decode::{Filling, Level, Session, Steps};
use crate::error::Fallible;
use crate::format::Format;
use crate::format::cbor::CborValues;
use crate::prepared::{Prepared, Shape};
use crate::reflect::Object;

/// A whole document.
pub(super) struct Top<'r, 's, 'de, 't> {
    pub feed: Feed<'r, 's, 'de>,
    pub target: &'t mut dyn Object,
}

impl<'de> Take<'de> for Top<'_, '_, 'de, '_> {
    type Value = Fallible<()>;

    fn recorded<E>(mut self, record: impl FnOnce(Recorder<'_, 'de>) -> Result<(), E>) -> Read<E> {
        record(self.feed.tape.recorder())?;
        Ok(self.feed.recorded_document(self.target))
    }

    fn map<A: MapAccess<'de>>(mut self, pairs: A) -> Read<A::Error> {
        let mut failure = None;
        let role = self.feed.session.role_of_top();
        let read = self.feed.top_with(self.target, role, 0, |feed, filling| {
            set_aside(feed.members(filling, pairs, Level::Document), &mut failure)
        });
        failure.map_or(Ok(read.map(drop)), Err)
    }
}

/// The key of a member.
pub(super) struct Key<'k, 's, 'o, 'de> {
    pub tape: &'k mut Tape<'de>,
    pub filling: &'k Filling<'s, 'o>,
}

impl<'s, 'de> Take<'de> for Key<'_, 's, '_, 'de> {
    /// `None` if the key is no member's name, and has been recorded.
    type Value = Option<&'s Prepared>;

    #[cold]
    #[inline(never)]
    fn recorded<E>(
        self,
        record: impl FnOnce(Recorder<'_, 'de>) -> Result<(), E>,
    ) -> Result<Self::Value, E> {
        record(self.tape.recorder()).map(|()| None)
    }

    #[inline(always)]
    fn text(&mut self, name: &str) -> Option<Self::Value> {
        for member in self.filling.likely().unwrap_or_default() {
            if member.name.is(name.as_bytes()) {
                return Some(Some(member));
            }
        }
        member_named(self.filling, name).map(Some)
    }
}

#[inline(never)]
fn member_named<'s>(filling: &Filling<'s, '_>, name: &str) -> Option<&'s Prepared> {
    filling
        .table
        .members
        .get(filling.layout.find(name, filling.next)?)
}

/// The value of a member that has been admitted.
pub(super) struct Value<'v, 'r, 's, 'o, 'de> {
    pub feed: &'v mut Feed<'r, 's, 'de>,
    pub filling: &'v mut Filling<'s, 'o>,
    pub member: &'s Prepared,
}

/// The shortcuts. Each takes a value only if the member is of this `kind`.
impl Value<'_, '_, '_, '_, '_> {
    #[inline(always)]
    fn takes_shortcuts(&self, kind: NodeKind) -> bool {
        self.member.kind == kind && !self.filling.shortcuts.is_empty()
    }

    #[inline(always)]
    fn set_boolean(&mut self, kind: NodeKind, value: bool) -> Option<Fallible<()>> {
        let schema = self.feed.session.schema;
        (self.takes_shortcuts(kind) && self.filling.set_boolean(schema, self.member, value))
            .then_some(Ok(()))
    }

    #[inline(always)]
    fn set_unsigned(&mut self, kind: NodeKind, number: u64) -> Option<Fallible<()>> {
        let schema = self.feed.session.schema;
        let number = u32::try_from(number)
            .ok()
            .filter(|_| self.takes_shortcuts(kind))?;
        (self.filling.set_unsigned(schema, self.member, number) || self.set_enum(number))
            .then_some(Ok(()))
    }

    /// In the form of CBOR, an enum is its number.
    #[inline(never)]
    fn set_enum(&mut self, number: u32) -> bool {
        let Session {
            schema,
            sids,
            format,
            ..
        } = *self.feed.session;
        let (Shape::Enumeration(ty), Format::Cbor) = (self.member.shape, format) else {
            return false;
        };
        let value = CborValues::new(schema, sids, format).numbered(ty, number.into());
        value.is_ok_and(|value| self.filling.set_value(schema, self.member, value))
    }

    #[inline(always)]
    fn set_text(&mut self, kind: NodeKind, text: &str) -> Option<Fallible<()>> {
        let Session { schema, format, .. } = *self.feed.session;
        let is_plain = match self.member.shape {
            Shape::Enumeration(_) => format == Format::Json,
            _ => !self.feed.keeps_as_written(self.member),
        };
        (is_plain && self.takes_shortcuts(kind) && self.filling.set_text(schema, self.member, text))
            .then_some(Ok(()))
    }
}

/// The methods of `Take` for the values of a leaf or of a leaf-list.
macro_rules! take_values {
    ($kind:ident, |$this:ident| $value:expr) => {
        #[inline(always)]
        fn boolean(&mut $this, value: bool) -> Option<Fallible<()>> {
            $value.set_boolean(NodeKind::$kind, value)
        }

        #[inline(always)]
        fn unsigned(&mut $this, number: u64) -> Option<Fallible<()>> {
            $value.set_unsigned(NodeKind::$kind, number)
        }

        #[inline(always)]
        fn text(&mut $this, text: &str) -> Option<Fallible<()>> {
            $value.set_text(NodeKind::$kind, text)
        }
    };
}

impl<'de> Take<'de> for Value<'_, '_, '_, '_, 'de> {
    type Value = Fallible<()>;

    #[inline(never)]
    fn recorded<E>(self, record: impl FnOnce(Recorder<'_, 'de>) -> Result<(), E>) -> Read<E> {
        let start = self.feed.tape.len();
        self.feed.tape.record_name(self.member.name.as_str());
        record(self.feed.tape.recorder())?;
        Ok(self.feed.recorded_member(self.filling, self.member, start))
    }

    take_values!(Leaf, |self| self);

    #[inline(never)]
    fn map<A: MapAccess<'de>>(self, pairs: A) -> Read<A::Error> {
        if self.member.kind != NodeKind::Container {
            return self.recorded(|recorder| recorder.visit_map(pairs));
        }
        let mut failure = None;
        let read = self
            .feed
            .container_with(self.filling, self.member, 0, |feed, inner| {
                set_aside(feed.members(inner, pairs, Level::Inner), &mut failure)
            });
        failure.map_or(Ok(read), Err)
    }

    #[inline(never)]
    fn sequence<A: SeqAccess<'de>>(self, mut entries: A) -> Read<A::Error> {
        let is_list = matches!(self.member.kind, NodeKind::List | NodeKind::LeafList);
        if !is_list || self.feed.keeps_as_written(self.member) {
            return self.recorded(|recorder| recorder.visit_seq(entries));
        }
        let Self {
            feed,
            filling,
            member,
        } = self;
        filling.start_list(member);
        while let Some(read) = entries.next_element_seed(Visit(Entry(Value {
            feed,
            filling,
            member,
        })))? {
            if read.is_err() {
                feed.tape.recorder().visit_seq(entries)?;
                return Ok(read);
            }
        }
        Ok(Ok(()))
    }
}

/// One entry of a list or leaf-list.
struct Entry<'v, 'r, 's, 'o, 'de>(Value<'v, 'r, 's, 'o, 'de>);

impl<'de> Take<'de> for Entry<'_, '_, '_, '_, 'de> {
    type Value = Fallible<()>;

    #[inline(never)]
    fn recorded<E>(self, record: impl FnOnce(Recorder<'_, 'de>) -> Result<(), E>) -> Read<E> {
        let Value {
            feed,
            filling,
            member,
        } = self.0;
        let start = feed.tape.len();
        record(feed.tape.recorder())?;
        Ok(feed.recorded_entry(filling, member, start))
    }

    take_values!(LeafList, |self| self.0);

    #[inline]
    fn map<A: MapAccess<'de>>(self, pairs: A) -> Read<A::Error> {
        if self.0.member.kind != NodeKind::List {
            return self.recorded(|recorder| recorder.visit_map(pairs));
        }
        let Value {
            feed,
            filling,
            member,
        } = self.0;
        let mut failure = None;
        let read = feed.entry_with(filling, member, 0, |feed, entry| {
            set_aside(feed.members(entry, pairs, Level::Inner), &mut failure)
        });
        failure.map_or(Ok(read), Err)
    }
}
