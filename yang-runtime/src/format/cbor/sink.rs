//! Writing CBOR.

use yang_schema::__private::{Ip, Scalar, Value};
use yang_schema::{NodeId, SidItem, TypeId};

use super::{ABSOLUTE_SID, CborValues};
use crate::encode::{Checked, Contents, Encoder, Pass, Simple, Sink};
use crate::error::{Fallible, Note};
use crate::format::{Format, Framing};
use crate::prepared::{Prepared, Shape};
use crate::reflect::{self, Anydata};
use crate::syntax::cbor::{
    Major, diagnostic, write_bytes, write_head, write_integer, write_item, write_text,
};
use crate::syntax::{Item, Raw};

/// The number of entries that fits the first byte of a map.
const SMALL_MAP: usize = 23;

#[derive(Default)]
pub(crate) struct CborSink {
    bytes: Vec<u8>,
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
            bytes: Vec::new(),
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
        match self.comments {
            Some(comments) => diagnostic::render(&self.bytes, &comments).map(String::into_bytes),
            None => Ok(self.bytes),
        }
    }

    #[inline]
    fn values<'s>(&self, pass: &Pass<'s, '_>) -> CborValues<'s> {
        CborValues {
            writes_stand_ins: self.writes_stand_ins,
            ..CborValues::new(pass.schema, pass.sids, pass.options.format)
        }
    }

    /// Starts a map. If its count surely fits the first byte, and that byte will still be here, the
    /// count is filled in afterwards. That spares a walk over the members to count them.
    #[inline(always)]
    fn open(
        &mut self,
        pass: &Pass<'_, '_>,
        reference: u64,
        framing: Framing,
        contents: &Contents<'_>,
    ) -> Map {
        let &Contents {
            schema,
            node,
            object,
            unknown,
        } = contents;
        let unknown = unknown.and_then(Raw::pairs).map_or(0, <[_]>::len);
        let is_small = schema.layout(node).members.len() + unknown <= SMALL_MAP;
        let head = (is_small && !pass.is_streaming()).then_some(self.bytes.len());
        let count = match head {
            Some(_) => 0,
            None => reflect::count_members(schema, node, object) + unknown,
        };
        write_head(&mut self.bytes, Major::MAP, count as u64);
        Map {
            reference,
            framing,
            head,
            count: 0,
        }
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
        Ok(self.sid_key(map, sid))
    }

    #[inline]
    fn sid_key(&mut self, map: &Map, sid: u64) -> u64 {
        // SIDs have 63 bits, so their difference fits.
        write_integer(&mut self.bytes, sid.wrapping_sub(map.reference) as i64);
        sid
    }

    /// Writes the text of an address that has no zone.
    #[inline(always)]
    fn address(&mut self, ip: &Ip, hex_only: bool) {
        let head = self.bytes.len();
        self.bytes.push(Major::TEXT << 5);
        ip.write_without_zone(&mut self.bytes, hex_only);
        let length = (self.bytes.len() - head - 1) as u8;
        self.bytes[head] |= length.min(24);
        if length >= 24 {
            self.bytes.insert(head + 1, length);
        }
    }
}

/// The place of a member is its SID, which those inside it are relative to.
impl Sink for CborSink {
    type Object = Map;
    type Place = u64;

    const FORMAT: Format = Format::Cbor;
    const HAS_ANNOTATIONS: bool = false;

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
    fn name(&mut self, pass: &Pass<'_, '_>, map: &mut Map, member: &Prepared) -> Fallible<u64> {
        map.count += 1;
        match self.keys {
            Keys::Sids if let Some(sid) = pass.sids.sid(SidItem::Node(member.node)) => {
                Ok(self.sid_key(map, sid))
            }
            Keys::Names if map.framing == Framing::Value => {
                write_bytes(&mut self.bytes, Major::TEXT, member.name.as_bytes());
                Ok(0)
            }
            _ => self.any_key(pass, map, member.node),
        }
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
    fn close_object(&mut self, _: &Pass<'_, '_>, map: Map, _: Option<&Prepared>) {
        if let Some(head) = map.head {
            self.bytes[head] |= map.count as u8;
        }
    }

    #[inline]
    fn open_list(&mut self, count: usize) {
        write_head(&mut self.bytes, Major::ARRAY, count as u64);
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
            self.address(ip, pass.schema.is_hex_only(ty));
            return Ok(());
        }
        if let (Keys::Sids, Shape::Identity(_), Value::Identity(name)) =
            (self.keys, member.shape, &scalar.value)
            && pass.options.takes_shortcuts
            && let Ok(sid) = self.values(pass).identity_sid(name)
        {
            write_head(&mut self.bytes, Major::UINT, sid);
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
        let leaf = &pass.schema[node];
        let values = self.values(pass);
        let written = values.item(leaf.value_type(), scalar).ok()?;
        values
            .read(leaf.value_type(), leaf.module, &written)
            .ok()
            .map(Scalar::into_owned)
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

    #[inline(always)]
    fn simple(&mut self, _: u64, _: &Prepared, value: Simple<'_>) -> bool {
        match value {
            Simple::Bool(value) => {
                write_head(&mut self.bytes, Major::SIMPLE, 20 + u64::from(value))
            }
            Simple::Number(number) => write_head(&mut self.bytes, Major::UINT, number.into()),
            Simple::Text(text) => write_text(&mut self.bytes, text),
            Simple::Enum { value, .. } => write_integer(&mut self.bytes, value.into()),
            Simple::Address { .. } if self.writes_stand_ins => return false,
            Simple::Address { ip, hex_only } => self.address(ip, hex_only),
        }
        true
    }

    /// Diagnostic notation is made from the whole document at the end.
    #[inline]
    fn pending(&mut self) -> Option<&mut Vec<u8>> {
        self.comments.is_none().then_some(&mut self.bytes)
    }
}
