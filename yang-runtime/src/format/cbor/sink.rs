//! Writing CBOR.

use yang_schema::__private::{Ip, Scalar, Value};
use yang_schema::{NodeId, SidItem, TypeId};

use super::{ABSOLUTE_SID, CborValues};
use crate::encode::{Brackets, Checked, Contents, Encoder, Pass, Simple, Sink};
use crate::error::{Fallible, Note};
use crate::format::{Format, Framing};
use crate::prepared::Prepared;
use crate::reflect::Anydata;
use crate::syntax::cbor::{
    BREAK, Major, UNCOUNTED_ARRAY, diagnostic, put_head, put_integer, write_bytes, write_head,
    write_item, write_text,
};
use crate::syntax::{Item, Output, Raw, Room};

/// The number of entries that fits the first byte of a map.
const SMALL_MAP: usize = 23;

#[derive(Default)]
pub(crate) struct CborSink {
    bytes: Output,
    keys: Keys,
    writes_stand_ins: bool,
    /// For diagnostic notation: the offset of each key that is a SID, and the name of its node.
    comments: Option<Vec<(usize, String)>>,
}

/// What the keys of maps are.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Keys {
    Names,
    Sids,
    /// That depends on the dialect, and on whether the schema has SIDs.
    #[default]
    Other,
}

/// A map whose members are being written.
pub(crate) struct Map {
    /// What the SIDs in its keys are relative to.
    reference: u64,
    framing: Framing,
    /// The offset of its first byte, if its count is still to be put there.
    head: Option<usize>,
    count: usize,
}

impl CborSink {
    pub fn new(options: &Encoder) -> Self {
        Self {
            bytes: Output::default(),
            keys: match options.format {
                Format::Cbor => Keys::Names,
                Format::CborSid => Keys::Sids,
                _ => Keys::Other,
            },
            writes_stand_ins: options.stand_ins,
            comments: (options.format == Format::CborDiagnostic).then(Vec::new),
        }
    }

    /// What has not yet gone to a writer.
    pub fn finish(self) -> Fallible<Vec<u8>> {
        let bytes = self.bytes.into_bytes();
        match self.comments {
            Some(comments) => diagnostic::render(&bytes, &comments).map(String::into_bytes),
            None => Ok(bytes),
        }
    }

    #[inline]
    fn values<'s>(&self, pass: &Pass<'s, '_>) -> CborValues<'s> {
        CborValues {
            writes_stand_ins: self.writes_stand_ins,
            ..CborValues::new(pass.schema, pass.sids, pass.options.format)
        }
    }

    /// Starts a map. Its count is filled in afterwards, which spares a walk over the members to
    /// count them, unless its head will have gone to a writer or comments point at the bytes.
    #[inline(always)]
    fn open(
        &mut self,
        pass: &Pass<'_, '_>,
        reference: u64,
        framing: Framing,
        contents: &Contents<'_>,
    ) -> Map {
        let head = (!pass.is_streaming() && self.comments.is_none()).then_some(self.bytes.len());
        match head {
            Some(_) => self.bytes.push_byte(Major::MAP << 5),
            None => write_head(&mut self.bytes, Major::MAP, contents.count() as u64),
        }
        Map {
            reference,
            framing,
            head,
            count: 0,
        }
    }

    /// Fills in the count of a map that does not fit its first byte.
    #[cold]
    fn widen_head(&mut self, head: usize, count: usize) {
        let mut wide = Output::default();
        write_head(&mut wide, Major::MAP, count as u64);
        self.bytes.widen(head, wide.written());
    }

    /// Writes a key that is a SID or a short name. It gives room for the value, and what the SIDs
    /// inside that are relative to.
    #[inline(always)]
    fn usual_key(
        &mut self,
        pass: &Pass<'_, '_>,
        map: &mut Map,
        member: &Prepared,
    ) -> Option<(Room<'_>, u64)> {
        match self.keys {
            Keys::Sids => {
                let sid = pass.sids.sid(SidItem::Node(member.node))?;
                map.count += 1;
                let mut room = self.bytes.room();
                put_sid(&mut room, map, sid);
                Some((room, sid))
            }
            Keys::Names if map.framing == Framing::Value => {
                let name = member.name.short()?;
                map.count += 1;
                let mut room = self.bytes.room();
                put_head(&mut room, Major::TEXT, name.len() as u64);
                name.write(&mut room);
                Some((room, 0))
            }
            _ => None,
        }
    }

