//! RESTCONF (RFC 8040) over HTTP/1.1 and HTTP/2, in JSON, XML and CBOR.
//!
//! | To | Use | Feature |
//! |---|---|---|
//! | talk to a device | `connect`, which gives a [`Device`](yang_device::Device) | `client` |
//! | serve a device | `listen` | `server` |
//!
//! Both have YANG Patch (RFC 8072), operations, event streams and the YANG library.

#![cfg_attr(
    not(all(feature = "client", feature = "server")),
    allow(dead_code, reason = "each half uses a part of what they share")
)]

#[cfg(feature = "client")]
mod client;
mod datastore;
mod media;
#[cfg(feature = "server")]
mod server;
mod warnings;

#[cfg(feature = "client")]
pub use client::{Connection, connect};
#[cfg(feature = "server")]
pub use server::listen;
pub use yang_device::{Error, Options};

/// The schemes of a URL, with their usual ports.
const SCHEMES: [(&str, u16); 2] = [("https", 443), ("http", 80)];

/// What both halves offer in a TLS handshake.
const HTTP_VERSIONS: [&str; 2] = ["h2", "http/1.1"];

/// That of the module `ietf-restconf`.
const NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:ietf-restconf";

const HOST_META: &str = "/.well-known/host-meta";

/// Where the API is on our server, and on most others.
const USUAL_ROOT: &str = "/restconf";

/// How the name of each capability starts.
const CAPABILITY: &str = "urn:ietf:params:restconf:capability:";

/// For the fuzz target. It may change in any release.
#[cfg(feature = "server")]
#[doc(hidden)]
pub mod __private {
    pub use crate::server::parse_target;
}
