//! The decoder of JSON and CBOR.

mod keys;
mod metadata;
mod untyped;

use keys::Key;
use yang_schema::__private::{Fault, Member, Names, Scalar, Shape, Value};
use yang_schema::{ModuleId, NodeId, NodeKind, TypeId};

use super::cbor::CborValues;
use super::json;
use super::notes::{Note, Step};
use super::session::{Filling, Session, no_place};
use super::tokens::{Open, Token, Tokens};
use crate::error::shown;
use crate::reflect::raw::Item;
use crate::reflect::{FieldMut, Object};

pub(crate) fn read_document<'a>(
    session: &mut Session<'_>,
    mut tokens: impl Tokens<'a>,
    object: &mut dyn Object,
) -> Step<()> {
    let request = session.request;
    let offset = tokens.offset();
    let cbor = session
        .options
        .format
        .is_cbor()
        .then(|| CborValues::new(session.schema, session.sids, session.options.format));
    let open = match tokens.token()? {
        Token::Map(open) => open,
        other => {
            let found = tokens.skip_rest(other, session.depth)?;
            let what = if cbor.is_some() { "a map" } else { "an object" };
            return Err(Note::syntax(
                offset,
                format!("expected {what} at the top, found {}", kind_of(&found)),
            ));
        }
    };
    let is_entry =
        !request.is_subtree && session.schema[request.anchor.node].kind == NodeKind::List;
    let frame = Frame {
        top: if request.is_subtree {
            Top::Subtree
        } else {
            Top::Document
        },
        position: is_entry.then_some(0),
        ..Frame::inner(0, offset)
    };
    let mut reader = Reader {
        session,
        tokens,
        cbor: cbor.as_ref(),
    };
    reader.object(open, request.anchor.node, object, frame)?;
    reader.tokens.end()
}

struct Reader<'r, 's, T> {
    session: &'r mut Session<'s>,
    tokens: T,
    /// `None` for JSON.
    cbor: Option<&'r CborValues<'r>>,
}

#[derive(Clone, Copy)]
struct Frame {
    top: Top,
    /// What the SIDs in keys are relative to (RFC 9254 3.2).
    reference: u64,
    offset: usize,
    /// The position of a list entry.
    position: Option<usize>,
}

impl Frame {
    #[inline]
    fn inner(reference: u64, offset: usize) -> Self {
        Self {
            top: Top::No,
            reference,
            offset,
            position: None,
        }
    }
}

/// Whether an object is the top of something.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Top {
    No,
    Document,
    /// Its members all have their module's name.
    Subtree,
    /// Of an anydata, where members that the schema lacks are kept.
    Content,
}

