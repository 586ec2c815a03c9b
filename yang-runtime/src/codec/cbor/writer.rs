//! A tree as CBOR.

use yang_schema::__private::{Scalar, Value};
use yang_schema::{NodeId, NodeKind, SidItem, TypeKind};

use super::items::{Major, write_address, write_head, write_integer, write_text};
use super::{CborTokens, CborValues, diagnostic, write_item};
use crate::codec::encoder::Output;
use crate::codec::notes::{Note, Step};
use crate::codec::pass::{Pass, uncarriable};
use crate::codec::simple::Simple;
use crate::codec::tokens::Tokens;
use crate::codec::{Format, content};
use crate::reflect::raw::{Item, Raw, XmlNode};
use crate::reflect::{self, Anydata, Field, Meta, Object, each_member};

pub(crate) struct CborWriter<'p, 's, 'w> {
    pass: &'p mut Pass<'s, 'w>,
    values: CborValues<'s>,
    /// Whether numbers, booleans and text have their usual form, which is written directly.
    is_usual: bool,
    out: Buffer,
}

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    /// For diagnostic notation: the offset of each key that is a SID, and the name of its node.
    comments: Option<Vec<(usize, String)>>,
}

type Pairs<'a> = &'a [(Item<'a>, Item<'a>)];

impl<'p, 's, 'w> CborWriter<'p, 's, 'w> {
    pub fn write(
        pass: &'p mut Pass<'s, 'w>,
        node: NodeId,
        object: &dyn Object,
        qualified: bool,
    ) -> Step<Output> {
        let comments = (pass.options.format == Format::CborDiagnostic).then(Vec::new);
        let mut writer = Self::new(
            pass,
            Buffer {
                comments,
                ..Buffer::default()
            },
        );
        writer.object(node, object, qualified, 0)?;
        match writer.out.comments {
            Some(comments) => diagnostic::render(&writer.out.bytes, &comments).map(Output::Text),
            None => Ok(Output::Bytes(writer.out.bytes)),
        }
    }

    fn new(pass: &'p mut Pass<'s, 'w>, out: Buffer) -> Self {
        let format = pass.options.format;
        let values = CborValues {
            writes_stand_ins: pass.options.stand_ins,
            ..CborValues::new(pass.schema, pass.sids, format)
        };
        let is_usual = matches!(format, Format::Cbor | Format::CborSid) && !values.writes_stand_ins;
        Self {
            pass,
            values,
            is_usual,
            out,
        }
    }

    /// `reference` is what SIDs in its keys are relative to.
    fn object(
        &mut self,
        node: NodeId,
        object: &dyn Object,
        qualified: bool,
        reference: u64,
    ) -> Step<()> {
        let schema = self.pass.schema;
        let meta = object.meta();
        let unknown = if meta.is_empty() {
            &[]
        } else {
            self.meta(node, meta)?
        };
        // The count fits the first byte, which is then filled in afterwards. Where it may not,
        // or that byte may be gone by then, the members are counted first.
        let start = self.out.bytes.len();
        let counts_first =
            self.pass.writer.is_some() || schema.layout(node).members.len() + unknown.len() >= 24;
        write_head(
            &mut self.out.bytes,
            Major::MAP,
            if counts_first {
                (reflect::count_members(schema, node, object) + unknown.len()) as u64
            } else {
                0
            },
        );
        let count = self.members(node, object, qualified, reference)? + unknown.len();
        if !unknown.is_empty() {
            self.pairs(unknown, reference);
        }
        if !counts_first {
            self.out.bytes[start] |= count as u8;
        }
        Ok(())
    }

    #[inline(always)]
    fn members(
        &mut self,
        node: NodeId,
        object: &dyn Object,
        qualified: bool,
        reference: u64,
    ) -> Step<usize> {
        let mut count = 0;
        each_member(
            self.pass.schema,
            node,
            object,
            #[inline(always)]
            |member, field| {
                count += 1;
                let sid = match self.values.sids.sid(SidItem::Node(member.node)) {
                    Some(sid) if self.is_usual && self.values.writes_sids => {
                        self.delta(sid, reference)
                    }
                    _ => self
                        .key(member.node, qualified, reference)
                        .map_err(|why| Note::data("operation-failed", member.node, why))?,
                };
                match *field {
                    _ if self.is_usual
                        && let Some(value) = Simple::of(member, field) =>
                    {
                        self.simple(&value);
                        Ok(())
                    }
                    Field::Container(object) if member.kind == NodeKind::Container => {
                        self.object(member.node, object, false, sid)
                    }
                    _ => self.member(member.node, field, sid),
                }
            },
        )?;
        Ok(count)
    }

