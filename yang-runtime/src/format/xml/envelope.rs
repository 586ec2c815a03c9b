//! What NETCONF and RESTCONF put around data (RFC 6241 4, RFC 5277 4, RFC 7950 7.15.2).

use yang_schema::{NodeId, NodeKind};

use super::source::{Classified, Open, XmlSource};
use super::{NETCONF, NMDA, NOTIFICATION, RESTCONF, YANG};
use crate::decode::{Level, Next, Session};
use crate::error::problem::{Misfit, Remedy};
use crate::error::{Fallible, Note};
use crate::format::errors;
use crate::syntax::xml::{Keep, Tag, trim_blanks};

/// An element that is not data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Envelope {
    Errors,
    Ok,
    EventTime,
    /// `<data>`, `<config>` or `<action>`, which say nothing themselves.
    Wrapper,
    Rpc,
    Reply,
    Notification,
}

impl<'a> XmlSource<'_, 'a> {
    pub(super) fn envelope_of(&self, session: &Session<'_>, tag: &Tag<'a>) -> Option<Envelope> {
        Some(match (self.cursor.namespace(tag), tag.name) {
            (NETCONF | "", "rpc-error") | (RESTCONF, "errors") => Envelope::Errors,
            (NETCONF | "", "ok") => Envelope::Ok,
            (NOTIFICATION, "eventTime") if session.body.is_some() => Envelope::EventTime,
            (NETCONF | "", "data" | "config") | (NMDA | RESTCONF, "data") => Envelope::Wrapper,
            (YANG, "action") if session.body.is_some() => Envelope::Wrapper,
            (NETCONF, "rpc") => Envelope::Rpc,
            (NETCONF | "", "rpc-reply") => Envelope::Reply,
            (NOTIFICATION, "notification") => Envelope::Notification,
            _ => return None,
        })
    }

    /// Whether `tag` is the envelope of the message that is being read. That holds even if a module
    /// describes the envelope as a container, as netconfd's `notifications` does.
    pub(super) fn starts_message(&self, session: &Session<'_>, tag: &Tag<'a>) -> bool {
        use Envelope::{Notification, Reply, Rpc};
        session.body.is_some()
            && matches!(
                self.envelope_of(session, tag),
                Some(Rpc | Reply | Notification)
            )
    }

    /// Reads an element that is not data, or starts on one that has data in it. `node` is the top
    /// of the document.
    pub(super) fn envelope(
        &mut self,
        session: &mut Session<'_>,
        envelope: Envelope,
        tag: Tag<'a>,
        parent: &Tag<'a>,
        node: NodeId,
    ) -> Classified<'a> {
        let depth = session.depth;
        let around = &mut session.surroundings;
        match envelope {
            Envelope::Errors => {
                let element = self.cursor.capture(&tag, parent, Keep::Data, depth)?;
                around
                    .remote
                    .extend(errors::from_xml(self.schema, &element));
            }
            Envelope::Ok => {
                around.ok_at = Some(tag.offset);
                self.cursor.skip(&tag, depth)?;
            }
            Envelope::EventTime => {
                around.event_time = self
                    .cursor
                    .text(&tag, depth)?
                    .map(|text| trim_blanks(&text).to_owned());
            }
            Envelope::Wrapper | Envelope::Rpc | Envelope::Reply | Envelope::Notification => {
                check_kind(session, envelope, node, tag.offset)?;
                self.envelope_attributes(session, envelope, &tag, node)?;
                return Ok(Some(Next::Envelope(Open::new(tag, Level::Document))));
            }
        }
        Ok(None)
    }

    fn envelope_attributes(
        &self,
        session: &mut Session<'_>,
        envelope: Envelope,
        tag: &Tag<'a>,
        node: NodeId,
    ) -> Fallible<()> {
        for attribute in self.cursor.attributes(tag) {
            if attribute.qualified == "message-id" {
                session.surroundings.message_id = Some(attribute.value.into_owned());
            } else if envelope == Envelope::Wrapper && self.is_operation(tag, &attribute) {
                let operation = attribute.value.into_owned();
                return Err(Note::about(node, Misfit::EditInData { operation }).at(tag.offset));
            } else if envelope == Envelope::Rpc {
                // A server is to send these back (RFC 6241 4.1).
                let name = attribute.qualified.to_owned();
                session
                    .warn(Note::about(node, Misfit::RpcAttributeDropped { name }).at(tag.offset))?;
            }
        }
        match envelope {
            Envelope::Rpc if session.surroundings.message_id.is_none() => {
                session.flaw(node, tag.offset, Misfit::NoMessageId, Remedy::Tolerated)?;
            }
            Envelope::Notification => session.surroundings.notification_at = Some(tag.offset),
            _ => {}
        }
        Ok(())
    }
}

/// Refuses an envelope that belongs to another kind of document than is being read.
fn check_kind(
    session: &mut Session<'_>,
    envelope: Envelope,
    node: NodeId,
    offset: usize,
) -> Fallible<()> {
    let (name, holds) = match envelope {
        Envelope::Rpc => ("rpc", NodeKind::Input),
        Envelope::Reply => ("rpc-reply", NodeKind::Output),
        Envelope::Notification => ("notification", NodeKind::Notification),
        _ => return Ok(()),
    };
    let expected = match session.body {
        // The reply to `<get>` holds data.
        None if envelope == Envelope::Reply => return Ok(()),
        None => return Err(Note::about(node, Misfit::EnvelopeInData { name }).at(offset)),
        Some(body) if body == holds => return Ok(()),
        Some(NodeKind::Input) => "a request",
        Some(NodeKind::Output) => "a reply",
        Some(_) => "a notification",
    };
    // As a flaw, it gives way to any errors of the peer that are inside it.
    session.flaw(
        node,
        offset,
        Misfit::WrongEnvelope { name, expected },
        Remedy::Tolerated,
    )
}
