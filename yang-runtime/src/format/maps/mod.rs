//! Reading the encodings that are made of maps and arrays: JSON, CBOR, and whatever comes through
//! serde. They differ only in their [`Tokens`] and in how they spell a value.

mod keys;
mod metadata;
mod resume;

pub(crate) use resume::{CborParts, JsonParts};

use yang_schema::__private::{Fault, Scalar, Value};
use yang_schema::{ModuleId, NodeId, NodeKind, Schema, TypeId};

use super::cbor::CborValues;
use super::{Framing, json, untyped};
use crate::decode::{Filling, Level, Lists, Mention, Next, Reader, Session, Source};
use crate::error::Fallible;
use crate::error::problem::{Malformed, Misfit, Remedy, Standalone};
use crate::prepared::{Prepared, Shape};
use crate::reflect::{Anydata, Object};
use crate::rules::Content;
use crate::syntax::{Collection, Item, Open, Raw, Token, Tokens};

pub(crate) fn read_document<'a>(
    session: &mut Session<'_>,
    tokens: impl Tokens<'a>,
    target: &mut dyn Object,
) -> Fallible<()> {
    let mut source = MapSource::new(session, tokens);
    let offset = source.tokens.offset();
    let top = source.open_top(session)?;
    let mut reader = Reader { session, source };
    reader.top(top, offset, target)?;
    reader.source.tokens.end()
}

pub(crate) struct MapSource<'s, T> {
    tokens: T,
    schema: &'s Schema,
    /// `None` for JSON.
    cbor: Option<CborValues<'s>>,
}

/// What the SIDs in the keys of an instance are relative to (RFC 9254 3.2).
#[derive(Clone, Copy)]
pub(crate) struct Reference(u64);

impl Reference {
    /// For an instance whose key is a name.
    pub const NONE: Self = Self(0);
}

/// A map whose members are being read.
pub(crate) struct Map<'a> {
    open: Open,
    reference: u64,
    level: Level,
    framing: Framing,
    /// Where its first member is, to read a value again.
    first: usize,
    /// Its `@` members, which wait for its end, as each may come before what it annotates.
    metadata: Option<Box<metadata::Pending<'a>>>,
}

/// A list or leaf-list whose entries are being read.
#[derive(Clone, Copy)]
pub(crate) struct Entries {
    /// `None` for one entry that has no array around it.
    array: Option<Open>,
    /// `None` once such an entry has been read.
    reference: Option<Reference>,
}

impl<'a, 's, T: Tokens<'a>> MapSource<'s, T> {
    #[inline]
    pub fn new(session: &Session<'s>, tokens: T) -> Self {
        let Session {
            schema,
            sids,
            format,
            ..
        } = *session;
        let cbor = format
            .is_cbor()
            .then(|| CborValues::new(schema, sids, format));
        Self {
            tokens,
            schema,
            cbor,
        }
    }

    fn open_top(&mut self, session: &Session<'_>) -> Fallible<Map<'a>> {
        let offset = self.tokens.offset();
        let mark = self.tokens.mark();
        let Token::Map(open) = self.tokens.token()? else {
            self.tokens.rewind(mark);
            let found = self.tokens.skip(session.depth)?.kind();
            let expected = if self.cbor.is_some() {
                "a map"
            } else {
                "an object"
            };
            return Err(Malformed::TopIsNoObject { expected, found }.at(offset));
        };
        Ok(Map {
            framing: session.framing,
            ..self.map(open, 0, Level::Document)
        })
    }

    /// A map with no count, whose remaining members are next. Those before them start at `first`.
    pub fn rest_of_map(&self, first: usize, level: Level) -> Map<'a> {
        Map {
            first,
            ..self.map(Open::uncounted(Collection::Map), 0, level)
        }
    }

