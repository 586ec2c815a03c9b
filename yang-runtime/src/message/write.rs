//! Writing a message in its envelope.

use yang_schema::{NodeId, NodeKind};

use super::{Envelope, Message, Place};
use crate::encode::{Encoder, Pass, Writer, write_document};
use crate::error::problem::{Loss, Misuse};
use crate::error::{Error, Fallible, Note};
use crate::format::json::JsonSink;
use crate::format::xml::{NETCONF, NOTIFICATION, XmlObject, XmlSink, YANG};
use crate::format::{Format, Framing, Outcome};
use crate::reflect::{self, DataTree, Object};
use crate::syntax::Item;
use crate::tree::Tree;

impl Encoder {
    /// Writes an operation's input or output, or a notification, inside `envelope`.
    ///
    /// This fails if the envelope has no form in the encoder's format, or if it needs a message-id
    /// or an event time that the message lacks.
    pub fn encode_message<T: Tree>(
        &self,
        message: &Message<T>,
        envelope: Envelope,
    ) -> Result<Outcome<Vec<u8>>, Error> {
        let (anchor, body) = message.body.parts();
        let schema = &*anchor.schema;
        let kind = schema[anchor.node].kind;
        let reshaped = self.reshaped(&anchor, body)?;
        let body = reshaped.as_ref().map_or(body, |tree| &tree.root);
        let place = Place::of(&anchor, &message.target)?;
        let tree = match (envelope, kind) {
            // The URL or the request names the operation, so its ancestors are left out.
            (Envelope::Restconf, NodeKind::Input)
            | (Envelope::Restconf | Envelope::Netconf, NodeKind::Output) => {
                place.wrap(&anchor, body, place.nodes.len())?
            }
            _ => {
                place.check_has_keys(schema)?;
                place.wrap(&anchor, body, 0)?
            }
        };
        let mut pass = Pass::new(schema, self, None);
        let id = message.message_id.as_deref();
        let time = message.event_time.as_deref();
        let refuse = |problem| Err(Note::about(place.operation, problem));
        let written = match (envelope, self.format, kind, time) {
            (Envelope::Bare, ..)
            | (
                Envelope::Restconf,
                Format::Json | Format::Xml,
                NodeKind::Input | NodeKind::Output,
                _,
            ) => bare(&mut pass, &place, &tree, time),
            (Envelope::Restconf, Format::Json, _, Some(time)) => {
                json_notification(&mut pass, &tree, time)
            }
            (Envelope::Restconf, Format::Json, ..)
            | (_, Format::Xml, NodeKind::Notification, None) => refuse(Misuse::EnvelopeLacks {
                what: "an event time",
            }),
            (_, Format::Xml, NodeKind::Input, _) if id.is_none() => refuse(Misuse::EnvelopeLacks {
                what: "a message-id",
            }),
            (_, Format::Xml, NodeKind::Output, _) => {
                netconf(&mut pass, &place, (place.body, body), id, None)
            }
            (_, Format::Xml, ..) => {
                netconf(&mut pass, &place, (NodeId::ROOT, &tree.root), id, time)
            }
            (_, format, ..) => refuse(Misuse::EnvelopeHasNoForm { envelope, format }),
        };
        pass.finish(written, &place.target)
    }

    /// Writes an input or output as the body of a RESTCONF message, in CBOR too.
    #[doc(hidden)]
    pub fn encode_restconf_body(
        &self,
        message: &Message<DataTree>,
    ) -> Result<Outcome<Vec<u8>>, Error> {
        match self.format {
            Format::Json | Format::Xml => self.encode_message(message, Envelope::Restconf),
            Format::Cbor => {
                let (anchor, body) = message.body.parts();
                let place = Place::of(&anchor, &message.target)?;
                let tree = place.wrap(&anchor, body, place.nodes.len())?;
                let mut pass = Pass::new(&anchor.schema, self, None);
                let written = bare(&mut pass, &place, &tree, None);
                pass.finish(written, &place.target)
            }
            // With SIDs, a body is keyed by its operation (RFC 9254 4.2.1).
            _ => self.encode_message(message, Envelope::Bare),
        }
    }
}

fn bare<'s>(
    pass: &mut Pass<'s, '_>,
    place: &Place,
    tree: &'s DataTree,
    time: Option<&str>,
) -> Fallible<Vec<u8>> {
    if time.is_some() {
        pass.lose(place.operation, Loss::EventTime)?;
    }
    write_document(pass, tree.node(), &tree.root, Framing::Subtree)
}

fn json_notification(pass: &mut Pass<'_, '_>, tree: &DataTree, time: &str) -> Fallible<Vec<u8>> {
    let mut sink = JsonSink::new(pass.options.layout);
    sink.text.open('{');
    sink.text.key("ietf-restconf:notification");
    sink.text.open('{');
    sink.text.pair(&Item::text("eventTime"), &Item::text(time));
    let mut writer = Writer { pass, sink };
    writer.children(&mut Framing::Subtree, NodeId::ROOT, &tree.root)?;
    let mut text = writer.sink.text;
    text.close('}');
    text.close('}');
    Ok(text.out.into_bytes())
}

fn netconf(
    pass: &mut Pass<'_, '_>,
    place: &Place,
    (node, object): (NodeId, &dyn Object),
    id: Option<&str>,
    time: Option<&str>,
) -> Fallible<Vec<u8>> {
    let schema = pass.schema;
    let wrappers: &[_] = match (schema[place.body].kind, schema[place.operation].kind) {
        (NodeKind::Notification, _) => &[("notification", NOTIFICATION)],
        (NodeKind::Output, _) => &[("rpc-reply", NETCONF)],
        (_, NodeKind::Action) => &[("rpc", NETCONF), ("action", YANG)],
        _ => &[("rpc", NETCONF)],
    };
    let mut sink = XmlSink::new(pass.options);
    for &(name, namespace) in wrappers {
        sink.text.start(name, Some(namespace));
        if let (Some(id), NETCONF) = (id, namespace) {
            sink.text.attribute("message-id", id);
        }
        sink.text.open();
    }
    if let Some(time) = time.filter(|_| place.body == place.operation) {
        sink.text.leaf("eventTime", time);
    }
    if !reflect::has_members(schema, node, object) && object.meta().is_empty() {
        sink.text.leaf("ok", "");
    }
    let mut writer = Writer { pass, sink };
    writer.children(&mut XmlObject::outside(), node, object)?;
    let mut text = writer.sink.text;
    wrappers.iter().rev().for_each(|(name, _)| text.close(name));
    Ok(text.out.into_bytes())
}
