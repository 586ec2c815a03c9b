//! Operations and notifications, and their envelopes in NETCONF and RESTCONF.

use std::sync::Arc;

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector};

use crate::codec::json::{JsonText, JsonTokens, JsonWriter};
use crate::codec::notes::{Note, Step};
use crate::codec::pass::Pass;
use crate::codec::tokens::{Token, Tokens};
use crate::codec::xml::{Cursor, NETCONF, NOTIFICATION, Tag, XmlWriter, YANG};
use crate::codec::{Decoder, Encoder, Format, Input, Outcome, Request, resolve, write_top};
use crate::error::Error;
use crate::limits::Limits;
use crate::reflect::raw::Item;
use crate::reflect::{self, Anchor, Copier, DataTree, Instance, Object};
use crate::tree::Tree;
use crate::types::{Body, DateAndTime};
use crate::validate;

/// The input or output of an rpc or action, or a notification, with what says where it belongs.
///
/// `T` is a generated [`Body`], or a [`DataTree`] that is an instance of such a node.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Message<T> {
    /// The parameters, results or contents.
    pub body: T,
    /// The path of the rpc, action or notification, with the keys of the entries above it.
    pub target: InstanceIdentifier,
    /// NETCONF's `message-id`. An `<rpc>` needs one.
    pub message_id: Option<String>,
    /// A notification's `eventTime`. NETCONF and RESTCONF need one.
    pub event_time: Option<DateAndTime>,
}

/// Which body a [`Message`] has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MessageKind {
    /// The input of an rpc or action.
    Input,
    /// The output of an rpc or action.
    Output,
    /// A notification.
    Notification,
}

/// What is written around a [`Message`]. Reading tells by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Envelope {
    /// Nothing: the operation is a node with its body in it, below its ancestors. CBOR has only this.
    Bare,
    /// `<rpc>`, `<action>`, `<rpc-reply>` or `<notification>`. XML only.
    Netconf,
    /// `input`, `output` or `notification` (RFC 8040 3.6 and 6.4).
    Restconf,
}

/// The rpc, action or notification that `body` is the body of.
fn operation_of(schema: &Schema, body: NodeId) -> Result<NodeId, Error> {
    match schema[body].kind {
        NodeKind::Notification => Ok(body),
        NodeKind::Input | NodeKind::Output => Ok(schema[body].parent.unwrap_or(body)),
        _ => Err(Error::data(
            "invalid-value",
            format!("{} is no input, output or notification", schema.path(body)),
        )),
    }
}

impl<T: Tree> Message<T> {
    /// A message of an rpc, or of an action or notification with no list above it.
    pub fn new(body: T) -> Self {
        let anchor = body.parts().0;
        let operation = operation_of(&anchor.schema, anchor.node).unwrap_or(anchor.node);
        let steps = anchor
            .schema
            .lineage(operation)
            .into_iter()
            .map(|node| anchor.schema.step(node, Selector::None));
        Self {
            body,
            target: InstanceIdentifier::from_steps(steps.collect()),
            message_id: None,
            event_time: None,
        }
    }

    /// A message of an action or notification of the node at `parent`.
    pub fn on(parent: impl Into<InstanceIdentifier>, body: T) -> Self {
        let message = Self::new(body);
        let steps = parent
            .into()
            .steps()
            .iter()
            .chain(message.target.steps().last())
            .cloned()
            .collect();
        Self {
            target: InstanceIdentifier::from_steps(steps),
            ..message
        }
    }

    /// Sets the `message-id`.
    pub fn with_message_id(self, id: impl Into<String>) -> Self {
        Self {
            message_id: Some(id.into()),
            ..self
        }
    }

    /// Sets the `eventTime`.
    pub fn with_event_time(self, time: DateAndTime) -> Self {
        Self {
            event_time: Some(time),
            ..self
        }
    }

    /// Validates the body, with `datastore` for what its references and conditions look at.
    pub fn validate(&self, datastore: &impl Tree) -> Result<(), Error> {
        self.validate_within(datastore, &Limits::DEFAULT)
    }

    /// The same, with other limits.
    pub fn validate_within(&self, datastore: &impl Tree, limits: &Limits) -> Result<(), Error> {
        let (anchor, body) = self.body.parts();
        let (store, data) = datastore.parts();
        reflect::check_alike(&anchor.dynamic(NodeId::ROOT), &store)?;
        let place = Place::of(&anchor, &self.target, true)?;
        validate::validate_message(
            &anchor.schema,
            data,
            &place.target.parent().unwrap_or_default(),
            (place.body, body),
            limits,
        )
    }
}

/// Where a body belongs in the schema.
struct Place {
    target: InstanceIdentifier,
    /// From the top down to the operation.
    nodes: Vec<NodeId>,
    operation: NodeId,
    body: NodeId,
}