    /// How a simple value is written, unless that depends on the dialect or on a stand-in.
    #[inline(always)]
    fn spelling<'v>(&self, pass: &Pass<'_, '_>, value: Simple<'v>) -> Option<Spelling<'v>> {
        Some(match value {
            Simple::Bool(value) => Spelling::Head(Major::SIMPLE, 20 + u64::from(value)),
            Simple::Number(number) => Spelling::Head(Major::UINT, number.into()),
            Simple::Text(text) => Spelling::Text(text),
            Simple::Enum { value, .. } => Spelling::Integer(value),
            Simple::Identity { name, id } => match self.keys {
                Keys::Names => Spelling::Text(name),
                Keys::Sids => Spelling::Head(Major::UINT, pass.sids.sid(SidItem::Identity(id))?),
                Keys::Other => return None,
            },
            Simple::Address { .. } if self.writes_stand_ins => return None,
            Simple::Address { ip, hex_only } => Spelling::Address { ip, hex_only },
        })
    }

    /// Writes the key of a member in any form, and returns what the SIDs inside it are relative to.
    #[inline(never)]
    fn any_key(&mut self, pass: &Pass<'_, '_>, map: &Map, node: NodeId) -> Fallible<u64> {
        let schema = pass.schema;
        let values = self.values(pass);
        if let Some(hash) = values.hash_key(node)? {
            write_bytes(&mut self.bytes, Major::BYTES, &hash.to_be_bytes());
            return Ok(0);
        }
        if !values.writes_sids {
            match map.framing {
                Framing::Value => write_text(&mut self.bytes, schema[node].member_name()),
                Framing::Subtree => write_text(&mut self.bytes, &schema.qualified_name(node)),
            }
            return Ok(0);
        }
        let sid = values.node_sid(node).map_err(|note| note.within(node))?;
        if let Some(comments) = &mut self.comments {
            comments.push((self.bytes.len(), schema[node].member_name().to_owned()));
        }
        put_sid(&mut self.bytes.room(), map, sid);
        Ok(sid)
    }
}

#[inline(always)]
fn put_sid(room: &mut Room<'_>, map: &Map, sid: u64) {
    // SIDs have 63 bits, so their difference fits.
    put_integer(room, sid.wrapping_sub(map.reference) as i64);
}

/// A simple value as CBOR has it.
#[derive(Clone, Copy)]
enum Spelling<'v> {
    Head(u8, u64),
    Integer(i32),
    Text(&'v str),
    /// The text of an address that has no zone.
    Address {
        ip: &'v Ip,
        hex_only: bool,
    },
}

impl Spelling<'_> {
    #[inline(always)]
    fn put(self, room: &mut Room<'_>) {
        match self {
            Self::Head(major, argument) => put_head(room, major, argument),
            Self::Integer(number) => put_integer(room, number.into()),
            Self::Text(text) => {
                put_head(room, Major::TEXT, text.len() as u64);
                room.text(text);
            }
            Self::Address { ip, hex_only } => {
                // The text is written in its place, behind a head of one byte.
                let head = room.len();
                room.byte(0);
                room.address(ip, hex_only);
                let length = room.len() - head - 1;
                room.set(head, Major::TEXT << 5 | length.min(24) as u8);
                if length >= 24 {
                    room.insert(head + 1, length as u8);
                }
            }
        }
    }
}

/// The place of a member is its SID, which those inside it are relative to.
impl Sink for CborSink {
    type Object = Map;
    type Place = u64;

    #[inline]
    fn format(&self) -> Format {
        Format::Cbor
    }

    #[inline(always)]
    fn name(&mut self, pass: &Pass<'_, '_>, map: &mut Map, member: &Prepared) -> Fallible<u64> {
        if let Some((_, sid)) = self.usual_key(pass, map, member) {
            return Ok(sid);
        }
        map.count += 1;
        self.any_key(pass, map, member.node)
    }

    /// Their SIDs were kept absolute.
    fn unknown(&mut self, pass: &Pass<'_, '_>, map: &mut Map, members: &Raw) {
        for (key, value) in members.pairs().unwrap_or_default() {
            let delta = match key {
                Item::Tagged(ABSOLUTE_SID, sid) if self.values(pass).writes_sids => (sid
                    .as_integer())
                .and_then(|sid| Item::integer(sid - i128::from(map.reference))),
                _ => None,
            };
            write_item(&mut self.bytes, delta.as_ref().unwrap_or(key));
            write_item(&mut self.bytes, value);
            map.count += 1;
        }
    }