    #[inline]
    fn map(&self, open: Open, reference: u64, level: Level) -> Map<'a> {
        Map {
            open,
            reference,
            level,
            framing: Framing::Value,
            first: self.tokens.mark(),
            metadata: None,
        }
    }

    fn raw(&self, item: Item<'_>) -> Raw {
        match self.cbor {
            Some(_) => Raw::Cbor(item.into_owned()),
            None => Raw::Json(item.into_owned()),
        }
    }

    /// Reads the start of a map, or skips what is there in its place.
    #[cold]
    fn unusual_map(
        &mut self,
        session: &mut Session<'_>,
        node: NodeId,
        mark: usize,
    ) -> Fallible<Option<Open>> {
        self.tokens.rewind(mark);
        if let Token::Map(open) = self.tokens.token()? {
            return Ok(Some(open));
        }
        let expected = match self.schema[node].kind {
            NodeKind::List => "an object for each entry",
            _ => "an object",
        };
        self.wrong_shape(session, node, expected, mark)
            .map(|()| None)
    }

    /// Reads the start of an array, or mends or skips what is there in its place.
    #[inline(never)]
    fn unusual_list(
        &mut self,
        session: &mut Session<'_>,
        node: NodeId,
        reference: Option<Reference>,
        mark: usize,
    ) -> Fallible<Option<Entries>> {
        self.tokens.rewind(mark);
        let is_entry = match self.tokens.token()? {
            Token::Array(open) => {
                return Ok(Some(Entries {
                    array: Some(open),
                    reference,
                }));
            }
            Token::Atom(Item::Null) => false,
            token => matches!(token, Token::Map(_)) == (self.schema[node].kind == NodeKind::List),
        };
        if !is_entry {
            return self
                .wrong_shape(session, node, "an array", mark)
                .map(|()| None);
        }
        self.rewind(mark);
        let offset = self.tokens.offset();
        session.flaw(
            node,
            offset,
            Misfit::EntryWithoutArray,
            Remedy::ReadAsOneEntry,
        )?;
        Ok(Some(Entries {
            array: None,
            reference,
        }))
    }

    /// Skips the item at `mark`, which is not what `node` needs.
    #[cold]
    fn wrong_shape(
        &mut self,
        session: &mut Session<'_>,
        node: NodeId,
        expected: &'static str,
        mark: usize,
    ) -> Fallible<()> {
        self.tokens.rewind(mark);
        let offset = self.tokens.offset();
        let found = self.tokens.skip(session.depth)?;
        let remedy = if found == Item::Null {
            Remedy::ReadAsAbsent
        } else {
            Remedy::Skipped
        };
        let problem = Misfit::WrongShape {
            expected,
            found: found.kind(),
            text: found.lexical().map(String::from),
        };
        session.flaw(node, offset, problem, remedy)
    }
}

impl<'a, T: Tokens<'a>> Source<'a> for MapSource<'_, T> {
    type Start = Reference;
    type Object = Map<'a>;
    type List = Entries;

    const LISTS: Lists = Lists::Whole;

    #[inline]
    fn mark(&self) -> usize {
        self.tokens.mark()
    }

    #[inline]
    fn rewind(&mut self, mark: usize) {
        self.tokens.rewind(mark);
    }

    #[inline]
    fn offset(&mut self, _: &Reference) -> usize {
        self.tokens.offset()
    }

    fn skip(&mut self, _: &Reference, depth: usize) -> Fallible<()> {
        self.tokens.skip(depth).map(drop)
    }

