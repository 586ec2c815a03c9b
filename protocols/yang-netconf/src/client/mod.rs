//! A NETCONF device as a [`Device`].
//!
//! | File | Its job |
//! |---|---|
//! | `remote.rs` | The URL and the options of a device |
//! | `ssh.rs`, `host_keys.rs`, `login.rs` | Getting a channel to it |
//! | `session.rs` | Requests and replies on that channel |
//! | `read.rs`, `modules.rs` | Reading data, and the model |
//! | `write.rs`, `order.rs` | Locks and transactions, and checking that entries went to their places |
//! | `calls.rs`, `events.rs` | Operations and notifications |
//! | `netconfd.rs` | The faults of one server |

mod calls;
mod events;
mod host_keys;
mod login;
mod modules;
mod netconfd;
mod order;
mod read;
mod remote;
mod session;
mod ssh;
mod write;

use std::fmt;
use std::sync::Arc;

use tokio::sync::Mutex;
use yang_device::__private::RemoteModel;
use yang_device::{Abilities, Device, Error, Events, Model, Options, Read, Subscription};
use yang_runtime::{DataTree, Edit, Message, Outcome};

use self::remote::Remote;
use self::session::Session;
use self::write::Locks;

/// Connects to the NETCONF device at a URL such as `netconf://admin@192.0.2.1:830`, and logs in.
///
/// | Option in the URL | Means |
/// |---|---|
/// | `target=running` or `candidate` | Edits that datastore. The default is the candidate, if the device has one |
/// | `validate` | Sends `<validate>` before each commit |
/// | `save` | Copies the running configuration to the startup one after each edit |
/// | `confirm-timeout=SECONDS` | Has the device wait this long for a proposed edit to be confirmed. The default is 300 |
/// | `host-key=SHA256:…` | Trusts only the host key with this fingerprint. `any` trusts every key, but only on a loopback address |
/// | `modern` | Offers none of SSH's old algorithms |
pub async fn connect(url: &str, options: &Options) -> Result<Connection, Error> {
    let connection = Connection::new(url, options)?;
    connection.session().await?;
    Ok(connection)
}

/// A NETCONF server as a [`Device`]. If its session has ended, the next request opens another.
pub struct Connection {
    remote: Arc<Remote>,
    model: RemoteModel,
    session: Mutex<Option<Session>>,
    /// The locks that [`Device::lock`] has taken. Writers take turns by holding this.
    locks: Mutex<Option<Locks>>,
}

impl Connection {
    /// Makes a connection without contacting the device, which may be down. It connects on its
    /// first request. [`connect`] describes the URL.
    pub fn new(url: &str, options: &Options) -> Result<Self, Error> {
        let remote = Remote::new(url, options)?;
        // Each login reads these files again, but a mistake in them should show at once.
        host_keys::HostKeys::load(&remote)?;
        for file in &remote.settings.identities {
            login::load_key(file)?;
        }
        Ok(Self {
            model: RemoteModel::new(&remote.address, options),
            remote: Arc::new(remote),
            session: Mutex::default(),
            locks: Mutex::default(),
        })
    }

    /// The session that is open, or a new one.
    async fn session(&self) -> Result<Session, Error> {
        let open = async {
            let mut current = self.session.lock().await;
            match &*current {
                Some(session) if session.is_open() => Ok(session.clone()),
                old => {
                    let new = Session::open(&self.remote, old.as_ref()).await?;
                    Ok(current.insert(new).clone())
                }
            }
        };
        self.remote.in_time(open).await
    }

    /// Sends a request that changes nothing. A session may have died unnoticed, so it is sent again
    /// if it finds its session closed.
    async fn ask(&self, request: impl Fn(&Session) -> String) -> Result<Vec<u8>, Error> {
        let session = self.session().await?;
        let reply = match session.request(&request(&session)).await {
            Err(failure) if failure.is_closure() => {
                let session = self.session().await?;
                session.request(&request(&session)).await
            }
            reply => reply,
        };
        reply.map_err(|failure| failure.of_harmless_request(&self.remote))
    }
}

impl Device for Connection {
    async fn model(&self) -> Result<Model, Error> {
        self.model.get(self).await
    }

    async fn read(&self, read: &Read) -> Result<Outcome<DataTree>, Error> {
        self.read_data(read).await
    }

    async fn edit(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        self.make_edit(edit).await
    }

    async fn call(&self, input: &Message<DataTree>) -> Result<Outcome<DataTree>, Error> {
        self.invoke(input).await
    }

    async fn notifications(
        &self,
        subscription: &Subscription,
    ) -> Result<Events<Message<DataTree>>, Error> {
        events::subscribe(&self.remote, self.model().await?, subscription).await
    }

    async fn abilities(&self) -> Result<Abilities, Error> {
        let session = self.session().await?;
        let mut abilities = Abilities::default();
        abilities.notifies = session.hello().has("notification:1.0");
        abilities.confirms = write::confirms(&session);
        Ok(abilities)
    }

    async fn is_atomic(&self, _: &Edit) -> Result<bool, Error> {
        write::is_atomic(&self.session().await?)
    }

    async fn lock(&self) -> Result<(), Error> {
        self.take_locks().await
    }

    async fn unlock(&self) -> Result<(), Error> {
        self.release_locks().await;
        Ok(())
    }

    async fn propose(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        self.propose_edit(edit).await
    }

    async fn confirm(&self) -> Result<(), Error> {
        self.confirm_proposal().await
    }

    async fn cancel(&self) -> Result<(), Error> {
        self.cancel_proposal().await
    }

    fn suggest_model(&self, model: &Model) {
        self.model.suggest(model);
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let session = self.session.get_mut().take();
        if let (Some(session), Ok(runtime)) = (session, tokio::runtime::Handle::try_current()) {
            runtime.spawn(async move { session.close().await });
        }
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Connection({})", self.remote)
    }
}
