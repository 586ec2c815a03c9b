//! Our own servers and clients, in the test's process.

use std::process::Command;

use yang_device::{Access, AnyDevice, Datastore, Device, Listener, Options, Safeguards, Service};
use yang_proxy::__private::{connect, listen};

use super::{PATIENCE, Proxy, lab};

/// A protocol, with no login and as little cryptography as it allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    Netconf,
    Restconf,
    /// To a server that has no YANG Patch.
    PlainRestconf,
    Coreconf,
    Gnmi,
}

impl Protocol {
    pub const ALL: [Self; 5] = [
        Self::Netconf,
        Self::Restconf,
        Self::PlainRestconf,
        Self::Coreconf,
        Self::Gnmi,
    ];

    fn scheme(self) -> &'static str {
        match self {
            Self::Netconf => "netconf",
            Self::Restconf | Self::PlainRestconf => "http",
            Self::Coreconf => "coap",
            Self::Gnmi => "gnmi",
        }
    }

    fn listener_url(self) -> String {
        format!("{}://127.0.0.1:0", self.scheme())
    }

    /// The URL by which a client reaches a server at `port`.
    pub fn url(self, port: u16) -> String {
        match self {
            Self::Netconf => format!("netconf://test@127.0.0.1:{port}?host-key=any"),
            Self::Restconf => format!("http://127.0.0.1:{port}"),
            Self::PlainRestconf => format!("http://127.0.0.1:{port}?yang-patch=false"),
            Self::Coreconf => format!("coap://127.0.0.1:{port}"),
            Self::Gnmi => format!("gnmi://127.0.0.1:{port}?tls=false"),
        }
    }

    /// A connection with the lab's model.
    pub fn connect(self, port: u16) -> AnyDevice {
        connect(
            &self.url(port),
            &Options::new().model(lab::model()).timeout(PATIENCE),
        )
        .unwrap()
    }

    pub fn connect_to(self, proxy: &Proxy) -> AnyDevice {
        self.connect(proxy.port(self.scheme()))
    }
}

impl Proxy {
    /// Starts `command` with a listener for every protocol.
    pub fn with_every_protocol(command: &mut Command) -> Self {
        for protocol in Protocol::ALL
            .into_iter()
            .filter(|it| *it != Protocol::PlainRestconf)
        {
            command.arg("--listen").arg(protocol.listener_url());
        }
        Self::start(command.arg("--no-auth"))
    }
}

/// A device that is served until this is dropped.
pub struct Served {
    protocol: Protocol,
    listener: Listener,
}

impl Served {
    pub async fn start(device: impl Device, protocol: Protocol) -> Self {
        Self::with(device, protocol, Safeguards::new()).await
    }

    /// An empty datastore that nothing validates.
    pub async fn unchecked(protocol: Protocol) -> Self {
        let store = Datastore::new(lab::model()).validate(false);
        Self::with(store, protocol, Safeguards::new().validate(false)).await
    }

    async fn with(device: impl Device, protocol: Protocol, safeguards: Safeguards) -> Self {
        let service = Service::builder(Access::Anyone).safeguards(safeguards);
        let service = service.device(device).build().unwrap();
        let listener = listen(&protocol.listener_url(), &service).await.unwrap();
        Self { protocol, listener }
    }

    pub fn port(&self) -> u16 {
        self.listener.local_addr().port()
    }

    pub fn url(&self) -> String {
        self.protocol.url(self.port())
    }

    pub fn connect(&self) -> AnyDevice {
        self.protocol.connect(self.port())
    }
}
