//! A device through generated types.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use futures_util::StreamExt;
use tokio::sync::Mutex;
use yang_runtime::{
    Content, DataTree, Diagnostic, Dispatch, Edit, Generated, Message, Outcome, Path, Request,
    Resource, Tree,
};

use crate::rebound::Rebound;
use crate::transaction::{CLIENT_JOURNAL, Guarded};
use crate::{Device, Error, Events, Read, Safeguards, Subscription};

/// Talks to any [`Device`] with the types of a generated model. `D` is that model's `Data`.
///
/// By default the client validates each write before it sends it. A write is made whole or not at
/// all, even if its future is dropped. Warnings go to `tracing`. Clones share the device.
pub struct Client<D> {
    device: Guarded,
    /// Clones write in turn, so that an update is made to the configuration that it has read.
    turn: Arc<Mutex<()>>,
    data: PhantomData<fn() -> D>,
}

impl<D: Generated> Client<D> {
    /// Makes a client with the default [`Safeguards`].
    ///
    /// If `device` is a connection that has no model yet, it takes the model of `D`, and does not
    /// fetch the device's modules.
    pub fn new(device: impl Device) -> Self {
        Self::over(Guarded::new(Self::rebound(device)))
    }

    /// Makes a client with these safeguards. It fails if their journal cannot be opened.
    pub fn with_safeguards(device: impl Device, safeguards: &Safeguards) -> Result<Self, Error> {
        Guarded::open(Self::rebound(device), safeguards, CLIENT_JOURNAL).map(Self::over)
    }

    fn rebound(device: impl Device) -> Rebound {
        Rebound::new(device, D::shared_schema().into())
    }

    fn over(device: Guarded) -> Self {
        Self {
            device,
            turn: Arc::default(),
            data: PhantomData,
        }
    }

    /// Reads the node at a typed path, with its configuration and its state.
    ///
    /// It gives `None` if the node is not set, even if the model has a default for it.
    pub async fn get<T: Resource>(&self, path: &Path<T>) -> Result<Option<T>, Error> {
        let read = Read::new(Content::All).at(path.clone());
        Ok(path.get(&self.read_tree(&read).await?)?)
    }

    /// Reads the whole datastore: its configuration, its state, or both.
    pub async fn read(&self, content: Content) -> Result<D, Error> {
        let mut tree = self.read_tree(&Read::new(content)).await?;
        if content == Content::State {
            tree = tree.view(content)?;
        }
        Ok(D::from_tree(tree)?)
    }

    /// Reads the configuration, lets `change` change it, validates it and sends the difference. It
    /// returns the edit that it sent, which is empty if `change` changed nothing.
    ///
    /// The device is not locked between the read and the write. What its other clients do to other
    /// nodes in that time is left alone.
    pub async fn update(&self, change: impl FnOnce(&mut D)) -> Result<Edit, Error> {
        let _turn = self.turn.lock().await;
        let old = self.read_tree(&Read::new(Content::Config)).await?;
        let mut config = D::from_tree(old.clone())?;
        change(&mut config);
        let edit = old.diff(&config.to_tree())?;
        if !edit.is_empty() {
            report(self.device.edit_from(edit.clone(), Some(old)).await?);
        }
        Ok(edit)
    }

    /// Validates and sends an edit, such as one that was built by hand or read from a file.
    pub async fn apply(&self, edit: &Edit) -> Result<(), Error> {
        let _turn = self.turn.lock().await;
        self.device.edit(edit).await.map(report)
    }

    /// Invokes the rpc whose input this is, and gives its output.
    ///
    /// It also invokes an action that has no list above it. For other actions, use
    /// [`invoke`](Self::invoke).
    pub async fn call<I: Request>(&self, input: I) -> Result<I::Reply, Error> {
        self.invoke(&Message::new(input)).await
    }

    /// Invokes an action on the node that the message names, and gives its output.
    ///
    /// The typed path of an action makes such a message with `path.input(parameters)`. The message
    /// of an rpc works too.
    pub async fn invoke<I: Request>(&self, input: &Message<I>) -> Result<I::Reply, Error> {
        let output = report(self.device.call(&input.to_dynamic()).await?);
        Ok(I::Reply::from_tree(output)?)
    }

    /// Subscribes to the device's default stream of notifications. `E` is the generated enum
    /// `Notification`.
    pub async fn notifications<E: Dispatch + 'static>(&self) -> Result<Events<E>, Error> {
        self.subscribe(&Subscription::default()).await
    }

    /// Subscribes to the stream of notifications that `subscription` names. `E` is the generated
    /// enum `Notification`.
    pub async fn subscribe<E: Dispatch + 'static>(
        &self,
        subscription: &Subscription,
    ) -> Result<Events<E>, Error> {
        let events = self.device.notifications(subscription).await?;
        Ok(Events::new(
            events.map(|event| Ok(E::from_message(event?)?)),
        ))
    }

    async fn read_tree(&self, read: &Read) -> Result<DataTree, Error> {
        self.device.read(read).await.map(report)
    }
}

fn report<T>(outcome: Outcome<T>) -> T {
    let warn = |warning: &Diagnostic| tracing::warn!("{warning}");
    outcome.warnings.iter().for_each(warn);
    outcome.value
}

impl<D> Clone for Client<D> {
    fn clone(&self) -> Self {
        Self {
            device: self.device.clone(),
            turn: self.turn.clone(),
            data: PhantomData,
        }
    }
}

impl<D> fmt::Debug for Client<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").finish_non_exhaustive()
    }
}