    #[inline]
    fn value(
        &mut self,
        pass: &mut Pass<'_, '_>,
        _: u64,
        member: &Prepared,
        ty: TypeId,
        scalar: &Scalar<'_>,
        _: &[Checked<'_>],
    ) -> Fallible<()> {
        // An address is common, and its item would allocate.
        if let Value::Ip(ip @ Ip { zone: None, .. }) = &scalar.value
            && !self.writes_stand_ins
        {
            let hex_only = pass.schema.is_hex_only(ty);
            Spelling::Address { ip, hex_only }.put(&mut self.bytes.room());
            return Ok(());
        }
        let item = self
            .values(pass)
            .item(pass.schema[member.node].value_type(), scalar);
        write_item(
            &mut self.bytes,
            &item.map_err(|note: Box<Note>| note.within(member.node))?,
        );
        Ok(())
    }

    fn read_back(
        &self,
        pass: &Pass<'_, '_>,
        node: NodeId,
        scalar: &Scalar<'_>,
    ) -> Option<Scalar<'static>> {
        self.values(pass).read_back(node, scalar)
    }

    #[inline(always)]
    fn simple(&mut self, pass: &Pass<'_, '_>, _: u64, _: &Prepared, value: Simple<'_>) -> bool {
        let Some(value) = self.spelling(pass, value) else {
            return false;
        };
        value.put(&mut self.bytes.room());
        true
    }

    #[inline(always)]
    fn simple_leaf(
        &mut self,
        pass: &Pass<'_, '_>,
        map: &mut Map,
        member: &Prepared,
        value: Simple<'_>,
    ) -> bool {
        let Some(value) = self.spelling(pass, value) else {
            return false;
        };
        let Some((mut room, _)) = self.usual_key(pass, map, member) else {
            return false;
        };
        value.put(&mut room);
        true
    }

    /// Diagnostic notation is made from the whole document at the end.
    #[inline]
    fn pending(&mut self) -> Option<&mut Output> {
        self.comments.is_none().then_some(&mut self.bytes)
    }
}

impl Brackets for CborSink {
    fn open_top(
        &mut self,
        pass: &mut Pass<'_, '_>,
        framing: Framing,
        _: &[Checked<'_>],
        contents: &Contents<'_>,
    ) -> Fallible<Map> {
        Ok(self.open(pass, 0, framing, contents))
    }

    #[inline(always)]
    fn open_object(
        &mut self,
        pass: &mut Pass<'_, '_>,
        sid: u64,
        _: &Prepared,
        _: &[Checked<'_>],
        contents: &Contents<'_>,
    ) -> Fallible<Map> {
        Ok(self.open(pass, sid, Framing::Value, contents))
    }

    #[inline]
    fn close_object(&mut self, _: &Pass<'_, '_>, map: Map, _: Option<&Prepared>) {
        match map.head {
            Some(head) if map.count <= SMALL_MAP => {
                self.bytes.written_mut()[head] |= map.count as u8
            }
            Some(head) => self.widen_head(head, map.count),
            None => {}
        }
    }

    #[inline]
    fn open_list(&mut self, count: Option<usize>) {
        match count {
            Some(count) => write_head(&mut self.bytes, Major::ARRAY, count as u64),
            None => self.bytes.push_byte(UNCOUNTED_ARRAY),
        }
    }

    #[inline]
    fn close_list(&mut self, _: &Pass<'_, '_>, _: u64, _: &Prepared, count: Option<usize>) {
        if count.is_none() {
            self.bytes.push_byte(BREAK);
        }
    }

    fn open_content(
        &mut self,
        pass: &mut Pass<'_, '_>,
        sid: u64,
        _: &Prepared,
        _: &[Checked<'_>],
        contents: &Contents<'_>,
    ) -> Fallible<Map> {
        Ok(self.open(pass, sid, Framing::Subtree, contents))
    }

    fn opaque(
        &mut self,
        _: &mut Pass<'_, '_>,
        _: u64,
        _: &Prepared,
        _: &Anydata,
        raw: &Raw,
        _: &[Checked<'_>],
    ) -> Fallible<()> {
        write_item(&mut self.bytes, raw.item().unwrap_or(&Item::Null));
        Ok(())
    }
}
