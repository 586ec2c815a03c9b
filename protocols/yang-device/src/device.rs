//! The trait that every back end implements, and its requests.

use std::future::{Future, ready};

use yang_runtime::{Content, DataTree, Edit, InstanceIdentifier, Message, Outcome};

use crate::{Error, Events, Model};

/// Anything that holds YANG data: a connection to a router, a [`Datastore`](crate::Datastore), or
/// an agent of your own.
///
/// An agent needs only [`model`](Self::model), [`read`](Self::read) and [`edit`](Self::edit), and
/// writes each as an `async fn`. Every tree, edit and message that these methods take or give has
/// the schema that `model` gives.
///
/// These methods are the bare requests. A [`Client`](crate::Client), a
/// [`Composite`](crate::Composite) or a server adds validation and rollback around them. Those
/// callers send a device one write at a time, unless it [validates](Abilities::validates) by
/// itself. They never drop the future of a write or a lock before it has ended.
pub trait Device: Send + Sync + 'static {
    /// Gives the device's model. Every call that succeeds must give the same one.
    fn model(&self) -> impl Future<Output = Result<Model, Error>> + Send;

    /// Reads the data that `read` asks for. The result is a datastore, from the top of the tree,
    /// with only the values that are set and no defaults.
    ///
    /// It may also hold nodes that were not asked for, but no state if only configuration was asked
    /// for. A path with nothing at it is no error.
    fn read(&self, read: &Read) -> impl Future<Output = Result<Outcome<DataTree>, Error>> + Send;

    /// Changes the running configuration. It makes all of `edit`, or it fails and changes nothing.
    ///
    /// A device that cannot promise this must say so in [`is_atomic`](Self::is_atomic). A device
    /// that cannot tell whether the edit was made must give [`Error::outcome_unknown`].
    fn edit(&self, edit: &Edit) -> impl Future<Output = Result<Outcome<()>, Error>> + Send;

    /// Invokes an rpc or action, and gives its output.
    fn call(
        &self,
        input: &Message<DataTree>,
    ) -> impl Future<Output = Result<Outcome<DataTree>, Error>> + Send {
        let _ = input;
        ready(Err(Error::unsupported("the device has no operations")))
    }

    /// Subscribes to the device's notifications. The events begin at the moment that this returns.
    fn notifications(
        &self,
        subscription: &Subscription,
    ) -> impl Future<Output = Result<Events<Message<DataTree>>, Error>> + Send {
        let _ = subscription;
        ready(Err(Error::unsupported("the device sends no notifications")))
    }

    /// Subscribes to changes of the data. Each event lists paths, and the data at or below each of
    /// them has changed.
    ///
    /// The events must cover every change in what `read` asks for, and may tell of other changes
    /// too.
    fn changes(
        &self,
        read: &Read,
    ) -> impl Future<Output = Result<Events<Vec<InstanceIdentifier>>, Error>> + Send {
        let _ = read;
        ready(Err(Error::unsupported(
            "the device does not tell when its data changes",
        )))
    }

    /// Tells what the device can do beyond reading and editing.
    fn abilities(&self) -> impl Future<Output = Result<Abilities, Error>> + Send {
        ready(Ok(Abilities::default()))
    }

    /// Tells whether [`edit`](Self::edit) would make either all of this edit or none of it. If not,
    /// the caller sends one change at a time, and undoes those changes itself after a failure.
    fn is_atomic(&self, edit: &Edit) -> impl Future<Output = Result<bool, Error>> + Send {
        let _ = edit;
        ready(Ok(true))
    }

    /// Keeps the device's other clients from writing until [`unlock`](Self::unlock). A device that
    /// has no lock does nothing.
    fn lock(&self) -> impl Future<Output = Result<(), Error>> + Send {
        ready(Ok(()))
    }

    /// Ends a [`lock`](Self::lock). The lock must be gone afterwards even if this fails.
    fn unlock(&self) -> impl Future<Output = Result<(), Error>> + Send {
        ready(Ok(()))
    }

    /// Makes an edit that the device undoes by itself unless [`confirm`](Self::confirm) follows. It
    /// is called only under a lock, and only if the device [confirms](Abilities::confirms).
    fn propose(&self, edit: &Edit) -> impl Future<Output = Result<Outcome<()>, Error>> + Send {
        let _ = edit;
        ready(Err(no_confirmed_edits()))
    }

    /// Makes the proposed edit final.
    fn confirm(&self) -> impl Future<Output = Result<(), Error>> + Send {
        ready(Err(no_confirmed_edits()))
    }

    /// Undoes the proposed edit now.
    fn cancel(&self) -> impl Future<Output = Result<(), Error>> + Send {
        ready(Err(no_confirmed_edits()))
    }

    /// Offers a model to a device that has none yet. A connection takes it, and then does not fetch
    /// the device's modules. Other devices ignore it.
    fn suggest_model(&self, model: &Model) {
        let _ = model;
    }
}

fn no_confirmed_edits() -> Error {
    Error::unsupported("the device has no confirmed edits")
}

/// What a [`Device`] can do beyond reading and editing. The default is none of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Abilities {
    /// The device validates each edit with this toolkit, so its callers need not validate first.
    pub validates: bool,
    /// The device implements [`notifications`](Device::notifications).
    pub notifies: bool,
    /// The device implements [`propose`](Device::propose), [`confirm`](Device::confirm) and
    /// [`cancel`](Device::cancel).
    pub confirms: bool,
    /// The device reads back each edit by itself, so its callers need not.
    pub(crate) reads_back: bool,
}

/// What to read from a [`Device`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Read {
    paths: Vec<InstanceIdentifier>,
    content: Content,
}

impl Read {
    /// Asks for the whole datastore. [`Content::Config`] means the running configuration.
    pub fn new(content: Content) -> Self {
        Self {
            paths: Vec::new(),
            content,
        }
    }

    /// Asks only for the subtree at `path`. Call it again to ask for more subtrees.
    ///
    /// Every list on the way needs its keys. If the last step has no keys, it means a whole list or
    /// leaf-list.
    pub fn at(mut self, path: impl Into<InstanceIdentifier>) -> Self {
        self.paths.push(path.into());
        self
    }

    /// The paths of the subtrees that are asked for. It is empty if the whole datastore is asked
    /// for.
    pub fn paths(&self) -> &[InstanceIdentifier] {
        match self.paths.iter().any(|path| path.steps().is_empty()) {
            true => &[],
            false => &self.paths,
        }
    }

    /// Whether configuration, state or both are asked for.
    pub fn content(&self) -> Content {
        self.content
    }
}

/// Which notifications to get from a [`Device`]. `Subscription::default()` asks for its default
/// stream, which RFC 5277 calls `NETCONF`.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Subscription {
    stream: Option<String>,
}

impl Subscription {
    /// Asks for the stream with this name.
    pub fn for_stream(name: impl Into<String>) -> Self {
        Self {
            stream: Some(name.into()),
        }
    }

    /// The name of the stream, or `None` for the default stream.
    pub fn stream(&self) -> Option<&str> {
        self.stream.as_deref().filter(|name| *name != "NETCONF")
    }

    /// For a device that has only its usual stream.
    pub(crate) fn check_is_usual(&self) -> Result<(), Error> {
        match self.stream() {
            Some(name) => Err(Error::new(
                "invalid-value",
                format_args!("the device has no stream \"{name}\""),
            )),
            None => Ok(()),
        }
    }
}