impl Place {
    fn new(schema: &Schema, target: &InstanceIdentifier, kind: NodeKind) -> Result<Self, Error> {
        let (target, nodes) = resolve(schema, NodeId::ROOT, target)?;
        let operation = nodes.last().copied().unwrap_or(NodeId::ROOT);
        let mut bodies = [operation]
            .into_iter()
            .chain(schema[operation].children.iter().copied());
        match bodies
            .find(|&body| schema[body].kind == kind)
            .filter(|_| schema[operation].kind.is_operation())
        {
            Some(body) => Ok(Self {
                target,
                nodes,
                operation,
                body,
            }),
            None => Err(Error::data(
                "invalid-value",
                format!("{target} has no {}", kind.keyword()),
            )),
        }
    }

    fn of(anchor: &Anchor, target: &InstanceIdentifier, needs_keys: bool) -> Result<Self, Error> {
        operation_of(&anchor.schema, anchor.node)?;
        let place = Self::new(&anchor.schema, target, anchor.schema[anchor.node].kind)?;
        if needs_keys {
            anchor.schema.check_path(NodeId::ROOT, target)?;
        }
        reflect::check_alike(anchor, &anchor.dynamic(place.body)).map(|()| place)
    }

    /// Refuses a document of another operation, or of another entry where there are keys to tell.
    fn check_is(&self, found: &InstanceIdentifier) -> Result<(), Error> {
        let own = self.target.steps();
        let other = found.steps();
        let agree = |(own, other): (&yang_schema::Step, &yang_schema::Step)| {
            (own.module(), own.name()) == (other.module(), other.name())
                && (own.selector == Selector::None || own.selector == other.selector)
        };
        if own.len() == other.len() && own.iter().zip(other).all(agree) {
            return Ok(());
        }
        Err(Error::data(
            "invalid-value",
            format!("expected {}, found {found}", self.target),
        ))
    }

    /// A tree with `body` in its place, from the node at `depth` down.
    fn wrap(&self, anchor: &Anchor, body: &dyn Object, depth: usize) -> Result<DataTree, Error> {
        let schema = &*anchor.schema;
        let mut tree = DataTree::empty(
            anchor.dynamic(
                depth
                    .checked_sub(1)
                    .map_or(NodeId::ROOT, |above| self.nodes[above]),
            ),
        );
        let mut nodes = self.nodes[depth..].to_vec();
        let mut steps = self.target.steps()[depth..].to_vec();
        if self.body != self.operation {
            nodes.push(self.body);
            steps.push(schema.step(self.body, Selector::None));
        }
        let inner = reflect::descend_mut(schema, &mut tree.root, &nodes, &steps);
        Copier::new(schema).object(
            self.body,
            body,
            inner.ok_or_else(|| {
                Error::data("missing-element", format!("{} lacks keys", self.target))
            })?,
        )?;
        Ok(tree)
    }
}

impl Encoder {
    /// Writes an operation's input or output, or a notification.
    pub fn encode_message<T: Tree>(
        &self,
        message: &Message<T>,
        envelope: Envelope,
    ) -> Result<Outcome<Vec<u8>>, Error> {
        let (anchor, body) = message.body.parts();
        let schema = &*anchor.schema;
        let kind = anchor.schema[anchor.node].kind;
        let reshaped = self.reshaped(&anchor, body)?;
        let body = reshaped.as_ref().map_or(body, |tree| &tree.root);
        let is_named_elsewhere = matches!(
            (envelope, kind),
            (Envelope::Restconf, NodeKind::Input)
                | (Envelope::Restconf | Envelope::Netconf, NodeKind::Output)
        );
        let place = Place::of(&anchor, &message.target, !is_named_elsewhere)?;
        let tree = place.wrap(
            &anchor,
            body,
            if is_named_elsewhere {
                place.nodes.len()
            } else {
                0
            },
        )?;

        let mut pass = Pass::new(schema, self, None);
        let id = message.message_id.as_deref();
        let time = message.event_time.as_deref();
        let lacks = |what: &str| {
            Err(Note::data(
                "missing-element",
                place.operation,
                format!("this envelope needs {what}"),
            ))
        };
        let written = match (envelope, self.format, kind) {
            (Envelope::Bare, ..)
            | (
                Envelope::Restconf,
                Format::Json | Format::Xml,
                NodeKind::Input | NodeKind::Output,
            ) => {
                let noted = time.map_or(Ok(()), |_| {
                    pass.lose(
                        "operation-not-supported",
                        place.operation,
                        "the event time is left out".to_owned(),
                    )
                });
                noted
                    .and_then(|()| write_top(&mut pass, tree.node(), &tree.root, true))
                    .map(|output| output.into_bytes())
            }
            (Envelope::Restconf, Format::Json, _) => time.map_or_else(
                || lacks("an event time"),
                |time| json_notification(&mut pass, &tree, time),
            ),
            (_, Format::Xml, NodeKind::Notification) if time.is_none() => lacks("an event time"),
            (_, Format::Xml, NodeKind::Input) if id.is_none() => lacks("a message-id"),
            (_, Format::Xml, NodeKind::Output) => {
                netconf(&mut pass, &place, (place.body, body), id, None)
            }
            (_, Format::Xml, _) => netconf(&mut pass, &place, (NodeId::ROOT, &tree.root), id, time),
            _ => Err(Note::data(
                "operation-not-supported",
                place.operation,
                format!("{:?} has no form in {:?}", envelope, self.format),
            )),
        };
        pass.finish(written, &place.target)
    }
}

