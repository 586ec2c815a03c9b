//! CORECONF, over CoAP and over DTLS with pre-shared keys.
//!
//! `connect` gives a [`Device`](yang_device::Device) for a `coaps://` or `coap://` URL, and `listen`
//! serves any device at one. CORECONF names nodes by number, so the model needs SIDs.
//!
//! | Option in the URL | Means | Default |
//! |---|---|---|
//! | `stand-ins` | Write times, addresses and UUIDs as CBOR tags. They are always read | `false` |
//! | `identifiers-format` | The content format of `application/yang-identifiers+cbor-seq` | 141 |
//! | `instances-format` | The content format of `application/yang-instances+cbor-seq` | 142 |
//! | `block-size` | The most bytes of a body in one message: a power of two from 16 to 1024 | 1024 |

#![cfg_attr(
    not(all(feature = "client", feature = "server")),
    allow(dead_code, unused_imports)
)]

#[cfg(feature = "client")]
mod client;
#[allow(missing_docs, reason = "only tests and fuzz targets see it")]
mod coap;
mod dialect;
mod dtls;
mod errors;
#[cfg(feature = "server")]
mod server;

#[cfg(feature = "client")]
pub use client::{Connection, connect};
#[cfg(feature = "server")]
pub use server::listen;
pub use yang_device::{Error, Options};

/// For tests and fuzz targets. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::coap::*;
}

/// The time, by a clock that tests can stop.
fn now() -> std::time::Instant {
    tokio::time::Instant::now().into_std()
}

/// A wait that can be added to the time. Programs say "never" with `Duration::MAX`, which cannot.
fn bounded(wait: std::time::Duration) -> std::time::Duration {
    use std::time::Duration;
    wait.clamp(
        Duration::from_millis(1),
        Duration::from_secs(365 * 24 * 60 * 60),
    )
}

/// The largest datagram that UDP can carry.
const DATAGRAM: usize = 1 << 16;
