//! From the key of a JSON object or CBOR map to a member (RFC 7951 4, RFC 9254 3).

use yang_schema::__private::split_prefix;
use yang_schema::{NodeId, NodeKind, SidItem};

use super::{Map, MapSource, Reference};
use crate::decode::{Fate, Filling, Level, Mention, Next, Session};
use crate::error::Fallible;
use crate::error::problem::{Malformed, Standalone, Unknown};
use crate::format::cbor::ABSOLUTE_SID;
use crate::format::{Framing, errors};
use crate::prepared::Prepared;
use crate::syntax::{Item, Token, Tokens};

/// `None` if the key named no member, and it and its value have been dealt with.
type Keyed<'a> = Fallible<Option<Next<Reference, Map<'a>>>>;

fn member<'a>(index: usize, sid: u64, offset: usize) -> Keyed<'a> {
    let start = Reference(sid);
    Ok(Some(Next::Member(Mention {
        index,
        offset,
        start,
    })))
}

impl<'a, T: Tokens<'a>> MapSource<'_, T> {
    /// The driver's shortcut: takes the next key if it is the name or SID of a `likely` member.
    #[inline(always)]
    pub(super) fn take_key(
        &mut self,
        map: &mut Map<'a>,
        likely: &[Prepared],
    ) -> Option<Mention<Reference>> {
        if map.framing == Framing::Subtree {
            return None;
        }
        let mut sid = 0;
        let found = match &self.cbor {
            Some(cbor) if self.tokens.is_at_number() => {
                self.tokens.take_number_key(&mut map.open, |delta| {
                    // Zero is no SID.
                    sid = map
                        .reference
                        .checked_add(delta.into())
                        .filter(|&sid| sid != 0)?;
                    let has_sid = |member: &Prepared| {
                        cbor.sids.sid(SidItem::Node(member.node)).unwrap_or(0) == sid
                    };
                    likely.iter().position(has_sid)
                })
            }
            _ => self
                .tokens
                .take_name(&mut map.open, likely.iter().map(|member| &member.name)),
        }?;
        Some(Mention {
            index: found.position,
            offset: found.offset,
            start: Reference(sid),
        })
    }

    /// Reads a key, whatever it is.
    #[inline(never)]
    pub(super) fn key(
        &mut self,
        session: &mut Session<'_>,
        map: &mut Map<'a>,
        filling: &mut Filling<'_, '_>,
    ) -> Keyed<'a> {
        let offset = self.tokens.offset();
        let key = self.tokens.key(session.depth)?;
        let sid = match &key {
            Item::Text(name) => match self.member_named(filling, map, name) {
                Some(index) => return member(index, 0, offset),
                None => None,
            },
            Item::Uint(delta) => map.reference.checked_add(*delta),
            Item::Negative(delta) => map
                .reference
                .checked_sub(*delta)
                .and_then(|sid| sid.checked_sub(1)),
            Item::Tagged(ABSOLUTE_SID, sid) => sid.as_integer().and_then(|sid| sid.try_into().ok()),
            _ => None,
        };
        let Some(sid) = sid else {
            return self.other_key(session, map, filling, key, offset);
        };
        match session.sids.item(sid) {
            Some(SidItem::Node(node)) if let Some(index) = filling.layout.position(node) => {
                member(index, sid, offset)
            }
            _ => self.unknown(
                session,
                map,
                filling,
                Item::Uint(sid).tagged(ABSOLUTE_SID),
                offset,
            ),
        }
    }

    #[inline]
    pub(super) fn member_named(
        &self,
        filling: &Filling<'_, '_>,
        map: &Map<'_>,
        name: &str,
    ) -> Option<usize> {
        if map.framing == Framing::Value {
            return filling.layout.find(name, filling.next);
        }
        let (module, name) = split_prefix(name);
        self.schema.member_index(
            filling.node,
            self.schema.module(module?)?,
            name,
            filling.next,
        )
    }

    /// A key that is neither a SID nor a member's name as it should be written.
    #[cold]
    fn other_key(
        &mut self,
        session: &mut Session<'_>,
        map: &mut Map<'a>,
        filling: &mut Filling<'_, '_>,
        key: Item<'a>,
        offset: usize,
    ) -> Keyed<'a> {
        let index = match (key.as_text(), &self.cbor) {
            (Some(written), _) if map.level != Level::Content => {
                self.misspelt(session, filling, written, offset)?
            }
            (_, Some(cbor)) => cbor
                .member_with_hash(filling.layout, &key)
                .map_err(|note| note.at(offset))?,
            (_, None) => None,
        };
        if let Some(index) = index {
            return member(index, 0, offset);
        }
        let name = key.as_text().unwrap_or("");
        let is_notification = session.body == Some(NodeKind::Notification);
        match name {
            _ if self.cbor.is_none()
                && self.defer_metadata(session, map, filling, name, offset)? => {}
            _ if map.level != Level::Document => {
                return self.unknown(session, map, filling, key, offset);
            }
            "ietf-restconf:errors" => {
                let errors = errors::from_json(&self.tokens.item(session.depth)?);
                session.surroundings.remote.extend(errors);
            }
            "eventTime" if is_notification => {
                let time = self.tokens.item(session.depth)?.brief().into_owned();
                session.surroundings.event_time = Some(time);
            }
            "ietf-restconf:notification" | "ietf-notification:notification" if is_notification => {
                session.surroundings.notification_at = Some(offset);
                return self.envelope(map, offset);
            }
            "ietf-restconf:data" => return self.envelope(map, offset),
            _ => return self.unknown(session, map, filling, key, offset),
        }
        Ok(None)
    }

    fn misspelt(
        &self,
        session: &mut Session<'_>,
        filling: &Filling<'_, '_>,
        written: &str,
        offset: usize,
    ) -> Fallible<Option<usize>> {
        let (prefix, name) = split_prefix(written);
        // At the top of a subtree, a bare name is first of all one of the parent's module.
        let own = filling
            .layout
            .find(name, 0)
            .map(|index| filling.layout.members[index].node);
        let fits = |node: NodeId| {
            let module = &self.schema[self.schema[node].module];
            match prefix {
                Some(prefix) => module.name == prefix || module.prefix == prefix,
                None => own.is_none_or(|own| own == node),
            }
        };
        session.mend_name(filling, written, name, fits, offset)
    }

    /// Starts on what RESTCONF puts around data.
    fn envelope(&mut self, outer: &Map<'a>, offset: usize) -> Keyed<'a> {
        let Token::Map(open) = self.tokens.token()? else {
            return Err(Malformed::EnvelopeIsNoObject.at(offset));
        };
        let mut inner = self.map(open, outer.reference, Level::Document);
        inner.framing = outer.framing;
        Ok(Some(Next::Envelope(inner)))
    }

    #[cold]
    fn unknown(
        &mut self,
        session: &mut Session<'_>,
        map: &Map<'a>,
        filling: &mut Filling<'_, '_>,
        key: Item<'a>,
        offset: usize,
    ) -> Keyed<'a> {
        let mark = self.tokens.mark();
        let member = Unknown {
            written: match &key {
                Item::Tagged(ABSOLUTE_SID, sid) => format!("SID {}", sid.brief()),
                other => other.brief().into_owned(),
            },
            namespace: None,
            value: self.tokens.skip(session.depth)?.lexical().map(String::from),
            lacks_sid_file: key.as_text().is_none() && session.sids.is_empty(),
            is_in_reply: false,
        };
        if session.unknown(filling.node, map.level, member, offset)? == Fate::Kept {
            self.tokens.rewind(mark);
            let pair = (key, self.tokens.item(session.depth)?);
            session.keep(filling, self.raw(Item::Map(vec![pair])), offset)?;
        }
        Ok(None)
    }
}
