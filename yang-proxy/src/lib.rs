//! A proxy between NETCONF, RESTCONF, CORECONF and gNMI.
//!
//! This crate is the program `yang-proxy`, and has no interface for other programs. To serve a device
//! from your own, use `yang-device` and the crate of each protocol.

mod login;
mod protocols;

/// What the program shares with `yang device`. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::login::{Login, read_file, read_secret, seconds};
    pub use crate::protocols::{connect, listen};
}
