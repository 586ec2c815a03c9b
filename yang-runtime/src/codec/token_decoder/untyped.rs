//! What the schema does not describe: the content of anydata, unknown members and envelopes.

use yang_schema::{NodeId, NodeKind};

use super::{Frame, Reader, Top, metadata};
use crate::codec::notes::{Note, Step};
use crate::codec::session::Filling;
use crate::codec::tokens::{Token, Tokens};
use crate::codec::{content, remote};
use crate::error::shown;
use crate::reflect::raw::{Item, Raw};
use crate::reflect::{Anydata, Target};

impl<'a, 's, T: Tokens<'a>> Reader<'_, 's, T> {
    fn raw(&self, item: Item<'_>) -> Raw {
        if self.cbor.is_some() {
            Raw::Cbor(item.into_owned())
        } else {
            Raw::Json(item.into_owned())
        }
    }

    /// Reads an anydata or anyxml: typed if its content fits the schema, and else as it is.
    #[inline(never)]
    pub(super) fn content(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        token: Token<'a>,
        frame: Frame,
    ) -> Step<()> {
        let member = &filling.layout.members[index];
        let is_anydata = self.session.schema[member.node].kind == NodeKind::Anydata;
        let mut ahead = self.tokens.clone();
        let typed = match token {
            Token::Map(open) => Some(self.session.attempt(|session, object| {
                let mut reader = Reader {
                    session,
                    tokens: ahead.clone(),
                    cbor: self.cbor,
                };
                reader.object(
                    open,
                    NodeId::ROOT,
                    object,
                    Frame {
                        top: Top::Content,
                        ..frame
                    },
                )?;
                ahead = reader.tokens;
                Ok(())
            })),
            _ if is_anydata => return self.mismatch(member.node, "an object", token, frame.offset),
            _ => None,
        };
        let misfit = typed
            .as_ref()
            .and_then(|typed| typed.as_ref().err())
            .cloned();
        let (tree, mut raw) = match typed
            .and_then(Result::ok)
            .filter(|tree| is_anydata || tree.root.meta.raw().is_none())
        {
            Some(mut tree) => {
                self.tokens = ahead;
                let raw = tree.root.meta.take_raw();
                (Some(tree), raw)
            }
            None => {
                let item = self.tokens.rest_of(token, self.session.depth)?;
                (
                    None,
                    Some(self.raw(if is_anydata {
                        content::with_absolute_sids(item, frame.reference)
                    } else {
                        item
                    })),
                )
            }
        };
        if let Some(problem) = raw
            .as_ref()
            .and_then(|raw| content::check(raw, is_anydata).err())
        {
            return self
                .session
                .skip("invalid-value", member.node, frame.offset, || problem);
        }
        if let Some(own) = raw
            .as_mut()
            .filter(|_| is_anydata)
            .and_then(content::take_own_metadata)
        {
            self.annotate(
                filling,
                member.node,
                Target::member(member.name()),
                &own,
                frame.offset,
            )?;
        }
        let raw = raw.filter(|raw| !matches!(raw, Raw::Json(Item::Map(pairs)) | Raw::Cbor(Item::Map(pairs)) if pairs.is_empty()));
        self.session
            .store_any(filling, index, Anydata::new(tree, raw).with_misfit(misfit));
        Ok(())
    }

    /// A key that names no member: metadata, an envelope, or something unknown.
    #[cold]
    pub(super) fn other_member(
        &mut self,
        filling: &mut Filling<'s, '_>,
        frame: &Frame,
        key: Item<'a>,
        offset: usize,
        metadata: &mut Vec<metadata::Pending<'a>>,
    ) -> Step<()> {
        let depth = self.session.depth;
        let name = key.as_text().unwrap_or("");
        if self.cbor.is_none()
            && let Some(target) = self.metadata_target(filling, frame, name)
        {
            metadata.push((target, self.tokens.item(depth)?, offset));
            return Ok(());
        }
        if matches!(frame.top, Top::Document | Top::Subtree)
            && self.envelope(filling, frame, name, offset)?
        {
            return Ok(());
        }
        let mut value = self.tokens.clone();
        let found = self.tokens.skip(depth)?;
        let schema = self.session.schema;
        let parent = filling.node;
        let no_sids = key.as_text().is_none() && self.session.sids.is_empty();
        let detail = |like| match found.lexical() {
            _ if no_sids => ", as no SID file is loaded".to_owned(),
            Some(text) => format!(" with the value {}", shown(schema, like, &text)),
            None => String::new(),
        };
        let written = match &key {
            Item::Tagged(47, sid) => format!("SID {}", sid.brief()).into(),
            other => other.brief(),
        };
        if frame.top == Top::Content || self.session.unknown(parent, &written, detail, offset)? {
            let pair = (key.into_owned(), value.item(depth)?.into_owned());
            let empty = self.raw(Item::Map(Vec::new()));
            if let Raw::Json(Item::Map(pairs)) | Raw::Cbor(Item::Map(pairs)) =
                filling.object.meta_mut().raw_mut().get_or_insert(empty)
            {
                pairs.push(pair);
            }
        }
        Ok(())
    }

    /// Reads a member of what RESTCONF puts around data, if `name` is one.
    fn envelope(
        &mut self,
        filling: &mut Filling<'s, '_>,
        frame: &Frame,
        name: &str,
        offset: usize,
    ) -> Step<bool> {
        let is_message = self.session.request.body.is_some();
        match name {
            "ietf-restconf:errors" => {
                let errors = self.tokens.item(self.session.depth)?;
                self.session
                    .envelope
                    .remote
                    .extend(remote::from_json(&errors));
            }
            "eventTime" if is_message => {
                self.session.envelope.event_time =
                    Some(self.tokens.item(self.session.depth)?.brief().into_owned());
            }
            "ietf-restconf:notification" | "ietf-notification:notification" if is_message => {
                self.wrapped(filling, frame, offset)?
            }
            "ietf-restconf:data" => self.wrapped(filling, frame, offset)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn wrapped(&mut self, filling: &mut Filling<'s, '_>, frame: &Frame, offset: usize) -> Step<()> {
        let Token::Map(open) = self.tokens.token()? else {
            return Err(Note::syntax(offset, "this envelope must be an object"));
        };
        self.session.depth = self
            .session
            .depth
            .checked_sub(1)
            .ok_or_else(|| Note::too_deep(offset))?;
        let read = self.members(open, filling, frame);
        self.session.depth += 1;
        read
    }
}
