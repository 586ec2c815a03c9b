//! What one user does with a device, whatever the protocol.

use std::future::ready;
use std::sync::Arc;

use futures_util::StreamExt;
use yang_runtime::{
    Conflict, Content, DataTree, Defaults, Edit, InstanceIdentifier, Message, Outcome, Tree,
};

use super::turn::{Author, Turn};
use super::{Endpoint, User};
use crate::secrets::without_secrets;
use crate::{Device, Error, Events, Model, Read, trees};

/// A user's use of an endpoint. It enforces their role and the locks, and logs their writes. Any of
/// its futures may be dropped at any time. Dropping the session releases its lock.
pub struct Session {
    author: Author,
}

#[allow(missing_docs)]
impl Session {
    pub(super) fn new(
        endpoint: Endpoint,
        id: u32,
        user: Arc<User>,
        protocol: &'static str,
    ) -> Self {
        let author = Author {
            endpoint,
            session: id,
            user,
            protocol,
        };
        Self { author }
    }

    /// It is never 0.
    pub fn id(&self) -> u32 {
        self.author.session
    }

    pub fn user(&self) -> &User {
        &self.author.user
    }

    pub fn endpoint(&self) -> &Endpoint {
        &self.author.endpoint
    }

    /// A datastore with exactly what `read` asks for and the user may see, and the containers and
    /// keys that lead there. Do not give an encoder the content or the defaults again.
    pub async fn read(&self, read: &Read, defaults: Defaults) -> Result<Outcome<DataTree>, Error> {
        let device = &self.endpoint().0.device;
        let mut outcome = device.read(read).await?;
        let mut tree = outcome.value;
        if defaults != Defaults::Explicit {
            // Whether a default is in use may depend on any node of the configuration.
            let has_config = read.paths().is_empty() && read.content() != Content::State;
            if defaults != Defaults::Trim && !has_config {
                let mut config = device.read(&Read::new(Content::Config)).await?.value;
                config.merge(&tree, Conflict::Overwrite)?;
                tree = config;
            }
            tree = tree.with_defaults(defaults)?;
        }
        // A device sends no state with its configuration, but defaults may have added some.
        let is_as_asked = read.content() == Content::All
            || (read.content() == Content::Config && defaults == Defaults::Explicit);
        if !is_as_asked {
            tree = tree.view(read.content())?;
        }
        if !self.user().may_write() {
            tree = without_secrets(&device.model().await?, tree)?;
            // A warning may quote what was skipped.
            outcome.warnings.clear();
        }
        outcome.value = trees::narrow(tree, read.paths())?;
        Ok(outcome)
    }

    /// Validates an edit and makes all of it or none.
    pub async fn edit(&self, edit: Edit) -> Result<Outcome<()>, Error> {
        self.check_may_write()?;
        let shared = self.endpoint().0.turns.clone().read_owned().await;
        self.author.check_is_free()?;
        self.author.check_no_checkpoint()?;
        self.author.write(edit, shared).await
    }

    /// Keeps all other sessions from writing for as long as the result lives. This is for a write
    /// that depends on a read, such as one with `If-Match`.
    pub async fn turn(&self) -> Result<Turn, Error> {
        self.check_may_write()?;
        let alone = self.endpoint().0.turns.clone().write_owned().await;
        self.author.check_is_free()?;
        Ok(Turn::new(self.author.clone(), alone))
    }

    /// Keeps all other sessions from writing until `unlock`, and the device's other clients too if it
    /// has a lock.
    pub async fn lock(&self) -> Result<(), Error> {
        self.check_may_write()?;
        let endpoint = self.endpoint().clone();
        let alone = endpoint.0.turns.clone().write_owned().await;
        self.author.check_is_running()?;
        if let Some(holder) = endpoint.lock_holder() {
            let error = Error::stated("protocol", "lock-denied", "the lock is already held");
            return Err(error.map_first(|it| it.with_info("session-id", &holder.to_string())));
        }
        // The claim comes first, so that a session which is dropped meanwhile releases the lock.
        endpoint.claims().lock = Some(self.id());
        let locking = async move {
            let result = endpoint.0.device.lock().await;
            endpoint.claims().lock.take_if(|_| result.is_err());
            drop(alone);
            result
        };
        self.endpoint().finish(locking).await
    }

    pub async fn unlock(&self) -> Result<(), Error> {
        let endpoint = self.endpoint().clone();
        let id = self.id();
        self.endpoint()
            .finish(async move { endpoint.release_lock(id).await })
            .await
    }

    /// Invokes an rpc or action, and gives its output.
    pub async fn call(&self, input: &Message<DataTree>) -> Result<Outcome<DataTree>, Error> {
        self.check_may_write()?;
        self.author.call(input.clone()).await
    }

    /// The device's notifications, each with an event time. An error is always the last item.
    pub async fn notifications(&self) -> Result<Events<Arc<Message<DataTree>>>, Error> {
        let events = self.endpoint().notifications().await?;
        if self.user().may_write() {
            return Ok(events);
        }
        let model = self.endpoint().model().await?;
        let shown = events.map(move |event| shown_to_reader(&model, event?));
        Ok(Events::new(
            shown.filter_map(|event| ready(event.transpose())),
        ))
    }

    /// The paths at which data has changed. They are for reading again, and not for showing to the
    /// user, as their keys may be secret.
    pub async fn changes(&self, read: &Read) -> Result<Events<Vec<InstanceIdentifier>>, Error> {
        self.endpoint().0.device.changes(read).await
    }

    pub fn check_may_write(&self) -> Result<(), Error> {
        if !self.user().may_write() {
            tracing::warn!(
                user = self.user().name(),
                "refused a write by a read-only user"
            );
            return Err(Error::stated(
                "protocol",
                "access-denied",
                "this user may only read",
            ));
        }
        Ok(())
    }
}

/// A notification without its secrets. `None` if it is secret itself, or its path is.
fn shown_to_reader(
    model: &Model,
    event: Arc<Message<DataTree>>,
) -> Result<Option<Arc<Message<DataTree>>>, Error> {
    let schema = model.schema();
    let node = event.body.node();
    let keys = schema.ancestors(node).flat_map(|above| &schema[above].keys);
    if keys.chain([&node]).any(|&node| schema[node].sensitive) {
        return Ok(None);
    }
    if !model.leads_to_secret(node) {
        return Ok(Some(event));
    }
    let mut message = Arc::unwrap_or_clone(event);
    message.body = without_secrets(model, message.body)?;
    Ok(Some(Arc::new(message)))
}

impl Drop for Session {
    fn drop(&mut self) {
        let endpoint = self.endpoint();
        let id = self.id();
        if endpoint.lock_holder() == Some(id) {
            let own = endpoint.clone();
            endpoint.in_background(async move { own.release_lock(id).await });
        }
    }
}