fn json_notification(pass: &mut Pass<'_, '_>, tree: &DataTree, time: &str) -> Step<Vec<u8>> {
    let mut writer = JsonWriter {
        text: JsonText::new(pass.options.pretty),
        pass,
    };
    writer.text.open('{');
    writer.text.key("ietf-restconf:notification");
    writer.text.open('{');
    writer
        .text
        .pair(&Item::text("eventTime"), &Item::text(time));
    writer.members(NodeId::ROOT, &tree.root, true)?;
    writer.text.close('}');
    writer.text.close('}');
    Ok(writer.text.out.into_bytes())
}

fn netconf(
    pass: &mut Pass<'_, '_>,
    place: &Place,
    (node, object): (NodeId, &dyn Object),
    id: Option<&str>,
    time: Option<&str>,
) -> Step<Vec<u8>> {
    let schema = pass.schema;
    let wrappers: &[_] = match (schema[place.body].kind, schema[place.operation].kind) {
        (NodeKind::Notification, _) => &[("notification", NOTIFICATION)],
        (NodeKind::Output, _) => &[("rpc-reply", NETCONF)],
        (_, NodeKind::Action) => &[("rpc", NETCONF), ("action", YANG)],
        _ => &[("rpc", NETCONF)],
    };
    let mut writer = XmlWriter::new(pass);
    for &(name, namespace) in wrappers {
        writer.text.start(name, Some(namespace));
        id.filter(|_| namespace == NETCONF)
            .into_iter()
            .for_each(|id| writer.text.attribute("message-id", id));
        writer.text.open();
    }
    time.filter(|_| place.body == place.operation)
        .into_iter()
        .for_each(|time| writer.text.leaf("eventTime", time));
    if !reflect::has_members(schema, node, object) && object.meta().is_empty() {
        writer.text.leaf("ok", "");
    }
    writer.top_level(node, object)?;
    wrappers
        .iter()
        .rev()
        .for_each(|(name, _)| writer.text.close(name));
    Ok(writer.text.out.into_bytes())
}

impl Decoder {
    /// Reads an operation's input or output, or a notification, in any envelope.
    ///
    /// An `<rpc-error>` or RESTCONF `errors` is an error of kind [`Remote`](crate::ErrorKind::Remote).
    pub fn decode_message<T: Body>(&self, bytes: &[u8]) -> Result<Outcome<Message<T>>, Error> {
        let anchor = T::type_anchor();
        let own = Message::new(DataTree::empty(anchor.clone())).target;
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

    /// The same for any schema. A document that does not name its operation needs
    /// [`operation`](Self::operation).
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
            let first = first_name(self.format, schema, input);
            let is_reply = first.as_deref() == Some("rpc-reply") && kind == NodeKind::Output;
            let is_unnamed = is_reply
                || (first.as_deref() == Some(kind.keyword()) && kind != NodeKind::Notification);
            let mut request = Request {
                body: Some(kind),
                is_subtree: true,
                ..Request::new(anchor.dynamic(NodeId::ROOT))
            };
            let place = match (&known, is_unnamed) {
                (Some(place), true) => {
                    (request.anchor.node, request.base) = (
                        if is_reply {
                            place.body
                        } else {
                            place.operation
                        },
                        place.target.clone(),
                    );
                    Some(place)
                }
                (None, true) => {
                    return Err(Error::data(
                        "missing-element",
                        "this document does not name its operation, so the decoder must be told",
                    ));
                }
                (_, false) => None,
            };
            let mut tree = DataTree::empty(request.anchor.clone());
            let Outcome {
                value: envelope,
                warnings,
            } = self.run(input, &request, &mut tree.root)?;
            let (target, body) = match place {
                Some(place) if is_reply => (place.target.clone(), tree),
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

/// The name, without its module, of the first member or element of a document.
fn first_name(format: Format, schema: &Schema, input: Input<'_>) -> Option<String> {
    let Input::Text(text) = input else {
        return None;
    };
    if format == Format::Xml {
        return Cursor::new(text, schema)
            .next_element(&Tag::DOCUMENT)
            .ok()?
            .map(|tag| tag.name.to_owned());
    }
    let mut tokens = JsonTokens::new(text);
    matches!(tokens.token().ok()?, Token::Map(_)).then_some(())?;
    tokens
        .key(0)
        .ok()?
        .as_text()?
        .split(':')
        .next_back()
        .map(str::to_owned)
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
            return Err(Error::data(
                "bad-element",
                format!(
                    "expected one {what}, with nothing around it but its ancestors and their keys"
                ),
            ));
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