    #[inline(always)]
    fn open_object(
        &mut self,
        session: &mut Session<'_>,
        node: NodeId,
        start: &Reference,
    ) -> Fallible<Option<Map<'a>>> {
        let mark = self.mark();
        let open = match self.tokens.take_map() {
            None => self.unusual_map(session, node, mark)?,
            open => open,
        };
        Ok(open.map(|open| self.map(open, start.0, Level::Inner)))
    }

    #[inline(never)]
    fn next_member(
        &mut self,
        session: &mut Session<'_>,
        map: &mut Map<'a>,
        filling: &mut Filling<'_, '_>,
    ) -> Fallible<Next<Reference, Map<'a>>> {
        while self.tokens.more(&mut map.open)? {
            if let Some(next) = self.key(session, map, filling)? {
                return Ok(next);
            }
        }
        Ok(Next::End)
    }

    #[inline]
    fn after_members(
        &mut self,
        session: &mut Session<'_>,
        map: Map<'a>,
        filling: &mut Filling<'_, '_>,
    ) -> Fallible<()> {
        if map.metadata.is_some() {
            self.apply_metadata(session, map, filling)
        } else {
            Ok(())
        }
    }

    #[inline]
    fn open_list(
        &mut self,
        session: &mut Session<'_>,
        node: NodeId,
        start: &Reference,
    ) -> Fallible<Option<Entries>> {
        let mark = self.mark();
        let reference = Some(*start);
        match self.tokens.take_array() {
            None => self.unusual_list(session, node, reference, mark),
            array => Ok(Some(Entries { array, reference })),
        }
    }

    #[inline]
    fn next_entry(&mut self, list: &mut Entries) -> Fallible<Option<Reference>> {
        Ok(match &mut list.array {
            Some(open) => self.tokens.more(open)?.then_some(list.reference).flatten(),
            None => list.reference.take(),
        })
    }

    #[inline]
    fn value(
        &mut self,
        session: &mut Session<'_>,
        _: NodeId,
        _: &Reference,
    ) -> Fallible<Option<Item<'a>>> {
        self.tokens.item(session.depth).map(Some)
    }

    #[inline]
    fn interpret<'i>(
        &self,
        _: &Reference,
        ty: TypeId,
        module: ModuleId,
        written: &'i Item<'_>,
    ) -> Result<Scalar<'i>, Fault> {
        match &self.cbor {
            Some(cbor) => cbor.read(ty, module, written),
            None => json::read_value(self.schema, ty, module, written),
        }
    }

    fn open_content(&mut self, start: &Reference) -> Option<Map<'a>> {
        let Ok(Token::Map(open)) = self.tokens.token() else {
            return None;
        };
        Some(self.map(open, start.0, Level::Content))
    }

    fn capture(&mut self, start: &Reference, content: Content, depth: usize) -> Fallible<Raw> {
        let mut item = self.tokens.item(depth)?;
        if content == Content::Modelled {
            untyped::make_sids_absolute(&mut item, start.0);
        }
        Ok(self.raw(item))
    }

    fn take_annotations(&self, content: &mut Anydata) -> Option<Item<'static>> {
        content.take_json_member("@")
    }

    #[inline(always)]
    fn take_end(&mut self, map: &mut Map<'a>) -> bool {
        self.tokens.take_end(&map.open)
    }

    #[inline(always)]
    fn take_member(
        &mut self,
        map: &mut Map<'a>,
        likely: &[Prepared],
    ) -> Option<Mention<Reference>> {
        self.take_key(map, likely)
    }

    #[inline(always)]
    fn take_boolean(&mut self, _: &Reference) -> Option<bool> {
        self.tokens.take_boolean()
    }

    #[inline(always)]
    fn take_unsigned(&mut self, _: &Reference) -> Option<u32> {
        self.tokens.take_unsigned()
    }

    #[inline(always)]
    fn take_text(&mut self, _: &Reference, shape: Shape) -> Option<&'a str> {
        match shape {
            Shape::Enumeration(_) if self.cbor.is_some() => None,
            _ => self.tokens.take_text(),
        }
    }

    #[inline(always)]
    fn take_address(&mut self, _: &Reference) -> Option<&'a [u8]> {
        self.tokens.take_unchecked_text()
    }

    #[inline(always)]
    fn take_numbered(&mut self, ty: TypeId) -> Option<Value<'static>> {
        let cbor = self.cbor.as_ref().filter(|_| self.tokens.is_at_number())?;
        let mark = self.tokens.mark();
        let number = self.tokens.take_unsigned();
        let value = number.and_then(|number| cbor.numbered(ty, number.into()).ok());
        if value.is_none() {
            self.tokens.rewind(mark);
        }
        value
    }
}