    /// Warns of the annotations, and returns the unknown members that can be written.
    #[cold]
    fn meta<'m>(&mut self, node: NodeId, meta: &'m Meta) -> Step<Pairs<'m>> {
        let layout = self.pass.schema.layout(node);
        for (member, name, _) in meta.iter() {
            let about = member
                .and_then(|member| layout.find(member, 0))
                .map_or(node, |index| layout.members[index].node);
            let name = yang_schema::__private::shortened(name, 200);
            self.pass.lose(
                "operation-not-supported",
                about,
                format!("the annotation {name} is left out, as CBOR has no form for one"),
            )?;
        }
        match meta.raw() {
            Some(Raw::Cbor(Item::Map(pairs))) => Ok(pairs),
            Some(other) => self.pass.drop_unknown(node, other).map(|()| &[][..]),
            None => Ok(&[]),
        }
    }

    /// Writes members that have no schema. Their SIDs were kept absolute.
    #[inline]
    fn pairs(&mut self, pairs: Pairs<'_>, reference: u64) {
        for (key, value) in pairs {
            let delta = match key {
                Item::Tagged(47, sid) if self.values.writes_sids => sid
                    .as_integer()
                    .and_then(|sid| Item::integer(sid - i128::from(reference))),
                _ => None,
            };
            write_item(&mut self.out.bytes, delta.as_ref().unwrap_or(key));
            write_item(&mut self.out.bytes, value);
        }
    }

    /// Writes the key of a member, and returns what the SIDs inside it are relative to.
    #[inline(never)]
    fn key(&mut self, node: NodeId, qualified: bool, reference: u64) -> Result<u64, String> {
        let schema = self.pass.schema;
        #[cfg(feature = "cbor-draft01")]
        if let Some(dialect) = self
            .values
            .draft01
            .as_ref()
            .filter(|dialect| dialect.writes_hashes)
        {
            write_item(
                &mut self.out.bytes,
                &Item::Bytes(dialect.hash(schema, node)?.to_be_bytes()[..].into()),
            );
            return Ok(0);
        }
        if !self.values.writes_sids {
            match qualified {
                true => write_text(&mut self.out.bytes, &schema.qualified_name(node)),
                false => write_text(&mut self.out.bytes, schema[node].member_name()),
            }
            return Ok(0);
        }
        let sid = self.values.node_sid(node)?;
        if let Some(comments) = &mut self.out.comments {
            comments.push((self.out.bytes.len(), schema[node].member_name().to_owned()));
        }
        Ok(self.delta(sid, reference))
    }

    #[inline(always)]
    fn delta(&mut self, sid: u64, reference: u64) -> u64 {
        // SIDs have 63 bits, so their difference fits.
        write_integer(&mut self.out.bytes, sid.wrapping_sub(reference) as i64);
        sid
    }

    #[inline(always)]
    fn simple(&mut self, value: &Simple<'_>) {
        let bytes = &mut self.out.bytes;
        match *value {
            Simple::Bool(value) => write_head(bytes, Major::SIMPLE, 20 + u64::from(value)),
            Simple::Number(number) => write_head(bytes, Major::UINT, number.into()),
            Simple::Text(text) => write_text(bytes, text),
            Simple::Enum(_, value) => write_integer(bytes, value.into()),
            Simple::Address(ip, hex_only) => write_address(bytes, ip, hex_only),
        }
    }

    #[inline(never)]
    fn member(&mut self, node: NodeId, field: &Field<'_>, sid: u64) -> Step<()> {
        match *field {
            Field::Leaf(ref scalar) => self.value(node, scalar),
            Field::Container(object) => {
                let (node, object) = self.pass.contents(node, object);
                self.object(node, object, false, sid)
            }
            Field::List(rows) => {
                self.pass.check_rows(node, rows)?;
                write_head(&mut self.out.bytes, Major::ARRAY, rows.count() as u64);
                (0..rows.count()).try_for_each(|position| {
                    let first_note = self.pass.notes.len();
                    let row = rows.row(position);
                    let written = self.object(node, row, false, sid);
                    self.pass
                        .leave_entry(first_note, written, node, row, position)?;
                    self.flush()
                })
            }
            Field::LeafList(values) => {
                self.pass.check_values(node, values)?;
                write_head(&mut self.out.bytes, Major::ARRAY, values.count() as u64);
                (0..values.count()).try_for_each(|position| {
                    self.value(node, &values.value(position))
                        .and_then(|()| self.flush())
                })
            }
            Field::Any(content) => self.content(node, content, sid),
            Field::Absent | Field::Case(..) | Field::Meta(_) => Ok(()),
        }
    }

    #[inline]
    fn flush(&mut self) -> Step<()> {
        if self.out.comments.is_none() && self.pass.flush(&self.out.bytes)? {
            self.out.bytes.clear();
        }
        Ok(())
    }

    #[inline(always)]
    fn value(&mut self, node: NodeId, scalar: &Scalar<'_>) -> Step<()> {
        let schema = self.pass.schema;
        let ty = schema[node].value_type();
        let member = schema.member_type(ty, scalar.member);
        let checked = self.pass.check_value(node, member, &scalar.value)?;
        let fail = |why: String| Note::data("operation-failed", node, why);
        let bytes = &mut self.out.bytes;
        let start = bytes.len();
        match checked.as_deref().unwrap_or(&scalar.value) {
            Value::Uint(number) => write_head(bytes, Major::UINT, *number),
            Value::Bool(value) => write_head(bytes, Major::SIMPLE, 20 + u64::from(*value)),
            Value::String(text) if self.is_usual => write_text(bytes, text),
            Value::Enum { value, .. } if member == ty => write_integer(bytes, (*value).into()),
            Value::Identity(name) if member == ty && self.is_usual && self.values.writes_sids => {
                write_head(
                    bytes,
                    Major::UINT,
                    self.values.identity_sid(name).map_err(fail)?,
                );
            }
            Value::Ip(ip) if self.is_usual && ip.zone.is_none() => {
                let hex_only = matches!(&schema[member].kind, TypeKind::String(s) if s.hex_only);
                write_address(bytes, ip, hex_only);
            }
            value => write_item(
                bytes,
                &self.values.item(ty, scalar.member, value).map_err(fail)?,
            ),
        }
        if self.pass.may_be_reinterpreted(ty, scalar) {
            self.read_back(node, scalar, start)
        } else {
            Ok(())
        }
    }

    #[inline(never)]
    fn read_back(&mut self, node: NodeId, scalar: &Scalar<'_>, start: usize) -> Step<()> {
        let leaf = &self.pass.schema[node];
        let item = CborTokens::new(&self.out.bytes[start..]).item(usize::MAX)?;
        self.pass
            .compare(
                node,
                scalar,
                self.values.read(leaf.value_type(), leaf.module, &item).ok(),
                || None,
            )
            .map(drop)
    }

    #[cold]
    fn content(&mut self, node: NodeId, content: &Anydata, sid: u64) -> Step<()> {
        let is_anydata = self.pass.schema[node].kind == NodeKind::Anydata;
        self.pass.drop_attributes(node, content)?;
        let raw = match content.raw() {
            None => Item::Map(Vec::new()),
            Some(Raw::Cbor(item)) => item.clone(),
            Some(Raw::Xml(nodes)) => match &nodes[..] {
                [XmlNode::Text(text)] if !is_anydata => Item::text(text.as_str()),
                _ => return Err(uncarriable(node, &content.why_not_in("CBOR"))),
            },
            Some(Raw::Json(item)) => {
                self.pass.note_untyped(node, is_anydata)?;
                content::json_to_cbor(item, is_anydata).map_err(|why| uncarriable(node, &why))?
            }
        };
        let pairs = match (&raw, content.tree()) {
            (Item::Map(pairs), tree) if is_anydata || tree.is_some() => pairs,
            _ if is_anydata => {
                return Err(uncarriable(node, "the content of an anydata must be a map"));
            }
            _ => {
                write_item(&mut self.out.bytes, &raw);
                return Ok(());
            }
        };
        let typed = content.tree().map_or(0, |tree| {
            reflect::count_members(tree.schema(), tree.node(), &tree.root)
        });
        write_head(
            &mut self.out.bytes,
            Major::MAP,
            (typed + pairs.len()) as u64,
        );
        if let Some(tree) = content.tree() {
            self.pass.nested(node, tree, |pass| {
                let mut inner = CborWriter::new(pass, std::mem::take(&mut self.out));
                let written = inner
                    .meta(tree.node(), &tree.root.meta)
                    .and_then(|_| inner.members(tree.node(), &tree.root, true, sid));
                self.out = inner.out;
                written.map(drop)
            })?;
        }
        self.pairs(pairs, sid);
        Ok(())
    }
}
