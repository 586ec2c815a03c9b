//! Reading a message, whatever its envelope.

use std::sync::Arc;

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema};

use super::{Message, MessageKind, Place};
use crate::decode::{Decoder, Request};
use crate::error::Error;
use crate::error::problem::{Misuse, Standalone};
use crate::format::peek::first_name;
use crate::format::{Framing, Outcome};
use crate::reflect::{self, Anchor, DataTree, Instance, Object};
use crate::tree::Tree;
use crate::types::Body;

impl Decoder {
    /// Reads an operation's input or output, or a notification, in any envelope.
    ///
    /// An `<rpc-error>` or RESTCONF `errors` is an error of kind [`Remote`](crate::ErrorKind::Remote).
    pub fn decode_message<T: Body>(&self, bytes: &[u8]) -> Result<Outcome<Message<T>>, Error> {
        let anchor = T::type_anchor();
        let own = super::own_target(&anchor);
        let Outcome { value, warnings } = self.read_message(
            &anchor,
            anchor.schema[anchor.node].kind,
            self.operation.as_ref().or(Some(&own)),
            bytes,
        )?;
        let Message {
            body,
            target,
            message_id,
            event_time,
        } = value;
        Ok(Outcome {
            value: Message {
                body: T::from_tree(body)?,
                target,
                message_id,
                event_time,
            },
            warnings,
        })
    }

    /// Reads an operation's input or output, or a notification, in any envelope, for a schema that
    /// was loaded at run time.
    ///
    /// If the document does not name its operation, as with a NETCONF reply, set
    /// [`operation`](Self::operation) first.
    pub fn decode_message_tree(
        &self,
        schema: &Arc<Schema>,
        kind: MessageKind,
        bytes: &[u8],
    ) -> Result<Outcome<Message<DataTree>>, Error> {
        let kind = match kind {
            MessageKind::Input => NodeKind::Input,
            MessageKind::Output => NodeKind::Output,
            MessageKind::Notification => NodeKind::Notification,
        };
        self.read_message(
            &DataTree::new(schema.clone()).anchor,
            kind,
            self.operation.as_ref(),
            bytes,
        )
    }

    fn read_message(
        &self,
        anchor: &Anchor,
        kind: NodeKind,
        operation: Option<&InstanceIdentifier>,
        bytes: &[u8],
    ) -> Result<Outcome<Message<DataTree>>, Error> {
        let schema = &*anchor.schema;
        let known = operation
            .map(|path| Place::new(schema, path, kind))
            .transpose()?;
        // RESTCONF sends no body at all for an operation with no input or output.
        if let Some(place) = known
            .as_ref()
            .filter(|_| bytes.is_empty() && kind != NodeKind::Notification)
        {
            let body = DataTree::empty(anchor.dynamic(place.body));
            return Ok(Outcome {
                value: Message {
                    target: place.target.clone(),
                    ..Message::new(body)
                },
                warnings: Vec::new(),
            });
        }
        self.with_input(bytes, |input| {
            // CBOR is mostly bare, so there a top-level node goes before an envelope of its name.
            let is_top = |name: &String| {
                let mut members = schema.layout(NodeId::ROOT).members.iter();
                self.format.is_cbor() && members.any(|it| schema[it.node].name == name.as_str())
            };
            let first = first_name(self.format, input).filter(|name| !is_top(name));
            let is_reply = first.as_deref() == Some("rpc-reply") && kind == NodeKind::Output;
            let is_bare = known
                .as_ref()
                .zip(first.as_deref())
                .is_some_and(|(place, first)| starts_body(schema, place, first));
            // In both, the members of the body are at the top of the document.
            let is_body = is_reply || is_bare;
            let is_unnamed = is_body
                || (first.as_deref() == Some(kind.keyword()) && kind != NodeKind::Notification);
            let mut request = Request {
                body: Some(kind),
                framing: Framing::Subtree,
                ..Request::new(anchor.dynamic(NodeId::ROOT))
            };
            let place = match (&known, is_unnamed) {
                (Some(place), true) => {
                    request.anchor.node = if is_body { place.body } else { place.operation };
                    request.base = place.target.clone();
                    Some(place)
                }
                (None, true) => {
                    return Err(Misuse::UnnamedOperation { kind }.error());
                }
                (_, false) => None,
            };
            let mut tree = DataTree::empty(request.anchor.clone());
            let Outcome {
                value: envelope,
                warnings,
            } = self.run(input, &request, &mut tree.root)?;
            let (target, body) = match place {
                Some(place) if is_body => (place.target.clone(), tree),
                _ => take_body(&tree, request.base, kind)?,
            };
            if let Some(place) = known.filter(|_| self.operation.is_some()) {
                place.check_is(&target)?;
            }
            let event_time = envelope.event_time.map(|time| time.parse()).transpose()?;
            Ok(Outcome {
                value: Message {
                    body,
                    target,
                    message_id: envelope.message_id,
                    event_time,
                },
                warnings,
            })
        })
    }
}

/// Whether a document whose first name is `first` can only be an input or output that was saved
/// with nothing around it.
fn starts_body(schema: &Schema, place: &Place, first: &str) -> bool {
    let is_named = |node: NodeId| schema[node].name == first;
    let mut members = schema.layout(place.body).members.iter();
    schema[place.body].kind != NodeKind::Notification
        && !matches!(first, "rpc" | "rpc-reply" | "action")
        && !schema.lineage(place.body).into_iter().any(is_named)
        && members.any(|member| is_named(member.node))
}

/// Follows the one way down from the top of `tree`, which is at `base`, to a body of this kind.
fn take_body(
    tree: &DataTree,
    base: InstanceIdentifier,
    kind: NodeKind,
) -> Result<(InstanceIdentifier, DataTree), Error> {
    let schema = tree.schema();
    let mut steps = base.steps().to_vec();
    let mut node = tree.node();
    let mut object = &tree.root as &dyn Object;
    while schema[node].kind != kind {
        let mut members = reflect::members(schema, node, object);
        members.retain(|(child, _)| !schema.is_key(*child));
        let only = members.pop().filter(|(_, field)| {
            members.is_empty() && field.count() == 1 && object.meta().is_empty()
        });
        let Some((child, instance @ Instance::Object(inner))) =
            only.and_then(|(child, field)| Some((child, field.instance(0)?)))
        else {
            let what = if kind == NodeKind::Notification {
                "notification"
            } else {
                "rpc or action"
            };
            return Err(Misuse::NotOneMessage { what }.error());
        };
        if !matches!(schema[child].kind, NodeKind::Input | NodeKind::Output) {
            steps.push(schema.step(child, reflect::selector_of(schema, child, &instance, 0)));
        }
        (node, object) = (child, inner);
    }
    Ok((
        InstanceIdentifier::from_steps(steps),
        DataTree::copy_of(&tree.anchor.dynamic(node), object),
    ))
}