fn kind_of(item: &Item<'_>) -> &'static str {
    match item {
        Item::Null => "null",
        Item::Bool(_) => "a boolean",
        Item::Text(_) => "a string",
        Item::Bytes(_) => "bytes",
        Item::Array(_) => "an array",
        Item::Map(_) => "an object",
        Item::Simple(_) | Item::Tagged(..) => "something else",
        Item::Number(_) | Item::Uint(_) | Item::Negative(_) | Item::Float(_) => "a number",
    }
}

impl<'a, 's, T: Tokens<'a>> Reader<'_, 's, T> {
    /// Reads the members of an object, and tells whether it is complete.
    fn object(
        &mut self,
        open: Open,
        node: NodeId,
        object: &mut dyn Object,
        frame: Frame,
    ) -> Step<bool> {
        let mut filling = self.session.enter(node, object, frame.offset)?;
        let read = self.members(open, &mut filling, &frame);
        self.session
            .leave(&mut filling, read, frame.offset, frame.position)
    }

    #[inline(always)]
    fn members(
        &mut self,
        mut open: Open,
        filling: &mut Filling<'s, '_>,
        frame: &Frame,
    ) -> Step<()> {
        let start = (self.tokens.mark(), open);
        let layout = filling.layout;
        let has_usual_keys = frame.top != Top::Subtree;
        let mut metadata = Vec::new();
        loop {
            let likely = layout.likely(filling.next);
            let entry = if has_usual_keys {
                self.tokens.take_entry(&mut open, likely)
            } else {
                None
            };
            let (index, sid, offset) = match entry {
                Some((index, offset)) => (index, 0, offset),
                None if !self.tokens.more(&mut open)? => break,
                None => {
                    let offset = self.tokens.offset();
                    let key = match self.usual_key(filling, frame) {
                        Some((index, sid)) => Key::Member(index, sid),
                        None => self.key(filling, frame, offset)?,
                    };
                    match key {
                        Key::Member(index, sid) => (index, sid, offset),
                        Key::Other(key) => {
                            self.other_member(filling, frame, *key, offset, &mut metadata)?;
                            continue;
                        }
                    }
                }
            };
            let member = &layout.members[index];
            if self.session.allows_shortcut(member) && !filling.has(index) {
                filling.next = index + 1;
                match member.kind {
                    NodeKind::Leaf if self.take_value(filling, index, member) => continue,
                    NodeKind::Container if self.take_container(filling, index, member, sid)? => {
                        continue;
                    }
                    _ => {}
                }
            }
            if self.session.admit(filling, index, offset, false)? {
                self.member(filling, index, sid)
                    .map_err(|note| note.within(member.node))?;
            } else {
                self.tokens.skip(self.session.depth)?;
            }
        }
        if metadata.is_empty() {
            Ok(())
        } else {
            self.apply_metadata(filling, frame, &start, metadata)
        }
    }

    /// Reads a container if an object is there for it.
    #[inline(always)]
    fn take_container(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        member: &Member,
        sid: u64,
    ) -> Step<bool> {
        let frame = Frame::inner(sid, self.tokens.offset());
        let Some(open) = self.take_map() else {
            return Ok(false);
        };
        let object = filling
            .open(index, member)
            .ok_or_else(|| no_place(member.node, frame.offset))?;
        if !self.object(open, member.node, object, frame)? {
            filling.withdraw(self.session.schema, index);
        }
        Ok(true)
    }

    /// Reads a value if it is valid and of a simple shape.
    #[inline(always)]
    fn take_value(&mut self, filling: &mut Filling<'s, '_>, index: usize, member: &Member) -> bool {
        let mark = self.tokens.mark();
        let tokens = &mut self.tokens;
        let is_set = match member.shape {
            Shape::Boolean if let Some(value) = tokens.boolean() => {
                filling.set(index, || Value::Bool(value).into())
            }
            Shape::Unsigned(low, high) if let Some(number) = tokens.unsigned() => {
                (low..=high).contains(&number)
                    && filling.set(index, || Value::Uint(number.into()).into())
            }
            Shape::Name(_) if self.cbor.is_some() => false,
            Shape::Address { .. } | Shape::Text(_) | Shape::AnyText(_) | Shape::Name(_) => {
                let text = tokens.plain_text();
                text.is_some_and(|text| filling.set_text(self.session.schema, index, text))
            }
            _ => false,
        };
        if !is_set {
            tokens.rewind(mark);
        }
        is_set
    }

    #[inline(never)]
    fn leaf(&mut self, filling: &mut Filling<'s, '_>, index: usize, offset: usize) -> Step<()> {
        let item = self.tokens.item(self.session.depth)?;
        self.value(filling, index, &item, offset)
    }

    #[inline(always)]
    fn member(&mut self, filling: &mut Filling<'s, '_>, index: usize, sid: u64) -> Step<()> {
        let offset = self.tokens.offset();
        match filling.layout.members[index].kind {
            NodeKind::Leaf => self.leaf(filling, index, offset),
            _ => self.other_kind(filling, index, sid, offset),
        }
    }

    #[inline(always)]
    fn take_map(&mut self) -> Option<Open> {
        self.tokens.attempt(
            #[inline(always)]
            |tokens| tokens.map(),
        )
    }

    #[inline(always)]
    fn container(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        open: Open,
        frame: Frame,
    ) -> Step<()> {
        let (node, object) = self.session.open(filling, index, frame.offset)?;
        if !self.object(open, node, object, frame)? {
            filling.withdraw(self.session.schema, index);
        }
        Ok(())
    }

    #[inline(never)]
    fn other_kind(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        sid: u64,
        offset: usize,
    ) -> Step<()> {
        let member @ &Member { node, kind, .. } = &filling.layout.members[index];
        let allows_shortcut = self.session.allows_shortcut(member);
        match (kind, self.tokens.token()?) {
            (NodeKind::Anydata | NodeKind::Anyxml, token) => {
                self.content(filling, index, token, Frame::inner(sid, offset))
            }
            (NodeKind::List | NodeKind::LeafList, Token::Array(mut open)) => {
                // Even with no entries it may not come again, but it then chooses no case.
                if !member.in_choice {
                    filling.mark(index);
                }
                while self.tokens.more(&mut open)? {
                    let offset = self.tokens.offset();
                    let frame = Frame::inner(sid, offset);
                    if kind == NodeKind::List
                        && let Some(open) = self.take_map()
                    {
                        self.list_entry(filling, index, open, frame)?;
                    } else if !(allows_shortcut && self.take_value(filling, index, member)) {
                        let token = self.tokens.token()?;
                        self.entry(filling, index, token, frame)?;
                    }
                }
                Ok(())
            }
            (NodeKind::List | NodeKind::LeafList, token) => {
                self.entry_without_array(filling, index, token, Frame::inner(sid, offset))
            }
            (_, Token::Map(open)) => {
                self.container(filling, index, open, Frame::inner(sid, offset))
            }
            (_, token) => self.mismatch(node, "an object", token, offset),
        }
    }

    #[inline]
    fn entry(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        token: Token<'a>,
        frame: Frame,
    ) -> Step<()> {
        let Member { node, kind, .. } = filling.layout.members[index];
        match token {
            Token::Simple(item) if kind == NodeKind::LeafList => {
                self.value(filling, index, &item, frame.offset)
            }
            token if kind == NodeKind::LeafList => {
                let item = self.tokens.rest_of(token, self.session.depth)?;
                self.value(filling, index, &item, frame.offset)
            }
            Token::Map(open) => self.list_entry(filling, index, open, frame),
            token => self.mismatch(node, "an object for each entry", token, frame.offset),
        }
    }

    #[inline(always)]
    fn list_entry(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        open: Open,
        frame: Frame,
    ) -> Step<()> {
        let schema = self.session.schema;
        let node = filling.layout.members[index].node;
        let FieldMut::List(rows, new) = filling.place(schema, index) else {
            return Err(no_place(node, frame.offset));
        };
        let position = Some(rows.count());
        let complete = self.object(open, node, rows.push(new), Frame { position, ..frame })?;
        self.session
            .settle_entry(node, rows, complete, frame.offset)?;
        if !complete && rows.count() == 0 {
            filling.withdraw(schema, index);
        }
        Ok(())
    }

    #[cold]
    fn entry_without_array(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        token: Token<'a>,
        frame: Frame,
    ) -> Step<()> {
        let node = filling.layout.members[index].node;
        let is_list = self.session.schema[node].kind == NodeKind::List;
        if matches!(token, Token::Simple(Item::Null)) || is_list != matches!(token, Token::Map(_)) {
            return self.mismatch(node, "an array", token, frame.offset);
        }
        let note = || {
            Note::data(
                "invalid-value",
                node,
                "expected an array, found a single entry",
            )
            .at(frame.offset)
        };
        self.session
            .flaw(node, "no array", "read as one entry", note)?;
        self.entry(filling, index, token, frame)
    }

    #[cold]
    fn mismatch(
        &mut self,
        node: NodeId,
        expected: &str,
        token: Token<'a>,
        offset: usize,
    ) -> Step<()> {
        let found = self.tokens.skip_rest(token, self.session.depth)?;
        let remedy = if found == Item::Null {
            "read as absent"
        } else {
            "skipped"
        };
        let value = found
            .lexical()
            .map(|text| format!(", {}", shown(self.session.schema, node, &text)))
            .unwrap_or_default();
        let note = || {
            Note::data(
                "invalid-value",
                node,
                format!("expected {expected}, found {}{value}", kind_of(&found)),
            )
            .at(offset)
        };
        self.session.flaw(node, kind_of(&found), remedy, note)
    }

    #[inline(always)]
    fn scalar<'i>(
        &self,
        ty: TypeId,
        module: ModuleId,
        item: &'i Item<'_>,
    ) -> Result<Scalar<'i>, Fault> {
        match self.cbor {
            Some(cbor) => cbor.read(ty, module, item),
            None => json::read_value(self.session.schema, ty, module, item),
        }
    }

    #[inline(always)]
    fn value(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        item: &Item<'a>,
        offset: usize,
    ) -> Step<()> {
        let id = filling.layout.members[index].node;
        let node = &self.session.schema[id];
        match self.scalar(node.value_type(), node.module, item) {
            Ok(scalar) => {
                if self.session.options.warn_non_canonical
                    && let Item::Text(written) | Item::Number(written) = item
                {
                    self.session.check_canonical(id, written, &scalar, offset)?;
                }
                self.session.store(filling, index, scalar, offset)
            }
            Err(fault) => {
                match self
                    .session
                    .refuse(id, item, Names::Modules(node.module), fault, offset)?
                {
                    Some(mended) => self.session.store(filling, index, mended, offset),
                    None => Ok(()),
                }
            }
        }
    }
}
