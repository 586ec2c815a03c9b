//! The trait that every back end implements, and its requests.

use std::future::{Future, ready};

use yang_runtime::{Content, DataTree, Edit, InstanceIdentifier, Message, Outcome};

use crate::{Error, Events, Model};

/// Anything that holds YANG data: a connection to a router, a [`Datastore`](crate::Datastore), or
/// an agent of your own.
///
/// An agent needs only [`model`](Self::model), [`read`](Self::read) and [`edit`](Self::edit), and
/// writes each as an `async fn`. Every tree, edit and message that crosses the trait is of the
/// schema that `model` gives.
///
/// These methods are the bare requests. A [`Client`](crate::Client), a
/// [`Composite`](crate::Composite) or a server adds validation and rollback around them. Those send
/// a device one write at a time, unless it [validates](Abilities::validates) by itself, and never
/// drop the future of a write or a lock before it has ended.
pub trait Device: Send + Sync + 'static {
    /// Its schema. Once it has given one, it always gives the same.
    fn model(&self) -> impl Future<Output = Result<Model, Error>> + Send;

    /// A datastore with what `read` asks for, and with only the values that are set.
    ///
    /// It may hold nodes at other paths too, but no state if only configuration is asked for. A path
    /// with nothing at it is no error.
    fn read(&self, read: &Read) -> impl Future<Output = Result<Outcome<DataTree>, Error>> + Send;

    /// Changes the running configuration: by all of `edit` or, after an error, not at all.
    ///
    /// A device that cannot promise that says so in [`is_atomic`](Self::is_atomic). One that cannot
    /// tell whether the edit was made gives [`Error::outcome_unknown`].
    fn edit(&self, edit: &Edit) -> impl Future<Output = Result<Outcome<()>, Error>> + Send;

    /// Invokes an rpc or action, and gives its output.
    fn call(
        &self,
        input: &Message<DataTree>,
    ) -> impl Future<Output = Result<Outcome<DataTree>, Error>> + Send {
        let _ = input;
        ready(Err(Error::unsupported("the device has no operations")))
    }

    /// Its notifications, from the moment that this returns.
    fn notifications(
        &self,
        subscription: &Subscription,
    ) -> impl Future<Output = Result<Events<Message<DataTree>>, Error>> + Send {
        let _ = subscription;
        ready(Err(Error::unsupported("the device sends no notifications")))
    }

    /// The paths at or below which data has changed, each time that some has. It tells at least of
    /// the changes in what `read` asks for.
    fn changes(
        &self,
        read: &Read,
    ) -> impl Future<Output = Result<Events<Vec<InstanceIdentifier>>, Error>> + Send {
        let _ = read;
        ready(Err(Error::unsupported(
            "the device does not tell when its data changes",
        )))
    }

    /// What it can do beyond reading and editing.
    fn abilities(&self) -> impl Future<Output = Result<Abilities, Error>> + Send {
        ready(Ok(Abilities::default()))
    }

    /// Whether [`edit`](Self::edit) would make all of this edit or none. If not, the caller sends
    /// one change at a time, and undoes them itself after a failure.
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

    /// Offers a model to a device that has none yet. A connection takes it in place of fetching
    /// the device's modules.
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
    /// It validates each edit with this toolkit, so nobody needs to do that first.
    pub validates: bool,
    /// It has [`notifications`](Device::notifications).
    pub notifies: bool,
    /// It has [`propose`](Device::propose), [`confirm`](Device::confirm) and
    /// [`cancel`](Device::cancel).
    pub confirms: bool,
}

/// What to read from a [`Device`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Read {
    paths: Vec<InstanceIdentifier>,
    content: Content,
}

impl Read {
    /// The whole datastore. [`Content::Config`] means the running configuration.
    pub fn new(content: Content) -> Self {
        Self {
            paths: Vec::new(),
            content,
        }
    }

    /// Asks only for the subtree at `path`, and for those of other calls. Every list on the way
    /// needs its keys. A last step without keys means a whole list or leaf-list.
    pub fn at(mut self, path: impl Into<InstanceIdentifier>) -> Self {
        self.paths.push(path.into());
        self
    }

    /// The subtrees that are asked for. There are none if that is the whole datastore.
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

/// Which notifications to get from a [`Device`]. The default is its usual stream.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Subscription {
    stream: Option<String>,
}

impl Subscription {
    /// The stream with this name.
    pub fn to_stream(name: impl Into<String>) -> Self {
        Self {
            stream: Some(name.into()),
        }
    }

    /// The name of the stream, unless it is the device's usual one.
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
