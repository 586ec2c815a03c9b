//! One trait for any device that speaks YANG, whatever its protocol.
//!
//! | To | Use |
//! |---|---|
//! | talk to a device with generated types | [`Client`], over a connection of `yang-netconf`, `yang-restconf`, `yang-coreconf` or `yang-gnmi` |
//! | talk to one with a schema that is loaded at run time | the connection itself, as a [`Device`], and [`Safeguards::protect`] for its edits |
//! | say how to log in | [`Options`] |
//! | simulate a device, in memory or in a file | [`Datastore`] |
//! | join several devices into one | [`Composite`] |
//! | write an agent of your own | [`Device`] |
//! | serve any of these | `Service`, with the feature `server`, and the `listen` of each protocol |
//!
//! Everything here runs on tokio, and reports what it does through `tracing`.

mod address;
mod any;
mod client;
mod composite;
mod datastore;
mod device;
mod error;
mod events;
mod files;
mod judge;
mod model;
mod options;
mod rebound;
mod secrets;
#[cfg(feature = "server")]
mod service;
#[cfg(feature = "tls")]
mod tls;
mod transaction;
mod trees;

pub use any::AnyDevice;
pub use client::Client;
pub use composite::{Composite, CompositeBuilder};
pub use datastore::Datastore;
pub use device::{Abilities, Device, Read, Subscription};
pub use error::{Error, ErrorKind};
pub use events::{Broadcast, Events};
pub use model::Model;
pub use options::Options;
#[cfg(feature = "server")]
pub use service::{Access, Limits, Listener, Role, Service, ServiceBuilder, User, hash_password};
pub use transaction::Safeguards;

/// What the protocol crates, the proxy and the command share. They depend on this crate with an
/// exact version, so this module and every hidden item may change in any release.
#[doc(hidden)]
pub mod __private {
    #[cfg(feature = "tls")]
    pub use tokio_rustls;

    pub use crate::address::Address;
    pub use crate::files::write_atomically;
    pub use crate::judge::{Standard, judge};
    pub use crate::model::{ModuleSource, RemoteModel};
    pub use crate::options::{Secret, Settings};
    pub use crate::secrets::without_secrets;
    #[cfg(feature = "server")]
    pub use crate::service::{
        Builtins, Catalog, Checkpoint, Endpoint, ModuleEntry, Revision, Seat, Session, Turn,
    };
    #[cfg(feature = "tls")]
    pub use crate::tls::explain_handshake;
    pub use crate::transaction::Guarded;
    pub use crate::trees::{nodes_at, top_level_paths};
}
