//! Telling the messages of a model apart by their type.

use std::sync::Arc;

use yang_schema::{NodeId, Schema};

use crate::error::Error;
use crate::error::problem::{BadPath, Standalone};
use crate::reflect::{self, DataTree, Model};
use crate::tree::Tree;
use crate::{Decoder, Message, MessageKind, Outcome};

/// An enum of the messages of a model, which [`Decoder::dispatch`] reads.
///
/// Each generated model has two. `Notification` has a variant for each notification, and
/// `Operation` has one for the input of each rpc and action. Each variant holds a [`Message`].
pub trait Dispatch: Sized {
    /// Whether the variants hold notifications or the inputs of operations.
    const KIND: MessageKind;

    #[doc(hidden)]
    const MODEL: &'static Model;

    /// The variant for the notification, rpc or action `node`.
    #[doc(hidden)]
    fn of_node(node: NodeId, message: Message<DataTree>) -> Result<Self, Error>;

    /// Returns the schema of the model.
    fn schema() -> Arc<Schema> {
        Self::MODEL.shared_schema().clone()
    }

    /// Converts a message with a `DataTree` as its body into the variant for its operation or
    /// notification. This fails unless the message was read with this model's
    /// [`schema`](Self::schema).
    fn from_message(message: Message<DataTree>) -> Result<Self, Error> {
        let root = Self::MODEL.anchor(0);
        reflect::check_alike(&root, &message.body.anchor.dynamic(NodeId::ROOT))?;
        let node = root
            .schema
            .path_nodes(NodeId::ROOT, &message.target)
            .and_then(|mut nodes| nodes.pop());
        Self::of_node(node.unwrap_or(NodeId::ROOT), message)
    }

    /// Returns a copy of the message in this variant, with a `DataTree` as its body.
    fn to_message(&self) -> Message<DataTree>;
}

/// The error for a message that is no variant of a [`Dispatch`] enum.
#[doc(hidden)]
pub fn no_variant(kind: MessageKind, message: &Message<DataTree>) -> Error {
    let expected = if kind == MessageKind::Notification {
        "a notification"
    } else {
        "an rpc or action"
    };
    BadPath::NoSuchMessage {
        expected,
        found: message.body.schema().path(message.body.node()),
    }
    .error()
}

impl<T: Tree> Message<T> {
    /// Returns a copy of the message, with a `DataTree` as its body.
    pub fn to_dynamic(&self) -> Message<DataTree> {
        Message {
            body: self.body.to_tree(),
            target: self.target.clone(),
            message_id: self.message_id.clone(),
            event_time: self.event_time.clone(),
        }
    }
}

impl Message<DataTree> {
    /// Converts the body into its generated type `T`.
    ///
    /// This fails if the body is of another node, or if the message was not read with the model's
    /// [`shared_schema`](crate::Generated::shared_schema).
    pub fn into_typed<T: Tree>(self) -> Result<Message<T>, Error> {
        Ok(Message {
            body: T::from_tree(self.body)?,
            target: self.target,
            message_id: self.message_id,
            event_time: self.event_time,
        })
    }
}

impl Decoder {
    /// Reads a message whose type you do not know beforehand, in any envelope.
    ///
    /// `E` is a model's generated enum `Notification` or `Operation`. The result is the variant for
    /// the notification, rpc or action that the document names.
    pub fn dispatch<E: Dispatch>(&self, bytes: &[u8]) -> Result<Outcome<E>, Error> {
        let Outcome { value, warnings } = self.decode_message_tree(&E::schema(), E::KIND, bytes)?;
        Ok(Outcome {
            value: E::from_message(value)?,
            warnings,
        })
    }
}
