//! NETCONF over SSH (RFC 6241 and 6242).
//!
//! `connect` gives a [`Device`](yang_device::Device) that is a real device, and `listen` serves any
//! `Device`. They are the features `client` and `server`, which are both on by default.
//!
//! ```no_run
//! # #[cfg(feature = "client")]
//! # async fn run() -> Result<(), yang_netconf::Error> {
//! use yang_device::{Device, Read};
//! use yang_netconf::Options;
//! use yang_runtime::Content;
//!
//! let options = Options::new().identity("id_ed25519").known_hosts("known_hosts");
//! let router = yang_netconf::connect("netconf://admin@192.0.2.1", &options).await?;
//! let config = router.read(&Read::new(Content::Config)).await?.value;
//! # Ok(()) }
//! ```

// Each half leaves a part of the shared modules unused.
#![cfg_attr(not(all(feature = "client", feature = "server")), allow(dead_code))]

#[cfg(feature = "client")]
mod client;
mod framing;
mod hello;
mod link;
mod names;
#[cfg(feature = "server")]
mod server;
mod xml;

#[cfg(feature = "client")]
pub use client::{Connection, connect};
#[cfg(feature = "server")]
pub use server::listen;
pub use yang_device::{Error, Options};

/// What the tests and the fuzz target need. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::framing::{Deframer, Framing, FramingError};
}
