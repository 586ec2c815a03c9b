//! Operations and notifications, and their envelopes in NETCONF and RESTCONF.

mod read;
mod write;

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, Step};

use crate::decode::resolve;
use crate::error::Error;
use crate::error::problem::{Misuse, Standalone};
use crate::limits::Limits;
use crate::reflect::{self, Anchor, Copier, DataTree, Object};
use crate::tree::Tree;
use crate::types::DateAndTime;
use crate::validate;

/// The input or output of an rpc or action, or a notification, together with its path.
///
/// `T` is a generated [`Body`](crate::Body), or a [`DataTree`] that is an instance of such a node.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Message<T> {
    /// The input parameters, the output parameters, or the content of the notification.
    pub body: T,
    /// The path of the rpc, action or notification, with the keys of the list entries above it.
    pub target: InstanceIdentifier,
    /// NETCONF's `message-id`. You must set it to write the message as an `<rpc>`.
    pub message_id: Option<String>,
    /// The `eventTime` of a notification. You must set it to write the notification in the envelope
    /// of NETCONF or RESTCONF.
    pub event_time: Option<DateAndTime>,
}

/// The kind of body that a [`Message`] has.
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

/// The wrapper that a protocol puts around a [`Message`]. You choose one for an encoder, and a
/// decoder recognises it by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Envelope {
    /// No wrapper: the operation or notification is written as a node that holds its body, below
    /// its ancestors. This is the only envelope for CBOR.
    Bare,
    /// NETCONF's `<rpc>`, `<action>`, `<rpc-reply>` or `<notification>`. It is only for XML.
    Netconf,
    /// RESTCONF's `input`, `output` or `notification` (RFC 8040 3.6 and 6.4), in JSON or XML.
    Restconf,
}

/// The rpc, action or notification that `body` is the body of.
fn operation_of(schema: &Schema, body: NodeId) -> Result<NodeId, Error> {
    match schema[body].kind {
        NodeKind::Notification => Ok(body),
        NodeKind::Input | NodeKind::Output => Ok(schema[body].parent.unwrap_or(body)),
        _ => Err(Misuse::NoMessageBody {
            path: schema.path(body),
        }
        .error()),
    }
}

/// The path, without keys, of the operation whose body has this anchor.
fn own_target(anchor: &Anchor) -> InstanceIdentifier {
    let schema = &*anchor.schema;
    let operation = operation_of(schema, anchor.node).unwrap_or(anchor.node);
    let lineage = schema.lineage(operation).into_iter();
    InstanceIdentifier::from_steps(
        lineage
            .map(|node| schema.step(node, Selector::None))
            .collect(),
    )
}

/// The last step of that path alone, if the body may as well be that of an operation elsewhere.
/// Below a list there is no need for this, as a target without keys is never written.
fn bare_name(anchor: &Anchor) -> Option<InstanceIdentifier> {
    let schema = &*anchor.schema;
    let mut ancestors = schema.ancestors(anchor.node);
    if ancestors.any(|above| schema[above].kind == NodeKind::List) {
        return None;
    }
    anchor.alternatives().next()?;
    let last = own_target(anchor).steps().last()?.clone();
    Some(InstanceIdentifier::from_steps(vec![last]))
}

impl<T: Tree> Message<T> {
    /// Creates a message for an rpc, or for an action or notification that is not inside a list.
    /// For one inside a list, use [`on`](Self::on).
    ///
    /// An action or notification in a grouping can occur in several places and have one type. `new`
    /// cannot tell which place you mean, so the target is only its name. Use `on` there too if the
    /// envelope has to name the parent.
    pub fn new(body: T) -> Self {
        let anchor = body.parts().0;
        Self {
            body,
            target: bare_name(&anchor).unwrap_or_else(|| own_target(&anchor)),
            message_id: None,
            event_time: None,
        }
    }

    /// Creates a message for an action or notification that belongs to the container or list entry
    /// at `parent`.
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

    /// Validates the body. Its leafrefs, `must` and `when` can refer to the data in `datastore`,
    /// which must be a whole datastore of the same schema.
    pub fn validate(&self, datastore: &impl Tree) -> Result<(), Error> {
        self.validate_within(datastore, &Limits::DEFAULT)
    }

    /// Validates the body as [`validate`](Self::validate) does, with `limits` in place of the
    /// default limits.
    pub fn validate_within(&self, datastore: &impl Tree, limits: &Limits) -> Result<(), Error> {
        let (anchor, body) = self.body.parts();
        let (store, data) = datastore.parts();
        reflect::check_alike(&anchor.dynamic(NodeId::ROOT), &store)?;
        let place = Place::of(&anchor, &self.target)?;
        place.check_has_keys(&anchor.schema)?;
        validate::validate_message(
            &anchor.schema,
            data,
            &place.target.parent().unwrap_or_default(),
            (place.body, body),
            limits,
        )
    }
}

impl Message<DataTree> {
    /// Whether a subscription with this filter gets this notification (RFC 5277 3.6).
    #[doc(hidden)]
    pub fn passes(&self, filter: &crate::Filter) -> Result<bool, Error> {
        let (anchor, body) = self.body.parts();
        let tree = Place::of(&anchor, &self.target)?.wrap(&anchor, body, 0)?;
        filter.passes(&tree.as_node(), &self.body.as_node())
    }
}

/// Where a body belongs in the schema.
struct Place {
    target: InstanceIdentifier,
    /// From the top down to the operation.
    nodes: Vec<NodeId>,
    operation: NodeId,
    body: NodeId,
    /// The message does not tell which of several parents it has, and this is the first of them.
    is_guess: bool,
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
                is_guess: false,
            }),
            None => Err(Misuse::NoSuchBody {
                target,
                keyword: kind.keyword(),
            }
            .error()),
        }
    }

    fn of(anchor: &Anchor, target: &InstanceIdentifier) -> Result<Self, Error> {
        operation_of(&anchor.schema, anchor.node)?;
        let kind = anchor.schema[anchor.node].kind;
        if bare_name(anchor).as_ref() == Some(target) {
            let first = Self::new(&anchor.schema, &own_target(anchor), kind)?;
            return Ok(Self {
                is_guess: true,
                ..first
            });
        }
        let place = Self::new(&anchor.schema, target, kind)?;
        reflect::check_alike(anchor, &anchor.dynamic(place.body)).map(|()| place)
    }

    /// A target may leave out its parent or its keys only where the message does not name them.
    fn check_has_keys(&self, schema: &Schema) -> Result<(), Error> {
        if self.is_guess {
            let operation = schema[self.operation].name.to_string();
            return Err(Misuse::SharedBody { operation }.error());
        }
        schema.check_path(NodeId::ROOT, &self.target)?;
        Ok(())
    }

    /// Refuses a document of another operation, or of another entry where there are keys to tell.
    fn check_is(&self, found: &InstanceIdentifier) -> Result<(), Error> {
        let own = self.target.steps();
        let other = found.steps();
        let agree = |(own, other): (&Step, &Step)| {
            (own.module(), own.name()) == (other.module(), other.name())
                && (own.selector == Selector::None || own.selector == other.selector)
        };
        if own.len() == other.len() && own.iter().zip(other).all(agree) {
            return Ok(());
        }
        Err(Misuse::OtherOperation {
            expected: self.target.clone(),
            found: found.clone(),
        }
        .error())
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
                Misuse::TargetWithoutKeys {
                    target: self.target.clone(),
                }
                .error()
            })?,
        )?;
        Ok(tree)
    }
}
