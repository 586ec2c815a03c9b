//! From the key of a JSON object or CBOR map to a member.

use yang_schema::__private::{Member, split_prefix};
use yang_schema::{NodeId, SidItem, Sids};

use super::{Frame, Reader, Top};
use crate::codec::notes::Step;
use crate::codec::session::Filling;
use crate::codec::tokens::Tokens;
use crate::reflect::raw::Item;

pub(super) enum Key<'a> {
    /// A member, and what the SIDs inside it are relative to.
    Member(usize, u64),
    /// Anything else. A SID has been made absolute.
    Other(Box<Item<'a>>),
}

impl<'a, 's, T: Tokens<'a>> Reader<'_, 's, T> {
    /// Takes the next key if it is the usual form of a member's, and gives that member and its SID.
    #[inline(always)]
    pub(super) fn usual_key(
        &mut self,
        filling: &Filling<'s, '_>,
        frame: &Frame,
    ) -> Option<(usize, u64)> {
        if frame.top == Top::Subtree {
            return None;
        }
        if let Some(index) = self.tokens.take_key(filling.layout.likely(filling.next)) {
            return Some((index, 0));
        }
        let mark = self.tokens.mark();
        let sids = self.session.sids;
        let found = match self.tokens.attempt(
            #[inline(always)]
            |tokens| tokens.delta(),
        ) {
            Some(delta) => frame.reference.checked_add(delta.into()).and_then(
                #[inline(always)]
                |sid| Some((member_with_sid(sids, filling, sid)?, sid)),
            ),
            None => self
                .tokens
                .name()
                .and_then(|name| Some((filling.layout.find(name, filling.next)?, 0))),
        };
        if found.is_none() {
            self.tokens.rewind(mark);
        }
        found
    }

    #[inline(never)]
    pub(super) fn key(
        &mut self,
        filling: &Filling<'s, '_>,
        frame: &Frame,
        offset: usize,
    ) -> Step<Key<'a>> {
        let key = self.tokens.key(self.session.depth)?;
        let sid = match &key {
            Item::Text(name) => match self.member_named(filling, frame, name) {
                Some(index) => return Ok(Key::Member(index, 0)),
                None => None,
            },
            Item::Uint(delta) => frame.reference.checked_add(*delta),
            Item::Negative(delta) => frame
                .reference
                .checked_sub(*delta)
                .and_then(|sid| sid.checked_sub(1)),
            Item::Tagged(47, sid) => sid.as_integer().and_then(|sid| sid.try_into().ok()),
            _ => None,
        };
        match sid {
            Some(sid) => Ok(match member_with_sid(self.session.sids, filling, sid) {
                Some(index) => Key::Member(index, sid),
                None => Key::Other(Box::new(Item::Uint(sid).tagged(47))),
            }),
            None => self.unusual_key(filling, frame, key, offset),
        }
    }

    #[inline]
    pub(super) fn member_named(
        &self,
        filling: &Filling<'s, '_>,
        frame: &Frame,
        name: &str,
    ) -> Option<usize> {
        if frame.top != Top::Subtree {
            return filling.layout.find(name, filling.next);
        }
        let schema = self.session.schema;
        let (module, name) = split_prefix(name);
        schema.member_index(filling.node, schema.module(module?)?, name, filling.next)
    }

    #[cold]
    fn unusual_key(
        &mut self,
        filling: &Filling<'s, '_>,
        frame: &Frame,
        key: Item<'a>,
        offset: usize,
    ) -> Step<Key<'a>> {
        let schema = self.session.schema;
        let index = match &key {
            Item::Text(written) if frame.top != Top::Content => {
                let (prefix, name) = split_prefix(written);
                // At the top of a subtree, a bare name is first of all one of the parent's module.
                let own = prefix
                    .is_none()
                    .then(|| filling.layout.find(name, 0))
                    .flatten();
                let fits = |node: NodeId| match (prefix, own) {
                    (Some(prefix), _) => {
                        schema[schema[node].module].name == prefix
                            || schema[schema[node].module].prefix == prefix
                    }
                    (None, own) => own.is_none_or(|own| filling.layout.members[own].node == node),
                };
                self.session
                    .mend_name(filling, written, name, fits, offset)?
            }
            other => self
                .cbor
                .map(|cbor| cbor.member_with_hash(filling.layout, other))
                .transpose()
                .map_err(|note| note.at(offset))?
                .flatten(),
        };
        Ok(index.map_or_else(|| Key::Other(Box::new(key)), |index| Key::Member(index, 0)))
    }
}

#[inline(always)]
fn member_with_sid(sids: &Sids, filling: &Filling<'_, '_>, sid: u64) -> Option<usize> {
    let has_sid =
        |(_, member): &(usize, &Member)| sids.sid(SidItem::Node(member.node)) == Some(sid);
    if let Some((index, _)) = filling.layout.likely(filling.next).find(has_sid) {
        return Some(index);
    }
    let SidItem::Node(node) = sids.item(sid)? else {
        return None;
    };
    filling.layout.position(node)
}
