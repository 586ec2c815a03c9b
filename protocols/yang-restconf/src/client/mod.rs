//! The client.

mod answer;
mod discovery;
mod events;
mod link;
mod methods;
mod modules;
mod read;
mod transport;
mod write;

use std::fmt;
use std::sync::Arc;

use tokio::sync::OnceCell;
use yang_device::__private::{Address, RemoteModel, Settings};
use yang_device::{Abilities, Device, Error, Events, Model, Options, Read, Subscription};
use yang_runtime::{DataTree, Edit, Format, Message, Outcome};

use self::discovery::Api;
use self::modules::Modules;
use self::transport::Transport;
use crate::SCHEMES;

/// Connects to a RESTCONF server, logs in, and asks what it can do.
///
/// The URL is like `https://admin@192.0.2.1`. If it has a path, that is the root of the API, as in
/// `https://proxy.example/devices/edge1/restconf`; if not, the server is asked for its root.
///
/// | Option in the URL | Means |
/// |---|---|
/// | `encoding=json`, `xml` or `cbor` | Uses only this encoding. Without it, JSON is used if the server has it, and else XML |
/// | `yang-patch=true` or `false` | Uses YANG Patch, or does not, whatever the server says that it has |
/// | `http2` | Speaks HTTP/2 without asking first, for a server that has no TLS and no HTTP/1.1 |
pub async fn connect(url: &str, options: &Options) -> Result<Connection, Error> {
    let connection = Connection::new(url, options)?;
    connection.api().await?;
    Ok(connection)
}

/// A RESTCONF server as a [`Device`]. It opens connections as it needs them, and again after they break.
pub struct Connection {
    transport: Arc<Transport>,
    model: RemoteModel,
    api: OnceCell<Api>,
    /// What the options in the URL say.
    encoding: Option<Format>,
    yang_patch: Option<bool>,
}

impl Connection {
    /// Makes a connection without contacting the device, which may be down. It connects on its
    /// first request. [`connect`] describes the URL.
    pub fn new(url: &str, options: &Options) -> Result<Self, Error> {
        let address = Address::parse(url, &SCHEMES, &["encoding", "http2", "yang-patch"])?;
        let encoding = match address.option::<String>("encoding")?.as_deref() {
            None => None,
            Some("json") => Some(Format::Json),
            Some("xml") => Some(Format::Xml),
            Some("cbor") => Some(Format::Cbor),
            Some(other) => {
                return Err(Error::setup(format_args!(
                    "{address}: the encoding must be json, xml or cbor, not {other:?}"
                )));
            }
        };
        Ok(Self {
            model: RemoteModel::new(&address, options),
            api: OnceCell::new(),
            encoding,
            yang_patch: address.option("yang-patch")?,
            transport: Arc::new(Transport::new(address, options)?),
        })
    }

    fn address(&self) -> &Address {
        &self.transport.dialer.address
    }

    fn settings(&self) -> &Settings {
        &self.transport.dialer.settings
    }

    async fn api(&self) -> Result<&Api, Error> {
        self.api.get_or_try_init(|| Box::pin(self.discover())).await
    }
}

impl Device for Connection {
    async fn model(&self) -> Result<Model, Error> {
        self.model.get(&Modules::of(self)).await
    }

    async fn read(&self, read: &Read) -> Result<Outcome<DataTree>, Error> {
        self.read_all(read).await
    }

    async fn edit(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        self.write(edit).await
    }

    async fn call(&self, input: &Message<DataTree>) -> Result<Outcome<DataTree>, Error> {
        self.invoke(input).await
    }

    async fn notifications(
        &self,
        subscription: &Subscription,
    ) -> Result<Events<Message<DataTree>>, Error> {
        self.subscribe(subscription).await
    }

    async fn abilities(&self) -> Result<Abilities, Error> {
        let mut abilities = Abilities::default();
        abilities.notifies = !self.api().await?.streams.is_empty();
        Ok(abilities)
    }

    async fn is_atomic(&self, edit: &Edit) -> Result<bool, Error> {
        let is_one_request = edit.len() <= 1 && !edit.is_beyond_yang_patch();
        Ok(is_one_request || self.api().await?.has_yang_patch)
    }

    fn suggest_model(&self, model: &Model) {
        self.model.suggest(model);
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let address = self.address();
        f.debug_tuple("Connection")
            .field(&format_args!("{address}"))
            .finish()
    }
}
